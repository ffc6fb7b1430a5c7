"""Each walker's own path: a run of bends in one array that all walkers share."""

from __future__ import annotations

import numpy as np

from ...computing.compiled import called, inlined, kernel
from ...site.paving import Paving, cost_along
from ...site.walls import Walls, sees
from .jams import HORIZON, Jams, book, delay_at, pass_along
from .routes import Routes
from .search import Wish
from .taste import felt_cost

BEND = np.dtype([("x", "f8"), ("y", "f8"), ("beyond", "f4"), ("node", "i4")])
"""A path starts where it was planned. ``beyond`` is the metres from a bend to the path's end,
whose ``node`` is negative."""

_TRIES = 3


@called
def lay_path(
    walls: Walls,
    routes: Routes,
    jams: Jams,
    wish: Wish,
    nodes: np.ndarray,
    end: tuple[float, float],
    path: np.ndarray,
) -> int:
    """Write a walk from the start of ``path``. Returns the place of its last bend."""
    path[0]["x"], path[0]["y"], path[0]["node"] = wish.x, wish.y, 0
    for place, node in enumerate(nodes):
        bend = path[place + 1]
        bend["x"], bend["y"], bend["node"] = (
            routes.graph.xy[node, 0],
            routes.graph.xy[node, 1],
            node,
        )
    last = len(nodes) + 1
    path[last]["x"], path[last]["y"], path[last]["node"] = end[0], end[1], -1
    if routes.paving.even:
        last = _past_other_doors(walls, routes.corners, path, last)
    else:
        last = _straighten(walls, routes.paving, jams, wish, path, last)
    beyond = path[last]["beyond"] = 0.0
    for place in range(last - 1, -1, -1):
        beyond += _length(path[place], path[place + 1]) + 1e-9
        path[place]["beyond"] = beyond
    return last


@called
def _past_other_doors(walls: Walls, corners: np.ndarray, path: np.ndarray, last: int) -> int:
    """A walk along a wall may touch the jambs of its doorways, which it does not go round."""
    kept = 0
    for place in range(1, last + 1):
        before, bend, after = path[kept], path[place], path[min(place + 1, last)]
        straight = _length(before, bend) + _length(bend, after) < _length(before, after) + 1e-3
        passed = place < last and straight and corners[bend["node"]]["doorway"] > 0
        if not (passed and sees(walls, before["x"], before["y"], after["x"], after["y"])):
            kept += 1
            path[kept] = bend
    return kept


@called
def _straighten(
    walls: Walls, paving: Paving, jams: Jams, wish: Wish, path: np.ndarray, last: int
) -> int:
    """Leave out the bends that a straight line passes at no greater cost."""
    kept, place, metres = 0, 0, 0.0
    while place < last:
        start, furthest, cost, delay, along = path[kept], place + 1, 0.0, 0.0, metres
        for further in range(place + 1, last + 1):
            before, bend = path[further - 1], path[further]
            cost += _plain_cost(paving, wish, before, bend)
            if wish.haste:
                delay, along = (
                    max(delay, _delay(jams, before, bend, along)),
                    along + _length(before, bend),
                )
            if further > furthest + _TRIES:
                break
            if (
                further > furthest
                and sees(walls, start["x"], start["y"], bend["x"], bend["y"])
                and _plain_cost(paving, wish, start, bend) <= 1.001 * cost
                and (not wish.haste or _delay(jams, start, bend, metres) <= 1.1 * delay + 1)
            ):
                furthest = further
        metres += _length(start, path[furthest])
        kept, place = kept + 1, furthest
        path[kept] = path[place]
    return kept


@inlined
def _length(one: np.void, other: np.void) -> float:
    return np.sqrt((other["x"] - one["x"]) ** 2 + (other["y"] - one["y"]) ** 2)


@called
def _plain_cost(paving: Paving, wish: Wish, one: np.void, other: np.void) -> float:
    time, dislike, wait = cost_along(paving, one["x"], one["y"], other["x"], other["y"])
    return time + wait + wish.taste.fuss * dislike


@called
def _delay(jams: Jams, one: np.void, other: np.void, before: float) -> float:
    return pass_along(jams, one["x"], one["y"], other["x"], other["y"], before, 0.0)


@called
def queue_on(jams: Jams, x: float, y: float, bends: np.ndarray, door: int, people: float) -> float:
    """The worst delay from a point along some bends; or book ``people`` on that way."""
    longest = metres = 0.0
    for bend in bends:
        longest = max(longest, pass_along(jams, x, y, bend["x"], bend["y"], metres, people))
        metres += np.sqrt((bend["x"] - x) ** 2 + (bend["y"] - y) ** 2)
        x, y = bend["x"], bend["y"]
        if metres > HORIZON:
            break
    if door >= 0 and people:
        book(jams, door, metres, people)
    return max(longest, delay_at(jams, door, metres)) if door >= 0 and not people else longest


@called
def cost_of(paving: Paving, wish: Wish, bends: np.ndarray) -> float:
    x, y, cost = wish.x, wish.y, 0.0
    for bend in bends:
        cost += felt_cost(paving, wish.taste, x, y, bend["x"], bend["y"])
        x, y = bend["x"], bend["y"]
    return cost


@kernel
def keep_in_use(walkers: np.ndarray, bends: np.ndarray, into: np.ndarray) -> int:
    """Copy what is left of each path, and point the walkers at the copies. Returns their size."""
    used = 1
    for walker in walkers:
        if walker["corner"] >= 0:
            left = bends[walker["bend"] - 1 : walker["last_bend"] + 1]
            for place in range(len(left)):
                into[used + place] = left[place]
            walker["bend"], walker["last_bend"] = used + 1, used + len(left) - 1
            used += len(left)
    return used
