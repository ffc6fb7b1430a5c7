"""An OD table as straight lines between its gates."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ..errors import InputError
from ..feedback import Feedback, Stage
from ..inputs.fields import COUNT, DESTINATION, GATE, ORIGIN
from ..inputs.layers import ANY_KIND, checked_layer
from ..inputs.names import names_of
from ..io.tables import TableSource
from .od_table import read_od


def desire_lines(
    gates: gpd.GeoDataFrame, od: TableSource, *, feedback: Feedback | None = None
) -> gpd.GeoDataFrame:
    """Draw an OD table as straight lines, from the middle of each gate to the middle of another.

    References
    ----------
    See :doc:`simulation` in the manual.
    """
    feedback = Stage(feedback)
    layer = checked_layer(gates, "gates", ANY_KIND, feedback)
    names = np.array(names_of(layer, GATE, "name"), object)
    trips = read_od(od, list(names), feedback)
    pairs = trips.groupby([ORIGIN, DESTINATION], as_index=False)[COUNT].sum()
    if (pairs[COUNT] % 1 == 0).all():
        pairs = pairs.astype(int)
    ends = pairs[[ORIGIN, DESTINATION]].to_numpy()
    unplaced = np.setdiff1d(ends, layer.present)
    if len(unplaced):
        raise InputError(
            "{layer} has gates with trips but no geometry ({features}). Draw them.",
            layer=layer.label,
            features=layer.features(unplaced),
        )
    middles = shapely.get_coordinates(shapely.centroid(layer.shapes[ends.ravel()]))
    columns = {ORIGIN: names[ends[:, 0]], DESTINATION: names[ends[:, 1]], COUNT: pairs[COUNT]}
    return layer.in_own_crs(columns, shapely.linestrings(middles.reshape(-1, 2, 2)))
