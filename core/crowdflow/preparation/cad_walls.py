"""Walls and a floor from the linework of a CAD drawing."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ..computing.polygons import less, polygons_of
from ..errors import InputError, check_choice, check_number
from ..feedback import Feedback, Stage
from ..inputs.crs import measuring_crs
from ..messages import Caution, Note, Phrase, some_of
from ..site.level_field import HIGHEST, LOWEST
from ..site.surfaces import LEVEL
from ..site.walkable import WALL_THICKNESS
from .dxf import UNITS, read_lines
from .gaps import closing_lines, overshooting

_GRID = 0.001
_THICKEST_WALL, _LARGEST_COLUMN = 0.7, 2.0  # m, and m²
_WIDEST_ENTRANCE = 4.0
_HAIRLINE = 0.01
_NOWHERE, _ITS_MIDDLE = "EPSG:32631", (500_000.0, 0.0)


@dataclass(frozen=True)
class CadWalls:
    """The result of :func:`walls_from_cad`."""

    walls: gpd.GeoDataFrame
    area: gpd.GeoDataFrame
    gaps: gpd.GeoDataFrame


def walls_from_cad(
    path: str | os.PathLike,
    *,
    layers: str | None = None,
    unit: str | None = None,
    widest_gap: float = 0.5,
    level: int = 0,
    crs: CRS | str | None = None,
    feedback: Feedback | None = None,
) -> CadWalls:
    """Read walls from a DXF floor plan, and close the gaps that are too narrow to be doors.

    A wall that is drawn with two lines keeps its thickness, so doors keep their widths. A single
    line becomes a wall 0.1 m thick.

    References
    ----------
    The method is Crowdflow's own. See :doc:`scenes` in the manual.
    """
    feedback = Stage(feedback)
    check_number("The widest gap", widest_gap, 0, 2)
    check_number("The level", level, LOWEST, HIGHEST, whole=True)
    check_choice("The unit", unit or "m", list(UNITS))
    lines = read_lines(Path(path), layers, unit, feedback)
    linework = shapely.set_precision(shapely.union_all(lines, grid_size=_GRID), 0)
    linework = shapely.simplify(shapely.line_merge(linework), _GRID)
    links = closing_lines(linework, widest_gap)
    links = links[np.argsort(-shapely.length(links), kind="stable")]
    walls = _walls(shapely.union_all([linework, *overshooting(links)], grid_size=_GRID / 10))

    def placed(shapes: np.ndarray, **columns: object) -> gpd.GeoDataFrame:
        layer = gpd.GeoDataFrame(columns, geometry=shapes, crs=crs or _NOWHERE)
        layer.insert(len(columns), LEVEL, int(level))
        if crs is None:
            return layer.set_geometry(layer.translate(*_ITS_MIDDLE))
        metres = 1 / layer.crs.axis_info[0].unit_conversion_factor
        return layer.set_geometry(layer.scale(metres, metres, origin=(0, 0)))

    result = CadWalls(
        walls=placed(shapely.get_parts(walls)),
        area=placed(_floor(walls, feedback)),
        gaps=placed(links, width=shapely.length(links).round(3)),
    )
    _check_place(result.walls, crs is not None, feedback)
    widths = some_of((f"{width:.2f} m" for width in result.gaps["width"]), 10)
    feedback.info(
        Note(
            "{count:,} gaps of up to {widest_gap:g} m were closed: {widths}. Wider gaps are left "
            "open, as doors.",
            count=len(links),
            widest_gap=widest_gap,
            widths=widths or Phrase("none"),
        )
    )
    return result


def _walls(linework: shapely.Geometry) -> shapely.Geometry:
    faces = shapely.get_parts(shapely.polygonize([linework]))
    thin = shapely.is_empty(shapely.buffer(faces, -_THICKEST_WALL / 2, join_style="mitre"))
    long = (
        2 * shapely.area(faces) / shapely.length(faces) < _THICKEST_WALL / 2
    )  # but for its joints
    solid = polygons_of(faces[thin | long | (shapely.area(faces) <= _LARGEST_COLUMN)])
    single = shapely.line_merge(linework.difference(solid.buffer(_HAIRLINE, join_style="mitre")))
    single = shapely.get_parts(single)
    single = single[shapely.length(single) > _HAIRLINE]
    strips = shapely.buffer(single, WALL_THICKNESS / 2, cap_style="flat", join_style="mitre")
    walls = polygons_of(np.array([solid, *strips]))
    return walls.buffer(_HAIRLINE, join_style="mitre").buffer(-_HAIRLINE, join_style="mitre")


def _floor(walls: shapely.Geometry, feedback: Feedback) -> np.ndarray:
    """What the walls enclose once their entrances are shut, up to their outer faces."""
    reach = _WIDEST_ENTRANCE / 2
    wide = shapely.get_parts(walls.buffer(reach, join_style="mitre", mitre_limit=2))
    filled = polygons_of(shapely.polygons(shapely.get_exterior_ring(wide)))
    parts = shapely.get_parts(filled.buffer(-reach, join_style="mitre"))
    parts = parts[shapely.area(less(parts, walls)) > 2 * _LARGEST_COLUMN]
    if shapely.area(parts).sum() < 0.3 * walls.convex_hull.area:
        feedback.warn(
            Caution(
                "The outer walls have openings wider than {widest_entrance:g} m, so the area is "
                "drawn as the convex hull of all the walls. Check the area, and remove the parts "
                "that are not floor.",
                widest_entrance=_WIDEST_ENTRANCE,
            )
        )
        return np.array([walls.convex_hull])
    return shapely.simplify(parts, _HAIRLINE)


def _check_place(walls: gpd.GeoDataFrame, given: bool, feedback: Feedback) -> None:
    if not given:
        feedback.info(
            Note(
                "No CRS is given, so the drawing is placed in the open sea, in {nowhere}. "
                "Distances are correct there, and all the floors of a building line up.",
                nowhere=_NOWHERE,
            )
        )
        return
    in_metres = walls.crs.axis_info[0].unit_conversion_factor == 1
    if walls.crs.is_geographic or (
        in_metres and measuring_crs(walls.geometry, Phrase("The drawing")) != walls.crs
    ):
        raise InputError(
            "The drawing's coordinates are not true metres in {name}. Choose the projected CRS "
            "that it was drawn in, or leave the CRS blank.",
            name=walls.crs.name,
        )
