"""Shortest walks round obstacles of any shape, from corner to corner."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...compiled import inlined, kernel
from ...matrices import narrowed
from ...site.corners import grazes, sight_lines
from ...site.walls import Walls, sees
from ..stepping.walkers import DIRECT, LOST
from .spots import Spots

_SAMPLES = 12
_EASY_BERTH = 5.0
"""People pass within this distance of a corner, unless a crowd makes them use all the room."""

_PATIENCE = 3.0
"""After this many seconds without progress, a walker stops taking corners wide; in a wide passage,
where that would crowd everyone at the corner, after ten times as many."""


class Routes(NamedTuple):
    """Rows are targets. ``onward`` is the next corner, or ``-1 - spot`` where one is in sight."""

    corners: np.ndarray
    distance: np.ndarray
    onward: np.ndarray
    samples: np.ndarray  # a few spots spread over each target


def build_routes(walls: Walls, corners: np.ndarray, spots: Spots) -> Routes:
    graph = sight_lines(walls, corners)
    count, targets = len(corners), len(spots.goal_of_target)
    routes = Routes(
        corners,
        np.empty((targets, count), np.float32),
        np.empty((targets, count), np.int32),
        np.empty((targets, _SAMPLES), np.int64),
    )
    by_target = np.split(
        np.argsort(spots.target, kind="stable"), np.cumsum(np.bincount(spots.target))
    )
    for target, own in enumerate(by_target[:-1]):
        routes.samples[target] = own[np.linspace(0, len(own) - 1, _SAMPLES).round().astype(int)]
        last_leg, spot = _last_legs(walls, corners, spots.xy, routes.samples[target])
        seen = np.flatnonzero(np.isfinite(last_leg))
        legs = (last_leg[seen] + 1e-9, (np.full(len(seen), count), seen))
        distance, onward = dijkstra(
            narrowed(graph + sparse.csr_array(legs, shape=graph.shape)),
            indices=count,
            return_predecessors=True,
        )
        routes.distance[target] = distance[:count]
        routes.onward[target] = np.where(onward[:count] == count, -1 - spot, onward[:count])
    return routes


@kernel
def _last_legs(
    walls: Walls, corners: np.ndarray, xy: np.ndarray, samples: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    distance, nearest = np.full(len(corners), np.inf), np.zeros(len(corners), np.int64)
    for index, corner in enumerate(corners):
        for spot in samples:
            x, y = xy[spot, 0], xy[spot, 1]
            length = np.hypot(x - corner["x"], y - corner["y"])
            if (
                length < distance[index]
                and grazes(corner, x, y)
                and sees(walls, corner["x"], corner["y"], x, y)
            ):
                distance[index], nearest[index] = length, spot
    return distance, nearest


@inlined
def best_corner(
    walls: Walls, routes: Routes, target: int, x: float, y: float, totals: np.ndarray
) -> tuple[int, float]:
    """The visible corner that starts the shortest walk, and its length; LOST if there is none."""
    for index, corner in enumerate(routes.corners):
        totals[index] = np.inf
        if grazes(corner, x, y):
            dx, dy = corner["x"] - x, corner["y"] - y
            totals[index] = np.sqrt(dx * dx + dy * dy) + routes.distance[target, index]
    best, least = LOST, np.inf
    bound = np.inf
    for total in totals:
        bound = min(bound, total)
    # Sight lines are dear, so try the corners in widening bands of length.
    band = 1.0
    while bound < least:
        bound, band, untried = bound + band, 3 * band, np.inf
        for index, total in enumerate(totals):
            if total <= bound and total < least:
                totals[index] = np.inf
                if sees(walls, x, y, routes.corners[index]["x"], routes.corners[index]["y"]):
                    best, least = index, total
            elif total > bound:
                untried = min(untried, total)
        bound = untried
    return best, least


@inlined
def plan(walls: Walls, routes: Routes, xy: np.ndarray, walker: Any, totals: np.ndarray) -> None:
    """Keep the walker's next corner in sight, and move on once they have come round it."""
    x, y, target, index = walker["x"], walker["y"], walker["target"], walker["corner"]
    walker["cut"] = 0.0
    while index >= 0:
        corner, onward = routes.corners[index], routes.onward[target, index]
        next_x, next_y = _after(routes, xy, target, index)
        if onward < 0 and sees(walls, corner["x"], corner["y"], walker["goal_x"], walker["goal_y"]):
            next_x, next_y = walker["goal_x"], walker["goal_y"]
        if not sees(walls, x, y, next_x, next_y):
            if index == walker["corner"] and not sees(walls, x, y, corner["x"], corner["y"]):
                index = LOST
            break
        if not _clears(corner, walker, next_x, next_y):
            to_corner = np.sqrt((corner["x"] - x) ** 2 + (corner["y"] - y) ** 2)
            onwards = np.sqrt((next_x - corner["x"]) ** 2 + (next_y - corner["y"]) ** 2)
            walker["cut"] = to_corner + onwards - np.sqrt((next_x - x) ** 2 + (next_y - y) ** 2)
            break
        index = onward
        if onward < 0:
            walker["goal_x"], walker["goal_y"], walker["corner"] = next_x, next_y, DIRECT
            return
        walker["berth"] = _berth(routes, xy, walker, index)
    if index < 0:
        index = _from_scratch(walls, routes, xy, walker, totals)
    walker["corner"] = index
    if index >= 0:
        walker["berth"] = _berth(routes, xy, walker, index)


