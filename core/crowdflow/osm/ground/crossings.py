"""Crossings of roads and rails, and their signals."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...assumptions import USUAL
from ...computing.polygons import shared
from ...network.paths.pavements import NO_CROSSING
from ...network.paths.ways import SIGNALS, UNMARKED, ZEBRA
from ...site.surfaces import (
    CARRIAGEWAY,
    CROSSING,
    LEVEL,
    OVER_OR_UNDER,
    PAVEMENT,
    QUIET,
    SURFACE,
    THROUGH,
    TRAFFIC,
    WEIGHTS,
)
from ..tags import has_tag, tag
from .pieces import nearby, pieces, square_to, strips

CYCLE, GREEN = USUAL["signal_cycle"], USUAL["signal_green"]
"""Seconds. OpenStreetMap has no timings, so every signal gets these."""

_HALF_WIDTH = 2.0
_SAME_PLACE = 3.0
_JUNCTION = 30.0
_PROLONGED = 3.0
_LONGEST_SUBWAY = 60.0


def road_crossings(
    paths: gpd.GeoDataFrame, roads: gpd.GeoDataFrame, points: gpd.GeoDataFrame, driven: np.ndarray
) -> list[pd.DataFrame]:
    """Those with signals, and then the others. ``driven`` is the ground that vehicles use."""
    found = pd.concat(
        [_mapped_as_ways(paths, roads, points), _mapped_as_points(paths, roads, points)]
    )
    shapes = strips([_prolonged(line) for line in found["geometry"]], _HALF_WIDTH, "flat")
    shapes = shared(shapes, nearby(shapes, driven))
    signal = (found["control"] == SIGNALS).to_numpy()
    road = np.where(found[TRAFFIC] == THROUGH, WEIGHTS[CARRIAGEWAY], WEIGHTS[QUIET])
    weight = np.round(1 + USUAL["unmarked_crossing"] * (road - 1), 2)
    weight = np.where(found["control"] == UNMARKED, weight, np.nan)
    return [
        pieces(found[signal], shapes[signal], CROSSING, cycle=CYCLE, green=GREEN),
        pieces(found[~signal], shapes[~signal], CROSSING, weight=weight[~signal]),
    ]


def subways(paths: gpd.GeoDataFrame, roads: gpd.GeoDataFrame, driven: np.ndarray) -> pd.DataFrame:
    """A short tunnel under a road serves as a crossing, whose weight stands for its ramps."""
    outdoors = ~has_tag(paths, "indoor") & (tag(paths, "level").isin(("", "-1")))
    own = paths[
        (paths[LEVEL] < 0)
        & (paths[SURFACE] == PAVEMENT)
        & outdoors
        & (paths.length < _LONGEST_SUBWAY)
    ]
    own = own.iloc[np.unique(roads[roads[LEVEL] == 0].sindex.query(own.geometry, "crosses")[0])]
    shapes = strips([_prolonged(line) for line in own.geometry], _HALF_WIDTH, "flat")
    return pieces(
        own, shared(shapes, nearby(shapes, driven)), CROSSING, level=0, weight=OVER_OR_UNDER
    )


def level_crossings(ways: gpd.GeoDataFrame, tracks: gpd.GeoDataFrame) -> pd.DataFrame:
    ways = ways[(ways[LEVEL] == 0) & (tag(ways, "railway") == "")]
    way, track = tracks.sindex.query(ways.geometry, "intersects")
    ways, rails = ways.iloc[way], np.asarray(tracks.geometry)[track]
    meetings = shapely.intersection(np.asarray(ways.geometry), rails)
    half = np.maximum(ways["half"].to_numpy(), 1.0)
    shapes = shapely.intersection(strips(ways.geometry, half), strips(meetings, half + 5))
    return pieces(ways, shapely.intersection(shapes, strips(rails, 2.5)), CROSSING)


def _prolonged(line: shapely.Geometry) -> shapely.Geometry:
    """A crossing is often drawn from kerb to kerb, and the road's width is only an estimate."""
    if not isinstance(line, shapely.LineString) or line.length < 0.5:
        return line
    points = shapely.get_coordinates(shapely.remove_repeated_points(line))
    ways = points[[0, -1]] - points[[1, -2]]
    points[[0, -1]] += _PROLONGED * ways / np.hypot(*ways.T)[:, None]
    return shapely.LineString(points)


def has_signal(features: pd.DataFrame) -> np.ndarray:
    lights = tag(features, "crossing").str.contains("traffic_signals|pelican|toucan")
    return (lights | (tag(features, "crossing:signals") == "yes")).to_numpy(bool)


