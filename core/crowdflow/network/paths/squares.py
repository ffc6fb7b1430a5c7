"""Straight links across squares, which keep clear of what stands in them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from ...computing.compiled import kernel
from ...computing.matrices import narrowed
from ..chains import equal_parts
from .ways import Ways, cross

NEAR = 1.0
"""Metres. A way that comes this near to a square leads into it."""

_SURROUNDINGS = 30.0
_CLEAR = 0.6
_TO_A_NODE = 8.0
_MOST_ENTRIES, _MOST_CORNERS = 250, 250


class Fineness(NamedTuple):
    """A link is added where the walk is else over ``detour`` times as long, plus ``metres``.

    People can step off a way that runs through a square at least once in each ``spacing``.
    """

    detour: float
    metres: float
    spacing: float


FOR_WALKS, FOR_STREETS = Fineness(1.08, 5.0, 30.0), Fineness(1.25, 20.0, 1e9)


def with_links_across(
    ways: Ways,
    squares: np.ndarray,
    level: int,
    fineness: Fineness,
    vertices: np.ndarray | None = None,
    among: np.ndarray | bool = True,
    **fields: object,
) -> Ways:
    """``squares`` are polygons on one level, without their obstacles. Ways on other levels, and
    those not ``among`` the chosen, lead into them only at the ``vertices``.
    """
    squares = shapely.get_parts(squares)
    squares = squares[shapely.area(squares) > 0]
    if not len(squares):
        return ways
    ways = ways.assign(leads_in=ways.is_open & (ways["level"] == level) & among)
    ways = _with_entries(ways, squares, ways["leads_in"])
    long = ways["leads_in"] & (ways.length > fineness.spacing)
    square, piece = ways.near(squares, 0.0, long)
    piece = np.unique(piece[shapely.contains_xy(squares[square], *ways.middle[piece].T)])
    part, share, _ = equal_parts(ways.length[piece], fineness.spacing)
    ways, _ = ways.split(piece[part], share * ways.length[piece[part]])
    may_enter = np.zeros(len(ways.xy), bool)
    if vertices is not None and len(vertices):
        may_enter = KDTree(vertices).query(ways.xy, distance_upper_bound=0.002)[0] < np.inf
    may_enter[ways.nodes[ways["leads_in"]]] = True
    ways = Ways(ways.xy, ways.nodes, ways.table.drop(columns="leads_in"))
    square, piece = ways.near(squares, _SURROUNDINGS, ways.is_open)
    points, pairs, count = [], [], len(ways.xy)
    for number in np.unique(square):
        near = piece[square == number]
        corners, links = _links_in(squares[number], ways, near, may_enter, fineness)
        pairs.append(np.where(links < 0, count - 1 - links, links))
        points.append(corners)
        count += len(corners)
    if not pairs:
        return ways
    ways, _ = ways.with_nodes(np.vstack(points))
    return ways.added(np.vstack(pairs), level=level, **fields)


def _with_entries(ways: Ways, squares: np.ndarray, among: np.ndarray) -> Ways:
    """A way that passes into a square with no vertex nearby gets a node at its edge."""
    inner = shapely.boundary(shapely.buffer(squares, -0.05, quad_segs=1))
    square, piece = ways.near(inner, 0.0, among)
    meetings = shapely.intersection(ways.lines(piece), inner[square])
    points, which = shapely.get_coordinates(meetings, return_index=True)
    piece = piece[which]
    metres = ways.along(piece, points)
    inside = shapely.contains_xy(squares[square[which], None], *ways.ends[piece].transpose(2, 0, 1))
    far = ~(inside & (np.column_stack([metres, ways.length[piece] - metres]) < _TO_A_NODE)).any(
        axis=1
    )
    return ways.split(piece[far], metres[far])[0]


def _links_in(
    square: shapely.Geometry, ways: Ways, near: np.ndarray, may_enter: np.ndarray, fine: Fineness
) -> tuple[np.ndarray, np.ndarray]:
    """New points, and pairs of nodes in which -1 is the first new point."""
    shapely.prepare(square)
    nodes, local = np.unique(ways.nodes[near], return_inverse=True)
    entries = np.flatnonzero(may_enter[nodes] & shapely.contains_xy(square, *ways.xy[nodes].T))
    stubs = ways.nodes[near[ways.length[near] < _TO_A_NODE]]
    stubs = np.vstack([stubs, stubs[:, ::-1]])
    at_a_junction = np.isin(stubs[:, 0], nodes[entries]) & (ways.degree[stubs[:, 0]] > 2)
    beside = stubs[at_a_junction & (ways.degree[stubs[:, 1]] == 2), 1]
    entries = entries[~np.isin(nodes[entries], beside)]
    if len(entries) < 2:
        return np.zeros((0, 2)), np.zeros((0, 2), int)
    if len(entries) > _MOST_ENTRIES:  # ends and junctions first
        entries = entries[np.argsort(ways.degree[nodes[entries]] == 2, kind="stable")]
        entries = entries[:_MOST_ENTRIES]
    _, once = np.unique(np.sort(local.reshape(-1, 2)) @ [len(nodes), 1], return_index=True)
    steps = ways.length[near[once]], tuple(local.reshape(-1, 2)[once].T)
    graph = narrowed(sparse.csr_array(steps, (len(nodes),) * 2))
    corners = _corners_of(square)
    xy = np.vstack([ways.xy[nodes[entries]], corners])
    walk = np.full((len(xy),) * 2, np.inf)
    walk[: len(entries), : len(entries)] = dijkstra(graph, False, entries)[:, entries]
    np.fill_diagonal(walk, 0.0)

    pairs = np.column_stack(np.triu_indices(len(xy), 1))
    length = np.hypot(*(xy[pairs[:, 0]] - xy[pairs[:, 1]]).T)
    worth = (walk[tuple(pairs.T)] > fine.detour * length + fine.metres) & (length > 0.01)
    pairs, length = pairs[worth], length[worth]
    if not len(pairs):
        return np.zeros((0, 2)), pairs
    seen = shapely.covers(square, shapely.linestrings(xy[pairs]))
    best, direct = walk.copy(), np.full(walk.shape, np.inf)
    direct[tuple(pairs[seen].T)] = direct[tuple(pairs[seen].T[::-1])] = length[seen]
    best, before = dijkstra(np.minimum(walk, direct), False, range(len(entries)), True)[:2]
    wanted = np.column_stack(np.triu_indices(len(entries), 1))
    wanted = wanted[np.argsort(best[tuple(wanted.T)], kind="stable")]
    links = np.argwhere(_chosen(walk, best, before.astype(np.int64), direct, wanted, *fine[:2]))
    used = np.unique(links[links >= len(entries)])
    number = np.zeros(len(xy), int)
    number[: len(entries)], number[used] = nodes[entries], -1 - np.arange(len(used))
    return xy[used], number[links]


def _corners_of(square: shapely.Geometry) -> np.ndarray:
    """Points just clear of the corners that stick into a square."""
    tolerance = _CLEAR / 2
    while True:
        inner = shapely.buffer(square, -_CLEAR, join_style="mitre", mitre_limit=2.0)
        found = [np.zeros((0, 2))]
        for part in shapely.get_parts(shapely.simplify(inner, tolerance)):
            for ring in (
                () if part.is_empty else shapely.get_rings(shapely.geometry.polygon.orient(part))
            ):
                points = shapely.get_coordinates(ring)[:-1]
                onward = np.roll(points, -1, axis=0) - points
                found.append(points[cross(np.roll(onward, 1, axis=0), onward) < 0])
        corners = np.vstack(found)
        if len(corners) <= _MOST_CORNERS or tolerance > 10:
            return corners[shapely.contains_xy(square, *corners.T)][:_MOST_CORNERS]
        tolerance *= 2


@kernel
def _chosen(
    walk: np.ndarray,
    best: np.ndarray,
    before: np.ndarray,
    direct: np.ndarray,
    wanted: np.ndarray,
    detour: float,
    metres: float,
) -> np.ndarray:
    """Nearest pairs first, add the links of the best walk wherever the walk so far is too long
    (the greedy spanner of Althöfer et al. 1993).
    """
    size = len(walk)
    added = np.zeros((size, size), np.bool_)
    for start, goal in wanted:
        if not walk[start, goal] > detour * best[start, goal] + metres:
            continue
        other = goal
        while other != start:
            one = before[start, other]
            length = direct[one, other]
            if length < walk[one, other]:
                added[one, other] = True
                for row in range(size):
                    to_one, to_other = walk[row, one] + length, walk[row, other] + length
                    for column in range(size):
                        walk[row, column] = min(
                            walk[row, column],
                            to_one + walk[other, column],
                            to_other + walk[one, column],
                        )
            other = one
    return added
