"""From pavements, crossings and twin carriageways, each mapped apart, to one line for a street."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ..feedback import Feedback
from ..messages import Note
from ..network.paths.detours import shortest_walks
from ..network.paths.ways import Ways
from ..network.segments import components, number_nodes, straight_pieces
from .detours import indispensable
from .tags import DEEPEST, FAST, PATHS, ROADS, floors_of, is_walkable, joins_up, tag

LINK = "link"
"""The ``highway`` of a line that was added to keep the network joined."""

_MOSTLY = 0.8
_SHORT_WALK = 120.0
_A_STEP = 3.0  # m; a road that begins abreast of an end also leads on
_SAMPLES = np.linspace(0.05, 0.95, 10)


def between_junctions(ways: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Cut the ways wherever they share a node."""
    ends, row = straight_pieces(np.asarray(ways.geometry))
    nodes = number_nodes(ends)
    stops = (np.bincount(nodes.ravel())[nodes[:, 1]] != 2) | (np.diff(row, append=-1) != 0)
    last = np.flatnonzero(stops)
    edge = np.cumsum(stops) - stops
    points = np.insert(ends[:, 0], last + 1, ends[last, 1], axis=0)
    lines = shapely.linestrings(points, indices=np.insert(edge, last + 1, edge[last]))
    return ways.iloc[row[last]].set_geometry(lines, crs=ways.crs).reset_index(drop=True)


def to_centre_lines(
    ways: gpd.GeoDataFrame,
    buildings: np.ndarray,
    barriers: np.ndarray,
    reach: float,
    feedback: Feedback,
) -> gpd.GeoDataFrame:
    """Drop the lines that run within ``reach`` of a road, and join what led to them to that road.

    ``ways`` has ``level``, ``oneway`` and ``beside``, which marks tagged pavements and crossings.
    Nothing is merged into a fast road or across one of the ``barriers``, and steps are kept.
    """
    edges = between_junctions(ways)
    twin = _second_carriageways(edges, 2 * reach)
    roads = edges[edges["highway"].isin(ROADS) & ~twin]
    walls = shapely.STRtree(buildings)
    paths = edges[edges["highway"].isin(PATHS) & (edges["highway"] != "steps")]
    limit = np.where(paths["beside"], 2 * reach, reach)
    points = shapely.line_interpolate_point(
        np.asarray(paths.geometry)[:, None], _SAMPLES, normalized=True
    )
    levels = np.repeat(paths["level"].to_numpy(), len(_SAMPLES))
    slow = ~(edges["maxspeed"] >= FAST)
    kerbs = edges[edges["highway"].isin(ROADS) & slow]
    to_road = _clear_of(barriers, _ways_to(points.ravel(), levels, kerbs, walls, 2 * reach))
    to_road = shapely.length(to_road)
    alongside = (to_road.reshape(points.shape) <= limit[:, None]).mean(axis=1) >= _MOSTLY
    dropped = twin.copy()
    dropped[paths.index[alongside]] = True

    ends = np.stack(
        [shapely.get_coordinates(shapely.get_point(edges.geometry.values, i)) for i in (0, -1)],
        axis=1,
    )
    nodes = number_nodes(ends)
    edge, end = np.nonzero(~np.isin(nodes, nodes[roads.index]) & dropped[:, None])
    tips, once = np.unique(nodes[edge, end], return_index=True)
    level = edges["level"].to_numpy()[edge[once]]
    links = _ways_to(shapely.points(ends[edge, end][once]), level, roads, walls, 3 * reach)
    links = _clear_of(barriers, links)
    of_the_street = np.isin(tips, nodes[twin | edges["beside"].to_numpy(bool)])
    links[~of_the_street] = _walked_today(edges, links[~of_the_street])
    while True:  # an end that cannot be linked keeps the lines that it stood on
        loose = np.isin(tips, nodes[dropped]) & np.isin(tips, nodes[~dropped])
        stranded = tips[loose & shapely.is_missing(links)]
        if not len(stranded):
            break
        dropped &= ~np.isin(nodes, stranded).any(axis=1)
    links, level = links[loose], level[loose]
    road_ends = np.intersect1d(
        nodes[dropped], np.flatnonzero(np.bincount(nodes[~dropped].ravel()) == 1)
    )
    for row, side in zip(*np.nonzero(np.isin(nodes[roads.index], road_ends))):
        sequels = edges["level"][(nodes == nodes[roads.index[row], side]).any(axis=1) & twin]
        height = sequels.iloc[0] if len(sequels) else roads["level"].iloc[row]
        links = np.append(links, _way_on(roads, row, side, height, walls, 2 * reach))
        level = np.append(level, height)
    added = gpd.GeoDataFrame({"highway": LINK, "level": level}, geometry=links, crs=ways.crs)
    added = added[added.length > 0]
    dropped &= ~indispensable(edges, nodes, dropped, added, reach)
    feedback.info(
        Note(
            "Centre lines: {pavements:.1f} km of pavements and crossings and {carriageways:.1f} km "
            "of second carriageways were merged into their streets. {count:,} short links keep the "
            "paths joined.",
            pavements=edges.length[dropped & ~twin].sum() / 1000,
            carriageways=edges.length[dropped & twin].sum() / 1000,
            count=len(added),
        )
    )
    return _joined(edges[~dropped], added)


