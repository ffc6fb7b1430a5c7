"""How each person gets out: when they start, and which exit they make for."""

from __future__ import annotations

from bisect import bisect, insort
from collections.abc import Iterator, Sequence

import numpy as np

from ..stepping.crowd import Crowd
from ..stepping.walkers import LEAVE, PASS, TICK
from .wayfinding import Search

METHODS = ("quickest", "shortest", "wayfinding")
QUICKEST, SHORTEST, WAYFINDING = range(3)

_RECONSIDER = 5.0  # s between one person's second thoughts, on average
_WORTH_IT = 0.85, 2.0  # another exit must take under this share of the time, less these seconds


class Escape:
    """The exits are the floor's first goals, and pass ``flows`` people a second.

    By group: ``methods``; ``assigned``, an exit or -1; and ``routes``, goals to pass on the way.
    """

    def __init__(
        self,
        crowd: Crowd,
        points: np.ndarray,
        flows: np.ndarray,
        methods: np.ndarray,
        assigned: np.ndarray,
        routes: Sequence[Sequence[int]],
        search: Search | None,
        random: np.random.Generator,
    ) -> None:
        people = crowd.people
        self._flows, self._routes, self._search, self._random = flows, routes, search, random
        self._assigned = assigned[people["group"]]
        self._method = np.where(self._assigned >= 0, SHORTEST, methods[people["group"]])
        self._last_start = people["t_due"].max()
        self.exit = np.full(len(people), -1)
        self._searching = np.zeros(len(people), bool)
        exits = (crowd.floor.spots.xy[crowd.floor.spots.of(goal)] for goal in range(len(flows)))
        self._boxes = [(spots.min(axis=0), spots.max(axis=0)) for spots in exits]
        crowd.place(points)

    def busy_until(self) -> float:
        return self._last_start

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
            self._reconsider(crowd)
            self._fan_out(crowd)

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
        exits[exits < 0] = self._nearest(crowd, which[exits < 0])
        self.exit[crowd.walkers["person"][which]] = exits
        for goal in np.unique(exits).tolist():
            self._send(crowd, which[exits == goal], goal, LEAVE)

    def _look_round(self, crowd: Crowd, which: np.ndarray) -> None:
        if self._search is not None and len(which):
            seen = self._search.look(crowd, which)
            self._searching[crowd.walkers["person"][which[seen != -1]]] = False
            self._leave(crowd, which[seen != -1], seen[seen != -1])

    def _reconsider(self, crowd: Crowd) -> None:
        """An exit takes the longer of the walk to it, and the wait for all who are nearer to it."""
        walkers = crowd.walkers
        heading = self.exit[walkers["person"]]
        free = (heading >= 0) & (self._method[walkers["person"]] == QUICKEST)
        which = np.flatnonzero(free & (self._random.random(len(walkers)) < 1 / _RECONSIDER))
        if len(self._flows) < 2 or not len(which):
            return
        queues = [
            np.sort(walkers["remaining"][heading == goal]).tolist()
            for goal in range(len(self._flows))
        ]

        def seconds(goal: int, metres: float, speed: float) -> float:
            return max(metres / speed, bisect(queues[goal], metres) / self._flows[goal])

        points, choice, speeds = (
            crowd.positions(which),
            heading[which],
            walkers["free_speed"][which],
        )
        own = self._walks_to(crowd, points, choice)
        as_long = speeds * list(map(seconds, choice, own, speeds))
        others: dict[int, dict[int, float]] = {}
        for goal, who, metres in self._walks_within(crowd, points, _WORTH_IT[0] * as_long):
            for place, walk in zip(who.tolist(), metres.tolist()):
                others.setdefault(place, {})[goal] = walk
        for place, walks in sorted(others.items()):
            now, speed = choice[place], speeds[place]
            time, best = min((seconds(goal, walk, speed), goal) for goal, walk in walks.items())
            if time < _WORTH_IT[0] * seconds(now, own[place], speed) - _WORTH_IT[1]:
                choice[place] = best
                # Those who decide later see this one change queues, so they do not all follow.
                queues[now].pop(min(bisect(queues[now], own[place]), len(queues[now]) - 1))
                insort(queues[best], walks[best])
        changed = choice != heading[which]
        self._leave(crowd, which[changed], choice[changed])

    def _fan_out(self, crowd: Crowd) -> None:
        """A crowd that rounds the last corner before a wide exit keeps its width."""
        walkers, floor = crowd.walkers, crowd.floor
        rounding = (
            (walkers["on_arrival"] == LEAVE)
            & (walkers["corner"] >= 0)
            & (np.abs(walkers["berth"]) > 1)
        )
        which = np.flatnonzero(rounding & (self._random.random(len(walkers)) < 1 / _RECONSIDER))
        for walker in (walkers[index] for index in which):
            end = -1 - floor.routes.onward[walker["target"], walker["corner"]]
            if end >= 0:
                corner = floor.routes.corners[walker["corner"]]
                dx, dy = floor.spots.xy[end] - (corner["x"], corner["y"])
                wanted = floor.spots.xy[end] + np.array([-dy, dx]) * walker["berth"] / np.hypot(
                    dx, dy
                )
                spot = floor.nearest_spot(self.exit[walker["person"]], wanted)
                walker["goal_x"], walker["goal_y"] = floor.spots.xy[spot]

    def _nearest(self, crowd: Crowd, which: np.ndarray) -> np.ndarray:
        points = crowd.positions(which)
        nearest, crow = np.zeros(len(which), int), np.full(len(which), np.inf)
        for goal in range(len(self._flows) * bool(len(which))):
            own = self._at_least(points, goal)
            nearest[own < crow], crow = goal, np.minimum(own, crow)
        least = self._walks_to(crowd, points, nearest)
        for goal, who, metres in self._walks_within(crowd, points, least):
            nearer = metres < least[who]
            nearest[who[nearer]], least[who[nearer]] = goal, metres[nearer]
        return nearest

    def _at_least(self, points: np.ndarray, goal: int) -> np.ndarray:
        """No walk to an exit is shorter than the straight line to the box round it."""
        low, high = self._boxes[goal]
        return np.hypot(*(points - points.clip(low, high)).T)

    def _walks_to(self, crowd: Crowd, points: np.ndarray, exits: np.ndarray) -> np.ndarray:
        metres = np.empty(len(points))
        for goal in np.unique(exits).tolist():
            metres[exits == goal] = crowd.floor.walk_to(points[exits == goal], goal)[0]
        return metres

    def _walks_within(
        self, crowd: Crowd, points: np.ndarray, longest: np.ndarray
    ) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """For each exit: the points from which it may be near enough, and their walks to it."""
        for goal in range(len(self._flows) * bool(len(points))):
            who = np.flatnonzero(self._at_least(points, goal) <= longest)
            yield goal, who, crowd.floor.walk_to(points[who], goal)[0]

    def _send(self, crowd: Crowd, which: np.ndarray, goal: int, on_arrival: int) -> None:
        points = crowd.positions(which)
        crowd.send(which, crowd.floor.walk_to(points, goal)[1], on_arrival)
        if len(which) > 1 and not crowd.walkers["walked"][which].any():
            # Those who set out together take the lanes that they stand in.
            dx, dy = crowd.floor.heading_to(points[len(points) // 2], goal)
            rank = np.argsort(np.argsort(points @ np.array([-dy, dx])))
            crowd.walkers["lane"][which] = (rank + 0.5) / len(which)
