"""The field that says which levels a feature is on."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..inputs.fields import find_field
from ..inputs.layers import Layer
from ..io.values import is_null, name_key
from ..messages import Phrase, some_of

STREET_LEVEL = 0
LOWEST, HIGHEST = -30, 200
_EVERY = ("all", "every", "*")
_WHOLE = r"([+-]?\d+)(?:\.0+)?"
_RANGE = re.compile(rf"{_WHOLE}(?: ?(?:-|–|\.\.|to) ?{_WHOLE})?")


def levels_in(layer: Layer, field: str, known: Collection[int] | None = None) -> list[list[int]]:
    """Each row's levels, from ``2``, ``0;1``, ``1-19`` or ``all``. Empty where it is blank.

    A level that is not ``known`` is refused, but a range may skip some.
    """
    column = find_field(layer.frame, field)
    found: list[list[int]] = [[] for _ in layer.shapes]
    cells = layer.frame[column].to_numpy(object) if column else ()
    for row in layer.present.tolist() if column else ():
        try:
            found[row] = _read(cells[row], known)
        except ValueError as cause:
            raise InputError(
                "{layer}: the '{column}' of {features} is '{value}', which {cause}.",
                layer=layer.label,
                column=column,
                features=layer.features([row]),
                value=cells[row],
                cause=cause,
            ) from None
    return found


def only_on(layer: Layer | None, levels: list[list[int]], level: int) -> Layer | None:
    """The layer with only the shapes of one level; None if it has none."""
    own = np.array([level in row for row in levels], bool)
    if layer is None or not own.any():
        return None
    return replace(layer, shapes=np.where(own, layer.shapes, np.array(None)))


def _read(cell: object, known: Collection[int] | None) -> list[int]:
    if is_null(cell):
        return []
    text = name_key(cell).replace("−", "-")
    if text in _EVERY and known is not None:
        return sorted(known)
    levels: set[int] = set()
    for part in re.split(r" ?; ?|, ", text):
        match = _RANGE.fullmatch(part)
        ends = sorted(int(end) for end in match.groups() if end) if match else []
        if not ends or ends[0] < LOWEST or ends[-1] > HIGHEST:
            raise ValueError(
                Phrase(
                    "is not a level. Write a whole number from {lowest} to {highest}, or several, "
                    "such as '0;1' or '1-5'",
                    lowest=LOWEST,
                    highest=HIGHEST,
                )
            )
        if known is not None and not set(ends) <= set(known):
            raise ValueError(
                Phrase(
                    "has no floor. The levels are {known}. Correct it, or draw that floor",
                    known=some_of(sorted(known), 12),
                )
            )
        levels.update(n for n in range(ends[0], ends[-1] + 1) if known is None or n in known)
    return sorted(levels)
