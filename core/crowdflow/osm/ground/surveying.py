"""From tagged features to one layer of surfaces."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...computing.polygons import polygons_of, shared, sound_polygons
from ...feedback import Feedback
from ...messages import Note
from ...site.surfaces import (
    BARRIER,
    CYCLE,
    GREEN,
    LEVEL,
    PAVEMENT,
    PLANTED,
    PRIVATE,
    RAIL,
    SHARED,
    STEPS,
    SURFACE,
    WATER,
)
from ..tags import PATHS, RAILWAYS, has_tag, is_open, is_walkable, tag
from . import crossings, roads, water
from .barriers import barriers, shut_gates
from .paths import banks, decks, find_paths, of_surface, passages, underpasses
from .pieces import gaps_in, nameless, pieces, stacked, strips, without
from .tiles import Features, tiles

_HALF_TRACK, _HALF_BED, _BETWEEN_TRACKS = 1.4, 2.5, 6.0
_BEYOND = 50.0  # m round the outermost line
_AREAS: dict[str, dict[str, tuple[str, ...]]] = {
    "lawns": {"landuse": ("grass", "meadow"), "natural": ("grassland", "sand", "beach")},
    "beds": {
        "landuse": ("flowerbed", "forest", "allotments"),
        "natural": ("scrub", "shrubbery", "wood", "heath"),
    },
    "parks": {
        "leisure": ("park", "garden", "pitch", "common", "dog_park", "golf_course"),
        "landuse": ("village_green", "recreation_ground", "cemetery", "farmland"),
    },
    "platforms": {
        **dict.fromkeys(("highway", "railway", "public_transport"), ("platform",)),
        "man_made": ("pier", "breakwater"),
    },
    "squares": {"place": ("square",), "amenity": ("marketplace",)},
    "yards": {"amenity": ("parking",), "highway": ("service",), "leisure": ("playground",)},
    "decks": {"man_made": ("bridge",)},
    "works": {"landuse": ("construction",)},
}
_NOT_PUBLIC: dict[str, tuple[str, ...]] = {
    "landuse": ("military", "industrial", "port", "quarry", "depot"),
    "amenity": ("school", "kindergarten", "prison"),
    "leisure": ("stadium", "golf_course"),
    "aeroway": ("aerodrome",),
}


def survey_ground(
    features: Features, buildings: np.ndarray, feedback: Feedback
) -> gpd.GeoDataFrame:
    """Polygons with a ``surface`` and a ``level``. No two surfaces overlap on one level.

    ``features`` have their levels.
    """
    points, lines, areas = features
    areas = pd.concat([areas, _closed_as_areas(lines)], ignore_index=True)
    sea = water.sea(lines, areas)
    bounds = np.round(shapely.total_bounds([*lines.geometry, sea])) + _BEYOND * np.array(
        [-1, -1, 1, 1]
    )
    built = shapely.STRtree(buildings)
    parts, done = [], 0.0
    for tile, own in tiles(Features(points, lines, areas), bounds):
        near = tile.buffer(_BEYOND, join_style="mitre")
        sheets = _sheets(own, buildings[np.sort(built.query(near))], shared(sea, near)[0])
        done += tile.area / shapely.box(*bounds).area
        feedback.progress(min(done, 1.0))
        parts.append(_joined(stacked(sheets, lines.crs), tile))
    ground = pd.concat(parts).sort_values([LEVEL, SURFACE], ignore_index=True)
    if ground[CYCLE].notna().any():
        feedback.info(
            Note(
                "OpenStreetMap has no signal timings. Each signal gets a cycle of {cycle:g} s with "
                "{green:g} s of green. You can edit these in the ground layer.",
                cycle=crossings.CYCLE,
                green=crossings.GREEN,
            )
        )
    return ground


def _sheets(features: Features, buildings: np.ndarray, sea: shapely.Geometry) -> list[pd.DataFrame]:
    """Each kind of ground, from the one that lies on top to the one at the bottom."""
    points, lines, areas = features
    of = {kind: _tagged(areas, tags) for kind, tags in _AREAS.items()}
    for_walking = tag(areas, "highway").isin((*PATHS, "pedestrian")) & is_walkable(areas)
    for_walking |= tag(areas, "area:highway").isin(("footway", "pedestrian", "traffic_island"))
    precincts = areas[for_walking & (areas[LEVEL] >= 0)]
    paths = find_paths(lines)
    malls = paths[tag(paths, "highway") == "pedestrian"]
    traffic_free = np.concatenate([precincts.geometry, strips(malls.geometry, 6.0)])
    streets = roads.find_roads(lines, traffic_free, points[crossings.has_signal(points)])
    ways = pd.concat([paths, streets[is_walkable(streets)]], ignore_index=True)
    rails = lines[tag(lines, "railway").isin(RAILWAYS) & (tag(lines, "highway") == "")]
    in_the_open = ~has_tag(rails, "tunnel") & ~has_tag(rails, "covered")
    sunken = rails[(rails[LEVEL] < 0) & in_the_open & (tag(rails, "location") != "underground")]
    platforms = _tagged(areas, _AREAS["platforms"], below=True)
    halls = areas[
        (for_walking | tag(areas, "indoor").isin(("area", "corridor"))) & (areas[LEVEL] < 0)
    ]
    cutting = np.concatenate([strips(sunken.geometry, _HALF_BED), _beside(platforms, sunken)])
    rails, tracks = rails[rails[LEVEL] >= 0], rails[rails[LEVEL] == 0]
    viaducts = strips(rails.geometry[rails[LEVEL] > 0], 2 * _HALF_BED)
    pools = water.pools(areas)
    (through, quiet), medians = roads.carriageways(streets), roads.medians(streets)
    through_core, quiet_core = roads.carriageways(streets, core=True)
    road_space = np.concatenate([sheet["geometry"] for sheet in (through, quiet, medians)])

    def whole(which: str, surface: str, **fields: object) -> pd.DataFrame:
        return pieces(of[which], of[which].geometry, surface, **fields)

    return [
        barriers(lines, areas, points, ways),
        shut_gates(points, ways),
        passages(ways, buildings),
        *(pieces(own, own.geometry, PAVEMENT) for own in (platforms, halls)),
        underpasses(paths),
        crossings.level_crossings(ways, tracks),
        pieces(rails, strips(rails.geometry, _HALF_TRACK), RAIL),
        *crossings.road_crossings(paths, streets, points, road_space),
        crossings.subways(paths, streets, road_space),
        through_core,
        without(quiet_core, medians),
        of_surface(paths, STEPS),
        whole("platforms", PAVEMENT),
        water.beside_paths(pools, ways),
        of_surface(paths[tag(paths, "footway") != "crossing"], PAVEMENT),
        roads.along_facades(streets, buildings),
        through,
        without(quiet, medians),
        of_surface(paths, PAVEMENT),
        without(of_surface(paths, SHARED), medians),
        pools,
        whole("beds", GREEN, weight=PLANTED),
        whole("lawns", GREEN),
        pieces(precincts, precincts.geometry, PAVEMENT),
        medians,
        roads.implied_pavements(streets),
        roads.verges(streets, of_surface(paths[tag(paths, "footway") == "sidewalk"], PAVEMENT)),
        decks(of["decks"], ways, viaducts),
        water.streams(lines),
        nameless(sea, WATER, name="Sea"),
        nameless(gaps_in(strips(tracks.geometry, _HALF_BED), _BETWEEN_TRACKS), RAIL),
        whole("works", BARRIER, kind="building site"),
        banks(paths),
        *(
            pieces(own, own.geometry, surface, kind=PRIVATE)
            for own, surface in _private(areas, of["parks"])
        ),
        whole("yards", SHARED),
        whole("parks", GREEN),
        whole("squares", PAVEMENT),
        nameless(gaps_in(cutting, _BETWEEN_TRACKS), RAIL),
    ]


def _private(
    areas: gpd.GeoDataFrame, parks: gpd.GeoDataFrame
) -> list[tuple[gpd.GeoDataFrame, str]]:
    """Grounds that are not public, with the surface that they are taken to have."""
    grounds = np.any(
        [tag(areas, key) != "" for key in ("landuse", "leisure", "amenity", "highway")], 0
    )
    shut = grounds & ~is_open(areas) | areas.index.isin(_tagged(areas, _NOT_PUBLIC).index)
    own = areas[shut & (areas[LEVEL] == 0) & ~has_tag(areas, "building")]
    green = own.index.isin(parks.index)
    return [(own[green], GREEN), (own[~green], SHARED)]


def _closed_as_areas(lines: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """GDAL gives these as lines, unless they also have ``area=yes``."""
    outlines = tag(lines, "man_made").isin(("pier", "bridge", "breakwater"))
    outlines |= (tag(lines, "area:highway") != "") | (tag(lines, "waterway") == "riverbank")
    own = lines[outlines & lines.is_closed & (lines.count_coordinates() > 3)]
    rings = [shapely.Polygon(line.coords).buffer(0) for line in own.geometry]
    return own.set_geometry(gpd.GeoSeries(rings, own.index, lines.crs))


def _tagged(
    areas: gpd.GeoDataFrame, tags: dict[str, tuple[str, ...]], *, below: bool = False
) -> gpd.GeoDataFrame:
    found = np.logical_or.reduce([tag(areas, key).isin(values) for key, values in tags.items()])
    hidden = tag(areas, "parking").isin(("underground", "multi-storey", "rooftop"))
    return areas[found & ~hidden & ((areas[LEVEL] < 0) == below)]


def _beside(platforms: gpd.GeoDataFrame, tracks: gpd.GeoDataFrame) -> np.ndarray:
    near = tracks.sindex.query(platforms.geometry, "dwithin", distance=_HALF_BED)[0]
    return np.asarray(platforms.geometry)[np.unique(near)]


def _joined(ground: gpd.GeoDataFrame, tile: shapely.Geometry) -> gpd.GeoDataFrame:
    """Pieces that differ in nothing become one where they touch, which is easier to edit."""
    fields = [name for name in ground.columns if name != "geometry"]
    groups = ground.groupby(fields, dropna=False, sort=False)
    joined = ground[groups.cumcount() == 0]
    shapes = shared(
        [polygons_of(np.asarray(own)) for _, own in ground.geometry.groupby(groups.ngroup())], tile
    )
    # Without hairlines and pinches, the shapes stay valid when they are reprojected.
    for metres in (-2e-3, 4e-3, -2.1e-3):
        shapes = sound_polygons(shapely.buffer(shapes, metres, join_style="mitre"))
    joined = joined.set_geometry(shapely.simplify(shapes, 1e-3), crs=ground.crs).explode(
        ignore_index=True
    )
    return joined[joined.area > 0.01][[*fields, "geometry"]]
