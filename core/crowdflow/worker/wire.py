"""Tables on their way between QGIS and the engine; ``crowd_qgis_plugin/wire.py`` is the other end.

A file is a series of blocks. Each is a line of JSON, then the raw 8-byte values of its ``real``
columns, and then, if it has a ``geometry``, 4-byte sizes and the WKB itself. Other columns are in
the JSON. NaN, null and a size of 0 stand for NULL.
"""

from __future__ import annotations

import json
from collections.abc import Collection
from pathlib import Path
from typing import BinaryIO

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ..errors import InputError
from ..inputs.fields import short_name
from ..inputs.lookalikes import UNSENT

ROW = "_crowdflow_row"
"""Carries each input row's position through the engine, so that QGIS can rejoin its fields."""

_BLOCK = 50_000
_KINDS = {"f": "real", "i": "integer", "u": "integer", "b": "integer", "M": "datetime"}


def read_frame(path: Path) -> pd.DataFrame:
    """QGIS's feature ids become the index."""
    with path.open("rb") as file:
        header = json.loads(file.readline())
        frame = pd.DataFrame(header["columns"], index=header["ids"])
        if header["geometry"]:
            ends = np.cumsum(np.frombuffer(file.read(4 * len(frame)), np.int32)).tolist()
            blob = file.read()
            wkb = np.array([blob[a:b] or None for a, b in zip([0, *ends], ends)], object)
            shapes = shapely.from_wkb(wkb, on_invalid="ignore")
            frame = frame.rename(columns={"geometry": "geometry_"})
            frame = gpd.GeoDataFrame(frame, geometry=shapes, crs=_crs(header))
    frame.attrs["name"] = header["name"]
    frame.attrs[UNSENT] = header["unsent"]
    return frame


def _crs(header: dict) -> CRS | None:
    for text in filter(None, header["crs"]):
        try:
            return CRS.from_user_input(text)
        except CRSError:
            continue
    if any(header["crs"]):
        raise InputError(
            "The CRS of '{name}' is not understood. Reproject the layer.", name=header["name"]
        )
    return None


def write_frame(
    file: BinaryIO, frame: pd.DataFrame, geometry: bool, omit: Collection[str] = ()
) -> None:
    """Append a table to a file, without the columns in ``omit``."""
    shapes = frame.geometry if isinstance(frame, gpd.GeoDataFrame) else None
    names = [n for n in frame.columns if n not in omit and frame[n].dtype != "geometry"]
    for first in range(0, max(len(frame), 1), _BLOCK):
        block = frame.iloc[first : first + _BLOCK]
        columns, buffers = [], []
        for name in names:
            values, kind = block[name], _KINDS.get(block[name].dtype.kind, "text")
            column = {"name": name, "short": short_name(name), "kind": kind}
            if kind == "real":
                buffers.append(values.to_numpy(np.float64, na_value=np.nan).tobytes())
            else:
                plain = int if kind == "integer" else str
                column["values"] = [
                    None if blank else plain(value)
                    for value, blank in zip(values.tolist(), values.isna().tolist())
                ]
            columns.append(column)
        header = {"rows": len(block), "columns": columns, "geometry": None}
        if geometry and shapes is not None:
            wkb = [item or b"" for item in shapely.to_wkb(block.geometry.values)]
            buffers += [np.array([len(item) for item in wkb], np.int32).tobytes(), b"".join(wkb)]
            code = shapes.crs.to_authority(min_confidence=100)
            header["geometry"] = ":".join(code) if code else f"WKT:{shapes.crs.to_wkt()}"
        file.write(json.dumps(header).encode() + b"\n")
        file.writelines(buffers)
