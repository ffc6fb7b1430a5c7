"""Links across a road, from the pavement on one side to that on the other."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ...network.paths.ways import SHARED, SIDES, STREET, Ways, first_of_each
from .streets import WIDEST_STREET

_ONE_LINE = 2.5  # m from a centre line, within which a street that is one line lies
_PAST_THE_END = 2.0


def hits_across(
    ways: Ways, points: np.ndarray, along: np.ndarray, among: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where lines square to a street meet some pieces: the line, the piece, and the metres to the
    left. ``along`` is the street's direction at each point.
    """
    left = along[:, ::-1] * [-1, 1]
    rays = shapely.linestrings(
        points[:, None] + left[:, None] * [[-WIDEST_STREET], [WIDEST_STREET]]
    )
    ray, piece = ways.near(rays, 0.0, among)
    found, which = shapely.get_coordinates(
        shapely.intersection(rays[ray], ways.lines(piece)), return_index=True
    )
    ray, piece = ray[which], piece[which]
    return ray, piece, ((found - points[ray]) * left[ray]).sum(axis=1)


def with_links_over(
    ways: Ways,
    points: np.ndarray,
    along: np.ndarray,
    fields: pd.DataFrame,
    spans: np.ndarray | None = None,
) -> tuple[Ways, np.ndarray]:
    """One at each point on a centre line, with those ``fields``, which include its ``level``. Also
    says which could be made: a street that is one line has no sides to join.

    A link joins the nearest pavement on each side, and any others within its ``spans`` to the right
    and to the left. Without a ``traffic`` of its own, it has that of those pavements.
    """
    made = np.zeros(len(points), bool)
    if not len(points):
        return ways, made
    sides = ways.of_kind(*SIDES)
    ray, piece, left = hits_across(ways, points, along, sides | ways.of_kind(STREET, SHARED))
    level = np.sign(ways["level"][piece]) == np.sign(fields["level"].to_numpy()[ray])
    one_line = ray[level & ~sides[piece] & (np.abs(left) < _ONE_LINE)]
    own = level & sides[piece] & ~np.isin(ray, one_line)
    ray, piece, left = ray[own], piece[own], left[own]
    nearest = first_of_each(2 * ray + (left > 0), np.abs(left))
    made[np.flatnonzero(np.bincount(ray[nearest]) == 2)] = True
    joined = np.isin(np.arange(len(ray)), nearest)
    if spans is not None:
        joined |= (left > spans[ray, 0] - _PAST_THE_END) & (left < spans[ray, 1] + _PAST_THE_END)
    chosen = np.flatnonzero(joined & made[ray])
    chosen = chosen[np.lexsort((left[chosen], ray[chosen]))]
    ray, piece, left = ray[chosen], piece[chosen], left[chosen]
    traffic = np.zeros(len(points))
    np.maximum.at(traffic, ray, ways["traffic"][piece])
    ways, nodes = ways.split_at(piece, points[ray] + left[:, None] * along[ray, ::-1] * [-1, 1])
    step = np.flatnonzero(np.diff(ray) == 0)
    fields = fields if "traffic" in fields else fields.assign(traffic=traffic)
    pairs = np.column_stack([nodes[step], nodes[step + 1]])
    return ways.added(pairs, fields.iloc[ray[step]].assign(row=ray[step])), made
