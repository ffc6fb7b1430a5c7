"""Pieces of ground, and stacking them so that no two surfaces overlap."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike
from pyproj import CRS

from ...computing.polygons import less, polygons_of, shared, sound_polygons
from ...site.surfaces import CYCLE, GREEN_TIME, KIND, LEVEL, SURFACE, TRAFFIC, WEIGHT

_FIELDS = {
    SURFACE: "",
    LEVEL: 0,
    TRAFFIC: None,
    WEIGHT: np.nan,
    CYCLE: np.nan,
    GREEN_TIME: np.nan,
    KIND: None,
    "name": None,
    "osm_id": None,
}
_SPECK = 0.02  # m²


def pieces(
    features: pd.DataFrame, shapes: Iterable[shapely.Geometry], surface: str, **fields: object
) -> pd.DataFrame:
    """One piece for each feature, with its name, its id and its level."""
    own = {
        name: features[name].to_numpy() for name in ("name", "osm_id", LEVEL) if name in features
    }
    columns = {**_FIELDS, **own, SURFACE: surface, **fields}
    table = pd.DataFrame(columns, range(len(features)))
    table["geometry"] = pd.Series(
        list(sound_polygons(np.array(list(shapes), object))), dtype=object
    )
    return table[shapely.area(table["geometry"].to_numpy()) > _SPECK]


def nameless(shape: shapely.Geometry, surface: str, **fields: object) -> pd.DataFrame:
    parts = shapely.get_parts(polygons_of(np.array([shape])))
    return pieces(pd.DataFrame(index=range(len(parts))), parts, surface, **fields)


def strips(lines: ArrayLike, half_widths: ArrayLike, cap: str = "round") -> np.ndarray:
    return sound_polygons(
        shapely.buffer(np.asarray(lines, object), half_widths, quad_segs=3, cap_style=cap)
    )


def square_to(lines: ArrayLike, points: ArrayLike, reach: np.ndarray) -> np.ndarray:
    """A line across each line, at a point on it, that reaches so far to each side."""
    lines, points = np.asarray(lines, object), np.asarray(points, object)
    if not len(lines):
        return lines
    at = shapely.line_locate_point(lines, points)
    before, after = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, np.maximum(at + step, 0)))
        for step in (-1, 1)
    )
    square = (after - before)[:, ::-1] * [1, -1]
    square *= (reach / np.maximum(np.hypot(*square.T), 1e-9))[:, None]
    return shapely.linestrings(
        shapely.get_coordinates(points)[:, None] + square[:, None] * [[-1], [1]]
    )


def gaps_in(shapes: np.ndarray, widest: float) -> shapely.Geometry:
    """The shapes as one, with the gaps between them that are narrower than this filled."""
    wide = polygons_of(strips(shapes, widest / 2))
    return strips([wide], -widest / 2)[0]


def nearby(shapes: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each shape, the union of those of the other polygons that meet it."""
    found = np.full(len(shapes), shapely.Polygon(), object)
    own, other = shapely.STRtree(others).query(shapes, "intersects")
    rows, starts = np.unique(own, return_index=True)
    for row, group in zip(rows, np.split(other, starts[1:])):
        frame = shapely.box(*shapely.bounds(shapes[row]) + [-1, -1, 1, 1])
        near = others[group]
        large = shapely.get_num_coordinates(near) > 60
        near[large] = shared(near[large], frame)
        found[row] = polygons_of(near)
    return sound_polygons(found)


def without(sheet: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    shapes = sheet["geometry"].to_numpy()
    cover = nearby(shapes, others["geometry"][others[LEVEL] == 0].to_numpy())
    return sheet.assign(geometry=np.where(sheet[LEVEL] == 0, less(shapes, cover), shapes))


def stacked(sheets: Sequence[pd.DataFrame], crs: CRS) -> gpd.GeoDataFrame:
    """Cut from each sheet what the sheets before it cover on the same level."""
    table = pd.concat({n: s for n, s in enumerate(sheets) if len(s)} or {0: sheets[0]})
    sheet, level = table.index.get_level_values(0), table[LEVEL].to_numpy()
    shapes = table.pop("geometry").to_numpy()
    shown = shapes.copy()
    for number, height in set(zip(sheet, level)):
        own = (sheet == number) & (level == height)
        above = shapes[(sheet < number) & (level == height)]
        shown[own] = less(shapes[own], nearby(shapes[own], above))
    parts, row = shapely.get_parts(shown, return_index=True)
    kept = shapely.area(parts) > _SPECK
    table = table.iloc[row[kept]].reset_index(drop=True).astype({LEVEL: int})
    return gpd.GeoDataFrame(table, geometry=parts[kept], crs=crs)
