"""Keeping the connectors whose ends a simulation will find on the ground."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ...computing.polygons import less, polygons_of, shared
from ...errors import InputError
from ...feedback import Feedback, Unheard
from ...inputs.layers import LINES, POINTS, checked_layer
from ...messages import Caution, Note, Phrase, some_of
from ...site.connectors import FROM_LEVEL, LIFT, TO_LEVEL, UNKNOWN, Connector, read_connectors
from ...site.stairwells import Mouth, cut_into, mouths_of
from ...site.storeys import LIFT_REACH
from ...site.surfaces import CLOSED, LEVEL, PASSAGE, SURFACE
from ...site.walkable import Walkable
from ..ground.tiles import Features
from .tracing import trace

_AROUND = 5.0
_LIFT_DOOR = 0.1  # m to each side of its middle


def find_connectors(
    features: Features, ground: gpd.GeoDataFrame, buildings: np.ndarray, feedback: Feedback
) -> gpd.GeoDataFrame:
    """Lines, with a lift as a short one round its point."""
    found = gpd.GeoDataFrame(trace(features), geometry="geometry", crs=ground.crs)
    found = found.astype({FROM_LEVEL: int, TO_LEVEL: int, "width": float})
    found["width"] = found["width"].clip(0.8, 40).round(2)
    for row, lift in found.geometry[found["type"] == LIFT].items():
        door = [(lift.x - _LIFT_DOOR, lift.y), (lift.x + _LIFT_DOOR, lift.y)]
        found.loc[row, "geometry"] = shapely.LineString(door)
    found = found[(found["type"] == LIFT) | (found.length >= 0.5)].reset_index(drop=True)
    fits = _Floors(ground, buildings).fit(found) if len(found) else np.zeros(0, bool)
    counts = some_of(f"{n:,} {kind}s" for kind, n in found["type"][fits].value_counts().items())
    feedback.info(
        Note(
            "Connectors between levels: {connectors}. Widths that are not mapped are assumed.",
            connectors=counts or Phrase("none"),
        )
    )
    unknown = found["osm_id"][fits & (found["direction"] == UNKNOWN)]
    if len(unknown):
        feedback.warn(
            Caution(
                "The file does not say which way {count:,} escalators run. Their 'direction' is "
                "'unknown', and people walk them as stairs until you set it to up or down. Their "
                "OpenStreetMap ids are {ids}.",
                count=len(unknown),
                ids=some_of(unknown, 20),
            )
        )
    if not fits.all():
        feedback.info(
            Note(
                "{count:,} more connectors are left out, because no floor is mapped at one of "
                "their ends. Their OpenStreetMap ids are {ids}.",
                count=(~fits).sum(),
                ids=some_of(found["osm_id"][~fits], 10),
            )
        )
    return found[fits].reset_index(drop=True)


class _Floors:
    def __init__(self, ground: gpd.GeoDataFrame, buildings: np.ndarray) -> None:
        self._ground, self._buildings = ground, shapely.STRtree(buildings)

    def fit(self, found: gpd.GeoDataFrame) -> np.ndarray:
        """Each is tried beside those before it that fit."""
        layer = checked_layer(found, "connectors", [LINES, POINTS], Unheard(), found.crs)
        connectors, fits = read_connectors(layer, Unheard()), np.zeros(len(found), bool)
        tree = shapely.STRtree(layer.shapes)
        for row, own in enumerate(connectors):
            if own.kind == LIFT:
                continue
            near = np.sort(tree.query(own.shape, "dwithin", distance=own.width + _AROUND))
            mouths = [m for other in (*near[fits[near]], row) for m in mouths_of(connectors[other])]
            try:
                for level in own.levels:
                    here = [mouth for mouth in mouths if mouth.level == level]
                    cut_into(*self._round(here), here, layer, Unheard())
            except InputError:
                continue
            fits[row] = True
        lifts = [own for own in connectors if own.kind == LIFT]
        fits[[own.row for own in lifts]] = [self._has_landings(own) for own in lifts]
        return fits

    def _has_landings(self, lift: Connector) -> bool:
        window = lift.shape.buffer(_AROUND, quad_segs=1)
        floors = (self._floor(window, level)[0].standing_room for level in lift.levels)
        return all(floor.dwithin(lift.shape, 0.9 * LIFT_REACH) for floor in floors)

    def _round(self, mouths: list[Mouth]) -> tuple[Walkable, shapely.Geometry]:
        window = shapely.geometrycollections([mouth.half for mouth in mouths]).envelope
        return self._floor(window.buffer(_AROUND, join_style="mitre"), mouths[0].level)

    def _floor(self, window: shapely.Geometry, level: int) -> tuple[Walkable, shapely.Geometry]:
        """The walkable space in a window, and what is built on there."""
        ground = self._ground.iloc[self._ground.sindex.query(window, "intersects")]
        ground = ground[ground[LEVEL] == level]
        shapes, closed = shared(np.asarray(ground.geometry), window), ground[SURFACE].isin(CLOSED)
        if level:
            floor = polygons_of(shapes[~closed])
            return Walkable(floor, floor), shapely.Polygon()
        built = polygons_of(self._buildings.geometries[self._buildings.query(window)])
        built = less(built, polygons_of(shapes[ground[SURFACE] == PASSAGE]))[0]
        built = shared(polygons_of(np.array([built, *shapes[closed]])), window)[0]
        return Walkable(window, less(window, built)[0]), built
