"""Several levels, laid side by side on one plane, where they are simulated.

Each level, each flight and each lift car is a *sheet* of that plane, far from all the others. So
walls, routes and neighbours need not know of levels, and people on two levels can never meet. A
flight's sheet is a straight corridor, however the flight bends.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from ..computing.polygons import polygons_of
from ..errors import InputError
from ..feedback import Feedback, tell
from ..inputs.fields import find_field
from ..inputs.layers import Layer
from ..messages import Phrase, some_of
from .connectors import LIFT, Connector
from .doorways import REACH
from .ground import Ground
from .level import Level, origin_of
from .level_field import levels_in
from .stairwells import Mouth
from .storeys import Storeys, main_level, no_level_field
from .walkable import Walkable

CAR = 10.0
"""The side of a lift's sheet, which holds the car and those who step into it."""

_BORDER = 4.0  # m round each sheet that belong to it; more than anyone's neighbours reach
_PAST_THE_SLOTS = 0.5


@dataclass(frozen=True)
class Stack:
    """The sheets are the ``levels`` and then the ``connectors``. ``boxes`` has their bounds.

    ``shifts`` takes each level from the plan to the ``plane``. ``field`` is None on a site whose
    only level has no number.
    """

    levels: Mapping[int, Level]
    connectors: Sequence[Connector]
    mouths: Sequence[Mouth]
    field: str | None
    outdoors: bool
    plane: Level
    boxes: np.ndarray
    shifts: Mapping[int, np.ndarray]

    def sheet_at(self, points: np.ndarray) -> np.ndarray:
        low, high = self.boxes[:, :2] - _BORDER, self.boxes[:, 2:] + _BORDER
        return ((points[:, None] >= low) & (points[:, None] <= high)).all(axis=2).argmax(axis=1)

    def placed(self, layer: Layer, feedback: Feedback) -> Layer:
        """The layer on the plane. A feature that is on several levels has a row for each."""
        on = self._levels_of(layer, feedback)
        rows = np.repeat(np.arange(len(on)), [max(len(own), 1) for own in on])
        levels = [level for own in on for level in own or (None,)]
        shapes = np.full(len(rows), None, object)
        for place, (row, level) in enumerate(zip(rows, levels)):
            if level is not None:
                frame = self.boxes[list(self.levels).index(level)] + _BORDER * np.repeat([-1, 1], 2)
                shape: shapely.Geometry = moved(layer.shapes[row], self.shifts[level])
                if not shapely.box(*frame).contains(shape):
                    shape = shape.intersection(shapely.box(*frame))
                if shape.is_empty:
                    raise InputError(
                        "{layer}: {features} lies outside the floor of level {level}. Move it onto "
                        "that floor, or correct its level.",
                        layer=layer.label,
                        features=layer.features([int(row)]),
                        level=level,
                    )
                shapes[place] = shape
        return replace(layer, frame=layer.frame.iloc[rows], shapes=shapes)

    def in_plan(self, shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Shapes on the levels' sheets, moved back to where they were drawn; and their levels."""
        inner = shapely.get_coordinates(shapely.point_on_surface(shapes))
        levels = np.array(list(self.levels))[self.sheet_at(inner)]
        back = [moved(shape, -self.shifts[level]) for shape, level in zip(shapes, levels)]
        return np.array(back, object), levels

    def _levels_of(self, layer: Layer, feedback: Feedback) -> list[list[int]]:
        """A feature without a level is on the main one, unless only another has floor under it."""
        main = main_level(self.levels)
        on: list[list[int]] = [[] for _ in layer.shapes]
        if self.field is not None:
            on = levels_in(layer, self.field, self.levels)
        blank = [row for row in layer.present.tolist() if not on[row]]
        several = bool(blank) and len(self.levels) > 1
        if several and not self.outdoors and find_field(layer.frame, self.field or ""):
            raise InputError(
                "{layer}: '{field}' is blank in {features}. Give each feature its level.",
                layer=layer.label,
                field=self.field,
                features=layer.features(blank),
            )
        order = sorted(self.levels, key=lambda level: abs(level - main))
        for row in blank:
            floors = ((n, self.levels[n].space.shape) for n in order)
            on[row] = [next((n for n, f in floors if f.dwithin(layer.shapes[row], REACH)), main)]
        others = [
            Phrase("{features} on level {level}", features=layer.features([r]), level=on[r][0])
            for r in blank
            if on[r] != [main]
        ]
        if several and (others or not self.outdoors):
            outcome = Phrase("it is on level {level}", level=main)
            if others:
                outcome = Phrase(
                    "it is on level {level}, but for {others}", level=main, others=some_of(others)
                )
            tell(
                feedback,
                no_level_field(layer, self.field or "", outcome),
                warning=not self.outdoors,
            )

        return on


def moved(shapes: np.ndarray | shapely.Geometry, shift: np.ndarray) -> np.ndarray:
    return shapely.transform(shapes, lambda points: points + shift)


def walked_length(connector: Connector, mouths: Sequence[Mouth]) -> float:
    """A flight is at least long enough to lead from one slot into the other."""
    own = [m.start + m.depth / 2 for m in mouths if m.connector is connector]
    return max(connector.length, sum(own) + _PAST_THE_SLOTS)


def stacked(storeys: Storeys, field: str | None) -> Stack:
    levels, connectors, mouths, outdoors = storeys
    bounds = [level.space.outline.bounds for level in levels.values()]
    bounds += [
        (0, 0, CAR, CAR)
        if own.kind == LIFT
        else (0, 0, walked_length(own, mouths), own.clear_width)
        for own in connectors
    ]
    main = main_level(levels)
    shifts = _packed(np.array(bounds, float), list(levels).index(main))
    boxes = np.array(bounds) + np.tile(shifts, 2)
    flights = shapely.box(*boxes[len(levels) :].T)
    on_plane = [_shifted(level, shift) for level, shift in zip(levels.values(), shifts)]

    def joined(shapes: Sequence[shapely.Geometry]) -> shapely.Geometry:
        return shapely.multipolygons(shapely.get_parts(np.array(shapes, object)))

    space = Walkable(
        joined([*(level.space.outline for level in on_plane), *flights]),
        joined([*(level.space.shape for level in on_plane), *flights]),
        levels[main].space.clearance,
    )
    grounds = [level.ground for level in on_plane if level.ground]
    plane = Level(
        space,
        origin_of(space.outline),
        polygons_of(np.array([level.built for level in on_plane])),
        Ground(grounds[0].layers, pd.concat([g.pieces for g in grounds])) if grounds else None,
        levels[main].plain,
        [zone for level in on_plane for zone in level.slow],
    )
    return Stack(
        levels, connectors, mouths, field, outdoors, plane, boxes, dict(zip(levels, shifts))
    )


def _packed(bounds: np.ndarray, first: int) -> np.ndarray:
    """Shifts of whole metres that set the sheets in rows. The ``first`` stays where it is."""
    sizes = np.ceil(bounds[:, 2:] - bounds[:, :2]) + 2 * _BORDER + 2
    widest = max(sizes[:, 0].max(), 1.3 * np.sqrt(sizes.prod(axis=1).sum()))
    others = [sheet for sheet in np.argsort(-sizes[:, 1], kind="stable") if sheet != first]
    corners, x, y, height = np.zeros((len(bounds), 2)), 0.0, 0.0, 0.0
    for sheet in (first, *others):
        if x + sizes[sheet, 0] > widest:
            x, y, height = 0.0, y + height, 0.0
        corners[sheet] = x, y
        x, height = x + sizes[sheet, 0], max(height, sizes[sheet, 1])
    return np.ceil(corners + bounds[first, :2] - bounds[:, :2])


def _shifted(level: Level, shift: np.ndarray) -> Level:
    space, ground = level.space, level.ground
    if ground:
        shapes = shapely.clip_by_rect(ground.pieces["shape"].to_numpy(), *space.outline.bounds)
        pieces = ground.pieces.assign(shape=moved(shapes, shift))[shapely.area(shapes) > 0]
        ground = Ground(ground.layers, pieces)
    near = shapely.box(*space.outline.bounds)
    return replace(
        level,
        space=Walkable(moved(space.outline, shift), moved(space.shape, shift), space.clearance),
        built=moved(level.built.intersection(near), shift),
        ground=ground,
        slow=[(moved(shape.intersection(near), shift), patch) for shape, patch in level.slow],
    )
