"""The layer of paths, and a layer of streets, as a walking network; and the layer of one."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from scipy.spatial import KDTree

from ...feedback import Feedback, tell
from ...inputs.features import (
    optional_numbers,
    optional_texts,
    optional_words,
    signal_times,
    whole_levels,
    widths_of,
)
from ...inputs.fields import WIDTH, find_field, parse_numbers, require_field
from ...inputs.layers import LINES, Layer, checked_layer
from ...io.values import WIDTHS, name_key
from ...messages import Note, Phrase, some_of
from ..drawing.levels import are_paths, find_levels
from ..road_classes import STEP_CLASSES, carriageway_widths, class_names, read_traffic
from ..segments import Segments, connected_parts, split_layer
from .ways import (
    CONTROLS,
    CROSSING,
    FIELDS,
    KINDS,
    PATH,
    SHARED,
    SIGNALS,
    STEPS,
    STREET,
    ZEBRA,
    Ways,
    first_of_each,
)

PAVEMENT_WIDTH = 2.5
_KIND_OF_CLASS = {**dict.fromkeys(STEP_CLASSES, STEPS), "service": SHARED}
_USUAL_ISLANDS = 0.05
_NAMED_ISLAND = 200.0  # m


def read_paths(
    paths: gpd.GeoDataFrame, feedback: Feedback, crs: CRS | None = None
) -> tuple[Layer, Ways]:
    """The checked layer, and its ways."""
    layer = checked_layer(paths, "paths", [LINES], feedback, crs)
    ways = ways_of_paths(split_layer(layer), feedback)
    report_islands(ways, layer.label, feedback)
    return layer, ways


def has_kinds(frame: pd.DataFrame) -> bool:
    """Whether a layer that may be streets or paths is one of paths."""
    column = find_field(frame, "kind")
    if column is None:
        return False
    known = frame[column].map(name_key).isin(KINDS)
    return bool(known.all() or (known.any() and are_paths(frame)))


def ways_of_paths(segments: Segments, feedback: Feedback) -> Ways:
    layer = segments.layer
    remedy = Phrase("Choose the paths from 'Import OpenStreetMap' or from 'Walking network'.")
    require_field(layer.frame, "kind", layer.label, remedy)
    fields = path_fields(layer, optional_words(layer, "kind", KINDS), feedback)
    return Ways.of_pieces(segments.ends, segments.nodes, segments.row, fields)


def path_fields(layer: Layer, kind: np.ndarray, feedback: Feedback) -> pd.DataFrame:
    """The checked fields of lines whose kinds are known."""
    control, crossing = optional_words(layer, "control", (*CONTROLS, "")), kind == CROSSING
    cycle, green = signal_times(layer, crossing)
    blank = np.intersect1d(np.flatnonzero(crossing & (control == "")), layer.present)
    control[blank] = np.where(np.isnan(cycle[blank]), ZEBRA, SIGNALS)
    if (control[blank] == ZEBRA).any():
        feedback.info(
            Note(
                "{layer} has crossings with no 'control' ({features}). They are read as zebras.",
                layer=layer.label,
                features=layer.features(blank[control[blank] == ZEBRA]),
            )
        )
    traffic = optional_numbers(layer, "traffic", 0, 10)
    return pd.DataFrame(
        {
            "kind": kind,
            "name": np.array(optional_texts(layer, "name"), object),
            "width": widths_of(layer),
            "level": whole_levels(layer),
            "traffic": np.where(np.isnan(traffic), 1.0 * crossing, traffic),
            "control": np.where(crossing, control, ""),
            "cycle": cycle,
            "green": green,
        }
    )


def ways_of_streets(segments: Segments, default_speed: float, feedback: Feedback) -> Ways:
    """One line for each street, which also has the columns ``through``, ``walked`` and ``half``
    the width of its carriageway.
    """
    fields = street_fields(segments.layer, default_speed, feedback)
    return Ways.of_pieces(segments.ends, segments.nodes, segments.row, fields)


def street_fields(layer: Layer, default_speed: float, feedback: Feedback) -> pd.DataFrame:
    frame, roads = layer.frame, read_traffic(layer, default_speed, feedback)
    # Street layers use these names for many things, so what is not a number is passed over.
    lanes, stated = (
        parse_numbers(frame[column], WIDTHS)[0] if column else np.full(len(frame), np.nan)
        for column in (find_field(frame, "lanes"), find_field(frame, WIDTH))
    )
    driven = roads["traffic"].to_numpy() > 0
    through = roads["through"].to_numpy() | driven & (lanes > 2)
    carriageway = carriageway_widths(through, np.zeros(len(frame), bool), lanes, stated)
    kind = pd.Series(class_names(layer)).map(_KIND_OF_CLASS).to_numpy(object)
    own_width = np.where((stated > 0) & (stated <= 50), stated, np.nan)
    return pd.DataFrame(
        {
            "kind": np.where(pd.isna(kind), np.where(driven, STREET, PATH), kind),
            "name": np.array(optional_texts(layer, "name"), object),
            "width": np.where(driven, carriageway + 2 * PAVEMENT_WIDTH, own_width),
            "level": find_levels(frame, layer.label, feedback),
            "traffic": roads["traffic"].to_numpy(),
            "through": through,
            "walked": roads["walked"].to_numpy(),
            "half": carriageway / 2,
        }
    )


def as_lines(ways: Ways) -> tuple[pd.DataFrame, np.ndarray]:
    """A line from each junction to the next, cut where a field changes. A crossing is one line."""
    fields, crossing = ways.table[list(FIELDS)], ways.of_kind(CROSSING)
    alike = fields.groupby(list(FIELDS), dropna=False, sort=False).ngroup().to_numpy()
    heading, run = ways.runs()
    plain = ~crossing[heading >> 1]
    breaks = (np.diff(run, prepend=-1) != 0) | (np.diff(alike[heading >> 1], prepend=-1) != 0)
    lines, first = _joined(ways, heading[plain], np.cumsum(breaks[plain]) - 1)
    if crossing.any():
        pieces = np.flatnonzero(crossing)
        pieces = pieces[np.argsort(ways["row"][pieces], kind="stable")]
        _, one, line = np.unique(ways["row"][pieces], return_index=True, return_inverse=True)
        merged = shapely.line_merge(shapely.multilinestrings(ways.lines(pieces), indices=line))
        parts, owner = shapely.get_parts(merged, return_index=True)
        lines, first = np.append(lines, parts), np.append(first, pieces[one[owner]])
    table = fields.take(first).reset_index(drop=True).astype({"level": int})
    return with_nulls(table.round({"width": 2, "traffic": 3})), lines


def with_nulls(table: pd.DataFrame) -> pd.DataFrame:
    """Empty texts as NULL, for a result."""
    texts = [name for name in ("name", "control") if name in table]
    return table.assign(**{name: table[name].where(table[name] != "", None) for name in texts})


def _joined(ways: Ways, heading: np.ndarray, line: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lines through these headings, without vertices that are no bend, and a piece of each."""
    if not len(heading):
        return np.empty(0, object), heading
    corners, last = ways.ends.reshape(-1, 2), np.flatnonzero(np.diff(line, append=-1))
    points = np.insert(corners[heading], last + 1, corners[heading[last] ^ 1], axis=0)
    lines = shapely.linestrings(points, indices=np.insert(line, last + 1, line[last]))
    return shapely.simplify(lines, 1e-4, preserve_topology=False), heading[last] >> 1


