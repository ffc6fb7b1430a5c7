"""People a day on every street, with an interval."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import special

from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...inputs.fields import PED_DAY, PED_HIGH, PED_LOW, with_fields
from ...inputs.layers import ANY_KIND, LINES, POLYGONS, checked_layer, optional_layer
from ...io.tables import TableSource
from ...messages import Caution, Note, Phrase, Serious, joined
from ...network.drawing.segment_map import segment_map
from ...network.road_classes import read_classes
from ...network.segments import Segments, split_layer
from ..loading import POOLED, AnyModelSource, load_any_model
from .adaptation import Adapted, adapt, unadapted
from .pieces import Pieces, cut_pieces
from .placing import ONE_DAY, Sites, place_counts
from .pooled import PooledModel
from .process import Prior
from .proposals import propose_sites
from .survey import BUILDINGS, MARKETS, TRANSIT, survey
from .tallies import CountFields, read_tallies

ORDER_ONLY = Serious(
    "There are no local counts, so the estimate shows only the order of the streets, from busy to "
    "quiet. The numbers of people can all be several times too high or too low. The interval "
    "includes this error. To remove most of it, add five to ten local counts."
)
USUAL_COVERAGE = 0.8
_AT_SITES = ("predicted", "low", "high", "status")


@dataclass(frozen=True)
class Town:
    """A segment map, ready for counts. ``walked`` has its segments, without the motorways."""

    walked: Segments
    pieces: Pieces
    walking: np.ndarray  # by piece: the factor for its road class
    has_pavements: np.ndarray

    def on_rows(self, of_pieces: np.ndarray) -> np.ndarray:
        return self.walked.per_row(self.pieces.overlap.on_segments(of_pieces))

    def predictors(
        self, frames: Mapping[str, gpd.GeoDataFrame | None], feedback: Feedback
    ) -> pd.DataFrame:
        crs = self.walked.layer.crs
        layers = {
            role: optional_layer(
                frame, role, [POLYGONS] if role == BUILDINGS else ANY_KIND, feedback, crs
            )
            for role, frame in frames.items()
        }
        given = {role: layer for role, layer in layers.items() if layer is not None}
        return survey(self.pieces, self.walking, given, feedback)

    def place(self, tallies: gpd.GeoDataFrame, furthest: float, feedback: Feedback) -> Sites:
        return place_counts(tallies, self.pieces.lines, self.has_pavements, furthest, feedback)


@dataclass(frozen=True)
class Guess:
    """By piece: the logarithm of the people a day, and its standard deviation."""

    town: Town
    adapted: Adapted
    logs: np.ndarray
    error: np.ndarray

    def columns(self, coverage: float) -> dict[str, np.ndarray]:
        """By the segment map's rows. No one walks on a motorway."""
        margin = special.ndtri((1 + coverage) / 2) * np.hypot(self.error, ONE_DAY)
        return {
            name: np.nan_to_num(self.town.on_rows(np.exp(self.logs + side * margin)))
            for name, side in ((PED_DAY, 0), (PED_LOW, -1), (PED_HIGH, 1))
        }


@dataclass(frozen=True)
class Estimate:
    """The result of :func:`estimate_counts`. Its ``sites`` has no rows if there are no counts."""

    streets: gpd.GeoDataFrame
    sites: gpd.GeoDataFrame
    model_file: PooledModel
    _guess: Guess = field(repr=False)
    _proposals: int = field(repr=False)

    @cached_property
    def next_sites(self) -> gpd.GeoDataFrame:
        """Where to count next. ``error_left`` is in per cent of today's, after that count."""
        return propose_sites(self._guess.adapted, np.exp(self._guess.logs), self._proposals)


def estimate_counts(
    streets: gpd.GeoDataFrame,
    markets: gpd.GeoDataFrame | None = None,
    buildings: gpd.GeoDataFrame | None = None,
    transit: gpd.GeoDataFrame | None = None,
    counts: gpd.GeoDataFrame | None = None,
    count_field: str | None = None,
    *,
    kind_field: str | None = None,
    bearing_field: str | None = None,
    hours_field: str | None = None,
    hours: str | None = None,
    per_hour: bool = False,
    profile: TableSource = "weekday",
    class_field: str | None = None,
    unlinks: gpd.GeoDataFrame | None = None,
    model: AnyModelSource = POOLED,
    coverage: float = USUAL_COVERAGE,
    match_distance: float = 40.0,
    proposals: int = 5,
    feedback: Feedback | None = None,
) -> Estimate:
    """Estimate how many people walk on each street in a day.

    Only street centre lines are needed. Each further layer improves the estimate, and local
    ``counts`` improve it most. A site whose count is NaN gets a prediction, but is not used in the
    fit.

    References
    ----------
    The model is Crowdflow's own: a ridge regression pooled over nine cities, with a Gaussian
    process for the local counts. See :doc:`estimating-counts` in the manual.
    """
    log = Stage(feedback)
    check_number("The coverage", coverage, 0.5, 0.99)
    check_number("The number of proposed sites", proposals, 0, 100, whole=True)
    pooled = load_any_model(model)
    if not isinstance(pooled, PooledModel):
        raise InputError(
            "The model '{name}' is an equation that needs predictor fields. Use it in 'Predict "
            "counts', or choose a model that 'Estimate counts' wrote.",
            name=pooled.name,
        )
    fields = CountFields(
        count=count_field,
        kind=kind_field,
        bearing=bearing_field,
        period=hours_field,
        hours=hours,
        per_hour=per_hour,
        profile=profile,
    )
    own = own_tallies(counts, fields, log)
    pooled = with_tallies(pooled, own, match_distance, log)
    segments = segment_map(streets, unlinks, feedback=Stage(log, 0, 0.15)).segments
    segments.attrs = streets.attrs
    town = read_town(segments, class_field, log)
    layers = {MARKETS: markets, BUILDINGS: buildings, TRANSIT: transit}
    guess, sites = pooled_guess(pooled, town, layers, Stage(log, 0.15, 1))

    table = gpd.GeoDataFrame(columns=[*_AT_SITES, "geometry"], crs=streets.crs)
    if own is not None and sites is not None:
        table = with_fields(counts, _at_sites(guess, sites, coverage), log)
    elif counts is not None:  # an empty layer, whose fields it keeps all the same
        table = with_fields(counts, {name: table[name] for name in _AT_SITES}, log)
    if sites is not None:
        counted = sites.layer.frame.iloc[sites.fitted]
        pooled = replace(pooled, tallies=counted if len(counted) else None)
    result = with_fields(segments, guess.columns(coverage), log)
    return Estimate(result, table, pooled, guess, int(proposals))


