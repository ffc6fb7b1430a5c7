"""Reading a site of several levels, and joining them with their connectors."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from ..computing.polygons import less, polygons_of
from ..errors import InputError, NoOneWalksError
from ..feedback import Feedback
from ..inputs.fields import find_field
from ..inputs.layers import Layer
from ..messages import Caution, Note, Phrase, some_of
from .connectors import LIFT, Connector, read_connectors
from .floors import Drawn, Outline, lay_out
from .ground import Ground, grounds_by_level
from .level import Level
from .level_field import STREET_LEVEL, levels_in, only_on
from .stairwells import Mouth, cut_into, mouths_of
from .surfaces import CLOSED, LEVEL, SURFACES
from .walkable import outline_of

LIFT_REACH = 1.5
"""A lift's point may lie this far from the floor, as in its shaft."""

_SMALLEST_DECK = 4.0  # m²


class Storeys(NamedTuple):
    """``outdoors`` if the area is one outline, and the ground gives its bridges and underpasses."""

    levels: dict[int, Level]
    connectors: list[Connector]
    mouths: list[Mouth]
    outdoors: bool


def main_level(levels: Mapping[int, object]) -> int:
    """The street level, or the one that is nearest to it."""
    return min(levels, key=lambda level: (abs(level - STREET_LEVEL), -level))


def read_storeys(
    area: Layer,
    street: Outline,
    drawn: Drawn,
    connectors: Layer | None,
    *,
    new_ground: Sequence[Layer],
    field: str,
    weights: Mapping[str, float],
    clearance: float,
    feedback: Feedback,
) -> Storeys:
    """``street`` is the outline of the whole area, with its margin."""
    outdoors = find_field(area.frame, field) is None
    if outdoors and drawn.ground is None:
        raise InputError(
            "{layer} has no field '{field}'. Draw a polygon for each floor, with its level in that "
            "field, or give a ground layer that has bridges or underpasses.",
            layer=area.label,
            field=field,
        )
    outlines = {STREET_LEVEL: street} if outdoors else _floors(area, field, street)
    grounds: dict[int, Ground] = {}
    shapes = None if outdoors else {level: o.shape for level, o in outlines.items()}
    nearby = (layer for layer in new_ground if shapely.intersects(layer.shapes, street.shape).any())
    for laid in filter(None, (drawn.ground, *nearby)):
        own = field if find_field(laid.frame, field) else LEVEL
        tops = grounds_by_level(laid, own, shapes or street.shape, weights, feedback)
        grounds |= {
            n: grounds[n].covered_by(top) if n in grounds else top for n, top in tops.items()
        }
    if outdoors:
        outlines.update(_decks(grounds, area.label))

    known = None if outdoors else list(outlines)
    on = {
        name: _levels_of(layer, field, known, main_level(outlines), feedback)
        for name, layer in drawn._asdict().items()
        if layer is not None and name != "ground"
    }
    levels = {}
    for number, outline in sorted(outlines.items()):
        here = drawn._replace(**{n: only_on(getattr(drawn, n), on[n], number) for n in on})
        try:
            levels[number] = lay_out(
                here,
                outline,
                grounds.get(number),
                weights=weights,
                clearance=clearance,
                feedback=feedback,
            )
        except NoOneWalksError:
            if not outdoors or number == STREET_LEVEL:
                raise
    if connectors is None:
        return Storeys(levels, [], [], outdoors)
    found = read_connectors(connectors, feedback)
    if outdoors:
        found = _within(found, street.shape, connectors, feedback)
    return _joined(Storeys(levels, found, [], outdoors), outlines, connectors, feedback)


def _floors(area: Layer, field: str, street: Outline) -> dict[int, Outline]:
    on = levels_in(area, field)
    _refuse_blanks(area, field, on)
    outlines = {}
    for level in sorted({level for row in on for level in row}):
        shape, holes = outline_of(area.shapes[[level in row for row in on]])
        outlines[level] = Outline(
            shape, holes, Phrase("{layer}, on level {level},", layer=area.label, level=level)
        )
    main = main_level(outlines)
    margin = less(street.shape, outline_of(area.shapes)[0])[0]
    if margin.area > 1:
        whole = polygons_of(np.array([outlines[main].shape, margin]))
        outlines[main] = outlines[main]._replace(shape=whole)
    return outlines


