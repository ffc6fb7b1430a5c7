"""The steps from streets to a simulation, with the settings that stay the same for every plan."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd

from ..assumptions import changes_in
from ..counts.model import CountModel
from ..counts.profiles import BUNDLED_PROFILES
from ..demand.od_matrix import Demand, Period, find_demand, street_crossings
from ..feedback import Feedback
from ..inputs.layers import ANY_KIND, LINES, POLYGONS, checked_layer, described, optional_layer
from ..io.rasters import Grid
from ..messages import Caution
from ..network.drawing.segment_map import segment_map
from ..network.segments import split_layer
from ..simulation.measurement.instruments import Instrument
from ..simulation.people.model_choice import Walking
from ..simulation.runs.replication import Runs, Simulation, replicate
from ..simulation.runs.scene import Scene
from ..simulation.traffic.simulating import street_traffic
from ..simulation.traffic.trips import report_arrivals
from ..site.ground import with_assumed_signals
from ..site.site import NO_GROUND, Site, SiteLayers, margin_for, read_site
from ..site.surfaces import WEIGHTS, weights_of
from .counting import Counted, Counting
from .flows import Flows
from .plan import Plan, merged
from .today import Today, Walkers, trips_today


@dataclass(frozen=True)
class Scenery:
    """What the site is like in every plan."""

    area: gpd.GeoDataFrame | None
    margin: float | None


@dataclass(frozen=True)
class Study:
    scenery: Scenery
    walkers: Walkers
    period: Period
    counting: Counting
    walking: Walking
    mix: str | None
    runs: Runs
    cell_size: float

    def site(self, plan: Plan, log: Feedback) -> Site:
        scenery, buildings, furniture = self.scenery, plan.buildings, plan.obstacles
        figures, weights = self.walkers.assumptions, weights_of(self.walkers.assumptions)
        if plan.ground is None:
            log.warn(Caution("{words}", words=NO_GROUND))
            buildings, furniture = (
                merged([buildings, furniture], "obstacles", [POLYGONS, LINES], log),
                None,
            )
        drawn = SiteLayers(
            area=scenery.area,
            obstacles=buildings,
            furniture=furniture,
            ground=None if plan.ground is None else with_assumed_signals(plan.ground, figures),
            new_ground=[with_assumed_signals(own, figures) for own in plan.new_ground],
            surface_weights={name: own for name, own in weights.items() if own != WEIGHTS[name]},
            weights_need_ground=False,
            margin=margin_for(scenery.margin, plan.ground),
            elevation=self.walkers.elevation,
        )
        return read_site(drawn, log)

    def checked_base(self, plan: Plan, log: Feedback) -> Site:
        """Refuse what can be refused before any long work."""
        self.period.share_of_the_day(log)
        site = self.site(plan, log)
        Grid.covering(site.space.outline, self.cell_size, site.area.crs)
        needed = plan.markets is not None and isinstance(self.counting.model, CountModel)
        (checked_layer if needed else optional_layer)(
            plan.markets, "markets", ANY_KIND, log, site.area.crs
        )
        streets = checked_layer(plan.streets, "streets", [LINES], log, site.area.crs)
        street_crossings(split_layer(streets), site)
        return site

    def segments(self, plan: Plan, log: Feedback) -> gpd.GeoDataFrame:
        segments = segment_map(plan.streets, plan.unlinks, feedback=log).segments
        segments.attrs = plan.streets.attrs
        return segments

    def counted(self, plan: Plan, segments: gpd.GeoDataFrame, log: Feedback) -> Counted:
        return self.counting.counted(plan, segments, self.runs.scheduler, log)

    def today(
        self, plan: Plan, segments: gpd.GeoDataFrame, counted: Counted, log: Feedback
    ) -> Today:
        return trips_today(
            plan,
            segments,
            counted,
            counting=self.counting,
            walkers=self.walkers,
            seed=self.runs.seed,
            log=log,
        )

    def demand(
        self, plan: Plan, site: Site, counts: gpd.GeoDataFrame, flows: Flows | None, log: Feedback
    ) -> Demand:
        """Without ``flows``, least-angle routes pair the gates."""
        counts = counts if flows is None else flows.with_other_paths(counts, site)
        segments = split_layer(checked_layer(counts, "streets", [LINES], log, site.area.crs))
        return find_demand(
            segments,
            site,
            plan.entrances,
            period=self.period,
            rules=self.counting.gates,
            feedback=log,
            trips=None if flows is None else flows.between,
        )

    def scene(self, site: Site, demand: Demand, log: Feedback) -> Scene:
        traffic = street_traffic(
            site,
            demand.gates,
            demand.expected,
            duration=self.period.duration,
            population=self.walking.population,
            feedback=log,
        )
        traffic.fix_own_seed(demand.od)
        return Scene(site, traffic, walking=self.walking, cell_size=self.cell_size)

    def walk(
        self, scene: Scene, log: Feedback, instruments: Sequence[Instrument] = ()
    ) -> Simulation:
        result = replicate(scene, self.runs, log, instruments)
        report_arrivals(result.people, log)
        return result

    def settings(self, plan: Plan, replications: int) -> dict[str, str]:
        """The inputs, in words for a report."""
        layers = {"area": self.scenery.area, **plan._asdict(), "new_ground": None}
        period, counting, runs = self.period, self.counting, self.runs
        bundled = isinstance(period.profile, str) and period.profile in BUNDLED_PROFILES
        last_seed = f" to {runs.seed + replications - 1}" * (replications > 1)
        network = {
            **{r.title(): described(layer) for r, layer in layers.items() if layer is not None},
            **counting.described(),
            "Changed assumptions": changes_in(self.walkers.assumptions) or "none",
        }
        if self.scenery.area is None:
            return network
        return {
            **network,
            "Margin": f"{margin_for(self.scenery.margin, plan.ground):g} m",
            "Period": f"{period.duration:g} s in the hour from {period.hour:02.0f}:00",
            "Daily profile": f"Melbourne, {period.profile}" if bundled else "the user's own",
            "Walking model": self.walking.model.title,
            "Population": self.mix or "adults",
            "Seeds": f"{runs.seed}{last_seed}",
        }
