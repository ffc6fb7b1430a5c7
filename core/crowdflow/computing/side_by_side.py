"""Tasks that are mostly Python, on all the cores of this computer.

Threads cannot share such work, so further processes take some of the tasks. They are started
when a job has proved long, join in once they have loaded, and stay for the next job.
"""

from __future__ import annotations

import pickle  # nosec B403  # only between this process and its own children
import threading
import time
from bisect import insort
from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import Generic, TypeVar

import numba

from ..feedback import Feedback
from ..messages import Caution
from .helper_process import HelperError, HelperProcess, room_for_processes

Result = TypeVar("Result")

LONG_JOB = 1.0
"""Seconds of work after which processes are started."""

_processes: list[HelperProcess] = []


class SideBySide(Feedback, Generic[Result]):
    """Gives ``task(*shared, number)`` for each number in ``range(count)``, in that order.

    In this process, ``here(number, is_next, feedback)`` stands for the task. A task that another
    process fails at is done here instead, so errors are raised as they would be without them. If
    it succeeds here, the fault was that process's, and the user is told.

    A job that is ``known_to_be_long`` starts the processes at once.
    """

    def __init__(
        self,
        task: Callable[..., Result],
        shared: tuple,
        here: Callable[[int, bool, Feedback], Result],
        count: int,
        feedback: Feedback,
        *,
        known_to_be_long: bool = False,
    ) -> None:
        self._long, self._failures = known_to_be_long, list[object]()
        self._helpers: list[HelperProcess] = []
        self._job, self._here, self._count, self._feedback = (task, shared), here, count, feedback
        self._cores, self._started = numba.get_num_threads(), time.monotonic()
        self._workers = max(min(self._cores, count, room_for_processes()), 1)
        self._changed, self._open = threading.Condition(), list(range(count))
        self._lent: dict[int, HelperProcess] = {}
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
            self._report_failures()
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
            if self._long or taken > (LONG_JOB / 20 if _processes else LONG_JOB):
                self._enlist()

    def _enlist(self) -> None:
        self._enlisted, job = True, pickle.dumps(self._job, pickle.HIGHEST_PROTOCOL)
        try:
            while len(_processes) < self._workers - 1:
                _processes.append(HelperProcess())
        except OSError as error:
            self._failures.append(error)
        self._helpers = _processes[: self._workers - 1]
        for process in self._helpers:
            threading.Thread(target=self._feed, args=(process, job), daemon=True).start()

    def _report_failures(self) -> None:
        dead = (process.cause_of_death() for process in self._helpers if not process.alive)
        for failure in islice(chain(self._failures, dead), 1):
            self._feedback.warn(
                Caution(
                    "A helper process failed ({cause}). Its work was done all the same, so the "
                    "results are whole, but they took longer. If this happens again, close other "
                    "programs to free memory, or restart.",
                    cause=failure,
                )
            )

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
        return not self._long and time.monotonic() - self._started < 5 * LONG_JOB

    def _feed(self, process: HelperProcess, job: bytes | None) -> None:
        with process.free:
            while True:
                with self._changed:
                    self._changed.wait_for(lambda: not self._open or self._may_take())
                    if not self._open:
                        return
                    number = self._open.pop(0)
                    self._lent[number] = process
                try:
                    result, job = process.ask(job, number, self._cores // self._workers), None
                except HelperError as failure:
                    with self._changed:
                        self._failures.append(failure)
                        if self._lent.pop(number, None):
                            insort(self._open, number)
                        self._changed.notify_all()
                    return
                with self._changed:
                    if self._lent.pop(number, None):
                        self._done[number] = result
                    self._changed.notify_all()
