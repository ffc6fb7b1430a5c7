"""Compiling a function that kernels call only as far as they need it.

numba optimises each function and makes machine code of it, with all that it calls. A kernel uses
neither: it takes the function's LLVM code, and optimises the whole. Leaving that work out saves up
to a third of the time to compile.
"""

from __future__ import annotations

from functools import cached_property
from types import SimpleNamespace
from typing import Any, Callable

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

_NEWEST_TRIED = (0, 68)
"""This overrides numba's private methods, so a later numba compiles in its own, slower way."""

_njit: Any = numba.njit  # its stubs lack the option _nrt


class _LinkedOnly(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _UpToLinking(Compiler):
    def __init__(self, typing: Any, target: Any, _library: Any, *others: Any) -> None:
        super().__init__(typing, target, _LinkedOnly(target.codegen(), "piece"), *others)


class _Piece(CPUDispatcher):
    """It has no machine code, so a call from Python, as in a test, goes to a twin that has."""

    @cached_property
    def _twin(self) -> Any:
        return _njit(error_model="numpy")(self.py_func)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self._twin(*arguments, **named)


def piece(function: Callable[..., Any], **options: object) -> Any:
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    options |= {"nopython": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    tried = numba.version_info.short <= _NEWEST_TRIED
    return _Piece(function, {}, options, pipeline_class=_UpToLinking if tried else Compiler)
