"""Features on their way to and from the engine, in the format of ``crowdflow/worker/wire.py``."""

from __future__ import annotations

import json
import math
from array import array
from collections.abc import Generator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ..compatibility import PREFERRED_WKT
from .child import check_cancel

ROW = "_crowdflow_row"
_PLAIN = (int, float, str, bool)
_BETWEEN_CHECKS = 10_000


class Column(NamedTuple):
    name: str
    short: str  # for shapefiles
    kind: str
    values: list


class Block(NamedTuple):
    rows: int
    columns: list[Column]
    shapes: list[QgsGeometry] | None
    crs: QgsCoordinateReferenceSystem


def write_features(
    path: Path,
    name: str,
    features: Sequence[QgsFeature],
    fields: dict[str, int],
    crs: QgsCoordinateReferenceSystem | None,
    feedback: QgsProcessingFeedback,
    *,
    unsent: Sequence[str],
    as_written: Mapping[str, Mapping[int, Any]],
) -> None:
    """Write these fields, and the geometry unless ``crs`` is None.

    ``as_written`` has, by field and feature id, cells that take the place of the features' own.
    """
    columns: dict[str, list] = {field: [] for field in fields}
    shapes: list[bytes] = []
    for first in range(0, len(features), _BETWEEN_CHECKS):
        check_cancel(feedback)
        batch = features[first : first + _BETWEEN_CHECKS]
        rows = [feature.attributes() for feature in batch] if fields else []
        for field, index in fields.items():
            columns[field] += [
                row[index] if type(row[index]) in _PLAIN else _plain(row[index]) for row in rows
            ]
        if crs is not None:
            shapes += [_wkb(feature.geometry()) for feature in batch]
    for field in set(as_written) & set(fields):
        cells = as_written[field]
        columns[field] = [cells.get(f.id(), own) for f, own in zip(features, columns[field])]
    header = {
        "name": name,
        "ids": [feature.id() for feature in features],
        "columns": columns,
        "unsent": list(unsent),
        "geometry": crs is not None,
        "crs": [] if crs is None else _descriptions(crs),
    }
    with path.open("wb") as file:
        file.write(json.dumps(header).encode() + b"\n")
        file.write(array("i", map(len, shapes)).tobytes())
        file.write(b"".join(shapes))


def read_blocks(path: Path) -> Generator[Block, None, None]:
    with path.open("rb") as file:
        for line in iter(file.readline, b""):
            header = json.loads(line)
            rows, columns = header["rows"], []
            for column in header["columns"]:
                if column["kind"] == "real":
                    numbers = array("d", file.read(8 * rows))
                    values = [None if math.isnan(number) else number for number in numbers]
                elif column["kind"] == "datetime":
                    values = [
                        v and QDateTime.fromString(v[:19], "yyyy-MM-dd HH:mm:ss")
                        for v in column["values"]
                    ]
                else:
                    values = column["values"]
                columns.append(Column(column["name"], column["short"], column["kind"], values))
            shapes = None
            if header["geometry"]:
                shapes = [_geometry(file.read(size)) for size in array("i", file.read(4 * rows))]
            yield Block(
                rows, columns, shapes, QgsCoordinateReferenceSystem(header["geometry"] or "")
            )


def _descriptions(crs: QgsCoordinateReferenceSystem) -> list[str]:
    """The code first, unless it is one that only this user's QGIS knows."""
    if not crs.isValid():
        return []
    code = "" if crs.authid().upper().startswith("USER") else crs.authid()
    return [code, crs.toWkt(PREFERRED_WKT)]


def _plain(value: object) -> str | None:
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate) or None
    return str(value) if isinstance(value, (list, dict)) else None


def _wkb(geometry: QgsGeometry) -> bytes:
    wkb = bytes(geometry.asWkb())
    if wkb[1:5] and int.from_bytes(wkb[1:5], "little") > 6:  # curves, Z, M, or a collection
        flat = geometry.constGet().segmentize()
        flat.dropZValue()
        flat.dropMValue()
        return bytes(flat.asWkb())
    return wkb


def _geometry(wkb: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    if wkb:
        geometry.fromWkb(wkb)
    return geometry
