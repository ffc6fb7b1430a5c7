"""Maps for the reports."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import (
    LinearSegmentedColormap,
    ListedColormap,
    LogNorm,
    Normalize,
    SymLogNorm,
)
from numpy.typing import ArrayLike
from pyproj import CRS

from ...io.rasters import Raster, resampled
from ...network.segments import straight_pieces
from ...site.storeys import main_level
from .figures import ORANGE, THOUSANDS, embedded, new_axes

_GREY, _GREEN = "#c9c9c9", "#009e73"
_CHANGE = LinearSegmentedColormap.from_list(
    "change", ["#542788", "#998ec3", "#e4e4e4", "#f1a340", "#b35806"]
)
_SECONDS = (-300, -60, -15, -5, 0, 5, 15, 60, 300)
_GAIN = LinearSegmentedColormap.from_list(
    "gain", ["#b2182b", "#ef8a62", "#e4e4e4", "#67a9cf", "#2166ac"]
)


def map_axes(bounds: np.ndarray, width: float = 6.0) -> Axes:
    """Axes without a frame, in metres, with a scale bar."""
    west, south, east, north = bounds
    axes = new_axes(width, float(np.clip((width - 1) * (north - south) / (east - west), 2.5, 6.5)))
    axes.set(xlim=(west, east), ylim=(south, north), aspect="equal")
    axes.set_axis_off()
    bar = max(
        n * 10 ** np.floor(np.log10((east - west) / 3))
        for n in (1, 2, 5)
        if n * 10 ** np.floor(np.log10((east - west) / 3)) <= (east - west) / 3
    )
    low = south - 0.02 * (north - south)
    axes.plot([west, west + bar], [low, low], color="black", lw=2, clip_on=False)
    axes.annotate(
        f"{bar:,g} m",
        (west + bar, low),
        (4, 0),
        textcoords="offset points",
        va="center",
        annotation_clip=False,
    )
    return axes


def draw_lines(
    axes: Axes, shapes: ArrayLike, values: np.ndarray | None = None, **style: Any
) -> LineCollection:
    ends, row = straight_pieces(np.asarray(shapes))
    lines = LineCollection(list(ends), capstyle="round", **style)
    if values is not None:
        lines.set_array(values[row])
    axes.add_collection(lines, autolim=False)
    return lines


def street_level(raster: Raster) -> Raster:
    return raster.by_level()[main_level(dict.fromkeys(raster.levels)) if raster.levels else None]


def highest_shown(*rasters: Raster) -> float:
    """The top of a colour scale: high enough for all but the few most extreme cells."""
    values = np.concatenate([[], *(np.abs(r.values[np.abs(r.values) > 0]) for r in rasters)])
    return float(np.quantile(values, 0.998)) if len(values) else 1.0


def counts_map(counts: gpd.GeoDataFrame, density: Raster, scale: tuple[float, float]) -> str:
    """The streets within 500 m of the study area."""
    bounds = density.grid.bounds
    counts = counts.to_crs(density.grid.crs).sort_values("ped_day")
    view = np.clip(
        bounds + [-500, -500, 500, 500],
        np.tile(counts.total_bounds[:2] - 20, 2),
        np.tile(counts.total_bounds[2:] + 20, 2),
    )
    axes = map_axes(view)
    lines = draw_lines(
        axes,
        counts.geometry,
        counts["ped_day"].to_numpy(),
        cmap="viridis_r",
        norm=LogNorm(*scale),
        linewidth=1.8,
    )
    draw_lines(axes, shapely.boundary([shapely.box(*bounds)]), color=ORANGE, linewidth=1.2)
    axes.figure.colorbar(lines, label="Predicted people a day", shrink=0.7, format=THOUSANDS)
    return embedded(axes)


def count_scale(*counts: gpd.GeoDataFrame) -> tuple[float, float]:
    values = np.concatenate([layer["ped_day"].dropna() for layer in counts])
    low = max(float(np.quantile(values, 0.02)), 1.0)
    return low, max(float(values.max()), 10 * low)


def difference_map(change: Raster, density: Raster, most: float) -> str:
    axes, extent = _raster_axes(change)
    walls = np.where(np.isnan(resampled(density, change.grid)), 0.0, np.nan)
    axes.imshow(walls, cmap=ListedColormap([_GREY]), extent=extent, interpolation="nearest")
    image = axes.imshow(
        change.values, cmap=_CHANGE, vmin=-most, vmax=most, extent=extent, interpolation="nearest"
    )
    axes.figure.colorbar(image, label="Change (people/m²)", shrink=0.7, extend="both")
    return embedded(axes)


def changed(lines: gpd.GeoDataFrame) -> np.ndarray:
    return ((lines["status"] != "kept") | (lines["change"].abs() >= 0.5)).to_numpy()


def change_maps(
    changes: Mapping[str, gpd.GeoDataFrame], crs: CRS, frame: shapely.Geometry
) -> dict[str, str]:
    """One view for all: the study area's ``frame``, and every path that is new, closed or much
    changed.
    """
    layers = {name: lines.to_crs(crs) for name, lines in changes.items()}
    if not layers:
        return {}
    everything = pd.concat(layers.values())
    sizes = everything["change"].abs()
    most = max(float(np.nan_to_num(sizes[changed(everything)].quantile(0.98))), 1.0)
    notable = everything[(everything["status"] != "kept") | (sizes >= most)]
    view = shapely.total_bounds([frame, *notable.geometry]) + [-150, -150, 150, 150]
    pictures = {}
    for name, lines in layers.items():
        axes = map_axes(view)
        lines = lines.cx[view[0] : view[2], view[1] : view[3]]
        kept = lines.dropna(subset="change").sort_values("change", key=abs)
        scale = {"cmap": _CHANGE, "norm": Normalize(-most, most), "linewidth": 1.4}
        drawn = draw_lines(axes, kept.geometry, kept["change"].to_numpy(), **scale)
        _draw_works(axes, lines, frame)
        label = "Change (people a day)"
        axes.figure.colorbar(drawn, label=label, shrink=0.7, format=THOUSANDS, extend="both")
        pictures[name] = embedded(axes)
    return pictures


def gain_maps(
    gains: Mapping[str, gpd.GeoDataFrame],
    changes: gpd.GeoDataFrame,
    crs: CRS,
    frame: shapely.Geometry,
) -> dict[str, str]:
    """One view and one scale for all. A dot's area is its trips, and its colour what each saves."""
    if not gains:
        return {}
    everyone, changes = pd.concat(gains.values()).to_crs(crs), changes.to_crs(crs)
    most = max(float(everyone["seconds"].abs().quantile(0.97)), 5.0)
    notable = everyone[everyone["seconds"].abs() >= everyone["seconds"].abs().quantile(0.3)]
    view = shapely.total_bounds([frame, *notable.geometry]) + [-100, -100, 100, 100]
    size = (
        40
        * (1500 / max(np.ptp(view[::2]), 1500)) ** 2
        / max(everyone["trips"].quantile(0.95), 1e-9)
    )
    pictures = {}
    for name, points in gains.items():
        axes, lines = map_axes(view), changes[changes["alternative"] == name]
        lines = lines.cx[view[0] : view[2], view[1] : view[3]]
        draw_lines(axes, lines.geometry, color=_GREY, linewidth=0.5, zorder=0)
        points = points.to_crs(crs).sort_values("seconds", key=abs)
        x, y = shapely.get_coordinates(points.geometry.values).T
        dots = axes.scatter(
            x,
            y,
            s=np.clip(size * points["trips"], 8, 120),
            c=points["seconds"],
            cmap=_GAIN,
            norm=SymLogNorm(2.0, vmin=-most, vmax=most),
            linewidths=0,
        )
        _draw_works(axes, lines, frame)
        label, ticks = "Seconds saved on each trip", [t for t in _SECONDS if abs(t) <= most]
        axes.figure.colorbar(dots, label=label, ticks=ticks, format="%g", shrink=0.7, extend="both")
        pictures[name] = embedded(axes)
    return pictures


def _draw_works(axes: Axes, lines: gpd.GeoDataFrame, frame: shapely.Geometry) -> None:
    draw_lines(axes, [frame.boundary], color="#555555", linewidth=0.7)
    draw_lines(axes, lines.geometry[lines["status"] == "new"], color=_GREEN, linewidth=3.5)
    closed = lines.geometry[lines["status"] == "removed"]
    draw_lines(axes, closed, color="black", linewidth=2.5, linestyle=(0, (0.1, 1.6)))


def _raster_axes(raster: Raster) -> tuple[Axes, tuple[float, float, float, float]]:
    west, south, east, north = bounds = raster.grid.bounds
    axes = map_axes(bounds + 0.03 * (east - west) * np.array([-1, -1, 1, 1]))
    return axes, (west, east, south, north)
