"""Filling a scene with groups that come in, pass their goals in order, and leave."""

from __future__ import annotations

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...demand.balancing import draw_whole_people
from ...demand.od_matrix import LONGEST_DURATION, OWN_SEED
from ...errors import InputError
from ...feedback import Feedback
from ...inputs.fields import COUNT, DESTINATION, ORIGIN
from ...messages import Caution, Note, Phrase, some_of
from ...site.walkable import CLEARANCE
from ..people.populations import Population
from ..routing.floor import Floor
from ..routing.goals import Goals
from ..runs.replication import check_size
from ..runs.scene import Scene
from ..stepping.crowd import Behaviour, Crowd, new_people
from ..stepping.doors import new_doors

_LONG_WAIT = 10.0
_A_MOMENT = 2.0


class Trips:
    """Each row of ``trips`` is a group, which follows its own ``legs``.

    If the table ``has_fractions``, each seed draws its own whole people. A row is ``stated`` if it
    gives the moment at which its people set out, and not a period.
    """

    def __init__(
        self,
        goals: Goals,
        trips: pd.DataFrame,
        legs: list[list[int]],
        *,
        duration: float,
        population: Population,
        feedback: Feedback,
    ) -> None:
        check_size(trips[COUNT].sum())
        self.goals, self.legs, self.size = goals, legs, round(trips[COUNT].sum())
        self.stated = (trips["end"] - trips["start"] <= _A_MOMENT).to_numpy()
        self.has_fractions = bool((trips[COUNT] % 1 != 0).any())
        self.trips = _timed(trips, duration, feedback)
        self.least_length = max(float(duration), self.trips["end"].max())
        self._shares = [population.shares(mix) for mix in trips["population"]]
        self._population = population
        self._own_draw: np.ndarray | None = None

    def fix_own_seed(self, whole: pd.DataFrame) -> None:
        """The seed ``OWN_SEED`` walks this table of whole people, and draws none."""
        counts = self.trips[[ORIGIN, DESTINATION]].merge(whole, how="left")[COUNT]
        self._own_draw = counts.fillna(0).to_numpy(int)

    def prepare(self, floor: Floor) -> None:
        self._parts = _shared_parts(floor, self.legs, self.goals)

    def fill(self, scene: Scene, seed: int) -> tuple[Crowd, list[Behaviour]]:
        generator, counts = (
            np.random.default_rng(seed),
            draw_whole_people(self.trips[COUNT].to_numpy(float), seed),
        )
        if seed == OWN_SEED and self._own_draw is not None:
            counts = self._own_draw
        rows = np.flatnonzero(counts)
        drawn = np.repeat(np.arange(len(rows)), counts[rows])
        due = generator.uniform(*self.trips[["start", "end"]].to_numpy(float)[rows[drawn]].T)
        part = np.concatenate([generator.choice(self._parts[row], counts[row]) for row in rows])
        order = np.argsort(due + 1e-9 * generator.random(len(due)))
        people = new_people(drawn[order])
        people["t_due"], people["part"] = due[order], part[order]
        self._population.draw(people, [self._shares[row] for row in rows], generator)
        people["group"] = rows[people["group"]]
        doors = new_doors(np.array(self.goals.widths))
        crowd = scene.new_crowd(people, doors, generator)
        return crowd, self.behaviours(crowd, generator)

    def behaviours(self, crowd: Crowd, generator: np.random.Generator) -> list[Behaviour]:
        raise NotImplementedError

    def describe(self, crowd: Crowd, behaviours: Sequence[Behaviour]) -> dict[str, object]:
        people = crowd.people
        return {
            **{end: self.trips[end].to_numpy()[people["group"]] for end in (ORIGIN, DESTINATION)},
            "cohort": np.take(self._population.names, people["cohort"]),
            "t_due": people["t_due"].round(3),
            "wait": np.maximum(people["t_start"] - people["t_due"], 0).round(3),
        }


def _timed(trips: pd.DataFrame, duration: float, feedback: Feedback) -> pd.DataFrame:
    trips = trips.fillna({"start": 0.0, "end": float(duration)})
    bad = (trips["start"] > trips["end"]) | (trips["end"] > LONGEST_DURATION)
    if bad.any():
        row = trips[bad].iloc[0]
        raise InputError(
            "{place}: people set out from {start:g} s to {end:g} s. Give a 'start' no later than "
            "its 'end', and an 'end' of at most {longest_duration:,} s. A blank 'end' is the "
            "duration.",
            place=row["place"],
            start=row["start"],
            end=row["end"],
            longest_duration=LONGEST_DURATION,
        )
    if trips["end"].max() > duration:
        feedback.info(
            Note(
                "People set out until {seconds:g} s, which is later than the end of the duration.",
                seconds=trips["end"].max(),
            )
        )
    return trips


def _shared_parts(floor: Floor, legs: list[list[int]], goals: Goals) -> list[np.ndarray]:
    """For each journey, the part of the floor at each entry spot from which it can be walked."""
    titles = list(goals.numbers)
    remedy = (
        Phrase("add a connector that runs in that direction")
        if len(goals.site.levels) > 1
        else Phrase("widen the area")
    )
    parts_of = [floor.parts(goal) for goal in range(len(titles))]
    leading_to = [floor.leading_to(goal) for goal in range(len(titles))]
    choices, known = [], {}
    for journey in legs:
        shared = parts_of[journey[0]]
        for last, goal in zip(journey, journey[1:]):
            before, shared = shared, shared & leading_to[goal]
            if not shared or not parts_of[last] & leading_to[goal]:
                start = last if shared else journey[0]
                ends = (floor.extent_of(parts) for parts in (before, parts_of[goal]))
                raise InputError(
                    "There is no way from {start} to {goal}, which is unreachable: obstacles leave "
                    "no gap wider than {metres:g} m. Open a passage, {remedy}, or remove those "
                    "trips.{ground}",
                    start=titles[start],
                    goal=titles[goal],
                    metres=2 * CLEARANCE,
                    remedy=remedy,
                    ground=floor.level.ground_in_the_way(*sorted(ends, key=shapely.area)),
                )
        key = journey[0], frozenset(shared)
        if key not in known:
            parts = floor.spots.part[floor.spots.of(journey[0])]
            known[key] = parts[np.isin(parts, list(shared))]
        choices.append(known[key])
    return choices


def report_arrivals(
    people: gpd.GeoDataFrame, feedback: Feedback, vehicles: Sequence[str] = ()
) -> None:
    feedback.info(
        Note(
            "{arrived:,} of {count:,} people arrived.",
            arrived=people["t_end"].count(),
            count=len(people),
        )
    )
    held = people[people["wait"] > _LONG_WAIT].groupby(ORIGIN)["wait"].agg(["size", "max"])
    for name in held.index.intersection(vehicles):
        feedback.info(
            Note(
                "It takes up to {seconds:.0f} s to get off '{name}'.",
                seconds=held["max"][name],
                name=name,
            )
        )
    held = held.drop(index=list(vehicles), errors="ignore")
    if len(held):
        gates = some_of(
            Phrase(
                "{name} ({people:,.0f} people, up to {most:.0f} s)", name=name, people=n, most=most
            )
            for name, (n, most) in held.iterrows()
        )
        feedback.warn(
            Caution(
                "More people came than could enter, and they queued outside for over {long_wait:g} "
                "s at {gates}. These queues are not in the rasters. The field 'wait' gives each "
                "person's time in them.",
                long_wait=_LONG_WAIT,
                gates=gates,
            )
        )
