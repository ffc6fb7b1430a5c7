"""Today's trips: the streets' counts, as walks on the walking network that can be routed again."""

from __future__ import annotations

import os
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from ..assumptions import Assumptions
from ..counts.estimation.tallies import BOTH, KIND, PAVEMENT, SHARE
from ..counts.model import CountModel
from ..demand.trips.fitting import Counts, FittedTrips, fit_trips
from ..demand.trips.graph import WalkGraph, walk_graph
from ..demand.works.building import paths_of
from ..demand.works.obstacles import detours
from ..demand.works.streets import LONGEST_PIECE, Streets, numbers
from ..feedback import Feedback, Stage, Unheard
from ..inputs.fields import COUNT, PED_DAY
from ..inputs.layers import LINES, POINTS, POLYGONS, Layer, checked_layer, optional_layer
from ..messages import Caution, Note
from ..network.pace import Terrain
from ..network.paths.costs import measured
from ..network.paths.layer import places_of, read_paths
from ..network.paths.ways import SIDES, Ways, first_of_each
from ..network.segments import split_layer
from .comparison.recounting import Recounting
from .counting import Counted, Counting
from .plan import Plan

_OFF_THE_PATHS = 0.05
_TO_A_PAVEMENT = 12.0
_LEAST_OPPOSITE = 0.1  # of a street's people, on the side that was not counted


class Walkers(NamedTuple):
    """What a walk costs."""

    assumptions: Assumptions
    elevation: str | os.PathLike | None = None


@dataclass(frozen=True)
class Today:
    """``people`` is each segment's count. ``buildings`` are shapes in the measuring CRS."""

    streets: Streets
    people: np.ndarray
    paths: Layer
    paths_are_known: bool
    terrain: Terrain | None
    buildings: np.ndarray
    trips: FittedTrips
    _counted: Counted
    _seed: int

    @property
    def layer(self) -> Layer:
        return self.streets.segments.layer

    @property
    def ways(self) -> Ways:
        return self.trips.graph.ways

    @cached_property
    def recounting(self) -> Recounting:
        graph, errors = self.trips.graph, self._counted.local_error[self.streets.segments.row]
        local = np.append(errors, np.median(errors))[graph.ways["street"][graph.first]]
        middles = graph.xy[graph.ends].mean(axis=1)
        return Recounting(middles, self._counted.level_error, local, self._seed)

    def finished(self, ways: Ways) -> Ways:
        """Edited ways, with what a price needs on their new pieces."""
        if not np.isnan(ways["span"]).any():
            return ways
        ways = self._graded(measured(ways.assign(fresh=np.isnan(ways["span"]))), on_ground=False)
        return self._graded(ways.shortened(LONGEST_PIECE + 1), on_ground=True)

    def _graded(self, ways: Ways, *, on_ground: bool) -> Ways:
        """A new bridge or tunnel runs straight from end to end, and a path follows the ground."""
        if self.terrain is None:
            return ways
        new = np.flatnonzero(ways["fresh"] & ((ways["level"] == 0) == on_ground))
        return ways.where(new, grade=np.nan_to_num(self.terrain.grades(ways.ends[new])))


def trips_today(
    plan: Plan,
    segments: gpd.GeoDataFrame,
    counted: Counted,
    *,
    counting: Counting,
    walkers: Walkers,
    seed: int,
    log: Feedback,
) -> Today:
    """``segments`` is the segment map as it was drawn, without what a count model fills in."""
    layer = checked_layer(segments, "streets", [LINES], log)
    streets = Streets.of(split_layer(layer), counting.default_speed, log)
    buildings = shapes_in(plan.buildings, "buildings", layer)
    if plan.paths is None:
        made = paths_of(streets, plan.ground, buildings, log)
        paths, ways = read_paths(made, Unheard(), layer.crs)
    else:
        paths, ways = read_paths(plan.paths, log, layer.crs)
    ways = streets.with_their_streets(measured(ways))
    ways, terrain = _on_the_terrain(ways, walkers.elevation, layer, log)
    obstacles = shapes_in(plan.obstacles, "obstacles", layer)
    walls = np.append(buildings, streets.carriageways_near(obstacles))
    ways = ways.assign(closed=False, detour=detours(ways, obstacles, walls))
    if np.isinf(ways["detour"]).any():
        names = places_of(ways, np.flatnonzero(np.isinf(ways["detour"])))
        log.info(Note("Obstacles leave no room to pass on these paths: {names}.", names=names))
    people = np.nan_to_num(counted.streets[PED_DAY].to_numpy(float))[streets.segments.row]
    graph = walk_graph(ways, walkers.assumptions)
    counts = _counts_on(graph, streets, _believed(people, counting, log), log)
    counts = _with_pavement_counts(counts, graph, streets, counting.tallies, log)
    trips = fit_trips(graph, counts, Stage(log, 0.2, 1))
    known = plan.paths is not None
    return Today(streets, people, paths, known, terrain, buildings, trips, counted, seed)


