"""Tasks that are mostly Python, on all the cores of this computer.

Threads cannot share such work, so further processes take some of the tasks. They are started
when a job has proved long, join in once they have loaded, and stay for the next job.
"""

from __future__ import annotations

import os
import pickle  # nosec B403  # only between this process and its own children
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Generic, TypeVar

import numba

from ..feedback import Feedback

Result = TypeVar("Result")

LONG_JOB = 1.0
"""Seconds of work after which processes are started."""

_IDLE = 600.0  # seconds after which a process ends by itself
_MEMORY_EACH = 2 << 30
_START = f"import sys; sys.path.insert(0, sys.argv[1]); from {__name__} import serve; serve()"


class _Process:
    def __init__(self) -> None:
        self.free, self.warm = threading.Lock(), False
        self._child = subprocess.Popen(  # nosec B603  # this interpreter, with fixed arguments
            [sys.executable, "-c", _START, str(Path(__file__).parents[2])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def ask(self, *order: object) -> Any:
        orders: Any = self._child.stdin
        pickle.dump(order, orders)
        orders.flush()
        reply = pickle.load(self._child.stdout)  # type: ignore[arg-type]  # noqa: S301  # nosec B301
        self.warm = True
        return reply

    def stop(self) -> None:
        self._child.kill()
        self._child.wait()


_processes: list[_Process] = []


class SideBySide(Feedback, Generic[Result]):
    """Gives ``task(*shared, number)`` for each number in ``range(count)``, in that order.

    In this process, ``here(number, is_next, feedback)`` stands for the task. A task that another
    process fails at is done here instead, so errors are raised as they would be without them.
    """

    def __init__(
        self,
        task: Callable[..., Result],
        shared: tuple,
        here: Callable[[int, bool, Feedback], Result],
        count: int,
        feedback: Feedback,
    ) -> None:
        self._job, self._here, self._count, self._feedback = (task, shared), here, count, feedback
        self._cores, self._started = numba.get_num_threads(), time.monotonic()
        self._workers = max(min(self._cores, count, _room_for_processes()), 1)
        self._changed, self._open = threading.Condition(), list(range(count))
        self._lent: dict[int, _Process] = {}
        self._done: dict[int, Result] = {}
        self._next, self._enlisted, self._share = 0, self._workers == 1, 0.0

    def __iter__(self) -> Iterator[Result]:
        try:
            while self._next < self._count:
                self.progress(0.0)
                number = self._take()
                if number is not None:
                    self._done[number] = self._run_here(number)
                while self._next in self._done:
                    result = self._done.pop(self._next)
                    with self._changed:
                        self._next += 1
                        self._changed.notify_all()
                    yield result
        finally:
            with self._changed:
                self._open.clear()
                self._changed.notify_all()
                for process in self._lent.values():  # after Cancel, or an error
                    process.stop()

    def progress(self, fraction: float) -> None:
        """Called between two steps of a task, when what the tasks share is in order."""
        done = (self._next + len(self._done) + fraction) / self._count
        self._share = min(max(self._share, done), 1.0)
        self._feedback.progress(self._share)
        if not self._enlisted and self._open:
            _processes[:] = [process for process in _processes if process.alive]
            taken = time.monotonic() - self._started
            if taken > (LONG_JOB / 20 if _processes else LONG_JOB):
                self._enlist()

    def _enlist(self) -> None:
        self._enlisted, job = True, pickle.dumps(self._job, pickle.HIGHEST_PROTOCOL)
        try:
            while len(_processes) < self._workers - 1:
                _processes.append(_Process())
        except OSError as error:
            self._feedback.info(
                f"Crowdflow could not start another process ({error}), so the runs take longer."
            )
        for process in _processes[: self._workers - 1]:
            threading.Thread(target=self._feed, args=(process, job), daemon=True).start()

    def _run_here(self, number: int) -> Result:
        numba.set_num_threads(self._cores // self._workers if self._enlisted else self._cores)
        try:
            return self._here(number, number == self._next, self)
        finally:
            numba.set_num_threads(self._cores)

    def _may_take(self) -> bool:
        """Results wait in memory for their turn, so no one runs far ahead."""
        return bool(self._open) and self._open[0] < self._next + 2 * self._workers + 2

    def _take(self) -> int | None:
        with self._changed:
            if self._may_take():
                return self._open.pop(0)
            slow = self._lent.get(self._next)
            if slow is not None and not slow.warm and self._is_quicker_here():
                del self._lent[self._next]
                return self._next
            if self._next not in self._done:
                self._changed.wait(0.2)
        return None

    def _is_quicker_here(self) -> bool:
        """A new process takes a few seconds to load."""
        return time.monotonic() - self._started < 5 * LONG_JOB

    def _feed(self, process: _Process, job: bytes | None) -> None:
        with process.free:
            while True:
                with self._changed:
                    self._changed.wait_for(lambda: not self._open or self._may_take())
                    if not self._open:
                        return
                    number = self._open.pop(0)
                    self._lent[number] = process
                try:
                    reply, job = process.ask(job, number, self._cores // self._workers), None
                except (OSError, EOFError, pickle.UnpicklingError):
                    reply = ()
                with self._changed:
                    if self._lent.pop(number, None):
                        self._done.update({number: reply[0]} if reply else {})
                        self._open[:0] = [] if reply else [number]
                    self._changed.notify_all()
                if not reply:
                    return


def _room_for_processes() -> int:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // _MEMORY_EACH
    except (AttributeError, ValueError):  # Windows
        return 8


def serve() -> None:
    """The other end. It stops at once when its input closes, as it does if the parent dies."""
    replies, orders = os.fdopen(os.dup(1), "wb"), queue.SimpleQueue[tuple]()
    os.dup2(2, 1)

    def listen() -> None:
        try:
            while True:
                orders.put(pickle.load(sys.stdin.buffer))  # noqa: S301  # nosec B301
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            job, number, threads = orders.get(timeout=_IDLE)
            if job is not None:
                task, shared = pickle.loads(job)  # noqa: S301  # nosec B301
            numba.set_num_threads(threads)
            pickle.dump((task(*shared, number),), replies, pickle.HIGHEST_PROTOCOL)
            replies.flush()
    finally:
        os._exit(0)
