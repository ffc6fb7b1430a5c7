"""Gates and other goals as rows of spots where a person can stand."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...errors import InputError
from ...layers import LINES, POINTS, Layer
from ...site.walkable import CLEARANCE, Walkable
from ...site.walls import local

SPACING = 0.1
POINT_WIDTH = 2.0
"""A goal drawn as a point, with no width given, is a disc this wide."""

_MOST_SPOTS = 20_000
_TARGET_SIZE, _MOST_TARGETS = 4.0, 16


class Spots(NamedTuple):
    """Goal ``g`` has the spots ``first[g]`` to ``first[g + 1]``, in order along it.

    A wide goal is divided into *targets* of a few metres, each with routes of its own.
    """

    first: np.ndarray
    xy: np.ndarray
    part: np.ndarray  # by spot: the connected part of the floor
    target: np.ndarray  # by spot
    goal_of_target: np.ndarray
    touch: np.ndarray  # by goal: a walker this near to a spot has arrived

    def of(self, goal: int) -> np.ndarray:
        return np.arange(self.first[goal], self.first[goal + 1])


def spots_of(
    layer: Layer, row: int, space: Walkable, name: str, width: float = np.nan, reach: float = 0.5
) -> np.ndarray:
    """Where one can stand on a feature. A line or point may lie up to ``reach`` off the floor."""
    shape = layer.shapes[row]
    if shape is not None and shapely.get_dimensions(shape) == POINTS:
        shape = shapely.buffer(shape, (width if width > 0 else POINT_WIDTH) / 2)
    points = np.empty((0, 2))
    if shape is not None:
        if shapely.get_dimensions(shape) > LINES:
            points, shape = _filling(shape, space), shapely.boundary(shapely.buffer(shape, 0))
        if not len(points):
            points = _along(shape, space, reach)
    if not len(points):
        raise InputError(
            f"{layer.label}: {name} ({layer.features([row])}) is unreachable: it lies outside the "
            "area, inside an obstacle, or in a gap too narrow to stand in. Move it onto the "
            "walkable space."
        )
    return points


def gather_spots(goals: Sequence[np.ndarray], space: Walkable, origin: np.ndarray) -> Spots:
    parts = [space.part_at(points) for points in goals]
    goals = [local(points, origin) for points in goals]
    targets = [_divide(points, part) for points, part in zip(goals, parts)]
    counts = np.array([target.max() + 1 for target in targets])
    gaps = [np.median(np.hypot(*np.diff(p, axis=0).T)) if len(p) > 1 else 0.0 for p in goals]
    return Spots(
        np.cumsum([0] + [len(points) for points in goals]),
        np.concatenate(goals),
        np.concatenate(parts),
        np.concatenate([t + before for t, before in zip(targets, np.cumsum(counts) - counts)]),
        np.repeat(np.arange(len(goals)), counts),
        np.maximum(1.5 * SPACING, 0.75 * np.array(gaps)),
    )


def _filling(polygon: shapely.Geometry, space: Walkable) -> np.ndarray:
    floor = shapely.intersection(polygon, space.standing_room)
    if floor.area == 0:
        return np.empty((0, 2))
    west, south, east, north = floor.bounds
    step = max(SPACING, np.sqrt(floor.area / _MOST_SPOTS), max(east - west, north - south) / 2000)
    x, y = np.meshgrid(
        np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
    )
    inside = shapely.contains_xy(floor, x, y)
    return np.column_stack([x[inside], y[inside]])


def _along(line: shapely.Geometry, space: Walkable, reach: float) -> np.ndarray:
    """Points on the line, each moved to the nearest place where a centre can be."""
    marks = np.concatenate(
        [
            shapely.line_interpolate_point(part, (np.arange(count) + 0.5) / count, normalized=True)
            for part in shapely.get_parts(line)
            for count in [int(np.clip(part.length / SPACING + 1e-3, 1, _MOST_SPOTS))]
        ]
        or [np.empty(0, object)]
    )
    room = shapely.intersection(space.standing_room, shapely.buffer(line, reach + 1))
    if room.is_empty or not len(marks):
        return np.empty((0, 2))
    off = shapely.distance(marks, room)
    # Marks that are much further off than the best lie behind a wall, or beside the opening.
    near = (off <= reach + CLEARANCE + 0.05) & (off <= max(off.min(), CLEARANCE) + 0.05)
    if (off == 0).any():
        near &= (off == 0) | shapely.dwithin(marks, shapely.boundary(space.outline), 0.05)
    return shapely.get_coordinates(shapely.shortest_line(marks[near], room))[1::2]


def _divide(points: np.ndarray, part: np.ndarray) -> np.ndarray:
    size = _TARGET_SIZE
    while True:
        cells = np.column_stack([(points - points.min(axis=0)) // size, part])
        target = np.unique(cells, axis=0, return_inverse=True)[1].ravel()
        if target.max() < _MOST_TARGETS + len(set(part)):
            return target
        size *= 1.5
