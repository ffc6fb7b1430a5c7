"""New links across a square, round something that is too large to step past."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ...computing.polygons import less, polygons_of
from ...feedback import Unheard
from ...inputs.layers import LINES, POLYGONS, Layer, optional_layer
from ...network.paths.squares import FOR_WALKS, NEAR, with_links_across
from ...network.paths.ways import SQUARE, Ways
from ...site.ground import on_one_level, pieces_of
from ...site.surfaces import CLOSED, GREEN, SURFACE, WEIGHTS
from .obstacles import BODY

BUILT_OVER, WAY_ROUND = "built_over", "way_round"
"""Columns of the ways: the links that were taken away, and those that replace them."""


def flagged(ways: Ways, column: str) -> np.ndarray:
    return ways[column] if column in ways.table else np.zeros(len(ways), bool)


def links_through(ways: Ways, blocks: np.ndarray) -> np.ndarray:
    """By piece: whether it is part of a link across a square that passes one of the blocks."""
    on_squares = ways.of_kind(SQUARE) & (ways["level"] == 0)
    return on_squares & np.isin(ways["row"], ways["row"][ways.near(blocks, BODY, on_squares)[1]])


def squares_of(ways: Ways, links: np.ndarray) -> np.ndarray:
    """The outlines of squares are not kept. This is what the links, and those they meet, span."""
    areas = shapely.get_parts(polygons_of(shapely.buffer(ways.lines(np.flatnonzero(links)), NEAR)))
    spans = [ways.ends[links_through(ways, areas[[area]])] for area in range(len(areas))]
    hulls = [shapely.multipoints(ends.reshape(-1, 2)).convex_hull for ends in spans]
    return shapely.get_parts(polygons_of(shapely.buffer(hulls, NEAR, quad_segs=1)))


def unpaved(frame: gpd.GeoDataFrame | None, within: np.ndarray, like: Layer) -> np.ndarray:
    """The lawns and the closed ground on the street level, where they meet some shapes."""
    if frame is not None:
        frame = frame[frame.to_crs(like.crs).intersects(polygons_of(within))]
    layer = optional_layer(frame, "ground", [POLYGONS, LINES], Unheard(), like.crs)
    if layer is None:
        return np.empty(0, object)
    pieces = pieces_of(layer, WEIGHTS, Unheard()).iloc[layer.present]
    flat = on_one_level(pieces)
    return flat["shape"][flat[SURFACE].isin((*CLOSED, GREEN))].to_numpy()


def with_ways_round(
    ways: Ways, links: np.ndarray, squares: np.ndarray, in_the_way: np.ndarray
) -> Ways:
    """These links are closed, and their ``squares`` get others that keep clear of some shapes."""
    ways = ways.assign(closed=ways["closed"] | links, **{BUILT_OVER: links, WAY_ROUND: False})
    tree = shapely.STRtree(in_the_way)
    for square in squares:
        near = in_the_way[tree.query(square, "dwithin", BODY)]
        free = less(square, polygons_of(shapely.buffer(near, BODY, join_style="mitre")))
        own = ways.near(np.array([square]), 0.0, ways[BUILT_OVER])[1]
        fields = {"kind": SQUARE, "name": ways["name"][own[0]], WAY_ROUND: True}
        ends = ways.xy[np.intersect1d(ways.nodes[own], np.flatnonzero(ways.degree > 2))]
        ways = with_links_across(ways, free, 0, FOR_WALKS, ends, ~ways.of_kind(SQUARE), **fields)
    return ways
