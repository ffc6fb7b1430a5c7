"""The report on a comparison of alternatives."""

from __future__ import annotations

import os

import numpy as np
import pandas as pd
import shapely

from ...inputs.crs import measuring_crs
from ...messages import Phrase
from ..comparison.alternatives import Comparison
from ..comparison.changes import BASE
from . import figures, maps, scores
from .heat_map import density_map
from .pages import write_page

_MOST_CHANGES = 5


def write(result: Comparison, path: str | os.PathLike) -> None:
    outcomes = result.outcomes
    walked = {name: outcome.walked for name, outcome in outcomes.items() if outcome.walked}
    gains = dict(list(result.gains.groupby("alternative", sort=False)))
    differences = {name: maps.street_level(own) for name, own in result.differences.items()}
    most = maps.highest_shown(*differences.values())
    flows = result.flows[result.flows["alternative"] != BASE]
    changes = dict(list(flows.groupby("alternative", sort=False)))
    changes = {name: lines for name, lines in changes.items() if maps.changed(lines).any()}
    crs, frame = measuring_crs(flows.geometry, Phrase("The paths")), shapely.Polygon()
    if walked:
        grid = result.densities[BASE].grid
        crs, frame = grid.crs, shapely.box(*grid.bounds)
    write_page(
        "comparison.html",
        path,
        **scores.content(result),
        base=BASE,
        gains=maps.gain_maps(gains, flows, crs, frame),
        densities={
            name: figures.embedded(density_map(own.simulation, own.demand.gates, result.area))
            for name, own in walked.items()
        },
        differences={
            name: maps.difference_map(change, maps.street_level(result.densities[name]), most)
            for name, change in differences.items()
            if not np.isnan(change.values).all()
        },
        streets=maps.change_maps(changes, crs, frame),
        largest=_largest_changes(flows),
        tightest=result.bottlenecks.drop(columns="geometry").query("rank <= 3"),
    )


def _largest_changes(flows: pd.DataFrame) -> pd.DataFrame:
    """For each alternative: each named street's pavement or crossing that changes most."""
    table = flows.assign(change=flows["change"].fillna(flows["ped_day"]))
    table = table[table["name"].notna() & (table["change"].abs() >= 0.5)]
    table = table.sort_values("change", key=abs, ascending=False, kind="stable")
    table = table.drop_duplicates(["alternative", "name", "kind"])
    table = (
        table.groupby("alternative").head(_MOST_CHANGES).sort_values("alternative", kind="stable")
    )
    table = table.assign(before=table["ped_day"] - table["change"])
    return table[["alternative", "name", "kind", "status", "before", "ped_day"]].round()
