"""Which cell of a raster counts a person, and how much floor each cell stands for."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt

from ...computing.compiled import hot, inlined
from ...errors import InputError
from ...io.rasters import Grid
from ...site.site import Site

_FINEST, _MOST_SAMPLES = 10, 40_000_000  # of a cell's walkable part: along its side, and in all
_FITTING = ((8.0, 0.25), (25.0, 0.5))  # cells for rooms of up to a mean width
_MOST_FITTED = 400_000  # cells on all levels


class Layout(NamedTuple):
    """``joined`` says, for the east and the south of each cell, that no wall is in between.

    It is empty unless people are spread over the square metre round them.
    """

    counted_in: np.ndarray  # by row and column: the walkable cell that takes its people
    walkable: np.ndarray
    joined: np.ndarray
    west: float
    north: float
    cell: float
    window: float


def fitted_cell(site: Site) -> float:
    """Small enough to show the rooms and the doors, unless the site is large."""
    floors = [level.space.shape for level in site.levels.values()]
    width = 2 * shapely.area(floors).sum() / shapely.length(floors).sum()
    extent = site.reported.envelope.area * len(floors)
    fitting = (
        cell for most, cell in _FITTING if width <= most and extent / cell**2 <= _MOST_FITTED
    )
    return next(fitting, 1.0)


def lay_cells(
    grid: Grid, space: shapely.Geometry, origin: np.ndarray, window: float, *, spread: bool
) -> tuple[Layout, np.ndarray]:
    """The layout, and the square metres of floor whose people each walkable cell takes."""
    walkable = grid.covered_by(space)
    if not walkable.any():
        raise InputError(
            "No cell of {cell:g} m has its centre on the floor. Use smaller cells.", cell=grid.cell
        )
    number = (np.cumsum(walkable, dtype=np.int32) - 1).reshape(grid.shape)
    nearest = distance_transform_edt(~walkable, return_distances=False, return_indices=True)
    fine = int(np.clip(np.sqrt(_MOST_SAMPLES / np.prod(grid.shape)), 1, _FINEST))
    samples = replace(
        grid, cell=grid.cell / fine, shape=(grid.shape[0] * fine, grid.shape[1] * fine)
    )
    floor = samples.covered_by(space)
    joined = np.zeros((2, 0, 0), bool)
    if spread:
        joined = np.stack([_joined(floor, walkable, fine), _joined(floor.T, walkable.T, fine).T])
    west, north = grid.west - origin[0], grid.north - origin[1]
    layout = Layout(
        number[tuple(nearest)],
        walkable,
        np.ascontiguousarray(joined),
        west,
        north,
        grid.cell,
        float(window),
    )
    counts = np.zeros(walkable.sum())
    _share_out(layout, floor, samples.cell, counts)
    return layout, np.maximum(counts, 1) * samples.cell**2


def _joined(floor: np.ndarray, walkable: np.ndarray, fine: int) -> np.ndarray:
    """Whether there is floor all the way from each cell's centre to the next in its row."""
    middles = floor[fine // 2 :: fine, fine // 2 : fine // 2 - fine]
    joined = np.zeros(walkable.shape, bool)
    joined[:, :-1] = middles.reshape(len(middles), -1, fine).all(axis=2)
    joined[:, :-1] &= walkable[:, :-1] & walkable[:, 1:]
    return joined


@hot
def _share_out(layout: Layout, floor: np.ndarray, size: float, counts: np.ndarray) -> None:
    for row in range(floor.shape[0]):
        for column in range(floor.shape[1]):
            if floor[row, column]:
                x, y = layout.west + (column + 0.5) * size, layout.north - (row + 0.5) * size
                counts[cell_of(layout, x, y)[0]] += 1


@inlined
def cell_of(layout: Layout, x: float, y: float) -> tuple[int, bool]:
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


@inlined
def cell_beside(layout: Layout, x: float, y: float, dx: float, dy: float) -> int:
    """The cell at an offset from a point. A wall reflects the offset, so nothing piles up at it."""
    rows, columns = layout.walkable.shape
    across, down = (x - layout.west) / layout.cell, (layout.north - y) / layout.cell
    row, column = int(down), int(across)
    if not (0 <= row < rows and 0 <= column < columns and layout.walkable[row, column]):
        return cell_of(layout, x, y)[0]
    steps = int(np.floor(across + dx / layout.cell)) - column
    way = 1 if steps > 0 else -1
    for _ in range(abs(steps)):
        free = column + way >= 0 and layout.joined[0, row, min(column, column + way)]
        column, way = (column + way, way) if free else (column, -way)
    steps = int(np.floor(down + dy / layout.cell)) - row
    way = 1 if steps > 0 else -1
    for _ in range(abs(steps)):
        free = row + way >= 0 and layout.joined[1, min(row, row + way), column]
        row, way = (row + way, way) if free else (row, -way)
    return layout.counted_in[row, column]
