"""The state of one run of an algorithm, as its parameters fill it in."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable, NamedTuple, TypeVar

from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSource,
    QgsFields,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
)

from ...crowd_qgis_plugin.compatibility import SKIP_VALIDITY_CHECKS
from ...crowd_qgis_plugin.engine.child import check_cancel
from ...crowd_qgis_plugin.engine.wire import write_features
from .text_layers import as_written, mend_letters

ALL_FIELDS, EVERY_LAYER = "*", "*"
Value = TypeVar("Value")


class Sent(NamedTuple):
    """A layer as it was when the run began, for outputs that keep its rows."""

    source: QgsFeatureSource
    fields: QgsFields
    features: list[QgsFeature]


@dataclass
class Run:
    algorithm: QgsProcessingAlgorithm
    parameters: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback
    folder: Path
    options: dict[str, Any] = field(default_factory=dict)
    layers: dict[str, Any] = field(default_factory=dict)
    sent: dict[str, Sent] = field(default_factory=dict)
    chosen_fields: dict[str, list[str]] = field(default_factory=dict)  # by the layer's parameter
    read: set[Path] = field(default_factory=set)  # the files that the inputs are in
    written: list[tuple[Path, str | None]] = field(default_factory=list)  # files, and their layers

    def value(self, reader: Callable[..., Value], name: str) -> Value:
        """QGIS's own reading of a parameter: ``value(algorithm.parameterAsDouble, "CAP")``."""
        return reader(self.parameters, name, self.context)

    def is_set(self, name: str) -> bool:
        value = self.parameters.get(name, self.algorithm.parameterDefinition(name).defaultValue())
        if isinstance(value, QgsProcessingOutputLayerDefinition):  # as batch mode gives a blank
            value = value.sink.staticValue() or value.sink.expressionString() or value.sink.field()
        is_null = getattr(value, "isNull", None)
        return not (
            value is None or (isinstance(value, str) and not value) or (is_null and is_null())
        )

    def note_file(self, path: Path) -> str:
        self.read.add(path.resolve())
        return str(path.absolute())

    def note_source(self, given: object) -> QgsMapLayer | None:
        """Remember the file of a layer parameter's value, so that no output replaces it."""
        if isinstance(given, QgsProcessingFeatureSourceDefinition):
            given = given.source.staticValue()
        if isinstance(given, str):
            given = QgsProcessingUtils.mapLayerFromString(given, self.context)
        if isinstance(given, QgsMapLayer):
            parts = QgsProviderRegistry.instance().decodeUri(given.providerType(), given.source())
            if parts.get("path"):
                self.note_file(Path(parts["path"]))
            return given
        return None

    def send(
        self,
        key: str,
        source: QgsFeatureSource,
        names: list[str],
        geometry: bool = True,
        selection: bool = False,
        layer: QgsMapLayer | None = None,
    ) -> str:
        """Write a layer's geometry and the named fields, if it has them. Returns the file.

        ``layer`` is the one that a feature source reads.
        """
        if isinstance(source, QgsProcessingFeatureSource):
            reader = source.getFeatures(
                QgsFeatureRequest(), SKIP_VALIDITY_CHECKS
            )  # the engine repairs
        else:
            reader = source.getFeatures()
        features = []
        for feature in reader:
            features.append(feature)
            if len(features) % 10_000 == 0:
                check_cancel(self.feedback)
        if selection:  # QGIS gives it in an order that differs from run to run
            features.sort(key=QgsFeature.id)
        own_fields = QgsFields(source.fields())
        mend_letters(source if layer is None else layer, own_fields, features, self.feedback)
        wanted = {spelling.strip().lower() for name in names for spelling in (name, name[:10])}
        fields = {
            name: index
            for index, name in enumerate(source.fields().names())
            if ALL_FIELDS in wanted or name.strip().lower() in wanted
        }
        path = self.folder / f"input-{len(self.sent)}"
        crs = source.sourceCrs() if geometry else None
        write_features(
            path,
            source.sourceName(),
            features,
            fields,
            crs,
            self.feedback,
            unsent=[name for name in source.fields().names() if name not in fields],
            as_written=as_written(source if layer is None else layer, self.feedback),
        )
        self.sent[key] = Sent(source, own_fields, features)
        return str(path)
