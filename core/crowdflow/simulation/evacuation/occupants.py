"""Who is inside, and where each of them stands."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ...errors import InputError
from ...feedback import Feedback
from ...inputs.features import optional_numbers, optional_texts
from ...inputs.fields import COUNT, find_field, read_numbers
from ...inputs.layers import POINTS, Layer
from ...io.values import PEOPLE, SECONDS
from ...messages import Caution, Note, Phrase
from ...site.walkable import CLEARANCE, Walkable
from ..runs.replication import check_size

_TOO_CLOSE = 0.2
_LOOSEST = 3.0


@dataclass(frozen=True)
class Occupants:
    """``groups`` has a row for each feature with people; ``places`` the spots they can stand on."""

    layer: Layer
    groups: pd.DataFrame
    places: list[np.ndarray]

    @property
    def size(self) -> int:
        return int(self.groups[COUNT].sum())

    def draw(self, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Each person's group and position."""
        counts = self.groups[COUNT].to_numpy(int)
        points = [random.permutation(spots)[:count] for spots, count in zip(self.places, counts)]
        return np.repeat(np.arange(len(counts)), counts), np.concatenate(points)


def read_occupants(layer: Layer, space: Walkable, densest: float, feedback: Feedback) -> Occupants:
    """Points are one person each; a polygon holds its ``count``, at up to ``densest`` per m²."""
    is_point = shapely.get_dimensions(layer.shapes) == POINTS
    counts = np.where(is_point, shapely.get_num_geometries(layer.shapes), np.nan)
    if find_field(layer.frame, COUNT) or not is_point[layer.present].all():
        given = read_numbers(
            layer.frame,
            COUNT,
            layer.label,
            PEOPLE,
            remedy=Phrase("Give the number of people in each polygon."),
        )
        given = np.where(np.isnan(given), counts, given)
        for bad, cause in (
            (given % 1 != 0, Phrase("is missing, or is not a whole number of people. Correct it")),
            (
                is_point & (given != counts) & (given > 0),
                Phrase("puts several people on a point. Draw a polygon"),
            ),
        ):
            bad = np.intersect1d(np.flatnonzero(bad), layer.present)
            if len(bad):
                raise InputError(
                    "{layer}: '{count}' of {features} {cause}.",
                    layer=layer.label,
                    count=COUNT,
                    features=layer.features(bad),
                    cause=cause,
                )
        counts = given
    rows = layer.present[counts[layer.present] > 0]
    if not len(rows):
        raise InputError(
            "{layer} holds no people. Give a '{count}' above 0.", layer=layer.label, count=COUNT
        )
    check_size(counts[rows].sum())

    places = _on_points(layer, rows[is_point[rows]], space, feedback)
    for row in rows[~is_point[rows]]:
        taken = np.concatenate([np.empty((0, 2)), *places.values()])
        places[row] = _in_polygon(layer, row, int(counts[row]), space, densest, taken)
    delay = np.nan_to_num(optional_numbers(layer, "delay", 0, 86_400, SECONDS))
    groups = pd.DataFrame(
        {
            COUNT: counts,
            "delay": delay,
            "delay_max": np.fmax(optional_numbers(layer, "delay_max", 0, 86_400, SECONDS), delay),
            "population": optional_texts(layer, "population", "cohort"),
            **{name: optional_texts(layer, name) for name in ("name", "exit", "via", "method")},
        }
    )
    late = groups.iloc[rows].query("delay_max > 0")
    if len(late):
        feedback.info(
            Note(
                "{layer}: {people:,.0f} people ({features}) wait {least:g} to {most:g} s before "
                "they move.",
                layer=layer.label,
                people=late[COUNT].sum(),
                features=layer.features(late.index),
                least=late["delay"].min(),
                most=late["delay_max"].max(),
            )
        )
    return Occupants(layer, groups.iloc[rows], [places[row] for row in rows])


def _on_points(layer: Layer, rows: np.ndarray, space: Walkable, feedback: Feedback) -> dict:
    if not len(rows):
        return {}
    points, owner = shapely.get_coordinates(layer.shapes[rows], return_index=True)
    marks, row = shapely.points(points), rows[owner]
    tight = ~shapely.contains_xy(space.standing_room, *points.T)
    ways = shapely.shortest_line(marks[tight], space.standing_room)
    astray = ~shapely.dwithin(marks[tight], space.shape, 0.01) | (
        shapely.length(ways) > 3 * CLEARANCE
    )
    astray |= space.walled_off(ways)
    if astray.any():
        raise InputError(
            "{layer} has people who stand outside the area or inside an obstacle ({features}). "
            "Move them onto the walkable space.",
            layer=layer.label,
            features=layer.features(np.unique(row[tight][astray])),
        )
    if tight.any():
        points[tight] = shapely.get_coordinates(ways)[1::2]
        feedback.warn(
            Caution(
                "{layer}: people who stood too near a wall were moved to {clearance:g} m from it: "
                "{features}.",
                layer=layer.label,
                clearance=CLEARANCE,
                features=layer.features(np.unique(row[tight])),
            )
        )
    pairs = KDTree(points).query_pairs(_TOO_CLOSE, output_type="ndarray")
    if len(pairs):
        raise InputError(
            "{layer}: {features} stand on each other. Move them at least {too_close:g} m apart.",
            layer=layer.label,
            features=layer.features(np.unique(row[pairs])),
            too_close=_TOO_CLOSE,
        )
    return dict(zip(rows, np.split(points, np.flatnonzero(np.diff(owner)) + 1)))


def _in_polygon(
    layer: Layer, row: int, count: int, space: Walkable, densest: float, taken: np.ndarray
) -> np.ndarray:
    """A lattice with a few more spots than people, so that each seed leaves others free."""
    floor = shapely.intersection(layer.shapes[row], space.standing_room)
    free_area = shapely.area(shapely.intersection(layer.shapes[row], space.shape))
    spots = np.empty((0, 2))
    if floor.area > 0 and count <= max(densest * free_area, 1):
        others, tightest = KDTree(taken), 0.8 * np.sqrt(2 / np.sqrt(3) / densest)
        spacing = float(np.clip(np.sqrt(floor.area / count), tightest, _LOOSEST))
        while len(spots) < count and spacing >= tightest:
            spots = _lattice(floor, spacing)
            spots = spots[others.query(spots)[0] >= min(spacing, 0.45)]
            spacing *= 0.97
    if free_area == 0:
        raise InputError(
            "{layer}: {features} lies outside the area, inside an obstacle, or sealed off within "
            "walls. Move it, or open a door.",
            layer=layer.label,
            features=layer.features([row]),
        )
    if len(spots) < count:
        raise InputError(
            "{layer}: {features} cannot hold {count:,} people. It has {free_area:,.1f} m² of "
            "walkable space that other features do not fill, and the limit is {densest:g} "
            "people/m². Lower its '{field}', or make it larger.",
            layer=layer.label,
            features=layer.features([row]),
            count=count,
            free_area=free_area,
            densest=densest,
            field=COUNT,
        )
    return spots


def _lattice(floor: shapely.Geometry, spacing: float) -> np.ndarray:
    west, south, east, north = floor.bounds
    across, up = (
        (low + high) / 2 + step * (np.arange(n) - (n - 1) / 2)
        for low, high, step in ((west, east, spacing), (south, north, spacing * np.sqrt(3) / 2))
        for n in [int((high - low) / step) + 1]
    )
    x, y = np.meshgrid(across, up)
    x[1::2] += spacing / 2
    inside = shapely.contains_xy(floor, x, y)
    return np.column_stack([x[inside], y[inside]])
