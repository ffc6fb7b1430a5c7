"""Least-cost routes from one segment, with every tie kept: Dijkstra's method on a bucket queue.

A label describes the best routes to the first segment of a link. The radius is met while the
search runs; where equal routes differ in span, the shortest counts.

The origin lies somewhere inside a run. Its two ways out are the *exits*: two labels after those
of the links, set so that adding a slot's values gives the distance from the origin.

Turns can cost nothing, so an equal route may reach a link that is already settled. The link is
then settled again, which keeps ``order`` sorted so that every route runs forwards in it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..computing.compiled import hot, inlined
from ..computing.simd import trailing_zeros
from .links import Links
from .turns import MICRO

UNREACHED = 1 << 62
WAITING = -1

LABEL = np.dtype(
    [
        ("cost", "i8"),
        ("span", "i8"),
        ("depth", "f8"),
        ("routes", "f8"),  # the number of equal routes
        ("flow", "f8"),  # trips that end on the link or beyond it
        ("parent", "i4"),
        ("tie", "i4"),  # the first of the other parents in Search.ties, or -1
        ("rank", "i4"),  # place in Search.order, or WAITING
        ("spare", "i4"),
    ]
)
CELL = np.dtype([("link", "i4"), ("next", "i4")])


class Search(NamedTuple):
    """One thread's memory for searching, reused from origin to origin."""

    labels: np.ndarray
    order: np.ndarray
    ties: np.ndarray
    queued: np.ndarray
    bucket: np.ndarray
    occupied: np.ndarray  # one bit for each bucket