def nearest_pieces(ways: Ways, points: np.ndarray) -> np.ndarray:
    """For each point, the open path that a door there leads to. The pieces must be short."""
    usable = ways.is_open & ~ways.of_kind(CROSSING)
    above = usable & (ways["level"] >= 0)
    pieces = np.flatnonzero(above if above.any() else usable)
    tree = KDTree(ways.middle[pieces], balanced_tree=False, compact_nodes=False)
    near = pieces[tree.query(points, np.arange(min(6, len(pieces))) + 1)[1]]
    every = np.repeat(points, near.shape[1], axis=0)
    away = np.hypot(*(ways.foot(near.ravel(), every) - every).T).reshape(near.shape)
    return near[np.arange(len(near)), away.argmin(axis=1)]


def places_of(ways: Ways, pieces: np.ndarray) -> Phrase:
    """For a message: the names of some pieces, or else where they lie in the measuring CRS."""
    places = (
        name or Phrase("a path at x {x:.0f}, y {y:.0f}", x=x, y=y)
        for name, (x, y) in zip(ways["name"][pieces], ways.middle[pieces])
    )
    return some_of(dict.fromkeys(places))


def report_islands(ways: Ways, label: Phrase, feedback: Feedback) -> None:
    """Name the larger parts that cannot be reached from the largest."""
    part = connected_parts(ways.nodes)
    metres = np.bincount(part, ways.length)
    apart = np.flatnonzero((metres > 0) & (np.arange(len(metres)) != metres.argmax()))
    if not len(apart):
        return
    named = first_of_each(part, np.where(ways["name"] != "", -ways.length, 0))
    named = named[np.isin(part[named], apart) & (metres[part[named]] >= _NAMED_ISLAND)]
    named = named[np.argsort(-metres[part[named]], kind="stable")]
    share = metres[apart].sum() / metres.sum()
    words = Phrase(
        "{layer} has parts that no one can walk to from the main network: {count:,}, with "
        "{share:.1%} of its length.{largest} 'Segment map' marks each as an island.",
        layer=label,
        count=len(apart),
        share=share,
        largest=Phrase(" The largest: {places}.", places=places_of(ways, named))
        if len(named)
        else "",
    )
    tell(feedback, words, warning=share > _USUAL_ISLANDS)
