"""LASSO on log counts, with its penalty chosen by leaving one area out at a time."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..inputs.fields import is_blank, parse_numbers
from ..inputs.layers import name_rows
from ..io.values import as_text, name_key
from ..messages import Phrase
from .catalogue import ROAD_CLASS, definition, full_name
from .model import Term

_LEAST_IN_CLASS = 5
_SHARES_OF_SPREAD = np.geomspace(1, 0.001, 46)
_REPORT_ALPHAS = np.array([0.5, 0.1, 0.05, 0.01, 0.005, 0.001])


class Recipe(NamedTuple):
    title: str
    transforms: Callable[[str, np.ndarray], Sequence[str]]
    scaled: bool
    levels_off: bool
    signed: bool  # so that a new shop or link never lowers the count by a fluke of the sample
    alphas: Callable[[np.ndarray], np.ndarray]
    loss: Callable[[np.ndarray], np.ndarray]  # of predicted less observed logarithms


RECIPES = {
    # Each predictor enters as it is and as its logarithm, so the data choose its shape.
    "standard": Recipe(
        "scaled predictors and their logarithms; penalty by squared error on logs",
        lambda _, values: (
            ("log1p", "none") if values.min() >= 0 and len(set(values)) > 2 else ("none",)
        ),
        scaled=True,
        levels_off=True,
        signed=True,
        alphas=lambda logs: max(logs.std(), 1e-6) * _SHARES_OF_SPREAD,
        loss=np.square,
    ),
    "dtcc": Recipe(
        "Berghauser Pont et al. (2023): unscaled predictors; penalty from six values, by MAPE",
        lambda field, _: ("log1p",) if "bet" in field.lower() else ("none",),
        scaled=False,
        levels_off=False,
        signed=False,
        alphas=lambda _: _REPORT_ALPHAS,
        loss=lambda error: np.abs(np.expm1(np.minimum(error, 50))),
    ),
}


class Fit(NamedTuple):
    intercept: float
    coefficients: np.ndarray
    alpha: float
    errors: np.ndarray  # of each site's logarithm at that alpha, while its area was left out


def candidate_terms(
    sites: pd.DataFrame, fields: Sequence[str], label: Phrase, recipe: Recipe
) -> list[Term]:
    """The terms that the LASSO may choose from. Text fields give one for each common value."""
    terms = []
    for stored in fields:
        field, column, blank = full_name(stored), sites[stored], is_blank(sites[stored])
        meaning = definition(field) or f"The field '{field}'"
        if field.lower() == ROAD_CLASS.lower() or (
            not blank.all() and parse_numbers(column[~blank])[1].astype(bool).all()
        ):
            values = column[~blank].astype(object).map(as_text)
            terms += [
                Term(field, "equals", 0.0, f"{meaning} is '{group.iloc[0]}'", group.iloc[0])
                for _, group in values.groupby(values.map(name_key).to_numpy())
                if len(group) >= _LEAST_IN_CLASS
            ]
            continue
        numbers = Term(field, "none", 0.0, meaning).read(sites, label)
        if blank.any():
            raise InputError(
                "{layer}: the predictor '{field}' is NULL at the counted {features}. Fill it in, "
                "or leave that predictor out.",
                layer=label,
                field=field,
                features=name_rows(sites, blank),
            )
        terms += [Term(field, way, 0.0, meaning) for way in recipe.transforms(field, numbers)]
    return terms


def fit(
    x: np.ndarray, logs: np.ndarray, areas: np.ndarray, signs: np.ndarray, recipe: Recipe
) -> Fit:
    """Choose the penalty on held-out areas, and fit on all. Nothing outside these rows is used."""
    alphas = recipe.alphas(logs)
    errors = np.empty((len(logs), len(alphas)))
    for area in np.unique(areas):
        out = areas == area
        intercepts, coefficients = _path(x[~out], logs[~out], alphas, signs, recipe)
        errors[out] = as_seen(x[out], x[~out], recipe) @ coefficients + intercepts - logs[out, None]
    best = int(recipe.loss(errors).mean(axis=0).argmin())
    intercepts, coefficients = _path(x, logs, alphas[: best + 1], signs, recipe)
    return Fit(float(intercepts[-1]), coefficients[:, -1], float(alphas[best]), errors[:, best])


def as_seen(x: np.ndarray, training: np.ndarray, recipe: Recipe) -> np.ndarray:
    return np.clip(x, training.min(axis=0), training.max(axis=0)) if recipe.levels_off else x


def interval_factor(errors: np.ndarray, coverage: float) -> float:
    """The factor that holds this share of held-out errors, allowing for their small number."""
    rank = min(int(np.ceil((len(errors) + 1) * coverage)), len(errors))
    return float(np.exp(np.sort(np.abs(errors))[rank - 1]))


def _path(
    x: np.ndarray, logs: np.ndarray, alphas: np.ndarray, signs: np.ndarray, recipe: Recipe
) -> tuple[np.ndarray, np.ndarray]:
    """Intercepts and coefficients for each alpha, in the predictors' own units.

    A coefficient of free sign is the difference of two positive ones.
    """
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import lasso_path

    mean, varies = x.mean(axis=0), np.ptp(x, axis=0) > 0
    scale = np.where(varies & recipe.scaled, x.std(axis=0), 1.0)
    both_ways = np.eye(len(signs))
    ways = np.hstack([both_ways[:, signs >= 0], -both_ways[:, signs <= 0]])
    with warnings.catch_warnings():
        # Near-twin predictors settle slowly at the smallest penalties; held-out error judges those.
        warnings.simplefilter("ignore", ConvergenceWarning)
        path = lasso_path(
            ((x - mean) / scale * varies) @ ways,
            logs - logs.mean(),
            alphas=alphas,
            max_iter=5000,
            positive=True,
        )
    coefficients = ways @ path[1] / scale[:, None]
    return logs.mean() - mean @ coefficients, coefficients
