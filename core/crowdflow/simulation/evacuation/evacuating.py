"""Evacuating a building, and what an engineer wants to know of it."""

from __future__ import annotations

import os
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...errors import check_choice, check_number
from ...feedback import Feedback, Stage
from ...inputs.layers import ANY_KIND, POINTS, POLYGONS
from ...io.clock import read_clock
from ...io.rasters import Raster
from ...io.tables import TableSource
from ...messages import Caution, Note, Phrase
from ...site.connectors import LIFT
from ...site.site import Site, SiteLayers
from ...site.surfaces import SurfaceWeights
from ..measurement.counting import steady_flow
from ..measurement.heat_maps import StandingStill
from ..people.model_choice import read_walking
from ..routing.goals import Goals
from ..runs.account import Account, Setup
from ..runs.replication import (
    Runs,
    Trajectories,
    spread_over_runs,
)
from .building import Building
from .escape import METHODS
from .exits import Exits, read_exits
from .occupants import read_occupants

DENSEST = 6.5
_PERCENTILES = (50, 90, 95, 99)


@dataclass(frozen=True)
class Evacuation(Account):
    """The result of :func:`evacuate`."""

    egress: pd.DataFrame
    exit_use: gpd.GeoDataFrame
    standing: Raster


@dataclass(frozen=True)
class Rules:
    """How people find the exits, and how many the exits let through."""

    method: str = "quickest"
    design_flow: float | None = None
    view_distance: float = 30.0

    def __post_init__(self) -> None:
        check_choice("The method", self.method, METHODS)
        check_number("The view distance", self.view_distance, 3)
        if self.design_flow is not None:
            check_number("The design flow", self.design_flow, above=True)


def evacuate(
    area: gpd.GeoDataFrame,
    occupants: gpd.GeoDataFrame,
    exits: gpd.GeoDataFrame,
    obstacles: gpd.GeoDataFrame | None = None,
    seed: int = 1,
    *,
    method: str = "quickest",
    design_flow: float | None = None,
    model: str = "adaptive",
    parameter_file: str | os.PathLike | None = None,
    population: str | None = None,
    cohorts: TableSource | None = None,
    replications: int = 1,
    cell_size: float = 1.0,
    peak_period: float = 10.0,
    elevation: str | os.PathLike | None = None,
    stairs: gpd.GeoDataFrame | None = None,
    slow_zones: gpd.GeoDataFrame | None = None,
    targets: gpd.GeoDataFrame | None = None,
    view_distance: float = 30.0,
    ground: gpd.GeoDataFrame | None = None,
    surface_weights: SurfaceWeights = None,
    level_field: str | None = None,
    connectors: gpd.GeoDataFrame | None = None,
    doors: gpd.GeoDataFrame | None = None,
    start_time: str | None = None,
    trajectories: Trajectories = True,
    scheduler: str | None = None,
    feedback: Feedback | None = None,
) -> Evacuation:
    """Simulate how the occupants of a floor or a building walk to its exits.

    Everyone is on the floor from time 0. ``t_start`` is when a person begins to move, and ``t_end``
    is when they are out. Occupants may have the fields ``count``, ``delay``, ``delay_max``,
    ``population``, ``method``, ``exit`` and ``via``.

    References
    ----------
    The three ways to find an exit follow Okazaki and Matsushita. The default walking model is
    Crowdflow's own. See :doc:`buildings` in the manual.
    """
    feedback = Stage(feedback)
    runs = Runs(
        seed=seed,
        replications=replications,
        peak_period=peak_period,
        trajectories=trajectories,
        scheduler=scheduler,
    )
    walking = read_walking(
        feedback, model=model, mix=population, cohorts=cohorts, parameter_file=parameter_file
    )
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
    rules = Rules(method=method, design_flow=design_flow, view_distance=view_distance)
    return run_evacuation(setup, occupants, exits, rules, feedback, targets=targets)


