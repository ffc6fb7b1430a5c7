"""The routing of one run: everyone's paths, and their second thoughts in a jam."""

from __future__ import annotations

import numpy as np

from ..stepping.doors import Doors
from .floor import Floor
from .following import follow_paths
from .jams import new_jams
from .paths import BEND, keep_in_use
from .planning import JAM, JAMMED, USED, Plans, note_delays, reconsider, survey
from .search import WORK, new_search

SURVEY_PERIOD = 2.0

_TOO_FEW_TO_QUEUE = 8
_EFFORT, _EFFORT_EACH = 300_000, 60
"""The links that one round of second thoughts may look at, and so many more for each walker."""


class Navigator:
    def __init__(self, floor: Floor, doors: Doors) -> None:
        self._floor, search = floor, new_search(floor.routes, floor.shortest)
        self._least_room = 4 * (len(search.nodes) + 2)
        self.plans = Plans(
            walls=floor.walls,
            spots=floor.spots,
            exits=floor.exits,
            even=floor.level.paving.even,
            jams=new_jams(floor.level.openings, doors),
            search=search,
            bends=np.zeros(self._least_room + 4096, BEND),
            state=np.array([1, 0]),
        )

    def follow_paths(self, walkers: np.ndarray, people: np.ndarray, tick: int) -> None:
        floor = self._floor
        for routes in (floor.routes, floor.shortest)[: 1 + (floor.shortest is not floor.routes)]:
            done = follow_paths(self.plans, routes, walkers, people, tick)
            while done < len(walkers):
                self._make_room(walkers)
                done += follow_paths(self.plans, routes, walkers[done:], people, tick)

    def _make_room(self, walkers: np.ndarray) -> None:
        """Drop the bends that are behind the walkers."""
        left = (walkers["last_bend"] - walkers["bend"] + 2)[walkers["corner"] >= 0].sum()
        bends = np.zeros(3 * left + 2 * self._least_room + 4096, BEND)
        self.plans.state[USED] = keep_in_use(walkers, self.plans.bends, bends)
        self.plans = self.plans._replace(bends=bends)

    def avoid_jams(self, walkers: np.ndarray, people: np.ndarray, time: float) -> None:
        """Those with the longest wait think first: they are at the back, and free to leave."""
        plans = self.plans
        plans.state[JAMMED] = False
        no_choice = not len(plans.jams.openings.width) and plans.exits < 2
        if len(walkers) < _TOO_FEW_TO_QUEUE or no_choice:
            return
        survey(plans, walkers)
        if not plans.state[JAMMED]:
            return
        delays = np.empty(len(walkers))
        note_delays(plans, walkers, people, time, delays)
        order = np.argsort(-delays, kind="stable")[: (delays >= JAM).sum()]
        effort = plans.search.counters[WORK] + _EFFORT + _EFFORT_EACH * len(walkers)
        while len(order):
            done = reconsider(self.plans, self._floor.routes, walkers, people, order, time, effort)
            order = order[done:]
            if len(order):
                self._make_room(walkers)
