"""Running a scene once or many times, and gathering what happened."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Callable, NamedTuple, Union

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...computing.cluster import on_cluster
from ...computing.side_by_side import SideBySide
from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...messages import Note, Serious, some_of
from ...site.connectors import FROM_LEVEL
from ...site.plan import plan_of
from ...site.surfaces import LEVEL
from ..measurement.heat_maps import HeatMaps, Maps
from ..measurement.instruments import Instrument, NewGauge
from ..measurement.presence import Presence
from ..measurement.trajectories import Recorder
from ..stepping.crowd import MOST_PEOPLE, Behaviour, Crowd
from .misfits import Misfits, misfits_of, warn_of_misfits
from .scene import Scene

Trajectories = Union[bool, Callable[[gpd.GeoDataFrame], None]]
MOST_REPLICATIONS = 10_000
MOST_PEOPLE_IN_ALL = 20_000_000
EXCUSE = "excuse"
"""A filling may describe with this why a person cannot arrive. It goes into a warning."""

_MOST_FOR_A_MAP = 30
_MOST_HELD = 20_000  # people of a run whose lines can wait in memory for their turn


@dataclass(frozen=True)
class Simulation(Maps):
    """``people`` has a point for each person in each run, where they arrived or got stuck.

    ``summary`` has a row for each measure, with its mean, spread and range over the runs.
    ``plan`` has the obstacles and the ground as polygons, to draw above the maps.
    """

    people: gpd.GeoDataFrame
    trajectories: gpd.GeoDataFrame | None
    summary: pd.DataFrame
    plan: gpd.GeoDataFrame


@dataclass(frozen=True)
class Runs:
    """Run ``r`` uses the seed ``seed + r - 1``, so any one of them can be repeated alone."""

    seed: int
    replications: int
    walks: int | None = None  # runs are added until they hold so many people in all
    peak_period: float = 10.0
    trajectories: Trajectories = False
    scheduler: str | None = None

    def __post_init__(self) -> None:
        check_number("The seed", self.seed, 0, 2**31, whole=True)
        most = MOST_REPLICATIONS
        check_number("The number of replications", self.replications, 1, most, whole=True)
        if self.walks is not None:
            check_number("The number of walks", self.walks, 0, MOST_PEOPLE_IN_ALL, whole=True)

    def count(self, people: int) -> int:
        """The number of runs, if each has so many people."""
        added = min(math.ceil((self.walks or 0) / people), _MOST_FOR_A_MAP)
        return max(int(self.replications), added)


def check_size(people: float, replications: int = 1) -> None:
    if people > MOST_PEOPLE:
        raise InputError(
            "The run has {people:,.0f} people, and the limit is {most_people:,}. Simulate a "
            "shorter period, or check the counts.",
            people=people,
            most_people=MOST_PEOPLE,
        )
    if people * replications > MOST_PEOPLE_IN_ALL:
        raise InputError(
            "The runs have {people:,.0f} people in all, and the limit is {most_people_in_all:,}. "
            "Use fewer replications, or a shorter period.",
            people=people * replications,
            most_people_in_all=MOST_PEOPLE_IN_ALL,
        )


def replicate(
    scene: Scene, settings: Runs, feedback: Feedback, instruments: Sequence[Instrument] = ()
) -> Simulation:
    trajectories, count = settings.trajectories, settings.count(scene.filling.size)
    check_size(scene.filling.size, count)
    if count > settings.replications:
        feedback.info(
            Note(
                "The run is repeated {count} times, so that single walks do not show as lines in "
                "the map.",
                count=count,
            )
        )
    maps = HeatMaps.of_site(scene.site, scene.grid, settings.peak_period, spread=scene.spread)
    instruments = [maps, *instruments]
    gauges = [instrument.gauge for instrument in instruments]
    lines: list[gpd.GeoDataFrame] = []
    deliver = trajectories if callable(trajectories) else lines.append
    job = scene, gauges, int(settings.seed), bool(trajectories)

    def here(number: int, is_next: bool, log: Feedback) -> _Run:
        if is_next and trajectories:
            return _run(*job[:3], number + 1, deliver, log)
        return _whole_run(*job, number, log)

    runs: Iterable[_Run]
    if settings.scheduler:
        sent = ((*job, number) for number in range(count))
        runs = on_cluster(settings.scheduler, _whole_run, sent, count, feedback)
    elif trajectories and scene.filling.size > _MOST_HELD:
        runs = (here(n, True, Stage(feedback, n / count, (n + 1) / count)) for n in range(count))
    else:
        runs = SideBySide(_whole_run, job, here, count, feedback)
    tables, lengths, misfits = [], [], []
    for run in runs:
        misfits.append(run.misfits)
        tables.append(run.people)
        lengths.append(run.length)
        for instrument, reading in zip(instruments, run.readings):
            instrument.add(reading, run.length)
        for batch in run.lines:
            deliver(batch)

    table = pd.concat(tables, ignore_index=True)
    x, y = table.pop("x"), table.pop("y")
    excuses = table.pop(EXCUSE)
    for excuse, number in excuses[excuses != ""].value_counts().items():
        feedback.warn(
            Serious(
                "{number:,} of {count:,} people did not arrive: they {excuse}.",
                number=number,
                count=len(table),
                excuse=excuse,
            )
        )
    everyone = scene.site.area.in_own_crs(table, shapely.points(x, y))
    everyone.loc[x.isna(), "geometry"] = None
    _warn_of_stuck(everyone["t_end"].isna() & (excuses == ""), x, y, feedback)
    warn_of_misfits(misfits, scene.walking.model, feedback)
    order = ["run", "id", "t_first"]
    walks = pd.concat(lines).sort_values(order, ignore_index=True) if lines else None
    return Simulation(
        **vars(HeatMaps.gathered(maps.parts, feedback)),
        people=everyone,
        trajectories=walks,
        summary=spread_over_runs(_measures(table, lengths)),
        plan=plan_of(scene.site),
    )


class _Run(NamedTuple):
    people: pd.DataFrame
    length: float
    readings: list[Any]
    misfits: Misfits
    lines: Sequence[gpd.GeoDataFrame] = ()


def _run(
    scene: Scene,
    gauges: Sequence[NewGauge],
    seed: int,
    run: int,
    deliver: Callable[[gpd.GeoDataFrame], None] | None,
    feedback: Feedback,
) -> _Run:
    crowd, behaviours = scene.filling.fill(scene, seed + run - 1)
    people, watching = crowd.people, [gauge(crowd, behaviours) for gauge in gauges]
    recorders = [Recorder(len(people), run, scene.site, scene.clock, deliver)] if deliver else []
    presence = [Presence(scene.site, len(people))] if scene.site.margin else []
    crowd.run(behaviours, [*watching, *recorders, *presence], feedback)
    for recorder in recorders:
        recorder.end()
    ended = people["t_end"].max() if crowd.arrived == len(people) else crowd.time
    length = max(scene.filling.least_length, ended)
    readings = [gauge.reading(length) for gauge in watching]
    table = _people_table(scene, crowd, behaviours, run)
    for inside in presence:
        table["t_inside"] = inside.seconds.round(1)
    return _Run(table, length, readings, misfits_of(crowd))


def _whole_run(
    scene: Scene,
    gauges: Sequence[NewGauge],
    seed: int,
    trajectories: bool,
    number: int,
    feedback: Feedback | None = None,
) -> _Run:
    """With its lines in the result, for a run that is elsewhere, or ahead of its turn."""
    lines: list[gpd.GeoDataFrame] = []
    keep = lines.append if trajectories else None
    result = _run(scene, gauges, seed, number + 1, keep, feedback or Feedback())
    return result._replace(lines=lines)


def spread_over_runs(measures: pd.DataFrame) -> pd.DataFrame:
    """From a row for each run to a row for each measure."""
    spread = measures.astype(float).agg(["mean", "std", "min", "max"]).T
    return spread.rename(columns={"std": "sd"}).rename_axis("measure").reset_index()


def _people_table(
    scene: Scene, crowd: Crowd, behaviours: Sequence[Behaviour], run: int
) -> pd.DataFrame:
    people = crowd.in_plan(crowd.people.copy(), ("x", "y"))
    own, excuses = scene.filling.describe(crowd, behaviours), crowd.excuses()
    own[EXCUSE] = np.where(excuses == "", own.get(EXCUSE, ""), excuses)  # type: ignore[call-overload]
    if scene.site.has_levels:
        for name, field in ((FROM_LEVEL, "start_level"), (LEVEL, "level")):
            own[name] = pd.Series(people[field], dtype="Int64").mask(np.isnan(people["x"]))
    columns = {
        "id": np.arange(1, len(people) + 1),
        "origin": own.pop("origin"),
        "destination": own.pop("destination"),
        "t_start": people["t_start"].round(3),
        "t_end": people["t_end"].round(3),
        "run": run,
        "free_speed": people["free_speed"].round(3),
        "walked": people["walked"].round(2),
        **own,
        "x": people["x"] + scene.floor.origin[0],
        "y": people["y"] + scene.floor.origin[1],
    }
    return pd.DataFrame(columns)


def _measures(people: pd.DataFrame, lengths: list[float]) -> pd.DataFrame:
    runs = people.groupby("run")
    arrived = people[people["t_end"].notna()].eval("time = t_end - t_start").groupby("run")
    measures = {
        "people": runs.size(),
        "arrived": runs["t_end"].count(),
        "run length (s)": pd.Series(lengths, runs.size().index),
        "mean time (s)": arrived["time"].mean(),
        "mean distance (m)": arrived["walked"].mean(),
        "mean speed (m/s)": arrived["walked"].sum() / arrived["time"].sum(),
    }
    if "t_inside" in people:
        inside = people[people["t_inside"] > 0].groupby("run")["t_inside"]
        measures["people in the area"] = inside.size().reindex(runs.size().index, fill_value=0)
        measures["mean time in the area (s)"] = inside.mean()
    if "wait" in people:
        measures["mean wait to enter (s)"] = runs["wait"].mean()
    return pd.DataFrame(measures)


def _warn_of_stuck(stuck: pd.Series, x: pd.Series, y: pd.Series, feedback: Feedback) -> None:
    if not stuck.any():
        return
    inside = stuck & x.notna()
    places = pd.DataFrame({"x": x[inside] // 5 * 5 + 2.5, "y": y[inside] // 5 * 5 + 2.5})
    busiest = some_of((f"({a:.0f}, {b:.0f})" for a, b in places.value_counts().index), 3)
    feedback.warn(
        Serious(
            "{count:,} of {total:,} people did not arrive, and have no t_end. Of these, {inside:,} "
            "got stuck near {busiest}, and {outside:,} could not enter. The people layer shows "
            "where they stood. Look for a narrow gap there, or try another walking model.",
            count=stuck.sum(),
            total=len(stuck),
            inside=inside.sum(),
            busiest=busiest,
            outside=(stuck & ~inside).sum(),
        )
    )
