"""What new links would save the fitted trips, estimated without routing those again.

A trip that uses new links goes to the end of one, and on from the end of one. So searches from
those few ends tell every trip's best new way. The turns onto and off a link are only estimated, so
this serves to choose links, and not to score them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...computing.compiled import hot, kernel
from ...network.paths.search import Net, Search, explore, forget, new_search, offer, turn_cost
from .fitting import FittedTrips
from .trees import Reach, Trees


class Shortcuts(NamedTuple):
    """Each link's two ends lie on an ``edge``, at a ``share`` of the way from its first node.

    ``course`` is that of the link from its first end, or NaN. The two ``beside`` are the courses of
    the paths at its ends, in the direction of their edges.
    """

    edge: np.ndarray
    share: np.ndarray
    beside: np.ndarray
    course: np.ndarray
    cost: np.ndarray  # metres as felt

    def at(self, rows: np.ndarray | list[int]) -> Shortcuts:
        return Shortcuts(*(own[rows] for own in self))


class Saver:
    """One thread's memory. It uses only the trips of so many ``views``."""

    def __init__(self, trips: FittedTrips, views: int) -> None:
        self._trips, self._views, self._roots = trips, views, trips.trees.roots
        self._search, self._from_ends = new_search(trips.graph.net), np.zeros((len(trips.pull), 0))
        self._scale = len(trips.trees.views) / max((trips.trees.views < views).sum(), 1)

    def saved(self, links: Shortcuts) -> float:
        """Felt metres a day."""
        graph, ends = self._trips.graph, 2 * len(links.cost)
        if self._from_ends.shape[1] != ends:
            self._from_ends = np.full((len(self._from_ends), ends), np.inf)
        tables = self._trips.trees, graph.ends, self._roots, self._from_ends
        longest = Reach.of(graph.assumptions).longest
        return self._scale * _save(graph.net, self._search, links, *tables, self._views, longest)


@kernel
def _save(
    net: Net,
    search: Search,
    links: Shortcuts,
    trees: Trees,
    nodes_of: np.ndarray,
    roots: np.ndarray,
    from_ends: np.ndarray,
    views: int,
    longest: float,
) -> float:
    ends, nodes, saved = 2 * len(links.cost), len(from_ends), 0.0
    touched, near, leaving = np.empty(nodes, np.int64), np.zeros(nodes, np.bool_), np.empty(ends)
    for view in range(views):
        count = 0
        for end in range(ends):
            for number in search.order[: _flood(net, search, links, nodes_of, end, view, longest)]:
                node = search.labels[number]["node"]
                from_ends[node, end] = min(from_ends[node, end], search.labels[number]["cost"])
                if not near[node]:
                    near[node], touched[count], count = True, node, count + 1
            forget(search)
        through = _through(net.costs[view], links, nodes_of, from_ends)
        for tree, root in enumerate(roots):
            if trees.views[tree] == view and near[root]:
                useful = False
                for last in range(ends):
                    leaving[last] = np.inf
                    for first in range(ends):
                        leaving[last] = min(
                            leaving[last], from_ends[root, first] + through[first, last]
                        )
                    if leaving[last] >= from_ends[root, last] + net.turn:
                        leaving[last] = np.inf
                    useful |= leaving[last] < longest
                if useful:
                    branches = trees.branches[trees.first[tree] : trees.first[tree + 1]]
                    saved += _credit(branches, leaving, from_ends)
        for node in touched[:count]:
            from_ends[node], near[node] = np.inf, False
    return saved


@hot
def _flood(
    net: Net,
    search: Search,
    links: Shortcuts,
    nodes_of: np.ndarray,
    end: int,
    view: int,
    longest: float,
) -> int:
    """Search from one end, as someone who has just come over its link."""
    link, side = end >> 1, end & 1
    edge, course = links.edge[link, side], (links.course[link] + 180 * (1 - side)) % 360
    for way in range(2):
        metres = abs(way - links.share[link, side]) * net.costs[view, edge]
        onward = (links.beside[link, side] + 180 * (1 - way)) % 360
        if metres > 0.5 and not np.isnan(onward):
            offer(
                net,
                search,
                nodes_of[edge, way],
                metres + turn_cost(net.turn, course, onward),
                onward,
                -1,
                -1,
            )
        else:
            offer(net, search, nodes_of[edge, way], metres, course, -1, -1)
    return explore(net, search, view, longest, -1)


@kernel
def _through(
    costs: np.ndarray, links: Shortcuts, nodes_of: np.ndarray, from_ends: np.ndarray
) -> np.ndarray:
    """From each end, over its own link, and on by the paths and the links to each other end."""
    edge, share, ends = links.edge.ravel(), links.share.ravel(), 2 * len(links.cost)
    table = np.empty((ends, ends))
    for one in range(ends):
        for other in range(ends):
            whole, (first, last) = costs[edge[other ^ 1]], nodes_of[edge[other ^ 1]]
            between = min(
                from_ends[first, one ^ 1] + share[other ^ 1] * whole,
                from_ends[last, one ^ 1] + (1 - share[other ^ 1]) * whole,
            )
            onward = 0.0 if one ^ 1 == other else between + links.cost[other >> 1]
            table[one, other] = links.cost[one >> 1] + onward
    for by in range(ends):
        for one in range(ends):
            for other in range(ends):
                # Both of these walks have the link that ends at 'by'.
                both = table[one, by] + table[by ^ 1, other] - links.cost[by >> 1]
                table[one, other] = min(table[one, other], both)
    return table


@hot
def _credit(branches: np.ndarray, leaving: np.ndarray, from_ends: np.ndarray) -> float:
    saved = 0.0
    for branch in branches:
        best = np.inf
        for last in range(len(leaving)):
            best = min(best, leaving[last] + from_ends[branch["node"], last])
        saved += max(branch["cost"] - best, 0.0) * branch["trips"]
    return saved
