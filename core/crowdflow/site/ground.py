"""A ground layer, read into what can be walked and what cannot."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from ..assumptions import USUAL, Assumptions
from ..computing.polygons import less, polygons_of, shared, sound_polygons
from ..feedback import Feedback
from ..inputs.features import (
    optional_numbers,
    optional_texts,
    optional_words,
    signal_times,
    whole_levels,
    widths_of,
)
from ..inputs.fields import WIDTH, find_field, parse_numbers, require_field
from ..inputs.layers import LINES, Layer
from ..io.values import SECONDS
from ..messages import NOTHING, Caution, Note, Phrase, joined, some_of
from ..network.paths.costs import usual_signals
from .level_field import STREET_LEVEL, levels_in
from .surfaces import (
    BARRIER,
    CARRIAGEWAY,
    CLOSED,
    CROSSING,
    CYCLE,
    GREEN,
    GREEN_TIME,
    HEAVIEST,
    LEVEL,
    OVER_OR_UNDER,
    PASSAGE,
    PAVEMENT,
    QUIET,
    RAIL,
    SHARED,
    SURFACE,
    SURFACES,
    THROUGH,
    TRAFFIC,
    WATER,
    WEIGHT,
    WEIGHTS,
)
from .walkable import WALL_THICKNESS

_LINE_WIDTHS = {BARRIER: WALL_THICKNESS, CARRIAGEWAY: 7.0, CROSSING: 4.0, RAIL: 3.0, SHARED: 4.0}
_LINE_WIDTH = 2.0

_WHOLLY = 0.98


@dataclass(frozen=True)
class Ground:
    """``pieces`` is by the rows of their layers, from the bottom up: a later piece covers an
    earlier one.

    It has a ``shape``, a ``surface``, a ``weight``, and a signal's ``cycle`` and ``green``.
    ``source`` says which of the ``layers`` it is from.
    """

    layers: tuple[Layer, ...]
    pieces: pd.DataFrame

    def shapes_of(self, *surfaces: str) -> np.ndarray:
        return self.pieces["shape"][self.pieces[SURFACE].isin(surfaces)].to_numpy()

    def covered_by(self, top: Ground) -> Ground:
        """This ground, with the other laid in its place wherever that lies."""
        shapes, cover = self.pieces["shape"].to_numpy().copy(), top.shapes_of(*SURFACES)
        under = np.unique(shapely.STRtree(shapes).query(cover, "intersects")[1])
        shapes[under] = less(shapes[under], polygons_of(cover))
        kept = self.pieces.assign(shape=shapes)[shapely.area(shapes) > 0]
        laid = top.pieces.assign(source=top.pieces["source"] + len(self.layers))
        return Ground((*self.layers, *top.layers), pd.concat([kept, laid]))

    def in_the_way(self, one: shapely.Geometry, other: shapely.Geometry | None = None) -> Phrase:
        """Name the closed features that touch both shapes, or else the first; for a message."""
        closed = self.pieces[self.pieces[SURFACE].isin(CLOSED)]
        shapes = closed["shape"].to_numpy()
        near = shapely.dwithin(shapes, one, 0.5)
        both = near & shapely.dwithin(shapes, other, 0.5) if other is not None else near
        found = closed[both if both.any() else near]
        if found.empty:
            return NOTHING
        found = found[found["source"] == found["source"].max()]
        found = found.iloc[np.argsort(-shapely.length(found["shape"].to_numpy()), kind="stable")]
        layer = self.layers[found["source"].iloc[0]]
        names = optional_texts(layer, "name")
        features = some_of(
            Phrase(
                "{features} ({what})",
                features=layer.features([row]),
                what=joined(filter(None, (surface, names[row]))),
            )
            for row, surface in found[SURFACE].items()
        )
        return Phrase("{layer} is in the way: {features}", layer=layer.label, features=features)


def read_ground(
    layer: Layer, outline: shapely.Geometry, weights: Mapping[str, float], feedback: Feedback
) -> Ground:
    """The ground inside an outline, with the bridges laid onto the street level."""
    table = _inside(pieces_of(layer, weights, feedback).iloc[layer.present], outline)
    if table.empty:
        feedback.warn(
            Caution(
                "{layer} has no features in the area. If you expect some, check its CRS.",
                layer=layer.label,
            )
        )
    below = table.index[(table[LEVEL] < 0) & ~table[SURFACE].isin(CLOSED)]
    if len(below):
        feedback.info(
            Note(
                "{layer} has features below the street, which are not used ({features}). People "
                "can walk there only if you give connectors.",
                layer=layer.label,
                features=layer.features(below),
            )
        )
    return _ground(layer, on_one_level(table))


def on_one_level(pieces: pd.DataFrame) -> pd.DataFrame:
    """From the bottom up. Closed ground has gaps where a path, a gate or a bridge lies on it."""
    street = _overlaid(pieces[pieces[LEVEL] == 0])
    raised = _overlaid(pieces[(pieces[LEVEL] > 0) & ~pieces[SURFACE].isin(CLOSED)])
    return _with_bridges(street, raised)


def grounds_by_level(
    layer: Layer,
    field: str,
    outlines: Mapping[int, shapely.Geometry] | shapely.Geometry,
    weights: Mapping[str, float],
    feedback: Feedback,
) -> dict[int, Ground]:
    """The ground of each level: inside that level's outline, or inside one that serves for all."""
    known = list(outlines) if isinstance(outlines, Mapping) else None
    on = [own or [STREET_LEVEL] for own in levels_in(layer, field, known)]
    flat = replace(layer, frame=layer.frame.drop(columns=find_field(layer.frame, LEVEL) or []))
    table = pieces_of(flat, weights, feedback).assign(**{LEVEL: on}).iloc[layer.present]
    table = _without_stand_ins(table.explode(LEVEL))
    found = {}
    for level, own in table.groupby(LEVEL):
        own = _inside(own, outlines[level] if isinstance(outlines, Mapping) else outlines)
        if len(own):
            found[level] = _ground(layer, _overlaid(own))
    if not found:
        feedback.warn(
            Caution(
                "{layer} has no features in the area. If you expect some, check its CRS.",
                layer=layer.label,
            )
        )
    return found


