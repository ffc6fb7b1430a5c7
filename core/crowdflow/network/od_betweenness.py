"""OD betweenness: trips from a layer of origins to a layer of destinations, on the streets."""

from __future__ import annotations

import os
from typing import NamedTuple

import geopandas as gpd
import numpy as np

from ..computing.compiled import hot, inlined, on_all_cores
from ..errors import check_choice
from ..feedback import Feedback, Stage
from ..inputs.fields import read_weights
from ..inputs.layers import ANY_KIND, checked_layer
from ..messages import Caution
from .attractions import check_name
from .centrality import per_row
from .decay import Decay, checked_decay, decayed
from .links import Links, build_graph, lay_out, limit_of
from .nearby import Accesses, by_link, by_owner, lies_behind, seed_place
from .pace import Pace, at_pace
from .places import attach
from .radii import ANGULAR, STRAIGHT, WALKING, Radii, parse_radii
from .scope import scope_of
from .search import UNREACHED, Search, exit_link, explore, forget, new_search, pass_back
from .segments import read_streets
from .turns import MICRO, find_turns

_ARRIVAL = np.dtype([("cost", "i8"), ("span", "i8"), ("routes", "f8"), ("trips", "f8")])


class _Journeys(NamedTuple):
    starts: Accesses
    stops: Accesses
    trips: np.ndarray  # by origin
    appeal: np.ndarray  # by destination
    origin_points: np.ndarray
    destination_points: np.ndarray
    cost_walks: bool
    span_walks: bool
    nearest_only: bool
    decay: Decay


class _Memory(NamedTuple):
    search: Search
    arrivals: np.ndarray  # the best way to each destination
    reached: np.ndarray
    beyond: np.ndarray
    on_segment: np.ndarray
    served: np.ndarray  # shared by the threads: whether an origin found a destination


