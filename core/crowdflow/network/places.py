"""Origins, destinations and attractions, each tied to its nearest street."""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import NamedTuple

import numba
import numpy as np
import shapely
from scipy.spatial import KDTree

from ..errors import check_number
from ..feedback import Feedback
from ..inputs.layers import LINES, POLYGONS, Layer
from ..messages import Caution, Note, Serious
from .drawing.levels import find_levels
from .segments import Segments, connected_parts

_FAR = 500.0
_AS_NEAR = 1e-7
_TO_A_TUNNEL, _TO_A_BRIDGE = 100.0, 25.0  # m that a street on the ground may be further off
_TO_AN_ISLAND, _ON_IT = 100.0, 0.5  # m; a place that is drawn on an island is meant to be there
_SMALL_ISLAND, _ISLAND_SHARE = 1000.0, 0.1  # m, and of the largest part
_PIECE = 50.0


class Places(NamedTuple):
    """Ways onto the network, sorted by ``owner``: the row that they belong to."""

    owner: np.ndarray
    point: np.ndarray
    segment: np.ndarray
    along: np.ndarray  # metres from the segment's first end
    offset: np.ndarray  # metres in a straight line from the point to the segment
    rows: int

    def only(self, rows: np.ndarray) -> Places:
        """The places of the rows where the mask is true."""
        return self.at(rows[self.owner])

    def at(self, keep: np.ndarray | list[int]) -> Places:
        return self._replace(**{name: getattr(self, name)[keep] for name in self._fields[:-1]})

    def plus(self, others: Places) -> Places:
        both = Places._make([*map(np.concatenate, zip(self[:-1], others[:-1])), self.rows])
        return both.at(np.argsort(both.owner, kind="stable"))


