"""The ranking and the scorecard, as the reports on all comparisons show them."""

from __future__ import annotations

import numpy as np
import pandas as pd
from matplotlib import colormaps

from ..comparison.alternatives import Comparison
from ..comparison.layouts import LayoutComparison
from ..comparison.measures import BY_LEVEL
from ..comparison.scorecard import CONFIDENCE
from ..judgement.fruin import LEVELS
from . import figures


def content(result: Comparison | LayoutComparison) -> dict[str, object]:
    """What the template ``scores.html`` needs."""
    card, unit = result.scorecard, f"{result.card.score_unit.capitalize()} saved"
    unit = "Weighted gain over the base (%)" if result.weights else unit
    return {
        "result": result,
        "names": list(card["alternative"].unique()),
        "measures": result.card.measures,
        "by_level": list(BY_LEVEL),
        "confidence": CONFIDENCE,
        "leaders": list(result.ranking.query("rank == 1")["alternative"]),
        "cells": {(row["measure"], row["alternative"]): row for row in card.to_dict("records")},
        "score_chart": _score_chart(result.ranking.dropna(subset="rank"), unit),
        "score_unit": unit,
        "level_chart": _level_chart(card) if "time_A" in result.card.measures else None,
    }


def _bars(names: pd.Series | pd.Index) -> tuple:
    axes = figures.new_axes(6.0, 1.3 + 0.4 * len(names))
    places = -np.arange(len(names))
    axes.set_yticks(places, [figures.plain(name, 30) for name in names])
    return axes, places


def _score_chart(ranked: pd.DataFrame, unit: str) -> str:
    axes, places = _bars(ranked["alternative"])
    axes.axvline(0, color="#999999", lw=1)
    sides = ranked["score"] - ranked["low"], ranked["high"] - ranked["score"]
    axes.errorbar(
        ranked["score"], places, xerr=np.abs(sides), fmt="o", color=figures.BLUE, capsize=4
    )
    axes.set(xlabel=unit, ylim=(places[-1] - 0.6, 0.6))
    return figures.embedded(axes)


def _level_chart(card: pd.DataFrame) -> str:
    means = card.pivot(index="alternative", columns="measure", values="mean")
    means = means.loc[card["alternative"].unique(), [f"time_{level}" for level in LEVELS]].dropna()
    axes, places = _bars(means.index)
    colours = colormaps["magma_r"](np.linspace(0.08, 0.92, len(LEVELS)))
    before = means.cumsum(axis=1) - means
    for level, key, colour in zip(LEVELS, means, colours):
        axes.barh(places, means[key], 0.6, before[key], color=colour, label=level)
    axes.set(xlabel="People's time at each level of service (%)", xlim=(0, 100))
    axes.figure.legend(loc="outside upper right", ncols=len(LEVELS), frameon=False, columnspacing=1)
    return figures.embedded(axes)
