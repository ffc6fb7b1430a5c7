"""The graph that trips are routed on. Its nodes are where they begin and end."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...assumptions import Assumptions
from ...network.links import spatial_order
from ...network.paths.costs import bends, price
from ...network.paths.search import Net, net_of
from ...network.paths.ways import CROSSING, Ways
from ..works.streets import numbers

VIEWS = 16
"""People judge paths differently. Each of so many views has its own cost for every edge."""

_WIDEST_SPREAD = 0.35


@dataclass(frozen=True)
class WalkGraph:
    """The pieces of ``ways`` lie end to end along their edges, in the order of those.

    Trips go both ways, so an edge costs the mean of its two directions.
    """

    ways: Ways
    assumptions: Assumptions
    edge: np.ndarray  # by piece
    node: np.ndarray  # by node of the ways: its number here, or -1
    factors: np.ndarray  # by view and edge. Over the views, their mean is exactly 1

    @cached_property
    def first(self) -> np.ndarray:
        """Each edge's first piece."""
        return np.flatnonzero(np.diff(self.edge, prepend=-1))

    @cached_property
    def ends(self) -> np.ndarray:
        last = np.append(self.first[1:], len(self.edge)) - 1
        return self.node[
            np.column_stack([self.ways.nodes[self.first, 0], self.ways.nodes[last, 1]])
        ]

    @cached_property
    def xy(self) -> np.ndarray:
        xy = np.zeros((self.node.max() + 1, 2))
        xy[self.node[self.node >= 0]] = self.ways.xy[self.node >= 0]
        return xy

    @cached_property
    def length(self) -> np.ndarray:
        return self.on_edges(self.ways.length)

    @cached_property
    def cost(self) -> np.ndarray:
        """Without turns. It is infinite where closed."""
        felt = price(self.ways, self.assumptions).felt.mean(axis=1)
        felt += np.nan_to_num(self.ways["detour"], posinf=0.0)
        return self.on_edges(np.where(self.ways.is_open, felt, np.inf))

    @cached_property
    def net(self) -> Net:
        return self.net_of(self.cost * self.factors)

    @cached_property
    def degree(self) -> np.ndarray:
        """The number of open edges at each node."""
        return self.on_nodes(np.isfinite(self.cost))

    def net_of(self, costs: np.ndarray, *, turns: bool = True) -> Net:
        within, courses = bends(self.ways["course"], self.edge)
        turn = self.assumptions["turn"] * turns
        costs = costs + turn * within
        return net_of(self.ends, courses, costs, self.length, nodes=len(self.xy), turn=turn)

    def place_of(self, pieces: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The edge of each point on a piece, and the share of the way from its first node."""
        before, edge = np.cumsum(self.ways.length) - self.ways.length, self.edge[pieces]
        metres = before[pieces] - before[self.first[edge]] + self.ways.along(pieces, points)
        return edge, (metres / self.length[edge]).clip(0, 1)

    def on_edges(self, of_pieces: np.ndarray) -> np.ndarray:
        return np.add.reduceat(of_pieces, self.first)

    def on_nodes(self, of_edges: np.ndarray) -> np.ndarray:
        return np.bincount(self.ends.ravel(), np.repeat(of_edges, 2), len(self.xy))


def walk_graph(ways: Ways, assumptions: Assumptions) -> WalkGraph:
    """Nodes at junctions and dead ends, and where a path leaves its block or meets a crossing.

    ``ways`` has been measured, and has its streets.
    """
    heading, run = ways.runs()
    ways = _along(ways, heading)
    part = 4 * numbers(ways, "block") + np.where(ways.of_kind(CROSSING), 3, ways["side"].clip(0))
    edge = np.cumsum((np.diff(run, prepend=-1) != 0) | (np.diff(part, prepend=-9) != 0)) - 1
    first, last = (np.flatnonzero(np.diff(edge, **{end: -1})) for end in ("prepend", "append"))
    stops = np.union1d(ways.nodes[first, 0], ways.nodes[last, 1])
    node = np.full(len(ways.xy), -1)
    node[stops[spatial_order(ways.xy[stops])]] = np.arange(len(stops))
    factors = view_factors(np.bincount(edge, ways.length), assumptions["perception"])
    return WalkGraph(ways.assign(edge=edge), assumptions, edge, node, factors)


def view_factors(length: np.ndarray, perception: float) -> np.ndarray:
    """``perception`` is the spread for 100 m. That of a whole route falls with its length."""
    spread = np.minimum(perception * np.sqrt(100 / length), _WIDEST_SPREAD)
    half = np.random.default_rng(0).uniform(-1, 1, (VIEWS // 2, len(spread))) * spread * 3**0.5
    return 1 + np.stack([half, -half], axis=1).reshape(VIEWS, -1)


def edited_graph(base: WalkGraph, ways: Ways, pins: np.ndarray) -> tuple[WalkGraph, np.ndarray]:
    """The graph of the base's ways after some edits, with nodes at the ``pins`` too.

    The base's nodes keep their numbers. Also returns each edge's parent in the base, or -1.
    """
    parent = numbers(ways, "edge")
    node = np.append(base.node, np.full(len(ways.xy) - len(base.node), -1))
    stops = np.union1d(ways.nodes[parent < 0], pins).astype(int)
    stops = stops[node[stops] < 0]
    node[stops] = len(base.xy) + np.arange(len(stops))
    begins = node[ways.nodes[:, 0]] >= 0
    factors = np.where(parent[begins] >= 0, base.factors[:, parent[begins]], 1.0)
    return WalkGraph(ways, base.assumptions, np.cumsum(begins) - 1, node, factors), parent[begins]


def _along(ways: Ways, heading: np.ndarray) -> Ways:
    """The pieces in the order and the direction of these headings."""
    back, table = heading & 1, ways.table.take(heading >> 1).reset_index(drop=True)
    turned = {
        "course": (table["course"] + 180 * back) % 360,
        "grade": table["grade"] * (1 - 2 * back),
    }
    return Ways(ways.xy, ways.nodes.ravel()[heading[:, None] ^ [0, 1]], table.assign(**turned))
