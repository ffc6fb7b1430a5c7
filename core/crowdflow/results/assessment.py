"""The main job: from streets to a density heat map."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import geopandas as gpd

from ..assumptions import AssumptionSource
from ..counts.loading import UNNAMED, AnyModelSource
from ..demand.od_matrix import Demand
from ..feedback import Feedback, Stage
from ..io.tables import TableSource
from ..messages import Caution
from ..simulation.runs.replication import Simulation, Trajectories
from ..site.surfaces import SurfaceWeights
from .counting import Counted
from .flows import Flows
from .plan import Plan
from .study import Study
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
    _flows: Callable[[], gpd.GeoDataFrame] = field(repr=False)

    @cached_property
    def flows(self) -> gpd.GeoDataFrame:
        return self._flows().reset_index(drop=True)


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
    count_model: AnyModelSource = UNNAMED,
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
    paths: gpd.GeoDataFrame | None = None,
    assumptions: AssumptionSource = None,
    feedback: Feedback | None = None,
) -> Assessment:
    """Predict the pedestrians on each street, and simulate them in one area.

    This runs the whole chain: the segment map, the count model, :func:`od_matrix` and
    :func:`simulate`. People walk around both ``buildings`` and ``obstacles``, but only the
    buildings affect the counts. ``local_counts`` are read as in :func:`estimate_counts`.

    With ``paths``, the people at the gates are those of trips on that walking network, as in
    :func:`compare_alternatives`. Without them, ``flows`` is worked out when you first use it.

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
    counted = study.counted(plan, segments, Stage(log, 0.05, 0.3))
    counts, flows = counted.streets, None
    if paths is not None:
        flows = Flows.of(study.today(plan, segments, counted, Stage(log, 0.3, 0.4)))
    demand = study.demand(plan, site, counts, flows, Stage(log, 0.4, 0.5))
    simulation = study.walk(study.scene(site, demand, log), Stage(log, 0.5, 1))
    return Assessment(
        **vars(simulation),
        **vars(demand),
        area=area,
        counts=counts,
        settings=study.settings(plan, int(simulation.density.tags["RUNS"])),
        warnings=log.warnings,
        _flows=partial(_flows_of, study, plan, segments, counted, Stage(log, 1, 1))
        if flows is None
        else partial(gpd.GeoDataFrame, flows.layer()),
    )


def _flows_of(
    study: Study, plan: Plan, segments: gpd.GeoDataFrame, counted: Counted, log: Feedback
) -> gpd.GeoDataFrame:
    return Flows.of(study.today(plan, segments, counted, log)).layer()
