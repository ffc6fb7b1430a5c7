"""The names that users give to features."""

from __future__ import annotations

import pandas as pd

from ..errors import InputError, some_of
from ..io.values import as_text, name_key
from .fields import find_field, is_blank
from .layers import Layer


def names_of(layer: Layer, *fields: str, numbered: bool = False) -> list[str]:
    """Each feature's name, from the first of these fields; or its id, if ``numbered`` allows."""
    column = find_field(layer.frame, *fields)
    if column is None and not numbered:
        raise InputError(f"{layer.label} has no field '{fields[0]}'. Add it, with a name for each.")
    values = layer.frame[column] if column else layer.frame.index.to_series()
    if is_blank(values).any():
        raise InputError(
            f"{layer.label}: '{column}' is empty in {layer.features(is_blank(values))}. Give each "
            "feature a name."
        )
    repeated = pd.Series([name_key(value) for value in values]).duplicated().to_numpy()
    if repeated.any():
        raise InputError(
            f"{layer.label} uses a name twice: {some_of(values[repeated])} "
            f"({layer.features(repeated)}). Give each feature a name of its own."
        )
    return [as_text(value) for value in values]
