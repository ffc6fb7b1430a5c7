"""The optional fields of the features that are drawn on a site."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..inputs.fields import WIDTH, find_field, read_numbers
from ..inputs.layers import Layer
from ..io.values import NUMBER, WIDTHS, Quantity, as_text, is_null
from ..messages import some_of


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
    return ["" if is_null(value) else as_text(value) for value in layer.frame[column]]
