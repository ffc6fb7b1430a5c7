"""The options that an assessment and a comparison share, and the study that they describe."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import NamedTuple

import geopandas as gpd

from ..assumptions import AssumptionSource, read_assumptions
from ..counts.estimation.tallies import CountFields
from ..counts.loading import AnyModelSource
from ..demand.od_matrix import Period
from ..feedback import Feedback
from ..io.tables import TableSource
from ..simulation.people.model_choice import read_walking
from ..simulation.runs.replication import Runs, Trajectories
from ..site.surfaces import SurfaceWeights, with_surface_weights
from .counting import read_counting
from .plan import Plan
from .study import Scenery, Study
from .today import Walkers


class StudyOptions(NamedTuple):
    """Each is named as the argument of :func:`assess`."""

    area: gpd.GeoDataFrame | None
    assumptions: AssumptionSource
    margin: float | None
    surface_weights: SurfaceWeights
    elevation: str | os.PathLike | None
    hour: int
    duration: float
    profile: TableSource
    count_model: AnyModelSource
    local_counts: gpd.GeoDataFrame | None
    count_field: str | None
    hours: str | None
    per_hour: bool
    default_speed: float
    cap: float | None
    model: str
    population: str | None
    cell_size: float
    seed: int
    replications: int
    scheduler: str | None
    walks: int | None = None
    trajectories: Trajectories = False

    @classmethod
    def among(cls, arguments: Mapping[str, object]) -> StudyOptions:
        options: dict = {name: arguments[name] for name in cls._fields if name in arguments}
        return cls(**options)

    def study(self, plan: Plan, log: Feedback) -> Study:
        fields = CountFields(
            count=self.count_field, hours=self.hours, per_hour=self.per_hour, profile=self.profile
        )
        return Study(
            scenery=Scenery(area=self.area, margin=self.margin),
            period=Period(hour=self.hour, duration=self.duration, profile=self.profile),
            counting=read_counting(
                plan,
                log,
                model=self.count_model,
                counts=self.local_counts,
                fields=fields,
                default_speed=self.default_speed,
                cap=self.cap,
            ),
            walkers=Walkers(
                with_surface_weights(read_assumptions(self.assumptions, log), self.surface_weights),
                self.elevation,
            ),
            walking=read_walking(log, model=self.model, mix=self.population),
            mix=self.population,
            runs=Runs(
                seed=self.seed,
                replications=self.replications,
                walks=self.walks,
                trajectories=self.trajectories,
                scheduler=self.scheduler,
            ),
            cell_size=self.cell_size,
        )
