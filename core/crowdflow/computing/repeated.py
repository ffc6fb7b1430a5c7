"""Calling a kernel again and again, as a simulation does at every tick."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np

_NUMBERS = (float, int, bool)


class Repeated:
    """Stands for a kernel. numba is asked for the types of the arguments only if they may differ
    from the last call's.

    For tuples of many arrays, that takes longer than the step of a small crowd. The last arguments
    are kept alive, so make one of these for each run.
    """

    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel
        self._last: tuple[tuple, Callable[..., Any]] = (), kernel

    def __call__(self, *arguments: Any) -> Any:
        known, compiled = self._last  # one attribute, since several threads may call at once
        if _have_the_same_types(arguments, known):
            return compiled(*arguments)
        result, (version, *others) = self._kernel(*arguments), self._kernel.overloads.values()
        self._last = arguments, self._kernel if others else version.entry_point
        return result


def _have_the_same_types(arguments: tuple, known: tuple) -> bool:
    """The compiled code checks nothing, so in any doubt the answer is no."""
    for new, old in zip(arguments, known):
        if new is old:
            continue
        kind = type(new)
        if kind is not type(old):
            return False
        if kind is np.ndarray:
            if new.dtype is not old.dtype or new.ndim != old.ndim or new.flags != old.flags:
                return False
        elif kind not in _NUMBERS:
            return False
    return len(arguments) == len(known)
