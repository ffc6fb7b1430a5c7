"""The predictors of Berghauser Pont et al. (2023), from whatever layers are given."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..errors import InputError, check_number
from ..feedback import Feedback, Stage
from ..inputs.fields import (
    find_field,
    is_blank,
    parse_numbers,
    read_numbers,
    read_weights,
    require_field,
    with_fields,
)
from ..inputs.layers import ANY_KIND, POLYGONS, Layer, optional_layer
from ..io.values import NUMBER, WIDTHS, Quantity, as_text
from ..messages import Caution, Note
from ..network.attractions import check_name, nearest_distance, reached_weight
from ..network.centrality import choice_of, integration_of, per_row, sweeps
from ..network.decay import NO_DECAY, Decay, checked_decay
from ..network.links import build_graph
from ..network.places import Places, attach, row_middles, weight_by_segment
from ..network.radii import ANGULAR, WALKING, Radii, Radius, parse_radii
from ..network.reach import reached_network
from ..network.scope import Scope, scope_of
from ..network.segments import Segments, read_streets
from ..network.speed_limits import SPEED_FIELDS, speed_limits
from ..network.turns import find_turns
from .built_form import street_widths, tessellated_plots
from .catalogue import HALF_DISTANCE, ON_STREET, REACH, ROAD_CLASS

_FURTHEST_STOP = 2000.0
_LEAST_REACH = 10_000.0
"""m². The hull of one straight street has no area, and would make any density infinite."""

_FLOORS, _LANES = (NUMBER._replace(most=most) for most in (200, 30))
_PAVEMENT = WIDTHS._replace(most=100)


def predictors(
    streets: gpd.GeoDataFrame,
    markets: gpd.GeoDataFrame | None = None,
    plots: gpd.GeoDataFrame | None = None,
    buildings: gpd.GeoDataFrame | None = None,
    transit: gpd.GeoDataFrame | None = None,
    *,
    schools: gpd.GeoDataFrame | None = None,
    population: gpd.GeoDataFrame | None = None,
    attractions: Mapping[str, gpd.GeoDataFrame] | None = None,
    radii: Radii = "500,1000,2000,5000",
    fields: Sequence[str] | None = None,
    speed_field: str | None = None,
    default_speed: float = 30.0,
    lanes_field: str | None = None,
    pavement_field: str | None = None,
    class_field: str | None = None,
    floors_field: str | None = None,
    riders_field: str | None = None,
    residents_field: str | None = None,
    workers_field: str | None = None,
    area: gpd.GeoDataFrame | None = None,
    scheduler: str | None = None,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Calculate the inputs of a count equation: centrality, attractions and built form.

    If you leave out a layer, its predictors are left out too. ``attractions`` maps a name to each
    further layer. If you do not name a field, it is looked for under its usual names, such as
    ``maxspeed``.

    References
    ----------
    Berghauser Pont et al. (2023). Plots and street widths are calculated with momepy. See
    :doc:`counts` in the manual.
    """
    feedback = Stage(feedback)
    if fields is not None:
        found = (re.fullmatch(r"(?:Bet|Int)(\d+|n)", name) for name in fields)
        radii = [match[1] for match in found if match] or [REACH]
    limits = parse_radii(radii)
    check_number("The default speed limit", default_speed, 0, 130)
    segments = read_streets(streets, feedback)
    layer = segments.layer
    columns: dict[str, object] = {"SegLength": segments.row_length}
    columns["SpeedLim"] = _speed_limits(layer, speed_field, default_speed, feedback)
    if fields is None or {"LaneCount", "PaveWidth", ROAD_CLASS} & set(fields):
        columns.update(_own_fields(layer, lanes_field, pavement_field, class_field, feedback))

    def read(frame: gpd.GeoDataFrame | None, role: str, kinds: tuple = ANY_KIND) -> Layer | None:
        return optional_layer(frame, role, kinds, feedback, layer.crs)

    shops, stops, classes = (
        read(markets, "markets"),
        read(transit, "transit"),
        read(schools, "schools"),
    )
    parcels, houses = read(plots, "plots"), read(buildings, "buildings", (POLYGONS,))
    people = read(population, "population")
    extras = {name: read(frame, name) for name, frame in (attractions or {}).items()}
    for name in extras:
        check_name(name)
    riders = _weights(stops, riders_field, (), feedback)
    heads = {
        "Residents": _weights(people, residents_field, ("residents", "population"), feedback),
        "Workers": _weights(people, workers_field, ("workers", "jobs"), feedback),
    }
    if people is not None and all(weights is None for weights in heads.values()):
        raise InputError(
            "{layer} has no 'residents' or 'workers'. Choose their fields.", layer=people.label
        )
    floors = (
        _floors(houses, floors_field, feedback)
        if houses and _wanted(fields, "FSI", "GFA")
        else None
    )

    survey = _Survey(
        segments,
        scope_of(layer, segments, area, limits, feedback),
        Stage(feedback, 0.7, 0.7),
        fields,
    )
    survey.add_centrality(limits, scheduler, Stage(feedback, 0, 0.6))
    if parcels is None and houses is not None and _wanted(fields, "Plot_"):
        parcels = tessellated_plots(houses, feedback)
    survey.add_reach("Plot", parcels)
    survey.add_reach("LMarkets", shops, near=True, on_street=True, betweenness=True)
    survey.add_reach("PubTr", stops, near=True, on_street=True, distance=True)
    survey.add_reach("Schools", classes, on_street=True)
    if riders is not None:
        survey.add_reach("Riders", stops, riders, near=True)
    for name, weights in heads.items():
        survey.add_reach(name, None if weights is None else people, weights)
    for name, extra in extras.items():
        survey.add_reach(name, extra, near=True)
    if _wanted(fields, "FSI", "GSI", "GFA", "Built", "StrWidth"):
        survey.add_built_form(houses, floors)
    if survey.left_out:
        feedback.info(
            Note(
                "These predictors are left out, because a layer or a field is missing: "
                "{predictors}.",
                predictors=", ".join(survey.left_out),
            )
        )
    result = survey.scope.result(survey.columns, feedback)
    return with_fields(
        result, {n: v for n, v in columns.items() if not _same(streets, n, v)}, feedback
    )


