"""The area of interest of an analysis, and how near the network's edge it comes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial import ConvexHull, KDTree, QhullError

from ..errors import InputError
from ..feedback import Feedback
from ..inputs.fields import with_fields
from ..inputs.layers import POLYGONS, Layer, checked_layer
from ..messages import Caution
from .radii import Radius
from .segments import Segments

EDGE_DISTANCE = "EdgeDist"


@dataclass(frozen=True)
class Scope:
    """The rows of ``layer`` that get a result. The others count, but are NULL."""

    layer: Layer
    reported: np.ndarray
    edge_distance: np.ndarray

    def result(
        self, columns: Mapping[str, np.ndarray], feedback: Feedback, edge_distance: bool = False
    ) -> gpd.GeoDataFrame:
        """The layer with the new fields."""
        if edge_distance:
            columns = {**columns, EDGE_DISTANCE: self.edge_distance}
        masked = {name: np.where(self.reported, value, np.nan) for name, value in columns.items()}
        return with_fields(self.layer.frame, masked, feedback)

    def route_origins(self, segments: Segments, radius: Radius) -> np.ndarray:
        """The segments from which a route within the radius can pass a reported street."""
        reported = self.reported[segments.row]
        if reported.all() or not radius.in_metres:
            return np.ones(len(segments), bool)
        nearest = KDTree(segments.middle[reported])
        distance = nearest.query(segments.middle, distance_upper_bound=radius.limit + 1)[0]
        return np.isfinite(distance)


def scope_of(
    layer: Layer,
    segments: Segments,
    area: gpd.GeoDataFrame | None,
    radii: Sequence[Radius],
    feedback: Feedback,
) -> Scope:
    """Find the rows that touch the area, and warn of radii that run off the network."""
    reported = ~shapely.is_missing(layer.shapes)
    if area is not None:
        outline = checked_layer(area, "area of interest", [POLYGONS], feedback, layer.crs)
        inside = shapely.union_all(outline.shapes)
        shapely.prepare(inside)
        reported = shapely.intersects(inside, layer.shapes)
        if not reported.any():
            raise InputError(
                "{layer} touches none of the features to be analysed. Move the area, or check the "
                "CRS of both layers.",
                layer=outline.label,
            )
    bounds = shapely.bounds(layer.shapes)
    distance = _distance_to_edge(segments, (bounds[:, :2] + bounds[:, 2:]) / 2)
    near = {r.limit: np.sum(distance[reported] < r.limit) for r in radii if r.in_metres}
    shares = [f"{count:,} at {limit:,g} m" for limit, count in near.items() if count]
    if shares:
        feedback.warn(
            Caution(
                "The radius runs off the network's edge for some of the {count:,} features in the "
                "result: {shares}. If the real streets continue beyond the layer, these values are "
                "too low. Load streets for one radius around the area of interest.",
                count=reported.sum(),
                shares=", ".join(shares),
            )
        )
    return Scope(layer, reported, distance)


def _distance_to_edge(segments: Segments, points: np.ndarray) -> np.ndarray:
    """Straight-line distance to the outline of the network's convex hull; 0 outside it."""
    corners = segments.ends.reshape(-1, 2)
    try:
        sides = ConvexHull(corners - corners[0]).equations
    except QhullError:  # all in one line
        return np.zeros(len(points))
    x, y = (points - corners[0]).T
    distance = np.full(len(points), np.inf)
    for a, b, c in sides:
        np.minimum(distance, -(a * x + b * y + c), out=distance)
    return np.maximum(distance, 0.0)
