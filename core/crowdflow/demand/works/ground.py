"""What the surfaces of a ground layer do to the walking network."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from ...computing.polygons import less, polygons_of
from ...network.paths.pavements import CROSSING_WIDTH
from ...network.paths.squares import FOR_WALKS, with_links_across
from ...network.paths.ways import (
    CROSSING,
    ESCALATOR,
    INFORMAL,
    LIFT,
    SIGNALS,
    SQUARE,
    STEPS,
    UNMARKED,
    ZEBRA,
    Ways,
    cross,
    first_of_each,
)
from ...network.segments import components
from ...site import surfaces
from ...site.surfaces import LEVEL, SURFACE, WEIGHT
from .across import with_links_over
from .streets import WIDEST_STREET, Streets
from .traffic import Retraffic

FOR_PEOPLE = {
    surfaces.PAVEMENT: 0.0,
    surfaces.PASSAGE: 0.0,
    surfaces.GREEN: 0.0,
    surfaces.SHARED: 0.02,
}
"""The traffic that is left on a street whose centre line they cover."""

WALKED = (*FOR_PEOPLE, surfaces.STEPS)

_LEAST_CALMED = 8.0  # m; a pavement across the mouth of a side street does not close that street
_OWN_COST = (CROSSING, STEPS, ESCALATOR, LIFT)
_NEAR = 2.0  # m by which a surface may miss a path that leads to it


def calmed_by(pieces: pd.DataFrame, streets: Streets) -> tuple[Retraffic, np.ndarray, np.ndarray]:
    """The stretches of centre line that ground for people covers, and the row that covers each.

    Also says which are long enough to take the traffic away.
    """
    lines, shapes = streets.ways, pieces["shape"].to_numpy()
    left = pieces[SURFACE].map(FOR_PEOPLE).to_numpy(float)
    rows = np.flatnonzero(~np.isnan(left))
    row, segment = lines.near(shapes[rows], 0.0, lines["traffic"] > 0)
    row = rows[row]
    kept = (lines["traffic"][segment] > left[row]) & lines["walked"][segment]
    kept &= lines["level"][segment] == pieces[LEVEL].to_numpy()[row]
    row, segment = row[kept], segment[kept]
    parts = shapely.intersection(lines.lines(segment), shapes[row])
    parts, which = shapely.get_parts(parts, return_index=True)
    parts, which = parts[shapely.length(parts) > 0], which[shapely.length(parts) > 0]
    row, segment = row[which], segment[which]
    # A lawn down the middle of a road leaves room for its traffic.
    middle = shapely.get_coordinates(shapely.centroid(parts))
    kept = (pieces[SURFACE].to_numpy()[row] != surfaces.GREEN) | _span(
        shapes[row], middle, lines, segment
    )
    parts, row, segment = parts[kept], row[kept], segment[kept]
    one, other = shapely.STRtree(parts).query(parts, "dwithin", 0.01)
    stretch = components(np.column_stack([one, other]), len(parts))
    order = np.argsort(stretch, kind="stable")
    whole = shapely.multilinestrings(parts[order], indices=stretch[order]) if len(parts) else parts
    enough = 2 * shapely.minimum_bounding_radius(whole)[stretch] >= _LEAST_CALMED - 1e-6
    return Retraffic.of_lines(streets, segment, parts, left[row]), row, enough


def _span(shapes: np.ndarray, points: np.ndarray, lines: Ways, segment: np.ndarray) -> np.ndarray:
    """Whether each shape reaches across its street's carriageway, at a point on the centre line."""
    aside = lines.unit[segment, ::-1] * [-1, 1] * (lines["half"][segment, None] - 1)
    return np.all([shapely.contains_xy(shapes, *(points + way * aside).T) for way in (-1, 1)], 0)


def with_thresholds(ways: Ways, streets: Streets, short: Retraffic, shapes: np.ndarray) -> Ways:
    """A narrow surface that spans a carriageway is a raised crossing."""
    every, lines = np.arange(len(short.segment)), streets.ways
    points, along = (
        short.points(streets, (short.begin + short.end) / 2, every),
        lines.unit[short.segment],
    )
    spans = _span(shapes, points, lines, short.segment)
    fields = lines.table[["name", "level"]].iloc[short.segment[spans]]
    fields = fields.assign(kind=CROSSING, control=ZEBRA)
    return with_links_over(ways, points[spans], along[spans], fields)[0]


def with_controls(ways: Ways, shapes: np.ndarray, fields: pd.DataFrame) -> tuple[Ways, np.ndarray]:
    """A crossing that one of these mostly covers becomes of its kind. Also says which cover any."""
    row, piece = ways.near(shapes, 0.0, ways.of_kind(CROSSING) & ways.is_open)
    covered = shapely.length(shapely.intersection(ways.lines(piece), shapes[row]))
    same = ways["level"][piece] == fields["level"].to_numpy()[row]
    row, piece = (own[same & (covered > ways.length[piece] / 2)] for own in (row, piece))
    line = pd.Series(row, ways["row"][piece]).groupby(level=0).first()
    piece = np.flatnonzero(np.isin(ways["row"], line.index))
    own = fields.iloc[line.loc[ways["row"][piece]]]
    ways = ways.where(
        piece, **{name: own[name].to_numpy() for name in ("control", "cycle", "green")}
    )
    return ways, np.isin(np.arange(len(shapes)), row)


