"""The count models against counted streets in Melbourne and Barnsbury."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pages
import pandas as pd
from drawing import shared

import crowdflow
from crowdflow.counts.model import load_model
from crowdflow.counts.scores import score

from .cities import OSM_PREDICTORS, barnsbury, melbourne

LOGS, MAPE = "R² on logs", "MAPE (%)"
KNOWN = {"LMarkets_500": 0.002, "Plot_500": -0.002, "SegLength": -0.004}


def _row(name: str, scores: pd.Series | dict[str, float]) -> tuple[str, ...]:
    return (
        name,
        f"{scores[LOGS]:.2f}",
        f"{scores['R² on counts']:,.2f}",
        f"{scores[MAPE]:,.0f}%",
        f"{scores['Spearman']:.2f}",
    )


def _scores(*rows: tuple[str, ...]) -> str:
    return pages.table(("", LOGS, "R² on counts", "MAPE", "Spearman"), rows)


def _covered(sites: pd.DataFrame) -> float:
    return sites["observed"].between(sites["low"], sites["high"]).mean()


def _spread(sites: pd.DataFrame) -> str:
    """How far R² on logs moves when the sites are drawn again."""
    draws = (sites.sample(frac=1, replace=True, random_state=n) for n in range(500))
    low, high = np.quantile(
        [score(d["observed"].to_numpy(), d["predicted"].to_numpy())[LOGS] for d in draws],
        [0.1, 0.9],
    )
    return f"{low:.2f} to {high:.2f}"


def _recovered(streets: gpd.GeoDataFrame) -> float:
    """The worst relative error of the coefficients, from 400 counts made by a known equation."""
    random = np.random.default_rng(1)
    chosen = streets[streets["LMarkets_500"] > 0].sample(400, random_state=1)
    logs = (
        7
        + sum(chosen[field] * value for field, value in KNOWN.items())
        + random.normal(0, 0.1, 400)
    )
    terms = crowdflow.train_count_model(
        streets.assign(made_up=np.exp(logs)), None, "made_up"
    ).model.terms
    found = {term.field: term.coefficient for term in terms if term.transform == "none"}
    return max(abs(found.get(field, 0) / value - 1) for field, value in KNOWN.items())


def _elsewhere(
    streets: gpd.GeoDataFrame, counts: gpd.GeoDataFrame, field: str, model: str, factor: float = 1
) -> tuple[dict, dict]:
    """A bundled model's scores as it stands, and the median after calibration to ten sites."""
    whole = crowdflow.calibrate_count_model(streets, counts, field, model)
    observed, matched = whole.held_out["observed"].to_numpy(), whole.matches.dropna(subset="street")
    at_sites, trials = streets.loc[matched["street"]], []
    for seed in range(30):
        few = np.random.default_rng(seed).permutation(len(observed)) < 10
        local = crowdflow.calibrate_count_model(
            streets, counts.loc[matched["site"][few]], field, model
        ).model
        found = crowdflow.predict_counts(at_sites[~few], local)
        inside = (found["ped_low"] <= observed[~few]) & (observed[~few] <= found["ped_high"])
        trials.append(
            {**score(observed[~few], found["ped_day"].to_numpy()), "covered": inside.mean()}
        )
    return score(observed, whole.held_out["before"].to_numpy() * factor), pd.DataFrame(
        trials
    ).median().to_dict()


def write() -> None:
    sensors, gates = shared("melbourne", "counts"), shared("barnsbury", "counts")
    fits = {
        f"{city}, {recipe} recipe": crowdflow.train_count_model(*arguments, recipe=recipe)
        for city, arguments in (
            ("Melbourne", (melbourne(), sensors, "weekday", "area")),
            ("Barnsbury", (barnsbury(), gates, "per_hour")),
        )
        for recipe in ("standard", "dtcc")
    }
    fits["Melbourne, the bundled model's predictors"] = crowdflow.train_count_model(
        melbourne(), sensors, "weekday", "area", fields=OSM_PREDICTORS
    )
    city, quarter = fits["Melbourne, standard recipe"], fits["Barnsbury, standard recipe"]
    shuffles = (
        sensors.assign(weekday=np.random.default_rng(n).permutation(sensors["weekday"]))
        for n in range(10)
    )
    shuffled = [
        crowdflow.train_count_model(melbourne(), s, "weekday", "area").scores["model"][LOGS]
        for s in shuffles
    ]
    error, ours, theirs = _recovered(melbourne()), city.scores["model"], quarter.scores["model"]
    checks = pages.measured(
        pages.target(
            "Melbourne, R² on logs",
            "0.55 or more",
            f"{ours[LOGS]:.2f} ({_spread(city.held_out)})",
            ours[LOGS] >= 0.55,
        ),
        pages.target("Melbourne, MAPE", "60% or less", f"{ours[MAPE]:.0f}%", ours[MAPE] <= 60),
        pages.target(
            "Barnsbury, R² on logs",
            "0.50 or more",
            f"{theirs[LOGS]:.2f} ({_spread(quarter.held_out)})",
            theirs[LOGS] >= 0.5,
        ),
        pages.target(
            "Melbourne with the counts shuffled at random: the highest R² of ten trials",
            "0.05 or less",
            f"{max(shuffled):.2f}",
            max(shuffled) <= 0.05,
        ),
        pages.target(
            "Counts made from a known equation: the largest error in a coefficient",
            "10% or less",
            f"{error:.0%}",
            error <= 0.1,
        ),
        *(
            pages.target(
                f"{name}, counts inside the 80% interval",
                "70 to 90%",
                f"{_covered(fit.held_out):.0%}",
                0.7 <= _covered(fit.held_out) <= 0.9,
            )
            for name, fit in (("Melbourne", city), ("Barnsbury", quarter))
        ),
    )
    every = _scores(
        *(
            _row(f"{name} ({len(fit.held_out)} sites)", fit.scores["model"])
            for name, fit in fits.items()
        )
    )
    pages.fill("counts.md", "training", f"{checks}\n\n{every}")

    # Barnsbury has no layer of shops, and its counts are for an hour of the working day.
    least = {
        term.field: term.range.low
        for term in load_model("melbourne").terms
        if "Markets" in term.field
    }
    midday = crowdflow.hourly_counts(gates[:1].assign(ped_day=1), first_hour=8, last_hour=17)[
        "ped_hour"
    ].mean()
    rows = []
    for name, (raw, calibrated) in (
        ("Stockholm model in Melbourne", _elsewhere(melbourne(), sensors, "weekday", "stockholm")),
        (
            "Melbourne model in Barnsbury",
            _elsewhere(barnsbury().assign(**least), gates, "per_hour", "melbourne", midday),
        ),
    ):
        rows += [
            _row(name, raw),
            _row(
                f"… calibrated to ten sites; its 80% interval held {calibrated['covered']:.0%}",
                calibrated,
            ),
        ]
    pages.fill("counts.md", "elsewhere", _scores(*rows))
