"""The layers that describe one state of a place."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import geopandas as gpd
import numpy as np

from ..feedback import Feedback
from ..inputs.features import optional_texts
from ..inputs.fields import find_field
from ..inputs.layers import checked_layer
from ..site.surfaces import LEVEL


class Plan(NamedTuple):
    """``obstacles`` stand in people's way, but are no predictor. ``new_ground`` covers
    ``ground``.
    """

    streets: gpd.GeoDataFrame
    buildings: gpd.GeoDataFrame | None
    markets: gpd.GeoDataFrame | None
    plots: gpd.GeoDataFrame | None = None
    transit: gpd.GeoDataFrame | None = None
    unlinks: gpd.GeoDataFrame | None = None
    obstacles: gpd.GeoDataFrame | None = None
    entrances: gpd.GeoDataFrame | None = None
    ground: gpd.GeoDataFrame | None = None
    paths: gpd.GeoDataFrame | None = None
    new_ground: tuple[gpd.GeoDataFrame, ...] = ()

    @classmethod
    def among(cls, arguments: Mapping[str, object]) -> Plan:
        """The layers among the arguments of a public function."""
        layers: dict = {role: arguments[role] for role in cls._fields if role in arguments}
        return cls(**layers)


def merged(
    frames: Sequence[gpd.GeoDataFrame | None], role: str, kinds: Sequence[int], log: Feedback
) -> gpd.GeoDataFrame | None:
    """The shapes and levels of several layers, of which some may be absent or empty, as one."""
    given = [frame for frame in frames if frame is not None and len(frame)]
    if len(given) < 2:
        return given[0] if given else frames[0]
    first = checked_layer(given[0], role, kinds, log)
    layers = [first, *(checked_layer(frame, role, kinds, log, first.crs) for frame in given[1:])]
    shapes = [shape for layer in layers for shape in layer.shapes[layer.present]]
    if not any(find_field(frame, LEVEL) for frame in given):
        return gpd.GeoDataFrame(geometry=shapes, crs=first.crs)
    levels = [np.array(optional_texts(layer, LEVEL), object)[layer.present] for layer in layers]
    return gpd.GeoDataFrame({LEVEL: np.concatenate(levels)}, geometry=shapes, crs=first.crs)
