"""Visibility graph analysis: which cells of a floor see each other."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from ..computing.compiled import hot, kernel, on_all_cores
from ..computing.polygons import less, polygons_of
from ..computing.simd import trailing_zeros
from ..errors import InputError, check_number
from ..feedback import Feedback, Stage
from ..inputs.layers import LINES, POLYGONS, checked_layer, optional_layer
from ..io.rasters import Grid, Raster
from ..messages import Caution, Note, Phrase
from ..network.step_integration import integration_in_steps
from .sight import Screens, closed_space, outline_from, screens_of

_MOST_CELLS = 60_000
_NUDGE = np.array([0.000371, 0.000229])
"""Cells look from just beside their middles, so that no line of sight runs exactly along a wall."""


@dataclass(frozen=True)
class Visibility:
    """The result of :func:`visibility`."""

    visible_area: Raster
    mean_depth: Raster
    integration: Raster


def visibility(
    area: gpd.GeoDataFrame,
    obstacles: gpd.GeoDataFrame | None = None,
    cell_size: float = 1.0,
    *,
    view_distance: float | None = None,
    feedback: Feedback | None = None,
) -> Visibility:
    """Map how much of a square or a floor is visible from each place, and its integration.

    The floor is divided into cells, and two cells are joined if they can see each other.

    References
    ----------
    This is visibility graph analysis. The integration is the 1/RRA of Hillier and Hanson (1984).
    See :doc:`access` in the manual.
    """
    feedback = Stage(feedback)
    outline = checked_layer(area, "study area", [POLYGONS], feedback)
    walls = optional_layer(obstacles, "obstacles", [POLYGONS, LINES], feedback, outline.crs)
    floor = polygons_of(outline.shapes)
    if shapely.area(outline.shapes[outline.present]).sum() > 1.2 * floor.area:
        feedback.warn(
            Caution(
                "{layer} has overlapping polygons, which are treated as one floor. Select one "
                "storey.",
                layer=outline.label,
            )
        )
    reach = shapely.minimum_bounding_radius(floor) * 2.1 if view_distance is None else view_distance
    check_number("The view distance", reach, above=True)
    if walls:
        walls.shapes[~shapely.intersects(floor, walls.shapes)] = None
    grid, solid = Grid.covering(floor, cell_size, outline.crs), closed_space(walls)
    rows, columns = np.indices(grid.shape).reshape(2, -1)
    corner = np.array([grid.west + grid.cell / 2, grid.north - grid.cell / 2]) + _NUDGE
    points = corner + grid.cell * np.column_stack([columns, -rows])
    is_open = shapely.contains_xy(less(floor, solid)[0], *points.T)
    points, count = points[is_open], int(is_open.sum())
    if not 2 < count <= _MOST_CELLS:
        finest = np.ceil(10 * grid.cell * np.sqrt(count / _MOST_CELLS)) / 10
        remedy = (
            Phrase("Use cells of {finest:g} m or more", finest=finest)
            if count > 2
            else Phrase("Use smaller cells, or check the obstacles")
        )
        raise InputError(
            "The floor has {count:,} cells, and needs 3 to {most_cells:,}. {remedy}.",
            count=count,
            most_cells=_MOST_CELLS,
            remedy=remedy,
        )

    screens, sees = screens_of(solid, walls, floor), np.zeros((count, -(-count // 64)), np.uint64)
    number = np.where(is_open, np.cumsum(is_open) - 1, -1).reshape(grid.shape)
    place, totals = (corner - screens.origin, grid.cell), np.zeros((count, 3))

    def look(_: None, first: int, stop: int) -> None:
        _look(
            screens,
            points[first:stop] - screens.origin,
            float(reach),
            *place,
            number,
            sees[first:stop],
        )

    def walk(room: np.ndarray, first: int, stop: int) -> None:
        _depths(sees, first, stop, room, totals)

    on_all_cores(count, lambda: None, look, Stage(feedback, 0, 0.4))
    on_all_cores(
        count, lambda: np.zeros((3, sees.shape[1]), np.uint64), walk, Stage(feedback, 0.4, 1)
    )
    seen, reached, depth = totals.T
    if (reached < count).any():
        feedback.info(
            Note(
                "Some cells are closed off from others. The depth of a cell counts only the cells "
                "that can be reached from it."
            )
        )

    def raster(values: np.ndarray, unit: str) -> Raster:
        return Raster(np.append(values, np.nan)[number].astype(np.float32), grid, unit)

    mean, integration = integration_in_steps(reached, depth)
    return Visibility(
        raster(seen * grid.cell**2, "m2"), raster(mean, "views"), raster(integration, "1/RRA")
    )


@kernel
def _look(
    screens: Screens,
    points: np.ndarray,
    reach: float,
    corner: np.ndarray,
    cell: float,
    number: np.ndarray,
    sees: np.ndarray,
) -> None:
    """Fill each isovist row by row: a cell is inside if an odd number of sides lie west of it."""
    rows, columns = number.shape
    flips = np.zeros((rows, columns + 1), np.bool_)
    for own, (x, y) in enumerate(points):
        outline = outline_from(screens, x, y, reach)
        across, down = (
            (outline[:, 0] + x - corner[0]) / cell,
            (corner[1] - outline[:, 1] - y) / cell,
        )
        for side in range(len(outline)):
            low, high = min(down[side - 1], down[side]), max(down[side - 1], down[side])
            for row in range(max(int(np.ceil(low)), 0), min(int(np.ceil(high)), rows)):
                share = (row - down[side - 1]) / (down[side] - down[side - 1])
                column = int(np.ceil(across[side - 1] + share * (across[side] - across[side - 1])))
                flips[row, min(max(column, 0), columns)] ^= True
        for row in range(max(int(down.min()), 0), min(int(down.max()) + 1, rows)):
            inside = False
            for column in range(columns):
                inside ^= flips[row, column]
                if inside and number[row, column] >= 0:
                    sees[own, number[row, column] >> 6] |= np.uint64(1) << np.uint64(
                        number[row, column] & 63
                    )
            flips[row] = False


@hot
def _depths(sees: np.ndarray, first: int, stop: int, room: np.ndarray, totals: np.ndarray) -> None:
    """Breadth first. Each cell that is not yet reached looks for one that it sees on the front."""
    left, front, following = room[0], room[1], room[2]
    for origin in range(first, stop):
        reached = depth = 0
        for word in range(len(left)):
            front[word], left[word] = sees[origin, word], ~sees[origin, word]
            reached += _bits_in(front[word])
        totals[origin, 0], depth, step, new = reached, reached - 1, 1, reached
        while new and reached < len(sees):
            step, new, hint = step + 1, 0, 0
            for word in range(len(left)):
                bits, following[word] = left[word], 0
                while bits:
                    bit = trailing_zeros(bits)
                    bits, cell = bits & (bits - np.uint64(1)), 64 * word + np.int64(bit)
                    # Neighbours mostly see the same part of the front.
                    found = cell < len(sees) and sees[cell, hint] & front[hint] != 0
                    if not found and cell < len(sees):
                        place = _shared_word(sees, cell, front)
                        found, hint = place >= 0, place if place >= 0 else hint
                    following[word] |= np.uint64(found) << bit
                    new += int(found)
                left[word] &= ~following[word]
            front, following = following, front
            reached, depth = reached + new, depth + step * new
        totals[origin, 1], totals[origin, 2] = reached, depth


@hot
def _shared_word(sees: np.ndarray, cell: int | np.integer, front: np.ndarray) -> int:
    shared = np.uint64(0)
    for word in range(len(front)):  # this loop has no way out, so it runs on vectors
        shared |= sees[cell, word] & front[word]
    for word in range(len(front) if shared else 0):
        if sees[cell, word] & front[word]:
            return word
    return -1


@hot
def _bits_in(word: int) -> int:
    count = 0
    while word:
        word, count = word & (word - np.uint64(1)), count + 1  # type: ignore[assignment]
    return count
