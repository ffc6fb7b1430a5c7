"""A run on a site with connectors or timed doors."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ...computing.repeated import Repeated
from ...messages import Phrase
from ...site.paving import USUAL_SPEED
from ..models.interface import Model
from ..routing.jams import Jams, queues_at
from ..routing.navigator import Navigator
from ..routing.second_thoughts import due_to_think
from ..stepping.crowd import Crowd
from ..stepping.doors import Doors
from ..stepping.walkers import CHANGE, GONE, LEAVE, LOST, QUICKEST, SHORTEST, STAND, TICK
from .choosing import NO_WAY, Options, choose, survey
from .ends import LIFT, NO_END
from .errands import ERRAND
from .flights import add_ghosts, cross_over
from .lifts import Lift
from .network import ABLE, AVOIDS_STEPS, NO_STEPS
from .phases import Phases
from .sheets import to_plan

_SURVEY_TICKS = round(2.0 / TICK)


class StoreyCrowd(Crowd):
    """Walkers are sent to their goals as on one floor. Where a connector is on the way, they are
    ``away``: their own goal waits in their errand, while they make for that connector's end.
    """

    def __init__(
        self,
        phases: Phases,
        people: np.ndarray,
        model: Model,
        doors: Doors,
        random: np.random.Generator,
    ) -> None:
        super().__init__(phases.floors[0], people, model, doors, random)
        self._phases, self._floors = phases, len(phases.stack.levels)
        self._ends = phases.ends._replace(table=phases.ends.table.copy())
        self._errands, table = np.zeros(len(people), ERRAND), self._ends.table
        self._phase, self._options = 0, dict[int, Options]()
        self._excuses = np.full(len(people), "", object)
        self._uses: list[np.ndarray] = []
        self._cross_over, self._add_ghosts = Repeated(cross_over), Repeated(add_ghosts)
        table["open"] = [hours.is_open(0.0) for hours in phases.hours]

        seconds = np.zeros(len(self.floor.spots.touch))
        seconds[: len(doors.credit)] = np.maximum(doors.adult_seconds, doors.capped_seconds)
        seconds[table["queue"]] = phases.seconds_at_ends()
        self._jams = queues_at(USUAL_SPEED * seconds, self.floor.level.openings)
        self._trial_jams = queues_at(USUAL_SPEED * seconds, self.floor.level.openings)
        self._lifts = [
            Lift(lift, table, stops, self._errands, self._come_off)
            for number, lift in enumerate(phases.stack.connectors)
            if len(
                stops := np.flatnonzero((table["kind"] == LIFT) & (table["connector"] == number))
            )
        ]

    def add(self, persons: np.ndarray, points: np.ndarray) -> slice:
        places, stack = super().add(persons, points), self._phases.stack
        new = self.walkers[places]
        new["sheet"] = stack.sheet_at(points + self.floor.origin)
        new["level"] = self.people["start_level"][persons] = np.take(
            list(stack.levels), new["sheet"]
        )
        if self.floor.shut is not None:
            self._step_clear(np.arange(places.start, places.stop))
        return places

    def send(
        self,
        which: np.ndarray | slice,
        spots: np.ndarray,
        on_arrival: np.ndarray | int,
        points: np.ndarray | None = None,
        choice: np.ndarray | int = QUICKEST,
    ) -> None:
        which, targets = np.arange(len(self.walkers))[which], self.floor.spots.target[spots]
        before = self._errands[self.walkers["person"][which]]
        same = (before["first_target"] == targets) & (before["stop_target"] == targets + 1)
        self._note(which, (targets, targets + 1), spots, points, on_arrival, choice)
        self._head_for_goals(which[same & (self.walkers["away"][which] == 0)])
        self._choose(which[~same])

    def send_to(
        self, which: np.ndarray, goals: np.ndarray, on_arrival: int, choice: np.ndarray
    ) -> None:
        self._note(which, self._targets_of(goals), -1, None, on_arrival, choice)
        self._choose(which)

    def can_reach(self, index: int, goal: int) -> bool:
        """They choose a way on trial, which leaves their errand and the queues as they were."""
        which, person = np.array([index]), self.walkers["person"][index]
        if self.walkers["sheet"][index] >= self._floors:
            return True
        errand = self._errands.take(person)
        self._note(which, self._targets_of(np.array([goal])), -1, None, STAND, QUICKEST)
        end = self._ways_of(which, np.zeros(1), self._trial_jams)[0, 0]
        self._errands[person] = errand
        return end != NO_WAY

    def busy_until(self) -> float:
        waiting = self.walkers["away"].any() or self.floor.shut is not None
        return max([self._phases.times[-1] * waiting, *(lift.until for lift in self._lifts)])

    def excuses(self) -> np.ndarray:
        return self._excuses

    def in_plan(self, table: np.ndarray, *pairs: tuple[str, str]) -> np.ndarray:
        for x, y in pairs:
            to_plan(self._phases.sheets, table["sheet"], table[x], table[y])
        return table

    def uses(self) -> pd.DataFrame:
        on, off, times = np.concatenate([np.empty((0, 3)), *self._uses]).T
        on, off = (self._ends.table[ends.astype(int)] for ends in (on, off))
        return pd.DataFrame({"goal": on["goal"], "t": times, "up": off["level"] > on["level"]})

    def _guide(self, tick: int) -> None:
        ends, walkers = self._ends, self.walkers
        arrived = np.empty(len(walkers), np.int64)
        count = self._cross_over(
            ends, self._floors, walkers, self.people, self._errands, self.time, arrived
        )
        self._come_off(arrived[:count])
        for lift in self._lifts:
            lift.act(self)
        if tick % _SURVEY_TICKS == 1:
            self._think_again()
        count = len(walkers)
        if 2 * count > len(self._here):
            self._reserve(3 * count)
        super()._guide(tick)
        ghosts = self._add_ghosts(ends.table, self._floors, self._here, count, self._near.bodies)
        self.walkers = self._here[: count + ghosts]

    def _note(
        self,
        which: np.ndarray,
        targets: tuple[np.ndarray, np.ndarray],
        spots: np.ndarray | int,
        points: np.ndarray | None,
        on_arrival: np.ndarray | int,
        choice: np.ndarray | int,
    ) -> None:
        errands, person = self._errands, self.walkers["person"][which]
        errands["first_target"][person], errands["stop_target"][person] = targets
        errands["x"][person], errands["y"][person] = (
            (np.nan, np.nan) if points is None else points.T
        )
        errands["spot"][person], errands["on_arrival"][person] = spots, on_arrival
        errands["choice"][person] = choice

    def _targets_of(self, goals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A negative goal stands for all the exits."""
        first, stop = np.maximum(goals, 0), np.where(goals < 0, self.floor.exits, goals + 1)
        known = self.floor.spots.goal_of_target
        return np.searchsorted(known, first), np.searchsorted(known, stop)

    def _come_off(self, which: np.ndarray) -> None:
        if len(which):
            person, off = self.walkers["person"][which], self.walkers["end"][which]
            errands, table = self._errands.take(person), self._ends.table
            on = np.where(table["kind"][off] == LIFT, errands["on"], table["other"][off])
            self._uses.append(np.column_stack([on, off, errands["t_on"]]))
            self._choose(which)

    def _think_again(self) -> None:
        walkers, delays = self.walkers, np.zeros(len(self.walkers))
        survey(self._ends, self._floors, self.floor.spots, self._jams, walkers, delays)
        due = due_to_think(delays, self._errands["think_at"][walkers["person"]], self.time)
        self._choose(due, delays[due])

    def _choose(self, which: np.ndarray, delays: np.ndarray | None = None) -> None:
        """Those who are on a connector choose when they come off it."""
        walkers = self.walkers
        free = (walkers["sheet"][which] < self._floors) & (walkers["state"][which] != GONE)
        which, delays = which[free], np.zeros(free.sum()) if delays is None else delays[free]
        if not len(which):
            return
        ends, nearest = self._ways_of(which, delays, self._jams).T
        self._head_for_ends(which[ends >= 0], ends[ends >= 0])
        self._head_for_goals(which[ends == NO_END], nearest[ends == NO_END])
        self._give_up(which[ends == NO_WAY])
        if len(which) > 1 and not walkers["walked"][which].any():
            self._line_up(which[ends > NO_WAY])

    def _ways_of(self, which: np.ndarray, delays: np.ndarray, jams: Jams) -> np.ndarray:
        """An end and a spot for each walker, who is booked in ``jams``."""
        needs = self.people["step_free"][self.walkers["person"][which]]
        abilities = np.where(needs >= 1, NO_STEPS, np.where(needs > 0, AVOIDS_STEPS, ABLE))
        chosen = np.zeros((len(which), 2), np.int64)
        for ability in set(abilities.tolist()):
            if ability not in self._options:
                self._options[ability] = self._phases.options(self._phase, ability)
            own = abilities == ability
            found = chosen[own]
            choose(
                self._options[ability],
                self._ends,
                jams,
                self.walkers,
                self.people,
                self._errands,
                which[own],
                delays[own],
                self.time,
                found,
            )
            chosen[own] = found
        return chosen

    def _head_for_ends(self, which: np.ndarray, ends: np.ndarray) -> None:
        """An end's spots run from right to left, as lanes do."""
        if not len(which):
            return
        walkers, goals = self.walkers, self._ends.table["goal"][ends]
        first, stop = self.floor.spots.first[goals], self.floor.spots.first[goals + 1]
        spots = first + (walkers["lane"][which].clip(0, 0.999) * (stop - first)).astype(int)
        plain = self._errands["choice"][walkers["person"][which]] == SHORTEST
        super().send(which, spots, CHANGE, choice=np.where(plain, SHORTEST, QUICKEST))
        walkers["end"][which], walkers["away"][which] = ends, True
        walkers["remaining"][which] = np.inf

    def _head_for_goals(self, which: np.ndarray, nearest: np.ndarray | int = 0) -> None:
        if not len(which):
            return
        errands = self._errands.take(self.walkers["person"][which])
        spots = np.where(errands["spot"] < 0, nearest, errands["spot"])
        points = np.column_stack([errands["x"], errands["y"]])
        points = np.where(np.isnan(points), self.floor.spots.xy[spots], points)
        super().send(which, spots, errands["on_arrival"], points, errands["choice"])
        was_away = which[self.walkers["away"][which] > 0]
        self.walkers["remaining"][was_away] = np.inf
        self.walkers["end"][which], self.walkers["away"][which] = NO_END, False

    def _line_up(self, which: np.ndarray) -> None:
        goals = self.floor.spots.goal_of_target[self.walkers["target"][which]]
        for goal in np.unique(goals).tolist():
            own = which[goals == goal]
            self.take_lanes(own, goal)
            own = own[self.walkers["end"][own] >= 0]
            self._head_for_ends(own, self.walkers["end"][own])

    def _give_up(self, which: np.ndarray) -> None:
        """In an evacuation people try the other exits. Then they stand, until something opens."""
        if not len(which):
            return
        walkers, person = self.walkers, self.walkers["person"][which]
        if self.floor.exits:
            first, stop = self._targets_of(np.array([-1]))
            errands = self._errands[person]
            narrow = (errands["first_target"] != first) | (errands["stop_target"] != stop)
            self.send_to(which[narrow], np.full(narrow.sum(), -1), LEAVE, errands["choice"][narrow])
            which, person = which[~narrow], person[~narrow]
        super().send(which, np.zeros(len(which), int), STAND, self.positions(which))
        walkers["end"][which], walkers["away"][which] = NO_END, True
        if self._phase + 1 == len(self._phases.times):
            goal = Phrase("an exit") if self.floor.exits else Phrase("their destination")
            no_steps = self.people["step_free"][person] >= 1
            self._excuses[person[no_steps]] = Phrase(
                "cannot use steps, and have no open lift or ramp to {goal}. Add one, or plan a "
                "refuge and help for them",
                goal=goal,
            )
            self._excuses[person[~no_steps]] = Phrase(
                "were left with no open route to {goal}. Check the times at which doors and "
                "connectors close",
                goal=goal,
            )
            self.stranded = int(np.count_nonzero(self._excuses != ""))
            if not self.floor.exits:  # they would pile up at the gate
                walkers["state"][which], self.people["stranded"][person] = GONE, True

    def _keep_time(self) -> None:
        times = self._phases.times
        while self._phase + 1 < len(times) and self.time >= times[self._phase + 1] - 1e-9:
            self._phase, self._options = self._phase + 1, {}
            hours, floor = self._phases.hours, self._phases.floors[self._phase]
            self._ends.table["open"] = [own.is_open(times[self._phase]) for own in hours]
            everyone = np.arange(len(self.walkers))
            if floor is not self.floor:
                self.floor, self._navigator = floor, Navigator(floor, self._doors, self._team)
                self.walkers["corner"][self.walkers["corner"] >= 0] = LOST
                self._navigator.start(self.walkers, everyone)
                self._step_clear(everyone)
            errands = self._errands[self.walkers["person"]]
            self._choose(everyone[errands["stop_target"] > 0])

    def _step_clear(self, which: np.ndarray) -> None:
        """Someone in a doorway as the door shuts ends up on its nearer side."""
        space, points = self.floor.level.space, self.positions(which) + self.floor.origin
        caught = ~shapely.contains_xy(space.core, *points.T)
        ways = shapely.shortest_line(shapely.points(points[caught]), space.standing_room)
        clear = shapely.get_coordinates(ways)[1::2] - self.floor.origin
        self.walkers["wall"][which] = 0.0
        walkers, which = self.walkers, which[caught]
        walkers["x"][which], walkers["y"][which] = clear.T
        standing = which[walkers["on_arrival"][which] == STAND]
        walkers["goal_x"][standing], walkers["goal_y"][standing] = self.positions(standing).T