def as_crossings(pieces: pd.DataFrame) -> pd.DataFrame:
    road = pieces[SURFACE] == surfaces.CARRIAGEWAY
    kinds = [road, pieces["cycle"].notna(), pieces["own_weight"] > 1]
    return pieces[["cycle", "green"]].assign(
        level=pieces[LEVEL].astype(int),
        kind=CROSSING,
        width=CROSSING_WIDTH,
        control=np.select(kinds, [INFORMAL, SIGNALS, UNMARKED], ZEBRA).astype(object),
    )


def with_crossings(ways: Ways, streets: Streets, pieces: pd.DataFrame) -> tuple[Ways, np.ndarray]:
    """Each of these crossings joins the pavements of its road, unless it takes the place of one
    that it covers. Also says which had a road to cross.
    """
    shapes, lines, fields = pieces["shape"].to_numpy(), streets.ways, as_crossings(pieces)
    ways, used = with_controls(ways, shapes, fields)
    centres = shapely.get_coordinates(shapely.centroid(shapes))
    row, road = lines.near(shapes, WIDEST_STREET / 2, lines["traffic"] > 0)
    kept = ~used[row] & (np.sign(lines["level"][road]) == np.sign(fields["level"].to_numpy()[row]))
    row, road = row[kept], road[kept]
    away = np.hypot(*(lines.foot(road, centres[row]) - centres[row]).T)
    best = first_of_each(row, away + lines["half"][road] * ~lines["through"][road])
    row, road = row[best], road[best]
    points, along = lines.foot(road, centres[row]), lines.unit[road]
    corners, which = shapely.get_coordinates(shapes[row], return_index=True)
    aside = pd.Series(cross(along[which], corners - points[which])).groupby(which)
    spans = np.column_stack([aside.min(), aside.max()])
    fields = fields.iloc[row].assign(name=lines["name"][road])
    ways, made = with_links_over(ways, points, along, fields, spans)
    used[row[made]] = True
    return ways, used


def with_squares(
    ways: Ways, streets: Streets, pieces: pd.DataFrame, closed: np.ndarray, buildings: np.ndarray
) -> Ways:
    """Links across these surfaces, clear of roads, of ``closed`` ground and, but for passages, of
    buildings.
    """
    lines = streets.ways
    for (surface, level, weight), own in pieces.groupby([SURFACE, LEVEL, WEIGHT]):
        shapes = shapely.get_parts(
            polygons_of(shapely.buffer(own["shape"].to_numpy(), _NEAR, quad_segs=1))
        )
        road = lines.near(shapes, WIDEST_STREET, lines["through"] & (lines["level"] == level))[1]
        road = np.unique(road)
        others = [shapely.buffer(lines.lines(road), lines["half"][road], quad_segs=2)]
        if level == 0:
            others += [closed, buildings[: len(buildings) * (surface != surfaces.PASSAGE)]]
        in_the_way = np.concatenate(others)
        tree = shapely.STRtree(in_the_way)
        shapes = np.array([less(s, polygons_of(in_the_way[tree.query(s)]))[0] for s in shapes])
        # A bridge or a tunnel is entered from the street, at its ends.
        corners = None
        if level:
            ways, corners = _with_landings(ways, own["shape"].to_numpy())
        last = ways["row"].max()
        ways = with_links_across(ways, shapes, int(level), FOR_WALKS, corners, kind=SQUARE)
        ways = ways.assign(
            weight=np.where(ways["row"] > last, weight, ways.table.get("weight", np.nan))
        )
    return ways


def _with_landings(ways: Ways, decks: np.ndarray) -> tuple[Ways, np.ndarray]:
    """A node on the street's nearest path at each end of these decks, and where those are."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(decks)).reshape(-1, 5, 2)
    sides, middles = np.hypot(*np.diff(corners, axis=1).T).T, (corners[:, 1:] + corners[:, :-1]) / 2
    ends = middles[np.arange(len(decks))[:, None], sides[:, :2].argmin(axis=1)[:, None] + [0, 2]]
    ends = ends.reshape(-1, 2)
    end, piece = ways.near(
        shapely.points(ends), 2.5 * _NEAR, ways.is_open & ~ways.of_kind(CROSSING)
    )
    best = first_of_each(end, np.hypot(*(ways.foot(piece, ends[end]) - ends[end]).T))
    ways, nodes = ways.split_at(piece[best], ends[end[best]])
    return ways, ways.xy[nodes]


def with_surfaces(ways: Ways, pieces: pd.DataFrame) -> Ways:
    """A path takes the weight of a surface that covers all its width. A pavement need only cover
    its middle, since people will use it.
    """
    shapes, weights = pieces["shape"].to_numpy(), pieces[WEIGHT].to_numpy()
    ways = ways.cut_by(shapes, ~ways.of_kind(*_OWN_COST))
    row, piece = ways.near(shapes, 0.0, ~ways.of_kind(*_OWN_COST))
    width = np.nan_to_num(ways["width"][piece], nan=3.0) * (weights[row] > 1)
    aside = ways.unit[piece, ::-1] * [-1, 1] * 0.4 * width[:, None]
    inside = [
        shapely.contains_xy(shapes[row], *(ways.middle[piece] + way * aside).T) for way in (-1, 1)
    ]
    kept = np.all(inside, axis=0) & (ways["level"][piece] == pieces[LEVEL].to_numpy()[row])
    return ways.where(piece[kept], weight=weights[row[kept]])
