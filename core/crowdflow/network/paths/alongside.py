"""Which road a piece of path runs along."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from .ways import Ways, cross

PARALLEL = np.cos(np.radians(35))
_PAST_THE_END = 3.0


class Pairs(NamedTuple):
    """``aside`` is the distance from the road to the piece's middle, and below 0 on its right."""

    piece: np.ndarray
    road: np.ndarray
    aside: np.ndarray

    def only(self, kept: np.ndarray) -> Pairs:
        return Pairs(*(own[kept] for own in self))


def alongside(
    ways: Ways, pieces: np.ndarray, roads: Ways, among: np.ndarray, reach: float
) -> Pairs:
    """Each of some pieces, with each of some roads that runs the same way within reach of it."""
    found, road = roads.near(shapely.points(ways.middle[pieces]), reach, among)
    piece = pieces[found]
    away = ways.middle[piece] - roads.foot(road, ways.middle[piece])
    unit = roads.unit[road]
    kept = np.abs((unit * ways.unit[piece]).sum(axis=1)) > PARALLEL
    kept &= np.abs((unit * away).sum(axis=1)) <= _PAST_THE_END
    return Pairs(piece, road, np.copysign(np.hypot(*away.T), cross(unit, away))).only(kept)


def parted(one: np.ndarray, other: np.ndarray, barriers: np.ndarray) -> np.ndarray:
    """Whether a barrier lies between each two points."""
    found = np.zeros(len(one), bool)
    if len(one) and len(barriers):
        lines = shapely.linestrings(np.stack([one, other], axis=1))
        found[shapely.STRtree(barriers).query(lines, "intersects")[0]] = True
    return found
