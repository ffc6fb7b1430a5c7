"""Scoring layouts of a hall, a station or a building against a base, with the same people."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial

import geopandas as gpd
import pandas as pd

from ...computing.memory import Memory, key_of
from ...errors import InputError
from ...feedback import Feedback, Stage
from ...io.rasters import Raster
from ...io.tables import TableSource
from ...messages import Caution, Phrase
from ...simulation.evacuation.evacuating import Rules, run_evacuation
from ...simulation.people.model_choice import read_walking
from ...simulation.queues.itineraries import run_queues
from ...simulation.runs.account import Account, Setup
from ...simulation.runs.replication import Runs
from ...simulation.runs.scene import Scene
from ...simulation.traffic.simulating import run_traffic
from ...site.site import SiteLayers
from .changes import BASE, Changes, by_alternative
from .crowding import SiteCrowding
from .gathering import (
    as_files,
    check_replications,
    layers_in_words,
    of_the_base,
    share_of_the_base,
    stacked,
    tell_ranking,
    try_each,
)
from .measures import EVACUATIONS, LAYOUTS, Card
from .outcomes import FEWER_SERVED
from .scorecard import Trial, Weights, ranking, read_weights, scorecard

_OF_THE_SITE = ("area", "obstacles", "connectors", "doors")
_OF_THE_USE = ("exits", "facilities", "gates")
ROLES = ("new_obstacles", *_OF_THE_SITE, *_OF_THE_USE)
_LAYOUTS = Memory[tuple[Account, Trial]](12)


@dataclass(frozen=True)
class LayoutComparison:
    """The result of :func:`compare_layouts`.

    Each table has a column ``alternative``, with the name of the layout.

    Attributes
    ----------
    simulations
        The whole result of each layout's simulation, by its name.
    weights
        Each measure's share of the score. It is empty if no weights were given.
    settings
        The inputs in words, as the report lists them.
    warnings
        Every warning of the run.
    card
        The titles and units of the measures, for the report.
    """

    ranking: pd.DataFrame
    scorecard: pd.DataFrame
    usage: gpd.GeoDataFrame
    simulations: dict[str, Account]
    card: Card
    weights: dict[str, float]
    settings: dict[str, str]
    warnings: list[Caution]

    @property
    def rasters(self) -> dict[str, Raster]:
        """Each layout's peak density, by a name that any system allows for a file."""
        peaks = {name: own.peak_density for name, own in self.simulations.items()}
        return as_files({"peak density": peaks})


@dataclass(frozen=True)
class _Use:
    """Who is in the hall. One of the three pairs is given."""

    occupants: gpd.GeoDataFrame | None
    exits: gpd.GeoDataFrame | None
    itineraries: TableSource | None
    facilities: gpd.GeoDataFrame | None
    od: TableSource | None
    gates: gpd.GeoDataFrame | None

    def __post_init__(self) -> None:
        given = self.given
        if given not in (["occupants", "exits"], ["itineraries", "facilities"], ["od", "gates"]):
            raise InputError(
                "The people are given as: {given}. Give one pair only: occupants and exits, "
                "itineraries and facilities, or an OD table and gates.",
                given=", ".join(given) or Phrase("nothing"),
            )

    @property
    def given(self) -> list[str]:
        return [name for name, layer in vars(self).items() if layer is not None]

    def run(self, setup: Setup, duration: float, rules: Rules, log: Stage) -> Account:
        if self.occupants is not None:
            return run_evacuation(setup, self.occupants, self.exits, rules, log)
        if self.itineraries is not None:
            return run_queues(setup, self.facilities, self.itineraries, duration, log)
        return run_traffic(setup, self.gates, self.od, duration, log)


