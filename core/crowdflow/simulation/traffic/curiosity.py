"""The curiosity model of Berghauser Pont et al. (2023): attractors in view draw people aside."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...computing.compiled import hot
from ...computing.repeated import Repeated
from ...site.walls import Walls, sees
from ..routing.spots import Spots
from ..stepping.crowd import Crowd
from ..stepping.walkers import STAND
from .journeys import Journeys
from .waiting import Stays, Wait

_COS_HALF_VIEW = 0.5
_SIGHTS = 12


class Temperament(NamedTuple):
    probability: float
    cool_down: float
    view_distance: float


class Curiosity:
    """A party's leader decides once at each sighting, and is then unreceptive for the cool-down.

    No one visits the same attractor twice.
    """

    def __init__(
        self,
        crowd: Crowd,
        journeys: Journeys,
        attractors: Mapping[int, Wait],
        temperament: Temperament,
        random: np.random.Generator,
    ) -> None:
        self._journeys, self._temperament, self._random = journeys, temperament, random
        own = [crowd.floor.spots.of(goal) for goal in attractors]
        self._sights = np.array([s[np.linspace(0, len(s) - 1, _SIGHTS).astype(int)] for s in own])
        self._attractors, self._stays = list(attractors.items()), Stays(crowd.people, random)
        leads = crowd.people["party"] == np.arange(len(crowd.people))
        self._receptive_at = np.where(leads, 0.0, np.inf)
        self.visited = np.zeros((len(crowd.people), len(attractors)), bool)
        self._look = Repeated(_look)

    def busy_until(self) -> float:
        return self._stays.busy_until()

    def act(self, crowd: Crowd) -> None:
        walkers, mood, receptive_at = crowd.walkers, self._temperament, self._receptive_at
        person, done = walkers["person"], self._stays.over(crowd)
        if len(done):
            rested = crowd.time + mood.cool_down
            receptive_at[person[done]] = np.maximum(receptive_at[person[done]], rested)
            self._journeys.resume(crowd, done)

        walking = ~self._stays.staying[person] & (walkers["on_arrival"] != STAND)
        (looking,) = ((receptive_at[person] <= crowd.time) & walking).nonzero()
        seen, walls, spots = np.empty(len(looking), np.int64), crowd.floor.walls, crowd.floor.spots
        self._look(walls, spots, walkers, looking, self._sights, self.visited, mood, seen)
        looking, seen = looking[seen >= 0], seen[seen >= 0]
        if not len(looking):
            return
        receptive_at[person[looking]] = crowd.time + mood.cool_down
        drawn = self._random.random(len(looking)) < mood.probability
        for leader, attractor in zip(person[looking[drawn]], seen[drawn]):
            for index in np.flatnonzero((crowd.people["party"][person] == leader) & walking):
                self._stays.begin(crowd, int(index), *self._attractors[attractor])
                self.visited[person[index], attractor] = True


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
