"""Links that could be built: found between streets that are near but a long walk apart,
or given.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...computing.compiled import kernel
from ...demand.trips.fitting import REACH as TRIPS
from ...demand.trips.shortcuts import Shortcuts
from ...demand.trips.traffic import WAIT
from ...demand.trips.trees import Net, Search, explore, forget, new_search
from ...errors import InputError
from ...feedback import Unheard
from ...inputs.layers import Layer
from ...network.chains import Chains, equal_parts
from ...network.drawing.levels import find_levels
from ...site.paving import USUAL_SPEED
from ..comparison.changes import REACH
from ..today import Today

_SPACING = 20.0  # m between the points that are tried as ends
_DETOUR, _LEAST_GAIN = 2.0, 100.0
"""A link must be less than half as long as the walk, and save so many metres."""

_ALIKE = 60.0  # m between the ends of two links that are the same proposal
_BATCH = 5_000


class Candidates(NamedTuple):
    lines: np.ndarray
    links: Shortcuts


class Ends:
    """Points on the streets, by their position on the axis of the chains."""

    def __init__(self, today: Today) -> None:
        self._today, segments = today, today.segments
        self.chains, graph = Chains.of(segments), today.trips.graph
        self.bounds = np.append(0.0, np.cumsum(graph.length))
        level = find_levels(segments.layer.frame, segments.layer.label, Unheard())[segments.row]
        self.usable = today.street.walkable & (level == 0)

    def links(self, positions: np.ndarray, slots: np.ndarray, metres: np.ndarray) -> Shortcuts:
        """People who step off a link cross the street there half of the time."""
        edge = np.searchsorted(self.bounds[1:-1], positions, "right")
        share = (positions - self.bounds[edge]) / np.diff(self.bounds)[edge]
        traffic = self._today.street.traffic[self.chains.heading[slots] >> 1]
        return Shortcuts(
            edge, share.clip(0, 1), metres + USUAL_SPEED * WAIT / 2 * traffic.sum(axis=1)
        )

    def line_of(self, edge: int) -> shapely.Geometry:
        first, last = self.bounds[edge] + 1e-4, self.bounds[edge + 1] - 1e-4
        marks = self.chains.marks
        positions = np.array([first, *marks[(marks > first) & (marks < last)], last])
        return shapely.linestrings(self.chains.points_at(positions, self.chains.slot_at(positions)))


def given_candidates(layer: Layer, today: Today) -> Candidates:
    segments, ends = today.segments, Ends(today)
    lines = shapely.line_merge(layer.shapes[layer.present])
    broken = (shapely.get_num_geometries(lines) != 1) | shapely.is_closed(lines)
    if broken.any():
        raise InputError(
            "{layer} has features that are not one line with two ends ({features}). Split them "
            "into single lines.",
            layer=layer.label,
            features=layer.features(layer.present[broken]),
        )
    tips = np.column_stack([shapely.get_point(lines, end) for end in (0, -1)]).ravel()
    usable = np.flatnonzero(today.street.walkable)
    segment = usable[shapely.STRtree(segments.lines[usable]).nearest(tips)]
    loose = (shapely.distance(tips, segments.lines[segment]) > REACH).reshape(-1, 2).any(axis=1)
    if loose.any():
        raise InputError(
            "{layer} has lines that end more than {reach:g} m from any street ({features}). Draw "
            "each line from one street to another, or check the layer's CRS.",
            layer=layer.label,
            reach=REACH,
            features=layer.features(layer.present[loose]),
        )
    along = shapely.line_locate_point(segments.lines[segment], tips).clip(
        1e-3, segments.length[segment] - 1e-3
    )
    positions = ends.chains.position_of(segment, along).reshape(-1, 2)
    return Candidates(
        lines, ends.links(positions, ends.chains.slot_at(positions), shapely.length(lines))
    )


def found_candidates(
    today: Today,
    longest: float,
    most: int,
    fixed: float,
    area: shapely.Geometry | None,
    barred: np.ndarray,
) -> Candidates:
    """The most promising, by the walk that each cuts out and the people at its ends.

    ``fixed`` is the cost that any link has, in metres of its length. None passes through what is
    ``barred``, or crosses a street, which a shorter link could end on.
    """
    ends, trips, segments = Ends(today), today.trips, today.segments
    edge, begin, end = equal_parts(trips.graph.length, _SPACING)
    positions = ends.bounds[edge] + (begin + end) / 2 * trips.graph.length[edge]
    tips = np.flatnonzero(trips.graph.degree[trips.graph.ends.ravel()] == 1)
    positions = np.sort(
        np.append(positions, ends.bounds[(tips + 1) >> 1] + np.where(tips & 1, -1e-3, 1e-3))
    )
    slots = ends.chains.slot_at(positions)
    xy = ends.chains.points_at(positions, slots)
    kept = ends.usable[ends.chains.heading[slots] >> 1]
    if area is not None:
        kept &= shapely.contains_xy(area, *xy.T)
    positions, slots, xy = positions[kept], slots[kept], xy[kept]
    pairs = KDTree(xy).query_pairs(longest, output_type="ndarray")
    pairs = pairs[np.argsort(pairs[:, 0] * len(xy) + pairs[:, 1])]
    metres = np.hypot(*(xy[pairs[:, 0]] - xy[pairs[:, 1]]).T)
    spots = ends.links(positions[:, None], slots[:, None], np.zeros(len(xy)))
    net = trips.graph.net(trips.graph.cost[None])
    walk = _walks(
        net, new_search(net), trips.graph.ends, spots.edge.ravel(), spots.share.ravel(), pairs
    )
    worth = (walk > _DETOUR * metres) & (walk > metres + _LEAST_GAIN) & (metres > 1)
    pairs, metres, walk = pairs[worth], metres[worth], walk[worth]
    people = _people_near(today)[trips.graph.ends].mean(axis=1)[spots.edge.ravel()[pairs]]
    promise = (walk - metres) * np.sqrt(people.prod(axis=1)) / (metres + fixed)

    chosen, order = np.zeros(0, int), np.argsort(-promise, kind="stable")
    streets, obstacles = shapely.STRtree(segments.lines[ends.usable]), shapely.STRtree(barred)
    while len(order) and len(chosen) < most:
        batch, order = order[:_BATCH], order[_BATCH:]
        one, other = xy[pairs[batch]].transpose(1, 0, 2)
        inset = (other - one) * np.minimum(0.25, 1 / metres[batch])[:, None]
        lines = shapely.linestrings(np.stack([one + inset, other - inset], axis=1))
        blocked = np.concatenate(
            [tree.query(lines, "intersects")[0] for tree in (streets, obstacles)]
        )
        chosen = np.append(chosen, np.delete(batch, np.unique(blocked)))
        chosen = chosen[_distinct(xy[pairs[chosen]])]
    pairs = pairs[chosen[:most]]
    links = ends.links(positions[pairs], slots[pairs], metres[chosen[:most]])
    return Candidates(shapely.linestrings(xy[pairs]) if len(pairs) else np.empty(0, object), links)


def _people_near(today: Today) -> np.ndarray:
    """By node: where trips begin and end, smoothed over a few junctions."""
    graph, near = today.trips.graph, today.trips.pull
    for _ in range(8):
        near = graph.on_nodes(near[graph.ends].mean(axis=1)) / np.maximum(graph.degree, 1)
    return near


@kernel
def _walks(
    net: Net,
    search: Search,
    nodes_of: np.ndarray,
    edge: np.ndarray,
    share: np.ndarray,
    pairs: np.ndarray,
) -> np.ndarray:
    """Between each pair of points, up to the longest trip. Pairs are sorted by their first edge."""
    walks, costs, first = np.full(len(pairs), TRIPS.longest), net.costs[0], 0
    while first < len(pairs):
        own, stop = edge[pairs[first, 0]], first
        while stop < len(pairs) and edge[pairs[stop, 0]] == own:
            stop += 1
        for side in range(2):
            wanted = 0
            for other in pairs[first:stop, 1]:
                for node in nodes_of[edge[other]]:
                    wanted, search.wanted[node] = wanted + (not search.wanted[node]), True
            settled = explore(net, search, nodes_of[own, side], 0, TRIPS.longest, wanted)
            for pair in range(first, stop):
                one, other = pairs[pair]
                for far in range(2):
                    node = nodes_of[edge[other], far]
                    legs = (
                        abs(side - share[one]) * costs[own]
                        + abs(far - share[other]) * costs[edge[other]]
                    )
                    walks[pair], search.wanted[node] = (
                        min(walks[pair], search.labels[node]["cost"] + legs),
                        False,
                    )
                if edge[other] == own:
                    walks[pair] = min(walks[pair], abs(share[one] - share[other]) * costs[own])
            forget(search, settled)
        first = stop
    return walks


@kernel
def _distinct(ends: np.ndarray) -> np.ndarray:
    """Whether each link has no earlier one, that is kept, with both its ends close by."""
    kept = np.zeros(len(ends), np.bool_)
    earlier = [0][:0]
    for link, (one, other) in enumerate(ends):
        kept[link] = True
        for known in earlier:
            for side in range(2):
                a, b = ends[known, side], ends[known, 1 - side]
                gap = max(
                    (one[0] - a[0]) ** 2 + (one[1] - a[1]) ** 2,
                    (other[0] - b[0]) ** 2 + (other[1] - b[1]) ** 2,
                )
                kept[link] &= gap > _ALIKE**2
            if not kept[link]:
                break
        if kept[link]:
            earlier.append(link)
    return kept
