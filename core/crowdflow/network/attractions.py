"""Attraction reach, distance and betweenness: what can be walked to from each place."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

import geopandas as gpd
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from ..computing.compiled import hot
from ..computing.matrices import narrowed
from ..errors import InputError, check_choice
from ..feedback import Feedback, Stage
from ..inputs.fields import read_weights
from ..inputs.layers import ANY_KIND, Layer, checked_layer
from ..messages import Caution
from .centrality import choice_of, per_row, sweeps
from .decay import Decay, checked_decay, decayed
from .links import build_graph, limit_of
from .nearby import Pairs, gather_nearby
from .pace import Pace, at_pace
from .places import Places, attach, row_middles, weight_by_segment
from .radii import ANGULAR, STRAIGHT, WALKING, Radii, Radius, parse_radii
from .scope import scope_of
from .segments import Segments, read_streets
from .turns import MICRO, distance_of, find_turns


def attraction_reach(
    streets: gpd.GeoDataFrame,
    attractions: gpd.GeoDataFrame,
    radii: Radii = "500",
    name: str = "Attr",
    *,
    radius_type: str = WALKING,
    weight_field: str | None = None,
    decay: str = "none",
    exponent: float = 1.0,
    half_distance: float = 250.0,
    origins: gpd.GeoDataFrame | None = None,
    outline_spacing: float = 0.0,
    area: gpd.GeoDataFrame | None = None,
    edge_distance: bool = False,
    elevation: str | os.PathLike | None = None,
    step_free: bool = False,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Count the attractions within each radius of each street, or add up their weights.

    The distance is the straight line from the attraction to its nearest street, plus the shortest
    route from there to the midpoint of the measured street. If you give ``origins``, those features
    are measured and returned instead of the streets.

    References
    ----------
    Berghauser Pont et al. (2023), equation 2. It is Attraction Reach in the Place Syntax Tool
    (PST). See :doc:`networks` in the manual.
    """
    feedback = Stage(feedback)
    limits = parse_radii(radii, radius_type)
    fall_off = checked_decay(decay, exponent, half_distance, limits)
    check_name(name)
    pace = Pace(radius_type, elevation, step_free)
    segments = at_pace(read_streets(streets, feedback), pace, feedback)
    goals = checked_layer(attractions, "attractions", ANY_KIND, feedback, segments.layer.crs)
    weights = read_weights(attractions, weight_field, goals.label, feedback)
    layer, starts = origin_places(segments, origins, outline_spacing, feedback)
    scope = scope_of(layer, segments, area, limits, feedback)
    places = attach(goals, segments, feedback, outline_spacing)
    totals = reached_weight(segments, starts, places, weights, limits, fall_off, feedback)
    columns = {f"{name}_{radius.tag}": total for radius, total in zip(limits, totals)}
    return scope.result(columns, feedback, edge_distance)


