"""Joining new streets to a segment map, and leaving every other segment exactly as it is."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...errors import InputError
from ...feedback import Feedback, Unheard
from ...inputs.fields import find_field, is_blank
from ...inputs.layers import Layer
from ...messages import Caution, Note
from ...network.drawing.levels import find_levels
from ...network.drawing.segment_map import segment_map
from ...network.road_classes import CLASS_FIELDS
from ...network.segments import Segments, connected_parts, number_nodes, split_layer
from ...network.speed_limits import SPEED_FIELDS
from .changes import REACH, added_layer

_SNAP = 1.0

Cuts = dict[int, list[tuple[float, float]]]


def with_new_streets(old: Segments, added: gpd.GeoDataFrame, log: Feedback) -> gpd.GeoDataFrame:
    """In the measuring CRS. New streets join those that they end on, or cross on their level."""
    crs, streets = old.layer.crs, old.layer.frame
    drawn = added_layer(added, "new_streets", log, crs)
    fields = _as_the_streets(drawn, streets, log)
    lines = gpd.GeoDataFrame(fields, geometry=_joined_up(drawn, old, log), crs=crs)
    mapped = segment_map(lines, simplify=0.01, stub_length=0, feedback=Unheard()).segments
    new = split_layer(added_layer(mapped, "new_streets", log))
    old_cuts, new_cuts, moved = _meetings(old, new)

    old_ends, old_row = _cut(old.ends, old_cuts)
    new_ends, new_row = _cut(moved, new_cuts)
    nodes = number_nodes(np.concatenate([old_ends, new_ends]))
    pairs = pd.DataFrame(np.sort(nodes, axis=1))
    fresh = (~pairs.duplicated() & (pairs[0] != pairs[1])).to_numpy()[len(old_row) :]
    part = connected_parts(nodes)
    if not np.isin(part[len(old_row) :][fresh], part[: len(old_row)]).any():
        raise InputError(
            "{layer} joins no street, or only repeats one. Draw it from one street to another, or "
            "check its CRS.",
            layer=drawn.label,
        )
    tables = [
        segments.layer.frame.drop(columns=segments.layer.frame.active_geometry_name).iloc[rows]
        for segments, rows in ((old, old.row[old_row]), (new, new.row[new_row[fresh]]))
    ]
    shapes = shapely.linestrings(np.concatenate([old_ends, new_ends[fresh]]))
    table = pd.concat([tables[0], tables[1].dropna(axis=1, how="all")], ignore_index=True)
    both = gpd.GeoDataFrame(table, geometry=shapes, crs=crs)
    both.index = np.append(tables[0].index, len(streets) + np.arange(len(tables[1])))
    both.attrs = streets.attrs
    return both


def _as_the_streets(drawn: Layer, streets: pd.DataFrame, log: Feedback) -> pd.DataFrame:
    """The new streets' fields under the base's names. One without traffic fields is a footway."""
    fields = pd.DataFrame(drawn.frame.drop(columns=drawn.frame.active_geometry_name))
    fields = fields.iloc[drawn.present].rename(columns=lambda n: find_field(streets, str(n)) or n)
    plain = np.ones(len(fields), bool)
    for names in (SPEED_FIELDS, CLASS_FIELDS):
        own, theirs = find_field(fields, *names), find_field(streets, *names)
        if own:
            plain &= is_blank(fields[own])
            fields = fields.rename(columns={own: theirs or own})
    if plain.any():
        log.info(
            Note(
                "{layer}: streets without a class or a speed limit are treated as footways.",
                layer=drawn.label,
            )
        )
        column = find_field(streets, *CLASS_FIELDS) or find_field(fields, *CLASS_FIELDS)
        column = column or CLASS_FIELDS[0]
        fields[column] = np.where(plain, "footway", np.array(fields.get(column), object))
    return fields


def _joined_up(new: Layer, old: Segments, log: Feedback) -> np.ndarray:
    """Move each loose end onto the street that it nearly meets."""
    lines, row = shapely.get_parts(new.shapes[new.present], return_index=True)
    moved, loose = [], []
    for index, line in enumerate(lines):
        points = shapely.get_coordinates(line)
        for end in (0, -1):
            tip = shapely.Point(points[end])
            if shapely.dwithin(tip, lines, _SNAP).sum() > 1:
                continue
            link = shapely.shortest_line(tip, old.lines[old.tree.nearest(tip)])
            if link.length > min(REACH, line.length / 2.5):
                loose.append(new.present[row[index]])
            elif link.length > 0.01:
                points[end] = link.coords[1]
                moved.append(link.length)
        lines[index] = shapely.LineString(points)
    if moved:
        log.info(
            Note(
                "{layer}: {count} ends were moved by up to {metres:.1f} m, to join them to "
                "streets.",
                layer=new.label,
                count=len(moved),
                metres=max(moved),
            )
        )
    if loose:
        log.warn(
            Caution(
                "{layer} has lines that end away from any street, as a dead end ({features}). If a "
                "line should join a street, end it within {reach:g} m of that street.",
                layer=new.label,
                features=new.features(np.unique(loose)),
                reach=REACH,
            )
        )
    return shapely.multilinestrings(lines, indices=row)


def _meetings(old: Segments, new: Segments) -> tuple[Cuts, Cuts, np.ndarray]:
    """Where to cut the old and the new segments, and the new ones' ends on the old streets."""
    old_level, new_level = (
        find_levels(s.layer.frame, s.layer.label, Unheard())[s.row] for s in (old, new)
    )
    old_cuts: Cuts = {}
    new_cuts: Cuts = {}

    def meet(segment: int, point: shapely.Geometry) -> tuple[float, float]:
        """The nearest point of an old segment; or a corner of it, or a cut, that is close."""
        at = shapely.shortest_line(old.lines[segment], point).coords[0]
        known = [*map(tuple, old.ends[segment]), *old_cuts.get(segment, ())]
        gaps = np.linalg.norm(np.subtract(known, at), axis=1)
        if gaps.min() <= _SNAP:
            return known[gaps.argmin()]
        old_cuts.setdefault(segment, []).append(at)
        return at

    ends, degree = new.ends.copy(), np.bincount(new.nodes.ravel())
    for node, first in zip(*np.unique(new.nodes, return_index=True)):
        point = shapely.Point(new.ends.reshape(-1, 2)[first])
        near = old.tree.query(point, "dwithin", _SNAP)
        level = old_level[near] == new_level[first >> 1]
        near = near[level] if level.any() or degree[node] > 1 else near
        if len(near):
            ends[new.nodes == node] = meet(
                near[shapely.distance(old.lines[near], point).argmin()], point
            )
    lines = shapely.linestrings(ends)
    for own, other in old.tree.query(lines, "dwithin", _SNAP).T:
        if old_level[other] == new_level[own]:
            corners = shapely.points(old.ends[other])
            crossing = shapely.intersection(lines[own], old.lines[other])
            points = [*corners[shapely.dwithin(corners, lines[own], _SNAP)]]
            if not points and crossing.geom_type == "Point" and not crossing.is_empty:
                points = [crossing]
            for point in points:
                at = meet(other, point)
                if np.linalg.norm(ends[own] - at, axis=1).min() > _SNAP:
                    new_cuts.setdefault(own, []).append(at)
    return old_cuts, new_cuts, ends


def _cut(ends: np.ndarray, cuts: Cuts) -> tuple[np.ndarray, np.ndarray]:
    """The pieces in the order of their segments, and each one's segment."""
    pieces = np.ones(len(ends), int)
    pieces[list(cuts)] += np.array([len(set(points)) for points in cuts.values()], int)
    owner, first = np.repeat(np.arange(len(ends)), pieces), np.cumsum(pieces) - pieces
    result = ends[owner]
    for segment, points in cuts.items():
        inner = np.unique(points, axis=0)
        inner = inner[np.argsort(np.linalg.norm(inner - ends[segment, 0], axis=1))]
        result[first[segment] : first[segment] + len(inner), 1] = inner
        result[first[segment] + 1 : first[segment] + len(inner) + 1, 0] = inner
    return result, owner
