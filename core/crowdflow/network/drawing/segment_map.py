"""The segment map: centre lines or axial lines as straight segments that meet at their ends."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...inputs.layers import LINES, Layer, checked_layer
from ...messages import Caution, Note
from ..segments import components, split_layer
from . import joining, parting, trimming
from .draft import Draft
from .levels import find_levels

_USUAL_ISLANDS = 0.05
"""A share of the length. A clipped network always has some loose pieces along its edge."""


@dataclass(frozen=True)
class SegmentMap:
    """The result of :func:`segment_map`."""

    segments: gpd.GeoDataFrame
    problems: gpd.GeoDataFrame
    junctions: gpd.GeoDataFrame


def segment_map(
    lines: gpd.GeoDataFrame,
    unlinks: gpd.GeoDataFrame | None = None,
    *,
    tolerance: float = 1.0,
    simplify: float = 1.0,
    stub_length: float = 2.0,
    stub_percent: float = 0.0,
    unlink_distance: float = 10.0,
    level_field: str | None = None,
    drop_islands: bool = False,
    feedback: Feedback | None = None,
) -> SegmentMap:
    """Turn centre lines or axial lines into straight segments that meet at their ends.

    It closes gaps, joins lines where they cross, removes duplicates and short dead ends, and
    simplifies the lines. Lines are not joined on different levels, or at unlinks. Each segment
    keeps the fields of its line. Lines that meet end to end and have the same fields are simplified
    as one line.

    References
    ----------
    It corresponds to Create Segment Map in the Place Syntax Tool (PST). See :doc:`networks` in the
    manual.
    """
    feedback = Stage(feedback)
    check_number("The snapping tolerance", tolerance, 0, 50)
    check_number("The simplification tolerance", simplify)
    check_number("The stub length", stub_length)
    check_number("The stub percentage", stub_percent, 0, 50)
    check_number("The unlink distance", unlink_distance)
    layer = checked_layer(lines, "centre lines", [LINES], feedback)
    pieces = split_layer(layer)
    draft = Draft.of(pieces, find_levels(lines, layer.label, feedback, level_field, announce=True))

    parting.part_levels(draft)
    joining.join_all(draft, tolerance)
    _require_pieces(draft, layer)
    feedback.progress(0.6)
    parting.apply_unlinks(draft, unlinks, unlink_distance, layer.crs, feedback)
    trimming.drop_stubs(draft, stub_length, stub_percent / 100, pieces.row_length)
    _require_pieces(draft, layer)
    _report_lost_lines(draft, layer, pieces.row_length)
    trimming.simplify(draft, simplify, _alike(lines))
    parting.nudge_apart(draft)
    _report_islands(draft, drop_islands)
    feedback.progress(0.9)

    attributes = lines.drop(columns=lines.active_geometry_name).iloc[draft.row]
    junctions = np.flatnonzero(draft.degree > 2)
    feedback.info(
        Note(
            "{count:,} lines became {segments:,} segments.",
            count=len(lines),
            segments=len(draft.row),
        )
    )
    return SegmentMap(
        layer.in_own_crs(attributes.reset_index(drop=True), draft.lines),
        _problem_layer(draft, layer, feedback),
        layer.in_own_crs({"ways": draft.degree[junctions]}, shapely.points(draft.xy[junctions])),
    )


def _alike(lines: gpd.GeoDataFrame) -> np.ndarray:
    """One number for the rows whose fields are the same, but for the keys of a file or of QGIS."""
    keys = ("fid", "_crowdflow_row")
    names = [n for n in lines if lines[n].dtype != "geometry" and str(n).lower() not in keys]
    if not names:
        return np.zeros(len(lines), np.int64)
    return pd.util.hash_pandas_object(lines[names].astype(str), index=False).factorize()[0]


def _require_pieces(draft: Draft, layer: Layer) -> None:
    if not len(draft.row):
        raise InputError(
            "{layer}: every line is shorter than the snapping tolerance or the stub length. Lower "
            "those, or check the layer's CRS.",
            layer=layer.label,
        )


def _report_lost_lines(draft: Draft, layer: Layer, row_length: np.ndarray) -> None:
    lost = layer.present[np.bincount(draft.row, minlength=len(layer.shapes))[layer.present] == 0]
    points = shapely.get_coordinates(shapely.centroid(layer.shapes[lost]))
    draft.report("line left out", points, lost, np.nan_to_num(row_length[lost]))


def _report_islands(draft: Draft, drop: bool) -> None:
    part = components(draft.nodes, len(draft.xy))[draft.nodes[:, 0]]
    length = np.bincount(part, draft.length)
    parts, first = np.unique(part, return_index=True)
    first = first[parts != length.argmax()]
    middle = draft.xy[draft.nodes[first]].mean(axis=1)
    draft.report(
        "island dropped" if drop else "island", middle, draft.row[first], length[part[first]]
    )
    if drop:
        draft.keep(part == length.argmax())


def _problem_layer(draft: Draft, layer: Layer, feedback: Feedback) -> gpd.GeoDataFrame:
    kinds = {"x": float, "y": float, "problem": object, "row": int, "metres": float}
    none = pd.DataFrame(columns=list(kinds)).astype(kinds)
    log = pd.concat(draft.problems, ignore_index=True) if draft.problems else none
    if len(log):
        counts = ", ".join(f"{name}: {n:,}" for name, n in log["problem"].value_counts().items())
        feedback.info(
            Note(
                "The streets were cleaned: {counts}. Run 'Segment map' to see each place.",
                counts=counts,
            )
        )
    apart = (
        log["metres"][log["problem"].str.startswith("island")].sum()
        / shapely.length(layer.shapes[layer.present]).sum()
    )
    if apart > _USUAL_ISLANDS:
        feedback.warn(
            Caution(
                "{layer}: {apart:.0%} of the streets' length is not joined to the rest of the "
                "network. If these streets should be joined, close the gaps. 'Segment map' marks "
                "them as islands.",
                layer=layer.label,
                apart=apart,
            )
        )
    feature = pd.Series(layer.frame.index.to_flat_index()[log["row"]]).convert_dtypes()
    columns = {
        "problem": log["problem"],
        "feature": feature.where(log["row"] >= 0),
        "metres": log["metres"].round(3),
    }
    return layer.in_own_crs(columns, shapely.points(log[["x", "y"]].to_numpy()))
