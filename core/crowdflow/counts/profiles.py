"""Daily profiles: the share of a day's pedestrians in each hour."""

from __future__ import annotations

import datetime
import json
import re
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..io.tables import TableSource, is_total, read_table
from ..io.values import as_text
from ..messages import Caution, Note, Phrase, some_of

BUNDLED_PROFILES = ("weekday", "weekend")

_HOUR = r"(\d\d?)(?:[:.,]00?){0,2}"


def hourly_shares(profile: TableSource, feedback: Feedback) -> np.ndarray:
    """24 shares that sum to 1, from a bundled profile's name or from a table.

    The table has the columns ``hour`` (0 to 23) and ``share``, in any unit.
    """
    if isinstance(profile, str) and profile in BUNDLED_PROFILES:
        bundled = json.loads(Path(__file__).with_name("melbourne_hours.json").read_bytes())
        return np.array(bundled[profile]) / sum(bundled[profile])

    table = read_table(profile, "profile", lambda row: "hour" in row and len(row) > 1, feedback)
    hour = table.require("hour")
    table = table.where([not is_total(text) for text in table.texts(hour)])
    others = [column for column in range(len(table.header)) if column != hour]
    values = table.numbers(others[0] if len(others) == 1 else table.require("share", "count"))
    shares = np.full(24, np.nan)
    cells = [
        row[hour].hour if isinstance(row[hour], datetime.time) else row[hour] for row in table.rows
    ]
    found = [
        re.fullmatch(rf"{_HOUR}(?: ?(?:[-–—]|to) ?(\d\d?)(?:[:.](?:00|59))*)? ?h?", as_text(c))
        for c in cells
    ]
    hours = [int(match[1]) if match else -1 for match in found]
    if 24 in hours and 0 not in hours:
        feedback.warn(
            Caution(
                "{layer} has the hours 1 to 24. They are read as the ends of the hours, so 1 means "
                "00:00 to 01:00. If they are the starts of the hours, write 0 instead of 24.",
                layer=table.label,
            )
        )
        hours = [number - 1 for number in hours]
    for index, (number, match) in enumerate(zip(hours, found)):
        longer = match and match[2] and (int(match[2]) - int(match[1])) % 24 > 1
        if not 0 <= number <= 23 or longer or not np.isnan(shares[number]):
            raise table.refusal(
                index,
                hour,
                Phrase("is repeated, or is not an hour. List each hour from 0 to 23 once"),
            )
        shares[number] = values[index]
    if np.isnan(shares).any():
        missing = some_of(np.flatnonzero(np.isnan(shares)))
        raise InputError(
            "{layer} lacks the hours {missing}. Give all 24; 0 is allowed.",
            layer=table.label,
            missing=missing,
        )
    if shares.sum() == 0:
        raise InputError(
            "{layer} is 0 in every hour. Give each hour's share of the day.", layer=table.label
        )
    if abs(shares.sum() - 1) > 0.001:
        feedback.info(
            Note(
                "{layer} adds up to {count:g}. It is scaled so that it adds up to one day.",
                layer=table.label,
                count=shares.sum(),
            )
        )
    return shares / shares.sum()
