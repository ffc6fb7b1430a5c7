"""The spots where a person can stand on a gate, an exit or a target."""

from __future__ import annotations

import numpy as np
import shapely

from ..errors import InputError
from ..inputs.layers import LINES, POINTS, Layer
from ..messages import Phrase
from .doorways import REACH, Doorway
from .level import Level
from .walkable import CLEARANCE, Walkable

SPACING = 0.1

_MOST_SPOTS = 20_000
_PAVEMENT_SPOTS = 8  # fewer are a scrap of pavement, and not a way in


class WalledOffError(InputError):
    """A goal lies by the floor, but a wall stands between them."""


def spots_of(layer: Layer, row: int, level: Level, name: Phrase, door: Doorway) -> np.ndarray:
    """Where one can stand on a feature. A line or a point may lie a little off the floor."""
    shape, space = door.shape, level.space
    points, kind = np.empty((0, 2)), shapely.get_dimensions(shape)
    if kind == POINTS:
        points = _round_a_point(shape, door.width / 2, space)
    elif kind > LINES:
        points, shape = filling(shape, space), shapely.boundary(shapely.buffer(shape, 0))
    if not len(points) and kind >= LINES:
        points = spots_along(shape, space)
    if len(points):
        return points
    where = Phrase(
        "{layer}: {name} ({features}) is unreachable",
        layer=layer.label,
        name=name,
        features=layer.features([row]),
    )
    ground = level.ground_in_the_way(layer.shapes[row] or shapely.Point())
    if shapely.dwithin(shape, space.shape, REACH) and not shapely.dwithin(shape, space.built, 0):
        raise WalledOffError(
            "{where}: it lies behind a wall, or in a gap too narrow to stand in. Open a way to it, "
            "or move it.{ground}",
            where=where,
            ground=ground,
        )
    raise InputError(
        "{where}: it lies outside the area, inside an obstacle, or in a gap too narrow to stand "
        "in. Move it onto the walkable space.{ground}",
        where=where,
        ground=ground,
    )


def _round_a_point(point: shapely.Geometry, radius: float, space: Walkable) -> np.ndarray:
    """The spots of a disc that are not behind a wall. A point in a kiosk is reached from
    round it.
    """
    if not shapely.dwithin(
        point, space.shape, max(radius, REACH) if space.built.covers(point) else REACH
    ):
        return np.empty((0, 2))
    disc = shapely.buffer(point, radius)
    spots = filling(disc, space)
    if not len(spots):
        spots = spots_along(disc.boundary, space)
    return spots[~space.walled_off(shapely.shortest_line(point, shapely.points(spots)))]


def on_best_ground(points: np.ndarray, level: Level) -> np.ndarray:
    """Of the spots across a street, those on its pavements, if it has any."""
    if not level.ground or not len(points):
        return points
    patches = level.patches_at(points)
    cost = patches["weight"] + patches["road"]
    return points[cost <= 1.1 * np.sort(cost)[min(_PAVEMENT_SPOTS, len(cost) // 2)]]


def filling(polygon: shapely.Geometry, space: Walkable) -> np.ndarray:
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


def spots_along(line: shapely.Geometry, space: Walkable, reach: float = REACH) -> np.ndarray:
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
    ways = shapely.shortest_line(marks, room)
    off = shapely.length(ways)
    stepping = np.flatnonzero((off > 0) & (off < reach + 1))
    off[stepping[space.walled_off(ways[stepping])]] = np.inf
    # Marks that are much further off than the best lie behind a wall, or beside the opening.
    near = (off <= reach + CLEARANCE + 0.05) & (off <= max(off.min(), CLEARANCE) + 0.05)
    if (off == 0).any():
        near &= (off == 0) | shapely.dwithin(marks, shapely.boundary(space.outline), 0.05)
    return shapely.get_coordinates(ways[near])[1::2]
