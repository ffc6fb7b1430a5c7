"""Scoring planning alternatives against a base."""

from __future__ import annotations

import os
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import partial

import geopandas as gpd
import pandas as pd

from ...assumptions import AssumptionSource
from ...computing.memory import Memory, key_of
from ...counts.loading import UNNAMED, AnyModelSource
from ...errors import InputError
from ...feedback import Feedback, Stage
from ...io.rasters import Raster
from ...io.tables import TableSource
from ...messages import Caution, Phrase, Serious, some_of
from ...site.surfaces import SurfaceWeights
from ..judgement.bottlenecks import FIELDS as BOTTLENECK_FIELDS
from ..judgement.bottlenecks import bottlenecks
from ..plan import Plan
from ..study_options import StudyOptions
from .changes import BASE, Changes, by_alternative, check_layers
from .densities import compare_densities
from .gathering import (
    as_files,
    check_replications,
    failure,
    layers_in_words,
    none_left,
    of_the_base,
    share_of_the_base,
    stacked,
    tell_ranking,
    try_each,
)
from .measures import NETWORK, PLANS, Card
from .outcomes import FEWER_SERVED, Outcome, Trials, Walked
from .scorecard import Weights, ranking, read_weights, scorecard

_BASES, _OUTCOMES = Memory[Trials](1), Memory[Outcome](12)


