"""New shops, homes, workplaces and stops, and the trips that they add."""

from __future__ import annotations

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ...feedback import Feedback, tell
from ...inputs.fields import GATE, PED_DAY, find_field, read_numbers
from ...inputs.layers import ANY_KIND, Layer, checked_layer, optional_layer
from ...messages import Phrase
from ...osm.entrances import USUAL_FLOWS
from ...site.site import Site
from .changes import Changes


class _Kind(NamedTuple):
    """A feature stands for so many ``people``, unless one of the ``fields`` gives their number."""

    title: str
    fields: tuple[str, ...]
    people: float
    walks: float  # a day for each of them, there and back as two


KINDS = {
    "new_markets": _Kind("shop", ("customers",), USUAL_FLOWS["shop"] / 2, 2.0),
    "new_homes": _Kind("home", ("residents", "population"), 2.0, 2.0),
    "new_workplaces": _Kind("workplace", ("workers", "jobs"), 10.0, 2.0),
    "new_stops": _Kind("stop", ("passengers", "riders"), USUAL_FLOWS["bus stop"], 1.0),
}
"""These rates are assumptions. A field ``ped_day`` gives a feature's walks directly."""

_SAME_SHOP = 5.0


class NewPlaces(NamedTuple):
    """``daily`` is below zero for a shop that is gone."""

    points: np.ndarray
    daily: np.ndarray
    kind: np.ndarray


def read_places(
    changes: Changes, markets: gpd.GeoDataFrame | None, streets: Layer, log: Feedback
) -> NewPlaces:
    """``markets`` are the base's."""
    found = [NewPlaces(np.empty(0, object), np.empty(0), np.empty(0, object))]
    for role, kind in KINDS.items():
        if role in changes:
            layer = checked_layer(changes[role], role.replace("_", " "), ANY_KIND, log, streets.crs)
            points, daily = _points(layer), _walks(layer, kind, log)
            found.append(NewPlaces(points, daily, np.full(len(daily), kind.title, object)))
    if "markets" in changes:
        old, new = (
            _points(optional_layer(frame, "markets", ANY_KIND, log, streets.crs))
            for frame in (markets, changes["markets"])
        )
        for points, sign in ((_not_in(new, old), 1), (_not_in(old, new), -1)):
            daily = np.full(len(points), sign * USUAL_FLOWS["shop"])
            found.append(NewPlaces(points, daily, np.full(len(points), "shop", object)))
    return NewPlaces(*map(np.concatenate, zip(*found)))


def with_entrances(
    entrances: gpd.GeoDataFrame | None, places: NewPlaces, crs: object, site: Site
) -> gpd.GeoDataFrame | None:
    """The new places in the site get a door each, on the nearest ground that one can stand on."""
    points = np.asarray(gpd.GeoSeries(places.points, crs=crs).to_crs(site.area.crs))
    here = shapely.intersects(points, site.gate_line) & (places.daily > 0)
    if not here.any():
        return entrances
    doors = shapely.get_point(shapely.shortest_line(points[here], site.space.standing_room), 1)
    names = [f"New {kind} {number}" for number, kind in enumerate(places.kind[here], 1)]
    columns = {GATE: names, PED_DAY: places.daily[here], "kind": places.kind[here]}
    new = gpd.GeoDataFrame(columns, geometry=doors, crs=site.area.crs).set_axis(names)
    if entrances is None or entrances.empty:
        return new
    usual = {
        find_field(entrances, *same): same[0] for same in ((GATE, "name"), (PED_DAY,), ("kind",))
    }
    usual.pop(None, None)
    own = entrances[list(usual)].rename(columns=usual)
    both = pd.concat(
        [gpd.GeoDataFrame(own, geometry=entrances.geometry.values), new.to_crs(entrances.crs)]
    )
    both.attrs = entrances.attrs
    return both


def _points(layer: Layer | None) -> np.ndarray:
    return np.empty(0, object) if layer is None else shapely.centroid(layer.shapes[layer.present])


def _walks(layer: Layer, kind: _Kind, log: Feedback) -> np.ndarray:
    daily = np.full(len(layer.frame), np.nan)
    for names, walks in (((PED_DAY,), 1.0), (kind.fields, kind.walks)):
        column = find_field(layer.frame, *names)
        if column:
            own = walks * read_numbers(layer.frame, column, layer.label)
            daily = np.where(np.isnan(daily), own, daily)
    unknown = np.isnan(daily[layer.present])
    if unknown.any():
        message = Phrase(
            "{layer} has features ({features}) with no '{field}' or '{other_field}'. Each is "
            "assumed to have {people:g} {field}. Add one of those fields.",
            layer=layer.label,
            features=layer.features(layer.present[unknown]),
            field=kind.fields[0],
            other_field=PED_DAY,
            people=kind.people,
        )
        tell(log, message, warning=kind.title != "shop")
    return np.nan_to_num(daily[layer.present], nan=kind.people * kind.walks)


def _not_in(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The points that are left when each of the others has taken one that is close to it."""
    left = np.ones(len(points), bool)
    xy, other_xy = shapely.get_coordinates(points), shapely.get_coordinates(others)
    pairs = KDTree(xy).sparse_distance_matrix(KDTree(other_xy), _SAME_SHOP, output_type="ndarray")
    free = np.ones(len(others), bool)
    for own, other, _ in pairs[np.argsort(pairs["v"], kind="stable")]:
        if left[own] and free[other]:
            left[own] = free[other] = False
    return points[left]