def controls_of(features: pd.DataFrame) -> np.ndarray:
    """The kind of crossing that each node or way is tagged as, or empty text."""
    crossing, markings = tag(features, "crossing"), tag(features, "crossing:markings")
    marked = (tag(features, "highway") == "crossing") | (crossing != "")
    marked |= tag(features, "railway").isin(("tram_crossing", "crossing"))
    bare = crossing.isin(("unmarked", "informal")) | (markings == "no")
    kinds = [crossing.isin(("no", "impossible")), has_signal(features), marked & bare, marked]
    return np.select(kinds, [NO_CROSSING, SIGNALS, UNMARKED, ZEBRA], "").astype(object)


def lone_lights(points: gpd.GeoDataFrame) -> np.ndarray:
    """Traffic lights that say nothing of a crossing, with none mapped near them."""
    control = controls_of(points)
    lights = (tag(points, "highway") == "traffic_signals").to_numpy() & (control == "")
    marked = points[~np.isin(control, ("", NO_CROSSING))]
    lights[lights] = ~_near(np.asarray(points.geometry)[lights], marked, _JUNCTION)
    return lights


def _footways(paths: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    return paths[(paths[SURFACE] == PAVEMENT) & (paths[LEVEL] >= 0) & (tag(paths, "railway") == "")]


def _mapped_as_ways(
    paths: gpd.GeoDataFrame, roads: gpd.GeoDataFrame, points: gpd.GeoDataFrame
) -> pd.DataFrame:
    """The stretch of each footway round the place where it meets a road's centre line."""
    paths = _footways(paths)
    path, road = roads.sindex.query(paths.geometry, "intersects")
    same = paths[LEVEL].to_numpy()[path] == roads[LEVEL].to_numpy()[road]
    paths, roads = paths.iloc[path[same]], roads.iloc[road[same]]
    lines = np.asarray(paths.geometry)
    meetings = shapely.intersection(lines, np.asarray(roads.geometry))
    tagged = np.logical_or.reduce(
        [tag(paths, key) == "crossing" for key in ("footway", "cycleway")]
    )
    # A footway that only ends on the centre line leads to the pavement, and not across.
    across = shapely.distance(shapely.boundary(lines), meetings) > 0.5
    across |= _near(meetings, points[tag(points, "highway") == "crossing"], 0.5)
    reach = np.where(tagged, 25.0, 1.5 * roads["half"].to_numpy())
    own, marks = controls_of(paths), controls_of(points)
    signal, unmarked, zebra, barred = (
        (own == kind) | _near(meetings, points[marks == kind], metres)
        for kind, metres in (
            (SIGNALS, _SAME_PLACE),
            (UNMARKED, 0.5),
            (ZEBRA, 0.5),
            (NO_CROSSING, 0.5),
        )
    )
    control = np.select([signal, unmarked, zebra | tagged], [SIGNALS, UNMARKED, ZEBRA], UNMARKED)
    found = paths[["name", "osm_id", LEVEL]].assign(
        geometry=list(shapely.intersection(lines, strips(meetings, reach))),
        control=control,
        **{TRAFFIC: roads[TRAFFIC].to_numpy()},
    )
    return found[(tagged | across) & ~barred & (shapely.get_dimensions(meetings) == 0)]


def _mapped_as_points(
    paths: gpd.GeoDataFrame, roads: gpd.GeoDataFrame, points: gpd.GeoDataFrame
) -> pd.DataFrame:
    """A line square to the road at each crossing that no footway passes.

    Traffic lights with no crossing mapped near them are taken to have one.
    """
    control, spots = controls_of(points), np.asarray(points.geometry)
    marked = ~np.isin(control, ("", NO_CROSSING)) & ~_near(spots, _footways(paths), 0.5)
    own = np.flatnonzero(marked | lone_lights(points))
    point, road = roads.sindex.query(spots[own], "dwithin", distance=0.1)
    points, roads, control = points.iloc[own[point]], roads.iloc[road], control[own[point]]
    lit = (tag(points, "highway") == "traffic_signals") & (roads[TRAFFIC].to_numpy() == THROUGH)
    return roads[["name", LEVEL, TRAFFIC]].assign(
        osm_id=points["osm_id"].to_numpy(),
        geometry=list(square_to(roads.geometry, points.geometry, roads["half"].to_numpy() + 2)),
        control=np.where(lit, SIGNALS, control),
    )


def _near(shapes: np.ndarray, others: gpd.GeoDataFrame, distance: float) -> np.ndarray:
    found = shapely.STRtree(np.asarray(others.geometry)).query(shapes, "dwithin", distance)[0]
    return np.isin(np.arange(len(shapes)), found)
