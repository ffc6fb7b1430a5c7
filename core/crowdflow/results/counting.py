"""How a study's streets get their daily counts: by any model, with or without local counts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
from scipy import special

from ..counts.estimation.estimating import (
    USUAL_COVERAGE,
    Guess,
    guess_from,
    own_tallies,
    pooled_guess,
    read_town,
    with_tallies,
)
from ..counts.estimation.pooled import PooledModel
from ..counts.estimation.process import Prior
from ..counts.estimation.survey import BUILDINGS, MARKETS, TRANSIT
from ..counts.estimation.tallies import CountFields
from ..counts.loading import POOLED, AnyModelSource, is_unnamed, load_any_model, load_pooled
from ..counts.model import CountModel
from ..counts.prediction import predict_counts
from ..counts.predictors import predictors
from ..demand.od_matrix import GateRules
from ..errors import InputError
from ..feedback import Feedback, Stage
from ..inputs.fields import PED_DAY, PED_FLAG, with_fields
from ..messages import Caution, Phrase, Serious
from .plan import Plan

_MATCH_DISTANCE = 40.0
_SLOPE = 0.5  # how far the contrast between streets may differ from an equation's own
_FITTED_HERE = 0.3  # the error in the level of an equation that was fitted to the user's counts

_NOT_STOCKHOLM = Serious(
    "No count model was named, so the Stockholm equation is used. Outside Stockholm it is far off: "
    "4 to 50 times too low in five other cities, and up to 200 times too high in Melbourne. Choose "
    "the pooled model instead: count_model='pooled' in Python, --count-model pooled on the command "
    "line, or MODEL=2 in QGIS."
)


class Counted(NamedTuple):
    """Errors are standard deviations of the logarithm: shared by all streets, and by row."""

    streets: gpd.GeoDataFrame
    level_error: float
    local_error: np.ndarray


@dataclass(frozen=True)
class Counting:
    """``tallies`` are the local counts, as :func:`read_tallies` gives them."""

    model: CountModel | PooledModel
    tallies: gpd.GeoDataFrame | None
    default_speed: float
    gates: GateRules

    def counted(
        self, plan: Plan, segments: gpd.GeoDataFrame, scheduler: str | None, log: Feedback
    ) -> Counted:
        if isinstance(self.model, PooledModel):
            layers = {MARKETS: plan.markets, BUILDINGS: plan.buildings, TRANSIT: plan.transit}
            guess, _ = pooled_guess(self.model, read_town(segments, None, log), layers, log)
            return _counted(segments, guess, np.inf, log)
        surveyed = predictors(
            segments,
            plan.markets,
            plan.plots,
            plan.buildings,
            plan.transit,
            fields=[term.field for term in self.model.terms],
            default_speed=self.default_speed,
            scheduler=scheduler,
            feedback=log,
        )
        if self.tallies is not None:
            return _adapted(self.model, surveyed, self.tallies, Stage(log, 1, 1))
        streets = predict_counts(surveyed, self.model, feedback=Stage(log, 1, 1))
        spread, interval = load_pooled().spread, self.model.interval
        if interval is None:
            local = np.linalg.norm(spread.local)
        else:
            local = np.log(interval.factor) / special.ndtri((1 + interval.coverage) / 2)
        level = spread.city if interval is None else _FITTED_HERE
        return Counted(streets, level, np.full(len(streets), local))

    def described(self) -> dict[str, str]:
        tallies, cap = self.tallies, self.gates.cap
        return {
            "Count model": f"{self.model.name}. {self.model.source}",
            "Local counts": "none" if tallies is None else f"{tallies['count'].count():,}",
            "Cap on daily counts": "none" if cap is None else f"{cap:,.0f}",
        }


def read_counting(
    plan: Plan,
    log: Feedback,
    *,
    model: AnyModelSource,
    counts: gpd.GeoDataFrame | None,
    fields: CountFields,
    default_speed: float = 30.0,
    cap: float | None = None,
) -> Counting:
    """The default model gives way to the pooled one where its layers are missing."""
    lacking = Phrase("markets") if plan.markets is None else Phrase("buildings or plots")
    unbuilt = plan.plots is None and plan.buildings is None
    if isinstance(model, str) and model == "stockholm" and (plan.markets is None or unbuilt):
        log.warn(
            Caution(
                "The Stockholm model needs {lacking}, so the model pooled over cities is used "
                "instead.",
                lacking=lacking,
            )
        )
        model = POOLED
    if is_unnamed(model):
        log.warn(_NOT_STOCKHOLM)
    chosen, tallies = load_any_model(model), own_tallies(counts, fields, log)
    if isinstance(chosen, PooledModel):
        chosen = with_tallies(chosen, tallies, _MATCH_DISTANCE, log)
        tallies = chosen.tallies
    elif chosen.unit != "day":
        raise InputError(
            "The model '{name}' counts people an hour. Choose a daily one.", name=chosen.name
        )
    return Counting(chosen, tallies, default_speed, GateRules(cap=cap))


def _adapted(
    model: CountModel, surveyed: gpd.GeoDataFrame, tallies: gpd.GeoDataFrame, log: Feedback
) -> Counted:
    """The equation's logarithm is the one predictor that the counts adapt."""
    town = read_town(surveyed, None, log)
    logs = model.require_values(surveyed, town.walked.layer.label)[town.walked.row]
    logs = np.minimum(town.pieces.overlap.on_parts(logs), 2 * np.log(model.highest_count + 1))
    middle = float(np.average(logs, weights=town.pieces.lines.length))
    values, leeway = (logs - middle)[:, None], np.array([[_SLOPE**2]])
    prior = Prior(middle, values, np.ones(1), leeway, load_pooled().spread)
    guess = guess_from(prior, town, town.place(tallies, _MATCH_DISTANCE, log), log)
    return _counted(surveyed, guess, np.fmax(model.highest_count, 2 * tallies["count"].max()), log)


def _counted(segments: gpd.GeoDataFrame, guess: Guess, highest: float, log: Feedback) -> Counted:
    columns = guess.columns(USUAL_COVERAGE)
    flags = np.where(columns[PED_DAY] > highest, f"count above {highest:.0f}", np.array(None))
    level = min(guess.adapted.level_error, guess.error.min())
    local = np.nan_to_num(guess.town.on_rows(np.sqrt(guess.error**2 - level**2)))
    return Counted(with_fields(segments, {**columns, PED_FLAG: flags}, log), level, local)
