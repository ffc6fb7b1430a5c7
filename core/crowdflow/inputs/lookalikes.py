"""Fields that look meant for Crowdflow, but have a name that it does not read."""

from __future__ import annotations

import difflib
import re

import pandas as pd

from ..feedback import Feedback
from ..messages import Phrase, UnusedField

UNSENT = "other_fields"
"""In a frame's ``attrs``: the names of the layer's fields that were not loaded into it."""

_STREETS = {"maxspeed speedlim speed_limit": "speed max_speed limit", "bridge": "", "tunnel": ""}
_DOORS = {"width": "wide clear_width door_width"}
_TIMES = {
    "opens": "open_at opening opens_at",
    "closes": "close close_at closing closes_at",
    "closed": "",
}
_READ = {
    "occupants": {
        "count": "people persons occupants occupancy number pax load",
        "delay": "premovement pre_movement pre_evacuation reaction start wait",
        "delay_max": "max_delay",
        "population cohort": "mix age",
        "exit": "destination door goal",
        "via": "route",
        "method": "",
    },
    "exits": {
        **_DOORS,
        "closed": "open status state shut locked blocked",
        "capacity": "flow max_flow cap",
    },
    "connectors": {
        **_DOORS,
        **_TIMES,
        "speed": "velocity",
        "speed_up": "up_speed",
        "speed_down": "down_speed",
        "time_gap": "gap headway",
        "capacity": "persons people load",
        "door_time": "doors",
        "travel_time": "travel floor_time",
    },
    "doors": _TIMES,
    "gates": _DOORS,
    "targets": _DOORS,
    "facilities": {
        "type": "kind category class",
        "service": "service_time duration",
        "service_sd": "sd service_std",
        "headway": "interval frequency every",
        "times": "timetable departures arrivals schedule",
        "first": "",
        "capacity": "seats places",
        "stop": "dwell dwell_time stop_time",
    },
    "stairs": {"up": "direction bearing", "speed_up": "up_speed", "speed_down": "down_speed"},
    "slow zones": {"speed": "", "factor": ""},
    "ground": {
        **_DOORS,
        "level": "",
        "weight": "cost",
        "cycle": "cycle_time",
        "green": "green_time",
    },
    "entrances": {"ped_day": "people count flow"},
    "counts": {"kind": "type", "hours": "period time", "bearing": "azimuth direction"},
    "centre lines": _STREETS,
    "new streets": {**_STREETS, **_DOORS},
}
"""By a layer's role: the names under which a field is read, and words that people use instead."""
_READ["new ground"] = _READ["ground"]

_UNITS = re.compile(r"_(in_)?(s|secs?|seconds|mins?|minutes|m|cm|mm|m_s|km_?h|mph|deg|p_s|\d)$")


def warn_of_lookalikes(frame: pd.DataFrame, role: str, label: Phrase, feedback: Feedback) -> None:
    if role not in _READ:
        return
    columns = [*(name for name in frame if frame[name].notna().any()), *frame.attrs.get(UNSENT, ())]
    present = {str(name).strip().lower() for name in (*frame, *columns)}
    read = {spelling for names in _READ[role] for n in names.split() for spelling in (n, n[:10])}
    for names, instead in _READ[role].items():
        own = names.split()
        if present & {*own, *(name[:10] for name in own)}:
            continue
        for column in columns:
            stem = _UNITS.sub("", re.sub(r"[\W_]+", "_", str(column).lower()).strip("_"))
            close = difflib.get_close_matches(stem, sorted(read), 1, 0.82)
            meant = stem in instead.split() or (close and close[0] in own)
            if meant and str(column).strip().lower() not in read:
                feedback.warn(
                    UnusedField(
                        "{layer} has the field '{field}', which is not used. If it means "
                        "'{meant}', rename it.",
                        layer=label,
                        field=column,
                        meant=own[0],
                    )
                )
