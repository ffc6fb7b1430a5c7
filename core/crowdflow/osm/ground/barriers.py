"""Fences, walls and hedges, with their openings."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...site.surfaces import BARRIER, LEVEL
from ..gates import GATES, are_shut
from ..tags import RAILWAYS, tag
from .pieces import nearby, pieces, square_to, strips
from .tiles import Features

_BARRIERS = (
    *("fence", "wall", "hedge", "retaining_wall", "city_wall", "guard_rail", "railing"),
    *("handrail", "jersey_barrier", "cable_barrier", "ditch", "yes"),
)
_OPENINGS = (*GATES, "cycle_barrier", "bollard")
_AT_THE_KERB = ("guard_rail", "railing", "handrail")
_HALF_THICKNESS = 0.15
_HALF_GATE = 1.0


def barriers(
    lines: gpd.GeoDataFrame,
    areas: gpd.GeoDataFrame,
    points: gpd.GeoDataFrame,
    ways: gpd.GeoDataFrame,
) -> pd.DataFrame:
    """They open at public gates, and where one of the public ``ways`` passes through."""
    drawn = lines[tag(lines, "barrier").isin(_BARRIERS) | (tag(lines, "natural") == "cliff")]
    fenced = areas[tag(areas, "barrier").isin(_BARRIERS)]
    fences = pd.concat([drawn, fenced.set_geometry(fenced.boundary)])
    fences = fences[fences[LEVEL] == 0]
    shapes = np.asarray(fences.geometry)

    gates = points[tag(points, "barrier").isin(_OPENINGS) | (tag(points, "entrance") != "")]
    barred = are_shut(gates)
    ways = ways[ways[LEVEL] == 0]
    fence, way = ways.sindex.query(shapes, "intersects")
    meetings = shapely.intersection(shapes[fence], np.asarray(ways.geometry)[way])
    meetings, row = shapely.get_parts(meetings, return_index=True)
    locks = shapely.multipoints(np.asarray(gates.geometry[barred]))
    free = (shapely.get_dimensions(meetings) == 0) & ~shapely.dwithin(meetings, locks, 0.3)
    half = np.maximum(ways["half"].to_numpy(float)[way[row]], _HALF_GATE)
    holes = [strips(meetings[free], half[free]), strips(gates.geometry[~barred], _HALF_GATE)]
    shapes = shapely.difference(shapes, nearby(shapes, _on(np.concatenate(holes), shapes)))
    walls = shapely.buffer(shapes, _HALF_THICKNESS, cap_style="square", join_style="bevel")
    kind = tag(fences, "barrier").replace({"": "cliff", "yes": "barrier"}).str.replace("_", " ")
    return pieces(fences, walls, BARRIER, kind=kind.to_numpy())


def shut_gates(points: gpd.GeoDataFrame, ways: gpd.GeoDataFrame) -> pd.DataFrame:
    """A bar across each path that passes a locked or private gate."""
    gates = points[are_shut(points) & (tag(points, "barrier") != "")]
    ways = ways[(ways[LEVEL] == 0) & (tag(ways, "highway") != "")]
    gate, way = ways.sindex.query(gates.geometry, "dwithin", distance=0.01)
    gate, first = np.unique(gate, return_index=True)
    gates, ways = gates.iloc[gate], ways.iloc[way[first]]
    bars = square_to(ways.geometry, gates.geometry, ways["half"].to_numpy(float) + _HALF_THICKNESS)
    return pieces(
        gates, strips(bars, _HALF_THICKNESS, "flat"), BARRIER, kind="locked gate", level=0
    )


def parting_lines(features: Features) -> np.ndarray:
    """What a path must not be joined to a road across: fences, cliffs, rails and water."""
    _, lines, areas = features
    solid = [kind for kind in _BARRIERS if kind not in _AT_THE_KERB]
    parts = tag(lines, "barrier").isin(solid) | (tag(lines, "natural") == "cliff")
    parts |= tag(lines, "railway").isin(RAILWAYS) | tag(lines, "highway").str.startswith("motorway")
    parts |= tag(lines, "waterway").isin(("river", "canal", "stream"))
    fenced = tag(areas, "barrier").isin(solid) & (areas[LEVEL] == 0)
    return np.concatenate([lines.geometry[parts & (lines[LEVEL] == 0)], areas[fenced].boundary])


def _on(holes: np.ndarray, fences: np.ndarray) -> np.ndarray:
    """A door in a house beside a fence does not open the fence."""
    found = shapely.STRtree(fences).query(shapely.centroid(holes), "dwithin", 0.3)[0]
    return holes[np.unique(found)]
