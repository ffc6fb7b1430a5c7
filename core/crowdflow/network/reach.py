"""Reach: how much of the street network lies within a radius."""

from __future__ import annotations

import os
from collections.abc import Sequence

import geopandas as gpd
import numpy as np

from ..computing.compiled import kernel
from ..computing.simd import trailing_zeros
from ..feedback import Feedback, Stage
from .attractions import origin_places
from .links import limit_of
from .nearby import Pairs, gather_nearby
from .pace import Pace, at_pace
from .places import Places, segment_middles
from .radii import WALKING, Radii, Radius, parse_radii
from .scope import scope_of
from .segments import Segments, read_streets
from .turns import MICRO


def reach(
    streets: gpd.GeoDataFrame,
    radii: Radii = "500",
    *,
    radius_type: str = WALKING,
    hull_area: bool = True,
    origins: gpd.GeoDataFrame | None = None,
    outline_spacing: float = 0.0,
    area: gpd.GeoDataFrame | None = None,
    edge_distance: bool = False,
    elevation: str | os.PathLike | None = None,
    step_free: bool = False,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Measure how much of the network lies within a radius of each street.

    A segment counts with its whole length if its midpoint is within the radius of the measured
    street's midpoint. If you give ``origins``, those features are measured and returned instead of
    the streets.

    References
    ----------
    Reach in the Place Syntax Tool (PST). See :doc:`networks` in the manual.
    """
    feedback = Stage(feedback)
    limits = parse_radii(radii, radius_type)
    pace = Pace(radius_type, elevation, step_free)
    segments = at_pace(read_streets(streets, feedback), pace, feedback)
    layer, starts = origin_places(segments, origins, outline_spacing, feedback)
    scope = scope_of(layer, segments, area, limits, feedback)
    totals = reached_network(segments, starts.only(scope.reported), limits, hull_area, feedback)
    columns = {
        stem + radius.tag: values
        for radius, band in zip(limits, totals)
        for stem, values in zip(("RchN", "RchL", "RchA")[: 2 + hull_area], band)
    }
    return scope.result(columns, feedback, edge_distance)


def reached_network(
    segments: Segments, starts: Places, radii: Sequence[Radius], hull_area: bool, feedback: Feedback
) -> np.ndarray:
    """By radius, by count, length and hull area, and by origin."""
    totals = np.full((len(radii), 3, starts.rows), np.nan)
    totals[:, :, starts.owner] = 0.0
    west_to_east = _hull_order(segments)

    def add(_: None, pairs: Pairs) -> None:
        for band, radius in enumerate(radii):
            limit = limit_of(radius.limit) / MICRO
            _measure(totals[band], pairs, limit, segments.length, west_to_east, hull_area)

    middles = segment_middles(segments)
    gather_nearby(
        segments, starts, middles, radii[-1].kind, radii[-1].limit, lambda: None, add, feedback
    )
    return totals


def _hull_order(segments: Segments) -> tuple[np.ndarray, np.ndarray]:
    """The segments' distinct ends, sorted by x and y, and each segment's two places among them."""
    ends = segments.ends.reshape(-1, 2) - segments.ends[0, 0]
    points, rank = np.unique(ends[:, 0] + 1j * ends[:, 1], return_inverse=True)
    return points, rank.reshape(-1, 2)


@kernel
def _measure(
    totals: np.ndarray,
    pairs: Pairs,
    limit: float,
    length: np.ndarray,
    ends: tuple[np.ndarray, np.ndarray],
    hull_area: bool,
) -> None:
    points, rank = ends
    seen = np.zeros(len(points) // 64 + 1, np.int64)  # one bit for each point
    for pair, source in enumerate(pairs.source):
        segment = pairs.target[pair]
        if pairs.distance[pair] <= limit:
            totals[0, source] += 1
            totals[1, source] += length[segment]
            for point in rank[segment]:
                seen[point >> 6] |= 1 << (point & 63)
        if hull_area and (pair + 1 == len(pairs.source) or pairs.source[pair + 1] != source):
            totals[2, source] = _hull_area(points, seen, 2 * int(totals[0, source]))
            seen[:] = 0


@kernel
def _hull_area(points: np.ndarray, seen: np.ndarray, most: int) -> float:
    """Andrew's monotone chain over the marked points, which are already in order."""
    chosen = np.empty(most, np.complex128)
    count = 0
    for index, word in enumerate(seen):
        while word:
            chosen[count] = points[64 * index + trailing_zeros(word)]
            count += 1
            word &= word - 1
    area = 0.0
    chain = np.empty(count, np.complex128)
    for side in (1, -1):
        size = 0
        for point in chosen[:count]:
            while size > 1:
                before = chain[size - 2]
                if side * ((chain[size - 1] - before).conjugate() * (point - before)).imag > 0:
                    break
                size -= 1
            chain[size] = point
            size += 1
        for corner in range(1, size - 1):
            first, second = chain[corner] - chain[0], chain[corner + 1] - chain[0]
            area += side * (first.conjugate() * second).imag / 2
    return area
