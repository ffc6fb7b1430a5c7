"""The hours that candidate links save, alone and together."""

from __future__ import annotations

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...computing.compiled import on_all_cores
from ...demand.trips.graph import VIEWS
from ...demand.trips.rerouting import COST, ON_NEW, hour_of
from ...demand.trips.shortcuts import Saver
from ...feedback import Feedback, Stage, Unheard
from ..comparison.works import Works
from ..today import Today
from .candidates import Candidates
from .setting_out import effects_of

FIGURES = ["hours", "hours_low", "hours_high", "users", "users_low", "users_high"]
_RIVALS = 500.0  # m within which two links may be versions of one proposal
_BY_A_GAP = 150.0
_SPARE = 3  # links that are scored beyond those listed, since their estimates chose them
_LARGE, _FEW_VIEWS = 4000, 4  # nodes; in a larger network, the estimates use only some views


class Scorer:
    """Estimates choose among many links. Those that are listed are then scored in full."""

    def __init__(self, today: Today) -> None:
        self.today, self._hour = today, hour_of(today.trips.graph)
        self._views = _FEW_VIEWS if len(today.trips.pull) > _LARGE else VIEWS
        self._saver = Saver(today.trips, self._views)

    def estimate(self, found: Candidates, links: list[int], saver: Saver | None = None) -> float:
        return (saver or self._saver).saved(found.links.at(links)) / self._hour

    def figures(self, found: Candidates, links: list[int]) -> np.ndarray:
        """Of these links together, as the new streets of a comparison."""
        frame = found.fields.iloc[links].reset_index(drop=True)
        frame = gpd.GeoDataFrame(frame, geometry=found.lines[links])
        works = Works.on(self.today)
        works.add_streets(
            replace(self.today.layer, frame=frame, shapes=found.lines[links]), Unheard()
        )
        effects = effects_of(self.today, works.ways)
        return np.append(-effects[COST, [0, 2, 1]], effects[ON_NEW]).round(4) + 0.0

    def ranked(
        self,
        found: Candidates,
        costs: np.ndarray,
        count: int | None,
        log: Feedback,
        gaps: tuple[Candidates, np.ndarray] | None = None,
    ) -> pd.DataFrame:
        """Those that were scored in full come first: all, or some more than ``count``.

        A link is worth nothing if one of the ``gaps``, with their hours, would take most of its
        use.
        """
        table = pd.DataFrame({"metres": shapely.length(found.lines).round(1), "cost": costs})
        table[FIGURES], hours = np.nan, np.zeros(len(costs))

        others, theirs = gaps or (found.at(np.zeros(0, int)), np.zeros(0))
        both = found.plus(others)

        def work(saver: Saver, first: int, stop: int) -> None:
            for link in range(first, stop):
                own = self.estimate(found, [link], saver)
                near = shapely.dwithin(found.lines[link], others.lines, _BY_A_GAP)
                left = (
                    self.estimate(both, [link, len(hours) + gap], saver) - theirs[gap]
                    for gap in np.flatnonzero(near & (theirs > own / 2) & (own > 0)).tolist()
                )
                hours[link] = own * all(saved >= own / 2 for saved in left)

        on_all_cores(
            len(hours), lambda: Saver(self.today.trips, self._views), work, Stage(log, 0, 0.6), 4
        )
        table["hours"] = table["estimate"] = hours
        listed = np.argsort(-hours / costs, kind="stable").tolist()
        listed = listed if count is None else self._distinct(found, hours, listed, count + _SPARE)
        for done, link in enumerate(listed):
            log.progress(0.6 + 0.4 * done / len(listed))
            figures = self.figures(found, [link])
            if count is None or figures[0] > 0:
                table.loc[link, FIGURES] = figures
        table["per_cost"] = table["hours"] / costs
        return table.iloc[np.lexsort((-table["per_cost"], table["hours_low"].isna()))]

    def _distinct(
        self, found: Candidates, hours: np.ndarray, order: list[int], count: int
    ) -> list[int]:
        """The first links, without those that would lose over half their use to a better one."""
        listed: list[int] = []
        for link in order:
            if len(listed) == count or not hours[link]:
                break
            away = pd.Series(shapely.distance(found.lines[link], found.lines[listed]), listed)
            rivals = away[away < _RIVALS].sort_values().index
            if all(self.estimate(found, [link, n]) - hours[n] >= hours[link] / 2 for n in rivals):
                listed.append(link)
        return listed
