"""The set of links that saves most for a budget, where links may serve the same trips."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice

import numpy as np
import pandas as pd
import shapely

from ...demand.trips.trees import Reach
from ...feedback import Feedback
from ...messages import Caution, Note, Phrase, Serious
from ...network.segments import components
from .candidates import Candidates
from .scoring import FIGURES, Scorer

MOST_LINKS = 25
_FEW_SETS, _FEW_LINKS = 300, 16
_SWAPS = 15  # of the links that were passed over, so many are tried in the place of each other

Links = tuple[int, ...]


def for_the_budget(
    scorer: Scorer, found: Candidates, table: pd.DataFrame, budget: float | None, log: Feedback
) -> pd.DataFrame:
    """The rows of the table that make the best set, with what they save together."""
    links: tuple[int, ...] = ()
    alone, costs = table.sort_index()[["estimate", "cost"]].to_numpy().T
    longest = Reach.of(scorer.today.trips.graph.assumptions).longest

    def saved(own: tuple[int, ...]) -> float:
        log.progress(0.95)
        return scorer.estimate(found, list(own))

    if budget is not None:
        near = shapely.dwithin(found.lines[:, None], found.lines[None], longest)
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
    total = scorer.figures(found, list(links))[0] if links else 0.0
    chosen = table[table.index.isin(links)].copy()
    for link in chosen.index[chosen["hours_low"].isna()]:
        chosen.loc[link, FIGURES] = scorer.figures(found, [link])
    chosen["per_cost"] = chosen["hours"] / chosen["cost"]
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
                alone=chosen["hours"].sum(),
            )
        )
    return chosen.assign(
        name=chosen["name"].fillna(chosen["alternative"]),
        alternative=Phrase("Best set"),
        set_hours=round(total, 4),
    )


def best_set(
    alone: np.ndarray,
    costs: np.ndarray,
    budget: float,
    near: np.ndarray,
    saved: Callable[[Links], float],
) -> tuple[Links, bool]:
    """Also returns whether every set was tried. ``near`` says which links one trip could
    use both.
    """

    @cache
    def together(links: Links) -> float:
        return alone[links[0]] if len(links) == 1 else saved(links)

    def value(links: Links) -> float:
        own = np.sort(np.array(links, int))
        group = components(np.argwhere(near[np.ix_(own, own)]), len(own)) if links else own
        return sum(together(tuple(own[group == one].tolist())) for one in set(group.tolist()))

    usable = np.flatnonzero(costs <= budget).tolist()
    sets = (
        list(islice(_full_sets(usable, costs, budget), _FEW_SETS + 1))
        if len(usable) <= _FEW_LINKS
        else []
    )
    if 0 < len(sets) <= _FEW_SETS:
        return _without_idle(max(sets, key=value), value), True
    tries = (
        _greedy((), usable, alone, costs, budget, value, per) for per in (costs, costs * 0 + 1)
    )
    best = max(tries, key=value)
    others = [
        link for link in sorted(usable, key=lambda n: -alone[n] / costs[n]) if link not in best
    ][:_SWAPS]
    for old in best:
        rest = tuple(link for link in best if link != old)
        best = max(best, _greedy(rest, others, alone, costs, budget, value, costs), key=value)
    return _without_idle(best, value), False


def _full_sets(
    links: list[int], costs: np.ndarray, budget: float, passed: float = np.inf
) -> Iterator[Links]:
    """Those to which no further link can be added. A link never makes a walk longer."""
    if not links:
        yield from [()] * int(passed > budget)
        return
    first, rest = links[0], links[1:]
    if costs[first] <= budget:
        yield from ((first, *own) for own in _full_sets(rest, costs, budget - costs[first], passed))
    yield from _full_sets(rest, costs, budget, min(passed, costs[first]))


def _greedy(
    chosen: Links,
    links: list[int],
    alone: np.ndarray,
    costs: np.ndarray,
    budget: float,
    value: Callable[[Links], float],
    per: np.ndarray,
) -> Links:
    """Add the link that adds most, again and again. What a link adds seldom grows as others are
    built, so only the best so far is worked out afresh.
    """
    waiting = [(-alone[link] / per[link], link, -1) for link in links if link not in chosen]
    heapq.heapify(waiting)
    while waiting and len(chosen) < MOST_LINKS:
        gain, link, size = heapq.heappop(waiting)
        if gain >= 0 or costs[[*chosen, link]].sum() > budget:
            continue
        if size == len(chosen):
            chosen = (*chosen, link)
        else:
            gain = value(chosen) - value((*chosen, link))
            heapq.heappush(waiting, (gain / per[link], link, len(chosen)))
    return chosen


def _without_idle(links: Links, value: Callable[[Links], float]) -> Links:
    for link in links:
        rest = tuple(own for own in links if own != link)
        links = rest if value(rest) >= value(links) * (1 - 1e-9) else links
    return links
