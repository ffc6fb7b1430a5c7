"""Which streets an alternative keeps, adds and removes, and how a field changes on them."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...inputs.fields import PED_DAY, read_numbers
from ...inputs.layers import LINES, Layer, checked_layer
from ...messages import Caution, Note
from ...network.segments import Segments, split_layer
from .overlay import NONE, Pieces, overlay, stretches

KEPT, NEW, REMOVED = "kept", "new", "removed"


class Stretches(NamedTuple):
    """Lines in metres, with the row that each is part of in either network, or ``NONE``."""

    base: np.ndarray
    alt: np.ndarray
    lines: np.ndarray


def compare_streets(
    base: gpd.GeoDataFrame,
    alternative: gpd.GeoDataFrame,
    field: str = PED_DAY,
    *,
    tolerance: float = 1.0,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Match two street networks by their geometry, and give the change of a field on each street.

    The result is split wherever either network is split, so no values are averaged. Only streets
    that are in both networks have a change.

    References
    ----------
    The method is Crowdflow's own. See :doc:`comparing` in the manual.
    """
    feedback = Stage(feedback)
    check_number("The tolerance", tolerance, 0.01, 50)
    before = checked_layer(base, "base", [LINES], feedback)
    after = checked_layer(alternative, "alternative", [LINES], feedback, before.crs)
    old_values, new_values = (
        np.append(read_numbers(layer.frame, field, layer.label, negative=True), np.nan)
        for layer in (before, after)
    )
    old, new = split_layer(before), split_layer(after)
    found = _overlaid(old, new, tolerance)
    feedback.progress(0.7)
    if ((found.base == NONE) | (found.alt == NONE)).all():
        raise InputError(
            "{layer} has no street within {tolerance:g} m of one in the alternative. Check the CRS "
            "of both layers, or raise the tolerance.",
            layer=before.label,
            tolerance=tolerance,
        )
    table = tabulated(before, found, old_values[found.base], new_values[found.alt], feedback)
    metres = pd.Series(shapely.length(found.lines)).groupby(table["status"]).sum()
    if metres[KEPT] < min(metres.get(NEW, 0), metres.get(REMOVED, 0)):
        feedback.warn(
            Caution(
                "Most of the streets found no match. If the two networks are drawn from different "
                "sources, raise the tolerance from {tolerance:g} m.",
                tolerance=tolerance,
            )
        )
    table.insert(len(table.columns) - 1, "base_id", _ids(base, found.base))
    table.insert(len(table.columns) - 1, "alt_id", _ids(alternative, found.alt))
    return table


def match_streets(old: Segments, new: Segments, tolerance: float) -> Stretches:
    """By segment, and not by row. Only those that are not the same in both are overlaid."""
    keys = [
        pd.MultiIndex.from_arrays(list(np.round(own.ends.reshape(-1, 4), 3).T))
        for own in (old, new)
    ]
    unique = ~keys[0].duplicated()
    twin = np.append(np.flatnonzero(unique), NONE)[keys[0][unique].get_indexer(keys[1])]
    same = np.flatnonzero(twin != NONE)
    rests = np.setdiff1d(np.arange(len(old)), twin), np.flatnonzero(twin == NONE)
    parts = [Stretches(twin[same], same, new.lines[same])]
    if all(map(len, rests)):
        gone, come = (
            replace(own, ends=own.ends[rest], nodes=own.nodes[rest], row=rest)
            for own, rest in zip((old, new), rests)
        )
        parts.append(_overlaid(gone, come, tolerance))
    else:
        parts.append(Stretches(rests[0], np.full(len(rests[0]), NONE), old.lines[rests[0]]))
        parts.append(Stretches(np.full(len(rests[1]), NONE), rests[1], new.lines[rests[1]]))
    return Stretches(*map(np.concatenate, zip(*parts)))


def tabulated(
    base: Layer, found: Stretches, was: np.ndarray, now: np.ndarray, feedback: Feedback
) -> gpd.GeoDataFrame:
    """The stretches as a layer, from each one's value before and after."""
    status = np.select([found.base == NONE, found.alt == NONE], [NEW, REMOVED], KEPT)
    columns = {
        "status": status.astype(object),
        "base": was,
        "alt": now,
        "change": now - was,
        "change_pct": 100 * (now - was) / np.where(was == 0, np.nan, np.abs(was)),
    }
    lengths = shapely.length(found.lines)
    parts = (f"{lengths[status == name].sum():,.0f} m {name}" for name in (KEPT, NEW, REMOVED))
    feedback.info(Note("{changes}.", changes=", ".join(parts)))
    return base.in_own_crs(columns, found.lines)


def _overlaid(old: Segments, new: Segments, tolerance: float) -> Stretches:
    old_pieces, new_pieces = overlay(old, new, tolerance)
    alt_row, base_row, lines = _lines(new, new_pieces, old, tolerance)
    row, partner, old_lines = _lines(old, old_pieces, new, tolerance)
    gone = partner == NONE
    return Stretches(
        np.append(base_row, row[gone]),
        np.append(alt_row, partner[gone]),
        np.append(lines, old_lines[gone]),
    )


def _lines(
    own: Segments, pieces: Pieces, other: Segments, tolerance: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each stretch's own row, its row in the other network, and its line."""
    partner = np.append(other.row, NONE)[pieces.match]
    stretch = stretches(own, pieces, partner, tolerance)
    last = np.flatnonzero(np.diff(stretch, append=-1))
    points = np.insert(pieces.ends[:, 0], last + 1, pieces.ends[last, 1], axis=0)
    lines = shapely.linestrings(points, indices=np.insert(stretch, last + 1, stretch[last]))
    return own.row[pieces.segment[last]], partner[last], shapely.simplify(lines, 1e-6)


def _ids(frame: pd.DataFrame, rows: np.ndarray) -> pd.Series:
    return pd.Series(frame.index.to_flat_index()[rows]).convert_dtypes().where(rows != NONE)
