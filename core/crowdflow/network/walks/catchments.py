"""Catchments: the streets and the land within a walk of each origin."""

from __future__ import annotations

import os
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...assumptions import AssumptionSource
from ...computing.compiled import on_all_cores
from ...errors import InputError, check_choice, check_number
from ...feedback import Feedback, Stage
from ...inputs.fields import find_field, read_weights
from ...inputs.layers import ANY_KIND, Layer, checked_layer
from ...messages import Serious
from ..pace import Pace
from ..places import Places
from ..radii import MINUTES, WALKING, Radii, parse_radii
from ..segments import Segments
from .choosing import PERCEIVED, explorer_for, walked_streets, ways_onto
from .exploring import Search, Streets, arrivals, forget, ways_in

_FAR = 100.0
_LARGEST_BLOCK = 40_000.0  # m²


@dataclass(frozen=True)
class Catchments:
    """The result of :func:`catchments`."""

    polygons: gpd.GeoDataFrame
    streets: gpd.GeoDataFrame


def catchments(
    streets: gpd.GeoDataFrame,
    origins: gpd.GeoDataFrame,
    radii: Radii = "400,800",
    *,
    radius_type: str = WALKING,
    attractions: gpd.GeoDataFrame | None = None,
    weight_field: str | None = None,
    inwards: bool = False,
    street_reach: float = 25.0,
    elevation: str | os.PathLike | None = None,
    step_free: bool = False,
    assumptions: AssumptionSource = None,
    feedback: Feedback | None = None,
) -> Catchments:
    """Find the streets and the land within a walking distance or time of each origin.

    Streets are cut at the exact distance. Each walk includes the straight line from the origin to
    its nearest street. An attraction is counted if its own walk is short enough, whether or not it
    lies in the polygon.

    References
    ----------
    Walks are shortest paths, or those that feel shortest (Broach and Dill 2015). The speed on
    slopes is from Berghauser Pont et al. (2023). See :doc:`access` in the manual.
    """
    feedback = Stage(feedback)
    check_choice("The radius type", radius_type, (WALKING, MINUTES, PERCEIVED))
    check_number("The reach from a street", street_reach, 1, 500)
    limits = parse_radii(radii, MINUTES if radius_type == MINUTES else WALKING)
    if np.isinf(limits[-1].limit):
        raise InputError("A catchment needs a limit. Remove the radius n.")
    pace = Pace(WALKING if radius_type == WALKING else MINUTES, elevation, step_free)
    segments = walked_streets(streets, pace, radius_type, feedback)
    explorer = explorer_for(
        segments, radius_type, assumptions, feedback, inwards=inwards, as_felt=True
    )
    crs, net = segments.layer.crs, explorer.streets
    sources = checked_layer(origins, "origins", ANY_KIND, feedback, crs)
    starts, goals, weights = (
        ways_onto(segments, sources, radius_type, feedback),
        None,
        np.zeros(0),
    )
    _warn_of_far(sources, starts, limits[0].limit, feedback)
    if attractions is not None:
        layer = checked_layer(attractions, "attractions", ANY_KIND, feedback, crs)
        goals, weights = (
            ways_onto(segments, layer, radius_type, feedback),
            read_weights(attractions, weight_field, layer.label, feedback),
        )
    ways = ways_in(goals, segments.length) if goals else (np.zeros(0), np.zeros(0))

    lines, polygons = np.full((2, starts.rows, len(limits)), None, object)
    reached = np.zeros(lines.shape)

    def work(memory: tuple, first: int, stop: int) -> None:
        search = memory[0]
        for row in sources.present[first:stop]:
            covered, walks = [[] for _ in limits], np.full(len(weights), np.inf)  # type: ignore[var-annotated]
            for place in range(*np.searchsorted(starts.owner, [row, row + 1])):
                start = starts.segment[place], starts.along[place]
                way_in = (*start, starts.offset[place])
                settled = explorer.explore(memory, way_in, limits[-1].limit, np.inf)
                for own, radius in zip(covered, limits):
                    own.append(_stretches(net, search, settled, start, radius.limit))
                if goals:
                    np.minimum.at(
                        walks, goals.owner, arrivals(net, search, start, goals, ways)["walk"]
                    )
                forget(search, settled)
            for band, (own, radius) in enumerate(zip(covered, limits)):
                lines[row, band] = _lines(segments, np.concatenate(own))
                polygons[row, band] = _land_along(lines[row, band], street_reach)
                reached[row, band] = weights[walks <= radius.limit + 1e-5].sum()

    on_all_cores(len(sources.present), explorer.new_search, work, feedback, 4)
    # The widest first, so that the narrower ones are drawn on top.
    band, row = (
        own.ravel()
        for own in np.meshgrid(np.arange(len(limits))[::-1], sources.present, indexing="ij")
    )
    table = pd.DataFrame({"origin": origins.index[row]})
    if name := find_field(origins, "name"):
        table["name"] = origins[name].to_numpy()[row]
    table["radius"] = [limits[own].written for own in band]
    table["metres"] = np.nan_to_num(shapely.length(lines[row, band])).round(2)
    table["area"] = np.nan_to_num(shapely.area(polygons[row, band])).round()
    if goals:
        table["reached"] = reached[row, band]
    return Catchments(
        *(segments.layer.in_own_crs(table, own[row, band]) for own in (polygons, lines))
    )


