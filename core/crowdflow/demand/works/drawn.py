"""What the fields of a new line say it is: a kind of path, or a street of some class."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...feedback import Feedback, Unheard
from ...inputs.features import optional_texts, optional_words, widths_of
from ...inputs.fields import find_field, is_blank, parse_numbers
from ...inputs.layers import Layer
from ...io.values import name_key
from ...messages import Note, UnusedField
from ...network.drawing.levels import are_paths, find_levels
from ...network.paths.layer import path_fields, street_fields
from ...network.paths.ways import CONTROLS, CROSSING, KINDS, PATH
from ...network.road_classes import CLASS_FIELDS
from ...network.speed_limits import SPEED_FIELDS

NEW_WIDTH = 4.0


def drawn_fields(layer: Layer, default_speed: float, log: Feedback) -> pd.DataFrame:
    """By row, the fields of a path. A line with no kind, class or speed limit is a footway."""
    frame = layer.frame
    control = _words(layer, "control", CONTROLS, log)
    kind = _words(layer, "kind", KINDS, log)
    kind[(kind == "") & (control != "")] = CROSSING
    said = (find_field(frame, *names) for names in (SPEED_FIELDS, CLASS_FIELDS))
    plain = np.all([kind == "", *(is_blank(frame[name]) for name in said if name)], axis=0)
    if plain.any():
        log.info(
            Note(
                "{layer}: streets without a class or a speed limit are treated as footways.",
                layer=layer.label,
            )
        )
    fields = street_fields(layer, default_speed, Unheard() if (plain | (kind != "")).all() else log)
    fields = fields.assign(control="", cycle=np.nan, green=np.nan)
    fields.loc[plain, ["kind", "traffic", "through"]] = PATH, 0.0, False
    if (kind != "").any():
        paths = path_fields(layer, kind, log).assign(through=False)[kind != ""]
        for name in ("kind", "traffic", "through", "control", "cycle", "green"):
            fields.loc[paths.index, name] = paths[name]
    widths = widths_of(layer)
    return fields.assign(width=np.where(widths > 0, widths, NEW_WIDTH), level=_levels(layer, log))


def _words(layer: Layer, field: str, known: tuple[str, ...], log: Feedback) -> np.ndarray:
    """A layer that is not plainly one of paths may use the field for something else."""
    words = np.array([name_key(text) for text in optional_texts(layer, field)], object)
    if are_paths(layer.frame) or np.isin(words, (*known, "")).all():
        return optional_words(layer, field, (*known, ""))
    log.warn(
        UnusedField(
            "{layer}: the field '{field}' is not read, since it has other values than: {known}.",
            layer=layer.label,
            field=field,
            known=", ".join(known),
        )
    )
    return np.full(len(words), "", object)


def _levels(layer: Layer, log: Feedback) -> np.ndarray:
    levels, column = find_levels(layer.frame, layer.label, log), find_field(layer.frame, "level")
    if column and np.nan_to_num(parse_numbers(layer.frame[column])[0])[levels == 0].any():
        log.warn(
            UnusedField(
                "{layer}: the field '{field}' is not read, so its lines are on the ground. For a "
                "bridge or a tunnel, use a field 'layer'.",
                layer=layer.label,
                field=column,
            )
        )
    return levels
