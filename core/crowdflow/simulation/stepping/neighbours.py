"""Neighbour lists: the nearest few people round each walker, renewed every tick."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...computing import simd
from ...computing.compiled import inlined, kernel
from ...computing.simd import trailing_zeros
from ...site.walls import Walls, walls_across
from .sight import seen_by

STRIP = 2.0
_ROW, _GRAIN, _MARGIN = 1 << 18, 8.0, 16.0  # keys to a strip, and to a metre; m west of the origin
_SLACK = 0.25  # m beyond the furthest of the last tick's neighbours that are searched first
_MOST_FOUND = 1024


class Neighbours(NamedTuple):
    """Walker ``i`` has the neighbours ``listed[i, :size[i]]``, nearest first."""

    listed: np.ndarray
    size: np.ndarray
    bodies: np.ndarray


class Index(NamedTuple):
    """The walkers in the ``order`` of their ``keys``. The other arrays have 16 entries to spare."""

    order: np.ndarray
    keys: np.ndarray
    x: np.ndarray
    y: np.ndarray
    strip: np.ndarray


def new_neighbours(size: int, most: int) -> Neighbours:
    listed = np.zeros((size, -(-most // simd.WIDTH) * simd.WIDTH), np.int32)
    return Neighbours(listed, np.zeros(size, np.int32), simd.new_rows(size, np.float32))


@inlined
def sort_key(x: float, y: float) -> int:
    """Orders people by strips, and from west to east within a strip, to an eighth of a metre."""
    return int((y + _MARGIN) / STRIP) * _ROW + int((x + _MARGIN) * _GRAIN)


@kernel
def index_of(xs: np.ndarray, ys: np.ndarray) -> Index:
    """A radix sort, which keeps the order of those with the same key."""
    count = len(xs)
    keys, order = np.empty((2, count), np.int64), np.empty((2, count), np.int32)
    for place in range(count):
        keys[0, place], order[0, place] = sort_key(xs[place], ys[place]), place
    starts = np.empty(257, np.int64)
    for turn in range(4):
        old, new, starts[:] = turn % 2, 1 - turn % 2, 0
        for key in keys[old]:
            starts[(key >> 8 * turn & 255) + 1] += 1
        for digit in range(256):
            starts[digit + 1] += starts[digit]
        for place in range(count):
            digit = keys[old, place] >> 8 * turn & 255
            keys[new, starts[digit]], order[new, starts[digit]] = (
                keys[old, place],
                order[old, place],
            )
            starts[digit] += 1
    table = np.full((3, count + simd.WIDTH), -1.0, np.float32)
    for place, walker in enumerate(order[0]):
        table[0, place], table[1, place] = xs[walker], ys[walker]
        table[2, place] = keys[0, place] // _ROW
    return Index(order[0], keys[0], table[0], table[1], table[2])


@kernel
def list_neighbours(
    walls: Walls,
    walkers: np.ndarray,
    index: Index,
    reach: float,
    most: int,
    near: Neighbours,
    first: int,
    stop: int,
) -> None:
    """Sweep a share of the index. People on the other side of a wall are not neighbours."""
    strips = int(np.ceil(reach / STRIP))
    cursors = np.zeros(2 * strips + 1, np.int64)
    for turn in range(len(cursors) if first < stop else 0):
        start = index.keys[first] + (turn - strips) * _ROW - int(reach * _GRAIN) - 1
        cursors[turn] = np.searchsorted(index.keys, start)
    found, squares = np.empty(_MOST_FOUND, np.int32), np.empty(_MOST_FOUND + simd.WIDTH, np.float32)
    for place in range(first, stop):
        own = index.order[place]
        me, listed, count = walkers[own], near.listed[own], 0
        if not me["ghost"]:
            radius = min(me["furthest"] + _SLACK, reach)
            count = _within(index, cursors, place, radius, reach, found, squares)
            if count < most and radius < reach:
                count = _within(index, cursors, place, reach, reach, found, squares)
        listed[:] = own
        me["furthest"] = min(_list_nearest(index, found, squares, count, most, listed), reach)
        near.size[own] = min(count, most)
        if me["wall"] < np.inf and count:
            near.size[own] = _in_sight(walls, walkers, own, near, me["furthest"])


@inlined
def _within(
    index: Index,
    cursors: np.ndarray,
    place: int,
    radius: float,
    reach: float,
    found: np.ndarray,
    squares: np.ndarray,
) -> int:
    """List the places of the others within a radius, with their squared distances; count them."""
    x, y, count, strips = index.x[place], index.y[place], 0, len(cursors) // 2
    inside = (y + _MARGIN) - index.strip[place] * STRIP
    lowest, highest = int(np.floor((inside - radius) / STRIP)), int((inside + radius) / STRIP)
    for step in range(max(lowest, -strips), min(highest, strips) + 1):
        start, other = (
            index.keys[place] + step * _ROW - int(reach * _GRAIN) - 1,
            cursors[step + strips],
        )
        while other < len(index.keys) and index.keys[other] < start:
            other += 1
        cursors[step + strips], strip = other, index.strip[place] + step
        while True:
            dx, dy = simd.load(index.x, other) - x, simd.load(index.y, other) - y
            square = dx * dx + dy * dy
            hits = (square < radius * radius) & (simd.load(index.strip, other) == strip)
            bits = simd.as_bits(hits)
            while bits and count < _MOST_FOUND:
                lane, bits = trailing_zeros(bits), bits & (bits - 1)
                found[count], squares[count] = other + lane, simd.item(square, lane)
                count += other + lane != place
            other += simd.WIDTH
            if index.strip[other - 1] != strip or index.x[other - 1] > x + radius + 1 / _GRAIN:
                break
    return count


@inlined
def _list_nearest(
    index: Index, found: np.ndarray, squares: np.ndarray, count: int, most: int, listed: np.ndarray
) -> float:
    """Each one's place in the list is the number who are nearer. Returns the last one's
    distance.
    """
    squares[count : count + simd.WIDTH], furthest = np.inf, np.inf
    for one in range(count):
        rank = 0
        for start in range(0, count, simd.WIDTH):
            others = simd.load(squares, start)
            earlier = (others == squares[one]) & (simd.places() < one - start)
            rank += simd.count((others < squares[one]) | earlier)
        if rank < most:
            listed[rank] = index.order[found[one]]
        furthest = squares[one] if rank == most - 1 else furthest
    return np.sqrt(furthest)


@inlined
def _in_sight(walls: Walls, walkers: np.ndarray, own: int, near: Neighbours, radius: float) -> int:
    """Take those who are behind a wall off a walker's list, and count the rest."""
    me, listed, size, hidden = walkers[own], near.listed[own], near.size[own], 0
    for start in range(0, size, simd.WIDTH):
        seen = seen_by(own, near.bodies, listed[start:], size - start)
        # Centres on two sides of a wall are half a metre apart; nearer ones only round a corner.
        apart = (simd.places() < size - start) & (seen.dx * seen.dx + seen.dy * seen.dy > 0.25)
        behind = walls_across(walls, me["x"], me["y"], seen.dx, seen.dy, radius)
        hidden |= simd.as_bits(apart & behind) << start
    if not hidden:
        return size
    kept = 0
    for place, other in enumerate(listed[:size]):
        if not hidden >> place & 1 or _only_seems_hidden(me, walkers[other]):
            listed[kept], kept = other, kept + 1
    return kept


@inlined
def _only_seems_hidden(me: np.void, other: np.void) -> bool:
    """A ghost may stand beyond the end of a slot. And along a gently curved wall, the sight line
    clips only the clearance, and not the wall.
    """
    if other["ghost"] and me["mouth"] == other["mouth"]:
        return True
    for out_x, out_y in ((me["wall_x"], me["wall_y"]), (me["wall2_x"], me["wall2_y"])):
        for x, y in ((other["wall_x"], other["wall_y"]), (other["wall2_x"], other["wall2_y"])):
            if 0.9 < out_x * x + out_y * y < 0.9999:
                return True
    return False
