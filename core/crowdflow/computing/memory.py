"""Reusing a result while all that it was made from stays the same.

Inputs are recognised by their contents, and never by their names or dates, so an edit cannot go
unnoticed. Results are kept in this process only.
"""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Generic, TypeVar, Union

import geopandas as gpd
import pandas as pd
import shapely

from ..feedback import Feedback
from ..messages import Caution, Note, Phrase

Result = TypeVar("Result")

_WHOLE_FILES = (".json", ".csv", ".tsv", ".txt", ".xlsx")
"""A file of another kind, such as a raster, may draw on further files."""

_ALL: list[dict] = []


class _UnknownError(Exception):
    """An input whose contents cannot be told."""


class _Overheard(Feedback):
    def __init__(self, log: Feedback) -> None:
        self._log, self.said = log, list[Union[Note, Caution]]()

    def progress(self, fraction: float) -> None:
        self._log.progress(fraction)

    def info(self, message: Note) -> None:
        self.said.append(message)
        self._log.info(message)

    def warn(self, message: Caution) -> None:
        self.said.append(message)
        self._log.warn(message)

    def repeat_to(self, log: Feedback) -> None:
        for message in self.said:
            if isinstance(message, Caution):
                log.warn(message)
            else:
                log.info(message)

    def fall_silent(self) -> None:
        self._log = Feedback()


class Memory(Generic[Result]):
    """Holds the last few results, with the messages that came with them."""

    def __init__(self, most: int) -> None:
        self._most, self._kept = most, dict[str, tuple[Result, _Overheard]]()
        _ALL.append(self._kept)

    def recall(
        self, key: str | None, work: Callable[[Feedback], Result], log: Feedback, title: Phrase
    ) -> Result:
        """``key`` is from :func:`key_of`. ``title`` names the work in the log."""
        if key is None:
            return work(log)
        if key in self._kept:
            log.info(
                Note(
                    "{title} is unchanged since the last run, so its results are used again.",
                    title=title,
                )
            )
            self._kept[key] = result, heard = self._kept.pop(key)
            heard.repeat_to(log)
            return result
        while len(self._kept) >= self._most:
            del self._kept[next(iter(self._kept))]
        heard = _Overheard(log)
        self._kept[key] = work(heard), heard
        heard.fall_silent()
        return self._kept[key][0]


def forget_everything() -> None:
    for kept in _ALL:
        kept.clear()


def key_of(*inputs: object) -> str | None:
    """None if some input cannot be recognised for certain."""
    try:
        return hashlib.sha256(_contents(inputs)).hexdigest()
    except (_UnknownError, OSError):
        return None


def _contents(given: object) -> bytes:
    if isinstance(given, pd.DataFrame):
        parts = [list(given.columns), list(given.index), given.attrs, list(given.dtypes)]
        columns = (_column(own) for _, own in given.items())
        active = getattr(given, "active_geometry_name", None)
        return _joined(repr([*parts, active]).encode(), *columns)
    if isinstance(given, Mapping):
        return _joined(b"mapping", *map(_contents, given.items()))
    if isinstance(given, (list, tuple)):
        return _joined(b"list", *map(_contents, given))
    if isinstance(given, (str, os.PathLike)):
        name, path = os.fsencode(given), Path(given)
        if not os.path.exists(path) and not (path.is_absolute() or "://" in str(given)):
            return b"text" + name
        if path.suffix.lower() in _WHOLE_FILES:
            return _joined(name, path.read_bytes())
        if path.suffix.lower() in (".tif", ".tiff"):
            beside = sorted(
                own for own in path.parent.iterdir() if own.name.startswith(f"{path.stem}.")
            )
            return _joined(name, *(_of_a_file(own) for own in beside))
    elif given is None or isinstance(given, (bool, int, float)):
        return repr(given).encode()
    raise _UnknownError


def _column(values: pd.Series) -> bytes:
    if isinstance(values, gpd.GeoSeries):
        crs = values.crs.to_wkt() if values.crs else ""
        return _joined(crs.encode(), *(own or b"" for own in shapely.to_wkb(values.values)))
    return repr(values.tolist()).encode()


def _of_a_file(path: Path) -> bytes:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.digest()


def _joined(*parts: bytes) -> bytes:
    return hashlib.sha256(repr(list(map(len, parts))).encode() + b"".join(parts)).digest()
