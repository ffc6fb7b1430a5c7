"""Which street each count belongs to."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial import KDTree

from ..errors import InputError, check_number
from ..feedback import Feedback
from ..inputs.fields import read_people
from ..inputs.layers import LINES, POINTS, Layer, checked_layer
from ..messages import Caution, Note, Phrase
from ..network.drawing.levels import find_levels
from ..network.segments import Segments, components
from ..network.turns import find_turns

_THROUGH_STREET = 300.0
_STRAIGHT_ON = 20.0
_ROUGHLY = 10.0  # m: how well a counter's position is usually known
_ON_A_JUNCTION = 4.0
_FAR_PAVEMENT = 16.0  # m from the centre line of a wide street


@dataclass(frozen=True)
class Sites:
    """The counts that found a street. ``layer`` is where the counts came from."""

    layer: Layer
    site: np.ndarray  # row of ``layer``
    street: np.ndarray  # row of the streets
    count: np.ndarray
    points: np.ndarray
    matches: gpd.GeoDataFrame


def match_counts(
    segments: Segments,
    counts: gpd.GeoDataFrame | None,
    count_field: str,
    furthest: float,
    feedback: Feedback,
) -> Sites:
    """Match points or gate lines; with neither, the counts are a field of the streets."""
    check_number("The matching distance", furthest, above=True)
    if not count_field:
        raise InputError("No count field is chosen. Choose the field that holds the counts.")
    streets = layer = segments.layer
    if counts is not None:
        layer = checked_layer(counts, "counts", [POINTS, LINES], feedback, streets.crs)
    values = read_people(layer.frame, count_field, layer.label)
    for left_out, cause in (
        (values == 0, Phrase("is zero, which has no logarithm ('Estimate counts' can use zeros)")),
        (np.isnan(values) & (counts is not None), Phrase("is missing")),
    ):
        if left_out.any():
            feedback.warn(
                Caution(
                    "{layer} has sites that are left out ({features}), because their "
                    "'{count_field}' {cause}.",
                    layer=layer.label,
                    features=layer.features(left_out),
                    count_field=count_field,
                    cause=cause,
                )
            )
    site = layer.present[values[layer.present] > 0]
    points = shapely.centroid(layer.shapes[site])
    street = site
    if counts is not None:
        best = best_segments(segments, layer.shapes[site], furthest, feedback)
        street = np.append(segments.row, -1)[best]
        central = site[on_junctions(segments, layer.shapes[site])]
        if len(central):
            feedback.warn(
                Caution(
                    "{layer} has counts that lie on a junction ({features}). Each is read as a "
                    "count of one of the streets there. Move it onto the street that was counted. "
                    "If it is the junction's total, use 'Estimate counts', which can read totals.",
                    layer=layer.label,
                    features=layer.features(central),
                )
            )
    found = street >= 0
    if not found.all():
        feedback.warn(
            Caution(
                "{layer}: {count} of {total} counts have no street within {furthest:g} m, and are "
                "left out: {features}.",
                layer=layer.label,
                count=(~found).sum(),
                total=len(site),
                furthest=furthest,
                features=layer.features(site[~found]),
            )
        )
    shared = len(street[found]) - len(set(street[found]))
    if shared:
        feedback.info(
            Note(
                "{shared} counts are on the same segment as another count. Each is read as a count "
                "of the whole street. If they count one pavement each, add them up first.",
                shared=shared,
            )
        )
    ties = shapely.shortest_line(points, np.where(found, streets.shapes[street], points))
    columns = {
        "site": layer.frame.index[site],
        "street": streets.frame.index.to_series().iloc[street].convert_dtypes().where(found).array,
        "count": values[site],
        "metres": np.where(found, shapely.length(ties).round(1), np.nan),
        "status": np.where(found, "matched", Phrase("no street")),
    }
    matches = streets.in_own_crs(columns, ties)
    return Sites(layer, site[found], street[found], values[site][found], points[found], matches)


def on_junctions(segments: Segments, shapes: np.ndarray) -> np.ndarray:
    """Which shapes are points so near to a junction that they belong to none of its arms."""
    meeting = np.bincount(segments.nodes.ravel())[segments.nodes] > 2
    middles = shapely.get_coordinates(shapely.centroid(shapes))
    distance = KDTree(segments.ends[meeting]).query(middles)[0]
    return (distance < _ON_A_JUNCTION) & (shapely.get_dimensions(shapes) == POINTS)


def best_segments(
    segments: Segments,
    shapes: np.ndarray,
    furthest: float,
    feedback: Feedback,
    bearings: np.ndarray | None = None,
) -> np.ndarray:
    """The segment with the lowest score for each count, or -1. The score is a distance, weighted.

    A counter on a pavement is often nearer to the mouth of a lane than to the middle of its own
    street, so short streets count as further off, as do ends of segments and other levels. A gate
    takes the street that it crosses most squarely, and a count with a bearing one that runs
    that way.
    """
    count, segment = segments.tree.query(shapes, "dwithin", furthest)
    middle = shapely.get_coordinates(shapely.centroid(shapes))[count]
    start, length = segments.ends[segment, 0], segments.length[segment]
    unit = segments.direction(segment)
    along = ((middle - start) * unit).sum(axis=1)
    past_end = np.maximum(np.maximum(-along, along - length), 0)
    distance = shapely.distance(shapes[count], segments.lines[segment])

    minor = np.clip(np.sqrt(_THROUGH_STREET / _street_lengths(segments)[segment]), 1, 2.5)
    level = find_levels(segments.layer.frame, segments.layer.label, feedback)[segments.row[segment]]
    score = _ROUGHLY + distance + past_end + 2 * np.maximum(distance - _FAR_PAVEMENT, 0)
    score *= minor * np.where(level < 0, 3, np.where(level > 0, 1.5, 1))

    if bearings is not None:
        way = np.column_stack([np.sin(np.radians(bearings)), np.cos(np.radians(bearings))])[count]
        askew = 1 - (way * unit).sum(axis=1) ** 2
        behind = ((segments.middle[segment] - middle) * way).sum(axis=1) < 0
        score += np.nan_to_num(4 * furthest * askew) + _ROUGHLY * behind * (distance < _ROUGHLY) * (
            np.minimum(along, length - along) < _ON_A_JUNCTION
        )

    is_gate = shapely.get_dimensions(shapes)[count] == LINES
    corners, owner = shapely.get_coordinates(shapes, return_index=True)
    first = np.searchsorted(owner, np.arange(len(shapes) + 1))
    span = (corners[first[1:] - 1] - corners[first[:-1]])[count]
    parallel = np.abs((span * unit).sum(axis=1)) / np.maximum(np.hypot(*span.T), 1e-9)
    off_centre = shapely.distance(shapely.points(middle), segments.lines[segment])
    score += is_gate * (furthest * parallel**2 + 0.1 * off_centre + furthest * (distance > 0))

    # A gate that stops short of a street counts its pavement only if it points at that street.
    beside = (parallel > 0.7) | (past_end > 0) | (distance > furthest / 2)
    order = np.lexsort((score, count))
    order = order[~(is_gate & (distance > 0) & beside)[order]]
    best = order[np.diff(count[order], prepend=-1) != 0]
    chosen = np.full(len(shapes), -1)
    chosen[count[best]] = segment[best]
    return chosen


def _street_lengths(segments: Segments) -> np.ndarray:
    """For each segment, the length of the street that runs straight on through it."""
    turns = find_turns(segments)
    straight = turns.degrees < _STRAIGHT_ON
    street = components(np.column_stack([turns.source, turns.target])[straight] >> 1, len(segments))
    return np.bincount(street, segments.length)[street]
