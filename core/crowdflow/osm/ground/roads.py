"""Carriageways at their width, tram tracks, and the pavements that a road implies."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...computing.polygons import less, polygons_of, shared
from ...network.paths.layer import PAVEMENT_WIDTH
from ...network.road_classes import carriageway_widths
from ...site.surfaces import CARRIAGEWAY, EXPRESSWAY, LEVEL, PAVEMENT, QUIET, THROUGH, TRAFFIC
from ..tags import FAST, is_car_free, is_open, limits_of, number_tag, tag, width_tag
from .pieces import gaps_in, nameless, nearby, pieces, strips

_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
THROUGH_ROADS = (*_MAIN, *(f"{kind}_link" for kind in _MAIN), "busway")
_QUIET = ("unclassified", "residential", "road")

_TRAM_TRACK = 3.0
_LEAST_PAVEMENT = 1.8
_CORE = 1.5
"""Metres to each side of a centre line that stay carriageway, whatever is mapped beside it."""

_AT_SIGNALS, _ONE_SQUARE = 15.0, 30.0
_VERGE = 5.0
_MEDIAN = 6.0
"""A narrower gap between two carriageways is no place to walk, unless a path is mapped there."""


def find_roads(
    lines: gpd.GeoDataFrame, squares: np.ndarray, signals: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    """The lines that vehicles use, with ``half`` their width and their ``traffic``."""
    highway = tag(lines, "highway")
    tram = (tag(lines, "railway") == "tram") & ~highway.isin((*THROUGH_ROADS, *_QUIET))
    roads = lines[(highway.isin((*THROUGH_ROADS, *_QUIET)) | tram) & (lines[LEVEL] >= 0)]
    highway, tram = highway[roads.index], tram[roads.index].to_numpy()
    lanes, stated = number_tag(roads, "lanes"), width_tag(roads)
    through = ((highway.isin(THROUGH_ROADS) | (lanes > 2)) & ~is_car_free(roads)).to_numpy()
    width = carriageway_widths(through, is_one_way(roads), lanes, stated)
    fast = highway.str.startswith("motorway") | (tag(roads, "motorroad") == "yes")
    fast |= (limits_of(roads) >= FAST) | highway.str.startswith("trunk") & ~is_open(roads)
    roads = roads.assign(
        half=np.where(tram, _TRAM_TRACK, width) / 2,
        tram=tram,
        kind=np.where(fast & ~tram, EXPRESSWAY, np.array(None)),
        **{TRAFFIC: np.where(through | tram, THROUGH, QUIET)},
    )
    # A street with signals is not quiet there. In a pedestrian area, people cross the lanes of
    # trams and buses wherever they like.
    roads = _with_traffic(
        roads, roads[TRAFFIC] == QUIET, strips(signals.geometry, _AT_SIGNALS), THROUGH
    )
    transit = roads["tram"] | (tag(roads, "highway") == "busway")
    return _with_traffic(roads, transit, shapely.get_parts(gaps_in(squares, _ONE_SQUARE)), QUIET)


def is_one_way(roads: pd.DataFrame) -> np.ndarray:
    one_way = tag(roads, "oneway").isin(("yes", "-1")) | (tag(roads, "junction") == "roundabout")
    return one_way.to_numpy()


def _with_traffic(
    roads: gpd.GeoDataFrame, which: pd.Series, zones: np.ndarray, traffic: str
) -> gpd.GeoDataFrame:
    """Give this traffic to the stretches of some roads that lie in the zones."""
    lines = np.asarray(roads.geometry[which])
    zone = nearby(lines, zones)
    inside, outside = (
        roads[which].set_geometry(cut(lines, zone), crs=roads.crs)
        for cut in (shapely.intersection, shapely.difference)
    )
    parts = pd.concat([roads[~which], outside, inside.assign(**{TRAFFIC: traffic})])
    parts = parts.explode(ignore_index=True)
    return parts[parts.length > 0].reset_index(drop=True)


def carriageways(roads: gpd.GeoDataFrame, *, core: bool = False) -> list[pd.DataFrame]:
    """Those of through roads, and then those of quiet streets."""
    return [
        pieces(
            own,
            strips(own.geometry, half),
            CARRIAGEWAY,
            traffic=traffic,
            kind=own["kind"].to_numpy(),
        )
        for traffic in (THROUGH, QUIET)
        for own in [roads[roads[TRAFFIC] == traffic]]
        for half in [np.minimum(own["half"], _CORE if core else np.inf).to_numpy()]
    ]


def medians(roads: gpd.GeoDataFrame) -> pd.DataFrame:
    own = roads[(roads[TRAFFIC] == THROUGH) & (roads[LEVEL] == 0)]
    filled = gaps_in(strips(own.geometry, own["half"].to_numpy()), _MEDIAN)
    return nameless(filled, CARRIAGEWAY, traffic=THROUGH)


def verges(roads: gpd.GeoDataFrame, pavements: pd.DataFrame) -> pd.DataFrame:
    """A gap between a carriageway and its mapped pavement is mostly for parking or for trees."""
    own = roads[(roads[LEVEL] == 0) & ~roads["tram"]]
    driven = strips(own.geometry, own["half"].to_numpy())
    walked = pavements["geometry"][pavements[LEVEL] == 0].to_numpy()
    driven = driven[np.unique(shapely.STRtree(walked).query(driven, "dwithin", _VERGE)[0])]
    near = polygons_of(strips(driven, _VERGE))
    both = np.concatenate([driven, walked])
    gaps = shapely.get_parts(shared(less(gaps_in(both, _VERGE), polygons_of(both)), near))
    gaps = gaps[shapely.area(gaps) > 0.1]
    touching = shapely.STRtree(strips(gaps, 0.01))
    beside = np.intersect1d(*(touching.query(side, "intersects")[1] for side in (driven, walked)))
    return pieces(pd.DataFrame(index=beside), gaps[beside], CARRIAGEWAY, traffic=QUIET)


def implied_pavements(roads: gpd.GeoDataFrame) -> pd.DataFrame:
    """One on each side, unless the tags say that it is missing or mapped apart."""
    sides = []
    for side, sign in (("left", 1), ("right", -1)):
        own = roads[~pavement_tag(roads, side).isin(("no", "none", "separate"))]
        width = sign * (own["half"].to_numpy() + PAVEMENT_WIDTH)
        shapes = shapely.buffer(np.asarray(own.geometry), width, quad_segs=3, single_sided=True)
        sides.append(pieces(own, shapely.buffer(shapes, 0), PAVEMENT))
    return pd.concat(sides)


def along_facades(roads: gpd.GeoDataFrame, buildings: np.ndarray) -> pd.DataFrame:
    """Where the usual width would fill a street from wall to wall, leave room for its pavements."""
    bare = pavement_tag(roads, "left").eq("no") & pavement_tag(roads, "right").eq("no")
    own = roads[~bare & (roads[LEVEL] == 0)]
    shapes = strips(own.geometry, own["half"].to_numpy())
    margins = strips(buildings, _LEAST_PAVEMENT)
    return pieces(own, shared(shapes, nearby(shapes, margins)), PAVEMENT)


def pavement_tag(roads: gpd.GeoDataFrame, side: str) -> pd.Series:
    plain = tag(roads, "sidewalk").replace({"left" if side == "right" else "right": "no"})
    for key in ("sidewalk:both", f"sidewalk:{side}"):
        plain = tag(roads, key).where(tag(roads, key) != "", plain)
    barred = tag(roads, "highway").str.startswith("motorway") | roads.get("tram", False)
    flyover = (roads[LEVEL] > 0) & tag(roads, "oneway").isin(("yes", "-1"))
    unlikely = (
        (tag(roads, "foot") == "no")
        | (tag(roads, "motorroad") == "yes")
        | flyover & tag(roads, "highway").str.contains("trunk|_link")
    )
    return plain.mask(barred | (plain == "") & unlikely, "no")
