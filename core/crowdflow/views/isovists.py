"""Isovists, and their measures."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ..computing.compiled import kernel, on_all_cores
from ..computing.polygons import polygons_of
from ..errors import InputError, check_number
from ..feedback import Feedback, Stage
from ..inputs.fields import with_fields
from ..inputs.layers import LINES, POINTS, POLYGONS, checked_layer, optional_layer
from ..messages import Refusal, Serious
from .sight import Screens, closed_space, outline_from, screens_of

MEASURES = (
    "area",
    "perimeter",
    "compact",
    "occlusion",
    "drift",
    "min_radial",
    "avg_radial",
    "max_radial",
)

_ON_A_WALL = 1e-3


def isovists(
    points: gpd.GeoDataFrame,
    obstacles: gpd.GeoDataFrame | None = None,
    view_distance: float = 200.0,
    *,
    area: gpd.GeoDataFrame | None = None,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Find what can be seen from each point, in all directions.

    Every obstacle blocks the view, whatever its height.

    References
    ----------
    Create Isovists in the Place Syntax Tool (PST). See :doc:`access` in the manual.
    """
    feedback = Stage(feedback)
    check_number("The view distance", view_distance, 0.1, 100_000)
    eyes = checked_layer(points, "viewpoints", [POINTS], feedback)
    if (several := shapely.get_num_geometries(eyes.shapes) > 1).any():
        raise InputError(
            "{layer} has features with several points ({features}). Split them into single points.",
            layer=eyes.label,
            features=eyes.features(several),
        )
    walls = optional_layer(obstacles, "obstacles", [POLYGONS, LINES], feedback, eyes.crs)
    outline = optional_layer(area, "study area", [POLYGONS], feedback, eyes.crs)
    if walls:
        view = shapely.box(*shapely.total_bounds(eyes.shapes)).buffer(1.01 * view_distance)
        walls.shapes[~shapely.intersects(view.envelope, walls.shapes)] = None
    solid, floor = closed_space(walls), outline and polygons_of(outline.shapes)
    blind = np.zeros(len(points), bool)
    if walls:
        blind[shapely.STRtree(walls.shapes).query(eyes.shapes, "dwithin", _ON_A_WALL)[0]] = True
    if floor:
        blind |= ~shapely.contains_properly(floor, eyes.shapes)
    blind, rows = eyes.present[blind[eyes.present]], eyes.present[~blind[eyes.present]]
    if len(blind):
        message = Refusal(
            "{layer} has points inside a building, on a wall, or outside the area ({features}). "
            "They get no isovist. Move them into open space.",
            layer=eyes.label,
            features=eyes.features(blind),
        )
        if not len(rows):
            raise InputError(message)
        feedback.warn(Serious("{message}", message=message))

    screens, xy = screens_of(solid, walls, floor), shapely.get_coordinates(eyes.shapes[rows])
    shapes, measures = (
        np.full(len(points), None, object),
        np.full((len(points), len(MEASURES)), np.nan),
    )

    def work(_: None, first: int, stop: int) -> None:
        own = xy[first:stop]
        corners, owner, measures[rows[first:stop]] = _look(
            screens, own - screens.origin, float(view_distance)
        )
        shapes[rows[first:stop]] = shapely.polygons(
            shapely.linearrings(corners + own[owner], indices=owner)
        )

    on_all_cores(len(rows), lambda: None, work, feedback)
    result = with_fields(points, dict(zip(MEASURES, measures.round(4).T)), feedback)
    result[points.active_geometry_name] = eyes.in_own_crs({}, shapes).geometry.values
    return result


@kernel
def _look(
    screens: Screens, points: np.ndarray, reach: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    outlines = [outline_from(screens, x, y, reach) for x, y in points]
    size, used = sum([len(own) for own in outlines]), 0
    corners, owner, measures = (
        np.empty((size, 2)),
        np.empty(size, np.int64),
        np.empty((len(points), 8)),
    )
    for number, own in enumerate(outlines):
        for x, y, _ in own:
            corners[used, 0], corners[used, 1], owner[used], used = x, y, number, used + 1
        for column, value in enumerate(_measures(own)):
            measures[number, column] = value
    return corners, owner, measures


@kernel
def _measures(outline: np.ndarray) -> tuple[float, ...]:
    """Sums over the triangles between the point and each side."""
    area = perimeter = shadows = middle_x = middle_y = radial = most = 0.0
    least = np.inf
    for side in range(len(outline)):
        (ax, ay, shadow), (bx, by, _) = outline[side - 1], outline[side]
        length, twice = np.sqrt((bx - ax) ** 2 + (by - ay) ** 2), ax * by - ay * bx
        area, perimeter, shadows = area + twice / 2, perimeter + length, shadows + shadow * length
        middle_x, middle_y = middle_x + twice * (ax + bx) / 6, middle_y + twice * (ay + by) / 6
        one, other = np.sqrt(ax * ax + ay * ay), np.sqrt(bx * bx + by * by)
        most = max(most, other)
        if not shadow and length > 1e-9:
            # The integral of the distance over the angle that a straight side fills.
            radial += twice / length * np.log((one + other + length) / (one + other - length))
            share = min(max(-(ax * (bx - ax) + ay * (by - ay)) / length**2, 0.0), 1.0)
            least = min(
                least, np.sqrt((ax + share * (bx - ax)) ** 2 + (ay + share * (by - ay)) ** 2)
            )
    drift = np.sqrt(middle_x**2 + middle_y**2) / area
    return (
        area,
        perimeter,
        4 * np.pi * area / perimeter**2,
        shadows,
        drift,
        least,
        radial / (2 * np.pi),
        most,
    )
