"""Stairs, ramps, escalators and lifts, as the user drew them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..errors import InputError
from ..feedback import Feedback
from ..inputs.features import optional_numbers, optional_texts
from ..inputs.fields import WIDTH, find_field, read_switches, require_field
from ..inputs.layers import LINES, Layer
from ..io.values import METRES, PEOPLE, SECONDS, SPEED, WIDTHS, name_key
from ..messages import Caution, Phrase, as_phrase, some_of
from .level_field import levels_in

KINDS = STAIR, RAMP, ESCALATOR, LIFT = "stair", "ramp", "escalator", "lift"
FROM_LEVEL, TO_LEVEL = "from_level", "to_level"
_OTHER_WORDS = {
    **dict.fromkeys(("stairs", "steps", "staircase", "stairway"), STAIR),
    "elevator": LIFT,
}
_USUAL_WIDTHS = {STAIR: 1.2, RAMP: 1.5, ESCALATOR: 1.0, LIFT: np.nan}
_SHORTEST = 0.5

_NUMBERS = {
    WIDTH: (0.6, 50.0, WIDTHS, KINDS),
    "length": (_SHORTEST, 1000.0, METRES._replace(most=999), (STAIR, RAMP, ESCALATOR)),
    "speed": (0.05, 4.0, SPEED, (STAIR, RAMP, ESCALATOR)),
    "speed_up": (0.05, 4.0, SPEED, (STAIR, RAMP)),
    "speed_down": (0.05, 4.0, SPEED, (STAIR, RAMP)),
    "time_gap": (0.0, 10.0, SECONDS._replace(most=999), (ESCALATOR,)),
    "capacity": (1.0, 100.0, PEOPLE, (LIFT,)),
    "door_time": (0.0, 600.0, SECONDS, (LIFT,)),
    "travel_time": (0.1, 600.0, SECONDS, (LIFT,)),
}
"""Each field's limits and units, and the kinds that it applies to."""

_STEP_DEPTH = 0.4
_HANDRAILS = 0.2
"""An escalator is this much wider at the hips than its steps."""

UNKNOWN = "unknown"
"""The ``direction`` of an escalator that may run either way."""


@dataclass(frozen=True)
class Connector:
    """``shape`` runs from the end on the first of its ``levels``, and so does an escalator.

    That of a lift is a point. Speeds are horizontal, and infinite where people choose their own.
    """

    row: int
    name: str
    kind: str
    levels: tuple[int, int]
    shape: shapely.Geometry
    width: float
    length: float
    speed_up: float = np.inf
    speed_down: float = np.inf
    speed: float = 0.5  # of an escalator
    time_gap: float = 0.3  # the cautious end of the range of Gnendiger et al. (2023)
    capacity: float = 13.0
    door_time: float = 6.0  # to open and to close, together
    travel_time: float = 4.0  # for each level
    reserved: bool = False  # for those who avoid steps

    @property
    def title(self) -> Phrase:
        return Phrase("the {kind} '{name}'", kind=as_phrase(self.kind), name=self.name)

    @property
    def clear_width(self) -> float:
        return self.width + _HANDRAILS * (self.kind == ESCALATOR)

    @property
    def boarding_interval(self) -> float:
        """Seconds between an escalator's riders. Each lane needs the time gap, and a free step."""
        abreast = np.interp(self.width, (0.6, 1.0), (1.0, 2.0))
        return float((self.time_gap + _STEP_DEPTH / self.speed) / abreast)