def od_betweenness(
    streets: gpd.GeoDataFrame,
    origins: gpd.GeoDataFrame,
    destinations: gpd.GeoDataFrame,
    radii: Radii = "1000",
    name: str = "OD",
    *,
    route: str = ANGULAR,
    radius_type: str = WALKING,
    nearest_only: bool = False,
    origin_weight_field: str | None = None,
    destination_weight_field: str | None = None,
    decay: str = "none",
    exponent: float = 1.0,
    half_distance: float = 250.0,
    area: gpd.GeoDataFrame | None = None,
    edge_distance: bool = False,
    elevation: str | os.PathLike | None = None,
    step_free: bool = False,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Assign trips from origins to destinations to the streets.

    Each origin has as many trips as its weight. The trips are divided among the destinations within
    the radius by their weights, or all go to the nearest one. A distance decay then reduces the
    longer trips. A trip counts on every street that it uses, including the first and the last.

    References
    ----------
    It corresponds to Origin-Destination Betweenness in the Place Syntax Tool (PST). See
    :doc:`networks` in the manual.
    """
    feedback = Stage(feedback)
    limits = parse_radii(radii, radius_type)
    check_choice("The route", route, (ANGULAR, WALKING))
    check_name(name)
    fall_off = checked_decay(decay, exponent, half_distance, limits)
    pace = Pace(radius_type, elevation, step_free)
    segments = at_pace(read_streets(streets, feedback), pace, feedback)
    sources = checked_layer(origins, "origins", ANY_KIND, feedback, segments.layer.crs)
    goals = checked_layer(destinations, "destinations", ANY_KIND, feedback, segments.layer.crs)
    trips = read_weights(origins, origin_weight_field, sources.label, feedback)
    appeal = read_weights(destinations, destination_weight_field, goals.label, feedback)
    scope = scope_of(segments.layer, segments, area, limits, feedback)

    turns = find_turns(segments)
    links = lay_out(
        build_graph(segments, turns, route, limits[0].kind, to_start=True), merge_runs=False
    )
    # A straight-line radius applies between the two places, not to the way between them.
    links = links._replace(middle=np.empty((0, 2)))
    starts = attach(sources, segments, feedback)
    stops = attach(goals, segments, feedback).only(appeal > 0)
    # Each way out of an origin takes an equal part of its trips.
    each_start = starts._replace(owner=np.arange(len(starts.owner)), rows=len(starts.owner))
    points = np.zeros((stops.rows, 2))
    points[stops.owner] = stops.point
    journeys = _Journeys(
        by_owner(each_start, segments, links),
        by_link(stops, segments, links),
        trips[starts.owner] / np.bincount(starts.owner)[starts.owner],
        appeal,
        starts.point if limits[0].kind == STRAIGHT else np.empty((0, 2)),
        points,
        route == WALKING,
        limits[0].kind == WALKING,
        bool(nearest_only),
        fall_off,
    )
    columns = {}
    for index, radius in enumerate(limits):
        stage = Stage(feedback, index / len(limits), (index + 1) / len(limits))
        columns[f"{name}_{radius.tag}"], served = _all_trips(links, journeys, radius.limit, stage)
        stranded = np.unique(starts.owner[~served & (journeys.trips > 0)])
        if len(stranded):
            feedback.warn(
                Caution(
                    "{count:,} origins have no destination within the radius {tag}, and send no "
                    "trips: {features}.",
                    count=len(stranded),
                    tag=radius.tag,
                    features=sources.features(stranded),
                )
            )
    return scope.result(per_row(segments, columns, feedback), feedback, edge_distance)


def _all_trips(
    links: Links, journeys: _Journeys, radius: float, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray]:
    served = np.zeros(len(journeys.trips), bool)

    def new_memory() -> _Memory:
        search = new_search(links)
        arrivals = np.zeros(len(journeys.appeal), _ARRIVAL)
        arrivals["cost"] = UNREACHED
        reached = np.empty(len(arrivals), np.int64)
        beyond, on_segment = np.zeros(len(search.labels)), np.zeros(len(links.slots) // 2)
        return _Memory(search, arrivals, reached, beyond, on_segment, served)

    def work(memory: _Memory, first: int, stop: int) -> None:
        _walk(links, journeys, memory, first, stop, limit_of(radius))

    memories = on_all_cores(len(served), new_memory, work, feedback)
    return np.sum([memory.on_segment for memory in memories], axis=0), served


@hot
def _walk(
    links: Links, journeys: _Journeys, memory: _Memory, first: int, stop: int, limit: int
) -> None:
    search = memory.search
    for origin in range(first, stop):
        if journeys.trips[origin] == 0:
            continue
        segment = seed_place(
            links, search, journeys.starts, 2 * origin, journeys.cost_walks, journeys.span_walks
        )
        settled = explore(links, search, segment, limit)
        count = _arrive(links, journeys, memory, origin, segment, settled, limit, False)
        memory.served[origin] = count > 0
        _share_trips(journeys, memory, origin, count, limit)
        _arrive(links, journeys, memory, origin, segment, settled, limit, True)
        for rank in range(settled - 1, -1, -1):
            label = search.order[rank]
            if search.labels[label]["rank"] == rank:
                on = links.heading_of_slot[label] >> 1 if rank >= 2 else segment
                memory.on_segment[on] += search.labels[label]["flow"]
                if rank >= 2:
                    pass_back(search, label, memory.beyond, 0.0)
        for destination in memory.reached[:count]:
            memory.arrivals[destination]["cost"] = UNREACHED
        forget(search, settled)


@inlined
def _arrive(
    links: Links,
    journeys: _Journeys,
    memory: _Memory,
    origin: int,
    segment: int,
    settled: int,
    limit: int,
    deliver: bool,
) -> int:
    """Find the best ways to the destinations; with ``deliver``, put their trips on those ways."""
    search, stops = memory.search, journeys.stops
    start = journeys.starts.items[2 * origin]
    offset = start["walk"] - start["along"]
    count = 0
    for rank in range(settled):
        label = search.labels[search.order[rank]]
        link = search.order[rank] if rank >= 2 else exit_link(links, segment, rank)
        if label["rank"] != rank:
            continue
        for stop in range(stops.first[link], stops.first[link + 1]):
            if rank < 2 and lies_behind(stops, stop, journeys.starts, 2 * origin + rank):
                continue
            place = stops.items[stop]
            cost = label["cost"] + place["walk"] * journeys.cost_walks
            span = label["span"] + (place["walk"] + offset) * journeys.span_walks
            if len(journeys.origin_points):
                here, there = (
                    journeys.origin_points[origin],
                    journeys.destination_points[place["owner"]],
                )
                span = int(np.hypot(there[0] - here[0], there[1] - here[1]) * MICRO)
            best = memory.arrivals[place["owner"]]
            if span > limit or cost > best["cost"]:
                continue
            if deliver:
                label["flow"] += best["trips"] * label["routes"] / best["routes"]
            elif cost == best["cost"]:
                best["span"] = min(best["span"], span)
                best["routes"] += label["routes"]
            else:
                if best["cost"] == UNREACHED:
                    memory.reached[count] = place["owner"]
                    count += 1
                best["cost"], best["span"], best["routes"] = cost, span, label["routes"]
    return count


@inlined
def _share_trips(journeys: _Journeys, memory: _Memory, origin: int, count: int, limit: int) -> None:
    nearest = (UNREACHED, UNREACHED)
    for destination in memory.reached[:count]:
        best = memory.arrivals[destination]
        if (best["cost"], best["span"]) < nearest:
            nearest = (best["cost"], best["span"])
    total = 0.0
    for destination in memory.reached[:count]:
        best = memory.arrivals[destination]
        best["trips"] = 0.0
        if not journeys.nearest_only or (best["cost"], best["span"]) == nearest:
            factor = decayed(journeys.decay, best["span"] / MICRO, limit / MICRO)
            total += journeys.appeal[destination]
            best["trips"] = journeys.appeal[destination] * factor
    for destination in memory.reached[:count]:
        memory.arrivals[destination]["trips"] *= journeys.trips[origin] / total
