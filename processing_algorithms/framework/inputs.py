"""Kinds of input. Each declares a QGIS parameter, and passes its value as an engine argument."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ...crowd_qgis_plugin.compatibility import (
    ADVANCED,
    ANY_FIELD,
    DOUBLE,
    INTEGER,
)
from ...crowd_qgis_plugin.translation import say, tr
from .run import EVERY_LAYER, Run


class Input:
    """``argument`` is the engine's name for it: the parameter's own in lower case, unless given."""

    def __init__(
        self,
        name: str,
        title: str,
        text: str,
        default: Any = None,
        *,
        argument: str | None = None,
        optional: bool = False,
        advanced: bool = False,
    ) -> None:
        self.name, self.title, self.text, self.default = name, title, text, default
        self.argument = argument or name.lower()
        self.optional, self.advanced = optional, advanced
        self.offer: object = None

    def folded_away(self) -> Input:
        """The same input among the advanced ones."""
        twin = copy.copy(self)
        twin.advanced = True
        return twin

    def explained(self, text: str) -> Input:
        """The same input, with other help."""
        twin = copy.copy(self)
        twin.text = text
        return twin

    def offering(self, value: object) -> Input:
        """The same input, with a value that the dialog starts on. Scripts keep the default."""
        twin = copy.copy(self)
        twin.offer = value
        return twin

    def declare(self) -> QgsProcessingParameterDefinition:
        parameter = self._parameter()
        parameter.setDescription(tr(parameter.description()))
        parameter.setHelp(tr(self.text))
        if self.offer is not None:
            parameter.setGuiDefaultValueOverride(self.offer)
        if self.advanced:
            parameter.setFlags(parameter.flags() | ADVANCED)
        return parameter

    def hand_over(self, run: Run) -> None:
        if run.is_set(self.name):
            run.options[self.argument] = self._value(run)
        elif not self.optional:
            run.options[self.argument] = (
                self.default if isinstance(self, Number) else self._value(run)
            )

    def _parameter(self) -> QgsProcessingParameterDefinition:
        raise NotImplementedError

    def _value(self, run: Run) -> object:
        raise NotImplementedError


class Number(Input):
    """Whole if its default is. The engine checks the range, so that its message can name it."""

    def _parameter(self) -> QgsProcessingParameterDefinition:
        kind = INTEGER if isinstance(self.default, int) else DOUBLE
        return QgsProcessingParameterNumber(
            self.name, self.title, kind, self.default, self.optional
        )

    def _value(self, run: Run) -> float:
        number = run.value(run.algorithm.parameterAsDouble, self.name)
        return int(number) if isinstance(self.default, int) and number.is_integer() else number


class Text(Input):
    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterString(
            self.name, self.title, self.default, optional=self.optional
        )

    def _value(self, run: Run) -> str:
        value = run.parameters.get(self.name)
        return (
            ",".join(map(str, value))
            if isinstance(value, list)
            else run.value(run.algorithm.parameterAsString, self.name)
        )


class Switch(Input):
    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterBoolean(self.name, self.title, bool(self.default))

    def _value(self, run: Run) -> bool:
        return run.value(run.algorithm.parameterAsBoolean, self.name)


class Choice(Input):
    """``choices`` maps the engine's words to labels. Their order is public: only append."""

    def __init__(
        self, name: str, title: str, text: str, choices: Mapping[Any, str], **options: Any
    ) -> None:
        super().__init__(name, title, text, options.pop("default", next(iter(choices))), **options)
        self.choices = choices

    def _parameter(self) -> QgsProcessingParameterDefinition:
        labels, default = (
            list(map(tr, self.choices.values())),
            list(self.choices).index(self.default),
        )
        return QgsProcessingParameterEnum(self.name, self.title, labels, defaultValue=default)

    def offering(self, value: object) -> Input:
        return super().offering(list(self.choices).index(value))

    def _value(self, run: Run) -> object:
        return list(self.choices)[run.value(run.algorithm.parameterAsEnum, self.name)]


class NamedChoice(Choice):
    """The engine can tell a default that was chosen from one that was left out."""

    def hand_over(self, run: Run) -> None:
        if run.parameters.get(self.name) is not None:
            super().hand_over(run)


class File(Input):
    def __init__(self, name: str, title: str, text: str, pattern: str, **options: Any) -> None:
        super().__init__(name, title, text, **options)
        self.pattern = pattern

    def _parameter(self) -> QgsProcessingParameterDefinition:
        pattern = f"{self.pattern};;All files (*.*)"
        return QgsProcessingParameterFile(
            self.name, self.title, optional=self.optional, fileFilter=pattern
        )

    def _value(self, run: Run) -> str:
        return run.note_file(Path(run.value(run.algorithm.parameterAsFile, self.name)))


class Crs(Input):
    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterCrs(self.name, self.title, optional=True)

    def _value(self, run: Run) -> str:
        crs = run.value(run.algorithm.parameterAsCrs, self.name)
        return crs.authid() if crs.authid().startswith("EPSG") else crs.toWkt()


class RasterFile(Input):
    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterRasterLayer(self.name, self.title, optional=self.optional)

    def _value(self, run: Run) -> str:
        layer = run.value(run.algorithm.parameterAsRasterLayer, self.name)
        if layer is None or layer.providerType() != "gdal":
            raise QgsProcessingException(
                say("'{title}' is not a raster file. Save it as a GeoTIFF.", title=self.title)
            )
        run.note_source(layer)
        return layer.source()


class Field(Input):
    """One field of the layer parameter ``of``, or with ``several`` a list of them.

    ``also_of`` is a second layer that must have it.
    """

    def __init__(
        self, name: str, title: str, text: str, of: str, several: bool = False, **options: Any
    ) -> None:
        self.layers = [of, *filter(None, [options.pop("also_of", None)])]
        super().__init__(name, title, text, **{"optional": True, **options})
        self.of, self.several = of, several

    def _parameter(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterField(
            self.name, self.title, self.default, self.of, ANY_FIELD, self.several, self.optional
        )

    def hand_over(self, run: Run) -> None:
        if run.is_set(self.name) or self.default:
            run.options[self.argument] = self._value(run)

    def _value(self, run: Run) -> str | list[str]:
        algorithm = run.algorithm  # QGIS 3.32 gave the reader a new name
        reader = getattr(algorithm, "parameterAsStrings", None) or algorithm.parameterAsFields
        names = (
            run.value(reader, self.name)
            if self.several
            else [run.value(run.algorithm.parameterAsString, self.name) or self.default]
        )
        for layer in self.layers:
            run.chosen_fields.setdefault(layer, []).extend(names)
        return names if self.several else names[0]


class LevelField(Field):
    """A field that every layer of the scene has, by the name that it has in one of them."""

    def hand_over(self, run: Run) -> None:
        super().hand_over(run)
        run.chosen_fields[EVERY_LAYER] = [run.options.get(self.argument, "level")]
