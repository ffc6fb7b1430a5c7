"""Journeys from gate to gate: entering where there is room, and passing in-between targets."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ...computing.compiled import hot, inlined
from ..routing.floor import Floor
from ..stepping.crowd import Crowd
from ..stepping.neighbours import STRIP, Index, sort_key
from ..stepping.walkers import LEAVE, PASS

_ELBOW_ROOM = 0.15
_LET_OUT = 1.2
"""No one enters this close in front of somebody who is on the way out."""

_BETWEEN_PAVEMENTS = 2.5
_TRIES, _REFUSALS = 8, 3
_STEP_ASIDE = 0.08  # of a gate
_GOLDEN = 0.6180339887498949


class Journeys:
    """``legs[group]`` lists the goals of a group in order, from its origin to its destination.

    ``divert(person, goal)`` may take over a leg, and hands the walker back with :meth:`go_on`.
    """

    def __init__(
        self,
        floor: Floor,
        people: np.ndarray,
        legs: Sequence[Sequence[int]],
        divert: Callable[[int, int], bool] | None = None,
    ) -> None:
        self._divert = divert
        self._floor, self._people, self._legs = floor, people, legs
        self._order = np.argsort(people["t_due"], kind="stable")
        self._due_times = people["t_due"][self._order]
        self._due, self._next_due = 0, -np.inf
        self._has_targets = any(len(goals) > 2 for goals in legs)
        self._waiting = np.empty(0, np.int64)
        keys, self._way_in = np.unique(people[["group", "part"]], return_inverse=True)
        rows = [
            floor.across(legs[g][0], legs[g][1], part, leaving=True) for g, part in keys.tolist()
        ]
        self._first = np.cumsum([0] + [len(row) for row in rows])
        self._entry_spots = np.concatenate(rows)
        self._lanes = None
        if not floor.routes.paving.even:
            self._lanes = np.concatenate([_pavement_lanes(floor.spots.xy[row]) for row in rows])
        self._gate = np.array([legs[group][0] for group in keys["group"]])

    def busy_until(self) -> float:
        return self._due_times[-1]

    def act(self, crowd: Crowd) -> None:
        if self._has_targets:
            reached = crowd.reached()
            reached = reached[crowd.walkers["on_arrival"][reached] == PASS]
            if len(reached):
                self.go_on(crowd, reached)
        if crowd.time + 1e-9 >= self._next_due:
            due = int(self._due_times.searchsorted(crowd.time + 1e-9, "right"))
            self._waiting = np.concatenate([self._waiting, self._order[self._due : due]])
            self._due, self._next_due = due, self._due_times[due : due + 1].min(initial=np.inf)
        if len(self._waiting):
            self._admit(crowd)

    def go_on(self, crowd: Crowd, which: np.ndarray) -> None:
        """Start these walkers' next legs."""
        self._people["leg"][crowd.walkers["person"][which]] += 1
        self.resume(crowd, which)

    def resume(self, crowd: Crowd, which: np.ndarray) -> None:
        """Send walkers to the goal of their current leg, each in their own lane."""
        spots, last = np.full(len(which), -1), np.zeros(len(which), bool)
        persons = crowd.walkers["person"][which]
        stages = self._people[persons][["group", "part", "leg", "exit_lane"]].tolist()
        for index, (group, part, leg, lane) in enumerate(stages):
            legs = self._legs[group]
            if leg + 1 == len(legs):  # the last goal was taken over, and is done with
                spots[index], last[index] = (
                    self._floor.nearest_spot(legs[leg], crowd.positions(which[[index]])[0]),
                    True,
                )
            elif self._divert is None or not self._divert(int(persons[index]), legs[leg + 1]):
                row = self._floor.across(legs[leg + 1], legs[leg], part, leaving=False)
                spots[index], last[index] = row[int(lane * len(row))], leg + 2 == len(legs)
        own = spots >= 0
        crowd.send(which[own], spots[own], np.where(last[own], LEAVE, PASS))

    def _admit(self, crowd: Crowd) -> None:
        spots = self._floor.spots
        entered = np.empty((len(self._waiting), 4))  # person, x, y and the free distance
        refusals = np.zeros(len(spots.first), np.int64)
        ways = (self._way_in, self._gate, self._first, self._entry_spots)
        admitted = _find_room(
            crowd.walkers,
            crowd.index(),
            self._people,
            self._waiting,
            ways,
            crowd.floor.entry_points,
            crowd.time,
            refusals,
            entered,
        )
        self._waiting = self._waiting[: len(self._waiting) - admitted]
        if admitted:
            places = crowd.add(entered[:admitted, 0].astype(np.int64), entered[:admitted, 1:3])
            self._people["t_start"][crowd.walkers["person"][places]] = crowd.time
            self.resume(crowd, np.arange(places.start, places.stop))
            new = crowd.walkers[places]
            if self._lanes is not None:
                first, stop = (self._first[self._way_in[new["person"]] + n] for n in (0, 1))
                new["lane"] = self._lanes[first + (new["lane"] * (stop - first)).astype(int)]
            new["entry_speed"] = np.minimum(new["free_speed"], 2 * entered[:admitted, 3])


