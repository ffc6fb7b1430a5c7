"""The names that users give to features."""

from __future__ import annotations

import pandas as pd

from ..errors import InputError
from ..io.values import as_text, name_key
from ..messages import some_of
from .fields import find_field, is_blank
from .layers import Layer


def names_of(layer: Layer, *fields: str, numbered: bool = False) -> list[str]:
    """Each feature's name, from the first of these fields; or its id, if ``numbered`` allows."""
    column = find_field(layer.frame, *fields)
    if column is None and not numbered:
        raise InputError(
            "{layer} has no field '{field}'. Add it, with a name for each.",
            layer=layer.label,
            field=fields[0],
        )
    values = layer.frame[column] if column else layer.frame.index.to_series()
    if is_blank(values).any():
        raise InputError(
            "{layer}: '{column}' is empty in {features}. Give each feature a name.",
            layer=layer.label,
            column=column,
            features=layer.features(is_blank(values)),
        )
    repeated = pd.Series([name_key(value) for value in values]).duplicated().to_numpy()
    if repeated.any():
        raise InputError(
            "{layer} uses a name twice: {names} ({features}). Give each feature a name of its own.",
            layer=layer.label,
            names=some_of(values[repeated]),
            features=layer.features(repeated),
        )
    return [as_text(value) for value in values]
