"""The graph that is searched: runs of segments between junctions, in each direction.

A run has no choice of way inside it, so a search crosses it in one step. Link ``2 * c`` walks run
``c`` one way and link ``2 * c + 1`` the other. Each heading has a *slot* in its link. Runs are
numbered along a space-filling curve, so that a search touches little memory.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..computing.compiled import kernel
from .radii import ANGULAR, STEPS, STRAIGHT
from .segments import Segments
from .turns import MICRO, Turns, distance_of, onward_headings, whole_degrees

NO_LIMIT = 1 << 61

SLOT = np.dtype([("cost", "i8"), ("span", "i8"), ("depth", "f8"), ("depth_before", "f8")])
"""From the link's first segment to this one; ``depth_before`` sums the earlier slots' depths."""

EDGE = np.dtype([("cost", "i8"), ("span", "i8"), ("depth", "f8"), ("target", "i8")])
"""From a link's first segment to the first segment of a link that follows it."""


class Links(NamedTuple):
    """``cost`` picks the route and ``span`` meets the radius.

    ``depth`` sums unrounded degrees; on routes of fewest steps, a step counts as 90°.
    """

    first_slot: np.ndarray
    slots: np.ndarray
    first_edge: np.ndarray
    edges: np.ndarray
    heading_of_slot: np.ndarray
    slot_of_heading: np.ndarray
    link_of_slot: np.ndarray
    free_source: np.ndarray  # a link that leads into this one at no cost, or -1
    middle: np.ndarray  # of each link's first segment; only for a straight-line radius
    bucket_bits: int


def limit_of(radius: float) -> int:
    """A radius in millionths, with room for the rounding of the steps that add up to it."""
    return NO_LIMIT if radius * MICRO >= NO_LIMIT else round(radius * MICRO) + 10


class Graph(NamedTuple):
    """The turns with what each adds to a route, before they are laid out for the search."""

    turns: Turns
    cost: np.ndarray
    span: np.ndarray
    depth: np.ndarray
    middle: np.ndarray  # by segment
    straight: bool  # the radius is a straight line
    bucket_bits: int

    def part(self, kept: np.ndarray) -> Graph:
        """The graph of some segments alone, given in rising order."""
        turns, headings = self.turns, (2 * kept[:, None] + [0, 1]).ravel()
        ways = turns.first[headings + 1] - turns.first[headings]
        source = np.repeat(np.arange(len(headings)), ways)
        turn = (turns.first[headings] - (np.cumsum(ways) - ways))[source] + np.arange(len(source))
        target = np.searchsorted(headings, turns.target[turn]) % len(headings)
        inside = headings[target] == turns.target[turn]
        turn, source, target = turn[inside], source[inside], target[inside]
        first = np.searchsorted(source, np.arange(len(headings) + 1))
        return self._replace(
            turns=Turns(first, source, target, turns.degrees[turn]),
            middle=self.middle[kept],
            cost=self.cost[turn],
            span=self.span[turn],
            depth=self.depth[turn],
        )


def build_graph(
    segments: Segments,
    turns: Turns,
    route: str,
    radius_kind: str,
    *,
    to_start: bool = False,
    exact_angles: bool = False,
) -> Graph:
    """The graph for least-``route`` routes within a radius of ``radius_kind``."""
    if route == ANGULAR and not exact_angles:
        cost, bucket_bits = whole_degrees(turns)
    else:
        cost, bucket_bits = distance_of(turns, segments, route, to_start=to_start), 20
    straight = radius_kind == STRAIGHT
    if straight:
        span = np.zeros_like(cost)
    else:
        span = distance_of(turns, segments, radius_kind, to_start=to_start)
    depth = np.full(len(cost), 90.0) if route == STEPS else turns.degrees
    return Graph(turns, cost, span, depth, segments.middle, straight, bucket_bits)


