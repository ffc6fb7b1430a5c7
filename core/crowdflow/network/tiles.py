"""Searches from all origins as tasks for a cluster: each is a tile of origins, with its margin."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..computing.cluster import on_cluster
from ..feedback import Feedback
from ..messages import Note
from .all_pairs import Sums, all_pairs
from .links import Graph, lay_out
from .radii import Radius

_TILES = 16
_ORIGINS = (500, 20_000)
"""A tile has a sixteenth of the origins, within these limits."""


def all_pairs_in_tiles(
    scheduler: str,
    graph: Graph,
    radius: Radius,
    weights: np.ndarray,
    origins: np.ndarray,
    feedback: Feedback,
    flows: bool,
    depths: bool,
) -> Sums:
    """As :func:`all_pairs`. No route leaves its origin's margin, so the sums are the same."""
    tiles = tiles_of(graph.middle, origins)
    if not radius.in_metres:
        feedback.info(
            Note(
                "The radius {tag} is not in metres, so each task on the cluster gets the whole "
                "network.",
                tag=radius.tag,
            )
        )

    def tasks() -> Iterator[tuple]:
        for tile in tiles:
            kept = with_margin(graph.middle, tile, radius)
            yield graph.part(kept), radius.limit, weights[kept], np.isin(kept, tile), flows, depths

    total = Sums(*np.zeros((4, len(weights))))
    total.nodes[:] = 1
    for sums, tile in zip(on_cluster(scheduler, _search, tasks(), len(tiles), feedback), tiles):
        kept = with_margin(graph.middle, tile, radius)
        for whole, part in zip(total, sums._replace(nodes=sums.nodes - 1)):
            whole[kept] += part
    return total


def tiles_of(points: np.ndarray, origins: np.ndarray) -> list[np.ndarray]:
    size = int(np.clip(origins.sum() / _TILES, *_ORIGINS))
    return list(_divide(points, np.flatnonzero(origins), size))


def _divide(points: np.ndarray, chosen: np.ndarray, size: int) -> Iterator[np.ndarray]:
    """Halve the chosen points across their longer side, until no part has more than ``size``."""
    if len(chosen) > size:
        longer = np.ptp(points[chosen], axis=0).argmax()
        for half in np.array_split(chosen[np.argsort(points[chosen, longer], kind="stable")], 2):
            yield from _divide(points, half, size)
    elif len(chosen):
        yield chosen


def with_margin(points: np.ndarray, tile: np.ndarray, radius: Radius) -> np.ndarray:
    margin = radius.limit + 1 if radius.in_metres else np.inf
    low, high = points[tile].min(axis=0) - margin, points[tile].max(axis=0) + margin
    return np.flatnonzero(((points >= low) & (points <= high)).all(axis=1))


def _search(
    graph: Graph, limit: float, weights: np.ndarray, origins: np.ndarray, flows: bool, depths: bool
) -> Sums:
    return all_pairs(lay_out(graph), limit, weights, origins, Feedback(), flows, depths)
