"""Sharing the width of a doorway or an exit among the crowd that makes for it."""

from __future__ import annotations

import numpy as np

from ...site.walls import Walls, in_sight
from ..stepping.walkers import DIRECT, LEAVE
from .spots import Spots
from .throngs import NO_THRONG, width_for

_NEAR = 4.0
"""Those within about this many metres of a doorway count most: they are the next to pass."""

_FEWEST, _LAST_STEPS, _STRIP = 30, 4.0, 0.5


def share_out_doorways(corners: np.ndarray, walkers: np.ndarray) -> None:
    """Give those who are held back lanes in the order in which they stand, from right to left.

    Such lanes never cross, and fill the doorway's width from whichever side the crowd comes.
    """
    which = np.flatnonzero(
        (walkers["corner"] >= 0) & (walkers["by_corners"] > 0) & (walkers["crowded"] > 0.1)
    )
    which = which[corners["doorway"][walkers["corner"][which]] > 0]
    jambs = corners[walkers["corner"][which]]
    one, other, at = (
        np.column_stack([table[f"{name}x"][rows], table[f"{name}y"][rows]])
        for table, name, rows in ((jambs, "", ...), (jambs, "across_", ...), (walkers, "", which))
    )
    span, to_one, to_other = other - one, one - at, other - at
    width, near, far = (np.hypot(*way.T) for way in (span, to_one, to_other))
    side = np.sign(to_one[:, 0] * to_other[:, 1] - to_one[:, 1] * to_other[:, 0])
    leftwards = side * (near - far) / width  # constant along the streamlines through a slit
    _, first, doorway = np.unique(jambs["doorway"], return_index=True, return_inverse=True)
    crowd = 2 * doorway + (side * (span * span[first][doorway]).sum(axis=1) > 0)
    weight = 1 / (_NEAR + (near + far - width) / 2) ** 2
    order = np.lexsort((leftwards, crowd))
    totals = np.bincount(crowd, weight)
    before = (
        np.cumsum(weight[order]) - weight[order] / 2 - (np.cumsum(totals) - totals)[crowd[order]]
    )
    outside = (near + far > 1.3 * width)[order]
    walkers["lane"][which[order][outside]] = (before / totals[crowd[order]])[outside].clip(0, 0.999)


def share_out_exits(walls: Walls, spots: Spots, walkers: np.ndarray) -> None:
    """Streams that have rounded their last corner keep their width, and meet without crossing."""
    bound = (walkers["corner"] == DIRECT) & (walkers["on_arrival"] == LEAVE)
    bound &= walkers["remaining"] > _LAST_STEPS
    goals = spots.goal_of_target[walkers["target"]]
    streaming = np.bincount(goals[bound & (walkers["stream"] > NO_THRONG)])
    for goal in np.flatnonzero(streaming >= _FEWEST).tolist():
        which, own = np.flatnonzero(bound & (goals == goal)), spots.of(goal)
        at = np.column_stack([walkers["x"][which], walkers["y"][which]])
        ways = spots.xy[own].mean(axis=0) - at
        ahead = (ways / np.hypot(*ways.T)[:, None]).mean(axis=0)
        if np.hypot(*ahead) < 0.3:  # they come from all round
            continue
        ahead /= np.hypot(*ahead)
        left = np.array([-ahead[1], ahead[0]])
        front = own[_facing(spots.xy[own], ways, ahead, left)]
        near, far = (np.hypot(*(spots.xy[end] - at).T) for end in front[[0, -1]])
        weight = 1 / (5 * _NEAR + walkers["remaining"][which]) ** 2
        order = np.argsort(near - far, kind="stable")
        share = (np.cumsum(weight[order]) - weight[order] / 2) / weight.sum()
        size = min(len(front), max(float(width_for(len(which))), NO_THRONG) / _STRIP)
        middle = np.searchsorted(
            np.sort(spots.xy[front] @ left), np.average(at @ left, weights=weight)
        )
        first = np.clip(middle - size / 2, 0, len(front) - size)
        chosen, which = front[(first + share * size).astype(int)], which[order]
        seen = in_sight(walls, at[order], spots.xy[chosen])
        walkers["goal_x"][which[seen]], walkers["goal_y"][which[seen]] = spots.xy[chosen[seen]].T
        walkers["target"][which[seen]] = spots.target[chosen[seen]]


def _facing(
    points: np.ndarray, ways: np.ndarray, ahead: np.ndarray, left: np.ndarray
) -> np.ndarray:
    """The points on the sides of an exit that a crowd's two flanks can see, from right to left."""
    seen = []
    for angle in np.quantile(np.arctan2(ways @ left, ways @ ahead), (0.1, 0.9)):
        view = np.cos(angle) * ahead + np.sin(angle) * left
        strip = (points @ np.array([-view[1], view[0]]) // _STRIP).astype(int)
        order = np.lexsort((points @ view, strip))
        seen.append(order[np.diff(strip[order], prepend=strip.min() - 1) != 0])
    rows = np.concatenate(seen)
    rows = rows[np.unique(points[rows] // _STRIP, axis=0, return_index=True)[1]]
    behind = (points @ ahead).max() + _NEAR - points[rows] @ ahead
    return rows[np.argsort(np.arctan2((points[rows] - points.mean(axis=0)) @ left, behind))]
