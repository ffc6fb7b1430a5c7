"""Fruin's levels of service, from his Pedestrian Planning and Design."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import check_choice
from ...feedback import Feedback, Stage
from ...io.rasters import Raster, RasterSource, load_raster
from ...messages import Note

LEVELS = "ABCDEF"
DENSITY_UNIT = "people/m2"

DENSITIES = {
    "walkway": (0.31, 0.43, 0.72, 1.08, 2.15),
    "stairs": (0.54, 0.72, 1.08, 1.54, 2.69),
    "queue": (0.83, 1.08, 1.54, 3.59, 5.38),
}
"""The upper limits of A to E, in people/m²."""

FLOWS = (23, 33, 49, 66, 82)
"""Those of a walkway, in people a minute for each metre of width."""


def level_of(values: np.ndarray, limits: tuple[float, ...]) -> np.ndarray:
    """0 for A to 5 for F. A value on a limit has the better level, also as a 4-byte float."""
    return np.searchsorted(np.array(limits) * (1 + 1e-6), values)


def limit_of_level(level: str, limits: tuple[float, ...]) -> float:
    check_choice("The level of service", level, list(LEVELS[:-1]))
    return limits[LEVELS.index(level)]


def densities_of(kind: str) -> tuple[float, ...]:
    check_choice("The kind of space", kind, list(DENSITIES))
    return DENSITIES[kind]


def level_of_service(
    density: RasterSource, kind: str = "walkway", *, feedback: Feedback | None = None
) -> Raster:
    """Give each cell of a density raster its level of service, from A to F.

    References
    ----------
    Fruin (1971). See :doc:`comparing` in the manual.
    """
    limits = densities_of(kind)
    raster = load_raster(density, "density", DENSITY_UNIT)
    walkable, level = ~np.isnan(raster.values), level_of(raster.values, limits)
    areas = np.bincount(level[walkable], minlength=len(LEVELS)) * raster.grid.cell**2
    listed = "; ".join(f"{name}: {area:,.0f} m²" for name, area in zip(LEVELS, areas))
    Stage(feedback).info(Note("{areas}.", areas=listed))
    values = np.where(walkable, level + 1, np.nan).astype(np.float32)
    return replace(raster, values=values, unit=f"Fruin's {kind} level, 1 = A")
