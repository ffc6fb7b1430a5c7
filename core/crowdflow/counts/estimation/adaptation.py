"""From the prior to the local counts: Gaussian process regression on their logarithms."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, optimize

from ...errors import InputError
from ...feedback import Feedback
from ...messages import Caution, Phrase, some_of
from .pieces import Pieces
from .placing import Sites
from .process import LOCAL_PARTS, SPOT, Likeness, Prior

MOST_SITES = 5000

_OTHER_SPREADS = np.linalg.inv(0.3**2 + 0.25**2 * np.eye(len(LOCAL_PARTS)))
"""A city's spreads differ from the pooled ones, in the logarithm: all together, and each alone."""

_SURPRISING, _DOUBTFUL = 2.5, 3.5  # standard deviations from what the other counts suggest
_SAME_PLACE, _AT_ODDS = 0.5, np.log(3)
_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class Adapted:
    """The posterior. A surprising count gets a ``bump`` of its own, as a variance, so that it
    holds on its spot and says little of other streets.
    """

    prior: Prior
    likeness: Likeness
    local: np.ndarray  # the variance of each of LOCAL_PARTS
    city: float
    bump: np.ndarray
    bumps_at_sites: np.ndarray
    root: np.ndarray  # Cholesky factor of the counts' covariance
    pull: np.ndarray  # that covariance's inverse times the residuals

    def logs_at(self, which: np.ndarray, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
        """The mean and the variance of these pieces' log counts."""
        mean, variance = self.prior.logs[which], np.empty(len(which))
        step = _AT_ONCE // max(len(self.likeness.under), 1)
        for first in range(0, len(which), step):
            part = slice(first, first + step)
            cross, bumps = self._with_sites(which[part])
            values = self.prior.values[which[part]]
            mean[part] += self.pull @ cross
            before = ((values @ self.prior.leeway) * values).sum(axis=1) + self.bump @ bumps**2
            known = (self._whitened(cross) ** 2).sum(axis=0)
            variance[part] = np.maximum(self.city + self.local.sum() + before - known, 0)
            feedback.progress(min((first + step) / len(which), 1))
        return mean, variance

    def covariance_of(self, likeness: Likeness) -> np.ndarray:
        """Among further sites."""
        values, weights = likeness.sites @ self.prior.values, likeness.sites[:, likeness.under]
        cross, bumps = ((weights @ part.T).T for part in self._with_sites(likeness.under))
        known = self._whitened(cross)
        local = np.tensordot(self.local, likeness.among_sites(), 1) + (bumps.T * self.bump) @ bumps
        return self.city + values @ self.prior.leeway @ values.T + local - known.T @ known

    @property
    def level_error(self) -> float:
        """The standard deviation of the error that all streets share."""
        known = (self._whitened(np.full((len(self.pull), 1), self.city)) ** 2).sum()
        return float(np.sqrt(max(self.city - known, 0)))

    def _with_sites(self, which: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if not len(self.pull):
            return np.zeros((0, len(which))), np.zeros((0, len(which)))
        parts, values, odd = self.likeness.with_pieces(which), self.prior.values, self.bump > 0
        linear = (self.likeness.sites @ values) @ self.prior.leeway @ values[which].T
        bumps = (self.bumps_at_sites[:, odd] * self.bump[odd]) @ parts[SPOT][odd]
        return self.city + linear + np.tensordot(self.local, parts, 1) + bumps, parts[SPOT]

    def _whitened(self, cross: np.ndarray) -> np.ndarray:
        if not len(cross):
            return cross
        return linalg.solve_triangular(self.root, cross, lower=True, check_finite=False)


def unadapted(prior: Prior, pieces: Pieces) -> Adapted:
    none, square = np.zeros(0), np.zeros((0, 0))
    likeness = Likeness(pieces, pieces.walks_from(np.zeros(0, int), 0))
    local, city = prior.spread.local**2, prior.spread.city**2
    return Adapted(prior, likeness, local, city, none, square, square, none)


def adapt(prior: Prior, pieces: Pieces, sites: Sites, feedback: Feedback) -> Adapted:
    """One count sets the level. Many also set the slopes, and the sizes of the local errors."""
    used = sites.fitted
    if not len(used):
        return unadapted(prior, pieces)
    if len(used) > MOST_SITES:
        raise InputError(
            "{layer} has {count:,} counts, and the limit is {most_sites:,}. Give one mean for each "
            "site, or estimate one part of the city at a time.",
            layer=sites.layer.label,
            count=len(used),
            most_sites=MOST_SITES,
        )
    likeness = Likeness(pieces, sites.weights(prior.logs)[used])
    parts, values = likeness.among_sites(), likeness.sites @ prior.values
    residuals = (sites.logs - np.log(sites.expected(prior.logs)))[used]
    noise = sites.noise[used] + 1 / (sites.count[used] + 0.5)
    # Counts far from the pooled level are believed: they may be of a village, or of a metropolis.
    city = prior.spread.city**2 + np.median(residuals) ** 2
    fixed = city + np.diag(noise)

    def linear() -> np.ndarray:
        return values @ prior.leeway @ values.T

    local = prior.spread.local**2
    inverse = np.linalg.inv(fixed + linear() + np.tensordot(local, parts, 1))
    surprise = inverse @ residuals / np.sqrt(np.diag(inverse))
    bump = np.maximum((surprise / _SURPRISING) ** 2 - 1, 0) / np.diag(inverse)
    bump *= 4 / np.diag(parts[SPOT]) ** 2
    fixed += (parts[SPOT] * bump) @ parts[SPOT]
    local = _likeliest(parts, fixed + linear(), residuals, local)
    fixed += np.tensordot(local, parts, 1)
    _name_odd_counts(sites, residuals, noise, parts[SPOT], surprise, feedback)

    while True:  # no predictor may take people away: one that would is held at zero
        root = np.linalg.cholesky(fixed + linear())
        pull = linalg.cho_solve((root, True), residuals)
        slopes = prior.slopes + prior.leeway @ values.T @ pull
        worst = slopes.argmin()
        if slopes[worst] > -1e-9:
            return Adapted(prior, likeness, local, city, bump, parts[SPOT], root, pull)
        along = prior.leeway[worst] / prior.leeway[worst, worst]
        residuals = residuals + values @ along * prior.slopes[worst]
        prior = replace(
            prior,
            slopes=prior.slopes - along * prior.slopes[worst],
            leeway=prior.leeway - np.outer(along, prior.leeway[worst]),
        )


def _likeliest(
    parts: np.ndarray, fixed: np.ndarray, residuals: np.ndarray, usual: np.ndarray
) -> np.ndarray:
    """The parts' most probable variances, given the counts and the pooled values."""

    def misfit(logs: np.ndarray) -> tuple[float, np.ndarray]:
        variances = usual * np.exp(2 * logs)
        root = linalg.cho_factor(fixed + np.tensordot(variances, parts, 1), check_finite=False)
        inverse = linalg.cho_solve(root, np.eye(len(fixed)), check_finite=False)
        pull = inverse @ residuals
        value = residuals @ pull / 2 + np.log(np.diag(root[0])).sum()
        slope = variances * np.tensordot(parts, inverse - np.outer(pull, pull), 2)
        return value + logs @ _OTHER_SPREADS @ logs / 2, slope + _OTHER_SPREADS @ logs

    start, bounds = np.zeros(len(usual)), [(-2.0, 2.0)] * len(usual)
    best = optimize.minimize(misfit, start, jac=True, bounds=bounds, options={"ftol": 1e-6})
    return usual * np.exp(2 * best.x)


def _name_odd_counts(
    sites: Sites,
    residuals: np.ndarray,
    noise: np.ndarray,
    spot: np.ndarray,
    surprise: np.ndarray,
    feedback: Feedback,
) -> None:
    layer, used = sites.layer, sites.fitted
    together = spot > _SAME_PLACE * np.sqrt(np.outer(np.diag(spot), np.diag(spot)))
    allowed = np.maximum(3 * np.sqrt(noise[:, None] + noise), _AT_ODDS)
    pairs = np.argwhere(together & (residuals[:, None] - residuals > allowed))
    if len(pairs):
        named = some_of(
            Phrase(
                "{one} ({more:,.0f}) against {other} ({fewer:,.0f})",
                one=layer.features([one]),
                more=sites.count[one],
                other=layer.features([other]),
                fewer=sites.count[other],
            )
            for one, other in used[pairs]
        )
        feedback.warn(
            Caution(
                "{layer}: these counts are of nearly the same place, and contradict each other: "
                "{named}. The estimate lies between them. Check when and what they counted, or "
                "remove one.",
                layer=layer.label,
                named=named,
            )
        )
    odd = np.setdiff1d(np.flatnonzero(np.abs(surprise) > _DOUBTFUL), pairs)
    if len(odd):
        feedback.warn(
            Caution(
                "{layer} has counts that are far from what the other counts suggest ({features}). "
                "Such a count sets the estimate on its own street, and has little effect "
                "elsewhere. Check that it is correct.",
                layer=layer.label,
                features=layer.features(used[odd]),
            )
        )
