"""The steps from streets to a simulation, with the settings that stay the same for every plan."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd

from ..counts.model import CountModel
from ..counts.prediction import predict_counts
from ..counts.predictors import predictors
from ..counts.profiles import BUNDLED_PROFILES
from ..demand.od_matrix import Demand, GateRules, Period, find_demand, street_crossings
from ..errors import InputError
from ..feedback import Feedback, Stage
from ..fields import COUNT, DESTINATION, ORIGIN
from ..io.rasters import Grid
from ..layers import ANY_KIND, LINES, POLYGONS, checked_layer
from ..network.drawing.segment_map import segment_map
from ..network.segments import split_layer
from ..simulation.measurement.instruments import Instrument
from ..simulation.people.model_choice import Walking
from ..simulation.runs.replication import Runs, Simulation, replicate
from ..simulation.runs.scene import Scene
from ..simulation.traffic.simulating import street_traffic
from ..simulation.traffic.trips import report_arrivals
from ..site.site import NO_GROUND, Site, SiteLayers, margin_for, read_site
from ..site.surfaces import SurfaceWeights


class Plan(NamedTuple):
    """One state of a place. ``obstacles`` stand in people's way, but are no predictor."""

    streets: gpd.GeoDataFrame
    buildings: gpd.GeoDataFrame | None
    markets: gpd.GeoDataFrame
    plots: gpd.GeoDataFrame | None
    transit: gpd.GeoDataFrame | None
    unlinks: gpd.GeoDataFrame | None
    obstacles: gpd.GeoDataFrame | None
    entrances: gpd.GeoDataFrame | None
    ground: gpd.GeoDataFrame | None


@dataclass(frozen=True)
class Scenery:
    """What the site is like in every plan."""

    area: gpd.GeoDataFrame
    margin: float | None
    surface_weights: SurfaceWeights
    elevation: str | os.PathLike | None


@dataclass(frozen=True)
class Counting:
    """How the streets get their daily counts."""

    model: CountModel
    default_speed: float
    gates: GateRules


@dataclass(frozen=True)
class Study:
    scenery: Scenery
    period: Period
    counting: Counting
    walking: Walking
    mix: str | None
    runs: Runs
    cell_size: float

    def checked_site(self, plan: Plan, log: Feedback) -> Site:
        """Refuse what can be refused before any long work."""
        self.period.share_of_the_day(log)
        if self.counting.model.unit != "day":
            raise InputError(
                f"The model '{self.counting.model.name}' counts people an hour. Choose a daily one."
            )
        scenery, buildings, furniture = self.scenery, plan.buildings, plan.obstacles
        if plan.ground is None:
            log.warn(NO_GROUND)
            buildings, furniture = (
                merged([buildings, furniture], "obstacles", [POLYGONS, LINES], log),
                None,
            )
        drawn = SiteLayers(
            area=scenery.area,
            obstacles=buildings,
            furniture=furniture,
            ground=plan.ground,
            surface_weights=scenery.surface_weights,
            margin=margin_for(scenery.margin, plan.ground),
            elevation=scenery.elevation,
        )
        site = read_site(drawn, log)
        Grid.covering(site.space.outline, self.cell_size, site.area.crs)
        checked_layer(plan.markets, "markets", ANY_KIND, log, site.area.crs)
        streets = checked_layer(plan.streets, "streets", [LINES], log, site.area.crs)
        street_crossings(split_layer(streets), site)
        return site

    def segments(self, plan: Plan, log: Feedback) -> gpd.GeoDataFrame:
        segments = segment_map(plan.streets, plan.unlinks, feedback=log).segments
        segments.attrs = plan.streets.attrs
        return segments

    def counts(self, plan: Plan, segments: gpd.GeoDataFrame, log: Feedback) -> gpd.GeoDataFrame:
        surveyed = predictors(
            segments,
            plan.markets,
            plan.plots,
            plan.buildings,
            plan.transit,
            fields=[term.field for term in self.counting.model.terms],
            default_speed=self.counting.default_speed,
            scheduler=self.runs.scheduler,
            feedback=log,
        )
        return predict_counts(surveyed, self.counting.model, feedback=Stage(log, 1, 1))

    def demand(self, plan: Plan, site: Site, counts: gpd.GeoDataFrame, log: Feedback) -> Demand:
        rules = self.counting.gates
        return find_demand(
            counts, site, plan.entrances, period=self.period, rules=rules, feedback=log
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
        whole = traffic.trips[[ORIGIN, DESTINATION]].merge(demand.od, how="left")[COUNT]
        traffic.trips["whole"] = whole.fillna(0).to_numpy()
        return Scene(site, traffic, walking=self.walking, cell_size=self.cell_size)

    def walk(
        self, scene: Scene, log: Feedback, instruments: Sequence[Instrument] = ()
    ) -> Simulation:
        result = replicate(scene, self.runs, log, instruments)
        report_arrivals(result.people, log)
        return result

    def settings(self, plan: Plan, replications: int) -> dict[str, str]:
        """The inputs, in words for a report."""
        layers = {"area": self.scenery.area, **plan._asdict()}
        period, counting, runs = self.period, self.counting, self.runs
        bundled = isinstance(period.profile, str) and period.profile in BUNDLED_PROFILES
        cap = counting.gates.cap
        last_seed = f" to {runs.seed + replications - 1}" * (replications > 1)
        return {
            **{r.title(): described(layer) for r, layer in layers.items() if layer is not None},
            "Count model": f"{counting.model.name}. {counting.model.source}",
            "Cap on daily counts": "none" if cap is None else f"{cap:,.0f}",
            "Margin": f"{margin_for(self.scenery.margin, plan.ground):g} m",
            "Period": f"{period.duration:g} s in the hour from {period.hour:02.0f}:00",
            "Daily profile": f"Melbourne, {period.profile}" if bundled else "the user's own",
            "Walking model": self.walking.model.title,
            "Population": self.mix or "adults",
            "Seeds": f"{runs.seed}{last_seed}",
        }


def described(layer: gpd.GeoDataFrame) -> str:
    return f"{layer.attrs.get('name', 'unnamed')} ({len(layer):,} feature{'s' * (len(layer) != 1)})"


def merged(
    frames: Sequence[gpd.GeoDataFrame | None], role: str, kinds: Sequence[int], log: Feedback
) -> gpd.GeoDataFrame | None:
    """The shapes of several layers, of which some may be absent or empty, as one."""
    given = [frame for frame in frames if frame is not None and len(frame)]
    if len(given) < 2:
        return given[0] if given else frames[0]
    first = checked_layer(given[0], role, kinds, log)
    layers = [first, *(checked_layer(frame, role, kinds, log, first.crs) for frame in given[1:])]
    shapes = [shape for layer in layers for shape in layer.shapes[layer.present]]
    return gpd.GeoDataFrame(geometry=shapes, crs=first.crs)
