"""Kinds of output. Nothing reaches its destination until the engine has finished them all."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Callable, NamedTuple

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingDestinationParameter,
    QgsProcessingException,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterRasterDestination,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from ...crowd_qgis_plugin.compatibility import WKB_TYPES
from ...crowd_qgis_plugin.styles.on_load import apply_style, style_on_load
from ...crowd_qgis_plugin.styles.vectors import Style
from ...crowd_qgis_plugin.translation import say, tr
from .destinations import destination_text, in_geopackage, own_file, require_writable
from .drafts import Drafts
from .loaded_layers import file_of, layers_in, require_saved
from .run import Run
from .sinks import fill_sink

_TABLES = (".csv", ".xlsx", ".ods", ".dbf")


class Written(NamedTuple):
    destination: str
    added: list[str]


class Output:
    """``part`` is the attribute of the engine's result, or ``result`` for the whole of it.

    ``wanted`` is True for an output that is always made, False for an optional one that is made
    by default, and None for an optional one that is not.
    """

    suffix = ""

    def __init__(
        self,
        name: str,
        title: str,
        text: str,
        *,
        part: str | None = None,
        wanted: bool | None = True,
        style: Style | None = None,
    ) -> None:
        self.name, self.title, self.text, self.style = name, title, text, style
        self.part = part or ("result" if name == "OUTPUT" else name.lower())
        self.optional, self.by_default = not wanted, wanted is not None

    def declare(self) -> QgsProcessingDestinationParameter:
        parameter = self._parameter(optional=self.optional, createByDefault=self.by_default)
        parameter.setDescription(tr(parameter.description()))
        parameter.setHelp(tr(self.text))
        return parameter

    def request(self, run: Run) -> dict[str, Any]:
        given = own_file(run, self.name)
        if given is not None and Path(given).resolve() in run.read:
            raise QgsProcessingException(
                say(
                    "'{title}' would replace the file {given}, which holds an input of this run. "
                    "Choose another file, or 'Save to GeoPackage' for a new layer in this one.",
                    title=self.title,
                    given=given,
                )
            )
        shared = in_geopackage(run, self.name)
        file = shared.file if shared else given
        if file is not None:
            require_writable(Path(file), self.title)
            require_saved(layers_in(run.context.project(), [Path(file)]), self.title)
            place = (Path(file).resolve(), shared.layer.lower() if shared else None)
            if any(
                o[0] == place[0] and (None in (o[1], place[1]) or o == place) for o in run.written
            ):
                raise QgsProcessingException(
                    say(
                        "'{title}' and another output have the same file name, {file}. Give each a "
                        "file of its own, or a layer of its own with 'Save to GeoPackage'.",
                        title=self.title,
                        file=file,
                    )
                )
            run.written.append(place)
        return {"path": str(self._made(run))}

    def present(self, run: Run, written: Written) -> None:
        """Style the layer, if QGIS is going to load it."""
        style_on_load(run.context, written.destination, self.style, written.added)

    def refresh(self, written: Written, loaded: Sequence[QgsMapLayer]) -> None:
        """Give the layers that showed an earlier run's result a legend that suits this one."""
        file, _, name = written.destination.partition("|layername=")
        for layer in loaded:
            own = not name or f"layername={name}" in layer.source().split("|")
            if (
                own
                and layer.isValid()
                and (file_of(layer) or Path()).resolve() == Path(file).resolve()
            ):
                apply_style(layer, self.style, written.added)

    def write(self, run: Run, drafts: Drafts) -> Written:
        raise NotImplementedError

    def _parameter(self, **options: bool) -> QgsProcessingDestinationParameter:
        raise NotImplementedError

    def _made(self, run: Run) -> Path:
        return run.folder / f"{self.name}{self.suffix}"


