"""From the layers that are drawn on one level to its walkable space."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..computing.polygons import polygons_of
from ..errors import InputError
from ..feedback import Feedback
from ..inputs.features import widths_of
from ..inputs.fields import WIDTH
from ..inputs.layers import LINES, Layer
from ..messages import Caution, Note, Phrase
from .ground import Ground, read_ground
from .hours import closed_in
from .level import Level, origin_of
from .paving import Patch, Zone
from .surfaces import CLOSED, OPEN, PASSAGE
from .terrain import slow_zones, stairs
from .walkable import WALL_THICKNESS, Walkable, blocked_by, walkable_space

_CROSSING_WIDTH = 4.0
_INTO_THE_JAMBS = 0.3


class Drawn(NamedTuple):
    """The checked layers of a site, or of one of its levels."""

    obstacles: Layer | None
    furniture: Layer | None
    ground: Layer | None
    carriageways: Layer | None
    crossings: Layer | None
    slow_zones: Layer | None
    stairs: Layer | None
    doors: Layer | None


class Outline(NamedTuple):
    """``label`` names it in a message."""

    shape: shapely.Geometry
    holes: shapely.Geometry
    label: Phrase


def ground_of(
    layers: Sequence[Layer | None],
    outline: shapely.Geometry,
    weights: Mapping[str, float],
    feedback: Feedback,
) -> Ground | None:
    """The first layer is the ground itself, and each of the others covers those before it."""
    ground = None if layers[0] is None else read_ground(layers[0], outline, weights, feedback)
    for new in layers[1:]:
        if new is not None and shapely.intersects(new.shapes, outline).any():
            top = read_ground(new, outline, weights, feedback)
            ground = ground.covered_by(top) if ground else top
    return ground


def lay_out(
    drawn: Drawn,
    outline: Outline,
    ground: Ground | None,
    *,
    weights: Mapping[str, float],
    clearance: float,
    feedback: Feedback,
) -> Level:
    """The outline, less the obstacles and the ground that no one can walk on."""
    passages = polygons_of(ground.shapes_of(PASSAGE)) if ground else None
    built = _blocks(drawn.obstacles, outline.shape, passages, feedback)
    built = built.union(_blocks(drawn.furniture, outline.shape, None, feedback))
    built = built if outline.holes.is_empty else built.union(outline.holes)
    if drawn.doors is not None:
        built = built.union(polygons_of(leaves_of(drawn.doors.shapes[closed_in(drawn.doors)])))
    closed = [built, _closed_roads(drawn, feedback), *(ground.shapes_of(*CLOSED) if ground else ())]
    space = walkable_space(outline.shape, polygons_of(np.array(closed)), outline.label, clearance)
    plain = Patch(weight=weights[OPEN] if drawn.ground else 1.0)
    return Level(space, origin_of(space.shape), built, ground, plain, _slow(drawn, space, feedback))


def leaves_of(doors: np.ndarray) -> np.ndarray:
    """What each door fills when it is shut. Its line may end a little short of the jambs."""
    leaves = np.full(len(doors), shapely.Polygon(), object)
    for row in np.flatnonzero(shapely.length(doors) > 0):
        points = shapely.get_coordinates(shapely.remove_repeated_points(doors[row]))
        outwards = points[[0, -1]] - points[[1, -2]]
        points[[0, -1]] += _INTO_THE_JAMBS * outwards / np.hypot(*outwards.T)[:, None]
        leaves[row] = shapely.LineString(points).buffer(WALL_THICKNESS / 2, cap_style="flat")
    return leaves


def _blocks(
    layer: Layer | None,
    outline: shapely.Geometry,
    passages: shapely.Geometry | None,
    feedback: Feedback,
) -> shapely.Geometry:
    if layer is not None and not shapely.intersects(layer.shapes, outline).any():
        feedback.warn(
            Caution(
                "{layer} has no features in the area. If you expect some, check its CRS.",
                layer=layer.label,
            )
        )
    return blocked_by(layer, outline, passages)


def _slow(drawn: Drawn, space: Walkable, feedback: Feedback) -> list[Zone]:
    zones: list[Zone] = []
    for layer, read in ((drawn.slow_zones, slow_zones), (drawn.stairs, stairs)):
        if layer is not None:
            zones += read(layer)
            outside = layer.present[~shapely.intersects(layer.shapes[layer.present], space.shape)]
            if len(outside):
                feedback.warn(
                    Caution(
                        "{layer} has features that are off the walkable space: {features}.",
                        layer=layer.label,
                        features=layer.features(outside),
                    )
                )
    return zones


def _closed_roads(drawn: Drawn, feedback: Feedback) -> shapely.Geometry:
    roads, zebras = drawn.carriageways, drawn.crossings
    if zebras is not None and roads is None:
        raise InputError(
            "{layer} is given without carriageways to cross. Add the carriageways layer.",
            layer=zebras.label,
        )
    closed = shapely.Polygon() if roads is None else polygons_of(roads.shapes)
    if zebras is None:
        return closed
    shapes, drawn_as_line = zebras.shapes.copy(), shapely.get_dimensions(zebras.shapes) == LINES
    width = np.nan_to_num(widths_of(zebras), nan=_CROSSING_WIDTH)
    if drawn_as_line.any():
        feedback.info(
            Note(
                "{layer}: lines are as wide as their '{width}', or {crossing_width:g} m.",
                layer=zebras.label,
                width=WIDTH,
                crossing_width=_CROSSING_WIDTH,
            )
        )
    shapes[drawn_as_line] = shapely.buffer(
        shapes[drawn_as_line], width[drawn_as_line] / 2, cap_style="square"
    )
    return closed.difference(polygons_of(shapes))
