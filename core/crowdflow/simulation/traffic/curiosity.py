"""The curiosity model of Berghauser Pont et al. (2023): attractors in view draw people aside."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...compiled import hot
from ...site.walls import Walls, sees
from ..routing.spots import Spots
from ..stepping.crowd import Crowd
from ..stepping.walkers import STAND
from .journeys import Journeys

_COS_HALF_VIEW = 0.5
_SIGHTS = 12
_CROWDED_OUT = 5.0
"""Someone held up for this many seconds close to an attractor looks at it from there."""


class Temperament(NamedTuple):
    probability: float
    cool_down: float
    dwell: float
    view_distance: float


class Curiosity:
    """A person decides once at each sighting, and is then unreceptive for the cool-down.

    No one visits the same attractor twice.
    """

    def __init__(
        self,
        crowd: Crowd,
        journeys: Journeys,
        attractors: Sequence[int],
        temperament: Temperament,
        random: np.random.Generator,
    ) -> None:
        self._journeys, self._temperament, self._random = journeys, temperament, random
        own = [crowd.floor.spots.of(goal) for goal in attractors]
        self._sights = np.array([s[np.linspace(0, len(s) - 1, _SIGHTS).astype(int)] for s in own])
        self._own = own
        self._receptive_at = np.zeros(len(crowd.people))
        self._leaves_at = np.full(len(crowd.people), np.nan)  # infinite while on the way there
        self.visited = np.zeros((len(crowd.people), len(attractors)), bool)

    def busy_until(self) -> float:
        return self._leaves_at[np.isfinite(self._leaves_at)].max(initial=0.0)

    def act(self, crowd: Crowd) -> None:
        walkers, mood = crowd.walkers, self._temperament
        person = walkers["person"]
        held_up = (walkers["stalled"] > _CROWDED_OUT) & (walkers["remaining"] < 5)
        there = np.isinf(self._leaves_at[person]) & ((walkers["remaining"] < 0.5) | held_up)
        self._leaves_at[person[there]] = crowd.time + mood.dwell
        done = np.flatnonzero(self._leaves_at[person] <= crowd.time)
        if len(done):
            self._leaves_at[person[done]] = np.nan
            self._receptive_at[person[done]] = crowd.time + mood.cool_down
            self._journeys.resume(crowd, done)

        free = (self._receptive_at[person] <= crowd.time) & (walkers["on_arrival"] != STAND)
        looking = np.flatnonzero(free)
        seen = np.empty(len(looking), np.int64)
        floor = crowd.floor
        _look(floor.walls, floor.spots, walkers, looking, self._sights, self.visited, mood, seen)
        looking, seen = looking[seen >= 0], seen[seen >= 0]
        self._receptive_at[person[looking]] = crowd.time + mood.cool_down
        drawn = self._random.random(len(looking)) < mood.probability
        for index, attractor in zip(looking[drawn], seen[drawn]):
            spots = self._own[attractor]
            spots = spots[floor.spots.part[spots] == crowd.people["part"][person[index]]]
            crowd.send(np.array([index]), self._random.choice(spots, 1), STAND)
            self.visited[person[index], attractor] = True
            self._leaves_at[person[index]] = np.inf


@hot
def _look(
    walls: Walls,
    spots: Spots,
    walkers: np.ndarray,
    looking: np.ndarray,
    sights: np.ndarray,
    visited: np.ndarray,
    mood: Temperament,
    seen: np.ndarray,
) -> None:
    """Find the nearest new attractor in each walker's field of view of 120°, or -1."""
    for place, index in enumerate(looking):
        me = walkers[index]
        seen[place], nearest = -1, mood.view_distance
        for attractor in range(len(sights)):
            for spot in sights[attractor]:
                dx, dy = spots.xy[spot, 0] - me["x"], spots.xy[spot, 1] - me["y"]
                distance = np.sqrt(dx * dx + dy * dy)
                if (
                    distance < nearest
                    and dx * me["ex"] + dy * me["ey"] > _COS_HALF_VIEW * distance
                    and not visited[me["person"], attractor]
                    and sees(walls, me["x"], me["y"], spots.xy[spot, 0], spots.xy[spot, 1])
                ):
                    seen[place], nearest = attractor, distance
