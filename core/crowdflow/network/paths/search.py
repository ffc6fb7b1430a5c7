"""The search for the walks that feel shortest, in which turns count.

A walker keeps the course of the last long stretch, and pays for a turn on entering the next. So a
node may be reached by several walks, none of which beats the others for every way on. Each is a
*label* (Dijkstra's method with dominance).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...computing.compiled import hot, inlined
from ...computing.heap import pop, push

STRAIGHT_ON, FULL_TURN = 20.0, 90.0
"""Degrees. The cost of a turn rises evenly between these."""

WAY = np.dtype([("target", "i4"), ("edge", "i4"), ("leaves", "f8"), ("arrives", "f8")])
"""The courses at its two ends are NaN if it sets none."""

LABEL = np.dtype(
    [("cost", "f8"), ("course", "f8")]
    + [(name, "i4") for name in ("node", "parent", "edge", "earlier")]
)
"""``earlier`` is the label that was settled at its node before it, or -1."""

NODE = np.dtype(
    [("cost", "f8"), ("course", "f8"), ("best", "i4"), ("latest", "i4"), ("wanted", "?")],
    align=True,
)
"""The cheapest walk so far, and the first and the last label that were settled, or -1."""

_LABELS_A_WAY = 12


class Net(NamedTuple):
    """``ways[first[n]:first[n + 1]]`` leave node ``n``. ``costs`` is by view and edge."""

    first: np.ndarray
    ways: np.ndarray
    costs: np.ndarray
    length: np.ndarray
    turn: float


class Search(NamedTuple):
    """``order`` lists the settled labels. ``sizes`` counts the labels, and those that wait."""

    labels: np.ndarray
    nodes: np.ndarray
    order: np.ndarray
    keys: np.ndarray
    items: np.ndarray
    sizes: np.ndarray


def turn_between(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """As a share of a full turn."""
    degrees = np.abs((after - before + 180) % 360 - 180)
    return ((degrees - STRAIGHT_ON) / (FULL_TURN - STRAIGHT_ON)).clip(0, 1)


def net_of(
    ends: np.ndarray,
    courses: np.ndarray,
    costs: np.ndarray,
    length: np.ndarray,
    *,
    nodes: int,
    turn: float,
) -> Net:
    """``ends`` and ``courses`` are by edge. ``costs`` and ``length`` are by edge too, or else by
    heading, where the two directions differ.
    """
    heading = np.argsort(ends.ravel(), kind="stable")
    edge = heading if len(length) == 2 * len(ends) else heading >> 1
    is_open = np.isfinite(costs[0, edge])
    heading, edge = heading[is_open], edge[is_open]
    ways, back = np.empty(len(heading), WAY), 180 * (heading & 1)
    ways["target"], ways["edge"] = ends.ravel()[heading ^ 1], edge
    ways["leaves"] = (courses.ravel()[heading] + back) % 360
    ways["arrives"] = (courses.ravel()[heading ^ 1] + back) % 360
    first = np.searchsorted(ends.ravel()[heading], np.arange(nodes + 1))
    return Net(first, ways, np.ascontiguousarray(costs), np.ascontiguousarray(length), float(turn))


def new_search(net: Net) -> Search:
    room, nodes = _LABELS_A_WAY * len(net.ways) + 4096, np.zeros(len(net.first) - 1, NODE)
    nodes["cost"], nodes["best"], nodes["latest"] = np.inf, -1, -1
    order, items = np.empty((2, room), np.int64)
    return Search(np.empty(room, LABEL), nodes, order, np.empty(room), items, np.zeros(2, np.int64))


@inlined
def turn_cost(turn: float, before: float, after: float) -> float:
    degrees = abs(after - before)
    degrees = min(degrees, 360 - degrees)
    if not degrees > STRAIGHT_ON:  # also if either is NaN
        return 0.0
    return turn * min((degrees - STRAIGHT_ON) / (FULL_TURN - STRAIGHT_ON), 1.0)


@inlined
def _lead(turn: float, course: float, rival: float) -> float:
    """The most that a walk on the rival course can save on its next turn."""
    if np.isnan(course):
        return 0.0
    degrees = abs(rival - course)
    degrees = min(degrees, 360 - degrees)
    return turn * degrees / (FULL_TURN - STRAIGHT_ON) if degrees < FULL_TURN - STRAIGHT_ON else turn


@inlined
def offer(
    net: Net, search: Search, node: int, cost: float, course: float, parent: int, edge: int
) -> None:
    """Add a walk to those that wait. A walk that begins at the node has the parent -1."""
    there = search.nodes[node]
    if cost >= there["cost"] + _lead(net.turn, there["course"], course):
        return
    if cost < there["cost"]:
        there["cost"], there["course"] = cost, course
    number = search.sizes[0]
    if number == len(search.labels):
        raise MemoryError
    label = search.labels[number]
    label["cost"], label["course"], label["node"] = cost, course, node
    label["parent"], label["edge"] = parent, edge
    search.sizes[0], search.sizes[1] = (
        number + 1,
        push(search.keys, search.items, search.sizes[1], cost, number),
    )


@hot
def explore(net: Net, search: Search, view: int, limit: float, wanted: int) -> int:
    """From the walks that were offered, up to the limit or until so many wanted nodes are reached.

    Returns how many labels are in ``order``. Call :func:`forget` afterwards.
    """
    labels, costs, settled = search.labels, net.costs[view], 0
    while search.sizes[1] and wanted:
        cost, number, search.sizes[1] = pop(search.keys, search.items, search.sizes[1])
        here = labels[number]
        node, course = search.nodes[here["node"]], here["course"]
        rival = node["latest"]
        while rival >= 0 and cost < labels[rival]["cost"] + _lead(
            net.turn, labels[rival]["course"], course
        ):
            rival = labels[rival]["earlier"]
        if rival >= 0:
            continue
        if node["best"] < 0:
            node["best"] = number
            wanted -= node["wanted"]
        here["earlier"], node["latest"] = node["latest"], number
        search.order[settled], settled = number, settled + 1
        for index in range(net.first[here["node"]], net.first[here["node"] + 1]):
            way = net.ways[index]
            further = cost + costs[way["edge"]] + turn_cost(net.turn, course, way["leaves"])
            if further <= limit and further < np.inf:
                onward = course if np.isnan(way["arrives"]) else way["arrives"]
                offer(net, search, way["target"], further, onward, number, way["edge"])
    return settled


@inlined
def explore_from(net: Net, search: Search, root: int, view: int, limit: float, wanted: int) -> int:
    offer(net, search, root, 0.0, np.nan, -1, -1)
    return explore(net, search, view, limit, wanted)


@inlined
def cost_to(search: Search, node: int) -> float:
    best = search.nodes[node]["best"]
    return search.labels[best]["cost"] if best >= 0 else np.inf


@inlined
def forget(search: Search) -> None:
    for number in range(search.sizes[0]):
        node = search.nodes[search.labels[number]["node"]]
        node["cost"], node["best"], node["latest"] = np.inf, -1, -1
    search.sizes[0] = search.sizes[1] = 0
