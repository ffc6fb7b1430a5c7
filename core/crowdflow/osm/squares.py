"""Squares, platforms and halls, which OpenStreetMap draws as areas, less what stands in them."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..computing.polygons import less, polygons_of
from ..feedback import Feedback
from ..messages import Note
from ..network.paths.squares import FOR_STREETS, NEAR, with_links_across
from ..network.paths.ways import Ways
from ..site.surfaces import LEVEL
from .centre_lines import lines_of_rows
from .ground.barriers import barriers
from .ground.pieces import nearby, strips
from .ground.tiles import Features
from .ground.water import pools
from .tags import RAILWAYS, is_open, tag

_INDOORS = 0.1  # with less than this share outside buildings, a square lies within one
_IN_THE_WALL = 0.3
_HALF_TRACK = 1.4


def find_squares(areas: gpd.GeoDataFrame, *, indoors: bool) -> gpd.GeoDataFrame:
    walked = tag(areas, "highway").isin(("pedestrian", "footway"))
    if indoors:
        walked |= tag(areas, "highway").isin(("platform", "corridor", "path", "living_street"))
        walked |= tag(areas, "indoor").isin(("area", "corridor"))
        for key in ("railway", "public_transport"):
            walked |= tag(areas, key) == "platform"
    return areas[walked & is_open(areas)]


def open_ground(
    squares: gpd.GeoDataFrame,
    level: int,
    features: Features,
    ways: gpd.GeoDataFrame,
    buildings: np.ndarray,
) -> shapely.Geometry:
    """The squares of a level, a little enlarged so that they meet their ways. ``features`` and
    ``ways`` have their levels, and ``ways`` open the fences that they pass.
    """
    mapped = shapely.get_parts(np.asarray(squares.geometry[squares[LEVEL] == level]))
    outlines = shapely.polygons(shapely.get_exterior_ring(mapped))
    holes = shapely.buffer(less(outlines, mapped), -0.05, quad_segs=1)
    shapes = less(shapely.buffer(outlines, NEAR, quad_segs=1), holes)
    if level != 0:
        return polygons_of(shapes)
    built = shapely.buffer(nearby(shapes, buildings), -_IN_THE_WALL, join_style="mitre")
    unbuilt = less(shapes, built)
    outdoors = shapely.area(less(mapped, built)) > _INDOORS * shapely.area(mapped)
    shapes = shapely.get_parts(polygons_of(np.where(outdoors, unbuilt, shapes)))

    def near(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        return frame.iloc[np.unique(frame.sindex.query(shapes, "dwithin", distance=3.0)[1])]

    points, lines, areas = map(near, features)
    fences = barriers(lines, areas, points, near(ways))["geometry"].to_numpy()
    # A fence that ends at the edge of a square must not be passed outside it.
    beyond = strips(fences, NEAR + 0.1)
    beyond = less(beyond, nearby(beyond, mapped))
    rails = lines[tag(lines, "railway").isin(RAILWAYS) & (lines[LEVEL] == 0)]
    works = areas.geometry[(tag(areas, "landuse") == "construction") & (areas[LEVEL] == 0)]
    closed = [works, fences, beyond, pools(areas)["geometry"], strips(rails.geometry, _HALF_TRACK)]
    return polygons_of(less(shapes, nearby(shapes, np.concatenate(closed))))


def cross_squares(
    lines: gpd.GeoDataFrame, features: Features, buildings: np.ndarray, feedback: Feedback
) -> gpd.GeoDataFrame:
    """For the streets: join the lines that reach one square, where the way round is much longer."""
    squares = find_squares(features.areas, indoors=False)
    if not (squares[LEVEL] == 0).any():
        return lines
    ground = open_ground(squares, 0, features, lines.assign(half=1.5), buildings)
    ways = Ways.of_lines(np.asarray(lines.geometry), pd.DataFrame({"level": lines[LEVEL]}))
    vertices = shapely.get_coordinates(squares.geometry.values)
    ways = with_links_across(ways, ground, 0, FOR_STREETS, vertices)
    rows, shapes = lines_of_rows(ways)
    new = rows >= len(lines)
    if not new.any():
        return lines
    feedback.info(Note("{count:,} lines were added across pedestrian areas.", count=new.sum()))
    plain = {"highway": "footway", "level": 0, "oneway": False, "beside": False}
    added = gpd.GeoDataFrame(pd.DataFrame(plain, rows[new]), geometry=shapes[new], crs=lines.crs)
    kept = lines.iloc[rows[~new]].set_geometry(shapes[~new], crs=lines.crs)
    return pd.concat([kept, added], ignore_index=True)
