"""Where an output is to go, and whether it can be written there."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsProcessingException, QgsProcessingOutputLayerDefinition

from ...crowd_qgis_plugin.folders import new_folder
from ...crowd_qgis_plugin.translation import say
from .run import Run

_IN_A_GEOPACKAGE = re.compile(
    r"""ogr:.*dbname='((?:[^'\\]|\\.)+\.gpkg)'.*table="(.+?)"(?: |$)""", re.I
)
_AS_A_LAYER = re.compile(r"(.+\.gpkg)\|layername=([^|]+)", re.I)


class InGeoPackage(NamedTuple):
    file: str
    layer: str


def destination_text(run: Run, name: str) -> str | None:
    given = run.parameters[name]
    if isinstance(given, QgsProcessingOutputLayerDefinition):
        given = given.sink.staticValue()
    return given if isinstance(given, str) else None


def own_file(run: Run, name: str) -> str | None:
    """An output's path, unless it is temporary, or a layer in something that holds others."""
    given = destination_text(run, name)
    if (
        given is None
        or given.startswith("memory:")
        or in_geopackage(run, name)
        or in_place(run, name)
    ):
        return None
    return given if Path(given).suffix else None


def in_geopackage(run: Run, name: str) -> InGeoPackage | None:
    """For an output that is one layer of a GeoPackage, which keeps its other layers."""
    text = destination_text(run, name) or ""
    match = _IN_A_GEOPACKAGE.match(text) or _AS_A_LAYER.fullmatch(text)
    if match is None or _is_appended(run, name):
        return None
    file = re.sub(r"\\([\\'])", r"\1", match[1]) if text.startswith("ogr:") else match[1]
    return InGeoPackage(file, match[2])


def in_place(run: Run, name: str) -> bool:
    """Whether an output goes straight into a database or an existing layer, with no draft."""
    elsewhere = re.match(r"(?!memory:)\w{2,}:|.*\|", destination_text(run, name) or "")
    return _is_appended(run, name) or bool(elsewhere and not in_geopackage(run, name))


def require_writable(path: Path, title: str, *, folder: bool = False) -> None:
    """Try it out, since permissions do not tell of a read-only disk. Nothing stays behind."""
    path = path.absolute()
    try:
        if path.exists() and path.is_dir() != folder:
            raise OSError(0, say("it is a file") if folder else say("it is a folder"))
        if path.is_file() and not os.access(path, os.W_OK):
            raise OSError(0, say("the file is read-only"))
        nearest = next(p for p in (*[path] * folder, *path.parents) if p.exists())
        new_folder(nearest, ".crowdflow-").rmdir()
    except (OSError, StopIteration) as error:
        cause = getattr(error, "strerror", say("there is no such drive"))
        raise QgsProcessingException(
            say(
                "'{title}' cannot be written to {path}: {cause}. Choose another place, or check "
                "the free disk space.",
                title=title,
                path=path,
                cause=cause,
            )
        ) from None


def _is_appended(run: Run, name: str) -> bool:
    given = run.parameters[name]
    return isinstance(given, QgsProcessingOutputLayerDefinition) and given.useRemapping()