def _without_stand_ins(table: pd.DataFrame) -> pd.DataFrame:
    """On one level a heavy crossing stands for a subway. Here the subway itself is walked."""
    shapes, heavy = table["shape"].to_numpy(), table[WEIGHT] == OVER_OR_UNDER
    over = shapely.intersects(shapes, polygons_of(shapes[table[LEVEL] < 0]))
    stand_in = (heavy & (table[SURFACE] == CROSSING) & (table[LEVEL] == STREET_LEVEL)).to_numpy()
    table = table.copy()
    table.loc[stand_in & over, [SURFACE, WEIGHT]] = CARRIAGEWAY, WEIGHTS[CARRIAGEWAY]
    return table


def _inside(table: pd.DataFrame, outline: shapely.Geometry) -> pd.DataFrame:
    table = table[shapely.intersects(table["shape"].to_numpy(), outline)]
    inside = shared(table["shape"].to_numpy(), outline)
    return table.assign(shape=inside)[shapely.area(inside) > 0]


def _ground(layer: Layer, pieces: pd.DataFrame) -> Ground:
    return Ground((layer,), pieces[shapely.area(pieces["shape"].to_numpy()) > 0].assign(source=0))


def pieces_of(layer: Layer, weights: Mapping[str, float], feedback: Feedback) -> pd.DataFrame:
    """Each row's polygon, surface, level, weight and signal times, all checked."""
    require_field(
        layer.frame,
        SURFACE,
        layer.label,
        Phrase("Add it, with any of: {surfaces}.", surfaces=", ".join(SURFACES)),
    )
    surface, traffic = (
        optional_words(layer, SURFACE, SURFACES),
        optional_words(layer, TRAFFIC, (THROUGH, QUIET, "")),
    )
    level = whole_levels(layer)
    cycle, green = signal_times(layer, surface == CROSSING)
    kind = np.where((surface == CARRIAGEWAY) & (traffic == QUIET), QUIET, surface)
    own = optional_numbers(layer, WEIGHT, 1, HEAVIEST)
    weight = np.where(np.isnan(own), [weights.get(name, np.inf) for name in kind], own)
    columns = {SURFACE: surface, LEVEL: level, WEIGHT: weight, CYCLE: cycle, GREEN_TIME: green}
    columns["own_weight"] = own
    return pd.DataFrame({**columns, "shape": _as_polygons(layer, surface, feedback)})


def _as_polygons(layer: Layer, surface: np.ndarray, feedback: Feedback) -> np.ndarray:
    shapes, width = layer.shapes.copy(), widths_of(layer)
    lines = shapely.get_dimensions(shapes) == LINES
    usual = np.array([_LINE_WIDTHS.get(name, _LINE_WIDTH) for name in surface])
    assumed = lines & ~(width > 0)
    if assumed.any():
        used = some_of(
            (f"{s} {w:g} m" for s, w in sorted({*zip(surface[assumed], usual[assumed])})), 10
        )
        feedback.info(
            Note(
                "{layer}: lines without a '{width}' get these widths: {used}.",
                layer=layer.label,
                width=WIDTH,
                used=used,
            )
        )
    half = np.where(assumed, usual, width)[lines] / 2
    shapes[lines] = sound_polygons(
        shapely.buffer(shapes[lines], half, quad_segs=2, cap_style="flat")
    )
    return shapes


