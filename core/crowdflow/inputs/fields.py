"""The names of fields, and how fields are found, read and added."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..io.values import NUMBER, PEOPLE, Quantity, Unreadable, decimal_mark, read_number, yes_or_no
from ..messages import NOTHING, Caution, Phrase, some_of
from .layers import name_rows

PED_DAY = "ped_day"
PED_HOUR = "ped_hour"
PED_LOW = "ped_low"
PED_HIGH = "ped_high"
PED_FLAG = "ped_flag"
GATE = "gate"
WIDTH = "width"
ORIGIN = "origin"
DESTINATION = "destination"
COUNT = "count"

_SHAPEFILE_LETTERS = 10


def short_name(name: str) -> str:
    """The name in ten letters, for a shapefile. It keeps its ending: ``LMarke_500``."""
    match = re.fullmatch(r"(.+?)(_[^_]{1,7}|\d\w{0,5})", name)
    if len(name) <= _SHAPEFILE_LETTERS or not match:
        return name[:_SHAPEFILE_LETTERS]
    return match[1][: _SHAPEFILE_LETTERS - len(match[2])] + match[2]


def find_field(table: pd.DataFrame, *names: str) -> str | None:
    """The column for the first of ``names`` that is there, in any letter case.

    A name that was shortened for a shapefile is found too, whoever shortened it.
    """
    columns = {str(column).strip().lower(): column for column in table.columns}
    for name in names:
        if name in table.columns:
            return name
        for spelling in (name, short_name(name), name[:_SHAPEFILE_LETTERS]):
            if spelling.strip().lower() in columns:
                return columns[spelling.strip().lower()]
    return None


def require_field(table: pd.DataFrame, name: str, label: Phrase, remedy: Phrase = NOTHING) -> str:
    """The column for ``name``, or an error that ends in ``remedy``."""
    column = find_field(table, name)
    if column is None:
        raise InputError(
            "{layer} has no field '{name}'. {remedy}",
            layer=label,
            name=name,
            remedy=remedy or Phrase("Choose one of its fields."),
        )
    return column


def is_blank(values: pd.Series) -> np.ndarray:
    """Where a column is NULL or holds only spaces."""
    blank = values.isna()
    if not pd.api.types.is_numeric_dtype(values):
        blank |= values.astype(str).str.strip() == ""
    return blank.to_numpy(bool)


def read_switches(
    table: pd.DataFrame, name: str, label: Phrase, yes: Sequence[str] = (), no: Sequence[str] = ()
) -> np.ndarray:
    """A yes-or-no field, with further words for each. NULL is no, and other words are refused."""
    values = table[require_field(table, name, label)]
    found = [yes_or_no(value, yes, no) for value in values]
    unknown = np.array([answer is None for answer in found], bool)
    if unknown.any():
        raise InputError(
            "{layer}: the field '{name}' holds {values} in {features}. Write yes or no.",
            layer=label,
            name=name,
            values=_quoted(values[unknown]),
            features=name_rows(table, unknown),
        )
    return np.array(found, bool)


def parse_numbers(values: pd.Series, quantity: Quantity = NUMBER) -> tuple[np.ndarray, np.ndarray]:
    """A column as floats, with NaN for NULL; and the ``Unreadable`` of each value, or None."""
    if pd.api.types.is_numeric_dtype(values):
        numbers = values.to_numpy(float, na_value=np.nan, copy=True)
        faults = np.full(len(numbers), None)
        faults[np.isinf(numbers)] = Unreadable(Phrase("is not a number"), Phrase("Give numbers"))
        return numbers, faults
    place, cells = pd.factorize(values.astype(object))
    numbers, faults = np.full(len(cells) + 1, np.nan), np.full(len(cells) + 1, None)
    mark = cache(lambda: decimal_mark(cells))
    for index, cell in enumerate(cells):
        try:
            numbers[index] = read_number(cell, quantity, mark)
        except Unreadable as fault:
            faults[index] = fault
    return numbers[place], faults[place]


def read_numbers(
    table: pd.DataFrame,
    name: str,
    label: Phrase,
    quantity: Quantity = NUMBER,
    *,
    negative: bool = False,
    remedy: Phrase = NOTHING,
) -> np.ndarray:
    """A field as floats, with NaN for NULL. Text that is not a number is refused."""
    values = table[require_field(table, name, label, remedy)]
    numbers, faults = parse_numbers(values, quantity)
    if not negative:
        faults[numbers < 0] = Unreadable(Phrase("is negative"), Phrase("Give numbers of 0 or more"))
    if faults.any():
        first = faults[faults.astype(bool)][0]
        alike = np.array([fault is not None and fault.args == first.args for fault in faults])
        raise InputError(
            "{layer}: the field '{field}' {cause} in {features} ({values}). {remedy}.",
            layer=label,
            field=name,
            cause=first.cause,
            features=name_rows(table, alike),
            values=_quoted(values[alike]),
            remedy=first.remedy,
        )
    return numbers


def read_people(
    table: pd.DataFrame, name: str, label: Phrase, remedy: Phrase = NOTHING
) -> np.ndarray:
    """Counted people. A program may already have taken ``5.805``, for 5,805, as a decimal."""
    numbers = read_numbers(table, name, label, PEOPLE, remedy=remedy)
    known = numbers[~np.isnan(numbers)]
    broken = known[known % 1 != 0]
    thousands = (
        np.allclose(broken, broken.round(3), 0, 1e-9) and ((broken > 1) & (broken < 200)).all()
    )
    if thousands and 3 * (broken != broken.round(2)).sum() >= len(known) > 0 and known.max() < 1000:
        raise InputError(
            "{layer}: the field '{name}' has values that could be thousands or decimals "
            "({values}). Write them without a thousands separator, or round them to two decimals.",
            layer=label,
            name=name,
            values=_quoted(pd.Series(broken)),
        )
    return numbers


def _quoted(values: pd.Series) -> str:
    return some_of(repr(str(value)) for value in values.astype(str).unique()[:3])


def read_weights(
    table: pd.DataFrame, name: str | None, label: Phrase, feedback: Feedback
) -> np.ndarray:
    """A weight for each row: 1 without a field, and 0 where the field is NULL."""
    if not name:
        return np.ones(len(table))
    weights = read_numbers(table, name, label)
    missing = np.isnan(weights)
    if missing.all():
        raise InputError(
            "{layer}: the field '{name}' is NULL in every row. Choose another.",
            layer=label,
            name=name,
        )
    if missing.any():
        feedback.warn(
            Caution(
                "{layer}: '{name}' is NULL in {count:,} rows, which count as 0: {features}.",
                layer=label,
                name=name,
                count=missing.sum(),
                features=name_rows(table, missing),
            )
        )
    return np.where(missing, 0.0, weights)


def with_fields(table: pd.DataFrame, new: Mapping[str, object], feedback: Feedback) -> pd.DataFrame:
    """A copy with the new fields. One of the same name is replaced, so none goes stale."""
    names = {name.lower(): name for name in new}
    clashes = {old: names[str(old).lower()] for old in table.columns if str(old).lower() in names}
    if clashes:
        feedback.warn(
            Caution(
                "The input already has {fields}; the output holds the new values instead.",
                fields=some_of(clashes),
            )
        )
    return table.rename(columns=clashes).assign(**new)
