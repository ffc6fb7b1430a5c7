"""A floor with its occupants and exits, checked and ready to be run."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...feedback import Feedback
from ...inputs.layers import Layer
from ...io.values import name_key
from ...messages import NOTHING, Caution, Phrase, some_of
from ..people.populations import Population
from ..routing.floor import Floor
from ..routing.goals import Goals
from ..runs.scene import Scene
from ..stepping.crowd import Behaviour, Crowd, new_people
from ..stepping.doors import new_doors
from .escape import METHODS, WAYFINDING, Escape
from .exits import Exits
from .occupants import Occupants
from .wayfinding import Search, Views, viewpoints


class Building:
    """Fills a scene with people who all start on the floor."""

    least_length = 0.0

    def __init__(
        self,
        goals: Goals,
        occupants: Occupants,
        exits: Exits,
        *,
        population: Population,
        method: str,
        targets: Layer | None = None,
        view_distance: float = 0.0,
    ) -> None:
        self.goals, self.exits, self.occupants = goals, exits, occupants
        self._population, self._view_distance = population, view_distance
        groups, self.size = occupants.groups, occupants.size
        self._shares = [population.shares(mix) for mix in groups["population"]]
        self._methods = self._positions("method", METHODS, METHODS.index(method))
        self._assigned = self._positions("exit", exits.names, -1)
        self._routes = [
            goals.via(
                via,
                targets,
                Phrase(
                    "{layer}, {features}",
                    layer=occupants.layer.label,
                    features=occupants.layer.features([row]),
                ),
            )
            for row, via in groups["via"].items()
        ]
        goals.exits = len(exits.names)
        searching = (self._methods == WAYFINDING).any()
        self._lookouts = [
            goals.add_spots(Phrase("viewpoint {number}", number=number), point[None])
            for number, point in enumerate(viewpoints(goals.site) if searching else ())
        ]

    def prepare(self, floor: Floor) -> None:
        self._views = None
        if self._lookouts:
            exits = range(len(self.exits.names))
            self._views = Views(
                floor, self._lookouts, exits, self._view_distance, self.goals.ways_on
            )
        self._refuse_sealed(floor, list(self.goals.numbers))

    def warn_of_unreached(self, floor: Floor, feedback: Feedback) -> None:
        occupied = set(floor.level.space.part_at(np.concatenate(self.occupants.places)).tolist())
        layer = self.exits.layer
        for goal, (row, name) in enumerate(zip(self.exits.rows, self.exits.names)):
            if not floor.leading_to(goal) & occupied:
                feedback.warn(
                    Caution(
                        "{layer}: the exit '{name}' ({features}) is unreachable for all the "
                        "occupants, so no one uses it. Open a route to it, or mark it as closed.",
                        layer=layer.label,
                        name=name,
                        features=layer.features([row]),
                    )
                )

    def fill(self, scene: Scene, seed: int) -> tuple[Crowd, list[Behaviour]]:
        generator = np.random.default_rng(seed)
        group, points = self.occupants.draw(generator)
        people, exits = new_people(group), self.exits
        people["t_due"] = generator.uniform(
            *self.occupants.groups[["delay", "delay_max"]].to_numpy()[group].T
        )
        self._population.draw(people, self._shares, generator)
        crowd = scene.new_crowd(people, new_doors(exits.widths, exits.caps), generator)
        search = Search(self._views, len(people), generator) if self._views else None
        local = np.round(points - scene.floor.origin, 4)
        escape = Escape(
            crowd,
            local,
            methods=self._methods,
            assigned=self._assigned,
            routes=self._routes,
            search=search,
        )
        return crowd, [escape]

    def describe(self, crowd: Crowd, behaviours: Sequence[Behaviour]) -> dict[str, object]:
        groups = self.occupants.groups
        (escape,) = (part for part in behaviours if isinstance(part, Escape))
        ids = self.occupants.layer.frame.index[groups.index].astype(str)
        return {
            "origin": np.where(groups["name"] == "", ids, groups["name"])[crowd.people["group"]],
            "destination": np.array([*self.exits.names, None], object)[escape.exits(crowd)],
            "cohort": np.take(self._population.names, crowd.people["cohort"]),
        }

    def _positions(self, field: str, known: Sequence[str], default: int) -> np.ndarray:
        keys, layer = (
            {name_key(name): place for place, name in enumerate(known)},
            self.occupants.layer,
        )
        given = self.occupants.groups[field].map(name_key)
        unknown = (given != "") & ~given.isin(keys)
        if unknown.any():
            raise InputError(
                "{layer}: the {field} '{value}' of {features} is unknown or closed. Choose one of "
                "{exits}, or leave it blank.",
                layer=layer.label,
                field=field,
                value=given[unknown].iloc[0],
                features=layer.features(given.index[unknown]),
                exits=some_of(known, 8),
            )
        return np.array([keys.get(key, default) for key in given])

    def _refuse_sealed(self, floor: Floor, titles: list[str]) -> None:
        layer, parts = self.occupants.layer, [floor.leading_to(goal) for goal in range(len(titles))]
        any_exit = set().union(*parts[: len(self.exits.names)])
        sealed: dict[str, list[int]] = {}
        shut_in: dict[str, set[int]] = {}
        for row, places, own, route in zip(
            self.occupants.groups.index, self.occupants.places, self._assigned, self._routes
        ):
            here = set(floor.level.space.part_at(places).tolist())
            needs = {
                Phrase("any open exit"): any_exit,
                **{titles[g]: parts[g] for g in (*route, own) if g >= 0},
            }
            barred = next((title for title, reach in needs.items() if not here <= reach), None)
            if barred:
                sealed.setdefault(barred, []).append(row)
                shut_in.setdefault(barred, set()).update(here - needs[barred])
        joins = Phrase(", add a connector") if len(self.goals.site.levels) > 1 else NOTHING
        for title, rows in sealed.items():
            raise InputError(
                "{layer}: the people of {features} are sealed off from {goal}, because no opening "
                "is wider than 0.4 m. Add a door{joins}, or move them out of that room.{ground}",
                layer=layer.label,
                features=layer.features(rows),
                goal=title,
                joins=joins,
                ground=floor.level.ground_in_the_way(floor.extent_of(shut_in[title])),
            )
