"""The centre lines, and which of them each piece of the walking network belongs to."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ...feedback import Feedback
from ...network.chains import Chains, Overlap, equal_parts
from ...network.paths.alongside import alongside
from ...network.paths.layer import ways_of_streets
from ...network.paths.ways import CROSSING, SIDES, Ways, first_of_each
from ...network.segments import Segments

LONGEST_PIECE = 25.0
WIDEST_STREET = 25.0
"""Metres from a centre line to its furthest pavement."""

_LONGEST_BLOCK = 151.0
_ON_IT, _MERGED = 1.5, 15.0
_UNLIKE = 8.0  # m that a street with other traffic must be nearer by
_CORNER = 10.0


@dataclass(frozen=True)
class Streets:
    """``ways`` has a piece for each of the ``segments``. A *block* is a stretch of one street, of
    up to 150 m and with no junction, whose people are counted together.
    """

    segments: Segments
    ways: Ways

    @classmethod
    def of(cls, segments: Segments, default_speed: float, feedback: Feedback) -> Streets:
        return cls(segments, ways_of_streets(segments, default_speed, feedback))

    @cached_property
    def chains(self) -> Chains:
        return Chains.of(self.segments)

    @cached_property
    def chain(self) -> np.ndarray:
        """By segment."""
        return self.chains.chain[np.argsort(self.chains.heading >> 1)]

    @cached_property
    def bounds(self) -> np.ndarray:
        """Where each block begins on the axis of the chains, and then the end of that."""
        lengths = np.diff(self.chains.bounds)
        chain, share, _ = equal_parts(lengths, _LONGEST_BLOCK)
        return np.append(self.chains.bounds[chain] + share * lengths[chain], self.chains.bounds[-1])

    @cached_property
    def overlap(self) -> Overlap:
        """Of the blocks and the segments."""
        return self.chains.overlap(self.bounds)

    def carriageways_near(self, shapes: np.ndarray, among: np.ndarray | bool = True) -> np.ndarray:
        """Those of through roads, as polygons."""
        lines = self.ways
        roads = lines["through"] & (lines["level"] == 0) & among
        roads = np.unique(lines.near(shapes, WIDEST_STREET, roads)[1])
        return shapely.buffer(lines.lines(roads), lines["half"][roads], quad_segs=2)

    def with_their_streets(self, ways: Ways) -> Ways:
        """Short pieces, with the columns ``street`` (a segment), ``block`` and ``side``, or -1.

        ``lanes`` is the number of the block's paths that run side by side there. A block's people
        are the mean of the sums across it, away from its corners. That is the sum of its pieces'
        people, times their lengths, times their ``lane``.
        """
        ways = ways.shortened(LONGEST_PIECE)
        street, aside = self._nearest(ways)
        own = np.flatnonzero(street >= 0)
        lines, segment = self.ways, street[own]
        along = lines.along(segment, ways.middle[own]).clip(1e-4, lines.length[segment] - 1e-4)
        position = self.chains.position_of(segment, along)
        block = np.searchsorted(self.bounds[1:-1], position, "right")
        backwards = self.chains.position_of(segment, along + 1) < position
        side = np.where(ways.of_kind(*SIDES)[own], 1 + ((aside[own] > 0) != backwards), 0)
        metres = ways.length[own] * np.abs((ways.unit[own] * lines.unit[segment]).sum(axis=1))
        # Blocks are moved apart on the axis, since a piece may reach beyond its own.
        spans = (position + 2 * LONGEST_PIECE * block)[:, None] + metres[:, None] * [-0.5, 0.5]
        low, high = np.full(len(self.bounds), np.inf), np.full(len(self.bounds), -np.inf)
        np.minimum.at(low, block, spans[:, 0])
        np.maximum.at(high, block, spans[:, 1])
        corner = np.minimum(_CORNER, (high - low)[block] / 4)
        middle = spans.clip((low[block] + corner)[:, None], (high[block] - corner)[:, None])
        lane = np.diff(middle)[:, 0] / np.maximum(_covered(block, middle), 1e-9) / ways.length[own]
        begun, ended = (np.searchsorted(np.sort(at), middle.mean(axis=1)) for at in spans.T)
        ways = ways.assign(street=street, block=-1, side=-1, lane=0.0, lanes=1.0)
        return ways.where(
            own, block=block, side=side, lane=lane, lanes=np.maximum(begun - ended, 1)
        )

    def _nearest(self, ways: Ways) -> tuple[np.ndarray, np.ndarray]:
        lines, street, aside = self.ways, np.full(len(ways), -1), np.zeros(len(ways))
        sides = ways.of_kind(*SIDES)
        for reach, which in ((_ON_IT, ~sides), (_MERGED, ~sides), (WIDEST_STREET, sides)):
            pieces = np.flatnonzero(which & (street < 0) & ~ways.of_kind(CROSSING))
            found = alongside(ways, pieces, lines, lines["walked"], reach)
            level = np.sign(ways["level"][found.piece]) == np.sign(lines["level"][found.road])
            unlike = np.abs(ways["traffic"][found.piece] - lines["traffic"][found.road]) > 0.1
            rank = np.abs(found.aside) + _UNLIKE * (1 * unlike + ~level)
            kept = level | (np.abs(found.aside) < 0.1)
            found = found.only(kept).only(first_of_each(found.piece[kept], rank[kept]))
            street[found.piece], aside[found.piece] = found.road, found.aside
        return street, aside


def numbers(ways: Ways, column: str) -> np.ndarray:
    """A column of numbers such as ``street``, in which new pieces have -1."""
    if column not in ways.table:
        return np.full(len(ways), -1)
    return np.nan_to_num(ways[column], nan=-1).astype(np.int64)


def _covered(block: np.ndarray, spans: np.ndarray) -> np.ndarray:
    """For each span of the axis: how much of the axis all those of its block cover."""
    order = np.argsort(spans[:, 0], kind="stable")
    start, end = spans[order].T
    before = np.append(-np.inf, np.maximum.accumulate(end))[:-1]
    return np.bincount(block[order], np.maximum(end - np.maximum(start, before), 0))[block]
