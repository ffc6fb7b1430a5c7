"""The edges that no one's centre may cross, on a grid for quick look-up."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ..computing import simd
from ..computing.compiled import inlined, kernel
from ..computing.simd import Flags, Numbers
from .walkable import CLEARANCE

SENSED = 0.8
"""How far beyond the clearance a wall is felt. No step may be longer."""

_SKIN = 1e-4


class Walls(NamedTuple):
    """``edges`` rows are x0, y0, x1, y1, with the floor on their left."""

    edges: np.ndarray
    before: np.ndarray  # the edge that ends where this one starts
    first: np.ndarray  # by cell, into ``listed``
    listed: np.ndarray
    cell: float
    columns: int
    rows: int
    clearance: float  # from these edges to the real walls
    parts: np.ndarray  # where the edges of each connected part of the floor begin
    boxes: np.ndarray  # round each part


def local(points: np.ndarray, origin: np.ndarray) -> np.ndarray:
    """To a tenth of a millimetre, so that the rounding errors of a reprojection change nothing."""
    return np.round(points - origin, 4)


def build_walls(core: shapely.Geometry, origin: np.ndarray, clearance: float = CLEARANCE) -> Walls:
    polygons = [shapely.geometry.polygon.orient(part) for part in shapely.get_parts(core)]
    points, ring = shapely.get_coordinates(shapely.get_rings(polygons), return_index=True)
    points = local(points, origin)
    start = np.flatnonzero((np.diff(ring) == 0) & np.diff(points, axis=0).any(axis=1))
    edges = np.hstack([points[start], points[start + 1]])
    before = np.arange(len(edges)) - 1
    opens = np.flatnonzero(np.diff(ring[start], prepend=-1))
    before[opens] = np.append(opens[1:], len(edges)) - 1
    size = edges[:, :2].max(axis=0) + 1
    cell = max(2.0, float(np.sqrt(size.prod())) / 2000)
    columns, rows = (int(cells) + 1 for cells in size // cell)
    rings = np.cumsum([0, *shapely.get_num_interior_rings(polygons) + 1])
    parts = np.searchsorted(ring[start], rings)
    boxes = shapely.bounds(polygons) - np.tile(origin, 2) + [-0.01, -0.01, 0.01, 0.01]
    first, listed = index_lines(edges, cell, columns, rows)
    return Walls(edges, before, first, listed, cell, columns, rows, clearance, parts, boxes)


def index_lines(
    edges: np.ndarray, cell: float, columns: int, rows: int
) -> tuple[np.ndarray, np.ndarray]:
    """List, for each cell, the edges that can be felt from somewhere in it."""
    ordered = np.sort(_cells_and_edges(edges, cell, columns, rows))
    first = np.searchsorted(ordered // max(len(edges), 1), np.arange(rows * columns + 1))
    return first.astype(np.int32), (ordered % max(len(edges), 1)).astype(np.int32)


@kernel
def _cells_and_edges(edges: np.ndarray, cell: float, columns: int, rows: int) -> np.ndarray:
    """Each such pair as one number."""
    keys = [0][:0]
    reach = SENSED + cell * 0.71
    for edge, (x0, y0, x1, y1) in enumerate(edges):
        for row in range(*_cell_range(min(y0, y1), max(y0, y1), cell, rows)):
            for column in range(*_cell_range(min(x0, x1), max(x0, x1), cell, columns)):
                dx, dy = away_from(edges, edge, (column + 0.5) * cell, (row + 0.5) * cell)
                if dx * dx + dy * dy <= reach * reach:
                    keys.append((row * columns + column) * len(edges) + edge)
    return np.array(keys)


@inlined
def _cell_range(low: float, high: float, cell: float, cells: int) -> tuple[int, int]:
    return max(int((low - SENSED) / cell), 0), min(int((high + SENSED) / cell) + 1, cells)


@inlined
def away_from(edges: np.ndarray, edge: int, x: float, y: float) -> tuple[float, float]:
    """The vector from an edge's nearest point to (x, y)."""
    px, py = x - edges[edge, 0], y - edges[edge, 1]
    ux, uy = edges[edge, 2] - edges[edge, 0], edges[edge, 3] - edges[edge, 1]
    share = min(max((px * ux + py * uy) / (ux * ux + uy * uy), 0.0), 1.0)
    return px - share * ux, py - share * uy


@inlined
def _hit(edges: np.ndarray, edge: int, x: float, y: float, dx: float, dy: float) -> float:
    """The share of the move (dx, dy) after which it leaves the floor by this edge, else 2."""
    px, py = edges[edge, 0] - x, edges[edge, 1] - y
    ux, uy = edges[edge, 2] - edges[edge, 0], edges[edge, 3] - edges[edge, 1]
    outwards = dx * uy - dy * ux
    ahead, aside = px * uy - py * ux, px * dy - py * dx
    if outwards > 0 and 0 <= ahead <= outwards and -1e-9 <= aside <= outwards + 1e-9:
        return ahead / outwards
    return 2.0


