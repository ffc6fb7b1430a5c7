"""What slows people down: slopes, stairs and slow zones."""

from __future__ import annotations

import os
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ..errors import InputError
from ..feedback import Feedback
from ..io.rasters import Grid, read_onto
from ..layers import POLYGONS, Layer, optional_layer
from .features import optional_numbers
from .walkable import Walkable

SLOPE_CONSTANT = 1.6336
"""c in the factor 1 - c tan(slope) of Berghauser Pont et al. (2023)."""

SLOPE_BOUNDS = (0.25, 1.15)
"""The factor turns negative above 31°, and grows without limit downhill."""

STAIR_FACTORS = (0.46, 0.52)
"""Horizontal speed up and down a stair, as shares of the free speed: Weidmann's 0.61 and 0.69 m/s.
"""


@dataclass(frozen=True)
class _Zone:
    shape: shapely.Geometry
    upwards: np.ndarray  # zero where the direction makes no difference
    speeds: np.ndarray  # up and down: the most that anyone walks at, or NaN
    factors: np.ndarray  # up and down: used where there is no speed


class Terrain:
    """The pace that the ground allows."""

    def __init__(
        self,
        space: Walkable,
        crs: CRS,
        elevation: str | os.PathLike | None,
        stairs: gpd.GeoDataFrame | None,
        slow_zones: gpd.GeoDataFrame | None,
        feedback: Feedback,
    ) -> None:
        self._slope = None if elevation is None else _slopes(elevation, space, crs, feedback)
        self._zones: list[_Zone] = []
        for frame, role, read in (
            (slow_zones, "slow zones", _slow_zones),
            (stairs, "stairs", _stairs),
        ):
            layer = optional_layer(frame, role, [POLYGONS], feedback, crs)
            if layer is not None:
                self._zones += read(layer)
                outside = layer.present[
                    ~shapely.intersects(layer.shapes[layer.present], space.shape)
                ]
                if len(outside):
                    feedback.warn(
                        f"{layer.label}: off the walkable space: {layer.features(outside)}."
                    )
        shapely.prepare([zone.shape for zone in self._zones])
        self._bounds = shapely.bounds([zone.shape for zone in self._zones]).reshape(-1, 4, 1)

    @property
    def is_even(self) -> bool:
        return self._slope is None and not self._zones

    def pace(self, points: np.ndarray, heading: np.ndarray, free_speed: np.ndarray) -> np.ndarray:
        (x, y), pace = points.T, free_speed.copy()
        if self._slope is not None:
            grid, gradient = self._slope
            rise = (gradient[grid.cell_at(x, y)] * heading).sum(axis=1)
            pace *= np.clip(1 - SLOPE_CONSTANT * rise, *SLOPE_BOUNDS)
        west, south, east, north = self._bounds.transpose(1, 0, 2)
        boxed = (x >= west) & (x <= east) & (y >= south) & (y <= north)
        limit = np.full(len(pace), np.inf)
        for index in np.flatnonzero(boxed.any(axis=1)):
            zone, near = self._zones[index], np.flatnonzero(boxed[index])
            on = near[shapely.contains_xy(zone.shape, x[near], y[near])]
            way, free = (heading[on] @ zone.upwards < 0).astype(int), free_speed[on]
            allowed = np.where(
                np.isnan(zone.speeds[way]), zone.factors[way] * free, zone.speeds[way]
            )
            limit[on] = np.minimum(limit[on], allowed)
            if zone.upwards.any():  # a stair's speed already allows for its slope
                pace[on] = free
        return np.minimum(pace, limit)


def _slopes(
    path: str | os.PathLike, space: Walkable, crs: CRS, feedback: Feedback
) -> tuple[Grid, np.ndarray]:
    west, south, east, north = space.shape.bounds
    grid = Grid.covering(
        space.shape.buffer(3), max(1.0, max(east - west, north - south) / 3000), crs
    )
    height = read_onto(path, grid, "elevation")
    southwards, eastwards = np.gradient(height, grid.cell)
    gradient = np.stack([eastwards, -southwards], axis=-1)
    walked, unknown = grid.covered_by(space.shape), np.isnan(gradient).any(axis=-1)
    if unknown[walked].mean() > 0.5:
        raise InputError(
            f"The elevation raster has no values for {unknown[walked].mean():.0%} of the walkable "
            "space. Choose a raster that covers the area, or check its CRS."
        )
    if unknown[walked].any():
        feedback.warn(
            f"The elevation raster gives no slope for {unknown[walked].mean():.1%} of the walkable "
            "space, which counts as level."
        )
    gradient[unknown] = 0.0
    steep = np.hypot(*gradient[walked].T) > (1 - SLOPE_BOUNDS[0]) / SLOPE_CONSTANT
    if steep.any():
        feedback.warn(
            f"{steep.mean():.1%} of the walkable space is steeper than 25°; people climb it at a "
            "quarter of their speed. Use a terrain model in metres, without buildings and trees."
        )
    return grid, gradient


def _slow_zones(layer: Layer) -> list[_Zone]:
    speed, factor = (
        optional_numbers(layer, "speed", 0.05, 4),
        optional_numbers(layer, "factor", 0.05, 1),
    )
    blank = layer.present[np.isnan(speed)[layer.present] & np.isnan(factor)[layer.present]]
    if len(blank):
        raise InputError(
            f"{layer.label}: {layer.features(blank)} has neither a 'speed' (m/s) nor a 'factor' "
            "(a share of each person's speed). Give one."
        )
    return [
        _Zone(layer.shapes[row], np.zeros(2), np.full(2, speed[row]), np.full(2, factor[row]))
        for row in layer.present
    ]


def _stairs(layer: Layer) -> list[_Zone]:
    bearing = np.radians(optional_numbers(layer, "up", 0, 360))
    blank = layer.present[np.isnan(bearing[layer.present])]
    if len(blank):
        raise InputError(
            f"{layer.label}: {layer.features(blank)} has no 'up'. Give the direction in which "
            "the stair rises, in degrees clockwise from north."
        )
    upwards = np.column_stack([np.sin(bearing), np.cos(bearing)])
    speeds = np.column_stack(
        [optional_numbers(layer, f"speed_{way}", 0.05, 4) for way in ("up", "down")]
    )
    return [
        _Zone(layer.shapes[row], upwards[row], speeds[row], np.array(STAIR_FACTORS))
        for row in layer.present
    ]
