"""The difference between two simulations' rasters, without what seeds alone would explain."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy  # its stats are slow to import, and load when they are first used

from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...io.rasters import (
    Raster,
    RasterSource,
    load_raster,
    raster_label,
    require_same_levels,
    resampled,
)
from ...messages import Caution, Note

_SAME_LENGTH = 0.1


def compare_densities(
    base: RasterSource,
    alternative: RasterSource,
    base_sd: RasterSource | None = None,
    alternative_sd: RasterSource | None = None,
    *,
    false_share: float = 0.05,
    feedback: Feedback | None = None,
) -> Raster:
    """Subtract the base's density from an alternative's, and hide changes that may be noise.

    The result is on the grid of the base. Each cell is tested with Welch's t-test, using the spread
    between replications.

    References
    ----------
    Benjamini and Hochberg (1995) give the rule that limits the share of false findings. See
    :doc:`comparing` in the manual.
    """
    feedback = Stage(feedback)
    check_number("The share of false findings", false_share, 0, 1, above=True)
    if (base_sd is None) != (alternative_sd is None):
        raise InputError("Only one spread is given. Give the spreads of both rasters, or neither.")
    before = load_raster(base, "base")
    after = load_raster(alternative, "alternative", before.unit)
    require_same_levels(before, after, raster_label(alternative, "alternative"))
    grid = before.grid
    if not after.grid.lines_up_with(grid):
        feedback.warn(
            Caution(
                "The alternative has a different CRS or grid, so it is averaged onto the grid of "
                "the base."
            )
        )
    change = resampled(after, grid) - before.values
    shared = ~np.isnan(change)
    if not shared.any():
        raise InputError(
            "{layer} shares no walkable cell with the base. Choose rasters of the same place, or "
            "check their CRS.",
            layer=raster_label(alternative, "alternative"),
        )
    lost = np.count_nonzero(~np.isnan(before.values) & ~shared)
    if lost:
        feedback.info(
            Note("{lost:,} of the base's cells have no value in the alternative.", lost=lost)
        )
    _warn_of_lengths(before, after, feedback)
    if base_sd is None or alternative_sd is None:
        feedback.warn(
            Caution(
                "No spreads are given, so nothing is masked, and much of the difference may be "
                "random noise. Simulate with several replications, and give the output 'Spread of "
                "the density' of both runs."
            )
        )
        return replace(before, values=change.astype(np.float32), tags={})

    old, old_runs = _spread(base_sd, before, "base's spread")
    new, new_runs = _spread(alternative_sd, after, "alternative's spread")
    chance = _welch(change, old.values, old_runs, resampled(new, grid), new_runs)
    tested, real = ~np.isnan(chance), np.zeros(change.shape, bool)
    if tested.any():
        real[tested] = scipy.stats.false_discovery_control(chance[tested]) <= false_share
    feedback.info(
        Note(
            "{count:,} of {total:,} cells differ by more than the noise.",
            count=real.sum(),
            total=shared.sum(),
        )
    )
    return replace(before, values=np.where(real, change, np.nan).astype(np.float32), tags={})


def _warn_of_lengths(before: Raster, after: Raster, feedback: Feedback) -> None:
    old, new = (raster.tags.get("DURATION_S", np.nan) for raster in (before, after))
    if abs(new - old) > _SAME_LENGTH * old:
        feedback.warn(
            Caution(
                "The base's run lasts {old:,.0f} s, and the alternative's lasts {new:,.0f} s. Each "
                "density is a mean over its own run. So the longer run has lower densities, even "
                "where the same people pass.",
                old=old,
                new=new,
            )
        )


def _spread(source: RasterSource, mean: Raster, role: str) -> tuple[Raster, float]:
    runs, label = mean.tags.get("RUNS", 0), raster_label(source, role)
    if runs < 2:
        raise InputError(
            "{layer} cannot be used: its density does not come from several replications. Simulate "
            "with at least 2, and better with 10.",
            layer=label,
        )
    spread = load_raster(source, role, mean.unit)
    if spread.tags != mean.tags or spread.values.shape != mean.values.shape:
        raise InputError(
            "{layer} and its density come from different simulations. Choose the spread of the "
            "same simulation.",
            layer=label,
        )
    if np.array_equal(spread.values, mean.values, equal_nan=True):
        raise InputError(
            "{layer} is the density itself. Choose 'Spread of the density'.", layer=label
        )
    return replace(spread, grid=mean.grid), runs


def _welch(
    change: np.ndarray, old_sd: np.ndarray, old_runs: float, new_sd: np.ndarray, new_runs: float
) -> np.ndarray:
    """The probability of so large a change by chance; NaN where no one ever walks."""
    old, new = old_sd.astype(float) ** 2 / old_runs, new_sd**2 / new_runs
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = (old + new) ** 2 / (old**2 / (old_runs - 1) + new**2 / (new_runs - 1))
        return 2 * scipy.stats.t.sf(
            np.abs(change) / np.sqrt(old + new), np.nan_to_num(freedom, nan=1)
        )
