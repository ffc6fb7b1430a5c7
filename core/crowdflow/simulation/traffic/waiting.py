"""Waiting on the way: at a stop until the next departure, or on a bench for a while."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...inputs.features import optional_numbers
from ...inputs.layers import Layer
from ...io.values import SECONDS
from ..stepping.crowd import Crowd
from ..stepping.walkers import STAND
from .journeys import Journeys

_CROWDED_OUT = 5.0
"""Someone held up for this many seconds close to their place waits where they are."""

_BESIDE = 1.2  # m from the leader's place


class Wait(NamedTuple):
    """People stay for ``dwell`` seconds, and then until the next multiple of ``headway``."""

    dwell: float
    headway: float = 0.0

    def end(self, time: float) -> float:
        ready = time + self.dwell
        return np.ceil(ready / self.headway) * self.headway if self.headway else ready


def seconds_of(layer: Layer, name: str, blank: float) -> np.ndarray:
    return np.nan_to_num(optional_numbers(layer, name, 0, np.inf, SECONDS), nan=blank)


class Stays:
    """People who stand at a place. Their party's time begins when the first is there."""

    def __init__(self, people: np.ndarray, generator: np.random.Generator) -> None:
        self._people, self._generator = people, generator
        self.staying = np.zeros(len(people), bool)
        self._ends = np.zeros(len(people))  # by leader; infinite while on the way there
        self._waits: dict[int, tuple[Wait, int]] = {}  # by leader: the wait, and the spot

    def busy_until(self) -> float:
        return self._ends[np.isfinite(self._ends)].max(initial=0.0)

    def begin(self, crowd: Crowd, index: int, goal: int, wait: Wait) -> None:
        """Send a walker to a spot of the goal, beside any companion who is going there."""
        person, spots = crowd.walkers["person"][index], crowd.floor.spots
        party = int(self._people["party"][person])
        own = crowd.floor.spots_within_reach(goal, self._people["part"][person])
        if self._ends[party] > crowd.time and self._waits[party][1] in own:
            own = own[np.hypot(*(spots.xy[own] - spots.xy[self._waits[party][1]]).T) < _BESIDE]
            spot = self._generator.choice(own)
        else:
            spot = self._generator.choice(own)
            self._ends[party], self._waits[party] = np.inf, (wait, spot)
        self.staying[person] = True
        crowd.send(np.array([index]), np.array([spot]), STAND)

    def over(self, crowd: Crowd) -> np.ndarray:
        """The walkers whose stay ends now."""
        (which,) = self.staying[crowd.walkers["person"]].nonzero()
        if not len(which):
            return which
        walkers = crowd.walkers.take(which)
        party = self._people["party"][walkers["person"]]
        held_up = (walkers["stalled"] > _CROWDED_OUT) & (walkers["remaining"] < 5)
        there = np.isinf(self._ends[party]) & ((walkers["remaining"] < 0.5) | held_up)
        there &= walkers["away"] == 0
        for leader in set(party[there].tolist()):
            self._ends[leader] = self._waits[leader][0].end(crowd.time)
        done = self._ends[party] <= crowd.time
        self.staying[walkers["person"][done]] = False
        return which[done]


class Waiting:
    """Journeys that stop at the targets in ``waits``."""

    def __init__(
        self,
        crowd: Crowd,
        legs: Sequence[Sequence[int]],
        waits: Mapping[int, Wait],
        generator: np.random.Generator,
    ) -> None:
        self.journeys = Journeys(crowd.floor, crowd.people, legs, self._divert)
        self._waits, self._stays = waits, Stays(crowd.people, generator)
        self._bound_for: dict[int, int] = {}

    def busy_until(self) -> float:
        return max(self._stays.busy_until(), self.journeys.busy_until())

    def act(self, crowd: Crowd) -> None:
        done = self._stays.over(crowd)
        if len(done):
            self.journeys.go_on(crowd, done)
        self.journeys.act(crowd)
        if self._bound_for:
            for index in np.flatnonzero(np.isin(crowd.walkers["person"], list(self._bound_for))):
                goal = self._bound_for.pop(crowd.walkers["person"][index])
                self._stays.begin(crowd, int(index), goal, self._waits[goal])

    def _divert(self, person: int, goal: int) -> bool:
        if goal in self._waits:
            self._bound_for[person] = goal
        return goal in self._waits
