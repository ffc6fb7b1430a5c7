"""A site's walls and ground as polygons, to draw above its heat maps."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ..polygons import less, polygons_of, shared, sound_polygons
from .site import Site
from .surfaces import SURFACE

OBSTACLE = "obstacle"

_HAIRLINE = 0.005


def plan_of(site: Site) -> gpd.GeoDataFrame:
    """``surface`` is ``obstacle``, or that of the ground as it is walked. Nothing overlaps."""
    level = site.walked
    covered = shared(level.built, site.space.outline)[0]
    shown: dict[str, list[shapely.Geometry]] = {OBSTACLE: [covered]}
    if level.ground:
        pieces = level.ground.pieces[::-1]
        for _, run in pieces.groupby((pieces[SURFACE] != pieces[SURFACE].shift()).cumsum()):
            shape = polygons_of(
                sound_polygons(
                    shapely.buffer(run["shape"].to_numpy(), _HAIRLINE, join_style="mitre")
                )
            )
            shown.setdefault(run[SURFACE].iloc[0], []).append(less(shape, covered)[0])
            covered = polygons_of(np.array([covered, shape]))
    order = list(shown)
    parts, owner = shapely.get_parts(
        [polygons_of(np.array(shown[name])) for name in order], return_index=True
    )
    kept = shapely.area(parts) > 2 * _HAIRLINE * shapely.length(parts)
    return site.area.in_own_crs({SURFACE: np.take(order, owner[kept])}, parts[kept])
