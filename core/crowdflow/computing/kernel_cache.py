"""Compiled kernels on disk, each under a name that says what it was compiled from.

This replaces numba's own cache, which notices a change only to the file that a kernel is in.
There is no index, so any number of processes can fill one folder at once.
"""

from __future__ import annotations

import hashlib
import json
import logging
import os
import pickle  # nosec B403  # only files that the engine wrote itself, as numba's cache does
import shutil
import sys
import sysconfig
import time
import uuid
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numba
from numba.core import serialize, sigutils
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.dispatcher import Dispatcher
from numba.misc.appdirs import user_cache_dir

from .fingerprints import fingerprint, layout_of
from .sources import PACKAGE, digest

KERNELS: list[KernelCache] = []
"""Importing ``crowdflow`` defines them all."""

_config: Any = numba.config
_OWNER = "owner.json"
_LETTERS = 12  # of a digest in a file's name, as Windows limits a path to 260
_ABANDONED = 3600.0  # s after which a half-written file has no writer


class KernelCache(NullCache):
    """One file for each set of argument types. numba calls the two methods ``*_overload``."""

    def __init__(self, kernel: Dispatcher) -> None:
        self.kernel = kernel
        KERNELS.append(self)

    @cached_property
    def stem(self) -> str:
        """How the names of its files begin."""
        return f"{self.kernel.py_func.__name__}-{fingerprint(self.kernel)[:_LETTERS]}"

    def load_overload(self, signature: Any, context: Any) -> CompileResult | None:
        context.refresh()
        folder, name = cache_folder(), self.file_name(signature, context.codegen())
        try:
            stored = (folder / name).read_bytes() if folder else b""
        except OSError:
            return None
        if stored[:32] != _seal(stored[32:]):  # damaged
            return None
        return CompileResult._rebuild(context, *pickle.loads(stored[32:]))  # noqa: S301  # nosec B301

    def save_overload(self, signature: Any, compiled: Any) -> None:
        folder = cache_folder()
        if folder is None or compiled.library.has_dynamic_globals:
            return
        name = self.file_name(signature, compiled.codegen)
        payload, draft = serialize.dumps(compiled._reduce()), folder / f"{uuid.uuid4().hex}.tmp"
        try:
            _tidy_once()
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_seal(payload) + payload)
            draft.replace(folder / name)
            for file in folder.glob(f"{self.stem}-*.nbc"):
                if file.name.split("-")[2] != name.split("-")[2]:  # those fields are no more
                    _remove(file)
        except OSError as error:
            _remove(draft)
            logging.getLogger("crowdflow").warning("Compiled code was not saved: %s", error)

    def file_name(self, signature: Any, codegen: Any) -> str:
        """The stem, the layout of the arguments, and their types with the processor."""
        kinds = sigutils.normalize_signature(signature)[0]
        layout = digest([part for kind in kinds for part in layout_of(kind)])
        target = codegen.magic_tuple(), int(_config.OPT), _config.BOUNDSCHECK
        types = digest(target, list(map(str, kinds)))
        return f"{self.stem}-{layout[:_LETTERS]}-{types[:_LETTERS]}.nbc"


@cache
def cache_folder() -> Path | None:
    """The first that can be written. Each Python, and each copy of the engine, has its own."""
    python = f"{sys.implementation.cache_tag}-{sysconfig.get_platform()}-{sys.flags.optimize}"
    for root in _roots():
        copy = "" if root.parent == PACKAGE else f"-{digest(str(PACKAGE))[:6]}"
        folder = root / f"crowdflow-{digest(python)[:6]}{copy}"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            trial = folder / f"{uuid.uuid4().hex}.tmp"
            trial.touch()
            _remove(trial)
            return folder
    return None


def remove_unusable() -> None:
    """What was compiled from other source, for a Python that is gone, or by a release up to 0.4."""
    folder = cache_folder()
    if folder is None:
        return
    stems = {kernel.stem for kernel in KERNELS}
    for file in folder.glob("*.nbc"):
        if file.name.rsplit("-", 2)[0] not in stems:
            _remove(file)
    for file in folder.glob("*.tmp"):
        with suppress(OSError):
            if file.stat().st_mtime < time.time() - _ABANDONED:
                file.unlink()
    with suppress(OSError):
        (folder / _OWNER).write_text(json.dumps([str(PACKAGE), sys.executable]))
    for root in _roots():
        for owner in root.glob(f"crowdflow-*/{_OWNER}"):
            with suppress(OSError, ValueError):
                if not all(map(os.path.exists, json.loads(owner.read_text()))):
                    shutil.rmtree(owner.parent)
    _remove_numbas_own()


_tidy_once = cache(remove_unusable)


def _remove_numbas_own() -> None:
    for source in {file.parent for file in PACKAGE.rglob("*.py")}:
        mark = hashlib.sha1(os.fsencode(source), usedforsecurity=False).hexdigest()
        elsewhere = [root / f"{source.name}_{mark}" for root in _roots()]
        for folder in (source / "__pycache__", *elsewhere):
            for file in folder.glob("*.nb[ic]"):
                _remove(file)


def _roots() -> list[Path]:
    chosen = [Path(_config.CACHE_DIR).absolute()] if _config.CACHE_DIR else []
    return [*chosen, PACKAGE / "__pycache__", Path(user_cache_dir("numba", appauthor=False))]


def _seal(payload: bytes) -> bytes:
    return hashlib.sha256(payload).digest()


def _remove(file: Path) -> None:
    """Another process may have removed it, or be reading it."""
    with suppress(OSError):
        file.unlink()
