"""Completes the docstrings of the public functions, and of the classes that they return.

A parameter or an output is explained once, in its algorithm's dialog; ``make generated`` copies
those texts to ``dialogs.json``. ``examples.txt`` holds the examples, which the tests run.
"""

from __future__ import annotations

import dataclasses
import inspect
import json
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from pathlib import Path

Function = Callable[..., object]

_HERE = Path(__file__).parent
_ORDER = ("Parameters", "Returns", "Attributes", "References", "Examples")
_IN_PYTHON_ONLY = {
    "feedback": "Receives progress, notes and warnings. Without it, warnings are Python warnings.",
    "trajectories": "Whether to keep each person's path.\nIf this is a function, it is called "
    "with the lines in batches, and none are kept.",
    "fields": "Calculate only what these predictors need. This is used instead of ``radii``.",
    "path": "The file to write.",
    "result": "What :func:`assess`, a comparison, a simulation or a training returned.",
}
_ALTERNATIVES = "Each alternative's name, with a dictionary of its layers as described above."
_TYPES = {
    r"\b(gpd|pd|np)\.": "",
    r"(str \| )?os\.PathLike": "path",
    r"\bRadii\b": "list of float | str",
    r"\bAssumptionSource\b": "DataFrame | path | dict | None",
    r"\bTableSource\b": "DataFrame | str | path",
    r"\bRasterSource\b": "Raster | path",
    r"\b(Any)?ModelSource\b": "str | path | count model",
    r"\b(Surface)?Weights\b": "str | dict",
    r"\bTrajectories\b": "bool | callable",
    r"\bChanges\b": "dict",
}


def complete(functions: Iterable[Function]) -> None:
    dialogs = json.loads((_HERE / "dialogs.json").read_text("utf-8"))
    _, *blocks = re.split(r"^# (\w+)\n", (_HERE / "examples.txt").read_text("utf-8"), flags=re.M)
    examples = dict(zip(blocks[::2], blocks[1::2]))
    outputs: dict[type, dict[str, str]] = {}
    for function in functions:
        dialog = dialogs.get(function.__name__, {"parameters": {}, "results": {}})
        sections = {
            "Parameters": _parameters(function, dialog["parameters"]),
            "Returns": _returns(function, dialog["results"]),
            "Examples": examples.get(function.__name__, "").strip(),
        }
        function.__doc__ = _joined({**sections, **_sections(function.__doc__)})
        if kind := result_class(function):
            outputs[kind] = dialog["results"]
    attributes = {kind: _attributes(kind, outputs) for kind in outputs}
    for kind, text in attributes.items():
        kind.__doc__ = _joined({**_sections(kind.__doc__), "Attributes": text})


def result_class(function: Function) -> type | None:
    """The class of ours that a function returns, if it returns one."""
    kind = vars(inspect.getmodule(function)).get(function.__annotations__["return"])
    return kind if isinstance(kind, type) and dataclasses.is_dataclass(kind) else None


def attribute_types(kind: type) -> dict[str, str]:
    """The public fields and properties of a result."""
    found = {field.name: str(field.type) for field in dataclasses.fields(kind)}
    for owner in kind.__mro__:
        for name, member in vars(owner).items():
            if isinstance(member, (property, cached_property)):
                getter = member.fget if isinstance(member, property) else member.func
                found[name] = getter.__annotations__["return"]
    return {name: annotation for name, annotation in found.items() if not name.startswith("_")}


def _sections(docstring: str | None) -> dict[str, str]:
    """By their titles. The text before the first has the title ''."""
    first, *rest = re.split(r"\n\n(\w+)\n-{3,}\n", inspect.cleandoc(docstring or ""))
    return {"": first, **dict(zip(rest[::2], rest[1::2]))}


def _joined(sections: Mapping[str, str]) -> str:
    titled = (f"{t}\n{'-' * len(t)}\n{sections[t]}" for t in _ORDER if sections.get(t))
    return "\n\n".join([sections[""], *titled])


def _entry(heading: str, text: str) -> str:
    return "\n".join([heading, *(f"    {line}".rstrip() for line in text.split("\n"))])


def _parameters(function: Function, texts: Mapping[str, str]) -> str:
    texts = {**_IN_PYTHON_ONLY, **texts, "alternatives": _ALTERNATIVES}
    entries = []
    for name, parameter in inspect.signature(function).parameters.items():
        kind, default = _plain(parameter.annotation), parameter.default
        if default is None:
            kind = kind.removesuffix(" | None") + ", optional"
        elif default is not parameter.empty:
            kind += f", default {default!r}"
        entries.append(_entry(f"{name} : {kind}", texts.get(name, "")))
    return "\n".join(entries)


def _returns(function: Function, texts: Mapping[str, str]) -> str:
    kind = _plain(function.__annotations__["return"])
    if kind == "None":
        return ""
    parts = [_entry(f"``{name}``", text) for name, text in texts.items() if name != "report"]
    about = "\n".join(
        ["Its main attributes follow. The help of its class lists them all.", "", *parts]
    )
    return _entry(kind, texts.get("result", about))


def _attributes(kind: type, outputs: Mapping[type, Mapping[str, str]]) -> str:
    """From the class's own dialog, its bases' docstrings, or a dialog with the same attribute."""
    texts: dict[str, str] = {}
    for base in reversed(kind.__mro__[:-1]):
        for other in (other for other in outputs if issubclass(other, base)):
            shared = attribute_types(base).keys() & outputs[other].keys() - texts.keys()
            texts |= {name: outputs[other][name] for name in shared}
        own = _sections(base.__doc__).get("Attributes", "")
        for name, text in re.findall(r"^(\w+)\n((?:    .*\n?)+)", own, re.M):
            texts[name] = inspect.cleandoc(f"\n{text}")
    texts |= outputs[kind]
    return "\n".join(
        _entry(f"{name} : {_plain(annotation)}", texts.get(name, ""))
        for name, annotation in attribute_types(kind).items()
    )


def _plain(annotation: str) -> str:
    for pattern, words in _TYPES.items():
        annotation = re.sub(pattern, words, annotation)
    return annotation