@inlined
def free_share(walls: Walls, x: float, y: float, dx: float, dy: float) -> float:
    """How much of a straight move is possible before a wall; 1 if all of it."""
    column, row = int(x / walls.cell), int(y / walls.cell)
    across, up = walls.cell / max(abs(dx), 1e-12), walls.cell / max(abs(dy), 1e-12)
    next_column = abs(column + (dx > 0) - x / walls.cell) * across if dx else np.inf
    next_row = abs(row + (dy > 0) - y / walls.cell) * up if dy else np.inf
    share = 1.0
    while 0 <= column < walls.columns and 0 <= row < walls.rows:
        cell = row * walls.columns + column
        for entry in range(walls.first[cell], walls.first[cell + 1]):
            share = min(share, _hit(walls.edges, walls.listed[entry], x, y, dx, dy))
        if share <= min(next_column, next_row):
            break
        if next_column < next_row:
            column, next_column = column + (1 if dx > 0 else -1), next_column + across
        else:
            row, next_row = row + (1 if dy > 0 else -1), next_row + up
    return share


@inlined
def sees(walls: Walls, x: float, y: float, to_x: float, to_y: float) -> bool:
    return free_share(walls, x, y, to_x - x, to_y - y) >= 1.0


@inlined
def walls_across(
    walls: Walls, x: float, y: float, dx: Numbers, dy: Numbers, radius: float
) -> Flags:
    """:func:`sees`, negated, for 16 points at offsets of up to ``radius``."""
    across, reach = simd.places() < 0, max(radius - SENSED, 0.0)
    rows = max(int((y - reach) / walls.cell), 0), min(int((y + reach) / walls.cell) + 1, walls.rows)
    west, east = max(int((x - reach) / walls.cell), 0), int((x + reach) / walls.cell) + 1
    for row in range(*rows):
        cell = row * walls.columns
        for entry in range(walls.first[cell + west], walls.first[cell + min(east, walls.columns)]):
            edge = walls.edges[walls.listed[entry]]
            px, py, ux, uy = edge[0] - x, edge[1] - y, edge[2] - edge[0], edge[3] - edge[1]
            outwards, ahead, aside = dx * uy - dy * ux, px * uy - py * ux, px * dy - py * dx
            across |= (outwards > ahead) & (aside >= 0) & (aside <= outwards) & (ahead >= 0)
    return across


@kernel
def in_sight(walls: Walls, points: np.ndarray, others: np.ndarray) -> np.ndarray:
    seen = np.zeros(len(points), np.bool_)
    for row in range(len(points)):
        seen[row] = sees(walls, points[row, 0], points[row, 1], others[row, 0], others[row, 1])
    return seen


@inlined
def sense_walls(walls: Walls, walker: np.void) -> None:
    """Note the nearest wall, and the nearest that lies in another direction."""
    x, y = walker["x"], walker["y"]
    cell = int(y / walls.cell) * walls.columns + int(x / walls.cell)
    walker["wall"], walker["wall_x"], walker["wall_y"] = _nearest(walls, cell, x, y, 0.0, 0.0)
    walker["wall2"], walker["wall2_x"], walker["wall2_y"] = np.inf, 0.0, 0.0
    if walker["wall"] < np.inf:
        walker["wall2"], walker["wall2_x"], walker["wall2_y"] = _nearest(
            walls, cell, x, y, walker["wall_x"], walker["wall_y"]
        )


@inlined
def _nearest(
    walls: Walls, cell: int, x: float, y: float, not_x: float, not_y: float
) -> tuple[float, float, float]:
    best, out_x, out_y = SENSED * SENSED, 0.0, 0.0
    for entry in range(walls.first[cell], walls.first[cell + 1]):
        edge = walls.listed[entry]
        dx, dy = away_from(walls.edges, edge, x, y)
        square, same = dx * dx + dy * dy, dx * not_x + dy * not_y
        ux, uy = (
            walls.edges[edge, 2] - walls.edges[edge, 0],
            walls.edges[edge, 3] - walls.edges[edge, 1],
        )
        if square < best and ux * dy >= uy * dx and (same <= 0 or same * same < 0.25 * square):
            best, out_x, out_y = square, dx, dy
    if out_x == 0 and out_y == 0:
        return np.inf, 0.0, 0.0
    distance = np.sqrt(best)
    return distance + walls.clearance, out_x / distance, out_y / distance


@inlined
def slide(walls: Walls, walker: np.void, dx: float, dy: float) -> tuple[float, float]:
    """The part of a step that can be taken: along a wall in its way, never through it."""
    if dx * dx + dy * dy < (min(walker["wall"] - walls.clearance, SENSED) - _SKIN) ** 2 and (
        walker["wall"] - walls.clearance > _SKIN
    ):
        return dx, dy
    x, y = walker["x"], walker["y"]
    cell = int(y / walls.cell) * walls.columns + int(x / walls.cell)
    for _ in range(4):
        blocking, soonest = -1, 2.0
        for entry in range(walls.first[cell], walls.first[cell + 1]):
            edge = walls.listed[entry]
            share = _hit(walls.edges, edge, x, y, dx, dy)
            end_x, end_y = away_from(walls.edges, edge, x + dx, y + dy)
            if end_x * end_x + end_y * end_y < 0.01 * _SKIN * _SKIN:
                share = min(share, 1.0)
            if share < soonest:
                blocking, soonest = edge, share
        if blocking < 0:
            return dx, dy
        x0, y0 = walls.edges[blocking, 0], walls.edges[blocking, 1]
        ux, uy = walls.edges[blocking, 2] - x0, walls.edges[blocking, 3] - y0
        length = np.sqrt(ux * ux + uy * uy)
        short = _SKIN - (ux * (y + dy - y0) - uy * (x + dx - x0)) / length
        dx, dy = dx - short * uy / length, dy + short * ux / length
    return 0.0, 0.0
