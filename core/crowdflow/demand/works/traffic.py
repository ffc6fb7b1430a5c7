"""More or less traffic on a stretch of street, whether by a new class, a limit or new paving."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from ...network.chains import equal_parts
from ...network.paths.alongside import PARALLEL
from ...network.paths.ways import CROSSING, INFORMAL, NEAR_AN_END, SIDES, SQUARE, Ways
from .across import with_links_over
from .streets import Streets, numbers

CALM = 0.06
"""With so little traffic, people use the whole street."""

_LINKS_APART = 10.0
_BESIDE = 12.0  # m from the kerb: a crossing there is of the same street's other carriageway


class Retraffic(NamedTuple):
    """Stretches of the streets' segments, ``begin`` to ``end`` metres along, with new traffic."""

    segment: np.ndarray
    begin: np.ndarray
    end: np.ndarray
    traffic: np.ndarray

    @classmethod
    def of_lines(
        cls, streets: Streets, segment: np.ndarray, lines: np.ndarray, traffic: np.ndarray
    ) -> Retraffic:
        """From lines that lie on those segments."""
        tips = (shapely.get_coordinates(shapely.get_point(lines, end)) for end in (0, -1))
        begin, end = np.sort([streets.ways.along(segment, at) for at in tips], axis=0)
        return cls(segment, begin, end, traffic)

    def points(self, streets: Streets, metres: np.ndarray, which: np.ndarray) -> np.ndarray:
        segment = self.segment[which]
        return streets.ways.ends[segment, 0] + metres[:, None] * streets.ways.unit[segment]

    def lines(self, streets: Streets) -> np.ndarray:
        every = np.arange(len(self.segment))
        ends = [self.points(streets, metres, every) for metres in (self.begin, self.end)]
        return shapely.linestrings(np.stack(ends, axis=1))

    def calms(self, streets: Streets) -> np.ndarray:
        return (self.traffic <= CALM) & (self.traffic < streets.ways["traffic"][self.segment] / 2)


def with_traffic(ways: Ways, streets: Streets, change: Retraffic) -> Ways:
    """A street's paths and crossings follow its traffic. A calm one can be crossed anywhere."""
    if not len(change.segment):
        return ways
    lines, whole = streets.ways, streets.ways.length[change.segment]
    for metres, inner in ((change.begin, change.begin), (change.end, whole - change.end)):
        stretch, piece = _pieces_of(ways, change, inner > NEAR_AN_END)
        ways, _ = ways.split_at(piece, change.points(streets, metres[stretch], stretch))
    stretch, piece = _pieces_of(ways, change, np.ones(len(whole), bool))
    at = lines.along(change.segment[stretch], ways.middle[piece])
    inside = (at >= change.begin[stretch] - 1e-3) & (at <= change.end[stretch] + 1e-3)
    over, crossing = _crossings_of(ways, streets, change)
    stretch, piece = np.append(stretch[inside], over), np.append(piece[inside], crossing)

    was, own = lines["traffic"][change.segment[stretch]], ways["traffic"][piece]
    scale = np.where(was > 0, own / np.maximum(was, 1e-9), 1.0)
    calm = change.calms(streets)
    ways = ways.where(
        piece, traffic=change.traffic[stretch] * np.minimum(scale, 1 + ~calm[stretch])
    )
    ways = ways.where(crossing[calm[over]], control=INFORMAL, traffic=0.0)
    return _with_free_links(ways, streets, Retraffic(*(column[calm] for column in change)))


def _pieces_of(ways: Ways, change: Retraffic, which: np.ndarray) -> np.ndarray:
    """Two rows: some of the stretches, and the pieces that belong to their segments."""
    street = numbers(ways, "street")
    pieces = np.flatnonzero(np.isin(street, change.segment[which]))
    stretches = pd.DataFrame({"stretch": np.flatnonzero(which), "street": change.segment[which]})
    pairs = stretches.merge(pd.DataFrame({"piece": pieces, "street": street[pieces]}))
    return pairs[["stretch", "piece"]].to_numpy(np.int64).T


def _crossings_of(ways: Ways, streets: Streets, change: Retraffic) -> tuple[np.ndarray, np.ndarray]:
    half = streets.ways["half"][change.segment]
    stretch, piece = ways.near(change.lines(streets), half.max() + _BESIDE, ways.of_kind(CROSSING))
    segment, lines = change.segment[stretch], streets.ways
    at = ((ways.middle[piece] - lines.ends[segment, 0]) * lines.unit[segment]).sum(axis=1)
    kept = (at >= change.begin[stretch] - 0.01) & (at <= change.end[stretch] + 0.01)
    kept &= np.abs((ways.unit[piece] * lines.unit[segment]).sum(axis=1)) < PARALLEL
    kept &= np.sign(ways["level"][piece]) == np.sign(lines["level"][segment])
    stretch, piece, segment = stretch[kept], piece[kept], segment[kept]
    # A crossing that passes another street's centre line is a crossing of that street.
    found, passed = lines.near(ways.lines(piece), 0.0, lines["traffic"] > 0)
    mine = np.isin(
        np.arange(len(piece)), found[streets.chain[passed] == streets.chain[segment[found]]]
    )
    kept = mine | ~np.isin(np.arange(len(piece)), found)
    return stretch[kept], piece[kept]


def _with_free_links(ways: Ways, streets: Streets, change: Retraffic) -> Ways:
    """Every few metres, and wherever another path joins a pavement."""
    stretch, first, last = equal_parts(change.end - change.begin, _LINKS_APART)
    metres = change.begin[stretch] + (first + last) / 2 * (change.end - change.begin)[stretch]
    beside, piece = _pieces_of(ways, change, np.ones(len(change.segment), bool))
    which, end = np.nonzero(
        (ways.degree[ways.nodes[piece]] > 2) & ways.of_kind(*SIDES)[piece, None]
    )
    beside = beside[which]
    at = streets.ways.along(change.segment[beside], ways.ends[piece[which], end]).round(2)
    inside = (at >= change.begin[beside]) & (at <= change.end[beside])
    stretch, metres = np.unique(
        [np.append(stretch, beside[inside]), np.append(metres, at[inside])], axis=1
    )
    stretch = stretch.astype(int)
    fields = streets.ways.table[["name", "level"]].iloc[change.segment[stretch]]
    fields = fields.assign(kind=SQUARE, traffic=change.traffic[stretch])
    points, along = (
        change.points(streets, metres, stretch),
        streets.ways.unit[change.segment[stretch]],
    )
    return with_links_over(ways, points, along, fields)[0]
