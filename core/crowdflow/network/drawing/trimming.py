"""Removing what a segment map should not count: stubs, and needless bends."""

from __future__ import annotations

import numpy as np
import shapely

from ..links import runs_of_pieces
from ..segments import components
from .draft import Draft


def drop_stubs(draft: Draft, longest: float, share: float, row_length: np.ndarray) -> None:
    """Drop dead ends off a junction that are shorter than ``longest``, or a share of their line."""
    degree = draft.degree
    pieces = len(draft.row)
    joints = np.flatnonzero(degree[draft.nodes.ravel()] == 2)
    joints = joints[np.argsort(draft.nodes.ravel()[joints], kind="stable")]
    street = components(joints.reshape(-1, 2) >> 1, pieces)
    length = np.bincount(street, draft.length)[street]
    dead_end = np.bincount(street, (degree[draft.nodes] == 1).sum(axis=1))[street] == 1
    tip = dead_end & (degree[draft.nodes] == 1).any(axis=1)
    tips = np.flatnonzero(tip & (length < np.maximum(longest, share * row_length[draft.row])))
    ends = draft.nodes[tips][degree[draft.nodes[tips]] == 1]
    draft.report("stub dropped", draft.xy[ends], draft.row[tips], length[tips])
    draft.keep(~np.isin(street, street[tips]))


def simplify(draft: Draft, tolerance: float, alike: np.ndarray) -> None:
    """Straighten each street between its junctions (Douglas and Peucker 1973).

    A street runs on from line to line where the rows have the same number in ``alike``.
    """
    heading, chain = runs_of_pieces(draft.xy, draft.nodes)
    piece, ends = heading >> 1, draft.nodes.ravel()[heading[:, None] ^ [0, 1]]
    breaks = (np.diff(chain) != 0) | (np.diff(alike[draft.row[piece]]) != 0)
    run = np.concatenate([[0], np.cumsum(breaks)])
    last = np.flatnonzero(np.diff(run, append=-1))
    nodes = np.insert(ends[:, 0], last + 1, ends[last, 1])
    # A vertex's place in the list rides along as a height, and so survives the simplification.
    lines = shapely.linestrings(
        np.column_stack([draft.xy[nodes], np.arange(len(nodes))]),
        indices=np.insert(run, last + 1, run[last]),
    )
    straight = shapely.simplify(lines, max(tolerance, 1e-6), preserve_topology=False)
    # Rings, and a second way between the same two junctions, would vanish if straightened.
    outer = np.column_stack([ends[np.r_[0, last[:-1] + 1], 0], ends[last, 1]])
    flat = np.flatnonzero(shapely.get_num_coordinates(straight) == 2)
    flat = flat[np.argsort(shapely.length(lines[flat]), kind="stable")]
    key = outer.min(axis=1) * len(draft.xy) + outer.max(axis=1)
    second = np.delete(flat, np.unique(key[flat], return_index=True)[1])
    fragile = np.union1d(second, np.flatnonzero(outer[:, 0] == outer[:, 1]))
    for finer in (tolerance, tolerance / 4, min(tolerance, 0.01)):
        straight[fragile] = shapely.simplify(lines[fragile], finer, preserve_topology=True)
        fragile = fragile[shapely.get_num_coordinates(straight[fragile]) == 2]

    points, owner = shapely.get_coordinates(straight, include_z=True, return_index=True)
    step, kept = np.flatnonzero(np.diff(owner) == 0), points[:, 2].astype(np.int64)
    # Each segment takes the row, the direction and the place of the first-drawn piece in it.
    first = np.minimum.reduceat(heading, kept[step] - owner[step])
    pairs = nodes[np.column_stack([kept[step], kept[step + 1]])]
    order = np.argsort(first)
    draft.nodes = np.where((first & 1)[:, None], pairs[:, ::-1], pairs)[order]
    draft.row = draft.row[first[order] >> 1]
