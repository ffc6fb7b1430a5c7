"""Which pieces of street each count saw, and what share of their people."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from scipy import sparse, special

from ...errors import check_number
from ...feedback import Feedback
from ...inputs.fields import COUNT
from ...inputs.layers import LINES, POINTS, Layer, checked_layer
from ...messages import Caution, Note
from ...network.segments import Segments
from ..matching import best_segments, on_junctions
from .tallies import BEARING, BOTH, DIRECTION, JUNCTION, KIND, PAVEMENT, SHARE, STREET

_JUNCTION_SIZE = 25.0
"""Metres. Nodes so near to a junction's centre are part of it, as on twin carriageways."""

ONE_DAY, _ONE_SIDE, _ONE_WAY, _ONE_HOUR = 0.15, 0.3, 0.2, 0.3
"""Assumed errors in the logarithm: of any count, of taking half for one pavement or for one
direction, and of scaling a short count to the day."""


@dataclass(frozen=True)
class Sites:
    """A row for each count. It is expected to be ``seen @ people``, with people a day by piece."""

    layer: Layer
    count: np.ndarray
    kind: np.ndarray
    seen: sparse.csr_array
    noise: np.ndarray  # the variance of the count's logarithm

    @property
    def placed(self) -> np.ndarray:
        return np.diff(self.seen.indptr) > 0

    @property
    def fitted(self) -> np.ndarray:
        return np.flatnonzero(self.placed & ~np.isnan(self.count))

    @property
    def logs(self) -> np.ndarray:
        """Half a person is added, so that a count of zero has a logarithm."""
        return np.log(self.count + 0.5)

    def weights(self, logs: np.ndarray) -> sparse.csr_array:
        """How a count's logarithm follows those of its pieces: by their shares of it."""
        parts = self.seen.multiply(np.exp(logs)[None, :])
        return sparse.csr_array(parts.multiply(1 / self.expected(logs)[:, None]))

    def predicted(
        self, logs: np.ndarray, errors: np.ndarray, coverage: float
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each count, and the ends of its interval, from the pieces' logarithms and errors."""
        count, error = self.expected(logs), self.weights(logs) @ errors
        spread = np.sqrt(error**2 + self.noise + 1 / (count + 0.5))
        factor = np.exp(special.ndtri((1 + coverage) / 2) * spread)
        return count, count / factor, count * factor

    def expected(self, logs: np.ndarray) -> np.ndarray:
        return np.where(self.placed, self.seen @ np.exp(logs), np.nan)


def place_counts(
    tallies: gpd.GeoDataFrame,
    lines: Segments,
    has_pavements: np.ndarray,
    furthest: float,
    feedback: Feedback,
) -> Sites:
    """``has_pavements`` is by piece: on a footway, a count of one pavement is of everyone."""
    check_number("The matching distance", furthest, above=True)
    layer = checked_layer(tallies, "counts", [POINTS, LINES], feedback, lines.layer.crs)
    here, kind = layer.present, tallies[KIND].to_numpy(object).copy()
    bearing, share = tallies[BEARING].to_numpy(float), tallies[SHARE].to_numpy(float)
    piece, central = np.full(len(kind), -1), np.zeros(len(kind), bool)
    piece[here] = best_segments(lines, layer.shapes[here], furthest, feedback, bearing[here])
    central[here] = on_junctions(lines, layer.shapes[here])
    guessed = central & (kind == "") & np.isnan(bearing)
    if guessed.any():
        feedback.warn(
            Caution(
                "{layer} has counts that lie on a junction ({features}). Each is read as the "
                "junction's total. If it counts one street, move it onto that street or give it a "
                "'{bearing}'. If it is a total, set its '{kind}' to {junction}.",
                layer=layer.label,
                features=layer.features(guessed),
                bearing=BEARING,
                kind=KIND,
                junction=JUNCTION,
            )
        )
    kind[guessed] = JUNCTION
    kind[kind == ""] = STREET
    lost = here[piece[here] < 0]
    if len(lost):
        feedback.warn(
            Caution(
                "{layer}: {count:,} of {total:,} counts have no street within {furthest:g} m, and "
                "are left out: {features}. Move them, check the CRS, or raise the matching "
                "distance.",
                layer=layer.label,
                count=len(lost),
                total=len(here),
                furthest=furthest,
                features=layer.features(lost),
            )
        )

    one_side = np.isin(kind, (PAVEMENT, BOTH)) & has_pavements[piece]
    one_way = np.isin(kind, (DIRECTION, BOTH))
    arms = [piece[site : site + 1][piece[site : site + 1] >= 0] for site in range(len(kind))]
    totals = np.flatnonzero((kind == JUNCTION) & (piece >= 0))
    for site, found in zip(totals, _arms(lines, shapely.centroid(layer.shapes[totals]))):
        arms[site] = found if len(found) > 1 else arms[site]
    ways = np.array([len(found) for found in arms])
    alone = totals[ways[totals] == 1]
    if len(alone):
        feedback.info(
            Note(
                "{layer} has junction counts where the streets have no junction ({features}). Each "
                "total is given to the one street that is there.",
                layer=layer.label,
                features=layer.features(alone),
            )
        )
    # Whoever passes a junction uses two of its arms.
    part = share / 2.0 ** (1 * one_side + one_way + (ways > 1))
    owner = np.repeat(np.arange(len(kind)), ways)
    seen = sparse.csr_array((part[owner], (owner, np.concatenate(arms))), (len(kind), len(lines)))
    count = tallies[COUNT].to_numpy(float)
    noise = (
        ONE_DAY**2
        + _ONE_SIDE**2 * one_side
        + _ONE_WAY**2 * one_way
        + _ONE_HOUR**2 * (1 - np.minimum(share, 1)) ** 2
    )
    return Sites(layer, count, kind, seen, noise)


def _arms(lines: Segments, points: np.ndarray) -> list[np.ndarray]:
    """For each point, the pieces that lead out of the junction there, if there is one."""
    meeting = np.bincount(lines.nodes.ravel())[lines.nodes] > 2
    found = []
    for point in points:
        near = lines.tree.query(point, "dwithin", 2 * _JUNCTION_SIZE)
        ends, nodes = lines.ends[near], lines.nodes[near]
        away = np.where(meeting[near], np.linalg.norm(ends - point.coords[0], axis=2), np.inf)
        inside = np.zeros(nodes.shape, bool)
        if away.min(initial=np.inf) <= _JUNCTION_SIZE:
            centre = np.unravel_index(away.argmin(), away.shape)
            close = np.linalg.norm(ends - ends[centre], axis=2) <= _JUNCTION_SIZE
            grown = nodes == nodes[centre]
            while (grown != inside).any():
                inside = grown
                grown = inside | np.isin(nodes, nodes[inside.any(axis=1)[:, None] & close])
        found.append(near[inside[:, 0] != inside[:, 1]])
    return found
