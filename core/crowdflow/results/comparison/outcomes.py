"""Running the whole chain on the base, and on each alternative to it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...demand.od_matrix import Demand
from ...errors import NoOneWalksError
from ...feedback import Feedback, Stage, Unheard
from ...inputs.fields import COUNT
from ...io.rasters import Raster
from ...messages import Caution, Note
from ...simulation.runs.replication import Simulation
from ...site.site import Site
from ..flows import Flows
from ..plan import Plan
from ..study import Study
from .changes import Changes, added_layer, changed_plan
from .crowding import SiteCrowding
from .experience import CROWDING, Experience
from .ground_changes import on_the_ground
from .movement import Moved, Movement
from .new_places import with_entrances
from .scorecard import Trial
from .streets import KEPT

FEWER_SERVED = 0.01

_ON_THE_SITE = ("new_obstacles", "new_ground")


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

    @property
    def matched(self) -> float:
        """The share of the gates' flow that found a way through the area."""
        return 2 * self.demand.expected[COUNT].sum() / self.demand.gates["wanted"].sum()


@dataclass(frozen=True)
class Outcome:
    """``walked`` is None without a study area, or if its closures leave no one there. ``moved`` is
    None for the base.
    """

    counts: gpd.GeoDataFrame
    flows: gpd.GeoDataFrame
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
    """The score is that of the trips on the walking network. The simulation adds only the time that
    is lost in crowds. What an alternative leaves as it is comes from the base.
    """

    def __init__(self, study: Study, plan: Plan, log: Feedback) -> None:
        self._study, self._plan = study, plan
        site = None if study.scenery.area is None else study.checked_base(plan, log)
        network = Stage(log, 0, 0.35 if site else 1)
        drawn = study.segments(plan, Stage(network, 0, 0.1))
        counted = study.counted(plan, drawn, Stage(network, 0.1, 0.5))
        today = study.today(plan, drawn, counted, Stage(network, 0.5, 1))
        movement = self._movement = Movement(today, plan, study.counting.default_speed)
        self.walked, self._here = None, None
        runs = pd.DataFrame({"site_time": [0.0, 0.0]})
        if site is not None:
            demand = study.demand(plan, site, counted.streets, movement.base, Stage(log, 0.35, 0.4))
            walked = self.walked = self._walk(site, demand, Stage(log, 0.4, 1))
            middle = gpd.GeoSeries([site.reported.centroid], crs=site.area.crs)
            self._here = today.recounting.near(
                shapely.get_coordinates(middle.to_crs(today.layer.crs).values)[0]
            )
            runs = walked.runs.assign(site_time=self._hours(walked.runs[CROWDING], walked))
        flows = movement.flows.assign(status=KEPT, change=np.nan)
        trial = Trial(runs.assign(**movement.measures))
        self.base = Outcome(counted.streets, flows, self.walked, None, trial)

    def run(self, changes: Changes, log: Feedback) -> Outcome:
        plan, base = changed_plan(self._plan, changes, log), self.walked
        first = Stage(log, 0, 0.2 if base else 1)
        segment_map = partial(self._study.segments, plan, Stage(first, 0, 0.3))
        moved, flows = self._movement.moved(changes, plan, segment_map, first)
        in_the_area = base is not None and _meets(changes, base.site, log)
        if not moved.rerouted and not in_the_area and set(changes) & set(_ON_THE_SITE):
            log.warn(
                Caution(
                    "Its ground and obstacles change no walk: they join no two paths, and leave "
                    "room to pass. To see what they do to a crowd, draw a study area round them."
                )
            )
        runs, walked, flattered = self.base.runs, None, False
        if base is not None:
            same = not in_the_area and not {"buildings", "obstacles"} & set(changes)
            walked = self._simulated(base, plan, changes, moved, flows, same, Stage(log, 0.2, 1))
            runs = self._with_crowds(base, walked)
            fewer = walked is None or walked.matched < base.matched - FEWER_SERVED
            flattered = moved.closes and fewer
            if walked is not None and not moved.closes and not same:
                # Trips that its obstacles make impossible are not in its own OD table.
                walked = replace(
                    walked, served=walked.served * min(walked.matched / base.matched, 1)
                )
        trial = Trial(runs.assign(**moved.measures), moved.redrawn, self._here, flattered)
        return Outcome(moved.counts, moved.flows, walked, moved, trial)

    def _simulated(
        self,
        base: Walked,
        plan: Plan,
        changes: Changes,
        moved: Moved,
        flows: Flows,
        same: bool,
        log: Feedback,
    ) -> Walked | None:
        """``same`` says that no obstacles or ground were drawn on the site."""
        study, crs = self._study, self._movement.today.layer.crs
        if "new_ground" in changes:
            plan = plan._replace(new_ground=(changes["new_ground"],))
        rebuilt = on_the_ground(
            plan, base.site, moved.counts, moved.works, changes.get("closed_streets"), log
        )
        same = same and rebuilt is plan
        if same and not moved.flows["change"].dropna().any():
            return base
        try:
            site = base.site if same else study.site(rebuilt, log)
            rebuilt = rebuilt._replace(
                entrances=with_entrances(plan.entrances, moved.places, crs, site)
            )
            demand = study.demand(rebuilt, site, moved.counts, flows, Stage(log, 0, 0.05))
        except NoOneWalksError:
            if not moved.closes:
                raise
            log.info(Note("With its closures, no one walks through the study area."))
            return None
        if same and demand.expected.round(4).equals(base.demand.expected.round(4)):
            return base
        return self._walk(site, demand, Stage(log, 0.05, 1))

    def _with_crowds(self, base: Walked, walked: Walked | None) -> pd.DataFrame:
        before = self.base.runs["site_time"]
        if walked is None:
            return (base.runs * np.nan).assign(people=0.0, site_time=before)
        # Those who come and go gain or lose half as much as those who stay.
        more = walked.runs[CROWDING] - base.runs[CROWDING]
        return walked.runs.assign(
            site_time=before + (self._hours(more, walked) + self._hours(more, base)) / 2
        )

    def _walk(self, site: Site, demand: Demand, log: Feedback) -> Walked:
        scene = self._study.scene(site, demand, log)
        experience, crowding = Experience(scene), SiteCrowding(scene)
        simulation = self._study.walk(scene, log, [experience, crowding])
        runs = experience.measures(crowding.runs())
        served = runs["people"].sum() / len(simulation.people)
        return Walked(site, demand, simulation, crowding.peak_density(), runs, served)

    def _hours(self, seconds: pd.Series, walked: Walked) -> pd.Series:
        """From seconds for each person to person-hours a day."""
        share = self._study.period.share_of_the_day(Unheard())
        return seconds * walked.demand.expected[COUNT].sum() / share / 3600


def _meets(changes: Changes, site: Site, log: Feedback) -> bool:
    """Whether any new ground or obstacle lies on the site."""
    layers = (added_layer(changes[n], n, log, site.area.crs) for n in _ON_THE_SITE if n in changes)
    return any(shapely.intersects(own.shapes, site.space.outline).any() for own in layers)
