"""The streets that routes and catchments are searched on, and the search for each kind of route."""

from __future__ import annotations

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...assumptions import AssumptionSource, read_assumptions
from ...errors import InputError
from ...feedback import Feedback
from ...inputs.layers import Layer
from ...messages import Note
from ..drawing.levels import are_paths
from ..pace import SAMPLE, Pace, at_pace
from ..paths.layer import has_kinds
from ..places import Places, attach
from ..radii import ANGULAR, MINUTES
from ..road_classes import CLASSES, class_names
from ..segments import Segments, read_streets, split_layer
from .exploring import Search, Streets, explore, new_search, streets_of
from .perceived import Perceived

PERCEIVED = "perceived"

_AT_A_JUNCTION = 1.0  # m


class Shortest:
    """The shortest, quickest or least-angle walks. ``memory[0]`` is the :class:`Search`."""

    def __init__(self, streets: Streets) -> None:
        self.streets, self._headings = streets, np.arange(len(streets.effort))

    def new_search(self) -> tuple[Search]:
        return (new_search(self.streets),)

    def explore(
        self, memory: tuple, start: tuple[int, float, float], limit: float, longest: float
    ) -> int:
        """From a segment, the metres along it and those to it; up to a cost and a true length."""
        return explore(self.streets, memory[0], *start, longest, limit)

    def steps(self, memory: tuple) -> tuple[np.ndarray, np.ndarray]:
        """For all that a label's ``parent`` can name: its heading, and its own parent."""
        return self._headings, memory[0].labels["parent"]


def walked_streets(
    streets: gpd.GeoDataFrame, pace: Pace, route: str, feedback: Feedback
) -> Segments:
    """Without motorways. On a terrain the segments are short, so a part of one has its slope."""
    segments = read_streets(streets, feedback)
    layer = segments.layer
    if pace.elevation is not None:
        segments = split_layer(replace(layer, shapes=shapely.segmentize(layer.shapes, SAMPLE)))
    if route == PERCEIVED and has_kinds(streets) and not are_paths(streets):
        segments = replace(segments, layer=replace(layer, frame=streets.assign(control=None)))
    segments = at_pace(segments, pace, feedback)
    closed = [name for name, kind in CLASSES.items() if not kind.walking]
    motorways = np.isin(class_names(layer), closed)
    if motorways[segments.row].all():
        raise InputError(
            "{layer} holds only motorways. Choose a layer of streets where people can walk.",
            layer=layer.label,
        )
    if not motorways.any():
        return segments
    feedback.info(Note("{count:,} lines are motorways, and are not walked.", count=motorways.sum()))
    return segments.without(motorways[segments.row])


def ways_onto(segments: Segments, layer: Layer, route: str, feedback: Feedback) -> Places:
    """A perceived walk may use any arm of a junction that it is at, or it would pay for a turn."""
    places = attach(layer, segments, feedback, off_islands=True)
    if route != PERCEIVED:
        return places
    ends = np.column_stack([places.along, segments.length[places.segment] - places.along])
    near = np.flatnonzero((ends.min(axis=1) > 0) & (ends.min(axis=1) < _AT_A_JUNCTION))
    node = segments.nodes[places.segment[near], ends[near].argmin(axis=1)]
    arms = pd.DataFrame({"node": segments.nodes.ravel()}).reset_index(names="heading")
    pairs = pd.DataFrame({"place": near, "node": node}).merge(arms)
    place, heading = pairs[["place", "heading"]].to_numpy(np.int64).T
    more = places.at(place)._replace(
        segment=heading >> 1,
        along=segments.length[heading >> 1] * (heading & 1),
        offset=places.offset[place] + ends[place].min(axis=1),
    )
    return places.plus(more)


def explorer_for(
    segments: Segments,
    route: str,
    assumptions: AssumptionSource,
    feedback: Feedback,
    *,
    inwards: bool = False,
    as_felt: bool = False,
) -> Shortest | Perceived:
    if route == PERCEIVED:
        figures = read_assumptions(assumptions, feedback)
        return Perceived(segments, figures, feedback, inwards=inwards, as_felt=as_felt)
    if assumptions is not None:
        raise InputError(
            "The assumptions change only perceived walks. Choose 'perceived', or leave them out."
        )
    least_angle, by_time = route == ANGULAR, route == MINUTES
    return Shortest(streets_of(segments, least_angle=least_angle, by_time=by_time, inwards=inwards))
