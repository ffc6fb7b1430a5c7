"""Groups that follow itineraries through a station or a hall, and wait at its facilities."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from ...demand.od_matrix import LONGEST_DURATION
from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...inputs.fields import COUNT, DESTINATION, ORIGIN
from ...inputs.layers import ANY_KIND
from ...io.clock import Clock, read_clock
from ...io.tables import Table, TableSource, is_total, read_table
from ...io.values import PEOPLE, name_key
from ...messages import Phrase, some_of
from ...site.site import SiteLayers
from ...site.surfaces import SurfaceWeights
from ..people.model_choice import read_walking
from ..routing.goals import Goals, stops_in
from ..runs.account import Account, Setup
from ..runs.replication import EXCUSE, Runs, Trajectories
from ..stepping.crowd import Behaviour, Crowd
from ..traffic.trips import Trips, report_arrivals
from .facilities import Facility, moments_in, read_facilities, with_long_queues
from .services import ServiceBook, queue_lengths, report_waits, waiting_at
from .visiting import Queues


@dataclass(frozen=True)
class Queueing(Account):
    """The result of :func:`simulate_queues`."""

    services: pd.DataFrame
    waiting: gpd.GeoDataFrame
    queue_lengths: pd.DataFrame


def simulate_queues(
    area: gpd.GeoDataFrame,
    facilities: gpd.GeoDataFrame,
    itineraries: TableSource,
    obstacles: gpd.GeoDataFrame | None = None,
    duration: float = 900.0,
    seed: int = 1,
    *,
    model: str = "adaptive",
    population: str | None = None,
    cohorts: TableSource | None = None,
    replications: int = 1,
    cell_size: float = 1.0,
    peak_period: float = 10.0,
    elevation: str | os.PathLike | None = None,
    stairs: gpd.GeoDataFrame | None = None,
    slow_zones: gpd.GeoDataFrame | None = None,
    ground: gpd.GeoDataFrame | None = None,
    surface_weights: SurfaceWeights = None,
    start_time: str | None = None,
    level_field: str | None = None,
    connectors: gpd.GeoDataFrame | None = None,
    doors: gpd.GeoDataFrame | None = None,
    trajectories: Trajectories = True,
    scheduler: str | None = None,
    feedback: Feedback | None = None,
) -> Queueing:
    """Simulate people who pass counters, gates and vehicle doors, and measure their queues.

    Each row of ``itineraries`` sends ``count`` people along its ``route``, such as ``stair > ticket
    machine > gate``. Write times as seconds from the start, or as a time of day such as ``08:15``.

    References
    ----------
    The kinds of queue follow Okazaki and Matsushita. See :doc:`buildings` in the manual.
    """
    feedback = Stage(feedback)
    runs = Runs(
        seed=seed,
        replications=replications,
        peak_period=peak_period,
        trajectories=trajectories,
        scheduler=scheduler,
    )
    walking = read_walking(feedback, model=model, mix=population, cohorts=cohorts)
    drawn = SiteLayers(
        area=area,
        obstacles=obstacles,
        elevation=elevation,
        stairs=stairs,
        slow_zones=slow_zones,
        ground=ground,
        surface_weights=surface_weights,
        level_field=level_field,
        connectors=connectors,
        doors=doors,
    )
    setup = Setup(drawn, walking, runs, cell_size, start_time=start_time)
    return run_queues(setup, facilities, itineraries, duration, feedback)


def run_queues(
    setup: Setup,
    facilities: gpd.GeoDataFrame,
    itineraries: TableSource,
    duration: float,
    feedback: Stage,
) -> Queueing:
    check_number("The duration", duration, 0, LONGEST_DURATION)
    site = setup.site(feedback)
    goals, layer = Goals(site), site.layer(facilities, "facilities", ANY_KIND, feedback)
    table = read_table(
        itineraries, "itineraries", lambda row: bool({"route", "itinerary"} & set(row)), feedback
    )
    timed = [column for column in map(table.find, ("start", "end")) if column is not None]
    moments = [*moments_in(layer), *(row[column] for row in table.rows for column in timed)]
    clock = read_clock(setup.start_time, [*moments, *site.moments], feedback)
    known = read_facilities(layer, goals, clock, feedback)
    trips, routes = _read_itineraries(table, known, clock, feedback)
    # To a journey, facilities that serve side by side are one goal.
    goal_of = {
        key: twins[0].goal
        if len(twins) == 1
        else goals.add_spots(
            Phrase("'{name}'", name=twins[0].name),
            np.concatenate([goals.spots[f.goal] for f in twins]),
        )
        for key, twins in known.items()
    }
    legs = [[goal_of[key] for key in route] for route in routes]
    hall = _Hall(
        goals,
        trips,
        legs,
        duration=duration,
        population=setup.walking.population,
        feedback=feedback,
    )
    known = with_long_queues(known, _visits(trips, routes), goals)
    hall.facilities = {
        goal_of[key]: twins for key, twins in known.items() if twins[0].kind != "place"
    }
    book = ServiceBook()
    inputs = {"facilities": facilities, "itineraries": itineraries, "duration": f"{duration:g} s"}
    result = setup.run(setup.scene(site, hall, clock), inputs, feedback, [book])
    vehicles = [door.name for door, *_ in known.values() if door.kind == "vehicle"]
    report_arrivals(result.people, feedback, vehicles)

    services = pd.concat(book.runs, ignore_index=True)
    ends = result.people.set_index(["run", "id"])["t_end"].reindex(
        list(zip(services["run"], services["id"]))
    )
    services["t_leave"] = services["t_leave"].fillna(pd.Series(ends.to_numpy()))
    services["wait"] = services["t_served"] - services["t_arrive"]
    served = [facility for twins in hall.facilities.values() for facility in twins]
    lengths = queue_lengths(
        services, layer, served, result.people.groupby("run")["t_end"].max().fillna(duration)
    )
    waiting = waiting_at(services, lengths, site, layer, served)
    report_waits(services, feedback)
    return Queueing(
        **vars(result), services=services.round(2), waiting=waiting, queue_lengths=lengths
    )


def _visits(trips: pd.DataFrame, routes: list[list[str]]) -> Counter[str]:
    visits: Counter[str] = Counter()
    for count, route in zip(trips[COUNT], routes):
        visits.update(dict.fromkeys(route[1:], int(count)))
    return visits


def _read_itineraries(
    table: Table, known: dict[str, list[Facility]], clock: Clock, feedback: Feedback
) -> tuple[pd.DataFrame, list[list[str]]]:
    route, count = (
        table.require("route", "itinerary"),
        table.require(COUNT, "people", "number_of_pedestrians"),
    )
    table = table.where([not any(map(is_total, row)) for row in table.rows])
    optional = {name: table.find(name) for name in ("start", "end", "population", "group")}
    table.warn_of_unused([route, count, *optional.values()], feedback)
    counts, routes = table.numbers(count, PEOPLE), []
    for row, text in enumerate(table.texts(route)):
        keys = [name_key(name) for name in stops_in(text)]
        unknown = [name for name in stops_in(text) if name_key(name) not in known]
        if unknown:
            names = some_of((twins[0].name for twins in known.values()), 12)
            raise table.refusal(
                row,
                route,
                Phrase(
                    "names '{unknown}', which is not a known facility. Use {names}",
                    unknown=unknown[0],
                    names=names,
                ),
            )
        if len(keys) < 2 or any(known[key][0].kind == "vehicle" for key in keys[1:-1]):
            raise table.refusal(
                row,
                route,
                Phrase("needs two stops or more, and a vehicle can only be the first or the last"),
            )
        if counts[row] % 1:
            raise table.refusal(row, count, Phrase("is not a whole number of people. Round it"))
        routes.append(keys)
    if not counts.sum():
        raise InputError("{layer} holds no people. Give a count above 0.", layer=table.label)
    trips = pd.DataFrame(
        {
            ORIGIN: [known[keys[0]][0].name for keys in routes],
            DESTINATION: [known[keys[-1]][0].name for keys in routes],
            COUNT: counts,
            "place": table.places_of(range(len(table.rows))),
        }
    )
    for name, column in optional.items():
        if name in ("start", "end"):
            trips[name] = (
                np.nan if column is None else table.numbers(column, clock.seconds, blank=np.nan)
            )
        else:
            trips[name] = "" if column is None else table.texts(column)
    trips["group"] = trips["group"].where(trips["group"] != "", (trips.index + 1).astype(str))
    return trips, routes


class _Hall(Trips):
    facilities: dict[int, list[Facility]]

    def behaviours(self, crowd: Crowd, random: np.random.Generator) -> list[Behaviour]:
        people = crowd.people
        origin = np.array([legs[0] for legs in self.legs])[people["group"]]
        for goal, (door, *_) in self.facilities.items():
            if door.kind == "vehicle":  # passengers come with the next vehicle
                due = np.array(
                    [door.next_arrival(time) for time in people["t_due"][origin == goal]]
                )
                if np.isinf(due).any():
                    raise InputError(
                        "People should arrive by '{name}' after its last arrival. Add later "
                        "'times', or a 'headway'.",
                        name=door.name,
                    )
                people["t_due"][origin == goal] = due
        return [Queues(crowd, self.legs, self.facilities, origin, random)]

    def describe(self, crowd: Crowd, behaviours: Sequence[Behaviour]) -> dict[str, object]:
        excuses = np.full(len(crowd.people), "", object)
        for line in (line for b in behaviours if isinstance(b, Queues) for line in b.lines):
            door = line.facility
            if door.kind == "vehicle" and np.isinf(door.headway):
                excuses[[visit.person for visit in (*line.coming, *line.waiting)]] = Phrase(
                    "missed the last vehicle at '{name}', or found it full. The last one comes "
                    "{seconds:g} s after the start. Add later 'times', or a 'headway'. Write a "
                    "time of day as 08:15",
                    name=door.name,
                    seconds=door.times[-1],
                )
        return {
            **super().describe(crowd, behaviours),
            EXCUSE: excuses,
            "group": self.trips["group"].to_numpy()[crowd.people["group"]],
        }