def shapes_in(frame: gpd.GeoDataFrame | None, role: str, like: Layer) -> np.ndarray:
    """Of a layer of obstacles that has been warned of elsewhere."""
    layer = optional_layer(frame, role, [POLYGONS, LINES], Unheard(), like.crs)
    return np.empty(0, object) if layer is None else layer.shapes[layer.present]


def _on_the_terrain(
    ways: Ways, elevation: str | os.PathLike | None, layer: Layer, log: Feedback
) -> tuple[Ways, Terrain | None]:
    """Slopes on only some paths would send people onto the others."""
    if elevation is None:
        return ways, None
    terrain = Terrain(elevation, ways.ends, layer.crs, log)
    grade = terrain.grades(ways.ends)
    unknown = np.average(np.isnan(grade), weights=ways.length)
    if unknown > 0.5:
        log.warn(
            Caution(
                "The elevation raster has no values for {unknown:.0%} of the paths, so the trips "
                "are routed without slopes. To use them, choose a raster of the whole network.",
                unknown=unknown,
            )
        )
        return ways, None
    if unknown > 0.001:
        log.warn(
            Caution(
                "{unknown:.1%} of the paths lie outside the elevation raster, and are treated as "
                "flat.",
                unknown=unknown,
            )
        )
    return ways.assign(grade=np.where(ways["level"] == 0, np.nan_to_num(grade), 0.0)), terrain


def _counts_on(graph: WalkGraph, streets: Streets, people: np.ndarray, log: Feedback) -> Counts:
    """One for each block."""
    ways, lines = graph.ways, streets.ways
    block, weight = numbers(ways, "block"), ways["lane"] * ways.length
    own, blocks = block >= 0, len(streets.bounds) - 1
    lanes = np.bincount(block[own], weight[own], blocks)
    totals = np.bincount(block[own], (weight * people[ways["street"]])[own], blocks)
    walked = people * lines.length
    lost = streets.overlap.on_segments(1.0 * (lanes == 0))
    if lost @ walked > _OFF_THE_PATHS * walked.sum():
        log.warn(
            Caution(
                "{share:.0%} of the walking on the streets has no path beside it, and is left out "
                "of the trips: {names}. Give streets and paths that cover the same place.",
                share=lost @ walked / walked.sum(),
                names=places_of(lines, np.argsort(-lost * walked)[:20]),
            )
        )
    share = graph.length / graph.on_edges(ways["lanes"] * ways.length)
    return Counts(
        totals / np.maximum(lanes, 1e-9), block[graph.first], graph.on_edges(weight), share
    )


def _with_pavement_counts(
    counts: Counts,
    graph: WalkGraph,
    streets: Streets,
    tallies: gpd.GeoDataFrame | None,
    log: Feedback,
) -> Counts:
    """A count of one pavement, drawn on it, holds for that side of its block."""
    if tallies is None:
        return counts
    tallies = tallies[tallies[KIND].isin((PAVEMENT, BOTH)) & tallies[COUNT].notna()]
    tallies = tallies[~tallies.geometry.isna() & ~tallies.is_empty]
    if tallies.empty:
        return counts
    layer = checked_layer(tallies, "counts", [POINTS, LINES], Unheard(), streets.segments.layer.crs)
    ways, points = graph.ways, shapely.centroid(layer.shapes)
    site, piece = ways.near(points, _TO_A_PAVEMENT, ways.of_kind(*SIDES) & (ways["block"] >= 0))
    xy = shapely.get_coordinates(points)[site]
    away = np.hypot(*(ways.foot(piece, xy) - xy).T)
    central = np.hypot(*(streets.ways.foot(ways["street"][piece], xy) - xy).T)
    best = first_of_each(site, away)
    best = best[away[best] < central[best]]
    daily = (tallies[COUNT] / tallies[SHARE] * (1 + (tallies[KIND] == BOTH))).to_numpy(float)
    side = 3 * counts.which + ways["side"][graph.first]
    sides, which = np.unique(side[graph.edge[piece[best]]], return_inverse=True)
    own = np.bincount(which, daily[site[best]]) / np.bincount(which)
    counted, people = np.isin(side, sides) & (counts.which >= 0), counts.people.copy()
    np.subtract.at(people, sides // 3, own)
    count = np.where(counted, len(people) + np.searchsorted(sides, side), counts.which)
    if len(sides):
        log.info(Note("The trips are fitted to {count:,} counted pavements.", count=len(sides)))
    people = np.maximum(people, _LEAST_OPPOSITE * counts.people)
    return counts._replace(people=np.append(people, own), which=count)


def _believed(people: np.ndarray, counting: Counting, log: Feedback) -> np.ndarray:
    most = counting.gates.cap or np.inf
    if isinstance(counting.model, CountModel) and counting.tallies is None:
        most = counting.gates.cap or counting.model.highest_count
    if (people > most).any():
        log.warn(
            Caution(
                "For fitting the trips, the counts of {count:,} segments are limited to "
                "{most:,.0f} people a day.",
                count=(people > most).sum(),
                most=most,
            )
        )
    return np.minimum(people, most)
