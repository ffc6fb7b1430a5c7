"""The stretches of a run in which the same doors and connectors are open."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse import csgraph

from ...computing.polygons import less, polygons_of
from ...errors import InputError
from ...io.clock import Clock
from ...site.doorways import REACH
from ...site.floors import leaves_of
from ...site.hours import NEVER, Hours, read_hours
from ...site.level_field import levels_in
from ...site.paving import USUAL_SPEED
from ...site.site import Site
from ...site.stack import Stack
from ...site.walkable import Walkable
from ..routing.floor import Floor, build_floor
from ..routing.goals import Goals
from ..routing.routes import Routes, build_routes
from ..stepping.doors import free_flow
from .choosing import Options
from .ends import DOOR, ESCALATOR, LIFT, RAMP, STAIR, add_ends, indexed
from .lifts import round_trip
from .network import ABLE, AVOIDS_STEPS, Network, Rides, build_network, rides_for, walks_from
from .sheets import sheets_of

STAIR_FLOW = 1.0
"""People a second on a metre of stair, as those who choose their way expect."""

_DOUBT = 60.0
"""Metres by which people prefer what is open to what will open."""


class Phases:
    """Phase ``p`` begins at ``times[p]``. ``floor`` has every door open that ever opens."""

    def __init__(self, site: Site, stack: Stack, goals: Goals, clock: Clock) -> None:
        self.stack, self.sheets, own_goals = stack, sheets_of(stack), len(goals.spots)
        table = add_ends(site, stack, goals)
        floor = build_floor(goals)
        self.ends = indexed(table, floor.spots, len(stack.boxes))
        self._targets = int(np.searchsorted(floor.spots.goal_of_target, own_goals))
        middles = floor.spots.xy[floor.routes.samples[: len(floor.spots.goal_of_target), 0]]
        self._target_sheets = stack.sheet_at(middles + floor.origin)

        with_exits = self._target_sheets[floor.spots.goal_of_target < goals.exits]
        goals.ways_on = table["goal"][
            (table["kind"] < LIFT) & ~np.isin(table["sheet"], with_exits)
        ].tolist()

        doors = read_hours(site.doors, clock) if site.doors else []
        others = read_hours(site.connectors, clock) if site.connectors else []
        self.hours: list[Hours] = [
            doors[own] if kind == DOOR else others[stack.connectors[own].row]
            for kind, own in table[["kind", "connector"]].tolist()
        ]
        changes = {time for hours in (*doors, *self.hours) for time in hours if time < np.inf}
        self.times = sorted({0.0, *changes})
        self.floor = replace(floor, reach=self._reach(floor))
        leaves = _leaves(site.doors.shapes, floor, own_goals) if site.doors else np.empty(0, object)
        shut = [
            tuple(n for n, hours in enumerate(doors) if hours != NEVER and not hours.is_open(time))
            for time in self.times
        ]
        floors = {rows: _with_shut(self.floor, leaves[list(rows)]) for rows in set(shut)}
        self.floors = [floors[rows] for rows in shut]
        self._networks: dict[tuple[int, int], Network] = {}

    def options(self, phase: int, ability: int) -> Options:
        floor = self.floors[phase]
        routes, nodes = _routes(floor, ability), len(_routes(floor, ability).graph.xy)
        if (phase, ability) not in self._networks:
            self._networks[phase, ability] = self._network(phase, ability)
        return Options(
            floor.walls,
            routes,
            floor.spots,
            self._target_sheets,
            self._networks[phase, ability],
            np.empty(nodes, np.int32),
            np.empty(nodes),
        )

    def refuse_dead_ends(self, site: Site, goals: Goals) -> None:
        """Every floor of a building needs a way to an exit; or, if there are none, to some goal."""
        floor, stack = self.floor, self.stack
        if stack.outdoors or len(stack.levels) < 2:
            return
        wanted = range(goals.exits or floor.spots.goal_of_target[self._targets - 1] + 1)
        parts = floor.extent_of(set().union(*map(floor.leading_to, wanted)))
        served = set(stack.in_plan(shapely.get_parts(parts))[1])
        for level in sorted(set(stack.levels) - served):
            on = levels_in(site.area, stack.field or "")
            features = site.area.features([row for row, own in enumerate(on) if level in own])
            raise InputError(
                "{layer}: the floor on level {level} ({features}) has no way out. Draw a stair, a "
                "ramp or a lift that leads from it, or delete that floor.",
                layer=site.area.label,
                level=level,
                features=features,
            )

    def seconds_at_ends(self) -> np.ndarray:
        """The time that each person adds to the queue at each end."""
        table = self.ends.table
        lifts = np.zeros(len(table))
        for number in np.flatnonzero(table["kind"] == LIFT):
            lift = self.stack.connectors[table["connector"][number]]
            lifts[number] = round_trip(lift) / lift.capacity
        width = np.maximum(2 * table["half"], 1e-9)
        return np.select(
            [table["kind"] == kind for kind in (STAIR, RAMP, ESCALATOR)],
            [1 / (STAIR_FLOW * width), 1 / free_flow(width), table["interval"]],
            lifts,
        )

    def _network(self, phase: int, ability: int) -> Network:
        """A door that will open is a way from its side into the floor as it will then be."""
        table, now = self.ends.table, self.times[phase]
        waits = np.array([hours.wait(now) for hours in self.hours])
        later = np.where(waits > 0, USUAL_SPEED * waits + _DOUBT, 0.0)
        rides = rides_for(table, self.stack.connectors, ability)
        rides = Rides(rides.time + later[:, None], rides.effort)
        walks = self._walks(self.floors[phase], ability, table)
        for door in np.flatnonzero((table["kind"] == DOOR) & (waits > 0) & (waits < np.inf)):
            then = self.floors[self.times.index(self.hours[door].opens)]
            rides.time[door, door] = later[door]
            walks[door] = self._walks(then, ability, table[[door]])
        return build_network(table, rides, walks, self._targets)

    def _walks(self, floor: Floor, ability: int, table: np.ndarray) -> np.ndarray:
        routes = _routes(floor, ability)
        return walks_from(floor.walls, routes, floor.spots.xy, table, self._target_sheets)

    def _reach(self, floor: Floor) -> np.ndarray:
        """Which parts of the floor can ever be reached from which, by anyone."""
        table = self.ends.table
        usable = np.isfinite(rides_for(table, self.stack.connectors, AVOIDS_STEPS).time)
        usable[[hours == NEVER for hours in self.hours]] = False
        parts = floor.spots.part[floor.spots.first[table["goal"]]]
        start, end = (parts[ends] for ends in np.nonzero(usable))
        size = shapely.get_num_geometries(floor.level.space.core)
        links = sparse.csr_matrix((np.ones(len(start)), (start, end)), (size, size))
        return np.isfinite(csgraph.shortest_path(links, unweighted=True))


def _routes(floor: Floor, ability: int) -> Routes:
    return floor.routes if ability == ABLE else floor.step_free_routes or floor.routes


def _leaves(doors: np.ndarray, floor: Floor, goals: int) -> np.ndarray:
    """A door that is drawn on an exit or a gate, or right beside it, shuts that too."""
    leaves = leaves_of(doors)
    for goal in range(goals):
        spots = shapely.multipoints(floor.spots.xy[floor.spots.of(goal)] + floor.origin)
        for row in np.flatnonzero(shapely.contains(shapely.buffer(leaves, REACH), spots)):
            leaves[row] = polygons_of(np.array([leaves[row], spots.convex_hull.buffer(0.01)]))
    return leaves


def _with_shut(floor: Floor, leaves: np.ndarray) -> Floor:
    if not len(leaves):
        return floor
    space = floor.level.space
    space = Walkable(space.outline, less(space.shape, polygons_of(leaves))[0], space.clearance)
    level = replace(floor.level, space=space)
    return replace(
        floor,
        level=level,
        walls=level.walls,
        routes=build_routes(level, floor.spots, floor.exits, shortest=False),
        shut=~shapely.contains_xy(space.core, *(floor.spots.xy + floor.origin).T),
    )
