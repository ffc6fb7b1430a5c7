"""What the people of one run go through outdoors: delay, detour and conflicts."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd

from ...simulation.measurement.encounters import CONFLICT, Encounters
from ...simulation.measurement.instruments import NewGauge
from ...simulation.runs.scene import Scene
from ...simulation.stepping.crowd import Crowd
from ...site.level import Level
from .crowding import Service

CROWDING = "crowding"
"""Seconds for each person: in a queue outside, or in a crowd at level D or worse."""


class Experience:
    """An instrument."""

    def __init__(self, scene: Scene) -> None:
        self._level = scene.site.walked
        self._runs: list[dict[str, float]] = []

    @property
    def gauge(self) -> NewGauge:
        return partial(_Gauge, self._level)

    def add(self, reading: dict[str, float], _length: float) -> None:
        self._runs.append(reading)

    def measures(self, services: list[Service]) -> pd.DataFrame:
        """A row for each run, with the measures by their names in the scorecard."""
        runs = pd.DataFrame(self._runs)
        crowded = np.array([service.crowded for service in services]) / runs.pop("set out")
        runs[CROWDING] += crowded
        return runs.join(pd.DataFrame([service.measures() for service in services]))


class _Gauge:
    def __init__(self, level: Level, crowd: Crowd, _behaviours: object) -> None:
        self._level, self._people = level, crowd.people
        self._starts = np.full((len(crowd.people), 2), np.nan)
        self._encounters = Encounters(0.0, 1.0)

    def observe(self, strides: np.ndarray) -> None:
        self._encounters.observe(strides)
        first = strides.compress(strides["t"] == self._people["t_start"][strides["person"]])
        self._starts[first["person"]] = np.column_stack([first["x0"], first["y0"]])

    def reading(self, length: float) -> dict[str, float]:
        people = self._people
        arrived = ~np.isnan(people["t_end"])
        taken = np.where(arrived, people["t_end"], length) - people["t_due"]
        ways = (np.column_stack([people["x"], people["y"]]) - self._starts)[arrived]
        detour = people["walked"][arrived].sum() / max(np.hypot(*ways.T).sum(), 1e-9) - 1
        meetings = self._encounters.table(self._level.space, self._level.origin)
        return {
            CROWDING: np.nansum(np.maximum(people["t_start"] - people["t_due"], 0)) / len(people),
            "set out": len(people),
            "people": float(arrived.sum()),
            "delay": np.mean(taken - people["walked"] / people["free_speed"]),
            "detour": 100 * detour if arrived.any() else np.nan,
            "conflicts": 100 * (meetings["kind"] == CONFLICT).sum() / len(people),
        }