def run_evacuation(
    setup: Setup,
    occupants: gpd.GeoDataFrame,
    exits: gpd.GeoDataFrame,
    rules: Rules,
    feedback: Stage,
    *,
    targets: gpd.GeoDataFrame | None = None,
) -> Evacuation:
    site = setup.site(feedback)
    goals, inside = Goals(site), site.layer(occupants, "occupants", [POINTS, POLYGONS], feedback)
    building = Building(
        goals,
        read_occupants(inside, site.space, DENSEST, feedback),
        read_exits(exits, goals, rules.design_flow, feedback),
        population=setup.walking.population,
        method=rules.method,
        targets=site.optional_layer(targets, "targets", ANY_KIND, feedback),
        view_distance=rules.view_distance,
    )
    scene = setup.scene(site, building, read_clock(setup.start_time, site.moments, feedback))
    building.warn_of_unreached(scene.floor, feedback)
    standing = StandingStill.of_site(site, scene.grid, 1.0, spread=scene.spread)
    inputs = {
        "occupants": occupants,
        "exits": exits,
        "targets": targets,
        "way_to_walk": rules.method,
    }
    inputs["design_flow"] = rules.design_flow and f"{rules.design_flow:g} people/m/s"
    result = setup.run(scene, inputs, feedback, [standing])
    _warn_of_lifts(site, result.usage, feedback)

    times = result.people.pivot(index="run", columns="id", values="t_end").fillna(np.inf)
    ranks = {
        f"{share}% out (s)": np.percentile(times, share, axis=1, method="inverted_cdf")
        for share in _PERCENTILES
    }
    measures = pd.DataFrame({"total time (s)": times.max(axis=1), **ranks}).replace(np.inf, np.nan)
    if measures["total time (s)"].notna().all():
        total = measures["total time (s)"]
        spread = (
            Phrase(
                ", from {total:.1f} to {longest:.1f} s over the runs",
                total=total.min(),
                longest=total.max(),
            )
            if len(total) > 1
            else ""
        )
        feedback.info(
            Note(
                "All {people:,} people are out after {seconds:.1f} s{spread}.",
                people=times.shape[1],
                seconds=total.mean(),
                spread=spread,
            )
        )
    else:
        last = times.replace(np.inf, np.nan).max(axis=1)
        measures["last of those who got out (s)"] = last
        measures["people who did not get out"] = np.isinf(times).sum(axis=1)
        if last.notna().any():
            feedback.info(
                Note("Those who can get out are out after {seconds:.1f} s.", seconds=last.mean())
            )
    summary = pd.concat([spread_over_runs(measures), result.summary], ignore_index=True)
    return Evacuation(
        **{**vars(result), "summary": summary},
        egress=_egress(times.to_numpy()),
        exit_use=_exit_use(site, building.exits, result.people),
        standing=Raster.of_levels({level: own.raster() for level, own in standing.parts.items()}),
    )


def _warn_of_lifts(site: Site, usage: pd.DataFrame, feedback: Feedback) -> None:
    public = [own.name for own in (site.stack.connectors if site.stack else ()) if not own.reserved]
    riders = usage["people"][(usage["kind"] == LIFT) & usage["name"].isin(public)].sum()
    if riders:
        feedback.warn(
            Caution(
                "{riders:,.0f} people leave by lift. Most lifts must not be used in a fire, so "
                "mark those as 'closed'. Mark an evacuation lift as 'reserved'.",
                riders=riders,
            )
        )


def _egress(times: np.ndarray) -> pd.DataFrame:
    seconds = np.arange(np.ceil(times[np.isfinite(times)].max(initial=0)) + 1)
    out = np.array([np.searchsorted(run, seconds, "right") for run in np.sort(times)])
    return pd.DataFrame(
        {"t": seconds, "mean": out.mean(axis=0), "min": out.min(axis=0), "max": out.max(axis=0)}
    )


def _exit_use(site: Site, exits: Exits, people: pd.DataFrame) -> gpd.GeoDataFrame:
    listed = dict(sorted({**dict(zip(exits.rows.tolist(), exits.names)), **exits.unused}.items()))
    index = pd.MultiIndex.from_product([list(listed.values()), people["run"].unique()])
    times = people.dropna(subset="t_end").groupby(["destination", "run"])["t_end"]
    runs = (
        times.agg(["size", steady_flow, "max"])
        .reindex(index)
        .fillna({"size": 0})
        .groupby(level=0, sort=False)
    )
    columns = {
        "exit": list(listed.values()),
        "people": runs["size"].mean().to_numpy(),
        "people_sd": runs["size"].std().to_numpy(),
        "flow": runs["steady_flow"].mean().to_numpy(),
        "t_last": runs["max"].mean().to_numpy(),
    }
    return site.as_drawn(exits.layer, columns, shapely.centroid(exits.layer.shapes[list(listed)]))
