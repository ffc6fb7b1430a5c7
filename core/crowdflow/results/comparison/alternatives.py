"""Scoring planning alternatives against a base."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely.errors import ShapelyError

from ...counts.model import ModelSource, load_model
from ...demand.od_matrix import GateRules, Period
from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...fields import PED_DAY
from ...io.rasters import Raster
from ...io.tables import TableSource
from ...simulation.people.model_choice import read_walking
from ...simulation.runs.replication import Runs
from ...site.surfaces import SurfaceWeights
from ..judgement.bottlenecks import bottlenecks
from ..study import Counting, Plan, Scenery, Study, described
from .changes import BASE, Changes, by_alternative
from .densities import compare_densities
from .outcomes import Outcome, Trials
from .scorecard import Weights, ranking, read_weights, scorecard
from .streets import compare_streets

_FEWER_SERVED = 0.01
_REDRAWN = 2.0
"""Two segment maps may each straighten a street by a metre."""


@dataclass(frozen=True)
class Comparison:
    """Each table has a column ``alternative``, and each mapping is by that name.

    ``changes`` holds :func:`compare_streets` of ``ped_day``. The other parts are for the report.
    """

    scorecard: pd.DataFrame
    ranking: pd.DataFrame
    changes: gpd.GeoDataFrame
    bottlenecks: gpd.GeoDataFrame
    densities: dict[str, Raster]
    differences: dict[str, Raster]
    outcomes: dict[str, Outcome]
    weights: dict[str, float]
    settings: dict[str, str]
    warnings: list[str]
    area: gpd.GeoDataFrame

    @property
    def rasters(self) -> dict[str, Raster]:
        """The densities and their differences, by names that any system allows for a file."""
        stems = {
            name: f"{number} " + re.sub(r"[^\w-]+", " ", name)[:60].strip()
            for number, name in enumerate(self.densities)
        }
        return {
            f"{stems[name]} {kind}.tif": raster
            for kind, rasters in (("density", self.densities), ("change", self.differences))
            for name, raster in rasters.items()
        }


def compare_alternatives(
    streets: gpd.GeoDataFrame,
    buildings: gpd.GeoDataFrame | None,
    markets: gpd.GeoDataFrame,
    area: gpd.GeoDataFrame,
    alternatives: Mapping[str, Changes],
    hour: int = 17,
    duration: float = 900.0,
    seed: int = 1,
    *,
    weights: Weights | None = None,
    replications: int = 10,
    plots: gpd.GeoDataFrame | None = None,
    transit: gpd.GeoDataFrame | None = None,
    unlinks: gpd.GeoDataFrame | None = None,
    obstacles: gpd.GeoDataFrame | None = None,
    entrances: gpd.GeoDataFrame | None = None,
    count_model: ModelSource = "stockholm",
    default_speed: float = 30.0,
    cap: float | None = None,
    profile: TableSource = "weekday",
    model: str = "adaptive",
    population: str | None = None,
    cell_size: float = 1.0,
    ground: gpd.GeoDataFrame | None = None,
    surface_weights: SurfaceWeights = None,
    margin: float | None = None,
    elevation: str | os.PathLike | None = None,
    scheduler: str | None = None,
    feedback: Feedback | None = None,
) -> Comparison:
    """Run :func:`assess` on the base and on each alternative with the same seeds, and score them.

    ``alternatives`` maps each name to its layers: ``{"Bridge": {"new_streets": bridge}}``.
    ``new_streets``, ``closed_streets``, ``new_markets`` and ``new_obstacles`` change the base;
    ``streets``, ``buildings``, ``markets`` and ``obstacles`` take the place of the base's.
    An alternative that fails is listed in the ranking, with the reason.
    """
    log = Stage(feedback)
    check_number("The number of replications, which give the noise,", replications, 2, whole=True)
    shares, proposals = read_weights(weights), by_alternative(alternatives)
    plan = Plan(
        streets=streets,
        buildings=buildings,
        markets=markets,
        plots=plots,
        transit=transit,
        unlinks=unlinks,
        obstacles=obstacles,
        entrances=entrances,
        ground=ground,
    )
    study = Study(
        scenery=Scenery(
            area=area, margin=margin, surface_weights=surface_weights, elevation=elevation
        ),
        period=Period(hour=hour, duration=duration, profile=profile),
        counting=Counting(
            model=load_model(count_model), default_speed=default_speed, gates=GateRules(cap=cap)
        ),
        walking=read_walking(log, model=model, mix=population),
        mix=population,
        runs=Runs(seed=seed, replications=replications, scheduler=scheduler),
        cell_size=cell_size,
    )
    edges = np.linspace(0, 1, len(proposals) + 2)
    trials = Trials(study, plan, Stage(log, *edges[:2]))
    base, said = trials.base, list(log.warnings)

    outcomes, unranked, changes, differences = {BASE: base}, {}, {}, {}
    for number, (name, layers) in enumerate(proposals.items(), 1):
        log.info(f"Alternative {number} of {len(proposals)}: {name}")
        own = _Named(Stage(log, *edges[number : number + 2]), name, said)
        try:
            outcome = trials.run(layers, own)
            changes[name] = _street_changes(study, base, outcome, own)
            differences[name] = _difference(base, outcome, own)
        except (InputError, ShapelyError, MemoryError) as error:
            unranked[name] = f"Failed: {str(error) or 'out of memory'}"
            own.warn(unranked[name])
            continue
        outcomes[name] = outcome
        if outcome.served < base.served - _FEWER_SERVED:
            unranked[name] = (
                f"Not ranked: {1 - outcome.served:.0%} of its people cannot get through, and "
                "their absence flatters its other measures."
            )
            own.warn(unranked[name])
    if len(outcomes) == 1:
        raise InputError(" ".join(f"'{name}': {reason}" for name, reason in unranked.items()))

    runs = {name: outcome.runs for name, outcome in outcomes.items()}
    order = ranking(runs, shares, unranked)
    for rank, name, score, noise, note in order.dropna(subset="rank").to_numpy():
        log.info(f"{rank}. {name}: {score:+.2f} ± {noise:.2f}. {'' if pd.isna(note) else note}")
    tight = {n: bottlenecks(o.peak_density, feedback=Stage(None)) for n, o in outcomes.items()}
    drawn = {
        f"Alternative: {name}": "; ".join(
            f"{role.replace('_', ' ')}: {described(layer)}" for role, layer in layers.items()
        )
        for name, layers in proposals.items()
    }
    return Comparison(
        scorecard(runs),
        order,
        _stacked({name: changes[name] for name in differences}),
        _stacked(tight).drop(columns="speed").to_crs(area.crs),
        {name: outcome.simulation.density for name, outcome in outcomes.items()},
        differences,
        outcomes,
        shares,
        {**study.settings(plan, replications), **drawn},
        log.warnings,
        area,
    )


class _Named(Stage):
    """Puts an alternative's name before those of its warnings that the base did not give."""

    def __init__(self, whole: Feedback, name: str, known: list[str]) -> None:
        super().__init__(whole)
        self._name, self._known = name, known

    def warn(self, message: str) -> None:
        if message not in self._known:
            super().warn(f"'{self._name}': {message}")


