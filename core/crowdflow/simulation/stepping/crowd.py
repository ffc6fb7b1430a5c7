"""One run: the people, those of them who are on the floor, and the clock."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from typing import Protocol

import numpy as np
import pandas as pd

from ...computing.compiled import hot, inlined
from ...computing.repeated import Repeated
from ...feedback import Feedback
from ..measurement.strides import STRIDE, Observer
from ..models.interface import Model
from ..routing.floor import Floor
from ..routing.navigator import Navigator
from .doors import Doors
from .motion import advance, begin_tick, let_out
from .neighbours import Index, index_of, list_neighbours, new_neighbours
from .signals import draw_phases
from .team import Team
from .walkers import (
    GONE,
    IN_A_LIFT,
    LOST,
    QUICKEST,
    REACHED,
    SHORTEST,
    STAND,
    TICK,
    TRAITS,
    WALKER,
    WALKING,
)

MOST_PEOPLE = 2_000_000
STUCK_AFTER = 120.0
"""A run ends when for this many seconds no one has got nearer to their goal, or has cause to wait.
"""

_BUFFER = 1 << 15
_ORDER_TICKS = 25
_HELD_UP = 0.3  # m/s

PERSON = np.dtype(
    [(name, "f8") for name in (*TRAITS, "t_due", "t_start", "t_end", "x", "y", "walked")]
    + [("on_steps", "f8")]
    + [(name, "f8") for name in ("taste", "think_at", "pause")]  # for choosing a route
    + [(name, "f8") for name in ("exit_lane", "ease")]  # ease: 1 at a quiet gate, 0 at a busy one
    + [("party", "i4")]  # the person who leads it
    + [(name, "i4") for name in ("group", "cohort", "part", "leg", "target")]
    + [(name, "i2") for name in ("sheet", "level", "start_level")]
    + [("stranded", "?")],  # taken off the floor without arriving
    align=True,
)


class Behaviour(Protocol):
    """Brings people in, or gives them goals."""

    def act(self, crowd: Crowd) -> None:
        """Called at the start of each tick."""

    def busy_until(self) -> float:
        """The time up to which it will still set something in motion by itself."""


def new_people(group: np.ndarray) -> np.ndarray:
    people = np.zeros(len(group), PERSON)
    people["group"], people["party"] = group, np.arange(len(group))
    for name in ("t_start", "t_end", "x", "y"):
        people[name] = np.nan
    return people


class Crowd:
    def __init__(
        self,
        floor: Floor,
        people: np.ndarray,
        model: Model,
        doors: Doors,
        random: np.random.Generator,
    ) -> None:
        self.floor, self.people, self.model, self._doors = floor, people, model, doors
        self.time = 0.0
        self.arrived = 0
        self.stranded = 0  # those who have no way to their goal
        self.too_dense = 0.0  # person-seconds in a crowd that is denser than the model suits
        self._dismissed = False
        self.walkers = np.zeros(0, WALKER)
        self._team = Team()
        self._begin_tick, self._move = Repeated(begin_tick), Repeated(model.move)
        self._advance, self._let_out = Repeated(advance), Repeated(let_out)
        self._reserve(256)
        self._navigator = Navigator(floor, doors, self._team)
        # A stream of their own, so that these draws do not shift the scene's.
        own = np.random.Generator(np.random.PCG64(random.bit_generator.state["state"]["state"]))
        people["taste"], self._signals = (
            own.random(len(people)),
            draw_phases(floor.level.paving, own),
        )

    def add(self, persons: np.ndarray, points: np.ndarray) -> slice:
        """Put people on the floor, standing. Returns their places in ``walkers``, for this tick."""
        first, stop = len(self.walkers), len(self.walkers) + len(persons)
        if stop > len(self._here):
            self._reserve(2 * stop)
        self.walkers = self._here[:stop]
        new = self.walkers[first:]
        new[:] = 0
        chosen = self.people.take(persons)
        for name in (*TRAITS, "cohort"):
            new[name] = chosen[name]
        new["person"], new["pace"], new["on_arrival"] = persons, chosen["free_speed"], STAND
        new["x"], new["y"] = new["goal_x"], new["goal_y"] = points.T
        new["corner"], new["least_remaining"], new["gap"] = LOST, np.inf, np.inf
        new["signal"], new["choice"], new["limit"] = -1, QUICKEST, np.inf
        new["end"] = new["mouth"] = -1
        new["furthest"] = np.inf
        self._navigator.start(self.walkers, slice(first, stop))
        return slice(first, stop)

    def place(self, points: np.ndarray) -> None:
        """Put everyone on the floor before the run."""
        self.add(np.arange(len(self.people)), points)
        self._put_in_order()

    def dismiss(self) -> None:
        """Everyone leaves at the end of this tick, from wherever they are."""
        self._dismissed = True

    def positions(self, which: np.ndarray | slice) -> np.ndarray:
        return np.column_stack([self.walkers["x"][which], self.walkers["y"][which]])

    def send(
        self,
        which: np.ndarray | slice,
        spots: np.ndarray,
        on_arrival: np.ndarray | int,
        points: np.ndarray | None = None,
        choice: np.ndarray | int = QUICKEST,
    ) -> None:
        """Give walkers a spot to go to, or ``points`` that are near those spots."""
        walkers = self.walkers
        goals = self.floor.spots.xy[spots] if points is None else points
        walkers["goal_x"][which], walkers["goal_y"][which] = goals.T
        walkers["target"][which] = self.floor.spots.target[spots]
        walkers["on_arrival"][which], walkers["choice"][which] = on_arrival, choice
        for name, value in (
            ("corner", LOST),
            ("state", WALKING),
            ("check_in", 0),
            ("stalled", 0),
            ("held", 0),
            ("detours", 0),
        ):
            walkers[name][which] = value
        walkers["least_remaining"][which] = np.inf
        self._navigator.start(walkers, which)

    def send_to(
        self, which: np.ndarray, goals: np.ndarray, on_arrival: int, choice: np.ndarray
    ) -> None:
        """Send walkers to the nearest spot of their goal. A negative goal is the nearest exit."""
        floor, points, goals = self.floor, self.positions(which), goals.copy()
        shortest = choice == SHORTEST
        for plain in (True, False):
            own = (goals < 0) & (shortest == plain)
            goals[own] = floor.nearest_exits(points[own], shortest=plain)
        for goal in np.unique(goals).tolist():
            for plain in np.unique(shortest[goals == goal]).tolist():
                own = (goals == goal) & (shortest == plain)
                ends = floor.walk_to(points[own], goal, shortest=plain)[1]
                self.send(which[own], ends, on_arrival, choice=choice[own])
            if not self.walkers["walked"][which[goals == goal]].any():
                self.take_lanes(which[goals == goal], goal)

    def can_reach(self, index: int, goal: int) -> bool:
        """Whether a walker has a way to a goal now."""
        part = self.people["part"][self.walkers["person"][index]]
        return len(self.floor.spots_within_reach(goal, part)) > 0

    def take_lanes(self, which: np.ndarray, goal: int) -> None:
        """Those who set out together take the lanes that they stand in."""
        if len(which) > 1:
            points = self.positions(which)
            dx, dy = self.floor.heading_to(points[len(points) // 2], goal)
            rank = np.argsort(np.argsort(points @ np.array([-dy, dx])))
            self.walkers["lane"][which] = (rank + 0.5) / len(which)

    def busy_until(self) -> float:
        """The time up to which the site itself will still set something in motion."""
        return 0.0

    def excuses(self) -> np.ndarray:
        """Why each person who is stranded cannot arrive."""
        return np.full(len(self.people), "", object)

    def in_plan(self, table: np.ndarray, *pairs: tuple[str, str]) -> np.ndarray:
        """Strides or people, with these pairs of fields changed to where they are on the plan."""
        return table

    def uses(self) -> pd.DataFrame:
        """Each use of a connector: the ``goal`` that is its end, the time ``t``, and if ``up``."""
        return pd.DataFrame({"goal": np.zeros(0, int), "t": np.zeros(0), "up": np.zeros(0, bool)})

    def reached(self) -> np.ndarray:
        return (self.walkers["state"] == REACHED).nonzero()[0]

    def run(
        self,
        behaviours: Sequence[Behaviour],
        observers: Sequence[Observer],
        feedback: Feedback,
    ) -> None:
        """Go on until everyone has arrived, or those left are stuck."""
        with closing(self._team):
            self._run(behaviours, observers, feedback)

    def _run(
        self, behaviours: Sequence[Behaviour], observers: Sequence[Observer], feedback: Feedback
    ) -> None:
        strides, filled = np.empty(_BUFFER + len(self.people), STRIDE), 0
        last_event, ticks, log = 0.0, 0, Repeated(_log)
        while self.arrived + self.stranded < len(self.people):
            self._keep_time()
            for behaviour in behaviours:
                behaviour.act(self)
            if len(self.walkers):
                self._walk(ticks)
                count, left, moving = log(self.walkers, self.people, self.time, strides[filled:])
                filled, self.arrived = filled + count, self.arrived + left
                last_event = self.time if moving or left else last_event
                remain = _close_ranks(self.walkers, count) if left or self.stranded else count
                if remain < len(self.walkers):
                    self.walkers = self.walkers[:remain]
                if ticks % _ORDER_TICKS == 0:
                    self._put_in_order()
            if filled >= _BUFFER:
                filled = self._hand_over(strides[:filled], observers)
            ticks += 1
            self.time = ticks * TICK
            if ticks % 5 == 0 or len(self.walkers) > 1000:
                feedback.progress(self.arrived / len(self.people))
            if self.time > last_event + STUCK_AFTER:
                last_event = max(
                    last_event, self.busy_until(), *(b.busy_until() for b in behaviours)
                )
                if self.time > last_event + STUCK_AFTER:
                    break
        self._hand_over(strides[:filled], observers)

    def _keep_time(self) -> None:
        """Open and close what is due."""

    def _hand_over(self, strides: np.ndarray, observers: Sequence[Observer]) -> int:
        self.in_plan(strides, ("x0", "y0"), ("x1", "y1"))
        for observer in observers:
            observer.observe(strides)
        return 0

    def _guide(self, tick: int) -> None:
        floor = self.floor
        self._navigator.guide(self.walkers, self.people, tick)
        fixed = floor.walls, floor.level.paving, self._signals
        walkers, bodies = self.walkers, self._near.bodies
        self._team.share(len(walkers), self._begin_tick, *fixed, walkers, bodies, self.time)

    def _walk(self, tick: int) -> None:
        self._guide(tick)
        model, walkers, near = self.model, self.walkers, self._near
        walls, spots, bodies = self.floor.walls, self.floor.spots, near.bodies
        count, share, leaving = len(walkers), self._team.share, np.empty(len(walkers), bool)
        index = index_of(bodies[:count, 0], bodies[:count, 1])
        share(count, list_neighbours, walls, walkers, index, model.reach, model.neighbours, near)
        if model.densest < np.inf:
            around = near.size[:count] / (np.pi * model.reach**2)
            self.too_dense += TICK * np.count_nonzero(around > model.densest)
        goals, step = spots.goal_of_target, model.step
        for _ in range(round(TICK / step)):
            if model.divisible:
                share(count, self._move, walkers, near, model.parameters, step)
            else:
                self._move(walkers, near, model.parameters, step, 0, count)
            share(count, self._advance, walls, spots, walkers, bodies, leaving, step)
            self._let_out(self._doors, goals, walkers, bodies, leaving, step)
        if self._dismissed:
            walkers["state"] = GONE

    def index(self) -> Index:
        return index_of(self.walkers["x"], self.walkers["y"])

    def _put_in_order(self) -> None:
        """Neighbours are quicker to read when they are close together in memory too."""
        self.walkers[:] = self.walkers.take(self.index().order)

    def _reserve(self, size: int) -> None:
        self._here = np.zeros(size, WALKER)
        self._here[: len(self.walkers)] = self.walkers
        self.walkers = self._here[: len(self.walkers)]
        self._near = new_neighbours(size, self.model.neighbours)


@hot
def _close_ranks(walkers: np.ndarray, count: int) -> int:
    """Fill the places of those who have gone, among the first ``count``. Returns who remain."""
    for index in range(count - 1, -1, -1):
        if walkers[index]["state"] == GONE:
            count -= 1
            walkers[index] = walkers[count]
    return count


@hot
def _log(
    walkers: np.ndarray, people: np.ndarray, time: float, strides: np.ndarray
) -> tuple[int, int, bool]:
    """Record the tick. Returns the strides written, the people who left, and if any progressed."""
    count, left, moving = 0, 0, False
    for walker in walkers:
        if walker["ghost"]:  # they come last
            break
        stride, person, count = strides[count], people[walker["person"]], count + 1
        stride["sheet"], stride["level"] = person["sheet"], person["level"] = (
            walker["sheet"],
            walker["level"],
        )
        stride["target"], stride["queueing"] = walker["target"], _is_held_up(walker)
        stride["in_lift"] = walker["carried"] == IN_A_LIFT
        stride["person"], stride["t"], stride["dt"] = walker["person"], time, walker["walked_for"]
        stride["x0"], stride["y0"] = walker["from_x"], walker["from_y"]
        stride["x1"], stride["y1"] = person["x"], person["y"] = walker["x"], walker["y"]
        stride["last"] = walker["state"] == GONE
        person["walked"], person["target"] = walker["walked"], walker["target"]
        person["on_steps"] = walker["on_steps"]
        if walker["state"] == GONE and not person["stranded"]:
            person["t_end"] = time + walker["walked_for"]
            left += 1
        moving |= walker["stalled"] == 0 and not (
            walker["on_arrival"] == STAND and walker["remaining"] < 0.5
        )
    return count, left, moving


@inlined
def _is_held_up(walker: np.void) -> bool:
    moved = (walker["x"] - walker["from_x"]) ** 2 + (walker["y"] - walker["from_y"]) ** 2
    by_choice = walker["on_arrival"] == STAND or walker["urge"] <= -1 or walker["carried"]
    slowest = min(
        _HELD_UP, walker["free_speed"] / 2, walker["limit"] / 2 if walker["limit"] else 1.0
    )
    return moved < (slowest * TICK) ** 2 and not by_choice and walker["state"] != GONE
