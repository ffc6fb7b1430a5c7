"""Segments grouped into continuous streets, and the integration of those, as in PST."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
from scipy import sparse

from ..errors import InputError, check_number
from ..feedback import Feedback, Stage
from ..inputs.fields import with_fields
from ..messages import Note
from .radii import STEPS, Radii, parse_radii
from .segments import components, read_streets
from .step_integration import step_measures
from .turns import Turns, find_turns


def segment_groups(
    streets: gpd.GeoDataFrame,
    radii: Radii = "3,n",
    *,
    angle_threshold: float = 1.0,
    split_at_junctions: bool = False,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Group the segments that continue each other, and measure the integration of the groups.

    Each change of group is one step, like a change of line on an axial map.

    References
    ----------
    Segment Grouping and Segment Group Integration in the Place Syntax Tool (PST). See :doc:`access`
    in the manual.
    """
    feedback = Stage(feedback)
    limits = parse_radii(radii, STEPS)
    check_number("The angle threshold", angle_threshold, 0, 90)
    segments = read_streets(streets, feedback)
    bent = np.flatnonzero(np.bincount(segments.row) > 1)
    if len(bent):
        raise InputError(
            "{layer} has lines with several straight segments ({features}), which may belong to "
            "different groups. Run 'Segment map' first.",
            layer=segments.layer.label,
            features=segments.layer.features(bent),
        )
    turns = find_turns(segments)
    pairs = np.column_stack([turns.source, turns.target]) >> 1
    onward = turns.degrees < angle_threshold
    if split_at_junctions:
        onward &= np.diff(turns.first)[turns.source] == 1
    group = components(pairs[_continuing(turns, onward)], len(segments))
    count, (one, other) = group.max() + 1, group[pairs].T
    graph = sparse.csr_array((np.ones(len(one)), (one, other)), (count, count))
    feedback.info(
        Note(
            "{count:,} segments form {groups:,} groups.",
            count=len(segments),
            groups=count,
        )
    )

    measures = step_measures(graph, np.arange(count), limits, feedback)
    columns = {"Group": np.arange(1.0, count + 1), "GroupLen": np.bincount(group, segments.length)}
    columns |= {f"G{name[1:]}": values for name, values in measures.items()}
    on_rows = {name: segments.per_row(values[group]) for name, values in columns.items()}
    result = with_fields(streets, on_rows, feedback)
    return result.astype({"Group": "Int64"})


def _continuing(turns: Turns, onward: np.ndarray) -> np.ndarray:
    """The turns that join two ends. The straightest pair at a junction comes first, and then the
    straightest of the ends that are left.
    """
    ends, free = np.column_stack([turns.source, turns.target ^ 1]), np.ones(len(turns.first), bool)
    degrees, joined = turns.degrees.round(6), np.zeros(len(ends), bool)
    while len(left := np.flatnonzero(onward & free[ends].all(axis=1))):
        least = np.full(len(free), np.inf)
        np.minimum.at(least, ends[left].ravel(), np.repeat(degrees[left], 2))
        best = left[degrees[left] <= least[ends[left]].min(axis=1)]
        joined[best], free[ends[best]] = True, False
    return joined
