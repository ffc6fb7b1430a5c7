"""The kinds of ground, and how much people dislike each."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Union

from ..assumptions import ROAD_WIDTH, USUAL, Assumptions
from ..errors import InputError, check_number
from ..io.values import Item, name_key, named_numbers
from ..messages import Phrase

SURFACE, LEVEL, TRAFFIC, WEIGHT, CYCLE, GREEN_TIME = (
    *("surface", "level", "traffic", "weight", "cycle", "green"),
)
"""The fields of a ground layer."""

SURFACES = (
    *("passage", "barrier", "steps", "pavement", "crossing"),
    *("shared", "carriageway", "rail", "water", "green"),
)
"""Where two features of one level overlap, the one that comes first here lies on top."""

PASSAGE, BARRIER, STEPS, PAVEMENT, CROSSING, SHARED, CARRIAGEWAY, RAIL, WATER, GREEN = SURFACES
CLOSED = (BARRIER, RAIL, WATER)

THROUGH, QUIET = "through", "quiet"
"""The ``traffic`` of a carriageway."""

OPEN = "open"
"""Ground that no feature covers."""

KIND = "kind"
PRIVATE, EXPRESSWAY, FOUNTAIN = "private ground", "expressway", "fountain"
"""The import says what some features are, such as these or a wall. Proposals keep clear of them."""


def weights_of(assumptions: Assumptions) -> dict[str, float]:
    """A second on a surface feels as long as this many seconds on a pavement."""
    own = (PAVEMENT, PASSAGE, CROSSING, OPEN, SHARED, STEPS, GREEN, QUIET)
    road = 1 + assumptions["road_crossing"] / ROAD_WIDTH
    return {**{name: assumptions[name] for name in own}, CARRIAGEWAY: road}


WEIGHTS = weights_of(USUAL)

PLANTED = 6.0
"""The weight of shrubs, flower beds and banks, which people cross far less readily than a lawn."""

OVER_OR_UNDER = 3.0
"""The weight of a footbridge or a subway across a road, which stands for its steps or ramps."""

HEAVIEST = 1000.0

SurfaceWeights = Union[str, Mapping[str, float], None]


def with_surface_weights(assumptions: Assumptions, given: SurfaceWeights) -> dict[str, float]:
    """The assumptions, but for the weights in a mapping, or in text like ``green:3, quiet:5``."""
    if isinstance(given, str):
        given = dict(map(_weight_in, named_numbers(given)))
    own = {name_key(name): weight for name, weight in (given or {}).items()}
    for name, weight in own.items():
        if name not in WEIGHTS:
            cause = Phrase("no one walks on") if name in CLOSED else Phrase("is not a surface")
            raise InputError(
                "The surface weights name '{name}', which {cause}. Give weights to any of: "
                "{surfaces}.",
                name=name,
                cause=cause,
                surfaces=", ".join(WEIGHTS),
            )
        check_number(f"The weight of '{name}'", weight, 1, HEAVIEST)
    if CARRIAGEWAY in own:
        own["road_crossing"] = (own.pop(CARRIAGEWAY) - 1) * ROAD_WIDTH
    return {**assumptions, **own}


def _weight_in(item: Item) -> tuple[str, float]:
    if item.number is None or item.per_cent:
        raise InputError(
            "The surface weights have the part '{written}'. Write a surface and its weight, such "
            "as 'green:3, carriageway:30'.",
            written=item.written,
        )
    return item.name, item.number
