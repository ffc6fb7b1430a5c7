"""Where a new link would save most walking for its cost."""

from __future__ import annotations

import os
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...assumptions import AssumptionSource, read_assumptions
from ...counts.estimation.tallies import CountFields
from ...counts.loading import AnyModelSource
from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...inputs.features import optional_texts
from ...inputs.layers import LINES, checked_layer
from ...messages import Caution, Note, Serious
from ..plan import Plan
from ..today import Today, Walkers
from .budget import for_the_budget
from .candidates import Candidates, Limits, found_candidates, inner
from .obstructions import Obstructions, in_words
from .own_candidates import own_candidates, own_costs
from .scoring import Scorer
from .setting_out import between, names_near, outline_in, today_in

_FOR_A_BUILDING = 5000.0  # m of street; a layer with fewer buildings is plainly incomplete


@dataclass(frozen=True)
class Proposals:
    """The result of :func:`propose_links`.

    You can use any of its layers as the ``new_streets`` of :func:`compare_alternatives`.
    """

    links: gpd.GeoDataFrame
    best_set: gpd.GeoDataFrame
    gaps: gpd.GeoDataFrame


def propose_links(
    streets: gpd.GeoDataFrame,
    buildings: gpd.GeoDataFrame | None = None,
    markets: gpd.GeoDataFrame | None = None,
    *,
    area: gpd.GeoDataFrame | None = None,
    no_go: gpd.GeoDataFrame | None = None,
    longest: float = 150.0,
    budget: float | None = None,
    candidates: gpd.GeoDataFrame | None = None,
    cost_field: str | None = None,
    cost_per_metre: float = 1.0,
    fixed_cost: float = 50.0,
    tries: int = 1000,
    count: int = 10,
    transit: gpd.GeoDataFrame | None = None,
    unlinks: gpd.GeoDataFrame | None = None,
    count_model: AnyModelSource = "pooled",
    local_counts: gpd.GeoDataFrame | None = None,
    count_field: str | None = None,
    hours: str | None = None,
    per_hour: bool = False,
    seed: int = 1,
    paths: gpd.GeoDataFrame | None = None,
    ground: gpd.GeoDataFrame | None = None,
    cross_barriers: bool = False,
    elevation: str | os.PathLike | None = None,
    assumptions: AssumptionSource = None,
    feedback: Feedback | None = None,
) -> Proposals:
    """Find the bridges, crossings and short cuts that would save the most time for their cost.

    The trips are those of :func:`compare_alternatives`. Each link is scored separately, as it
    would be there. The best set for a ``budget`` takes into account that two links may serve the
    same trips.

    References
    ----------
    The method is Crowdflow's own. See :doc:`where-to-build` in the manual.
    """
    log = Stage(feedback)
    check_number("The longest link", longest, 2, 500)
    check_number("The cost for each metre", cost_per_metre, above=True)
    check_number("The fixed cost", fixed_cost)
    check_number("The number of candidates to try", tries, 1, 5000, whole=True)
    check_number("The number of proposals", count, 1, whole=True)
    if budget is not None:
        check_number("The budget", budget)
    if cost_field and candidates is None:
        raise InputError(
            "A cost field is chosen, but no layer of candidates. Choose that layer, or leave the "
            "field blank."
        )
    today = today_in(
        Plan(
            streets,
            buildings,
            markets,
            transit=transit,
            unlinks=unlinks,
            ground=ground,
            paths=paths,
        ),
        Stage(log, 0, 0.4),
        model=count_model,
        counts=local_counts,
        fields=CountFields(count=count_field, hours=hours, per_hour=per_hour),
        walkers=Walkers(read_assumptions(assumptions, log), elevation),
        seed=seed,
    )
    things, scorer = Obstructions(today, ground, no_go, log), Scorer(today)

    def costs_of(found: Candidates) -> np.ndarray:
        return fixed_cost + cost_per_metre * shapely.length(found.lines).round(1)

    if candidates is None:
        outline, fixed = outline_in(area, today, log), fixed_cost / cost_per_metre
        limits = Limits(longest, int(tries), fixed, outline, cross_barriers)
        found, gaps = found_candidates(today, things, limits)
        _require_some(len(found.lines) + len(gaps.lines), longest, log)
        _warn_of_unknown_ground(today, ground, log)
        costs, names = costs_of(found), None
    else:
        own = checked_layer(candidates, "candidates", [LINES], log, today.layer.crs)
        found = own_candidates(own, today, things, log)
        costs = own_costs(own, cost_field) if cost_field else costs_of(found)
        given = zip(
            optional_texts(own, "name"), optional_texts(own, "alternative"), own.frame.index
        )
        names = [name or other or f"Candidate {row}" for name, other, row in given]
        names, gaps = [names[row] for row in own.present], found.at(np.zeros(0, int))

    missing = scorer.ranked(gaps, costs_of(gaps), int(count), Stage(log, 0.45, 0.6))
    rivals = gaps, missing.sort_index()["estimate"].to_numpy()
    table = scorer.ranked(
        found, costs, None if names else int(count), Stage(log, 0.6, 0.95), rivals
    )
    table = _described(table, found, things, today, names, "Link")
    shown = table.dropna(subset="hours_low").head(len(names or ()) or int(count))
    for row in shown.head(3).itertuples():
        log.info(
            Note(
                "{rank}. {name} is {metres:.0f} m long. It saves {hours:,.1f} person-hours a day "
                "({hours_low:,.1f} to {hours_high:,.1f}) for {users:,.0f} users.",
                rank=row.rank,
                name=row.name or row.alternative,
                metres=row.metres,
                hours=row.hours,
                hours_low=row.hours_low,
                hours_high=row.hours_high,
                users=row.users,
            )
        )
    if not shown["hours"].any():
        log.warn(Serious("No link would shorten any of today's trips."))
    missing = _described(
        missing.dropna(subset="hours_low").head(int(count)), gaps, things, today, None, "Gap"
    )
    if len(missing):
        log.warn(
            Caution(
                "{count} short cuts look like paths that the data lack, and are listed apart, as "
                "gaps. The largest saves {hours:,.1f} person-hours a day. Check them on an aerial "
                "photo, and add those that exist to the paths.",
                count=len(missing),
                hours=missing["hours"].max(),
            )
        )
    chosen = for_the_budget(scorer, found, table, budget, log)
    return Proposals(
        *(
            today.layer.in_own_crs(
                own.drop(columns="estimate").reset_index(drop=True), links.lines[own.index]
            )
            for own, links in ((shown, found), (chosen, found), (missing, gaps))
        )
    )


