"""From daily counts on streets to gates and an OD table for one period."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..counts.profiles import hourly_shares
from ..errors import InputError, NoOneWalksError, check_number
from ..feedback import Feedback, Stage
from ..inputs.features import optional_texts
from ..inputs.fields import (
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
from ..inputs.layers import ANY_KIND, LINES, Layer, optional_layer
from ..io.tables import TableSource
from ..io.values import PEOPLE
from ..messages import Caution, Note, Phrase, some_of
from ..network.segments import Segments, read_streets
from ..site.site import NO_GROUND, Site, SiteLayers, margin_for, read_site
from ..site.standing import on_best_ground, spots_along
from .balancing import balance, draw_whole_people, round_keeping_totals
from .crossings import Crossings, find_crossings, with_cut_ends
from .desire_lines import desire_lines
from .entrances import Entrances, read_entrances
from .gates import place_gates
from .through_routes import through_routes

LONGEST_DURATION = 86_400
OWN_SEED = 1
"""The seed whose run walks a demand's ``od`` as it stands. Other seeds draw their own people."""

_NEAR_THE_EDGE = 15.0


@dataclass(frozen=True)
class Demand:
    """The result of :func:`od_matrix`."""

    gates: gpd.GeoDataFrame
    od: pd.DataFrame
    expected: pd.DataFrame

    @property
    def desire_lines(self) -> gpd.GeoDataFrame:
        return desire_lines(self.gates, self.od)


@dataclass(frozen=True)
class Period:
    """The part of the day that is simulated."""

    hour: int
    duration: float
    profile: TableSource

    def share_of_the_day(self, feedback: Feedback) -> float:
        check_period(self.hour, self.duration)
        return hourly_shares(self.profile, feedback)[int(self.hour)] * self.duration / 3600


@dataclass(frozen=True)
class GateRules:
    """How the streets' counts become flows at gates."""

    count_field: str = PED_DAY
    cap: float | None = None
    widest: float = 30.0
    route_radius: float = 2000.0

    def __post_init__(self) -> None:
        if self.cap is not None:
            check_number("The cap on daily counts", self.cap, above=True)
        check_number("The widest gate", self.widest, 1)
        check_number("The route radius", self.route_radius, above=True)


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
    ground: gpd.GeoDataFrame | None = None,
    margin: float | None = None,
    feedback: Feedback | None = None,
) -> Demand:
    """Turn daily counts into gates at the edge of an area, and trips between those gates.

    A gate is placed where a street crosses the edge. Its flow in both directions is the street's
    daily count, times the hour's share of the day, times the duration in hours. Least-angle routes
    through the area give a first matrix, which is then balanced to those flows by iterative
    proportional fitting.

    References
    ----------
    The idea is from Berghauser Pont et al. (2023). The method is Crowdflow's own. See
    :doc:`simulation` in the manual.
    """
    feedback = Stage(feedback)
    period = Period(hour=hour, duration=duration, profile=profile)
    rules = GateRules(
        count_field=count_field, cap=cap, widest=widest_gate, route_radius=route_radius
    )
    check_period(hour, duration)
    drawn = SiteLayers(
        area=area,
        obstacles=buildings,
        obstacles_are="buildings",
        ground=ground,
        margin=margin_for(margin, ground),
    )
    site = read_site(drawn, feedback)
    if ground is None:
        feedback.info(NO_GROUND)
    segments = read_streets(streets, feedback, site.area.crs)
    return find_demand(segments, site, entrances, period=period, rules=rules, feedback=feedback)


