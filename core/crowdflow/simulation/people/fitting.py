"""Maximum likelihood for Nomad's four parameters (Daamen and Hoogendoorn 2012).

With normal errors the likelihood is greatest where the squared errors of the acceleration are least
(their equation 8). For a given R the model is linear in V/T, 1/T and A, so only R is searched.

Only the acceleration along the heading is fitted. The direction that someone wants is not recorded,
and a small error in it, or a wall beside them, would pass sideways for a slow reaction.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import minimize_scalar
from scipy.spatial import KDTree

from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...inputs.fields import require_field
from ...io.values import as_text
from ...messages import Caution, Note
from ..measurement.trajectories import Walks, read_walks
from ..models import nomad
from ..stepping.walkers import TICK
from .model_choice import BOUNDS, Estimate, WalkerType, WalkingParameters

_PAPER = {"free_speed": 1.32, **nomad.NORMAL_WALKING}
_LEAST_STEPS = 10
_IDENTIFIED = 0.25
"""The largest standard error, as a share of the value, at which a parameter counts as known."""


@dataclass(frozen=True)
class WalkingFit:
    """The result of :func:`calibrate_walking`."""

    parameters: WalkingParameters
    pooled: pd.DataFrame
    individuals: pd.DataFrame


class _Steps(NamedTuple):
    """Observations, sorted by person. Vectors are complex numbers."""

    person: np.ndarray
    acceleration: np.ndarray
    velocity: np.ndarray
    heading: np.ndarray
    pair_step: np.ndarray  # the observation that each person in front belongs to
    pair_offset: np.ndarray
    pair_weight: np.ndarray

    def of(self, chosen: np.ndarray) -> _Steps:
        pairs = chosen[self.pair_step]
        renumbered = (np.cumsum(chosen) - 1)[self.pair_step[pairs]]
        return _Steps(
            self.person[chosen],
            self.acceleration[chosen],
            self.velocity[chosen],
            self.heading[chosen],
            renumbered,
            self.pair_offset[pairs],
            self.pair_weight[pairs],
        )

    def crowding(self, reach: float, power: int = 0) -> np.ndarray:
        """The sum of u exp(-d / R) in equation 2, with each term times d to the given power."""
        distance = np.abs(self.pair_offset)
        terms = (
            self.pair_weight
            * self.pair_offset
            * np.exp(-distance / reach)
            * distance ** (power - 1.0)
        )
        real, imaginary = (
            np.bincount(self.pair_step, part, len(self.person)) for part in (terms.real, terms.imag)
        )
        return real + 1j * imaginary


def calibrate_walking(
    trajectories: gpd.GeoDataFrame,
    type_field: str | None = None,
    *,
    look_ahead: float = 10.0,
    least_speed: float = 0.5,
    feedback: Feedback | None = None,
) -> WalkingFit:
    """Fit the Nomad walking model to recorded trajectories.

    It fits each person separately, and each type of person as a group. In the group fit, each
    person keeps their own free speed.

    References
    ----------
    Daamen and Hoogendoorn (2012), equation 2. See :doc:`buildings` in the manual.
    """
    feedback = Stage(feedback)
    check_number("The look ahead", look_ahead, 0.5)
    check_number("The least speed", least_speed, 0, 2)
    walks = read_walks(trajectories, feedback)
    kinds = np.full(len(walks.ids), "everyone", object)
    if type_field:
        column = trajectories[require_field(trajectories, type_field, walks.layer.label)]
        kinds = np.array([as_text(value) or "unnamed" for value in column], object)
    steps = _observe(walks, look_ahead, least_speed)
    enough = np.bincount(steps.person, minlength=len(kinds)) >= _LEAST_STEPS
    if not enough.any():
        raise InputError(
            "{layer}: no one walks for over 2 s and 1 m. Record for longer, or lower the least "
            "speed.",
            layer=walks.layer.label,
        )
    if not enough.all():
        feedback.warn(
            Caution(
                "{layer}: these walks are too short to fit: {features}. They are used only as "
                "neighbours of other people.",
                layer=walks.layer.label,
                features=walks.layer.features(~enough),
            )
        )

    rows = []
    for done, person in enumerate(np.flatnonzero(enough)):
        values, errors, _ = _fit(steps.of(steps.person == person))
        row = {"id": walks.ids[person], "run": walks.runs[person], "type": kinds[person]}
        known = _identified(values, errors)
        rows.append(
            {
                **row,
                **dict(zip(BOUNDS, np.where(known, values, np.nan))),
                **{f"se_{n}": e for n, e in zip("vtar", errors)},
            }
        )
        feedback.progress(0.8 * done / enough.sum())
    individuals = pd.DataFrame(rows).replace(np.inf, np.nan)

    types, table = [], []
    for kind, own in individuals.groupby("type"):
        values, errors, speeds = _fit(steps.of((enough & (kinds == kind))[steps.person]))
        spreads = [
            np.std(speeds, ddof=1) if len(speeds) > 1 else np.nan,
            *own[list(BOUNDS)[1:]].std(),
        ]
        estimates = {}
        for name, value, error, spread, known in zip(
            BOUNDS, values, errors, spreads, _identified(values, errors)
        ):
            table.append((kind, name, value, error, spread, "yes" if known else "no"))
            estimates[name] = Estimate(_PAPER[name], False)
            if known:
                estimates[name] = Estimate(
                    float(value), True, float(error), None if np.isnan(spread) else float(spread)
                )
                feedback.info(
                    Note(
                        "{kind}: {name} = {value:.3g} ± {error:.2g}",
                        kind=kind,
                        name=name,
                        value=value,
                        error=error,
                    )
                )
            else:
                feedback.warn(
                    Caution(
                        "The data cannot identify {name} for '{kind}' ({value:.3g} ± {error:.2g}), "
                        "so the file holds the paper's value, {parameter:g}. To fit it, record "
                        "both free walking and people who meet.",
                        name=name,
                        kind=kind,
                        value=value,
                        error=error,
                        parameter=_PAPER[name],
                    )
                )
        types.append(WalkerType(kind, len(own), estimates))
    pooled = pd.DataFrame(
        table, columns=["type", "parameter", "value", "std_error", "spread", "identified"]
    )
    source = f"Fitted to {len(individuals):,} trajectories, with a look ahead of {look_ahead:g} m."
    return WalkingFit(
        WalkingParameters(source, tuple(types)), pooled.replace(np.inf, np.nan), individuals
    )


def _observe(walks: Walks, look_ahead: float, least_speed: float) -> _Steps:
    step = max(round(TICK / walks.interval), 1) * walks.interval
    beat = walks.t / step
    kept = np.abs(beat - np.round(beat)) < 1e-3
    line, time = walks.line[kept], np.round(beat[kept])
    place = (walks.xy[kept] - walks.xy[0]) @ np.array([1, 1j])
    last = np.searchsorted(line, line, "right") - 1
    travelled = np.cumsum(np.abs(np.diff(place, prepend=place[0])))
    ahead = place[np.minimum(np.searchsorted(travelled, travelled + look_ahead), last)] - place
    inner = (np.diff(line, prepend=-1) == 0) & (last > np.arange(len(line)))
    at = np.flatnonzero(inner & (np.abs(ahead) > min(1.0, look_ahead / 2)))
    before = np.where(np.diff(line, prepend=-1) == 0, place - np.roll(place, 1), np.nan)
    after = np.where(last > np.arange(len(line)), np.roll(place, -1) - place, np.nan)
    acceleration = np.nan_to_num(after - before) / step**2
    velocity = np.nan_to_num(np.where(inner, (before + after) / 2, np.fmax(before, after))) / step

    # A second difference is a weighted mean of the acceleration over two steps, in which someone
    # can pass by. So the neighbours are averaged over that time in the same way.
    level = 0 * line if walks.levels is None else walks.levels[line]
    keys = np.column_stack([walks.runs[line], level, time])
    moments = np.unique(keys, axis=0, return_inverse=True)[1]
    points = np.column_stack([place.real, place.imag, 100.0 * moments.ravel()])
    near = KDTree(points[at]).sparse_distance_matrix(
        KDTree(points), nomad.MODEL.reach, output_type="ndarray"
    )
    near = near[near["j"] != at[near["i"]]]
    me, pairs = at[near["i"]], []
    for share in np.arange(-4, 5) / 5:
        lapse = share * step
        moved = place + lapse * velocity + lapse**2 / 2 * acceleration
        offset = moved[near["j"]] - moved[me]
        in_front = (offset * (velocity + lapse * acceleration)[me].conj()).real > 0
        pairs.append(
            (near["i"][in_front], offset[in_front], np.full(in_front.sum(), (1 - abs(share)) / 5))
        )
    heading = ahead[at] / np.abs(ahead[at])
    steps = _Steps(
        line[at], acceleration[at], velocity[at], heading, *map(np.concatenate, zip(*pairs))
    )
    return steps.of(np.abs(steps.velocity) > least_speed)


def _fit(steps: _Steps) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The four parameters, their standard errors, and each person's free speed.

    One person's errors are the Cramér-Rao bound of equation 9. A type's allow for the errors of
    one person being alike, which that bound ignores.
    """
    person = np.unique(steps.person, return_inverse=True)[1]
    sizes = np.bincount(person)
    totals = sparse.csr_array((np.ones(len(person)), (person, np.arange(len(person)))))

    def onwards(vectors: np.ndarray) -> np.ndarray:
        return totals @ (vectors * steps.heading.conj()).real / sizes

    def centred(*columns: np.ndarray) -> np.ndarray:
        """Along the heading, less each person's mean, which their own V/T takes up."""
        along = [
            (column * steps.heading.conj()).real - onwards(column)[person] for column in columns
        ]
        return np.column_stack(along)

    observed = centred(steps.acceleration)[:, 0]

    def solve(log_reach: float) -> tuple[np.ndarray, np.ndarray]:
        design = centred(-steps.velocity, -steps.crowding(np.exp(log_reach)))
        weights = np.linalg.lstsq(design, observed, rcond=1e-12)[0]
        return weights, observed - design @ weights

    limits = np.log(BOUNDS["interaction_distance"])
    log_reach = minimize_scalar(
        lambda r: np.sum(solve(r)[1] ** 2), bounds=limits, method="bounded", options={"xatol": 1e-3}
    ).x
    (rate, strength), errors = solve(log_reach)
    reach = np.exp(log_reach)
    columns = (
        -steps.velocity,
        -steps.crowding(reach),
        -strength * steps.crowding(reach, 1) / reach**2,
    )
    slopes = centred(*columns)
    with np.errstate(all="ignore"):
        scale = np.maximum(np.linalg.norm(slopes, axis=0), 1e-300)
        inverse = np.linalg.inv(
            (slopes / scale).T @ (slopes / scale) + 1e-12 * np.eye(3)
        ) / np.outer(scale, scale)
        noise = max(errors.var(), 1e-6)
        covariance = noise * inverse
        if len(sizes) >= _LEAST_STEPS:
            scores = totals @ (slopes * errors[:, None])
            covariance = inverse @ scores.T @ scores @ inverse
        speeds = onwards(steps.acceleration - strength * columns[1]) / rate + onwards(
            steps.velocity
        )
        gradient = (
            np.array(
                [
                    onwards(steps.velocity).mean() - speeds.mean(),
                    -onwards(columns[1]).mean(),
                    -onwards(columns[2]).mean(),
                ]
            )
            / rate
        )
        used = scale > 1e-100
        speed_variance = (
            gradient[used] @ covariance[np.ix_(used, used)] @ gradient[used]
            + noise / len(person) / rate**2
            + speeds.var() / len(sizes)
        )
        spread = np.where(used, np.sqrt(np.diag(covariance)), np.inf)
        values = np.array([speeds.mean(), 1 / rate, strength, reach])
        return values, np.array([np.sqrt(speed_variance), spread[0] / rate**2, *spread[1:]]), speeds


def _identified(values: np.ndarray, errors: np.ndarray) -> np.ndarray:
    low, high = np.array(list(BOUNDS.values())).T
    known = (values > 1.01 * low) & (values < 0.99 * high) & (errors < _IDENTIFIED * values)
    known[2:] = known[2:].all() and values[1] > 0  # A and R mean something together, in a sane fit
    return known
