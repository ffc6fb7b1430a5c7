"""The one rule for where distances are measured."""

from __future__ import annotations

import math

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS, Proj, Transformer

from ..errors import InputError
from ..messages import Phrase

_TRUE_TO_SCALE = 0.005


def measuring_crs(shapes: gpd.GeoSeries, label: Phrase) -> CRS:
    """The layer's own CRS if its metres are true within 0.5% there, else its UTM zone.

    That sends degrees, feet and Web Mercator to UTM.
    """
    crs = shapes.crs
    if not (crs.is_projected or crs.is_geographic):
        if crs.axis_info and crs.axis_info[0].unit_conversion_factor == 1:
            return crs  # a site grid in metres
        raise InputError(
            "{layer} is in the CRS '{name}', which has no position on the earth and is not in "
            "metres. Assign the layer's true CRS.",
            layer=label,
            name=crs.name,
        )
    west, south, east, north = shapes.total_bounds
    size, kind = max(east - west, north - south), shapely.get_dimensions(shapes.values).max()
    as_degrees = max(abs(west), abs(east)) <= 180 and max(abs(south), abs(north)) <= 90
    if crs.is_projected and as_degrees and 0 < size < (0, 0.9, 0.3)[kind]:
        raise InputError(
            "{layer} is only {size:.2g} units across in its CRS, {name}, and its coordinates look "
            "like degrees. Assign the layer's true CRS, probably WGS 84 (EPSG:4326).",
            layer=label,
            size=size,
            name=crs.name,
        )
    to_degrees = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    if crs.is_geographic and east - west > 180:  # across the date line
        west = east
    longitude, latitude = to_degrees.transform((west + east) / 2, (south + north) / 2)
    if not (abs(longitude) <= 360 and abs(latitude) <= 90):
        raise misplaced(label, crs)
    if crs.is_projected and crs.axis_info[0].unit_conversion_factor == 1:
        factors = Proj(crs).get_factors(longitude, latitude)
        scales = np.array([factors.tissot_semimajor, factors.tissot_semiminor])
        if np.all(np.abs(scales - 1) <= _TRUE_TO_SCALE):
            return crs
    zone = math.floor((longitude + 180) / 6) % 60 + 1
    return CRS.from_epsg((32600 if latitude >= 0 else 32700) + zone)


def misplaced(label: Phrase, crs: CRS) -> InputError:
    """The error for coordinates that cannot be in the CRS they claim."""
    return InputError(
        "{layer} has coordinates that are impossible in its CRS, {name}. Assign the layer's true "
        "CRS.",
        layer=label,
        name=crs.name,
    )
