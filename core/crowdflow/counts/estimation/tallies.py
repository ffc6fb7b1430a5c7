"""Local counts as they were taken: of what, in which direction, and in which hours."""

from __future__ import annotations

import re
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Feedback
from ...inputs.fields import COUNT, find_field, is_blank, read_numbers, read_people, require_field
from ...inputs.layers import LINES, POINTS, checked_layer, name_rows
from ...io.tables import TableSource
from ...io.values import DEGREES, as_text
from ...messages import Caution, Note, Phrase, Refusal, some_of
from ..profiles import hourly_shares

STREET, JUNCTION, PAVEMENT, DIRECTION = "street", "junction", "pavement", "direction"
BOTH = f"{PAVEMENT} {DIRECTION}"
KINDS = (STREET, JUNCTION, PAVEMENT, DIRECTION, BOTH)
KIND, HOURS, BEARING, SHARE = "kind", "hours", "bearing", "share"

_WORDS = {
    word: kind
    for kind, words in {
        STREET: "street gate screenline segment midblock",
        JUNCTION: "junction intersection",
        PAVEMENT: "pavement sidewalk footpath side",
        DIRECTION: "direction",
    }.items()
    for word in words.split()
}
_FILLERS = ("one", "whole", "and", "total", "of", "a", "the")
_TIME = r"(\d\d?)(?:[:.h](\d\d))?"
_COMPASS = {name: 45.0 * n for n, name in enumerate(("n", "ne", "e", "se", "s", "sw", "w", "nw"))}


@dataclass(frozen=True)
class CountFields:
    """Fields that are not named are looked for under their usual names.

    ``hours`` holds for counts without hours of their own. With ``per_hour`` a count is the mean of
    an hour, and not the total of its hours.
    """

    count: str | None = None
    kind: str | None = None
    bearing: str | None = None
    period: str | None = None
    hours: str | None = None
    per_hour: bool = False
    profile: TableSource = "weekday"


def read_tallies(
    counts: gpd.GeoDataFrame, fields: CountFields, feedback: Feedback
) -> gpd.GeoDataFrame:
    """The counts' rows, with ``count``, ``kind``, ``bearing``, and their ``share`` of a day.

    A ``kind`` is empty where it is not known.
    """
    named = {fields.count, fields.kind, fields.bearing, fields.period}
    rest = counts.rename(columns=lambda name: f"chosen {name}" if name in named else name)
    label = checked_layer(rest, "counts", [POINTS, LINES], feedback).label
    if not fields.count:
        raise InputError("No count field is chosen. Choose the field that holds the counts.")
    columns = {
        COUNT: read_people(counts, fields.count, label),
        KIND: _kinds(counts, fields.kind, label, feedback),
        BEARING: _bearings(counts, fields.bearing, label),
        SHARE: _shares(counts, fields, label, feedback),
    }
    tallies = gpd.GeoDataFrame(columns, geometry=counts.geometry.values, index=counts.index)
    tallies.attrs["name"] = counts.attrs.get("name")
    return tallies


def _texts(counts: pd.DataFrame, given: str | None, usual: str, label: Phrase) -> list[str]:
    column = require_field(counts, given, label) if given else find_field(counts, usual)
    if column is None:
        return [""] * len(counts)
    blank = is_blank(counts[column])
    return ["" if empty else as_text(value) for value, empty in zip(counts[column], blank)]


def _kinds(
    counts: pd.DataFrame, field: str | None, label: Phrase, feedback: Feedback
) -> np.ndarray:
    texts = _texts(counts, field, KIND, label)
    known = {text: _kind_in(text) for text in dict.fromkeys(texts)}
    unknown = [f"'{text}'" for text, kind in known.items() if kind is None]
    if unknown:
        message = Refusal(
            "{layer}: '{field}' holds {unknown}. Say what was counted with one of: {kinds}.",
            layer=label,
            field=field or KIND,
            unknown=some_of(unknown),
            kinds=", ".join(KINDS),
        )
        if field:
            raise InputError(message)
        feedback.warn(
            Caution(
                "{message} In this run, these counts are read as if the field were blank.",
                message=message,
            )
        )
    return np.array([known[text] or "" for text in texts], object)


def _kind_in(text: str) -> str | None:
    words = re.findall(r"[^\W_]+", text.lower().replace("mid-", "mid"))
    found = {_WORDS.get(word) for word in words if word not in _FILLERS}
    if len(found) > 1:
        found -= {STREET}
    if found == {PAVEMENT, DIRECTION}:
        return BOTH
    return found.pop() if len(found) == 1 else None if text else ""


def _bearings(counts: pd.DataFrame, field: str | None, label: Phrase) -> np.ndarray:
    texts = pd.Series(_texts(counts, field, BEARING, label), counts.index, object)
    named = texts.map(lambda text: _COMPASS.get(text.lower(), text))
    return read_numbers(
        named.to_frame(field or BEARING), field or BEARING, label, DEGREES, negative=True
    )


def _shares(counts: pd.DataFrame, fields: CountFields, label: Phrase, log: Feedback) -> np.ndarray:
    by_minute = np.repeat(hourly_shares(fields.profile, log), 60) / 60
    texts = np.array(_texts(counts, fields.period, HOURS, label), object)
    shares = np.empty(len(counts))
    for text in dict.fromkeys(texts):
        rows, hours = texts == text, text or (fields.hours or "").strip()
        where = Phrase("'Hours counted'")
        if text:
            first = name_rows(counts, np.flatnonzero(rows)[:1])
            where = Phrase("{layer}: {features}", layer=label, features=first)
        if fields.per_hour and not hours:
            raise InputError(
                "{layer}: the counts are people an hour, but the hours are not given. Say when "
                "they were taken, such as 8-18.",
                layer=label,
            )
        minutes = _minutes(hours or "0-24", where)
        share = by_minute[minutes].sum()
        if share == 0:
            raise InputError(
                "{where} has the hours '{hours}', but the daily profile has no people in those "
                "hours. Correct the hours, or the profile.",
                where=where,
                hours=hours,
            )
        shares[rows] = share * 60 / minutes.sum() if fields.per_hour else share
    if (shares < 0.999).any():
        log.info(
            Note(
                "{layer}: according to the daily profile, the counted hours hold {least:.1%} to "
                "{most:.1%} of a day's people.",
                layer=label,
                least=shares.min(),
                most=shares.max(),
            )
        )
    return shares


def _minutes(text: str, where: Phrase) -> np.ndarray:
    """Which minutes of the day lie in ``7-9, 16:30-18``."""
    minutes = np.zeros(24 * 60, bool)
    for part in re.split(r"[,;&+]|\band\b", text.lower()):
        match = re.fullmatch(rf"\s*{_TIME}\s*(?:[-\u2013\u2014]|to)\s*{_TIME}\s*h?\s*", part)
        numbers = np.array([int(n or 0) for n in match.groups()] if match else [0] * 4)
        begin, end = numbers.reshape(2, 2) @ [60, 1]
        if begin == end or max(begin, end) > len(minutes) or numbers[1::2].max() > 59:
            raise InputError(
                "{where} has the hours '{text}'. Give the start and the end on a 24-hour clock, "
                "such as 7-19, or 7:30-9, 16-18.",
                where=where,
                text=text,
            )
        minutes[np.arange(begin, end + len(minutes) * (end < begin)) % len(minutes)] = True
    return minutes
