"""The base's trips on an alternative's streets. Only those near a change are routed again."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...computing.compiled import hot, inlined, on_all_cores
from ...feedback import Feedback, Stage
from ...messages import Note
from ...site.paving import USUAL_SPEED
from .edits import Edit
from .fitting import REACH, FittedTrips, load, send
from .graph import VIEWS
from .trees import BRANCH, Net, Search, Trees, explore, forget, grow_trees, new_search

HOUR = 3600 * USUAL_SPEED
"""In metres. A trip that would take this much longer is cut off, and counts as losing it."""

EFFECTS = COST, METRES, CUT_OFF, ON_NEW = range(4)

_ROUNDING = 1e-6
_FELT, _WALKED, _BEYOND = range(4, 7)
_NEW_METRES, _USES_NEW, _NEW_BEYOND = range(3)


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


class _Tally(NamedTuple):
    search: Search
    left: np.ndarray  # by the base's edge: the trips that were taken off it
    joined: np.ndarray  # by the alternative's edge: those that were put on it
    on_edges: np.ndarray
    on_nodes: np.ndarray
    old: np.ndarray  # by branch: the effects beyond it, then its cost, metres and trips beyond
    new: np.ndarray  # by rank in the search: metres, whether on a new street, and trips beyond


def reroute(trips: FittedTrips, edit: Edit, feedback: Feedback) -> Rerouting:
    base, trees = trips.graph, trips.trees
    near = np.flatnonzero(
        np.logical_or.reduceat(edit.touched[trees.branches["node"]], trees.first[:-1])
    )
    feedback.info(
        Note(
            "{count:.0%} of the routes are near a change, and are searched again.",
            count=len(near) / len(trees.views),
        )
    )
    shut = _local_walks(trips, np.flatnonzero(~edit.open))
    tallies = [
        *_walk_again(trips.net, edit, trees, near, feedback),
        *_walk_again(trips.net, edit, shut, np.arange(len(shut.views)), Stage(feedback, 1, 1)),
    ]
    left, joined, on_edges, on_nodes = (
        np.sum(part, axis=0) for part in zip(*(tally[1:5] for tally in tallies))
    )
    on_edges[:, COST] += trips.local * edit.dearer
    on_nodes[:, COST] += base.on_nodes(trips.local * edit.dearer) / 2
    staying = np.append(np.where(edit.open, trips.people - left, 0.0), 0.0)[edit.parent]
    return Rerouting(np.maximum(staying + joined, 0.0), on_edges, on_nodes)


def new_walks(trips: FittedTrips, edit: Edit, daily: np.ndarray, feedback: Feedback) -> np.ndarray:
    """By the alternative's edge: ``daily`` trips from each of its places to the streets round."""
    pull, there = np.zeros(len(edit.graph.nodes.xy)), edit.home >= 0
    np.add.at(pull, edit.home[there], trips.pull[there])
    nodes, node = np.unique(edit.places, return_inverse=True)
    copies = int(np.clip(1000 // len(nodes), 1, VIEWS))
    roots = np.repeat(nodes, copies)
    trees = grow_trees(edit.net, roots, np.arange(len(roots)) % VIEWS, pull, REACH, feedback)
    send(trees, np.repeat(np.bincount(node, daily), copies) / copies)
    return load(trees, len(edit.parent), Stage(feedback, 1, 1))


def _local_walks(trips: FittedTrips, edges: np.ndarray) -> Trees:
    """The short walks along these edges, as trees of one step."""
    branches = np.zeros((len(edges), 2), BRANCH)
    branches["node"] = trips.graph.ends[edges]
    branches["edge"][:, 1], branches["trips"][:, 1] = edges, trips.local[edges]
    return Trees(2 * np.arange(len(edges) + 1), edges % VIEWS, branches.ravel())


def _walk_again(
    before: Net, edit: Edit, trees: Trees, which: np.ndarray, feedback: Feedback
) -> list[_Tally]:
    ends, effects = _Ends(edit.home, edit.access, edit.parent < 0), len(EFFECTS)

    def new_tally() -> _Tally:
        return _Tally(
            search=new_search(edit.net),
            left=np.zeros(len(before.length)),
            joined=np.zeros(len(edit.parent)),
            on_edges=np.zeros((len(before.length), effects)),
            on_nodes=np.zeros((len(edit.home), effects)),
            old=np.empty((np.diff(trees.first).max(initial=0), effects + 3)),
            new=np.empty((len(edit.net.first), 3)),
        )

    def work(tally: _Tally, first: int, stop: int) -> None:
        _reroute(before, edit.net, ends, trees, which[first:stop], tally)

    return on_all_cores(len(which), new_tally, work, feedback, 32)


@hot
def _reroute(
    before: Net, after: Net, ends: _Ends, trees: Trees, which: np.ndarray, tally: _Tally
) -> None:
    search, old, new = tally.search, tally.old, tally.new
    for tree in which:
        branches, view = (
            trees.branches[trees.first[tree] : trees.first[tree + 1]],
            trees.views[tree],
        )
        root, wanted, settled = ends.home[branches[0]["node"]], 0, 0
        old[0, _FELT] = old[0, _WALKED] = furthest = 0.0
        for rank in range(1, len(branches)):
            branch, home = branches[rank], ends.home[branches[rank]["node"]]
            old[rank, _FELT] = old[branch["parent"], _FELT] + before.costs[view, branch["edge"]]
            old[rank, _WALKED] = old[branch["parent"], _WALKED] + before.length[branch["edge"]]
            furthest = max(furthest, old[rank, _FELT])
            if home >= 0 and not search.wanted[home]:
                search.wanted[home], wanted = True, wanted + 1
        if root >= 0:
            settled = explore(after, search, root, view, furthest + HOUR, wanted)
        new[0, _NEW_METRES] = new[0, _USES_NEW] = new[0, _NEW_BEYOND] = 0.0
        for rank in range(1, settled):
            label = search.labels[search.order[rank]]
            new[rank, _NEW_METRES] = new[label["parent"], _NEW_METRES] + after.length[label["edge"]]
            new[rank, _USES_NEW] = max(
                new[label["parent"], _USES_NEW], 1.0 * ends.is_new[label["edge"]]
            )
            new[rank, _NEW_BEYOND] = 0.0

        for rank in range(1, len(branches)):
            _compare(ends, branches, rank, tally)
        for rank in range(len(branches) - 1, 0, -1):
            edge, parent = branches[rank]["edge"], branches[rank]["parent"]
            for effect in range(_FELT):
                tally.on_edges[edge, effect] += old[rank, effect] * before.length[edge]
                old[parent, effect] += old[rank, effect]
            tally.left[edge] += old[rank, _BEYOND]
            old[parent, _BEYOND] += old[rank, _BEYOND]
        for rank in range(settled - 1, 0, -1):
            label = search.labels[search.order[rank]]
            tally.joined[label["edge"]] += new[rank, _NEW_BEYOND]
            new[label["parent"], _NEW_BEYOND] += new[rank, _NEW_BEYOND]
        forget(search, settled)


@inlined
def _compare(ends: _Ends, branches: np.ndarray, rank: int, tally: _Tally) -> None:
    """Put one branch's trips on their new route, and note their effects for each old metre."""
    origin, node, trips = branches[0]["node"], branches[rank]["node"], branches[rank]["trips"]
    home, was = ends.home[node], tally.old[rank]
    was[COST], was[METRES], was[CUT_OFF], was[ON_NEW], was[_BEYOND] = (
        HOUR,
        -was[_WALKED],
        1.0,
        0.0,
        trips,
    )
    if home >= 0:
        tally.search.wanted[home] = False
        label, access = tally.search.labels[home], ends.access[origin] + ends.access[node]
        rise = label["cost"] + access - was[_FELT]
        if rise < HOUR:
            now = tally.new[label["rank"]]
            now[_NEW_BEYOND] += trips
            # No one gains because their own street is shut.
            was[COST] = rise if rise > _ROUNDING or (rise < -_ROUNDING and access == 0) else 0.0
            was[METRES], was[CUT_OFF], was[ON_NEW] = (
                now[_NEW_METRES] - was[_WALKED],
                0.0,
                now[_USES_NEW],
            )
    for effect in range(_FELT):
        tally.on_nodes[origin, effect] += was[effect] * trips / 2
        tally.on_nodes[node, effect] += was[effect] * trips / 2
        was[effect] *= trips / was[_WALKED]
