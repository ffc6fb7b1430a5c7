"""The cost and the pace of each place on a level, on a fine grid for quick look-up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields, replace
from typing import NamedTuple

import numpy as np
import shapely

from ..assumptions import USUAL
from ..computing.compiled import called, inlined
from ..errors import InputError
from ..network.pace import SLOPE_BOUNDS, SLOPE_CONSTANT
from ..network.paths.costs import mean_wait

USUAL_SPEED = USUAL["walking_speed"]
"""Routes count in metres of level pavement, and a second of waiting as this many."""

_FINEST, _MOST_CELLS = 0.25, 16_000_000


@dataclass(frozen=True)
class Patch:
    """What a piece of ground does to those on it. ``factor`` and ``limit`` cap their speed."""

    weight: float = 1.0
    factor_up: float = np.inf
    factor_down: float = np.inf
    limit_up: float = np.inf
    limit_down: float = np.inf
    up_x: float = 0.0  # zero where the direction makes no difference
    up_y: float = 0.0
    stepped: float = 0.0  # 1 on stairs, whose speed already allows for their slope
    road: float = 0.0  # 1 where vehicles drive
    signal: float = -1.0  # its number
    cycle: float = 0.0
    green: float = 0.0

    def slowed_by(self, zone: Patch) -> Patch:
        caps = ("factor_up", "factor_down", "limit_up", "limit_down")
        slowed = replace(self, **{n: min(getattr(self, n), getattr(zone, n)) for n in caps})
        return (
            replace(slowed, up_x=zone.up_x, up_y=zone.up_y, stepped=1.0) if zone.stepped else slowed
        )


Zone = tuple[shapely.Geometry, Patch]

PATCH = np.dtype([(name, "f8") for name in (*(f.name for f in fields(Patch)), "effort", "wait")])
"""``effort`` is the perceived length of a metre, and ``wait`` that of the mean wait at a signal."""


class Slopes(NamedTuple):
    """The rise eastwards and northwards, by row from the south and by column."""

    gradient: np.ndarray
    cell: float


LEVEL_GROUND = Slopes(np.zeros((0, 0, 2), np.float32), 1.0)


class Paving(NamedTuple):
    """``cells`` numbers the patch of each cell, by row from the south and by column."""

    cells: np.ndarray
    cell: float
    patches: np.ndarray
    slopes: Slopes
    even: bool  # every metre costs the same, so the shortest walk is the best


def lay_paving(
    floor: shapely.Geometry,
    origin: np.ndarray,
    *,
    plain: Patch,
    surfaces: Sequence[Zone],
    slow: Sequence[Zone],
    slopes: Slopes,
) -> Paving:
    """A later one of the ``surfaces`` covers an earlier one. The ``slow`` zones all count."""
    numbers = {plain: 0}
    cells, cell = np.zeros((1, 1), np.uint16), 1e6
    if surfaces or slow or slopes.gradient.size:
        size = np.array(floor.bounds[2:]) - origin + 2
        cell = _FINEST * max(1.0, float(np.ceil(np.sqrt(size.prod() / _MOST_CELLS) / _FINEST)))
        columns, rows = np.ceil(size / cell).astype(int)
        numbered = [(shape, numbers.setdefault(patch, len(numbers))) for shape, patch in surfaces]
        cells = painted(numbered, origin, cell, (rows, columns))
    for shape, zone in slow:
        corners = (np.reshape(shape.bounds, (2, 2)) - origin) // cell + [[0], [1]]
        (west, south), (east, north) = corners.clip(0, cells.shape[::-1]).astype(int)
        window = cells[south:north, west:east]
        if window.size:
            inside = (
                painted([(shape, 1)], origin + cell * np.array([west, south]), cell, window.shape)
                > 0
            )
            known = list(numbers)
            old, which = np.unique(window[inside], return_inverse=True)
            new = [numbers.setdefault(known[n].slowed_by(zone), len(numbers)) for n in old]
            window[inside] = np.array(new, int)[which]
    if len(numbers) > np.iinfo(cells.dtype).max:
        raise InputError("The ground has over 65,000 different weights and speeds. Round them.")
    patches = _records(list(numbers))
    used = patches
    if len(patches) > 1:
        used = patches[np.unique(cells[painted([(floor, 1)], origin, cell, cells.shape) > 0])]
    alike = (used["effort"] == used["weight"]) & (used["weight"] == used["weight"][:1])
    even = not slopes.gradient.size and alike.all() and (used["signal"] < 0).all()
    capped = np.isfinite(used["limit_up"]) | np.isfinite(used["limit_down"])
    return Paving(cells, cell, patches, slopes, bool(even and not capped.any()))


def painted(
    shapes: Sequence[tuple[shapely.Geometry, int]],
    origin: np.ndarray,
    cell: float,
    size: tuple[int, ...],
) -> np.ndarray:
    """The number of the last shape that holds each cell's centre, or 0; rows from the south."""
    from rasterio import Affine, features

    cells = np.zeros(size, np.uint16)
    if shapes:
        features.rasterize(
            shapes, out=cells, transform=Affine(cell, 0, origin[0], 0, cell, origin[1])
        )
    return cells


