"""Running the whole chain on the base, and on each alternative to it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...demand.od_matrix import Demand
from ...errors import InputError, NoOneWalksError
from ...feedback import Feedback, Stage, Unheard
from ...inputs.fields import COUNT, PED_DAY, with_fields
from ...inputs.layers import ANY_KIND, checked_layer
from ...io.rasters import Raster
from ...messages import Caution, Note
from ...network.attractions import attraction_reach
from ...simulation.runs.replication import Simulation
from ...site.site import Site
from ..plan import Plan
from ..study import Study
from .changes import Changes, changed_plan
from .crowding import SiteCrowding
from .experience import CROWDING, FELT, Experience
from .ground_changes import on_the_ground
from .movement import Moved, Movement
from .new_places import with_entrances
from .scorecard import Trial

FEWER_SERVED = 0.01

_MARKET_REACH = 500
_ON_THE_SITE = {"buildings", "obstacles", "new_obstacles"}


@dataclass(frozen=True)
class Walked:
    """The simulation of one plan. ``runs`` has the measures for each seed, and ``served`` is the
    share of the demand that got through.
    """

    site: Site
    demand: Demand
    simulation: Simulation
    peak_density: Raster
    runs: pd.DataFrame
    served: float
    left_out: bool = False  # it stands in for one with obstacles that could not be run

    @property
    def matched(self) -> float:
        """The share of the gates' flow that found a way through the area."""
        return 2 * self.demand.expected[COUNT].sum() / self.demand.gates["wanted"].sum()


@dataclass(frozen=True)
class Outcome:
    """``walked`` is None if its closures leave no one in the area; ``moved`` is None for
    the base.
    """

    counts: gpd.GeoDataFrame
    walked: Walked | None
    moved: Moved | None
    trial: Trial

    @property
    def runs(self) -> pd.DataFrame:
        return self.trial.runs

    @property
    def demand(self) -> Demand | None:
        return self.walked.demand if self.walked else None

    @property
    def simulation(self) -> Simulation | None:
        return self.walked.simulation if self.walked else None

    @property
    def peak_density(self) -> Raster | None:
        return self.walked.peak_density if self.walked else None

    @property
    def served(self) -> float | None:
        return self.walked.served if self.walked else None


