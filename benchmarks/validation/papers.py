"""Whether each paper's model does what its paper used it for."""

from __future__ import annotations

import numpy as np
import pages
import pandas as pd
import shapely
from drawing import gates, layer, line, trips
from shapely import box

import crowdflow
from crowdflow.simulation.models import MODELS
from crowdflow.simulation.runs.replication import Simulation

from .experiments import FRANTZICH

DTCC_TIMES = (44.9, 36.3, 31.8)
"""The report's own total times at Frantzich's three doors."""

_SECTIONS = ("north", "crosswalk", "south", "mall")
_TABLE_4 = ((0, 11, 43, 65), (13, 0, 47, 91), (17, 40, 0, 7), (5, 5, 3, 0))


def crossing(
    seed: int, feedback: crowdflow.Feedback | None = None, times: int = 1, duration: int = 900
) -> Simulation:
    """The 347 people of the report's Table 4 in 15 minutes, or so many ``times`` that rate.

    The report has no plan to scale, so this one is ours: a pavement 7 m wide, the mall's door on
    one side, and a crossing 4 m wide on the other.
    """
    floor = shapely.union_all([box(0, -20, 7, 20), box(-3, -2, 0, 2), box(7, 2, 19, 6)])
    ends = (line(0, 20, 7, 20), line(19, 2, 19, 6), line(0, -20, 7, -20), line(-3, -2, -3, 2))
    table = np.round(np.multiply(_TABLE_4, times * duration / 900)).astype(int)
    people = trips(
        *((a, b, n) for a, row in zip(_SECTIONS, table) for b, n in zip(_SECTIONS, row) if n)
    )
    return crowdflow.simulate(
        layer(floor),
        gates(**dict(zip(_SECTIONS, ends))),
        people,
        duration=duration,
        seed=seed,
        model="dtcc_outdoor",
        cohorts=pd.DataFrame({"cohort": ["all"], "speed_min": [1.0], "speed_max": [2.0]}),
        feedback=feedback,
    )


def targets(times: dict[str, np.ndarray], clean: pd.Series) -> str:
    """By model: the mean total times at Frantzich's doors, and the share of clean base runs."""
    off = np.abs(times["dtcc_indoor"] / DTCC_TIMES - 1).max()
    rows = [
        pages.target(
            "DTCC indoor: difference from the report's total times",
            "within 10%",
            f"{off:.1%}",
            off <= 0.1,
        )
    ]
    runs = [crossing(seed) for seed in (1, 2, 3)]
    fewest = min(run.people["t_end"].count() for run in runs)
    across = layer(line(0, -10, 7, -10), line(12, 2, 12, 6))
    speed = pd.concat(
        crowdflow.measure_trajectories(run.trajectories, across).crossings for run in runs
    )["speed"].median()
    rows.append(
        pages.target(
            "DTCC outdoor: the report's crossing (347 people at 1.5 m/s), three seeds",
            "347 arrive, at 1.5 ± 0.15 m/s",
            f"{fewest} at {speed:.2f} m/s",
            fewest == 347 and abs(speed - 1.5) <= 0.15,
        )
    )
    real = [door.total_time for door in FRANTZICH.values()]
    for model in ("lund", "nomad", "magnetic"):
        title, off = MODELS[model].title, np.abs(times[model] / real - 1)[1:].max()
        found, share = "clogs" if np.isnan(off) else f"{off:.1%}", clean[model]
        rows += [
            pages.target(
                f"{title}: error in total time, doors from 0.75 m", "within 25%", found, off <= 0.25
            ),
            pages.target(f"{title}: clean base runs", "90%", f"{share:.0%}", share >= 0.9),
        ]
    return pages.measured(*rows)
