"""Which segments an alternative closes."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ...errors import InputError
from ...feedback import Feedback, Unheard
from ...inputs.layers import LINES, Layer
from ...messages import Note
from ...network.drawing.levels import find_levels
from ...network.segments import Segments
from .changes import REACH, added_layer


def closed_segments(segments: Segments, closures: gpd.GeoDataFrame, log: Feedback) -> np.ndarray:
    marks = added_layer(closures, "closed_streets", log, segments.layer.crs)
    closed = np.zeros(len(segments), bool)
    below = find_levels(segments.layer.frame, segments.layer.label, Unheard())[segments.row] < 0
    for row in marks.present:
        meant = _meant_by(marks, row, segments.tree)
        # What is drawn on the street leaves the tunnels under it open, unless it is mostly them.
        above = meant[~below[meant]]
        mostly_above = 2 * segments.length[above].sum() >= segments.length[meant].sum()
        closed[above if mostly_above else meant] = True
    log.info(Note("{metres:,.0f} m of streets are closed.", metres=segments.length[closed].sum()))
    return closed


def _meant_by(marks: Layer, row: int, tree: shapely.STRtree) -> np.ndarray:
    """The segments that a closure covers; failing that, those that it crosses, or the nearest."""
    mark = marks.shapes[row]
    if shapely.get_dimensions(mark) >= LINES:
        cover = (
            mark.buffer(1.0, cap_style="flat") if shapely.get_dimensions(mark) == LINES else mark
        )
        near = tree.query(cover, "intersects")
        lines = tree.geometries[near]
        covered = shapely.length(shapely.intersection(lines, cover)) > 0.6 * shapely.length(lines)
        crossed = shapely.intersects(lines, mark)
        if covered.any() or crossed.any():
            return near[covered if covered.any() else crossed]
    nearest = tree.query_nearest(mark, REACH)
    if not len(nearest):
        raise InputError(
            "{layer}: {features} is more than {reach:g} m from any street. Move it onto the street "
            "to close, or check its CRS.",
            layer=marks.label,
            features=marks.features([row]),
            reach=REACH,
        )
    return nearest
