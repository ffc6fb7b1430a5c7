"""Trees of best routes: each holds the trips from one node, by one view of the paths."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...assumptions import Assumptions
from ...computing.compiled import kernel, on_all_cores
from ...feedback import Feedback
from ...network.paths.search import Net, Search, explore_from, forget, new_search

BRANCH = np.dtype(
    [("node", "i4"), ("parent", "i4"), ("edge", "i4"), ("trips", "f4"), ("cost", "f4")]
)
"""``trips`` end at ``node``. They reach it by ``edge`` from the tree's branch number ``parent``. A
node has further branches, with no trips, if the best routes beyond it pass it on other courses.
"""


class Trees(NamedTuple):
    """Tree ``t`` is ``branches[first[t]:first[t + 1]]``: its root, and each parent before its
    children.
    """

    first: np.ndarray
    views: np.ndarray
    branches: np.ndarray

    @property
    def roots(self) -> np.ndarray:
        return self.branches["node"][self.first[:-1]]

    def reaching(self, nodes: np.ndarray) -> np.ndarray:
        """The trees that reach any of the nodes where this mask is true."""
        return np.flatnonzero(_reaching(self, nodes))


class Reach(NamedTuple):
    """Metres, as felt. Trips are few below the ``usual`` length, and then thin out by a factor e
    for each ``scale``.
    """

    usual: float
    scale: float
    longest: float

    @classmethod
    def of(cls, assumptions: Assumptions) -> Reach:
        return cls(*(float(assumptions[n]) for n in ("usual_trip", "trip_decay", "longest_trip")))


def grow_trees(
    net: Net,
    roots: np.ndarray,
    view: np.ndarray,
    pull: np.ndarray,
    reach: Reach,
    feedback: Feedback,
) -> Trees:
    """Each node gets trips by its ``pull``, and by how far it is."""
    parts: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def work(search: Search, first: int, stop: int) -> None:
        parts[first] = _grow(net, search, roots[first:stop], view[first:stop], pull, reach)

    on_all_cores(len(roots), lambda: new_search(net), work, feedback, 32)
    sizes, branches = (np.concatenate(part) for part in zip(*map(parts.pop, sorted(parts))))
    return Trees(np.concatenate([[0], np.cumsum(sizes)]), view, branches)


@kernel
def _grow(
    net: Net,
    search: Search,
    roots: np.ndarray,
    view: np.ndarray,
    pull: np.ndarray,
    reach: Reach,
) -> tuple[np.ndarray, np.ndarray]:
    sizes, branches, used = np.empty(len(roots), np.int64), np.empty(1024, BRANCH), 0
    labels, place = search.labels, np.empty(len(search.labels), np.int32)
    for tree, root in enumerate(roots):
        settled = explore_from(net, search, root, view[tree], reach.longest, -1)
        if used + settled > len(branches):
            larger = np.empty(2 * (used + settled), BRANCH)
            for index in range(used):
                larger[index] = branches[index]
            branches = larger
        for number in search.order[:settled]:
            node = labels[number]["node"]
            place[number] = search.nodes[node]["best"] == number and pull[node] > 0
        for rank in range(settled - 1, 0, -1):
            place[labels[search.order[rank]]["parent"]] |= place[search.order[rank]]
        place[search.order[0]], size = 1, 0
        for number in search.order[:settled]:
            if place[number]:
                label, branch = labels[number], branches[used + size]
                node, cost = label["node"], label["cost"]
                branch["node"], branch["edge"], branch["cost"] = node, label["edge"], cost
                branch["parent"] = place[label["parent"]] if size else -1
                trips = pull[node] * min(cost / reach.usual, 1.0) ** 3 * np.exp(-cost / reach.scale)
                branch["trips"] = trips if search.nodes[node]["best"] == number else 0.0
                place[number], size = size, size + 1
        sizes[tree], used = size, used + size
        forget(search)
    return sizes, branches[:used].copy()


@kernel
def _reaching(trees: Trees, nodes: np.ndarray) -> np.ndarray:
    found = np.zeros(len(trees.views), np.bool_)
    for tree in range(len(found)):
        for branch in trees.branches[trees.first[tree] : trees.first[tree + 1]]:
            if nodes[branch["node"]]:
                found[tree] = True
                break
    return found