@dataclass(frozen=True)
class Comparison:
    """The result of :func:`compare_alternatives`.

    Each table has a column ``alternative``, and each dictionary has those names as its keys.

    Attributes
    ----------
    densities
        Each alternative's mean density, in people/m².
    differences
        Each alternative's density minus the base's, as from :func:`compare_densities`.
    outcomes
        Each alternative's ``counts``, ``demand`` and ``simulation``, and its measures in each of
        the ``runs``.
    weights
        Each measure's share of the score. It is empty if no weights were given.
    settings
        The inputs in words, as the report lists them.
    warnings
        Every warning of the run.
    area
        The study area, as it was given.
    card
        The titles and units of the measures, for the report.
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
    warnings: list[Caution]
    area: gpd.GeoDataFrame | None
    gains: gpd.GeoDataFrame
    flows: gpd.GeoDataFrame
    card: Card = PLANS

    @property
    def rasters(self) -> dict[str, Raster]:
        """The densities and their differences, by names that any system allows for a file."""
        return as_files({"density": self.densities, "change": self.differences})


def compare_alternatives(
    streets: gpd.GeoDataFrame,
    buildings: gpd.GeoDataFrame | None = None,
    markets: gpd.GeoDataFrame | None = None,
    area: gpd.GeoDataFrame | None = None,
    alternatives: Mapping[str, Changes] | None = None,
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
    count_model: AnyModelSource = UNNAMED,
    local_counts: gpd.GeoDataFrame | None = None,
    count_field: str | None = None,
    hours: str | None = None,
    per_hour: bool = False,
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
    paths: gpd.GeoDataFrame | None = None,
    assumptions: AssumptionSource = None,
    feedback: Feedback | None = None,
) -> Comparison:
    """Route the same trips through each planning alternative, and rank the alternatives.

    The trips are fitted to the counts of :func:`assess`, and walk on the ``paths``. Without those,
    a :func:`walking_network` is made from the streets. With an ``area``, each alternative is also
    simulated there. Give each alternative as a dictionary of layers: ``{"Bridge": {"new_streets":
    bridge}}``.

    These keys change the base: ``new_streets``, ``closed_streets``, ``new_obstacles``,
    ``new_ground``, ``new_markets``, ``new_homes``, ``new_workplaces`` and ``new_stops``. These keys
    replace a layer of the base: ``streets``, ``buildings``, ``markets`` and ``obstacles``.

    An alternative that fails is listed in the ranking, with the reason. A second call reuses the
    base, and every alternative that has not changed.

    References
    ----------
    The method is Crowdflow's own. The levels of service are from Fruin (1971). See :doc:`comparing`
    in the manual.
    """
    given = of_the_base(locals())
    log, key = Stage(feedback), key_of(given)
    check_replications(replications)
    card = NETWORK if area is None else PLANS
    shares, proposals = read_weights(weights), by_alternative(alternatives or {})
    if needing := [
        name for name in shares if name not in card.measures or name == "site_time" and area is None
    ]:
        raise InputError(
            "The weights name {measures}, which only a simulation can measure. Draw a study area, "
            "or leave those out.",
            measures=some_of(needing),
        )
    plan, options = deepcopy((Plan.among(given), StudyOptions.among(given)))  # a memory keeps them
    study = options.study(plan, log)
    refused = _refused(plan, proposals, log)
    first = Stage(log, 0, share_of_the_base(proposals))
    trials = _BASES.recall(key, partial(Trials, study, plan), first, Phrase("The base"))
    outcomes, differences, base = {BASE: deepcopy(trials.base)}, {}, trials.walked

    def attempt(name: str, layers: Changes, own: Feedback) -> Phrase | None:
        work = partial(trials.run, deepcopy(layers))
        outcome = deepcopy(
            _OUTCOMES.recall(key and key_of(key, layers), work, own, Phrase("'{name}'", name=name))
        )
        outcomes[name] = outcome
        if base is None or outcome.walked is None:
            return None
        differences[name] = _difference(base, outcome.walked, own)
        return _unequal_service(outcome.walked, base)

    unranked = try_each(Phrase("Alternative"), proposals, attempt, log, refused)

    runs = {name: outcome.trial for name, outcome in outcomes.items()}
    order = ranking(runs, shares, unranked)
    tell_ranking(order, "%" if shares else f" {PLANS.score_unit}", log)
    walked = {name: outcome.walked for name, outcome in outcomes.items() if outcome.walked}
    moved = {name: outcome.moved for name, outcome in outcomes.items() if outcome.moved}
    tight = {n: bottlenecks(w.peak_density, feedback=Stage(None)) for n, w in walked.items()}
    return Comparison(
        scorecard=scorecard(runs, card),
        ranking=order,
        changes=stacked({name: own.changes for name, own in moved.items()}),
        bottlenecks=_no_bottlenecks(streets)
        if area is None
        else stacked(tight).drop(columns="speed").to_crs(area.crs),
        densities={name: own.simulation.density for name, own in walked.items()},
        differences=differences,
        outcomes=outcomes,
        weights=shares,
        settings={**study.settings(plan, replications), **layers_in_words(proposals)},
        warnings=log.warnings,
        area=deepcopy(area),
        gains=stacked({name: own.gains for name, own in moved.items()}),
        flows=stacked({name: own.flows for name, own in outcomes.items()}),
        card=card,
    )


def _no_bottlenecks(streets: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    kinds = {"alternative": object, "rank": int, **BOTTLENECK_FIELDS}
    return gpd.GeoDataFrame(
        pd.DataFrame(columns=list(kinds)).astype(kinds), geometry=[], crs=streets.crs
    )


def _refused(plan: Plan, proposals: Mapping[str, Changes], log: Feedback) -> dict[str, Phrase]:
    """Why some alternatives cannot be run, as far as that shows before the base's run."""
    reasons = {}
    for name, layers in proposals.items():
        try:
            check_layers(plan, layers)
        except InputError as error:
            reasons[name] = failure(error)
            log.warn(Serious("'{name}': {message}", name=name, message=reasons[name]))
    if len(reasons) == len(proposals):
        raise none_left(reasons)
    return reasons


def _unequal_service(own: Walked, base: Walked) -> Phrase | None:
    if own.served >= base.served - FEWER_SERVED:
        return None
    return Phrase(
        "Not ranked: {share:.0%} of its people cannot reach their destination. Their absence makes "
        "its other measures look better than they are.",
        share=1 - own.served,
    )


def _difference(base: Walked, other: Walked, log: Feedback) -> Raster:
    before, after = base.simulation, other.simulation
    spreads = before.density_sd, after.density_sd
    return compare_densities(before.density, after.density, *spreads, feedback=Stage(log, 1, 1))
