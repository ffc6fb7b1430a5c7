"""Walks on the import's paths and streets, against those of an independent router."""

from __future__ import annotations

import logging
import os
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pages
import pandas as pd
import shapely
from drawing import SHARED
from scipy.spatial import KDTree

import crowdflow

WALKS = 500
_APART = (200.0, 1500.0)  # m, in a straight line


def towns() -> dict[str, Path]:
    """CROWDFLOW_TOWNS may add more, as ``Title=file;Title=file``."""
    found = {"Las Palmas": "las_palmas", "Heidelberg": "heidelberg"}
    more = (item.split("=") for item in os.environ.get("CROWDFLOW_TOWNS", "").split(";") if item)
    return {
        **{title: SHARED / "osm" / f"{name}.osm.pbf" for title, name in found.items()},
        **{title: Path(path) for title, path in more},
    }


def peer_walks(path: Path, crs: object, *, cycleways: bool = False) -> gpd.GeoDataFrame:
    """The shortest walks between random nodes, on the graph that pyroutelib3 reads for walkers."""
    from pyroutelib3 import osm

    logging.getLogger("pyroutelib3").setLevel(logging.ERROR)  # a line for each node off the file
    profile = osm.FootProfile()
    if cycleways:
        profile = osm.FootProfile(penalties={**profile.penalties, "cycleway": 1.0})
    with path.open("rb") as file:
        read = osm.Graph.from_file(profile, file, "pbf" if path.suffix == ".pbf" else "xml")
    ids = np.array(sorted(read.nodes))
    north, east = np.array([read.nodes[node].position for node in ids]).T
    xy = shapely.get_coordinates(gpd.points_from_xy(east, north, crs=4326).to_crs(crs))
    place, graph = dict(zip(ids.tolist(), xy)), nx.Graph()
    for node in place:
        for other, _ in read.get_edges(node):
            graph.add_edge(node, other, weight=float(np.hypot(*(place[node] - place[other]))))
    joined = np.flatnonzero(np.isin(ids, list(max(nx.connected_components(graph), key=len))))
    random, tree, lines = np.random.default_rng(0), KDTree(xy[joined]), []
    for start in random.permutation(joined):
        far, near = (set(tree.query_ball_point(xy[start], metres)) for metres in _APART[::-1])
        if far - near:
            goal = joined[random.choice(sorted(far - near))]
            nodes = nx.bidirectional_dijkstra(graph, ids[start], ids[goal])[1]
            lines.append(shapely.LineString([place[node] for node in nodes]))
        if len(lines) == WALKS:
            break
    return gpd.GeoDataFrame(geometry=lines, crs=crs)


def own_walks(
    network: gpd.GeoDataFrame, walks: gpd.GeoDataFrame, **options: object
) -> pd.DataFrame:
    """Between the ends of each walk. A row is blank if there is no route."""
    ends = [walks.set_geometry(shapely.get_point(walks.geometry.values, end)) for end in (0, -1)]
    found = []
    for first in range(0, len(walks), 50):
        some = (own.iloc[first : first + 50] for own in ends)
        lines = crowdflow.routes(network, *some, nearest=0, **options)
        found.append(lines.query("origin == destination").set_index("origin"))
    return pd.concat(found).reindex(walks.index)


def _off(ratio: pd.Series) -> float:
    """A walk that has no route counts as one that is off."""
    return float((~((ratio - 1).abs() <= 0.25)).mean())


def _row(title: str, layer: str, ratio: pd.Series, with_cycleways: pd.Series) -> tuple[str, ...]:
    off, median = _off(ratio), (ratio.fillna(np.inf) - 1).abs().median()
    return (
        title,
        layer,
        pages.checked(f"{title}, {layer}: median error", f"{median:.1%}", median <= 0.05),
        pages.checked(f"{title}, {layer}: off by a quarter", f"{off:.1%}", off < 0.05),
        f"{ratio.isna().mean():.1%}",
        f"{_off(with_cycleways):.1%}",
    )


def write() -> None:
    rows = []
    for title, path in towns().items():
        town = crowdflow.import_osm(path)
        both = [peer_walks(path, town.streets.crs, cycleways=own) for own in (False, True)]
        for layer in ("paths", "streets"):
            ratios = (own_walks(getattr(town, layer), own)["metres"] / own.length for own in both)
            rows.append(_row(title, layer, *ratios))
    header = "Town", "Layer", "Median error", "Off by a quarter", "No route", "Off, with cycleways"
    pages.fill("walking-network.md", "router", pages.table(header, rows))
