"""How near the predicted routes lie to walks that were recorded in London."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pages
import shapely
from drawing import shared
from scipy.spatial import KDTree

import crowdflow
from crowdflow.assumptions import USUAL
from crowdflow.demand.trips.graph import VIEWS, WalkGraph, walk_graph
from crowdflow.demand.trips.trees import Reach, grow_trees
from crowdflow.demand.works.streets import Streets
from crowdflow.feedback import Unheard
from crowdflow.network.paths.costs import measured
from crowdflow.network.paths.layer import read_paths
from crowdflow.network.segments import read_streets

from .town_walks import own_walks

_NEAR = 30.0


def _share(walks: gpd.GeoDataFrame, routes: object) -> float:
    """In per cent. A walk that has no route scores nothing."""
    lines = np.asarray(walks.geometry)
    near = shapely.intersection(lines, shapely.buffer(np.asarray(routes), _NEAR))
    return float(100 * np.nan_to_num(shapely.length(near) / shapely.length(lines)).mean())


def _trips_routes(graph: WalkGraph, walks: gpd.GeoDataFrame, view: int) -> list[object]:
    """Between the nodes nearest to the ends of each walk, as a comparison routes its trips."""
    tips = (shapely.get_coordinates(shapely.get_point(walks.geometry.values, n)) for n in (0, -1))
    starts, goals = (KDTree(graph.xy).query(points)[1] for points in tips)
    views, pull = np.full(len(walks), view), np.ones(len(graph.xy))
    trees = grow_trees(graph.net, starts, views, pull, Reach.of(USUAL), Unheard())
    routes: list[object] = []
    for first, stop, goal in zip(trees.first, trees.first[1:], goals):
        branches, edges = trees.branches[first:stop], []
        rank = np.argmax(branches["node"] == goal)
        while rank:
            edges.append(branches["edge"][rank])
            rank = branches["parent"][rank]
        pieces = np.flatnonzero(np.isin(graph.edge, edges))
        routes.append(shapely.MultiLineString(list(graph.ways.ends[pieces])))
    return routes


def write() -> None:
    walks, log = shared("london_walks", "walks"), Unheard()
    streets = crowdflow.segment_map(shared("london_walks", "streets")).segments
    paths = crowdflow.walking_network(streets)
    shortest, *perceived = (
        _share(walks, own_walks(lines, walks, route=route)["geometry"])
        for lines, route in ((streets, "walking"), (streets, "perceived"), (paths, "perceived"))
    )
    segments = read_streets(streets, log)
    ways = measured(read_paths(paths, log, segments.layer.crs)[1])
    ways = Streets.of(segments, 30.0, log).with_their_streets(ways)
    graph = walk_graph(ways.assign(closed=False, detour=0.0), USUAL)
    walks = walks.to_crs(segments.layer.crs)
    random = np.mean([_share(walks, _trips_routes(graph, walks, view)) for view in range(VIEWS)])
    rows = [("Shortest, on the streets", f"{shortest:.1f}%")] + [
        (title, pages.checked(f"London: {title}", f"{found:.1f}%", found >= shortest - leeway))
        for title, found, leeway in (
            ("Perceived, on the streets", perceived[0], 1.5),
            ("Perceived, on the walking network", perceived[1], 1.5),
            ("The same with random perception, as trips are routed", random, 3),
        )
    ]
    pages.fill("walking-network.md", "london", pages.table(("Route", "Within 30 m"), rows))
