"""All that goes into a kernel's machine code, as a digest.

numba copies into a kernel the functions that it calls and the constants that they read, from any
file. So those are followed here. Functions are read as bytecode: a comment, a docstring or a
function's place in its file changes nothing.
"""

from __future__ import annotations

import dis
import hashlib
from collections.abc import Iterator
from functools import cache
from itertools import chain
from types import CodeType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba import types
from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic

from .sources import MODULES, digest

_LIBRARIES = ("builtins", "math", "numba", "numpy", "operator", "_operator")
_VERSIONS = (numba.__version__, llvmlite.__version__, np.__version__)
_COMPILER = _VERSIONS, MODULES[f"{__package__}.pieces"]
_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes, slice, np.generic)


def fingerprint(kernel: Dispatcher) -> str:
    """It changes with the kernel, with anything that it reaches, and with the compiler."""
    found: dict[Dispatcher, str] = {}
    waiting = [kernel]
    while waiting:
        function = waiting.pop()
        if function not in found:
            found[function], callees = _read(function)
            waiting += callees
    return digest(_COMPILER, sorted(found.values()))


def layout_of(kind: Any) -> list[object]:
    """The fields of the named tuples and records in an argument's type.

    numba's own name for a named tuple leaves them out, though their order is compiled in.
    """
    if isinstance(kind, (types.NamedTuple, types.NamedUniTuple)):
        return [_name(kind.instance_class), kind.fields, *chain(*map(layout_of, kind))]
    if isinstance(kind, (types.Tuple, types.UniTuple)):
        return list(chain(*map(layout_of, kind)))
    if isinstance(kind, types.Array):
        return layout_of(kind.dtype)
    if isinstance(kind, types.Dispatcher):
        return [fingerprint(kind.dispatcher)]
    return [str(kind)] if isinstance(kind, types.Record) else []


@cache
def _read(function: Dispatcher) -> tuple[str, list[Dispatcher]]:
    """The digest of one function, and the compiled functions that it names."""
    plain, callees = function.py_func, list[Dispatcher]()
    cells = [cell.cell_contents for cell in plain.__closure__ or ()]
    defaults = plain.__defaults__, tuple((plain.__kwdefaults__ or {}).items())
    values = [defaults, *cells, *_globals_of(plain.__code__, plain.__globals__)]
    parts = [_value(value, callees) for value in (plain.__code__, *values)]
    return digest(_name(plain), sorted(function.targetoptions.items()), parts), callees


def _globals_of(code: CodeType, scope: dict[str, Any]) -> Iterator[object]:
    """In the order of their use. Of a module, only the attribute that is read."""
    value: object = None
    for step in dis.get_instructions(code):
        if step.opname == "LOAD_GLOBAL":
            value = scope.get(step.argval)  # None for a built-in
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(value, ModuleType):
            value = getattr(value, step.argval)
        elif step.opname == "EXTENDED_ARG" or value is None:
            continue
        if not isinstance(value, ModuleType) or not step.opname.startswith("LOAD_"):
            yield value
            value = None
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals_of(constant, scope)


def _value(value: Any, callees: list[Dispatcher]) -> object:
    if isinstance(value, _PLAIN):
        return type(value).__name__, repr(value)
    if isinstance(value, Dispatcher):
        callees.append(value)
        return _name(value.py_func)
    if isinstance(value, _Intrinsic):  # with the operators that its file teaches numba
        return MODULES[value._defn.__module__]
    if isinstance(value, CodeType):
        return _code(value, callees)
    if isinstance(value, tuple):
        return _value(type(value), callees), [_value(item, callees) for item in value]
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, np.ndarray):
        return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, (np.dtype, types.Type)):
        return str(value)
    if isinstance(value, type) and hasattr(value, "_fields"):
        named: Any = value
        return _name(named), named._fields, _value(tuple(named._field_defaults.items()), callees)
    if isinstance(value, np.ufunc) or (callable(value) and _is_of_a_library(value)):
        return type(value).__name__, getattr(value, "__module__", None), value.__name__
    raise TypeError(
        f"A kernel uses {value!r}, and the cache cannot tell when that changes. Decorate a "
        "function with @inlined or @called, and give a constant as a number, a tuple or an array."
    )


def _code(code: CodeType, callees: list[Dispatcher]) -> object:
    """Constants are given by value: a docstring would shift their positions."""
    steps = [
        (
            step.opname,
            _value(code.co_consts[step.arg or 0], callees)
            if step.opcode in dis.hasconst
            else step.arg,
        )
        for step in dis.get_instructions(code)
    ]
    handlers = getattr(code, "co_exceptiontable", None)  # from Python 3.11
    return steps, handlers, code.co_names, code.co_varnames, code.co_argcount


def _is_of_a_library(value: object) -> bool:
    return (getattr(value, "__module__", None) or "builtins").partition(".")[0] in _LIBRARIES


def _name(thing: Any) -> str:
    return f"{thing.__module__}.{thing.__qualname__}"
