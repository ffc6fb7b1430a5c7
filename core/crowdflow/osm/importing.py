"""An OpenStreetMap file as the layers that the other algorithms take."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..computing.polygons import polygons_of
from ..errors import InputError, check_number
from ..feedback import Feedback, Stage
from ..inputs.crs import measuring_crs
from ..inputs.layers import mended
from ..messages import Note, Phrase
from . import tags
from .centre_lines import to_centre_lines, with_connections
from .connectors.fitting import find_connectors
from .entrances import find_entrances
from .gates import cut_at_gates
from .ground.barriers import parting_lines
from .ground.levels import levels_of, with_levels
from .ground.surveying import survey_ground
from .ground.tiles import Features
from .paths import find_walking_network
from .squares import cross_squares
from .tags import limits_of, number_tag, tag
from .tidying import tidied

_KEPT = ["name", "highway", "maxspeed", "lanes", "layer"]
_SAME_STOP = 30.0


@dataclass(frozen=True)
class OsmLayers:
    """The result of :func:`import_osm`. © OpenStreetMap contributors, under the ODbL.

    ``paths``, ``ground``, ``entrances`` and ``connectors`` take longer to make than the other
    layers, so they are made when you first use them.
    """

    streets: gpd.GeoDataFrame
    buildings: gpd.GeoDataFrame
    markets: gpd.GeoDataFrame
    stops: gpd.GeoDataFrame
    schools: gpd.GeoDataFrame
    _features: Features = field(repr=False)
    _feedback: Feedback = field(repr=False)

    @cached_property
    def paths(self) -> gpd.GeoDataFrame:
        buildings = np.asarray(self.buildings.geometry)
        return find_walking_network(self._features, buildings, self._feedback)

    @cached_property
    def ground(self) -> gpd.GeoDataFrame:
        return survey_ground(self._features, np.asarray(self.buildings.geometry), self._feedback)

    @cached_property
    def entrances(self) -> gpd.GeoDataFrame:
        buildings = np.asarray(self.buildings.geometry)
        return find_entrances(
            self._features, self.markets, self.stops, self.ground, buildings, self._feedback
        )

    @cached_property
    def connectors(self) -> gpd.GeoDataFrame:
        buildings = np.asarray(self.buildings.geometry)
        return find_connectors(self._features, self.ground, buildings, self._feedback)

    def within(self, window: shapely.Geometry) -> OsmLayers:
        """The same layers for one place, with only the features that meet it."""

        def near(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
            return frame.iloc[np.sort(frame.sindex.query(window, "intersects"))]

        layers = (self.streets, self.buildings, self.markets, self.stops, self.schools)
        streets, buildings, markets, stops, schools = map(near, layers)
        features = self._features.within(window)
        return OsmLayers(streets, buildings, markets, stops, schools, features, self._feedback)


def import_osm(
    path: str | os.PathLike,
    *,
    centre_lines: bool = True,
    pavement_distance: float = 15.0,
    feedback: Feedback | None = None,
) -> OsmLayers:
    """Read streets, paths, buildings, places, ground, entrances and connectors from OpenStreetMap.

    All layers are in the local UTM zone.

    References
    ----------
    The data are © OpenStreetMap contributors, under the ODbL. The rules for reading them are
    Crowdflow's own. See :doc:`ground` in the manual.
    """
    feedback = Stage(feedback)
    check_number("The pavement distance", pavement_distance, 1, 50)
    path = Path(path)
    with tidied(path, feedback) as file:
        all_lines, points, areas = (
            tags.read_features(file, layer, feedback)
            for layer in ("lines", "points", "multipolygons")
        )
    lines = all_lines[tags.is_walkable(all_lines)]
    if lines.empty:
        raise InputError(
            "'{name}' holds no walkable streets. Download an area that has some.", name=path.name
        )
    crs = measuring_crs(lines.geometry, Phrase("'{file}'", file=path.name))
    points, areas = points.to_crs(crs), areas.to_crs(crs)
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
    all_lines, built = all_lines.to_crs(crs), np.asarray(buildings.geometry)
    features = with_levels(Features(points=points, lines=all_lines, areas=areas))
    ways = _ways(cut_at_gates(with_connections(all_lines), points, feedback))
    ways = cross_squares(ways, features, built, feedback)
    if centre_lines:
        ways = to_centre_lines(ways, built, parting_lines(features), pavement_distance, feedback)
    markets, stops, schools = (
        _places(points, areas, kind)
        for kind in (tags.market_kind, tags.stop_kind, tags.school_kind)
    )
    stops = _with_platforms(stops, pd.concat([points, all_lines, areas]))
    streets = _whole_streets(ways)
    feedback.info(
        Note(
            "Read {count:,} streets, {buildings:,} buildings, {markets:,} markets, {stops:,} "
            "stops, {schools:,} schools. Credit: © OpenStreetMap contributors (ODbL).",
            count=len(streets),
            buildings=len(buildings),
            markets=len(markets),
            stops=len(stops),
            schools=len(schools),
        )
    )
    return OsmLayers(streets, buildings, markets, stops, schools, features, Stage(feedback, 0.5, 1))


def _table(features: gpd.GeoDataFrame, **columns: object) -> gpd.GeoDataFrame:
    table = features[["osm_id", "name", "geometry"]].assign(**columns)
    return table[["osm_id", "name", *columns, "geometry"]].reset_index(drop=True)


def _ways(lines: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    backwards = tag(lines, "oneway").isin(("-1", "reverse"))
    lines = lines.set_geometry(lines.geometry.mask(backwards, lines.reverse()))
    layer = np.nan_to_num(number_tag(lines, "layer")).round().clip(-30, 30)
    kinds = ("sidewalk", "crossing", "traffic_island")
    return _table(
        lines,
        highway=tag(lines, "highway"),
        maxspeed=limits_of(lines).round(),
        lanes=number_tag(lines, "lanes"),
        level=np.where(layer != 0, layer, levels_of(lines)).astype(int),
        oneway=tag(lines, "oneway").isin(("yes", "true", "1")) | backwards,
        beside=tag(lines, "footway").isin(kinds) | tag(lines, "cycleway").isin(kinds),
    )


def _whole_streets(ways: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Join the ways that differ in nothing that is kept, so that no street is cut needlessly."""
    ways = ways.rename(columns={"level": "layer"})[[*_KEPT, "geometry"]]
    streets = ways.dissolve(_KEPT, as_index=False, dropna=False, method="unary")
    streets.geometry = shapely.line_merge(streets.geometry.values)
    return streets.explode(ignore_index=True).astype({"layer": int})


