"""How each person gets out: when they start, and which exit they make for."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..stepping import walkers as choices
from ..stepping.crowd import Crowd
from ..stepping.walkers import LEAVE, PASS, TICK
from .wayfinding import Search

METHODS = ("quickest", "shortest", "wayfinding")
QUICKEST, SHORTEST, WAYFINDING = range(3)


class Escape:
    """The exits are the floor's first goals.

    By group: ``methods``; ``assigned``, an exit or -1; and ``routes``, goals to pass on the way.
    """

    def __init__(
        self,
        crowd: Crowd,
        points: np.ndarray,
        *,
        methods: np.ndarray,
        assigned: np.ndarray,
        routes: Sequence[Sequence[int]],
        search: Search | None,
    ) -> None:
        people = crowd.people
        self._routes, self._search = routes, search
        self._assigned = assigned[people["group"]]
        own = methods[people["group"]]
        self._method = np.where((self._assigned >= 0) & (own == WAYFINDING), QUICKEST, own)
        # Those who search know of no other door to turn to, but they keep to the paths.
        unaware = (self._method == WAYFINDING) & crowd.floor.level.paving.even
        self._choice = np.where(
            (self._method == SHORTEST) | unaware, choices.SHORTEST, choices.QUICKEST
        )
        self._last_start = people["t_due"].max()
        self._leaving = np.zeros(len(people), bool)
        self._searching = np.zeros(len(people), bool)
        exits = (
            crowd.floor.spots.xy[crowd.floor.spots.of(goal)] for goal in range(crowd.floor.exits)
        )
        self._boxes = [(spots.min(axis=0), spots.max(axis=0)) for spots in exits]
        crowd.place(points)

    def busy_until(self) -> float:
        return self._last_start

    def exits(self, crowd: Crowd) -> np.ndarray:
        """The exit that each person took or was making for, or -1."""
        return np.where(self._leaving, crowd.floor.spots.goal_of_target[crowd.people["target"]], -1)

    def act(self, crowd: Crowd) -> None:
        people, person = crowd.people, crowd.walkers["person"]
        if crowd.time <= self._last_start + TICK:
            due = np.isnan(people["t_start"][person]) & (
                people["t_due"][person] <= crowd.time + 1e-9
            )
            people["t_start"][person[due]] = crowd.time
            self._go_on(crowd, np.flatnonzero(due))
        reached = crowd.reached()
        reached = reached[
            (crowd.walkers["on_arrival"][reached] == PASS) & ~self._searching[person[reached]]
        ]
        people["leg"][person[reached]] += 1
        self._go_on(crowd, reached)
        if round(crowd.time / TICK) % 5 == 0:
            self._look_round(crowd, np.flatnonzero(self._searching[person]))

    def _go_on(self, crowd: Crowd, which: np.ndarray) -> None:
        """Send walkers to the next target of their route, or else out."""
        if not len(which):
            return
        person = crowd.walkers["person"][which]
        stages = crowd.people[person][["group", "leg"]].tolist()
        target = np.array([[*self._routes[group], -1][leg] for group, leg in stages])
        for goal in np.unique(target[target >= 0]).tolist():
            self._send(crowd, which[target == goal], goal, PASS)
        lost = (target < 0) & (self._method[person] == WAYFINDING)
        self._searching[person[lost]] = True
        self._leave(
            crowd, which[(target < 0) & ~lost], self._assigned[person[(target < 0) & ~lost]]
        )

    def _leave(self, crowd: Crowd, which: np.ndarray, exits: np.ndarray) -> None:
        """A negative exit stands for the nearest."""
        exits = exits.copy()
        shortest = self._choice[crowd.walkers["person"][which]] == choices.SHORTEST
        for plain in (True, False):
            own = (exits < 0) & (shortest == plain)
            exits[own] = self._nearest(crowd, crowd.positions(which[own]), plain)
        for goal in np.unique(exits).tolist():
            self._send(crowd, which[exits == goal], goal, LEAVE)
        person = crowd.walkers["person"][which]
        self._leaving[person] = True
        free = (self._method[person] == QUICKEST) & (self._assigned[person] < 0)
        crowd.walkers["choice"][which[free]] = choices.ANY_EXIT

    def _look_round(self, crowd: Crowd, which: np.ndarray) -> None:
        if self._search is not None and len(which):
            seen = self._search.look(crowd, which)
            self._searching[crowd.walkers["person"][which[seen != -1]]] = False
            self._leave(crowd, which[seen != -1], seen[seen != -1])

    def _nearest(self, crowd: Crowd, points: np.ndarray, shortest: bool) -> np.ndarray:
        """No walk to an exit is shorter than the straight line to the box round it."""
        if not len(points):
            return np.zeros(0, int)
        nearest, crow = np.zeros(len(points), int), np.full(len(points), np.inf)
        for goal in range(len(self._boxes)):
            own = self._at_least(points, goal)
            nearest[own < crow], crow = goal, np.minimum(own, crow)
        least, guess = np.full(len(points), np.inf), nearest.copy()
        for guessed in (True, False):
            for goal in range(len(self._boxes)):
                who = np.flatnonzero(
                    ((guess == goal) == guessed) & (self._at_least(points, goal) <= least)
                )
                metres = crowd.floor.walk_to(points[who], goal, shortest=shortest)[0]
                nearer = metres < least[who]
                nearest[who[nearer]], least[who[nearer]] = goal, metres[nearer]
        return nearest

    def _at_least(self, points: np.ndarray, goal: int) -> np.ndarray:
        low, high = self._boxes[goal]
        return np.hypot(*(points - points.clip(low, high)).T)

    def _send(self, crowd: Crowd, which: np.ndarray, goal: int, on_arrival: int) -> None:
        points, choice = crowd.positions(which), self._choice[crowd.walkers["person"][which]]
        for own in np.unique(choice).tolist():
            ends = crowd.floor.walk_to(
                points[choice == own], goal, shortest=own == choices.SHORTEST
            )[1]
            crowd.send(which[choice == own], ends, on_arrival, choice=own)
        if len(which) > 1 and not crowd.walkers["walked"][which].any():
            # Those who set out together take the lanes that they stand in.
            dx, dy = crowd.floor.heading_to(points[len(points) // 2], goal)
            rank = np.argsort(np.argsort(points @ np.array([-dy, dx])))
            crowd.walkers["lane"][which] = (rank + 0.5) / len(which)
