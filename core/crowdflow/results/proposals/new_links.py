"""Where a new link would save most walking for its cost."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...computing.compiled import on_all_cores
from ...counts.estimation.tallies import CountFields
from ...counts.loading import AnyModelSource
from ...demand.trips.fitting import REACH
from ...demand.trips.rerouting import HOUR
from ...demand.trips.shortcuts import Saver
from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...inputs.features import optional_texts
from ...inputs.fields import read_numbers
from ...inputs.layers import ANY_KIND, LINES, Layer, checked_layer, optional_layer
from ...messages import Caution, Note, Phrase, Serious
from ..plan import Plan
from ..today import Today
from .budget import MOST_LINKS, best_set
from .candidates import Candidates, found_candidates, given_candidates
from .setting_out import outline_in, today_in, with_intervals

_FIGURES = ["hours", "hours_low", "hours_high", "users", "users_low", "users_high"]
_TO_HOURS = np.array([1 / HOUR, 1.0])
_RIVALS = 500.0  # m within which two links may be versions of one proposal
_AS_A_STREET = {"highway": "footway", "layer": 1}
"""On a level of its own, a link joins only the streets that it ends on, as it did when scored."""


@dataclass(frozen=True)
class Proposals:
    """The result of :func:`propose_links`.

    You can use either layer as the ``new_streets`` of :func:`compare_alternatives`.
    """

    links: gpd.GeoDataFrame
    best_set: gpd.GeoDataFrame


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
    feedback: Feedback | None = None,
) -> Proposals:
    """Find the bridges, crossings and short cuts that would save the most time for their cost.

    The trips are those of :func:`compare_alternatives`. Each link is scored separately. The best
    set for a ``budget`` takes into account that two links may serve the same trips.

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
        Plan(streets, buildings, markets, transit=transit, unlinks=unlinks),
        Stage(log, 0, 0.4),
        model=count_model,
        counts=local_counts,
        fields=CountFields(count=count_field, hours=hours, per_hour=per_hour),
        seed=seed,
    )
    crs, names = today.segments.layer.crs, None
    roles = {"buildings": buildings, "no-go areas": no_go}
    barriers = [
        own
        for role, frame in roles.items()
        if (own := optional_layer(frame, role, ANY_KIND, log, crs))
    ]
    barred = np.concatenate([np.empty(0, object), *(own.shapes for own in barriers)])
    if candidates is None:
        outline = outline_in(area, today, log)
        found = found_candidates(
            today, longest, int(tries), fixed_cost / cost_per_metre, outline, barred
        )
        _require_some(found, buildings, longest, log)
        costs = fixed_cost + cost_per_metre * shapely.length(found.lines).round(1)
    else:
        own = checked_layer(candidates, "candidates", [LINES], log, crs)
        found = given_candidates(own, today)
        costs = (
            _own_costs(own, cost_field)
            if cost_field
            else fixed_cost + cost_per_metre * shapely.length(found.lines).round(1)
        )
        given = optional_texts(own, "name")
        names = [given[row] or f"Candidate {candidates.index[row]}" for row in own.present]
        _warn_of_blocked(own, found, barred, log)

    table = pd.DataFrame({"metres": shapely.length(found.lines).round(1), "cost": costs})
    table[_FIGURES] = _scores(today, found, Stage(log, 0.45, 0.9))
    table["per_cost"] = table["hours"] / costs
    order = list(table.sort_values("per_cost", ascending=False, kind="stable").index)
    listed = order if names else _distinct(today, found, table["hours"][order], int(count), log)
    order = list(dict.fromkeys([*listed, *order]))
    table.insert(0, "rank", np.argsort(order) + 1)
    table.insert(1, "alternative", names or "Link " + table["rank"].astype(str))
    table = table.assign(**_AS_A_STREET).sort_values("rank")
    shown = table.head(len(listed))
    for row in shown.head(3).itertuples():
        log.info(
            Note(
                "{rank}. {alternative} is {metres:.0f} m long. It saves {hours:,.1f} person-hours "
                "a day ({hours_low:,.1f} to {hours_high:,.1f}) for {users:,.0f} users.",
                rank=row.rank,
                alternative=row.alternative,
                metres=row.metres,
                hours=row.hours,
                hours_low=row.hours_low,
                hours_high=row.hours_high,
                users=row.users,
            )
        )
    if not table["hours"].any():
        log.warn(Serious("No link would shorten any of today's trips."))
    chosen = _for_the_budget(today, found, table, budget, log)
    layer = today.segments.layer
    return Proposals(
        *(
            layer.in_own_crs(own.reset_index(drop=True), found.lines[own.index])
            for own in (shown, chosen)
        )
    )


