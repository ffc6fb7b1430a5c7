"""From a through road's centre line to a pavement on each side, with corners and crossings.

The through roads that meet at a node divide the ground round it into sectors. Each sector gets a
corner, where its two pavements and its side streets meet. A crossing joins the corners on the two
sides of a road.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...assumptions import USUAL
from .layer import PAVEMENT_WIDTH
from .ways import (
    CROSSING,
    INFORMAL,
    PATH,
    PAVEMENT,
    ROADSIDE,
    SIGNALS,
    Ways,
    cross,
    first_of_each,
)

NO_CROSSING = "no"
CROSSING_WIDTH = 4.0
_SHARPEST = 3.0  # times a pavement's offset: the furthest that a corner lies from its node
_OF_THE_ROAD = ["name", "level", "traffic"]


class _Arms(NamedTuple):
    """The through roads that leave each node, anticlockwise. Sector ``a`` is left of arm ``a``."""

    heading: np.ndarray
    node: np.ndarray
    angle: np.ndarray
    following: np.ndarray
    before: np.ndarray
    degree: np.ndarray  # the number of arms at its node


def with_pavements(streets: Ways, marks: np.ndarray) -> Ways:
    """``streets`` has the columns ``through``, ``walked`` and ``half``, and may have ``left`` and
    ``right``: the kind of path on that side. ``marks`` has the control of a crossing at each node,
    ``no`` where there may be none, and else empty text.

    What is added is ``made``. A pavement has its ``road``, a piece of ``streets``; and a crossing
    is ``needed`` if a mapped way passes over it.
    """
    through = streets["through"]
    minor = streets.only(~through & streets["walked"]).assign(made=False)
    if not through.any():
        return minor
    arms = _arms(streets)
    offset = streets["half"][arms.heading >> 1] + PAVEMENT_WIDTH / 2
    ends = np.flatnonzero(arms.degree == 1)
    right_of = arms.before.copy()
    right_of[ends] = len(arms.node) + np.arange(len(ends))
    xy = _corners(streets, arms, offset, ends)
    minor, corner, joined = _with_side_streets(minor, arms, xy, offset, right_of)

    sides = np.zeros((2 * len(streets), 2), int)  # by heading: the corners on its left and right
    sides[arms.heading] = np.column_stack([corner[: len(arms.node)], corner[right_of]])
    roads = np.flatnonzero(through)
    ways, table = minor, streets.table.iloc[roads]
    for side, name in enumerate(("left", "right")):
        pairs = np.column_stack([sides[2 * roads, side], sides[2 * roads + 1, 1 - side]])
        fields = table[_OF_THE_ROAD].assign(kind=table.get(name, PAVEMENT), road=roads)
        fields = fields.assign(width=np.where(fields["kind"] == ROADSIDE, 1.0, PAVEMENT_WIDTH))
        walked = table["walked"].to_numpy()
        ways = ways.added(pairs[walked], fields[walked], made=True)

    joins = np.column_stack([joined[: len(arms.node)], joined[right_of]])
    ways = _with_crossings(ways, streets, arms, sides[arms.heading], joins, marks[arms.node])
    return _without_back_steps(ways, streets, corner[: len(arms.node)], arms)


def _arms(streets: Ways) -> _Arms:
    heading = np.flatnonzero(np.repeat(streets["through"], 2))
    node, angle = streets.nodes.ravel()[heading], _angles(streets, heading)
    order = np.lexsort((angle, node))
    heading, node, angle = heading[order], node[order], angle[order]
    first, count = np.searchsorted(node, node), np.bincount(node)[node]
    rank = np.arange(len(node)) - first
    return _Arms(
        heading, node, angle, first + (rank + 1) % count, first + (rank - 1) % count, count
    )


def _away(ways: Ways, heading: np.ndarray) -> np.ndarray:
    return ways.unit[heading >> 1] * (1 - 2 * (heading & 1))[:, None]


def _angles(ways: Ways, heading: np.ndarray) -> np.ndarray:
    return np.arctan2(*_away(ways, heading).T[::-1]) % (2 * np.pi)


def _corners(streets: Ways, arms: _Arms, offset: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """One for each sector, and then one on the right of each road that ``ends``."""
    gap = (arms.angle[arms.following] - arms.angle) % (2 * np.pi)
    gap[ends] = np.pi
    own, other = offset, offset[arms.following]
    # Where the two pavements' lines meet; nearly in line, they would meet far off.
    in_line = np.abs(gap - np.pi) < np.pi / 4
    own, other = (np.where(in_line, (own + other) / 2, each) for each in (own, other))
    with np.errstate(divide="ignore", invalid="ignore"):
        along = np.where(in_line, own / np.tan(gap / 2), (other + own * np.cos(gap)) / np.sin(gap))
    along = np.nan_to_num(along).clip(-offset, _SHARPEST * offset)
    away = _away(streets, arms.heading)
    left = away[:, ::-1] * [-1, 1]
    middle = streets.xy[arms.node]
    corners = middle + along[:, None] * away + own[:, None] * left
    return np.vstack([corners, (middle - offset[:, None] * left)[ends]])


def _with_side_streets(
    minor: Ways, arms: _Arms, xy: np.ndarray, offset: np.ndarray, right_of: np.ndarray
) -> tuple[Ways, np.ndarray, np.ndarray]:
    """Move the ends of the other ways to the corners. Also returns each corner's node, and whether
    a way ends there. Where the road only passes, the corner lies on that way.
    """
    count = np.bincount(arms.node, minlength=len(minor.xy))
    parted = (count > 1) | (count == 1) & (minor.degree > 1)
    heading = np.flatnonzero(parted[minor.nodes.ravel()])
    node, far = minor.nodes.ravel()[heading], minor.nodes.ravel()[heading ^ 1]
    keys = 8 * arms.node + arms.angle
    sector = np.searchsorted(keys, 8 * node + _angles(minor, heading)) - 1
    wraps = arms.node[sector] != node
    sector[wraps] = (np.searchsorted(arms.node, node, "right") - 1)[wraps]

    away, length = _away(minor, heading), minor.length[heading >> 1]
    road = np.column_stack([np.cos(arms.angle[sector]), np.sin(arms.angle[sector])])
    squareness = np.abs(cross(road, away))
    best = first_of_each(sector, -squareness)
    best = best[(count[node[best]] == 2) & (squareness[best] > 0.5)]
    metres, free = offset[sector[best]] / squareness[best], count[far[best]] == 0
    whole = free & (length[best] < metres + 1)
    metres = np.where(free, metres, np.minimum(metres, 0.45 * length[best]))
    xy[sector[best]] = minor.xy[node[best]] + metres[:, None] * away[best]
    sector = np.where((count[node] == 1) & (cross(road, away) < 0), right_of[sector], sector)
    minor, corner = minor.with_nodes(xy)
    corner[sector[best[whole]]] = far[best[whole]]
    nodes = minor.nodes.copy()
    nodes.ravel()[heading] = corner[sector]
    moved = Ways(minor.xy, nodes, minor.table).only(nodes[:, 0] != nodes[:, 1])
    return moved, corner, np.isin(np.arange(len(corner)), sector)


def _with_crossings(
    ways: Ways, streets: Ways, arms: _Arms, sides: np.ndarray, joins: np.ndarray, marks: np.ndarray
) -> Ways:
    """By arm: the corners on its ``sides``, whether a way ``joins`` each, and its node's mark."""
    roads = streets.table.iloc[arms.heading >> 1]
    marked, needed = (marks != "") & (marks != NO_CROSSING), joins.all(axis=1)
    junction = (arms.degree != 2) | joins.any(axis=1)
    walked = roads["walked"].to_numpy()
    # A pavement leads on over the mouth of a road that is not walked, such as a slip road.
    met = np.isin(arms.node, arms.node[walked | joins.any(axis=1)])
    wanted = needed | (marked | junction & (marks == "")) & met
    wanted &= (arms.degree != 2) | (np.arange(len(marks)) < arms.following)
    signals = marks == SIGNALS
    fields = roads[_OF_THE_ROAD].assign(
        traffic=np.where(walked, roads["traffic"], np.minimum(roads["traffic"], 1.0)),
        kind=CROSSING,
        width=CROSSING_WIDTH,
        control=np.where(marked, marks, INFORMAL),
        cycle=np.where(signals, USUAL["signal_cycle"], np.nan),
        green=np.where(signals, USUAL["signal_green"], np.nan),
        needed=needed | marked,
    )
    # Where a through road goes on as one lesser way, both its pavements lead into that way.
    tip = (arms.degree == 1) & (streets.degree[arms.node] > 1) & ~joins.any(axis=1)
    ways = ways.assign(needed=False).added(sides[wanted & ~tip], fields[wanted & ~tip], made=True)
    tip &= walked
    into = pd.concat([roads[["name", "level"]][tip]] * 2)
    pairs = np.column_stack([sides[tip].T.ravel(), np.tile(arms.node[tip], 2)])
    return ways.added(pairs, into, kind=PATH, width=PAVEMENT_WIDTH, made=True)


def _without_back_steps(ways: Ways, streets: Ways, corner: np.ndarray, arms: _Arms) -> Ways:
    """On the inside of a bend or a junction, a corner can lie beyond the next one. Merge those."""
    if "road" not in ways.table:
        return ways.assign(road=np.nan)
    rank = np.zeros(len(ways.xy))
    rank[corner] = arms.degree
    for _ in range(6):
        own = np.flatnonzero(~np.isnan(ways["road"]))
        onward = (ways.unit[own] * streets.unit[ways["road"][own].astype(int)]).sum(axis=1)
        pairs = ways.nodes[own[onward < 0.2]]
        if not len(pairs):
            break
        target = np.arange(len(ways.xy))
        taken = np.zeros(len(target), bool)
        for pair in pairs:
            if not taken[pair].any():
                goes, stays = pair[np.argsort(rank[pair], kind="stable")]
                target[goes], taken[pair] = stays, True
        nodes = target[ways.nodes]
        ways = Ways(ways.xy, nodes, ways.table).only(nodes[:, 0] != nodes[:, 1])
    return ways
