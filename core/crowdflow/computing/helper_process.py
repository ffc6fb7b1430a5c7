"""A process that does tasks for this one: both ends of its pipes, and how many fit in memory."""

from __future__ import annotations

import ctypes
import os
import pickle  # nosec B403  # only between this process and its own children
import queue
import subprocess
import sys
import threading
import traceback
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

import numba

from ..messages import Phrase
from .sources import ENGINE, PACKAGE

_IDLE = 600.0  # seconds after which a process ends by itself
_MEMORY_EACH = 2 << 30
_START = "import sys; sys.path[:] = sys.argv[1:]; import crowdflow_start; crowdflow_start.helper()"
_READY = b"Crowdflow is ready.\n"
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class HelperError(Exception):
    """A task was not done. The argument says why."""


class HelperProcess:
    def __init__(self) -> None:
        self.free, self.warm = threading.Lock(), False
        isolated = ["-I"] * sys.flags.isolated
        self._child: Any = subprocess.Popen(  # nosec B603  # this interpreter, with fixed arguments
            [sys.executable, *isolated, "-X", "utf8", "-c", _START, *_search_path()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._last_line = deque[bytes](maxlen=1)
        lines = (line for line in self._child.stderr or () if line.strip())
        self._reader = threading.Thread(target=self._last_line.extend, args=(lines,), daemon=True)
        self._reader.start()

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def ask(self, job: bytes | None, number: int, threads: int) -> Any:
        """The result of one task of the ``job``, or of the last job that it was sent."""
        try:
            pickle.dump((ENGINE, job, number, threads), self._child.stdin)
            self._child.stdin.flush()
            if not self.warm:  # what Python printed as it started, as a sitecustomize may
                next((line for line in self._child.stdout if line.endswith(_READY)), None)
            done, result = pickle.load(self._child.stdout)  # noqa: S301  # nosec B301
        except (OSError, ValueError, EOFError, pickle.UnpicklingError):
            raise HelperError(self.cause_of_death()) from None
        self.warm = True
        if not done:
            raise HelperError(result)
        return result

    def stop(self) -> None:
        self._child.kill()
        self._child.wait()
        with suppress(OSError):  # on Windows, this also ends a Python that a launcher started
            self._child.stdin.close()

    def cause_of_death(self) -> Phrase:
        with suppress(subprocess.TimeoutExpired):
            self._child.wait(2)
        self.stop()
        self._reader.join(2)
        said = b"".join(self._last_line).decode(errors="replace").strip()
        if said:
            return Phrase("exit code {code}: {said}", code=self._child.returncode, said=said[:300])
        return Phrase("exit code {code}", code=self._child.returncode)


def room_for_processes() -> int:
    """How many the memory of this computer, or of its container, has room for."""
    if sys.platform == "win32":
        status = (ctypes.c_uint64 * 8)(64)  # MEMORYSTATUSEX: its size, and then the total
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return status[1] // _MEMORY_EACH
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for file in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(file).read_text()))
    return min(limits) // _MEMORY_EACH


def _search_path() -> list[str]:
    """This process's own, but for the working folder, where any file may have a module's name."""
    folders = [folder for folder in map(str, sys.path) if os.path.isabs(folder)]
    return list(dict.fromkeys([*folders, str(PACKAGE.parent)]))


def serve(orders: BinaryIO, replies: BinaryIO) -> None:
    """The other end. It stops at once when its orders end, as they do if the parent dies."""
    waiting = queue.SimpleQueue[tuple]()

    def listen() -> None:
        try:
            while True:
                waiting.put(pickle.load(orders))  # noqa: S301  # nosec B301
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    replies.write(_READY)
    try:
        while True:
            engine, job, number, threads = waiting.get(timeout=_IDLE)
            try:
                if engine != ENGINE:
                    raise HelperError(Phrase("Crowdflow's files have changed since it was started"))
                if job is not None:
                    task, shared = pickle.loads(job)  # noqa: S301  # nosec B301
                numba.set_num_threads(threads)
                reply = pickle.dumps((True, task(*shared, number)), pickle.HIGHEST_PROTOCOL)
            except HelperError as error:
                reply = pickle.dumps((False, error.args[0]))
            except Exception as error:
                cause = traceback.format_exception_only(type(error), error)[-1].strip()
                reply = pickle.dumps((False, cause[:300]))
            replies.write(reply)
            replies.flush()
            del reply
    finally:
        os._exit(0)
