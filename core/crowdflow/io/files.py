"""Writing files so that they are either whole or absent."""

from __future__ import annotations

import os
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

_COMPANIONS = ("", ".aux.xml", ".ovr", "-wal", "-shm")
"""A file, and what other programs have noted about it."""


def for_pyogrio(path: Path) -> str:
    """The name to read a file by. pyogrio cuts a plain path at ! and ;, as if it were a URL."""
    return f"/vsisubfile/0,{path}" if {"!", ";"} & set(str(path)) else str(path)


@contextmanager
def written_whole(path: str | os.PathLike) -> Iterator[Path]:
    """Yield a draft beside ``path``, which takes its place only if the block succeeds."""
    target = Path(path)
    draft = target.with_name(f".{target.stem}-{os.getpid()}.part{target.suffix}")
    try:
        yield draft
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def written_together(folder: Path, names: Sequence[str]) -> Iterator[list[Path]]:
    """Yield drafts of these files in ``folder``. They all take their places, or none does.

    On Windows, a file that another program has open cannot be replaced.
    """
    # Not by mkdtemp: on Windows, what is moved out of such a folder stays private to its owner.
    drafts = folder / f".crowdflow-{uuid.uuid4().hex[:8]}"
    (drafts / "earlier").mkdir(parents=True)
    done = []
    try:
        yield [drafts / name for name in names]
        earlier = (f"{name}{ending}" for name in names for ending in _COMPANIONS)
        moves = [(folder / name, drafts / "earlier" / name) for name in earlier]
        moves = [move for move in moves if move[0].is_file()]
        for source, target in (*moves, *((drafts / name, folder / name) for name in names)):
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
    finally:
        shutil.rmtree(drafts, ignore_errors=True)
