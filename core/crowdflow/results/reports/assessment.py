"""The summary of one assessment."""

from __future__ import annotations

import os

import numpy as np

from ..assessment import Assessment
from . import maps
from .figures import embedded, figure_of
from .heat_map import density_map
from .pages import write_page

_MOST_GATES = 25


def write(result: Assessment, path: str | os.PathLike) -> None:
    density = result.density
    write_page(
        "assessment.html",
        path,
        result=result,
        summary=result.summary.set_index("measure")["mean"],
        flagged=result.counts["ped_flag"].count(),
        busiest=np.nanmax(density.values),
        cell=density.grid.cell,
        pairs=result.expected.nlargest(8, "count"),
        gates=result.gates.nlargest(_MOST_GATES, "wanted").sort_index(),
        density_map=embedded(density_map(result, result.gates, result.area)),
        counts_map=maps.counts_map(result.counts, density, maps.count_scale(result.counts)),
    )


def write_map(result: Assessment, path: str | os.PathLike) -> None:
    """The heat map alone, as a picture."""
    axes = density_map(result, result.gates, result.area)
    axes.set_title(result.settings["Period"], size=9)
    axes.figure.supxlabel(result.settings.get("Map data", ""), size=6)
    figure_of(axes).savefig(path, dpi=220, bbox_inches="tight")
