"""Bodies: no one walks into another, and two who block each other squeeze past in the end.

These rules are ours. The default model has them, and so do the papers' models that lack bodies.
"""

from __future__ import annotations

import numpy as np

from ...computing import simd
from ...computing.compiled import inlined
from ...computing.simd import Flags, Numbers, trailing_zeros
from ..stepping.sight import Seen, stands, waits_to_leave
from ..stepping.walkers import GONE
from .interface import goes_first

ADULT_RADIUS = 0.2
SIDEWAYS = 0.75
"""The share of their width that people keep when they turn sideways."""

_CLOSEST = 0.37  # m between the centres of adults
_FIRST_CLOSEST = 0.93  # the share of that for the one who goes first, lest two wedge
_CONTACT_TIME = 0.25  # s in which the rest of the way to a body may be closed
_PATIENCE = 2.5  # s face to face, before people turn sideways
_WEDGED = 15.0  # s in which neither has moved, before those whose ways only cross do so too


@inlined
def keep_off(walkers: np.ndarray, me: np.void, others: np.ndarray, thinnest: float) -> None:
    """Change the next velocity so as to slide along a body, and not into it.

    Those who squeeze past each other shrink to no less than the share ``thinnest``.
    """
    for index in others[:6]:
        other = walkers[index]
        dx, dy = other["x"] - me["x"], other["y"] - me["y"]
        square = dx * dx + dy * dy
        if square < 1.0 and other["state"] != GONE:
            distance = np.sqrt(square) + 1e-9
            dx, dy = dx / distance, dy / distance
            least = _CLOSEST * (me["radius"] + other["radius"]) / (2 * ADULT_RADIUS)
            least *= _FIRST_CLOSEST if goes_first(me, other) else 1.0
            allowed = (distance - least * max(solidity(me, other), thinnest)) / _CONTACT_TIME
            allowed = max(allowed + max(other["vx"] * dx + other["vy"] * dy, 0.0), 0.0)
            excess = max(me["next_vx"] * dx + me["next_vy"] * dy - allowed, 0.0)
            me["next_vx"], me["next_vy"] = me["next_vx"] - excess * dx, me["next_vy"] - excess * dy


@inlined
def keep_off_all(me: np.void, seen: Seen, distance: Numbers, solid: Numbers, first: Flags) -> None:
    """:func:`keep_off` with no ``thinnest``, for a model that has its neighbours at hand."""
    dx, dy = seen.dx / distance, seen.dy / distance
    least = (me["radius"] + seen.radius) * (_CLOSEST / (2 * ADULT_RADIUS))
    allowed = (distance - simd.where(first, _FIRST_CLOSEST, 1.0) * least * solid) / _CONTACT_TIME
    allowed = simd.maximum(allowed + simd.maximum(seen.vx * dx + seen.vy * dy, 0.0), 0.0)
    close, vx, vy = seen.there & (simd.places() < 6) & (distance < 1), me["next_vx"], me["next_vy"]
    while True:  # each in turn, since one change may undo the need for the next
        excess = vx * dx + vy * dy - allowed
        bits = simd.as_bits(close & (excess > 0))
        if not bits:
            break
        place = trailing_zeros(bits)
        vx -= simd.item(excess * dx, place)
        vy -= simd.item(excess * dy, place)
        close &= simd.places() > place
    me["next_vx"], me["next_vy"] = vx, vy


@inlined
def solidity(me: np.void, other: np.void) -> float:
    """From 1 down to 0 as two people who block each other's way run out of patience."""
    alike = me["ex"] * other["ex"] + me["ey"] * other["ey"]
    wedged = me["target"] != other["target"] and min(me["stalled"], other["stalled"]) > _WEDGED
    if alike > (0.5 if wedged else -0.3) and not stands(other) or stands(me):
        return 1.0
    if waits_to_leave(me) and waits_to_leave(other):
        return 1.0
    return min(max(2.0 - max(me["stalled"], other["stalled"]) / _PATIENCE, 0.0), 1.0)


@inlined
def solidities(me: np.void, seen: Seen, alike: Numbers) -> Numbers:
    """The same for each neighbour. ``alike`` is the cosine between their direction and
    one's own.
    """
    wedged = ~(seen.target == me["target"]) & (simd.minimum(me["stalled"], seen.stalled) > _WEDGED)
    firm = (
        (alike > simd.where(wedged, 0.5, -0.3)) & ~seen.stands
        | stands(me)
        | seen.waits & waits_to_leave(me)
    )
    patience = 2.0 - simd.maximum(me["stalled"], seen.stalled) * (1 / _PATIENCE)
    return simd.where(firm, 1.0, simd.minimum(simd.maximum(patience, 0.0), 1.0))
