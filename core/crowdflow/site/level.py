"""One level of a site, with what the simulation derives from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from ..errors import InputError
from ..messages import NOTHING, Phrase
from .corners import find_corners, sight_lines
from .ground import Ground
from .openings import Openings, find_openings
from .paving import LEVEL_GROUND, Patch, Paving, Slopes, Zone, lay_paving, patch_numbers
from .terrain import surface_zones
from .walkable import Walkable
from .walls import Walls, build_walls

_WIDEST = 20_000.0


@dataclass(frozen=True)
class Level:
    """What kernels read of it is relative to ``origin``, so that it is small."""

    space: Walkable
    origin: np.ndarray
    built: shapely.Geometry  # what the obstacles cover
    ground: Ground | None = None
    plain: Patch = field(default_factory=Patch)
    slow: Sequence[Zone] = ()
    slopes: Slopes = LEVEL_GROUND

    @cached_property
    def walls(self) -> Walls:
        return build_walls(self.space.core, self.origin, self.space.clearance)

    @cached_property
    def corners(self) -> np.ndarray:
        return find_corners(self.walls)

    @cached_property
    def sight_lines(self) -> np.ndarray:
        return sight_lines(self.walls, self.corners)

    @cached_property
    def paving(self) -> Paving:
        surfaces = [] if self.ground is None else surface_zones(self.ground)
        return lay_paving(
            self.space.shape,
            self.origin,
            plain=self.plain,
            surfaces=surfaces,
            slow=self.slow,
            slopes=self.slopes,
        )

    @cached_property
    def openings(self) -> Openings:
        slow = shapely.intersection([shape for shape, _ in self.slow], self.space.standing_room)
        points = shapely.get_coordinates(shapely.point_on_surface(slow)) - self.origin
        return find_openings(self.walls, self.corners, self.paving, points)

    def patches_at(self, points: np.ndarray) -> np.ndarray:
        return self.paving.patches[patch_numbers(self.paving, points - self.origin)]

    def ground_in_the_way(
        self, one: shapely.Geometry, other: shapely.Geometry | None = None
    ) -> Phrase:
        """A sentence that names the closed ground on a shape, or between two; or nothing."""
        names = self.ground.in_the_way(one, other) if self.ground else NOTHING
        return names and Phrase(
            " {names}. If people can pass there, draw a passage across it.", names=names
        )


def origin_of(shape: shapely.Geometry) -> np.ndarray:
    west, south, east, north = shape.bounds
    if max(east - west, north - south) > _WIDEST:
        raise InputError(
            "The area is {metres:,.0f} m across, and the limit is {widest:,.0f} m. Draw a smaller "
            "area, or check its CRS.",
            metres=max(east - west, north - south),
            widest=_WIDEST,
        )
    return np.round([west, south]) - 2
