"""Finding Python interpreters. On Windows and macOS, ``sys.executable`` is QGIS itself."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from ..translation import say

VERSIONS = ("3.13", "3.12", "3.11", "3.14", "3.10", "3.9")
"""The most wanted first. The engine's libraries reach a new Python some months late."""


class System(NamedTuple):
    """The computer that QGIS runs on. ``root`` is where its absolute paths begin."""

    platform: str = sys.platform
    executable: Path = Path(sys.executable or "")
    prefix: Path = Path(sys.base_prefix)
    variables: Mapping[str, str] = os.environ
    root: Path = Path("/")

    @property
    def advice(self) -> str:
        if self.platform == "win32":
            return say("Install Python 3.12 (64-bit) from python.org, with its default options")
        if self.platform == "darwin":
            return say("Install Python 3.12 from python.org, or with 'brew install python@3.12'")
        return say(
            "On Debian and Ubuntu, install the package python3-venv; elsewhere, Python 3.9 or "
            "newer with its venv module"
        )


def candidates(system: System) -> list[Path]:
    """Programs that may be a Python to build on: QGIS's own first, and then the system's."""
    found: dict[Path, Path] = {}
    for path in (_on_windows if system.platform == "win32" else _on_unix)(system):
        if os.path.isfile(path) and os.access(path, os.X_OK):
            found.setdefault(path.resolve(), path)
    return list(found.values())


def venv_interpreter(folder: Path, platform: str = sys.platform) -> Path:
    return folder / "Scripts" / "python.exe" if platform == "win32" else folder / "bin" / "python"


def _on_the_path(system: System) -> list[Path]:
    return [Path(folder) for folder in system.variables.get("PATH", "").split(os.pathsep) if folder]


def _on_windows(system: System) -> Iterator[Path]:
    """QGIS sets a PATH of its own there, so python.org's folders are searched too."""
    folders = [system.prefix, system.executable.parent]
    for variable, inside in (("LOCALAPPDATA", "Programs/Python"), ("PROGRAMFILES", "")):
        if system.variables.get(variable):
            home = Path(system.variables[variable], inside)
            folders += [home / f"Python{version.replace('.', '')}" for version in VERSIONS]
    # What lies in WindowsApps may only open the shop.
    folders += [folder for folder in _on_the_path(system) if folder.name != "WindowsApps"]
    return (folder / name for folder in folders for name in ("python.exe", "python3.exe"))


def _on_unix(system: System) -> Iterator[Path]:
    names = [f"python{version}" for version in VERSIONS]
    beside, root = system.executable.parent, system.root
    own = f"python{sys.version_info[0]}.{sys.version_info[1]}"
    for folder in (system.prefix / "bin", beside / "bin", beside):
        yield from (folder / name for name in (own, *names, "python3", "python"))
    folders = _on_the_path(system)
    if (
        system.platform == "darwin"
    ):  # a program that the Finder starts has none of these in its PATH
        frameworks = root / "Library/Frameworks/Python.framework/Versions"
        folders = [
            *(frameworks / version / "bin" for version in VERSIONS),
            *(root / folder / "bin" for folder in ("opt/homebrew", "usr/local", "opt/local")),
            # /usr/bin/python3 only stands for this one, and without it asks to install Xcode.
            *(folder for folder in folders if folder != root / "usr/bin"),
            root / "Library/Developer/CommandLineTools/usr/bin",
        ]
    yield from (folder / name for name in (*names, "python3") for folder in folders)
