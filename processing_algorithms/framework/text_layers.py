"""Layers from CSV files, as they were written and not as QGIS has guessed their types."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsMapLayer,
    QgsProcessingFeedback,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ...crowd_qgis_plugin.translation import translated

_GUESSES = (
    *("xField", "yField", "zField", "mField", "wktField", "geomType", "crs", "detectTypes"),
    *("field", "subset", "spatialIndex", "watchFile", "decimalPoint"),
)
_PLAINLY_DECIMAL = re.compile(r"-?(\d+[.,](\d\d?|\d{4,})|(0|\d{4,})[.,]\d+)")
_NAMED = 5


def as_written(
    layer: QgsMapLayer | QgsFeatureSource, feedback: QgsProcessingFeedback
) -> dict[str, dict[int, Any]]:
    """The cells of the fields that QGIS took for decimals, by field and feature id.

    To QGIS, 1.000 people are one. That reading stays if the file has other decimals. QGIS also
    leaves out rows whose position it cannot read.
    """
    if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "delimitedtext":
        return {}
    url = QUrl.fromEncoded(layer.source().encode())
    query = QUrlQuery(url)
    for key in _GUESSES:
        query.removeAllQueryItems(key)
    query.addQueryItem("geomType", "none")
    query.addQueryItem("detectTypes", "no")
    query.addQueryItem("quiet", "yes")
    url.setQuery(query)
    plain = QgsVectorLayer(bytes(url.toEncoded()).decode(), "", "delimitedtext")
    rows = {feature.id(): feature for feature in plain.getFeatures()}
    if not layer.subsetString():
        loaded = layer.dataProvider().getFeatures(QgsFeatureRequest().setNoAttributes())
        placed = {f.id() for f in loaded if f.hasGeometry() or not layer.isSpatial()}
        lost = [str(line) for line in rows if line not in placed and any(rows[line].attributes())]
        if lost:
            feedback.pushWarning(
                translated(
                    f"The layer '{layer.name()}': QGIS cannot read the position on {len(lost)} "
                    f"lines of its file, which are left out: line {', '.join(lost[:_NAMED])}. "
                    "Correct them."
                )
            )
    names = [f.name() for f in layer.fields() if f.typeName().lower() == "double"]
    position = {QUrlQuery(QUrl(layer.source())).queryItemValue(key) for key in _GUESSES[:4]}
    names = [name for name in names if name not in position and plain.fields().indexOf(name) >= 0]
    if any(_PLAINLY_DECIMAL.fullmatch(str(row[name])) for name in names for row in rows.values()):
        return {}
    return {name: {line: row[name] or None for line, row in rows.items()} for name in names}
