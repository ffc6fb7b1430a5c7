"""What a process of the engine does before it loads any library."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

_LEAST_ADDRESS_SPACE = 2 << 30


def lack_of_room() -> dict[str, str] | None:
    """The megabytes that this process ``has`` and ``needs``, if its address space is too small.

    Under such a limit, the libraries fail while they load, each in a way of its own.
    """
    if sys.platform == "win32":
        return None
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if not 0 <= limit < _LEAST_ADDRESS_SPACE:
        return None
    return {"has": f"{limit >> 20:,}", "needs": f"{_LEAST_ADDRESS_SPACE >> 20:,}"}


def require_room() -> None:
    if lack := lack_of_room():
        sys.exit(
            f"Error: not enough memory. This process may use {lack['has']} MB of address space, "
            f"and Crowdflow's libraries need {lack['needs']} MB. Raise the limit (ulimit -v)."
        )


def private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Take the pipes from and to the parent away from standard input and output.

    So nothing that a library prints can be taken for a reply. And on Windows, a library that is
    linked with Fortran examines standard input as it loads, which hangs for as long as another
    thread waits to read there (numpy issue 24290).
    """
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return orders, replies


@contextmanager
def loading() -> Iterator[None]:
    """The libraries' objects stay for good, so the garbage collector need never look at them."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def main() -> int:
    require_room()
    with loading():
        from crowdflow.command import main as command

    return command()


def helper() -> None:
    pipes = private_pipes()
    with loading():
        from crowdflow.computing.helper_process import serve

    serve(*pipes)
