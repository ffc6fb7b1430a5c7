"""The walking model and population that a user chose, and the file of fitted parameters."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from ...errors import InputError, check_choice
from ...feedback import Feedback
from ...io.documents import Document, write_document
from ...io.tables import TableSource
from ...io.values import name_key
from ...messages import Caution, Note, Phrase
from ..models import MODELS, nomad
from ..models.interface import Model
from .populations import BUILT_IN, Population

FORMAT, VERSION = "crowdflow-walking-parameters", 1
BOUNDS = {
    "free_speed": (0.1, 4.0),
    "acceleration_time": (0.1, 20.0),
    "interaction": (0.0, 500.0),
    "interaction_distance": (0.02, 3.0),
}


@dataclass(frozen=True)
class Estimate:
    """Where the data could not identify a parameter, ``value`` is the paper's own."""

    value: float
    identified: bool
    standard_error: float | None = None
    spread: float | None = None


@dataclass(frozen=True)
class WalkerType:
    name: str
    people: int
    estimates: dict[str, Estimate]


@dataclass(frozen=True)
class WalkingParameters:
    source: str
    types: tuple[WalkerType, ...]

    def write(self, path: str | os.PathLike) -> None:
        write_document(path, FORMAT, VERSION, {"model": "nomad", **asdict(self)})


def load_parameters(path: str | os.PathLike) -> WalkingParameters:
    document = Document.read(Path(path), FORMAT, VERSION, Phrase("walking parameter"))
    document.text("model", ["nomad"])
    types = tuple(
        WalkerType(
            part.text("name"),
            int(part.number("people", 1)),
            {name: _estimate(part.part("estimates").part(name), *BOUNDS[name]) for name in BOUNDS},
        )
        for part in document.parts("types")
    )
    if not types:
        raise document.refusal("types", Phrase("a list of at least one type"))
    return WalkingParameters(document.text("source"), types)


def _estimate(part: Document, low: float, high: float) -> Estimate:
    error, spread = (
        part.number(key, 0) if part.has(key) else None for key in ("standard_error", "spread")
    )
    return Estimate(part.number("value", low, high), part.flag("identified"), error, spread)


@dataclass(frozen=True)
class Walking:
    """Who walks, and by which model."""

    model: Model
    population: Population


def read_walking(
    feedback: Feedback,
    *,
    model: str,
    mix: str | None,
    cohorts: TableSource | None = None,
    parameter_file: str | os.PathLike | None = None,
) -> Walking:
    """A parameter file brings its own model, and its types are the cohorts."""
    check_choice("The walking model", model, list(MODELS))
    if parameter_file is None:
        return Walking(MODELS[model], Population(mix, cohorts, feedback))
    if cohorts is not None:
        raise InputError(
            "A parameter file has its own cohorts. Give it or a cohort table, not both."
        )
    types = {name_key(kind.name): kind for kind in load_parameters(parameter_file).types}
    feedback.info(
        Note(
            "The parameter file sets the walking model to Nomad, with: {types}.",
            types=", ".join(types),
        )
    )
    own = {}
    for key, kind in types.items():
        speed = kind.estimates["free_speed"]
        base = BUILT_IN.get(key, BUILT_IN["adults"])
        own[key] = replace(base, speed=speed.value, speed_sd=speed.spread or 0.0, share=kind.people)
        doubtful = [name for name, estimate in kind.estimates.items() if not estimate.identified]
        if doubtful:
            feedback.warn(
                Caution(
                    "For '{key}', {parameters} could not be fitted. The paper's values are used "
                    "instead.",
                    key=key,
                    parameters=", ".join(doubtful),
                )
            )
    population = Population(mix, None, feedback, own)
    rows = [
        [types[key].estimates[name].value for name in nomad.NORMAL_WALKING]
        if key in types
        else list(nomad.NORMAL_WALKING.values())
        for key in population.names
    ]
    # The values were fitted to the equation alone, and mean nothing with our additions.
    parameters = np.array([[*row, 0.0] for row in rows])
    return Walking(nomad.MODEL._replace(parameters=parameters), population)