def points_of(layer: Layer, spacing: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    """The points that stand for each feature, and their rows.

    A line has its midpoint. A polygon has its centroid or, with a ``spacing``, its corners and
    points at most that far apart along its outline. Each point of a multipoint is a way in to the
    same feature.
    """
    check_number("The spacing of points on polygon outlines", spacing)
    shapes = layer.shapes.copy()
    kind = shapely.get_dimensions(shapes)
    shapes[kind == LINES] = shapely.line_interpolate_point(
        shapes[kind == LINES], 0.5, normalized=True
    )
    if spacing:
        shapes[kind == POLYGONS] = shapely.segmentize(shapes[kind == POLYGONS], spacing)
    else:
        shapes[kind == POLYGONS] = shapely.centroid(shapes[kind == POLYGONS])
    return shapely.get_coordinates(shapes, return_index=True)


def attach(
    layer: Layer,
    segments: Segments,
    feedback: Feedback,
    spacing: float = 0.0,
    *,
    off_islands: bool = False,
) -> Places:
    """Tie each feature to the nearest point of the nearest segment, or of each that is as near.

    A tunnel or a bridge takes a feature only if no street on the ground is nearly as close. With
    ``off_islands``, so does a small island. PST has no such rule, so its measures do not use it.
    """
    points, owner = points_of(layer, spacing)
    usable = np.ones(len(segments), bool) if segments.barred is None else ~segments.barred
    found = _nearest(points, segments, np.flatnonzero(usable))
    level = find_levels(segments.layer.frame, segments.layer.label, feedback)[segments.row]
    leeway = np.select([level < 0, level > 0], [_TO_A_TUNNEL, _TO_A_BRIDGE], 0.0)
    ground = usable & (level == 0)
    found = _on_better_streets(found, points, segments, leeway[found.segment], ground)
    if off_islands:
        island = _small_islands(segments)
        before = island[found.segment]
        leeway, rows = (
            _TO_AN_ISLAND * (before & (found.offset > _ON_IT)),
            owner[found.owner[before]],
        )
        found = _on_better_streets(found, points, segments, leeway, ground & ~island)
        _report_islands(layer, rows, owner[found.owner[island[found.segment]]], feedback)
    places = found._replace(owner=owner[found.owner], rows=len(layer.frame))
    nearest = np.full(places.rows, np.inf)
    np.minimum.at(nearest, places.owner, places.offset)
    far = np.isfinite(nearest) & (nearest > _FAR)
    if far.any():
        feedback.warn(
            Caution(
                "{layer}: {count:,} of {total:,} features lie more than {far:g} m from any street "
                "({features}). If that is unexpected, check the CRS of both layers.",
                layer=layer.label,
                count=far.sum(),
                total=len(layer.present),
                far=_FAR,
                features=layer.features(far),
            )
        )
    return places


def _nearest(points: np.ndarray, segments: Segments, among: np.ndarray) -> Places:
    """Each point is the owner of its own places."""
    some = replace(segments, ends=segments.ends[among], nodes=segments.nodes[among], row=among)
    which, segment = _candidates(points, some)
    places = _project(points[which], which, among[segment], segments, len(points))
    least = np.minimum.reduceat(places.offset, np.searchsorted(which, np.arange(len(points))))
    return places.at(places.offset <= least[which] + _AS_NEAR)


def _small_islands(segments: Segments) -> np.ndarray:
    """The segments of short parts that are not joined to the rest, such as a station's
    platforms.
    """
    part = connected_parts(segments.nodes)
    metres = np.bincount(part, segments.length)
    return (metres < min(_SMALL_ISLAND, _ISLAND_SHARE * metres.max()))[part]


def _report_islands(
    layer: Layer, nearest: np.ndarray, left: np.ndarray, feedback: Feedback
) -> None:
    """``nearest`` are the rows whose nearest street is on an island, and ``left`` stay on one."""
    moved = np.setdiff1d(nearest, left)
    if len(moved):
        feedback.info(
            Note(
                "{layer} has features whose nearest path is not joined to the network "
                "({features}). Their walks use the nearest street that is joined.",
                layer=layer.label,
                features=layer.features(moved),
            )
        )
    if len(left):
        feedback.warn(
            Serious(
                "{layer} has features on or near a path that is not joined to the network "
                "({features}). Their walks cannot leave that path. Move them, or draw the missing "
                "connection.",
                layer=layer.label,
                features=layer.features(np.unique(left)),
            )
        )


def _on_better_streets(
    found: Places, points: np.ndarray, segments: Segments, leeway: np.ndarray, among: np.ndarray
) -> Places:
    """Move each place to the nearest of some segments, if that is at most ``leeway`` further."""
    off = leeway > 0
    doubtful = np.unique(found.owner[off])
    if not len(doubtful) or not among.any():
        return found
    allowed = np.zeros(len(points))
    allowed[found.owner[off]] = (found.offset + leeway)[off]
    better = _nearest(points[doubtful], segments, np.flatnonzero(among))
    better = better._replace(owner=doubtful[better.owner])
    better = better.at(better.offset <= allowed[better.owner])
    return found.at(~np.isin(found.owner, better.owner)).plus(better)


def segment_middles(segments: Segments) -> Places:
    """One place for each segment."""
    index = np.arange(len(segments))
    return Places(
        index, segments.middle, index, segments.length / 2, np.zeros(len(index)), len(index)
    )


def row_middles(segments: Segments) -> Places:
    """One place for each street: the point half-way along it."""
    rows, first = np.unique(segments.row, return_index=True)
    if len(rows) == len(segments):
        return segment_middles(segments)._replace(owner=rows, rows=len(segments.row_length))
    before = np.cumsum(segments.length) - segments.length
    half_way = before[first] + segments.row_length[rows] / 2
    segment = np.searchsorted(before, half_way, "right") - 1
    along = np.minimum(half_way - before[segment], segments.length[segment])
    start, end = segments.ends[segment].transpose(1, 0, 2)
    point = start + (end - start) * (along / segments.length[segment])[:, None]
    return Places(rows, point, segment, along, np.zeros(len(rows)), len(segments.row_length))


def weight_by_segment(places: Places, weights: np.ndarray, count: int) -> np.ndarray:
    """Gather each feature's weight on its nearest segment; it is shared where it has several."""
    ways = np.bincount(places.owner)[places.owner]
    return np.bincount(places.segment, weights[places.owner] / ways, count)


def _candidates(points: np.ndarray, segments: Segments) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of a point and a segment that may be its nearest, sorted by point.

    A tree of marks along the segments is several times quicker to build than one of lines.
    """
    pieces = np.ceil(segments.length / _PIECE).astype(np.int64)
    segment = np.repeat(np.arange(len(pieces)), pieces)
    share = (np.arange(len(segment)) - (np.cumsum(pieces) - pieces)[segment] + 0.5) / pieces[
        segment
    ]
    start, end = segments.ends[segment].transpose(1, 0, 2)
    tree = KDTree(start + share[:, None] * (end - start), balanced_tree=False, compact_nodes=False)
    cores = numba.get_num_threads()
    reach = tree.query(points, workers=cores)[0] + _PIECE / 2 + 1e-6
    near = tree.query_ball_point(points, reach, workers=cores, return_sorted=False)
    which = np.repeat(np.arange(len(points)), np.fromiter(map(len, near), np.int64))
    marks = np.fromiter(itertools.chain.from_iterable(near), np.int64)
    pairs = np.sort(which * len(pieces) + segment[marks])
    return np.divmod(pairs[np.diff(pairs, prepend=-1) != 0], len(pieces))


def _project(
    points: np.ndarray, owner: np.ndarray, segment: np.ndarray, segments: Segments, rows: int
) -> Places:
    start, length = segments.ends[segment, 0], segments.length[segment]
    unit = segments.direction(segment)
    along = np.clip(((points - start) * unit).sum(axis=1), 0, length)
    offset = np.hypot(*(points - start - unit * along[:, None]).T)
    return Places(owner, points, segment, along, offset, rows)
