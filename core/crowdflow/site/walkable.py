"""The walkable space: a study area less its obstacles."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..computing.polygons import less, polygons_of
from ..errors import NoOneWalksError
from ..inputs.layers import LINES, Layer
from ..messages import Phrase

CLEARANCE = 0.2
"""No one's centre comes nearer to a wall than this, so a gap must be wider than twice as much."""

WALL_THICKNESS = 0.1
"""Of obstacles that are drawn as lines."""

_ON_A_WALL = 0.06
_SLIVER = 0.02
_COLUMN, _SHAFT = 4.0, 10.0  # m² that are solid inside walls drawn as any lines, or as one ring
_KIOSK = 20.0  # m²; an obstacle up to this size that lies mostly in a passage stands in it


@dataclass(frozen=True)
class Walkable:
    outline: shapely.Geometry
    shape: shapely.Geometry
    clearance: float = CLEARANCE  # less for bodies that can be squeezed against a wall

    @cached_property
    def _passable(self) -> shapely.Geometry:
        inner = shapely.buffer(self.shape, -CLEARANCE, join_style="mitre", mitre_limit=1.0)
        parts = shapely.get_parts(shapely.simplify(inner, 0.01))
        return shapely.multipolygons(parts[shapely.area(parts) > 1e-3])

    @cached_property
    def core(self) -> shapely.Geometry:
        """Where a person's centre can be."""
        core = self._passable
        if self.clearance < CLEARANCE:
            core = shapely.buffer(
                core, CLEARANCE - self.clearance, join_style="mitre", mitre_limit=2
            )
            core = core.intersection(shapely.buffer(self.shape, -self.clearance / 2, quad_segs=1))
        shapely.prepare(core)
        return core

    @cached_property
    def standing_room(self) -> shapely.Geometry:
        """Where people are put: even a point on its edge is safely inside the core."""
        return shapely.buffer(self._passable, -0.002, join_style="mitre")

    @cached_property
    def _parts(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.get_parts(self.core))

    @cached_property
    def _closed(self) -> shapely.Geometry:
        closed = polygons_of(np.array([self.outline.envelope.buffer(5).difference(self.shape)]))
        shapely.prepare(closed)
        return closed

    @cached_property
    def built(self) -> shapely.Geometry:
        """What is not walkable inside the outline."""
        built = less(self.outline, self.shape)[0]
        shapely.prepare(built)
        return built

    def walled_off(self, ways: np.ndarray) -> np.ndarray:
        """Whether each short line meets a wall, other than one in or on which it begins."""
        met = np.flatnonzero(shapely.intersects(self.built, ways))
        walls, owner = shapely.get_parts(
            shapely.intersection(ways[met], self.built), return_index=True
        )
        beyond = shapely.distance(walls, shapely.get_point(ways[met], 0)[owner]) > _ON_A_WALL
        return np.isin(np.arange(len(ways)), met[owner[beyond & (shapely.length(walls) > 1e-3)]])

    def in_sight(self, ways: np.ndarray) -> np.ndarray:
        """Whether each line stays clear of the obstacles, and of what lies outside the area."""
        return ~shapely.crosses(self._closed, ways)

    def part(self, number: int) -> shapely.Geometry:
        return self._parts.geometries[number]

    def part_at(self, points: np.ndarray) -> np.ndarray:
        """Number the connected part of the core that is nearest to each point."""
        if len(self._parts) == 1:
            return np.zeros(len(points), np.int64)
        return self._parts.query_nearest(shapely.points(points), all_matches=False)[1]


def blocked_by(
    obstacles: Layer | None, outline: shapely.Geometry, passages: shapely.Geometry | None = None
) -> shapely.Geometry:
    """What the obstacles cover. Passages lead through polygons, unless these stand in them."""
    if obstacles is None:
        return shapely.Polygon()
    near = obstacles.shapes[shapely.intersects(obstacles.shapes, outline)]
    walls = shapely.get_dimensions(near) == LINES
    lines, near = near[walls], near[~walls]
    if passages is not None:
        met = np.flatnonzero(shapely.intersects(near, passages))
        rest = less(near[met], passages)
        opened = (shapely.area(rest) > shapely.area(near[met]) / 2) | (
            shapely.area(near[met]) > _KIOSK
        )
        near[met[opened]] = rest[opened]
    return polygons_of(np.concatenate([near, _as_walls(lines, outline.area)]))


def _as_walls(lines: np.ndarray, floor_area: float) -> np.ndarray:
    """Walls of some thickness, and the columns and shafts whose outlines they are."""
    if not len(lines):
        return lines
    joined = shapely.get_parts(shapely.line_merge(shapely.union_all(lines)))
    faces = shapely.get_parts(shapely.polygonize(joined))
    alone = shapely.get_parts(shapely.polygonize(joined[shapely.is_closed(joined)]))
    solid = [
        shapes[shapely.area(shapes) <= min(most, floor_area / 4)]
        for shapes, most in ((faces, _COLUMN), (alone, _SHAFT))
    ]
    walls = shapely.buffer(joined, WALL_THICKNESS / 2, cap_style="flat", quad_segs=1)
    return np.concatenate([walls, *solid])


def outline_of(shapes: np.ndarray) -> tuple[shapely.Geometry, shapely.Geometry]:
    """An area's polygons as one, without slivers between them; and its holes, which are
    obstacles.
    """
    whole = polygons_of(shapes)
    if shapely.get_num_geometries(shapes).sum() > 1:
        closed = whole.buffer(_SLIVER, join_style="mitre").buffer(-_SLIVER, join_style="mitre")
        whole = closed if closed.length < whole.length - 4 * CLEARANCE else whole
    parts = shapely.get_parts(whole)
    if not shapely.get_num_interior_rings(parts).any():
        return whole, shapely.Polygon()
    filled = polygons_of(shapely.polygons(shapely.get_exterior_ring(parts)))
    return filled, less(filled, whole)[0]


def walkable_space(
    outline: shapely.Geometry, closed: shapely.Geometry, label: Phrase, clearance: float = CLEARANCE
) -> Walkable:
    """The outline less what is closed. ``label`` names the area in a message."""
    space = Walkable(outline, polygons_of(np.array([outline.difference(closed)])), clearance)
    if space.core.is_empty:
        raise NoOneWalksError(
            "{layer} has no walkable space wider than {metres:g} m. Check that its CRS is right, "
            "and that it is not covered by obstacles, water, rails or barriers.",
            layer=label,
            metres=2 * CLEARANCE,
        )
    return space
