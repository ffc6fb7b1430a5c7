"""Links that could be built: between paths that are near but a long walk apart, or across a main
road.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree
from shapely.ops import substring

from ...computing.compiled import kernel, on_all_cores
from ...demand.trips.shortcuts import Shortcuts
from ...demand.trips.trees import Reach
from ...demand.works.across import hits_across
from ...feedback import Unheard
from ...network.chains import equal_parts
from ...network.paths.costs import LONGEST_CROSSING, SETS_A_COURSE, mean_wait
from ...network.paths.search import (
    Net,
    Search,
    cost_to,
    explore_from,
    forget,
    new_search,
    turn_between,
)
from ...network.paths.ways import (
    CROSSING,
    PATH,
    PAVEMENT,
    SHARED,
    SIGNALS,
    SQUARE,
    STREET,
    ZEBRA,
    Ways,
    cross,
    first_of_each,
)
from ..today import Today
from .obstructions import BY_DEFAULT, EXPRESSWAY, NEVER, RAILWAY, ROAD, WATER, Obstructions

_SPACING = 20.0  # m between the points that are tried as ends
_DETOUR, _LEAST_GAIN = 2.0, 100.0
"""A link must be less than half as long as the walk, and save so many metres."""

_CROSSING_GAIN = 40.0
_LONGEST_ZEBRA = 16.0
_ALIKE = 60.0  # m between the ends of two links that are the same proposal
_GAPS = np.array([6.0, 25.0, 50.0])  # m, by the number of dead ends that a link joins
_UNPAVED, _UNPAVED_SHARE = 4.0, 0.15  # of a link on ground that people already walk on
_TO_A_CROSSING = 30.0
_BEYOND = (1.0, 12.0)  # m from the end of a crossing
_BATCH = 5_000


class Candidates(NamedTuple):
    """``fields`` are those that the lines have as new streets."""

    lines: np.ndarray
    fields: pd.DataFrame
    links: Shortcuts

    def at(self, rows: np.ndarray) -> Candidates:
        return Candidates(self.lines[rows], self.fields.iloc[rows], self.links.at(rows))

    def plus(self, other: Candidates) -> Candidates:
        links = Shortcuts(*map(np.concatenate, zip(self.links, other.links)))
        return Candidates(
            np.append(self.lines, other.lines), pd.concat([self.fields, other.fields]), links
        )


class Limits(NamedTuple):
    """``fixed`` is the cost that any link has, in metres of its length."""

    longest: float
    most: int
    fixed: float
    area: shapely.Geometry | None
    cross_barriers: bool


class _Ends(NamedTuple):
    piece: np.ndarray
    xy: np.ndarray


def shortcuts(
    today: Today, piece: np.ndarray, xy: np.ndarray, metres: np.ndarray, control: np.ndarray
) -> Shortcuts:
    """``piece`` and ``xy`` have the two ends of each link."""
    graph, figures = today.trips.graph, today.trips.graph.assumptions
    edge, share = (own.reshape(-1, 2) for own in graph.place_of(piece.ravel(), xy.reshape(-1, 2)))
    course = np.degrees(np.arctan2(*(xy[:, 1] - xy[:, 0]).T)) % 360
    sidestep = (metres < SETS_A_COURSE) | (control != "")
    wait = mean_wait(*(np.array(figures[name]) for name in ("signal_cycle", "signal_green")))
    cost = metres * figures["pavement"] + (control == SIGNALS) * wait * figures["walking_speed"]
    beside = graph.ways["course"][piece]
    # A sidestep keeps the walker's course, which a search from its end does not know.
    across = (
        turn_between(beside[:, 0], beside[:, 1]),
        turn_between(beside[:, 0], beside[:, 1] + 180),
    )
    cost += (
        sidestep
        * figures["turn"]
        * np.where(control != "", 0.25, np.nan_to_num(np.minimum(*across)))
    )
    return Shortcuts(edge, share, beside, np.where(sidestep, np.nan, course), cost)


def as_new_streets(
    lines: np.ndarray, control: np.ndarray, things: Obstructions, ways: Ways
) -> pd.DataFrame:
    """A link that is no crossing is a bridge if it passes a road, a path, water or rails."""
    passed, crossing = things.passed(inner(lines)), control != ""
    over = passed["line"][passed["name"].isin((ROAD, EXPRESSWAY, WATER, RAILWAY))]
    paths = ways.near(inner(lines), 0.0, ways["level"] == 0)[0]
    bridge = np.isin(np.arange(len(lines)), [*over, *paths]) & ~crossing
    return pd.DataFrame(
        {
            "highway": np.full(len(lines), "footway", object),
            "layer": 1 * bridge,
            "kind": np.where(crossing, CROSSING, PATH).astype(object),
            "control": np.where(crossing, control, np.array(None)),
        }
    )


def inner(lines: np.ndarray) -> np.ndarray:
    """A link may end on a wall or on a road's centre line, and does not pass those."""
    insets = np.minimum(0.4, shapely.length(lines) / 4)
    return np.array([substring(line, own, -own) for line, own in zip(lines, insets)], object)