class Features(Output):
    """``extends`` names the engine arguments whose fields it keeps: the first that was given.

    With ``kind`` None it has that layer's own geometry too, and each row once unless it
    ``repeats``.
    """

    def __init__(
        self,
        name: str,
        title: str,
        text: str,
        kind: int | None = None,
        extends: tuple[str, ...] = (),
        repeats: bool = False,
        needs_shapes: bool = False,
        multipart: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(name, title, text, **options)
        self.kind, self.extends = kind, extends
        self.repeats = repeats or kind is not None
        self.needs_shapes = needs_shapes
        self.wkb = None if kind is None else WKB_TYPES[kind]
        self.wkb = QgsWkbTypes.multiType(self.wkb) if multipart else self.wkb

    def _parameter(self, **options: bool) -> QgsProcessingDestinationParameter:
        kind = [] if self.kind is None else [self.kind]
        return QgsProcessingParameterFeatureSink(self.name, self.title, *kind, **options)

    def request(self, run: Run) -> dict[str, Any]:
        ending = Path(own_file(run, self.name) or "").suffix.lower()
        if ending and not QgsVectorFileWriter.driverForExtension(ending):
            raise QgsProcessingException(
                say(
                    "'{title}' cannot be written as {ending}. End its file name in .gpkg.",
                    title=self.title,
                    ending=ending,
                )
            )
        if self.needs_shapes and ending in _TABLES:
            raise QgsProcessingException(
                say(
                    "'{title}' are lines, which a {ending} file would lose. Save them as a "
                    "GeoPackage; 'Export trajectories' makes a text file of that.",
                    title=self.title,
                    ending=ending,
                )
            )
        return {
            **super().request(run),
            "extends": self._base(run),
            "geometry": self.kind is not None,
        }

    def write(self, run: Run, drafts: Drafts) -> Written:
        base = self._base(run)
        return Written(
            *fill_sink(
                run,
                drafts,
                self.name,
                self._made(run),
                self.wkb,
                run.sent[base] if base else None,
                self.repeats,
            )
        )

    def _base(self, run: Run) -> str | None:
        return next((argument for argument in self.extends if argument in run.sent), None)


class Raster(Output):
    suffix = ".tif"

    def _parameter(self, **options: bool) -> QgsProcessingDestinationParameter:
        return QgsProcessingParameterRasterDestination(self.name, self.title, **options)

    def write(self, run: Run, drafts: Drafts) -> Written:
        destination = run.value(run.algorithm.parameterAsOutputLayer, self.name)
        shutil.copyfile(self._made(run), drafts.path_for(destination))
        return Written(destination, [])

    def request(self, run: Run) -> dict[str, Any]:
        given = destination_text(run, self.name)
        if given and Path(given).suffix.lower() not in ("", ".tif", ".tiff"):
            raise QgsProcessingException(
                say(
                    "'{title}' is written as a GeoTIFF, which keeps its units and its duration. "
                    "End its file name in .tif.",
                    title=self.title,
                )
            )
        return super().request(run)


class RasterFolder(Output):
    """Rasters whose number depends on the input. ``styles`` gives one to each of their files."""

    def __init__(
        self,
        name: str,
        title: str,
        text: str,
        styles: Callable[[list[Path]], list[Style]],
        **options: Any,
    ) -> None:
        super().__init__(name, title, text, **options)
        self._styles = styles

    def _parameter(self, **options: bool) -> QgsProcessingDestinationParameter:
        return QgsProcessingParameterFolderDestination(self.name, self.title, **options)

    def request(self, run: Run) -> dict[str, Any]:
        given = destination_text(run, self.name)
        if given and given != "TEMPORARY_OUTPUT":
            require_writable(Path(given), self.title, folder=True)
        return {"path": str(self._made(run))}

    def write(self, run: Run, drafts: Drafts) -> Written:
        folder, files = (
            run.value(run.algorithm.parameterAsFileOutput, self.name),
            sorted(self._made(run).iterdir()),
        )
        for file in files:
            shutil.copyfile(file, drafts.path_for(str(Path(folder, file.name))))
        return Written(folder, [file.name for file in files])

    def present(self, run: Run, written: Written) -> None:
        files = [Path(written.destination, name) for name in written.added]
        for file, style in zip(files, self._styles(files)) if run.context.project() else ():
            details = QgsProcessingContext.LayerDetails(file.stem, run.context.project(), self.name)
            run.context.addLayerToLoadOnCompletion(str(file), details)
            style_on_load(run.context, str(file), style, [])

    def refresh(self, written: Written, loaded: Sequence[QgsMapLayer]) -> None:
        files = [Path(written.destination, name).resolve() for name in written.added]
        styles = dict(zip(files, self._styles(files)))
        for layer in loaded:
            apply_style(layer, styles.get((file_of(layer) or Path()).resolve()), [])


class Document(Output):
    def __init__(self, name: str, title: str, text: str, pattern: str, **options: Any) -> None:
        super().__init__(name, title, text, **options)
        self.pattern = pattern

    def _parameter(self, **options: bool) -> QgsProcessingDestinationParameter:
        return QgsProcessingParameterFileDestination(self.name, self.title, self.pattern, **options)

    def write(self, run: Run, drafts: Drafts) -> Written:
        destination = run.value(run.algorithm.parameterAsFileOutput, self.name)
        shutil.copyfile(self._made(run), drafts.path_for(destination))
        return Written(destination, [])
