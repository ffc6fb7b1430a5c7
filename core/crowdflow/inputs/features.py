"""The optional fields of the features that users draw."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..errors import InputError
from ..io.values import NUMBER, SECONDS, WIDTHS, Quantity, as_text, is_null, name_key
from ..messages import Phrase, some_of
from .fields import WIDTH, find_field, read_numbers
from .layers import Layer


def widths_of(layer: Layer) -> np.ndarray:
    return optional_numbers(layer, WIDTH, 0, np.inf, WIDTHS)


def optional_numbers(
    layer: Layer, name: str, low: float, high: float, quantity: Quantity = NUMBER
) -> np.ndarray:
    """A field within limits; NaN where it is NULL or absent."""
    if not find_field(layer.frame, name):
        return np.full(len(layer.frame), np.nan)
    values = read_numbers(
        layer.frame,
        name,
        layer.label,
        quantity._replace(most=min(high, quantity.most)),
        negative=low < 0,
    )
    bad = (values < low) | (values > high)
    if bad.any():
        raise InputError(
            "{layer}: '{name}' is {values} in {features}. Give a number from {low:g} to {high:g}.",
            layer=layer.label,
            name=name,
            values=some_of((f"{value:g}" for value in np.unique(values[bad])), 3),
            features=layer.features(bad),
            low=low,
            high=high,
        )
    return values


def optional_texts(layer: Layer, *names: str) -> list[str]:
    column = find_field(layer.frame, *names)
    if column is None:
        return [""] * len(layer.frame)
    place, values = pd.factorize(layer.frame[column].astype(object))
    texts = [*("" if is_null(value) else as_text(value) for value in values), ""]
    return np.array(texts, object)[place].tolist()


def optional_words(layer: Layer, field: str, known: tuple[str, ...]) -> np.ndarray:
    place, texts = pd.factorize(np.array(optional_texts(layer, field), object))
    words = np.array([name_key(text) for text in texts], object)[place]
    unknown = np.intersect1d(np.flatnonzero(~np.isin(words, known)), layer.present)
    if len(unknown):
        first = unknown[words[unknown] == words[unknown[0]]]
        found = (
            Phrase("the unknown {field} '{value}'", field=field, value=words[first[0]])
            if words[first[0]]
            else Phrase("no {field}", field=field)
        )
        raise InputError(
            "{layer}: {features} has {found}. Give one of: {known}.",
            layer=layer.label,
            features=layer.features(first),
            found=found,
            known=", ".join(filter(None, known)),
        )
    return words


def whole_levels(layer: Layer) -> np.ndarray:
    """The field ``level``, which is 0 where it is blank."""
    level = np.nan_to_num(optional_numbers(layer, "level", -30, 30))
    cause = Phrase("has a 'level' that is not a whole number. Give 0 for the street")
    _refuse(layer, level % 1 != 0, cause)
    return level.astype(np.int64)


def signal_times(layer: Layer, is_crossing: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The fields ``cycle`` and ``green``, in seconds."""
    cycle, green = (optional_numbers(layer, name, 1, 600, SECONDS) for name in ("cycle", "green"))
    timed = ~np.isnan(cycle) | ~np.isnan(green)
    cause = Phrase("has signal times, but is not a crossing. Remove them")
    _refuse(layer, timed & ~is_crossing, cause)
    cause = Phrase(
        "needs both 'cycle' and 'green' in seconds, with the green no longer than the cycle. "
        "Correct them, or leave both blank for no signal"
    )
    _refuse(layer, timed & ~(green <= cycle), cause)
    return cycle, green


def _refuse(layer: Layer, bad: np.ndarray, cause: Phrase) -> None:
    if bad.any():
        raise InputError(
            "{layer}: {features} {cause}.",
            layer=layer.label,
            features=layer.features(bad),
            cause=cause,
        )