def find_demand(
    segments: Segments,
    site: Site,
    entrances: gpd.GeoDataFrame | None,
    *,
    period: Period,
    rules: GateRules,
    feedback: Feedback,
    trips: Callable[[Site, np.ndarray, Feedback], np.ndarray] | None = None,
) -> Demand:
    """``trips`` gives those between the gates. Without it, least-angle routes pair them."""
    share = period.share_of_the_day(feedback)
    if period.duration > 3600:
        feedback.warn(
            Caution(
                "The duration of {duration:g} s is longer than an hour. All of it uses the flow of "
                "the hour {hour:g}.",
                duration=period.duration,
                hour=period.hour,
            )
        )
    crossings = street_crossings(segments, site)
    layer = optional_layer(entrances, "entrances", ANY_KIND, feedback, site.area.crs)
    gates = place_gates(
        segments, crossings, site, rules.widest, feedback, has_entrances=bool(layer)
    )
    rows = segments.row[crossings.segment[gates.gate_of >= 0]]
    daily = gates.flows(_daily(segments.layer, rows, rules.count_field, rules.cap, feedback))
    names, shapes = [f"G{number}" for number in range(1, len(daily) + 1)], gates.shapes
    streets = gates.street_names(np.array(optional_texts(segments.layer, "name"), object)[rows])
    if trips is None:
        seed = through_routes(segments, crossings, gates.gate_of, rules.route_radius, feedback)
    else:
        seed = trips(site, shapes, feedback)

    if layer is not None:
        doors = read_entrances(layer, site, names, feedback)
        seed = _with_entrances(seed, daily, doors)
        names, shapes = names + doors.names, np.concatenate([shapes, doors.lines])
        daily, streets = np.concatenate([daily, doors.daily]), streets + doors.titles
    expected = balance(
        _walkable_pairs(seed + seed.T, shapes, names, site, feedback), daily * share / 2
    )
    # The nearest whole table would give all of the many small flows of shops to the busiest pairs.
    people = (
        draw_whole_people(expected, OWN_SEED)
        if site.walked.ground
        else round_keeping_totals(expected)
    )
    matched = people.sum(axis=0) + people.sum(axis=1)
    _report_fit(names, daily * share, expected, matched, site.area, feedback)

    width = np.where(shapely.get_dimensions(shapes) == LINES, shapely.length(shapes), np.nan)
    columns = {
        GATE: names,
        WIDTH: width,
        PED_DAY: daily,
        "wanted": daily * share,
        "matched": matched,
        "name": [name or None for name in streets],
    }
    gate_layer = segments.layer.in_own_crs(columns, shapes)
    return Demand(
        gate_layer,
        _long(people, names),
        _long(np.where(people > 0, expected, expected.round(6)), names),
    )


def check_period(hour: int, duration: float) -> None:
    check_number("The hour", hour, 0, 23, whole=True)
    check_number("The duration", duration, 0, LONGEST_DURATION, above=True)


def street_crossings(segments: Segments, site: Site) -> Crossings:
    crossings = find_crossings(segments, site.gate_line)
    if site.margin:
        crossings = with_cut_ends(
            segments, crossings, site.reported.buffer(-_NEAR_THE_EDGE), site.walked.built
        )
    if not len(crossings.segment):
        raise NoOneWalksError(
            "No street crosses the edge of the study area, so it has no gates. {layer} must lie on "
            "the network, with streets running into it. Redraw it, or check the CRS of both "
            "layers.",
            layer=site.area.label,
        )
    return crossings


def _long(matrix: np.ndarray, names: list[str]) -> pd.DataFrame:
    origin, destination = np.nonzero(matrix)
    ends = {ORIGIN: np.take(names, origin), DESTINATION: np.take(names, destination)}
    return pd.DataFrame({**ends, COUNT: matrix[origin, destination]})


def _daily(
    layer: Layer, rows: np.ndarray, field: str, cap: float | None, feedback: Feedback
) -> np.ndarray:
    at_gates = layer.frame.iloc[rows]
    remedy = Phrase("Run 'Predict counts' first, or choose the field that holds people a day.")
    daily = read_numbers(at_gates, field, layer.label, PEOPLE, remedy=remedy)
    if np.isnan(daily).any():
        raise InputError(
            "{layer}: '{field}' is NULL where streets enter the area ({features}). Give them a "
            "count; 0 is allowed.",
            layer=layer.label,
            field=field,
            features=layer.features(rows[np.isnan(daily)]),
        )
    flag = find_field(at_gates, PED_FLAG) if field.lower() == PED_DAY else None
    flagged = ~is_blank(at_gates[flag]) if flag else np.zeros(len(rows), bool)
    if flagged.any() and cap is None:
        raise InputError(
            "{count} streets at the gates have flagged counts, of up to {highest:,.0f} people a "
            "day ({features}; {ped_flag}: {flag}). The model is not reliable there. Use a model "
            "fitted or calibrated locally, or set a cap on the daily count.",
            count=flagged.sum(),
            highest=daily[flagged].max(),
            features=layer.features(rows[flagged]),
            ped_flag=PED_FLAG,
            flag=at_gates[flag][flagged].iloc[0],
        )
    if cap is not None and (flagged.any() or (daily > cap).any()):
        feedback.warn(
            Caution(
                "At the gates, {count} flagged counts were accepted, and {capped} counts were "
                "reduced to the cap of {cap:,.0f} people a day.",
                count=flagged.sum(),
                capped=(daily > cap).sum(),
                cap=cap,
            )
        )
    return daily if cap is None else np.minimum(daily, cap)


