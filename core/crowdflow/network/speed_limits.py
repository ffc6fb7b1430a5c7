"""Speed limits as they are written in street data."""

from __future__ import annotations

import math
import re

import numpy as np
import pandas as pd

from ..io.values import Quantity, name_key, read_number

SPEED_FIELDS = ("SpeedLim", "maxspeed", "speed_limit")

_LIMIT = Quantity({**dict.fromkeys(("km/h", "kmh", "kph"), 1.0), "mph": 1.609344}, 999)
_ZONES = {"urban": 50.0, "living_street": 10.0, "bicycle_road": 30.0}
"""OpenStreetMap's ``DE:urban`` and its like. Rural limits differ too much to be assumed."""

_OTHER_TOWNS = {"ru": 60.0, "by": 60.0, "gb": 48.0, "uk": 48.0, "be-bru": 30.0}


def speed_limits(values: pd.Series) -> np.ndarray:
    """In km/h, from ``30``, ``20 mph`` or ``DE:urban``; the higher of ``30;50``.

    NaN for anything else, and for 0, which many layers write where the limit is not known.
    """
    number, texts = pd.factorize(values.astype(object))
    found = [np.fmax.reduce([_limit(part) for part in name_key(text).split(";")]) for text in texts]
    return np.array([*found, math.nan])[number]


def _limit(text: str) -> float:
    country, _, zone = text.strip().rpartition(":")
    if zone == "urban" and country in _OTHER_TOWNS:
        return _OTHER_TOWNS[country]
    if zone in _ZONES:
        return _ZONES[zone]
    try:
        limit = read_number(re.sub("^zone", "", zone), _LIMIT) or math.nan
    except ValueError:
        return math.nan
    british = country.startswith(("gb", "uk"))
    return limit * (_LIMIT.units["mph"] if british else 1) if limit > 0 else math.nan
