"""Fitting a count model to a city's own counts, and measuring its error on held-out areas."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ..errors import InputError, check_choice, check_number
from ..feedback import Feedback, Stage
from ..inputs.fields import is_blank, require_field
from ..inputs.layers import LINES, Layer, checked_layer
from ..io.values import as_text
from ..messages import Caution, Note, Phrase, some_of
from ..network.segments import split_layer
from .catalogue import definition, direction, full_name
from .lasso import RECIPES, Recipe, as_seen, candidate_terms, fit, interval_factor
from .matching import Sites, match_counts
from .model import UNITS, CountModel, Interval, Range
from .scores import score

LEAST_SITES, LEAST_AREAS = 15, 3


@dataclass(frozen=True)
class Training:
    """The result of :func:`train_count_model`.

    Attributes
    ----------
    scores
        The errors on held-out areas, for the model and for a constant prediction.
    effects
        For each term of the model, the change in the logarithm of the count when the term rises by
        one standard deviation.
    streets
        The lines of the streets, for the report's map.
    warnings
        Every warning of the run.
    """

    model: CountModel
    held_out: gpd.GeoDataFrame
    matches: gpd.GeoDataFrame
    scores: pd.DataFrame
    effects: np.ndarray
    streets: gpd.GeoSeries
    warnings: list[Caution]


def train_count_model(
    streets: gpd.GeoDataFrame,
    counts: gpd.GeoDataFrame | None,
    count_field: str = "",
    group_field: str | None = None,
    *,
    fields: Sequence[str] | None = None,
    extra_fields: Sequence[str] = (),
    recipe: str = "standard",
    areas: int = 8,
    coverage: float = 0.8,
    unit: str = "day",
    match_distance: float = 40.0,
    name: str = "Local model",
    feedback: Feedback | None = None,
) -> Training:
    """Fit a count model to your own counts, and measure its error on areas that are left out.

    The model is a LASSO regression on the logarithm of the counts. Its predictors are fields of
    ``streets``: those in ``fields``, or else all that :func:`predictors` adds, and those in
    ``extra_fields``. Without ``counts``, the count is a field of the streets.

    References
    ----------
    Berghauser Pont et al. (2023). The standard recipe is Crowdflow's variant of their method. See
    :doc:`counts` in the manual.
    """
    stage = Stage(feedback)
    check_choice("The recipe", recipe, list(RECIPES))
    check_choice("The unit of the counts", unit, UNITS)
    check_number("The number of areas", areas, LEAST_AREAS, 100, whole=True)
    check_number("The coverage", coverage, 0.5, 0.99)
    method = RECIPES[recipe]
    layer = checked_layer(streets, "streets", [LINES], stage)
    segments = split_layer(layer)
    sites = match_counts(segments, counts, count_field, match_distance, stage)
    require_sites(
        sites, LEAST_SITES, Phrase("Count more streets, or calibrate an existing model instead.")
    )
    area = _areas(sites, group_field, int(areas), stage)
    chosen = _predictor_fields(layer, fields, extra_fields, count_field if counts is None else "")
    stage.info(
        Note(
            "{count} sites in {areas} areas; predictors: {predictors}.",
            count=len(sites.count),
            areas=len(set(area)),
            predictors=", ".join(chosen),
        )
    )

    table = streets.iloc[sites.street]
    terms = candidate_terms(table, chosen, layer.label, method)
    values = [term.read(table, layer.label) for term in terms]
    if not any(np.ptp(column) > 0 for column in values):
        raise InputError(
            "{layer}: every predictor has the same value on all counted streets. Add predictors "
            "that differ.",
            layer=layer.label,
        )
    x = np.column_stack([term.transformed(column) for term, column in zip(terms, values)])
    logs = np.log(sites.count)
    signs = np.array([direction(term.field) * method.signed for term in terms])
    held_out = _hold_out(x, logs, area, signs, method, coverage, stage)
    scores = pd.DataFrame(
        {
            name: score(sites.count, held_out[column].to_numpy())
            for name, column in (("model", "predicted"), ("constant", "constant"))
        }
    )
    final = fit(x, logs, area, signs, method)
    used = np.flatnonzero(final.coefficients)
    median = float(np.median(segments.length))
    inside = np.mean((held_out["low"] <= sites.count) & (sites.count <= held_out["high"]))
    verdict = Note(
        "On held-out areas: R² on logs {r_squared:.2f}, MAPE {mape:.0f}%; the {coverage:.0%} "
        "interval held {inside:.0%} of counts.",
        r_squared=scores["model"]["R² on logs"],
        mape=scores["model"]["MAPE (%)"],
        coverage=coverage,
        inside=inside,
    )
    stage.info(verdict)
    if scores["model"]["R² on logs"] < 0.2:
        stage.warn(
            Caution("The model predicts the held-out counts poorly. Do not base decisions on it.")
        )
    model = CountModel(
        name,
        f"LASSO on {len(logs)} sites in {len(set(area))} areas ({method.title}: "
        f"{final.alpha:.3g}).",
        unit,
        final.intercept,
        tuple(
            replace(
                terms[n],
                coefficient=float(final.coefficients[n]),
                range=None
                if terms[n].value
                else Range(float(values[n].min()), float(values[n].max())),
            )
            for n in used
        ),
        method.levels_off,
        float(sites.count.max()),
        Interval(
            float(coverage),
            interval_factor(np.log(held_out["predicted"].to_numpy()) - logs, coverage),
        ),
        Range(round(median / 2, 1), round(median * 2, 1)),
        (verdict,),
    )
    columns = {"site": sites.layer.frame.index[sites.site], "area": area, "observed": sites.count}
    points = layer.in_own_crs(pd.DataFrame({**columns, **held_out}), sites.points)
    effects = (final.coefficients * x.std(axis=0))[used]
    outline = gpd.GeoSeries(layer.shapes, crs=layer.crs)
    return Training(model, points, sites.matches, scores, effects, outline, stage.warnings)


def require_sites(sites: Sites, least: int, remedy: Phrase) -> None:
    if len(sites.count) < least:
        raise InputError(
            "Too few sites: {count} counts are matched to streets, and at least {least} are "
            "needed. {remedy}",
            count=len(sites.count),
            least=least,
            remedy=remedy,
        )
    if np.ptp(sites.count) == 0:
        raise InputError(
            "Every site has the count {count:g}. Check the count field.", count=sites.count[0]
        )


def _hold_out(
    x: np.ndarray,
    logs: np.ndarray,
    area: np.ndarray,
    signs: np.ndarray,
    recipe: Recipe,
    coverage: float,
    feedback: Feedback,
) -> pd.DataFrame:
    """Predict each area from the others. Scaling, penalty and interval come from those alone."""
    result = np.empty((len(logs), 4))
    names = np.unique(area)
    for done, name in enumerate(names, 1):
        out = area == name
        inner = fit(x[~out], logs[~out], area[~out], signs, recipe)
        predicted = np.exp(
            np.minimum(as_seen(x[out], x[~out], recipe) @ inner.coefficients + inner.intercept, 100)
        )
        factor = interval_factor(inner.errors, coverage)
        result[out, :3] = predicted[:, None] * [1, 1 / factor, factor]
        result[out, 3] = np.exp(logs[~out].mean())
        feedback.progress(done / (len(names) + 1))
    return pd.DataFrame(result, columns=["predicted", "low", "high", "constant"])


def _areas(sites: Sites, field: str | None, wanted: int, feedback: Feedback) -> np.ndarray:
    layer = sites.layer
    if field:
        values = layer.frame[require_field(layer.frame, field, layer.label)].iloc[sites.site]
        if is_blank(values).any():
            raise InputError(
                "{layer}: the area '{field}' is missing in {features}. Fill it in, or choose no "
                "field.",
                layer=layer.label,
                field=field,
                features=layer.features(sites.site[is_blank(values)]),
            )
        area = np.array([as_text(value) for value in values])
    else:
        from sklearn.cluster import KMeans

        points = shapely.get_coordinates(sites.points)
        order = np.lexsort(points.T)  # so that the clusters do not depend on the rows' order
        clusters = max(min(wanted, len(points) // 3, len(np.unique(points, axis=0))), 1)
        area = np.empty(len(points), int)
        area[order] = KMeans(clusters, n_init=10, random_state=0).fit_predict(points[order]) + 1
        feedback.info(
            Note("The sites were grouped by location into {clusters} areas.", clusters=clusters)
        )
    if len(set(area)) < LEAST_AREAS:
        raise InputError(
            "The sites lie in {count} areas, but validation needs at least {least_areas}. Choose "
            "another area field, or leave it blank to group the sites by location.",
            count=len(set(area)),
            least_areas=LEAST_AREAS,
        )
    return area


def _predictor_fields(
    layer: Layer, fields: Sequence[str] | None, extra: Sequence[str], count_field: str
) -> list[str]:
    known = [str(column) for column in layer.frame.columns if definition(full_name(str(column)))]
    chosen = [require_field(layer.frame, name, layer.label) for name in (*(fields or ()), *extra)]
    if count_field.lower() in map(str.lower, chosen):
        raise InputError(
            "The count '{count_field}' cannot be its own predictor. Untick it.",
            count_field=count_field,
        )
    chosen = (
        chosen if fields else [*(n for n in known if n.lower() != count_field.lower()), *chosen]
    )
    if not chosen:
        raise InputError(
            "{layer} has no predictor fields; it has {fields}. Run 'Predictors' first, or choose "
            "the fields.",
            layer=layer.label,
            fields=some_of(layer.frame.columns[:-1]),
        )
    return list(dict.fromkeys(chosen))
