"""A walking network from centre lines, refined by their ground."""

from __future__ import annotations

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...computing.polygons import less, polygons_of
from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...inputs.layers import LINES, POLYGONS, checked_layer, optional_layer
from ...messages import Caution, Note
from ...network.drawing.segment_map import segment_map
from ...network.paths.layer import as_lines, places_of, report_islands
from ...network.paths.mapped import walking_ways
from ...network.paths.ways import CROSSING, PATH, SIDES, Ways
from ...network.segments import split_layer
from ...site import surfaces
from ...site.ground import pieces_of
from ...site.surfaces import BARRIER, CLOSED, LEVEL, PASSAGE, PAVEMENT, SURFACE, WEIGHTS
from .ground import calmed_by, with_crossings, with_squares
from .obstacles import detours
from .streets import Streets

_GAP = 1.5  # m to each side of a barrier, which is more than a segment map closes
_SQUARE = 2.5  # m² for each metre of outline: a strip of 5 m, or a square of 10 m


def walking_network(
    streets: gpd.GeoDataFrame,
    ground: gpd.GeoDataFrame | None = None,
    *,
    unlinks: gpd.GeoDataFrame | None = None,
    default_speed: float = 30.0,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Make the pavements, corners and crossings that belong to street centre lines.

    A through road gets a pavement on each side, and a crossing of each arm at a junction. A quiet
    street stays one line. The ``ground`` adds marked crossings and squares, and its barriers cut
    the streets that they close.

    References
    ----------
    The method is Crowdflow's own. See :doc:`walking-network` in the manual.
    """
    log = Stage(feedback)
    check_number("The default speed limit", default_speed, 0, 200)
    frame = segment_map(streets, unlinks, simplify=0.25, feedback=Stage(log, 0, 0.4)).segments
    frame.attrs = streets.attrs
    segments = split_layer(checked_layer(frame, "streets", [LINES], log))
    return paths_of(Streets.of(segments, default_speed, log), ground, np.empty(0, object), log)


def paths_of(
    streets: Streets, ground: gpd.GeoDataFrame | None, buildings: np.ndarray, log: Feedback
) -> gpd.GeoDataFrame:
    """The layer of paths, in the streets' own CRS."""
    layer, lines = streets.segments.layer, streets.ways
    if not lines["walked"].any():
        raise InputError(
            "{layer} holds only motorways. Choose a layer of streets where people can walk.",
            layer=layer.label,
        )
    drawn = optional_layer(ground, "ground", [POLYGONS, LINES], log, layer.crs)
    pieces = None if drawn is None else pieces_of(drawn, WEIGHTS, log).iloc[drawn.present]
    if drawn is not None and pieces is not None:
        lines = _cut_by_barriers(_paved(streets, pieces), pieces, log)
        streets = replace(streets, ways=lines)
    ways = walking_ways(lines, np.full(len(lines.xy), "", object), np.empty(0, object))
    if pieces is not None:
        surface, shapes = pieces[SURFACE], pieces["shape"].to_numpy()
        ways, _ = with_crossings(ways, streets, pieces[surface == surfaces.CROSSING])
        wide = shapely.area(shapes) > _SQUARE * shapely.length(shapes)
        squares = pieces[
            (pieces[LEVEL] == 0) & ((surface == PAVEMENT) & wide | (surface == PASSAGE))
        ]
        ways = with_squares(ways, streets, squares, _closed(pieces, CLOSED), buildings)
    log.info(
        Note(
            "The walking network has {pavements:,.1f} km of pavements along through roads, "
            "{others:,.1f} km of other streets and paths, and {count:,} crossings.",
            pavements=ways.length[ways.of_kind(*SIDES)].sum() / 1000,
            others=ways.length[~ways.of_kind(*SIDES, CROSSING)].sum() / 1000,
            count=len(np.unique(ways["row"][ways.of_kind(CROSSING)])),
        )
    )
    report_islands(ways, layer.label, log)
    return layer.in_own_crs(*as_lines(ways))


def _paved(streets: Streets, pieces: pd.DataFrame) -> Ways:
    """A road whose centre line is paved has no traffic there."""
    stretches, _, enough = calmed_by(pieces[pieces[SURFACE] == PAVEMENT], streets)
    if not enough.any():
        return streets.ways
    segment, begin, end = (column[enough] for column in stretches[:3])
    lines = streets.ways.assign(segment=np.arange(len(streets.ways)))
    lines, _ = lines.split(np.tile(segment, 2), np.append(begin, end))
    pairs = pd.DataFrame({"segment": segment, "begin": begin, "end": end})
    pairs = pairs.merge(lines.table[["segment"]].reset_index())
    at = streets.ways.along(pairs["segment"].to_numpy(), lines.middle[pairs["index"]])
    inside = pairs["index"][(at > pairs["begin"]) & (at < pairs["end"])].to_numpy()
    return lines.where(inside, kind=PATH, traffic=0.0, through=False)


def _closed(pieces: pd.DataFrame, kinds: tuple[str, ...]) -> np.ndarray:
    """Closed ground on the street level, less the passages through it."""
    street = pieces[pieces[LEVEL] == 0]
    shapes = street["shape"][street[SURFACE].isin(kinds)].to_numpy().copy()
    passages = street["shape"][street[SURFACE] == PASSAGE].to_numpy()
    shape, passage = shapely.STRtree(passages).query(shapes, "intersects")
    for row in np.unique(shape):
        shapes[row] = less(shapes[row], polygons_of(passages[passage[shape == row]]))[0]
    return shapes[~shapely.is_empty(shapes)]


def _cut_by_barriers(lines: Ways, pieces: pd.DataFrame, log: Feedback) -> Ways:
    """Water and rails cut nothing: a street that passes them has a bridge or a level crossing."""
    barriers = _closed(pieces, (BARRIER,))
    barriers = barriers[np.unique(lines.near(barriers, 1.0, lines["level"] == 0)[0])]
    blocked = np.isinf(detours(lines, barriers, np.empty(0, object))) & lines["walked"]
    if not blocked.any():
        return lines
    log.warn(
        Caution(
            "Barriers in the ground layer close {count:,} streets, which are cut there: {names}. "
            "If one has an open gate, draw a passage across it.",
            count=len(np.unique(lines["row"][blocked])),
            names=places_of(lines, np.flatnonzero(blocked)),
        )
    )
    gaps = shapely.buffer(barriers, _GAP, quad_segs=1)
    lines = lines.assign(blocked=blocked).cut_by(gaps, blocked)
    gap, piece = lines.near(gaps, 0.0, lines["blocked"])
    inside = piece[shapely.contains_xy(gaps[gap], *lines.middle[piece].T)]
    return lines.only(~np.isin(np.arange(len(lines)), inside))
