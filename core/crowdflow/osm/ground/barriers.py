"""Fences, walls and hedges, with their openings."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...site.surfaces import BARRIER, LEVEL
from ..tags import WELCOME, tag
from .pieces import nearby, pieces, strips

_BARRIERS = (
    *("fence", "wall", "hedge", "retaining_wall", "city_wall", "guard_rail", "railing"),
    *("handrail", "jersey_barrier", "cable_barrier", "ditch", "yes"),
)
_OPENINGS = (
    *("gate", "entrance", "kissing_gate", "wicket_gate", "stile", "turnstile", "lift_gate"),
    *("swing_gate", "sliding_gate", "full-height_turnstile", "cycle_barrier", "bollard"),
)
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
    barred = tag(gates, "access").isin(("no", "private")) & ~tag(gates, "foot").isin(WELCOME)
    barred |= tag(gates, "foot").isin(("no", "private")) | (tag(gates, "locked") == "yes")
    barred |= tag(gates, "entrance").isin(("no", "emergency", "service"))
    ways = ways[ways[LEVEL] == 0]
    fence, way = ways.sindex.query(shapes, "intersects")
    meetings = shapely.intersection(shapes[fence], np.asarray(ways.geometry)[way])
    meetings, row = shapely.get_parts(meetings, return_index=True)
    locks = shapely.multipoints(np.asarray(gates.geometry[barred]))
    free = (shapely.get_dimensions(meetings) == 0) & ~shapely.dwithin(meetings, locks, 0.3)
    half = np.maximum(ways["half"].to_numpy()[way[row]], _HALF_GATE)
    holes = [strips(meetings[free], half[free]), strips(gates.geometry[~barred], _HALF_GATE)]
    shapes = shapely.difference(shapes, nearby(shapes, _on(np.concatenate(holes), shapes)))
    walls = shapely.buffer(shapes, _HALF_THICKNESS, cap_style="square", join_style="bevel")
    return pieces(fences, walls, BARRIER)


def _on(holes: np.ndarray, fences: np.ndarray) -> np.ndarray:
    """A door in a house beside a fence does not open the fence."""
    found = shapely.STRtree(fences).query(shapely.centroid(holes), "dwithin", 0.3)[0]
    return holes[np.unique(found)]
