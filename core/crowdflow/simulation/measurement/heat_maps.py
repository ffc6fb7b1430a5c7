"""Rasters of density, visits, peak density and mean speed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
import shapely

from ...computing.compiled import hot, inlined
from ...errors import check_number
from ...feedback import Feedback
from ...io.rasters import Grid, Raster
from ...messages import Caution
from ...site.site import Site
from ..stepping.crowd import Crowd
from ..stepping.walkers import TICK
from .by_level import ByLevel, Key
from .cells import Layout, cell_beside, cell_of, lay_cells
from .instruments import NewGauge

Kind = TypeVar("Kind", bound="HeatMaps")

_STILL = 0.2
_SPREAD_PIECES = 8  # of a stride, at least, where people are spread over a square metre
_EVENLY = 0.7548776662466927, 0.5698402909980532  # steps that fill a square evenly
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
        super().observe(strides.compress(started & (way < _STILL * strides["dt"])))


class HeatMaps:
    """Gathers one run after another. Cells with their centre off ``space`` are NoData.

    Someone in such a cell is counted in the nearest walkable one, so no one is lost. So is the
    floor that they stand on, so that a cell beside a wall looks no more crowded than it is.
    """

    def __init__(
        self,
        grid: Grid,
        space: shapely.Geometry,
        origin: np.ndarray,
        window: float,
        *,
        spread: bool = False,
    ) -> None:
        check_number("The period of the peak density", window, 1)
        self._grid = grid
        self.layout, self._room = lay_cells(grid, space, origin, window, spread=spread)
        self._sums = np.zeros((6, len(self._room)))
        self._lengths: list[float] = []
        self._displaced = 0.0
        self._shown: tuple[Grid, np.ndarray] | None = None

    @classmethod
    def of_site(
        cls: type[Kind], site: Site, shown: Grid, window: float, *, spread: bool = False
    ) -> ByLevel[Kind]:
        """The rasters are on the grid ``shown``, and leave the site's margin out."""
        outlines = shapely.geometrycollections([own.space.outline for own in site.levels.values()])
        grid, parts = Grid.covering(outlines, shown.cell, shown.crs), {}
        for key, level in site.keys.items():
            parts[key] = cls(grid, site.floor_of(level), site.walked.origin, window, spread=spread)
            if site.margin:
                parts[key]._shown = shown, shown.covered_by(site.reported)
        return ByLevel(parts)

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

    @staticmethod
    def gathered(parts: Mapping[Key, HeatMaps], feedback: Feedback) -> Maps:
        """The maps of all the levels, with a band for each."""
        displaced = sum(part._displaced for part in parts.values())
        seconds = sum(part._sums[0].sum() for part in parts.values())
        if displaced > 0.01 * seconds:
            feedback.warn(
                Caution(
                    "People spent {share:.0%} of their time in places narrower than a cell of "
                    "{cell:g} m. That time is shown in the nearest cells. Use smaller cells.",
                    share=displaced / seconds,
                    cell=next(iter(parts.values()))._grid.cell,
                )
            )
        own = {level: part._maps() for level, part in parts.items()}

        def joined(part: Callable[[Maps], Raster]) -> Raster:
            return Raster.of_levels({level: part(maps) for level, maps in own.items()})

        return Maps(
            density=joined(lambda maps: maps.density),
            visits=joined(lambda maps: maps.visits),
            peak_density=joined(lambda maps: maps.peak_density),
            mean_speed=joined(lambda maps: maps.mean_speed),
            density_sd=joined(lambda maps: maps.density_sd),
            walkable_area=joined(lambda maps: maps.walkable_area),
        )

    def _maps(self) -> Maps:
        seconds, metres, visits, peak, mean, square = self._sums
        runs, time, cell = len(self._lengths), sum(self._lengths), self._grid.cell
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

    @property
    def gauge(self) -> NewGauge:
        return partial(_Standstill, self.layout)

    def raster(self) -> Raster:
        return self._raster(self._sums[0] / len(self._lengths) / self._room, "person-s/m2")


@hot
def _tread(layout: Layout, strides: np.ndarray, cells: np.ndarray, trail: np.ndarray) -> float:
    """Share each stride among the cells that it crosses. Returns the seconds moved a long way."""
    displaced, spread = 0.0, layout.joined.size > 0
    for stride in strides:
        dx, dy = stride["x1"] - stride["x0"], stride["y1"] - stride["y0"]
        length = np.sqrt(dx * dx + dy * dy)
        pieces = max(int(8 * length / layout.cell) + 1, _SPREAD_PIECES * spread)
        seconds, recalled = stride["dt"] / pieces, trail[stride["person"]]
        period = int(stride["t"] / layout.window + 1e-9)
        for piece in range(pieces):
            along = (piece + 0.5) / pieces
            x, y = stride["x0"] + along * dx, stride["y0"] + along * dy
            index, near = cell_of(layout, x, y)
            displaced += 0.0 if near else seconds
            cell = cells[_round_about(layout, stride, x, y, piece) if spread else index]
            cell["seconds"] += seconds
            cell["metres"] += length / pieces
            cell["recent"] = seconds + (cell["recent"] if cell["period"] == period else 0.0)
            cell["period"], cell["peak"] = period, max(cell["peak"], cell["recent"])
            new = True
            for earlier in recalled:
                new &= earlier != index
            if new:
                cells[index]["visits"] += 1
                for age in range(_RECALLED - 1, 0, -1):
                    recalled[age] = recalled[age - 1]
                recalled[0] = index
    return displaced


@inlined
def _round_about(layout: Layout, stride: np.void, x: float, y: float, piece: int) -> int:
    """A cell in the square metre round a point. One piece after another, they cover it evenly."""
    turn = round(stride["t"] / TICK) * _SPREAD_PIECES + piece + 13 * stride["person"]
    return cell_beside(layout, x, y, turn * _EVENLY[0] % 1 - 0.5, turn * _EVENLY[1] % 1 - 0.5)
