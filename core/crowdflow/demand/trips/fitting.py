"""Trips that add up to the count of every street.

A gravity model gives a first guess. Each trip is then scaled, again and again, by how far the
streets of its route are from their counts. What these trips do not explain stays on its street.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...computing.compiled import hot, on_all_cores
from ...errors import InputError
from ...feedback import Feedback, Stage
from ...messages import Note
from .graph import VIEWS, WalkGraph
from .trees import Reach, Trees, grow_trees

_ENOUGH, _MOST = 3_000_000, 14_000_000
"""Branches. A small network gets several trees at each node, and a large one at only some."""

_TOWARDS, _PACKING, _MOST_GROWTH = 4, 5, 1.3
"""More rounds, or faster growth, fit the counts more closely, but with ever shorter trips."""

_SCRAP = 20.0  # m


class Counts(NamedTuple):
    """Each count is of some edges: it is the sum of their people, each times its ``weight``."""

    people: np.ndarray
    which: np.ndarray  # by edge: its count, or -1
    weight: np.ndarray  # by edge
    share: np.ndarray  # by edge: its part of the people of a count, if they spread evenly

    def sums(self, of_edges: np.ndarray) -> np.ndarray:
        return np.bincount(self.which + 1, of_edges * self.weight, len(self.people) + 1)[1:]

    def shared_out(self, of_counts: np.ndarray) -> np.ndarray:
        """By edge, so that the sums are these."""
        scaled = of_counts / np.maximum(self.sums(self.share), 0.25)
        return np.append(scaled, 0.0)[self.which] * self.share


@dataclass(frozen=True)
class FittedTrips:
    """``people`` walk each edge. ``local`` of them walk that edge alone; the rest are in the
    ``trees``.
    """

    graph: WalkGraph
    trees: Trees
    people: np.ndarray
    local: np.ndarray
    pull: np.ndarray  # by node: how many trips it draws
    ending: np.ndarray  # by node: trips a day that begin or end there
    felt: float  # the metres of all the walks of a day, as they feel


def fit_trips(graph: WalkGraph, counts: Counts, feedback: Feedback) -> FittedTrips:
    """The counts are of a day, and in both directions."""
    counts = counts._replace(share=counts.share * np.isfinite(graph.cost))
    edges, reach = len(graph.cost), Reach.of(graph.assumptions)
    # Trips begin and end where people walk.
    pull = graph.on_nodes(counts.shared_out(counts.people) * graph.length) / 1000
    if not pull.any():
        raise InputError(
            "No street with people lies along the paths. Check that the streets and the paths are "
            "of the same place, and check the CRS of both."
        )
    roots = _roots(graph, pull, reach, Stage(feedback, 0, 0))
    view = np.arange(len(roots)) % VIEWS
    trees = grow_trees(graph.net, roots, view, pull, reach, Stage(feedback, 0, 0.6))
    send(trees, pull[roots])
    flow = load(trees, edges, Stage(feedback, 0.6, 0.6))
    rounds = _TOWARDS + _PACKING
    for done in range(rounds):
        # A route that takes its streets' least ratio can put none of them over its count.
        # Nor may one edge, which counts for little in a sum, have more than the whole street.
        wanted, found = (
            np.append(own, np.nan)[counts.which] for own in (counts.people, counts.sums(flow))
        )
        ratio = np.log(np.maximum(wanted, 1e-9) / np.maximum(np.maximum(found, flow), 1e-9))
        if done >= _TOWARDS:
            ratio = np.minimum(ratio, np.log(_MOST_GROWTH))
        stage = Stage(feedback, *(0.6 + 0.4 * np.array([done, done + 1]) / rounds))
        flow = load(trees, edges, stage, ratio, by_least=done >= _TOWARDS)
    local = counts.shared_out(np.maximum(counts.people - counts.sums(flow), 0.0))
    local = _without_spikes(graph, flow, local)
    people, branches = flow + local, trees.branches
    sent = np.add.reduceat(branches["trips"], trees.first[:-1], dtype=float)
    ending = np.bincount(roots, sent, len(pull)) + graph.on_nodes(local)
    felt = local @ np.where(local > 0, graph.cost, 0.0)
    for first in range(0, len(branches), _ENOUGH):
        part = branches[first : first + _ENOUGH]
        ending += np.bincount(part["node"], part["trips"], len(pull))
        felt += (part["trips"] * part["cost"]).sum(dtype=float)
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
    return FittedTrips(graph, trees, people, local, pull, ending, felt)


def _without_spikes(graph: WalkGraph, flow: np.ndarray, local: np.ndarray) -> np.ndarray:
    """No one walks only a few metres, so a scrap has no more people than what leads to it."""
    people = flow + local
    others = graph.on_nodes(people)[graph.ends].max(axis=1) - people
    return np.where(graph.length < _SCRAP, (others - flow).clip(0, local), local)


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
    """The trips on each edge; after scaling each by the mean or least ratio along its route.

    An edge whose ratio is NaN has no say.
    """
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
            so_far[rank], steps[rank] = so_far[parent], steps[parent]
            if not np.isnan(own):
                so_far[rank] = min(so_far[parent], own) if by_least else so_far[parent] + own
                steps[rank] = 1.0 if by_least else steps[parent] + 1
            if steps[rank]:
                branch["trips"] *= np.exp(np.float32(so_far[rank] / steps[rank]))
            beyond[rank] = branch["trips"]
        for rank in range(len(branches) - 1, 0, -1):
            flow[branches[rank]["edge"]] += beyond[rank]
            beyond[branches[rank]["parent"]] += beyond[rank]


def _roots(graph: WalkGraph, pull: np.ndarray, reach: Reach, feedback: Feedback) -> np.ndarray:
    nodes = np.flatnonzero(pull)  # which are numbered along a space-filling curve
    trial = nodes[:: max(len(nodes) // 100, 1)].copy()
    tried = grow_trees(graph.net, trial, np.zeros_like(trial), pull, reach, feedback)
    branches = len(tried.branches) * len(nodes) / len(trial)
    if branches > _MOST:
        return nodes[np.linspace(0, len(nodes) - 1, int(len(nodes) * _MOST / branches)).astype(int)]
    return np.repeat(nodes, int(np.clip(_ENOUGH // branches, 1, VIEWS)))
