"""The picture of a mean density, with the walls and the ground above it."""

from __future__ import annotations

import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap, to_rgba
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from scipy import ndimage

from ...io.rasters import Raster
from ...simulation.runs.replication import Simulation
from ...site.storeys import main_level
from ...site.surfaces import LEVEL
from .labels import label
from .maps import draw_lines, map_axes, street_level

COLOURS = json.loads(Path(__file__).with_name("map_colours.json").read_text("utf-8"))
_GATES = "#222222"  # a warm colour would pass for a crowd
_PIXELS = 900
_MOST_NAMES = 20


def density_map(result: Simulation, gates: gpd.GeoDataFrame, area: gpd.GeoDataFrame) -> Axes:
    """Of several levels, the street's."""
    crs, density, plan = result.density.grid.crs, street_level(result.density), result.plan
    if result.density.levels:
        plan = plan[plan[LEVEL] == main_level(dict.fromkeys(result.density.levels))]
    gates = gates.to_crs(crs)
    around = shapely.total_bounds([shapely.box(*result.density.grid.bounds), *gates.geometry])
    axes = painted(density, plan, around + [-3, -3, 3, 3], "Mean density")
    draw_lines(
        axes, area.to_crs(crs).boundary, color="#444444", linewidth=0.6, linestyle=(0, (5, 4))
    )
    draw_lines(axes, gates.geometry, color=_GATES, linewidth=0.7)
    named = gates if len(gates) <= _MOST_NAMES else gates[gates["gate"].str.fullmatch(r"G\d+")]
    label(axes, named["gate"], shapely.get_coordinates(named.centroid.values))
    return axes


def painted(
    density: Raster, plan: gpd.GeoDataFrame, view: np.ndarray, title: str, width: float = 6.0
) -> Axes:
    """The classes are the same in every map, so that a quiet square never looks like a jam."""
    classes, (west, south, east, north) = COLOURS["density"], density.grid.bounds
    axes, plan = map_axes(view, width), plan.to_crs(density.grid.crs)
    limits = [own["up_to"] for own in classes[:-1]]
    image = axes.imshow(
        _smoothed(density),
        cmap=ListedColormap([own["colour"] or "#ffffff00" for own in classes]),
        norm=BoundaryNorm([-1, *limits, 1e3], len(classes)),
        extent=(west, east, south, north),
        interpolation="nearest",
    )
    bar = axes.figure.colorbar(image, label=f"{title} (people/m²)", shrink=0.9)
    levels = [own["level"] for own in classes]
    bar.set_ticks(
        limits,
        labels=[f"{n:g}" + f"  {b}" * (a != b) for n, a, b in zip(limits, levels, levels[1:])],
    )
    bar.minorticks_off()
    for surface, look in COLOURS["surfaces"].items():
        shapes = np.asarray(plan.geometry[plan["surface"] == surface])
        if len(shapes):
            fill = to_rgba(look["colour"], look["cover"])
            axes.add_patch(PathPatch(_outline(shapes), fc=fill, ec=look["edge"] or "none", lw=0.3))
    return axes


def _smoothed(raster: Raster) -> np.ndarray:
    """Interpolated between the cells, so that the classes have smooth edges."""
    known = ~np.isnan(raster.values)
    times = max(1, _PIXELS // max(known.shape))
    values, weight = (
        ndimage.zoom(part, times, order=1, grid_mode=True, mode="nearest")
        for part in (np.where(known, raster.values, 0), known.astype(np.float32))
    )
    return np.where(weight > 0.1, values / np.maximum(weight, 0.1), np.nan)


def _outline(polygons: np.ndarray) -> Outline:
    rings = shapely.get_rings([shapely.geometry.polygon.orient(shape) for shape in polygons])
    return Outline.make_compound_path(*(Outline(ring.coords, closed=True) for ring in rings))
