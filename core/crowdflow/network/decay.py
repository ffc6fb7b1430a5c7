"""Distance decay: how much less something counts when it is further away."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from ..computing.compiled import inlined
from ..errors import InputError, check_choice, check_number
from .radii import Radius

DECAYS = ("none", "to_radius", "exponential", "inverse")


class Decay(NamedTuple):
    shape: int  # position in DECAYS
    exponent: float
    half_distance: float
    unit: float = 1.0  # of the radius, in the units of the search


NO_DECAY = Decay(0, 1.0, 1.0)


def checked_decay(name: str, exponent: float, half: float, radii: Sequence[Radius]) -> Decay:
    check_choice("The distance decay", name, DECAYS)
    check_number("The decay's exponent", exponent, above=True)
    check_number("The decay's half distance", half, above=True)
    if name == "to_radius" and any(math.isinf(radius.limit) for radius in radii):
        raise InputError(
            "A decay that falls to zero at the radius cannot be used with the radius n. Remove n, "
            "or choose another decay."
        )
    return Decay(DECAYS.index(name), float(exponent), float(half), radii[-1].unit if radii else 1.0)


@inlined
def decayed(decay: Decay, distance: float, radius: float) -> float:
    """The factor w of equation 2 in Berghauser Pont et al. (2023)."""
    if decay.shape == 0:
        return 1.0
    if decay.shape == 1:
        return 1.0 - min(distance / radius, 1.0) ** decay.exponent
    if decay.shape == 2:
        return 0.5 ** (distance / decay.unit / decay.half_distance)
    return (distance / decay.unit + 1.0) ** -decay.exponent
