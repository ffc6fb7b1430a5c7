"""The base's trips on an alternative's streets. Only those near a change are routed again."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...computing.compiled import hot, inlined, on_all_cores
from ...feedback import Feedback, Stage
from ...messages import Note
from ...network.paths.search import Net, Search, explore_from, forget, new_search
from .edits import Edit
from .fitting import FittedTrips, send
from .graph import VIEWS, WalkGraph
from .trees import BRANCH, Reach, Trees, grow_trees

EFFECTS = COST, METRES, CUT_OFF, ON_NEW = range(4)

_ROUNDING = 1e-3
_WALKED, _BEYOND = range(4, 6)
_NEW_METRES, _USES_NEW, _GOES_ROUND, _NEW_BEYOND = range(4)


@dataclass(frozen=True)
class Rerouting:
    """All in a day. ``people`` is by the alternative's edge; the rest are by the base's.

    ``effects`` has a column for each of ``EFFECTS``: the rise in the trips' felt and true metres,
    the trips cut off, and those that use a new street. ``on_edges`` spreads each trip's effects
    along its old route, and ``on_nodes`` gives them to its two ends, half each.
    """

    people: np.ndarray
    on_edges: np.ndarray
    on_nodes: np.ndarray


class _Ends(NamedTuple):
    home: np.ndarray
    access: np.ndarray
    is_new: np.ndarray  # by the alternative's edge
    leads_round: np.ndarray  # likewise
    length: np.ndarray  # by the base's edge
    hour: float
    shut: bool  # these trips are the short walks along closed edges


class _Tally(NamedTuple):
    search: Search
    left: np.ndarray  # by the base's edge: the trips that were taken off it
    joined: np.ndarray  # by the alternative's edge: those that were put on it
    on_edges: np.ndarray
    on_nodes: np.ndarray
    old: np.ndarray  # by branch: the effects beyond it, then its metres and trips beyond
    new: np.ndarray  # by label of the search: metres, what it has used, and trips beyond


def hour_of(graph: WalkGraph) -> float:
    """In metres. A trip that would take this much longer is cut off, and counts as losing it."""
    return 3600.0 * graph.assumptions["walking_speed"]


def reroute(trips: FittedTrips, edit: Edit, feedback: Feedback) -> Rerouting:
    base, trees = trips.graph, trips.trees
    near = trees.reaching(edit.touched)
    feedback.info(
        Note(
            "{count:.0%} of the routes are near a change, and are searched again.",
            count=len(near) / len(trees.views),
        )
    )
    shut = _local_walks(trips, np.flatnonzero(~edit.open & (trips.local > 0)))
    tallies = [
        *_walk_again(base, edit, trees, near, feedback),
        *_walk_again(base, edit, shut, None, Stage(feedback, 1, 1)),
    ]
    left, joined, on_edges, on_nodes = (
        np.sum(part, axis=0) for part in zip(*(tally[1:5] for tally in tallies))
    )
    on_edges[:, COST] += trips.local * edit.dearer
    on_nodes[:, COST] += base.on_nodes(trips.local * edit.dearer) / 2
    staying = np.append(np.where(edit.open, trips.people - left, 0.0), 0.0)[edit.parent]
    return Rerouting(np.maximum(staying + joined, 0.0), on_edges, on_nodes)


def new_walks(trips: FittedTrips, edit: Edit, daily: np.ndarray, feedback: Feedback) -> Trees:
    """On the alternative's graph: ``daily`` trips from each of its places to the streets round."""
    pull, there = np.zeros(len(edit.graph.xy)), edit.home >= 0
    np.add.at(pull, edit.home[there], trips.pull[there])
    nodes, node = np.unique(edit.places, return_inverse=True)
    copies = int(np.clip(1000 // len(nodes), 1, VIEWS))
    roots, reach = np.repeat(nodes, copies), Reach.of(edit.graph.assumptions)
    trees = grow_trees(edit.graph.net, roots, np.arange(len(roots)) % VIEWS, pull, reach, feedback)
    send(trees, np.repeat(np.bincount(node, daily), copies) / copies)
    return trees


def _local_walks(trips: FittedTrips, edges: np.ndarray) -> Trees:
    """The short walks along these edges, as trees of one step."""
    branches, views = np.zeros((len(edges), 2), BRANCH), edges % VIEWS
    branches["node"], branches["cost"][:, 1] = (
        trips.graph.ends[edges],
        trips.graph.net.costs[views, edges],
    )
    branches["edge"][:, 1], branches["trips"][:, 1] = edges, trips.local[edges]
    return Trees(2 * np.arange(len(edges) + 1), views, branches.ravel())


def _walk_again(
    base: WalkGraph, edit: Edit, trees: Trees, near: np.ndarray | None, feedback: Feedback
) -> list[_Tally]:
    """The trees that are ``near`` a change; or else all, which are then the short walks."""
    which = np.arange(len(trees.views)) if near is None else near
    kinds = (edit.parent < 0) & ~edit.leads_round, edit.leads_round
    ends = _Ends(edit.home, edit.access, *kinds, base.length, hour_of(base), near is None)
    net, effects = edit.graph.net, len(EFFECTS)

    def new_tally() -> _Tally:
        search = new_search(net)
        return _Tally(
            search=search,
            left=np.zeros(len(base.length)),
            joined=np.zeros(len(edit.parent)),
            on_edges=np.zeros((len(base.length), effects)),
            on_nodes=np.zeros((len(edit.home), effects)),
            old=np.empty((np.diff(trees.first).max(initial=0), effects + 2)),
            new=np.empty((len(search.labels), 4)),
        )

    def work(tally: _Tally, first: int, stop: int) -> None:
        _reroute(net, ends, trees, which[first:stop], tally)

    return on_all_cores(len(which), new_tally, work, feedback, 16)


@inlined
def want_ends(branches: np.ndarray, home: np.ndarray, search: Search) -> tuple[int, float]:
    """Mark where a tree's trips now end. Returns the number of places, and its highest cost."""
    wanted, furthest = 0, 0.0
    for branch in branches[1:]:
        node, furthest = home[branch["node"]], max(furthest, branch["cost"])
        if node >= 0 and not search.nodes[node]["wanted"]:
            search.nodes[node]["wanted"], wanted = True, wanted + 1
    return wanted, furthest


@hot
def _reroute(after: Net, ends: _Ends, trees: Trees, which: np.ndarray, tally: _Tally) -> None:
    search, old, new = tally.search, tally.old, tally.new
    for tree in which:
        branches = trees.branches[trees.first[tree] : trees.first[tree + 1]]
        root, settled = ends.home[branches[0]["node"]], 0
        wanted, furthest = want_ends(branches, ends.home, search)
        if root >= 0:
            limit = furthest + ends.hour
            settled = explore_from(after, search, root, trees.views[tree], limit, max(wanted, 1))
        new[0, _NEW_METRES] = new[0, _NEW_BEYOND] = old[0, _WALKED] = 0.0
        new[0, _USES_NEW] = new[0, _GOES_ROUND] = 0.0
        for number in search.order[1:settled]:
            edge, parent = search.labels[number]["edge"], search.labels[number]["parent"]
            new[number, _NEW_METRES] = new[parent, _NEW_METRES] + after.length[edge]
            new[number, _USES_NEW] = max(new[parent, _USES_NEW], 1.0 * ends.is_new[edge])
            new[number, _GOES_ROUND] = max(new[parent, _GOES_ROUND], 1.0 * ends.leads_round[edge])
            new[number, _NEW_BEYOND] = 0.0

        for rank in range(1, len(branches)):
            edge, parent = branches[rank]["edge"], branches[rank]["parent"]
            old[rank, _WALKED] = old[parent, _WALKED] + ends.length[edge]
            _compare(ends, branches, rank, tally)
        for rank in range(len(branches) - 1, 0, -1):
            edge, parent = branches[rank]["edge"], branches[rank]["parent"]
            for effect in range(_WALKED):
                tally.on_edges[edge, effect] += old[rank, effect] * ends.length[edge]
                old[parent, effect] += old[rank, effect]
            tally.left[edge] += old[rank, _BEYOND]
            old[parent, _BEYOND] += old[rank, _BEYOND]
        for rank in range(settled - 1, 0, -1):
            number = search.order[rank]
            tally.joined[search.labels[number]["edge"]] += new[number, _NEW_BEYOND]
            new[search.labels[number]["parent"], _NEW_BEYOND] += new[number, _NEW_BEYOND]
        forget(search)


@inlined
def _compare(ends: _Ends, branches: np.ndarray, rank: int, tally: _Tally) -> None:
    """Put one branch's trips on their new route, and note their effects for each old metre."""
    origin, node, trips = branches[0]["node"], branches[rank]["node"], branches[rank]["trips"]
    home, was = ends.home[node], tally.old[rank]
    was[COST], was[METRES], was[CUT_OFF] = ends.hour, -was[_WALKED], 1.0
    was[ON_NEW], was[_BEYOND] = 0.0, trips
    if home >= 0:
        tally.search.nodes[home]["wanted"] = False
        best, access = tally.search.nodes[home]["best"], ends.access[origin] + ends.access[node]
        rise = tally.search.labels[best]["cost"] + access - branches[rank]["cost"]
        if best >= 0 and rise < ends.hour:
            now = tally.new[best]
            now[_NEW_BEYOND] += trips
            # No one gains because their own street is shut, or from a way round an obstacle.
            gains = rise < -_ROUNDING and access == 0 and not ends.shut
            gains = gains and now[_USES_NEW] >= now[_GOES_ROUND]
            was[COST] = rise if rise > _ROUNDING or gains else 0.0
            was[METRES], was[CUT_OFF] = now[_NEW_METRES] - was[_WALKED], 0.0
            was[ON_NEW] = now[_USES_NEW]
    for effect in range(_WALKED):
        tally.on_nodes[origin, effect] += was[effect] * trips / 2
        tally.on_nodes[node, effect] += was[effect] * trips / 2
        was[effect] *= trips / was[_WALKED]
