"""Unlinks: marks on crossings where lines pass over each other without meeting."""

from __future__ import annotations

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ..feedback import Feedback
from ..inputs.layers import POINTS, POLYGONS, optional_layer
from ..messages import Caution
from .segments import SAME_POINT


class Unlinked(NamedTuple):
    crossings: np.ndarray  # positions among the crossings given
    unused: np.ndarray  # x and y of the unlinks that found none


def match_unlinks(
    unlinks: gpd.GeoDataFrame | None,
    crossings: np.ndarray,
    distance: float,
    crs: CRS,
    feedback: Feedback,
) -> Unlinked:
    """A point marks the nearest crossing within ``distance``; a polygon marks all it covers."""
    layer = optional_layer(unlinks, "unlinks", [POINTS, POLYGONS], feedback, crs)
    if layer is None:
        return Unlinked(np.empty(0, int), np.empty((0, 2)))
    marks, row = shapely.get_parts(layer.shapes, return_index=True)
    tree = shapely.STRtree(shapely.points(crossings))
    is_point = shapely.get_dimensions(marks) == POINTS
    near = tree.query_nearest(np.where(is_point, marks, None), max(distance, SAME_POINT))
    covered = tree.query(np.where(is_point, None, marks), "intersects")
    mark, crossing = np.concatenate([near, covered], axis=1)
    unused = np.setdiff1d(np.arange(len(marks)), mark)
    if len(unused):
        feedback.warn(
            Caution(
                "{layer} has unlinks that changed nothing ({features}), because no crossing of two "
                "lines lies within {distance:g} m. Move them onto the crossing, or raise the "
                "unlink distance.",
                layer=layer.label,
                features=layer.features(np.unique(row[unused])),
                distance=distance,
            )
        )
    return Unlinked(np.unique(crossing), shapely.get_coordinates(shapely.centroid(marks[unused])))
