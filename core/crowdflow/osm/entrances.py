"""The stops, station entrances and shops that send and receive people."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ..computing.polygons import less
from ..feedback import Feedback
from ..inputs.fields import GATE, PED_DAY
from ..messages import Note
from ..site.surfaces import LEVEL, PASSAGE, PAVEMENT, SURFACE
from .ground.levels import levels_of
from .ground.pieces import nearby
from .ground.tiles import Features
from .tags import tag

USUAL_FLOWS = {
    "station entrance": 3000.0,
    "platform": 2000.0,
    "ferry terminal": 1000.0,
    "tram stop": 1000.0,
    "bus stop": 300.0,
    "large shop": 1500.0,
    "shop": 150.0,
}
"""People a day, in and out together. OpenStreetMap has no such figures: these are assumptions."""

_LARGE_SHOPS = ("supermarket", "department_store")
_FURTHEST = 50.0
_ONE_FRONT = 15.0
_OWN_STATION = 150.0
_STANDING_ROOM = 0.6


def find_entrances(
    features: Features,
    markets: gpd.GeoDataFrame,
    stops: gpd.GeoDataFrame,
    ground: gpd.GeoDataFrame,
    buildings: np.ndarray,
    feedback: Feedback,
) -> gpd.GeoDataFrame:
    """Points on the nearest pavement. Shops within 15 m of each other share one."""
    kinds = stops["kind"].str.replace("_", " ")
    shops = markets.assign(kind=np.where(markets["kind"].isin(_LARGE_SHOPS), "large shop", "shop"))
    places = [_of_stations(features), stops.assign(kind=kinds)[kinds.isin(USUAL_FLOWS)], shops]
    found = pd.concat([p[["name", "kind", "geometry"]] for p in places], ignore_index=True)
    doors = _on_pavements(np.asarray(found.geometry), ground, buildings)
    lost = shapely.is_missing(doors)
    if lost.any():
        feedback.info(
            Note(
                "{count:,} shops and stops are over {furthest:g} m from any pavement, and get no "
                "entrance.",
                count=lost.sum(),
                furthest=_FURTHEST,
            )
        )
    found = found.set_geometry(doors, crs=ground.crs)[~lost].reset_index(drop=True)
    found[PED_DAY] = found["kind"].map(USUAL_FLOWS).astype(float)
    found = _sharing_fronts(found)
    numbers = (found.groupby("kind").cumcount() + 1).astype(str)
    found.insert(0, GATE, found["kind"].astype(str).str.capitalize() + " " + numbers)
    return found[[GATE, "name", "kind", PED_DAY, "geometry"]]


def _of_stations(features: Features) -> gpd.GeoDataFrame:
    """Mapped entrances, the main doors of station buildings, and else the platforms themselves."""
    points, _, areas = features
    halls = areas[tag(areas, "building") == "train_station"]
    at_hall = np.isin(
        np.arange(len(points)), halls.sindex.query(points.geometry, "dwithin", distance=0.2)[0]
    )
    railway, entrance = tag(points, "railway"), tag(points, "entrance")
    for_trains = (railway == "train_station_entrance") | at_hall & (entrance == "main")
    doors = points[for_trains | (railway == "subway_entrance")]
    platforms = areas[(tag(areas, "railway") == "platform") & (levels_of(areas) == 0)]
    tracks = features.lines[tag(features.lines, "railway") == "rail"]
    served = tracks.sindex.query(platforms.geometry, "dwithin", distance=3.0)[0]
    entered = points[for_trains].sindex.query(platforms.geometry, "dwithin", distance=_OWN_STATION)
    platforms = platforms.iloc[np.setdiff1d(served, entered[0])]
    platforms = platforms.set_geometry(platforms.representative_point())
    return pd.concat([doors.assign(kind="station entrance"), platforms.assign(kind="platform")])


def _on_pavements(
    places: np.ndarray, ground: gpd.GeoDataFrame, buildings: np.ndarray
) -> np.ndarray:
    street = ground[ground[LEVEL] == 0]
    paved = np.asarray(street.geometry[street[SURFACE] == PAVEMENT])
    paved = less(paved, nearby(paved, buildings))
    paved = np.concatenate([paved, street.geometry[street[SURFACE] == PASSAGE]])
    paved = shapely.get_parts(shapely.buffer(paved, -_STANDING_ROOM, quad_segs=1))
    paved = paved[shapely.area(paved) > 1.0]
    doors = np.full(len(places), None, object)
    place, piece = shapely.STRtree(paved).query_nearest(places, _FURTHEST, all_matches=False)
    doors[place] = shapely.get_point(shapely.shortest_line(places[place], paved[piece]), 1)
    return doors


def _sharing_fronts(found: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    shops = np.flatnonzero(found["kind"] == "shop")
    points, first = shapely.get_coordinates(found.geometry.values)[shops], np.arange(len(found))
    taken, tree = np.zeros(len(shops), bool), KDTree(points)
    for shop, point in enumerate(points):
        if not taken[shop]:
            near = np.array(tree.query_ball_point(point, _ONE_FRONT))
            first[shops[near[~taken[near]]]], taken[near] = shops[shop], True
    flows = found[PED_DAY].groupby(first).sum()
    return found.iloc[flows.index].assign(**{PED_DAY: flows}).reset_index(drop=True)
