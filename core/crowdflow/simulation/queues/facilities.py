"""The places of a station or a hall, as the user drew them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from ...errors import InputError
from ...feedback import Feedback
from ...inputs.features import optional_numbers, optional_texts
from ...inputs.layers import LINES, Layer
from ...io.clock import Clock
from ...io.values import PEOPLE, SECONDS, name_key
from ...messages import Caution, Phrase, UnusedField
from ..routing.goals import Goals, Mark
from .slots import LONGEST, SPACING, along, prolonged

KINDS = ("place", "counter", "gate", "vehicle")
_OTHER_WORDS = {
    word: kind
    for kind, words in {
        "place": ", entrance, entry, exit, door, stair, stairs, platform",
        "counter": "desk, ticket machine, machine, till, checkout, kiosk, reception",
        "gate": "turnstile, ticket gate, fare gate, barrier",
        "vehicle": "bus, train, tram, metro, ferry, lift, elevator",
    }.items()
    for word in words.split(", ")
}
_WAITING_DEPTH = 12.0
_OFF_THE_FLOOR = 0.75


@dataclass(frozen=True)
class Facility:
    """``goal`` leads to it, and people wait on ``slots``, the first of them nearest."""

    name: str
    row: int
    kind: str
    goal: int
    slots: np.ndarray
    beyond: np.ndarray | None = None  # where people come out of a gate
    service: float = 0.0
    service_sd: float = 0.0
    times: np.ndarray = field(
        default_factory=lambda: np.zeros(1)
    )  # of a vehicle's arrivals, which go on every ``headway``
    headway: float = np.inf
    capacity: float = np.inf
    stop: float = 0.0

    def next_arrival(self, time: float) -> float:
        if time <= self.times[-1]:
            return float(self.times[np.searchsorted(self.times, time)])
        return float(
            self.times[-1] + self.headway * max(np.ceil((time - self.times[-1]) / self.headway), 1)
        )


def timetable_of(text: str) -> list[str]:
    """The moments in ``60, 300``, ``08:15 08:30`` or ``2 min; 5 min``."""
    return re.findall(r"[^,;\s]+(?: (?:s|sec|min|h)\b)?", text)


def moments_in(layer: Layer) -> list[str]:
    cells = [*optional_texts(layer, "times"), *optional_texts(layer, "first")]
    return [item for text in cells for item in timetable_of(text)]


def read_facilities(
    layer: Layer, goals: Goals, clock: Clock, feedback: Feedback
) -> dict[str, list[Facility]]:
    """By name. Counters and gates of one name serve side by side, as do a vehicle's doors."""
    names, kinds = (
        optional_texts(layer, "name"),
        [_OTHER_WORDS.get(k, k) for k in map(name_key, optional_texts(layer, "type"))],
    )
    limits = {
        "service": 86_400,
        "service_sd": 86_400,
        "headway": 86_400,
        "capacity": 1e6,
        "stop": 3600,
    }
    numbers = {
        name: optional_numbers(layer, name, 0, most, PEOPLE if name == "capacity" else SECONDS)
        for name, most in limits.items()
    }
    for name in ("closed", "opens", "closes"):
        if any(optional_texts(layer, name)):
            feedback.warn(
                UnusedField(
                    "{layer} has the field '{field}', which is not used: a facility is always "
                    "open. Remove the facility, or draw a door before it.",
                    layer=layer.label,
                    field=name,
                )
            )
    found: dict[str, list[Facility]] = {}
    for row in layer.present.tolist():
        where, kind = layer.place_of(row), kinds[row]
        if not names[row] or kind not in KINDS:
            raise InputError(
                "{where} needs a 'name', and a 'type' that is blank or one of {kinds}.",
                where=where,
                kinds=", ".join(KINDS),
            )
        twins = found.setdefault(name_key(names[row]), [])
        if twins and (kind == "place" or twins[0].kind != kind):
            raise InputError(
                "{where} repeats the name '{name}'. Only counters, gates, and the doors of one "
                "vehicle may share a name. Rename it.",
                where=where,
                name=names[row],
            )
        own = {name: values[row] for name, values in numbers.items()}
        if kind == "place":
            if not np.isnan([own["service"], own["headway"]]).all():
                feedback.warn(
                    Caution(
                        "{where} has the type 'place', where no one waits, so its 'service' or "
                        "'headway' is not used. Give it the 'type' counter, gate or vehicle.",
                        where=where,
                    )
                )
            twins.append(
                Facility(
                    names[row], row, kind, goals.add(layer, row, kind, names[row]), np.empty((0, 2))
                )
            )
        elif kind == "vehicle":
            twins.append(_vehicle(layer, row, names[row], own, goals, clock))
            if (twins[0].headway, *twins[0].times) != (twins[-1].headway, *twins[-1].times):
                raise InputError(
                    "{where} repeats the name '{name}' with a different timetable. Give all doors "
                    "of one vehicle the same times, and give each vehicle its own name.",
                    where=where,
                    name=names[row],
                )
        else:
            twins.append(_server(layer, row, names[row], kind, own, goals, where))
    return found


