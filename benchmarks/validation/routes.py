"""Route choice on made-up sites whose right answers are known: doors, a stadium and a signal."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from drawing import gates, layer, line, trips
from shapely import box

import crowdflow

FIELD = box(0, 0, 125, 80)
GATE_LAYOUTS = {
    "three in each long side": [(x, y) for x in (25, 62.5, 100) for y in (0, 80)],
    "two in each long side, one in each end": [
        *((x, y) for x in (40, 85) for y in (0, 80)),
        *((x, 40) for x in (0, 125)),
    ],
}
STATIONS = {"an end": box(175, 20, 185, 60), "a long side": box(40, 130, 85, 140)}


def share_at_the_further_door(seed: int, method: str = "quickest") -> float:
    """200 people, and two doors of 1 m that are 4 m apart. The exit lies behind the first."""
    wall = box(14, 0, 14.2, 12).difference(box(13, 3.5, 15, 4.5) | box(13, 7.5, 15, 8.5))
    run = crowdflow.evacuate(
        layer(box(0, 0, 24, 12)),
        layer(box(0, 0, 12, 7), count=200),
        layer(line(24, 2, 24, 6)),
        layer(wall),
        seed,
        method=method,
    )
    return run.trajectories.intersects(layer(line(14.1, 7.5, 14.1, 8.5)).geometry[0]).mean()


def stadium(
    layout: str, station: str, people: int = 20_000, **options: object
) -> crowdflow.simulation.runs.replication.Simulation:
    """A fenced field of 125 × 80 m with six gates of 6 m, in open ground."""
    ways_out = shapely.union_all([box(x - 3, y - 3, x + 3, y + 3) for x, y in GATE_LAYOUTS[layout]])
    return crowdflow.evacuate(
        layer(box(-30, -30, 185, 140)),
        layer(FIELD, count=people),
        layer(STATIONS[station]),
        layer(FIELD.exterior.difference(ways_out)),
        **{"trajectories": False, **options},
    )


def _over_a_road(people: int, **signal: float) -> gpd.GeoDataFrame:
    ground = layer(
        box(0, 10, 30, 20),
        box(13, 10, 17, 20),
        surface=["carriageway", "crossing"],
        **{name: [np.nan, seconds] for name, seconds in signal.items()},
    )
    return crowdflow.simulate(
        layer(box(0, 0, 30, 30)),
        gates(south=line(13, 0, 17, 0), north=line(13, 30, 17, 30)),
        trips(("south", "north", people // 2), ("north", "south", people // 2)),
        None,
        9.0 * people,
        ground=ground,
        trajectories=False,
    ).people


def wait_at_a_signal(cycle: float, green: float, people: int = 1000) -> tuple[float, float]:
    """The mean time that a signal adds, and that of the formula (cycle − green)² / (2 cycle)."""
    times = pd.DataFrame(
        {
            name: _over_a_road(people, **signal).eval("t_end - t_start")
            for name, signal in (("free", {}), ("held", {"cycle": cycle, "green": green}))
        }
    )
    return (times["held"] - times["free"]).mean(skipna=False), (cycle - green) ** 2 / (2 * cycle)
