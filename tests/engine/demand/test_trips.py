"""Trips that are fitted to counts, and routed again."""

from functools import cache

import numpy as np
import pytest
from scenes import Log, grid

from crowdflow.assumptions import USUAL
from crowdflow.counts.estimation.tallies import CountFields
from crowdflow.demand.trips.edits import find_edit
from crowdflow.demand.trips.fitting import load
from crowdflow.demand.trips.rerouting import COST, CUT_OFF, METRES, hour_of, reroute
from crowdflow.demand.trips.trees import Reach, grow_trees
from crowdflow.demand.works.closures import with_closed
from crowdflow.network.paths.search import turn_between
from crowdflow.results.plan import Plan
from crowdflow.results.proposals.setting_out import today_in
from crowdflow.results.today import Walkers

SEEDS = pytest.mark.parametrize("seed", range(4))


@cache
def town(seed):
    streets = grid(5, 120, jitter=20, keep=0.9, bends=0.3, seed=seed)
    streets["highway"] = np.random.default_rng(seed).choice(
        ["residential", "primary"], len(streets)
    )
    counting = {"model": "pooled", "counts": None, "fields": CountFields()}
    return today_in(Plan(streets, None, None), Log(), **counting, walkers=Walkers(USUAL), seed=1)


def changed(today, ways):
    edit = find_edit(today.trips.graph, ways)
    return edit, reroute(today.trips, edit, Log())


def calmed(today, pieces):
    return changed(today, today.ways.where(pieces, traffic=0.0))


def each_tree(trees):
    for number, view in enumerate(trees.views):
        yield trees.branches[trees.first[number] : trees.first[number + 1]], view


def cost_of(net, view, branches, route):
    """By walking it, step by step."""
    cost, course = 0.0, np.nan
    for rank in route:
        node = branches["node"][branches["parent"][rank]]
        ways = net.ways[net.first[node] : net.first[node + 1]]
        way = ways[ways["edge"] == branches["edge"][rank]][0]
        cost += net.costs[view, way["edge"]]
        cost += net.turn * np.nan_to_num(turn_between(course, way["leaves"]))
        course = course if np.isnan(way["arrives"]) else way["arrives"]
    return cost


@SEEDS
def test_trips_cost_what_their_routes_do_and_add_up_to_the_counts(seed):
    today = town(seed)
    trips, ways = today.trips, today.ways
    flow = load(trips.trees, len(trips.people), Log())
    assert flow + trips.local == pytest.approx(trips.people, rel=1e-4)
    assert flow.sum() > 0.5 * trips.people.sum()
    on_streets = (ways["lane"] * ways.length * trips.people[trips.graph.edge]).sum()
    blocks = len(np.unique(ways["block"][ways["block"] >= 0]))
    assert on_streets / blocks == pytest.approx(today.people.mean(), rel=0.1)

    walked = np.zeros(len(flow))
    for number, (branches, view) in enumerate(each_tree(trips.trees)):
        beyond = branches["trips"].astype(float)
        for rank in range(len(branches) - 1, 0, -1):
            beyond[branches["parent"][rank]] += beyond[rank]
        np.add.at(walked, branches["edge"][1:], beyond[1:])
        if number % 20 == 0 and (rank := len(branches) - 1):
            route = [rank]
            while rank := branches["parent"][rank]:
                route.insert(0, rank)
            cost = cost_of(trips.graph.net, view, branches, route)
            assert cost == pytest.approx(branches["cost"][-1], rel=1e-5) and cost <= 2400
    assert walked == pytest.approx(flow, rel=1e-3)


@SEEDS
def test_routing_only_the_near_trips_again_equals_routing_them_all(seed):
    today = town(seed)
    trips, chosen = today.trips, np.random.default_rng(seed).random(len(today.ways)) < 0.05
    edit, found = calmed(today, chosen)
    reach, trees = Reach(600.0, 850.0, 1e4), trips.trees
    again = grow_trees(edit.graph.net, trees.roots, trees.views, trips.pull + 1, reach, Log())
    rise = trips.local @ edit.dearer
    for (old, _), (new, _) in zip(each_tree(trees), each_tree(again)):
        best = np.full(len(trips.pull), np.inf)
        np.minimum.at(best, new["node"], new["cost"])
        rise += old["trips"] @ (best[old["node"]] - old["cost"])
    assert rise < 0
    totals = [found.on_edges[:, COST].sum(), found.on_nodes[:, COST].sum()]
    assert totals == pytest.approx([rise] * 2, rel=1e-3)


@SEEDS
def test_a_closure_saves_no_one_time_and_the_paths_carry_the_detours(seed):
    today = town(seed)
    streets, trips = today.streets, today.trips
    closed = np.isin(streets.chain, np.random.default_rng(seed).choice(streets.chain, 3))
    edit, found = changed(today, with_closed(today.ways, streets, closed))
    assert found.on_nodes[:, COST].min() >= 0 < found.on_nodes[:, COST].max()
    assert not found.people[np.isinf(edit.graph.cost)].any()
    metres = found.people @ edit.graph.length - trips.people @ trips.graph.length
    assert metres == pytest.approx(found.on_edges[:, METRES].sum(), rel=1e-3)
    assert found.on_edges[:, COST].sum() >= hour_of(trips.graph) * found.on_edges[:, CUT_OFF].sum()


@SEEDS
def test_calming_a_path_never_repels_people(seed):
    today = town(seed)
    trips = today.trips
    for edge in np.random.default_rng(seed).choice(len(trips.people), 12, replace=False):
        edit, found = calmed(today, trips.graph.edge == edge)
        assert found.people[edit.parent == edge].item() >= trips.people[edge] * (1 - 1e-5)
        assert found.on_nodes[:, COST].max() <= 0