def with_long_queues(
    known: dict[str, list[Facility]], visits: Mapping[str, int], goals: Goals
) -> dict[str, list[Facility]]:
    """Give the counters and gates places beyond their lines, for all who could stand there."""
    servers = [(key, f) for key, twins in known.items() for f in twins if f.kind in KINDS[1:3]]
    lengths = [
        min(2 * visits[key] // len(known[key]) + 1, visits[key], LONGEST) for key, _ in servers
    ]
    ways = [
        goals.spots[f.goal] for twins in known.values() for f in twins if f.kind not in KINDS[1:3]
    ]
    ways += [f.beyond[None] for _, f in servers if f.beyond is not None]
    if goals.site.stack is not None:
        stack = goals.site.stack
        ways += [
            m.at(m.start, np.linspace(-0.5, 0.5, 9) * m.connector.width) + stack.shifts[m.level]
            for m in stack.mouths
        ]
    slots = prolonged(
        [f.slots for _, f in servers],
        lengths,
        np.concatenate([np.empty((0, 2)), *ways]),
        goals.space,
    )
    longer = {f.row: own for (_, f), own in zip(servers, slots)}
    return {
        key: [replace(f, slots=longer.get(f.row, f.slots)) for f in twins]
        for key, twins in known.items()
    }


def _server(
    layer: Layer, row: int, name: str, kind: str, own: dict[str, float], goals: Goals, where: Phrase
) -> Facility:
    shape, room = layer.shapes[row], goals.space.standing_room
    if not own["service"] >= 0:
        raise InputError(
            "{where} is a {kind}, and needs 'service': the mean seconds for one person.",
            where=where,
            kind=kind,
        )
    if (
        shapely.get_dimensions(shape) != LINES
        or shapely.get_num_geometries(shape) > 1
        or shape.length < 0.1
    ):
        raise InputError(
            "{where} is a {kind}. Draw it as one line that starts where people are served, and "
            "follows their queue.",
            where=where,
            kind=kind,
        )
    points = shapely.get_coordinates(shapely.remove_repeated_points(shape))
    first, last = (way / np.hypot(*way) for way in (points[0] - points[1], points[-1] - points[-2]))
    path = shapely.linestrings([*points, points[-1] + max(2 * SPACING - shape.length, 0) * last])
    step_aside = shapely.shortest_line(shapely.Point(points[0]), goals.space.standing_room)
    if step_aside.length > _OFF_THE_FLOOR or goals.space.walled_off(np.array([step_aside]))[0]:
        raise InputError(
            "{where} is unreachable: it begins outside the area, or inside an obstacle. Begin its "
            "line where people stand to be served.",
            where=where,
        )
    slots = along(path, step_aside.coords[1], goals.space)
    beyond = slots[0] + 1.5 * first
    through = kind == "gate" and room.buffer(0.01).covers(shapely.linestrings([slots[0], beyond]))
    goal = goals.add_spots(
        Phrase(
            "the {kind} '{name}' ({features})", kind=kind, name=name, features=layer.features([row])
        ),
        slots[:1],
    )
    goals.marks.append(Mark(name, "ticket gate" if kind == "gate" else kind, shape, (goal,)))
    spread = own["service"] if np.isnan(own["service_sd"]) else own["service_sd"]
    return Facility(
        name, row, kind, goal, slots, beyond if through else None, own["service"], spread
    )


def _vehicle(
    layer: Layer, row: int, name: str, own: dict[str, float], goals: Goals, clock: Clock
) -> Facility:
    where = layer.place_of(row)
    door, listed = layer.shapes[row], optional_texts(layer, "times")[row]
    manner = optional_texts(layer, "manner")[row] or "3-2"
    if shapely.get_dimensions(door) != LINES:
        raise InputError(
            "{where} is a vehicle's door. Draw it as a line across that door.", where=where
        )
    if manner not in ("3-1", "3-2"):
        raise InputError(
            "{where} has the 'manner' '{manner}'. Give 3-1 (in front of the door) or 3-2 (beside "
            "it).",
            where=where,
            manner=manner,
        )
    moments = []
    for item in timetable_of(listed) or filter(None, [optional_texts(layer, "first")[row]]):
        try:
            moments.append(clock.seconds(item) or 0.0)
        except ValueError as cause:
            raise InputError(
                "{where} has a timetable in which '{item}' {cause}.",
                where=where,
                item=item,
                cause=cause,
            ) from None
    if not (listed or own["headway"] >= 1) or not all(0 <= time <= 86_400 for time in moments):
        raise InputError(
            "{where} needs a timetable: a 'headway' of 1 s or more, or 'times' such as '60, 300'.",
            where=where,
        )
    if own["capacity"] < 1:
        raise InputError(
            "{where} has no room for passengers. Give a 'capacity' of 1 or more, or leave it "
            "blank.",
            where=where,
        )
    headway = own["headway"] if own["headway"] >= 1 else np.inf
    times = np.sort(moments or [headway])
    goal = goals.add(layer, row, "vehicle", name, twin=True)

    (start, end), middle = shapely.get_coordinates(door)[[0, -1]], goals.spots[goal].mean(axis=0)
    way = (end - start) / np.hypot(*(end - start))
    across, out = np.mgrid[
        -_WAITING_DEPTH:_WAITING_DEPTH:SPACING, -_WAITING_DEPTH:_WAITING_DEPTH:SPACING
    ].reshape(2, -1)
    slots = middle + np.outer(across, way) + np.outer(out, [-way[1], way[0]])
    free = shapely.covers(
        goals.space.core,
        shapely.linestrings(np.stack([np.broadcast_to(middle, slots.shape), slots], axis=1)),
    )
    free &= shapely.contains_xy(goals.space.standing_room, *slots.T) & (
        shapely.distance(shapely.points(slots), door) > 0.9
    )
    if manner == "3-2":
        free &= np.abs(across) > door.length / 2 + 0.4
    if not free.any():
        raise InputError(
            "{where} has no room for people to wait in the manner {manner}. Widen the space in "
            "front of it.",
            where=where,
            manner=manner,
        )
    slots = slots[free][np.argsort(np.hypot(across, out)[free], kind="stable")]
    capacity, stop = (
        np.nan_to_num(own["capacity"], nan=np.inf),
        np.nan_to_num(own["stop"], nan=10.0),
    )
    return Facility(
        name,
        row,
        "vehicle",
        goal,
        slots,
        times=times,
        headway=headway,
        capacity=capacity,
        stop=stop,
    )
