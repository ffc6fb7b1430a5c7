"""Which streets and paths a closure means."""

from __future__ import annotations

import numpy as np
import shapely

from ...errors import InputError
from ...feedback import Feedback
from ...inputs.layers import LINES, POINTS, POLYGONS, Layer
from ...messages import Caution, Note
from ...network.paths.alongside import PARALLEL
from ...network.paths.ways import CROSSING, SIGNALS, SQUARE, ZEBRA, Ways
from .across import hits_across
from .streets import Streets, numbers

REACH = 5.0
"""Metres by which the end of a new street, or a closure, may miss the street that it means."""

_ON_IT, _EXACTLY = 1.0, 0.05
_MARKED = (ZEBRA, SIGNALS)  # these come from the ground, so the user knows of them


def closed_by(
    marks: Layer, ways: Ways, streets: Streets, log: Feedback, *, paths_are_known: bool
) -> tuple[Ways, np.ndarray]:
    """Also returns the closed segments. A mark closes a street with all its paths. If the user
    knows the paths, one that lies on a crossing, along a path, or on a path and off any centre
    line, closes only that. On a square, a polygon closes only the links that pass it.
    """
    segments, pieces = np.zeros(len(streets.ways), bool), np.zeros(len(ways), bool)
    by_polygons = segments.copy()
    for row in marks.present:
        mark = marks.shapes[row]
        (on_streets, to_street), (on_paths, to_path) = (
            _meant_by(mark, own) for own in (streets.ways, ways)
        )
        if not len(on_streets) and not len(on_paths):
            raise InputError(
                "{layer}: {features} is more than {reach:g} m from any street. Move it onto the "
                "street to close, or check its CRS.",
                layer=marks.label,
                features=marks.features([row]),
                reach=REACH,
            )
        traced = _traced_by(mark, ways)
        if len(traced) and (paths_are_known or np.isin(ways["control"][traced], _MARKED).all()):
            pieces[traced], segments[_traced_by(mark, streets.ways)] = True, True
        elif len(on_streets) and (not paths_are_known or to_street <= max(to_path, _ON_IT)):
            if shapely.get_dimensions(mark) == POLYGONS:
                by_polygons[on_streets], pieces[_others_in(mark, ways)] = True, True
            else:
                segments[on_streets] = True
        else:
            pieces[on_paths] = True
    closed = with_closed(ways.assign(closed=ways["closed"] | pieces), streets, segments)
    beside = with_closed(ways, streets, by_polygons)["closed"] & ~ways.of_kind(SQUARE)
    closed, segments = closed.assign(closed=closed["closed"] | beside), segments | by_polygons
    log.info(
        Note(
            "{metres:,.0f} m of streets are closed, and {paths:,.0f} m of other paths.",
            metres=streets.ways.length[segments].sum(),
            paths=ways.length[pieces].sum(),
        )
    )
    if not (closed["closed"] & ~ways["closed"]).any():
        log.warn(
            Caution(
                "{layer} closes no path, since none belongs to the streets that it marks. Mark the "
                "paths themselves.",
                layer=marks.label,
            )
        )
    return closed, segments


def with_closed(ways: Ways, streets: Streets, segments: np.ndarray) -> Ways:
    """The paths of these segments are closed. Their traffic stays, and must still be crossed."""
    street, which = numbers(ways, "street"), np.flatnonzero(segments)
    closed = ways["closed"] | np.append(segments, False)[street]
    if len(which):  # a short segment may have no piece of its own
        lines = streets.ways
        among = ~closed & ~ways.of_kind(CROSSING)
        ray, piece, aside = hits_across(ways, lines.middle[which], lines.unit[which], among)
        same = np.append(streets.chain, -1)[street[piece]] == streets.chain[which[ray]]
        on_it = np.abs((ways.unit[piece] * lines.unit[which[ray]]).sum(axis=1)) > PARALLEL
        on_it &= (np.abs(aside) < _ON_IT) & (ways["level"][piece] == lines["level"][which[ray]])
        closed[piece[same | on_it]] = True
    return ways.assign(closed=closed)


def _traced_by(mark: shapely.Geometry, ways: Ways) -> np.ndarray:
    """The crossing that a point lies on, or the pieces that a line follows for most of its way."""
    near = ways.near(np.array([mark]), _ON_IT, np.ones(len(ways), bool))[1]
    if shapely.get_dimensions(mark) == POLYGONS or not len(near):
        return near[:0]
    if shapely.get_dimensions(mark) == POINTS:
        away = shapely.distance(ways.lines(near), mark)
        near = near[ways.of_kind(CROSSING)[near] & (away <= away.min() + _EXACTLY)]
        return np.flatnonzero(np.isin(ways["row"], ways["row"][near]))
    lines, tips = ways.lines(near), shapely.line_locate_point(mark, shapely.points(ways.ends[near]))
    for leeway in (_EXACTLY, _ON_IT):
        inside = shapely.length(shapely.intersection(lines, mark.buffer(leeway, cap_style="flat")))
        follows = (np.ptp(tips, axis=1) > PARALLEL * inside) & (inside > 0.3 * ways.length[near])
        for own in (follows & ways.of_kind(CROSSING)[near], follows):
            if inside[own].sum() > 0.7 * mark.length:
                return near[own]
    return near[:0]


def _meant_by(mark: shapely.Geometry, ways: Ways) -> tuple[np.ndarray, float]:
    """The pieces that a mark covers; failing that, those that it crosses, or the nearest. Also
    the distance to them.
    """
    near = ways.near(np.array([mark]), REACH, np.ones(len(ways), bool))[1]
    if not len(near):
        return near, np.inf
    lines = ways.lines(near)
    away = shapely.distance(lines, mark)
    meant = away <= away.min() + 1e-9
    if shapely.get_dimensions(mark) >= LINES:
        cover = mark if mark.area else mark.buffer(_ON_IT, cap_style="flat")
        covered = shapely.length(shapely.intersection(lines, cover)) > 0.6 * ways.length[near]
        meant = covered if covered.any() else meant
    # What is drawn on the street leaves the tunnels under it open, unless it is mostly them.
    above = meant & (ways["level"][near] >= 0)
    if 2 * ways.length[near[above]].sum() >= ways.length[near[meant]].sum():
        meant = above
    return near[meant], float(away[meant].min())


def _others_in(polygon: shapely.Geometry, ways: Ways) -> np.ndarray:
    """The links across squares that pass a polygon, and the paths in it that are of no street."""
    squares = ways.of_kind(SQUARE)
    loose = (numbers(ways, "street") < 0) & ~ways.of_kind(CROSSING)
    near = ways.near(np.array([polygon]), 0.0, (squares | loose) & (ways["level"] >= 0))[1]
    return near[squares[near] | shapely.contains_xy(polygon, *ways.middle[near].T)]
