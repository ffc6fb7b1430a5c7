"""Lakes, rivers and the sea."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...computing.polygons import less, polygons_of
from ...site.surfaces import FOUNTAIN, LEVEL, WATER
from ..tags import has_tag, tag, width_tag
from .pieces import nearby, pieces, strips

_WIDTHS = {"river": 12.0, "canal": 8.0, "stream": 2.0, "drain": 1.0, "ditch": 1.0}
OFFSHORE = 500.0
_MOST_MARKS = 30_000


def pools(areas: gpd.GeoDataFrame) -> pd.DataFrame:
    wet = (
        tag(areas, "natural").isin(("water", "wetland"))
        | tag(areas, "landuse").isin(("basin", "pond", "reservoir"))
        | tag(areas, "waterway").isin(("riverbank", "dock"))
        | (tag(areas, "amenity") == "fountain")
        | (tag(areas, "leisure") == "swimming_pool")
    )
    own = areas[wet & (areas[LEVEL] == 0) & ~has_tag(areas, "covered")]
    small = (tag(own, "amenity") == "fountain") | (tag(own, "leisure") == "swimming_pool")
    small |= tag(own, "water").isin(("fountain", "reflecting_pool", "pond", "basin", "reservoir"))
    return pieces(own, own.geometry, WATER, kind=np.where(small, FOUNTAIN, np.array(None)))


def beside_paths(water: pd.DataFrame, ways: gpd.GeoDataFrame) -> pd.DataFrame:
    """The water, less the ways that run into it. A path along the bank covers none of it."""
    ways, shapes = ways[ways[LEVEL] == 0], water["geometry"].to_numpy()
    lines = np.asarray(ways.geometry)
    fords = strips(shapely.intersection(lines, nearby(lines, shapes)), ways["half"].to_numpy())
    return water.assign(geometry=less(shapes, nearby(shapes, fords)))


def streams(lines: gpd.GeoDataFrame) -> pd.DataFrame:
    """Centre lines at their width. An extract often lacks the banks of a long river."""
    own = lines[tag(lines, "waterway").isin(_WIDTHS) & (lines[LEVEL] == 0)]
    own = own[~has_tag(own, "covered")]
    usual, stated = tag(own, "waterway").map(_WIDTHS).to_numpy(float), width_tag(own)
    return pieces(own, strips(own.geometry, np.where(stated > 0, stated, usual) / 2), WATER)


def sea(lines: gpd.GeoDataFrame, areas: gpd.GeoDataFrame) -> shapely.Geometry:
    """All that is nearer to the right side of a coastline than to any left side.

    That needs no closed rings, which an extract seldom has.
    """
    islands = shapely.get_parts(np.asarray(areas.geometry[tag(areas, "natural") == "coastline"]))
    rings = [shapely.geometry.polygon.orient(island).exterior for island in islands]
    coast = np.array([*lines.geometry[tag(lines, "natural") == "coastline"], *rings], object)
    if not len(coast):
        return shapely.Polygon()
    step = max(1.0, shapely.length(coast).sum() / _MOST_MARKS)
    points, line = shapely.get_coordinates(shapely.segmentize(coast, step), return_index=True)
    along = np.diff(points, axis=0)
    kept = (np.diff(line) == 0) & (np.hypot(*along.T) > 0.05)
    middle, along = (points[:-1] + along / 2)[kept], along[kept]
    right = 0.01 * along[:, ::-1] * [1, -1] / np.hypot(*along.T)[:, None]
    shore = shapely.union_all(shapely.buffer(shapely.simplify(coast, 5), OFFSHORE, quad_segs=3))
    marks = shapely.multipoints(np.concatenate([middle + right, middle - right]))
    cells = shapely.get_parts(shapely.voronoi_polygons(marks, extend_to=shore))
    wet = shapely.STRtree(cells).query(shapely.points(middle + right), "within")[1]
    water = shapely.union_all(shapely.make_valid(cells[np.unique(wet)]), grid_size=1e-3)
    return polygons_of(np.array([shapely.intersection(water, shore).simplify(0.05)]))
