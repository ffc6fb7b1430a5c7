"""The places that are more crowded than a chosen level of service allows."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...io.rasters import RasterSource, load_raster, raster_label, require_same_levels, resampled
from ...messages import Note
from ...site.surfaces import LEVEL
from .fruin import DENSITY_UNIT, LEVELS, densities_of, level_of, limit_of_level

FIELDS = {"area": float, "density": float, "highest": float, "los": object, "people": float}


def bottlenecks(
    density: RasterSource,
    speed: RasterSource | None = None,
    level: str = "C",
    *,
    kind: str = "walkway",
    least_area: float = 2.0,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Outline the places that are more crowded than a level of service allows.

    A bottleneck is a group of touching cells that are worse than ``level``. The one that holds the
    most people is ranked first. On a raster of several storeys, each also has the field ``level``,
    which is its floor.

    References
    ----------
    The levels of service are from Fruin (1971). See :doc:`comparing` in the manual.
    """
    feedback = Stage(feedback)
    limits = densities_of(kind)
    limit = limit_of_level(level, limits)
    check_number("The least area", least_area)
    raster = load_raster(density, "density", DENSITY_UNIT)
    grid, values = raster.grid, raster.values
    pace = np.full(values.shape, np.nan)
    if speed is not None:
        speeds = load_raster(speed, "speed", "m/s")
        require_same_levels(raster, speeds, raster_label(speed, "speed"))
        pace = resampled(speeds, grid)
        if np.isnan(pace).all():
            raise InputError(
                "The speed raster lies outside the density raster. Choose two rasters of the same "
                "run."
            )

    rows, shapes, storeys, places = [], [], [], []
    for (storey, band), paces in zip(raster.by_level().items(), pace.reshape(-1, *grid.shape)):
        here = grid.regions(~np.isnan(band.values) & (level_of(band.values, (limit,)) > 0))
        places += here
        for shape, cells in here:
            own, area = band.values[cells].astype(float), len(cells[0]) * grid.cell**2
            if area >= least_area - 1e-9:
                worst = LEVELS[int(level_of(own.max(), limits))]
                mean_speed = np.average(paces[cells], weights=own)
                rows.append((area, own.mean(), own.max(), worst, own.mean() * area, mean_speed))
                shapes.append(shape)
                storeys.append(storey)
    table = pd.DataFrame(rows, columns=[*FIELDS, "speed"]).astype({**FIELDS, "speed": float})
    if raster.levels:
        table[LEVEL] = np.array(storeys, int)
    found = gpd.GeoDataFrame(table.round(3), geometry=shapes, crs=grid.crs)
    found = found.sort_values("people", ascending=False, kind="stable", ignore_index=True)
    found.insert(0, "rank", np.arange(1, len(found) + 1))
    feedback.info(
        Note(
            "{count:,} places are worse than level {level} ({limit:g} people/m²). Another "
            "{places:,} are left out, because they are smaller than {least_area:g} m². The highest "
            "density is {density:.2f} people/m².",
            count=len(found),
            level=level,
            limit=limit,
            places=len(places) - len(found),
            least_area=least_area,
            density=np.nanmax(values),
        )
    )
    return found
