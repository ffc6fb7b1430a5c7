"""The one reader of tables: CSV and xlsx as people save them, and tables already in memory."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
import os
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, Union

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Caution, LayerLabel, Note, Phrase, as_phrase, feature_list, some_of
from .values import NUMBER, Quantity, as_text, decimal_mark, name_key, read_number

TableSource = Union[pd.DataFrame, str, os.PathLike]

_TOTAL = re.compile(r"(grand )?(totals?|sums?|summa|totalt|summe|gesamt|yhteensä|σ):?")
_KEPT_AS_TEXT = re.compile(r"^'(?=\s*[=+@-])")  # so that a spreadsheet runs no formula
_ROWS_OF_A_SHEET = 1 << 20


def is_total(value: object) -> bool:
    return bool(_TOTAL.fullmatch(name_key(value).strip("* ")))


@dataclass(frozen=True)
class Table:
    """Cells as they were written, under their header.

    ``ids`` has each row's line in its file or, for a table ``of_features``, its feature's id.
    """

    label: LayerLabel
    header: list[str]
    rows: list[list[Any]]
    ids: list[Any]
    of_features: bool = False

    def place_of(self, row: int) -> Phrase:
        """``The OD table 'trips.csv', line 3``, to begin a message with."""
        if self.of_features:
            features = feature_list([self.ids[row]], self.label)
            return Phrase("{layer}, {features}", layer=self.label, features=features)
        return Phrase("{layer}, line {line}", layer=self.label, line=self.ids[row])

    def places_of(self, rows: Iterable[int]) -> pd.Series:
        """As a column. One of texts would keep only their words."""
        return pd.Series([self.place_of(row) for row in rows], dtype=object)

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that is there."""
        keys = [name_key(name).replace(" ", "_") for name in self.header]
        for name in names:
            if keys.count(name) > 1:
                raise InputError(
                    "{layer} has two columns named '{name}'. Remove one.",
                    layer=self.label,
                    name=name,
                )
            if name in keys:
                return keys.index(name)
        return None

    def require(self, *names: str) -> int:
        column = self.find(*names)
        if column is None:
            raise InputError(
                "{layer} has no column '{column}'; it has {headers}. Add or rename one.",
                layer=self.label,
                column=names[0],
                headers=some_of(self.header, 8),
            )
        return column

    def warn_of_unused(self, used: Sequence[int | None], feedback: Feedback) -> None:
        """So that a misspelt optional column does not pass unnoticed."""
        unused = [name for column, name in enumerate(self.header) if column not in used]
        if unused:
            feedback.warn(
                Caution(
                    "{layer}: these columns are not used: {columns}.",
                    layer=self.label,
                    columns=some_of(map(repr, unused)),
                )
            )

    def texts(self, column: int) -> list[str]:
        return [as_text(row[column]) for row in self.rows]

    def where(self, keep: Sequence[bool]) -> Table:
        rows = [row for row, kept in zip(self.rows, keep) if kept]
        ids = [each for each, kept in zip(self.ids, keep) if kept]
        return replace(self, rows=rows, ids=ids)

    def numbers(
        self,
        column: int,
        quantity: Quantity | Callable[[Any], float | None] = NUMBER,
        *,
        blank: float | None = None,
        negative: bool = False,
    ) -> np.ndarray:
        """A column of numbers. An empty cell is ``blank``, or else refused."""
        values = np.empty(len(self.rows))

        @cache
        def mark() -> str | None:
            return decimal_mark(cell for row in self.rows for cell in row)

        for index, row in enumerate(self.rows):
            try:
                cell = row[column]
                value = quantity(cell) if callable(quantity) else read_number(cell, quantity, mark)
                if value is not None and value < 0 and not negative:
                    raise ValueError(Phrase("is negative. Give a number of 0 or more"))
                if value is None and blank is None:
                    raise ValueError(Phrase("is empty. Fill it in, or remove the row"))
            except ValueError as cause:
                raise self.refusal(index, column, cause) from None
            values[index] = blank if value is None else value
        return values

    def refusal(self, row: int, column: int, cause: Phrase | ValueError) -> InputError:
        cell = as_text(self.rows[row][column])
        return InputError(
            "{place}, column '{column}': '{cell}' {cause}.",
            place=self.place_of(row),
            column=self.header[column],
            cell=cell,
            cause=cause,
        )


