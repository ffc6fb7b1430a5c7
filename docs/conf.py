"""The manual as a site, for Sphinx. `make manual` fails on a link that leads nowhere."""

from __future__ import annotations

import inspect
import re
from pathlib import Path

from docutils.nodes import make_id
from sphinx.application import Sphinx

import crowdflow
from crowdflow.help.docstrings import result_class

project = html_title = "Crowdflow"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
autodoc_typehints = "none"
add_module_names = False
napoleon_use_ivar = True
myst_heading_anchors = 3
html_theme = "furo"
html_static_path, html_css_files = ["static"], ["manual.css"]
html_copy_source = html_show_copyright = False


def _python_reference(_app: Sphinx, page: str, source: list[str]) -> None:
    """Add every public function to the page, and every class that one of them returns."""
    if page != "python-reference":
        return
    public = [getattr(crowdflow, name) for name in crowdflow.__all__]
    functions = [own for own in public if inspect.isfunction(own)]
    results = {kind for kind in map(result_class, functions) if kind}
    sections = {
        "Functions": [f"autofunction:: crowdflow.{own.__name__}" for own in functions],
        "Results": [
            f"autoclass:: {kind.__module__}.{kind.__name__}()"
            for kind in sorted(results, key=lambda kind: kind.__name__)
        ],
        "Errors and messages": [
            f"autoclass:: crowdflow.{own.__name__}()\n   :members:"
            for own in public
            if inspect.isclass(own)
        ],
    }
    for title, directives in sections.items():
        listed = "\n".join(f".. {directive}" for directive in directives)
        source[0] += f"\n## {title}\n\n```{{eval-rst}}\n{listed}\n```\n"


def _pages_for_help_buttons(app: Sphinx, _error: Exception | None) -> None:
    """Some systems drop the ``#part`` of a file's address, so each algorithm gets a file."""
    reference = Path(app.srcdir, "algorithms.md").read_text("utf-8")
    Path(app.outdir, "help").mkdir(exist_ok=True)
    for title, name in re.findall(r"^### (.*)\n\n`crowdflow:(\w+)`", reference, re.M):
        target = f"../algorithms.html#{make_id(title)}"
        Path(app.outdir, "help", f"{name}.html").write_text(
            f'<!doctype html><meta http-equiv="refresh" content="0; url={target}">\n', "utf-8"
        )


def setup(app: Sphinx) -> None:
    app.connect("source-read", _python_reference)
    app.connect("build-finished", _pages_for_help_buttons)