def found_candidates(
    today: Today, things: Obstructions, limits: Limits
) -> tuple[Candidates, Candidates]:
    """The most promising, by the walk that each cuts out and the people at its ends; and apart from
    those, the ones that look like gaps in the data.

    None crosses a path, which a shorter link could end on.
    """
    graph, ways = today.trips.graph, today.ways
    ends, pairs, control = _pairs(today, limits)
    metres = np.hypot(*(ends.xy[pairs[:, 0]] - ends.xy[pairs[:, 1]]).T)
    edge, share = graph.place_of(*ends)
    walk = _walks_between(today, edge, share, pairs)
    gain = np.where(control != "", _CROSSING_GAIN, np.maximum(_LEAST_GAIN, (_DETOUR - 1) * metres))
    worth = np.flatnonzero((walk > metres + gain) & (metres > 0.5))
    people = _people_near(today)[graph.ends].mean(axis=1)[edge[pairs[worth]]]
    promise = (walk - metres)[worth] * np.sqrt(people.prod(axis=1)) / (metres[worth] + limits.fixed)
    dead_end = (ways.degree[ways.nodes[ends.piece]] == 1).any(axis=1)

    paths = shapely.STRtree(ways.lines(np.flatnonzero(ways["level"] == 0)))
    order, found = worth[np.argsort(-promise, kind="stable")], [np.zeros(0, int)] * 2
    while len(order) and len(found[0]) < limits.most:
        batch, order = order[:_BATCH], order[_BATCH:]
        one, other = ends.xy[pairs[batch]].transpose(1, 0, 2)
        inset = (other - one) * np.minimum(0.25, 0.4 / metres[batch])[:, None]
        lines = shapely.linestrings(np.stack([one + inset, other - inset], axis=1))
        free = ~np.isin(np.arange(len(batch)), paths.query(lines, "intersects")[0])
        batch, lines = batch[free], lines[free]
        passed, every = things.passed(lines), np.arange(len(batch))
        barred = passed["rule"] >= (NEVER if limits.cross_barriers else BY_DEFAULT)
        barred |= (passed["name"] == ROAD) & (control[batch[passed["line"].to_numpy(int)]] == "")
        kept = ~np.isin(every, passed["line"][barred])
        over = np.flatnonzero(control[batch] != "")
        kept[over] &= ~_ends_on_an_island(ends.xy[pairs[batch[over]]], things)
        trams = np.intersect1d(over, passed["line"][passed["name"] == RAILWAY]).astype(int)
        control[batch[trams]] = SIGNALS
        gap = kept & ~np.isin(every, passed["line"]) & (control[batch] == "")
        long = gap & (metres[batch] > _GAPS[dead_end[pairs[batch]].sum(axis=1)])
        allowed = np.maximum(_UNPAVED / metres[batch[long]], _UNPAVED_SHARE)
        gap[long] = 1 - things.paved_shares(lines[long]) <= allowed
        for kind, own in enumerate((kept & ~gap, gap)):
            chosen = np.append(found[kind], batch[own])
            found[kind] = chosen[_distinct(ends.xy[pairs[chosen]])][: limits.most]

    def candidates(own: np.ndarray) -> Candidates:
        xy = ends.xy[pairs[own]]
        lines = shapely.linestrings(xy) if len(own) else np.empty(0, object)
        links = shortcuts(today, ends.piece[pairs[own]], xy, metres[own], control[own])
        return Candidates(lines, as_new_streets(lines, control[own], things, ways), links)

    return candidates(found[0]), candidates(found[1][: max(limits.most // 5, 10)])


def _ends_on_an_island(xy: np.ndarray, things: Obstructions) -> np.ndarray:
    """Whether more road, or a track, lies just beyond an end of each crossing."""
    outwards = xy - xy[:, ::-1]
    outwards /= np.hypot(*outwards.T).T[..., None]
    beyond = np.stack([xy + metres * outwards for metres in _BEYOND], axis=2).reshape(-1, 2, 2)
    passed = things.passed(shapely.linestrings(beyond)) if len(xy) else None
    ends = (
        [] if passed is None else passed["line"][passed["name"].isin((ROAD, EXPRESSWAY, RAILWAY))]
    )
    first, last = np.isin(np.arange(len(beyond)), ends).reshape(-1, 2).T
    return first | last


def _pairs(today: Today, limits: Limits) -> tuple[_Ends, np.ndarray, np.ndarray]:
    """Points on the paths, the pairs of them that are tried, and the control of each pair."""
    graph, ways = today.trips.graph, today.ways
    usable = (
        ways.is_open & (ways["level"] == 0) & ways.of_kind(PAVEMENT, STREET, SHARED, PATH, SQUARE)
    )
    edge, begin, end = equal_parts(graph.length, _SPACING)
    marks = np.cumsum(ways.length) - ways.length
    positions = marks[graph.first[edge]] + (begin + end) / 2 * graph.length[edge]
    piece = np.searchsorted(marks, positions, "right") - 1
    xy = ways.ends[piece, 0] + (positions - marks[piece])[:, None] * ways.unit[piece]
    tip, side = np.nonzero(ways.degree[ways.nodes] == 1)
    piece, xy = np.append(piece, tip), np.vstack([xy, ways.ends[tip, side]])
    kept = np.flatnonzero(usable[piece] & _inside(limits.area, xy))
    kept = kept[np.argsort(piece[kept], kind="stable")]
    piece, xy = piece[kept], xy[kept]
    pairs = KDTree(xy).query_pairs(limits.longest, output_type="ndarray")
    pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]

    kerbs, control = _kerbs(today, usable, limits)
    over = len(piece) + np.arange(len(kerbs.piece)).reshape(-1, 2)
    ends = _Ends(np.append(piece, kerbs.piece), np.vstack([xy, kerbs.xy]))
    return ends, np.vstack([pairs, over]), np.append(np.full(len(pairs), "", object), control)


def _kerbs(today: Today, usable: np.ndarray, limits: Limits) -> tuple[_Ends, np.ndarray]:
    """The two ends of each crossing that is tried, one after the other, and its control."""
    streets, ways, chains = today.streets.ways, today.ways, today.streets.chains
    chain, begin, end = equal_parts(np.diff(chains.bounds), _SPACING)
    positions = chains.bounds[chain] + (begin + end) / 2 * np.diff(chains.bounds)[chain]
    slot = chains.slot_at(positions)
    points, road = chains.points_at(positions, slot), chains.heading[slot] >> 1
    kept = streets["through"][road] & (streets["level"][road] == 0) & _inside(limits.area, points)
    kept[kept] = ~_can_cross(today, points[kept], road[kept])
    points, road = points[kept], road[kept]
    if not len(road):
        return _Ends(road, points), np.empty(0, object)
    ray, piece, left = hits_across(
        ways, points, streets.unit[road], usable & ways.of_kind(PAVEMENT)
    )
    best = first_of_each(2 * ray + (left > 0), np.abs(left))
    best = best[np.bincount(ray[best], minlength=1)[ray[best]] == 2].reshape(-1, 2)
    best = best[np.diff(left[best])[:, 0] <= min(LONGEST_CROSSING, limits.longest)]
    metres, road, best = np.diff(left[best])[:, 0], road[ray[best[:, 0]]], best.ravel()
    xy = points[ray[best]] + left[best, None] * np.repeat(streets.unit[road, ::-1] * [-1, 1], 2, 0)
    zebra = (metres <= _LONGEST_ZEBRA) & (streets["traffic"][road] <= 1)
    return _Ends(piece[best], xy), np.where(zebra, ZEBRA, SIGNALS).astype(object)


def _can_cross(today: Today, points: np.ndarray, road: np.ndarray) -> np.ndarray:
    """Whether these points on roads are near a marked crossing, or near the road's quiet end."""
    streets, ways, found = today.streets.ways, today.ways, np.zeros(len(points), bool)
    marked = np.isin(ways["control"], (ZEBRA, SIGNALS)) & (ways["traffic"] > 0)
    point, piece = ways.near(shapely.points(points), _TO_A_CROSSING, marked)
    found[point[np.abs(cross(ways.unit[piece], streets.unit[road[point]])) > 0.7]] = True
    tips = streets.xy[
        np.bincount(streets.nodes[streets["through"]].ravel(), None, len(streets.xy)) == 1
    ]
    return found | (KDTree(tips).query(points)[0] < _TO_A_CROSSING)


def _inside(area: shapely.Geometry | None, xy: np.ndarray) -> np.ndarray:
    return np.ones(len(xy), bool) if area is None else shapely.contains_xy(area, *xy.T)


def _people_near(today: Today) -> np.ndarray:
    """By node: where trips begin and end, smoothed over a few junctions."""
    graph, near = today.trips.graph, today.trips.pull
    for _ in range(16):
        near = graph.on_nodes(near[graph.ends].mean(axis=1)) / np.maximum(graph.degree, 1)
    return near


def _walks_between(
    today: Today, edge: np.ndarray, share: np.ndarray, pairs: np.ndarray
) -> np.ndarray:
    """Without turns, and up to the longest trip."""
    graph = today.trips.graph
    net = graph.net_of(graph.cost[None], turns=False)
    walks = np.full(len(pairs), Reach.of(graph.assumptions).longest)

    def work(search: Search, first: int, stop: int) -> None:
        _walks(net, search, graph.ends, edge, share, pairs[first:stop], walks[first:stop])

    on_all_cores(len(pairs), lambda: new_search(net), work, Unheard(), 50_000)
    return walks


@kernel
def _walks(
    net: Net,
    search: Search,
    nodes_of: np.ndarray,
    edge: np.ndarray,
    share: np.ndarray,
    pairs: np.ndarray,
    walks: np.ndarray,
) -> None:
    """Pairs that follow each other and begin on one edge share their searches."""
    costs, first, longest = net.costs[0], 0, walks[0]
    while first < len(pairs):
        own, stop = edge[pairs[first, 0]], first
        while stop < len(pairs) and edge[pairs[stop, 0]] == own:
            stop += 1
        for side in range(2):
            wanted = 0
            for other in pairs[first:stop, 1]:
                for node in nodes_of[edge[other]]:
                    wanted += not search.nodes[node]["wanted"]
                    search.nodes[node]["wanted"] = True
            explore_from(net, search, nodes_of[own, side], 0, longest, wanted)
            for pair in range(first, stop):
                one, other = pairs[pair]
                for far in range(2):
                    node = nodes_of[edge[other], far]
                    legs = (
                        abs(side - share[one]) * costs[own]
                        + abs(far - share[other]) * costs[edge[other]]
                    )
                    walks[pair] = min(walks[pair], cost_to(search, node) + legs)
                    search.nodes[node]["wanted"] = False
                if edge[other] == own:
                    walks[pair] = min(walks[pair], abs(share[one] - share[other]) * costs[own])
            forget(search)
        first = stop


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
