"""Every walking model against the laboratory experiments."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pages
import pandas as pd
from matplotlib.figure import Figure

from crowdflow.results.reports.maps import draw_lines
from crowdflow.simulation.models import MODELS

from . import experiments, papers
from .base_cases import BASE_CASES, base_case, ring_flow
from .experiments import FRANTZICH, GAP_FLOW, JUELICH

SEEDS = range(1, 11)
COLOURS = dict(
    zip(MODELS, ("#d55e00", "#0072b2", "#56b4e9", "#009e73", "#cc79a7", "#e69f00", "#999999"))
)
TABLE_10 = {"adults": (1.23, 1.14), "elderly": (0.95, 0.72), "children": (1.27, 1.24)}


def _each(function: Callable, cases: Iterable | None = None) -> pd.DataFrame:
    """A row for each case, model and seed."""
    levels = {**({} if cases is None else {"case": cases}), "model": MODELS, "seed": SEEDS}
    keys = list(itertools.product(*levels.values()))
    with ProcessPoolExecutor(initializer=warnings.simplefilter, initargs=("ignore",)) as pool:
        return pd.DataFrame(
            pool.map(function, *zip(*keys)), pd.MultiIndex.from_tuples(keys, names=list(levels))
        )


def _clean(name: str, model: str, seed: int) -> dict[str, bool]:
    return {"clean": base_case(name, model, seed)[0]}


def _means(runs: pd.DataFrame, model: str) -> pd.DataFrame:
    """Over the seeds; NaN where any of them clogged."""
    return (
        runs.xs(model, level="model")
        .groupby("case", sort=False)
        .agg(lambda values: values.mean(skipna=False))
    )


def _against(value: float, real: float, digits: int = 2) -> str:
    return "clogs" if np.isnan(value) else f"{value:.{digits}f} ({value / real - 1:+.0%})"


def _speed_error(corridors: pd.DataFrame) -> float:
    return np.sqrt(
        np.mean((corridors["speed"].to_numpy() - [real.speed for real in JUELICH.values()]) ** 2)
    )


def _curve_error(corridors: pd.DataFrame) -> float:
    """Against the measured curve at the simulated densities, in place of run against run."""
    curve = np.array([(real.density, real.speed) for real in JUELICH.values()]).T
    return np.sqrt(np.mean((corridors["speed"] - np.interp(corridors["density"], *curve)) ** 2))


def write() -> None:
    doors, corridors = _each(experiments.frantzich, FRANTZICH), _each(experiments.juelich, JUELICH)
    gaps, lanes, cases = (
        _each(experiments.gap),
        _each(experiments.two_way),
        _each(_clean, BASE_CASES),
    )
    real_lanes = experiments.measure_lanes(experiments.recorded("bi_corr_400_b_03"))
    rings = {
        name: max(ring_flow(name, speed, n) for n in range(20, 38))
        for name, (speed, _) in TABLE_10.items()
    }

    def fill(marker: str, *parts: str) -> None:
        pages.fill("validation.md", marker, "\n\n".join(parts))

    def by_model(
        header: Iterable[str], real: Iterable[object], cells: Callable[[str], Iterable[object]]
    ) -> str:
        return pages.table(
            ("", *header),
            [("Experiment", *real), *((m.title, *cells(name)) for name, m in MODELS.items())],
        )

    fill(
        "targets",
        _targets(
            _means(doors, "adaptive"),
            _means(corridors, "adaptive"),
            gaps.loc["adaptive"],
            lanes.loc["adaptive"],
            cases,
            rings,
        ),
    )
    times = {model: _means(doors, model)["total_time"].to_numpy() for model in MODELS}
    fill("papers", papers.targets(times, cases["clean"].groupby("model").mean()))
    fill(
        "frantzich",
        by_model(
            [f"{what}, {door:.2f} m" for what in ("Time (s)", "Flow (/s)") for door in FRANTZICH],
            [
                *(real.total_time for real in FRANTZICH.values()),
                *(real.flow for real in FRANTZICH.values()),
            ],
            lambda model: [
                _against(_means(doors, model)[what][door], getattr(real, what), digits)
                for what, digits in (("total_time", 1), ("flow", 2))
                for door, real in FRANTZICH.items()
            ],
        ),
    )
    fill(
        "juelich",
        by_model(
            [*JUELICH, "0.5 m gap", "Speed error (m/s RMS)"],
            [*(f"{real.flow:.2f}" for real in JUELICH.values()), GAP_FLOW, ""],
            lambda model: [
                *(
                    _against(_means(corridors, model)["flow"][name], real.flow)
                    for name, real in JUELICH.items()
                ),
                _against(
                    gaps.loc[model]["flow"].mean()
                    if gaps.loc[model]["through"].min() == 75
                    else np.nan,
                    GAP_FLOW,
                ),
                f"{_speed_error(_means(corridors, model)):.2f}",
            ],
        ),
        _diagram(corridors),
    )
    fill(
        "lanes",
        by_model(
            (
                "Order",
                "Order by chance",
                "Speed (m/s)",
                "Density (/m²)",
                "Seeds in which all 480 arrive",
            ),
            [*(f"{value:.2f}" for value in real_lanes.values()), ""],
            lambda model: [
                *(f"{lanes.loc[model][name].mean():.2f}" for name in real_lanes),
                (lanes.loc[model]["through"] == 480).sum(),
            ],
        ),
    )
    clean = cases["clean"].groupby(["model", "case"]).sum()
    fill(
        "base cases",
        pages.table(
            ("", *BASE_CASES),
            [(m.title, *clean[name][list(BASE_CASES)]) for name, m in MODELS.items()],
        ),
        _paths(),
    )
    fill(
        "ring",
        pages.table(
            ("Cohort", "Table 10", "Simulated peak"),
            [(n, real, _against(rings[n], real)) for n, (_, real) in TABLE_10.items()],
        ),
    )


def _targets(
    doors: pd.DataFrame,
    corridors: pd.DataFrame,
    gaps: pd.DataFrame,
    lanes: pd.DataFrame,
    cases: pd.DataFrame,
    rings: dict[str, float],
) -> str:
    time = np.array([real.total_time for real in FRANTZICH.values()])
    late = np.abs(doors["total_time"].to_numpy() / time - 1).max()
    errors = np.abs(
        np.append(corridors["flow"], gaps["flow"].mean())
        / [*(r.flow for r in JUELICH.values()), GAP_FLOW]
        - 1
    )
    speeds = _speed_error(corridors), _curve_error(corridors)
    clean = cases.xs("adaptive", level="model")["clean"]
    ring = max(abs(rings[name] / TABLE_10[name][1] - 1) for name in ("adults", "elderly"))
    ordered = (lanes["through"] == 480) & (lanes["order"] > 1.5 * lanes["chance"])
    return pages.measured(
        pages.target(
            "Frantzich's corridor: error in the total time, at the worst door",
            "within 10%",
            f"{late:.1%}",
            late <= 0.1,
        ),
        pages.target(
            "Jülich: exit flows, mean error", "12%", f"{errors.mean():.1%}", errors.mean() <= 0.12
        ),
        pages.target(
            "Jülich: exit flows, worst error", "20%", f"{errors.max():.1%}", errors.max() <= 0.2
        ),
        pages.target(
            "Jülich: RMS error of the speed in m/s, against each run and against the "
            "speed-density curve",
            "0.15 m/s RMS",
            "{:.2f} and {:.2f}".format(*speeds),
            max(speeds) <= 0.15,
        ),
        pages.target(
            "0.5 m gap: people who get through in the worst run, of 75",
            "75",
            str(gaps["through"].min()),
            gaps["through"].min() == 75,
        ),
        pages.target(
            "Two-way flow: runs of 10 that form lanes (1.5 times the order by chance) and do not "
            "jam",
            "10",
            str(ordered.sum()),
            ordered.all(),
        ),
        pages.target(
            "Base cases: clean runs of 80", str(len(clean)), str(clean.sum()), clean.all()
        ),
        pages.target(
            "Lund model in a ring: the larger error of adults and elderly",
            "within 5%",
            f"{ring:.1%}",
            ring <= 0.05,
        ),
    )


def _diagram(corridors: pd.DataFrame) -> str:
    axes = Figure(figsize=(7.5, 4.2)).subplots()
    density = np.linspace(0.2, 5.4)
    axes.plot(
        density,
        1.34 * (1 - np.exp(-1.913 * (1 / density - 1 / 5.4))),
        ":",
        color="grey",
        label="Weidmann",
    )
    axes.plot(
        *np.array([real[1:3] for real in JUELICH.values()]).T, "ks-", label="Jülich experiments"
    )
    for name, model in MODELS.items():
        axes.plot(
            *_means(corridors, name)[["density", "speed"]].to_numpy().T,
            "o",
            color=COLOURS[name],
            label=model.title,
        )
    axes.set(xlabel="Density (people/m²)", ylabel="Speed (m/s)", xlim=0, ylim=0)
    axes.legend(frameon=False, fontsize=8)
    return pages.picture(axes.figure, "speed-and-density", "Speed against density")


def _paths() -> str:
    figure = Figure(figsize=(11, 5.6), layout="constrained")
    for axes, (name, (floor, _, _)) in zip(figure.subplots(2, 4).flat, BASE_CASES.items()):
        draw_lines(
            axes,
            base_case(name, "adaptive", 1)[1].geometry,
            color=COLOURS["dtcc_indoor"],
            linewidth=0.3,
        )
        draw_lines(axes, [floor.exterior], color="black")
        axes.set(title=name, xlim=(-10.5, 10.5), ylim=(-10.5, 10.5), aspect="equal")
        axes.set_axis_off()
    return pages.picture(figure, "base-cases", "The default model's paths in the eight base cases")