def own_tallies(
    counts: gpd.GeoDataFrame | None, fields: CountFields, feedback: Feedback
) -> gpd.GeoDataFrame | None:
    if counts is None and fields.count:
        raise InputError(
            "The count field '{count}' is chosen, but no counts layer. Choose that layer too.",
            count=fields.count,
        )
    if counts is not None and not len(counts):
        feedback.warn(Caution("The counts layer is empty, so it is not used."))
    return read_tallies(counts, fields, feedback) if counts is not None and len(counts) else None


def with_tallies(
    model: PooledModel, tallies: gpd.GeoDataFrame | None, furthest: float, feedback: Feedback
) -> PooledModel:
    if tallies is None:
        return model
    if model.tallies is not None:
        feedback.warn(
            Caution(
                "The counts layer replaces the {count:,} counts in the model file. To use both, "
                "put them all in the layer.",
                count=len(model.tallies),
            )
        )
    return replace(model, tallies=tallies, match_distance=furthest)


def read_town(segments: gpd.GeoDataFrame, class_field: str | None, feedback: Feedback) -> Town:
    layer = checked_layer(segments, "streets", [LINES], feedback)
    classes, every = read_classes(layer, class_field, feedback), split_layer(layer)
    kept = classes["walking"].to_numpy()[every.row] > 0
    if not kept.any():
        raise InputError(
            "{layer} holds only motorways. Choose a layer of streets where people can walk.",
            layer=layer.label,
        )
    if not kept.all():
        feedback.info(
            Note(
                "{km:,.1f} km of the lines are motorways, and get no pedestrians.",
                km=every.length[~kept].sum() / 1000,
            )
        )
    walked = replace(every, ends=every.ends[kept], nodes=every.nodes[kept], row=every.row[kept])
    pieces = cut_pieces(walked)
    walking, vehicles = (
        pieces.overlap.on_parts(classes[name].to_numpy()[walked.row])
        for name in ("walking", "vehicles")
    )
    return Town(walked, pieces, walking, vehicles > 0)


def pooled_guess(
    model: PooledModel,
    town: Town,
    layers: Mapping[str, gpd.GeoDataFrame | None],
    feedback: Feedback,
) -> tuple[Guess, Sites | None]:
    sites = None
    if model.tallies is not None:
        sites = town.place(model.tallies, model.match_distance, feedback)
    predictors = town.predictors(layers, Stage(feedback, 0, 0.8))
    prior = model.prior(predictors, town.pieces.lines.length)
    if sites is None or not len(sites.fitted):
        feedback.warn(ORDER_ONLY)
    return guess_from(prior, town, sites, Stage(feedback, 0.8, 1)), sites


def guess_from(prior: Prior, town: Town, sites: Sites | None, feedback: Feedback) -> Guess:
    pieces = town.pieces
    adapted = unadapted(prior, pieces) if sites is None else adapt(prior, pieces, sites, feedback)
    logs, variance = adapted.logs_at(np.arange(len(pieces)), feedback)
    if sites is not None and len(sites.fitted):
        kinds = pd.Series(sites.kind[sites.fitted]).value_counts()
        factor = np.exp(np.sqrt(np.average(variance, weights=pieces.lines.length * np.exp(logs))))
        feedback.info(
            Note(
                "Adapted to {count:,} local counts ({kinds}). The typical error on a busy street "
                "is now a factor of {factor:.1f}.",
                count=len(sites.fitted),
                kinds=joined(f"{kind}: {number:,}" for kind, number in kinds.items()),
                factor=factor,
            )
        )
    return Guess(town, adapted, logs, np.sqrt(variance))


def _at_sites(guess: Guess, sites: Sites, coverage: float) -> dict[str, np.ndarray]:
    predicted, low, high = sites.predicted(guess.logs, guess.error, coverage)
    status = np.select(
        [~sites.placed, np.isnan(sites.count)], [Phrase("no street"), "predicted"], "fitted"
    )
    return dict(zip(_AT_SITES, (predicted, low, high, status.astype(object))))
