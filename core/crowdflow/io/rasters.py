"""Grids, and rasters on them as GeoTIFF files."""

from __future__ import annotations

import math
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Union

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS
from rasterio.io import DatasetReader
from scipy import ndimage

from ..errors import InputError, check_number
from ..inputs.crs import measuring_crs
from ..messages import LayerLabel, Phrase, as_phrase, some_of
from .files import written_whole

NO_DATA = -9999.0
MOST_CELLS = 25_000_000

Cells = tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Grid:
    """Square cells, north up, with edges on multiples of their size, so that grids line up."""

    west: float
    north: float
    cell: float
    shape: tuple[int, int]
    crs: CRS

    @classmethod
    def covering(cls, outline: shapely.Geometry, cell: float, crs: CRS) -> Grid:
        check_number("The cell size", cell, 0.05)
        west, south, east, north = np.round(np.array(outline.bounds) / cell, 2)
        rows, columns = math.ceil(north) - math.floor(south), math.ceil(east) - math.floor(west)
        if rows * columns > MOST_CELLS:
            least = math.ceil(10.2 * cell * math.sqrt(rows * columns / MOST_CELLS)) / 10
            raise InputError(
                "The rasters would have {cells:,} cells, and the limit is {most_cells:,}. Use "
                "cells of {least:g} m or more, or a smaller area.",
                cells=rows * columns,
                most_cells=MOST_CELLS,
                least=least,
            )
        shape = max(rows, 1), max(columns, 1)
        return cls(math.floor(west) * cell, math.ceil(north) * cell, float(cell), shape, crs)

    @property
    def transform(self) -> tuple[float, ...]:
        return self.cell, 0.0, self.west, 0.0, -self.cell, self.north

    @property
    def bounds(self) -> np.ndarray:
        rows, columns = self.shape
        return np.array(
            [self.west, self.north - rows * self.cell, self.west + columns * self.cell, self.north]
        )

    def lines_up_with(self, other: Grid) -> bool:
        shift = np.array([self.west - other.west, self.north - other.north]) / self.cell
        same_size = math.isclose(self.cell, other.cell) and self.crs == other.crs
        return same_size and np.allclose(shift, shift.round(), 0, 1e-3)

    def cell_at(self, x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return ((self.north - y) // self.cell).astype(int), ((x - self.west) // self.cell).astype(
            int
        )

    def regions(self, marked: np.ndarray) -> list[tuple[shapely.Geometry, Cells]]:
        """Each group of marked cells that touch: its outline, and its rows and columns."""
        labels = ndimage.label(marked, np.ones((3, 3)))[0]
        found = []
        for rows, columns in ndimage.value_indices(labels, ignore_value=0).values():
            x, y = self.west + columns * self.cell, self.north - rows * self.cell
            cells = shapely.box(x, y - self.cell, x + self.cell, y)
            outline = shapely.union_all(cells, grid_size=1e-6).simplify(1e-5)
            found.append((shapely.multipolygons(shapely.get_parts(outline)), (rows, columns)))
        return found

    def covered_by(self, polygon: shapely.Geometry) -> np.ndarray:
        """Whether each cell's centre lies in the polygon."""
        from rasterio import Affine, features

        return features.geometry_mask([polygon], self.shape, Affine(*self.transform), invert=True)


@dataclass(frozen=True)
class Raster:
    """A map of square cells. Save it as a GeoTIFF with :meth:`write`.

    Attributes
    ----------
    values
        Rows from north to south, and columns from west to east. They are NaN where there is no
        data. With ``levels``, there is a first axis for those.
    grid
        Where the cells are: the ``west`` and ``north`` edges, the ``cell`` size in metres, the
        ``shape`` and the ``crs``.
    unit
        The unit of the values, such as ``people/m2``.
    tags
        Metadata of the file, such as ``DURATION_S``, the length of the run in seconds.
    levels
        The floor of each band. It is empty for a site with one level.
    """

    values: np.ndarray
    grid: Grid
    unit: str
    tags: dict[str, float] = field(default_factory=dict)
    levels: tuple[int, ...] = ()

    @classmethod
    def of_levels(cls, rasters: Mapping[int | None, Raster]) -> Raster:
        """The inverse of :meth:`by_level`."""
        if None in rasters:
            return rasters[None]
        values = np.stack([raster.values for raster in rasters.values()])
        levels = tuple(level for level in rasters if level is not None)
        return replace(rasters[levels[0]], values=values, levels=levels)

    def by_level(self) -> dict[int | None, Raster]:
        """A plain raster for each level. The key is None if there are no levels."""
        if not self.levels:
            return {None: self}
        bands = zip(self.levels, self.values)
        return {level: replace(self, values=values, levels=()) for level, values in bands}

    def write(self, path: str | os.PathLike) -> None:
        import rasterio

        rows, columns = self.grid.shape
        with rasterio.MemoryFile() as memory:
            with memory.open(
                driver="GTiff",
                height=rows,
                width=columns,
                count=len(self.levels) or 1,
                dtype="float32",
                crs=self.grid.crs.to_wkt(),
                transform=rasterio.Affine(*self.grid.transform),
                nodata=NO_DATA,
                compress="deflate",
            ) as file:
                for band, (level, own) in enumerate(self.by_level().items(), 1):
                    file.write(np.nan_to_num(own.values, nan=NO_DATA).astype(np.float32), band)
                    file.set_band_unit(band, self.unit)
                    file.set_band_description(
                        band, self.unit if level is None else f"level {level}"
                    )
                file.update_tags(UNIT=self.unit, **self.tags)
                if self.levels:
                    file.update_tags(LEVELS=",".join(map(str, self.levels)))
            with written_whole(path) as draft:
                draft.write_bytes(memory.read())


RasterSource = Union[Raster, str, os.PathLike]


def raster_label(source: RasterSource, role: str) -> LayerLabel:
    if isinstance(source, Raster):
        return LayerLabel("The {role} raster", role=as_phrase(role))
    return LayerLabel("The {role} raster '{name}'", role=as_phrase(role), name=Path(source).name)


@contextmanager
def opened(path: str | os.PathLike, label: Phrase) -> Iterator[DatasetReader]:
    """A raster file that has a CRS, as a rasterio dataset."""
    import rasterio

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            file = rasterio.open(path)
        with file:
            if not file.crs:
                raise InputError("{layer} has no CRS. Assign its CRS.", layer=label)
            yield file
    except rasterio.errors.RasterioError as error:
        raise InputError(
            "{layer} cannot be read ({error}). Save it as a GeoTIFF.", layer=label, error=error
        ) from None


def resampled(raster: Raster, grid: Grid) -> np.ndarray:
    """The mean of a raster in each cell of another grid."""
    from rasterio import Affine

    if raster.levels:
        return np.stack([resampled(own, grid) for own in raster.by_level().values()])
    own = raster.grid
    place = {"src_transform": Affine(*own.transform), "src_crs": own.crs.to_wkt()}
    return warped(raster.values, grid, "average", src_nodata=np.nan, **place)


def warped(source: np.ndarray, grid: Grid, method: str, **place: Any) -> np.ndarray:
    from rasterio import Affine, warp

    values = np.full(grid.shape, np.nan)
    warp.reproject(
        source,
        values,
        dst_transform=Affine(*grid.transform),
        dst_crs=grid.crs.to_wkt(),
        dst_nodata=np.nan,
        resampling=warp.Resampling[method],
        **place,
    )
    return values


def load_raster(source: RasterSource, role: str, unit: str | None = None) -> Raster:
    """A raster on its own grid, with its unit and its tags. One in another ``unit`` is refused."""
    label = raster_label(source, role)
    raster = source if isinstance(source, Raster) else _read(source, label)
    if unit and raster.unit and raster.unit != unit:
        raise InputError(
            "{layer} is in {unit}. Choose one in {wanted}.",
            layer=label,
            unit=raster.unit,
            wanted=unit,
        )
    if np.isnan(raster.values).all():
        raise InputError("{layer} has no values. Choose another.", layer=label)
    return raster


def require_same_levels(one: Raster, other: Raster, label: Phrase) -> None:
    """``label`` names the ``other``."""
    if one.levels != other.levels:
        own, theirs = (some_of(r.levels, 12) or "none" for r in (other, one))
        raise InputError(
            "{layer} has different levels ({size}) from the other raster ({theirs}). Choose "
            "rasters of the same building.",
            layer=label,
            size=own,
            theirs=theirs,
        )


def _read(path: str | os.PathLike, label: Phrase) -> Raster:
    with opened(path, label) as file:
        cell, skew, west, tilt, height, north = file.transform[:6]
        crs = CRS.from_wkt(file.crs.to_wkt())
        if (
            skew
            or tilt
            or not math.isclose(cell, -height, rel_tol=1e-3)
            or not _in_metres(crs, file)
        ):
            raise InputError(
                "{layer} does not have square cells in true metres, with north up. Use the raster "
                "as the simulation wrote it, or warp it to a local projected CRS.",
                layer=label,
            )
        if file.width * file.height > MOST_CELLS:
            raise InputError(
                "{layer} has {cells:,} cells, and the limit is {most_cells:,}. Clip it to the "
                "study area.",
                layer=label,
                cells=file.width * file.height,
                most_cells=MOST_CELLS,
            )
        notes = file.tags()
        levels = tuple(map(int, re.findall(r"-?\d+", notes.get("LEVELS", ""))))
        levels = levels if len(levels) == file.count else ()  # or a band was taken out of it
        values = file.read(None if levels else 1, masked=True).astype(np.float32).filled(np.nan)
        tags = {
            name: float(notes[name])
            for name in ("DURATION_S", "RUNS")
            if re.fullmatch(r"\d+\.?\d*", notes.get(name, ""))
        }
        grid = Grid(west, north, cell, file.shape, crs)
        return Raster(
            values * file.scales[0] + file.offsets[0], grid, notes.get("UNIT", ""), tags, levels
        )


def _in_metres(crs: CRS, file: DatasetReader) -> bool:
    return measuring_crs(gpd.GeoSeries([shapely.box(*file.bounds)], crs=crs), file.name) == crs
