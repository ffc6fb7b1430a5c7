"""The lines that cannot be merged into their streets, because people would have a long detour."""

from __future__ import annotations

from collections.abc import Hashable

import geopandas as gpd
import networkx as nx
import numpy as np
import shapely

from .tags import ROADS

_LONGER = 1.25  # times the line's own length, as on the outside of a bend


class _Walks:
    """The lines that are kept, as a graph. Further points can be placed on its roads."""

    def __init__(self, edges: gpd.GeoDataFrame, nodes: np.ndarray, kept: np.ndarray) -> None:
        self._lines, self._nodes = np.asarray(edges.geometry), nodes.tolist()
        self._levels, self.graph = edges["level"].to_numpy(), nx.Graph()
        self._roads = np.flatnonzero(kept & edges["highway"].isin(ROADS).to_numpy())
        self._tree = shapely.STRtree(self._lines[self._roads])
        self._placed: dict[int, list[tuple[int, float]]] = {}
        for row in np.flatnonzero(kept).tolist():
            self.keep(row)

    def keep(self, row: int) -> None:
        start, end = self._nodes[row]
        self.join(start, end, self._lines[row].length)

    def join(self, one: Hashable, other: Hashable, metres: float) -> None:
        known = self.graph.get_edge_data(one, other, {"weight": np.inf})["weight"]
        self.graph.add_edge(one, other, weight=min(known, metres))

    def on_a_road(self, point: shapely.Point, level: int, furthest: float) -> Hashable | None:
        """A new node, on the nearest road of that level."""
        near = self._roads[self._tree.query(point, "dwithin", furthest)]
        near = near[self._levels[near] == level]
        if not len(near):
            return None
        row = int(near[shapely.distance(self._lines[near], point).argmin()])
        line, placed = self._lines[row], self._placed.setdefault(row, [])
        along = line.project(point)
        ends = zip(self._nodes[row], (0.0, line.length))
        for other, at in [*ends, *((own, own[1]) for own in placed)]:
            self.join((row, along), other, abs(at - along))
        placed.append((row, along))
        return row, along


def indispensable(
    edges: gpd.GeoDataFrame,
    nodes: np.ndarray,
    dropped: np.ndarray,
    links: gpd.GeoDataFrame,
    reach: float,
) -> np.ndarray:
    """Which dropped lines must be put back, so that the walk between their ends stays short.

    The carriageway that is kept may change sides, as at the end of a bridge. A short road or path
    may also lie near two other roads, and be their only connection. ``nodes`` numbers each edge's
    ends, and ``links`` lead from such an end to a road.
    """
    walks, lines = _Walks(edges, nodes, ~dropped), np.asarray(edges.geometry)
    ends = shapely.get_point(lines[:, None], [0, -1])
    node_at = dict(zip(map(tuple, shapely.get_coordinates(ends.ravel())), nodes.ravel().tolist()))
    for link, level in zip(links.geometry, links["level"]):
        foot = walks.on_a_road(shapely.Point(link.coords[-1]), level, 0.1)
        if foot is not None:
            walks.join(node_at[link.coords[0]], foot, link.length)

    is_road, levels = edges["highway"].isin(ROADS).to_numpy(), edges["level"].to_numpy()

    def is_missed(row: int) -> bool:
        places: list[Hashable | None] = []
        for node, end in zip(nodes[row].tolist(), ends[row]):
            if node not in walks.graph and not is_road[row]:
                return False
            own = node in walks.graph
            places.append(node if own else walks.on_a_road(end, levels[row], 3 * reach))
        if None in places:
            return False
        longest = _LONGER * lines[row].length + 4 * reach
        return places[1] not in nx.single_source_dijkstra_path_length(
            walks.graph, places[0], longest
        )

    back, doubtful = np.zeros(len(edges), bool), dropped & ~edges["beside"].to_numpy()
    rows = np.flatnonzero(doubtful)
    waiting = rows[np.argsort(-shapely.length(lines[rows]), kind="stable")].tolist()
    while waiting:  # the shortest first, so that as little as possible is put back
        row = waiting.pop()
        if not back[row] and is_missed(row):
            back[row] = True
            walks.keep(row)
            waiting += rows[np.isin(nodes[rows], nodes[row]).any(axis=1)].tolist()
    back[_only_connections(walks.graph, nodes, shapely.length(lines), dropped & ~back)] = True
    return back


def _only_connections(
    kept: nx.Graph, nodes: np.ndarray, metres: np.ndarray, dropped: np.ndarray
) -> list[int]:
    """The shortest walks on dropped lines that join parts which would else be apart."""
    part = {node: n for n, own in enumerate(nx.connected_components(kept)) for node in own}
    graph, rows = nx.Graph(), np.flatnonzero(dropped)
    for row in rows[np.argsort(-metres[rows], kind="stable")].tolist():
        one, other = (("part", part[n]) if n in part else n for n in nodes[row].tolist())
        graph.add_edge(one, other, weight=metres[row], row=row)
    tree = nx.minimum_spanning_tree(graph)
    while loose := [n for n, degree in tree.degree if degree < 2 and not isinstance(n, tuple)]:
        tree.remove_nodes_from(loose)
    return [row for *_, row in tree.edges.data("row")]
