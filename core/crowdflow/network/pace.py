"""Walking time on the streets: slower on slopes and on steps, which some cannot use at all."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy import ndimage

from ..errors import InputError
from ..feedback import Feedback, Unheard
from ..inputs.fields import find_field
from ..io.rasters import MOST_CELLS, Grid, read_onto
from ..io.values import name_key
from ..messages import Caution, Note
from .chains import equal_parts
from .drawing.levels import find_levels
from .radii import MINUTES
from .road_classes import CLASS_FIELDS
from .segments import Segments

SLOPE_CONSTANT = 1.6336
"""c in the factor 1 - c tan(slope) of Berghauser Pont et al. (2023)."""

SLOPE_BOUNDS = (0.25, 1.15)
"""The factor turns negative above 31°, and grows without limit downhill."""

STAIR_FACTORS = (0.46, 0.52)
"""Horizontal speed up and down a stair, as shares of the free speed: 0.610 and 0.694 m/s of
1.34 (Weidmann 1993).
"""

_STEPS = ("steps", "stairs", "stair", "stairway")
_SAMPLE, _FINEST = 10.0, 5.0  # m between heights along a street, and of the raster's cells


class Pace(NamedTuple):
    """``kind`` is the type of the radius or of the distance."""

    kind: str
    elevation: str | os.PathLike | None = None
    step_free: bool = False


def at_pace(segments: Segments, pace: Pace, feedback: Feedback) -> Segments:
    """With the effort of each heading if time is asked for, and with steps cut off if need be."""
    if pace.elevation is not None and pace.kind != MINUTES:
        raise InputError(
            "Slopes change only walking times. Choose walking time in minutes, or leave the "
            "elevation out."
        )
    if pace.kind != MINUTES and not pace.step_free:
        return segments
    steps = _steps(segments, pace.step_free, feedback)
    if pace.kind == MINUTES:
        effort, climb = np.ones((len(segments), 2)), np.zeros(len(segments))
        if pace.elevation is not None:
            effort, climb = _on_slopes(segments, pace.elevation, feedback)
        up, down = 1 / np.array(STAIR_FACTORS)
        effort[steps] = (up + down) / 2 + np.outer(np.sign(climb[steps]), [1, -1]) * (up - down) / 2
        segments = replace(segments, effort=effort)
    if not pace.step_free:
        return segments
    if steps.all():
        raise InputError("{layer} has only steps. Untick 'step-free'.", layer=segments.layer.label)
    nodes = segments.nodes.copy()
    nodes[steps] = nodes.max() + 1 + np.arange(2 * steps.sum()).reshape(-1, 2)
    return replace(segments, nodes=nodes, barred=steps)


def _steps(segments: Segments, needed: bool, feedback: Feedback) -> np.ndarray:
    layer = segments.layer
    column = find_field(layer.frame, *CLASS_FIELDS)
    if column is None:
        cause = Note(
            "{layer} has no field of road classes, such as 'highway', so Crowdflow cannot tell "
            "which lines are steps.",
            layer=layer.label,
        )
        if needed:
            raise InputError(
                "{cause} Add one, with the value 'steps', or untick 'step-free'.", cause=cause
            )
        feedback.info(cause)
        return np.zeros(len(segments), bool)
    words = [word for word in layer.frame[column].dropna().unique() if name_key(word) in _STEPS]
    steps = layer.frame[column].isin(words).to_numpy(bool)
    if needed:
        feedback.info(Note("{count:,} lines are steps, and are not walked.", count=steps.sum()))
    else:
        feedback.info(Note("{count:,} lines are steps.", count=steps.sum()))
    return steps[segments.row]


def _on_slopes(
    segments: Segments, path: str | os.PathLike, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray]:
    """By segment: the effort in each direction, and the metres climbed going forwards.

    Bridges and tunnels do not follow the terrain, and count as level.
    """
    outline = shapely.box(*segments.ends.min(axis=(0, 1)), *segments.ends.max(axis=(0, 1)))
    cell = max(_FINEST, np.ceil(1.2 * np.sqrt(outline.area / MOST_CELLS)))
    grid = Grid.covering(outline.buffer(2 * cell), cell, segments.layer.crs)
    owner, *shares = equal_parts(segments.length, max(_SAMPLE, cell))
    start, end = segments.ends[owner].transpose(1, 0, 2)
    x, y = np.concatenate([start + share[:, None] * (end - start) for share in shares]).T
    places = [(grid.north - y) / cell - 0.5, (x - grid.west) / cell - 0.5]
    heights = ndimage.map_coordinates(read_onto(path, grid, "elevation"), places, order=1)
    rise, metres = (
        np.diff(heights.reshape(2, -1), axis=0)[0],
        (shares[1] - shares[0]) * segments.length[owner],
    )
    unknown = np.average(np.isnan(rise), weights=metres)
    if unknown > 0.5:
        raise InputError(
            "The elevation raster has no values for {unknown:.0%} of the streets. Choose a raster "
            "that covers them, or check its CRS.",
            unknown=unknown,
        )
    if unknown > 0.001:
        feedback.warn(
            Caution(
                "{unknown:.1%} of the streets lie outside the elevation raster, and are treated as "
                "flat.",
                unknown=unknown,
            )
        )
    raised = find_levels(segments.layer.frame, segments.layer.label, Unheard())[segments.row] != 0
    rise = np.where(raised[owner], 0.0, np.nan_to_num(rise))
    speeds = (np.clip(1 - way * SLOPE_CONSTANT * rise / metres, *SLOPE_BOUNDS) for way in (1, -1))
    effort = [np.bincount(owner, metres / speed) / segments.length for speed in speeds]
    return np.column_stack(effort), np.bincount(owner, rise)
