"""Trajectories as rows of positions: Jülich's and PedPy's text, CSV, and point layers."""

from __future__ import annotations

import gzip
import io
import os
import re
import zlib
from pathlib import Path
from typing import Any, TypeVar

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...errors import InputError, check_choice, check_number
from ...feedback import Feedback, Stage
from ...inputs.fields import find_field, read_numbers, require_field
from ...inputs.layers import POINTS, checked_layer
from ...io.files import written_whole
from ...io.tables import decode, read_table
from ...io.values import as_text
from ...messages import Caution, LayerLabel, Note, Phrase, some_of
from ...site.surfaces import LEVEL
from .trajectories import FORMAT, read_walks, trajectory_layer

LAB_CRS = "EPSG:32631"
"""For positions on a laboratory's own grid: any CRS in metres serves."""

_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
_Value = TypeVar("_Value", float, str)
_IDS, _TIMES = ("id", "person", "pedestrian"), ("t", "time", "seconds")
_FURTHEST = 1e8
_MOST_POSITIONS = 50_000_000


def import_trajectories(
    source: str | os.PathLike | gpd.GeoDataFrame,
    *,
    frame_rate: float | None = None,
    unit: str | None = None,
    crs: object = None,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Convert recorded trajectories to the format that simulations write.

    A text file needs the columns id, frame, x and y. Its comments may give the frame rate and the
    unit. A table or a point layer needs ``id``, and either ``frame`` or ``t`` in seconds.

    References
    ----------
    The text format is that of Jülich's pedestrian dynamics data archive. See
    :doc:`inputs-and-outputs` in the manual.
    """
    feedback = Stage(feedback)
    if source is None:
        raise InputError("There is nothing to import. Give a file or a point layer.")
    if isinstance(source, gpd.GeoDataFrame):
        label, rows, system = _from_points(source, feedback)
    else:
        label, rows, stated = _from_file(Path(source), feedback)
        frame_rate = _agreed(label, Phrase("frame rate"), frame_rate, stated.get("rate"))
        unit = _agreed(label, Phrase("unit"), unit, stated.get("unit"))
        if unit is None:
            raise InputError(
                "{layer} does not say whether x and y are in m or cm. Give the unit.", layer=label
            )
        check_choice("The unit", unit, list(_METRES))
        rows[["x", "y"]] *= _METRES[unit]
        system = _metric(crs or stated.get("crs"), feedback)
    if "t" not in rows:
        if frame_rate is None:
            raise InputError(
                "{layer} does not state its frame rate. Give the frames per second.", layer=label
            )
        check_number("The frame rate", frame_rate, above=True, high=1000)
        rows["t"] = rows["frame"] / frame_rate
    lines = _as_lines(label, rows, system, feedback)
    return lines.to_crs(source.crs) if isinstance(source, gpd.GeoDataFrame) else lines


def export_trajectories(
    trajectories: gpd.GeoDataFrame,
    path: str | os.PathLike,
    run: int = 1,
    *,
    feedback: Feedback | None = None,
) -> None:
    """Write one run as a text file that PedPy's ``load_trajectory_from_txt`` can read.

    There is a row for each whole frame, so a last position between two frames is not written. If
    the lines have levels, z is the level, and not a height.

    References
    ----------
    The format is that of Jülich's pedestrian dynamics data archive. See :doc:`inputs-and-outputs`
    in the manual.
    """
    walks = read_walks(trajectories, Stage(feedback))
    if run not in walks.runs:
        raise InputError(
            "{layer} has no run {run}; it has {runs}.",
            layer=walks.layer.label,
            run=run,
            runs=some_of(np.unique(walks.runs)),
        )
    frame = walks.t / walks.interval
    kept = (walks.runs[walks.line] == run) & (np.abs(frame - np.round(frame)) < 1e-3)
    kept &= ~(walks.continues()[1][walks.line] & (np.diff(walks.line, append=-1) != 0))
    z = np.zeros(len(frame)) if walks.levels is None else walks.levels[walks.line]
    columns = [walks.ids[walks.line], np.round(frame), *walks.xy.T, z]
    version = 1 if walks.levels is None else FORMAT
    header = (
        f"crowdflow trajectories, format {version}\nframerate: {1 / walks.interval:.10g}\n"
        f"crs: {walks.layer.crs.to_string()}\nid frame x/m y/m z/m"
    )
    with written_whole(path) as draft:
        np.savetxt(
            draft,
            np.column_stack(columns)[kept],
            "%d %d %.4f %.4f %.0f",
            header=header,
            encoding="utf-8",
        )


def _agreed(
    label: Phrase, what: Phrase, given: _Value | None, stated: _Value | None
) -> _Value | None:
    if given is not None and stated is not None and given != stated:
        raise InputError(
            "{layer} states the {what} {stated}, but {given} was given. Leave that parameter "
            "blank.",
            layer=label,
            what=what,
            stated=stated,
            given=given,
        )
    return stated if given is None else given


def _metric(crs: object, feedback: Feedback) -> CRS:
    if crs is None:
        feedback.warn(
            Caution(
                "No CRS is given, so the positions are placed at the origin of {lab_crs}.",
                lab_crs=LAB_CRS,
            )
        )
    try:
        system = CRS.from_user_input(crs or LAB_CRS)
    except CRSError:
        raise InputError("The CRS '{crs}' is unknown. Choose one in metres.", crs=crs) from None
    if system.is_geographic or system.axis_info[0].unit_conversion_factor != 1:
        raise InputError(
            "The CRS {name} is not in metres. Load the file as a point layer and import that.",
            name=system.name,
        )
    return system


def _from_points(points: gpd.GeoDataFrame, feedback: Feedback) -> tuple[Phrase, pd.DataFrame, CRS]:
    layer = checked_layer(points, "positions", [POINTS], feedback)
    person = require_field(
        points,
        find_field(points, *_IDS) or "id",
        layer.label,
        Phrase("It must identify each person."),
    )
    clock = find_field(points, *_TIMES)
    remedy = Phrase("Give each position a 'frame', or a time 't' in seconds.")
    when = read_numbers(points, clock or "frame", layer.label, negative=True, remedy=remedy)
    x, y = shapely.bounds(layer.shapes)[:, :2].T
    columns = {
        "id": points[person].map(as_text).to_numpy(),
        "t" if clock else "frame": when,
        "x": x,
        "y": y,
    }
    return layer.label, pd.DataFrame(columns).iloc[layer.present].copy(), layer.crs


def _from_file(path: Path, feedback: Feedback) -> tuple[Phrase, pd.DataFrame, dict[str, Any]]:
    label = LayerLabel("The {role} file '{name}'", role=Phrase("trajectory"), name=path.name)
    try:
        data = path.read_bytes()
        data = gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            "{layer} cannot be read ({error}). Check its path.", layer=label, error=error
        ) from None
    text = "" if data[:2] == b"PK" else decode(data, label, feedback)
    comments = "\n".join(re.findall(r"(?m)^#.*", text))
    stated: dict[str, Any] = {}
    for key, pattern, kind in (
        ("rate", r"(?i)framerate\D*(\d+\.?\d*)", float),
        ("unit", r"(?i)(?:\bx/|\(in )(mm|cm|m)\b", str.lower),
        ("crs", r"# crs: (.+)", str.strip),
        ("format", r"crowdflow trajectories, format (\d+)", int),
    ):
        match = re.search(pattern, comments)
        if match:
            stated[key] = kind(match[1])
    if stated.get("format", 0) > FORMAT:
        raise InputError("{layer} was written by a newer release. Upgrade Crowdflow.", layer=label)

    first = re.search(r"(?m)^[^#\r\n]*\S", re.sub(r"(?m)^#.*", "", text[:100_000]))
    if first and re.fullmatch(r"\s*[-+.\deE]+(\s+[-+.\deE]+){3,}", first[0]):
        names = ["id", "frame", "x", "y", *[LEVEL] * (stated.get("format", 0) > 1)]
        try:
            columns = np.loadtxt(
                io.StringIO(text, newline=None), usecols=range(len(names)), ndmin=2
            )
        except ValueError as error:
            raise InputError(
                "{layer} has a bad row ({error}). Each needs id, frame, x and y.",
                layer=label,
                error=error,
            ) from None
        return label, pd.DataFrame(columns, columns=names), stated

    table = read_table(
        path, "trajectory file", lambda row: "x" in row and "y" in row, feedback, data
    )
    clock = table.find(*_TIMES)
    when = {"frame": table.require("frame", "t")} if clock is None else {"t": clock}
    numbers = {**when, "x": table.require("x"), "y": table.require("y")}
    rows = {name: table.numbers(column, negative=True) for name, column in numbers.items()}
    return label, pd.DataFrame({"id": table.texts(table.require(*_IDS)), **rows}), stated


def _as_lines(label: Phrase, rows: pd.DataFrame, crs: CRS, feedback: Feedback) -> gpd.GeoDataFrame:
    if not np.isfinite(rows[["t", "x", "y"]]).all(axis=None) or (rows["id"] == "").any():
        raise InputError(
            "{layer} has rows without an id, a time or a position. Remove them.", layer=label
        )
    if rows[["x", "y"]].abs().max(axis=None) > _FURTHEST:
        raise InputError(
            "{layer} has a position that is not on the earth. Remove that row.", layer=label
        )
    ids = pd.to_numeric(rows["id"], errors="coerce")
    if not ((ids % 1 == 0) & (ids.abs() < 2**53)).all():
        feedback.warn(
            Caution(
                "{layer}: the ids are not whole numbers, so people are numbered from 1.",
                layer=label,
            )
        )
        ids = pd.Series(pd.factorize(rows["id"])[0] + 1, rows.index)
    rows = rows.assign(id=ids.astype(np.int64)).sort_values(["id", "t"])
    steps = rows.groupby("id")["t"].diff()
    if (steps == 0).any():
        who = some_of(rows["id"][steps == 0].unique())
        raise InputError(
            "{layer} has two positions at one time for the ids {who}. Keep one.",
            layer=label,
            who=who,
        )
    if steps.isna().all():
        raise InputError(
            "{layer} has no person with two positions or more. Check its columns.", layer=label
        )
    usual = steps[steps < 1.5 * steps.quantile(0.5, "lower")]
    interval = float(f"{usual.mean():.9g}")
    if np.ptp(rows["t"]) / interval > _MOST_POSITIONS or steps.sum() / interval > _MOST_POSITIONS:
        raise InputError(
            "{layer} spans over {most_positions:,} frames. Check its times.",
            layer=label,
            most_positions=_MOST_POSITIONS,
        )
    uneven = (np.abs(steps / interval - 1) > 0.05).sum()
    if uneven:
        feedback.warn(
            Caution(
                "{layer}: {uneven:,} gaps or uneven time steps were interpolated, at steps of "
                "{interval:g} s.",
                layer=label,
                uneven=uneven,
                interval=interval,
            )
        )

    people, brief = [], []
    for person, walk in rows.groupby("id"):
        first, last = np.round(walk["t"].iloc[[0, -1]] / interval)
        times = np.arange(first, last + 1) * interval
        if len(times) < 2:
            brief.append(person)
            continue
        points = np.column_stack([np.interp(times, walk["t"], walk[axis]) for axis in "xy"])
        level = np.zeros(len(times))
        if LEVEL in walk:
            level = walk[LEVEL].to_numpy()[np.searchsorted(walk["t"], times + 1e-6) - 1]
        cuts = [0, *np.flatnonzero(np.diff(level[:-1])) + 1, len(times) - 1]
        people += [
            (person, times[a], times[b], shapely.linestrings(points[a : b + 1]), int(level[a]))
            for a, b in zip(cuts, cuts[1:])
        ]
    if brief:
        feedback.warn(
            Caution(
                "{layer}: these ids have one position only, and are left out: {ids}.",
                layer=label,
                ids=some_of(brief),
            )
        )
    person, start, end, lines, levels = (np.array(column) for column in zip(*people))
    speed = shapely.length(lines).sum() / (end - start).sum()
    feedback.info(
        Note(
            "{count:,} people, at a mean speed of {speed:.2f} m/s.",
            count=len(set(person)),
            speed=speed,
        )
    )
    if not 0.05 < speed < 5:
        feedback.warn(
            Caution(
                "A mean speed of {speed:.3g} m/s is not a walking speed. Check the unit and the "
                "frame rate.",
                speed=speed,
            )
        )
    return trajectory_layer(
        person, 1, start, end, interval, lines, crs, {LEVEL: levels} if LEVEL in rows else None
    )
