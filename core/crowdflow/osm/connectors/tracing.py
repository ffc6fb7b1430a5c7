"""Following the mapped ways from one level to another."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from ...site.connectors import ESCALATOR, FROM_LEVEL, LIFT, RAMP, STAIR, TO_LEVEL, UNKNOWN
from ...site.surfaces import LEVEL
from ..ground.paths import find_paths
from ..ground.roads import find_roads
from ..ground.tiles import Features
from ..tags import floors_of, has_tag, is_walkable, tag, width_tag

COLUMNS = ["type", FROM_LEVEL, TO_LEVEL, "width", "name", "osm_id", "direction", "geometry"]

_RAMP, _LANDING = 2.0, 4.0  # m
_PAVEMENTS = 5.0  # m that a road bridge is wider than its carriageway
_ESCALATOR_WIDTH = 1.0

Node = tuple[float, float]


def trace(features: Features) -> pd.DataFrame:
    """``features`` have their ``level``. The most important kinds come first."""
    points, lines, _ = features
    roads = find_roads(lines, np.empty(0, object), points.iloc[:0])
    roads = roads[is_walkable(roads)].assign(half=lambda own: own["half"] + _PAVEMENTS / 2)
    ways = pd.concat([find_paths(lines), roads], ignore_index=True)
    lowest, highest = floors_of(ways)
    steps = (tag(ways, "highway") == "steps").to_numpy()
    on_the_way = steps | (lowest % 1 != 0) | (highest % 1 != 0) | (lowest != highest)
    on_the_way |= _are_landings(ways, steps)
    floors: dict[Node, dict[int, int]] = defaultdict(dict)  # a way of each level that is there
    for row in np.flatnonzero(~on_the_way).tolist():
        for node in _nodes(ways.geometry[row]):
            floors[node].setdefault(ways[LEVEL][row], row)
    lifts = list(_lifts(points, floors))
    rows = [*_flights(ways[on_the_way], floors), *lifts]
    rows += _ramps(ways, floors, {_nodes(lift[-1])[0] for lift in lifts})
    return pd.DataFrame(rows, columns=COLUMNS)


def _nodes(shape: shapely.Geometry) -> list[Node]:
    return list(map(tuple, shapely.get_coordinates(shape).round(2).tolist()))


def _are_landings(ways: gpd.GeoDataFrame, steps: np.ndarray) -> np.ndarray:
    """Short ways with steps at both ends, and nothing else."""
    meeting: dict[Node, list[bool]] = defaultdict(list)
    for shape, is_steps in zip(ways.geometry, steps):
        for node in _nodes(shape):
            meeting[node].append(is_steps)
    found = np.zeros(len(ways), bool)
    for row in np.flatnonzero(~steps & (ways.length < _LANDING)):
        nodes = _nodes(ways.geometry[row])
        found[row] = sorted(meeting[nodes[0]]) == sorted(meeting[nodes[-1]]) == [False, True]
    return found


def _flights(ways: gpd.GeoDataFrame, floors: dict[Node, dict[int, int]]) -> Iterator[tuple]:
    """The shortest way through each group of steps and landings, and others that are apart."""
    lowest, highest = floors_of(ways)
    moving = tag(ways, "conveying")
    table = ways.assign(
        steps=tag(ways, "highway") == "steps",
        moves=has_tag(ways, "conveying"),
        back=moving == "backward",
        directed=moving.isin(("forward", "backward")),
        stated=width_tag(ways),
        first=np.where(tag(ways, "incline") == "down", highest, lowest),
        last=np.where(tag(ways, "incline") == "down", lowest, highest),
        known=tag(ways, "incline").isin(("up", "down")) & (lowest != highest),
    )
    graph = nx.Graph()
    tagged: dict[tuple[float, ...], float] = {}
    for way in table.itertuples():
        nodes = _nodes(way.geometry)
        for one, other in zip(nodes, nodes[1:]):
            length = float(np.hypot(*np.subtract(one, other)))
            graph.add_edge(one, other, length=length, way=way, start=one)
        tagged |= {nodes[0]: way.first, nodes[-1]: way.last} if way.known else {}
    for group in nx.connected_components(graph):
        own = graph.subgraph(group).copy()
        ends = {node: min(floors[node], key=abs) for node in sorted(group) if floors.get(node)}
        for node in sorted(group - set(ends)):  # steps that end on an area, such as a platform
            if own.degree[node] == 1 and tagged.get(node, 0.5) % 1 == 0:
                ends[node] = int(tagged[node])
        while path := _shortest_between_levels(own, ends):
            yield _flight(path, [own.edges[edge] for edge in zip(path, path[1:])], ends)
            own.remove_edges_from(zip(path, path[1:]))


def _shortest_between_levels(graph: nx.Graph, ends: dict[Node, int]) -> list[Node]:
    found = []
    for start in ends:
        lengths, paths = nx.single_source_dijkstra(graph, start, weight="length")
        found += [(lengths[n], paths[n]) for n in ends if n in paths and ends[n] > ends[start]]
    return min(found)[1] if found else []


def _flight(path: list[Node], edges: list[dict], ends: dict[Node, int]) -> tuple:
    ways = [edge["way"] for edge in edges]
    steps = [way for way in ways if way.steps]
    moving = [(node, edge) for node, edge in zip(path, edges) if edge["way"].moves]
    kind, width = STAIR if steps else RAMP, 2 * min(way.half for way in steps or ways)
    direction = None
    if moving and steps:
        node, edge = moving[0]
        kind, width = ESCALATOR, edge["way"].stated
        width = width if 0.6 <= width <= 1.2 else _ESCALATOR_WIDTH
        path = path if (node == edge["start"]) != edge["way"].back else path[::-1]
        direction = None if edge["way"].directed else UNKNOWN
    named = (steps or ways)[0]
    line = shapely.LineString(path).simplify(0.1)
    return kind, ends[path[0]], ends[path[-1]], width, named.name, named.osm_id, direction, line


def _lifts(points: gpd.GeoDataFrame, floors: dict[Node, dict[int, int]]) -> Iterator[tuple]:
    """Between the levels of the ways that lead to each, and those of its tag."""
    lifts = points[
        (tag(points, "highway") == "elevator") & ~tag(points, "access").isin(("no", "private"))
    ]
    for lift, low, high in zip(lifts.itertuples(), *floors_of(lifts)):
        levels = set(floors.get(_nodes(lift.geometry)[0], ()))
        if len(levels) < 2 and low != high:
            levels |= {round(low), round(high)}
        if len(levels) > 1:
            yield (
                LIFT,
                min(levels),
                max(levels),
                np.nan,
                lift.name,
                lift.osm_id,
                None,
                lift.geometry,
            )


def _ramps(
    ways: gpd.GeoDataFrame, floors: dict[Node, dict[int, int]], lifts: set[Node]
) -> Iterator[tuple]:
    """Where a way goes on, with no steps, onto a bridge or into a tunnel."""
    platform = (
        (tag(ways, "railway") == "platform") | (tag(ways, "highway") == "platform")
    ).to_numpy()
    for node, rows in floors.items():
        near, *others = sorted(rows, key=abs) or [0]
        for level in others if node not in lifts else ():
            way = ways.iloc[rows[level]]
            at, whole = way.geometry.project(shapely.Point(node)), way.geometry.length
            length = float(np.clip(whole / 3, 0.6, _RAMP))
            line = substring(way.geometry, at, max(at + (length if at < whole / 2 else -length), 0))
            if line.length > 0.55 and not platform[rows[level]]:
                yield RAMP, near, level, 2 * way["half"], way["name"], way["osm_id"], None, line
