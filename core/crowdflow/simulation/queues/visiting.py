"""Journeys that pass through facilities."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from ..stepping.crowd import Crowd
from ..traffic.journeys import Journeys
from .facilities import Facility
from .lines import Line, Platform


class Queues:
    """Journeys whose legs may end in a queue. Of those side by side, people take the shortest
    that they can reach.
    """

    def __init__(
        self,
        crowd: Crowd,
        legs: list[list[int]],
        facilities: dict[int, list[Facility]],
        origin: np.ndarray,
        random: np.random.Generator,
    ) -> None:
        self._place, self._random = np.zeros(len(crowd.people), np.int64), random
        self._crowd, self._people, self._legs = crowd, crowd.people, legs
        self._journeys = Journeys(crowd.floor, crowd.people, legs, self._divert)
        self._by_goal: dict[int, list[Line]] = {}
        for goal, twins in facilities.items():
            shared = (random, self._place, self._release, self._is_last)
            on_board = partial(_still_on_board, crowd.people, np.flatnonzero(origin == goal))
            self._by_goal[goal] = [
                Platform(f, *shared, alighting=on_board)
                if f.kind == "vehicle"
                else Line(f, *shared)
                for f in twins
            ]
        self.lines = [line for lines in self._by_goal.values() for line in lines]
        self._stranded = 0

    def act(self, crowd: Crowd) -> None:
        if crowd.stranded != self._stranded:
            self._stranded = crowd.stranded
            for line in self.lines:
                line.forget(crowd.people["stranded"])
        self._journeys.act(crowd)
        self._place[crowd.walkers["person"]] = np.arange(len(crowd.walkers))
        for line in self.lines:
            line.act(crowd)

    def busy_until(self) -> float:
        return max([self._journeys.busy_until(), *(line.busy_until() for line in self.lines)])

    def waits(self) -> pd.DataFrame:
        rows = [
            (line.facility.goal, visit.person, visit.t_arrive, visit.t_served, type(line) is Line)
            for line in self.lines
            for visit in line.visits
        ]
        kinds = {"goal": int, "person": int, "t_arrive": float, "t_served": float, "queue": bool}
        return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)

    def _divert(self, person: int, goal: int) -> bool:
        if goal not in self._by_goal:
            return False
        lines = sorted(self._by_goal[goal], key=lambda line: len(line) + self._random.random())
        within_reach = (line for line in lines if len(lines) > 1 and self._can_reach(person, line))
        next(within_reach, lines[0]).call(person)
        return True

    def _can_reach(self, person: int, line: Line) -> bool:
        index = int(np.argmax(self._crowd.walkers["person"] == person))  # they may be new
        return self._crowd.can_reach(index, line.facility.goal)

    def _is_last(self, person: int) -> bool:
        return self._people["leg"][person] + 2 == len(self._legs[self._people["group"][person]])

    def _release(self, crowd: Crowd, person: int) -> None:
        self._journeys.go_on(crowd, self._place[[person]])


def _still_on_board(people: np.ndarray, passengers: np.ndarray, arrival: float) -> bool:
    return bool(
        (np.isnan(people["t_start"][passengers]) & (people["t_due"][passengers] <= arrival)).any()
    )
