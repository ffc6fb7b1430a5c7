"""Following a path on uneven ground: beside it, in the walker's own lane of the pavement."""

from __future__ import annotations

import numpy as np

from ...computing.compiled import called, inlined
from ...site.paving import Paving, cost_along, patch_at
from ...site.walls import Walls, free_share, sees
from ..stepping.walkers import DIRECT, LOST

_AHEAD = 4.0
_EASY_WIDTH, _CROWDED_WIDTH = 3.5, 8.0
"""People keep within this many metres of their path, alone and when a crowd holds them back."""

_DRIFT = 0.2  # metres aside for each metre from the path's start or end
_KERB = 0.35
_AS_GOOD = 1.22
"""Ground that takes up to this many times the effort of the path's own belongs to the same lane."""

_PATIENCE = 5.0
_ASTRAY = _CROWDED_WIDTH + 5


@called
def keep_lane(walls: Walls, paving: Paving, bends: np.ndarray, walker: np.void) -> None:
    """Aim a few metres ahead, as far to the side as the lane asks and the ground allows."""
    x, y, last = walker["x"], walker["y"], walker["last_bend"]
    place, left, off = _progress(walls, bends, walker["bend"], last, x, y)
    walker["bend"] = place
    if abs(off) > _ASTRAY:
        walker["corner"] = LOST
        return
    if left < _AHEAD and sees(walls, x, y, bends[last]["x"], bends[last]["y"]):
        walker["corner"] = DIRECT
        return
    reach = _EASY_WIDTH + walker["crowded"] * (_CROWDED_WIDTH - _EASY_WIDTH)
    to_right = to_left = min(reach, _DRIFT * left + walker["crowded"] * left)
    for ahead in (0.5 * _AHEAD, _AHEAD, 1.75 * _AHEAD):
        to_right, to_left = _room(
            walls, paving, bends, place, last, left - ahead, to_right, to_left
        )
    wanted = walker["lane"] * (to_left + to_right) - to_right
    if abs(wanted) > abs(off) or wanted * off < 0:
        drift = _AHEAD * (_DRIFT + 0.5 * walker["crowded"])
        wanted = min(max(min(max(wanted, off - drift), off + drift), -to_right), to_left)
    wanted *= walker["stalled"] < _PATIENCE

    in_sight = False
    for ahead in (_AHEAD, _AHEAD / 2, _AHEAD / 4):
        on_x, on_y, left_x, left_y = _station(bends, place, last, left - ahead)
        effort, waits = _stretch(paving, bends, place, last, left, ahead)
        for share in (1.0, 0.5, 0.0):
            to_x, to_y = on_x + share * wanted * left_x, on_y + share * wanted * left_y
            if sees(walls, x, y, to_x, to_y):
                in_sight, walker["aim_x"], walker["aim_y"] = True, to_x, to_y
                walker["beyond"] = max(left - ahead, 0.0)
                time, dislike, wait = cost_along(paving, x, y, to_x, to_y)
                length = np.sqrt((to_x - x) ** 2 + (to_y - y) ** 2)
                if time + dislike <= _AS_GOOD * effort * length + 0.1 and (waits or not wait):
                    return
    bend = bends[place]
    if not in_sight and sees(walls, x, y, bend["x"], bend["y"]):
        walker["aim_x"], walker["aim_y"], walker["beyond"] = bend["x"], bend["y"], bend["beyond"]
    elif not in_sight:
        walker["corner"] = LOST


@called
def _progress(
    walls: Walls, bends: np.ndarray, place: int, last: int, x: float, y: float
) -> tuple[int, float, float]:
    """The bend that ends the walker's leg, the metres left, and how far to its left they are.

    A corner that they have rounded may hide its short legs, so they look past those.
    """
    left, off, passed = _beside(bends, place, x, y)
    leg, leg_off = place, off
    while leg < last and (leg == place or bends[leg]["beyond"] > left - _AHEAD):
        next_left, next_off, next_passed = _beside(bends, leg + 1, x, y)
        if not (passed or abs(next_off) <= abs(leg_off)):
            break
        leg, leg_off, passed = leg + 1, next_off, next_passed
        on_x, on_y = _point(bends, leg, last, next_left)
        if sees(walls, x, y, on_x, on_y):
            place, left, off = leg, next_left, next_off
    return place, left, off