def attraction_distance(
    streets: gpd.GeoDataFrame,
    attractions: gpd.GeoDataFrame,
    name: str = "Attr",
    *,
    distance_type: str = WALKING,
    origins: gpd.GeoDataFrame | None = None,
    outline_spacing: float = 0.0,
    area: gpd.GeoDataFrame | None = None,
    elevation: str | os.PathLike | None = None,
    step_free: bool = False,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Measure the distance along the streets from each street to the nearest attraction.

    The distance is NaN where no attraction can be reached. Other kinds of distance than walking add
    a suffix to the field's name: ``<name>_dista`` is in degrees.

    References
    ----------
    Attraction Distance in the Place Syntax Tool (PST). See :doc:`networks` in the manual.
    """
    feedback = Stage(feedback)
    (one,) = parse_radii(1, distance_type)
    check_name(name)
    pace = Pace(distance_type, elevation, step_free)
    segments = at_pace(read_streets(streets, feedback), pace, feedback)
    goals = checked_layer(attractions, "attractions", ANY_KIND, feedback, segments.layer.crs)
    layer, starts = origin_places(segments, origins, outline_spacing, feedback)
    scope = scope_of(layer, segments, area, [], feedback)
    places = attach(goals, segments, feedback, outline_spacing)
    feedback.progress(0.5)
    distance = nearest_distance(segments, starts, places, one.kind) / one.unit
    cut_off = scope.reported & np.isnan(distance)
    if cut_off.any():
        feedback.warn(
            Caution(
                "No attraction can be reached from {count:,} origins, which get NULL: {features}.",
                count=cut_off.sum(),
                features=layer.features(cut_off),
            )
        )
    return scope.result({f"{name}_dist{one.tag[1:]}": distance}, feedback)


def attraction_betweenness(
    streets: gpd.GeoDataFrame,
    attractions: gpd.GeoDataFrame,
    radii: Radii = "500",
    name: str = "Attr",
    *,
    route: str = ANGULAR,
    radius_type: str = WALKING,
    weight_field: str | None = None,
    outline_spacing: float = 0.0,
    area: gpd.GeoDataFrame | None = None,
    edge_distance: bool = False,
    elevation: str | os.PathLike | None = None,
    step_free: bool = False,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Count how many routes between pairs of attractions pass each street.

    Each segment is weighted by the attractions that are nearest to it. Least-angle routes use
    unrounded angles here, as in PST.

    References
    ----------
    Attraction Betweenness in the Place Syntax Tool (PST). See :doc:`networks` in the manual.
    """
    feedback = Stage(feedback)
    limits = parse_radii(radii, radius_type)
    check_choice("The route", route, (ANGULAR, WALKING))
    check_name(name)
    pace = Pace(radius_type, elevation, step_free)
    segments = at_pace(read_streets(streets, feedback), pace, feedback)
    goals = checked_layer(attractions, "attractions", ANY_KIND, feedback, segments.layer.crs)
    of_goals = read_weights(attractions, weight_field, goals.label, feedback)
    scope = scope_of(segments.layer, segments, area, limits, feedback)
    places = attach(goals, segments, feedback, outline_spacing)
    weights = weight_by_segment(places, of_goals, len(segments))
    graph = build_graph(segments, find_turns(segments), route, limits[0].kind, exact_angles=True)
    stem = f"{name}_Bet" if route == ANGULAR else f"{name}_NBet"
    columns = {
        stem + radius.tag: choice_of(sums, weighted=True) / 2
        for radius, sums in sweeps(segments, graph, limits, scope, feedback, weights)
    }
    return scope.result(per_row(segments, columns, feedback), feedback, edge_distance)


def check_name(name: str) -> None:
    if not isinstance(name, str) or not re.fullmatch(r"[^\W\d]\w*", name):
        raise InputError(
            "The name {name!r} cannot start a field name. Use letters, digits and underscores, and "
            "start with a letter.",
            name=name,
        )


def origin_places(
    segments: Segments, origins: gpd.GeoDataFrame | None, spacing: float, feedback: Feedback
) -> tuple[Layer, Places]:
    """The layer that gets the results, and where its features stand on the network."""
    if origins is None:
        return segments.layer, row_middles(segments)
    layer = checked_layer(origins, "origins", ANY_KIND, feedback, segments.layer.crs)
    return layer, attach(layer, segments, feedback, spacing)


def reached_weight(
    segments: Segments,
    origins: Places,
    goals: Places,
    weights: np.ndarray,
    radii: Sequence[Radius],
    decay: Decay,
    feedback: Feedback,
) -> np.ndarray:
    """One row of totals for each radius. Distances are symmetric, so the fewer side searches."""
    backwards = len(goals.owner) < len(origins.owner)
    limits = np.array([limit_of(radius.limit) / MICRO for radius in radii])

    def add(totals: np.ndarray, pairs: Pairs) -> None:
        origin, goal = pairs[1::-1] if backwards else pairs[:2]
        _add_weights(totals, origin, goal, pairs.distance, weights, limits, decay)

    parts = gather_nearby(
        segments,
        *((goals, origins) if backwards else (origins, goals)),
        radii[-1].kind,
        radii[-1].limit,
        lambda: np.zeros((origins.rows, len(radii))),
        add,
        feedback,
    )
    totals = np.sum(parts, axis=0)
    totals[np.bincount(origins.owner, minlength=origins.rows) == 0] = np.nan
    return totals.T


@hot
def _add_weights(
    totals: np.ndarray,
    origin: np.ndarray,
    goal: np.ndarray,
    distance: np.ndarray,
    weights: np.ndarray,
    limits: np.ndarray,
    decay: Decay,
) -> None:
    for pair in range(len(origin)):
        for band in range(len(limits)):
            if distance[pair] <= limits[band]:
                factor = decayed(decay, distance[pair], limits[band])
                totals[origin[pair], band] += weights[goal[pair]] * factor


def nearest_distance(segments: Segments, origins: Places, goals: Places, kind: str) -> np.ndarray:
    """For each origin row, the distance to the nearest goal; NaN where there is no way."""
    if kind == STRAIGHT:
        distance = KDTree(goals.point).query(origins.point)[0]
    elif kind == WALKING:
        distance = _nearest_walk(segments, origins, goals)
    else:
        turns = find_turns(segments)
        cost = distance_of(turns, segments, kind, to_start=False) / MICRO
        graph = sparse.csr_array((cost, turns.target, turns.first), (2 * len(segments),) * 2)
        seeds = np.unique([2 * goals.segment, 2 * goals.segment + 1])
        by_heading = dijkstra(narrowed(graph), indices=seeds, min_only=True)
        distance = by_heading.reshape(-1, 2).min(axis=1)[origins.segment]
    least = np.full(origins.rows, np.inf)
    np.minimum.at(least, origins.owner, distance)
    return np.where(np.isfinite(least), least, np.nan)


def _nearest_walk(segments: Segments, origins: Places, goals: Places) -> np.ndarray:
    """Make every place a node of its segment, and search once from all the goals together."""
    count, junctions = len(segments), segments.nodes.max() + 1
    places = junctions + np.arange(len(origins.owner) + len(goals.owner))
    index = np.arange(count)
    segment = np.concatenate([index, origins.segment, goals.segment, index])
    along = np.concatenate([np.zeros(count), origins.along, goals.along, segments.length])
    node = np.concatenate([segments.nodes[:, 0], places, segments.nodes[:, 1]])
    order = np.lexsort((along, segment))
    step = np.flatnonzero(np.diff(segment[order]) == 0)
    start = places[-1] + 1
    edges = np.column_stack(
        [
            np.concatenate([node[order][step], np.full(len(goals.owner), start)]),
            np.concatenate([node[order][step + 1], places[len(origins.owner) :]]),
        ]
    )
    length = np.concatenate(
        [(np.diff(along[order]) * segments.mean_effort[segment[order][1:]])[step], goals.offset]
    )
    edges, once = np.unique(edges, axis=0, return_index=True)  # segments drawn twice
    graph = sparse.csr_array((length[once], tuple(edges.T)), (start + 1, start + 1))
    reached = dijkstra(narrowed(graph), directed=False, indices=start)
    return reached[places[: len(origins.owner)]] + origins.offset