def read_table(
    source: TableSource,
    role: str,
    is_header: Callable[[list[str]], bool],
    feedback: Feedback,
    data: bytes | None = None,
) -> Table:
    """Read a table. Titles above the row that ``is_header`` recognises, and empty rows, are
    skipped.

    ``is_header`` gets a row's cells through :func:`name_key`. ``data`` is the file's content,
    if that has been read already.
    """
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, role)
    path = Path(source)
    label = _label(role, path.name)
    try:
        data = path.read_bytes() if data is None else data
    except OSError as error:
        raise InputError(
            "{layer} cannot be read: {strerror}. Check its path.",
            layer=label,
            strerror=error.strerror,
        ) from None
    grids = (
        _sheets(data, label) if data[:2] == b"PK" else _splittings(decode(data, label, feedback))
    )
    headed = [
        (grid, top)
        for grid in grids
        for top in [next((n for n, row in enumerate(grid[:50]) if is_header(_keys(row))), None)]
        if top is not None
    ]
    if data[:2] == b"PK" and len(headed) > 1:
        raise InputError(
            "{layer} has a suitable table on several sheets. Keep only one.", layer=label
        )
    if headed:
        return _under_header(label, *headed[0], feedback)
    grid = max(grids, key=lambda rows: sum(len(row) > 1 for row in rows), default=[])
    widths = Counter(len(row) for row in grid if any(_keys(row)))
    if not widths:
        raise InputError("{layer} is empty. Choose a table with a header and rows.", layer=label)
    usual = widths.most_common(1)[0][0]
    top = next(n for n, row in enumerate(grid) if len(row) == usual and any(_keys(row)))
    return Table(label, [as_text(cell) for cell in grid[top]], [], [])


def _label(role: str, name: str | None) -> LayerLabel:
    if name:
        return LayerLabel("The {role} '{name}'", role=as_phrase(role), name=name)
    return LayerLabel("The {role}", role=as_phrase(role))


def _keys(row: Sequence[object]) -> list[str]:
    return [name_key(cell) for cell in row]


def _from_frame(frame: pd.DataFrame, role: str) -> Table:
    label, ids = _label(role, frame.attrs.get("name")), frame.index.tolist()
    if not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index()
    frame = frame.drop(columns=[c for c in frame if c == "fid" or frame[c].dtype == "geometry"])
    table = Table(
        label,
        [as_text(c) for c in frame],
        frame.astype(object).values.tolist(),
        ids,
        of_features=True,
    )
    return table.where([any(_keys(row)) for row in table.rows])


def _under_header(label: LayerLabel, grid: list[list[Any]], top: int, feedback: Feedback) -> Table:
    header = [as_text(cell) for cell in grid[top]]
    while not header[-1]:
        header.pop()
    rows, lines = [], []
    for line, row in enumerate(grid[top + 1 :], top + 2):
        keys = _keys(row)
        if not any(keys) or keys[: len(header)] == _keys(header):
            continue
        if any(keys[len(header) :]):
            raise InputError(
                "{layer}, line {line}, has more cells than its header. Name every column, and put "
                "quotes around any value that contains the separator.",
                layer=label,
                line=line,
            )
        if keys[0].startswith("#") and not any(keys[1:]):
            feedback.info(
                Note("{layer}: line {line} is a comment, and is skipped.", layer=label, line=line)
            )
            continue
        row = [_KEPT_AS_TEXT.sub("", cell) if isinstance(cell, str) else cell for cell in row]
        rows.append([*row, *[None] * len(header)][: len(header)])
        lines.append(line)
    used = [n for n, name in enumerate(header) if name or any(name_key(r[n]) for r in rows)]
    return Table(label, [header[n] for n in used], [[r[n] for n in used] for r in rows], lines)


def decode(data: bytes, label: Phrase, feedback: Feedback) -> str:
    if data[:4] == b"\xd0\xcf\x11\xe0":
        raise InputError(
            "{layer} is an old Excel file (.xls). Save it as .xlsx or CSV.", layer=label
        )
    if data[:4] in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        encoding = "utf-32"
    elif data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        encoding = "utf-16"
    elif b"\0" in data[:4]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    for attempt in (encoding, "cp1252"):
        try:
            text = data.decode(attempt)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            if attempt == "cp1252":
                feedback.warn(
                    Caution("{layer} is not UTF-8, and was read as Windows-1252.", layer=label)
                )
            return text.rstrip("\x1a")
    raise InputError(
        "{layer} is not text in a known encoding. Save it as CSV in UTF-8, or .xlsx.", layer=label
    )


def _splittings(text: str) -> list[list[list[Any]]]:
    """The text cut into cells by each of the usual separators."""
    grids: list[list[list[Any]]] = []
    for separator in "\t;,|":
        lines = io.StringIO(text, newline=None)
        try:
            grids.append(list(csv.reader(lines, delimiter=separator, skipinitialspace=True)))
        except csv.Error:
            continue
    return grids


def _sheets(data: bytes, label: Phrase) -> list[list[list[Any]]]:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which hold no values
            grids = []
            for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True):
                sheet.reset_dimensions()  # some programs state them wrongly, which would cut rows
                rows = itertools.islice(sheet.iter_rows(values_only=True), _ROWS_OF_A_SHEET + 1)
                grids.append([list(row) for row in rows])
                if len(grids[-1]) > _ROWS_OF_A_SHEET:
                    raise ValueError(Phrase("it has more rows than a sheet can hold"))
            return grids
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(
            "{layer} is not a readable .xlsx workbook ({error}). Save it again as .xlsx or CSV.",
            layer=label,
            error=error,
        ) from None