def _with_platforms(stops: gpd.GeoDataFrame, features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Add the stops that are mapped only as a platform, unless another stands for them."""
    features = features[
        features["other_tags"].fillna("").str.contains("public_transport")
        | (features["highway"] == "platform")
    ]
    features = features.reset_index(drop=True)
    found = _table(features, kind=tags.platform_kind(features)).query("kind != ''")
    known = stops.sindex.query(found.geometry, "dwithin", distance=_SAME_STOP)[0]
    found = found.drop(index=found.index[np.unique(known)])
    one, other = found.sindex.query(found.geometry, "dwithin", distance=3.0)
    found = found.drop(index=found.index[np.unique(one[one > other])])
    return pd.concat([stops, found.set_geometry(found.representative_point())], ignore_index=True)


def _places(
    points: gpd.GeoDataFrame, areas: gpd.GeoDataFrame, kind_of: Callable[[pd.DataFrame], pd.Series]
) -> gpd.GeoDataFrame:
    """Places mapped as points or as areas. An area round a point of the same name is that point."""
    dots, shapes = (_table(f, kind=kind_of(f)).query("kind != ''") for f in (points, areas))
    shape, dot = dots.sindex.query(shapes.geometry, "contains")
    twice = shape[shapes["name"].to_numpy()[shape] == dots["name"].to_numpy()[dot]]
    shapes = shapes.drop(index=shapes.index[np.unique(twice)])
    return pd.concat([dots, shapes.set_geometry(shapes.representative_point())], ignore_index=True)
