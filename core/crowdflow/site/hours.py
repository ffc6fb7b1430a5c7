"""When doors and connectors are open."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..inputs.features import optional_texts
from ..inputs.fields import find_field, read_switches
from ..inputs.layers import Layer
from ..io.clock import Clock

_CLOSED, _OPEN = ("closed", "shut", "locked", "blocked"), ("open", "opened", "unlocked")
_FIELDS = ("opens", "closes")
_LATEST = 86_400


class Hours(NamedTuple):
    """Seconds from the start. If it ``closes`` first, it is shut until it ``opens`` again."""

    opens: float = 0.0
    closes: float = np.inf

    def is_open(self, time: float) -> bool:
        if self.closes < self.opens:
            return not self.closes <= time < self.opens
        return self.opens <= time < self.closes

    def wait(self, time: float) -> float:
        """Seconds until it is open; infinite if it never will be."""
        if self.is_open(time):
            return 0.0
        return self.opens - time if time < self.opens else np.inf


NEVER = Hours(np.inf, np.inf)


def closed_in(layer: Layer) -> np.ndarray:
    """The rows that are closed for the whole run."""
    if not find_field(layer.frame, "closed"):
        return np.zeros(len(layer.frame), bool)
    return read_switches(layer.frame, "closed", layer.label, _CLOSED, _OPEN)


def moments_in(layer: Layer) -> list[str]:
    return [text for name in _FIELDS for text in optional_texts(layer, name) if text]


def read_hours(layer: Layer, clock: Clock) -> list[Hours]:
    found, closed = [], closed_in(layer)
    for row, texts in enumerate(zip(*(optional_texts(layer, name) for name in _FIELDS))):
        where, times = layer.place_of(row), {}
        for name, text in zip(_FIELDS, texts):
            try:
                if text:
                    times[name] = clock.seconds(text) or 0.0
            except ValueError as cause:
                raise InputError(
                    "{where} {name} at '{text}', which {cause}.",
                    where=where,
                    name=name,
                    text=text,
                    cause=cause,
                ) from None
        if not all(0 <= time <= _LATEST for time in times.values()):
            raise InputError(
                "{where} needs times from 0 to {latest:,} s. Correct them.",
                where=where,
                latest=_LATEST,
            )
        if len(times) == 2 and times["opens"] == times["closes"]:
            raise InputError(
                "{where} opens and closes at the same time. Correct one of them.", where=where
            )
        hours = Hours(**times)
        found.append(NEVER if closed[row] or hours == (0.0, 0.0) else hours)
    return found
