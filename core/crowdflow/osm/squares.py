"""Lines across pedestrian squares, which OpenStreetMap often draws as areas alone."""

from __future__ import annotations

import itertools

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.sparse.csgraph import shortest_path

from ..feedback import Feedback
from ..messages import Note
from ..network.segments import number_nodes, straight_pieces

_NEAR = 1.0
_SURROUNDINGS = 30.0
_DETOUR, _SAVING = 1.25, 20.0  # a new line must save a fifth of the way, and 20 m besides
_MOST_NODES = 600


def cross_squares(
    ways: gpd.GeoDataFrame, squares: np.ndarray, feedback: Feedback
) -> gpd.GeoDataFrame:
    """Join ways that reach one square by straight lines, where the way round is much longer."""
    ground = np.asarray(ways.geometry[ways["level"] == 0])
    ends, _ = straight_pieces(ground)
    nodes, tree = number_nodes(ends), shapely.STRtree(shapely.linestrings(ends))
    added = []
    for square in shapely.get_parts(shapely.union_all(shapely.buffer(squares, _NEAR))):
        near = tree.query(square, "dwithin", _SURROUNDINGS)
        added += _lines_across(square, ends[near], nodes[near])
    if added:
        feedback.info(Note("{count:,} lines were added across pedestrian areas.", count=len(added)))
    lines = gpd.GeoDataFrame(
        {"highway": "footway", "level": [0] * len(added), "oneway": False, "beside": False},
        geometry=added,
        crs=ways.crs,
    )
    return pd.concat([ways, lines], ignore_index=True) if added else ways


def _lines_across(square: shapely.Geometry, ends: np.ndarray, nodes: np.ndarray) -> list:
    _, first, local = np.unique(nodes, return_index=True, return_inverse=True)
    points, local = ends.reshape(-1, 2)[first], local.reshape(-1, 2)
    shapely.prepare(square)
    entries = np.flatnonzero(shapely.contains_xy(square, *points.T))
    if not 2 <= len(entries) <= _MOST_NODES:
        return []
    graph = np.zeros((len(points),) * 2)
    graph[tuple(local.T)] = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
    walk = shortest_path(graph, directed=False, indices=entries)[:, entries]
    pairs = np.array(list(itertools.combinations(range(len(entries)), 2)))
    lines = shapely.linestrings(points[entries[pairs]])
    length, added = shapely.length(lines), []
    for index in np.argsort(length, kind="stable"):
        one, other = pairs[index]
        if walk[one, other] > _DETOUR * length[index] + _SAVING and square.covers(lines[index]):
            added.append(lines[index])
            through = walk[:, [one]] + length[index] + walk[[other]]
            walk = np.minimum(walk, np.minimum(through, through.T))
    return added
