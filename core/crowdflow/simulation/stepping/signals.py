"""Waiting at the kerb for green."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...compiled import inlined
from ...site.paving import Paving, patch_at

_LOOK_AHEAD = 0.5


def draw_phases(paving: Paving, random: np.random.Generator) -> np.ndarray:
    """Where in its cycle each signal is at time 0, as a share. They are not coordinated."""
    return random.random(int(paving.patches["signal"].max()) + 1)


@inlined
def obey_signals(paving: Paving, phases: np.ndarray, time: float, walker: Any) -> None:
    """Someone who has stepped onto the road finishes crossing it, whatever the light shows."""
    x, y = walker["x"], walker["y"]
    here = patch_at(paving, x, y)
    ahead = patch_at(paving, x + _LOOK_AHEAD * walker["ex"], y + _LOOK_AHEAD * walker["ey"])
    signal, red = int(ahead["signal"]), False
    if signal >= 0 and signal != walker["signal"]:
        red = (time + phases[signal] * ahead["cycle"]) % ahead["cycle"] >= ahead["green"]
        red = red and (walker["at_red"] or not here["road"])
    if not red:
        walker["signal"] = signal
    walker["at_red"] = red
