"""The named places that a run uses, numbered as they are first needed."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import shapely

from ...errors import InputError
from ...inputs.features import widths_of
from ...inputs.layers import POLYGONS, Layer
from ...inputs.names import names_of
from ...io.values import name_key
from ...messages import Phrase, as_phrase, some_of
from ...site.doorways import Doorway, doorway_of
from ...site.site import Site
from ...site.standing import on_best_ground, spots_of


def stops_in(route: str) -> list[str]:
    """The names in ``stair > ticket machine > gate``."""
    return [name.strip() for name in re.split(r"->|[→>,;]", route) if name.strip()]


class Mark(NamedTuple):
    """Something that is shown in the results, with the goals that stand for it."""

    name: str
    kind: str
    shape: shapely.Geometry
    goals: tuple[int, ...]
    levels: tuple[int, int] | None = None  # of a connector, whose shape is as it was drawn


class Goals:
    def __init__(self, site: Site) -> None:
        self.site, self.level, self.space = site, site.walked, site.space
        self.marks: list[Mark] = []
        self.ways_on: list[int] = []  # the connectors' ends that lead towards an exit
        self.exits = 0  # the first so many goals are ways out, among which people may choose
        self.spots: list[np.ndarray] = []
        self.widths: list[float] = []
        self.doorways: dict[int, Doorway] = {}
        self.targets: dict[int, int] = {}  # the row of each goal that is an in-between target
        self.numbers: dict[Phrase, int] = {}  # by how messages name the goal

    def add(self, layer: Layer, row: int, kind: str, name: str, *, twin: bool = False) -> int:
        """A name that is known gives the same goal again, unless this is a ``twin`` of it."""
        title = Phrase("the {kind} '{name}'", kind=as_phrase(kind), name=name)
        if twin and title in self.numbers:
            title = Phrase("{goal} ({features})", goal=title, features=layer.features([row]))
        if title in self.numbers:
            return self.numbers[title]
        door = doorway_of(layer.shapes[row] or shapely.Polygon(), self.space, widths_of(layer)[row])
        spots = spots_of(layer, row, self.level, title, door)
        if kind == "gate" and shapely.get_dimensions(layer.shapes[row]) < POLYGONS:
            spots = on_best_ground(spots, self.level)
        self.doorways[len(self.spots)] = door
        self.marks.append(Mark(name, kind, layer.shapes[row], (len(self.spots),)))
        return self.add_spots(title, spots, door.width)

    def add_spots(self, title: Phrase, spots: np.ndarray, width: float = np.inf) -> int:
        self.numbers[title] = len(self.spots)
        self.spots.append(spots)
        self.widths.append(width)
        return self.numbers[title]

    def via(self, route: str, targets: Layer | None, place: Phrase) -> list[int]:
        """The in-between targets that a route names. ``place`` says where it was written."""
        known = names_of(targets, "name", "target") if targets and route else []
        keys, found = [name_key(name) for name in known], []
        for name in stops_in(route):
            if targets is None or name_key(name) not in keys:
                raise InputError(
                    "{place}: 'via' names '{name}', which is not among the targets ({known}). "
                    "Correct it, or add that target.",
                    place=place,
                    name=name,
                    known=some_of(known) or Phrase("none are given"),
                )
            row = keys.index(name_key(name))
            found.append(self.add(targets, row, "target", known[row]))
            self.targets[found[-1]] = row
        return found
