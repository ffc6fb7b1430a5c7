"""The spots where a person can stand on a gate, an exit or a target."""

from __future__ import annotations

import numpy as np
import shapely

from ..errors import InputError
from ..layers import LINES, POINTS, Layer
from .site import Level
from .walkable import CLEARANCE, Walkable

SPACING = 0.1
POINT_WIDTH = 2.0
"""A goal drawn as a point, with no width given, is a disc this wide."""

_MOST_SPOTS = 20_000
_PAVEMENT_SPOTS = 8  # fewer are a scrap of pavement, and not a way in


def spots_of(
    layer: Layer, row: int, level: Level, name: str, width: float = np.nan, reach: float = 0.5
) -> np.ndarray:
    """Where one can stand on a feature. A line or point may lie up to ``reach`` off the floor."""
    shape, space = layer.shapes[row], level.space
    if shape is not None and shapely.get_dimensions(shape) == POINTS:
        shape = shapely.buffer(shape, (width if width > 0 else POINT_WIDTH) / 2)
    points = np.empty((0, 2))
    if shape is not None:
        if shapely.get_dimensions(shape) > LINES:
            points, shape = _filling(shape, space), shapely.boundary(shapely.buffer(shape, 0))
        if not len(points):
            points = spots_along(shape, space, reach)
    if not len(points):
        raise InputError(
            f"{layer.label}: {name} ({layer.features([row])}) is unreachable: it lies outside the "
            "area, inside an obstacle, or in a gap too narrow to stand in. Move it onto the "
            f"walkable space.{level.ground_in_the_way(layer.shapes[row] or shapely.Point())}"
        )
    return points


def on_best_ground(points: np.ndarray, level: Level) -> np.ndarray:
    """Of the spots across a street, those on its pavements, if it has any."""
    if not level.ground or not len(points):
        return points
    patches = level.patches_at(points)
    cost = patches["weight"] + patches["road"]
    return points[cost <= 1.1 * np.sort(cost)[min(_PAVEMENT_SPOTS, len(cost) // 2)]]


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


def spots_along(line: shapely.Geometry, space: Walkable, reach: float = 0.5) -> np.ndarray:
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