@inlined
def _from_scratch(
    walls: Walls, routes: Routes, xy: np.ndarray, walker: Any, totals: np.ndarray
) -> int:
    x, y = walker["x"], walker["y"]
    if sees(walls, x, y, walker["goal_x"], walker["goal_y"]):
        return DIRECT
    index, length = best_corner(walls, routes, walker["target"], x, y, totals)
    if index >= 0 and routes.onward[walker["target"], index] < 0:
        corner = routes.corners[index]
        if sees(walls, corner["x"], corner["y"], walker["goal_x"], walker["goal_y"]):
            return index
    for spot in routes.samples[walker["target"]]:
        direct = np.hypot(xy[spot, 0] - x, xy[spot, 1] - y)
        if direct < length and sees(walls, x, y, xy[spot, 0], xy[spot, 1]):
            walker["goal_x"], walker["goal_y"] = xy[spot, 0], xy[spot, 1]
            index, length = DIRECT, direct
    return index


@inlined
def _after(routes: Routes, xy: np.ndarray, target: int, index: int) -> tuple[float, float]:
    onward = routes.onward[target, index]
    if onward < 0:
        return xy[-1 - onward, 0], xy[-1 - onward, 1]
    return routes.corners[onward]["x"], routes.corners[onward]["y"]


@inlined
def _berth(routes: Routes, xy: np.ndarray, walker: Any, index: int) -> float:
    """How far from a corner the walker passes, by their lane; positive if it is on their right."""
    corner = routes.corners[index]
    next_x, next_y = _after(routes, xy, walker["target"], index)
    dx, dy = next_x - corner["x"], next_y - corner["y"]
    on_right = dx * corner["out_y"] - dy * corner["out_x"] > 0
    room = corner["room"]
    berth = min(0.1, room / 2)
    if _is_patient(corner, walker):
        outside = walker["lane"] if on_right else 1 - walker["lane"]
        room -= max(room - _EASY_BERTH, 0.0) * (1 - walker["crowded"])
        berth += outside * max(room - 0.2, 0.0)
        near_goal = 0.05 + routes.distance[walker["target"], index] / 2
        berth = min(berth, near_goal + walker["crowded"] * max(room - _EASY_BERTH, 0.0))
    return berth if on_right else -berth


@inlined
def _is_patient(corner: Any, walker: Any) -> bool:
    return walker["stalled"] <= _PATIENCE * (10 if corner["room"] > 3 else 1)


