"""The predictors that Crowdflow computes: their field names, and what each means."""

from __future__ import annotations

import re

from ..inputs.fields import short_name

REACH = 500.0
"""The walk within which the report counts attractions."""

HALF_DISTANCE = 200.0
"""In ``_Near`` an attraction counts half as much for each such walk, so no radius cuts it off."""

ON_STREET = 30.0
"""An attraction is on a street if that is its nearest, and it lies within this distance."""

ROAD_CLASS = "RoadClass"

_THINGS = {
    "LMarkets": "local markets (shops, services, food and drink)",
    "PubTr": "public transport stops",
    "Riders": "passengers of the public transport stops",
    "Schools": "schools",
    "Plot": "plots",
    "Residents": "residents",
    "Workers": "workers",
    "GFA": "floor area",
    "Built": "built area",
}
_PLAIN = {
    "SegLength": "Length of the segment, in metres",
    "StrWidth": "Width of the street between its buildings, in metres, up to 50",
    "LaneCount": "Number of lanes",
    "SpeedLim": "Speed limit, in km/h",
    "PaveWidth": "Width of the pavement, in metres",
    ROAD_CLASS: "Class of the road",
}
_PATTERNS = (
    (r"Bet(\d+|n)", "Angular betweenness, unweighted, within a walk of {0} m"),
    (r"Int(\d+|n)", "Angular integration (Hillier) within a walk of {0} m"),
    (
        r"FSI_(\d+)",
        "Floor area within a walk of {0} m, divided by the area of land within that walk",
    ),
    (
        r"GSI_(\d+)",
        "Built area within a walk of {0} m, divided by the area of land within that walk",
    ),
    (r"(\w+)_Bet(\d+)", "Betweenness weighted by {0}, within a walk of {1} m"),
    (r"(\w+)_Str", "Number of {0} on the street itself"),
    (r"(\w+)_dist", "Walk to the nearest of the {0}, in metres"),
    (r"(\w+)_Near", "Number of {0}, each halved for every 200 m of the walk to it"),
    (r"(\w+)_(\d+)", "Number of {0} within a walk of {1} m"),
)


def definition(field: str) -> str | None:
    """What a predictor field holds, by its name; None if it is not one of Crowdflow's."""
    for name, meaning in _PLAIN.items():
        if name.lower() == field.lower():
            return meaning
    for pattern, meaning in _PATTERNS:
        match = re.fullmatch(pattern, field, re.IGNORECASE)
        if match:
            text = meaning.format(*(_THINGS.get(part, part) for part in match.groups()))
            return text.replace("within a walk of n m", "without a radius")
    return None


def direction(field: str) -> int:
    """1 if more of a predictor can only bring more people, -1 if fewer, and 0 if unknown."""
    if re.fullmatch(r"(LMarkets|PubTr|Riders|Schools)_dist", field, re.IGNORECASE):
        return -1
    draws = "LMarkets|PubTr|Riders|Schools|Residents|Workers|FSI|GFA|Built"
    return int(bool(re.fullmatch(rf"(Bet|Int)(\d+|n)|({draws})_\w+", field, re.IGNORECASE)))


def full_name(field: str) -> str:
    """Undo the shortening of one of Crowdflow's own predictor names for a shapefile."""
    endings = ("500", "Near", "Str", "dist", "Bet500")
    names = (f"{thing}_{ending}" for thing in _THINGS for ending in endings)
    cut = (n for n in names if field.lower() in (short_name(n).lower(), n[:10].lower()))
    return next(cut, field)
