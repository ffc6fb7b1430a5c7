"""How far it is between nodes, by the shortest walk."""

from __future__ import annotations

import numpy as np

from ...computing.compiled import hot
from .search import Net, Search, cost_to, explore_from, forget, net_of, new_search
from .ways import Ways


def shortest_walks(
    ways: Ways, among: np.ndarray, pairs: np.ndarray, longest: np.ndarray
) -> np.ndarray:
    """Between each pair of nodes, over some of the pieces; infinite if above its ``longest``."""
    costs, straight = np.where(among, ways.length, np.inf)[None], np.full(ways.nodes.shape, np.nan)
    net = net_of(ways.nodes, straight, costs, ways.length, nodes=len(ways.xy), turn=0)
    return walks_between(net, pairs, longest)


def walks_between(net: Net, pairs: np.ndarray, longest: np.ndarray) -> np.ndarray:
    """In the first view. Pairs that follow each other and begin at one node share a search."""
    walks = np.broadcast_to(longest, len(pairs)).astype(float)
    _walk(net, new_search(net), np.ascontiguousarray(pairs, np.int64), walks)
    return walks


@hot
def _walk(net: Net, search: Search, pairs: np.ndarray, walks: np.ndarray) -> None:
    """``walks`` comes in with the limits."""
    first = 0
    while first < len(pairs):
        stop, wanted, limit = first, 0, 0.0
        while stop < len(pairs) and pairs[stop, 0] == pairs[first, 0]:
            goal = search.nodes[pairs[stop, 1]]
            wanted, goal["wanted"] = wanted + (not goal["wanted"]), True
            stop, limit = stop + 1, max(limit, walks[stop])
        explore_from(net, search, pairs[first, 0], 0, limit, wanted)
        for pair in range(first, stop):
            metres = cost_to(search, pairs[pair, 1])
            walks[pair] = metres if metres <= walks[pair] else np.inf
            search.nodes[pairs[pair, 1]]["wanted"] = False
        forget(search)
        first = stop