def _pavement_lanes(points: np.ndarray) -> np.ndarray:
    """For spots from right to left across a street: the lane of each on its own pavement."""
    gaps = np.flatnonzero(np.hypot(*np.diff(points, axis=0).T) > _BETWEEN_PAVEMENTS) + 1
    return np.concatenate(
        [(np.arange(len(run)) + 0.5) / len(run) for run in np.split(points, gaps)]
    )


@hot
def _find_room(
    walkers: np.ndarray,
    by_place: Index,
    people: np.ndarray,
    waiting: np.ndarray,
    ways: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    xy: np.ndarray,
    time: float,
    refusals: np.ndarray,
    entered: np.ndarray,
) -> int:
    """Admit people in turn, at their own lane or elsewhere across the gate; the rest wait."""
    way_in, gate, first, entry_spots = ways
    admitted = kept = 0
    for index in waiting:
        person, way = people[index], way_in[index]
        found = False
        for attempt in range(_TRIES if refusals[gate[way]] < _REFUSALS else 0):
            lane = (person["lane"] + attempt * _GOLDEN * (1 + time)) % 1.0
            if person["ease"] == 1 and attempt < _TRIES - 2:  # a step aside, and no further
                aside = (attempt + 1) // 2 * (1 if attempt % 2 else -1) * _STEP_ASIDE
                lane = min(max(person["lane"] + aside, 0.0), 1 - 1e-9)
            spot = entry_spots[first[way] + int(lane * (first[way + 1] - first[way]))]
            x, y = xy[spot, 0], xy[spot, 1]
            if np.isnan(x):
                continue
            free = _free_distance(walkers, by_place, x, y) - person["radius"]
            for other in range(admitted):
                dx, dy = entered[other, 1] - x, entered[other, 2] - y
                if abs(dx) < 2 and abs(dy) < 2:
                    bodies = person["radius"] + people[int(entered[other, 0])]["radius"]
                    free = min(free, np.sqrt(dx * dx + dy * dy) - bodies)
            found = free >= _ELBOW_ROOM
            if found:
                entered[admitted, 0], entered[admitted, 3] = index, free
                entered[admitted, 1], entered[admitted, 2] = x, y
                if not person["ease"] or person["exit_lane"] == person["lane"]:
                    person["exit_lane"] = lane
                person["lane"] = lane
                admitted += 1
                break
        if not found:
            refusals[gate[way]] += 1
            waiting[kept] = index
            kept += 1
    return admitted


@inlined
def _free_distance(walkers: np.ndarray, by_place: Index, x: float, y: float) -> float:
    """From a point to the nearest body, up to 2 m; nothing in front of someone leaving."""
    free, keys = 2.0, by_place.keys
    for strip in (-STRIP, 0.0, STRIP):
        low, high = sort_key(x - 2, y + strip), sort_key(x + 2, y + strip)
        index, stop = 0, len(keys)
        while index < stop:
            middle = (index + stop) // 2
            index, stop = (middle + 1, stop) if keys[middle] < low else (index, middle)
        while index < len(keys) and keys[index] <= high:
            other = walkers[by_place.order[index]]
            dx, dy = x - other["x"], y - other["y"]
            free = min(free, np.sqrt(dx * dx + dy * dy) - other["radius"])
            ahead, aside = dx * other["ex"] + dy * other["ey"], dx * other["ey"] - dy * other["ex"]
            leaving = other["on_arrival"] == LEAVE and other["remaining"] < 2 * _LET_OUT
            if leaving and 0 < ahead < _LET_OUT and abs(aside) < 0.5:
                return 0.0
            index += 1
    return free
