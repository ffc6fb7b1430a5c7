"""The walks between two layers of places, as a table of distances and as lines."""

from __future__ import annotations

import os
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...assumptions import AssumptionSource
from ...computing.compiled import kernel, on_all_cores
from ...errors import InputError, check_choice, check_number
from ...feedback import Feedback, Stage
from ...inputs.fields import DESTINATION, ORIGIN
from ...inputs.layers import ANY_KIND, checked_layer
from ...messages import Caution
from ..pace import Pace
from ..places import Places
from ..radii import ANGULAR, METRES_A_MINUTE, MINUTES, WALKING
from ..segments import Segments
from .choosing import PERCEIVED, explorer_for, walked_streets, ways_onto
from .exploring import (
    DEGREE,
    arrivals,
    best_of_each,
    forget,
    ways_in,
)

_MOST_ROWS, _MOST_LINES = 20_000_000, 200_000
_NEAR = {
    WALKING: (400.0, 1200.0, 3600.0),
    MINUTES: (400.0, 1200.0, 3600.0),
    PERCEIVED: (400.0, 1200.0, 3600.0),
    ANGULAR: (200 * DEGREE, 500 * DEGREE),
}
"""The costs within which the nearest destinations are looked for, before the whole network."""


class _Choice(NamedTuple):
    route: str
    pace: Pace
    assumptions: AssumptionSource


def distance_matrix(
    streets: gpd.GeoDataFrame,
    origins: gpd.GeoDataFrame,
    destinations: gpd.GeoDataFrame,
    *,
    route: str = WALKING,
    nearest: int = 0,
    longest: float | None = None,
    elevation: str | os.PathLike | None = None,
    step_free: bool = False,
    assumptions: AssumptionSource = None,
    feedback: Feedback | None = None,
) -> pd.DataFrame:
    """Measure the walk from each origin to each destination.

    Each walk includes the straight lines from both places to their nearest streets.

    References
    ----------
    Walks are shortest or least-angle paths, or those that feel shortest (Broach and Dill 2015).
    The speed on slopes is from Berghauser Pont et al. (2023). See :doc:`access` in the manual.
    """
    choice = _Choice(route, Pace(MINUTES, elevation, step_free), assumptions)
    ends, limits = (origins, destinations), (nearest, longest)
    return _walks(streets, ends, choice, limits, Stage(feedback), lines=False)