def new_search(links: Links) -> Search:
    labels = np.zeros(len(links.first_slot) + 1, LABEL)
    labels["cost"] = UNREACHED
    # The buckets form a ring, longer than any one step, and than any offset of a seed.
    longest = int(links.edges["cost"].max(initial=0)) >> links.bucket_bits
    buckets = max(128, 1 << (2 * longest + 130).bit_length())
    return Search(
        labels,
        np.empty(2 * len(labels) + 2, np.int32),
        np.empty(2 * len(links.edges) + 2, CELL),
        np.empty(4 * len(links.edges) + 2 * len(labels) + 8, CELL),
        np.full(buckets, -1, np.int32),
        np.zeros(buckets // 64, np.int64),
    )


@inlined
def exit_link(links: Links, origin: int, side: int) -> int:
    """The link that the origin's exit 0 or 1 runs along."""
    return links.link_of_slot[links.slot_of_heading[2 * origin + side]]


@inlined
def seed(links: Links, search: Search, origin: int, side: int, cost: int, span: int) -> None:
    """Set one exit; ``cost`` and ``span`` are the values at the origin's own slot."""
    slot = links.slots[links.slot_of_heading[2 * origin + side]]
    label = search.labels[len(search.labels) - 2 + side]
    label["cost"] = cost - slot["cost"]
    label["span"] = span - slot["span"]
    label["depth"] = -slot["depth"]
    label["routes"] = 1.0
    label["flow"] = 0.0


@hot
def explore(links: Links, search: Search, origin: int, limit: int) -> int:
    """Search from the seeded exits of segment ``origin``. Returns the length of ``order``.

    The first two places of ``order`` hold the exits. Call :func:`forget` before the next search.
    """
    labels, order, ties, queued, bucket, occupied = search
    exits = len(labels) - 2
    home = exit_link(links, origin, 0) >> 1
    straight = len(links.middle) > 0
    bits, ring = links.bucket_bits, len(bucket) - 1
    settled = tie_count = cells = waiting = now = 0
    spare_cell = -1

    while settled < 2 or waiting:
        if settled < 2:
            link, way = exits + settled, exit_link(links, origin, settled)
            here = labels[link]
        else:
            word = occupied[now >> 6] & (-1 << (now & 63))
            while word == 0:
                now = ((now | 63) + 1) & ring
                word = occupied[now >> 6]
            now = (now & ~63) | trailing_zeros(word)
            cell = bucket[now]
            if bits:
                _bring_cheapest_first(search, cell)
            link = queued[cell]["link"]
            here = labels[link]
            # A link that leads into this one at no cost goes first, or this one is settled twice.
            source = links.free_source[link]
            if (
                source >= 0
                and here["rank"] == WAITING
                and labels[source]["cost"] == here["cost"]
                and labels[source]["rank"] == WAITING
                and waiting < len(labels)
            ):
                cell = cells
                if spare_cell >= 0:
                    cell, spare_cell = spare_cell, queued[spare_cell]["next"]
                else:
                    cells += 1
                queued[cell]["link"], queued[cell]["next"] = source, bucket[now]
                bucket[now] = cell
                waiting += 1
                continue
            bucket[now] = queued[cell]["next"]
            occupied[now >> 6] ^= np.int64(bucket[now] < 0) << (now & 63)
            queued[cell]["next"], spare_cell = spare_cell, cell
            waiting -= 1
            if here["rank"] != WAITING:
                continue
            routes, tie = labels[here["parent"]]["routes"], here["tie"]
            while tie >= 0:
                routes += labels[ties[tie]["link"]]["routes"]
                tie = ties[tie]["next"]
            here["routes"] = routes
            here["flow"] = 0.0
            way = link
            if settled == len(order):
                settled = _close_gaps(search, settled)
        here["rank"] = settled
        order[settled] = link
        settled += 1
        if link >> 1 == home:
            continue  # no route passes through its own origin

        for index in range(links.first_edge[way], links.first_edge[way + 1]):
            edge = links.edges[index]
            target = edge["target"]
            there = labels[target]
            cost, span = here["cost"] + edge["cost"], here["span"] + edge["span"]
            if (cost > there["cost"]) | (span > limit):
                continue
            if straight and _crow_flies(links, 2 * home, target) > limit:
                continue
            depth = here["depth"] + edge["depth"]
            if cost < there["cost"]:
                there["cost"], there["span"], there["depth"] = cost, span, depth
                there["parent"], there["tie"] = link, -1
            else:
                there["span"] = min(there["span"], span)
                there["depth"] = min(there["depth"], depth)
                if not _is_parent(search, link, target):
                    ties[tie_count]["link"], ties[tie_count]["next"] = link, there["tie"]
                    there["tie"] = tie_count
                    tie_count += 1
                if there["rank"] == WAITING:
                    continue
            there["rank"] = WAITING
            cell = cells
            if spare_cell >= 0:
                cell, spare_cell = spare_cell, queued[spare_cell]["next"]
            else:
                cells += 1
            slot = (cost >> bits) & ring
            queued[cell]["link"], queued[cell]["next"] = target, bucket[slot]
            bucket[slot] = cell
            occupied[slot >> 6] |= 1 << (slot & 63)
            waiting += 1
    return settled


@inlined
def _bring_cheapest_first(search: Search, head: int) -> None:
    """Where a bucket spans several costs, swap its cheapest link to the front."""
    labels, queued = search.labels, search.queued
    best, cell = head, queued[head]["next"]
    lowest = labels[queued[head]["link"]]["cost"]
    while cell >= 0:
        cost = labels[queued[cell]["link"]]["cost"]
        if cost < lowest:
            best, lowest = cell, cost
        cell = queued[cell]["next"]
    queued[head]["link"], queued[best]["link"] = queued[best]["link"], queued[head]["link"]


@inlined
def _is_parent(search: Search, link: int, child: int) -> bool:
    tie = search.labels[child]["tie"]
    while tie >= 0 and search.ties[tie]["link"] != link:
        tie = search.ties[tie]["next"]
    return tie >= 0 or search.labels[child]["parent"] == link


@inlined
def _crow_flies(links: Links, link: int, other: int) -> float:
    dx = links.middle[link, 0] - links.middle[other, 0]
    dy = links.middle[link, 1] - links.middle[other, 1]
    return np.sqrt(dx * dx + dy * dy) * MICRO


@inlined
def _close_gaps(search: Search, settled: int) -> int:
    """Drop from ``order`` the places that links left when they were settled again."""
    kept = 0
    for rank in range(settled):
        link = search.order[rank]
        if search.labels[link]["rank"] == rank:
            search.labels[link]["rank"] = kept
            search.order[kept] = link
            kept += 1
    return kept


@inlined
def pass_back(search: Search, link: int, beyond: np.ndarray, weight: float) -> None:
    """Hand a link's flow to its parents, by their shares of its routes (Brandes 2001).

    ``beyond`` gathers, for each label, ``weight`` times the trips that go on past its link.
    """
    labels = search.labels
    here = labels[link]
    parent, tie = here["parent"], here["tie"]
    if tie < 0:
        labels[parent]["flow"] += here["flow"]
        beyond[parent] += weight * here["flow"]
        return
    while True:
        share = here["flow"] * labels[parent]["routes"] / here["routes"]
        labels[parent]["flow"] += share
        beyond[parent] += weight * share
        if tie < 0:
            return
        parent, tie = search.ties[tie]["link"], search.ties[tie]["next"]


@inlined
def forget(search: Search, settled: int) -> None:
    """Clear the labels that the last search touched."""
    for rank in range(settled):
        search.labels[search.order[rank]]["cost"] = UNREACHED
