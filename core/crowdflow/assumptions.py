"""What a walk is assumed to cost. The walking network and the site both read this one table."""

from __future__ import annotations

import difflib
from collections.abc import Mapping
from typing import NamedTuple, Union

import pandas as pd

from .errors import InputError
from .feedback import Feedback
from .io.tables import TableSource, read_table
from .io.values import METRES, NUMBER, SECONDS, SPEED, name_key
from .messages import NOTHING, Caution, Note, Phrase, joined

Assumptions = Mapping[str, float]
AssumptionSource = Union[TableSource, Mapping[str, float], None]

ROAD_WIDTH = 7.0
"""Metres: the main road that the figure ``road_crossing`` is for."""


class Figure(NamedTuple):
    value: float
    unit: str
    low: float
    high: float
    source: str
    meaning: str


_BROACH, _ASSUMED = "Broach and Dill (2015)", "assumed"


def _weight(value: float, surface: str) -> Figure:
    meaning = f"how many times longer a walk feels on {surface}"
    return Figure(value, "factor", 1, 1000, _ASSUMED, meaning)


FIGURES = {
    "walking_speed": Figure(
        1.3, "m/s", 0.3, 3, _ASSUMED, "the speed on the walking network, on flat ground"
    ),
    "turn": Figure(54.0, "m", 0, 500, _BROACH, "what a turn of 90° or more adds to a walk"),
    "beside_traffic": Figure(
        1.14, "factor", 1, 10, _BROACH, "how many times longer a walk feels beside a main road"
    ),
    "climb": Figure(
        1.99, "factor", 1, 10, _BROACH, "how many times longer a climb of 10% or more feels"
    ),
    "road_crossing": Figure(
        73.0, "m", 0, 6993, _BROACH, "what it adds to cross a main road where there is no crossing"
    ),
    "unmarked_crossing": Figure(
        0.5, "share", 0, 1, _ASSUMED, "the share of that which is left at an unmarked crossing"
    ),
    "signal_cycle": Figure(90.0, "s", 1, 600, _ASSUMED, "the usual cycle of a signal"),
    "signal_green": Figure(30.0, "s", 1, 600, _ASSUMED, "the usual green time in that cycle"),
    "lift_wait": Figure(40.0, "s", 0, 600, _ASSUMED, "the time to wait for a lift, and to ride it"),
    "pavement": _weight(1.0, "a pavement, a path or a square"),
    "passage": _weight(1.0, "a passage through a building"),
    "crossing": _weight(1.0, "a marked crossing"),
    "open": _weight(1.2, "ground that no feature covers"),
    "shared": _weight(1.4, "ground that is shared with slow vehicles"),
    "steps": _weight(1.3, "steps, on top of their lower speed"),
    "green": _weight(1.9, "a lawn"),
    "quiet": _weight(2.6, "the carriageway of a quiet street"),
    "roadside": _weight(1.5, "the edge of a through road that has no pavement"),
    "perception": Figure(
        0.15, "share", 0, 0.3, _ASSUMED, "how much people differ in their view of 100 m of path"
    ),
    "usual_trip": Figure(
        600.0, "m", 50, 3000, _ASSUMED, "the perceived length below which trips are few"
    ),
    "trip_decay": Figure(
        850.0, "m", 100, 5000, _ASSUMED, "the length over which longer trips thin out, to 37%"
    ),
    "longest_trip": Figure(
        2400.0, "m", 200, 6000, _ASSUMED, "the perceived length of the longest trip"
    ),
}
USUAL: Assumptions = {name: figure.value for name, figure in FIGURES.items()}

_QUANTITIES = {"m": METRES, "s": SECONDS, "m/s": SPEED}


def default_assumptions(*, feedback: Feedback | None = None) -> pd.DataFrame:
    """List what a walk is assumed to cost, with the unit and the source of each figure.

    To change a figure, edit its ``value``, and give the table as the ``assumptions`` of another
    function. That table needs only the rows that you change.

    References
    ----------
    The costs of turns, traffic and climbs are from Broach and Dill (2015). See
    :doc:`walking-network` in the manual.
    """
    table = pd.DataFrame(FIGURES.values()).assign(name=list(FIGURES))
    return table[["name", "value", "unit", "source", "meaning"]]


def read_assumptions(source: AssumptionSource, feedback: Feedback) -> dict[str, float]:
    """The usual figures, but for those in a table of ``name`` and ``value``."""
    if source is None:
        return dict(USUAL)
    if isinstance(source, Mapping):
        source = pd.DataFrame({"name": list(source), "value": list(source.values())})
    table = read_table(source, "assumptions table", {"name", "value"}.issubset, feedback)
    names, values, units = table.require("name"), table.require("value"), table.find("unit")
    found: dict[str, float] = {}
    for row, text in enumerate(table.texts(names)):
        name = name_key(text).replace(" ", "_")
        if name in found:
            raise table.refusal(row, names, Phrase("is given twice. Remove one row"))
        if name not in FIGURES:
            raise table.refusal(row, names, _unknown(name))
        figure, own = FIGURES[name], table.where([n == row for n in range(len(table.rows))])
        if units is not None and name_key(own.texts(units)[0]) not in ("", figure.unit):
            cause = Phrase("is not its unit. Give the value in {unit}", unit=figure.unit)
            raise table.refusal(row, units, cause)
        quantity = _QUANTITIES.get(figure.unit, NUMBER)._replace(most=figure.high)
        found[name] = float(own.numbers(values, quantity, negative=True)[0])
        if not figure.low <= found[name] <= figure.high:
            cause = Phrase(
                "is not possible for {name}. Give a number from {low:g} to {high:g}",
                name=name,
                low=figure.low,
                high=figure.high,
            )
            raise table.refusal(row, values, cause)
    assumptions = {**USUAL, **found}
    if assumptions["signal_green"] > assumptions["signal_cycle"]:
        raise InputError(
            "{layer} makes signal_green longer than signal_cycle. Change one of them.",
            layer=table.label,
        )
    if changes := changes_in(assumptions):
        feedback.info(Note("Changed assumptions: {changes}.", changes=changes))
    else:
        feedback.warn(Caution("{layer} changes none of the usual values.", layer=table.label))
    return assumptions


def changes_in(assumptions: Assumptions) -> Phrase:
    """The figures that differ from the usual ones, in words."""
    return joined(
        (
            Phrase(
                "{name} is {value:g}{unit}, instead of {usual:g}",
                name=name,
                value=assumptions[name],
                unit=f" {figure.unit}" * (figure.unit in _QUANTITIES),
                usual=figure.value,
            )
            for name, figure in FIGURES.items()
            if assumptions[name] != figure.value
        ),
        "; ",
    )


def _unknown(name: str) -> Phrase:
    alike = difflib.get_close_matches(name, FIGURES, 1)
    return Phrase(
        "is not an assumption.{hint} Run 'List the assumptions' to see their names",
        hint=Phrase(" The nearest is '{name}'.", name=alike[0]) if alike else NOTHING,
    )