def routes(
    streets: gpd.GeoDataFrame,
    origins: gpd.GeoDataFrame,
    destinations: gpd.GeoDataFrame,
    *,
    route: str = WALKING,
    nearest: int = 1,
    longest: float | None = None,
    elevation: str | os.PathLike | None = None,
    step_free: bool = False,
    assumptions: AssumptionSource = None,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Draw the walking route from each origin to its nearest destinations, or to all of them.

    References
    ----------
    The routes are those of :func:`distance_matrix`. See :doc:`access` in the manual.
    """
    choice = _Choice(route, Pace(MINUTES, elevation, step_free), assumptions)
    ends, limits = (origins, destinations), (nearest, longest)
    return _walks(streets, ends, choice, limits, Stage(feedback), lines=True)


def _walks(
    streets: gpd.GeoDataFrame,
    ends: tuple[gpd.GeoDataFrame, gpd.GeoDataFrame],
    choice: _Choice,
    limits: tuple[int, float | None],
    feedback: Feedback,
    *,
    lines: bool,
) -> pd.DataFrame:
    route = choice.route
    check_choice("The route", route, (WALKING, ANGULAR, MINUTES, PERCEIVED))
    check_number("The number of nearest destinations", limits[0], whole=True)
    if limits[1] is not None:
        check_number("The longest walk", limits[1], above=True)
    nearest, longest = int(limits[0]) or None, limits[1] or np.inf
    segments = walked_streets(streets, choice.pace, route, feedback)
    layers = [
        checked_layer(frame, role, ANY_KIND, feedback, segments.layer.crs)
        for frame, role in zip(ends, ("origins", "destinations"))
    ]
    starts, goals = (ways_onto(segments, layer, route, feedback) for layer in layers)
    most = _MOST_LINES if lines else _MOST_ROWS
    explorer = explorer_for(segments, route, choice.assumptions, feedback)
    ways, found, sizes = ways_in(goals, segments.length), {}, [0]

    bounds = (*_NEAR[route], np.inf) if nearest and nearest < len(layers[1].present) else (np.inf,)

    def search_from(memory: tuple, place: int) -> tuple[np.ndarray, np.ndarray, int]:
        """Widen the search until it holds the nearest destinations."""
        search, start, settled = memory[0], (starts.segment[place], starts.along[place]), 0
        for dearest in bounds:
            forget(search, settled)
            settled = explorer.explore(memory, (*start, starts.offset[place]), dearest, longest)
            own = arrivals(explorer.streets, search, start, goals, ways)
            own["cost"][(own["metres"] > longest + 1e-5) | (own["cost"] > dearest)] = np.inf
            best = _chosen(goals.owner, own["cost"], nearest)
            if len(best) == nearest:
                break
        return own, best, settled

    def work(memory: tuple, first: int, stop: int) -> None:
        for row in layers[0].present[first:stop]:
            labels, shapes, owners = [], [], []
            for place in range(*np.searchsorted(starts.owner, [row, row + 1])):
                own, best, settled = search_from(memory, place)
                labels.append(own[best])
                owners.append(goals.owner[best])
                if lines:
                    steps, last = explorer.steps(memory), own["parent"][best]
                    walks = last, memory[0].labels["parent"][last], *steps
                    shapes.append(_lines(segments, starts.at([place]), goals.at(best), walks))
                forget(memory[0], settled)
            own, owner = np.concatenate(labels), np.concatenate(owners)
            best = _chosen(owner, own["cost"], nearest)
            found[row] = own[best], owner[best], np.concatenate(shapes)[best] if lines else None
            sizes[0] += len(best)
            if sizes[0] > most:
                raise InputError(
                    "The result would have more than {most:,} walks. Keep only the nearest "
                    "destinations, or set a longest walk.",
                    most=most,
                )

    on_all_cores(len(layers[0].present), explorer.new_search, work, feedback, 4)
    rows = sorted(found)
    counts = np.array([len(found[row][1]) for row in rows])
    labels, owners = (np.concatenate([found[row][part] for row in rows]) for part in (0, 1))
    if not counts.all():
        feedback.warn(
            Caution(
                "{layer}: no destination can be reached from {features}. The result has no row for "
                "these origins. Check that the streets are joined, and that the longest walk is "
                "long enough.",
                layer=layers[0].label,
                features=layers[0].features(np.array(rows)[counts == 0]),
            )
        )
    elif nearest is None and np.isinf(longest) and (counts < len(layers[1].present)).any():
        missing = (len(layers[1].present) - counts).sum()
        feedback.warn(
            Caution(
                "{missing:,} pairs have no route between them, and get no row.", missing=missing
            )
        )
    table = pd.DataFrame(
        {
            ORIGIN: ends[0].index[np.repeat(rows, counts)],
            DESTINATION: ends[1].index[owners],
            "metres": labels["metres"].round(2),
            "minutes": (labels["walk"] / METRES_A_MINUTE).round(3),
            "degrees": labels["turned"].round(1),
        }
    )
    if route == PERCEIVED:
        table[PERCEIVED] = labels["cost"].round(2)
    if not lines:
        return table
    return segments.layer.in_own_crs(table, np.concatenate([found[row][2] for row in rows]))


def _chosen(owner: np.ndarray, cost: np.ndarray, nearest: int | None) -> np.ndarray:
    best = best_of_each(owner, cost)
    return best if nearest is None else best[np.argsort(cost[best], kind="stable")[:nearest]]


def _lines(segments: Segments, start: Places, goals: Places, walks: tuple) -> np.ndarray:
    """``walks`` has each goal's last heading and the step before it, and then all the steps."""
    if not len(goals.owner):
        return np.empty(0, object)
    feet = [
        segments.ends[own.segment, 0] + own.along[:, None] * segments.direction(own.segment)
        for own in (start, goals)
    ]
    corners = segments.ends.reshape(-1, 2)
    points, owner = _trace(corners, start.point[0], feet[0][0], feet[1], goals.point, *walks)
    return shapely.remove_repeated_points(
        shapely.linestrings(points[::-1], indices=owner[-1] - owner[::-1])
    )[::-1]


@kernel
def _trace(
    corners: np.ndarray,
    start: np.ndarray,
    start_foot: np.ndarray,
    feet: np.ndarray,
    goals: np.ndarray,
    headings: np.ndarray,
    before: np.ndarray,
    step_heading: np.ndarray,
    step_before: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The points of each line from its goal backwards, and the line that each belongs to."""
    found = [0.0][:0]
    for line, heading in enumerate(headings):
        found.extend(
            (goals[line, 0], goals[line, 1], 1.0 * line, feet[line, 0], feet[line, 1], 1.0 * line)
        )
        step = before[line]
        while step >= 0:
            found.extend((corners[heading, 0], corners[heading, 1], 1.0 * line))
            heading, step = step_heading[step], step_before[step]
        found.extend((start_foot[0], start_foot[1], 1.0 * line, start[0], start[1], 1.0 * line))
    table = np.array(found).reshape(-1, 3)
    return table[:, :2], table[:, 2].astype(np.int64)