def runs_of_pieces(xy: np.ndarray, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The headings run by run, each run in one direction; and the number of each one's run.

    ``nodes`` has the two ends of each straight piece, as places in ``xy``.
    """
    first_turn, _, target = onward_headings(nodes)
    first, heading = _runs(first_turn, target, spatial_order(xy[nodes].mean(axis=1)), True)
    link = np.repeat(np.arange(len(first) - 1), np.diff(first))
    return heading[link % 2 == 0], link[link % 2 == 0] // 2


def lay_out(graph: Graph, *, merge_runs: bool = True) -> Links:
    turns, straight = graph.turns, graph.straight
    first_slot, heading = _runs(
        turns.first, turns.target, spatial_order(graph.middle), merge_runs and not straight
    )
    count = len(first_slot) - 1
    link_of_slot = np.repeat(np.arange(count), np.diff(first_slot))
    slot_of_heading = np.empty_like(heading)
    slot_of_heading[heading] = np.arange(len(heading))
    last = heading[first_slot[1:] - 1]
    first_edge = np.concatenate([[0], np.cumsum(np.diff(turns.first)[last])])
    links = Links(
        first_slot,
        np.zeros(len(heading), SLOT),
        first_edge,
        np.zeros(first_edge[-1], EDGE),
        heading,
        slot_of_heading,
        link_of_slot,
        np.full(count, -1, np.int32),
        graph.middle[heading >> 1] if straight else np.empty((0, 2)),
        graph.bucket_bits,
    )
    _add_up(links, turns, graph.cost, graph.span, graph.depth)
    return links


def spatial_order(points: np.ndarray) -> np.ndarray:
    """Positions sorted along the Z-order curve."""
    low, high = np.array([(axis.min(), axis.max()) for axis in points.T]).T
    cell = ((points - low) * (65535 / max(*(high - low), 1.0))).astype(np.int64)
    for shift, mask in ((8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555)):
        cell = (cell | cell << shift) & mask
    return np.argsort(cell[:, 0] | cell[:, 1] << 1, kind="stable")


@kernel
def _runs(
    first_turn: np.ndarray, turn_target: np.ndarray, order: np.ndarray, merge: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Lay the headings out link by link. A closed ring is opened at any of its segments."""
    heading = np.empty(2 * len(order), np.int64)
    first_slot = np.zeros(2 * len(order) + 1, np.int64)
    taken = np.zeros(len(order), np.bool_)
    slot = link = 0
    for segment in order:
        if taken[segment]:
            continue
        back = 2 * segment + 1
        while merge and first_turn[back + 1] - first_turn[back] == 1:
            if turn_target[first_turn[back]] >> 1 == segment:
                break
            back = turn_target[first_turn[back]]
        here, start = back ^ 1, slot
        while not taken[here >> 1]:
            taken[here >> 1] = True
            heading[slot] = here
            slot += 1
            if merge and first_turn[here + 1] - first_turn[here] == 1:
                here = turn_target[first_turn[here]]
        size = slot - start
        for step in range(size):
            heading[slot + step] = heading[slot - 1 - step] ^ 1
        first_slot[link + 1] = slot
        slot += size
        link += 2
        first_slot[link] = slot
    return first_slot[: link + 1].copy(), heading


@kernel
def _add_up(
    links: Links, turns: Turns, cost: np.ndarray, span: np.ndarray, depth: np.ndarray
) -> None:
    for link in range(len(links.first_slot) - 1):
        last = links.first_slot[link + 1] - 1
        for slot in range(links.first_slot[link], last):
            turn = turns.first[links.heading_of_slot[slot]]
            here, following = links.slots[slot], links.slots[slot + 1]
            following["cost"] = here["cost"] + cost[turn]
            following["span"] = here["span"] + span[turn]
            following["depth"] = here["depth"] + depth[turn]
            following["depth_before"] = here["depth_before"] + here["depth"]
        end = links.slots[last]
        for way in range(links.first_edge[link + 1] - links.first_edge[link]):
            turn = turns.first[links.heading_of_slot[last]] + way
            edge = links.edges[links.first_edge[link] + way]
            edge["cost"] = end["cost"] + cost[turn]
            edge["span"] = end["span"] + span[turn]
            edge["depth"] = end["depth"] + depth[turn]
            edge["target"] = links.link_of_slot[links.slot_of_heading[turns.target[turn]]]
            if edge["cost"] == 0:
                links.free_source[edge["target"]] = link
