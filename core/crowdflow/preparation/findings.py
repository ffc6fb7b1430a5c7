"""The notes of a scene's check, each with a place on the map."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..errors import InputError
from ..feedback import Feedback
from ..inputs.fields import find_field, is_blank
from ..inputs.layers import Layer, label_of
from ..messages import Caution, Message, Note, Serious, UnusedField
from ..site.connectors import FROM_LEVEL
from ..site.surfaces import LEVEL

ERROR, WARNING, FIELD, UNREACHABLE = "error", "warning", "field not used", "unreachable"
WIDTH, LONGEST_WALK = "clear width", "longest walk"

_SCHEMA = json.loads(Path(__file__).with_name("scene_layers.json").read_text("utf-8"))
_ROLES = {"area": "study area"}
_KEYS = ("fid", "id", "ogc_fid", "objectid", "osm_id", "geometry")
_DOT = 0.4  # m


class Findings(Feedback):
    """Takes the place of the feedback, and puts each warning on the features that it is about."""

    def __init__(
        self, area: Layer, frames: Mapping[str, gpd.GeoDataFrame], field: str, log: Feedback
    ) -> None:
        self._area, self._frames, self._field, self.log = area, frames, field, log
        self._rows: list[tuple] = []
        self._said: list[Message] = []

    def info(self, message: Note) -> None:
        self.log.info(message)

    def warn(self, message: Caution) -> None:
        if self._put_on_the_map(FIELD if isinstance(message, UnusedField) else WARNING, message):
            self.log.warn(message)

    @contextmanager
    def noting_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if self._put_on_the_map(ERROR, error.message):
                self.log.warn(Serious("{error}", error=error))

    def add(
        self,
        kind: str,
        shape: shapely.Geometry,
        level: int | None,
        note: str,
        metres: float = np.nan,
    ) -> None:
        if shapely.get_dimensions(shape) < 2:
            flat = kind == WIDTH and shape.length > 0
            shape = (
                shape.buffer(0.06, cap_style="flat") if flat else shape.buffer(_DOT, quad_segs=4)
            )
        self._rows.append((kind, str(note), round(metres, 2), level, shape))

    def note_unused_fields(self) -> None:
        warned = (said for said in self._said if isinstance(said, UnusedField))
        noted = {(said.layer, said.values["field"]) for said in warned}
        for role, frame in self._frames.items():
            label, layer = label_of(frame, _ROLES.get(role, role)), _SCHEMA[role]
            read = {*layer["fields"], *layer.get("also_read", ()), self._field.lower(), *_KEYS}
            read |= {name[:10] for name in read}
            for name in frame.columns.drop(frame.active_geometry_name):
                filled = np.flatnonzero(~is_blank(frame[name]))
                known = str(name).strip().lower() in read or (label, name) in noted
                if len(filled) and not known:
                    note = Note(
                        "{layer}: the field '{field}' is not used.", layer=label, field=name
                    )
                    self.add(FIELD, *self._place(frame, filled[0]), note)
                    self.log.info(note)

    def layer(self) -> gpd.GeoDataFrame:
        """The most serious first."""
        table = pd.DataFrame(self._rows, columns=["kind", "note", "metres", LEVEL, "shape"])
        order = [ERROR, UNREACHABLE, WARNING, FIELD, LONGEST_WALK, WIDTH]
        table = table.sort_values("kind", key=lambda kinds: kinds.map(order.index), kind="stable")
        table = table.astype({LEVEL: "Int64", "metres": float}).reset_index(drop=True)
        return self._area.in_own_crs(table.drop(columns="shape"), table["shape"].to_numpy())

    def _put_on_the_map(self, kind: str, message: Message) -> bool:
        """With a mark on each of its features, and a row for each level. False if it is there."""
        if message in self._said:
            return False
        self._said.append(message)
        by_role = {_ROLES.get(role, role): frame for role, frame in self._frames.items()}
        frame = by_role.get(message.layer.role) if message.layer else None
        ids = set(message.features)
        rows = [] if frame is None else [row for row, own in enumerate(frame.index) if own in ids]
        marks = defaultdict(list)
        for row in rows or [0]:
            point, level = self._place(self._area.frame if frame is None else frame, row)
            marks[level].append(point)
        for level, points in marks.items():
            self.add(kind, shapely.multipoints(points), level, message)
        return True

    def _place(self, frame: gpd.GeoDataFrame, row: int) -> tuple[shapely.Geometry, int | None]:
        """A point on a feature, or on the area if the feature is nowhere; and its level."""
        point = self._area.shapes[self._area.present[0]].point_on_surface()
        if frame.crs is not None and len(frame) and frame.geometry.iloc[row]:
            own = frame.geometry.iloc[[row]].to_crs(self._area.crs).iloc[0]
            point = own.point_on_surface() if np.isfinite(own.bounds).all() else point
        column = find_field(frame, self._field, FROM_LEVEL) if len(frame) else None
        level = re.match(r"-?\d+", str(frame[column].iloc[row])) if column else None
        return point, int(level[0]) if level else None
