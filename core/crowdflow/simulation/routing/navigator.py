"""The routing of one run: everyone's paths, and their second thoughts in a jam."""

from __future__ import annotations

import numpy as np

from ...computing.repeated import Repeated
from ..stepping.doors import Doors
from ..stepping.team import Team
from ..stepping.walkers import SHORTEST, TICK
from .doorways import share_out_doorways, share_out_exits
from .floor import Floor
from .following import find_paths, keep_on_paths
from .jams import new_jams
from .paths import BEND, keep_in_use
from .plans import JAMMED, USED, Plans
from .routes import Routes
from .search import WORK, new_search
from .second_thoughts import due_to_think, note_delays, reconsider, survey
from .throngs import join_and_leave_throngs, measure_streams

_SURVEY_TICKS = round(2.0 / TICK)
_TOO_FEW_TO_QUEUE = 8
_EFFORT, _EFFORT_EACH = 300_000, 60
"""The links that one round of second thoughts may look at, and so many more for each walker."""


class Navigator:
    def __init__(self, floor: Floor, doors: Doors, team: Team) -> None:
        self._floor, self._routes, self._team = floor, [floor.routes], team
        self._kernels = [(Repeated(keep_on_paths), Repeated(find_paths))]  # for each of the routes
        self._plans = Plans(
            walls=floor.walls,
            spots=floor.spots,
            exits=floor.exits,
            jams=new_jams(floor.level.openings, doors),
            search=new_search(floor.routes),
            bends=np.zeros(1, BEND),
            state=np.array([1, 0]),
        )

    def start(self, walkers: np.ndarray, which: np.ndarray | slice) -> None:
        """Prepare for walkers who have a new goal, and their ``choice`` of how to get there."""
        if walkers["step_free"][which].any():
            if self._floor.step_free_routes is None:
                walkers["step_free"][which] = 0
            else:
                self._add(self._floor.step_free_routes)
        shortest = (walkers["choice"][which] == SHORTEST) & (walkers["step_free"][which] == 0)
        walkers["by_corners"][which] = shortest | self._floor.routes.paving.even
        if shortest.any():
            self._add(self._floor.corner_routes)

    def guide(self, walkers: np.ndarray, people: np.ndarray, tick: int) -> None:
        """Give each walker the next point on their way."""
        self._follow(walkers, people, tick)
        if tick % _SURVEY_TICKS == 0:
            self._plans.state[JAMMED] = False
            if len(walkers) >= _TOO_FEW_TO_QUEUE:
                self._heed_the_crowd(walkers, people, tick)

    def _follow(self, walkers: np.ndarray, people: np.ndarray, tick: int) -> None:
        left = np.empty(len(walkers), bool)
        for routes, (keep, find) in zip(self._routes, self._kernels):
            self._team.share(len(walkers), keep, self._plans, routes, walkers, tick, left)
            while np.count_nonzero(left):  # which is quicker than any()
                if find(self._plans, routes, walkers, people, tick, left):
                    break
                self._make_room(walkers)

    def _heed_the_crowd(self, walkers: np.ndarray, people: np.ndarray, tick: int) -> None:
        plans, delays = self._plans, np.zeros(len(walkers))
        if len(plans.jams.openings.width) or plans.exits > 1:
            survey(plans, walkers)
        if plans.state[JAMMED]:
            note_delays(plans, walkers, delays)
            self._think_again(walkers, people, delays, tick * TICK)
            share_out_doorways(self._floor.routes.corners, walkers)
        if any(routes.paving.even for routes in self._routes):
            measure_streams(self._floor.routes.corners, walkers)
            share_out_exits(plans.walls, plans.spots, walkers)
        if not self._floor.routes.paving.even:
            if join_and_leave_throngs(walkers, delays):
                self._add(self._floor.corner_routes)
            self._follow(walkers, people, tick)

    def _think_again(
        self, walkers: np.ndarray, people: np.ndarray, delays: np.ndarray, time: float
    ) -> None:
        due = due_to_think(delays, people["think_at"][walkers["person"]], time)
        due = due[walkers["choice"][due] != SHORTEST]
        for routes in self._routes:
            effort = self._plans.search.counters[WORK] + _EFFORT + _EFFORT_EACH * len(walkers)
            order = due
            while len(order):
                order = order[
                    reconsider(self._plans, routes, walkers, people, order, time, effort) :
                ]
                if len(order):
                    self._make_room(walkers)

    def _add(self, routes: Routes) -> None:
        if not any(routes is known for known in self._routes):
            self._routes.append(routes)
            self._kernels.append((Repeated(keep_on_paths), Repeated(find_paths)))
            self._plans = self._plans._replace(search=new_search(*self._routes))

    def _make_room(self, walkers: np.ndarray) -> None:
        """Drop the bends that are behind the walkers."""
        left = (walkers["last_bend"] - walkers["bend"] + 2)[walkers["corner"] >= 0].sum()
        bends = np.zeros(3 * left + 8 * len(self._plans.search.nodes) + 4096, BEND)
        self._plans.state[USED] = keep_in_use(walkers, self._plans.bends, bends)
        self._plans = self._plans._replace(bends=bends)
