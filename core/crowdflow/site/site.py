"""The site: the one authority on where a person can be, and at what cost."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import shapely

from ..errors import InputError
from ..feedback import Feedback
from ..fields import WIDTH
from ..layers import LINES, POLYGONS, Layer, checked_layer, optional_layer, polygons_of
from .corners import find_corners
from .features import widths_of
from .terrain import Terrain
from .walkable import CLEARANCE, Walkable, walkable_space
from .walls import Walls, build_walls

STREET_LEVEL = 0

_CROSSING_WIDTH = 4.0
_WIDEST = 20_000.0


@dataclass(frozen=True)
class SiteLayers:
    """What the user has drawn."""

    area: gpd.GeoDataFrame
    obstacles: gpd.GeoDataFrame | None = None
    carriageways: gpd.GeoDataFrame | None = None
    crossings: gpd.GeoDataFrame | None = None
    elevation: str | os.PathLike | None = None
    stairs: gpd.GeoDataFrame | None = None
    slow_zones: gpd.GeoDataFrame | None = None


@dataclass(frozen=True)
class Level:
    """One storey. Its walls and corners are relative to ``origin``, so that they are small."""

    space: Walkable
    terrain: Terrain

    @cached_property
    def origin(self) -> np.ndarray:
        west, south, east, north = self.space.shape.bounds
        if max(east - west, north - south) > _WIDEST:
            raise InputError(
                f"The area is {max(east - west, north - south):,.0f} m across, and the limit is "
                f"{_WIDEST:,.0f} m. Draw a smaller area, or check its CRS."
            )
        return np.round([west, south]) - 2

    @cached_property
    def walls(self) -> Walls:
        return build_walls(self.space.core, self.origin, self.space.clearance)

    @cached_property
    def corners(self) -> np.ndarray:
        return find_corners(self.walls)


@dataclass(frozen=True)
class Site:
    """``levels`` are by their numbers. Nothing joins them yet, so people walk on one."""

    area: Layer
    levels: Mapping[int, Level]

    @property
    def walked(self) -> Level:
        return self.levels[STREET_LEVEL]

    @property
    def space(self) -> Walkable:
        return self.walked.space


def read_site(layers: SiteLayers, feedback: Feedback, *, clearance: float = CLEARANCE) -> Site:
    """The area less its obstacles, and less its carriageways except at their crossings."""
    outline = checked_layer(layers.area, "study area", [POLYGONS], feedback)
    crs = outline.crs
    blocks = optional_layer(layers.obstacles, "obstacles", [POLYGONS, LINES], feedback, crs)
    closed = _closed_roads(layers, outline, feedback)
    if (
        blocks is not None
        and not shapely.intersects(blocks.shapes, polygons_of(outline.shapes)).any()
    ):
        feedback.warn(f"{blocks.label} has nothing in the area. If it should, check its CRS.")
    space = walkable_space(outline, blocks, closed, clearance)
    terrain = Terrain(space, crs, layers.elevation, layers.stairs, layers.slow_zones, feedback)
    return Site(outline, {STREET_LEVEL: Level(space, terrain)})


def _closed_roads(layers: SiteLayers, area: Layer, feedback: Feedback) -> shapely.Geometry | None:
    roads = optional_layer(layers.carriageways, "carriageways", [POLYGONS], feedback, area.crs)
    zebras = optional_layer(layers.crossings, "crossings", [POLYGONS, LINES], feedback, area.crs)
    if zebras is not None and roads is None:
        raise InputError(f"{zebras.label} has nothing to cross. Give the carriageways too.")
    closed = None if roads is None else polygons_of(roads.shapes)
    if closed is None or zebras is None:
        return closed
    shapes, drawn_as_line = zebras.shapes.copy(), shapely.get_dimensions(zebras.shapes) == LINES
    width = np.nan_to_num(widths_of(zebras), nan=_CROSSING_WIDTH)
    if drawn_as_line.any():
        feedback.info(
            f"{zebras.label}: lines are as wide as their '{WIDTH}', or {_CROSSING_WIDTH:g} m."
        )
    shapes[drawn_as_line] = shapely.buffer(
        shapes[drawn_as_line], width[drawn_as_line] / 2, cap_style="square"
    )
    return closed.difference(polygons_of(shapes))
