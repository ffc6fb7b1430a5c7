"""Digests of the engine's source, as it was when this process loaded it.

They are taken on import, since an upgrade may replace the files under a process that is running.
"""

from __future__ import annotations

import hashlib
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def digest(*parts: object) -> str:
    """Of values whose ``repr`` is the same in every process."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _of_a_file(path: Path) -> str:
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): _of_a_file(path)
    for path in PACKAGE.rglob("*.py")
    if path.stem.isidentifier()  # not an editor's lock or backup
}

ENGINE = digest(sorted(MODULES.items()))
"""Processes that share a job must agree on this. The version number does not change with each
correction."""
