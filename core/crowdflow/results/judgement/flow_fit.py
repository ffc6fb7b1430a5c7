"""Simulated flows against predicted or counted ones, on the streets inside the area."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ...demand.od_matrix import check_period
from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...inputs.fields import PED_DAY, with_fields
from ...inputs.layers import LINES, checked_layer
from ...io.tables import TableSource
from ...messages import Caution, Note
from ...network.drawing.levels import find_levels
from ...network.segments import Segments, split_layer
from ...simulation.measurement.counting import CountingLines
from ...simulation.measurement.trajectories import Walks, read_walks
from ...simulation.stepping.walkers import TICK
from ...site.site import SiteLayers, read_site
from ...site.walkable import Walkable
from .street_flows import hourly_flows

GOOD_FIT = 5.0

_SHORTEST = 2.0
_STEP = 0.25
_ALONGSIDE = np.cos(np.radians(45))


def compare_flows(
    streets: gpd.GeoDataFrame,
    trajectories: gpd.GeoDataFrame,
    area: gpd.GeoDataFrame,
    obstacles: gpd.GeoDataFrame | None = None,
    hour: int = 17,
    duration: float = 900.0,
    *,
    count_field: str = PED_DAY,
    unit: str = "day",
    profile: TableSource = "weekday",
    widest: float = 30.0,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Compare the simulated flow on each street with its predicted or counted flow.

    People are counted on a line across each street. The line ends at an obstacle, half-way to a
    parallel street, or at the length ``widest``.

    References
    ----------
    The fit is the GEH statistic of traffic modelling, ``√(2(S − E)² / (S + E))``, where S is the
    simulated and E the expected flow in people an hour. See :doc:`comparing` in the manual.
    """
    feedback = Stage(feedback)
    check_period(hour, duration)
    check_number("The widest counting line", widest, 1, 200)
    site = read_site(SiteLayers(area=area, obstacles=obstacles), feedback)
    outline, space = site.area, site.space
    layer = checked_layer(streets, "streets", [LINES], feedback, outline.crs)
    expected = hourly_flows(layer, count_field, unit, profile, feedback)[:, int(hour)]
    walks = read_walks(trajectories, feedback, outline.crs)
    _check_walks(walks, space, duration, feedback)
    below = find_levels(streets, layer.label, feedback) < 0
    wanted = ~np.isnan(expected) & ~(below & ~below.all())
    rows, lines = _counting_lines(split_layer(layer), wanted, ~below | wanted, space, widest)
    if not len(rows):
        raise InputError(
            "{layer} has no street with a count that runs for {shortest:g} m through the walkable "
            "space. Check the counts, the area and their CRS.",
            layer=layer.label,
            shortest=_SHORTEST,
        )

    runs, origin = np.unique(walks.runs), walks.xy.min(axis=0)
    counted = np.zeros((len(runs), len(rows)))
    for done, run in enumerate(runs):
        tally = CountingLines(lines, origin)
        for strides in walks.strides(run, TICK, origin):
            tally.observe(strides)
            feedback.progress(done / len(runs))
        tally.observe_ends(walks, run, origin)
        counted[done] = np.bincount(tally.crossings()["line"], minlength=len(rows))
    hourly = counted * 3600 / duration
    simulated, expected = hourly.mean(axis=0), expected[rows]
    geh = np.sqrt(2 * (simulated - expected) ** 2 / np.maximum(simulated + expected, 1e-12))
    feedback.info(
        Note(
            "{good:,} of {count:,} streets have a GEH under {good_fit:g}. Streets in tunnels, or "
            "with under {shortest:g} m in the walkable space, are left out.",
            good=(geh < GOOD_FIT).sum(),
            count=len(rows),
            good_fit=GOOD_FIT,
            shortest=_SHORTEST,
        )
    )
    columns = {
        "expected": expected,
        "simulated": simulated,
        "sim_sd": hourly.std(axis=0, ddof=1) if len(runs) > 1 else np.nan,
        "GEH": geh,
    }
    fields = streets.drop(columns=streets.active_geometry_name).iloc[rows].reset_index(drop=True)
    return layer.in_own_crs(with_fields(fields, columns, feedback), lines)


def _check_walks(walks: Walks, space: Walkable, duration: float, feedback: Feedback) -> None:
    if not shapely.contains_xy(space.outline, *walks.xy[::10].T).any():
        raise InputError(
            "{layer} lies outside the area. Choose trajectories and an area of the same run.",
            layer=walks.layer.label,
        )
    starts = walks.t[np.diff(walks.line, prepend=-1) != 0]
    slack = max(0.1, 10 / len(starts))
    if abs(np.ptp(starts) - duration) > slack * duration:
        feedback.warn(
            Caution(
                "People enter during {seconds:,.0f} s, but the duration is given as "
                "{duration:,.0f} s. If the simulation had a different duration, the hourly flows "
                "are wrong. Give the duration that was simulated.",
                seconds=np.ptp(starts),
                duration=duration,
            )
        )


def _counting_lines(
    segments: Segments, wanted: np.ndarray, rivals: np.ndarray, space: Walkable, widest: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's line crosses the middle of its longest straight stretch in the walkable space."""
    near = np.sort(segments.tree.query(space.shape, "intersects"))
    near = near[rivals[segments.row[near]]]
    parts, owner = shapely.get_parts(
        shapely.intersection(segments.lines[near], space.shape), return_index=True
    )
    length, row = shapely.length(parts), segments.row[near[owner]]
    order = np.lexsort((-length.round(3), row))
    best = order[np.diff(row[order], prepend=-1) != 0]
    best = best[(length[best] >= _SHORTEST) & wanted[row[best]]]
    heading = segments.direction(near)
    steps = np.arange(_STEP, widest / 2 + _STEP / 2, _STEP)
    shapely.prepare(space.shape)
    lines = []
    for part, own in zip(parts[best], owner[best]):
        middle, ends = np.array(part.centroid.coords[0]), []
        alongside = np.abs(heading @ heading[own]) > _ALONGSIDE
        others = shapely.multilinestrings(segments.lines[near[alongside]])
        for way in heading[own, ::-1] * [[1, -1], [-1, 1]]:
            marks = shapely.points(middle + steps[:, None] * way)
            free = shapely.covers(space.shape, marks)
            mine = shapely.distance(marks, others) > steps - _STEP / 2
            reach = min([widest / 2, *steps[~free], *(steps[~mine] - _STEP)])
            ends.append(middle + max(reach, 0.01) * way)
        lines.append(shapely.LineString(ends))
    return row[best], np.array(lines, object)