def _overlaid(table: pd.DataFrame) -> pd.DataFrame:
    """Sort one level from the bottom up, and cut from closed ground what lies on top of it.

    A feature that lies wholly within others is on top of them, as a pond is in a square.
    """
    rank = table[SURFACE].map(SURFACES.index).to_numpy(int)
    order = np.lexsort((table[CYCLE].notna(), -table[WEIGHT], -rank))
    table, rank = table.iloc[order], rank[order]
    shapes = table["shape"].to_numpy().copy()
    size = shapely.area(shapes)
    under, over = shapely.STRtree(shapes).query(shapes, "intersects")
    under, over = (side[rank[under] > rank[over]] for side in (under, over))
    common = shapely.area(shared(shapes[under], shapes[over]))
    under, over, common = (side[common > 1e-4] for side in (under, over, common))
    covered = np.flatnonzero(np.bincount(under, common, len(shapes)) >= _WHOLLY * size)
    for row in covered[np.argsort(-size[covered], kind="stable")]:
        covers = over[under == row]
        parts = shapely.area(shared(shapes[row], shapes[covers]))
        holders = covers[parts >= _WHOLLY * size[row]]
        holders = holders if len(holders) else covers
        around = polygons_of(shapes[holders])
        if shared(around, shapes[row])[0].area >= _WHOLLY * size[row] < _WHOLLY**2 * around.area:
            shapes[holders] = less(shapes[holders], shapes[row])
    roads = polygons_of(shapes[table[SURFACE].isin((CARRIAGEWAY, RAIL))])
    for row in np.intersect1d(under, np.flatnonzero(table[CYCLE].notna())):
        paths = over[(under == row) & (rank[over] == SURFACES.index(PAVEMENT))]
        shapes[paths] = less(shapes[paths], shared(shapes[row], roads))
    for row in np.intersect1d(under, np.flatnonzero(table[SURFACE].isin(CLOSED))):
        shapes[row] = less(shapes[row], polygons_of(shapes[over[under == row]]))[0]
    return table.assign(shape=shapes)


def _with_bridges(street: pd.DataFrame, raised: pd.DataFrame) -> pd.DataFrame:
    """One level is walked, so a bridge takes the place of what no one would walk on below it."""
    if raised.empty:
        return street
    shapes, surface = street["shape"].to_numpy().copy(), street[SURFACE]
    decks = shapely.get_parts(polygons_of(raised["shape"].to_numpy()))
    gaps = polygons_of(shapes[surface.isin((WATER, RAIL))])
    spans = polygons_of(decks[shapely.intersects(decks, gaps)])
    closed = surface.isin(CLOSED).to_numpy()
    shapes[closed] = less(shapes[closed], spans)
    walls = (surface == BARRIER).to_numpy()
    shapes[walls] = less(shapes[walls], polygons_of(decks))
    on_foot = ~surface.isin((*CLOSED, CARRIAGEWAY, GREEN)).to_numpy()
    street = street.assign(shape=shapes)
    roads = polygons_of(shapes[surface == CARRIAGEWAY])
    footways = raised[raised[SURFACE].isin((PAVEMENT, PASSAGE))]
    over_roads = footways.assign(
        shape=shared(footways["shape"].to_numpy(), roads),
        **{WEIGHT: np.maximum(footways[WEIGHT], OVER_OR_UNDER)},
    )
    raised = raised.assign(**{SURFACE: raised[SURFACE].replace(PASSAGE, PAVEMENT)})
    over_roads = over_roads.assign(**{SURFACE: PAVEMENT})
    return pd.concat([street[~on_foot], raised, over_roads, street[on_foot]])


def with_assumed_signals(ground: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """A ground layer whose signals have the times that they have on the walking network."""
    columns = [find_field(ground, name) for name in (CYCLE, GREEN_TIME)]
    if None in columns or all(assumptions[n] == USUAL[n] for n in ("signal_cycle", "signal_green")):
        return ground
    times = [parse_numbers(ground[name], SECONDS)[0] for name in columns]
    timed, assumed = ~np.isnan(times).any(axis=0), usual_signals(times[0], times[1], assumptions)
    return ground.assign(
        **{str(n): ground[n].astype(object).mask(timed, own) for n, own in zip(columns, assumed)}
    )
