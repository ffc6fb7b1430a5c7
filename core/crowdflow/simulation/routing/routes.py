"""Tables of the best way from every node to every target, when no one else is about."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...computing.compiled import called, inlined, kernel, on_all_cores
from ...computing.heap import pop, push
from ...errors import InputError
from ...feedback import Feedback
from ...network.pace import SLOPE_BOUNDS
from ...site.corners import grazes
from ...site.level import Level
from ...site.paving import Paving, cost_along
from ...site.walls import Walls, sees
from ..stepping.walkers import DIRECT, LOST
from .graph import Graph, corner_graph, ground_graph
from .spots import Spots
from .taste import LEAST_FUSS

_SAMPLES = 12
_SETTING_OUT = 15.0  # m
_DREAD_OF_STEPS = 200.0
_MOST_ENTRIES = 400_000_000


class Routes(NamedTuple):
    """Rows are the targets, and then each exit as a whole. Columns are the graph's nodes.

    ``distance`` is the cost for the least fussy walker, so no one's is lower. ``onward`` is the
    next node, or ``-1 - spot`` where the last leg begins.
    """

    graph: Graph
    corners: np.ndarray
    paving: Paving
    distance: np.ndarray
    onward: np.ndarray
    samples: np.ndarray  # a few spots spread over each row's target
    step_free: bool  # whether they are for those who avoid steps


@inlined
def serves(routes: Routes, walker: np.void) -> bool:
    by_corners = walker["by_corners"] > 0
    return routes.paving.even == by_corners and routes.step_free == (walker["step_free"] > 0)


def build_routes(
    level: Level, spots: Spots, exits: int, *, shortest: bool, step_free: bool = False
) -> Routes:
    """With ``shortest``, the ground's costs are ignored."""
    paving = level.paving._replace(even=True) if shortest else level.paving
    if step_free:
        paving = paving._replace(patches=paving.patches.copy())
        for name in ("weight", "effort"):
            paving.patches[name][paving.patches["stepped"] > 0] *= _DREAD_OF_STEPS
    graph = corner_graph(level) if paving.even else ground_graph(level, paving)
    order = np.argsort(spots.target, kind="stable")
    rows: Sequence[np.ndarray] = [
        *np.split(order, np.cumsum(np.bincount(spots.target))[:-1]),
        *map(spots.of, range(exits)),
    ]
    shape = len(rows), len(graph.xy)
    if shape[0] * shape[1] > _MOST_ENTRIES:
        raise InputError(
            "The site is too large for its {count:,} gates, entrances and targets. Draw a smaller "
            "area, or merge some of them.",
            count=len(spots.first) - 1,
        )
    samples = [own[np.linspace(0, len(own) - 1, _SAMPLES).round().astype(int)] for own in rows]
    tables = np.empty(shape, np.float32), np.empty(shape, np.int32)
    routes = Routes(graph, level.corners, paving, *tables, np.array(samples), step_free)

    def work(_space: None, first: int, stop: int) -> None:
        _fill(level.walls, routes, spots.xy, first, stop)

    on_all_cores(len(rows), lambda: None, work, Feedback(), batch=8)
    return routes


@kernel
def _fill(walls: Walls, routes: Routes, xy: np.ndarray, first: int, stop: int) -> None:
    """Dijkstra's search, backwards from each target."""
    graph = routes.graph
    keys = np.empty(len(graph.to) + len(graph.xy) + 1)
    items, near = np.empty(len(keys), np.int32), np.empty(len(graph.xy), np.int32)
    for row in range(first, stop):
        cost, onward, size = np.full(len(graph.xy), np.inf), routes.onward[row], 0
        onward[:] = -1
        for spot in routes.samples[row]:
            x, y = xy[spot, 0], xy[spot, 1]
            for node in near[: nodes_near(walls, routes, x, y, near)]:
                from_x, from_y = graph.xy[node, 0], graph.xy[node, 1]
                leg = least_cost(routes.paving, from_x, from_y, x, y) + 1e-9
                if leg < cost[node] and sees(walls, from_x, from_y, x, y):
                    cost[node], onward[node] = leg, -1 - spot
        for node in range(len(cost)):
            if cost[node] < np.inf:
                size = push(keys, items, size, cost[node], node)
        while size:
            key, node, size = pop(keys, items, size)
            if key > cost[node]:
                continue
            for link in range(graph.first[node], graph.first[node + 1]):
                other, back = graph.to[link], graph.reverse[link]
                total = key + graph.time[back] + LEAST_FUSS * graph.dislike[back]
                if total < cost[other]:
                    cost[other], onward[other] = total, node
                    size = push(keys, items, size, total, other)
        for node in range(len(cost)):  # to assign a whole array takes numba seconds to compile
            routes.distance[row, node] = cost[node]


