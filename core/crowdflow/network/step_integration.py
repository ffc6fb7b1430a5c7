"""Network integration: depth in steps, on segment maps and axial maps (Hillier and Hanson 1984)."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import shapely
from scipy import sparse

from ..computing.compiled import hot, on_all_cores
from ..errors import InputError, check_number
from ..feedback import Feedback, Stage
from ..inputs.layers import LINES, Layer, checked_layer
from .centrality import per_row, sweeps
from .links import build_graph
from .pace import Pace, at_pace
from .radii import STEPS, Radii, Radius, parse_radii
from .scope import scope_of
from .segments import SAME_POINT, read_streets, split_layer
from .turns import find_turns
from .unlinks import match_unlinks


def network_integration(
    streets: gpd.GeoDataFrame,
    radii: Radii = "3,n",
    *,
    radius_type: str = STEPS,
    axial: bool = False,
    unlinks: gpd.GeoDataFrame | None = None,
    unlink_distance: float = 10.0,
    area: gpd.GeoDataFrame | None = None,
    elevation: str | os.PathLike | None = None,
    step_free: bool = False,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Measure how many changes of line are needed to get from each line to the others.

    Each change of line is one step. Segments join at their ends. With ``axial``, lines join
    wherever they cross or touch, except at ``unlinks``. ``SInt`` is NaN where it is undefined,
    which is where every line that is reached is only one step away.

    References
    ----------
    Network Integration in the Place Syntax Tool (PST). It is the 1/RRA of Hillier and Hanson
    (1984). See :doc:`networks` in the manual.
    """
    feedback = Stage(feedback)
    limits = parse_radii(radii, radius_type)
    check_number("The unlink distance", unlink_distance)
    if axial and (step_free or elevation is not None):
        raise InputError("An axial map has no slopes or steps. Leave those options out.")
    if axial:
        layer = checked_layer(streets, "axial map", [LINES], feedback)
        return _on_axial_map(layer, limits, unlinks, unlink_distance, area, feedback)
    if unlinks is not None:
        raise InputError(
            "Unlinks apply to an axial map. Tick 'Axial map', or give the unlinks to 'Segment map' "
            "and analyse its output."
        )
    pace = Pace(radius_type, elevation, step_free)
    segments = at_pace(read_streets(streets, feedback), pace, feedback)
    scope = scope_of(segments.layer, segments, area, limits, feedback)
    graph = build_graph(segments, find_turns(segments), STEPS, limits[0].kind)
    columns = {}
    for radius, sums in sweeps(segments, graph, limits, scope, feedback, None, depths=True):
        columns.update(_measures(sums.nodes, np.round(sums.depth), radius))
    return scope.result(per_row(segments, columns, feedback), feedback)


def integration_in_steps(count: np.ndarray, depth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean depth, and 1/RRA, from the nodes that are reached and their total depth."""
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = depth / (count - 1)
        asymmetry = 2 * (mean - 1) / (count - 2)
        diamond = 2 * (count * (np.log2((count + 2) / 3) - 1) + 1) / ((count - 1) * (count - 2))
        return mean, np.where(mean > 1, diamond / asymmetry, np.nan)


def _measures(count: np.ndarray, depth: np.ndarray, radius: Radius) -> dict[str, np.ndarray]:
    mean, integration = integration_in_steps(count, depth)
    measures = {"SInt": integration, "SN": count, "STD": depth, "SMD": mean}
    return {name + radius.tag: values for name, values in measures.items()}


def _on_axial_map(
    layer: Layer,
    radii: Sequence[Radius],
    unlinks: gpd.GeoDataFrame | None,
    unlink_distance: float,
    area: gpd.GeoDataFrame | None,
    feedback: Feedback,
) -> gpd.GeoDataFrame:
    if radii[0].kind != STEPS and math.isfinite(radii[0].limit):
        raise InputError(
            "On an axial map the radius is in steps. Choose steps, or run 'Segment map' first."
        )
    scope = scope_of(layer, split_layer(layer), area, radii, feedback)
    one, other = shapely.STRtree(layer.shapes).query(layer.shapes, "dwithin", SAME_POINT)
    one, other = one[one < other], other[one < other]
    meetings = shapely.shortest_line(layer.shapes[one], layer.shapes[other])
    points = shapely.get_coordinates(meetings)[::2]
    joined = np.ones(len(one), bool)
    joined[match_unlinks(unlinks, points, unlink_distance, layer.crs, feedback).crossings] = False
    lines = len(layer.shapes)
    graph = sparse.csr_array((np.ones(joined.sum()), (one[joined], other[joined])), (lines, lines))
    columns = step_measures(graph + graph.T, np.flatnonzero(scope.reported), radii, feedback)
    return scope.result(columns, feedback)


def step_measures(
    graph: sparse.csr_array, origins: np.ndarray, radii: Sequence[Radius], feedback: Feedback
) -> dict[str, np.ndarray]:
    lines = graph.shape[0]
    first, neighbours = graph.indptr.astype(np.int64), graph.indices.astype(np.int64)
    limits = np.array([radius.limit for radius in radii])
    sums = np.zeros((len(radii), 2, lines))

    def work(memory: np.ndarray, start: int, stop: int) -> None:
        _breadth_first(first, neighbours, origins[start:stop], limits, memory, sums)

    on_all_cores(len(origins), lambda: np.full((2, lines), -1), work, feedback)
    columns = {}
    for radius, (count, depth) in zip(radii, sums):
        columns.update(_measures(count, depth, radius))
    return columns


@hot
def _breadth_first(
    first: np.ndarray,
    neighbours: np.ndarray,
    origins: np.ndarray,
    limits: np.ndarray,
    memory: np.ndarray,
    sums: np.ndarray,
) -> None:
    steps, queue = memory[0], memory[1]
    for origin in origins:
        queue[0], steps[origin] = origin, 0
        head, tail = 0, 1
        while head < tail:
            line = queue[head]
            head += 1
            for band in range(len(limits)):
                if steps[line] <= limits[band]:
                    sums[band, 0, origin] += 1
                    sums[band, 1, origin] += steps[line]
            if steps[line] < limits[-1]:
                for other in neighbours[first[line] : first[line + 1]]:
                    if steps[other] < 0:
                        queue[tail], steps[other] = other, steps[line] + 1
                        tail += 1
        for line in queue[:tail]:
            steps[line] = -1