@dataclass
class _Survey:
    """The predictors found so far."""

    segments: Segments
    scope: Scope
    feedback: Feedback
    wanted: Sequence[str] | None
    columns: dict[str, np.ndarray] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)

    def add_centrality(
        self, radii: list[Radius], scheduler: str | None, feedback: Feedback
    ) -> None:
        segments, found = self.segments, {}
        graph = build_graph(segments, find_turns(segments), ANGULAR, WALKING)
        ones = np.ones(len(segments))
        for radius, sums in sweeps(
            segments, graph, radii, self.scope, feedback, ones, True, scheduler
        ):
            found[f"Bet{radius.tag}"] = sums.passing / 2
            found[f"Int{radius.tag}"] = integration_of(sums, radius)[f"Int{radius.tag}"]
        self.columns.update(per_row(segments, found, feedback))

    def add_reach(
        self,
        name: str,
        layer: Layer | None,
        weights: np.ndarray | None = None,
        *,
        near: bool = False,
        on_street: bool = False,
        distance: bool = False,
        betweenness: bool = False,
    ) -> None:
        if not _wanted(self.wanted, f"{name}_"):
            return
        if layer is None:
            self.left_out.append(f"{name}_{REACH:g}")
            return
        if f"{name}_{REACH:g}".lower() in map(str.lower, self.columns):
            raise InputError(
                "Two layers would give the field {name}_{reach:g}. Rename one.",
                name=name,
                reach=REACH,
            )
        segments, rows = self.segments, len(self.scope.reported)
        places = attach(layer, segments, self.feedback)
        weights = np.ones(places.rows) if weights is None else weights
        self.columns[f"{name}_{REACH:g}"] = self._reach(places, weights)
        if near:
            fading = checked_decay("exponential", 1.0, HALF_DISTANCE, [])
            self.columns[f"{name}_Near"] = self._reach(places, weights, 5 * HALF_DISTANCE, fading)
        if on_street:
            close = weights * (
                np.bincount(places.owner, places.offset <= ON_STREET, places.rows) > 0
            )
            by_segment = weight_by_segment(places, close, len(segments))
            self.columns[f"{name}_Str"] = np.bincount(segments.row, by_segment, rows)
        if distance:
            walk = nearest_distance(segments, row_middles(segments), places, WALKING)
            self.columns[f"{name}_dist"] = np.fmin(walk, _FURTHEST_STOP)
        if betweenness and _wanted(self.wanted, f"{name}_Bet"):
            self._add_betweenness(name, places, weights)

    def add_built_form(self, buildings: Layer | None, floors: np.ndarray | None) -> None:
        if buildings is None:
            self.left_out += ["FSI_500", "GSI_500", "StrWidth"]
            return
        segments, radii = self.segments, [Radius(REACH)]
        places = attach(buildings, segments, self.feedback)
        starts = row_middles(segments).only(self.scope.reported)
        hull = np.maximum(
            reached_network(segments, starts, radii, True, self.feedback)[0, 2], _LEAST_REACH
        )
        ground = np.nan_to_num(shapely.area(buildings.shapes))
        self.columns["GSI_500"] = self._reach(places, ground) / hull
        if floors is None:
            self.left_out.append("FSI_500")
            self._add_betweenness("Built", places, ground)
        else:
            self.columns["FSI_500"] = self._reach(places, ground * floors) / hull
            self._add_betweenness("GFA", places, ground * floors)
        self.columns["StrWidth"] = street_widths(segments, buildings)

    def _reach(
        self, places: Places, weights: np.ndarray, radius: float = REACH, decay: Decay = NO_DECAY
    ) -> np.ndarray:
        segments, starts = self.segments, row_middles(self.segments).only(self.scope.reported)
        return reached_weight(
            segments, starts, places, weights, [Radius(radius)], decay, self.feedback
        )[0]

    def _add_betweenness(self, name: str, places: Places, weights: np.ndarray) -> None:
        segments = self.segments
        graph = build_graph(segments, find_turns(segments), ANGULAR, WALKING, exact_angles=True)
        on_segment = weight_by_segment(places, weights, len(segments))
        for radius, sums in sweeps(
            segments, graph, [Radius(REACH)], self.scope, self.feedback, on_segment
        ):
            self.columns[f"{name}_Bet{radius.tag}"] = segments.per_row(
                choice_of(sums, weighted=True) / 2
            )