@inlined
def _beside(bends: np.ndarray, place: int, x: float, y: float) -> tuple[float, float, bool]:
    start, end = bends[place - 1], bends[place]
    ux, uy, dx, dy = end["x"] - start["x"], end["y"] - start["y"], x - start["x"], y - start["y"]
    share = min(max((dx * ux + dy * uy) / max(ux * ux + uy * uy, 1e-12), 0.0), 1.0)
    off = np.sqrt((dx - share * ux) ** 2 + (dy - share * uy) ** 2)
    left = end["beyond"] + (1 - share) * (start["beyond"] - end["beyond"])
    return left, off if ux * dy > uy * dx else -off, share == 1


@called
def _point(bends: np.ndarray, place: int, last: int, left: float) -> tuple[float, float]:
    """The point of the path, from the present leg on, that has so many metres left."""
    while place < last and bends[place]["beyond"] > left:
        place += 1
    start, end = bends[place - 1], bends[place]
    share = min(max((left - end["beyond"]) / max(start["beyond"] - end["beyond"], 1e-9), 0.0), 1.0)
    return end["x"] + share * (start["x"] - end["x"]), end["y"] + share * (start["y"] - end["y"])


@called
def _station(
    bends: np.ndarray, place: int, last: int, left: float
) -> tuple[float, float, float, float]:
    """A point of the path, and the unit vector to its left, which turns smoothly at bends."""
    x, y = _point(bends, place, last, left)
    back_x, back_y = _point(bends, place, last, max(left, 0.0) + 1.5)
    on_x, on_y = _point(bends, place, last, left - 1.5)
    length = max(np.sqrt((on_x - back_x) ** 2 + (on_y - back_y) ** 2), 1e-9)
    return x, y, (back_y - on_y) / length, (on_x - back_x) / length


@called
def _stretch(
    paving: Paving, bends: np.ndarray, place: int, last: int, left: float, ahead: float
) -> tuple[float, bool]:
    """The mean effort of the path's next metres, and whether they meet a signal."""
    samples = int(2 * ahead) + 2
    effort, waits = 0.0, False
    for sample in range(samples):
        x, y = _point(bends, place, last, left - ahead * sample / (samples - 1))
        patch = patch_at(paving, x, y)
        effort, waits = effort + patch["effort"] / samples, waits or patch["signal"] >= 0
    return effort, waits


@called
def _room(
    walls: Walls,
    paving: Paving,
    bends: np.ndarray,
    place: int,
    last: int,
    left: float,
    to_right: float,
    to_left: float,
) -> tuple[float, float]:
    """Narrow the room on each side of the path to what is as good as the path at one station."""
    x, y, left_x, left_y = _station(bends, place, last, left)
    own = patch_at(paving, x, y)
    return (
        _reach(walls, paving, own, x, y, -left_x, -left_y, to_right),
        _reach(walls, paving, own, x, y, left_x, left_y, to_left),
    )


@called
def _reach(
    walls: Walls,
    paving: Paving,
    own: np.void,
    x: float,
    y: float,
    ex: float,
    ey: float,
    most: float,
) -> float:
    span = most + _KERB
    room = min(most, span * free_share(walls, x, y, span * ex, span * ey) - 0.1)
    for step in range(1, int((room + _KERB) / paving.cell) + 1):
        patch = patch_at(paving, x + step * paving.cell * ex, y + step * paving.cell * ey)
        if patch["effort"] > _AS_GOOD * own["effort"] or 0 <= patch["signal"] != own["signal"]:
            return min(room, (step - 0.5) * paving.cell - _KERB)
    return room