def _described(
    table: pd.DataFrame,
    found: Candidates,
    things: Obstructions,
    today: Today,
    names: list[str] | None,
    noun: str,
) -> pd.DataFrame:
    lines, table = found.lines[table.index], table.join(found.fields)
    control = table["control"].notna()
    table.insert(0, "rank", np.arange(len(table)) + 1)
    own = None if names is None else [names[row] for row in table.index]
    table.insert(1, "alternative", own or [f"{noun} {rank}" for rank in table["rank"]])
    table["crosses"] = in_words(things.passed(inner(lines)), len(lines))
    roads = names_near(today.streets.ways, shapely.get_coordinates(shapely.centroid(lines)))
    table["name"] = own or [
        f"Crossing of {road}" if kind and road else name
        for kind, road, name in zip(control, roads, between(today.ways, lines, noun))
    ]
    return table


def _require_some(count: int, longest: float, log: Feedback) -> None:
    if not count:
        raise InputError(
            "No link of up to {longest:g} m would shorten a long walk without crossing a building, "
            "a barrier or a no-go area. Allow longer links, or choose a larger area.",
            longest=longest,
        )
    log.info(Note("{count:,} candidates are tried.", count=count))


def _warn_of_unknown_ground(today: Today, ground: gpd.GeoDataFrame | None, log: Feedback) -> None:
    if len(today.buildings) < today.streets.ways.length.sum() / _FOR_A_BUILDING:
        log.warn(
            Serious(
                "There are no buildings, or hardly any, so some links may pass through buildings. "
                "Add a complete buildings layer."
            )
        )
    if ground is None:
        log.warn(
            Caution(
                "There is no ground layer, so links may pass walls, cliffs, private ground and "
                "motorways, and 'crosses' does not name them. Add the ground from 'Import "
                "OpenStreetMap'."
            )
        )
