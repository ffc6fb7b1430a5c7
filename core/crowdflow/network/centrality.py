"""Betweenness and integration of streets, as PST defines them (Hillier and Iida 2005)."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence

import geopandas as gpd
import numpy as np

from ..errors import InputError, check_number
from ..feedback import Feedback, Stage
from ..inputs.fields import read_weights
from ..messages import Note
from .all_pairs import Sums, all_pairs
from .links import Graph, build_graph, lay_out
from .pace import Pace, at_pace
from .radii import ANGULAR, WALKING, Radii, Radius, parse_radii
from .scope import Scope, scope_of
from .segments import Segments, read_streets
from .tiles import all_pairs_in_tiles
from .turns import find_turns


def angular_betweenness(
    streets: gpd.GeoDataFrame,
    radii: Radii = "500,2000",
    *,
    radius_type: str = WALKING,
    by_length: bool = False,
    weight_field: str | None = None,
    angle_threshold: float = 0.0,
    choice: bool = False,
    integration: bool = False,
    area: gpd.GeoDataFrame | None = None,
    edge_distance: bool = False,
    scheduler: str | None = None,
    elevation: str | os.PathLike | None = None,
    step_free: bool = False,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Count how many least-angle routes between pairs of segments pass each street.

    The result is in ``Bet<radius>``. Each pair counts once, and equal routes share it. With weights
    (``BetL``, ``BetW``), a pair counts as the product of the weights of its two ends, and each end
    gets half of that.

    References
    ----------
    Berghauser Pont et al. (2023), equation 1. It is half of Angular Choice in the Place Syntax Tool
    (PST). See :doc:`networks` in the manual.
    """
    feedback = Stage(feedback)
    limits = parse_radii(radii, radius_type)
    check_number("The angle threshold", angle_threshold, 0, 90)
    pace = Pace(radius_type, elevation, step_free)
    segments = at_pace(read_streets(streets, feedback), pace, feedback)
    weights, mark = _weights(segments, by_length, weight_field, feedback)
    scope = scope_of(segments.layer, segments, area, limits, feedback)
    graph = build_graph(segments, find_turns(segments, angle_threshold), ANGULAR, limits[0].kind)
    columns = {}
    for radius, sums in sweeps(
        segments, graph, limits, scope, feedback, weights, choice or integration, scheduler
    ):
        trips = choice_of(sums, weighted=bool(mark))
        columns[f"Bet{mark}{radius.tag}"] = trips / 2
        if choice:
            columns[f"Cho{mark}{radius.tag}"] = trips
            columns[f"NACH{mark}{radius.tag}"] = np.log(trips + 1) / np.log(sums.depth + 2)
        if integration:
            columns.update(integration_of(sums, radius))
    return scope.result(per_row(segments, columns, feedback), feedback, edge_distance)