def _with_entrances(seed: np.ndarray, at_gates: np.ndarray, doors: Entrances) -> np.ndarray:
    """With no routes to go by, entrances pair with all the gates by their flows."""
    daily, streets = np.concatenate([at_gates, doors.daily]), len(at_gates)
    widened = np.outer(daily, daily) / max(daily.sum(), 1.0)
    widened[:streets, :streets] = balance(seed + seed.T, at_gates)
    widened[streets:, streets:][(doors.kinds[:, None] == doors.kinds) & (doors.kinds != "")] = 0.0
    np.fill_diagonal(widened, 0.0)
    return widened


def _walkable_pairs(
    seed: np.ndarray, shapes: np.ndarray, names: list[str], site: Site, feedback: Feedback
) -> np.ndarray:
    """Two gates pair up only if the same part of the walkable space reaches both."""
    level, space = site.walked, site.space
    reaches = np.zeros((len(shapes), shapely.get_num_geometries(space.core)), int)
    for gate, shape in enumerate(shapes):
        reaches[gate, space.part_at(on_best_ground(spots_along(shape, space), level)[::3])] = 1
    cut = (reaches @ reaches.T == 0) & (seed > 0)
    if cut.any():
        main = int(reaches.sum(axis=0).argmax())
        apart = np.flatnonzero(cut.any(axis=1) & (reaches[:, main] == 0))
        pockets = [space.part(part) for part in np.flatnonzero(reaches[apart].any(axis=0)).tolist()]
        ground = level.ground_in_the_way(shapely.multipolygons(pockets), space.part(main))
        pairs = some_of(f"{names[a]}–{names[b]}" for a, b in np.argwhere(np.triu(cut)))
        feedback.warn(
            Caution(
                "Cut off from the other gates: {gates}. {barriers} leave no route inside the area "
                "for {pairs}, so those pairs get no trips.{ground}",
                gates=some_of(np.take(names, apart)),
                barriers=Phrase("Ground and buildings") if ground else Phrase("Buildings"),
                pairs=pairs,
                ground=ground,
            )
        )
    return np.where(cut, 0.0, seed)


def _report_fit(
    names: list[str],
    wanted: np.ndarray,
    expected: np.ndarray,
    matched: np.ndarray,
    outline: Layer,
    feedback: Feedback,
) -> None:
    if expected.sum() < 1:
        raise NoOneWalksError(
            "No one walks through the area. The flows at its gates ({count}) add up to "
            "{wanted:.1f} people, and no route joins two of them. {layer} needs two gates with a "
            "street between them. Redraw it, add entrances, or choose a longer or busier period.",
            count=len(names),
            wanted=wanted.sum(),
            layer=outline.label,
        )
    feedback.info(
        Note(
            "{people:,} people walk between {count} gates.",
            people=matched.sum() // 2,
            count=len(names),
        )
    )
    missing = wanted - expected.sum(axis=0) - expected.sum(axis=1)
    short = np.flatnonzero(missing > 2)
    short = short[np.argsort(-missing[short], kind="stable")]
    if len(short):
        gates = some_of(
            Phrase(
                "{gate} ({matched:,} of {wanted:,.0f})",
                gate=names[g],
                matched=matched[g],
                wanted=wanted[g],
            )
            for g in short
        )
        feedback.warn(
            Caution(
                "{share:.0%} of the gates' flow could not be matched to a destination, and is left "
                "out: {gates}. The routes from these gates end inside the area, or at gates with "
                "too little flow. Add entrances where these people go, or check the counts.",
                share=missing[short].sum() / wanted.sum(),
                gates=gates,
            )
        )
