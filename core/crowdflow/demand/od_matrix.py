"""From daily counts on streets to gates and an OD table for one period."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..counts.profiles import hourly_shares
from ..errors import InputError, check_number, some_of
from ..feedback import Feedback, Stage
from ..fields import (
    COUNT,
    DESTINATION,
    GATE,
    ORIGIN,
    PED_DAY,
    PED_FLAG,
    WIDTH,
    find_field,
    is_blank,
    read_numbers,
)
from ..io.tables import TableSource, as_text, name_key
from ..layers import ANY_KIND, LINES, POLYGONS, Layer, checked_layer, optional_layer
from ..network.drawing.levels import find_levels
from ..network.segments import Segments, read_streets
from ..site.walkable import Walkable, walkable_space
from .balancing import balance, round_keeping_totals
from .crossings import Crossings, find_crossings, inside_of, lay_gates
from .desire_lines import desire_lines
from .through_routes import through_routes

LONGEST_DURATION = 86_400


@dataclass(frozen=True)
class Demand:
    """``gates`` has ``gate``, ``width``, ``ped_day``, and the two-way flows ``wanted``,
    ``matched``.
    """

    gates: gpd.GeoDataFrame
    od: pd.DataFrame

    @property
    def desire_lines(self) -> gpd.GeoDataFrame:
        return desire_lines(self.gates, self.od)


def od_matrix(
    streets: gpd.GeoDataFrame,
    area: gpd.GeoDataFrame,
    buildings: gpd.GeoDataFrame | None = None,
    hour: int = 17,
    duration: float = 900.0,
    *,
    count_field: str = PED_DAY,
    cap: float | None = None,
    profile: TableSource = "weekday",
    entrances: gpd.GeoDataFrame | None = None,
    widest_gate: float = 30.0,
    route_radius: float = 2000.0,
    feedback: Feedback | None = None,
) -> Demand:
    """Put a gate where each street crosses the area's edge, and pair the gates' flows up.

    A gate's two-way flow is its street's daily count, times the hour's share, times the duration
    in hours. Least-angle routes through the area give the seed matrix, which is fitted to those
    flows. A flagged count at a gate is refused unless ``cap`` limits the daily counts.
    """
    feedback = Stage(feedback)
    check_period(hour, duration, cap)
    check_number("The widest gate", widest_gate, 1)
    check_number("The route radius", route_radius, above=True)
    share = hourly_shares(profile, feedback)[int(hour)] * duration / 3600
    if duration > 3600:
        feedback.warn(f"All {duration:g} s of the duration use the rate of the hour {hour:g}.")
    segments = read_streets(streets, feedback)
    crs = segments.layer.crs
    outline = checked_layer(area, "study area", [POLYGONS], feedback, crs)
    obstacles = optional_layer(buildings, "buildings", [POLYGONS, LINES], feedback, crs)
    space = walkable_space(outline, obstacles)

    crossings = street_crossings(segments, outline, space)
    shapes, gate_of = _gates_in_the_open(segments, crossings, space, widest_gate, feedback)
    rows = segments.row[crossings.segment[gate_of >= 0]]
    daily = np.bincount(
        gate_of[gate_of >= 0], _daily(segments.layer, rows, count_field, cap, feedback)
    )
    names = [f"G{number}" for number in range(1, len(shapes) + 1)]
    ends_inside = inside_of(space.outline, segments.ends)
    seed = through_routes(segments, crossings, gate_of, ends_inside, route_radius, feedback)

    doors = optional_layer(entrances, "entrances", ANY_KIND, feedback, crs)
    if doors is not None:
        names, shapes, daily, seed = _with_entrances(doors, space, names, shapes, daily, seed)
    seed = _walkable_pairs(seed + seed.T, shapes, names, space, feedback)
    trips = round_keeping_totals(balance(seed, daily * share / 2))
    matched = trips.sum(axis=0) + trips.sum(axis=1)
    _report_fit(names, daily * share, matched, outline, feedback)

    width = np.where(shapely.get_dimensions(shapes) == LINES, shapely.length(shapes), np.nan)
    columns = {
        GATE: names,
        WIDTH: width,
        PED_DAY: daily,
        "wanted": daily * share,
        "matched": matched,
    }
    origin, destination = np.nonzero(trips)
    od = {ORIGIN: np.take(names, origin), DESTINATION: np.take(names, destination)}
    return Demand(
        segments.layer.in_own_crs(columns, shapes), pd.DataFrame({**od, COUNT: trips[trips > 0]})
    )


def check_period(hour: int, duration: float, cap: float | None) -> None:
    check_number("The hour", hour, 0, 23, whole=True)
    check_number("The duration", duration, 0, LONGEST_DURATION, above=True)
    if cap is not None:
        check_number("The cap on daily counts", cap, above=True)


def street_crossings(segments: Segments, outline: Layer, space: Walkable) -> Crossings:
    crossings = find_crossings(segments, space.outline)
    if not len(crossings.segment):
        raise InputError(
            f"No street crosses the edge of the study area, so it has no gates. {outline.label} "
            "must lie on the network, with streets running into it. Redraw it, or check the CRS "
            "of both layers."
        )
    return crossings


def _gates_in_the_open(
    segments: Segments, crossings: Crossings, space: Walkable, widest: float, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray]:
    """Lay the gates, and leave out streets that cross under the ground or inside a building."""
    layer, rows = segments.layer, segments.row[crossings.segment]
    below = find_levels(layer.frame, layer.label, feedback)[rows] < 0
    below &= not below.all()
    gate_of = np.full(len(rows), -1)
    shapes, gate_of[~below] = lay_gates(crossings.point[~below], space, widest)
    for left_out, place in ((below, "in a tunnel"), ((gate_of < 0) & ~below, "inside a building")):
        if left_out.any():
            feedback.warn(
                f"{left_out.sum()} streets cross the area's edge {place}, and get no gate: "
                f"{layer.features(np.unique(rows[left_out]))}. Add an entrance for any that "
                "brings people in."
            )
    if not len(shapes):
        raise InputError(
            "Every street crosses the edge of the study area inside a building. Redraw the area, "
            "or remove the buildings that cover the streets."
        )
    limited = np.isclose(shapely.length(shapes), widest).sum()
    if limited:
        feedback.info(f"Gates in open ground are limited to {widest:g} m: {limited} of them.")
    return shapes, gate_of


def _daily(
    layer: Layer, rows: np.ndarray, field: str, cap: float | None, feedback: Feedback
) -> np.ndarray:
    at_gates = layer.frame.iloc[rows]
    remedy = "Run 'Predict counts' first, or choose the field that holds people a day."
    daily = read_numbers(at_gates, field, layer.label, remedy=remedy)
    if np.isnan(daily).any():
        raise InputError(
            f"{layer.label}: '{field}' is NULL where streets enter the area "
            f"({layer.features(rows[np.isnan(daily)])}). Give them a count; 0 is allowed."
        )
    flag = find_field(at_gates, PED_FLAG) if field.lower() == PED_DAY else None
    flagged = ~is_blank(at_gates[flag]) if flag else np.zeros(len(rows), bool)
    if flagged.any() and cap is None:
        raise InputError(
            f"{flagged.sum()} streets at the gates have flagged counts, of up to "
            f"{daily[flagged].max():,.0f} people a day ({layer.features(rows[flagged])}; "
            f"{PED_FLAG}: {at_gates[flag][flagged].iloc[0]}). The model cannot vouch for them. "
            "Use a model fitted or calibrated locally, or set a cap on the daily count."
        )
    if cap is not None and (flagged.any() or (daily > cap).any()):
        feedback.warn(
            f"At the gates, {flagged.sum()} flagged counts were accepted, and "
            f"{(daily > cap).sum()} counts were cut to the cap of {cap:,.0f} people a day."
        )
    return daily if cap is None else np.minimum(daily, cap)


def _with_entrances(
    doors: Layer,
    space: Walkable,
    names: list[str],
    shapes: np.ndarray,
    daily: np.ndarray,
    seed: np.ndarray,
) -> tuple[list[str], np.ndarray, np.ndarray, np.ndarray]:
    """Add entrances and stops as gates. With no routes to go by, they pair with all by flow."""
    remedy = "It must hold each entrance's people a day, in both directions."
    flows = read_numbers(doors.frame, PED_DAY, doors.label, remedy=remedy)
    for bad, cause in (
        (np.isnan(flows), f"has no '{PED_DAY}'. {remedy}"),
        (~shapely.dwithin(doors.shapes, space.shape, 1.0), "is off the walkable space. Move it."),
    ):
        if bad.any():
            raise InputError(f"{doors.label}: {doors.features(bad)} {cause}")
    column = find_field(doors.frame, GATE, "name")
    given = doors.frame[column] if column else [None] * len(flows)
    names = names + [as_text(name) or f"E{number}" for number, name in enumerate(given, 1)]
    if len({name_key(name) for name in names}) < len(names):
        raise InputError(
            f"{doors.label} repeats a name, or uses a street gate's (G1, G2, …). Rename them."
        )
    lines = doors.shapes.copy()
    kind = shapely.get_dimensions(lines)
    lines[kind == POLYGONS] = shapely.boundary(lines[kind == POLYGONS])
    lines[kind < LINES] = shapely.boundary(shapely.buffer(lines[kind < LINES], 1.0, quad_segs=4))
    daily = np.concatenate([daily, flows])
    widened = np.outer(daily, daily) / max(daily.sum(), 1.0)
    widened[: len(seed), : len(seed)] = balance(seed + seed.T, daily[: len(seed)])
    np.fill_diagonal(widened, 0.0)
    return names, np.concatenate([shapes, lines]), daily, widened


def _walkable_pairs(
    seed: np.ndarray, shapes: np.ndarray, names: list[str], space: Walkable, feedback: Feedback
) -> np.ndarray:
    links = shapely.shortest_line(shapes, space.core)
    part = space.part_at(shapely.get_coordinates(links)[1::2])
    cut = (part[:, None] != part) & (seed > 0)
    if cut.any():
        pairs = some_of(f"{names[a]}–{names[b]}" for a, b in np.argwhere(np.triu(cut)))
        feedback.warn(f"Buildings leave no way inside the area for {pairs}; these get no trips.")
    return np.where(cut, 0.0, seed)


def _report_fit(
    names: list[str], wanted: np.ndarray, matched: np.ndarray, outline: Layer, feedback: Feedback
) -> None:
    if not matched.any():
        raise InputError(
            f"No one walks through the area: the flows at its gates ({len(names)}) add up to "
            f"{wanted.sum():.1f} people, and none pair up. {outline.label} needs two gates with a "
            "street between them. Redraw it, add entrances, or choose a longer or busier period."
        )
    feedback.info(f"{matched.sum() // 2:,} people walk between {len(names)} gates.")
    short = np.flatnonzero(wanted - matched > 2)  # rounding moves each direction by under one
    if len(short):
        gates = some_of(f"{names[g]} ({matched[g]:,} of {wanted[g]:,.0f})" for g in short)
        feedback.warn(
            f"{(wanted - matched)[short].sum() / wanted.sum():.0%} of the gates' flow could not "
            f"be matched, and is left out: {gates}. Their routes lead to gates with too little "
            "flow, or end inside the area. Add entrances where these people go."
        )
