"""Entrances, stops and shops inside the site, as further gates."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ..errors import InputError
from ..feedback import Feedback
from ..inputs.fields import GATE, PED_DAY, find_field, read_numbers
from ..inputs.layers import LINES, POLYGONS, Layer
from ..io.values import PEOPLE, as_text, name_key
from ..site.features import optional_texts
from ..site.site import Site

_OFF_THE_FLOOR = 1.0


class Entrances(NamedTuple):
    """Those of one ``kind`` send no one to each other, unless it is blank."""

    names: list[str]
    lines: np.ndarray
    daily: np.ndarray
    kinds: np.ndarray


def read_entrances(doors: Layer, site: Site, taken: list[str], feedback: Feedback) -> Entrances:
    """With a ground layer, those beyond the site are left out, as an import covers a whole town."""
    remedy = "It must hold each entrance's people a day, in both directions."
    flows = read_numbers(doors.frame, PED_DAY, doors.label, PEOPLE, remedy=remedy)
    used, level = np.ones(len(flows), bool), site.walked
    off = ~shapely.dwithin(doors.shapes, site.space.shape, _OFF_THE_FLOOR)
    if level.ground:
        used = shapely.dwithin(doors.shapes, site.gate_line, _OFF_THE_FLOOR)
        used[used] = ~site.only_in_the_margin(doors.shapes[used])
        feedback.info(
            f"{doors.label}: {used.sum():,} of {len(used):,} entrances lie in or beside the area."
        )
        off = used & ~shapely.dwithin(doors.shapes, site.space.standing_room, _OFF_THE_FLOOR)
        if off.any():
            feedback.warn(
                f"{doors.label} has entrances off the walkable space, which are left out "
                f"({doors.features(off)}). Move them onto "
                f"it.{level.ground_in_the_way(shapely.union_all(doors.shapes[off]))}"
            )
        used &= ~off
    for bad, cause in (
        (used & np.isnan(flows), f"has no '{PED_DAY}'. {remedy}"),
        (used & off, "is off the walkable space. Move it."),
    ):
        if bad.any():
            raise InputError(f"{doors.label}: {doors.features(bad)} {cause}")
    column = find_field(doors.frame, GATE, "name")
    given = doors.frame[column] if column else [None] * len(flows)
    names = [as_text(name) or f"E{row + 1}" for row, name in enumerate(given) if used[row]]
    if len({name_key(name) for name in taken + names}) < len(taken + names):
        raise InputError(
            f"{doors.label} repeats a name, or uses a street gate's (G1, G2, …). Rename them."
        )
    lines = doors.shapes[used]
    kind = shapely.get_dimensions(lines)
    lines[kind == POLYGONS] = shapely.boundary(lines[kind == POLYGONS])
    lines[kind < LINES] = shapely.boundary(shapely.buffer(lines[kind < LINES], 1.0, quad_segs=4))
    kinds = optional_texts(doors, "kind") if level.ground else [""] * len(flows)
    return Entrances(names, lines, flows[used], np.array(kinds, object)[used])
