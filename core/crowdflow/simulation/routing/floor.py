"""Everything fixed that a run needs, built once and shared by its replications."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...site.site import Level
from ...site.walls import Walls
from ..stepping.walkers import WALKER
from .routes import Routes, build_routes, first_heading, probe
from .spots import Spots, gather_spots


@dataclass(frozen=True)
class Floor:
    """Positions are relative to ``origin``, so that they are small and positive."""

    level: Level
    origin: np.ndarray
    walls: Walls
    spots: Spots
    routes: Routes
    _across: dict = field(default_factory=dict)

    def parts(self, goal: int) -> set[int]:
        """The connected parts of the floor from which a goal can be reached."""
        return set(self.spots.part[self.spots.of(goal)].tolist())

    def walk_to(self, points: np.ndarray, goal: int) -> tuple[np.ndarray, np.ndarray]:
        """From each point, the shortest walk's length (infinite if none), and its last spot."""
        return probe(self.walls, self.routes, self.spots, points, goal)

    def heading_to(self, point: np.ndarray, goal: int) -> tuple[float, float]:
        """The direction in which the shortest walk from a point sets out."""
        end = int(self.walk_to(point[None], goal)[1][0])
        return first_heading(self.walls, self.routes, self.spots, point, end, np.zeros(1, WALKER))

    def nearest_spot(self, goal: int, point: np.ndarray) -> int:
        own = self.spots.of(goal)
        return int(own[np.hypot(*(self.spots.xy[own] - point).T).argmin()])

    def across(self, goal: int, other: int, part: int, *, leaving: bool) -> np.ndarray:
        """A goal's spots from right to left, for one who leaves for or comes from ``other``."""
        if (goal, other, part) not in self._across:
            own, theirs = (s[self.spots.part[s] == part] for s in map(self.spots.of, (goal, other)))
            middles = self.spots.xy[own[len(own) // 2]], theirs[len(theirs) // 2]
            dx, dy = first_heading(
                self.walls, self.routes, self.spots, *middles, np.zeros(1, WALKER)
            )
            leftwards = self.spots.xy[own] @ np.array([-dy, dx])
            self._across[goal, other, part] = own[np.argsort(leftwards, kind="stable")]
        return self._across[goal, other, part][:: 1 if leaving else -1]


def build_floor(level: Level, goals: Sequence[np.ndarray]) -> Floor:
    spots = gather_spots(goals, level.space, level.origin)
    routes = build_routes(level.walls, level.corners, spots)
    return Floor(level, level.origin, level.walls, spots, routes)
