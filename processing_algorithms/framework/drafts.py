"""Output files are written beside their destinations, and take their places all together."""

from __future__ import annotations

import shutil
import sqlite3
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path

from ...crowd_qgis_plugin.folders import new_folder
from ...crowd_qgis_plugin.translation import say

_STALE = ("{name}.aux.xml", "{name}.ovr", "{name}-wal", "{name}-shm", "{stem}.qix")
_EARLIER = ".earlier"
_PATIENCE = 10.0  # s for which another program may keep a GeoPackage locked


class Drafts:
    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}
        self._shared: set[Path] = set()  # GeoPackages that get a layer, and keep their others

    @property
    def targets(self) -> list[Path]:
        return list(self._folders)

    def path_for(self, destination: str) -> Path:
        """Where to write this file, and any companions that its format has."""
        target = Path(destination).absolute()
        target.parent.mkdir(parents=True, exist_ok=True)
        if target in self._folders:
            raise FileExistsError(
                say("two outputs have the same file name, {target}", target=target)
            )
        self._folders[target] = new_folder(target.parent, ".crowdflow-")
        (self._folders[target] / _EARLIER).mkdir()
        return self._folders[target] / target.name

    def copy_of(self, geopackage: str) -> Path:
        """A draft of a whole GeoPackage, into which any number of layers may be written."""
        target = Path(geopackage).absolute()
        if target not in self._shared:
            draft = self.path_for(geopackage)
            self._shared.add(target)
            if target.exists():
                _copy_database(target, draft)
        return self._folders[target] / target.name

    def publish(self) -> None:
        """If any file cannot be replaced, those that already were are put back."""
        undo: list[Callable[[], object]] = []
        try:
            for target in sorted(self._folders, key=self._shared.__contains__):
                folder = self._folders[target]
                if target in self._shared and target.exists():
                    _write_back(folder / target.name, target, undo)
                else:
                    _move_in(folder, target, undo)
        except BaseException:
            for step in reversed(undo):
                step()
            raise

    def discard(self) -> None:
        for folder in self._folders.values():
            shutil.rmtree(folder, ignore_errors=True)


def _move_in(folder: Path, target: Path, undo: list[Callable[[], object]]) -> None:
    files = sorted(
        (f for f in folder.iterdir() if f.is_file()), key=lambda f: f.name == target.name
    )
    # What other programs noted about an earlier file of this name would now be wrong.
    stale = _STALE[: 4 + (target.suffix.lower() == ".shp")]
    names = {f.name for f in files} | {s.format(name=target.name, stem=target.stem) for s in stale}
    old = [target.with_name(name) for name in sorted(names) if target.with_name(name).is_file()]
    moves = [(file, folder / _EARLIER / file.name) for file in old]
    for source, destination in (*moves, *((file, target.with_name(file.name)) for file in files)):
        source.replace(destination)
        undo.append(partial(destination.replace, source))


def _write_back(draft: Path, target: Path, undo: list[Callable[[], object]]) -> None:
    """In one transaction, so that it also works while other layers of the file are open."""
    earlier = draft.parent / _EARLIER / target.name
    _copy_database(target, earlier)
    _copy_database(draft, target)
    undo.append(partial(_copy_database, earlier, target))


def _copy_database(source: Path, target: Path) -> None:
    def give_up_if_locked(status: int, _left: int, _pages: int) -> None:
        if status in (5, 6):  # SQLITE_BUSY and SQLITE_LOCKED, after which Python tries for ever
            raise sqlite3.OperationalError(say("another program is writing to it"))

    try:
        with closing(sqlite3.connect(source, timeout=_PATIENCE)) as old:  # noqa: SIM117
            with closing(sqlite3.connect(target, timeout=_PATIENCE)) as new:
                old.backup(new, progress=give_up_if_locked)
    except sqlite3.Error as error:
        raise OSError(say("{name}: {error}", name=target.name, error=error)) from None
