"""Rasters of density, visits, peak density and mean speed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt

from ...compiled import hot, inlined
from ...errors import InputError, check_number
from ...feedback import Feedback
from ...io.rasters import Grid, Raster
from ...site.site import Site
from ..stepping.crowd import Crowd
from .instruments import NewGauge

_STILL = 0.2
_FINEST, _MOST_SAMPLES = 10, 40_000_000  # of a cell's walkable part: along its side, and in all
_RECALLED = 4
"""Coming back to one of one's last few cells, as people do when they sway, is no new visit."""

_CELL = np.dtype(
    [
        ("seconds", "f8"),
        ("metres", "f4"),
        ("visits", "f4"),
        ("recent", "f4"),
        ("peak", "f4"),
        ("period", "i4"),
    ],
    align=True,
)


@dataclass(frozen=True)
class Maps:
    """Over several runs these are means, and ``density_sd`` is the spread between the runs.

    Densities are over ``walkable_area``: the square metres of floor that each cell stands for.
    """

    density: Raster
    visits: Raster
    peak_density: Raster
    mean_speed: Raster
    density_sd: Raster
    walkable_area: Raster


class Layout(NamedTuple):
    counted_in: np.ndarray  # by row and column: the walkable cell that takes its people
    walkable: np.ndarray
    west: float
    north: float
    cell: float
    window: float


class Footfall:
    """What one run's strides add up to in each walkable cell."""

    def __init__(self, layout: Layout, people: int) -> None:
        self._layout, self._displaced = layout, 0.0
        self.cells = np.zeros(layout.walkable.sum(), _CELL)
        self._trail = np.full((people, _RECALLED), -1, np.int32)

    @classmethod
    def of_crowd(cls, layout: Layout, crowd: Crowd, _behaviours: object) -> Footfall:
        return Footfall(layout, len(crowd.people))

    def observe(self, strides: np.ndarray) -> None:
        self._displaced += _tread(self._layout, strides, self.cells, self._trail)

    def reading(self, _length: float) -> tuple[np.ndarray, float]:
        return self.cells, self._displaced


class _Standstill(Footfall):
    def __init__(self, layout: Layout, crowd: Crowd, _behaviours: object) -> None:
        super().__init__(layout, len(crowd.people))
        self._people = crowd.people

    def observe(self, strides: np.ndarray) -> None:
        way = np.hypot(strides["x1"] - strides["x0"], strides["y1"] - strides["y0"])
        started = strides["t"] > self._people["t_start"][strides["person"]]
        super().observe(strides[started & (way < _STILL * strides["dt"])])


class HeatMaps:
    """Gathers one run after another. Cells with their centre off ``space`` are NoData.

    Someone in such a cell is counted in the nearest walkable one, so no one is lost. So is the
    floor that they stand on, so that a cell beside a wall looks no more crowded than it is.
    """

    def __init__(
        self, grid: Grid, space: shapely.Geometry, origin: np.ndarray, window: float
    ) -> None:
        check_number("The period of the peak density", window, 1)
        walkable = grid.covered_by(space)
        if not walkable.any():
            raise InputError(
                f"No cell of {grid.cell:g} m has its centre on the floor. Use smaller cells."
            )
        number = (np.cumsum(walkable, dtype=np.int32) - 1).reshape(grid.shape)
        nearest = distance_transform_edt(~walkable, return_distances=False, return_indices=True)
        west, north = grid.west - origin[0], grid.north - origin[1]
        self._grid = grid
        self.layout = Layout(
            number[tuple(nearest)], walkable, west, north, grid.cell, float(window)
        )
        self._sums = np.zeros((6, walkable.sum()))
        self._lengths: list[float] = []
        self._displaced = 0.0
        self._room = _room_of(self.layout, grid, space)
        self._shown: tuple[Grid, np.ndarray] | None = None

    @classmethod
    def of_site(cls, site: Site, shown: Grid, window: float) -> HeatMaps:
        """The rasters are on the grid ``shown``, and leave the site's margin out."""
        grid = Grid.covering(site.space.outline, shown.cell, shown.crs)
        maps = cls(grid, site.space.shape, site.walked.origin, window)
        if site.margin:
            maps._shown = shown, shown.covered_by(site.reported)
        return maps

    @property
    def gauge(self) -> NewGauge:
        return partial(Footfall.of_crowd, self.layout)

    def add(self, reading: tuple[np.ndarray, float], length: float) -> None:
        cells, displaced = reading
        mean = cells["seconds"] / length
        peak = cells["peak"] / min(self.layout.window, length)
        for total, part in zip(
            self._sums, (cells["seconds"], cells["metres"], cells["visits"], peak, mean, mean**2)
        ):
            total += part
        self._lengths.append(length)
        self._displaced += displaced

    def maps(self, feedback: Feedback) -> Maps:
        seconds, metres, visits, peak, mean, square = self._sums
        runs, time, cell = len(self._lengths), sum(self._lengths), self._grid.cell
        if self._displaced > 0.01 * seconds.sum():
            feedback.warn(
                f"{self._displaced / seconds.sum():.0%} of the time was spent in places narrower "
                f"than a cell of {cell:g} m, and is shown in the nearest cells. Use smaller cells."
            )
        with np.errstate(divide="ignore", invalid="ignore"):
            spread = np.sqrt(np.maximum(square - mean**2 / runs, 0) / (runs - 1))
            speed = metres / seconds
        return Maps(
            self._raster(seconds / time / self._room, "people/m2"),
            # A cell's passers-by grow with its width, not its area; this is for a square of 1 m.
            self._raster(visits / cell / (time / 3600), "people/m2/h"),
            self._raster(peak / runs / self._room, "people/m2"),
            self._raster(speed, "m/s"),
            self._raster(spread / self._room if runs > 1 else mean * np.nan, "people/m2"),
            self._raster(self._room, "m2"),
        )

    def _raster(self, values: np.ndarray, unit: str) -> Raster:
        full = np.full(self._grid.shape, np.nan, np.float32)
        full[self.layout.walkable] = values
        tags = {"DURATION_S": round(float(np.mean(self._lengths)), 3), "RUNS": len(self._lengths)}
        if self._shown is None:
            return Raster(full, self._grid, unit, tags)
        grid, inside = self._shown
        top = round((self._grid.north - grid.north) / grid.cell)
        left = round((grid.west - self._grid.west) / grid.cell)
        part = full[top : top + grid.shape[0], left : left + grid.shape[1]]
        return Raster(np.where(inside, part, np.float32(np.nan)), grid, unit, tags)


