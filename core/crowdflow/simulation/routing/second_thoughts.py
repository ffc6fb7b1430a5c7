"""Counting who is heading for each opening, and letting those who face a wait think again."""

from __future__ import annotations

import numpy as np

from ...computing.compiled import hot
from ..stepping.walkers import LOST, WALKING
from .jams import forget, longest_delay
from .planning import look_further
from .plans import (
    JAM,
    JAMMED,
    Plans,
    choosable_door,
    door_of,
    has_room,
    queue_ahead,
)
from .routes import Routes, serves
from .search import WORK

_SECOND_THOUGHTS = 4.0, 32.0
"""Seconds until someone thinks again. The pause doubles, up to a limit, while nothing is better."""


@hot
def survey(plans: Plans, walkers: np.ndarray) -> None:
    """Book everyone at the openings on their way."""
    jams = plans.jams
    forget(jams)
    for walker in walkers:
        if walker["state"] == WALKING and walker["corner"] != LOST:
            queue_ahead(
                plans,
                walker,
                door_of(plans, walker),
                1.0,
            )
    plans.state[JAMMED] = longest_delay(jams) > JAM


@hot
def note_delays(plans: Plans, walkers: np.ndarray, delays: np.ndarray) -> None:
    for index, walker in enumerate(walkers):
        if walker["state"] == WALKING and walker["corner"] != LOST:
            delays[index] = queue_ahead(plans, walker, choosable_door(plans, walker), 0.0)


@hot
def reconsider(
    plans: Plans,
    routes: Routes,
    walkers: np.ndarray,
    people: np.ndarray,
    order: np.ndarray,
    time: float,
    effort: int,
) -> int:
    """Let these routes' walkers look for a quicker way in turn, each knowing the others' choices.

    Returns how many are done with, which is fewer than all if the array of bends is full.
    """
    for done, index in enumerate(order):
        if plans.search.counters[WORK] > effort:
            break
        if not has_room(plans):
            return done
        walker = walkers[index]
        if not serves(routes, walker):
            continue
        person, (soonest, latest) = people[walker["person"]], _SECOND_THOUGHTS
        changed = look_further(plans, routes, walker, person, np.bool_(True))
        person["pause"] = 2 * soonest if changed else min(max(2 * person["pause"], soonest), latest)
        person["think_at"] = time + person["pause"]
    return len(order)


def due_to_think(delays: np.ndarray, think_at: np.ndarray, time: float) -> np.ndarray:
    """Those with the longest wait go first: they are at the back, and free to leave."""
    due = np.flatnonzero((delays >= JAM) & (think_at <= time))
    return due[np.argsort(-delays[due], kind="stable")]
