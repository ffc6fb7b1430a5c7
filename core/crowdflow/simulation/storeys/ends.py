"""The ends of connectors and the sides of doors, as goals and as records for the kernels."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from ...errors import InputError
from ...inputs.layers import Layer
from ...messages import Phrase
from ...site import connectors as drawn
from ...site.connectors import Connector
from ...site.paving import SLOPE_CONSTANT
from ...site.site import Site
from ...site.stack import CAR, Stack
from ...site.stairwells import Mouth
from ...site.standing import SPACING, filling
from ...site.storeys import LIFT_REACH
from ...site.terrain import STAIR_FACTORS
from ...site.walkable import CLEARANCE, Walkable
from ..routing.goals import Goals
from ..routing.spots import Spots

STAIR, RAMP, ESCALATOR, LIFT, DOOR = range(5)
NO_END = -1

RAMP_FACTORS = (1 - SLOPE_CONSTANT / 12, 1.0)
"""Shares of the free speed, up and down a slope of 1 in 12."""

AIM = CLEARANCE + 0.05
"""People aim this far short of the end of a slot or a flight, and change sheets before that."""

_BEFORE_A_DOOR = 0.5

END = np.dtype(
    [
        (name, "f8")
        for name in (
            *("x", "y", "in_x", "in_y"),  # where the connector's line ends, and the way into it
            *("start", "portal", "stop"),  # metres along: the slot, and where sheets are changed
            *("half", "right", "left"),  # metres across: the slot, and a centre's room in it
            *("flight_x", "flight_y", "sign"),  # the same point on the flight's sheet, and way in
            *("factor", "limit"),  # cap the speed of those who go in here
            *("belt", "interval"),  # an escalator's speed, and the seconds between riders
            "ready",  # when the next may board it
            *("out_x", "out_y"),  # where those who come out stand
        )
    ]
    + [(name, "i4") for name in ("kind", "connector", "level", "sheet", "flight", "other")]
    + [(name, "i4") for name in ("goal", "first_target", "stop_target")]
    + [("queue", "i4")]  # the goal at which its queue is counted; a lift has one for all levels
    + [(name, "i4") for name in ("open", "waiting", "landing", "next")],  # in this tick
    align=True,
)
"""``connector`` is a door's row for the side of a door."""


class Ends(NamedTuple):
    """Those on the sheet ``s`` are ``listed[first[s] : first[s + 1]]``; a flight has its two."""

    table: np.ndarray
    first: np.ndarray
    listed: np.ndarray


