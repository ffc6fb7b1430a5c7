"""What both kinds of proposal start from, and how they state their uncertainty."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ...computing.polygons import polygons_of
from ...counts.estimation.tallies import CountFields
from ...counts.loading import AnyModelSource
from ...feedback import Feedback, Stage
from ...inputs.layers import POLYGONS, optional_layer
from ...network.drawing.segment_map import segment_map
from ..comparison.scorecard import CONFIDENCE
from ..counting import read_counting
from ..plan import Plan
from ..today import Today, trips_today


def today_in(
    plan: Plan,
    log: Feedback,
    *,
    model: AnyModelSource,
    counts: gpd.GeoDataFrame | None,
    fields: CountFields,
    seed: int,
) -> Today:
    counting = read_counting(plan, log, model=model, counts=counts, fields=fields)
    segments = segment_map(plan.streets, plan.unlinks, feedback=Stage(log, 0, 0.1)).segments
    segments.attrs = plan.streets.attrs
    counted = counting.counted(plan, segments, None, Stage(log, 0.1, 0.6))
    return trips_today(counting, counted, seed, Stage(log, 0.6, 1))


def outline_in(
    area: gpd.GeoDataFrame | None, today: Today, log: Feedback
) -> shapely.Geometry | None:
    layer = optional_layer(area, "area of interest", [POLYGONS], log, today.segments.layer.crs)
    return None if layer is None else polygons_of(layer.shapes)


def with_intervals(today: Today, edges: np.ndarray, effects: np.ndarray) -> np.ndarray:
    """For each column of effects: its sum, and the ends of its interval over the counts' draws."""
    draws = today.recounting.totals(effects, edges)
    low, high = np.quantile(draws, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0)
    return np.column_stack([effects.sum(axis=0, dtype=float), low, high]).ravel()
