"""The corners that shortest walks bend round, and which of them see each other."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from ..computing.compiled import inlined, kernel
from ..errors import InputError
from ..network.segments import components
from .walls import Walls, away_from, free_share, sees

MOST_CORNERS = 30_000
WIDEST_GAP = 40.0
_WIDEST_BERTH = 40.0
_STAND_OFF = 0.005
_WIDE_DOORWAY, _ONE_JAMB = 2.5, 0.8

CORNER = np.dtype(
    [
        (name, "f8")
        for name in (
            *("x", "y"),  # just off the wall
            *("out_x", "out_y"),  # away from the obstacle
            *("back_x", "back_y", "on_x", "on_y"),  # along its two walls
            "room",  # the width of the passage round it
            *("across_x", "across_y"),  # the nearest wall across from it; NaN if that is far
            "doorway",  # its number from 1, if that is another corner and the gap is wide
        )
    ]
    + [("part", "i4"), ("stop", "i4")]  # of the floor, whose corners end before this one
)


def find_corners(walls: Walls) -> np.ndarray:
    on = walls.edges[:, 2:] - walls.edges[:, :2]
    on /= np.hypot(*on.T)[:, None]
    back = -on[walls.before]
    juts = back[:, 0] * on[:, 1] - back[:, 1] * on[:, 0] > 1e-9
    if juts.sum() > MOST_CORNERS:
        raise InputError(
            "The obstacles have {count:,} corners, and the limit is {most_corners:,}. Simplify "
            "them, or draw a smaller area.",
            count=juts.sum(),
            most_corners=MOST_CORNERS,
        )
    on, back = on[juts], back[juts]
    out = np.column_stack([back[:, 1] - on[:, 1], on[:, 0] - back[:, 0]])
    out /= np.hypot(*out.T)[:, None]
    corners = np.zeros(len(on), CORNER)
    corners["x"], corners["y"] = walls.edges[juts, :2].T
    for name, vector in (("out", out), ("back", back), ("on", on)):
        corners[f"{name}_x"], corners[f"{name}_y"] = vector.T
    corners["part"] = np.searchsorted(walls.parts, np.flatnonzero(juts), "right") - 1
    corners["stop"] = np.searchsorted(corners["part"], corners["part"], "right")
    _measure_room(walls, corners)
    _look_across(walls, corners)
    _mark_wide_doorways(corners)
    return corners


def _mark_wide_doorways(corners: np.ndarray) -> None:
    """A jamb is several corners close together, and only one of them may face the other jamb."""
    xy, across = (np.column_stack([corners[f"{n}x"], corners[f"{n}y"]]) for n in ("", "across_"))
    gap = np.hypot(*(across - xy).T)
    facing = np.flatnonzero(gap > _WIDE_DOORWAY)
    facing = facing[KDTree(xy).query(across[facing])[0] < _ONE_JAMB]
    apart, nearest = KDTree(xy[facing]).query(xy)
    jambs = np.flatnonzero((apart < _ONE_JAMB) & ~(gap <= _WIDE_DOORWAY))
    own = facing[nearest[jambs]]
    corners["across_x"][jambs], corners["across_y"][jambs] = across[own].T
    # The rays that measure the room can all miss the end of a thin fence.
    corners["room"][jambs] = np.minimum(corners["room"][jambs], gap[own])
    middles = (xy[own] + across[own]) / 2
    same = KDTree(middles).query_pairs(1.5 * _ONE_JAMB, output_type="ndarray")
    corners["doorway"][jambs] = components(same, len(jambs)) + 1


@kernel
def _measure_room(walls: Walls, corners: np.ndarray) -> None:
    """Look round each corner through the angle that a walker sweeps, and a little more."""
    for corner in corners:
        x, y = corner["x"] + 1e-6 * corner["out_x"], corner["y"] + 1e-6 * corner["out_y"]
        middle = np.arctan2(corner["out_y"], corner["out_x"])
        inside = corner["back_x"] * corner["on_x"] + corner["back_y"] * corner["on_y"]
        half = (np.pi - np.arccos(max(inside, -1.0))) / 2 + 0.3
        room = _WIDEST_BERTH
        for angle in np.linspace(middle - half, middle + half, 15):
            room *= free_share(walls, x, y, room * np.cos(angle), room * np.sin(angle))
        corner["room"] = room
        corner["x"] += min(_STAND_OFF, room / 3) * corner["out_x"]
        corner["y"] += min(_STAND_OFF, room / 3) * corner["out_y"]


@kernel
def _look_across(walls: Walls, corners: np.ndarray) -> None:
    for corner in corners:
        x, y, least = corner["x"], corner["y"], WIDEST_GAP
        corner["across_x"] = corner["across_y"] = np.nan
        for edge in range(walls.parts[corner["part"]], walls.parts[corner["part"] + 1]):
            dx, dy = away_from(walls.edges, edge, x, y)
            if dx * dx + dy * dy < least * least:
                length = np.sqrt(dx * dx + dy * dy)
                back = dx * corner["back_x"] + dy * corner["back_y"]
                on = dx * corner["on_x"] + dy * corner["on_y"]
                across = length > 2.2 * _STAND_OFF and min(back, on) > -0.01 * length
                if across and sees(walls, x, y, x - 0.999 * dx, y - 0.999 * dy):
                    least, corner["across_x"], corner["across_y"] = length, x - dx, y - dy


@inlined
def grazes(corner: np.void, x: float, y: float) -> bool:
    """Whether a line from (x, y) passes the corner with both its walls on one side.

    A shortest walk touches only such corners.
    """
    dx, dy = corner["x"] - x, corner["y"] - y
    back = dx * corner["back_y"] - dy * corner["back_x"]
    on = dx * corner["on_y"] - dy * corner["on_x"]
    return back * on >= 0 or min(abs(back), abs(on)) < 3 * _STAND_OFF


@kernel
def sight_lines(walls: Walls, corners: np.ndarray) -> np.ndarray:
    """The pairs of corners that a shortest walk can join."""
    pairs, first = [0][:0], 0
    for one, here in enumerate(corners):
        first = first if corners[first]["part"] == here["part"] else one
        for other in range(first, one):
            there = corners[other]
            if (
                grazes(here, there["x"], there["y"])
                and grazes(there, here["x"], here["y"])
                and sees(walls, here["x"], here["y"], there["x"], there["y"])
            ):
                pairs.append(one)
                pairs.append(other)
    return np.array(pairs).reshape(-1, 2)
