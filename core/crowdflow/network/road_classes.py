"""What a street's class says about walking on it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..feedback import Feedback, tell
from ..inputs.fields import find_field, is_blank, require_field
from ..inputs.layers import Layer
from ..io.values import as_text
from ..messages import Note, Phrase, some_of
from .speed_limits import SPEED_FIELDS, speed_limits

CLASS_FIELDS = ("RoadClass", "highway", "fclass", "road_type")
STEP_CLASSES = ("steps", "stairs", "stair", "stairway")

_MAIN_ROAD_SPEED = 50.0
_THROUGH_VEHICLES, _THROUGH_TRAFFIC = 0.6, 0.45
_LANE = 3.25


class RoadClass(NamedTuple):
    """These are assumptions, since people are seldom counted on any but ordinary streets."""

    walking: float  # people, as a share of those on an ordinary street in the same position
    vehicles: float  # as a share of those on a main road
    speed: float  # km/h, where the street has no limit of its own


ORDINARY = RoadClass(1.0, 0.5, np.nan)
FOOTWAY = RoadClass(0.7, 0.0, 0.0)

_NAMES = {
    RoadClass(0.0, 3.0, 100.0): "motorway motorway_link freeway expressway",
    RoadClass(0.3, 1.0, 50.0): "trunk_link primary_link ramp",
    RoadClass(0.7, 1.2, 60.0): "trunk",
    RoadClass(1.0, 1.0, 50.0): "primary",
    RoadClass(1.0, 0.8, 50.0): "secondary secondary_link",
    RoadClass(1.0, 0.6, 40.0): "tertiary tertiary_link",
    RoadClass(0.8, 0.3, 30.0): "residential unclassified",
    RoadClass(1.0, 0.1, 10.0): "living_street",
    RoadClass(0.4, 0.1, 20.0): "service lane alley mews",
    RoadClass(1.5, 0.0, 0.0): "pedestrian mall plaza",
    FOOTWAY: "footway footpath walk walkway promenade arcade corridor link",
    RoadClass(0.4, 0.0, 0.0): "path cycleway trail " + " ".join(STEP_CLASSES),
    RoadClass(0.1, 0.0, 0.0): "track bridleway",
    ORDINARY: "street road avenue boulevard",
}
CLASSES = {name: kind for kind, names in _NAMES.items() for name in names.split()}


def read_classes(layer: Layer, field: str | None, feedback: Feedback) -> pd.DataFrame:
    """A row for each of the layer's, with the columns of :class:`RoadClass`."""
    frame = layer.frame
    column = require_field(frame, field, layer.label) if field else find_field(frame, *CLASS_FIELDS)
    if column is None:
        feedback.info(
            Note(
                "{layer} has no field of road classes, such as 'highway', so every line is treated "
                "as an ordinary street. Remove any motorways from the layer.",
                layer=layer.label,
            )
        )
        return pd.DataFrame([ORDINARY] * len(frame))
    number, words = _words_in(frame[column])
    unknown = [word for word in words if word not in CLASSES]
    if unknown:
        message = Phrase(
            "{layer}: these classes in '{column}' are not known, and are treated as ordinary "
            "streets: {unknown}. Crowdflow knows OpenStreetMap's classes, such as footway and "
            "motorway.",
            layer=layer.label,
            column=column,
            unknown=some_of(unknown),
        )
        tell(feedback, message, warning=len(unknown) == len(words))
    kinds = pd.DataFrame([*(CLASSES.get(word, ORDINARY) for word in words), ORDINARY])
    return kinds.iloc[number].reset_index(drop=True)


def class_names(layer: Layer) -> np.ndarray:
    """Each row's class in lower case, or empty text."""
    column = find_field(layer.frame, *CLASS_FIELDS)
    if column is None:
        return np.full(len(layer.frame), "", object)
    number, words = _words_in(layer.frame[column])
    return np.array([*words, ""], object)[number]


def read_traffic(layer: Layer, default_speed: float, feedback: Feedback) -> pd.DataFrame:
    """By row: as :func:`traffic_of`."""
    column = find_field(layer.frame, *SPEED_FIELDS)
    limits = speed_limits(layer.frame[column]) if column else np.full(len(layer.frame), np.nan)
    return traffic_of(read_classes(layer, None, feedback), limits, default_speed)


def traffic_of(classes: pd.DataFrame, limits: np.ndarray, default_speed: float) -> pd.DataFrame:
    """``traffic`` is a class's share of a main road's vehicles, times its speed over 50 km/h.

    People cross a ``through`` road only at junctions and crossings. A motorway is not ``walked``.
    """
    speed = np.where(np.isnan(limits), classes["speed"].fillna(default_speed), limits)
    traffic = classes["vehicles"] * speed / _MAIN_ROAD_SPEED
    through = (classes["vehicles"] >= _THROUGH_VEHICLES) | (traffic >= _THROUGH_TRAFFIC)
    return pd.DataFrame({"traffic": traffic, "through": through, "walked": classes["walking"] > 0})


def carriageway_widths(
    through: np.ndarray, one_way: np.ndarray, lanes: np.ndarray, stated: np.ndarray
) -> np.ndarray:
    usual = np.where(one_way, np.where(through, 5.0, 4.5), np.where(through, 7.0, 6.0))
    width = np.where((lanes >= 1) & (lanes <= 12), np.maximum(lanes * _LANE, 4.0), usual)
    return np.where((stated >= 2) & (stated <= 50), stated, width)


def _words_in(values: pd.Series) -> tuple[np.ndarray, list[str]]:
    number, found = pd.factorize(values.where(~is_blank(values)))
    words = [as_text(value).lower().replace(" ", "_") for value in found]
    return number, ["track" if word.startswith("track_grade") else word for word in words]