def patch_numbers(paving: Paving, points: np.ndarray) -> np.ndarray:
    """The patch under each point, given from the paving's origin."""
    column, row = (
        (points // paving.cell).astype(int).clip(0, np.array(paving.cells.shape[::-1]) - 1).T
    )
    return paving.cells[row, column]


def _records(patches: list[Patch]) -> np.ndarray:
    table = np.array([(*astuple(patch), 0, 0) for patch in patches], PATCH)
    up, down = (
        np.minimum(np.minimum(table[f"factor_{way}"], table[f"limit_{way}"] / USUAL_SPEED), 1)
        for way in ("up", "down")
    )
    table["effort"] = table["weight"] * (1 / up + 1 / down) / 2
    table["wait"] = USUAL_SPEED * mean_wait(table["cycle"], table["green"])
    return table


@inlined
def patch_at(paving: Paving, x: float, y: float) -> np.void:
    rows, columns = paving.cells.shape
    per_metre = 1 / paving.cell  # which leaves a caller's loop
    row = np.uint64(min(max(int(y * per_metre), 0), rows - 1))
    column = np.uint64(min(max(int(x * per_metre), 0), columns - 1))
    return paving.patches[paving.cells[row, column]]


@inlined
def pace_on(
    slopes: Slopes, patch: np.void, x: float, y: float, ex: float, ey: float, free_speed: float
) -> float:
    """The speed of someone at a point who heads along a unit vector."""
    pace = free_speed
    rows, columns, _ = slopes.gradient.shape
    if rows and not patch["stepped"]:
        row = min(max(int(y / slopes.cell), 0), rows - 1)
        column = min(max(int(x / slopes.cell), 0), columns - 1)
        rise = slopes.gradient[row, column, 0] * ex + slopes.gradient[row, column, 1] * ey
        pace *= min(max(1 - SLOPE_CONSTANT * rise, SLOPE_BOUNDS[0]), SLOPE_BOUNDS[1])
    if ex * patch["up_x"] + ey * patch["up_y"] < 0:
        return min(pace, patch["factor_down"] * free_speed, patch["limit_down"])
    return min(pace, patch["factor_up"] * free_speed, patch["limit_up"])


@called
def cost_along(
    paving: Paving, x: float, y: float, to_x: float, to_y: float
) -> tuple[float, float, float]:
    """A straight walk in metres of level pavement: its time, the dislike of it, and its waits."""
    length = np.sqrt((to_x - x) ** 2 + (to_y - y) ** 2)
    if paving.even or length == 0:
        return length, 0.0, 0.0
    ex, ey = (to_x - x) / length, (to_y - y) / length
    samples = int(length / paving.cell) + 1
    step, signal = length / samples, patch_at(paving, x, y)["signal"]
    time = dislike = wait = 0.0
    for sample in range(samples + 1):
        along = min((sample + 0.5) * step, length)
        at_x, at_y = x + along * ex, y + along * ey
        patch = patch_at(paving, at_x, at_y)
        if patch["signal"] != signal:
            signal, wait = patch["signal"], wait + patch["wait"]
        if sample < samples:
            own = step
            if paving.slopes.gradient.size or patch["effort"] != patch["weight"]:
                own *= USUAL_SPEED / pace_on(paving.slopes, patch, at_x, at_y, ex, ey, USUAL_SPEED)
            time, dislike = time + own, dislike + own * (patch["weight"] - 1)
    return time, dislike, wait
