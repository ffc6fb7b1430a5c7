"""Joining new streets and paths to the walking network."""

from __future__ import annotations

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...feedback import Feedback, Unheard
from ...inputs.layers import Layer
from ...messages import Caution, Note
from ...network.drawing.segment_map import segment_map
from ...network.paths.alongside import alongside
from ...network.paths.costs import LONGEST_CROSSING
from ...network.paths.ways import CROSSING, FIELDS, INFORMAL, PATH, SIDES, Ways, first_of_each
from ...network.segments import components
from .closures import REACH
from .streets import WIDEST_STREET, Streets

_SNAP = 1.0
_OFF_LEVEL = 2.0  # m that a path on another level must be nearer by


class Drawn(NamedTuple):
    """Lines, with the fields of paths. ``rows`` are the rows of ``layer`` that they are from."""

    layer: Layer
    rows: np.ndarray
    lines: np.ndarray
    fields: pd.DataFrame


def with_new_lines(
    ways: Ways, streets: Streets, drawn: Drawn, log: Feedback, first: int = 0
) -> tuple[Ways, np.ndarray]:
    """New lines join the paths that they end on, or cross on their level. One that ends on a road's
    centre line joins the near pavement.

    Each new piece has the ``line`` that it is from, counted from ``first``. Also returns those
    lines, with their ends moved onto the streets, or None where they only repeat a street. If none
    joins a path, none is added.
    """
    new = _without_repeats(_joined_to_each_other(drawn), ways, streets)
    lines = np.full(len(drawn.lines), None, object)
    if not len(new):
        return ways, lines
    tips = _tips(new, ways, streets, drawn, log)
    shown = Ways(new.xy.copy(), new.nodes, new.table)
    shown.xy[tips.node] = tips.shown
    ways, feet = ways.split_at(tips.piece, tips.at)
    xy, number = new.xy.copy(), np.full(len(new.xy), -1)
    xy[tips.node], number[tips.node] = ways.xy[feet], feet
    ways, new, number = _with_meetings(ways, Ways(xy, new.nodes, new.table), number)
    if not (number >= 0).any():
        return ways, lines
    fresh = np.flatnonzero(number < 0)
    ways, number[fresh] = ways.with_nodes(new.xy[fresh])
    new = _with_crossings(new, ways, streets, drawn, log)
    ways = ways.added(number[new.nodes], new.table.assign(line=new["line"] + first))

    order = np.argsort(shown["line"], kind="stable")
    shapely.multilinestrings(shown.lines(order), indices=shown["line"][order], out=lines)
    return ways, shapely.line_merge(lines)


class _Tips(NamedTuple):
    """The ends that are joined: each ``at`` a ``piece``. One that was drawn to a centre line is
    ``shown`` there.
    """

    node: np.ndarray
    piece: np.ndarray
    at: np.ndarray
    shown: np.ndarray


def _joined_to_each_other(drawn: Drawn) -> Ways:
    """Where a crossing lies on a path, the crossing is kept."""
    columns = {"layer": drawn.fields["level"].to_numpy(), "line": np.arange(len(drawn.lines))}
    frame = gpd.GeoDataFrame(columns, geometry=drawn.lines, crs=drawn.layer.crs)
    frame = frame.iloc[np.argsort(drawn.fields["kind"].to_numpy() != CROSSING, kind="stable")]
    frame.attrs = drawn.layer.frame.attrs
    options = {"simplify": 0.01, "stub_length": 0, "tolerance": min(_SNAP, frame.length.max() / 3)}
    mapped = segment_map(frame, **options, feedback=Unheard()).segments
    line = mapped["line"].to_numpy()
    fields = drawn.fields[[name for name in drawn.fields if name in (*FIELDS, "weight")]]
    ways = Ways.of_lines(np.asarray(mapped.geometry), fields.iloc[line].assign(line=line))
    return ways.assign(row=ways["line"])


def _without_repeats(new: Ways, ways: Ways, streets: Streets) -> Ways:
    """Without what lies along an open path, or along the centre line of a road with pavements."""
    short, repeated = new.shortened(5.0), []
    for old, among in ((ways, ways.is_open), (streets.ways, streets.ways["through"])):
        found = alongside(short, np.arange(len(short)), old, among, _SNAP / 2)
        same = short["level"][found.piece] == old["level"][found.road]
        repeated.append(found.piece[same & ~short.of_kind(CROSSING)[found.piece]])
    owner = np.cumsum(short.nodes[:, 0] < len(new.xy)) - 1
    fresh = ~np.isin(np.arange(len(short)), np.concatenate(repeated))
    fresh |= len(new) == 1 and new.length[0] < 2 * _SNAP  # it closes a gap between two ends
    return new.only(np.unique(owner[fresh]))


