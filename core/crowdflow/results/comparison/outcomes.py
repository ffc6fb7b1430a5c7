"""Running the whole chain on the base, and on each alternative to it."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...counts.built_form import tessellated_plots
from ...demand.od_matrix import Demand
from ...feedback import Feedback, Stage
from ...fields import COUNT, PED_DAY
from ...io.rasters import Raster
from ...layers import ANY_KIND, LINES, POLYGONS, checked_layer, optional_layer
from ...network.attractions import attraction_reach
from ...polygons import polygons_of
from ...simulation.runs.replication import Simulation
from ...site.site import Site
from ...site.surfaces import CLOSED
from ..study import Plan, Study
from .changes import Changes, changed_plan, opened
from .experience import Experience

_MARKET_REACH = 500


@dataclass(frozen=True)
class Outcome:
    """``runs`` has the measures for each seed. ``served`` is the share of the demand that got
    through.
    """

    counts: gpd.GeoDataFrame
    demand: Demand
    simulation: Simulation
    peak_density: Raster
    runs: pd.DataFrame
    served: float


class Trials:
    """What an alternative leaves as it is comes from the base, and is not computed again."""

    def __init__(self, study: Study, plan: Plan, log: Feedback) -> None:
        self._study, self._plan = study, plan
        site = self._site = study.checked_site(plan, log)
        self._plots = self._plots_of(plan, log)
        segments = study.segments(plan, Stage(log, 0, 0.05))
        self._segments, streets = segments, checked_layer(segments, "streets", [LINES], log)
        self._crs, self._lengths = streets.crs, shapely.length(streets.shapes)
        self._homes = gpd.GeoDataFrame(geometry=shapely.centroid(streets.shapes), crs=streets.crs)
        counts = study.counts(plan._replace(plots=self._plots), segments, Stage(log, 0.05, 0.2))
        self.base = self._outcome(plan, site, counts, log)

    def run(self, changes: Changes, log: Feedback) -> Outcome:
        study, base = self._study, self._plan
        plan, counts = changed_plan(base, changes, log), self.base.counts
        site = study.checked_site(plan, log)
        if set(changes) - {"obstacles", "new_obstacles"}:
            same = plan.streets is base.streets
            segments = self._segments if same else study.segments(plan, Stage(log, 0, 0.05))
            plots = self._plots if plan.buildings is base.buildings else self._plots_of(plan, log)
            segments = opened(segments, changes, study.scenery.area, log)
            counts = study.counts(plan._replace(plots=plots), segments, Stage(log, 0.05, 0.2))
        if "new_obstacles" in changes:
            self._warn_if_outside(changes["new_obstacles"], log)
        if "new_streets" in changes:
            _warn_of_closed_ground(changes["new_streets"], site, log)
        return self._outcome(plan, site, counts, log)

    def _outcome(self, plan: Plan, site: Site, counts: gpd.GeoDataFrame, log: Feedback) -> Outcome:
        study, base = self._study, self._plan
        demand = study.demand(plan, site, counts, Stage(log, 0.2, 0.25))
        wanted = demand.expected[COUNT].sum()
        if plan.buildings is not base.buildings or plan.obstacles is not base.obstacles:
            # Trips that its obstacles make impossible are not in its own OD table.
            wanted = max(
                wanted, study.demand(base, self._site, counts, _Unheard()).expected[COUNT].sum()
            )
        scene = study.scene(site, demand, log)
        experience = Experience(scene)
        simulation = study.walk(scene, Stage(log, 0.25, 1), [experience])
        # From the base's streets, so that closing a remote street does not raise the mean.
        reach = attraction_reach(
            counts, plan.markets, _MARKET_REACH, "M", origins=self._homes, feedback=_Unheard()
        )
        runs = pd.DataFrame(experience.runs).assign(
            people_km=(counts[PED_DAY] * counts.to_crs(self._crs).length).sum() / 1000,
            markets=np.average(reach[f"M_{_MARKET_REACH}"], weights=self._lengths),
        )
        arrived = runs["people"].sum() / len(simulation.people)
        served = arrived * demand.expected[COUNT].sum() / wanted
        return Outcome(counts, demand, simulation, experience.peak_density(), runs, served)

    def _plots_of(self, plan: Plan, log: Feedback) -> gpd.GeoDataFrame | None:
        needed = any(term.field.startswith("Plot_") for term in self._study.counting.model.terms)
        if plan.plots is not None or not needed:
            return plan.plots
        crs = checked_layer(plan.streets, "streets", [LINES], log).crs
        buildings = optional_layer(plan.buildings, "buildings", [POLYGONS], log, crs)
        return None if buildings is None else tessellated_plots(buildings, log).frame

    def _warn_if_outside(self, obstacles: gpd.GeoDataFrame, log: Feedback) -> None:
        area = checked_layer(self._study.scenery.area, "study area", [POLYGONS], log)
        new = checked_layer(obstacles, "new obstacles", ANY_KIND, log, area.crs)
        outside = new.present[
            ~shapely.intersects(new.shapes[new.present], polygons_of(area.shapes))
        ]
        if len(outside):
            log.warn(
                f"{new.label}: {new.features(outside)} lies outside the study area, and changes "
                "nothing. To shut a street there, give it as a closure."
            )


def _warn_of_closed_ground(streets: gpd.GeoDataFrame, site: Site, log: Feedback) -> None:
    new = checked_layer(streets, "new streets", [LINES], log, site.area.crs)
    closed = polygons_of(site.walked.ground.shapes_of(*CLOSED)) if site.walked.ground else None
    blocked = shapely.intersects(new.shapes, closed)
    if blocked.any():
        log.warn(
            f"{new.label}: {new.features(blocked)} crosses water, rails or a barrier in the "
            "simulated area. It changes the streets' counts, but no one walks on it there."
        )


class _Unheard(Feedback):
    """For a step that is repeated on inputs which have already been warned of."""

    def info(self, message: str) -> None:
        pass

    warn = info
