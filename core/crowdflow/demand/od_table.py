"""Reading an origin-destination table, long or square."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..inputs.fields import COUNT, DESTINATION, ORIGIN
from ..io.clock import Timekeeper
from ..io.tables import Table, TableSource, is_total, read_table
from ..io.values import PEOPLE, name_key
from ..messages import Phrase, some_of

_FROM = (ORIGIN, "from")
_TO = (DESTINATION, DESTINATION[:10], "to")
_CROSSED_OUT = ("x", "xx", "xxx", "×", "*", "/", "\\", ".", "·", "--")
_OPTIONAL = {"start": np.nan, "end": np.nan, "population": "", "via": ""}


def read_od(
    source: TableSource,
    gates: Sequence[str],
    feedback: Feedback,
    timekeeper: Timekeeper | None = None,
) -> pd.DataFrame:
    """Rows of ``origin``, ``destination`` (positions in ``gates``) and ``count``.

    A long table has those three columns. A square one has origins down its first column and
    destinations along its header. Totals are checked, and left out. A long table may also have
    ``start`` and ``end`` (seconds; NaN where not given), ``population`` and ``via``.
    """
    position = {name_key(name): index for index, name in enumerate(gates)}

    def is_header(row: list[str]) -> bool:
        long = bool(set(row) & set(_FROM)) and bool(set(row) & set(_TO))
        return long or any(cell in position for cell in row[1:]) and row[0] not in position

    if (
        isinstance(source, pd.DataFrame)
        and "name" not in source.attrs  # the index of a table from QGIS holds feature ids
        and all(name_key(column) in position for column in source.columns)
    ):
        source = source.set_axis(source.index.map(name_key))
    table = read_table(source, "OD table", is_header, feedback)
    if table.find(*_FROM) is not None and table.find(*_TO) is not None:
        trips = _long(table, position, timekeeper or Timekeeper(None, (), feedback), feedback)
    elif any(name_key(name) in position for name in table.header[1:]):
        trips = _square(table, position, feedback)
    else:
        raise InputError(
            "{layer} has the columns {headers}. It needs either origin, destination and count, or "
            "a column for each gate ({gates}).",
            layer=table.label,
            headers=some_of(table.header, 8),
            gates=some_of(gates),
        )

    trips = trips.assign(**{name: _OPTIONAL[name] for name in _OPTIONAL if name not in trips})
    trips["place"] = table.places_of(trips["row"]).set_axis(trips.index)
    circular = (trips[ORIGIN] == trips[DESTINATION]) & (trips[COUNT] > 0) & (trips["via"] == "")
    if circular.any():
        first = trips[circular].iloc[0]
        cause = Phrase("sends people to the gate that they come from. Set it to 0")
        raise table.refusal(int(first["row"]), int(first["column"]), cause)
    trips = trips[trips[COUNT] > 0]
    if trips[COUNT].sum() < 1:
        raise InputError(
            "{layer} holds no people. Give counts that add up to 1 or more.", layer=table.label
        )
    return trips.drop(columns=["row", "column"]).reset_index(drop=True)


def _long(
    table: Table, position: dict[str, int], timekeeper: Timekeeper, feedback: Feedback
) -> pd.DataFrame:
    origin, destination = table.require(*_FROM), table.require(*_TO)
    count = table.require(COUNT, "trips", "people", "flow")
    total = np.array(
        [any(_sums_up(row[end], position) for end in (origin, destination)) for row in table.rows],
        bool,
    )
    body = table.where(list(~total))
    counts = body.numbers(count, PEOPLE)
    if total.sum() == 1:
        _check_totals(table.where(list(total)), count, np.array([counts.sum()]))
    columns: dict[str, object] = {
        ORIGIN: _gate_positions(body, origin, position),
        DESTINATION: _gate_positions(body, destination, position),
        COUNT: counts,
    }
    extra = {name: table.find(name) for name in _OPTIONAL}
    table.warn_of_unused([origin, destination, count, *extra.values()], feedback)
    timed = [column for column in (extra["start"], extra["end"]) if column is not None]
    clock = timekeeper.clock(row[column] for row in body.rows for column in timed)
    for name, column in extra.items():
        if column is not None:
            is_text = _OPTIONAL[name] == ""
            columns[name] = (
                body.texts(column) if is_text else body.numbers(column, clock.seconds, blank=np.nan)
            )
    return pd.DataFrame({**columns, "row": np.flatnonzero(~total), "column": count})


def _square(table: Table, position: dict[str, int], feedback: Feedback) -> pd.DataFrame:
    if name_key(table.header[0]) in position:
        raise InputError(
            "{layer} is square, so its first column must name the origins. Add it.",
            layer=table.label,
        )
    total = np.array([_sums_up(row[0], position) for row in table.rows], bool)
    body = table.where(list(~total))
    origins = _gate_positions(body, 0, position)
    sums = [n for n, name in enumerate(table.header) if n and _sums_up(name, position)]
    columns = [n for n in range(1, len(table.header)) if n not in sums]
    remarks = [
        n
        for n in columns
        if name_key(table.header[n]) not in position
        and not any(re.fullmatch(r"[\d., ]+", text) for text in body.texts(n))
    ]
    table.warn_of_unused([n for n in range(len(table.header)) if n not in remarks], feedback)
    columns = [n for n in columns if n not in remarks]
    names = [name_key(table.header[n]) for n in columns]
    unknown = [table.header[n] for n, name in zip(columns, names) if name not in position]
    if unknown:
        raise InputError(
            "{layer} has columns that are not gates: {names}. Rename or remove them.",
            layer=table.label,
            names=some_of(map(repr, unknown)),
        )
    if len(set(names)) < len(names) or len(set(origins)) < len(origins):
        raise InputError(
            "{layer} has two rows or two columns for one gate. Merge them.", layer=table.label
        )
    for cells, origin in zip(body.rows, origins):
        for column, name in zip(columns, names):
            if position[name] == origin and name_key(cells[column]) in _CROSSED_OUT:
                cells[column] = None
    counts = np.column_stack([body.numbers(column, PEOPLE, blank=0.0) for column in columns])
    for column in sums:
        _check_totals(body, column, counts.sum(axis=1))
    for column, expected in zip(columns, counts.sum(axis=0)):
        _check_totals(table.where(list(total)), column, np.full(total.sum(), expected))
    row, across = np.indices(counts.shape).reshape(2, -1)
    return pd.DataFrame(
        {
            ORIGIN: origins[row],
            DESTINATION: np.array([position[name] for name in names])[across],
            COUNT: counts.ravel(),
            "row": np.flatnonzero(~total)[row],
            "column": np.array(columns)[across],
        }
    )


def _sums_up(cell: object, position: dict[str, int]) -> bool:
    return is_total(cell) and name_key(cell) not in position


def _gate_positions(table: Table, column: int, position: dict[str, int]) -> np.ndarray:
    for index, row in enumerate(table.rows):
        if name_key(row[column]) not in position:
            cause = Phrase(
                "is not in the gates layer, which has {position}. Correct the name",
                position=some_of(position, 8),
            )
            raise table.refusal(index, column, cause)
    return np.array([position[name_key(row[column])] for row in table.rows], np.int64)


def _check_totals(table: Table, column: int, expected: np.ndarray) -> None:
    stated = table.numbers(column, PEOPLE, blank=np.nan)
    for row in np.flatnonzero(np.abs(stated - expected) > 1e-6).tolist():
        cause = Phrase(
            "is a total, but its cells add up to {expected:g}. Correct or remove it",
            expected=expected[row],
        )
        raise table.refusal(row, column, cause)
