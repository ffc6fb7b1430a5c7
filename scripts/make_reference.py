"""Write the algorithm reference from the algorithms themselves. A test keeps the two alike."""

from __future__ import annotations

import json
import os
import sys
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from headless import start_qgis

if TYPE_CHECKING:
    from crowdflow_qgis.processing_algorithms.framework.inputs import Input
    from crowdflow_qgis.processing_algorithms.framework.outputs import Output


def reference() -> str:
    from crowdflow_qgis.processing_algorithms import ALGORITHMS
    from crowdflow_qgis.processing_algorithms.framework.algorithm import GROUPS

    lines = [
        "# Algorithms",
        "",
        "This page lists every algorithm, with its parameters and outputs. The ids, parameters, "
        "output fields",
        "and the order of choices stay the same in later releases. *Engine* names the "
        "[Python function](python-reference.md),",
        "which takes the same parameters in lower case. `make generated` writes this page from "
        "the dialogs.",
    ]
    for group, title in GROUPS.items():
        lines += ["", f"## {title}"]
        for algorithm in (a for a in (kind() for kind in ALGORITHMS) if a.groupId() == group):
            engine = (
                f" · Engine: `crowdflow.{algorithm.FUNCTION}`"
                if hasattr(algorithm, "FUNCTION")
                else ""
            )
            lines += ["", f"### {algorithm.TITLE}", "", f"`crowdflow:{algorithm.name()}`{engine}"]
            lines += [text for paragraph in algorithm.paragraphs() for text in ("", paragraph)]
            lines += ["", "| Parameter | Default | Meaning |", "|---|---|---|"]
            lines += [_row(item, _default(item)) for item in algorithm.INPUTS]
            lines += [
                _row(item, "optional output" if item.optional else "output")
                for item in algorithm.OUTPUTS
            ]
    return "\n".join(lines) + "\n"


def engine_help() -> str:
    """The dialogs' help by the engine's names, from which the engine completes its docstrings."""
    from crowdflow_qgis.processing_algorithms import ALGORITHMS

    found = {}
    for algorithm in (kind for kind in ALGORITHMS if hasattr(kind, "FUNCTION")):
        parameters = {}
        for item in algorithm.INPUTS:
            choices = [f"- ``{word!r}``: {label}" for word, label in _choices(item).items()]
            text = "\n".join([_wrapped(item), *[""] * bool(choices), *choices])
            parameters.setdefault(item.argument, text)
        results = {item.part: _wrapped(item) for item in algorithm.OUTPUTS}
        found[algorithm.FUNCTION] = {"parameters": parameters, "results": results}
    return json.dumps(found, ensure_ascii=False, indent=1) + "\n"


def _wrapped(item: Input | Output) -> str:
    """The title is left out if it only repeats the name."""
    title = "" if item.title.upper().replace(" ", "_") == item.name else f"{item.title}."
    text = f"{title} {item.text}".strip() or f"{item.title}."
    return textwrap.fill(text, 84, break_on_hyphens=False)


def _choices(item: Input | Output) -> Mapping[object, str]:
    return getattr(item, "choices", {})


def _default(item: Input) -> str:
    if _choices(item):
        return f"`{list(_choices(item)).index(item.default)}`"
    if type(item).__name__ == "Switch":
        return f"`{bool(item.default)}`"
    if item.default is None:
        return "optional" if item.optional else "required"
    return f"`{item.default:g}`" if isinstance(item.default, float) else f"`{item.default}`"


def _row(item: Input | Output, default: str) -> str:
    choices = "; ".join(f"`{n}` {label}" for n, label in enumerate(_choices(item).values()))
    text = f"**{item.title}.** {item.text} {choices}".strip().replace("<", "&lt;")
    return f"| `{item.name}` | {default} | {text} |"


if __name__ == "__main__":
    application = start_qgis()
    Path(sys.argv[1]).write_text(reference(), "utf-8")
    Path(sys.argv[2]).write_text(engine_help(), "utf-8")
    os._exit(0)
