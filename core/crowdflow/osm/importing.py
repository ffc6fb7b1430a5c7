"""An OpenStreetMap file as the layers that the other algorithms take."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..crs import measuring_crs
from ..errors import InputError, check_number
from ..feedback import Feedback, Stage
from ..layers import mended, polygons_of
from ..network.drawing.levels import find_levels
from ..network.speed_limits import speed_limits
from . import tags
from .centre_lines import to_centre_lines
from .squares import cross_squares
from .tags import number_tag, tag

_KEPT = ["name", "highway", "maxspeed", "lanes", "layer"]


@dataclass(frozen=True)
class OsmLayers:
    """All in the local UTM zone. © OpenStreetMap contributors, under the ODbL."""

    streets: gpd.GeoDataFrame
    buildings: gpd.GeoDataFrame
    markets: gpd.GeoDataFrame
    stops: gpd.GeoDataFrame
    schools: gpd.GeoDataFrame


def import_osm(
    path: str | os.PathLike,
    *,
    centre_lines: bool = True,
    pavement_distance: float = 15.0,
    feedback: Feedback | None = None,
) -> OsmLayers:
    """Read walkable streets, buildings, markets, stops and schools from an .osm or .pbf file.

    With ``centre_lines``, paths within ``pavement_distance`` of a road are merged into it.
    """
    feedback = Stage(feedback)
    check_number("The pavement distance", pavement_distance, 1, 50)
    path = Path(path)
    lines = tags.read_features(path, "lines", feedback)
    lines = lines[tags.is_walkable(lines)]
    if lines.empty:
        raise InputError(
            f"'{path.name}' holds no walkable streets. Download an area that has some."
        )
    crs = measuring_crs(lines.geometry, f"'{path.name}'")
    feedback.progress(0.2)
    points, areas = (
        tags.read_features(path, layer, feedback).to_crs(crs)
        for layer in ("points", "multipolygons")
    )
    invalid = ~areas.is_valid
    areas.loc[invalid, "geometry"] = [
        polygons_of(np.array([mended(a)])) for a in areas.geometry[invalid]
    ]
    areas = areas[~areas.is_empty]
    feedback.progress(0.5)

    built = areas[tags.is_building(areas)]
    buildings = _table(
        built, building=tag(built, "building"), levels=number_tag(built, "building:levels")
    )
    ways = _ways(lines.to_crs(crs), feedback)
    squares = tag(areas, "highway").isin(("pedestrian", "footway")) & tags.is_walkable(areas)
    squares &= np.nan_to_num(number_tag(areas, "layer")) == 0
    ways = cross_squares(ways, np.asarray(areas.geometry[squares]), feedback)
    if centre_lines:
        ways = to_centre_lines(ways, np.asarray(buildings.geometry), pavement_distance, feedback)
    places = [
        _places(points, areas, kind)
        for kind in (tags.market_kind, tags.stop_kind, tags.school_kind)
    ]
    layers = OsmLayers(_whole_streets(ways), buildings, *places)
    found = ", ".join(f"{len(layer):,} {name}" for name, layer in vars(layers).items())
    feedback.info(f"Read {found}. Credit: © OpenStreetMap contributors (ODbL).")
    return layers


def _table(features: gpd.GeoDataFrame, **columns: object) -> gpd.GeoDataFrame:
    table = features[["osm_id", "name", "geometry"]].assign(**columns)
    return table[["osm_id", "name", *columns, "geometry"]].reset_index(drop=True)


def _ways(lines: gpd.GeoDataFrame, feedback: Feedback) -> gpd.GeoDataFrame:
    heights = pd.DataFrame({key: tag(lines, key) for key in ("bridge", "tunnel", "layer")})
    kinds = ("sidewalk", "crossing", "traffic_island")
    return _table(
        lines,
        highway=tag(lines, "highway"),
        maxspeed=speed_limits(tag(lines, "maxspeed")).round(),
        lanes=number_tag(lines, "lanes"),
        level=find_levels(heights, "The file", feedback),
        oneway=tag(lines, "oneway") == "yes",
        beside=tag(lines, "footway").isin(kinds) | tag(lines, "cycleway").isin(kinds),
    )


def _whole_streets(ways: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Join the ways that differ in nothing that is kept, so that no street is cut needlessly."""
    ways = ways.rename(columns={"level": "layer"})[[*_KEPT, "geometry"]]
    streets = ways.dissolve(_KEPT, as_index=False, dropna=False, method="unary")
    streets.geometry = shapely.line_merge(streets.geometry.values)
    return streets.explode(ignore_index=True).astype({"layer": int})


def _places(
    points: gpd.GeoDataFrame, areas: gpd.GeoDataFrame, kind_of: Callable[[pd.DataFrame], pd.Series]
) -> gpd.GeoDataFrame:
    """Places mapped as points or as areas. An area round a point of the same name is that point."""
    dots, shapes = (_table(f, kind=kind_of(f)).query("kind != ''") for f in (points, areas))
    shape, dot = dots.sindex.query(shapes.geometry, "contains")
    twice = shape[shapes["name"].to_numpy()[shape] == dots["name"].to_numpy()[dot]]
    shapes = shapes.drop(index=shapes.index[np.unique(twice)])
    return pd.concat([dots, shapes.set_geometry(shapes.representative_point())], ignore_index=True)
