"""Gates that people may pass, and those that end a way."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..feedback import Feedback
from ..messages import Note
from .tags import BARRED, WELCOME, tag

GATES = (
    *("gate", "entrance", "kissing_gate", "wicket_gate", "stile", "turnstile", "lift_gate"),
    *("swing_gate", "sliding_gate", "full-height_turnstile", "door", "hampshire_gate"),
)
AGAINST_VEHICLES = (
    *("bollard", "cycle_barrier", "block", "chain", "kerb", "height_restrictor", "toll_booth"),
    *("cattle_grid", "bus_trap", "sump_buster", "chicane", "motorcycle_barrier", "planter"),
    *("log", "debris", "border_control", "jersey_barrier", "spikes", "no"),
)
SOLID = ("wall", "fence", "hedge", "retaining_wall")
_GAP = 1.5  # m to each side, which is more than a segment map closes


def are_shut(points: pd.DataFrame) -> pd.Series:
    """The nodes that the public cannot walk through."""
    barrier, entrance, foot = (tag(points, key) for key in ("barrier", "entrance", "foot"))
    in_the_way = ~barrier.isin(("", *AGAINST_VEHICLES)) | (entrance != "")
    in_the_way |= (tag(points, "door") != "") | (tag(points, "highway") == "elevator")
    shut = tag(points, "access").isin(BARRED) | barrier.isin(SOLID)
    shut |= entrance.isin(("no", "emergency", "service"))
    shut = shut & ~foot.isin(WELCOME) | (tag(points, "locked") == "yes")
    return in_the_way & shut | (barrier != "") & foot.isin(BARRED)


def cut_at_gates(
    lines: gpd.GeoDataFrame, points: gpd.GeoDataFrame, feedback: Feedback
) -> gpd.GeoDataFrame:
    """With a gap at each shut gate."""
    gates = np.asarray(points.geometry[are_shut(points)])
    gate, line = lines.sindex.query(gates, "dwithin", distance=0.001)
    if not len(line):
        return lines
    shapes = np.array(lines.geometry)
    for row in np.unique(line):
        shapes[row] = _with_gaps(shapes[row], shapely.get_coordinates(gates[gate[line == row]]))
    feedback.info(
        Note("{count:,} gates are locked or private, and end their ways.", count=len(set(gate)))
    )
    lines = lines.set_geometry(shapes, crs=lines.crs)
    return lines[~lines.is_empty].explode(ignore_index=True)


def _with_gaps(line: shapely.Geometry, gates: np.ndarray) -> shapely.Geometry:
    xy = shapely.get_coordinates(shapely.remove_repeated_points(line))
    shut = (np.abs(xy[:, None] - gates).max(axis=2) < 0.002).any(axis=1)
    stops = np.unique([0, *np.flatnonzero(shut), len(xy) - 1])
    parts = [xy[first : last + 1].copy() for first, last in zip(stops, stops[1:])]
    for part, ends in zip(parts, zip(stops, stops[1:])):
        inwards = part[[1, -2]] - part[[0, -1]]
        share = np.minimum(_GAP / np.hypot(*inwards.T), 0.45) * shut[list(ends)]
        part[[0, -1]] += share[:, None] * inwards
    return shapely.MultiLineString(parts)
