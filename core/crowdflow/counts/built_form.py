"""Predictors that come from buildings, by way of momepy.

Python 3.9, which QGIS 3 ships on macOS, has only momepy 0.6, with classes in place of functions.
"""

from __future__ import annotations

import warnings

import geopandas as gpd
import numpy as np
import shapely

from ..computing.polygons import polygons_of
from ..feedback import Feedback
from ..inputs.layers import POLYGONS, Layer
from ..messages import Caution, LayerLabel, Phrase
from ..network.segments import Segments

_PLOT_DEPTH = 30.0
_WIDEST_STREET = 50.0
_CELLS = {"shrink": 0.4, "segment": 3}
_TICKS = {"distance": 10, "tick_length": _WIDEST_STREET}


def footprints_of(buildings: Layer) -> gpd.GeoDataFrame:
    shapes = [
        shape if shapely.get_type_id(shape) in (3, 6) else polygons_of(np.array([shape]))
        for shape in buildings.shapes[buildings.present]
    ]
    frame = gpd.GeoDataFrame(geometry=shapes, index=buildings.present, crs=buildings.crs)
    return frame[frame.area > 0]


def tessellated_plots(buildings: Layer, feedback: Feedback) -> Layer:
    """A plot for each building: the ground that is nearer to it than to any other."""
    import momepy

    footprints = footprints_of(buildings)
    limit = shapely.union_all(footprints.buffer(_PLOT_DEPTH, 2).values)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # momepy's notes on dropped cells; they are made up below
        if hasattr(momepy, "morphological_tessellation"):
            cells = momepy.morphological_tessellation(footprints, clip=limit, **_CELLS)
        else:
            numbered = footprints.assign(key=footprints.index)
            cells = momepy.Tessellation(
                numbered, "key", limit, **_CELLS, verbose=False
            ).tessellation
            cells = cells.dissolve("key")
    plots = cells.geometry.reindex(footprints.index)
    no_cell = plots.isna() | plots.is_empty | (shapely.get_dimensions(plots.values) != POLYGONS)
    plots[no_cell] = footprints.geometry[no_cell]
    feedback.warn(
        Caution(
            "There is no plot layer. Each of the {count:,} buildings gets one plot instead, from "
            "momepy's tessellation.",
            count=len(footprints),
        )
    )
    frame = gpd.GeoDataFrame(geometry=plots.set_axis(buildings.frame.index[footprints.index]))
    return Layer(
        frame,
        LayerLabel("The tessellation of the {role}", role=Phrase("buildings")),
        buildings.crs,
        np.array(plots.values),
    )


def street_widths(segments: Segments, buildings: Layer) -> np.ndarray:
    """From facade to facade, for each row; 50 m where there are none that near."""
    import momepy

    lines = gpd.GeoDataFrame(geometry=segments.lines, crs=buildings.crs)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # means over ticks that meet no building
        if hasattr(momepy, "street_profile"):
            widths = momepy.street_profile(lines, footprints_of(buildings), **_TICKS)["width"]
        else:
            widths = momepy.StreetProfile(lines, footprints_of(buildings), **_TICKS).w
    return segments.per_row(widths.fillna(_WIDEST_STREET).to_numpy())