def _nearest(
    ways: Ways, points: np.ndarray, level: np.ndarray, among: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each point: a piece or -1, and the distance to it."""
    point, piece = ways.near(shapely.points(points), WIDEST_STREET, among)
    away = np.hypot(*(ways.foot(piece, points[point]) - points[point]).T)
    off_level = (ways["level"][piece] != level[point]) & (ways["level"][piece] != 0)
    best = first_of_each(point, away + _OFF_LEVEL * off_level * (away > 0.01))
    found, distance = np.full(len(points), -1), np.full(len(points), np.inf)
    found[point[best]], distance[point[best]] = piece[best], away[best]
    return found, distance


def _tips(new: Ways, ways: Ways, streets: Streets, drawn: Drawn, log: Feedback) -> _Tips:
    own, end = np.nonzero(new.degree[new.nodes] == 1)
    node, level, lines = new.nodes[own, end], new["level"][own], streets.ways
    points, paths = new.xy[node], ways.is_open & ~ways.of_kind(CROSSING)
    reach = np.minimum(REACH, np.bincount(new["line"], new.length)[new["line"][own]] / 2.5)
    piece, to_path = _nearest(ways, points, level, paths)
    street, to_street = _nearest(lines, points, level, lines["walked"])
    # The paths of a street may lie some way from its centre line.
    on_street = (to_street <= reach) & (to_street < to_path - 0.01) & (piece >= 0)
    at = ways.foot(piece, points)
    shown = np.where(on_street[:, None], lines.foot(street, points), at)

    tip = np.flatnonzero(on_street & lines["through"][street])
    inwards = new.ends[own[tip], 1 - end[tip]] - points[tip]
    inwards *= np.minimum(WIDEST_STREET / new.length[own[tip]], 1)[:, None]
    rays = shapely.linestrings(np.stack([points[tip], points[tip] + inwards], axis=1))
    ray, side = ways.near(rays, 0.0, paths & ways.of_kind(*SIDES))
    hits, which = shapely.get_coordinates(
        shapely.intersection(rays[ray], ways.lines(side)), return_index=True
    )
    ray, side = tip[ray[which]], side[which]
    best = first_of_each(ray, np.hypot(*(hits - points[ray]).T))
    piece[ray[best]], at[ray[best]] = side[best], hits[best]

    joined = on_street | (to_path <= reach)
    _report(drawn, np.hypot(*(shown - points)[joined].T), new["line"][own[~joined]], log)
    return _Tips(*(column[joined] for column in (node, piece, at, shown)))


def _report(drawn: Drawn, moves: np.ndarray, loose: np.ndarray, log: Feedback) -> None:
    if (moves > 0.01).any():
        log.info(
            Note(
                "{layer}: {count} ends were moved by up to {metres:.1f} m, to join them to "
                "streets.",
                layer=drawn.layer.label,
                count=(moves > 0.01).sum(),
                metres=moves.max(),
            )
        )
    if len(loose):
        log.warn(
            Caution(
                "{layer} has lines that end away from any street, as a dead end ({features}). If a "
                "line should join a street, end it within {reach:g} m of that street.",
                layer=drawn.layer.label,
                features=drawn.layer.features(np.unique(drawn.rows[loose])),
                reach=REACH,
            )
        )


def _with_meetings(ways: Ways, new: Ways, number: np.ndarray) -> tuple[Ways, Ways, np.ndarray]:
    """Cut both where they cross on one level, or where a corner of a new line touches a path.

    ``number`` has the old node that each new one is, or -1.
    """
    every = np.arange(len(new))
    own, piece = ways.near(new.lines(every), _SNAP, ways.is_open)
    level = ways["level"][piece] == new["level"][own]
    own, piece = own[level], piece[level]
    points, which = shapely.get_coordinates(
        shapely.intersection(new.lines(own), ways.lines(piece)), return_index=True
    )
    own_at, piece_at = [own[which]], [piece[which]]
    for end in (0, 1):  # a corner of the new line, or a dead end of the old
        corner, tip = new.ends[own, end], ways.ends[piece, end]
        touches = np.hypot(*(ways.foot(piece, corner) - corner).T) <= _SNAP
        dead = np.hypot(*(new.foot(own, tip) - tip).T) <= _SNAP
        dead &= ways.degree[ways.nodes[piece, end]] == 1
        points = np.vstack([points, corner[touches], tip[dead]])
        own_at += [own[touches], own[dead]]
        piece_at += [piece[touches], piece[dead]]
    new, nodes = new.split_at(np.concatenate(own_at), points)
    number = np.append(number, np.full(len(new.xy) - len(number), -1))
    first = np.unique(nodes, return_index=True)[1]
    first = first[number[nodes[first]] < 0]
    ways, number[nodes[first]] = ways.split_at(np.concatenate(piece_at)[first], points[first])
    return ways, new, number


def _with_crossings(new: Ways, ways: Ways, streets: Streets, drawn: Drawn, log: Feedback) -> Ways:
    """Where a new line passes over a through road on its own level, people must cross that road."""
    lines = streets.ways
    own, road = lines.near(new.lines(np.arange(len(new))), 0.0, lines["through"])
    level = new["level"][own] == lines["level"][road]
    own, road = own[level], road[level]
    # The road's pavements know its traffic, which this alternative may have changed.
    side, away = _nearest(ways, new.middle[own], new["level"][own], ways.of_kind(*SIDES))
    traffic = np.where(away < WIDEST_STREET / 2, ways["traffic"][side], lines["traffic"][road])
    joined = components(new.nodes[own], len(new.xy))[new.nodes[own, 0]]
    crossing = np.unique(joined * len(lines) + streets.chain[road], return_inverse=True)[1]
    marked, drawn_as = new.of_kind(CROSSING), new["line"]
    # A long line that is drawn as a crossing is one only over the road.
    long = marked & (np.bincount(drawn_as, new.length)[drawn_as] > LONGEST_CROSSING)
    off_the_road = long & np.isin(drawn_as, drawn_as[own]) & ~np.isin(np.arange(len(new)), own)
    new = new.where(off_the_road, kind=PATH, control="", traffic=0.0).where(own, traffic=traffic)
    apart = (long | ~marked)[own]
    new = new.where(own[apart], row=len(drawn.lines) + crossing[apart])
    own = own[~marked[own]]
    if not len(own):
        return new
    log.info(
        Note(
            "{layer} has lines that pass over a through road ({features}). People cross it as they "
            "do where there is no crossing. For a zebra or a signal, add a crossing as new ground. "
            "For a bridge, give the line a 'layer' of 1.",
            layer=drawn.layer.label,
            features=drawn.layer.features(np.unique(drawn.rows[new["line"][own]])),
        )
    )
    return new.where(own, kind=CROSSING, control=INFORMAL)