def add_ends(site: Site, stack: Stack, goals: Goals) -> np.ndarray:
    """Make a goal of each end. Returns their records, which still lack their targets."""
    rows: list[dict[str, float]] = []
    sheets = {level: sheet for sheet, level in enumerate(stack.levels)}
    for number, connector in enumerate(stack.connectors):
        own = _of_lift if connector.kind == drawn.LIFT else _of_flight
        first, flight = len(rows), len(sheets) + number
        for level, spots, fields in own(stack, connector, stack.boxes[flight]):
            goal = goals.add_spots(
                Phrase(
                    "{title} ({number}, on level {level})",
                    title=connector.title,
                    number=number,
                    level=level,
                ),
                spots,
            )
            rows.append(
                {
                    **fields,
                    "kind": drawn.KINDS.index(connector.kind),
                    "connector": number,
                    "level": level,
                    "sheet": sheets[level],
                    "flight": flight,
                    "other": 2 * first + 1 - len(rows),
                    "goal": goal,
                    "queue": goal - (len(rows) - first) * (connector.kind == drawn.LIFT),
                }
            )
    for row, spots in _sides_of(site.doors, stack.plane.space) if site.doors else ():
        sheet, (x, y) = stack.sheet_at(spots[:1])[0], spots[len(spots) // 2]
        goal = goals.add_spots(Phrase("a side of a door ({count})", count=len(rows)), spots)
        fields = {"kind": DOOR, "connector": row, "sheet": sheet, "out_x": x, "out_y": y}
        rows.append({**fields, "level": list(sheets)[sheet], "goal": goal, "queue": goal})
    table = np.zeros(len(rows), END)
    for end, fields in zip(table, rows):
        for name, value in fields.items():
            end[name] = value
    for prefix in ("", "flight_", "out_"):
        for axis, origin in zip("xy", stack.plane.origin):
            table[prefix + axis] -= origin
    return table


def indexed(table: np.ndarray, spots: Spots, sheets: int) -> Ends:
    for name, side in (("first_target", "left"), ("stop_target", "right")):
        table[name] = np.searchsorted(spots.goal_of_target, table["goal"], side)  # type: ignore[call-overload]
    flights = np.flatnonzero(table["kind"] < LIFT)
    on = np.concatenate([table["sheet"], table["flight"][flights]])
    order = np.argsort(on, kind="stable")
    listed = np.concatenate([np.arange(len(table)), flights])[order]
    return Ends(table, np.searchsorted(on[order], np.arange(sheets + 1)), listed)


Found = Iterator[tuple[int, np.ndarray, dict[str, float]]]


def _of_flight(stack: Stack, connector: Connector, box: np.ndarray) -> Found:
    mouths = sorted((m for m in stack.mouths if m.connector is connector), key=lambda m: m.side)
    for mouth in mouths:
        shift, portal = stack.shifts[mouth.level], mouth.start + mouth.depth / 2
        right, left = _room_across(mouth, stack.levels[mouth.level].space)
        across = np.linspace(right, left, int((left - right) / SPACING) + 1)
        way = 0 if connector.levels[1 - mouth.side] > mouth.level else 1
        limit = (connector.speed_up, connector.speed_down)[way]
        factors = STAIR_FACTORS if connector.kind == drawn.STAIR else RAMP_FACTORS
        points = {"": mouth.point, "out_": mouth.at(portal, (right + left) / 2)}
        yield (
            mouth.level,
            mouth.at(mouth.start + mouth.depth - AIM, across) + shift,
            {
                **{n + a: v for n, p in points.items() for a, v in zip("xy", p + shift)},
                **dict(zip(("in_x", "in_y"), mouth.inward)),
                **{"start": mouth.start, "portal": portal, "stop": mouth.start + mouth.depth},
                **{"half": connector.clear_width / 2, "right": right, "left": left},
                "flight_x": box[2 * mouth.side],
                "flight_y": (box[1] + box[3]) / 2,
                "sign": 1 - 2 * mouth.side,
                "factor": factors[way] if np.isinf(limit) else np.inf,
                "limit": limit,
                "belt": connector.speed,
                "interval": connector.boarding_interval,
            },
        )


def _room_across(mouth: Mouth, space: Walkable) -> tuple[float, float]:
    """The rail of a flight alongside may take a little of the slot."""
    most = mouth.connector.clear_width / 2 - CLEARANCE - 0.015
    across, fits = np.linspace(-most, most, 201), np.ones(201, bool)
    for along in (mouth.depth / 2, mouth.depth - AIM):
        fits &= shapely.contains_xy(space.standing_room, *mouth.at(mouth.start + along, across).T)
    if not fits.any():
        raise InputError(
            "On level {level}, other connectors leave no room at the end of {title}. Move them "
            "apart.",
            level=mouth.level,
            title=mouth.connector.title,
        )
    return across[fits][0], across[fits][-1]


def _of_lift(stack: Stack, lift: Connector, box: np.ndarray) -> Found:
    """It stops on each level between its two that has floor at its door."""
    for number, level in stack.levels.items():
        gap = level.space.standing_room.distance(lift.shape)
        if min(lift.levels) <= number <= max(lift.levels) and gap <= LIFT_REACH:
            nearest = shapely.shortest_line(lift.shape, level.space.standing_room)
            door = shapely.get_point(nearest, 1)
            spots = np.concatenate([door.coords, filling(door.buffer(0.6), level.space)])
            spots = spots[
                ~level.space.walled_off(shapely.shortest_line(door, shapely.points(spots)))
            ]
            (x, y), (out_x, out_y) = (
                p.coords[0] + stack.shifts[number] for p in (lift.shape, door)
            )
            fields = {"x": x, "y": y, "out_x": out_x, "out_y": out_y}
            fields.update(flight_x=box[0] + CAR / 2, flight_y=box[1] + CAR / 2)
            yield number, spots + stack.shifts[number], fields


def _sides_of(doors: Layer, space: Walkable) -> Iterator[tuple[int, np.ndarray]]:
    """Where people wait for each door to open."""
    for row in doors.present.tolist():
        for side in (-_BEFORE_A_DOOR, _BEFORE_A_DOOR):
            line = shapely.segmentize(doors.shapes[row].offset_curve(side), 2 * SPACING)
            spots = shapely.get_coordinates(line)
            spots = spots[shapely.contains_xy(space.standing_room, *spots.T)]
            if len(spots):
                yield row, spots
