"""How an alternative's graph differs from the base's."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ...network.paths.ways import CROSSING, Ways
from ...network.segments import components
from ..works.ways_round import WAY_ROUND, flagged
from .graph import WalkGraph, edited_graph

_SCRAP = 60.0  # m
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Edit:
    """``graph`` is the alternative's."""

    graph: WalkGraph
    parent: np.ndarray  # by own edge: the base's edge that it lies on, or -1 if it is new
    open: np.ndarray  # by the base's edge: it can still be walked from end to end
    dearer: np.ndarray  # by the base's edge, if open: the rise in its cost
    touched: np.ndarray  # by the base's node: an edge there is not as it was
    home: np.ndarray  # by the base's node: where its trips now end, or -1 if nowhere
    access: np.ndarray  # by the base's node: the metres from there, if its own street is shut
    places: np.ndarray  # the nodes of the further places that were asked for

    @property
    def leads_round(self) -> np.ndarray:
        """By own edge: it is new only as a line, since its ground could be walked before."""
        return flagged(self.graph.ways, WAY_ROUND)[self.graph.first]

    @property
    def changes_nothing(self) -> bool:
        return not self.touched.any()


def find_edit(base: WalkGraph, ways: Ways, places: np.ndarray | None = None) -> Edit:
    """``ways`` are the base's after some edits, and ``places`` are nodes of them."""
    places = np.zeros(0, int) if places is None else places
    graph, parent = edited_graph(base, ways, places)
    kept, edges = parent >= 0, len(base.cost)
    now = np.bincount(parent[kept], graph.cost[kept], edges)
    is_open, both = np.isfinite(now), np.isfinite(now) & np.isfinite(base.cost)
    dearer = np.where(both, now, 0.0) - np.where(both, base.cost, 0.0)
    dearer[np.abs(dearer) < _ROUNDING] = 0.0
    changed = (dearer != 0) | (is_open != np.isfinite(base.cost))
    changed |= np.bincount(parent[kept], minlength=edges) > 1
    touched = (base.on_nodes(changed) > 0) | (graph.on_nodes(~kept)[: len(base.xy)] > 0)
    home, access = np.arange(len(base.xy)), np.zeros(len(base.xy))
    if (np.isfinite(base.cost) & ~is_open).any():
        _move_stranded(base, graph, home, access)
    return Edit(graph, parent, is_open, dearer, touched, home, access, graph.node[places])


def _move_stranded(base: WalkGraph, graph: WalkGraph, home: np.ndarray, access: np.ndarray) -> None:
    """Trips that ended along a closed street, or on a scrap that it cuts off, end at the nearest
    open one. Those at the far end of a closed dead end have nowhere to go.
    """
    left, had = _joined_metres(graph), _joined_metres(base)
    stranded = (left[home] == 0) & (had > 0) | (left[home] < _SCRAP) & (had >= 2 * _SCRAP)
    usable = np.setdiff1d(np.flatnonzero(left > 0), home[stranded])
    usable = usable[left[usable] >= min(_SCRAP, left.max())]
    moved = np.flatnonzero(stranded)
    home[moved] = -1
    if len(usable):
        access[moved], nearest = KDTree(graph.xy[usable]).query(base.xy[moved])
        passed = base.degree[moved] > 1
        home[moved] = np.where(passed | (access[moved] < _SCRAP), usable[nearest], -1)


def _joined_metres(graph: WalkGraph) -> np.ndarray:
    """By node: the length of the open paths that can be reached from it. Crossings hardly count."""
    is_open, count = np.isfinite(graph.cost), len(graph.xy)
    part = components(graph.ends[is_open], count)
    metres = graph.length * np.where(graph.ways.of_kind(CROSSING)[graph.first], 0.01, 1.0)
    return np.bincount(part[graph.ends[is_open, 0]], metres[is_open], count)[part]
