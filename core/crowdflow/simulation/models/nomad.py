"""Nomad: equation 2 of Daamen and Hoogendoorn (2012), with their values for normal walking.

The equation has no term for walls, and no bodies. Free speeds come from the population.
"""

from __future__ import annotations

import numpy as np

from ...compiled import hot
from ..stepping.neighbours import Neighbours
from ..stepping.walkers import GONE
from .interface import Model

NORMAL_WALKING = {"acceleration_time": 0.96, "interaction": 11.46, "interaction_distance": 0.33}
"""T in s, A in m/s² and R in m. The parameters are a row of these, or a row for each cohort."""


@hot
def move(walkers: np.ndarray, near: Neighbours, p: np.ndarray, step: float) -> None:
    for index, me in enumerate(walkers):
        if me["state"] == GONE:
            continue
        row = min(me["cohort"], len(p) - 1)
        time, strength, reach = p[row, 0], p[row, 1], p[row, 2]
        ax = (me["speed"] * me["ex"] - me["vx"]) / time
        ay = (me["speed"] * me["ey"] - me["vy"]) / time
        moving = me["vx"] != 0 or me["vy"] != 0
        front_x, front_y = (me["vx"], me["vy"]) if moving else (me["ex"], me["ey"])
        for neighbour in near.listed[index, : near.size[index]]:
            other = walkers[neighbour]
            dx, dy = other["x"] - me["x"], other["y"] - me["y"]
            if other["state"] != GONE and dx * front_x + dy * front_y > 0:
                distance = np.sqrt(dx * dx + dy * dy)
                push = strength * np.exp(-distance / reach) / distance
                ax, ay = ax - push * dx, ay - push * dy
        me["next_vx"], me["next_vy"] = me["vx"] + step * ax, me["vy"] + step * ay


MODEL = Model("Nomad", move, np.array([list(NORMAL_WALKING.values())]), step=0.04, neighbours=24)
