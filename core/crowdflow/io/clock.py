"""Moments of a run, written as seconds from its start or as times on a clock."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from dataclasses import dataclass

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Caution, Note, Phrase
from .values import SECONDS, TIME, name_key, read_number

_DAY = 86_400


@dataclass(frozen=True)
class Clock:
    """``start`` is the run's start in seconds after midnight. Without one, ``1:30`` is 90 s."""

    start: float | None = None

    def seconds(self, cell: object) -> float | None:
        time = _time_of_day(cell)
        if time is None or self.start is None:
            return read_number(cell, SECONDS)
        after = (time - self.start) % _DAY
        if after > 0.75 * _DAY:
            raise ValueError(
                Phrase(
                    "is before the run starts, at {start}. Correct it",
                    start=as_on_a_clock(self.start),
                )
            )
        return after


class Timekeeper:
    """Settles a run's clock once, from the moments that it is given and those of the
    first asker.
    """

    def __init__(
        self, start_time: str | None, moments: Iterable[object], feedback: Feedback
    ) -> None:
        self._given = start_time, list(moments), feedback
        self._clock: Clock | None = None

    def clock(self, more: Iterable[object] = ()) -> Clock:
        if self._clock is None:
            start_time, moments, feedback = self._given
            self._clock = read_clock(start_time, [*moments, *more], feedback)
        return self._clock


def read_clock(start_time: str | None, moments: Iterable[object], feedback: Feedback) -> Clock:
    """Without a ``start_time``, a run that has times such as 08:15 starts at the first of them."""
    if start_time and start_time.strip():
        start = _time_of_day(start_time.strip().replace(".", ":"))
        if start is None:
            raise InputError(
                "The start time is '{start_time}'. Write it as a time of day, such as 08:15.",
                start_time=start_time,
            )
        return Clock(start)
    times = {name_key(cell): _time_of_day(cell) for cell in moments}
    known = {text: time for text, time in times.items() if time is not None}
    if not known:
        return Clock()
    if all(text[1] == ":" and len(text) == 4 for text in known):
        text = next(iter(known))
        feedback.warn(
            Caution(
                "Times such as '{text}' are read as minutes and seconds from the start. If they "
                "are times of day, write them as '0{text}'.",
                text=text,
            )
        )
        return Clock()
    # The run begins after the longest pause, so that it may go on past midnight.
    order = sorted(set(known.values()))
    pauses = [(time - before) % _DAY for before, time in zip([order[-1], *order], order)]
    first = order[pauses.index(max(pauses))]
    feedback.info(
        Note(
            "The run starts at {time}, which is the earliest time in the inputs.",
            time=as_on_a_clock(first),
        )
    )
    return Clock(first)


def as_on_a_clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds) % _DAY, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + f":{rest:02}" * bool(rest)


def _time_of_day(cell: object) -> float | None:
    match = TIME.fullmatch(name_key(cell.time() if isinstance(cell, datetime.datetime) else cell))
    if match is None or int(match[1]) > 24:
        return None
    return 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3] or 0)