def compare_layouts(
    area: gpd.GeoDataFrame,
    alternatives: Mapping[str, Changes],
    obstacles: gpd.GeoDataFrame | None = None,
    *,
    occupants: gpd.GeoDataFrame | None = None,
    exits: gpd.GeoDataFrame | None = None,
    facilities: gpd.GeoDataFrame | None = None,
    itineraries: TableSource | None = None,
    gates: gpd.GeoDataFrame | None = None,
    od: TableSource | None = None,
    level_field: str | None = None,
    connectors: gpd.GeoDataFrame | None = None,
    doors: gpd.GeoDataFrame | None = None,
    duration: float = 900.0,
    start_time: str | None = None,
    design_flow: float | None = None,
    weights: Weights | None = None,
    seed: int = 1,
    replications: int = 10,
    model: str = "adaptive",
    population: str | None = None,
    cohorts: TableSource | None = None,
    cell_size: float = 0.0,
    scheduler: str | None = None,
    feedback: Feedback | None = None,
) -> LayoutComparison:
    """Simulate the same people in several layouts of a hall, and rank the layouts.

    Give each layout as a dictionary of layers: ``{"Wide": {"connectors": stairs}}``. The key
    ``new_obstacles`` adds to the base. These keys replace a layer of the base: ``area``,
    ``obstacles``, ``connectors``, ``doors``, ``exits``, ``facilities`` and ``gates``.

    References
    ----------
    The method is Crowdflow's own. Ranks are found as in :func:`compare_alternatives`. See
    :doc:`scenes` in the manual.
    """
    given = of_the_base(locals())
    log, key = Stage(feedback), key_of(given)
    check_replications(replications)
    use = _Use(occupants, exits, itineraries, facilities, od, gates)
    card = LAYOUTS if occupants is None else EVACUATIONS
    if design_flow is not None and card is LAYOUTS:
        raise InputError("A design flow applies to the exits of an evacuation. Leave it blank.")
    shares, layouts = read_weights(weights, card), by_alternative(alternatives, ROLES)
    _refuse_unused(layouts, use)
    drawn = SiteLayers(area, obstacles, level_field=level_field, connectors=connectors, doors=doors)
    walking = read_walking(log, model=model, mix=population, cohorts=cohorts)
    runs = Runs(seed=seed, replications=replications, scheduler=scheduler)
    setup = Setup(drawn, walking, runs, cell_size, start_time=start_time)

    def walk(name: str, layers: Changes, own: Feedback) -> tuple[Account, Trial]:
        work = partial(simulate, layers)
        return deepcopy(
            _LAYOUTS.recall(key and key_of(key, layers), work, own, Phrase("'{name}'", name=name))
        )

    def simulate(layers: Changes, own: Feedback) -> tuple[Account, Trial]:
        crowding: list[SiteCrowding] = []

        def watch(scene: Scene) -> SiteCrowding:
            crowding.append(SiteCrowding(scene))
            return crowding[0]

        changed = replace(setup, layers=_changed(drawn, layers), watchers=[watch])
        people = replace(use, **{role: layers[role] for role in _OF_THE_USE if role in layers})
        result = people.run(changed, duration, Rules(design_flow=design_flow), Stage(own))
        return result, Trial(_measures(result.people, crowding[0]))

    def attempt(name: str, layers: Changes, own: Feedback) -> Phrase | None:
        done[name] = walk(name, layers, own)
        return _unequal_service(done[name][1], done[BASE][1], card, own)

    done = {BASE: walk(BASE, {}, Stage(log, 0, share_of_the_base(layouts)))}
    unranked = try_each(Phrase("Layout"), layouts, attempt, log)

    trials = {name: trial for name, (_, trial) in done.items()}
    order = ranking(trials, shares, unranked, card)
    tell_ranking(order, "%" if shares else f" {card.score_unit}", log)
    return LayoutComparison(
        ranking=order,
        scorecard=scorecard(trials, card),
        usage=stacked({name: own.usage.to_crs(area.crs) for name, (own, _) in done.items()}),
        simulations={name: own for name, (own, _) in done.items()},
        card=card,
        weights=shares,
        settings={**done[BASE][0].settings, **layers_in_words(layouts)},
        warnings=log.warnings,
    )


def _refuse_unused(layouts: Mapping[str, Changes], use: _Use) -> None:
    for name, layers in layouts.items():
        for role in _OF_THE_USE:
            if role in layers and role not in use.given:
                raise InputError(
                    "The layout '{name}' has other {role}, but the base has no {role}. Add that "
                    "layer to the base, or remove it from the layout.",
                    name=name,
                    role=role,
                )


def _changed(base: SiteLayers, layers: Changes) -> SiteLayers:
    drawn = replace(base, **{role: layers[role] for role in _OF_THE_SITE if role in layers})
    if "new_obstacles" not in layers:
        return drawn
    if drawn.obstacles is None:
        return replace(drawn, obstacles=layers["new_obstacles"])
    return replace(drawn, furniture=layers["new_obstacles"])


def _measures(people: pd.DataFrame, crowding: SiteCrowding) -> pd.DataFrame:
    """A row for each run. The wait to get in counts as part of a journey, and as a queue."""
    outside = people["wait"].fillna(0) if "wait" in people else 0.0
    times = {"journey": people["t_end"] - people["t_start"], "queued": people["queued"]}
    runs = people.assign(**{name: own + outside for name, own in times.items()}).groupby("run")
    columns = {
        "journey": runs["journey"].mean(),
        "slowest": runs["journey"].quantile(0.95),
        "total_time": runs["t_end"].max(),
        "queued": runs["queued"].mean(),
        "walked": runs["walked"].mean(),
        "people": runs["t_end"].count().astype(float),
    }
    services = pd.DataFrame([service.measures() for service in crowding.runs()])
    return pd.DataFrame(columns).reset_index(drop=True).join(services)


def _unequal_service(own: Trial, base: Trial, card: Card, log: Feedback) -> Phrase | None:
    """Times are those of the people who arrive, so a layout gains by losing its slowest."""
    more = own.runs["people"].mean() - base.runs["people"].mean()
    allowed = 0.0 if card is EVACUATIONS else FEWER_SERVED * base.runs["people"].mean()
    if more > allowed:
        log.warn(
            Caution(
                "{more:,.1f} more people arrive than in the base. The score includes their journey "
                "times, but does not reward the layout for letting them arrive. Compare 'People "
                "who arrive' first.",
                more=more,
            )
        )
    if more >= -allowed:
        return None
    return Phrase(
        "Not ranked: {more:,.1f} fewer people arrive than in the base. Their absence makes its "
        "times look better than they are.",
        more=-more,
    )
