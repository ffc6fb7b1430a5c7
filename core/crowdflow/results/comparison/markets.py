"""How many markets the streets have within a short walk."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ...computing.compiled import hot
from ...demand.trips.graph import WalkGraph
from ...demand.works.streets import numbers
from ...feedback import Unheard
from ...inputs.layers import ANY_KIND, optional_layer
from ...network.paths.layer import nearest_pieces
from ...network.paths.search import Net, Search, cost_to, explore, forget, new_search, offer
from ..today import Today

_REACH = 500.0


def markets_in_reach(today: Today, graph: WalkGraph, markets: gpd.GeoDataFrame | None) -> float:
    """A mean over the base's streets, so that closing a remote street does not raise it."""
    layer = optional_layer(markets, "markets", ANY_KIND, Unheard(), today.layer.crs)
    if layer is None:
        return 0.0
    ways, points = graph.ways, shapely.get_coordinates(shapely.centroid(layer.shapes))
    block, weight = numbers(ways, "block"), np.nan_to_num(ways["lane"]) * ways.length
    lanes = np.bincount(block + 1, weight, len(today.streets.bounds))[1:]
    metres = np.diff(today.streets.bounds) * (lanes > 0)
    street = graph.on_edges(weight * np.append(metres / np.maximum(lanes, 1e-9), 0.0)[block])

    piece = nearest_pieces(ways, points)
    edge, share = graph.place_of(piece, points)
    offset = np.hypot(*(ways.foot(piece, points) - points).T)
    starts = offset[:, None] + np.column_stack([share, 1 - share]) * graph.length[edge, None]
    net = graph.net_of(np.where(np.isfinite(graph.cost), graph.length, np.inf)[None], turns=False)
    return _reached(net, new_search(net), graph.ends[edge], starts, street) / metres.sum()


@hot
def _reached(
    net: Net, search: Search, nodes: np.ndarray, starts: np.ndarray, street: np.ndarray
) -> float:
    """The metres of street within reach of each market, added up."""
    total = 0.0
    for market in range(len(nodes)):
        for end in range(2):
            offer(net, search, nodes[market, end], starts[market, end], np.nan, -1, -1)
        for number in search.order[: explore(net, search, 0, _REACH, -1)]:
            node, cost = search.labels[number]["node"], search.labels[number]["cost"]
            for way in net.ways[net.first[node] : net.first[node + 1]]:
                length, other = net.length[way["edge"]], cost_to(search, way["target"])
                # Up to the end of the walk, or to where the walk from the other end is shorter.
                own = min(_REACH - cost, (length + other - cost) / 2, length)
                total += street[way["edge"]] * max(own, 0.0) / length
        forget(search)
    return total
