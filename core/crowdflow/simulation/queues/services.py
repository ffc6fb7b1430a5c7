"""The record of who was served where, and the waits and queue lengths that follow from it."""

from __future__ import annotations

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...feedback import Feedback
from ...inputs.layers import Layer
from ...messages import Note
from ...site.site import Site
from ..stepping.crowd import Behaviour, Crowd
from .facilities import Facility
from .visiting import Queues

_SAMPLE_PERIOD = 5.0
_COLUMNS = {
    "id": int,
    "facility": object,
    "row": int,
    **dict.fromkeys(("t_arrive", "t_served", "t_leave"), float),
}


class _Clerk:
    def __init__(self, _crowd: Crowd, behaviours: Sequence[Behaviour]) -> None:
        (self._queues,) = (part for part in behaviours if isinstance(part, Queues))

    def observe(self, strides: np.ndarray) -> None:
        """The lines keep their own record."""

    def reading(self, _length: float) -> pd.DataFrame:
        rows = [
            (v.person + 1, line.facility.name, line.facility.row, v.t_arrive, v.t_served, v.t_leave)
            for line in self._queues.lines
            for v in line.visits
        ]
        table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
        return table.sort_values(["id", "t_arrive"])


class ServiceBook:
    gauge = _Clerk

    def __init__(self) -> None:
        self.runs: list[pd.DataFrame] = []

    def add(self, reading: pd.DataFrame, _length: float) -> None:
        self.runs.append(reading.assign(run=len(self.runs) + 1))


def queue_lengths(
    services: pd.DataFrame, layer: Layer, served: list[Facility], ends: pd.Series
) -> pd.DataFrame:
    """The people who have arrived, and are not yet being served."""
    columns = {"facility": object, "feature": int, "run": int, "t": float, "length": int}
    columns["row"] = int
    tables = [pd.DataFrame(columns=list(columns)).astype(columns)]
    for run, end in ends.items():
        t = np.arange(0, end + _SAMPLE_PERIOD, _SAMPLE_PERIOD)
        for facility in served:
            own = services[(services["run"] == run) & (services["row"] == facility.row)]
            come, gone = (
                np.searchsorted(np.sort(own[name]), t, "right") for name in ("t_arrive", "t_served")
            )
            feature = layer.frame.index[facility.row]
            values = facility.name, feature, run, t, come - gone, facility.row
            tables.append(pd.DataFrame(dict(zip(columns, values))))
    return pd.concat(tables, ignore_index=True)


def report_waits(services: pd.DataFrame, feedback: Feedback) -> None:
    waits = services.dropna(subset="wait").groupby("facility", sort=False)["wait"]
    for name, (mean, most) in waits.agg(["mean", "max"]).iterrows():
        feedback.info(
            Note(
                "The wait at '{name}' is {mean:.0f} s on average, and at most {most:.0f} s.",
                name=name,
                mean=mean,
                most=most,
            )
        )


def waiting_at(
    services: pd.DataFrame, lengths: pd.DataFrame, site: Site, layer: Layer, served: list[Facility]
) -> gpd.GeoDataFrame:
    """Also takes ``row`` out of both tables. A feature on several floors has a row for each."""
    rows, runs = [facility.row for facility in served], max(lengths["run"].nunique(), 1)
    row = services.pop("row")
    services.insert(2, "feature", layer.frame.index[row])
    waits, queues = services["wait"].groupby(row), lengths["length"].groupby(lengths.pop("row"))
    columns = {
        "served": waits.count() / runs,
        "mean_wait": waits.mean(),
        "wait_sd": services.groupby([row, "run"])["wait"].mean().groupby("row").std(),
        "p95_wait": waits.quantile(0.95),
        "max_wait": waits.max(),
        "mean_queue": queues.mean(),
        "max_queue": queues.max(),
    }
    table = pd.DataFrame(columns).reindex(rows).fillna({"served": 0}).round(2)
    table = table.set_axis(layer.frame.index[rows]).rename_axis("feature").reset_index()
    table.insert(0, "facility", [facility.name for facility in served])
    return site.as_drawn(
        layer,
        table,
        shapely.points(np.reshape([facility.slots[0] for facility in served], (-1, 2))),
    )
