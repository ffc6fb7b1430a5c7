"""The main job: from streets to a density heat map."""

from __future__ import annotations

import os
from dataclasses import dataclass

import geopandas as gpd

from ..counts.loading import AnyModelSource
from ..demand.od_matrix import Demand
from ..feedback import Feedback, Stage
from ..io.tables import TableSource
from ..messages import Caution
from ..simulation.runs.replication import Simulation, Trajectories
from ..site.surfaces import SurfaceWeights
from .plan import Plan
from .study_options import StudyOptions


@dataclass(frozen=True)
class Assessment(Simulation, Demand):
    """The result of :func:`assess`: a simulation, with the steps that led to it.

    Attributes
    ----------
    area
        The study area, as it was given.
    settings
        The inputs in words, as the report lists them.
    warnings
        Every warning of the run.
    """

    area: gpd.GeoDataFrame
    counts: gpd.GeoDataFrame
    settings: dict[str, str]
    warnings: list[Caution]


def assess(
    streets: gpd.GeoDataFrame,
    buildings: gpd.GeoDataFrame | None,
    markets: gpd.GeoDataFrame | None,
    area: gpd.GeoDataFrame,
    plots: gpd.GeoDataFrame | None = None,
    hour: int = 17,
    duration: float = 900.0,
    seed: int = 1,
    *,
    transit: gpd.GeoDataFrame | None = None,
    unlinks: gpd.GeoDataFrame | None = None,
    obstacles: gpd.GeoDataFrame | None = None,
    entrances: gpd.GeoDataFrame | None = None,
    count_model: AnyModelSource = "stockholm",
    local_counts: gpd.GeoDataFrame | None = None,
    count_field: str | None = None,
    hours: str | None = None,
    per_hour: bool = False,
    default_speed: float = 30.0,
    cap: float | None = None,
    profile: TableSource = "weekday",
    model: str = "adaptive",
    population: str | None = None,
    replications: int = 1,
    cell_size: float = 1.0,
    ground: gpd.GeoDataFrame | None = None,
    surface_weights: SurfaceWeights = None,
    margin: float | None = None,
    elevation: str | os.PathLike | None = None,
    walks: int | None = None,
    trajectories: Trajectories = False,
    scheduler: str | None = None,
    feedback: Feedback | None = None,
) -> Assessment:
    """Predict the pedestrians on each street, and simulate them in one area.

    This runs the whole chain: the segment map, the count model, :func:`od_matrix` and
    :func:`simulate`. People walk around both ``buildings`` and ``obstacles``, but only the
    buildings affect the counts. ``local_counts`` are read as in :func:`estimate_counts`.

    References
    ----------
    Berghauser Pont et al. (2023) couple a network model to a simulation in this way. See
    :doc:`simulation` in the manual.
    """
    given = dict(locals())
    log, plan = Stage(feedback), Plan.among(given)
    study = StudyOptions.among(given).study(plan, log)
    site = study.checked_base(plan, log)
    segments = study.segments(plan, Stage(log, 0, 0.05))
    counts = study.counted(plan, segments, Stage(log, 0.05, 0.4)).streets
    demand = study.demand(plan, site, counts, Stage(log, 0.4, 0.5))
    simulation = study.walk(study.scene(site, demand, log), Stage(log, 0.5, 1))
    return Assessment(
        **vars(simulation),
        **vars(demand),
        area=area,
        counts=counts,
        settings=study.settings(plan, int(simulation.density.tags["RUNS"])),
        warnings=log.warnings,
    )
