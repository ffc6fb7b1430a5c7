"""Counts for every street from a count model, by day and by hour."""

from __future__ import annotations

import datetime

import geopandas as gpd
import numpy as np
import pandas as pd

from ..errors import InputError, check_number
from ..feedback import Feedback, Stage
from ..inputs.fields import (
    PED_DAY,
    PED_FLAG,
    PED_HIGH,
    PED_HOUR,
    PED_LOW,
    read_numbers,
    with_fields,
)
from ..inputs.layers import LINES, Layer, checked_layer
from ..io.tables import TableSource
from ..messages import NOTHING, Caution, Note, Phrase, as_phrase, joined
from ..network.segments import split_layer
from .estimation.estimating import USUAL_COVERAGE, pooled_guess, read_town
from .estimation.survey import BUILDINGS, MARKETS, TRANSIT
from .loading import POOLED, load_pooled
from .model import CountModel, ModelSource, load_model
from .profiles import hourly_shares

_LARGEST_LOG = 700.0  # a float overflows beyond this; such values are flagged in any case
_MOST_HOURLY_ROWS = 5_000_000


def predict_counts(
    streets: gpd.GeoDataFrame,
    model: ModelSource = "stockholm",
    *,
    markets: gpd.GeoDataFrame | None = None,
    buildings: gpd.GeoDataFrame | None = None,
    transit: gpd.GeoDataFrame | None = None,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Predict the people a day on each street, with a count equation or the pooled model.

    ``ped_flag`` says why a value is not reliable, and is empty otherwise. A model of hourly counts
    gives ``ped_hour`` instead of ``ped_day``.

    An equation reads the streets' predictor fields. The model ``pooled`` reads ``markets``,
    ``buildings`` and ``transit`` instead, as :func:`estimate_counts` does.

    References
    ----------
    The Stockholm equation is from Berghauser Pont et al. (2023). See :doc:`counts` in the manual.
    """
    feedback = Stage(feedback)
    places = {MARKETS: markets, BUILDINGS: buildings, TRANSIT: transit}
    if isinstance(model, str) and model == POOLED:
        return _pooled_counts(streets, places, feedback)
    equation = load_model(model)
    if any(layer is not None for layer in places.values()):
        feedback.info(
            Note(
                "The equation reads the predictor fields of the streets. In this step, only the "
                "pooled model would use the layers of markets, buildings and stops."
            )
        )
    layer = checked_layer(streets, "streets", [LINES], feedback)
    count = np.exp(np.minimum(equation.log_counts(streets, layer.label), _LARGEST_LOG))
    interval = equation.interval
    factor = interval.factor if interval else np.nan
    if interval:
        accuracy = Phrase(
            "In the city where the model was fitted, {coverage:.0%} of true counts should lie "
            "between {low} and {high}.",
            coverage=interval.coverage,
            low=PED_LOW,
            high=PED_HIGH,
        )
    else:
        accuracy = Phrase(
            "Its error in this city is not known, so {low} and {high} are NULL. To get an "
            "interval, run 'Calibrate count model'.",
            low=PED_LOW,
            high=PED_HIGH,
        )
    unit = Phrase("people a day") if equation.unit == "day" else Phrase("people an hour")
    feedback.info(
        Note(
            "Model: {name}, in {unit}. {accuracy}", name=equation.name, unit=unit, accuracy=accuracy
        )
    )
    _compare_drawing(layer, equation, feedback)
    columns = {
        PED_DAY if equation.unit == "day" else PED_HOUR: count,
        PED_LOW: count / factor,
        PED_HIGH: count * factor,
        PED_FLAG: _flags(layer, equation, count, feedback),
    }
    return with_fields(streets, columns, feedback)


def _pooled_counts(
    streets: gpd.GeoDataFrame, layers: dict[str, gpd.GeoDataFrame | None], feedback: Feedback
) -> gpd.GeoDataFrame:
    given = [as_phrase(role) for role, layer in layers.items() if layer is not None]
    feedback.info(
        Note(
            "Model: pooled over cities, in people a day. It reads no predictor fields, but these "
            "layers: {layers}.",
            layers=joined([Phrase("streets"), *given]),
        )
    )
    guess, _ = pooled_guess(load_pooled(), read_town(streets, None, feedback), layers, feedback)
    return with_fields(streets, {**guess.columns(USUAL_COVERAGE), PED_FLAG: None}, feedback)


def hourly_counts(
    streets: gpd.GeoDataFrame,
    profile: TableSource = "weekday",
    *,
    count_field: str = PED_DAY,
    first_hour: int = 0,
    last_hour: int = 23,
    date: datetime.date | str = "2000-01-01",
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Divide each street's daily count among the hours of the day.

    References
    ----------
    The bundled daily profiles are from the City of Melbourne's pedestrian sensors. See
    :doc:`counts` in the manual.
    """
    feedback = Stage(feedback)
    check_number("The first hour", first_hour, 0, 23, whole=True)
    check_number("The last hour", last_hour, first_hour, 23, whole=True)
    try:
        midnight = pd.Timestamp(datetime.date.fromisoformat(str(date)[:10]))
    except ValueError:
        raise InputError(
            "The date is '{date}'. Write it as year-month-day: 2026-05-31.", date=date
        ) from None
    shares = hourly_shares(profile, feedback)
    layer = checked_layer(streets, "streets", [LINES], feedback)
    daily = read_numbers(
        streets, count_field, layer.label, remedy=Phrase("Run 'Predict counts' first.")
    )
    hours = np.arange(int(first_hour), int(last_hour) + 1)
    if len(hours) * len(streets) > _MOST_HOURLY_ROWS:
        raise InputError(
            "The result would have {count:,} rows, and the limit is {most_hourly_rows:,}. Select "
            "fewer streets, or fewer hours.",
            count=len(hours) * len(streets),
            most_hourly_rows=_MOST_HOURLY_ROWS,
        )
    hour, row = np.repeat(hours, len(streets)), np.tile(np.arange(len(streets)), len(hours))
    begin = midnight + pd.to_timedelta(hour, "h")
    columns = {
        "hour": hour,
        PED_HOUR: daily[row] * shares[hour],
        "t_begin": begin,
        "t_end": begin + pd.Timedelta(hours=1),
    }
    return with_fields(streets.iloc[row].reset_index(drop=True), columns, feedback)


def _flags(layer: Layer, model: CountModel, count: np.ndarray, feedback: Feedback) -> np.ndarray:
    reasons = {f"count above {model.highest_count:.0f}": count > model.highest_count}
    for term in model.terms:
        values = term.read(layer.frame, layer.label)
        reasons[f"{term.field} is NULL"] = np.isnan(values)
        if term.range:
            reasons[f"{term.field} below range"] = values < term.range.low
            reasons[f"{term.field} above range"] = values > term.range.high
    reasons = {reason: rows for reason, rows in reasons.items() if rows.any()}
    flags = np.full(len(count), "", object)
    for reason, rows in reasons.items():
        flags[rows] += np.where(flags[rows] == "", reason, "; " + reason).astype(object)
    flagged = flags != ""
    if flagged.any():
        held = Phrase(
            " A predictor outside its training range is set to the nearest end of that range."
        )
        feedback.warn(
            Caution(
                "{count:,} of {total:,} streets are flagged in {field}, because they are outside "
                "the range that the model was tested on: {reasons}.{held}",
                count=flagged.sum(),
                total=len(count),
                field=PED_FLAG,
                reasons="; ".join(f"{reason} ({rows.sum():,})" for reason, rows in reasons.items()),
                held=held if model.levels_off else NOTHING,
            )
        )
    else:
        feedback.info(
            Note(
                "0 of {count:,} streets are flagged in {ped_flag}.",
                count=len(count),
                ped_flag=PED_FLAG,
            )
        )
    flags[~flagged] = None
    return flags


def _compare_drawing(layer: Layer, model: CountModel, feedback: Feedback) -> None:
    segments, usual = split_layer(layer), model.median_segment
    median = np.median(segments.length)
    if usual and not usual.low <= median <= usual.high:
        feedback.warn(
            Caution(
                "The network is drawn differently from the one that the model was fitted on: its "
                "median segment is {median:.0f} m long, and the model expects {low:.0f} to "
                "{high:.0f} m. Betweenness and segment length are then not comparable. Use "
                "simplified centre lines, or calibrate the model.",
                median=median,
                low=usual.low,
                high=usual.high,
            )
        )
    if len(segments) > len(layer.present) and any(t.field == "SegLength" for t in model.terms):
        feedback.warn(
            Caution(
                "The model expects SegLength to be the length of a straight segment, but some of "
                "these lines bend. Run 'Segment map' before 'Predictors'."
            )
        )