class Trials:
    """What an alternative leaves as it is comes from the base, and is not computed again."""

    def __init__(self, study: Study, plan: Plan, log: Feedback) -> None:
        self._study, self._plan = study, plan
        site = self._site = study.checked_base(plan, log)
        drawn = study.segments(plan, Stage(log, 0, 0.05))
        counted = study.counted(plan, drawn, Stage(log, 0.05, 0.2))
        counts = self._counts = counted.streets
        demand = study.demand(plan, site, counts, Stage(log, 0.2, 0.25))
        # An equation fills in speed limits by its own rule, which an alternative's streets lack.
        drawn = with_fields(drawn, {PED_DAY: counts[PED_DAY].to_numpy()}, Unheard())
        counted = counted._replace(streets=drawn)
        movement = self._movement = Movement(study, plan, counted, Stage(log, 0.25, 0.35))
        walked = self.walked = self._walk(site, demand, Stage(log, 0.35, 1))
        self._share = study.period.share_of_the_day(Unheard())
        middle = gpd.GeoSeries([site.reported.centroid], crs=site.area.crs)
        self._here = movement.recounting.near(
            shapely.get_coordinates(middle.to_crs(movement.segments.layer.crs).values)[0]
        )
        self._markets = self._markets_in_reach(counts, plan)
        self._site_time = self._hours(walked.runs[FELT], walked)
        runs = walked.runs.assign(
            **movement.measures, markets=self._markets, site_time=self._site_time
        )
        self.base = Outcome(counts, walked, None, Trial(runs))

    def run(self, changes: Changes, log: Feedback) -> Outcome:
        """The streets' part of a change is timed on the network, and the rest in the simulation."""
        plan = changed_plan(self._plan, changes, log)
        moved = self._movement.moved(changes, plan, Stage(log, 0, 0.2))
        alone = plan
        if "new_ground" in changes:
            plan = plan._replace(new_ground=(changes["new_ground"],))
            rest = changes["new_ground"][~moved.calming]
            alone = alone._replace(new_ground=(rest,) if len(rest) else ())
        self._warn_if_outside(changes.get("new_obstacles"), "new obstacles", log)
        self._warn_if_outside(next(iter(alone.new_ground), None), "new ground", log)
        on_the_site = bool(_ON_THE_SITE & set(changes) or alone.new_ground)
        middle = 0.2 + 0.8 * on_the_site / max(on_the_site + moved.rerouted, 1)

        refitted = self.walked
        if on_the_site:
            refitted = self._refitted(alone, moved.rerouted, Stage(log, 0.2, middle))
        walked: Walked | None = refitted
        if moved.rerouted:
            walked = self._rerouted(plan, changes, moved, refitted, Stage(log, middle, 1))
        site_time = self._site_time + self._hours(
            refitted.runs[FELT] - self.walked.runs[FELT], self.walked
        )
        if walked is not None:
            # Those who come and go gain or lose half as much as those who stay.
            crowding = walked.runs[CROWDING] - refitted.runs[CROWDING]
            site_time += (self._hours(crowding, walked) + self._hours(crowding, refitted)) / 2
        same = plan.markets is self._plan.markets and not moved.rerouted
        runs = (self.walked.runs * np.nan).assign(people=0.0) if walked is None else walked.runs
        runs = runs.assign(
            **moved.measures,
            markets=self._markets if same else self._markets_in_reach(moved.counts, plan),
            site_time=site_time,
        )
        closes = (moved.works["status"] == "removed").any()
        flattered = closes and (walked is None or walked.matched < refitted.matched - FEWER_SERVED)
        trial = Trial(runs, moved.redrawn, in_the_area=self._here, flattered=bool(flattered))
        return Outcome(moved.counts, walked, moved, trial)

    def _refitted(self, plan: Plan, rerouted: bool, log: Feedback) -> Walked:
        """The base's people, on the alternative's obstacles and ground."""
        study, site = self._study, self._study.site(plan, log)
        try:
            demand = study.demand(plan, site, self._counts, Stage(log, 0, 0.05))
            walked = self._walk(site, demand, Stage(log, 0.05, 1))
            # Trips that its obstacles make impossible are not in its own OD table.
            kept = demand.expected[COUNT].sum() / self.walked.demand.expected[COUNT].sum()
            walked = replace(walked, served=walked.served * min(kept, 1))
            if not rerouted or walked.served >= self.walked.served - FEWER_SERVED:
                return walked
        except InputError:
            if not rerouted:
                raise
        log.warn(
            Caution(
                "Its obstacles block routes that people use today, and site_time does not include "
                "the detours that this causes. If they block a street, close that street too."
            )
        )
        return replace(self.walked, left_out=True)

    def _rerouted(
        self, plan: Plan, changes: Changes, moved: Moved, refitted: Walked, log: Feedback
    ) -> Walked | None:
        study, crs = self._study, self._movement.segments.layer.crs
        rebuilt = on_the_ground(
            plan, self._site, moved.counts, moved.works, changes.get("closed_streets"), log
        )
        same = rebuilt is plan and not moved.calming.any() and not refitted.left_out
        if same and not moved.changes["change"].dropna().any():
            return refitted
        try:
            site = refitted.site if same else study.site(rebuilt, log)
            doors = with_entrances(plan.entrances, moved.places, crs, site)
            demand = study.demand(
                rebuilt._replace(entrances=doors), site, moved.counts, Stage(log, 0, 0.05)
            )
        except NoOneWalksError:
            if not (moved.works["status"] == "removed").any():
                raise
            log.info(Note("With its closures, no one walks through the study area."))
            return None
        if same and demand.expected.round(4).equals(refitted.demand.expected.round(4)):
            return refitted
        return self._walk(site, demand, Stage(log, 0.05, 1))

    def _walk(self, site: Site, demand: Demand, log: Feedback) -> Walked:
        scene = self._study.scene(site, demand, log)
        experience, crowding = Experience(scene), SiteCrowding(scene)
        simulation = self._study.walk(scene, log, [experience, crowding])
        runs = experience.measures(crowding.runs())
        served = runs["people"].sum() / len(simulation.people)
        return Walked(site, demand, simulation, crowding.peak_density(), runs, served)

    def _hours(self, seconds: pd.Series, walked: Walked) -> pd.Series:
        """From seconds for each person to person-hours a day."""
        return seconds * walked.demand.expected[COUNT].sum() / self._share / 3600

    def _markets_in_reach(self, streets: gpd.GeoDataFrame, plan: Plan) -> float:
        """From the base's streets, so that closing a remote street does not raise the mean."""
        if plan.markets is None or plan.markets.empty:
            return 0.0
        base = self._movement.segments
        homes = gpd.GeoDataFrame(geometry=shapely.points(base.middle), crs=base.layer.crs)
        reach = attraction_reach(
            streets, plan.markets, _MARKET_REACH, "M", origins=homes, feedback=Unheard()
        )
        return float(np.average(reach[f"M_{_MARKET_REACH}"], weights=base.length))

    def _warn_if_outside(self, frame: gpd.GeoDataFrame | None, role: str, log: Feedback) -> None:
        if frame is None:
            return
        new = checked_layer(frame, role, ANY_KIND, log, self._site.area.crs)
        near = shapely.intersects(new.shapes[new.present], self._site.space.outline)
        if not near.all():
            log.warn(
                Caution(
                    "{layer} has features that lie outside the study area ({features}), where they "
                    "change nothing. To close or add a street there, use 'closed streets' or 'new "
                    "streets'.",
                    layer=new.label,
                    features=new.features(new.present[~near]),
                )
            )
