"""Layers from files of text, as they were written, and not as QGIS has guessed their types and
their encoding.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsFields,
    QgsMapLayer,
    QgsProcessingFeedback,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl, QUrlQuery

from ...crowd_qgis_plugin.translation import say
from .loaded_layers import file_of

_GUESSES = (
    *("xField", "yField", "zField", "mField", "wktField", "geomType", "crs", "detectTypes"),
    *("field", "subset", "spatialIndex", "watchFile", "decimalPoint"),
)
_PLAINLY_DECIMAL = re.compile(r"-?(\d+[.,](\d\d?|\d{4,})|(0|\d{4,})[.,]\d+)")
_NAMED = 5
_BROKEN = "\N{REPLACEMENT CHARACTER}"
_WITHOUT_ENCODING = {".csv": ".csv", ".tsv": ".tsv", ".txt": ".txt", ".shp": ".dbf", ".dbf": ".dbf"}


def as_written(
    layer: QgsMapLayer | QgsFeatureSource, feedback: QgsProcessingFeedback
) -> dict[str, dict[int, Any]]:
    """The cells of the fields that QGIS took for decimals, by field and feature id.

    To QGIS, 1.000 people are one. That reading stays if the file has other decimals. QGIS also
    leaves out rows whose position it cannot read.
    """
    if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "delimitedtext":
        return {}
    plain = _opened_again(layer, _GUESSES, geomType="none", detectTypes="no")
    rows = {feature.id(): feature for feature in plain.getFeatures()}
    if not layer.subsetString():
        loaded = layer.dataProvider().getFeatures(QgsFeatureRequest().setNoAttributes())
        placed = {f.id() for f in loaded if f.hasGeometry() or not layer.isSpatial()}
        lost = [str(line) for line in rows if line not in placed and any(rows[line].attributes())]
        if lost:
            feedback.pushWarning(
                say(
                    "The layer '{layer}': QGIS cannot read the position on {count} lines of its "
                    "file, which are left out: line {lost}. Correct them.",
                    layer=layer.name(),
                    count=len(lost),
                    lost=", ".join(lost[:_NAMED]),
                )
            )
    names = [f.name() for f in layer.fields() if f.typeName().lower() == "double"]
    position = {QUrlQuery(QUrl(layer.source())).queryItemValue(key) for key in _GUESSES[:4]}
    names = [name for name in names if name not in position and plain.fields().indexOf(name) >= 0]
    if any(_PLAINLY_DECIMAL.fullmatch(str(row[name])) for name in names for row in rows.values()):
        return {}
    return {name: {line: row[name] or None for line, row in rows.items()} for name in names}


def mend_letters(
    layer: QgsMapLayer | QgsFeatureSource,
    fields: QgsFields,
    features: Sequence[QgsFeature],
    feedback: QgsProcessingFeedback,
) -> None:
    """Read again, as Windows-1252, the names and texts that QGIS took for UTF-8 in vain."""
    if not isinstance(layer, QgsVectorLayer):
        return
    _warn_of_joined(layer, fields, features, feedback)
    if not _is_in_a_code_page(layer):
        return
    twin, mended = _in_windows_1252(layer), []
    rows = {feature.id(): feature.attributes() for feature in twin.getFeatures()}
    for place, name in enumerate(layer.dataProvider().fields().names()):
        index = fields.indexOf(name)
        for feature in features if index >= 0 else ():
            if _BROKEN in str(feature[index]) and feature.id() in rows:
                feature[index] = rows[feature.id()][place]
                mended.append(feature[index])
        if _BROKEN in name and index >= 0:
            fields.rename(index, twin.fields()[place].name())
            mended.append(fields[index].name())
    if mended:
        feedback.pushWarning(
            say(
                "The layer '{layer}' is not UTF-8, and was read as Windows-1252, as in "
                "'{example}'. If that is wrong, choose its encoding in the layer's properties.",
                layer=layer.name(),
                example=mended[0],
            )
        )


def _warn_of_joined(
    layer: QgsVectorLayer,
    fields: QgsFields,
    features: Sequence[QgsFeature],
    feedback: QgsProcessingFeedback,
) -> None:
    own = layer.dataProvider().fields().names()
    for name in fields.names() if layer.vectorJoins() else ():
        if name not in own and any(_BROKEN in str(feature[name]) for feature in features):
            feedback.pushWarning(
                say(
                    "The layer '{layer}': the joined field '{field}' has broken letters. Choose "
                    "the encoding of the joined table in its properties.",
                    layer=layer.name(),
                    field=name,
                )
            )


def _is_in_a_code_page(layer: QgsVectorLayer) -> bool:
    """And not in UTF-8 with a few letters cut in two, as a shapefile's field cuts them."""
    file = file_of(layer)
    if file is None or file.suffix.lower() not in _WITHOUT_ENCODING:
        return False
    ending = _WITHOUT_ENCODING[file.suffix.lower()]
    try:
        data = file.with_suffix(ending.upper() if file.suffix.isupper() else ending).read_bytes()
    except OSError:
        return False
    data = data[int.from_bytes(data[8:10], "little") :] if ending == ".dbf" else data
    if data.isascii():
        return False
    whole = data.decode("utf-8", "ignore")
    return len(data) - len(whole.encode()) > len(whole.encode()) - len(whole)


def _in_windows_1252(layer: QgsVectorLayer) -> QgsVectorLayer:
    if layer.providerType() != "delimitedtext":
        twin = QgsVectorLayer(layer.source(), "", layer.providerType())
        twin.setProviderEncoding("windows-1252")
        return twin
    return _opened_again(layer, ["encoding"], encoding="windows-1252")


def _opened_again(layer: QgsVectorLayer, without: Sequence[str], **options: str) -> QgsVectorLayer:
    """A layer of delimited text, with other options."""
    url = QUrl.fromEncoded(layer.source().encode())
    query = QUrlQuery(url)
    for key in without:
        query.removeAllQueryItems(key)
    for key, value in {**options, "quiet": "yes"}.items():
        query.addQueryItem(key, value)
    url.setQuery(query)
    return QgsVectorLayer(bytes(url.toEncoded()).decode(), "", "delimitedtext")
