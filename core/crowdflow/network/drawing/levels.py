"""Which lines are bridges and tunnels."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Feedback
from ...inputs.fields import find_field, parse_numbers, read_numbers, require_field
from ...inputs.layers import name_rows
from ...io.values import name_key, yes_or_no
from ...messages import Caution, Note, Phrase, some_of

_HIGHEST = 30
_STRUCTURES = (
    *("bridge", "viaduct", "aqueduct", "boardwalk", "cantilever", "movable", "trestle"),
    *("suspension", "swing", "footbridge", "low_water_crossing", "simple_brunnel", "overpass"),
    *("tunnel", "culvert", "flooded", "underpass", "subway"),
)
_ON_THE_GROUND = ("building_passage", "covered", "passage", "avalanche_protector")


def are_paths(lines: pd.DataFrame) -> bool:
    """Whether the lines are a walking network that Crowdflow made, and not streets."""
    return bool(find_field(lines, "kind") and find_field(lines, "control"))


def find_levels(
    lines: pd.DataFrame,
    label: Phrase,
    feedback: Feedback,
    level_field: str | None = None,
    *,
    announce: bool = False,
) -> np.ndarray:
    """Each row's level: 0 on the ground, above it for bridges and below it for tunnels.

    Without ``level_field``, fields named ``layer``, ``bridge`` and ``tunnel`` are read as
    OpenStreetMap means them, or the ``level`` of a walking network. With ``announce``, the log says
    what was found in those.
    """
    if level_field:
        numbers = read_numbers(lines, level_field, label, negative=True)
        odd = ~np.isnan(numbers) & ~_is_level(numbers)
        if odd.any():
            raise InputError(
                "{layer}: '{level_field}' is not a level in {features}. Give whole numbers from "
                "-{highest} to {highest}, with 0 for the ground.",
                layer=label,
                level_field=level_field,
                features=name_rows(lines, odd),
                highest=_HIGHEST,
            )
        return np.nan_to_num(numbers).astype(np.int64)

    if are_paths(lines) and find_field(lines, "level"):
        return find_levels(lines, label, feedback, "level")

    level = np.zeros(len(lines), np.int64)
    used = []
    for name, value in (("bridge", 1), ("tunnel", -1)):
        if find_field(lines, name):
            level[_marked(lines[require_field(lines, name, label)], label, feedback)] = value
            used.append(name)
    layer = find_field(lines, "layer")
    if layer:
        numbers, faults = parse_numbers(lines[layer])
        odd = faults.astype(bool) | ~np.isnan(numbers) & ~_is_level(numbers)
        if odd.any():  # QGIS's 'Merge vector layers' writes layer names there
            feedback.warn(
                Caution(
                    "{layer}: the field '{field}' is not read as a level in {count:,} rows, which "
                    "hold {values}: {features}.",
                    layer=label,
                    field=layer,
                    count=odd.sum(),
                    values=some_of(lines[layer][odd].unique(), 3),
                    features=name_rows(lines, odd),
                )
            )
        level = np.where(_is_level(numbers) & (numbers != 0), numbers, level).astype(np.int64)
        used.append(layer)
    if announce and level.any():
        feedback.info(
            Note(
                "{count:,} lines are above or below the ground, according to {fields}. They are "
                "not joined to lines that they cross on other levels.",
                count=np.count_nonzero(level),
                fields=" and ".join(map(repr, used)),
            )
        )
    return level


def _marked(column: pd.Series, label: Phrase, feedback: Feedback) -> np.ndarray:
    place, words = pd.factorize(column.astype(object))
    yes = (*_STRUCTURES, *(key for key in map(name_key, words) if key.strip("-0").isdigit()))
    answers = [yes_or_no(word, yes, _ON_THE_GROUND) for word in words]
    unknown = [repr(str(word)) for word, answer in zip(words, answers) if answer is None]
    if unknown:
        feedback.warn(
            Caution(
                "{layer}: the field '{name}' holds {values}, which is read as no. Write yes or no.",
                layer=label,
                name=column.name,
                values=some_of(unknown, 3),
            )
        )
    return np.array([*answers, False], bool)[place]


def level_bits(levels: np.ndarray) -> np.ndarray:
    """One bit for each level, so that a node can list the levels that meet there."""
    return np.int64(1) << (levels + _HIGHEST)


def _is_level(numbers: np.ndarray) -> np.ndarray:
    return (np.abs(numbers) <= _HIGHEST) & (numbers == np.round(numbers))