def _decks(grounds: Mapping[int, Ground], label: Phrase) -> dict[int, Outline]:
    """Above and below the street, there is a floor only where the ground has one."""
    walked = [surface for surface in SURFACES if surface not in CLOSED]
    found = {}
    for level, ground in grounds.items():
        shape, holes = outline_of(ground.shapes_of(*walked))
        if level != STREET_LEVEL and shape.area >= _SMALLEST_DECK:
            found[level] = Outline(
                shape, holes, Phrase("{layer}, on level {level},", layer=label, level=level)
            )
    return found


def _levels_of(
    layer: Layer, field: str, known: list[int] | None, main: int, feedback: Feedback
) -> list[list[int]]:
    on = levels_in(layer, field, known)
    if known is not None and len(known) > 1:
        if find_field(layer.frame, field):
            _refuse_blanks(layer, field, on)
        else:
            feedback.warn(
                no_level_field(layer, field, Phrase("all of it is on level {main}", main=main))
            )
    return [row or [main] for row in on]


def no_level_field(layer: Layer, field: str, outcome: Phrase) -> Caution:
    return Caution(
        "{layer} has no field '{field}', so {outcome}. If that is wrong, add the field.",
        layer=layer.label,
        field=field,
        outcome=outcome,
    )


def _refuse_blanks(layer: Layer, field: str, on: list[list[int]]) -> None:
    blank = [row for row in layer.present if not on[row]]
    if blank:
        raise InputError(
            "{layer}: '{field}' is blank in {features}. Give each feature its level, or several, "
            "such as '0;1' or '1-5'.",
            layer=layer.label,
            field=field,
            features=layer.features(blank),
        )


def _within(
    connectors: list[Connector], outline: shapely.Geometry, layer: Layer, feedback: Feedback
) -> list[Connector]:
    """A layer for a whole town has connectors outside the study area, and across its edge."""
    shapes = np.array([connector.shape for connector in connectors], object)
    inside = shapely.contains(outline.buffer(-1), shapes)
    cut = [
        c.row for c, own in zip(connectors, ~inside & shapely.intersects(outline, shapes)) if own
    ]
    if cut:
        feedback.info(
            Note(
                "{layer}: these features reach the edge of the area, and are not used: {features}.",
                layer=layer.label,
                features=layer.features(cut),
            )
        )
    return [connector for connector, own in zip(connectors, inside) if own]


def _joined(
    storeys: Storeys, outlines: Mapping[int, Outline], layer: Layer, feedback: Feedback
) -> Storeys:
    levels, mouths = dict(storeys.levels), []
    for connector in storeys.connectors:
        for level in connector.levels:
            where = Phrase(
                "{layer}: {title} ({features}) ends on",
                layer=layer.label,
                title=connector.title,
                features=layer.features([connector.row]),
            )
            if level not in levels:
                raise InputError(
                    "{where} level {level}, which has no floor. The levels are {levels}. Correct "
                    "its levels, or draw that floor.",
                    where=where,
                    level=level,
                    levels=some_of(levels, 12),
                )
            floor = levels[level].space.standing_room
            if connector.kind == LIFT and not floor.dwithin(connector.shape, LIFT_REACH):
                raise InputError(
                    "{where} no floor on level {level}. Move it to the lift's door.",
                    where=where,
                    level=level,
                )
    drawn = [m for own in storeys.connectors if own.kind != LIFT for m in mouths_of(own)]
    for number, storey in storeys.levels.items():
        own = [mouth for mouth in drawn if mouth.level == number]
        if own:
            obstacles = less(storey.space.built, outlines[number].holes)[0]
            space, own = cut_into(storey.space, obstacles, own, layer, feedback)
            levels[number] = replace(storey, space=space)
            mouths += own
    return storeys._replace(levels=levels, mouths=mouths)
