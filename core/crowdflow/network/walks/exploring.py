"""The best walk from one place to the start of every heading, with each direction's own effort."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...computing.compiled import hot, inlined
from ...computing.heap import pop, push
from ..places import Places
from ..segments import Segments
from ..turns import find_turns

DEGREE = 1e6
"""On a least-angle route a degree costs this many metres, so metres only settle ties."""

LABEL = np.dtype(
    [("cost", "f8"), ("walk", "f8"), ("metres", "f8"), ("turned", "f8"), ("parent", "i8")]
)
"""``walk`` is in metres of level street. ``parent`` is the heading before, or -1."""


class Streets(NamedTuple):
    first: np.ndarray
    target: np.ndarray
    degrees: np.ndarray
    price: np.ndarray  # of each turn itself
    effort: np.ndarray  # by heading
    weight: np.ndarray  # by heading: what a metre costs, which is its effort or 1
    length: np.ndarray  # by segment


class Search(NamedTuple):
    labels: np.ndarray
    order: np.ndarray
    keys: np.ndarray
    items: np.ndarray


def streets_of(
    segments: Segments, *, least_angle: bool = False, by_time: bool = True, inwards: bool = False
) -> Streets:
    """With ``inwards``, a search from a place gives the walks that lead to it."""
    turns, effort = find_turns(segments), segments.effort
    effort = np.ones((len(segments), 2)) if effort is None else effort
    price = DEGREE * np.floor(turns.degrees + 0.5) * least_angle
    effort = np.ascontiguousarray(effort[:, ::-1] if inwards else effort).ravel()
    weight = effort if by_time else np.ones(len(effort))
    return Streets(turns.first, turns.target, turns.degrees, price, effort, weight, segments.length)


def new_search(streets: Streets) -> Search:
    labels, room = np.zeros(len(streets.effort), LABEL), len(streets.target) + 64
    labels["cost"] = np.inf
    return Search(labels, np.empty(len(labels), np.int64), np.empty(room), np.empty(room, np.int64))


def ways_in(places: Places, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By place: its two headings, and the metres from the start of each."""
    along = np.column_stack([places.along, lengths[places.segment] - places.along])
    return 2 * places.segment[:, None] + [0, 1], along


@inlined
def set_out(streets: Streets, label: np.void, heading: int, along: float, offset: float) -> None:
    """A place's own two headings start behind it, by as much as it takes to come up to it."""
    behind = along if heading % 2 == 0 else streets.length[heading >> 1] - along
    label["cost"] = offset - behind * streets.weight[heading]
    label["walk"] = offset - behind * streets.effort[heading]
    label["metres"], label["turned"], label["parent"] = offset - behind, 0.0, -1


@hot
def explore(
    streets: Streets,
    search: Search,
    segment: int,
    along: float,
    offset: float,
    longest: float,
    dearest: float,
) -> int:
    """Dijkstra's method. Returns how many headings are in ``order``; forget them afterwards.

    ``longest`` bounds the walk's true metres, and ``dearest`` its cost.
    """
    labels, waiting, settled = search.labels, 0, 0
    for heading in (2 * segment, 2 * segment + 1):
        set_out(streets, labels[heading], heading, along, offset)
        waiting = push(search.keys, search.items, waiting, labels[heading]["cost"], heading)
    while waiting:
        key, heading, waiting = pop(search.keys, search.items, waiting)
        here = labels[heading]
        if key > here["cost"]:
            continue
        search.order[settled], settled = heading, settled + 1
        length = streets.length[heading >> 1]
        walk, metres = here["walk"] + length * streets.effort[heading], here["metres"] + length
        if metres > longest or key > dearest:
            continue
        for turn in range(streets.first[heading], streets.first[heading + 1]):
            onward = streets.target[turn]
            cost, there = (
                key + length * streets.weight[heading] + streets.price[turn],
                labels[onward],
            )
            if cost < there["cost"] and onward >> 1 != segment:
                there["cost"], there["walk"], there["metres"], there["parent"] = (
                    cost,
                    walk,
                    metres,
                    heading,
                )
                there["turned"] = here["turned"] + streets.degrees[turn]
                waiting = push(search.keys, search.items, waiting, cost, onward)
    return settled


@hot
def forget(search: Search, settled: int) -> None:
    for heading in search.order[:settled]:
        search.labels[heading]["cost"] = np.inf


def arrivals(
    streets: Streets,
    search: Search,
    start: tuple[int, float],
    goals: Places,
    ways: tuple[np.ndarray, np.ndarray],
) -> np.ndarray:
    """A label for each goal's place, with the heading that it is reached along as its parent.

    ``start`` is the segment and the metres along it that the search began at.
    """
    found = np.zeros(len(goals.owner), LABEL)
    _arrive(streets, search.labels, *start, *ways, goals.offset, found)
    return found


@hot
def _arrive(
    streets: Streets,
    labels: np.ndarray,
    segment: int,
    start: float,
    headings: np.ndarray,
    along: np.ndarray,
    offsets: np.ndarray,
    found: np.ndarray,
) -> None:
    for place, best in enumerate(found):
        best["cost"] = best["walk"] = np.inf
        for side in range(2):
            heading = headings[place, side]
            label, metres = labels[heading], along[place, side]
            behind = heading >> 1 == segment and (along[place, 0] < start) != (side == 1)
            cost = label["cost"] + metres * streets.weight[heading] + offsets[place]
            if cost < best["cost"] and not behind:
                best["cost"] = cost
                best["walk"] = label["walk"] + metres * streets.effort[heading] + offsets[place]
                best["metres"] = label["metres"] + metres + offsets[place]
                best["turned"], best["parent"] = label["turned"], heading


def best_of_each(owner: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """Of the places that can be reached, the cheapest of each owner."""
    reached = np.flatnonzero(np.isfinite(cost))
    if (np.diff(owner[reached]) > 0).all():
        return reached
    reached = reached[np.lexsort((cost[reached], owner[reached]))]
    return reached[np.diff(owner[reached], prepend=-1) != 0]
