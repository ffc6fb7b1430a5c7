"""The ways out of a floor: which are open, and how many people each lets through."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from ...errors import InputError
from ...feedback import Feedback
from ...inputs.features import optional_numbers, widths_of
from ...inputs.fields import GATE
from ...inputs.layers import ANY_KIND, POINTS, Layer
from ...inputs.names import names_of
from ...io.values import Quantity
from ...messages import Caution, Note, some_of
from ...site.doorways import REACH, doorway_of
from ...site.hours import closed_in, moments_in
from ...site.standing import WalledOffError
from ...site.walkable import CLEARANCE
from ..routing.goals import Goals, Mark

_FLOW = Quantity(
    {
        **dict.fromkeys(("people/s", "p/s", "/s"), 1.0),
        **dict.fromkeys(("people/min", "p/min", "/min"), 1 / 60),
    }
)


@dataclass(frozen=True)
class Exits:
    """The usable ones. ``caps`` are in people a second, and infinite where there is none.

    ``unused`` names, by row, the open ones that are walled off or that repeat another.
    """

    layer: Layer
    rows: np.ndarray
    names: list[str]
    widths: np.ndarray
    caps: np.ndarray
    unused: dict[int, str]


def read_exits(
    frame: gpd.GeoDataFrame,
    goals: Goals,
    design_flow: float | None,
    feedback: Feedback,
) -> Exits:
    layer = goals.site.layer(frame, "exits", ANY_KIND, feedback)
    names = names_of(layer, "name", "exit", GATE, numbered=True)
    closed = closed_in(layer) | _behind_closed_doors(layer, goals.site.doors)
    if moments_in(layer):
        feedback.warn(
            Caution(
                "{layer} has times in 'opens' or 'closes', which exits do not use. To open or "
                "close an exit at a time, draw a door across it in the doors layer.",
                layer=layer.label,
            )
        )
    if closed[layer.present].all():
        raise InputError("{layer}: every exit is closed. Open at least one.", layer=layer.label)
    if closed.any():
        feedback.info(Note("Closed exits: {exits}.", exits=some_of(np.array(names)[closed], 20)))
    for row in layer.present[closed[layer.present]].tolist():
        goals.marks.append(Mark(names[row], "closed exit", layer.shapes[row], ()))
    offered = layer.present[~closed[layer.present]]
    rows = _added(layer, offered, names, goals, feedback)
    widths = np.array(goals.widths)
    if design_flow is not None and np.isinf(widths).any():
        raise InputError(
            "{layer}: a design flow needs a width, but some exits are polygons ({features}). Draw "
            "a line across each door, or give it a 'capacity' instead.",
            layer=layer.label,
            features=layer.features(rows[np.isinf(widths)]),
        )
    _report_widths(layer, rows, names, goals, feedback)
    own = optional_numbers(layer, "capacity", 0.01, 1000, _FLOW)[rows]
    caps = np.where(np.isnan(own), (design_flow or np.inf) * widths, own)
    unused = {row: names[row] for row in np.setdiff1d(offered, rows).tolist()}
    return Exits(layer, rows, [names[row] for row in rows], widths, caps, unused)


def _behind_closed_doors(exits: Layer, doors: Layer | None) -> np.ndarray:
    """Such a door becomes a wall, which would not keep people from an exit that lies along it."""
    if doors is None:
        return np.zeros(len(exits.shapes), bool)
    shut = shapely.union_all(
        shapely.buffer(doors.shapes[closed_in(doors)], REACH, cap_style="flat")
    )
    left = shapely.difference(exits.shapes, shut)
    return shapely.intersects(exits.shapes, shut) & (shapely.length(left) < 2 * CLEARANCE)


def _added(
    layer: Layer, offered: np.ndarray, names: list[str], goals: Goals, feedback: Feedback
) -> np.ndarray:
    """Make a goal of each exit that can be used. Returns their rows."""
    rows: list[int] = []
    walled_off, given = [], widths_of(layer)
    for row in offered.tolist():
        twin = _same_door(layer.shapes[row], given[row], goals)
        if twin is not None:
            feedback.warn(
                Caution(
                    "{layer}: '{name}' ({features}) is the same door as '{twin}', and is not "
                    "counted again. Delete one.",
                    layer=layer.label,
                    name=names[row],
                    features=layer.features([row]),
                    twin=names[rows[twin]],
                )
            )
            continue
        try:
            goals.add(layer, row, "exit", names[row])
        except WalledOffError as error:
            walled_off.append(error)
        else:
            rows.append(row)
    if not rows:
        raise walled_off[0]
    for cause in walled_off:
        feedback.warn(Caution("{cause} No one uses it.", cause=cause))
    return np.array(rows)


def _same_door(shape: shapely.Geometry, width: float, goals: Goals) -> int | None:
    near = [goal for goal, door in goals.doorways.items() if door.shape.distance(shape) < 2 * REACH]
    own = doorway_of(shape, goals.space, width).shape if near else shape
    for goal in near:
        other = goals.doorways[goal].shape
        beside = own.intersection(other.buffer(REACH, cap_style="flat"))
        if own.equals(other) or (
            shapely.get_dimensions(own) == 1 and beside.length > own.length / 2
        ):
            way = shapely.shortest_line(own.centroid, other)
            if not goals.space.walled_off(np.array([way]))[0]:
                return goal
    return None


def _report_widths(
    layer: Layer, rows: np.ndarray, names: list[str], goals: Goals, feedback: Feedback
) -> None:
    doors = [(row, goals.doorways[goal]) for goal, row in enumerate(rows)]
    widths = [f"{names[row]} {door.width:.2f} m" for row, door in doors if np.isfinite(door.width)]
    if widths:
        feedback.info(Note("Clear widths of the exits: {widths}.", widths=some_of(widths, 20)))
    assumed = [
        row
        for row, door in doors
        if shapely.get_dimensions(door.shape) == POINTS and not door.measured
    ]
    if assumed:
        feedback.warn(
            Caution(
                "{layer} has exit points that are not in a doorway ({features}). Each is assumed "
                "to be {width:g} m wide. Give it a 'width', or draw a line across the door.",
                layer=layer.label,
                features=layer.features(assumed),
                width=goals.widths[rows.tolist().index(assumed[0])],
            )
        )
