"""The count model: a linear equation for the logarithm of a count, stored as JSON."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Union

import numpy as np
import pandas as pd

from ..errors import InputError
from ..inputs.fields import find_field, read_numbers, require_field
from ..inputs.layers import name_rows
from ..io.documents import Document, write_document
from ..io.values import name_key
from ..messages import Phrase

FORMAT, EQUATION, NEWEST = "crowdflow-count-model", 1, 2
"""Version 1 holds an equation, and is still written for one. Version 2 holds the pooled model."""

TRANSFORMS = ("none", "log1p", "equals")
UNITS = ("day", "hour")
_BUNDLED = Path(__file__).with_name("bundled")


@dataclass(frozen=True)
class Range:
    low: float
    high: float


@dataclass(frozen=True)
class Interval:
    """A share ``coverage`` of counts lie within a ``factor`` of the prediction, either way."""

    coverage: float
    factor: float


@dataclass(frozen=True)
class Term:
    """``coefficient`` times the field, ln(1 + field), or 1 where the field equals ``value``."""

    field: str
    transform: str
    coefficient: float
    definition: str
    value: str | None = None
    range: Range | None = None

    def read(self, streets: pd.DataFrame, label: Phrase) -> np.ndarray:
        """The field as numbers, before the logarithm."""
        remedy = Phrase(
            "The model needs it: {definition}. Run 'Predictors' with the layer for it.",
            definition=self.definition,
        )
        if self.transform == "equals":
            column = streets[require_field(streets, self.field, label, remedy)]
            return (column.astype(object).map(name_key) == name_key(self.value)).to_numpy(float)
        return read_numbers(
            streets, self.field, label, negative=self.transform == "none", remedy=remedy
        )

    def transformed(self, values: np.ndarray) -> np.ndarray:
        return np.log1p(values) if self.transform == "log1p" else values


@dataclass(frozen=True)
class CountModel:
    """With ``levels_off``, a predictor beyond its training range counts as the range's end."""

    name: str
    source: str
    unit: str
    intercept: float
    terms: tuple[Term, ...]
    levels_off: bool
    highest_count: float
    interval: Interval | None = None
    median_segment: Range | None = None
    notes: tuple[str, ...] = ()

    def write(self, path: str | os.PathLike) -> None:
        write_document(path, FORMAT, EQUATION, asdict(self))

    def log_counts(self, streets: pd.DataFrame, label: Phrase) -> np.ndarray:
        lacking = {t.field: t.definition for t in self.terms if not find_field(streets, t.field)}
        if lacking:
            raise InputError(
                "{layer} lacks predictors of the model '{name}': {predictors}. Run 'Predictors' "
                "with the layers for them, or choose another model.",
                layer=label,
                name=self.name,
                predictors="; ".join(f"{field} ({meaning})" for field, meaning in lacking.items()),
            )
        total = np.full(len(streets), self.intercept)
        for term in self.terms:
            values = term.read(streets, label)
            if self.levels_off and term.range:
                values = np.clip(values, term.range.low, term.range.high)
            total += term.coefficient * term.transformed(values)
        return total

    def require_values(self, streets: pd.DataFrame, label: Phrase) -> np.ndarray:
        """As :meth:`log_counts`, for streets that must all have a result."""
        values = self.log_counts(streets, label)
        if np.isnan(values).any():
            raise InputError(
                "{layer}: a predictor is NULL at the counted {features}. Run 'Predictors' with an "
                "area of interest that covers every count.",
                layer=label,
                features=name_rows(streets, np.isnan(values)),
            )
        return values


ModelSource = Union[CountModel, str, os.PathLike]


def load_model(model: ModelSource) -> CountModel:
    """Read a model file, or a bundled model by its name: ``stockholm`` or ``melbourne``."""
    if isinstance(model, CountModel):
        return model
    if isinstance(model, (str, os.PathLike)):
        document = open_model(model)
        if document.number("version") == EQUATION:
            return read_equation(document)
    raise InputError(
        "This count model needs the original layers, and cannot use predictor fields. Use it in "
        "'Estimate counts', 'Assess a place' or 'Compare alternatives'."
    )


def open_model(model: str | os.PathLike) -> Document:
    bundled = {path.stem: path for path in _BUNDLED.glob("*.json")}
    return Document.read(
        bundled.get(str(model), Path(model)), FORMAT, NEWEST, Phrase("count model")
    )


def read_equation(document: Document) -> CountModel:
    interval = None
    if document.has("interval"):
        stated = document.part("interval")
        interval = Interval(stated.number("coverage", 0, 1), stated.number("factor", 1))
    return CountModel(
        document.text("name"),
        document.text("source"),
        document.text("unit", UNITS),
        document.number("intercept"),
        tuple(_term(term) for term in document.parts("terms")),
        document.flag("levels_off"),
        document.number("highest_count", 0),
        interval,
        _range(document, "median_segment"),
        document.texts("notes"),
    )


def _term(term: Document) -> Term:
    transform = term.text("transform", TRANSFORMS)
    return Term(
        term.text("field"),
        transform,
        term.number("coefficient"),
        term.text("definition"),
        term.text("value") if transform == "equals" else None,
        _range(term, "range"),
    )


def _range(document: Document, key: str) -> Range | None:
    if not document.has(key):
        return None
    low = document.part(key).number("low")
    return Range(low, document.part(key).number("high", low))
