"""The site: the one authority on where a person can be, and at what cost."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..assumptions import USUAL
from ..computing.polygons import polygons_of
from ..errors import check_number
from ..feedback import Feedback, Unheard
from ..inputs.fields import find_field
from ..inputs.layers import LINES, POINTS, POLYGONS, Layer, checked_layer, optional_layer
from ..messages import Caution, Note
from .floors import Drawn, Outline, ground_of, lay_out
from .hours import moments_in
from .level import Level
from .level_field import STREET_LEVEL
from .paving import Slopes
from .stack import Stack, stacked
from .storeys import Storeys, main_level, read_storeys
from .surfaces import LEVEL, SurfaceWeights, weights_of, with_surface_weights
from .terrain import read_slopes
from .walkable import CLEARANCE, Walkable, outline_of

WIDEST_MARGIN = 200.0
USUAL_MARGIN = 30.0
NO_GROUND = Note(
    "There is no ground layer, so roads, rails, water and fences are not known. People walk "
    "wherever there is no obstacle. To get a ground layer, run 'Import OpenStreetMap'."
)

_BEHIND_THE_GATES = 10.0


@dataclass(frozen=True)
class SiteLayers:
    """What the user has drawn.

    A passage in the ``ground`` leads through ``obstacles``, and never through ``furniture``.
    People come in a ``margin`` of so many metres outside the area, and can walk a little beyond.
    With ``connectors``, the ``level_field`` is ``level`` unless another is given.
    """

    area: gpd.GeoDataFrame
    obstacles: gpd.GeoDataFrame | None = None
    obstacles_are: str = "obstacles"  # in messages
    furniture: gpd.GeoDataFrame | None = None
    ground: gpd.GeoDataFrame | None = None
    new_ground: Sequence[gpd.GeoDataFrame] = ()  # each covers the ground before it
    surface_weights: SurfaceWeights = None
    weights_need_ground: bool = True  # False where the walking network uses them too
    margin: float = 0.0
    carriageways: gpd.GeoDataFrame | None = None
    crossings: gpd.GeoDataFrame | None = None
    elevation: str | os.PathLike | None = None
    stairs: gpd.GeoDataFrame | None = None
    slow_zones: gpd.GeoDataFrame | None = None
    level_field: str | None = None
    connectors: gpd.GeoDataFrame | None = None
    doors: gpd.GeoDataFrame | None = None


@dataclass(frozen=True)
class Site:
    """``levels`` are by their numbers, and lie where they were drawn.

    People are simulated on ``walked``. That is the one level, or on a site with a ``stack``, the
    plane that holds them all. Results are reported inside ``reported``, which is the area without
    its margin.
    """

    area: Layer
    reported: shapely.Geometry
    margin: float
    levels: Mapping[int, Level]
    stack: Stack | None = None
    connectors: Layer | None = None
    doors: Layer | None = None  # on the plane

    @property
    def has_levels(self) -> bool:
        """Whether the user numbered the levels, so that the results say which they are on."""
        return self.stack is not None and self.stack.field is not None

    @property
    def keys(self) -> dict[int | None, int]:
        """The levels, by their keys in a result: None stands for the only one, if it has
        no number.
        """
        return {level if self.has_levels else None: level for level in self.levels}

    @property
    def moments(self) -> list[str]:
        """The times at which doors and connectors open and close, as they were written."""
        return [t for layer in (self.connectors, self.doors) if layer for t in moments_in(layer)]

    @property
    def gate_line(self) -> shapely.Geometry:
        """The area with its margin: streets bring people in across the edge of this."""
        return widened(self.reported, self.margin)

    def only_in_the_margin(self, shapes: np.ndarray) -> np.ndarray:
        """Which shapes lie where no walk to the area begins, though no ground is in the way.

        The margin cuts through yards and side streets that lead elsewhere.
        """
        if not self.margin:
            return np.zeros(len(shapes), bool)
        unbuilt = shapely.get_parts(
            self.space.outline.difference(self.walked.built).buffer(-CLEARANCE, quad_segs=1)
        )
        joined = shapely.multipolygons(unbuilt[shapely.intersects(unbuilt, self.reported)])
        return ~shapely.dwithin(shapes, joined, 1.0) & ~shapely.intersects(shapes, self.reported)

    @property
    def walked(self) -> Level:
        return self.levels[STREET_LEVEL] if self.stack is None else self.stack.plane

    @property
    def space(self) -> Walkable:
        return self.walked.space

    def floor_of(self, level: int) -> shapely.Geometry:
        """Where people can be on a level, with the halves of the flights that are shown on it."""
        mouths = self.stack.mouths if self.stack else ()
        halves = [mouth.half for mouth in mouths if mouth.level == level]
        shape = self.levels[level].space.shape
        return polygons_of(np.array([shape, *halves])) if halves else shape

    def layer(
        self, frame: gpd.GeoDataFrame, role: str, kinds: Sequence[int], feedback: Feedback
    ) -> Layer:
        """A checked layer of things on the site, with its shapes where people are simulated."""
        return self._placed(checked_layer(frame, role, kinds, feedback, self.area.crs), feedback)

    def optional_layer(
        self, frame: gpd.GeoDataFrame | None, role: str, kinds: Sequence[int], feedback: Feedback
    ) -> Layer | None:
        layer = optional_layer(frame, role, kinds, feedback, self.area.crs)
        return None if layer is None else self._placed(layer, feedback)

    def as_drawn(
        self, like: Layer, columns: dict | pd.DataFrame, shapes: np.ndarray
    ) -> gpd.GeoDataFrame:
        """A result from shapes of a :meth:`layer`: in the CRS of ``like``, and with their level."""
        if self.stack is None:
            return like.in_own_crs(columns, shapes)
        shapes, levels = self.stack.in_plan(shapes)
        result = like.in_own_crs(columns, shapes)
        if self.has_levels:
            result.insert(len(result.columns) - 1, LEVEL, levels)
        return result

    def _placed(self, layer: Layer, feedback: Feedback) -> Layer:
        return layer if self.stack is None else self.stack.placed(layer, feedback)


def read_site(layers: SiteLayers, feedback: Feedback, *, clearance: float = CLEARANCE) -> Site:
    """The area and its margin, less the obstacles and the ground that no one can walk on."""
    check_number("The margin", layers.margin, 0, WIDEST_MARGIN)
    weights = weights_of(with_surface_weights(USUAL, layers.surface_weights))
    area = checked_layer(layers.area, "study area", [POLYGONS], feedback)
    reported, holes = outline_of(area.shapes)
    whole = widened(reported, layers.margin and layers.margin + _BEHIND_THE_GATES)
    outline, drawn = Outline(whole, holes, area.label), _checked(layers, area, feedback)
    if drawn.ground is None and layers.surface_weights and layers.weights_need_ground:
        feedback.warn(Caution("The surface weights change nothing without a ground layer."))
    connectors = optional_layer(
        layers.connectors, "connectors", [LINES, POINTS], feedback, area.crs
    )
    field = layers.level_field or (LEVEL if connectors else None)
    new = [
        checked_layer(frame, "new ground", [POLYGONS, LINES], feedback, area.crs)
        for frame in layers.new_ground
    ]
    if field is None:
        _warn_of_merged_floors(area, feedback)
        ground = ground_of([drawn.ground, *new], whole, weights, feedback)
        level = lay_out(
            drawn, outline, ground, weights=weights, clearance=clearance, feedback=feedback
        )
        if drawn.doors is None:
            level = _on_slopes(level, level.space, layers, area, feedback)
            return Site(area, reported, layers.margin, {STREET_LEVEL: level})
        storeys = Storeys({STREET_LEVEL: level}, [], [], outdoors=False)
    else:
        storeys = read_storeys(
            area,
            outline,
            drawn,
            connectors,
            new_ground=new,
            field=field,
            weights=weights,
            clearance=clearance,
            feedback=feedback,
        )
    stack = stacked(storeys, field)
    street = storeys.levels[main_level(storeys.levels)].space
    stack = replace(stack, plane=_on_slopes(stack.plane, street, layers, area, feedback))
    doors = drawn.doors and stack.placed(drawn.doors, Unheard())
    return Site(area, reported, layers.margin, stack.levels, stack, connectors, doors)


def margin_for(margin: float | None, ground: gpd.GeoDataFrame | None) -> float:
    """Where none is given: the usual margin with a ground layer, and none without."""
    return USUAL_MARGIN * (ground is not None) if margin is None else margin


def widened(area: shapely.Geometry, margin: float) -> shapely.Geometry:
    return shapely.buffer(area, margin, quad_segs=2) if margin else area


def _checked(layers: SiteLayers, area: Layer, feedback: Feedback) -> Drawn:
    def checked(frame: gpd.GeoDataFrame | None, role: str, *kinds: int) -> Layer | None:
        return optional_layer(frame, role, kinds, feedback, area.crs)

    return Drawn(
        ground=checked(layers.ground, "ground", POLYGONS, LINES),
        obstacles=checked(layers.obstacles, layers.obstacles_are, POLYGONS, LINES),
        furniture=checked(layers.furniture, "obstacles", POLYGONS, LINES),
        carriageways=checked(layers.carriageways, "carriageways", POLYGONS),
        crossings=checked(layers.crossings, "crossings", POLYGONS, LINES),
        slow_zones=checked(layers.slow_zones, "slow zones", POLYGONS),
        stairs=checked(layers.stairs, "stairs", POLYGONS),
        doors=checked(layers.doors, "doors", LINES),
    )


def _on_slopes(
    level: Level, street: Walkable, layers: SiteLayers, area: Layer, feedback: Feedback
) -> Level:
    """The terrain is that of the street. The other sheets of a plane lie beyond it, and
    are flat.
    """
    if layers.elevation is None:
        return level
    slopes = read_slopes(layers.elevation, street.shape, level.origin, area.crs, feedback)
    if street is not level.space:
        slopes = Slopes(np.pad(slopes.gradient, ((0, 1), (0, 1), (0, 0))), slopes.cell)
    return replace(level, slopes=slopes)


def _warn_of_merged_floors(area: Layer, feedback: Feedback) -> None:
    column = find_field(area.frame, LEVEL, "floor", "storey")
    shapes = area.shapes[area.present]
    overlap = shapely.area(shapes).sum() > 1.2 * polygons_of(shapes).area
    if overlap and column is not None and area.frame[column].nunique() > 1:
        feedback.warn(
            Caution(
                "{layer} has overlapping polygons with different values of '{column}'. They are "
                "treated as one floor. If they are storeys, choose that field as the level field.",
                layer=area.label,
                column=column,
            )
        )
