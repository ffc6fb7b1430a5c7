"""Self-contained HTML pages. Everything from the user's data is escaped."""

from __future__ import annotations

import math
import os
import platform
from datetime import date
from importlib.metadata import version
from pathlib import Path

import jinja2
import numpy as np
import pandas as pd

from ...io.files import written_whole
from ...messages import Caution, Serious
from ...version import VERSION

_LIBRARIES = ("numpy", "numba", "shapely", "geopandas", "momepy", "scikit-learn")


def figure_text(value: object, digits: int = 3) -> str:
    """A number with as many digits as its size deserves; other values as they are."""
    if isinstance(value, str):
        return value
    number = math.nan if pd.isna(value) else float(value)  # type: ignore[arg-type]
    if math.isnan(number):
        return "–"
    if abs(number) >= 1e9:
        return f"{number:.3g}"
    return (
        f"{number:,.0f}"
        if abs(number) >= 10 ** (digits - 1) or number.is_integer()
        else np.format_float_positional(number, digits, fractional=False, trim="-")
    )


def serious_first(warnings: list[Caution]) -> list[Caution]:
    return sorted(warnings, key=lambda warning: not isinstance(warning, Serious))


def write_page(template: str, path: str | os.PathLike, **content: object) -> None:
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    pages.filters.update(figure=figure_text, serious_first=serious_first)
    with written_whole(path) as draft:
        draft.write_text(pages.get_template(template).render(**content, **_made()), "utf-8")


def _made() -> dict[str, str]:
    """When, and with what: a seed repeats exactly only with the same libraries."""
    libraries = ", ".join(f"{name} {version(name)}" for name in _LIBRARIES)
    return {
        "date": date.today().isoformat(),
        "versions": f"Crowdflow {VERSION}, Python {platform.python_version()}, {libraries}",
    }