def lines_of_rows(ways: Ways) -> tuple[np.ndarray, np.ndarray]:
    """The rows that have pieces, and their lines again."""
    rows, line = np.unique(ways["row"], return_inverse=True)
    last = np.flatnonzero(np.diff(line, append=-1))
    points = np.insert(ways.ends[:, 0], last + 1, ways.ends[last, 1], axis=0)
    return rows, shapely.linestrings(points, indices=np.insert(line, last + 1, line[last]))


def with_connections(lines: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The streets; and the corridors and lanes that lead from a footway to another way."""
    streets, highway = is_walkable(lines), tag(lines, "highway")
    extra = joins_up(lines) & ~streets & highway.isin(("service", "corridor"))
    lines = lines[streets | extra & (floors_of(lines)[0] >= DEEPEST)].reset_index(drop=True)
    fields = {
        "extra": ~is_walkable(lines),
        "foot": tag(lines, "highway").isin((*PATHS, "pedestrian")),
    }
    ways = Ways.of_lines(np.asarray(lines.geometry), pd.DataFrame(fields))
    feet, kept = ways.nodes[ways["foot"]], ways.only(ways["extra"])
    anchored = np.isin(np.arange(len(ways.xy)), ways.nodes[~ways["extra"]])
    while (loose := ((kept.degree == 1) & ~anchored)[kept.nodes].any(axis=1)).any():
        kept = kept.only(~loose)
    part = components(kept.nodes, len(kept.xy))
    useful = kept["row"][np.isin(part[kept.nodes[:, 0]], part[feet])]
    return lines[~fields["extra"] | lines.index.isin(useful)].reset_index(drop=True)


def _clear_of(barriers: np.ndarray, links: np.ndarray) -> np.ndarray:
    links[shapely.STRtree(barriers).query(links, "intersects")[0]] = None
    return links


def _road_ends(edges: gpd.GeoDataFrame, links: np.ndarray) -> tuple[Ways, np.ndarray]:
    """The edges with a node where each link ends on a road, and those nodes."""
    ways = Ways.of_lines(np.asarray(edges.geometry), pd.DataFrame({"highway": edges["highway"]}))
    feet = shapely.get_point(links, -1)
    link, piece = ways.near(feet, 0.001, ways.table["highway"].isin(ROADS).to_numpy())
    return ways.split_at(
        piece[np.unique(link, return_index=True)[1]], shapely.get_coordinates(feet)
    )


def _walked_today(edges: gpd.GeoDataFrame, links: np.ndarray) -> np.ndarray:
    """Without the links that stand for no short, step-free walk on the ways as they are mapped."""
    own = np.flatnonzero(~shapely.is_missing(links))
    if len(own):
        ways, feet = _road_ends(edges, links[own])
        tips = KDTree(ways.xy).query(shapely.get_coordinates(links[own])[::2])[1]
        pairs, flat = np.column_stack([tips, feet]), ways["highway"] != "steps"
        links[own[np.isinf(shortest_walks(ways, flat, pairs, np.array(_SHORT_WALK)))]] = None
    return links


def _joined(edges: gpd.GeoDataFrame, links: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Each link ends on a vertex of its road, since lines join only there."""
    if links.empty:
        return edges.reset_index(drop=True)
    ways, feet = _road_ends(edges, np.asarray(links.geometry))
    tips = shapely.get_coordinates(links.geometry.values)[::2]
    links = links.set_geometry(
        shapely.linestrings(np.stack([tips, ways.xy[feet]], 1)), crs=links.crs
    )
    rows, lines = lines_of_rows(ways)
    edges = edges.iloc[rows].set_geometry(lines, crs=edges.crs)
    return pd.concat([edges, links[links.length > 0]], ignore_index=True)


def _ways_to(
    points: np.ndarray,
    levels: np.ndarray,
    roads: gpd.GeoDataFrame,
    walls: shapely.STRtree,
    furthest: float,
) -> np.ndarray:
    """The way from each point to the nearest road on its level, if no building blocks it."""
    ways = np.full(len(points), None, object)
    for level, group in roads.groupby("level"):
        lines, own = np.asarray(group.geometry), np.flatnonzero(levels == level)
        found, road = shapely.STRtree(lines).query_nearest(points[own], furthest, all_matches=False)
        ways[own[found]] = shapely.shortest_line(points[own[found]], lines[road])
    way, building = walls.query(ways, "intersects")
    through = shapely.length(shapely.intersection(ways[way], walls.geometries[building]))
    ways[way[through > 1.0]] = None
    return ways


def _way_on(
    roads: gpd.GeoDataFrame,
    row: int,
    side: int,
    level: int,
    walls: shapely.STRtree,
    furthest: float,
) -> np.ndarray:
    """From the end of a road whose sequel was dropped, to the nearest road that leads on.

    ``level`` is that of the sequel, which may be a bridge.
    """
    end, before = shapely.get_coordinates(roads.geometry.iloc[row])[[-1, -2] if side else [0, 1]]
    near = roads.iloc[roads.sindex.query(shapely.Point(end), "dwithin", distance=furthest)]
    step_on = shapely.Point(end + _A_STEP * (end - before) / np.hypot(*(end - before)))
    nearest = shapely.get_coordinates(shapely.shortest_line(np.asarray(near.geometry), step_on))[
        ::2
    ]
    ahead = near[(nearest - end) @ (end - before) > 0]
    return _ways_to(shapely.points([end]), np.array([level]), ahead, walls, furthest)


def _second_carriageways(edges: gpd.GeoDataFrame, reach: float) -> np.ndarray:
    """Of two one-way lines of one name that run opposite ways side by side, mark one.

    The line that is kept takes the lanes of both.
    """
    second = np.zeros(len(edges), bool)
    one_way = edges[edges["oneway"] & edges["highway"].isin(ROADS) & edges["name"].notna()]
    for _, street in one_way.groupby(["name", "level"]):
        lines = np.asarray(street.geometry)
        start, end = (shapely.get_coordinates(shapely.get_point(lines, i)) for i in (0, -1))
        course = end - start
        along = course @ np.linalg.svd(course, full_matrices=False)[2][0]
        back = along < 0
        if back.all() or not back.any():
            continue
        if shapely.length(lines[back]).sum() > shapely.length(lines[~back]).sum():
            back = ~back
        points = shapely.line_interpolate_point(lines[:, None], _SAMPLES, normalized=True)
        opposite = np.where(back, shapely.union_all(lines[~back]), shapely.union_all(lines[back]))
        paired = (shapely.distance(points, opposite[:, None]) <= reach).mean(axis=1) >= _MOSTLY
        second[street.index[paired & back]] = True
        edges.loc[street.index[paired & ~back], "lanes"] *= 2
    return second
