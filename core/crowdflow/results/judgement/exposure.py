"""Pedestrians' exposure to noise or air pollution, as Berghauser Pont et al. (2023) propose."""

from __future__ import annotations

import os

import geopandas as gpd
import numpy as np
from pyproj import Transformer
from pyproj.exceptions import ProjError
from rasterio.io import DatasetReader

from ...errors import InputError, check_choice, check_number
from ...feedback import Feedback, Stage
from ...inputs.fields import PED_DAY, with_fields
from ...inputs.layers import LINES, checked_layer
from ...io.rasters import opened, raster_label
from ...io.tables import TableSource
from ...messages import Caution, Note, Phrase
from ...network.segments import Segments, split_layer
from .street_flows import hourly_flows

_STEP = 2.0
"""Metres between the points at which a street reads the raster, at most."""

_WINDOW = 1024
_SEGMENTS_AT_ONCE = 20_000
_LOUDEST = 200.0


def exposure(
    streets: gpd.GeoDataFrame,
    levels: str | os.PathLike,
    threshold: float = 55.0,
    quantity: str = "noise",
    *,
    count_field: str = PED_DAY,
    profile: TableSource = "weekday",
    first_hour: int = 0,
    last_hour: int = 23,
    speed: float = 1.34,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Calculate the hours that pedestrians spend above a level of noise or pollution.

    ``mean_level`` is the mean over people's time. For ``noise``, in decibels, it is the mean of the
    sound energy. Only the part of a street that the raster covers can count as exposed.

    References
    ----------
    The method is Crowdflow's own. See :doc:`comparing` in the manual.
    """
    feedback = Stage(feedback)
    check_choice("The quantity", quantity, ("noise", "concentration"))
    check_number("The threshold", threshold)
    check_number("The first hour", first_hour, 0, 23, whole=True)
    check_number("The last hour", last_hour, first_hour, 23, whole=True)
    check_number("The walking speed", speed, 0.1, 4)
    if count_field.lower() == "ped_hour" and "hour" not in map(str.lower, map(str, streets)):
        raise InputError("Exposure needs people a day, or the output of 'Hourly counts'.")
    layer = checked_layer(streets, "streets", [LINES], feedback)
    segments, hours = split_layer(layer), np.arange(int(first_hour), int(last_hour) + 1)
    flows = hourly_flows(layer, count_field, "day", profile, feedback)
    label = raster_label(levels, quantity)
    with opened(levels, label) as file:
        if file.count not in (1, 24):
            raise InputError(
                "{layer} has {count} bands. Give one for the whole day, or 24 for the hours from 0 "
                "to 23; 'Build virtual raster' stacks hourly files.",
                layer=label,
                count=file.count,
            )
        bands = hours + 1 if file.count == 24 else np.ones(1, int)
        known, above, summed = _along(segments, file, bands, threshold, quantity, label, feedback)
    if not known.any():
        raise InputError(
            "{layer} has no value on any street. Check its extent and its CRS.", layer=label
        )

    uncounted = np.isnan(flows).all(axis=1) | np.isnan(segments.row_length)
    per_metre = np.nan_to_num(flows[:, hours]) / speed / 3600
    per_metre[uncounted] = np.nan
    heard, exposed, dose = ((per_metre * metres).sum(axis=1) for metres in (known, above, summed))
    covered = known.mean(axis=1) / segments.row_length
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = 10 * np.log10(dose / heard) if quantity == "noise" else dose / heard
    columns = {
        "person_h": per_metre.sum(axis=1) * segments.row_length,
        "exposed": np.where(covered > 0, exposed, np.nan),
        "mean_level": mean,
        "covered": covered.round(4),
    }
    if (covered < 0.999).any():
        feedback.warn(
            Caution(
                "{layer} does not fully cover {count:,} streets. The parts without a value do not "
                "count as exposed. The field 'covered' gives the share that has a value.",
                layer=label,
                count=(covered < 0.999).sum(),
            )
        )
    feedback.info(
        Note(
            "{exposed:,.1f} of {hours:,.1f} person-hours are spent above {threshold:g}.",
            exposed=np.nansum(exposed),
            hours=np.nansum(columns["person_h"]),
            threshold=threshold,
        )
    )
    return with_fields(streets, columns, feedback)


def _along(
    segments: Segments,
    file: DatasetReader,
    bands: np.ndarray,
    threshold: float,
    quantity: str,
    label: Phrase,
    feedback: Feedback,
) -> np.ndarray:
    """By row and band: the metres with a value, those above the threshold, and metres × value."""
    try:
        onto = Transformer.from_crs(segments.layer.crs, file.crs.to_wkt(), always_xy=True)
    except ProjError:
        raise InputError(
            "{layer} cannot be converted to the CRS of the streets. Assign its CRS.", layer=label
        ) from None
    sums = np.zeros((3, len(segments.row_length), len(bands)))
    for first in range(0, len(segments), _SEGMENTS_AT_ONCE):
        feedback.progress(first / len(segments))
        batch = slice(first, first + _SEGMENTS_AT_ONCE)
        steps = np.ceil(segments.length[batch] / _STEP - 1e-6).astype(int)
        own = np.repeat(np.arange(len(steps)), steps)
        share = (np.arange(len(own)) - np.searchsorted(own, own) + 0.5) / steps[own]
        start, end = segments.ends[batch][own].transpose(1, 0, 2)
        values = _sample(file, bands, *onto.transform(*(start + share[:, None] * (end - start)).T))
        known = ~np.isnan(values)
        highest = _LOUDEST if quantity == "noise" else np.inf
        odd = values[(values < -50 * (quantity == "noise")) | (values > highest)]
        if len(odd):
            raise InputError(
                "{layer} holds {value:g}, which is not a valid {quantity} level. Declare it as the "
                "raster's NoData value, or choose the other quantity.",
                layer=label,
                value=odd[0],
                quantity=quantity,
            )
        amount = np.nan_to_num(10 ** (values / 10) if quantity == "noise" else values)
        metres = (segments.length[batch] / steps)[own, None]
        for total, part in zip(sums, (known, values > threshold * (1 + 1e-7), amount)):
            np.add.at(total, segments.row[batch][own], metres * part)
    return sums


def _sample(file: DatasetReader, bands: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The cells under the points, read a window at a time, so the raster may be of any size."""
    a, b, c, d, e, f = (~file.transform)[:6]
    with np.errstate(invalid="ignore"):
        column, row = np.floor(a * x + b * y + c), np.floor(d * x + e * y + f)
    inside = np.flatnonzero(
        (row >= 0) & (row < file.height) & (column >= 0) & (column < file.width)
    )
    cells = np.column_stack([row[inside], column[inside]]).astype(int)
    window = cells // _WINDOW @ [file.width, 1]
    values = np.full((len(x), len(bands)), np.nan)
    for number in np.unique(window):
        own = cells[window == number]
        low, high = own.min(axis=0), own.max(axis=0) + 1
        block = file.read(bands.tolist(), window=tuple(zip(low, high)), masked=True)
        found = block[(slice(None), *(own - low).T)]
        values[inside[window == number]] = found.astype(float).filled(np.nan).T
    return values * np.array(file.scales)[bands - 1] + np.array(file.offsets)[bands - 1]
