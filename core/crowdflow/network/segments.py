"""A line layer as straight segments that meet at nodes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..errors import InputError
from ..feedback import Feedback
from ..inputs.layers import LINES, Layer, checked_layer
from ..messages import Caution

SAME_POINT = 0.001
"""Ends that round to the same millimetre meet."""

MOST_SEGMENTS = 10_000_000


@dataclass(frozen=True)
class Segments:
    """Segment ``s`` runs from ``ends[s, 0]`` to ``ends[s, 1]`` and is part of row ``row[s]``.

    Heading ``2 * s`` walks it that way, and heading ``2 * s + 1`` the other way. Where time
    counts, ``effort`` has the level metres that a metre takes in each of the two. ``barred``
    segments are joined to no others.
    """

    layer: Layer
    ends: np.ndarray
    nodes: np.ndarray
    row: np.ndarray
    effort: np.ndarray | None = None
    barred: np.ndarray | None = None
    grade: np.ndarray | None = None  # the rise for each metre, where the terrain is known

    def __len__(self) -> int:
        return len(self.row)

    @cached_property
    def length(self) -> np.ndarray:
        return np.hypot(*(self.ends[:, 1] - self.ends[:, 0]).T)

    @cached_property
    def mean_effort(self) -> np.ndarray:
        """There and back, for the measures that need the same distance both ways."""
        return np.ones(len(self)) if self.effort is None else self.effort.mean(axis=1)

    @cached_property
    def walk(self) -> np.ndarray:
        return self.length * self.mean_effort

    def direction(self, which: np.ndarray) -> np.ndarray:
        """Unit vectors from start to end, of the segments with these numbers."""
        return (self.ends[which, 1] - self.ends[which, 0]) / self.length[which, None]

    @cached_property
    def middle(self) -> np.ndarray:
        return (self.ends[:, 0] + self.ends[:, 1]) / 2

    @cached_property
    def lines(self) -> np.ndarray:
        return shapely.linestrings(self.ends)

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.lines)

    @cached_property
    def row_length(self) -> np.ndarray:
        """Each row's length; NaN for a row without segments."""
        total = np.bincount(self.row, self.length, len(self.layer.frame))
        return np.where(total > 0, total, np.nan)

    @cached_property
    def share_of_row(self) -> np.ndarray:
        return self.length / self.row_length[self.row]

    def without(self, barred: np.ndarray) -> Segments:
        """With these segments barred too."""
        nodes = self.nodes.copy()
        nodes[barred] = nodes.max() + 1 + np.arange(2 * barred.sum()).reshape(-1, 2)
        return replace(
            self, nodes=nodes, barred=barred if self.barred is None else barred | self.barred
        )

    def per_row(self, values: np.ndarray) -> np.ndarray:
        """One value for each input row: the mean over its segments, weighted by length."""
        mean = np.bincount(self.row, values * self.share_of_row, len(self.row_length))
        return np.where(np.isnan(self.row_length), np.nan, mean)


def straight_pieces(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cut lines at every vertex. Returns each piece's two ends, and the row it came from."""
    parts, rows = shapes, np.arange(len(shapes))
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts, owner = shapely.get_parts(parts, return_index=True)
        rows = rows[owner]
    points, part = shapely.get_coordinates(parts, return_index=True)
    first = np.flatnonzero(part[:-1] == part[1:])
    return np.stack([points[first], points[first + 1]], axis=1), rows[part[first]]


def number_nodes(ends: np.ndarray) -> np.ndarray:
    """Give ends that meet the same number."""
    grid = np.round(ends.reshape(-1, 2) / SAME_POINT)
    x, y = ((axis - axis.min(initial=np.inf)).astype(np.int64) for axis in grid.T)
    fits = len(x) and (int(x.max()) + 1) * (int(y.max()) + 1) < 2**63  # up to 3,000 km square
    key = x * (y.max() + 1) + y if fits else x + 1j * y
    return np.unique(key, return_inverse=True)[1].reshape(-1, 2)


def components(pairs: np.ndarray, count: int) -> np.ndarray:
    """Label each of ``count`` items with the group that the pairs join it to."""
    joins = sparse.coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(count, count))
    return connected_components(joins, directed=False)[1]


def connected_parts(nodes: np.ndarray) -> np.ndarray:
    """For each line, given by its two nodes, the number of the part that it belongs to."""
    return components(nodes, nodes.max() + 1)[nodes[:, 0]]


def split_layer(layer: Layer) -> Segments:
    """The straight segments of a line layer, without those of no length."""
    pieces = np.maximum(shapely.get_num_coordinates(layer.shapes) - 1, 0).sum()
    if pieces > MOST_SEGMENTS:
        raise InputError(
            "{layer} has {pieces:,} straight segments, and the limit is {most_segments:,}. "
            "Simplify its lines, or analyse one region at a time, each with a margin of one "
            "radius.",
            layer=layer.label,
            pieces=pieces,
            most_segments=MOST_SEGMENTS,
        )
    ends, row = straight_pieces(layer.shapes)
    nodes = number_nodes(ends)
    real = nodes[:, 0] != nodes[:, 1]
    if not real.any():
        raise InputError(
            "{layer} has no line longer than a millimetre. Check its CRS.", layer=layer.label
        )
    return Segments(layer, ends[real], nodes[real], row[real])


def read_streets(streets: gpd.GeoDataFrame, feedback: Feedback, crs: CRS | None = None) -> Segments:
    """Check a street layer for analysis, and say where it is no clean segment map."""
    layer = checked_layer(streets, "streets", [LINES], feedback, crs)
    segments = split_layer(layer)
    pieces = np.bincount(segments.row, minlength=len(streets))
    pointlike = layer.present[pieces[layer.present] == 0]
    if len(pointlike):
        feedback.warn(
            Caution(
                "{layer}: these lines have no length, and get no result: {features}.",
                layer=layer.label,
                features=layer.features(pointlike),
            )
        )
    _warn_of_poor_joins(segments, feedback)
    return segments


def _warn_of_poor_joins(segments: Segments, feedback: Feedback) -> None:
    label, nodes = segments.layer.label, segments.nodes
    sizes = np.bincount(connected_parts(nodes))
    apart = len(segments) - sizes.max()
    if apart:
        feedback.warn(
            Caution(
                "{layer} has {parts:,} unconnected parts, and {apart:,} of {count:,} segments lie "
                "outside the largest part. Lines join only at shared vertices. If these parts "
                "should join, close the gaps with 'Segment map'.",
                layer=label,
                parts=np.count_nonzero(sizes),
                apart=apart,
                count=len(segments),
            )
        )
    keys = np.sort(np.minimum(*nodes.T) * (nodes.max() + 1) + np.maximum(*nodes.T))
    doubled = np.count_nonzero(np.diff(keys) == 0)
    if doubled:
        feedback.warn(
            Caution(
                "{layer} has {doubled:,} segments drawn twice, and each copy is counted. Run "
                "'Segment map' to remove them.",
                layer=label,
                doubled=doubled,
            )
        )