@inlined
def _clears(corner: Any, walker: Any, to_x: float, to_y: float) -> bool:
    """Whether heading for a point leaves the corner behind, or well to its proper side."""
    dx, dy = to_x - walker["x"], to_y - walker["y"]
    cx, cy = corner["x"] - walker["x"], corner["y"] - walker["y"]
    wanted = 0.9 * min(abs(walker["berth"]), np.sqrt(cx * cx + cy * cy))
    aside = abs(dy * cx - dx * cy) >= wanted * np.sqrt(dx * dx + dy * dy)
    passed = cx * (dx - cx) + cy * (dy - cy) <= 0
    # On a curve the next corner is close by, and is passed at the same distance.
    bend = corner["back_x"] * corner["on_x"] + corner["back_y"] * corner["on_y"]
    curve = bend < -0.96 and (dx - cx) ** 2 + (dy - cy) ** 2 < 1.0
    return aside or passed or curve or not _is_patient(corner, walker)


@inlined
def aim(routes: Routes, walker: Any) -> None:
    """Point the walker at their goal, or along the tangent to their berth round the next corner."""
    index = walker["corner"]
    to_x, to_y, beyond, berth = walker["goal_x"], walker["goal_y"], 0.0, 0.0
    if index >= 0:
        to_x, to_y = routes.corners[index]["x"], routes.corners[index]["y"]
        beyond, berth = routes.distance[walker["target"], index] - walker["cut"], walker["berth"]
    dx, dy = to_x - walker["x"], to_y - walker["y"]
    distance = max(np.sqrt(dx * dx + dy * dy), 1e-9)
    dx, dy = dx / distance, dy / distance
    most = 1 - 0.05 / max(berth * berth, 1.0)  # a wide turn spirals in less than a tight one
    sine = min(max(berth / distance, -most), most)
    cosine = np.sqrt(1 - sine * sine)
    walker["ex"], walker["ey"] = dx * cosine - dy * sine, dx * sine + dy * cosine
    walker["remaining"] = distance + beyond


def probe(
    walls: Walls, routes: Routes, spots: Spots, points: np.ndarray, goal: int
) -> tuple[np.ndarray, np.ndarray]:
    """From each point: the length of the shortest walk to a goal, and the spot where it ends."""
    lengths, ends = np.full(len(points), np.inf), np.zeros(len(points), np.int64)
    for target in np.flatnonzero(spots.goal_of_target == goal).tolist():
        _shorten(walls, routes, spots.xy, np.ascontiguousarray(points), target, lengths, ends)
    return lengths, ends


@kernel
def _shorten(
    walls: Walls,
    routes: Routes,
    xy: np.ndarray,
    points: np.ndarray,
    target: int,
    lengths: np.ndarray,
    ends: np.ndarray,
) -> None:
    totals = np.empty(len(routes.corners))
    for index, (x, y) in enumerate(points):
        crow = np.inf
        for spot in routes.samples[target]:
            direct = np.hypot(xy[spot, 0] - x, xy[spot, 1] - y)
            if direct < lengths[index] and sees(walls, x, y, xy[spot, 0], xy[spot, 1]):
                lengths[index], ends[index] = direct, spot
            crow = min(crow, direct)
        if crow < lengths[index]:
            corner, length = best_corner(walls, routes, target, x, y, totals)
            if length < lengths[index]:
                while corner >= 0:
                    corner = routes.onward[target, corner]
                lengths[index], ends[index] = length, -1 - corner


@kernel
def first_heading(
    walls: Walls, routes: Routes, spots: Spots, start: np.ndarray, end: int, walker: np.ndarray
) -> tuple[float, float]:
    """The direction in which the walk from a point to a spot sets out."""
    me = walker[0]
    me["x"], me["y"] = start[0], start[1]
    me["goal_x"], me["goal_y"] = spots.xy[end, 0], spots.xy[end, 1]
    me["target"], me["corner"], me["stalled"] = spots.target[end], LOST, np.inf
    plan(walls, routes, spots.xy, me, np.empty(len(routes.corners)))
    aim(routes, me)
    return me["ex"], me["ey"]
