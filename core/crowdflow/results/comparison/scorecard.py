"""From each alternative's measures, run by run, to a scorecard and a ranking."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import NamedTuple, Union

import numpy as np
import pandas as pd
from scipy import stats

from ...errors import InputError
from ..judgement.fruin import LEVELS
from .changes import BASE

CONFIDENCE = 0.95
SAME, WITHIN_NOISE = "same", "within noise"

Weights = Union[str, Mapping[str, float]]


class Measure(NamedTuple):
    title: str
    unit: str
    better: int = 0  # 1 if more is better, -1 if less is; 0 for one that is only shown
    least_scale: float = 0.0  # so that a change from almost nothing does not count as huge


MEASURES = {
    "people_km": Measure("Walking on the streets", "people-km a day", 1),
    "markets": Measure("Markets within a walk of 500 m", "markets", 1),
    "people": Measure("People who arrive", "people"),
    "delay": Measure("Delay", "s for each person", -1, 10.0),
    "detour": Measure("Detour", "%", -1, 20.0),
    "peak_density": Measure("Peak density", "people/m²", -1, 1.0),
    "crowded": Measure("Time at level D or worse", "%", -1, 20.0),
    "conflicts": Measure("Conflicts", "for each 100 people", -1, 20.0),
    **{f"time_{level}": Measure(f"Time at level {level}", "%") for level in LEVELS},
    **{f"area_{level}": Measure(f"Area at level {level}", "m²") for level in LEVELS},
}
WEIGHED = [name for name, measure in MEASURES.items() if measure.better]


def read_weights(weights: Weights | None) -> dict[str, float]:
    """``"delay:2, markets:1"``, scaled to a sum of 1. With none, all measures weigh the same."""
    if not isinstance(weights, str):
        given = [(name, str(value)) for name, value in (weights or {}).items()]
    else:
        items = [item for item in re.split(r";|,(?!\d)", weights) if item.strip()]
        given = [
            (name, value)
            for item in items
            for name, value in [[*re.split("[:=]", item, maxsplit=1), "1"][:2]]
        ]
    found: dict[str, float] = {} if given else dict.fromkeys(WEIGHED, 1.0)
    for name, text in given:
        key = re.sub(r"[\s-]+", "_", name.strip().lower())
        if key not in WEIGHED or key in found:
            raise InputError(
                f"The weights name '{name.strip()}', which is repeated or unknown. Write them as "
                f"delay:2, markets:1, with any of: {', '.join(WEIGHED)}."
            )
        try:
            found[key] = float(text.replace(",", "."))
        except ValueError:
            found[key] = math.nan
        if not math.isfinite(found[key]):
            raise InputError(f"The weight of {key} is '{text.strip()}'. Give a number.")
    total = sum(map(abs, found.values()))
    if not total:
        raise InputError("Every weight is 0. Give at least one measure a weight.")
    return {name: weight / total for name, weight in found.items() if weight}


def paired(differences: pd.Series) -> tuple[float, float]:
    """The mean of the differences, seed by seed, and the half-width of its confidence interval."""
    values = differences.to_numpy(float)
    if np.abs(values).max() < 1e-9:
        return 0.0, 0.0
    error = stats.t.ppf((1 + CONFIDENCE) / 2, len(values) - 1) * values.std(ddof=1)
    return values.mean(), round(error / math.sqrt(len(values)), 9)


def scorecard(runs: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """``runs`` has, for the base and each alternative, a row for each seed."""
    rows = []
    for name, own in runs.items():
        for key, measure in MEASURES.items():
            change, noise = paired(own[key] - runs[BASE][key])
            compared = (
                (np.nan, np.nan, None)
                if name == BASE
                else (change, noise, _verdict(change, noise, measure))
            )
            rows.append(
                (name, key, measure.unit, own[key].mean(), round(own[key].std(), 9), *compared)
            )
    columns = ["alternative", "measure", "unit", "mean", "sd", "change", "noise", "verdict"]
    return pd.DataFrame(rows, columns=columns)


def _verdict(change: float, noise: float, measure: Measure) -> str | None:
    if np.isnan(change):
        return None
    if abs(change) <= noise:
        return WITHIN_NOISE if noise else SAME
    if measure.better:
        return "better" if change * measure.better > 0 else "worse"
    return "higher" if change > 0 else "lower"


def ranking(
    runs: Mapping[str, pd.DataFrame], weights: Mapping[str, float], unranked: Mapping[str, str]
) -> pd.DataFrame:
    """An alternative's rank is 1, plus the number of those that beat it by more than the noise."""
    scores = {
        name: _score(own, runs[BASE], weights) for name, own in runs.items() if name not in unranked
    }
    order = sorted(scores, key=lambda name: -scores[name].mean())
    rows: list[tuple] = []
    for name in order:
        gaps = {other: paired(scores[other] - scores[name]) for other in order if other != name}
        alike = [other for other, (gap, noise) in gaps.items() if abs(gap) <= noise]
        rank = 1 + sum(gap > noise for gap, noise in gaps.values())
        note = f"Cannot be told apart from: {'; '.join(alike)}." if alike else None
        rows.append((rank, name, *paired(scores[name]), note))
    rows += [(None, name, np.nan, np.nan, reason) for name, reason in unranked.items()]
    table = pd.DataFrame(rows, columns=["rank", "alternative", "score", "noise", "note"])
    return table.astype({"rank": "Int64"})


def _score(own: pd.DataFrame, base: pd.DataFrame, weights: Mapping[str, float]) -> pd.Series:
    """For each seed, the weighted mean of the gains over the base, each in per cent of the larger
    of the two means. So no alternative's score depends on which others are compared.
    """
    total = pd.Series(0.0, own.index)
    for key, weight in weights.items():
        measure = MEASURES[key]
        scale = max(own[key].mean(), base[key].mean(), measure.least_scale, 1e-9)
        total += 100 * weight * measure.better * (own[key] - base[key]) / scale
    return total
