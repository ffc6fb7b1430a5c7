"""How people walk when they have room: they drift, shy from walls, keep company, and pause."""

from __future__ import annotations

import numpy as np

from ...computing.compiled import hot, inlined
from ...computing.repeated import Repeated
from ...site.paving import Paving, patch_at
from ...site.walls import SENSED, Walls, free_share
from ..people.populations import Population
from ..stepping.crowd import Crowd
from ..stepping.walkers import STAND, TICK

_DRIFT = 0.3  # the tangent of the widest angle off the route, with no wall near
_LANE_DRIFT = 0.2  # of a pavement's width
_WAVELENGTHS = 20.0, 45.0  # m
_SHY = 0.2  # the veer for each metre that a wall is nearer than one likes
_WIDEST_BERTH, _NARROW = 3.5, 4.0
"""People like up to so many metres between them and a wall. In a street as narrow as the second
figure they like less, and some will walk right beside it."""

_SINGLE_FILE = 1.4  # m of width in which there is no keeping off a wall

_ABREAST = 0.3  # m from a party's middle for each companion
_CLOSING, _MOST_VEER = 0.6, 0.5  # for each metre further aside
_WAITING, _URGES = 0.5, (-0.7, 0.15)  # shares of the pace: for each metre behind, and its bounds
_PARTED = 6.0  # m from the middle, beyond which a party no longer keeps together
_CLEAR_OF_GATES = 4.0  # m within which no pause begins

PARTY = np.dtype(
    [(name, "f8") for name in ("phase", "wavelength", "stop_at", "until", "stride", "stop_time")]
    + [(name, "f8") for name in ("berth", "x", "y", "size", "tick")]
)
"""By leader. ``stop_at`` is the metres walked at the next pause, which ends at ``until``;
``stride`` is the mean of the metres between pauses."""


class Strolling:
    """Sets each walker's ``veer`` and ``urge``."""

    def __init__(
        self, people: np.ndarray, population: Population, generator: np.random.Generator
    ) -> None:
        parties = self._parties = np.zeros(len(people), PARTY)
        cohorts = [(c.stops, c.stop_time) for c in population.cohorts.values()]
        stops, seconds = np.array(cohorts)[people["cohort"]].T
        parties["phase"] = generator.uniform(0, 2 * np.pi, len(people))
        parties["berth"] = generator.random(len(people))
        parties["wavelength"] = generator.uniform(*_WAVELENGTHS, len(people))
        parties["stride"], parties["stop_time"] = 1000 / np.maximum(stops, 1e-9), seconds
        parties["stop_at"] = parties["stride"] * generator.exponential(size=len(people))
        parties["tick"], self._draws = -1, generator.exponential(size=1009)
        self._stroll = Repeated(_stroll)

    def busy_until(self) -> float:
        return self._parties["until"].max()

    def act(self, crowd: Crowd) -> None:
        walls, paving = crowd.floor.walls, crowd.floor.level.paving
        self._stroll(
            walls, paving, crowd.walkers, crowd.people, self._parties, self._draws, crowd.time
        )


@hot
def _stroll(
    walls: Walls,
    paving: Paving,
    walkers: np.ndarray,
    people: np.ndarray,
    parties: np.ndarray,
    draws: np.ndarray,
    time: float,
) -> None:
    for me in walkers:
        party = parties[people[me["person"]]["party"]]
        if party["tick"] != time:
            party["tick"], party["x"], party["y"], party["size"] = time, 0.0, 0.0, 0.0
        party["x"], party["y"] = party["x"] + me["x"], party["y"] + me["y"]
        party["size"] += 1
    for me in walkers:
        person = people[me["person"]]
        party = parties[person["party"]]
        me["veer"] = me["urge"] = 0.0
        if me["on_arrival"] == STAND or me["walked"] == 0:
            continue
        _wander(walls, me, party, person["ease"])
        if party["size"] > 1:
            _keep_company(me, party)
        due = me["walked"] > party["stop_at"] and time >= party["until"]
        if not (due or time < party["until"]) or not _may_stand(paving, me):
            continue
        if due and min(me["walked"], me["remaining"]) > _CLEAR_OF_GATES:
            draw = me["person"] * 7 + int(time / TICK)
            party["until"] = time + party["stop_time"] * draws[draw % len(draws)]
            party["stop_at"] = me["walked"] + party["stride"] * draws[(draw + 1) % len(draws)]
        if time < party["until"]:
            me["urge"], me["stalled"] = -1.0, 0.0


@inlined
def _wander(walls: Walls, me: np.void, party: np.void, ease: float) -> None:
    """In the open, a slow wave in the heading; on a pavement, in the lane."""
    rate = 2 * np.pi / party["wavelength"]
    wave = ease * np.sin(party["phase"] + rate * me["walked"])
    if not me["by_corners"]:
        moved = np.hypot(me["x"] - me["from_x"], me["y"] - me["from_y"])
        me["lane"] = min(max(me["lane"] + _LANE_DRIFT * rate * wave * moved, 0.0), 1.0)
        return
    veer, reach = 0.0, 2 * _WIDEST_BERTH
    if ease:
        x, y = -reach * me["ey"], reach * me["ex"]
        left = reach * free_share(walls, me["x"], me["y"], x, y)
        right = reach * free_share(walls, me["x"], me["y"], -x, -y)
        least = min(max(0.35 * (left + right - _NARROW), 0.0), _WIDEST_BERTH / 2)
        liked = least + party["berth"] * (
            min(0.45 * (left + right - _SINGLE_FILE), _WIDEST_BERTH) - least
        )
        veer = _DRIFT * wave * (0.25 + 0.75 * min(left, right) / reach)
        veer += ease * _SHY * (max(liked - right, 0.0) - max(liked - left, 0.0))
    me["veer"] = veer * min((me["remaining"] - me["beyond"] * (me["corner"] >= 0)) / 2, 1.0)


@inlined
def _keep_company(me: np.void, party: np.void) -> None:
    dx, dy = party["x"] / party["size"] - me["x"], party["y"] / party["size"] - me["y"]
    if dx * dx + dy * dy < _PARTED**2 and me["crowded"] < 0.5:
        behind, left = dx * me["ex"] + dy * me["ey"], dy * me["ex"] - dx * me["ey"]
        gap = max(abs(left) - _ABREAST * (party["size"] - 1), 0.0)
        me["veer"] += np.sign(left) * min(_CLOSING * gap, _MOST_VEER)
        me["urge"] = min(max(_WAITING * behind, _URGES[0]), _URGES[1])


@inlined
def _may_stand(paving: Paving, me: np.void) -> bool:
    """Not on a road or on steps, or in a doorway."""
    patch = patch_at(paving, me["x"], me["y"])
    busy = patch["road"] or patch["stepped"] or patch["signal"] >= 0 or me["mouth"] >= 0
    return not (busy or me["wall2"] < SENSED)