def _warn_of_far(layer: Layer, starts: Places, least: float, feedback: Feedback) -> None:
    nearest = np.full(starts.rows, np.inf)
    np.minimum.at(nearest, starts.owner, starts.offset)
    far = layer.present[nearest[layer.present] > min(_FAR, least)]
    if len(far):
        feedback.warn(
            Serious(
                "{layer} has origins that are far from any street ({features}), by up to "
                "{metres:,.0f} m. That distance counts as part of each walk, so a shorter radius "
                "gives no catchment. Move each origin to its entrance, or draw the path that leads "
                "to it.",
                layer=layer.label,
                features=layer.features(far),
                metres=nearest[far].max(),
            )
        )


def _stretches(
    net: Streets, search: Search, settled: int, start: tuple[int, float], limit: float
) -> np.ndarray:
    """Rows of a segment, and the metres from its first end at which a stretch begins and ends."""
    heading = search.order[:settled]
    segment, back = heading >> 1, heading & 1 == 1
    length = net.length[segment]
    begin = np.where(segment == start[0], np.where(back, length - start[1], start[1]), 0.0)
    end = np.minimum((limit - search.labels["walk"][heading]) / net.effort[heading], length)
    rows = np.column_stack(
        [segment, np.where(back, length - end, begin), np.where(back, length - begin, end)]
    )
    return rows[end > begin + 1e-6]


def _lines(segments: Segments, stretches: np.ndarray) -> shapely.Geometry | None:
    """Stretches that overlap become one."""
    if not len(stretches):
        return None
    segment, begin, end = stretches[np.lexsort((stretches[:, 1], stretches[:, 0]))].T
    apart = segment * (end.max() + 1)
    fresh = np.flatnonzero(
        begin + apart > np.append(-1, np.maximum.accumulate(end + apart)[:-1]) + 1e-4
    )
    segment = segment[fresh].astype(int)
    shares = (
        np.column_stack([begin[fresh], np.maximum.reduceat(end, fresh)])
        / segments.length[segment, None]
    )
    first, last = segments.ends[segment, :1], segments.ends[segment, 1:]
    points = np.where(
        shares[..., None] > 1 - 1e-9, last, first + shares[..., None] * (last - first)
    )
    merged = shapely.line_merge(shapely.multilinestrings(shapely.linestrings(points)))
    return shapely.multilinestrings(shapely.get_parts(merged))


def _land_along(lines: shapely.Geometry | None, reach: float) -> shapely.Geometry | None:
    """A strip along each street, and the blocks that these enclose. It ends where they end."""
    if lines is None:
        return None
    streets = shapely.get_parts(shapely.simplify(lines, reach / 25, preserve_topology=False))
    strips = shapely.buffer(streets, reach, quad_segs=2, cap_style="flat")
    tips = shapely.multipoints(shapely.get_coordinates(shapely.boundary(streets)))
    points, meeting = np.unique(shapely.get_coordinates(tips), axis=0, return_counts=True)
    bends = shapely.buffer(shapely.points(points[meeting == 2]), reach, quad_segs=2)
    parts = []
    for part in shapely.get_parts(shapely.union_all([*strips, *bends])):
        holes = [ring for ring in part.interiors if shapely.Polygon(ring).area > _LARGEST_BLOCK]
        parts.append(shapely.Polygon(part.exterior, holes))
    if not parts:
        return None
    land = shapely.union_all(parts)
    shapely.prepare(land)
    whole = shapely.get_parts(lines)
    hooks = shapely.difference(whole[~shapely.covers(land, whole)], land)  # lost by simplifying
    hooks = shapely.buffer(hooks[shapely.length(hooks) > 0.005], 0.05, quad_segs=1)
    return shapely.multipolygons(shapely.get_parts(shapely.union_all([land, *hooks])))
