"""The one reader of values as people type them: in a layer's field, a table's cell or a dialog."""

from __future__ import annotations

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..messages import Phrase

_SPACES = re.compile(r"[\s\u200b\ufeff]+")
_NULLS = {"", "-", "–", "—", "na", "n/a", "#n/a", "null", "none", "nan"}
_YES = {"yes", "y", "true", "t", "1", "-1", "x", "on", "ja", "oui", "si", "sí", "kyllä", "wahr"}
_NO = {"no", "n", "false", "f", "0", "off", "nein", "nej", "nee", "non", "ei", "falsch"}
_TWO_READINGS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_DECIMAL = re.compile(r"[+-]?(?:\d+([.,])(?:\d{1,2}|\d{4,})|(?:0|\d{4,})([.,])\d+)%?")
TIME = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


class Quantity(NamedTuple):
    """``units`` are those that may follow a number, with their sizes in the first of them.

    ``1.200`` is a decimal if 1,200 would be above the ``most`` that makes sense.
    """

    units: Mapping[str, float]
    most: float = math.inf


class Unreadable(ValueError):
    """Why a value cannot be read, as in "'ten' is not a number", and what to do about it."""

    def __init__(self, cause: Phrase, remedy: Phrase) -> None:
        super().__init__(Phrase("{cause}. {remedy}", cause=cause, remedy=remedy))
        self.cause, self.remedy = cause, remedy


NUMBER = Quantity({})
PEOPLE = Quantity(dict.fromkeys(("people", "persons", "person", "pers", "pax"), 1.0))
METRES = Quantity(
    {
        **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
        **{"km": 1000.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048},
    }
)
SECONDS = Quantity(
    {
        **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
        **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
        **dict.fromkeys(("h", "hour", "hours"), 3600.0),
    }
)
SPEED = Quantity({"m/s": 1.0, "km/h": 1 / 3.6}, 999)
DEGREES = Quantity(dict.fromkeys(("°", "deg", "degrees"), 1.0), 999)
WIDTHS = METRES._replace(most=999)


def name_key(value: object) -> str:
    """A name without regard to letter case, stray spaces, or ``3`` being stored as ``3.0``."""
    return as_text(value).casefold()


def as_text(value: object) -> str:
    if value is None or pd.isna(value):
        return ""
    if isinstance(value, (float, np.floating)) and float(value).is_integer():
        return str(int(value))
    return _SPACES.sub(" ", unicodedata.normalize("NFC", str(value))).strip()


def is_null(value: object) -> bool:
    """Blank, or one of the ways to say so, such as ``-`` and ``n/a``."""
    return name_key(value) in _NULLS


def yes_or_no(value: object, yes: Iterable[str] = (), no: Iterable[str] = ()) -> bool | None:
    """A blank is no. A word that is not known gives None, and is never taken for yes."""
    word = name_key(value)
    if word in _YES or word in yes:
        return True
    return False if word in _NO or word in _NULLS or word in no else None


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The mark that the unambiguous decimals among these cells use, if they agree."""
    found = (_DECIMAL.fullmatch(cell.strip()) for cell in cells if isinstance(cell, str))
    marks = {match[1] or match[2] for match in found if match}
    return marks.pop() if len(marks) == 1 else None


def read_number(
    cell: object, quantity: Quantity = NUMBER, mark: Callable[[], str | None] = lambda: None
) -> float | None:
    """None for a blank. It raises :class:`Unreadable` for what is not a number.

    ``mark`` gives the decimal mark of the cell's neighbours, if it is needed.
    """
    if isinstance(cell, (int, float, np.number)) and not isinstance(cell, bool):
        value = float(cell)
    elif isinstance(cell, datetime.timedelta) and "s" in quantity.units:
        value = cell.total_seconds()
    elif isinstance(cell, datetime.time) and cell.hour and "s" in quantity.units:
        raise Unreadable(
            Phrase("is a time of day"), Phrase("Write a length of time as seconds, or as '1.5 min'")
        )
    else:
        value = math.nan if is_null(cell) else _with_unit(name_key(cell), quantity, mark)
    if math.isinf(value):
        raise Unreadable(Phrase("is infinite"), Phrase("Give a number"))
    return None if math.isnan(value) else value


def _with_unit(text: str, quantity: Quantity, mark: Callable[[], str | None]) -> float:
    time = TIME.fullmatch(text.removesuffix("min").strip())
    if time and "s" in quantity.units:
        parts = [float(part) for part in time.groups() if part]
        return float(np.polyval(parts, 60))
    units = {"%": 0.01} if not quantity.units else quantity.units
    number, unit = re.split(r"(?<=[\d.,])(?= ?[^\d.,]*$)|$", text, maxsplit=1)
    if unit.strip() and unit.strip(" .") not in units:
        remedy = (
            Phrase("Write a number in {unit}", unit=next(iter(quantity.units)))
            if quantity.units
            else Phrase("Write digits only")
        )
        raise Unreadable(Phrase("is not a number"), remedy)
    size = units.get(unit.strip(" ."), 1.0)
    return size * _digits(number, quantity.most / size, mark)


def _digits(text: str, most: float, mark: Callable[[], str | None]) -> float:
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", text).replace("−", "-")
    marks = re.findall(r"[.,]", text)
    if _TWO_READINGS.fullmatch(text):
        decimal = marks[0] if abs(int(re.sub("[.,]", "", text))) > most else mark()
        if decimal is None:
            raise Unreadable(
                Phrase("could be thousands or a decimal"),
                Phrase(
                    "Write it without a thousands separator, or with a different number of decimals"
                ),
            )
    elif len(marks) > 1 and len(set(marks)) == 1:
        decimal = "," if marks[0] == "." else "."
    else:
        decimal = marks[-1] if marks else "."
    group = re.escape("," if decimal == "." else ".")
    whole = rf"(\d*|\d{{1,3}}({group}\d{{3}})+)"
    if not re.fullmatch(rf"[+-]?(?=.?\d){whole}({re.escape(decimal)}\d*)?(e[+-]?\d+)?", text):
        raise Unreadable(Phrase("is not a number"), Phrase("Write digits only"))
    return float(re.sub(group, "", text).replace(decimal, "."))


class Item(NamedTuple):
    """One part of ``adults:70%, elderly 30%``, as it was ``written``."""

    written: str
    name: str
    number: float | None
    per_cent: bool


def named_numbers(text: str) -> list[Item]:
    """Names, each with a number before or after it, or with none. What cannot be read is a name."""
    items, number = [], r"(?P<number>[+\-−]?(?:\d+[.,]?\d*|\.\d+)) ?(?P<sign>%?)"
    for part in filter(
        str.strip, re.split(r"[;\n]|(?<!\d),|,(?!\d+(?!\d* ?%? ?[^\W\d]))|(?<=[\w%]) ?\+", text)
    ):
        key = name_key(part)
        match = re.fullmatch(rf"(?P<name>.+?)(?: ?[:=] ?| ){number}", key) or re.fullmatch(
            rf"{number} (?P<name>\D.*)", key
        )
        if match is None:
            items.append(Item(part.strip(), key, None, False))
        else:
            value = float(match["number"].replace(",", ".").replace("−", "-"))
            items.append(Item(part.strip(), match["name"], value, bool(match["sign"])))
    return items