class StandingStill(HeatMaps):
    """Where people were slower than 0.2 m/s, once they had started to walk."""

    def __init__(self, grid: Grid, space: shapely.Geometry, origin: np.ndarray) -> None:
        super().__init__(grid, space, origin, 1.0)

    @property
    def gauge(self) -> NewGauge:
        return partial(_Standstill, self.layout)

    def raster(self) -> Raster:
        return self._raster(self._sums[0] / len(self._lengths) / self._room, "person-s/m2")


def _room_of(layout: Layout, grid: Grid, space: shapely.Geometry) -> np.ndarray:
    """The square metres of floor whose people each walkable cell takes."""
    fine = int(np.clip(np.sqrt(_MOST_SAMPLES / np.prod(grid.shape)), 1, _FINEST))
    rows, columns = grid.shape
    samples = replace(grid, cell=grid.cell / fine, shape=(rows * fine, columns * fine))
    counts = np.zeros(layout.walkable.sum())
    _share_out(layout, samples.covered_by(space), samples.cell, counts)
    return np.maximum(counts, 1) * samples.cell**2


@hot
def _share_out(layout: Layout, floor: np.ndarray, size: float, counts: np.ndarray) -> None:
    for row in range(floor.shape[0]):
        for column in range(floor.shape[1]):
            if floor[row, column]:
                x, y = layout.west + (column + 0.5) * size, layout.north - (row + 0.5) * size
                counts[_cell_of(layout, x, y)[0]] += 1


@hot
def _tread(layout: Layout, strides: np.ndarray, cells: np.ndarray, trail: np.ndarray) -> float:
    """Share each stride among the cells that it crosses. Returns the seconds moved a long way."""
    displaced = 0.0
    for stride in strides:
        dx, dy = stride["x1"] - stride["x0"], stride["y1"] - stride["y0"]
        length = np.sqrt(dx * dx + dy * dy)
        pieces = int(8 * length / layout.cell) + 1
        seconds, recalled = stride["dt"] / pieces, trail[stride["person"]]
        period = int(stride["t"] / layout.window + 1e-9)
        for piece in range(pieces):
            along = (piece + 0.5) / pieces
            index, near = _cell_of(layout, stride["x0"] + along * dx, stride["y0"] + along * dy)
            displaced += 0.0 if near else seconds
            cell = cells[index]
            cell["seconds"] += seconds
            cell["metres"] += length / pieces
            cell["recent"] = seconds + (cell["recent"] if cell["period"] == period else 0.0)
            cell["period"], cell["peak"] = period, max(cell["peak"], cell["recent"])
            new = True
            for earlier in recalled:
                new &= earlier != index
            if new:
                cell["visits"] += 1
                for age in range(_RECALLED - 1, 0, -1):
                    recalled[age] = recalled[age - 1]
                recalled[0] = index
    return displaced


@inlined
def _cell_of(layout: Layout, x: float, y: float) -> tuple[int, bool]:
    """The walkable cell for a point, and whether it is the point's own or next to it."""
    rows, columns = layout.walkable.shape
    across, down = (x - layout.west) / layout.cell, (layout.north - y) / layout.cell
    row, column = min(max(int(down), 0), rows - 1), min(max(int(across), 0), columns - 1)
    index, least = layout.counted_in[row, column], np.inf
    if layout.walkable[row, column]:
        return index, True
    for beside in range(max(row - 1, 0), min(row + 2, rows)):
        for along in range(max(column - 1, 0), min(column + 2, columns)):
            square = (beside + 0.5 - down) ** 2 + (along + 0.5 - across) ** 2
            if layout.walkable[beside, along] and square < least:
                index, least = layout.counted_in[beside, along], square
    return index, least < np.inf
