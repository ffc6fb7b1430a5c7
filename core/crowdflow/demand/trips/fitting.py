"""Trips that add up to the count of every street.

A gravity model gives a first guess. Each trip is then scaled, again and again, by how far the
streets of its route are from their counts. What these trips do not explain stays on its street.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...computing.compiled import hot, on_all_cores
from ...feedback import Feedback, Stage
from ...messages import Note
from ...network.links import spatial_order
from .graph import VIEWS, WalkGraph
from .trees import Net, Reach, Trees, grow_trees

REACH = Reach(usual=500.0, scale=700.0, longest=2000.0)

_ENOUGH, _MOST = 3_000_000, 16_000_000
"""Branches. A small network gets several trees at each node, and a large one at only some."""

_TOWARDS, _PACKING, _MOST_GROWTH = 4, 5, 1.3
"""More rounds, or faster growth, fit the counts more closely, but with ever shorter trips."""


@dataclass(frozen=True)
class FittedTrips:
    """``people`` is each edge's count. ``local`` of them walk that edge alone; the rest are in
    the ``trees``.
    """

    graph: WalkGraph
    net: Net
    trees: Trees
    people: np.ndarray
    local: np.ndarray
    ending: np.ndarray  # by node: trips a day that begin or end there

    @property
    def pull(self) -> np.ndarray:
        return _pull(self.graph, self.people)


def fit_trips(graph: WalkGraph, people: np.ndarray, feedback: Feedback) -> FittedTrips:
    """``people`` is a day's count on each edge, in both directions."""
    net, pull = graph.net(graph.cost * graph.views()), _pull(graph, people)
    roots = _roots(graph, net, pull, Stage(feedback, 0, 0))
    view = np.arange(len(roots)) % VIEWS
    trees = grow_trees(net, roots, view, pull, REACH, Stage(feedback, 0, 0.4))
    send(trees, pull[roots])
    flow = load(trees, len(people), Stage(feedback, 0.4, 0.4))
    rounds = _TOWARDS + _PACKING
    for done in range(rounds):
        # A route that takes its streets' least ratio can put none of them over its count.
        ratio = np.log(np.maximum(people, 1e-9) / np.maximum(flow, 1e-30))
        if done >= _TOWARDS:
            ratio = np.minimum(ratio, np.log(_MOST_GROWTH))
        stage = Stage(feedback, *(0.4 + 0.6 * np.array([done, done + 1]) / rounds))
        flow = load(trees, len(people), stage, ratio, by_least=done >= _TOWARDS)
    local, branches = np.maximum(people - flow, 0.0), trees.branches
    sent = np.add.reduceat(branches["trips"], trees.first[:-1], dtype=float)
    ending = np.bincount(roots, sent, len(pull)) + graph.on_nodes(local)
    for first in range(0, len(branches), _ENOUGH):
        part = branches[first : first + _ENOUGH]
        ending += np.bincount(part["node"], part["trips"], len(pull))
    metres = max(people @ graph.length, 1e-9)
    feedback.info(
        Note(
            "{count:,.0f} trips a day were fitted to the counts. They are {metres:,.0f} m long on "
            "average, and explain {share:.0%} of all walking. The rest is treated as short walks "
            "that stay on one street.",
            count=sent.sum(),
            metres=flow @ graph.length / max(sent.sum(), 1e-09),
            share=flow @ graph.length / metres,
        )
    )
    return FittedTrips(graph, net, trees, people, local, ending)


def send(trees: Trees, totals: np.ndarray) -> None:
    """Scale each tree's trips to its total."""
    trips = trees.branches["trips"]
    sums = np.add.reduceat(trips, trees.first[:-1], dtype=float)
    trips *= np.repeat((totals / np.maximum(sums, 1e-20)).astype(np.float32), np.diff(trees.first))


def load(
    trees: Trees,
    edges: int,
    feedback: Feedback,
    log_ratio: np.ndarray | None = None,
    *,
    by_least: bool = False,
) -> np.ndarray:
    """The trips on each edge; after scaling each by the mean or least ratio along its route."""
    ratio, largest = np.zeros(edges) if log_ratio is None else log_ratio, np.diff(trees.first).max()

    def work(memory: tuple[np.ndarray, np.ndarray], first: int, stop: int) -> None:
        _load(trees, first, stop, ratio, by_least, *memory)

    def new_memory() -> tuple[np.ndarray, np.ndarray]:
        return np.zeros(edges), np.empty((3, largest))

    return np.sum(
        [flow for flow, _ in on_all_cores(len(trees.views), new_memory, work, feedback)], 0
    )


@hot
def _load(
    trees: Trees,
    first: int,
    stop: int,
    log_ratio: np.ndarray,
    by_least: bool,
    flow: np.ndarray,
    scratch: np.ndarray,
) -> None:
    so_far, steps, beyond = scratch[0], scratch[1], scratch[2]
    for tree in range(first, stop):
        branches = trees.branches[trees.first[tree] : trees.first[tree + 1]]
        so_far[0], steps[0], beyond[0] = np.inf if by_least else 0.0, 0.0, 0.0
        for rank in range(1, len(branches)):
            branch = branches[rank]
            parent, own = branch["parent"], log_ratio[branch["edge"]]
            so_far[rank] = min(so_far[parent], own) if by_least else so_far[parent] + own
            steps[rank] = 1.0 if by_least else steps[parent] + 1
            branch["trips"] *= np.exp(np.float32(so_far[rank] / steps[rank]))
            beyond[rank] = branch["trips"]
        for rank in range(len(branches) - 1, 0, -1):
            flow[branches[rank]["edge"]] += beyond[rank]
            beyond[branches[rank]["parent"]] += beyond[rank]


def _pull(graph: WalkGraph, people: np.ndarray) -> np.ndarray:
    """Trips begin and end where people walk."""
    return graph.on_nodes(people * graph.length) / 1000


def _roots(graph: WalkGraph, net: Net, pull: np.ndarray, feedback: Feedback) -> np.ndarray:
    nodes = spatial_order(graph.nodes.xy)
    trial = nodes[:: max(len(nodes) // 100, 1)].copy()
    tried = grow_trees(net, trial, np.zeros_like(trial), pull, REACH, feedback)
    branches = len(tried.branches) * len(nodes) / len(trial)
    if branches > _MOST:
        return nodes[np.linspace(0, len(nodes) - 1, int(len(nodes) * _MOST / branches)).astype(int)]
    return np.repeat(nodes, int(np.clip(_ENOUGH // branches, 1, VIEWS)))
