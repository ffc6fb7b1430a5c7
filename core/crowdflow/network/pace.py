"""Walking time on the streets: slower on slopes and on steps, which some cannot use at all."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS
from scipy import ndimage

from ..errors import InputError
from ..feedback import Feedback, Unheard
from ..inputs.fields import find_field
from ..io.elevation import in_whole_metres, read_heights
from ..io.rasters import MOST_CELLS, Grid
from ..io.values import name_key
from ..messages import Caution, Note
from .chains import equal_parts
from .drawing.levels import are_paths, find_levels
from .radii import MINUTES
from .road_classes import CLASS_FIELDS, STEP_CLASSES
from .segments import Segments

SLOPE_CONSTANT = 1.6336
"""c in the factor 1 - c tan(slope) of Berghauser Pont et al. (2023)."""

SLOPE_BOUNDS = (0.25, 1.15)
"""The factor turns negative above 31°, and grows without limit downhill."""

STAIR_FACTORS = (0.46, 0.52)
"""Horizontal speed up and down a stair, as shares of the free speed: 0.610 and 0.694 m/s of
1.34 (Weidmann 1993).
"""

SAMPLE = 10.0
"""Metres between the heights that are read along a street."""

_FINEST = 5.0  # m, of the raster's cells
_SMOOTHED = 15.0  # m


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
        segments = replace(segments, effort=effort_of(np.zeros(len(segments)), steps))
        if pace.elevation is not None:
            segments = _on_slopes(segments, steps, pace.elevation, feedback)
    if not pace.step_free:
        return segments
    if steps.all():
        raise InputError("{layer} has only steps. Untick 'step-free'.", layer=segments.layer.label)
    return segments.without(steps)


def effort_of(grade: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The flat metres that a metre takes, forwards and back. ``grade`` is the rise forwards."""
    rise, (up, down) = np.outer(grade, [1, -1]), 1 / np.array(STAIR_FACTORS)
    effort = 1 / np.clip(1 - SLOPE_CONSTANT * rise, *SLOPE_BOUNDS)
    effort[steps] = (up + down) / 2 + np.sign(rise[steps]) * (up - down) / 2
    return effort


class Terrain:
    """The heights round some straight pieces, which are given by their ``ends``."""

    def __init__(
        self, path: str | os.PathLike, ends: np.ndarray, crs: CRS, feedback: Feedback
    ) -> None:
        outline = shapely.box(*ends.min(axis=(0, 1)), *ends.max(axis=(0, 1)))
        self.cell = max(_FINEST, np.ceil(1.2 * np.sqrt(outline.area / MOST_CELLS)))
        margin = 2 * self.cell + 3 * _SMOOTHED
        self._grid = Grid.covering(outline.buffer(margin), self.cell, crs)
        self._heights = read_heights(path, self._grid, feedback)
        if in_whole_metres(path):
            feedback.info(Note("The elevation raster has whole metres, so its steps are smoothed."))
            known = ~np.isnan(self._heights)
            total, weight = (
                ndimage.gaussian_filter(own, _SMOOTHED / self.cell)
                for own in (np.nan_to_num(self._heights), 1.0 * known)
            )
            self._heights[known] = total[known] / weight[known]

    def grades(self, ends: np.ndarray) -> np.ndarray:
        """Each piece's rise for each metre; NaN where there are no heights."""
        x, y = ends.reshape(-1, 2).T
        places = [(self._grid.north - y) / self.cell - 0.5, (x - self._grid.west) / self.cell - 0.5]
        heights = ndimage.map_coordinates(self._heights, places, order=1, cval=np.nan)
        metres = np.maximum(np.hypot(*(ends[:, 1] - ends[:, 0]).T), 1e-9)
        return (heights[1::2] - heights[::2]) / metres


def _steps(segments: Segments, needed: bool, feedback: Feedback) -> np.ndarray:
    layer = segments.layer
    column = find_field(layer.frame, *(("kind",) if are_paths(layer.frame) else CLASS_FIELDS))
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
    stepped = (*STEP_CLASSES, "escalator") if needed else STEP_CLASSES
    words = [word for word in layer.frame[column].dropna().unique() if name_key(word) in stepped]
    steps = layer.frame[column].isin(words).to_numpy(bool)
    if needed:
        feedback.info(Note("{count:,} lines are steps, and are not walked.", count=steps.sum()))
    else:
        feedback.info(Note("{count:,} lines are steps.", count=steps.sum()))
    return steps[segments.row]


def _on_slopes(
    segments: Segments, steps: np.ndarray, path: str | os.PathLike, feedback: Feedback
) -> Segments:
    """Bridges and tunnels do not follow the terrain, and count as level."""
    terrain = Terrain(path, segments.ends, segments.layer.crs, feedback)
    owner, *shares = equal_parts(segments.length, max(SAMPLE, terrain.cell))
    start, end = segments.ends[owner].transpose(1, 0, 2)
    grade = terrain.grades(np.stack([start + s[:, None] * (end - start) for s in shares], axis=1))
    share = shares[1] - shares[0]
    unknown = np.average(np.isnan(grade), weights=share * segments.length[owner])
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
    grade = np.where(raised[owner], 0.0, np.nan_to_num(grade))
    mean = np.bincount(owner, grade * share)
    efforts = effort_of(np.where(steps[owner], mean[owner], grade), steps[owner]).T
    effort = np.column_stack([np.bincount(owner, own * share) for own in efforts])
    return replace(segments, effort=effort, grade=mean)