@called
def least_cost(paving: Paving, x: float, y: float, to_x: float, to_y: float) -> float:
    time, dislike, wait = cost_along(paving, x, y, to_x, to_y)
    return time + wait + LEAST_FUSS * dislike


@called
def nodes_near(walls: Walls, routes: Routes, x: float, y: float, found: np.ndarray) -> int:
    """List the nodes that a walk from a point may make for first; count them.

    These are the nodes in sight close by or, where there are none, the corners that the walk
    would graze. Those corners may be out of sight.
    """
    graph, count = routes.graph, 0
    if not routes.paving.even:
        column, row = int(x / graph.reach), int(y / graph.reach)
        rows = (len(graph.cell_first) - 1) // graph.columns
        for beside in range(max(row - 1, 0), min(row + 2, rows)):
            west = beside * graph.columns + max(column - 1, 0)
            east = beside * graph.columns + min(column + 2, graph.columns)
            for node in graph.cell_listed[graph.cell_first[west] : graph.cell_first[east]]:
                to_x, to_y = graph.xy[node, 0], graph.xy[node, 1]
                if (to_x - x) ** 2 + (to_y - y) ** 2 < graph.reach**2 and sees(
                    walls, x, y, to_x, to_y
                ):
                    found[count], count = node, count + 1
    first = 0 if count < 3 else len(routes.corners)
    while first < len(routes.corners):  # part by part of the floor
        box, stop = walls.boxes[routes.corners[first]["part"]], routes.corners[first]["stop"]
        for index in range(first, stop if box[0] <= x <= box[2] and box[1] <= y <= box[3] else 0):
            corner = routes.corners[index]
            far = routes.paving.even or np.hypot(corner["x"] - x, corner["y"] - y) >= graph.reach
            if far and grazes(corner, x, y):
                found[count], count = index, count + 1
        first = stop
    return count


@called
def best_node(
    walls: Walls, routes: Routes, row: int, x: float, y: float, near: np.ndarray, totals: np.ndarray
) -> tuple[int, float]:
    """The visible node that starts the best walk, and its cost; LOST if there is none."""
    xy, count = routes.graph.xy, nodes_near(walls, routes, x, y, near)
    best, least, bound = LOST, np.inf, np.inf
    downhill = SLOPE_BOUNDS[1] if routes.paving.slopes.gradient.size else 1.0
    for place, node in enumerate(near[:count]):
        crow = np.sqrt((xy[node, 0] - x) ** 2 + (xy[node, 1] - y) ** 2)
        totals[place] = crow / downhill + routes.distance[row, node]
        bound = min(bound, totals[place])
    # Sight lines and the ground are dear, so try the nodes in widening bands of their least cost.
    band = 1.0
    while bound < least:
        bound, band, untried = bound + band, 3 * band, np.inf
        for place, total in enumerate(totals[:count]):
            if total <= bound and total < least:
                node, totals[place] = near[place], np.inf
                leg = least_cost(routes.paving, x, y, xy[node, 0], xy[node, 1])
                cost = leg + routes.distance[row, node]
                if cost < least and sees(walls, x, y, xy[node, 0], xy[node, 1]):
                    best, least = node, cost
            elif total > bound:
                untried = min(untried, total)
        bound = untried
    return best, least


def probe(
    walls: Walls, routes: Routes, spots: Spots, points: np.ndarray, goal: int
) -> tuple[np.ndarray, np.ndarray]:
    """From each point: the cost of the best walk to a goal, and the spot where it ends."""
    lengths, ends = np.full(len(points), np.inf), np.zeros(len(points), np.int64)
    for target in np.flatnonzero(spots.goal_of_target == goal).tolist():
        _shorten(walls, routes, spots.xy, np.ascontiguousarray(points), target, lengths, ends)
    return lengths, ends


