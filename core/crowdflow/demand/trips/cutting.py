"""The trips that pass through an area, by the gates where they enter and leave it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ...computing.compiled import hot, on_all_cores
from ...feedback import Feedback
from ...network.paths.search import Net, Search, explore_from, forget, new_search
from .graph import WalkGraph
from .rerouting import hour_of, want_ends
from .trees import Trees

_NEARBY = 300.0


class Passes(NamedTuple):
    """``first[e]`` to ``first[e + 1]`` are where edge ``e`` passes the area's edge, in order."""

    first: np.ndarray
    gate: np.ndarray  # or -1
    inwards: np.ndarray  # when the edge is walked from its first node
    starts: np.ndarray  # by edge: that node


class Journeys(NamedTuple):
    """Some trees, and where each of their nodes lies on the graph that they are routed on."""

    trees: Trees
    home: np.ndarray


def through_trips(
    graph: WalkGraph,
    journeys: Sequence[Journeys],
    piece: np.ndarray,
    gate: np.ndarray,
    inwards: np.ndarray,
    gates: int,
    feedback: Feedback,
) -> np.ndarray:
    """Trips a day between each two gates. The ``piece`` of each passing rises."""
    edge = graph.edge[piece]
    first = np.searchsorted(edge, np.arange(len(graph.cost) + 1))
    passes = Passes(first, gate, inwards, np.ascontiguousarray(graph.ends[:, 0]))
    near = np.append(graph.on_nodes(np.diff(first)) > 0, False)
    # Trips that go by a new link or a detour did not pass the area's edge before.
    away = KDTree(graph.xy[near[:-1]]).query(graph.xy, distance_upper_bound=_NEARBY)[0]
    near[:-1] = np.isfinite(away)
    pairs = sum(_between_gates(graph, passes, own, near, gates, feedback) for own in journeys)
    return pairs * (1 - np.eye(gates))


def _between_gates(
    graph: WalkGraph, passes: Passes, own: Journeys, near: np.ndarray, gates: int, log: Feedback
) -> np.ndarray:
    which, net = own.trees.reaching(near[own.home]), graph.net

    def new_memory() -> tuple[Search, np.ndarray, np.ndarray, np.ndarray]:
        search = new_search(net)
        room = len(search.labels)
        return search, np.empty(room), np.empty(room, np.int64), np.zeros((gates, gates))

    def work(memory: tuple, first: int, stop: int) -> None:
        _cut(net, passes, *own, which[first:stop], hour_of(graph), *memory)

    return np.sum([own[-1] for own in on_all_cores(len(which), new_memory, work, log, 16)], axis=0)


@hot
def _cut(
    net: Net,
    passes: Passes,
    trees: Trees,
    home: np.ndarray,
    which: np.ndarray,
    hour: float,
    search: Search,
    beyond: np.ndarray,
    came_by: np.ndarray,
    pairs: np.ndarray,
) -> None:
    labels = search.labels
    for tree in which:
        branches = trees.branches[trees.first[tree] : trees.first[tree + 1]]
        root = home[branches[0]["node"]]
        if root < 0:
            continue
        wanted, furthest = want_ends(branches, home, search)
        settled = explore_from(net, search, root, trees.views[tree], furthest + hour, wanted)
        for number in search.order[:settled]:
            beyond[number], came_by[number] = 0.0, -1
        for branch in branches[1:]:
            if home[branch["node"]] >= 0:
                node = search.nodes[home[branch["node"]]]
                node["wanted"] = False
                if node["best"] >= 0:
                    beyond[node["best"]] += branch["trips"]
        for rank in range(settled - 1, 0, -1):
            beyond[labels[search.order[rank]]["parent"]] += beyond[search.order[rank]]
        for number in search.order[1:settled]:
            edge, parent = labels[number]["edge"], labels[number]["parent"]
            entry, forwards = came_by[parent], labels[parent]["node"] == passes.starts[edge]
            for step in range(passes.first[edge + 1] - passes.first[edge]):
                at = passes.first[edge] + step if forwards else passes.first[edge + 1] - 1 - step
                gate, comes_in = passes.gate[at], passes.inwards[at] == forwards
                if not comes_in and entry >= 0 and gate >= 0:
                    pairs[entry, gate] += beyond[number]
                entry = gate if comes_in else -1
            came_by[number] = entry
        forget(search)