def read_connectors(layer: Layer, feedback: Feedback) -> list[Connector]:
    remedy = Phrase(
        "Give each connector a 'type', a '{from_level}' and a '{to_level}'.",
        from_level=FROM_LEVEL,
        to_level=TO_LEVEL,
    )
    for name in ("type", FROM_LEVEL, TO_LEVEL):
        require_field(layer.frame, name, layer.label, remedy)
    kinds = [_OTHER_WORDS.get(word, word) for word in map(name_key, optional_texts(layer, "type"))]
    directions = [name_key(text) for text in optional_texts(layer, "direction")]
    unknown = [n for n, both in enumerate(zip(kinds, directions)) if both == (ESCALATOR, UNKNOWN)]
    for row in unknown:
        kinds[row], directions[row] = STAIR, ""
    if unknown:
        feedback.warn(
            Caution(
                "{layer} has escalators whose direction is unknown ({features}). People walk them "
                "as stairs, both ways. Set their 'direction' to up or down.",
                layer=layer.label,
                features=layer.features(unknown),
            )
        )
    ends = [levels_in(layer, name) for name in (FROM_LEVEL, TO_LEVEL)]
    names = optional_texts(layer, "name")
    numbers = _numbers(layer, kinds, feedback)
    reserved = np.zeros(len(kinds), bool)
    if find_field(layer.frame, "reserved"):
        reserved = read_switches(layer.frame, "reserved", layer.label)

    found, assumed = [], []
    for row in layer.present.tolist():
        where, kind = layer.place_of(row), kinds[row]
        if kind not in KINDS:
            raise InputError(
                "{where} has the type '{kind}'. Give one of: {kinds}.",
                where=where,
                kind=kind,
                kinds=", ".join(KINDS),
            )
        if [len(own[row]) for own in ends] != [1, 1] or ends[0][row] == ends[1][row]:
            raise InputError(
                "{where} needs two different levels in '{from_level}' and '{to_level}'. For steps "
                "within one level, use the stairs layer or the ground layer.",
                where=where,
                from_level=FROM_LEVEL,
                to_level=TO_LEVEL,
            )
        levels, shape = (ends[0][row][0], ends[1][row][0]), _shape(layer.shapes[row], kind, where)
        if _runs_backwards(directions[row], kind, levels, where):
            levels, shape = (levels[1], levels[0]), shapely.reverse(shape)
        own = {name: float(values[row]) for name, values in numbers.items() if values[row] >= 0}
        if kind != ESCALATOR and "speed" in own:
            own = {**dict.fromkeys(("speed_up", "speed_down"), own.pop("speed")), **own}
        if WIDTH not in own and kind != LIFT:
            assumed.append(row)
        own = {WIDTH: _USUAL_WIDTHS[kind], "length": shape.length, **own}
        name = names[row] or f"{kind.capitalize()} {layer.frame.index[row]}"
        found.append(Connector(row, name, kind, levels, shape, reserved=reserved[row], **own))
    if assumed:
        used = some_of(sorted({f"{kinds[row]} {_USUAL_WIDTHS[kinds[row]]:g} m" for row in assumed}))
        feedback.warn(
            Caution(
                "{layer}: '{width}' is blank in {features}. The usual widths are used ({used}). "
                "The width sets the capacity, so give the real one.",
                layer=layer.label,
                width=WIDTH,
                features=layer.features(assumed),
                used=used,
            )
        )
    return found


def _numbers(layer: Layer, kinds: list[str], feedback: Feedback) -> dict[str, np.ndarray]:
    found = {}
    for name, (low, high, quantity, users) in _NUMBERS.items():
        values = optional_numbers(layer, name, low, high, quantity)
        unused = ~np.isnan(values) & ~np.isin(kinds, users) & np.isin(kinds, KINDS)
        if unused.any():
            feedback.warn(
                Caution(
                    "{layer}: the '{name}' of {features} is not used, because it applies only to "
                    "the types {users}.",
                    layer=layer.label,
                    name=name,
                    features=layer.features(unused),
                    users=", ".join(users),
                )
            )
        found[name] = np.where(unused, np.nan, values)
    return found


def _shape(drawn: shapely.Geometry, kind: str, where: Phrase) -> shapely.Geometry:
    if shapely.get_num_geometries(drawn) == 1:
        drawn = shapely.get_geometry(drawn, 0)
    elif shapely.get_dimensions(drawn) == LINES:
        drawn = shapely.line_merge(drawn, directed=True)
    if shapely.get_num_geometries(drawn) > 1:
        raise InputError(
            "{where} has several parts. Draw each connector as a feature of its own.", where=where
        )
    if kind == LIFT:
        return drawn.centroid
    if drawn.length < _SHORTEST:
        raise InputError(
            "{where} is a {kind}. Draw it as a line of at least {shortest:g} m along its middle, "
            "from its end on '{from_level}' to its end on '{to_level}'.",
            where=where,
            kind=kind,
            shortest=_SHORTEST,
            from_level=FROM_LEVEL,
            to_level=TO_LEVEL,
        )
    return shapely.remove_repeated_points(drawn)


def _runs_backwards(direction: str, kind: str, levels: tuple[int, int], where: Phrase) -> bool:
    if direction and (kind != ESCALATOR or direction not in ("up", "down")):
        raise InputError(
            "{where} has the direction '{direction}'. Give 'up' or 'down' for an escalator, and "
            "leave it blank for the other types.",
            where=where,
            direction=direction,
        )
    return bool(direction) and (direction == "up") != (levels[1] > levels[0])
