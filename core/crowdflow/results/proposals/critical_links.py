"""The streets whose closure would cost most walking."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...computing.compiled import kernel
from ...counts.estimation.tallies import CountFields
from ...counts.loading import AnyModelSource
from ...demand.trips.edits import closure_of
from ...demand.trips.rerouting import COST, CUT_OFF, HOUR, reroute
from ...demand.trips.trees import Net, Search, explore, forget, new_search
from ...errors import InputError, check_number
from ...feedback import Feedback, Stage, Unheard
from ...messages import Note
from ..plan import Plan
from .candidates import Ends
from .setting_out import outline_in, today_in, with_intervals

_FIGURES = ["hours", "hours_low", "hours_high", "cut_off"]


def critical_links(
    streets: gpd.GeoDataFrame,
    buildings: gpd.GeoDataFrame | None = None,
    markets: gpd.GeoDataFrame | None = None,
    *,
    area: gpd.GeoDataFrame | None = None,
    dead_ends: float = 1000.0,
    tries: int = 100,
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
) -> gpd.GeoDataFrame:
    """Find the streets whose closure would cost the most walking time.

    A closure costs at most about the street's users times the detour around it, so streets are
    tried in that order. A trip that is no longer possible counts as losing one hour. You can use
    the result as the ``closed_streets`` of :func:`compare_alternatives`.

    References
    ----------
    The method is Crowdflow's own. See :doc:`where-to-build` in the manual.
    """
    log = Stage(feedback)
    check_number("The length of dead ends", dead_ends)
    check_number("The number of streets to try", tries, 1, whole=True)
    check_number("The number of results", count, 1, whole=True)
    today = today_in(
        Plan(streets, buildings, markets, transit=transit, unlinks=unlinks),
        Stage(log, 0, 0.4),
        model=count_model,
        counts=local_counts,
        fields=CountFields(count=count_field, hours=hours, per_hour=per_hour),
        seed=seed,
    )
    trips, graph = today.trips, today.trips.graph
    ends, outline = Ends(today), outline_in(area, today, log)
    edges = np.flatnonzero(
        shapely.contains_xy(outline, *graph.middles.xy.T) if outline else graph.length > 0
    )
    net = graph.net(graph.cost[None].copy())
    small = _in_dead_ends(net, new_search(net), graph.ends, edges, float(dead_ends))
    if small.all():
        raise InputError(
            "The area holds no street, or only dead ends. Move it, check its CRS, or set the "
            "length of dead ends to 0."
        )
    if small.any():
        log.info(
            Note(
                "{count:,} stretches of street lead only into dead ends, and are skipped.",
                count=small.sum(),
            )
        )
    edges = edges[~small]
    at_most = trips.people[edges] * _ways_round(net, new_search(net), graph.ends, edges) / HOUR
    order = np.argsort(-at_most, kind="stable")
    street = np.searchsorted(ends.chains.bounds, ends.bounds[edges[order]] + 1e-3)
    order = order[np.sort(np.unique(street, return_index=True)[1])]  # one stretch of each street

    rows: dict[int, list[float]] = {}
    for done, (edge, most) in enumerate(zip(edges[order].tolist(), at_most[order])):
        best = sorted((row[0] for row in rows.values()), reverse=True)
        if done >= count and most < best[int(count) - 1]:
            break
        if done == tries:
            log.info(
                Note(
                    "{done:,} streets were tried. Closing any other street probably costs less "
                    "than {most:,.0f} person-hours a day. To be sure of the results below that "
                    "figure, try more streets.",
                    done=done,
                    most=most,
                )
            )
            break
        log.progress(0.45 + 0.55 * done / tries)
        effects = reroute(trips, closure_of(graph, trips.net, edge), Unheard()).on_edges
        changed = np.flatnonzero(effects[:, COST])
        lost = with_intervals(today, changed, effects[changed][:, [COST]] / HOUR)
        rows[edge] = [*lost, effects[:, CUT_OFF].sum()]
    table = pd.DataFrame(rows.values(), list(rows), _FIGURES).nlargest(int(count), "hours").round(3)
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    table.insert(1, "alternative", "Closure " + table["rank"].astype(str))
    table.insert(2, "users", trips.people[table.index].round())
    lines = np.array([ends.line_of(edge) for edge in table.index])
    log.info(
        Note(
            "The worst closure costs {hours:,.1f} person-hours a day.", hours=table["hours"].iloc[0]
        )
    )
    return today.segments.layer.in_own_crs(table.reset_index(drop=True), lines)


@kernel
def _in_dead_ends(
    net: Net, search: Search, nodes_of: np.ndarray, edges: np.ndarray, longest: float
) -> np.ndarray:
    """Whether each edge is the only way to less than ``longest`` metres of street."""
    small, costs = np.zeros(len(edges), np.bool_), net.costs[0]
    for place, edge in enumerate(edges):
        own, costs[edge] = costs[edge], np.inf
        for side in range(2):
            other, metres = nodes_of[edge, 1 - side], 0.0
            search.wanted[other] = True
            settled = explore(net, search, nodes_of[edge, side], 0, 2 * longest + 500, 1)
            for node in search.order[:settled]:
                metres += np.inf if node == other else 0.0
                for way in range(net.first[node], net.first[node + 1]):
                    metres += net.length[net.edge[way]] / 2
            small[place] |= metres < longest
            search.wanted[other] = False
            forget(search, settled)
        costs[edge] = own
    return small


@kernel
def _ways_round(net: Net, search: Search, nodes_of: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """How much further it is between each edge's ends without it, up to an hour."""
    further, costs = np.zeros(len(edges)), net.costs[0]
    for place, edge in enumerate(edges):
        (first, last), own = nodes_of[edge], costs[edge]
        if net.first[last + 1] - net.first[last] < net.first[first + 1] - net.first[first]:
            first, last = last, first  # a dead end is searched in no time
        costs[edge], search.wanted[last] = np.inf, True
        settled = explore(net, search, first, 0, own + HOUR, 1)
        further[place] = min(max(search.labels[last]["cost"] - own, 0.0), HOUR)
        costs[edge], search.wanted[last] = own, False
        forget(search, settled)
    return further