def _street_changes(study: Study, base: Outcome, other: Outcome, log: Feedback) -> gpd.GeoDataFrame:
    found = compare_streets(
        base.counts, other.counts, PED_DAY, tolerance=_REDRAWN, feedback=Stage(log, 1, 1)
    )
    slope = sum(
        t.coefficient
        for t in study.counting.model.terms
        if t.field == "SegLength" and t.transform == "none"
    )
    kept = found.dropna(subset=["base_id", "alt_id"])
    before, after = (
        outcome.counts["SegLength"][kept[ids]].to_numpy()
        for outcome, ids in ((base, "base_id"), (other, "alt_id"))
    )
    effect = np.expm1(slope * (after - before))
    if (np.abs(effect) > 0.05).any():
        log.warn(
            f"{(np.abs(effect) > 0.05).sum()} kept streets are divided differently than in the "
            "base. The count model reads a segment's length, so that alone changes their counts, "
            f"by up to {np.abs(effect).max():.0%}."
        )
    return found.drop(columns=["base_id", "alt_id"])


def _difference(base: Outcome, other: Outcome, log: Feedback) -> Raster:
    before, after = base.simulation, other.simulation
    spreads = before.density_sd, after.density_sd
    return compare_densities(before.density, after.density, *spreads, feedback=Stage(log, 1, 1))


def _stacked(layers: Mapping[str, gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    return pd.concat(layers, names=["alternative"]).reset_index(0).reset_index(drop=True)
