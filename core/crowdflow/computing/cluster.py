"""Running tasks on a Dask cluster, for those who give a scheduler's address."""

from __future__ import annotations

import asyncio
import time
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import closing
from typing import Any, Callable, TypeVar

import numba

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Phrase
from ..version import VERSION
from .sources import ENGINE

Result = TypeVar("Result")

CONNECTING = 10.0
"""Seconds that a scheduler has to answer."""

WITHOUT_WORKERS = 60.0
"""Seconds that a run waits for a cluster that has no workers, or has lost them all."""


def on_cluster(
    scheduler: str,
    task: Callable[..., Result],
    arguments: Iterable[tuple],
    count: int,
    feedback: Feedback,
) -> Iterator[Result]:
    """Yield ``task(*each)`` for the ``count`` tuples of arguments, in their order.

    Only a few tasks are under way at once, so memory does not grow with their number. Their
    arguments stay with the scheduler, which repeats the tasks of a worker that dies.
    """
    with closing(_connect(scheduler)) as client:
        waiting, under_way = iter(arguments), deque[Any]()
        for done in range(count):
            threads = sum(client.nthreads().values())
            while len(under_way) < 2 * max(threads, 1) and done + len(under_way) < count:
                under_way.append(client.submit(_run, _release(), task, next(waiting), pure=False))
            yield _result(client, under_way.popleft(), done / count, feedback)
        feedback.progress(1.0)


def _release() -> str:
    return f"{VERSION} ({ENGINE[:8]})"


def _run(release: str, task: Callable[..., Result], arguments: tuple) -> Result:
    if release != _release():
        raise InputError(
            "A worker of the cluster has Crowdflow {theirs}, and this computer has {ours}. Install "
            "the same release on every worker, from the same files, and start the workers again.",
            theirs=_release(),
            ours=release,
        )
    numba.set_num_threads(1)  # the worker has a thread for each task
    return task(*arguments)


def _connect(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler's address is given, and Dask is not installed. Run 'Set up the engine' "
            "with 'Install Dask' ticked, or install the engine with its extra 'cluster'."
        ) from None
    try:
        return Client(scheduler, timeout=CONNECTING, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            "No Dask scheduler answers at '{scheduler}' ({error}). Give its address as "
            "tcp://host:port, or leave it blank to run on this computer.",
            scheduler=scheduler,
            error=error,
        ) from None


def _result(client: Any, future: Any, share_done: float, feedback: Feedback) -> Any:
    from distributed import KilledWorker

    staffed = time.monotonic()
    while True:
        feedback.progress(share_done)
        try:
            return future.result(timeout=0.5)
        except (TimeoutError, asyncio.TimeoutError):
            if client.status != "running":
                raise _lost(Phrase("The cluster's scheduler has stopped")) from None
            if client.nthreads():
                staffed = time.monotonic()
            elif time.monotonic() > staffed + WITHOUT_WORKERS:
                raise _lost(
                    Phrase(
                        "The cluster has had no workers for {without_workers:g} s",
                        without_workers=WITHOUT_WORKERS,
                    )
                ) from None
        except KilledWorker:
            raise _lost(
                Phrase(
                    "Several workers stopped on the same task, perhaps because they ran out of "
                    "memory"
                )
            ) from None
        except ImportError as error:
            raise _lost(Phrase("A worker lacks a library ({error})", error=error)) from None
        except CancelledError:
            raise _lost(
                Phrase("The cluster dropped a task; its scheduler may have stopped")
            ) from None


def _lost(cause: Phrase) -> InputError:
    return InputError(
        "{cause}. Check the cluster and run again, or leave its address blank to run on this "
        "computer.",
        cause=cause,
    )