@kernel
def _shorten(
    walls: Walls,
    routes: Routes,
    xy: np.ndarray,
    points: np.ndarray,
    target: int,
    lengths: np.ndarray,
    ends: np.ndarray,
) -> None:
    near, totals = np.empty(len(routes.graph.xy), np.int32), np.empty(len(routes.graph.xy))
    for index, (x, y) in enumerate(points):
        length, end = walk_to_target(walls, routes, xy, target, x, y, lengths[index], near, totals)
        if length < lengths[index]:
            lengths[index], ends[index] = length, end


@called
def walk_to_target(
    walls: Walls,
    routes: Routes,
    xy: np.ndarray,
    target: int,
    x: float,
    y: float,
    bound: float,
    near: np.ndarray,
    totals: np.ndarray,
) -> tuple[float, int]:
    """The cost of the best walk, and the spot where it ends; infinite if not under ``bound``."""
    crow, least, end = np.inf, bound, -1
    for spot in routes.samples[target]:
        to_x, to_y = xy[spot, 0], xy[spot, 1]
        direct = np.hypot(to_x - x, to_y - y)
        crow = min(crow, direct)
        if direct < min(least, routes.graph.reach) and sees(walls, x, y, to_x, to_y):
            direct = direct if routes.paving.even else least_cost(routes.paving, x, y, to_x, to_y)
            if direct < least:
                least, end = direct, spot
    if crow < least:
        node, length = best_node(walls, routes, target, x, y, near, totals)
        if length < least:
            while node >= 0:
                node = routes.onward[target, node]
            least, end = length, -1 - node
    return (least, end) if end >= 0 else (np.inf, 0)


@called
def way_to(
    walls: Walls,
    routes: Routes,
    xy: np.ndarray,
    row: int,
    start: tuple[float, float],
    goal: tuple[float, float],
    near: np.ndarray,
    totals: np.ndarray,
) -> tuple[int, float, float]:
    """The first node of the best walk, DIRECT or LOST; and the goal.

    The goal becomes another spot of the same target, if only that one can be seen.
    """
    (x, y), (goal_x, goal_y), reach = start, goal, routes.graph.reach
    if np.hypot(goal_x - x, goal_y - y) < reach and sees(walls, x, y, goal_x, goal_y):
        return DIRECT, goal_x, goal_y
    node, length = best_node(walls, routes, row, x, y, near, totals)
    is_last, nodes = node >= 0 and routes.onward[row, node] < 0, routes.graph.xy
    if is_last and sees(walls, nodes[node, 0], nodes[node, 1], goal_x, goal_y):
        return node, goal_x, goal_y
    for spot in routes.samples[row]:
        direct = np.hypot(xy[spot, 0] - x, xy[spot, 1] - y)
        if (
            direct < length
            and (direct < reach or node < 0)
            and sees(walls, x, y, xy[spot, 0], xy[spot, 1])
        ):
            node, length, goal_x, goal_y = DIRECT, direct, xy[spot, 0], xy[spot, 1]
    return node, goal_x, goal_y


@kernel
def first_heading(
    walls: Walls, routes: Routes, spots: Spots, start: np.ndarray, end: int
) -> tuple[float, float]:
    """The direction in which the best walk from a point to a spot sets out."""
    nodes, row, x, y = routes.graph.xy, spots.target[end], start[0], start[1]
    near, totals = np.empty(len(nodes), np.int32), np.empty(len(nodes))
    goal = spots.xy[end, 0], spots.xy[end, 1]
    node, to_x, to_y = way_to(walls, routes, spots.xy, row, (x, y), goal, near, totals)
    while node >= 0:
        to_x, to_y = nodes[node, 0], nodes[node, 1]
        far = routes.paving.even or np.hypot(to_x - x, to_y - y) > _SETTING_OUT
        node = -1 if far else routes.onward[row, node]
    length = max(np.sqrt((to_x - x) ** 2 + (to_y - y) ** 2), 1e-9)
    return (to_x - x) / length, (to_y - y) / length
