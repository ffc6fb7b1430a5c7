"""Reads the candidate links that a user drew."""

from __future__ import annotations

import numpy as np
import shapely

from ...demand.works.closures import REACH
from ...demand.works.drawn import drawn_fields
from ...errors import InputError
from ...feedback import Feedback
from ...inputs.fields import find_field, read_numbers
from ...inputs.layers import Layer
from ...messages import Caution
from ...network.paths.layer import nearest_pieces
from ..today import Today
from .candidates import Candidates, as_new_streets, inner, shortcuts
from .obstructions import BY_DEFAULT, Obstructions


def own_candidates(layer: Layer, today: Today, things: Obstructions, log: Feedback) -> Candidates:
    lines = shapely.line_merge(layer.shapes[layer.present])
    broken = (shapely.get_num_geometries(lines) != 1) | shapely.is_closed(lines)
    if broken.any():
        raise InputError(
            "{layer} has features that are not one line with two ends ({features}). Split them "
            "into single lines.",
            layer=layer.label,
            features=layer.features(layer.present[broken]),
        )
    tips = np.column_stack([shapely.get_point(lines, end) for end in (0, -1)]).ravel()
    streets, ways = today.streets.ways, today.ways
    near = [
        ways.near(tips, REACH, ways.is_open)[0],
        streets.near(tips, REACH, streets["walked"])[0],
    ]
    loose = ~np.isin(np.arange(len(tips)), np.concatenate(near)).reshape(-1, 2).all(axis=1)
    if loose.any():
        raise InputError(
            "{layer} has lines that end more than {reach:g} m from any street ({features}). Draw "
            "each line from one street to another, or check the layer's CRS.",
            layer=layer.label,
            reach=REACH,
            features=layer.features(layer.present[loose]),
        )
    passed = things.passed(inner(lines)).query(f"rule >= {BY_DEFAULT}")
    if len(passed):
        log.warn(
            Caution(
                "{layer} has links that pass through a building, a barrier or a no-go area "
                "({features}). They are still scored, so check that they can be built.",
                layer=layer.label,
                features=layer.features(layer.present[np.unique(passed["line"])]),
            )
        )
    # A line that ends on a centre line joins the pavement on its own side.
    inside = shapely.line_interpolate_point(lines[:, None], [1.0, -1.0]).ravel()
    piece, xy = nearest_pieces(ways, shapely.get_coordinates(inside)), shapely.get_coordinates(tips)
    feet, drawn = ways.foot(piece, xy).reshape(-1, 2, 2), drawn_fields(layer, 30.0, log)
    drawn = drawn.iloc[layer.present].reset_index(drop=True)
    control = drawn["control"].to_numpy(object)
    fields = as_new_streets(lines, control, things, ways).assign(kind=drawn["kind"])
    if find_field(layer.frame, "layer", "bridge", "tunnel") or drawn["level"].any():
        fields["layer"] = drawn["level"]
    if drawn["cycle"].notna().any():
        fields = fields.join(drawn[["cycle", "green"]])
    metres = shapely.length(lines) * np.hypot(*np.diff(feet, axis=1)[:, 0].T)
    metres /= np.hypot(*np.diff(xy.reshape(-1, 2, 2), axis=1)[:, 0].T)
    return Candidates(lines, fields, shortcuts(today, piece.reshape(-1, 2), feet, metres, control))


def own_costs(layer: Layer, field: str) -> np.ndarray:
    costs = read_numbers(layer.frame, field, layer.label)[layer.present]
    if not (costs > 0).all():
        raise InputError(
            "{layer}: the '{field}' must be above 0 in {features}. Correct it.",
            layer=layer.label,
            field=field,
            features=layer.features(layer.present[~(costs > 0)]),
        )
    return costs
