"""The lines of a DXF drawing, in metres."""

from __future__ import annotations

import fnmatch
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely

from ..errors import InputError
from ..feedback import Feedback
from ..inputs.layers import LINES, POLYGONS
from ..io.files import for_pyogrio
from ..io.values import name_key
from ..messages import Note, Phrase, joined, some_of

UNITS = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}

_UNIT_CODES = {b"1": "in", b"2": "ft", b"4": "mm", b"5": "cm", b"6": "m"}
_HEADER = 200_000  # bytes
_SIZES = 3.0, 2000.0  # m across that a floor can be
_WALL_WORDS = re.compile(
    r"wall|w(a|ä|ae)nd|(?<![a-z])murs?(?![a-z])|muro|muur|v(ä|a)gg|cloison|pared|obstacle|"
    r"(?<![a-z])cols?(?![a-z])|column|pillar|st(ü|ue)tze|glaz|window|fenster|fa(c|ç|ss)ade"
)
_NOT_WALLS = re.compile(r"anno|text|dim|iden|patt|hatch|demo|ovhd|head|stem|foot|found")
_NOTES = re.compile(r"Dimension|Leader|Text|Attribute")


def read_lines(path: Path, wanted: str | None, unit: str | None, feedback: Feedback) -> np.ndarray:
    """``wanted`` lists the drawing's layers, or is blank for those that are named like walls."""
    drawing = _entities(path)
    chosen = _layers(drawing["Layer"].value_counts(), wanted, path, feedback)
    shapes = drawing["shape"][drawing["Layer"].isin(chosen)].to_numpy().copy()
    filled = shapely.get_dimensions(shapes) == POLYGONS
    shapes[filled] = shapely.boundary(shapes[filled])
    size = np.ptp(shapely.total_bounds(shapes).reshape(2, 2), axis=0).max()
    scale = UNITS[_unit(path, unit, size, feedback)]
    return shapely.transform(shapely.get_parts(shapes), lambda points: points * scale)


def _entities(path: Path) -> pd.DataFrame:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's notes on fonts and hatches
            if pyogrio.read_info(for_pyogrio(path))["driver"] != "DXF":
                raise pyogrio.errors.DataSourceError(Phrase("it has another format"))
            drawing = pyogrio.read_dataframe(for_pyogrio(path), force_2d=True, on_invalid="ignore")
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise InputError(
            "'{name}' cannot be read as a DXF drawing ({error}). Export it from the CAD program as "
            "a text DXF.",
            name=path.name,
            error=error,
        ) from None
    kept = ~drawing["SubClasses"].fillna("").str.contains(_NOTES)
    if "PaperSpace" in drawing:
        kept &= drawing["PaperSpace"].astype(float) != 1
    shapes, rows = np.asarray(drawing.geometry[kept]), np.flatnonzero(kept)
    for _ in range(3):  # a block is a collection, which may hold others
        shapes, owner = shapely.get_parts(shapes, return_index=True)
        rows = rows[owner]
    drawn = (shapely.get_dimensions(shapes) >= LINES) & (shapely.length(shapes) > 0)
    if not drawn.any():
        raise InputError(
            "'{name}' holds no lines in its model space. Choose a floor plan.", name=path.name
        )
    return pd.DataFrame({"Layer": drawing["Layer"].to_numpy()[rows], "shape": shapes})[drawn]


def _layers(counts: pd.Series, wanted: str | None, path: Path, feedback: Feedback) -> list[str]:
    known = {name_key(name): name for name in counts.index}
    listed = some_of((f"{name} ({lines:,} lines)" for name, lines in counts.items()), 30)
    asked = [name.strip() for name in re.split("[,;]", wanted or "") if name.strip()]
    for name in asked:
        if not fnmatch.filter(known, _pattern(name)):
            raise InputError(
                "'{name}' has no lines on a layer '{cad_layer}'. It has: {listed}.",
                name=path.name,
                cad_layer=name,
                listed=listed,
            )
    chosen = [
        name
        for key, name in known.items()
        if any(fnmatch.fnmatchcase(key, _pattern(own)) for own in asked)
    ] or [
        name
        for key, name in known.items()
        if len(known) == 1 or (_WALL_WORDS.search(key) and not _NOT_WALLS.search(key))
    ]
    if not chosen:
        raise InputError(
            "No layer of '{name}' has a name that suggests walls. Say which layers hold the walls. "
            "The file has: {listed}.",
            name=path.name,
            listed=listed,
        )
    others = some_of((name for name in counts.index if name not in chosen), 30)
    feedback.info(
        Note(
            "Walls are read from: {chosen}. Left out: {others}.",
            chosen=some_of(chosen, 30),
            others=others or Phrase("nothing"),
        )
    )
    return chosen


def _pattern(name: str) -> str:
    """A star stands for any letters."""
    return name_key(name).replace("[", "[[]")


def _unit(path: Path, given: str | None, size: float, feedback: Feedback) -> str:
    with path.open("rb") as file:
        stated = re.search(rb"\$INSUNITS\s+70\s+(\d+)", file.read(_HEADER))
    unit = given or _UNIT_CODES.get(stated[1] if stated else b"")
    if unit is None or not _SIZES[0] <= size * UNITS[unit] <= _SIZES[1]:
        sizes = joined(
            Phrase("{size:,.1f} m if it is '{name}'", size=size * scale, name=name)
            for name, scale in UNITS.items()
        )
        cause = (
            Phrase("has an impossible size for a floor in {unit}", unit=unit)
            if unit
            else Phrase("does not state its unit")
        )
        raise InputError(
            "'{name}' {cause}. Choose the unit. The walls measure {sizes}.",
            name=path.name,
            cause=cause,
            sizes=sizes,
        )
    feedback.info(
        Note(
            "The unit is {unit}, so the walls are {metres:,.1f} m across.",
            unit=unit,
            metres=size * UNITS[unit],
        )
    )
    return unit
