"""What all walking models share: following the route, keeping off walls, and arriving."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...compiled import hot, inlined
from ...site.walls import Walls, sense_walls, slide
from ..routing.routes import Routes, aim, plan
from ..routing.spots import Spots
from .doors import Doors, lets_out, pass_time
from .walkers import GONE, LEAVE, REACHED, STAND, TICK, WALKING

TOP_SPEED = 6.0
"""No force moves anyone faster, so no step outruns the walls that were sensed."""

_PROGRESS = 0.3
_CROWDING_TIME = 10.0


@hot
def begin_tick(
    walls: Walls, routes: Routes, spots: Spots, walkers: np.ndarray, totals: np.ndarray
) -> None:
    for walker in walkers:
        walker["from_x"], walker["from_y"], walker["walked_for"] = walker["x"], walker["y"], 0.0
        plan(walls, routes, spots.xy, walker, totals)
        _orient(walls, routes, walker)
        if walker["entry_speed"]:
            speed, walker["entry_speed"] = min(walker["entry_speed"], walker["pace"]), 0.0
            walker["vx"], walker["vy"] = speed * walker["ex"], speed * walker["ey"]
        held_back = walker["vx"] ** 2 + walker["vy"] ** 2 < (0.75 * walker["speed"]) ** 2
        change = TICK / _CROWDING_TIME * (1.0 if held_back else -0.1)
        walker["crowded"] = min(max(walker["crowded"] + change, 0.0), 1.0)
        walker["stalled"] += TICK
        if walker["remaining"] < walker["least_remaining"] - _PROGRESS or (
            walker["on_arrival"] == STAND and walker["remaining"] < 0.5
        ):
            walker["least_remaining"], walker["stalled"] = walker["remaining"], 0.0


@hot
def advance(
    walls: Walls, routes: Routes, spots: Spots, doors: Doors, walkers: np.ndarray, step: float
) -> None:
    """Take one step at the velocities that the walking model chose."""
    pass_time(doors, step)
    for walker in walkers:
        if walker["state"] == GONE:
            continue
        speed = np.sqrt(walker["next_vx"] ** 2 + walker["next_vy"] ** 2)
        time = step * min(1.0, TOP_SPEED / max(speed, 1e-9))
        dx, dy = slide(walls, walker, walker["next_vx"] * time, walker["next_vy"] * time)
        walker["x"], walker["y"] = walker["x"] + dx, walker["y"] + dy
        walker["vx"], walker["vy"] = dx / step, dy / step
        walker["walked_for"] += step
        walker["walked"] += np.sqrt(dx * dx + dy * dy)
        _orient(walls, routes, walker)
        walker["check_in"] -= step
        walker["held"] = False
        if walker["state"] == WALKING and walker["check_in"] <= 0 and _arrives(spots, walker):
            if walker["on_arrival"] != LEAVE:
                walker["state"] = REACHED
            elif lets_out(doors, spots.goal_of_target[walker["target"]], walker):
                walker["state"] = GONE
            else:
                walker["held"], walker["speed"] = True, 0.0


@inlined
def _orient(walls: Walls, routes: Routes, walker: Any) -> None:
    sense_walls(walls, walker)
    if walker["state"] != REACHED or walker["on_arrival"] == STAND:  # else carry straight on
        aim(routes, walker)
    walker["speed"] = 0.0 if walker["held"] else walker["pace"]
    if walker["on_arrival"] == STAND and walker["corner"] < 0:
        walker["speed"] = min(walker["pace"], 1.5 * walker["remaining"])


@inlined
def _arrives(spots: Spots, walker: Any) -> bool:
    if walker["on_arrival"] == STAND:
        return walker["corner"] < 0 and walker["remaining"] < 0.3
    goal = spots.goal_of_target[walker["target"]]
    nearest = np.inf
    for spot in range(spots.first[goal], spots.first[goal + 1]):
        dx, dy = spots.xy[spot, 0] - walker["x"], spots.xy[spot, 1] - walker["y"]
        nearest = min(nearest, dx * dx + dy * dy)
    beyond = np.sqrt(nearest) - spots.touch[goal]
    walker["check_in"] = beyond / TOP_SPEED
    return beyond <= 0
