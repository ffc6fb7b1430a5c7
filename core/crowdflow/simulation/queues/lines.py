"""The queue at one facility: approaching, standing, moving up, being served and leaving."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Callable

import numpy as np

from ...computing.compiled import hot
from ..stepping.crowd import Crowd
from ..stepping.walkers import DIRECT, LEAVE, STAND, TICK
from .facilities import Facility

_JOINS_WITHIN = 2.0
_SERVED_WITHIN = 1.2
_HELD_UP = 4.0


@dataclass
class Visit:
    """``t_arrive`` is when they would have been there, had there been no queue."""

    person: int
    t_arrive: float = np.nan
    t_served: float = np.nan
    t_leave: float = np.nan
    slot: int = -1


@dataclass
class Line:
    """``place`` finds a person among the crowd's walkers, and ``release`` sends them on.

    ``is_last`` says whether this is the end of their itinerary.
    """

    facility: Facility
    random: np.random.Generator
    place: np.ndarray
    release: Callable[[Crowd, int], None]
    is_last: Callable[[int], bool]
    coming: list[Visit] = field(default_factory=list)
    waiting: list[Visit] = field(default_factory=list)
    leaving: list[Visit] = field(default_factory=list)
    visits: list[Visit] = field(default_factory=list)
    until: float = 0.0  # the end of the present service or stop

    def __len__(self) -> int:
        return len(self.coming) + len(self.waiting)

    def call(self, person: int) -> None:
        self.visits.append(Visit(person))
        self.coming.append(self.visits[-1])

    def forget(self, gone: np.ndarray) -> None:
        """``gone`` marks the people who were taken off the floor, and have no ``place``."""
        for visits in (self.coming, self.waiting, self.leaving):
            visits[:] = [visit for visit in visits if not gone[visit.person]]

    def act(self, crowd: Crowd) -> None:
        if self.coming:
            self._gather(crowd)
        self.serve(crowd)
        if self.waiting:
            self._stand(crowd, self.waiting, np.arange(len(self.waiting)))

    def _gather(self, crowd: Crowd) -> None:
        """Those who are coming make for the end of the queue, and join it when they are near."""
        self._stand(crowd, self.coming, np.full(len(self.coming), len(self.waiting)))
        which, apart = self._walkers_of(self.coming), np.empty(len(self.coming))
        near = _measure_approach(crowd.walkers, which, apart)
        if not near:
            return
        head = self.facility.slots[0] - crowd.floor.origin
        for row in np.argsort(apart, kind="stable")[:near]:
            walker, visit = crowd.walkers[which[row]], self.coming[row]
            to_go = np.hypot(walker["x"] - head[0], walker["y"] - head[1])
            visit.t_arrive = crowd.time + to_go / walker["free_speed"]
            self.waiting.append(visit)
        self.coming = [visit for visit, far in zip(self.coming, np.isinf(apart)) if far]

    def serve(self, crowd: Crowd) -> None:
        """Service starts as the next person steps up, so moving up adds nothing to its length."""
        for visit in list(self.leaving):
            walker = crowd.walkers[self.place[visit.person]]
            if walker["remaining"] < 0.5 or walker["stalled"] > _HELD_UP:
                self.leaving.remove(visit)
                self.release(crowd, visit.person)
        if self.waiting and self.waiting[0].t_leave <= crowd.time:
            visit = self.waiting.pop(0)
            if self.facility.beyond is None or self.is_last(visit.person):
                self.release(crowd, visit.person)
            else:
                self._send(crowd, visit, STAND, self.facility.beyond)
                crowd.walkers["remaining"][self.place[visit.person]] = np.inf
                self.leaving.append(visit)
        if self.waiting and np.isnan(self.waiting[0].t_served):
            visit, head = self.waiting[0], self.facility.slots[0] - crowd.floor.origin
            walker = crowd.walkers[self.place[visit.person]]
            if np.hypot(walker["x"] - head[0], walker["y"] - head[1]) < _SERVED_WITHIN or (
                visit.slot == 0 and walker["stalled"] > _HELD_UP
            ):
                visit.t_served = max(visit.t_arrive, crowd.time - TICK, self.until)
                visit.t_leave = self.until = visit.t_served + self._service_time()

    def busy_until(self) -> float:
        return self.until

    def _service_time(self) -> float:
        mean, spread = self.facility.service, self.facility.service_sd
        return self.random.gamma((mean / spread) ** 2, spread**2 / mean) if mean * spread else mean

    def _stand(self, crowd: Crowd, visits: list[Visit], slots: np.ndarray) -> None:
        slots = np.minimum(slots, len(self.facility.slots) - 1)
        points = self.facility.slots.take(slots, axis=0) - crowd.floor.origin
        which, to_send = self._walkers_of(visits), slots != [visit.slot for visit in visits]
        _mark_astray(crowd.walkers, which, points, to_send)
        (moving,) = to_send.nonzero()
        if len(moving):
            for row in moving.tolist():
                visits[row].slot = slots[row]
            crowd.send(which[moving], self._spot(crowd).repeat(len(moving)), STAND, points[moving])

    def _walkers_of(self, visits: list[Visit]) -> np.ndarray:
        return self.place.take([visit.person for visit in visits])

    def _spot(self, crowd: Crowd) -> np.ndarray:
        spots = crowd.floor.spots.of(self.facility.goal)
        return spots[[len(spots) // 2]]

    def _send(self, crowd: Crowd, visit: Visit, on_arrival: int, point: np.ndarray | None) -> None:
        goal = None if point is None else (point - crowd.floor.origin)[None]
        crowd.send(self.place[[visit.person]], self._spot(crowd), on_arrival, goal)


@hot
def _measure_approach(walkers: np.ndarray, which: np.ndarray, apart: np.ndarray) -> int:
    """Count those who are near enough to join. For the others, ``apart`` is infinite."""
    near = 0
    for row, index in enumerate(which):
        me = walkers[index]
        metres = np.hypot(me["x"] - me["goal_x"], me["y"] - me["goal_y"])
        within = _JOINS_WITHIN * (2 if me["stalled"] > _HELD_UP else 1)
        joins = me["corner"] == DIRECT and not me["away"] and metres < within
        apart[row], near = metres if joins else np.inf, near + joins
    return near


@hot
def _mark_astray(
    walkers: np.ndarray, which: np.ndarray, points: np.ndarray, to_send: np.ndarray
) -> None:
    """A slot that was out of sight has been swapped for the facility itself; try it again."""
    for row, index in enumerate(which):
        me = walkers[index]
        off = np.hypot(points[row, 0] - me["goal_x"], points[row, 1] - me["goal_y"])
        if off > 0.01 and me["remaining"] < _JOINS_WITHIN and not me["away"]:
            to_send[row] = True


@dataclass
class Platform(Line):
    """A vehicle's door. Those inside get off first; then those who wait get on, while there is
    room.
    """

    alighting: Callable[[float], bool] = lambda _: False
    _room: float = 0.0
    _open: float = 0.0  # when the last of those who get off is clear of the door
    _arrived: float = -1.0
    _next: float = np.nan

    def serve(self, crowd: Crowd) -> None:
        if np.isnan(self._next):
            self._next = self.facility.next_arrival(0.0)
        if crowd.time >= self._next - 1e-9:
            self._arrived, self._room, self.until = (
                self._next,
                self.facility.capacity,
                self._next + self.facility.stop,
            )
            self._next = self.facility.next_arrival(self._next + 0.5)
        if self._room and self.alighting(self._arrived):
            self.until = max(self.until, crowd.time + 2.0)
            self._open = crowd.time + 1.5
        elif crowd.time > self.until:
            self._room = 0.0
        while self._room >= 1 and self.waiting and crowd.time >= self._open:
            visit, self._room = self.waiting.pop(0), self._room - 1
            visit.t_served = max(crowd.time, visit.t_arrive)
            self._send(crowd, visit, LEAVE, None)

    def busy_until(self) -> float:
        if self.alighting(self._arrived):  # if they never get off, the run must still end
            return self._arrived
        return self._next if self.waiting and np.isfinite(self._next) else self.until
