"""An alternative, as the layers that it adds to the base, takes from it, or puts in its place."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ...errors import InputError
from ...feedback import Feedback, Unheard
from ...inputs.fields import find_field, is_blank
from ...inputs.layers import ANY_KIND, LINES, POLYGONS, Layer, checked_layer, label_of, name_rows
from ...io.values import as_text, name_key
from ...messages import Phrase, some_of
from ...network.segments import split_layer
from ..plan import Plan, merged

BASE = "Base"
REPLACING = ("streets", "buildings", "markets", "obstacles")
ADDING = (
    *("new_streets", "closed_streets", "new_markets", "new_obstacles"),
    *("new_ground", "new_homes", "new_workplaces", "new_stops"),
)
ROLES = (*ADDING, *REPLACING)

Changes = Mapping[str, gpd.GeoDataFrame]

_SAME_EXTENT = 0.05
_KINDS = {
    "new_streets": (LINES,),
    "new_ground": (POLYGONS, LINES),
    "new_obstacles": (POLYGONS, LINES),
}


def by_alternative(
    given: Mapping[str, Changes], roles: Sequence[str] = ROLES
) -> dict[str, Changes]:
    """A layer with the field ``alternative`` is shared out among the alternatives that it names."""
    found: dict[str, dict[str, gpd.GeoDataFrame]] = {}
    spellings: dict[str, str] = {}
    for title, changes in given.items():
        unknown = set(changes) - set(roles)
        if unknown or not changes:
            raise InputError(
                "The alternative '{title}' has {given}. Give it any of: {roles}.",
                title=title,
                given=some_of(sorted(unknown)) or Phrase("no layers"),
                roles=", ".join(roles),
            )
        for role, frame in changes.items():
            for name, part in _shares(as_text(title), role, frame):
                own = found.setdefault(spellings.setdefault(name_key(name), name), {})
                if role in own:
                    raise InputError(
                        "Two layers give the {role} of the alternative '{name}'. Merge them, or "
                        "rename one.",
                        role=role.replace("_", " "),
                        name=name,
                    )
                own[role] = part
    if not found:
        raise InputError("There is no alternative. Choose at least one layer of changes.")
    if {name_key(BASE), ""} & set(spellings):
        raise InputError(
            "An alternative is named '{base}', or has no name. Give it another name.", base=BASE
        )
    return dict(found)


def _shares(title: str, role: str, frame: gpd.GeoDataFrame) -> list[tuple[str, gpd.GeoDataFrame]]:
    column = find_field(frame, "alternative")
    if column is None or is_blank(frame[column]).all():
        return [(title, frame)]
    if is_blank(frame[column]).any():
        raise InputError(
            "{layer}: '{column}' is empty in {features}. Name the alternative of each feature.",
            layer=label_of(frame, role.replace("_", " ")),
            column=column,
            features=name_rows(frame, is_blank(frame[column])),
        )
    names = frame[column].map(as_text)
    keys = names.map(name_key)
    return [(names[keys == key].iloc[0], frame[keys == key]) for key in keys.unique()]


def added_layer(frame: gpd.GeoDataFrame, role: str, log: Feedback, crs: CRS | None = None) -> Layer:
    """One of the layers that an alternative adds, checked for the kinds of shape that it needs."""
    title = "closures" if role == "closed_streets" else role.replace("_", " ")
    return checked_layer(frame, title, _KINDS.get(role, ANY_KIND), log, crs)


def check_layers(base: Plan, changes: Changes) -> None:
    """Refuse, before any long work, what is wrong with an alternative's layers by themselves."""
    for role in filter(ADDING.__contains__, changes):
        added_layer(changes[role], role, Unheard())
    if "streets" in changes:
        _aligned(base.streets, changes["streets"], Unheard())


def changed_plan(base: Plan, changes: Changes, log: Feedback) -> Plan:
    """Layers that do not change are the base's own objects. New and closed streets are
    not in it.
    """
    layers = {role: changes[role] for role in REPLACING if role in changes}
    plan = base._replace(**layers)
    if "streets" in changes:
        plan = plan._replace(streets=_aligned(base.streets, plan.streets, log))
    if "new_markets" in changes:
        plan = plan._replace(markets=_added(plan.markets, changes, "markets", log))
    if "new_obstacles" in changes:
        plan = plan._replace(obstacles=_added(plan.obstacles, changes, "obstacles", log))
    return plan


def _added(
    there: gpd.GeoDataFrame | None, changes: Changes, role: str, log: Feedback
) -> gpd.GeoDataFrame | None:
    new = added_layer(changes[f"new_{role}"], f"new_{role}", log).frame
    return merged([there, new], role, _KINDS.get(f"new_{role}", ANY_KIND), log)


def _aligned(base: gpd.GeoDataFrame, other: gpd.GeoDataFrame, log: Feedback) -> gpd.GeoDataFrame:
    """In the base's CRS. Another extent would pass for a change, in every sum and betweenness."""
    own = checked_layer(base, "streets", [LINES], log)
    new = checked_layer(other, "streets", [LINES], log, own.crs)
    for one, two, cause, remedy in (
        (
            own,
            new,
            Phrase("of the base's streets lie beyond its"),
            Phrase("Give the whole network"),
        ),
        (
            new,
            own,
            Phrase("of its streets lie beyond the base's"),
            Phrase("Give a new district as new streets"),
        ),
    ):
        extent = shapely.buffer(
            shapely.geometrycollections(two.shapes[two.present]).convex_hull, 50
        )
        pieces = split_layer(one)
        beyond = np.average(~shapely.contains_xy(extent, *pieces.middle.T), weights=pieces.length)
        if beyond > _SAME_EXTENT:
            raise InputError(
                "{layer} covers a different area from the base: {beyond:.0%} {cause} extent. That "
                "difference would look like a change. {remedy}, or clip both layers to the same "
                "extent.",
                layer=new.label,
                beyond=beyond,
                cause=cause,
                remedy=remedy,
            )
    return other.to_crs(base.crs)
