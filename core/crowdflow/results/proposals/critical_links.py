"""The streets whose closure would cost most walking."""

from __future__ import annotations

import os

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...assumptions import AssumptionSource, read_assumptions
from ...computing.compiled import kernel
from ...counts.estimation.tallies import CountFields
from ...counts.loading import AnyModelSource
from ...demand.trips.graph import walk_graph
from ...demand.trips.rerouting import COST, CUT_OFF, hour_of
from ...demand.works.closures import with_closed
from ...demand.works.streets import numbers
from ...errors import InputError, check_number
from ...feedback import Feedback, Stage, Unheard
from ...messages import Note
from ...network.paths.costs import measured
from ...network.paths.search import Net, Search, cost_to, explore_from, forget, new_search
from ..plan import Plan
from ..today import Today, Walkers
from .obstructions import Obstructions, in_words
from .setting_out import between, effects_of, outline_in, today_in

_FIGURES = ["hours", "hours_low", "hours_high", "cut_off"]
_SHORTEST = 10.0  # m; a shorter stretch is part of a junction
_SAME_WAY = 150.0  # m within which stretches with no name are one, if they have the same users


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
    paths: gpd.GeoDataFrame | None = None,
    ground: gpd.GeoDataFrame | None = None,
    elevation: str | os.PathLike | None = None,
    assumptions: AssumptionSource = None,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Find the streets whose closure would cost the most walking time.

    A closure costs at most about the street's users times the detour around it, so streets are
    tried in that order. Each street is listed once, by its worst stretch between two junctions. A
    trip that is no longer possible counts as losing one hour. You can use the result as the
    ``closed_streets`` of :func:`compare_alternatives`.

    References
    ----------
    The method is Crowdflow's own. See :doc:`where-to-build` in the manual.
    """
    log = Stage(feedback)
    check_number("The length of dead ends", dead_ends)
    check_number("The number of streets to try", tries, 1, whole=True)
    check_number("The number of results", count, 1, whole=True)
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
    streets, outline = today.streets, outline_in(area, today, log)
    order, at_most = _in_order(today, outline, float(dead_ends), log)
    lines, users = streets.chains.lines(), _users(today)
    names = pd.Series(streets.ways["name"]).groupby(streets.chain).max().to_numpy()

    def street_of(chain: int, known: list[int]) -> int:
        """The stretch among those listed that is of the same street, or else this one."""
        alike = (
            other
            for other in sorted(known, key=lambda other: names[other] != names[chain])
            if (
                names[other] == names[chain]
                if names[chain] and names[other]
                else abs(users[other] - users[chain]) <= 0.25 * users[chain]
                and lines[chain].dwithin(lines[other], _SAME_WAY)
            )
        )
        return next(alike, chain)

    rows: dict[int, list[float]] = {}
    done = 0
    for chain, most in zip(order.tolist(), at_most):
        rival = street_of(chain, list(rows))
        if rival in rows and most < 2 * rows[rival][0]:
            continue
        best = sorted((row[0] for row in rows.values()), reverse=True)
        if len(best) >= count and most < best[int(count) - 1]:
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
        done += 1
        effects = effects_of(today, with_closed(today.ways, streets, streets.chain == chain))
        if rival not in rows or effects[COST, 0] > rows[rival][0]:
            rows.pop(rival, None)
            rows[chain] = [*effects[COST], effects[CUT_OFF, 0]]
    table = pd.DataFrame(rows.values(), list(rows), _FIGURES).nlargest(int(count), "hours").round(3)
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    table.insert(1, "alternative", "Closure " + table["rank"].astype(str))
    table.insert(2, "users", users[table.index].round())
    lines, things = lines[table.index], Obstructions(today, ground, None, Unheard())
    unnamed = between(streets.ways, lines, "Path")
    table["name"] = [own or other for own, other in zip(names[table.index], unnamed)]
    table["crosses"] = in_words(things.bridged(lines), len(lines))
    log.info(
        Note(
            "The worst closure costs {hours:,.1f} person-hours a day.", hours=table["hours"].iloc[0]
        )
    )
    return today.layer.in_own_crs(table.reset_index(drop=True), lines)


def _users(today: Today) -> np.ndarray:
    """By chain: the mean of its blocks' people."""
    graph, streets = today.trips.graph, today.streets
    people = graph.ways["lane"] * graph.ways.length * today.trips.people[graph.edge]
    blocks = np.bincount(numbers(graph.ways, "block") + 1, people, len(streets.bounds))[1:]
    walked = streets.overlap.on_segments(blocks) * streets.ways.length
    return np.bincount(streets.chain, walked) / np.diff(streets.chains.bounds)


def _in_order(
    today: Today, outline: shapely.Geometry | None, dead_ends: float, log: Feedback
) -> tuple[np.ndarray, np.ndarray]:
    """The chains to try, and the hours that closing each may cost at most."""
    streets = today.streets
    lines = streets.ways.assign(
        block=streets.chain, side=0, closed=~streets.ways["walked"], detour=0.0
    )
    graph = walk_graph(measured(lines), today.trips.graph.assumptions)
    chain, hour = graph.ways["block"][graph.first], hour_of(graph)
    edges = np.flatnonzero(np.isfinite(graph.cost))
    if outline is not None:
        inside = graph.on_edges(1.0 * shapely.contains_xy(outline, *graph.ways.middle.T))
        edges = edges[inside[edges] > 0]
    net = graph.net_of(graph.cost[None].copy(), turns=False)
    small = _in_dead_ends(net, new_search(net), graph.ends, edges, dead_ends)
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
    further = _ways_round(net, new_search(net), graph.ends, edges, hour)
    at_most = _users(today)[chain[edges]] * (further + 2 * graph.assumptions["turn"]) / hour
    short = graph.length[edges] < _SHORTEST
    order = np.argsort(-at_most, kind="stable")
    order = order if short.all() else order[~short[order]]
    return chain[edges[order]], at_most[order]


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
            search.nodes[other]["wanted"] = True
            settled = explore_from(net, search, nodes_of[edge, side], 0, 2 * longest + 500, 1)
            for number in search.order[:settled]:
                node = search.labels[number]["node"]
                metres += np.inf if node == other else 0.0
                for way in range(net.first[node], net.first[node + 1]):
                    metres += net.length[net.ways[way]["edge"]] / 2
            small[place] |= metres < longest
            search.nodes[other]["wanted"] = False
            forget(search)
        costs[edge] = own
    return small


@kernel
def _ways_round(
    net: Net, search: Search, nodes_of: np.ndarray, edges: np.ndarray, hour: float
) -> np.ndarray:
    """How much further it is between each edge's ends without it, up to an hour."""
    further, costs = np.zeros(len(edges)), net.costs[0]
    for place, edge in enumerate(edges):
        (first, last), own = nodes_of[edge], costs[edge]
        if net.first[last + 1] - net.first[last] < net.first[first + 1] - net.first[first]:
            first, last = last, first  # a dead end is searched in no time
        costs[edge], search.nodes[last]["wanted"] = np.inf, True
        explore_from(net, search, first, 0, own + hour, 1)
        further[place] = min(max(cost_to(search, last) - own, 0.0), hour)
        costs[edge], search.nodes[last]["wanted"] = own, False
        forget(search)
    return further
