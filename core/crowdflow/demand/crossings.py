"""Where streets cross the edge of the study area, and how wide the way in is there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely
from shapely.ops import substring

from ..network.segments import Segments, components, straight_pieces
from ..site.walkable import CLEARANCE, Walkable

_INSET = 0.0123
"""Crossings are found this far inside the edge, so a street that ends on it counts and one that
runs along it does not. The odd figure keeps drawn vertices off that line."""

_ONWARD, _ONWARD_ANGLE = 50.0, np.radians(45)
"""A dead end with no street in this wedge, and no door ahead, is where only the data end."""

_TO_A_DOOR = 8.0
_SAME_GATE = 1.0
OFF_CENTRE = 3.0
"""A centre line may clip a building by this much and still get the opening beside it."""

_CORNER = np.cos(np.radians(50))
NARROWEST = 2 * CLEARANCE + 0.1


class Crossings(NamedTuple):
    """Sorted by segment, and along it."""

    segment: np.ndarray
    point: np.ndarray
    inwards: np.ndarray  # when the segment is walked from its first end
    ends_inside: np.ndarray  # for all the segments, by their two ends


def _inset(outline: shapely.Geometry) -> shapely.Geometry:
    return shapely.buffer(outline, -_INSET, join_style="mitre")


def inside_of(outline: shapely.Geometry, points: np.ndarray) -> np.ndarray:
    return shapely.contains_xy(_inset(outline), points[..., 0], points[..., 1])


def find_crossings(segments: Segments, outline: shapely.Geometry) -> Crossings:
    edge = shapely.boundary(_inset(outline))
    near = np.sort(segments.tree.query(edge, "intersects"))
    points, which = shapely.get_coordinates(
        shapely.intersection(segments.lines[near], edge), return_index=True
    )
    segment = near[which]
    start, step = segments.ends[segment, 0], segments.direction(segment) * (_INSET / 100)
    before, after = (inside_of(outline, points + way * step) for way in (-1, 1))
    order = np.lexsort((np.hypot(*(points - start).T), segment))
    order = order[(before != after)[order]]
    return Crossings(segment[order], points[order], after[order], inside_of(outline, segments.ends))


def with_cut_ends(
    segments: Segments, crossings: Crossings, inner: shapely.Geometry, built: shapely.Geometry
) -> Crossings:
    """Add the streets that stop short of the edge only because the data do, outside ``inner``."""
    loose = (np.bincount(segments.nodes.ravel())[segments.nodes] == 1) & crossings.ends_inside
    segment, end = np.nonzero(loose & ~inside_of(inner, segments.ends))
    tips, outwards = (
        segments.ends[segment, end],
        segments.direction(segment) * (2 * end - 1)[:, None],
    )
    angles = np.arctan2(*outwards.T[::-1])[:, None] + np.linspace(-1, 1, 5) * _ONWARD_ANGLE
    arcs = tips[:, None] + _ONWARD * np.stack([np.cos(angles), np.sin(angles)], axis=-1)
    wedges = shapely.polygons(np.concatenate([(tips + outwards)[:, None], arcs], axis=1))
    cut = ~np.isin(np.arange(len(tips)), segments.tree.query(wedges, "intersects")[0])
    cut &= ~shapely.intersects(
        built, shapely.linestrings(np.stack([tips, tips + _TO_A_DOOR * outwards], axis=1))
    )
    ends_inside = crossings.ends_inside.copy()
    ends_inside[segment[cut], end[cut]] = False
    segment = np.concatenate([crossings.segment, segment[cut]])
    point = np.concatenate([crossings.point, (tips - _INSET * outwards)[cut]])
    inwards = np.concatenate([crossings.inwards, end[cut] == 0])
    order = np.lexsort((np.hypot(*(point - segments.ends[segment, 0]).T), segment))
    return Crossings(segment[order], point[order], inwards[order], ends_inside)


def lay_gates(points: np.ndarray, space: Walkable, widest: float) -> tuple[np.ndarray, np.ndarray]:
    """Gate lines clockwise from north, and the gate of each crossing; -1 where it is built over.

    A gate is the open stretch of the edge round its crossing. It ends at an obstacle, at a corner
    of the area, half-way to the next gate, or at ``widest``.
    """
    marks = shapely.points(points)
    openings = _openings(space)
    found, opening = shapely.STRtree(openings).query_nearest(marks, OFF_CENTRE, all_matches=False)
    gate_of = np.full(len(points), -1)
    lines: list[shapely.LineString] = []
    for index in np.unique(opening):
        line, members = openings[index], found[opening == index]
        at = shapely.line_locate_point(line, marks[members])
        group = components(np.argwhere(np.abs(at[:, None] - at) < _SAME_GATE), len(at))
        centres = np.bincount(group, at) / np.bincount(group)
        gate_of[members] = len(lines) + group
        lines += [_stretch(line, centre, centres, widest) for centre in centres]
    if not lines:
        return np.empty(0, object), gate_of
    middles = shapely.get_coordinates(shapely.centroid(lines)) - space.outline.centroid.coords[0]
    order = np.argsort(np.arctan2(*middles.T) % (2 * np.pi))
    return np.array(lines)[order], np.append(np.argsort(order), -1)[gate_of]


def _openings(space: Walkable) -> np.ndarray:
    """The stretches of the area's edge that no obstacle covers."""
    ends, _ = straight_pieces(np.array([shapely.boundary(space.shape)]))
    edge = shapely.boundary(space.outline)
    shapely.prepare(edge)
    on_edge = shapely.dwithin(edge, shapely.points(ends.mean(axis=1)), 1e-6)
    lines = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(ends[on_edge])))
    return lines[shapely.length(lines) >= NARROWEST]


def _stretch(
    line: shapely.LineString, centre: float, centres: np.ndarray, widest: float
) -> shapely.LineString:
    points, length = shapely.get_coordinates(line), line.length
    if line.is_closed:  # three laps, so that a gate can span the ring's start
        points = np.concatenate([points[:-1], points[:-1], points])
        centre, centres = centre + length, np.concatenate([centres + n * length for n in range(3)])
    steps = np.diff(points, axis=0)
    sizes = np.hypot(*steps.T)
    heading, reached = steps / sizes[:, None], np.concatenate([[0], np.cumsum(sizes)])

    def heading_at(distance: float) -> np.ndarray:
        return heading[np.clip(np.searchsorted(reached, distance) - 1, 0, len(heading) - 1)]

    turned_back = (heading @ heading_at(centre - NARROWEST) < _CORNER) & (
        reached[1:] < centre - NARROWEST
    )
    turned_on = (heading @ heading_at(centre + NARROWEST) < _CORNER) & (
        reached[:-1] > centre + NARROWEST
    )
    halves = (centres + centre) / 2
    start = max([0.0, *reached[1:][turned_back], *halves[centres < centre]])
    stop = min([reached[-1], *reached[:-1][turned_on], *halves[centres > centre]])
    if stop - start > widest:
        start = np.clip(centre - widest / 2, start, stop - widest)
        stop = start + widest
    return substring(shapely.linestrings(points), start, stop)
