"""Ways for people on foot: paths, steps, shared streets, and passages through buildings."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...computing.polygons import less
from ...site.surfaces import GREEN, LEVEL, PASSAGE, PAVEMENT, PLANTED, SHARED, STEPS, SURFACE
from ..tags import PATHS, WELCOME, has_tag, is_walkable, number_tag, tag, width_tag
from .pieces import nearby, pieces, strips

_WIDTHS = {"pedestrian": 6.0, "living_street": 6.0, "service": 4.0, "path": 2.0, "steps": 2.5}
_USUAL_WIDTH = 3.0
_NARROWEST, _ONE_PERSON = 1.2, 0.8
_LONGEST_FLIGHT, _WIDEST_BANK = 200.0, 50.0
_COLUMNS = 4.0
"""A strip of building this thin, between an arcade and the street, is the arcade's columns."""


def find_paths(lines: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The public ways that are no carriageway, with ``half`` their width and their ``surface``."""
    highway = tag(lines, "highway")
    public = is_walkable(lines, deep=True) & highway.isin(
        (*PATHS, "pedestrian", "living_street", "service")
    )
    public |= (highway == "corridor") & (lines[LEVEL] < 0) & (tag(lines, "access") == "")
    platform = (highway == "platform") | (tag(lines, "railway") == "platform")
    pier = (tag(lines, "man_made") == "pier") & ~lines.is_closed
    paths = lines[public | platform | pier]
    highway = highway[paths.index]
    cycles_only = (highway == "cycleway") & ~tag(paths, "foot").isin(WELCOME)
    shared = highway.isin(("living_street", "service")) | cycles_only
    return paths.assign(
        half=path_widths(paths) / 2,
        **{SURFACE: np.select([highway == "steps", shared], [STEPS, SHARED], PAVEMENT)},
    )


def path_widths(paths: pd.DataFrame) -> np.ndarray:
    """A stated width counts, down to what one person needs."""
    stated, usual = width_tag(paths), tag(paths, "highway").map(_WIDTHS).fillna(_USUAL_WIDTH)
    return np.where(
        (stated > 0) & (stated <= 40), np.maximum(stated, _ONE_PERSON), usual.to_numpy(float)
    )


def banks(paths: gpd.GeoDataFrame) -> pd.DataFrame:
    """The ground beside outdoor steps and ramps is a slope, which is why they are there."""
    ramp = (
        has_tag(paths, "incline") & (paths[SURFACE] == PAVEMENT) & (tag(paths, "incline") != "0%")
    )
    own = paths[
        ((paths[SURFACE] == STEPS) | ramp) & (paths[LEVEL] == 0) & ~has_tag(paths, "indoor")
    ]
    own = own[(own.length < _LONGEST_FLIGHT) & ~own.is_closed]
    chords = shapely.shortest_line(
        *(shapely.get_point(own.geometry.values, end) for end in (0, -1))
    )
    reach = np.minimum(5 + 3 * shapely.length(chords), _WIDEST_BANK)
    return pieces(own, strips(chords, reach, "flat"), GREEN, weight=PLANTED, kind="slope")


def of_surface(paths: gpd.GeoDataFrame, surface: str) -> pd.DataFrame:
    own = paths[(paths[SURFACE] == surface) & (paths[LEVEL] >= 0)]
    cap = "flat" if surface == STEPS else "round"
    return pieces(own, strips(own.geometry, own["half"].to_numpy(), cap), surface)


def underpasses(paths: gpd.GeoDataFrame) -> pd.DataFrame:
    own = paths[paths[LEVEL] < 0]
    return pieces(own, strips(own.geometry, own["half"].to_numpy()), PASSAGE)


def decks(bridges: gpd.GeoDataFrame, ways: gpd.GeoDataFrame, viaducts: np.ndarray) -> pd.DataFrame:
    """The outlines of the bridges that carry a public way, less the part that carries trains."""
    raised = ways[ways[LEVEL] > 0]
    bridge, way = raised.sindex.query(bridges.geometry, "intersects")
    carried = shapely.intersection(
        np.asarray(bridges.geometry)[bridge], np.asarray(raised.geometry)[way]
    )
    bridges = bridges.iloc[np.unique(bridge[shapely.length(carried) > _NARROWEST])]
    shapes = np.asarray(bridges.geometry)
    return pieces(bridges, less(shapes, nearby(shapes, viaducts)), PAVEMENT, level=1)


def passages(ways: gpd.GeoDataFrame, buildings: np.ndarray) -> pd.DataFrame:
    """Where a public way runs through a building at street level, whether so tagged or not."""
    covered_way = (tag(ways, "tunnel") == "yes") & ~(number_tag(ways, "layer") < 0)
    ways = ways[(ways[LEVEL] == 0) | covered_way & (tag(ways, "level") == "")]
    lines, half = np.asarray(ways.geometry), ways["half"].to_numpy()
    built = nearby(strips(lines, half + _COLUMNS + 2), buildings)
    inside = shapely.intersection(lines, built)
    through = shapely.length(inside) > 0.5
    ways, built = ways[through], built[through]
    shapes = strips(inside[through], half[through])
    arcade = tag(ways, "covered").isin(("arcade", "colonnade")) | (
        tag(ways, "footway") == "sidewalk"
    )
    for row in np.flatnonzero(arcade):
        shapes[row] = _open_to_the_street(shapes[row], built[row])
    shapes = shapely.intersection(shapes, shapely.buffer(built, 0.05, join_style="mitre"))
    return pieces(ways, shapes, PASSAGE, level=0)


def _open_to_the_street(arcade: shapely.Geometry, built: shapely.Geometry) -> shapely.Geometry:
    rest = built.difference(arcade)
    solid = rest.buffer(-_COLUMNS / 2, join_style="mitre").buffer(
        _COLUMNS / 2 + 0.01, join_style="mitre"
    )
    thin = shapely.get_parts(rest.difference(solid).intersection(arcade.buffer(_COLUMNS)))
    return shapely.union_all([arcade, *thin[shapely.dwithin(thin, arcade, 0.01)]]).buffer(0.01)
