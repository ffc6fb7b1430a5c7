"""Gates: one for each street that leads into the site, however many lines draw it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..errors import NoOneWalksError
from ..feedback import Feedback
from ..messages import Caution, Note, Phrase
from ..network.drawing.levels import find_levels
from ..network.segments import Segments, components
from ..site.site import Site
from ..site.walkable import Walkable
from .crossings import NARROWEST, OFF_CENTRE, Crossings, lay_gates

_BESIDE, _STAGGERED = 15.0, 35.0
"""Two lines draw one street if they enter this near to each other, sideways and in all."""

_PARALLEL = np.cos(np.radians(25))


class Gates(NamedTuple):
    """``gate_of`` and ``street_of`` are by crossing. A crossing with no gate has -1."""

    shapes: np.ndarray
    gate_of: np.ndarray
    street_of: np.ndarray

    def flows(self, counts: np.ndarray) -> np.ndarray:
        """From the count of each crossing that has a gate: each street brings its highest, once."""
        gate, street = self.gate_of[self.gate_of >= 0], self.street_of[self.gate_of >= 0]
        most = np.zeros(street.max() + 1)
        np.maximum.at(most, street, counts)
        streets, first = np.unique(street, return_index=True)
        return np.bincount(gate[first], most[streets], len(self.shapes))

    def street_names(self, names: np.ndarray) -> list[str]:
        """From the name of each crossing that has a gate."""
        gate = self.gate_of[self.gate_of >= 0]
        own = (filter(None, names[gate == number]) for number in range(len(self.shapes)))
        return [" / ".join(dict.fromkeys(found)) for found in own]


def place_gates(
    segments: Segments,
    crossings: Crossings,
    site: Site,
    widest: float,
    feedback: Feedback,
    *,
    has_entrances: bool,
) -> Gates:
    """Streets that come in under the ground, inside a building or on closed ground get none.

    People from the first two come in by entrances, so they need no warning if the site has those.
    """
    layer, rows, level = segments.layer, segments.row[crossings.segment], site.walked
    height = find_levels(layer.frame, layer.label, feedback)[rows]
    below = (height < 0) & (height >= 0).any()
    if (height > 0).any() and level.ground is None:
        feedback.warn(
            Caution(
                "{layer} has bridges that cross the edge of the area ({features}). Without a "
                "ground layer, their people are put on the ground. If a bridge only passes over "
                "the area, remove it from the streets, or give the ground.",
                layer=layer.label,
                features=layer.features(np.unique(rows[height > 0])),
            )
        )
    unbuilt = level.space
    if level.ground:
        unbuilt = Walkable(unbuilt.outline, unbuilt.outline.difference(level.built))
    heading = segments.direction(crossings.segment) * np.where(crossings.inwards, 1, -1)[:, None]
    street = _streets(crossings, heading, ~below, unbuilt)
    middles = _middle_lines(crossings.point, street, ~below, unbuilt)
    if site.margin:
        shapes, own = _square_to_the_streets(
            crossings.point[middles], heading[middles], unbuilt, widest
        )
    else:
        shapes, own = lay_gates(crossings.point[middles], unbuilt, widest)
    of_street = np.full(street.max() + 1, -1)
    of_street[street[middles]] = own
    gate_of = of_street[street]
    for left_out, place in (
        (below, Phrase("in a tunnel")),
        ((gate_of < 0) & ~below, Phrase("inside a building")),
    ):
        if left_out.any():
            cause = Phrase(
                "{count} streets cross the edge of the area {place}, so they get no gate "
                "({features}).",
                count=left_out.sum(),
                place=place,
                features=layer.features(np.unique(rows[left_out])),
            )
            if has_entrances:
                feedback.info(
                    Note("{cause} Their people can come in only by the entrances.", cause=cause)
                )
            else:
                feedback.warn(
                    Caution(
                        "{cause} If people come into the area from them, add an entrance there.",
                        cause=cause,
                    )
                )
    usable = shapely.dwithin(shapes, level.space.standing_room, 0.5) | (level.ground is None)
    elsewhere = site.only_in_the_margin(shapes)
    for gate in np.flatnonzero(~usable & ~elsewhere):
        feedback.warn(
            Caution(
                "{layer} has streets that enter the area where no one can stand ({features}). They "
                "get no gate.{obstacle}",
                layer=layer.label,
                features=layer.features(np.unique(rows[gate_of == gate])),
                obstacle=level.ground_in_the_way(shapes[gate]),
            )
        )
    usable &= ~elsewhere
    if not usable.any():
        raise NoOneWalksError(
            "Every street crosses the edge of the study area inside a building, or on ground that "
            "cannot be walked. Redraw the area, or remove what covers the streets."
        )
    gate_of = np.append(np.where(usable, np.cumsum(usable) - 1, -1), -1)[gate_of]
    _report(shapes[usable], street[gate_of >= 0], widest, feedback)
    return Gates(shapes[usable], gate_of, street)


def _report(shapes: np.ndarray, street: np.ndarray, widest: float, feedback: Feedback) -> None:
    limited = np.isclose(shapely.length(shapes), widest).sum()
    if limited:
        feedback.info(
            Note(
                "{limited} gates are in open ground, so their width is limited to {widest:g} m.",
                limited=limited,
                widest=widest,
            )
        )
    several = (np.bincount(street) > 1).sum()
    if several:
        feedback.info(
            Note(
                "{several} streets are drawn as several parallel lines where they enter the area. "
                "Each gets only the count of its busiest line.",
                several=several,
            )
        )


def _streets(
    crossings: Crossings, heading: np.ndarray, usable: np.ndarray, unbuilt: Walkable
) -> np.ndarray:
    """Number the crossings by street: lines that run side by side, with nothing built between."""
    pairs = KDTree(crossings.point).query_pairs(_STAGGERED, output_type="ndarray")
    one, other = pairs.T
    apart, along = crossings.point[other] - crossings.point[one], heading[one] + heading[other]
    aside = np.abs(apart[:, 0] * along[:, 1] - apart[:, 1] * along[:, 0]) / 2
    alike = ((heading[one] * heading[other]).sum(axis=1) > _PARALLEL) & (aside <= _BESIDE)
    pairs = pairs[alike & usable[one] & usable[other]]
    between = shapely.linestrings(crossings.point[pairs])
    walled = shapely.length(shapely.difference(between, unbuilt.shape)) > 1.0
    return components(pairs[~walled], len(heading))


def _middle_lines(
    points: np.ndarray, street: np.ndarray, usable: np.ndarray, unbuilt: Walkable
) -> np.ndarray:
    """For each street, the crossing nearest to its middle; one in the open, if there is any."""
    sizes = np.bincount(street)
    middle = np.column_stack([np.bincount(street, axis) / sizes for axis in points.T])
    covered = ~shapely.contains_xy(unbuilt.shape, *points.T)
    order = np.lexsort((np.hypot(*(points - middle[street]).T), covered, street))
    first = order[np.diff(street[order], prepend=-1) != 0]
    return first[usable[first]]


def _square_to_the_streets(
    points: np.ndarray, heading: np.ndarray, unbuilt: Walkable, widest: float
) -> tuple[np.ndarray, np.ndarray]:
    """Lines from wall to wall, clockwise from north; and the line of each point, or -1."""
    across = heading[:, None, ::-1] * [[-1, 1], [1, -1]] * widest / 2
    spans = shapely.intersection(shapely.linestrings(points[:, None] + across), unbuilt.shape)
    pieces, owner = shapely.get_parts(spans, return_index=True)
    off = shapely.distance(pieces, shapely.points(points[owner]))
    order = np.lexsort((off, owner))
    order = order[((shapely.length(pieces) >= NARROWEST) & (off <= OFF_CENTRE))[order]]
    best = order[np.diff(owner[order], prepend=-1) != 0]
    bearing = np.arctan2(*(points[owner[best]] - unbuilt.outline.centroid.coords[0]).T)
    best = best[np.argsort(bearing % (2 * np.pi))]
    gate_of = np.full(len(points), -1)
    gate_of[owner[best]] = np.arange(len(best))
    return pieces[best], gate_of
