"""What slows people down or puts them off: slopes, stairs, slow zones and surfaces."""

from __future__ import annotations

import os

import numpy as np
import shapely
from pyproj import CRS

from ..errors import InputError
from ..feedback import Feedback
from ..inputs.features import optional_numbers
from ..inputs.layers import Layer
from ..io.elevation import read_heights
from ..io.rasters import Grid
from ..io.values import DEGREES, SPEED
from ..messages import Caution
from ..network.pace import SLOPE_BOUNDS, SLOPE_CONSTANT, STAIR_FACTORS
from .ground import Ground
from .paving import Patch, Slopes, Zone
from .surfaces import CARRIAGEWAY, CLOSED, CROSSING, CYCLE, GREEN_TIME, STEPS, SURFACE, WEIGHT


def surface_zones(ground: Ground) -> list[Zone]:
    """Crossings that touch and have the same times are one signal."""
    pieces = ground.pieces[~ground.pieces[SURFACE].isin(CLOSED)].reset_index(drop=True)
    signal, count = np.full(len(pieces), -1), 0
    for _, timed in pieces[pieces[GREEN_TIME] < pieces[CYCLE]].groupby([CYCLE, GREEN_TIME]):
        shapes = timed["shape"].to_numpy()
        joined = shapely.get_parts(shapely.union_all(shapely.buffer(shapes, 0.3)))
        piece, part = shapely.STRtree(joined).query(shapes, "intersects")
        signal[timed.index[piece]], count = count + part, count + len(joined)
    zones = []
    for piece, number in zip(pieces.to_dict("records"), signal):
        stepped = piece[SURFACE] == STEPS
        factor = float(np.mean(STAIR_FACTORS)) if stepped else np.inf
        patch = Patch(
            weight=piece[WEIGHT],
            factor_up=factor,
            factor_down=factor,
            stepped=stepped,
            road=piece[SURFACE] in (CARRIAGEWAY, CROSSING),
            signal=number,
            cycle=piece[CYCLE] if number >= 0 else 0.0,
            green=piece[GREEN_TIME] if number >= 0 else 0.0,
        )
        zones.append((piece["shape"], patch))
    return zones


def read_slopes(
    path: str | os.PathLike,
    floor: shapely.Geometry,
    origin: np.ndarray,
    crs: CRS,
    feedback: Feedback,
) -> Slopes:
    size = np.array(floor.bounds[2:]) - origin + 3
    cell = max(1.0, float(size.max()) / 3000)
    columns, rows = np.ceil(size / cell).astype(int).tolist()
    grid = Grid(origin[0], origin[1] + rows * cell, cell, (rows, columns), crs)
    southwards, eastwards = np.gradient(read_heights(path, grid, feedback), cell)
    gradient = np.stack([eastwards, -southwards], axis=-1)
    walked, unknown = grid.covered_by(floor), np.isnan(gradient).any(axis=-1)
    if unknown[walked].mean() > 0.5:
        raise InputError(
            "The elevation raster has no values for {share:.0%} of the walkable space. Choose a "
            "raster that covers the area, or check its CRS.",
            share=unknown[walked].mean(),
        )
    if unknown[walked].any():
        feedback.warn(
            Caution(
                "The elevation raster gives no slope for {share:.1%} of the walkable space. That "
                "part is treated as flat.",
                share=unknown[walked].mean(),
            )
        )
    gradient[unknown] = 0.0
    steep = np.hypot(*gradient[walked].T) > (1 - SLOPE_BOUNDS[0]) / SLOPE_CONSTANT
    if steep.any():
        feedback.warn(
            Caution(
                "{share:.1%} of the walkable space is steeper than 25°. People climb it at a "
                "quarter of their speed. Use a terrain model in metres, without buildings and "
                "trees.",
                share=steep.mean(),
            )
        )
    return Slopes(gradient[::-1].astype(np.float32), cell)


def slow_zones(layer: Layer) -> list[Zone]:
    speed, factor = (
        optional_numbers(layer, "speed", 0.05, 4, SPEED),
        optional_numbers(layer, "factor", 0.05, 1),
    )
    blank = layer.present[np.isnan(speed)[layer.present] & np.isnan(factor)[layer.present]]
    if len(blank):
        raise InputError(
            "{layer} has features with neither a 'speed' (m/s) nor a 'factor' (a share of each "
            "person's speed): {features}. Give one of the two.",
            layer=layer.label,
            features=layer.features(blank),
        )
    factor, speed = np.where(np.isnan(speed), factor, np.inf), np.nan_to_num(speed, nan=np.inf)
    return [
        (
            layer.shapes[row],
            Patch(
                factor_up=factor[row],
                factor_down=factor[row],
                limit_up=speed[row],
                limit_down=speed[row],
            ),
        )
        for row in layer.present
    ]


def stairs(layer: Layer) -> list[Zone]:
    bearing = np.radians(optional_numbers(layer, "up", 0, 360, DEGREES))
    blank = layer.present[np.isnan(bearing[layer.present])]
    if len(blank):
        raise InputError(
            "{layer}: 'up' is blank in {features}. Give the direction in which the stair rises, in "
            "degrees clockwise from north.",
            layer=layer.label,
            features=layer.features(blank),
        )
    limits = [optional_numbers(layer, f"speed_{way}", 0.05, 4, SPEED) for way in ("up", "down")]
    factors = np.where(np.isnan(limits), np.array(STAIR_FACTORS)[:, None], np.inf)
    limit_up, limit_down = np.nan_to_num(limits, nan=np.inf)
    return [
        (
            layer.shapes[row],
            Patch(
                factor_up=factors[0, row],
                factor_down=factors[1, row],
                limit_up=limit_up[row],
                limit_down=limit_down[row],
                up_x=np.sin(bearing[row]),
                up_y=np.cos(bearing[row]),
                stepped=1.0,
            ),
        )
        for row in layer.present
    ]
