"""Who walks: cohorts, mixes of them, and the traits drawn for each person."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.special import ndtr, ndtri

from ...errors import InputError, check_number
from ...feedback import Feedback
from ...io.tables import Table, TableSource, is_total, read_table
from ...io.values import NUMBER, SECONDS, SPEED, WIDTHS, Item, Quantity, name_key, named_numbers
from ...messages import Note, Phrase, some_of
from ..models.lund import headway

_SLOWEST, _FASTEST = 0.1, 4.0


@dataclass(frozen=True)
class Cohort:
    """Speeds are normal, cut at 2.5 deviations and at the limits; uniform if there is no mean."""

    speed: float
    speed_sd: float
    radius: float
    height: float
    foot: float
    adaption_time: float
    max_density: float
    mass: float
    speed_min: float = _SLOWEST
    speed_max: float = _FASTEST
    share: float = np.nan
    in_groups: float = 0.0  # the share who walk in company
    stops: float = 0.0  # pauses in a kilometre
    stop_time: float = 15.0  # their mean length in seconds
    step_free: float = 0.0  # 1 if they cannot use steps; a half if they only avoid them


# Table 10 of Nilsson et al. (2020), but for the adults' speed, which is Weidmann's. His spread,
# 19% of the mean, serves all three. The children's size and mass are scaled from the adults'.
BUILT_IN = {
    "adults": Cohort(1.34, 0.26, 0.20, 1.64, 0.27, 0.218, 3.2, 70.0),
    "elderly": Cohort(0.95, 0.18, 0.20, 1.62, 0.27, 0.548, 2.8, 70.0),
    "children": Cohort(1.27, 0.24, 0.17, 1.42, 0.22, 0.210, 3.5, 45.0),
}

_ADULTS = BUILT_IN["adults"]
READY = {
    "commuters": replace(_ADULTS, speed=1.49, speed_sd=0.24, in_groups=0.08),
    "shoppers": replace(_ADULTS, speed=1.16, speed_sd=0.22, in_groups=0.5, stops=8),
    "visitors": replace(_ADULTS, speed=1.1, speed_sd=0.21, in_groups=0.63, stops=10, stop_time=25),
    "wheelchairs": replace(
        _ADULTS, speed=0.9, speed_sd=0.25, radius=0.33, max_density=1, mass=100, step_free=1
    ),
    "luggage": replace(
        _ADULTS, speed=1.25, speed_sd=0.24, radius=0.28, max_density=1.6, mass=85, step_free=0.5
    ),
}
"""Adults with a purpose or a burden; docs/simulation.md gives the sources. A cohort of one's own
with such a name starts from the plain adults."""

_SINGULAR = {"child": "children", **{n[:-1]: n for n in ("adults", *READY) if n.endswith("s")}}
_UNITS = {
    **dict.fromkeys(("speed", "speed_sd", "speed_min", "speed_max"), SPEED),
    **dict.fromkeys(("radius", "height", "foot"), WIDTHS),
    "adaption_time": SECONDS._replace(most=999),
    "stop_time": SECONDS,
    "mass": Quantity({"kg": 1.0}, 999),
}
_LIMITS = {
    **dict.fromkeys(("speed", "speed_min", "speed_max"), (_SLOWEST, _FASTEST)),
    **{"speed_sd": (0, 1), "radius": (0.1, 0.4), "height": (0.5, 2.5), "foot": (0.1, 0.4)},
    **{"adaption_time": (0, 3), "max_density": (1, 5), "mass": (10, 300), "share": (0, np.inf)},
    **{"in_groups": (0, 1), "stops": (0, 100), "stop_time": (1, 600), "step_free": (0, 1)},
}


class Population:
    """The cohorts that a run knows, and its default mix of them."""

    def __init__(
        self,
        mix: str | None,
        cohorts: TableSource | None,
        feedback: Feedback,
        fitted: dict[str, Cohort] | None = None,
    ) -> None:
        own = (fitted or {}) if cohorts is None else _read_cohorts(cohorts, feedback)
        self.cohorts = {**BUILT_IN, **own, **{n: c for n, c in READY.items() if n not in own}}
        self.names = list(self.cohorts)
        if mix and mix.strip():
            self.default = self.shares(mix)
            parts = (f"{s:.0%} {name}" for name, s in zip(self.names, self.default) if s)
            feedback.info(Note("The population is {changes}.", changes=", ".join(parts)))
            return
        given = {name: cohort.share for name, cohort in own.items()} or {"adults": 1.0}
        shares = np.array([given.get(name, 0.0) for name in self.names])
        if len(given) == 1:
            shares = (shares != 0).astype(float)
        if not shares.sum() > 0:
            raise InputError(
                "The cohort table does not give each cohort a 'share'. Add that column, or name "
                "the mix in the population, such as '{name}:1'.",
                name=next(iter(given)),
            )
        self.default = shares / shares.sum()

    def shares(self, mix: str) -> np.ndarray:
        """Read ``adults`` or ``adults:70, elderly:30``. Blank text is the default mix."""
        if not mix.strip():
            return self.default
        items, shares = named_numbers(mix), np.zeros(len(self.names))
        if name_key(mix) in self.names:
            items = [Item(mix, name_key(mix), None, False)]
        for item, share in zip(items, _parts_of(mix, items)):
            name = item.name if item.name in self.names else _SINGULAR.get(item.name)
            if name is None or share < 0:
                raise InputError(
                    "The population '{mix}' has the part '{written}'. Write a cohort ({cohorts}) "
                    "or a mix, such as 'adults:70, elderly:30'.",
                    mix=mix,
                    written=item.written,
                    cohorts=some_of(self.names, 12),
                )
            shares[self.names.index(name)] += share
        if shares.sum() == 0:
            raise InputError("The population '{mix}' has no share above 0. Give one.", mix=mix)
        return shares / shares.sum()

    def draw(
        self, people: np.ndarray, shares: Sequence[np.ndarray], generator: np.random.Generator
    ) -> None:
        """Fill in the cohort and the traits. Each group follows its shares within one person."""
        order = np.argsort(people["group"], kind="stable")
        sizes = np.bincount(people["group"], minlength=len(shares))
        for members, share in zip(np.split(order, np.cumsum(sizes)), shares):
            ranks = (generator.permutation(len(members)) + generator.random()) / max(
                len(members), 1
            )
            people["cohort"][members] = np.searchsorted(np.cumsum(share)[:-1], ranks, "right")
        quantile, build, people["lane"] = generator.random((3, len(people)))
        people["exit_lane"] = people["lane"]
        for index, cohort in enumerate(self.cohorts.values()):
            own = people["cohort"] == index
            people["free_speed"][own] = _speeds(cohort, quantile[own])
            for trait in ("radius", "mass"):  # within 10%, as in Berghauser Pont et al. (2023)
                people[trait][own] = getattr(cohort, trait) * (0.9 + 0.2 * build[own])
            for trait in ("height", "foot", "adaption_time", "max_density", "step_free"):
                people[trait][own] = getattr(cohort, trait)
            people["door_time"][own] = _file_flow(_ADULTS) / _file_flow(cohort)


def _parts_of(mix: str, items: list[Item]) -> np.ndarray:
    """Ratios, or shares of a whole. One cohort without a number takes the rest of that whole."""
    numbers = np.array([np.nan if item.number is None else item.number for item in items])
    signed, rest = np.array([item.per_cent for item in items], bool), np.isnan(numbers)
    if rest.all() or (numbers < 0).any():
        return np.nan_to_num(numbers, nan=1.0)
    bare = ~signed & ~rest
    fractions = bare.any() and numbers[bare].max() <= 1
    ratios = bare.all() and len(items) > 1 and not (fractions and numbers.sum() < 0.98)
    if ratios or numbers.sum() == 0:
        return numbers
    shares = np.where(bare & fractions, 100, 1) * numbers
    if rest.sum() == 1 and np.nansum(shares) < 100:
        shares[rest] = 100 - np.nansum(shares)
    if not abs(shares.sum() - 100) <= 2:
        raise InputError(
            "The shares in the population '{mix}' add up to {total:g}%. They must add up to 100%, "
            "as in 'adults:70%, elderly:30%'.",
            mix=mix,
            total=np.nansum(shares),
        )
    return shares


def _file_flow(cohort: Cohort) -> float:
    """People a second in single file at their mean speed (Nilsson et al. 2020, section 4.1)."""
    speed = float(_speeds(cohort, np.array([0.5]))[0])
    return speed / headway.py_func({**vars(cohort), "free_speed": speed}, speed)  # type: ignore[attr-defined]


def _speeds(cohort: Cohort, quantile: np.ndarray) -> np.ndarray:
    if np.isnan(cohort.speed):
        return cohort.speed_min + quantile * (cohort.speed_max - cohort.speed_min)
    if cohort.speed_sd == 0:
        return np.full(len(quantile), cohort.speed)
    limits = (np.array([cohort.speed_min, cohort.speed_max]) - cohort.speed) / cohort.speed_sd
    low, high = ndtr(np.clip(limits, -2.5, 2.5))
    return cohort.speed + cohort.speed_sd * ndtri(low + quantile * (high - low))


def _read_cohorts(source: TableSource, feedback: Feedback) -> dict[str, Cohort]:
    table = read_table(
        source, "cohort table", lambda row: "cohort" in row and len(row) > 1, feedback
    )
    table = table.where([not is_total(name) for name in table.texts(table.require("cohort"))])
    names = [name_key(name) for name in table.texts(table.require("cohort"))]
    if not names or "" in names or len(set(names)) < len(names):
        raise InputError(
            "{layer} needs one row for each cohort, with a name of its own.", layer=table.label
        )
    columns = {trait.name: table.find(trait.name, trait.name[:10]) for trait in fields(Cohort)}
    table.warn_of_unused([table.require("cohort"), *columns.values()], feedback)
    values = {
        n: table.numbers(c, _UNITS.get(n, NUMBER), blank=np.nan)
        for n, c in columns.items()
        if c is not None
    }
    return {
        name: _cohort(table, name, {n: v[row] for n, v in values.items() if not np.isnan(v[row])})
        for row, name in enumerate(names)
    }


def _cohort(table: Table, name: str, given: dict[str, float]) -> Cohort:
    """Traits that are not given are those of the built-in cohort of that name, or the adults'."""
    for trait, value in given.items():
        check_number(
            Phrase("{layer}: '{trait}' of '{name}'", layer=table.label, trait=trait, name=name),
            float(value),
            *_LIMITS[trait],
        )
    if given.get("step_free", 0) not in (0, 1):
        raise InputError(
            "{layer}: 'step_free' of '{name}' must be 1 for yes, or 0 for no.",
            layer=table.label,
            name=name,
        )
    base = BUILT_IN.get(name, _ADULTS)
    if "speed" in given:
        given.setdefault("speed_sd", given["speed"] * base.speed_sd / base.speed)
    elif "speed_min" in given and "speed_max" in given:
        given["speed"] = np.nan
    cohort = replace(base, **given)
    if cohort.speed_min > cohort.speed_max or np.any(
        np.diff([cohort.speed_min, cohort.speed, cohort.speed_max]) < 0
    ):
        raise InputError(
            "{layer}: the speeds of '{name}' are out of order. 'speed' must lie between "
            "'speed_min' and 'speed_max'.",
            layer=table.label,
            name=name,
        )
    return cohort
