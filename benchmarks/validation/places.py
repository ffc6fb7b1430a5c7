"""Real squares from OpenStreetMap files, held against the files' water, rails, fences and roads.

The checks read the tags afresh, and do not use the ground that the product made of them.
"""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from drawing import SHARED

import crowdflow
from crowdflow.osm.tags import has_tag, number_tag, read_features, tag

PLACES = {
    "Rome, Piazza Vittorio": "rome",
    "Lund, the station": "lund",
    "London, Moorgate": "moorgate",
    "Darmstadt, Luisenplatz": "darmstadt_square",
}
_THROUGH = "^(?:trunk|primary|secondary|tertiary)"
_ON_FOOT = ("footway", "path", "pedestrian", "steps", "cycleway", "service", "living_street")
_FENCES = ("fence", "wall", "hedge", "retaining_wall", "guard_rail", "city_wall")


class Findings(NamedTuple):
    """Shares of the metres walked in the area, but for ``through_fences``, which counts people."""

    on_water_or_rails: float
    through_fences: int
    on_through_roads: float
    arrived: float
    hottest_at_the_edge: int


def place(name: str) -> tuple[Path, gpd.GeoDataFrame]:
    areas = gpd.read_file(SHARED / "osm" / "areas.geojson")
    return SHARED / "osm" / f"{name}.osm.pbf", areas[areas["name"] == name]


def available() -> dict[str, tuple[Path, gpd.GeoDataFrame]]:
    """The shared places, and any others from the file of areas that CROWDFLOW_PLACES names.

    Each of its areas has a ``title``, and the ``path`` of its OpenStreetMap file.
    """
    found = {title: place(name) for title, name in PLACES.items()}
    if os.environ.get("CROWDFLOW_PLACES"):
        areas = gpd.read_file(os.environ["CROWDFLOW_PLACES"])
        found |= {title: (Path(own["path"].iloc[0]), own) for title, own in areas.groupby("title")}
    return found


def _near(features: gpd.GeoDataFrame, outline: shapely.Geometry) -> gpd.GeoDataFrame:
    features = features.set_geometry(features.make_valid())
    return features[features.dwithin(outline, 50)]


def _around(features: gpd.GeoDataFrame, metres: object) -> shapely.Geometry:
    return shapely.union_all([shapely.Polygon(), *features.buffer(metres)])


def examine(
    path: Path, area: gpd.GeoDataFrame, result: crowdflow.results.assessment.Assessment
) -> Findings:
    crs = result.density.grid.crs
    outline = area.to_crs(crs).union_all()
    points, lines, areas = (
        _near(read_features(path, layer, crowdflow.Feedback()).to_crs(crs), outline)
        for layer in ("points", "lines", "multipolygons")
    )
    below = tag(lines, "tunnel").isin(("yes", "culvert"))
    subways = _around(lines[below & tag(lines, "highway").isin(_ON_FOOT) & (lines.length < 60)], 3)
    lines = lines[~below]
    raised = has_tag(lines, "bridge") | (number_tag(lines, "layer") > 0)
    highway, marked = tag(lines, "highway"), tag(points, "highway") == "crossing"
    bridges = _around(lines[raised & (highway != "")], 10).union(
        _around(areas[tag(areas, "man_made") == "pier"], 0)
    )
    crossings = _around(lines[tag(lines, "footway") == "crossing"], 4).union(
        _around(points[marked | tag(points, "railway").str.contains("crossing")], 7)
    )
    rails = _around(
        lines[tag(lines, "railway").isin(("rail", "light_rail", "subway")) & ~raised], 1.2
    )
    water = _around(areas[tag(areas, "natural") == "water"], -0.3)
    roads = lines[highway.str.contains(_THROUGH) & ~raised]
    lanes = np.where(tag(roads, "oneway") == "yes", 1, 2)
    lanes = np.where(number_tag(roads, "lanes") > 0, number_tag(roads, "lanes"), lanes)
    ways = lines[highway.isin(_ON_FOOT) | highway.str.contains("residential|unclassified")]
    fences = (
        lines[tag(lines, "barrier").isin(_FENCES) & ~raised]
        .union_all()
        .union(areas[tag(areas, "barrier").isin(_FENCES)].boundary.union_all())
    )
    openings = _around(points[tag(points, "barrier") != ""], 2).union(
        fences.intersection(ways.union_all()).buffer(4)
    )

    walks = np.asarray(result.trajectories.to_crs(crs).geometry)
    xy, walk = shapely.get_coordinates(walks, return_index=True)
    metres = np.hypot(*np.diff(xy, axis=0).T) * (np.diff(walk) == 0)
    metres *= shapely.contains_xy(outline, *xy[1:].T)

    def share(zone: shapely.Geometry) -> float:
        zone = zone.difference(bridges).difference(crossings)
        return metres[shapely.contains_xy(zone, *xy[1:].T)].sum() / metres.sum()

    solid = fences.difference(openings).difference(bridges)
    shapely.prepare(solid)
    grid, values = result.density.grid, np.nan_to_num(result.density.values)
    row, column = np.unravel_index(np.argsort(-values, axis=None)[:100], grid.shape)
    hottest = shapely.points(
        grid.west + (column + 0.5) * grid.cell, grid.north - (row + 0.5) * grid.cell
    )
    return Findings(
        on_water_or_rails=share(rails.union(water)),
        through_fences=int(shapely.intersects(solid, walks).sum()),
        on_through_roads=share(_around(roads, lanes * 1.6).difference(subways)),
        arrived=result.people["t_end"].notna().mean(),
        hottest_at_the_edge=int(shapely.dwithin(outline.boundary, hottest, 2).sum()),
    )


def crowds_as_the_edge_moves(path: Path, area: gpd.GeoDataFrame) -> np.ndarray:
    """For edges from 10 m in to 10 m out: the people of a run, and those who enter the area."""
    area, found = area.to_crs(area.estimate_utm_crs()), []
    for metres in (-10, -5, 0, 5, 10):
        moved = area.set_geometry(area.buffer(metres, join_style="mitre"))
        means = crowdflow.assess_osm(path, moved, walks=0).summary.set_index("measure")["mean"]
        found.append(means[["people", "people in the area"]].to_numpy())
    return np.array(found)
