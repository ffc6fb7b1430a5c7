"""The way round an obstacle that stands on a path, if there is room for one."""

from __future__ import annotations

import numpy as np
import shapely

from ...computing.polygons import polygons_of
from ...network.paths.ways import SQUARE, Ways, cross

BODY = 0.3  # m, half the gap that a person needs
_BESIDE = 1.0  # m beside a path that people may step on
_ON_A_SQUARE = 30.0
_USUAL_WIDTH = 3.0
_LEAD = 10.0  # m before an obstacle at which people begin to go round


def detours(ways: Ways, obstacles: np.ndarray, beside: np.ndarray) -> np.ndarray:
    """By piece: the whole metres that the obstacles add. They are infinite where none can pass.

    No one steps aside into the buildings and the roads that are ``beside`` a path.
    """
    found = np.zeros(len(ways))
    if not len(obstacles):
        return found
    blocks = shapely.get_parts(polygons_of(shapely.buffer(obstacles, BODY, quad_segs=1)))
    block, piece = ways.near(blocks, 0.0, ways["level"] == 0)
    around, built = shapely.STRtree(blocks), shapely.STRtree(beside)
    width = np.nan_to_num(ways["width"], nan=_USUAL_WIDTH)
    rooms = np.where(ways.of_kind(SQUARE), _ON_A_SQUARE, width / 2 + _BESIDE)
    for shape, own, line in zip(blocks[block], piece, ways.lines(piece)):
        start, unit, room = ways.ends[own, 0], ways.unit[own], rooms[own]
        hit = (shapely.get_coordinates(shape.intersection(line)) - start) @ unit
        if not len(hit):
            continue
        first, last = start + np.outer([hit.min() - 2 * room, hit.max() + 2 * room], unit)
        corridor = shapely.LineString([first, last]).buffer(room, cap_style="flat")
        free = corridor.difference(polygons_of(blocks[around.query(corridor)]))
        walls = polygons_of(beside[built.query(corridor)])
        if not walls.intersects(line):  # or the line itself is a passage, or is drawn roughly
            near = shapely.buffer(shape, room).difference(
                shapely.LineString([first, last]).buffer(BODY)
            )
            free = free.difference(walls.intersection(near))
        spans = [(shapely.get_coordinates(part) - first) @ unit for part in shapely.get_parts(free)]
        whole = np.hypot(*(last - first))
        if not any(len(span) and np.ptp(span) > whole - 0.01 for span in spans):
            found[own] = np.inf
            continue
        aside = cross(unit, shapely.get_coordinates(shape) - start)
        swerve = np.hypot(max(min(aside.max(), -aside.min()), 0), _LEAD) - _LEAD
        found[own] += swerve * (~shapely.contains_xy(shape, *ways.ends[own].T)).sum()
    return found.round()
