"""From each alternative's measures, run by run, to a scorecard and a ranking."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Union

import numpy as np
import pandas as pd

from ...errors import InputError
from ...io.values import named_numbers, read_number
from ...messages import Phrase
from .changes import BASE
from .measures import PLANS, Card, Measure

CONFIDENCE = 0.95
SAME, WITHIN_NOISE = "same", "within noise"

_DRAWS = 20_000

Weights = Union[str, Mapping[str, float]]


@dataclass(frozen=True)
class Trial:
    """``runs`` has a row of measures for each seed.

    For each new draw of the counts, ``redrawn`` has the change in the network's measures, and
    ``in_the_area`` the factor on the people who are simulated. ``flattered`` says that its
    closures shut people out of the simulation, which makes the measures of the area look better.
    """

    runs: pd.DataFrame
    redrawn: Mapping[str, np.ndarray] = field(default_factory=dict)
    in_the_area: np.ndarray | None = None
    flattered: bool = False


@dataclass(frozen=True)
class Change:
    """From the base. The ``draws`` are what it may truly be, given the seeds and the counts."""

    mean: float
    draws: np.ndarray

    @cached_property
    def interval(self) -> tuple[float, float]:
        low, high = np.quantile(self.draws, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
        return round(min(low, self.mean), 9), round(max(high, self.mean), 9)

    @property
    def noise(self) -> float:
        """From the mean to the end of the interval on the side of zero."""
        low, high = self.interval
        return round(self.mean - low if self.mean > 0 else high - self.mean, 9)


_SIMULATED = ("delay", "detour", "peak_density", "crowded", "conflicts")


def read_weights(weights: Weights | None, card: Card = PLANS) -> dict[str, float]:
    """``"delay:2, markets:1"``, scaled to a sum of 1. Empty if none are given."""
    if isinstance(weights, Mapping):
        weights = "; ".join(f"{name}:{value}" for name, value in weights.items())
    found: dict[str, float] = {}
    for item in named_numbers(weights or ""):
        name, _, text = (part.strip() for part in item.name.replace("=", ":").partition(":"))
        key = re.sub(r"[\s-]+", "_", name)
        if key not in card.weighed or key in found:
            raise InputError(
                "The weights name '{name}', which is repeated or unknown. Write them like "
                "crowded:2, peak_density:1. The measures are: {measures}.",
                name=name,
                measures=", ".join(card.weighed),
            )
        try:
            number = read_number(text) if text else item.number
        except ValueError:
            raise InputError(
                "The weight of {key} is '{text}'. Give a number.", key=key, text=text
            ) from None
        found[key] = 1.0 if number is None else number / (100 if item.per_cent else 1)
    total = sum(map(abs, found.values()))
    if found and not total:
        raise InputError("Every weight is 0. Give at least one measure a weight.")
    return {name: weight / total for name, weight in found.items() if weight}


def change_in(key: str, own: Trial, base: Trial) -> Change:
    """The seeds' noise follows Student's t for the paired differences."""
    differences = (own.runs[key] - base.runs[key]).to_numpy(float)
    if np.abs(differences).max() < 1e-9:
        return Change(0.0, np.zeros(_DRAWS))
    mean = differences.mean()
    draws = mean + _seed_weights(len(differences)) @ (differences - mean)
    if key in own.redrawn:
        draws = np.resize(own.redrawn[key], _DRAWS)
    elif key == "site_time" and own.in_the_area is not None:
        draws = draws * np.resize(own.in_the_area, _DRAWS)
    return Change(round(mean, 9), draws)


@lru_cache(maxsize=1)
def _seed_weights(seeds: int) -> np.ndarray:
    """The same for every measure and alternative, so that their errors keep their correlation."""
    random = np.random.default_rng(0)
    spread = np.sqrt(random.chisquare(seeds - 1, (_DRAWS // 2, 1)) * seeds).astype(np.float32)
    half = random.standard_normal((_DRAWS // 2, seeds), np.float32) / spread
    return np.concatenate([half, -half])


def scorecard(trials: Mapping[str, Trial], card: Card = PLANS) -> pd.DataFrame:
    rows = []
    for name, own in trials.items():
        for key, measure in card.measures.items():
            change, values = change_in(key, own, trials[BASE]), own.runs[key]
            compared: tuple = (np.nan, np.nan, None, np.nan, np.nan)
            if name != BASE and not np.isnan(change.mean):
                compared = (
                    change.mean,
                    change.noise,
                    _verdict(change, measure, own.flattered and key in _SIMULATED),
                    *change.interval,
                )
            rows.append((name, key, measure.unit, values.mean(), round(values.std(), 9), *compared))
    columns = ["alternative", "measure", "unit", "mean", "sd", "change", "noise", "verdict"]
    return pd.DataFrame(rows, columns=[*columns, "low", "high"])


def _verdict(change: Change, measure: Measure, flattered: bool) -> str:
    if abs(change.mean) <= change.noise:
        return WITHIN_NOISE if change.noise else SAME
    if measure.better and measure.judged and not flattered:
        return "better" if change.mean * measure.better > 0 else "worse"
    return "higher" if change.mean > 0 else "lower"


def ranking(
    trials: Mapping[str, Trial],
    weights: Mapping[str, float],
    unranked: Mapping[str, str],
    card: Card = PLANS,
) -> pd.DataFrame:
    """An alternative's rank is 1, plus the number of those that beat it by more than the noise.

    ``holds`` is the share of the draws, in per cent, in which it has the place that it is listed
    in.
    """
    reason = Phrase(
        "Not ranked: its closures keep people out of the study area, which makes the weighted "
        "measures look better than they are. Leave the weights blank, or draw an area that "
        "includes their detour."
    )
    if set(weights) & set(_SIMULATED):
        unranked = {**{name: reason for name, own in trials.items() if own.flattered}, **unranked}
    scores = {
        name: _score(own, trials[BASE], weights, card)
        for name, own in trials.items()
        if name not in unranked
    }
    order = sorted(scores, key=lambda name: -scores[name].mean)
    rows: list[tuple] = []
    for place, name in enumerate(order):
        own, holds = scores[name], np.ones(_DRAWS, bool)
        gaps = {
            other: Change(round(scores[other].mean - own.mean, 9), scores[other].draws - own.draws)
            for other in order
            if other != name
        }
        for other, gap in gaps.items():
            holds &= gap.draws >= -1e-9 if order.index(other) < place else gap.draws <= 1e-9
        alike = [other for other, gap in gaps.items() if abs(gap.mean) <= gap.noise]
        rank = 1 + sum(gap.mean > gap.noise for gap in gaps.values())
        note = (
            Phrase("Cannot be told apart from: {alike}.", alike="; ".join(alike)) if alike else None
        )
        rows.append(
            (rank, name, own.mean, own.noise, note, round(100 * holds.mean()), *own.interval)
        )
    rows += [(None, name, np.nan, np.nan, why, *[np.nan] * 3) for name, why in unranked.items()]
    columns = ["rank", "alternative", "score", "noise", "note", "holds", "low", "high"]
    return pd.DataFrame(rows, columns=columns).astype({"rank": "Int64", "holds": float})


def _score(own: Trial, base: Trial, weights: Mapping[str, float], card: Card) -> Change:
    """The time saved; or the weighted mean of the gains over the base, each in per cent of the
    larger of the two means. So no alternative's score depends on which others are compared.
    """
    mean, draws = 0.0, np.zeros(_DRAWS)
    for key in weights or card.scored:
        measure, change = card.measures[key], change_in(key, own, base)
        scale = max(own.runs[key].mean(), base.runs[key].mean(), measure.least_scale, 1e-9)
        factor = measure.better * (100 * weights[key] / scale if weights else 1)
        mean, draws = mean + factor * change.mean, draws + factor * change.draws
    return Change(round(mean, 9) + 0.0, draws)
