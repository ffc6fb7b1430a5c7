"""Inputs that are vector layers or tables, and cross to the engine in files."""

from __future__ import annotations

import copy
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterMultipleLayers,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ...crowd_qgis_plugin.compatibility import (
    ANY_GEOMETRY,
    TABLE,
)
from ...crowd_qgis_plugin.translation import say
from .inputs import Input
from .run import ALL_FIELDS, EVERY_LAYER, Run


class Layer(Input):
    """A vector layer. Only its geometry, ``fields``, and those that the user chose are sent."""

    def __init__(
        self,
        name: str,
        title: str,
        text: str,
        *kinds: int,
        fields: Sequence[str] = (),
        **options: Any,
    ) -> None:
        super().__init__(name, title, text, **options)
        self.kinds, self.fields = list(kinds or [ANY_GEOMETRY]), list(fields)

    def if_given(self) -> Layer:
        """The same input as an optional one."""
        twin = copy.copy(self)
        twin.optional = True
        return twin

    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterFeatureSource(
            self.name, self.title, self.kinds, optional=self.optional
        )

    def hand_over(self, run: Run) -> None:
        if not run.is_set(self.name) and self.optional:
            run.options.setdefault(self.argument, None)
            return
        layer = run.note_source(run.parameters.get(self.name))
        source = run.value(run.algorithm.parameterAsSource, self.name)
        if source is None:
            raise QgsProcessingException(
                run.algorithm.invalidSourceError(run.parameters, self.name)
            )
        names = (
            self.fields
            + run.chosen_fields.get(self.name, [])
            + run.chosen_fields.get(EVERY_LAYER, [])
        )
        selection = getattr(run.parameters.get(self.name), "selectedFeaturesOnly", False)
        run.layers[self.argument] = run.send(
            self.argument, source, names, self.kinds != [TABLE], selection, layer
        )


class Table(Layer):
    """A table. A plain CSV or xlsx file is read by the engine, as QGIS can garble it."""

    def __init__(self, name: str, title: str, text: str, **options: Any) -> None:
        super().__init__(name, title, text, TABLE, fields=[ALL_FIELDS], **options)

    def hand_over(self, run: Run) -> None:
        path = self._whole_file(run) if run.is_set(self.name) else None
        if path is None:
            super().hand_over(run)
        else:
            run.options[self.argument] = run.note_file(path)

    def _whole_file(self, run: Run) -> Path | None:
        given = run.parameters[self.name]
        if isinstance(given, QgsProcessingFeatureSourceDefinition):
            if (
                given.selectedFeaturesOnly
                or given.featureLimit >= 0
                or getattr(given, "filterExpression", "")
            ):
                return None
            given = given.source.staticValue()
        layer = run.algorithm.parameterAsVectorLayer({self.name: given}, self.name, run.context)
        if layer is None:
            return Path(given) if isinstance(given, str) and Path(given).is_file() else None
        if (
            layer.subsetString()
            or layer.isModified()
            or layer.fields() != layer.dataProvider().fields()
        ):
            return None
        parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        path = Path(parts.get("path") or "")
        one_of_several = parts.get("layerName") and len(layer.dataProvider().subLayers()) > 1
        return (
            path
            if path.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx") and not one_of_several
            else None
        )


class Layers(Input):
    """Several layers, passed by their names, which are cut down to what suits a field name."""

    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterMultipleLayers(
            self.name, self.title, ANY_GEOMETRY, optional=self.optional
        )

    def hand_over(self, run: Run) -> None:
        files: dict[str, str] = {}
        for layer in layers_of(self, run):
            name = self._key(name_of(layer))
            if name in files:
                raise QgsProcessingException(
                    say(
                        "'{title}' has two layers named {name}. Rename one.",
                        title=self.title,
                        name=name,
                    )
                )
            files[name] = run.send(f"{self.argument} {name}", layer, [])
        if files:
            run.layers[self.argument] = files

    def _key(self, name: str) -> str:
        return re.sub(r"^(?=\d|$)", "L", re.sub(r"[\W_]+", "", name.title()))


class Changes(Input):
    """Several layers that each play one ``role`` in the alternative of their own name."""

    def __init__(
        self,
        name: str,
        title: str,
        text: str,
        kind: int,
        fields: Sequence[str] = (),
        **options: Any,
    ) -> None:
        self.role, self.kind = options.pop("role", name.lower()), kind
        self.fields = ["alternative", *fields]
        super().__init__(name, title, text, argument="alternatives", optional=True, **options)

    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterMultipleLayers(self.name, self.title, self.kind, optional=True)

    def hand_over(self, run: Run) -> None:
        alternatives = run.layers.setdefault(self.argument, {})
        for layer in layers_of(self, run):
            roles = alternatives.setdefault(name_of(layer), {})
            if self.role in roles:
                raise QgsProcessingException(
                    say(
                        "'{title}' has two layers named {name}. Rename one.",
                        title=self.title,
                        name=name_of(layer),
                    )
                )
            names = self.fields + run.chosen_fields.get(EVERY_LAYER, [])
            roles[self.role] = run.send(f"{self.name} {name_of(layer)}", layer, names)


def layers_of(description: Input, run: Run) -> list[QgsVectorLayer]:
    """One at a time, because QGIS leaves out of a list, in silence, those that it cannot open."""
    given = run.parameters.get(description.name) if run.is_set(description.name) else []
    layers = []
    for item in given if isinstance(given, (list, tuple)) else [given]:
        found = run.algorithm.parameterAsLayerList(
            {description.name: item}, description.name, run.context
        )
        if not found or not all(isinstance(layer, QgsVectorLayer) for layer in found):
            raise QgsProcessingException(
                say(
                    "'{title}': {item} is not a vector layer that QGIS can open. Check its path.",
                    title=description.title,
                    item=item,
                )
            )
        layers += found
    for layer in layers:
        run.note_source(layer)
    return layers


def name_of(layer: QgsVectorLayer) -> str:
    """A layer that is given by its path is named after the file; its own name there says more."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    after_file = layer.name() == Path(parts.get("path") or "").stem
    return parts["layerName"] if after_file and parts.get("layerName") else layer.name()


def with_all_fields(*descriptions: Input) -> tuple[Input, ...]:
    """The same inputs, with their layers sent whole."""
    twins = tuple(map(copy.copy, descriptions))
    for twin in twins:
        if isinstance(twin, Layer):
            twin.fields = [ALL_FIELDS]
    return twins
