"""How kernels are compiled, and how their work is shared among the cores."""

from __future__ import annotations

import threading
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any, Callable, TypeVar, cast

import numba

from ..errors import InputError
from ..feedback import Feedback
from .kernel_cache import KernelCache
from .pieces import piece

Function = TypeVar("Function", bound=Callable[..., Any])
Workspace = TypeVar("Workspace")

_BATCH = 128
_njit: Any = numba.njit  # its stubs lack the option _nrt


def kernel(function: Function) -> Function:
    """Compile with numba, cached on disk and free of the interpreter lock."""
    return _cached(function)


def inlined(function: Function) -> Function:
    """A piece of a kernel's inner loop, compiled into its callers.

    It may not allocate or return arrays: without reference counts, passing it a tuple of
    arrays is free.
    """
    return piece(function, error_model="numpy", forceinline=True, _nrt=False)


def called(function: Function) -> Function:
    """As :func:`inlined`, for a piece that is large, or is given large tuples."""
    return piece(function, error_model="numpy", _nrt=False)


def hot(function: Function) -> Function:
    """A kernel that allocates nothing, and so runs without reference counts."""
    return _cached(function, _nrt=False)


def _cached(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return cast(Function, _switched_off)
    compiled = _njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    compiled._cache = KernelCache(compiled)
    return compiled


def _switched_off(*_arguments: object) -> None:
    raise InputError(
        "numba's compiler is switched off, and Crowdflow needs it. Unset NUMBA_DISABLE_JIT, or "
        "remove DISABLE_JIT from the file .numba_config.yaml in the working folder."
    )


def on_all_cores(
    count: int,
    new_workspace: Callable[[], Workspace],
    work: Callable[[Workspace, int, int], None],
    feedback: Feedback,
    batch: int = _BATCH,
) -> list[Workspace]:
    """Call ``work(workspace, first, stop)`` over ``range(count)`` in batches, on every core.

    Each thread has a workspace of its own and a fixed share of the batches, so a run repeats
    exactly. ``NUMBA_NUM_THREADS`` or ``numba.set_num_threads`` sets the number of threads.
    """
    starts = range(0, count, batch)
    threads = max(1, min(numba.get_num_threads(), len(starts)))
    done = [0] * threads
    stop = threading.Event()

    def run(thread: int) -> Workspace:
        workspace = new_workspace()
        for first in starts[thread::threads]:
            if stop.is_set():
                break
            work(workspace, first, min(first + batch, count))
            done[thread] += 1
        return workspace

    with ThreadPoolExecutor(threads) as pool:
        futures = [pool.submit(run, thread) for thread in range(threads)]
        try:
            while True:
                finished, running = wait(futures, 0.2, FIRST_EXCEPTION)
                feedback.progress(sum(done) / max(len(starts), 1))
                if not running or any(future.exception() for future in finished):
                    break
        finally:
            stop.set()
    return [future.result() for future in futures]
