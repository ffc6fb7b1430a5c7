"""Entrances, stops and shops inside the site, as further gates."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely

from ..errors import InputError
from ..feedback import Feedback
from ..inputs.features import optional_texts
from ..inputs.fields import GATE, PED_DAY, find_field, read_numbers
from ..inputs.layers import LINES, POLYGONS, Layer
from ..io.values import PEOPLE, as_text, name_key
from ..messages import Caution, Note, Phrase
from ..site.site import Site

_OFF_THE_FLOOR = 1.0


class Entrances(NamedTuple):
    """Those of one ``kind`` send no one to each other, unless it is blank."""

    names: list[str]
    lines: np.ndarray
    daily: np.ndarray
    kinds: np.ndarray
    titles: list[str]


def read_entrances(doors: Layer, site: Site, taken: list[str], feedback: Feedback) -> Entrances:
    """With a ground layer, those beyond the site are left out, as an import covers a whole town."""
    remedy = Phrase("It must hold each entrance's people a day, in both directions.")
    flows = read_numbers(doors.frame, PED_DAY, doors.label, PEOPLE, remedy=remedy)
    used, level = np.ones(len(flows), bool), site.walked
    off = ~shapely.dwithin(doors.shapes, site.space.shape, _OFF_THE_FLOOR)
    if level.ground:
        used = shapely.dwithin(doors.shapes, site.gate_line, _OFF_THE_FLOOR)
        used[used] = ~site.only_in_the_margin(doors.shapes[used])
        feedback.info(
            Note(
                "{layer}: {count:,} of {total:,} entrances lie in or beside the area.",
                layer=doors.label,
                count=used.sum(),
                total=len(used),
            )
        )
        off = used & ~shapely.dwithin(doors.shapes, site.space.standing_room, _OFF_THE_FLOOR)
        if off.any():
            feedback.warn(
                Caution(
                    "{layer} has entrances off the walkable space, which are left out "
                    "({features}). Move them onto it.{obstacle}",
                    layer=doors.label,
                    features=doors.features(off),
                    obstacle=level.ground_in_the_way(shapely.union_all(doors.shapes[off])),
                )
            )
        used &= ~off
    for bad, cause in (
        (
            used & np.isnan(flows),
            Phrase("has no '{ped_day}'. {remedy}", ped_day=PED_DAY, remedy=remedy),
        ),
        (used & off, Phrase("is off the walkable space. Move it.")),
    ):
        if bad.any():
            raise InputError(
                "{layer}: {features} {cause}",
                layer=doors.label,
                features=doors.features(bad),
                cause=cause,
            )
    column = find_field(doors.frame, GATE, "name")
    given = doors.frame[column] if column else [None] * len(flows)
    names = [as_text(name) or f"E{row + 1}" for row, name in enumerate(given) if used[row]]
    if len({name_key(name) for name in taken + names}) < len(taken + names):
        raise InputError(
            "{layer} repeats a name, or uses a street gate's (G1, G2, …). Rename them.",
            layer=doors.label,
        )
    lines = doors.shapes[used]
    kind = shapely.get_dimensions(lines)
    lines[kind == POLYGONS] = shapely.boundary(lines[kind == POLYGONS])
    lines[kind < LINES] = shapely.boundary(shapely.buffer(lines[kind < LINES], 1.0, quad_segs=4))
    kinds = optional_texts(doors, "kind") if level.ground else [""] * len(flows)
    titles = np.array(optional_texts(doors, "name"), object)[used].tolist()
    return Entrances(names, lines, flows[used], np.array(kinds, object)[used], titles)
