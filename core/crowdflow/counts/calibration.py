"""Adjusting any count model to a handful of local counts."""

from __future__ import annotations

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import scipy  # its stats are slow to import, and load when they are first used

from ..errors import check_choice, check_number
from ..feedback import Feedback, Stage
from ..inputs.layers import LINES, checked_layer
from ..messages import Caution, Note, Phrase
from ..network.segments import split_layer
from .matching import match_counts
from .model import UNITS, CountModel, Interval, ModelSource, Range, load_model
from .scores import score
from .training import require_sites

_LEAST_SITES = 3
_PRIOR = (0.7 / 0.5) ** 2
"""Counts scatter by about 0.7 in their logarithm; the slope is expected within 0.5 of 1."""


@dataclass(frozen=True)
class Calibration:
    """The result of :func:`calibrate_count_model`."""

    model: CountModel
    held_out: gpd.GeoDataFrame
    matches: gpd.GeoDataFrame


def calibrate_count_model(
    streets: gpd.GeoDataFrame,
    counts: gpd.GeoDataFrame | None,
    count_field: str = "",
    model: ModelSource = "stockholm",
    *,
    coverage: float = 0.8,
    unit: str = "day",
    match_distance: float = 40.0,
    feedback: Feedback | None = None,
) -> Calibration:
    """Adjust a count model to a few local counts.

    It fits ``ln(count) = a + b ln(prediction)``, so the order of the streets does not change. With
    few or similar sites, ``b`` stays near 1.

    References
    ----------
    The method is Crowdflow's own. See :doc:`counts` in the manual.
    """
    feedback = Stage(feedback)
    check_choice("The unit of the counts", unit, UNITS)
    check_number("The coverage", coverage, 0.5, 0.99)
    original = load_model(model)
    layer = checked_layer(streets, "streets", [LINES], feedback)
    segments = split_layer(layer)
    sites = match_counts(segments, counts, count_field, match_distance, feedback)
    require_sites(sites, _LEAST_SITES, Phrase("Count more streets, both busy and quiet ones."))
    before, logs = (
        original.require_values(streets.iloc[sites.street], layer.label),
        np.log(sites.count),
    )

    level, slope = _line(before, logs)
    if slope == 0:
        feedback.warn(
            Caution(
                "The model predicts fewer people on the streets where you counted more. The "
                "calibrated model therefore gives every street the same count. Count more streets, "
                "or choose another model."
            )
        )
    others = [_line(np.delete(before, n), np.delete(logs, n)) for n in range(len(logs))]
    predicted = np.array([a + b * value for (a, b), value in zip(others, before)])
    spread = np.sqrt(np.mean((predicted - logs) ** 2)) * scipy.stats.t.ppf(
        (1 + coverage) / 2, len(logs) - 1
    )
    errors = [
        score(sites.count, np.exp(np.minimum(v, 100)))["MAPE (%)"] for v in (before, predicted)
    ]
    verdict = Note(
        "Calibrated on {count} sites, with slope {slope:.2f}. The mean error (MAPE) went from "
        "{before:,.0f}% to {after:,.0f}%, when each site was predicted from the other sites.",
        count=len(logs),
        slope=slope,
        before=errors[0],
        after=errors[1],
    )
    feedback.info(verdict)
    median = float(np.median(segments.length))
    calibrated = replace(
        original,
        name=f"{original.name}, calibrated",
        unit=unit,
        intercept=level + slope * original.intercept,
        terms=tuple(replace(term, coefficient=slope * term.coefficient) for term in original.terms),
        highest_count=max(
            float(sites.count.max()), original.highest_count * (unit == original.unit)
        ),
        interval=Interval(float(coverage), float(np.exp(min(spread, 100)))),
        median_segment=Range(round(median / 2, 1), round(median * 2, 1)),
        notes=(verdict,),
    )
    columns = {
        "site": sites.layer.frame.index[sites.site],
        "observed": sites.count,
        "before": np.exp(before),
        "predicted": np.exp(predicted),
    }
    return Calibration(calibrated, layer.in_own_crs(columns, sites.points), sites.matches)


def _line(x: np.ndarray, y: np.ndarray) -> tuple[float, float]:
    dx, dy = x - x.mean(), y - y.mean()
    slope = max(float((dx @ dy + _PRIOR) / (dx @ dx + _PRIOR)), 0.0)
    return float(y.mean() - slope * x.mean()), slope
