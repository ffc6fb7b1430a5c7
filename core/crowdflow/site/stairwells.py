"""The room that the flights take on a floor, and the mouths by which they are entered.

Each level holds the nearer half of a flight. Its first steps are a walled slot in the floor, where
people merge as in any doorway; the rest cannot be walked through.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely.ops import substring

from ..computing.polygons import less, polygons_of, shared
from ..errors import InputError
from ..feedback import Feedback
from ..inputs.layers import Layer
from ..messages import Note, Phrase
from .connectors import ESCALATOR, FROM_LEVEL, TO_LEVEL, Connector
from .doorways import REACH
from .walkable import CLEARANCE, Walkable

_DEEPEST, _SHALLOWEST = 2.0, 1.0  # m of a slot
_RAIL, _LANDING = 0.02, 1.0
_PASSABLE = 2 * CLEARANCE + 0.1


@dataclass(frozen=True)
class Mouth:
    """One end of a flight. The slot begins ``start`` metres from ``point``, along ``inward``."""

    connector: Connector
    side: int  # 0 at the line's start, and 1 at its end
    point: np.ndarray
    inward: np.ndarray
    start: float
    depth: float

    @property
    def level(self) -> int:
        return self.connector.levels[self.side]

    @property
    def slot(self) -> shapely.Geometry:
        return self.strip(self.start, self.start + self.depth)

    @property
    def half(self) -> shapely.Geometry:
        """The ground plan of the half of the flight that is on this level."""
        line = self.connector.shape
        near = substring(line, self.side, 0.5, normalized=True)
        plan = near.buffer(self.connector.clear_width / 2, cap_style="flat", join_style="mitre")
        return polygons_of(np.array([plan, self.slot]))

    def at(self, along: float, across: np.ndarray | float) -> np.ndarray:
        """``across`` is to the left of someone who goes in."""
        left = np.array([-self.inward[1], self.inward[0]])
        return self.point + along * self.inward + np.multiply.outer(across, left)

    def strip(self, near: float, far: float, wider: float = 0.0) -> shapely.Geometry:
        sides = np.array([-1, 1]) * (self.connector.clear_width / 2 + wider)
        return shapely.Polygon([*self.at(near, sides), *self.at(far, sides[::-1])])


def mouths_of(connector: Connector) -> list[Mouth]:
    line = connector.shape
    depth = float(np.clip(min(line.length, connector.length) / 2 - 0.1, _SHALLOWEST, _DEEPEST))
    depth = _SHALLOWEST if connector.kind == ESCALATOR else depth
    mouths = []
    for side, way in enumerate((line, line.reverse())):
        point, inner = shapely.get_coordinates(way.interpolate([0, min(depth, line.length / 2)]))
        inward = (inner - point) / np.hypot(*(inner - point))
        mouths.append(Mouth(connector, side, point, inward, 0.0, depth))
    return mouths


def cut_into(
    space: Walkable,
    obstacles: shapely.Geometry,
    mouths: Sequence[Mouth],
    layer: Layer,
    feedback: Feedback,
) -> tuple[Walkable, list[Mouth]]:
    """The floor with its flights, and their mouths. An end that no one can reach is refused."""
    mouths = [_facing_the_floor(mouth, space.shape, obstacles, layer, feedback) for mouth in mouths]
    slots = np.array([mouth.slot for mouth in mouths])
    ways_in = np.array([_way_in(mouth, obstacles) for mouth in mouths])
    landings = polygons_of(
        np.array([mouth.strip(mouth.start - _LANDING, mouth.start) for mouth in mouths])
    )
    solid = polygons_of(shapely.buffer([m.half for m in mouths], _RAIL, join_style="mitre"))
    floor = less(space.shape, less(solid, shapely.buffer(landings, _RAIL, join_style="mitre")))
    floor = polygons_of(np.concatenate([floor, slots, ways_in]))
    # Flights that lie side by side keep a rail between them, unless they overlap.
    strips = [m.strip(m.start, m.start + m.depth + _RAIL, _RAIL) for m in mouths]
    rails = less(strips, shapely.buffer(slots, 1e-4, join_style="mitre"))
    inside = polygons_of(shapely.buffer(slots, -0.15, join_style="mitre"))
    rails = less(polygons_of(rails), shapely.buffer(inside, 0.11, join_style="mitre"))
    floor = less(floor, rails)[0]
    outline = polygons_of(np.concatenate([[space.outline], slots, ways_in]))
    cut = Walkable(outline, floor, space.clearance)

    for mouth in mouths:
        inner = shapely.Point(mouth.at(mouth.start + mouth.depth / 2, 0.0))
        part = cut.part(cut.part_at(shapely.get_coordinates(inner))[0])
        if not part.intersects(inner) or mouth.strip(mouth.start - 0.1, 1e3).contains(part):
            raise _refusal(mouth, layer, Phrase("is blocked by a wall or by another connector"))
    return cut, mouths


def _way_in(mouth: Mouth, obstacles: shapely.Geometry) -> shapely.Geometry:
    """An end may be drawn a little short of the floor's edge."""
    if mouth.start:
        return mouth.strip(0, mouth.start + 1e-3)
    return polygons_of(
        np.array([less(mouth.strip(-REACH, 0), obstacles)[0], mouth.strip(-1e-3, 0.1)])
    )


def _facing_the_floor(
    mouth: Mouth,
    floor: shapely.Geometry,
    obstacles: shapely.Geometry,
    layer: Layer,
    feedback: Feedback,
) -> Mouth:
    """An end that faces a wall or the floor's edge gets a landing, which is entered sideways."""
    before = mouth.strip(-REACH - _PASSABLE, 0.0)
    near = shared(floor, before)[0]
    open_way = polygons_of(np.array([near, _way_in(mouth, obstacles), mouth.slot]))
    room = shapely.get_parts(open_way.buffer(-CLEARANCE, join_style="mitre"))
    if (shapely.intersects(room, mouth.slot) & shapely.intersects(room, near)).any():
        return mouth
    landing = min(max(mouth.connector.clear_width, _LANDING), 2.0)
    beside = less(shared(floor, mouth.strip(0, landing, _PASSABLE)), mouth.strip(-1, 3))[0]
    if beside.buffer(-CLEARANCE).is_empty or not floor.dwithin(shapely.Point(mouth.point), REACH):
        raise _refusal(mouth, layer, Phrase("is on no floor, or behind a wall"))
    feedback.info(
        Note(
            "{layer}: the end of {title} on level {level} has no floor in front of it. Its first "
            "{landing:g} m are therefore used as a landing, which people enter from the side.",
            layer=layer.label,
            title=mouth.connector.title,
            level=mouth.level,
            landing=landing,
        )
    )
    return replace(mouth, start=landing)


def _refusal(mouth: Mouth, layer: Layer, cause: Phrase) -> InputError:
    connector = mouth.connector
    return InputError(
        "{layer}: the end of {title} ({features}) on level {level}, at ({x:.1f}, {y:.1f}), "
        "{cause}. Draw the line from its end on '{from_level}' to its end on '{to_level}', with "
        "free floor in front of each end.",
        layer=layer.label,
        title=connector.title,
        features=layer.features([connector.row]),
        level=mouth.level,
        x=mouth.point[0],
        y=mouth.point[1],
        cause=cause,
        from_level=FROM_LEVEL,
        to_level=TO_LEVEL,
    )
