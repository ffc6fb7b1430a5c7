"""What both kinds of proposal start from, and how they state their uncertainty."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ...computing.polygons import polygons_of
from ...counts.estimation.tallies import CountFields
from ...counts.loading import AnyModelSource
from ...demand.trips.edits import find_edit
from ...demand.trips.rerouting import COST, hour_of, reroute
from ...feedback import Feedback, Stage, Unheard
from ...inputs.layers import POLYGONS, optional_layer
from ...network.drawing.segment_map import segment_map
from ...network.paths.ways import Ways, first_of_each
from ..comparison.scorecard import CONFIDENCE
from ..counting import read_counting
from ..plan import Plan
from ..today import Today, Walkers, trips_today

_NAMED = 200.0  # m within which a path is named after a street


def today_in(
    plan: Plan,
    log: Feedback,
    *,
    model: AnyModelSource,
    counts: gpd.GeoDataFrame | None,
    fields: CountFields,
    walkers: Walkers,
    seed: int,
) -> Today:
    counting = read_counting(plan, log, model=model, counts=counts, fields=fields)
    segments = segment_map(plan.streets, plan.unlinks, feedback=Stage(log, 0, 0.1)).segments
    segments.attrs = plan.streets.attrs
    counted = counting.counted(plan, segments, None, Stage(log, 0.1, 0.6))
    return trips_today(
        plan,
        segments,
        counted,
        counting=counting,
        walkers=walkers,
        seed=seed,
        log=Stage(log, 0.6, 1),
    )


def outline_in(
    area: gpd.GeoDataFrame | None, today: Today, log: Feedback
) -> shapely.Geometry | None:
    layer = optional_layer(area, "area of interest", [POLYGONS], log, today.layer.crs)
    return None if layer is None else polygons_of(layer.shapes)


def effects_of(today: Today, ways: Ways) -> np.ndarray:
    """As a comparison scores these edited ways. For each of the effects of a rerouting, with the
    cost in hours: its sum, and the ends of its interval over the counts' draws.
    """
    trips = today.trips
    effects = reroute(trips, find_edit(trips.graph, today.finished(ways)), Unheard()).on_edges
    effects[:, COST] /= hour_of(trips.graph)
    edges = np.flatnonzero(effects.any(axis=1))
    draws = today.recounting.totals(effects[edges], edges)
    low, high = np.quantile(draws, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0)
    return np.column_stack([effects.sum(axis=0), low, high])


def names_near(ways: Ways, points: np.ndarray) -> np.ndarray:
    """The name of the nearest named path to each point, or empty text."""
    point, piece = ways.near(shapely.points(points), _NAMED, ways["name"] != "")
    best = first_of_each(point, np.hypot(*(ways.foot(piece, points[point]) - points[point]).T))
    names = np.full(len(points), "", object)
    names[point[best]] = ways["name"][piece[best]]
    return names


def between(ways: Ways, lines: np.ndarray, noun: str) -> list[str | None]:
    """``Link from A to B``, by the names at the lines' ends."""
    tips = (shapely.get_coordinates(shapely.get_point(lines, end)) for end in (0, -1))
    found = (
        list(dict.fromkeys(filter(None, own)))
        for own in zip(*(names_near(ways, at) for at in tips))
    )
    return [
        f"{noun} from {own[0]} to {own[1]}"
        if len(own) == 2
        else f"{noun} near {own[0]}"
        if own
        else None
        for own in found
    ]