def angular_integration(
    streets: gpd.GeoDataFrame,
    radii: Radii = "500,2000",
    *,
    radius_type: str = WALKING,
    angle_threshold: float = 0.0,
    area: gpd.GeoDataFrame | None = None,
    edge_distance: bool = False,
    scheduler: str | None = None,
    elevation: str | os.PathLike | None = None,
    step_free: bool = False,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Measure how much turning is needed to get from each street to the others.

    ``N`` is the number of segments reached, including the origin. ``TD`` is the sum of the angles
    turned to reach them, where 90° counts as 1. ``MD = TD / (N - 1)``, ``Int = N² / (TD + 1)`` and
    ``NAIN = N^1.2 / (TD + 1)``.

    References
    ----------
    Angular Integration in the Place Syntax Tool (PST), with Hillier's normalisation. See
    :doc:`networks` in the manual.
    """
    feedback = Stage(feedback)
    limits = parse_radii(radii, radius_type)
    check_number("The angle threshold", angle_threshold, 0, 90)
    pace = Pace(radius_type, elevation, step_free)
    segments = at_pace(read_streets(streets, feedback), pace, feedback)
    scope = scope_of(segments.layer, segments, area, limits, feedback)
    graph = build_graph(segments, find_turns(segments, angle_threshold), ANGULAR, limits[0].kind)
    columns = {}
    for radius, sums in sweeps(segments, graph, limits, scope, feedback, None, True, scheduler):
        columns.update(integration_of(sums, radius))
    return scope.result(per_row(segments, columns, feedback), feedback, edge_distance)


def network_betweenness(
    streets: gpd.GeoDataFrame,
    radii: Radii = "500,2000",
    *,
    radius_type: str = WALKING,
    by_length: bool = False,
    weight_field: str | None = None,
    area: gpd.GeoDataFrame | None = None,
    edge_distance: bool = False,
    scheduler: str | None = None,
    elevation: str | os.PathLike | None = None,
    step_free: bool = False,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Count how many shortest walks between pairs of segments pass each street.

    Pairs are counted as in :func:`angular_betweenness`.

    References
    ----------
    Network Betweenness in the Place Syntax Tool (PST). See :doc:`networks` in the manual.
    """
    feedback = Stage(feedback)
    limits = parse_radii(radii, radius_type)
    pace = Pace(radius_type, elevation, step_free)
    segments = at_pace(read_streets(streets, feedback), pace, feedback)
    weights, mark = _weights(segments, by_length, weight_field, feedback)
    scope = scope_of(segments.layer, segments, area, limits, feedback)
    graph = build_graph(segments, find_turns(segments), WALKING, limits[0].kind)
    columns = {
        f"NBet{mark}{radius.tag}": choice_of(sums, weighted=bool(mark)) / 2
        for radius, sums in sweeps(
            segments, graph, limits, scope, feedback, weights, False, scheduler
        )
    }
    return scope.result(per_row(segments, columns, feedback), feedback, edge_distance)


def sweeps(
    segments: Segments,
    graph: Graph,
    radii: Sequence[Radius],
    scope: Scope,
    feedback: Feedback,
    weights: np.ndarray | None,
    depths: bool = False,
    scheduler: str | None = None,
) -> Iterator[tuple[Radius, Sums]]:
    """One search of all pairs for each radius. Without weights no trips are counted."""
    flows = weights is not None
    weights = np.ones(len(segments)) if weights is None else weights
    links = None if scheduler else lay_out(graph)
    effort = np.cumsum([0] + [(index + 1) ** 2 for index in range(len(radii))])
    for index, radius in enumerate(radii):
        origins = scope.reported[segments.row] & depths
        if flows:
            origins |= scope.route_origins(segments, radius) & (weights > 0)
        stage = Stage(feedback, *(effort[index : index + 2] / effort[-1]))
        task = weights, origins, stage, flows, depths
        if links is None:
            yield radius, all_pairs_in_tiles(str(scheduler), graph, radius, *task)
        else:
            yield radius, all_pairs(links, radius.limit, *task)


def choice_of(sums: Sums, *, weighted: bool) -> np.ndarray:
    """Ordered pairs. The two ends of a trip get half of it each, but only with weights."""
    return sums.passing + sums.ending / 2 if weighted else sums.passing


def per_row(
    segments: Segments, columns: dict[str, np.ndarray], feedback: Feedback
) -> dict[str, np.ndarray]:
    """From values on straight segments to values on the input's own rows."""
    bent = np.count_nonzero(np.bincount(segments.row) > 1)
    if bent:
        feedback.info(
            Note(
                "{bent:,} lines have several straight segments. Each segment is analysed "
                "separately. The line gets the mean of its segments, weighted by length.",
                bent=bent,
            )
        )
    return {name: segments.per_row(values) for name, values in columns.items()}


def integration_of(sums: Sums, radius: Radius) -> dict[str, np.ndarray]:
    others = np.where(sums.nodes > 1, sums.nodes - 1, np.nan)
    return {
        f"Int{radius.tag}": sums.nodes**2 / (sums.depth + 1),
        f"NAIN{radius.tag}": sums.nodes**1.2 / (sums.depth + 1),
        f"N{radius.tag}": sums.nodes,
        f"TD{radius.tag}": sums.depth,
        f"MD{radius.tag}": sums.depth / others,
    }


def _weights(
    segments: Segments, by_length: bool, field: str | None, feedback: Feedback
) -> tuple[np.ndarray, str]:
    """Each segment's weight, and the letter that marks the weighting in field names."""
    if by_length and field:
        raise InputError(
            "Weight either by length or by the field '{field}', not by both.", field=field
        )
    if field:
        of_rows = read_weights(segments.layer.frame, field, segments.layer.label, feedback)
        return of_rows[segments.row] * segments.share_of_row, "W"
    return (segments.length, "L") if by_length else (np.ones(len(segments)), "")