def _wanted(fields: Sequence[str] | None, *beginnings: str) -> bool:
    return fields is None or any(name.startswith(beginnings) for name in fields)


def _same(streets: pd.DataFrame, name: str, values: object) -> bool:
    """Whether the input already holds this very field."""
    return name in streets and streets[name].tolist() == list(np.asarray(values))


def _chosen(layer: Layer, given: str | None, usual: tuple[str, ...]) -> str | None:
    return (
        require_field(layer.frame, given, layer.label) if given else find_field(layer.frame, *usual)
    )


def _speed_limits(
    layer: Layer, given: str | None, default: float, feedback: Feedback
) -> np.ndarray:
    column = _chosen(layer, given, SPEED_FIELDS)
    if column is None:
        feedback.warn(
            Caution(
                "{layer} has no speed limits, so every street gets {default:g} km/h.",
                layer=layer.label,
                default=default,
            )
        )
        return np.full(len(layer.frame), float(default))
    speeds = speed_limits(layer.frame[column])
    unknown = np.isnan(speeds)
    if unknown.any():
        feedback.warn(
            Caution(
                "{layer}: '{column}' is NULL or not a speed in {count:,} of {total:,} rows, which "
                "get the default of {default:g} km/h: {features}.",
                layer=layer.label,
                features=layer.features(unknown),
                column=column,
                count=unknown.sum(),
                total=len(speeds),
                default=default,
            )
        )
    return np.where(unknown, float(default), speeds)


