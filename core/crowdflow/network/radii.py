"""Radii: how they are written, and how they appear in field names."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import NamedTuple, Union

from ..errors import InputError, check_choice
from ..io.values import DEGREES, METRES, NUMBER, Quantity, read_number

Radii = Union[str, float, Iterable[Union[str, float, None]], None]

WALKING, STRAIGHT, ANGULAR, STEPS = "walking", "straight", "angular", "steps"
MINUTES, METRES_A_MINUTE = "minutes", 78.0
"""A walking time is searched as a walk of so many level metres, at 1.3 m/s."""

_SUFFIXES = {WALKING: "", STRAIGHT: "sl", ANGULAR: "a", STEPS: "st", MINUTES: "min"}
_IN_MINUTES = Quantity(dict.fromkeys(("min", "mins", "minutes"), 1.0))


class Radius(NamedTuple):
    """A limit in metres, degrees or steps; infinite for ``n``."""

    limit: float
    kind: str = WALKING
    timed: bool = False  # it was given in minutes

    @property
    def unit(self) -> float:
        return METRES_A_MINUTE if self.timed else 1.0

    @property
    def written(self) -> float:
        return round(self.limit / self.unit, 9)

    @property
    def tag(self) -> str:
        """The end of a field name: ``500``, ``500sl``, ``180a``, ``10st``, ``5min`` or ``n``."""
        if math.isinf(self.limit):
            return "n"
        return (
            f"{self.written:.10g}".replace(".", "_")
            + _SUFFIXES[MINUTES if self.timed else self.kind]
        )

    @property
    def in_metres(self) -> bool:
        return self.kind in (WALKING, STRAIGHT) and math.isfinite(self.limit)


def parse_radii(radii: Radii, kind: str = WALKING) -> list[Radius]:
    """Read ``"500,2000,n"``, a list or one number. The result is sorted, without repeats."""
    check_choice("The radius type", kind, list(_SUFFIXES))
    if isinstance(radii, str):
        if kind in (WALKING, STRAIGHT):  # no one means a radius of 1 m by "1 200" or "1,500"
            radii = re.sub(r"(?<![\d.])([1-9])[ ,.\u00a0\u202f](\d{3})(?! ?km|\d)", r"\1\2", radii)
            radii = re.sub(r"(?<![\d.])(\d\d?),(\d) ?km", r"\1.\2km", radii)
            if re.search(r"(?<![\d.])[1-9]\d\.\d{3}(?! ?km|\d)", radii):
                raise InputError(
                    "Write the radii '{radii}' without thousands separators.", radii=radii
                )
        items: list = re.findall(r"[^,;\s]+(?: (?:k?m|°|min)(?![^,;\s]))?", radii)
    else:
        items = list(radii) if isinstance(radii, Iterable) else [radii]
    if not items:
        raise InputError("No radius is given. Write radii such as 500,2000,n (n is no limit).")
    limits = sorted({_limit(item, kind) for item in items})
    if kind == MINUTES:
        return [Radius(limit * METRES_A_MINUTE, WALKING, timed=True) for limit in limits]
    return [Radius(limit, kind) for limit in limits]


def _number(item: str | float, kind: str) -> float:
    if isinstance(item, str) and re.fullmatch(r"0\d\d", item):  # the end of 10,050
        return math.nan
    if not isinstance(item, str) or item.strip().lower() == "inf":
        return float(item)
    quantity = {ANGULAR: DEGREES, STEPS: NUMBER, MINUTES: _IN_MINUTES}.get(kind, METRES)
    return read_number(item, quantity, lambda: ".") or math.nan


def _limit(item: str | float | None, kind: str) -> float:
    if item is None or str(item).strip().lower() == "n":
        return math.inf
    try:
        limit = _number(item, kind)
    except (TypeError, ValueError):
        limit = math.nan
    if not limit > 0:
        raise InputError(
            "The radius '{item}' is not a number above 0. Write radii such as 500,2000,n (n is no "
            "limit), without thousands separators.",
            item=item,
        )
    if kind == STEPS and math.isfinite(limit) and not limit.is_integer():
        raise InputError("The radius '{item}' is in steps. Give a whole number.", item=item)
    return limit
