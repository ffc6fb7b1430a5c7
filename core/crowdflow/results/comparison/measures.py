"""What the scorecards measure: one for plans of streets, and one for layouts of a hall."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ..judgement.fruin import LEVELS


class Measure(NamedTuple):
    title: str
    unit: str
    better: int = 0  # 1 if more is better, -1 if less is; 0 for one that is only shown
    least_scale: float = 0.0  # so that a change from almost nothing does not count as huge
    judged: bool = True  # False where only a user's weight can say that more is better


class Card(NamedTuple):
    """Without weights, the score is what is saved of the measures that are ``scored``."""

    measures: Mapping[str, Measure]
    scored: tuple[str, ...]
    score_unit: str

    @property
    def weighed(self) -> list[str]:
        return [name for name, measure in self.measures.items() if measure.better]


BY_LEVEL = {
    **{f"time_{level}": Measure(f"Time at level {level}", "%") for level in LEVELS},
    **{f"area_{level}": Measure(f"Area at level {level}", "m²") for level in LEVELS},
}
_PEOPLE = {"people": Measure("People who arrive", "people")}
_CROWDING = {
    "peak_density": Measure("Peak density", "people/m²", -1, 1.0),
    "crowded": Measure("Time at level D or worse", "%", -1, 20.0),
}

PLANS = Card(
    {
        "walk_time": Measure("Walking time of the same trips", "person-hours a day", -1),
        "site_time": Measure("Time lost in crowds", "person-hours a day", -1),
        "cut_off": Measure("Trips that are cut off", "trips a day", -1, 100.0),
        "new_link": Measure("Trips on the new streets", "trips a day"),
        "new_trips": Measure("Trips added by new places", "trips a day"),
        "people_km": Measure("Walking on the streets", "people-km a day", 1, judged=False),
        "markets": Measure("Markets within a walk of 500 m", "markets", 1),
        **_PEOPLE,
        "delay": Measure("Delay", "s for each person", -1, 10.0),
        "detour": Measure("Detour", "%", -1, 20.0),
        **_CROWDING,
        "conflicts": Measure("Conflicts", "for each 100 people", -1, 20.0),
        **BY_LEVEL,
    },
    scored=("walk_time", "site_time"),
    score_unit="person-hours a day",
)
NETWORK = PLANS._replace(
    measures=dict(list(PLANS.measures.items())[: list(PLANS.measures).index("people")])
)
"""Without a study area, no one is simulated, and no time is lost in crowds."""

LAYOUTS = Card(
    {
        "journey": Measure("Mean journey time", "s", -1),
        "slowest": Measure("Journey time that 95% stay within", "s", -1),
        "total_time": Measure("Time until the last person arrives", "s", -1),
        "queued": Measure("Time in queues", "s for each person", -1, 10.0),
        "walked": Measure("Distance walked", "m for each person", -1),
        **_PEOPLE,
        **_CROWDING,
        **BY_LEVEL,
    },
    scored=("journey",),
    score_unit="seconds for each person",
)
EVACUATIONS = LAYOUTS._replace(scored=("total_time",), score_unit="seconds of evacuation time")