def _own_fields(
    layer: Layer, lanes: str | None, pavement: str | None, kind: str | None, feedback: Feedback
) -> dict[str, object]:
    columns: dict[str, object] = {}
    for name, given, usual in (("LaneCount", lanes, "lanes"), ("PaveWidth", pavement, "pavement")):
        column = _chosen(layer, given, (name, usual))
        if column is None or is_blank(layer.frame[column]).all():
            feedback.info(Note("{name} is left out: the streets have no such field.", name=name))
            continue
        quantity = _PAVEMENT if name == "PaveWidth" else _LANES
        values = _readable(layer, column, quantity, feedback)
        if values[column].notna().any():
            columns[name] = read_weights(values, column, layer.label, feedback)
        elif given:  # the refusal says what is wrong with the field that was chosen
            read_numbers(layer.frame, column, layer.label, quantity)
    column = _chosen(layer, kind, (ROAD_CLASS, "highway"))
    if column is None:
        feedback.info(Note("{name} is left out: the streets have no such field.", name=ROAD_CLASS))
    else:
        values = layer.frame[column]
        columns[ROAD_CLASS] = np.where(is_blank(values), None, values.map(as_text))
    return columns


def _readable(layer: Layer, column: str, quantity: Quantity, feedback: Feedback) -> pd.DataFrame:
    """The field, in which an odd value such as ``2;3`` counts as NULL. Maps have many of those."""
    numbers, faults = parse_numbers(layer.frame[column], quantity)
    odd = faults.astype(bool) | (numbers < 0) | (numbers > quantity.most)
    if odd.any():
        feedback.warn(
            Caution(
                "{layer}: '{field}' is not a number in {features} ('{example}'), or lies outside 0 "
                "to {most:g}. Those values are read as NULL.",
                layer=layer.label,
                field=column,
                features=layer.features(odd),
                example=layer.frame[column][odd].iloc[0],
                most=quantity.most,
            )
        )
    return pd.DataFrame({column: np.where(odd, np.nan, numbers)}, layer.frame.index)


def _weights(
    layer: Layer | None, given: str | None, usual: tuple[str, ...], feedback: Feedback
) -> np.ndarray | None:
    column = None if layer is None else _chosen(layer, given, usual)
    if layer is None or column is None:
        return None
    return read_weights(layer.frame, column, layer.label, feedback)


def _floors(buildings: Layer, given: str | None, feedback: Feedback) -> np.ndarray | None:
    column = _chosen(buildings, given, ("levels", "floors", "storeys"))
    if column is None or is_blank(buildings.frame[column]).all():
        return None
    floors = _readable(buildings, column, _FLOORS, feedback)[column].to_numpy()
    if np.isnan(floors).all():
        feedback.warn(
            Caution(
                "{layer}: '{field}' holds no number of floors, so the predictors that need it are "
                "left out.",
                layer=buildings.label,
                field=column,
            )
        )
        return None
    usual = np.nanmedian(floors)
    if np.isnan(floors).any():
        feedback.warn(
            Caution(
                "{layer}: '{column}' is NULL for {count:,} of {total:,} buildings. They get the "
                "median of the other buildings, which is {usual:g} floors: {features}.",
                features=buildings.features(np.isnan(floors)),
                layer=buildings.label,
                column=column,
                count=np.isnan(floors).sum(),
                total=len(floors),
                usual=usual,
            )
        )
    return np.nan_to_num(floors, nan=usual)