def _require_some(
    found: Candidates, buildings: gpd.GeoDataFrame | None, longest: float, log: Feedback
) -> None:
    if not len(found.lines):
        raise InputError(
            "No link of up to {longest:g} m would shorten a long walk without crossing a building "
            "or a no-go area. Allow longer links, or choose a larger area.",
            longest=longest,
        )
    log.info(Note("{count:,} candidates are tried.", count=len(found.lines)))
    if buildings is None:
        log.warn(
            Serious(
                "There are no buildings, so some links may pass through buildings. Add a buildings "
                "layer."
            )
        )


def _own_costs(layer: Layer, field: str) -> np.ndarray:
    costs = read_numbers(layer.frame, field, layer.label)[layer.present]
    if not (costs > 0).all():
        raise InputError(
            "{layer}: the '{field}' must be above 0 in {features}. Correct it.",
            layer=layer.label,
            field=field,
            features=layer.features(layer.present[~(costs > 0)]),
        )
    return costs


def _warn_of_blocked(layer: Layer, found: Candidates, barred: np.ndarray, log: Feedback) -> None:
    blocked = np.unique(shapely.STRtree(barred).query(found.lines, "crosses")[0])
    if len(blocked):
        log.warn(
            Caution(
                "{layer} has links that pass through a building or a no-go area ({features}). They "
                "are still scored, so check that they can be built.",
                layer=layer.label,
                features=layer.features(layer.present[blocked]),
            )
        )


def _scores(today: Today, found: Candidates, log: Feedback) -> np.ndarray:
    scores = np.zeros((len(found.lines), len(_FIGURES)))

    def work(saver: Saver, first: int, stop: int) -> None:
        for link in range(first, stop):
            edges, effects = saver.savings(found.links.at([link]))
            scores[link] = with_intervals(today, edges, effects * _TO_HOURS)

    on_all_cores(len(scores), lambda: Saver(today.trips), work, log, 4)
    return scores.round(4)


def _hours_saved(saver: Saver, found: Candidates, links: list[int]) -> float:
    return saver.savings(found.links.at(links)).effects[:, 0].sum() / HOUR


def _distinct(
    today: Today, found: Candidates, hours: pd.Series, count: int, log: Feedback
) -> list[int]:
    """The first links, without those that would lose over half their use to a better one."""
    saver, listed = Saver(today.trips), list[int]()

    def repeats(link: int, better: int) -> bool:
        together = _hours_saved(saver, found, [link, better])
        return together - hours[better] < hours[link] / 2

    for link in hours.index[hours > 0]:
        log.progress(0.9)
        away = pd.Series(shapely.distance(found.lines[link], found.lines[listed]), listed)
        if not any(repeats(link, other) for other in away[away < _RIVALS].sort_values().index):
            listed.append(link)
        if len(listed) == count:
            break
    return listed


def _for_the_budget(
    today: Today, found: Candidates, table: pd.DataFrame, budget: float | None, log: Feedback
) -> pd.DataFrame:
    links: tuple[int, ...] = ()
    saver, (alone, costs) = Saver(today.trips), table.sort_index()[["hours", "cost"]].to_numpy().T

    def saved(own: tuple[int, ...]) -> float:
        log.progress(0.95)
        return _hours_saved(saver, found, list(own))

    if budget is not None:
        near = shapely.dwithin(found.lines[:, None], found.lines[None], REACH.longest)
        links, exact = best_set(alone, costs, budget, near, saved)
        if not links:
            cheapest = (
                Phrase(
                    " The cheapest link that saves any time costs {costs:,.6g}.",
                    costs=costs[alone > 0].min(),
                )
                if alone.any()
                else ""
            )
            log.warn(
                Serious(
                    "A budget of {budget:,.6g} is not enough for any link.{cheapest} Raise the "
                    "budget, or lower the costs.",
                    budget=budget,
                    cheapest=cheapest,
                )
            )
        elif len(links) == MOST_LINKS:
            log.warn(
                Caution(
                    "A set holds at most {most_links} links, so some of the budget may be left.",
                    most_links=MOST_LINKS,
                )
            )
    total = saved(links) if links else 0.0
    if links:
        log.info(
            Note(
                "The best set {scope} has {count} links and costs {cost:,.6g}. Together they save "
                "{total:,.1f} person-hours a day. The sum of their separate savings is "
                "{alone:,.1f}.",
                scope=Phrase("of all") if exact else Phrase("that was found"),
                count=len(links),
                cost=costs[list(links)].sum(),
                total=total,
                alone=alone[list(links)].sum(),
            )
        )
    chosen = table[table.index.isin(links)]
    return chosen.assign(
        name=chosen["alternative"], alternative=Phrase("Best set"), set_hours=round(total, 4)
    )
