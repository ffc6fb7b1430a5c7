"""Joining lines that should meet: at near ends, at near sides, and where they cross."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..segments import SAME_POINT
from .boxes import boxes_of, overlapping
from .draft import Draft
from .levels import level_bits

_NOISE = 0.01
"""Repairs under a centimetre only mend rounding, and are not listed."""

_GROUND = int(level_bits(np.array(0)))


def merge_near_nodes(draft: Draft, tolerance: float) -> bool:
    """Merge nodes within the tolerance into the best connected one. No node moves further."""
    degree, levels = draft.degree, draft.node_levels
    used = draft.movable
    tree = KDTree(draft.xy[used], balanced_tree=False, compact_nodes=False)
    pairs = used[tree.query_pairs(tolerance, output_type="ndarray")]
    pairs = pairs[np.lexsort(pairs.T)]
    same_level = levels[pairs[:, 0]] & levels[pairs[:, 1]] != 0
    lands = (degree[pairs] == 1) & (levels[pairs] != _GROUND)
    pairs = pairs[same_level | lands.any(axis=1)]
    if not len(pairs):
        return False

    rank = np.empty(len(degree), np.int64)
    rank[np.lexsort((*draft.xy.T, -degree))] = np.arange(len(degree))
    pairs = np.take_along_axis(pairs, np.argsort(rank[pairs], axis=1), axis=1)
    target = np.arange(len(degree))
    for stays, moves in pairs[np.argsort(rank[pairs[:, 0]], kind="stable")].tolist():
        if target[stays] == stays and target[moves] == moves:
            target[moves] = stays

    moved = np.flatnonzero(target != np.arange(len(degree)))
    shift = np.hypot(*(draft.xy[moved] - draft.xy[target[moved]]).T)
    before, draft.nodes = draft.nodes, target[draft.nodes]
    collapsed = draft.nodes[:, 0] == draft.nodes[:, 1]
    shortened = np.isin(moved, before[collapsed])
    draft.nodes, after = before, draft.nodes
    for problem, which in (
        ("gap closed", ~shortened),
        ("overshoot cut", shortened & (degree[moved] == 1) & (degree[target[moved]] > 2)),
        ("junctions merged", shortened & (degree[moved] > 2)),
    ):
        which = which & (shift > _NOISE)
        draft.report(problem, draft.xy[moved[which]], draft.node_row[moved[which]], shift[which])
    draft.nodes = after
    draft.keep(~collapsed)
    return True


def join_to_sides(draft: Draft, tolerance: float) -> bool:
    """Join nodes to the pieces that pass within the tolerance.

    A loose end moves onto the nearest piece. Any other node draws the piece to itself, so that
    two lines side by side become the same line.
    """
    degree, levels = draft.degree, draft.node_levels
    used = draft.movable
    points, pieces = draft.xy[used], draft.xy[draft.nodes]
    piece, found = overlapping(
        np.vstack([boxes_of(pieces, tolerance), np.hstack([points, points])])
    )
    mixed = (piece < len(pieces)) & (found >= len(pieces))
    piece, node = piece[mixed], used[found[mixed] - len(pieces)]
    others = (draft.nodes[piece, 0] != node) & (draft.nodes[piece, 1] != node)
    piece, node = piece[others], node[others]
    start, end = draft.xy[draft.nodes[piece]].transpose(1, 0, 2)
    share = ((draft.xy[node] - start) * (end - start)).sum(axis=1) / np.hypot(*(end - start).T) ** 2
    foot = start + share[:, None] * (end - start)
    gap = np.hypot(*(foot - draft.xy[node]).T)
    loose = degree[node] == 1
    meets = (levels[node] & level_bits(draft.level[piece]) != 0) | loose & (levels[node] != _GROUND)
    inside = (share > 0) & (share < 1) & (gap <= tolerance)
    chosen = np.flatnonzero(meets & inside)
    if not len(chosen):
        return False

    chosen = chosen[np.lexsort((gap[chosen], node[chosen]))]
    nearest = np.diff(node[chosen], prepend=-1) != 0
    listed = chosen[nearest & (gap[chosen] > _NOISE)]
    own_piece = np.zeros(len(degree), np.int64)
    own_piece[draft.nodes] = np.arange(len(draft.row))[:, None]
    own, other = (shapely.linestrings(pieces[n]) for n in (own_piece[node[listed]], piece[listed]))
    crossed = shapely.crosses(own, other)
    for problem, which in (
        ("gap closed", listed[loose[listed] & ~crossed]),
        ("overshoot cut", listed[loose[listed] & crossed]),
        ("close lines joined", listed[~loose[listed]]),
    ):
        draft.report(problem, draft.xy[node[which]], draft.node_row[node[which]], gap[which])
    ends = chosen[nearest & loose[chosen]]
    draft.xy[node[ends]] = foot[ends]
    draft.split(piece[chosen], node[chosen])
    return True


def node_crossings(draft: Draft) -> bool:
    """Put a node wherever two pieces cross on one level."""
    pieces, level = draft.xy[draft.nodes], draft.level
    one, other = overlapping(boxes_of(pieces))
    (a, b), (c, d) = draft.nodes[one].T, draft.nodes[other].T
    pairs = (level[one] == level[other]) & (a != c) & (a != d) & (b != c) & (b != d)
    one, other = one[pairs], other[pairs]
    pairs = _straddles(pieces[one], pieces[other]) & _straddles(pieces[other], pieces[one])
    one, other = one[pairs], other[pairs]
    meeting = shapely.intersection(*(shapely.linestrings(pieces[n]) for n in (one, other)))
    cross = (shapely.get_type_id(meeting) == shapely.GeometryType.POINT) & ~shapely.is_empty(
        meeting
    )
    if not cross.any():
        return False
    nodes = draft.add_nodes(shapely.get_coordinates(meeting[cross]))
    draft.split(np.concatenate([one[cross], other[cross]]), np.tile(nodes, 2))
    return True


def _straddles(pieces: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """Whether each piece reaches the line through the other, or comes within rounding of it."""
    along, ends = (lines[:, 1] - lines[:, 0])[:, None], pieces - lines[:, :1]
    side = along[..., 0] * ends[..., 1] - along[..., 1] * ends[..., 0]
    return (side.min(axis=1) < 1e-4) & (side.max(axis=1) > -1e-4)


def drop_duplicates(draft: Draft) -> None:
    """Keep the first of the pieces that join the same two nodes."""
    key = np.minimum(*draft.nodes.T) * len(draft.xy) + np.maximum(*draft.nodes.T)
    first = np.zeros(len(key), bool)
    first[np.unique(key, return_index=True)[1]] = True
    ends = draft.xy[draft.nodes[~first]]
    metres = np.hypot(*(ends[:, 1] - ends[:, 0]).T)
    draft.report("duplicate dropped", ends.mean(axis=1), draft.row[~first], metres)
    draft.keep(first)


def join_all(draft: Draft, tolerance: float, rounds: int = 8) -> None:
    """Repeat the repairs until they find nothing more; each can bring lines newly close. A round
    looks only near what the one before it changed.
    """
    tolerance, before = max(tolerance, SAME_POINT), _surroundings(draft)
    changed = merge_near_nodes(draft, tolerance if rounds else SAME_POINT)
    if not len(draft.row):
        return
    drop_duplicates(draft)
    if not rounds:
        return
    changed |= join_to_sides(draft, tolerance)
    changed |= merge_near_nodes(draft, SAME_POINT)
    drop_duplicates(draft)
    changed |= node_crossings(draft)
    if not changed:
        return
    moved = np.ones(len(draft.xy), bool)
    moved[: len(before)] = (_surroundings(draft)[: len(before)] != before).any(axis=1)
    near = _near(draft, moved[draft.nodes].any(axis=1), (rounds + 1) * tolerance)
    if near.any():
        with draft.part(near) as part:
            join_all(part, tolerance, rounds - 1)


def _surroundings(draft: Draft) -> np.ndarray:
    """By node: figures that change if it moves, or if its pieces do."""
    others = np.bincount(draft.nodes.ravel(), draft.nodes[:, ::-1].ravel(), len(draft.xy))
    return np.column_stack([draft.xy, draft.degree, others])


def _near(draft: Draft, pieces: np.ndarray, metres: float) -> np.ndarray:
    """These pieces, those that may lie within so many metres, and all that meet any of them."""
    boxes = boxes_of(draft.xy[draft.nodes]) + np.outer(pieces, [-metres, -metres, metres, metres])
    one, other = overlapping(boxes)
    nodes = np.zeros(len(draft.xy), bool)
    for found in (pieces, one[pieces[other]], other[pieces[one]]):
        nodes[draft.nodes[found]] = True
    return nodes[draft.nodes].any(axis=1)
