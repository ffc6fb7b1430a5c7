"""A terrain model's heights, in metres."""

from __future__ import annotations

import math
import os
import re

import numpy as np
from pyproj import CRS
from rasterio.io import DatasetReader

from ..errors import InputError
from ..feedback import Feedback, Unheard
from ..messages import Caution, Note, Phrase, some_of
from .rasters import MOST_CELLS, Grid, opened, raster_label, warped

_LOWEST, _HIGHEST = -500.0, 9000.0
_UNITS = {
    r"m|met(er|re)s?": 1.0,
    r"(us)?(survey)?(ft|foot|feet)(us)?|international(foot|feet)": 0.3048,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
}


def read_heights(path: str | os.PathLike, grid: Grid, feedback: Feedback) -> np.ndarray:
    """The first band, interpolated onto a grid; NaN where it has no value."""
    label = raster_label(path, "elevation")
    with opened(path, label) as file:
        values, transform = _around(file, grid)
        if not values.size:
            return np.full(grid.shape, np.nan)
        heights = (values * file.scales[0] + file.offsets[0]) * _unit(file, label, feedback)
        voids = (heights < _LOWEST) | (heights > _HIGHEST)
        if voids.any():
            feedback.warn(
                Caution(
                    "{layer} has {count:,} cells with heights that no land has ({values}). They "
                    "are read as gaps. Set that value as the raster's NoData.",
                    layer=label,
                    count=voids.sum(),
                    values=some_of((f"{value:g}" for value in np.unique(values[voids])), 3),
                )
            )
        place = {"src_transform": transform, "src_crs": file.crs, "src_nodata": np.nan}
        return warped(np.where(voids, np.nan, heights), grid, "bilinear", **place)


def in_whole_metres(path: str | os.PathLike) -> bool:
    """Such a terrain is a flight of terraces, and their edges would count as steep climbs."""
    label = raster_label(path, "elevation")
    with opened(path, label) as file:
        return "int" in file.dtypes[0] and file.scales[0] * _unit(file, label, Unheard()) >= 1


def _around(file: DatasetReader, grid: Grid) -> tuple[np.ndarray, object]:
    """The file's cells under a grid, thinned out if they are too many, and where they lie."""
    from rasterio import Affine, warp, windows

    west, south, east, north = warp.transform_bounds(grid.crs.to_wkt(), file.crs, *grid.bounds)
    corners = [~file.transform * (x, y) for x in (west, east) for y in (south, north)]
    if not np.isfinite(corners).all():
        return np.zeros((0, 0)), None
    size = [file.width, file.height]
    first = np.clip(np.floor(np.min(corners, axis=0)) - 3, 0, size).astype(int)
    span = np.clip(np.ceil(np.max(corners, axis=0)) + 3, 0, size).astype(int) - first
    if not span.all():
        return np.zeros((0, 0)), None
    kept = np.maximum(span // math.ceil(math.sqrt(span.prod() / MOST_CELLS)), 1)
    window = windows.Window(*first, *span)
    values = file.read(1, window=window, out_shape=tuple(kept[::-1]), masked=True)
    transform = file.window_transform(window) * Affine.scale(*span / kept)
    return values.astype(float).filled(np.nan), transform


def _unit(file: DatasetReader, label: Phrase, feedback: Feedback) -> float:
    """From the band's unit, or else from a vertical CRS."""
    axes = CRS.from_wkt(file.crs.to_wkt()).axis_info
    name = file.units[0] or (axes[2].unit_name if len(axes) > 2 else "")
    if not name:
        if "foot" in axes[0].unit_name.lower():
            feedback.warn(
                Caution(
                    "{layer} has a CRS in feet, and does not say what unit its heights are in. "
                    "They are read as metres. If they are feet, multiply them by 0.3048.",
                    layer=label,
                )
            )
        return 1.0
    word = re.sub(r"[^a-z]", "", name.lower())
    size = next((size for words, size in _UNITS.items() if re.fullmatch(words, word)), None)
    if size is None:
        raise InputError(
            "{layer} is in '{unit}', which is not a unit of height that Crowdflow knows. Choose a "
            "terrain model in metres or feet, or correct its band's unit.",
            layer=label,
            unit=name,
        )
    if size != 1:
        feedback.info(Note("{layer} is in {unit}, and is read so.", layer=label, unit=name))
    return size
