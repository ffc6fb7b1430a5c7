"""The same trips on the base's walking network and on an alternative's."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...demand.trips.cutting import Journeys
from ...demand.trips.edits import find_edit
from ...demand.trips.fitting import load
from ...demand.trips.rerouting import (
    COST,
    CUT_OFF,
    METRES,
    ON_NEW,
    Rerouting,
    hour_of,
    new_walks,
    reroute,
)
from ...demand.works.streets import numbers
from ...demand.works.ways_round import BUILT_OVER, flagged
from ...feedback import Feedback, Stage
from ...inputs.fields import PED_DAY
from ...messages import Caution, Note
from ...network.paths.layer import nearest_pieces, with_nulls
from ...network.paths.ways import Ways
from ..flows import Flows, with_lines
from ..plan import Plan
from ..today import Today
from .changes import Changes
from .markets import markets_in_reach
from .new_places import NewPlaces, read_places
from .overlay import NONE
from .streets import KEPT, NEW, REMOVED, Stretches, tabulated
from .works import Works

_FAR = 500.0
_NOTICED = 0.5  # s for each trip; a place whose trips change by less is not mapped


@dataclass(frozen=True)
class Moved:
    """An alternative's streets and paths with their people. ``redrawn`` has, for some ``measures``,
    the change from the base with each new draw of the counts.
    """

    counts: gpd.GeoDataFrame  # its open streets, with ped_day and traffic
    changes: gpd.GeoDataFrame
    flows: gpd.GeoDataFrame
    works: gpd.GeoDataFrame  # the streets and paths that are new, calmed or removed
    gains: gpd.GeoDataFrame
    measures: dict[str, float]
    redrawn: dict[str, np.ndarray]
    places: NewPlaces
    rerouted: bool
    closes: bool


class Movement:
    """Holds the trips that were fitted to the base's counts."""

    def __init__(self, today: Today, plan: Plan, default_speed: float) -> None:
        self.today, self._plan, self._default_speed = today, plan, default_speed
        trips, graph = today.trips, today.trips.graph
        self.base = Flows.of(today)
        self.flows = self.base.layer()
        self.measures = {
            "walk_time": trips.felt / hour_of(graph),
            **dict.fromkeys(("cut_off", "new_link", "new_trips"), 0.0),
            "people_km": today.people @ today.streets.ways.length / 1000,
            "markets": markets_in_reach(today, graph, plan.markets),
        }

    def moved(
        self,
        changes: Changes,
        plan: Plan,
        segment_map: Callable[[], gpd.GeoDataFrame],
        log: Feedback,
    ) -> tuple[Moved, Flows]:
        today, trips = self.today, self.today.trips
        works = Works.on(today, self._default_speed)
        works.carry_out(changes, self._plan, plan, segment_map, log)
        places = read_places(changes, self._plan.markets, today.layer, log)
        edit = find_edit(trips.graph, *_with_doors(today.finished(works.ways), places, log))
        found = reroute(trips, edit, Stage(log, 0.3, 0.9))
        people, journeys = found.people, [Journeys(trips.trees, edit.home)]
        if len(places.daily):
            walks = new_walks(trips, edit, places.daily, Stage(log, 0.9, 1))
            people = np.maximum(people + load(walks, len(people), Stage(log, 1, 1)), 0.0)
            journeys.append(Journeys(walks, np.arange(len(edit.graph.xy))))
            log.info(Note("Its new places add {added:,.0f} trips a day.", added=places.daily.sum()))
        flows = Flows(today, edit.graph, people, journeys)

        totals, again = found.on_edges.sum(axis=0), today.recounting.totals(found.on_edges)
        if works.lines and totals[ON_NEW] < 0.5:
            log.warn(
                Caution(
                    "No one uses its new streets. Only today's trips are routed again, and the new "
                    "streets make none of them quicker."
                )
            )
        hour = hour_of(trips.graph)
        scales = {"walk_time": (COST, hour), "cut_off": (CUT_OFF, 1), "new_link": (ON_NEW, 1)}
        rise = {name: totals[column] / unit for name, (column, unit) in scales.items()}
        was = np.append(trips.people, 0.0)[edit.parent]
        more = np.where(np.abs(people - was) > 1e-6 * was, people - was, 0.0)
        rise |= {"new_trips": places.daily.sum(), "people_km": more @ edit.graph.length / 1000}
        redrawn = {name: again[:, column] / unit for name, (column, unit) in scales.items()}
        redrawn["people_km"] = rise["people_km"] + (again[:, METRES] - totals[METRES]) / 1000
        measures = {name: value + rise.get(name, 0.0) for name, value in self.measures.items()}
        if plan.markets is not self._plan.markets or not edit.changes_nothing:
            measures["markets"] = markets_in_reach(today, edit.graph, plan.markets)

        after, new = (
            self._on_segments(edit.graph.ways, was[edit.graph.edge], more[edit.graph.edge]),
            _new_lines(works, flows),
        )
        moved = Moved(
            counts=self._counts(works, after, new),
            changes=self._changes(works.closed, after, new, log),
            flows=self._flows(flows),
            works=self._works(works, new),
            gains=self._gains(found),
            measures=measures,
            redrawn=redrawn,
            places=places,
            rerouted=not edit.changes_nothing or bool(places.daily.any()),
            closes=bool((~edit.open & np.isfinite(trips.graph.cost)).any()),
        )
        return moved, flows

    def _on_segments(self, ways: Ways, was: np.ndarray, more: np.ndarray) -> np.ndarray:
        """Each segment's people, from those of the pieces.

        The base's counts differ within a block. Each segment keeps its own, and gets the block's
        change.
        """
        streets, before = self.today.streets, self.today.people
        block, weight = numbers(ways, "block") + 1, np.nan_to_num(ways["lane"]) * ways.length
        was, more = (
            streets.overlap.on_segments(np.bincount(block, own * weight, len(streets.bounds))[1:])
            for own in (was, more)
        )
        fewer = before * (1 + more / np.maximum(was, 1e-9))
        return np.maximum(np.where(more < 0, fewer, before + more), 0.0)

    def _changes(
        self, closed: np.ndarray, after: np.ndarray, new: gpd.GeoDataFrame, log: Feedback
    ) -> gpd.GeoDataFrame:
        segments, none = np.arange(len(closed)), np.full(len(new), NONE)
        stretches = Stretches(
            np.append(segments, none),
            np.append(np.where(closed, NONE, segments), np.arange(len(new))),
            np.append(self.today.streets.segments.lines, np.asarray(new.geometry)),
        )
        before = np.append(self.today.people, np.nan * none)
        now = np.append(np.where(closed, np.nan, after), new[PED_DAY].to_numpy(float))
        return tabulated(self.today.layer, stretches, before, now, log)

    def _counts(self, works: Works, after: np.ndarray, new: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        """A row for each segment. The base's interval and flags no longer hold."""
        layer = self.today.layer
        frame = layer.frame.iloc[self.today.streets.segments.row]
        stale = [name for name in frame if str(name).lower().startswith("ped_")]
        frame = frame.drop(columns=stale).assign(**{PED_DAY: after}, traffic=works.traffic)
        if new.empty:
            return frame[~works.closed]
        columns = with_nulls(new[["name", "traffic", PED_DAY]]).assign(layer=new["level"])
        lines = layer.in_own_crs(columns.reset_index(drop=True), np.asarray(new.geometry))
        return with_lines(frame[~works.closed], lines.set_axis(len(frame) + lines.index))

    def _flows(self, flows: Flows) -> gpd.GeoDataFrame:
        ways, layer = flows.graph.ways, flows.layer()
        new = layer.index.isin(ways["row"][numbers(ways, "edge") < 0])
        shut = layer.index.isin(ways["row"][np.isinf(flows.graph.cost)[flows.graph.edge]])
        was = np.where(new, np.nan, self.flows[PED_DAY].reindex(layer.index))
        status = np.select([new, shut & (layer[PED_DAY] == 0)], [NEW, REMOVED], KEPT)
        return layer.assign(status=status.astype(object), change=(layer[PED_DAY] - was).round(1))

    def _works(self, works: Works, new: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        streets, ways = self.today.streets.ways, works.ways
        alone = ways["closed"] & ~np.append(works.closed, False)[numbers(ways, "street")]
        alone &= ~flagged(ways, BUILT_OVER) & (not works.closed.any())
        calmed = np.concatenate([np.empty(0, object), *works.calmed])
        parts = [
            pd.DataFrame({"traffic": 0.0, "level": 0, "geometry": calmed, "status": "calmed"}),
            pd.DataFrame(new[["width", "traffic", "level", "geometry"]]).assign(status=NEW),
            *(
                pd.DataFrame({"traffic": traffic[which], "level": own["level"][which]}).assign(
                    geometry=own.lines(np.flatnonzero(which)), status=REMOVED
                )
                for own, which, traffic in (
                    (streets, works.closed, streets["traffic"]),
                    (ways, alone, np.zeros(len(ways))),
                )
            ),
        ]
        table = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
        return gpd.GeoDataFrame(table, geometry="geometry", crs=self.today.layer.crs)

    def _gains(self, found: Rerouting) -> gpd.GeoDataFrame:
        graph = self.today.trips.graph
        trips, hours = self.today.trips.ending / 2, -found.on_nodes[:, COST] / hour_of(graph)
        seconds = 3600 * hours / np.maximum(trips, 1e-9)
        columns = {"trips": trips, "hours": hours, "seconds": seconds}
        table = pd.DataFrame({**columns, "cut_off": found.on_nodes[:, CUT_OFF]}).round(2)
        shown = np.abs(seconds) >= _NOTICED
        points = shapely.points(graph.xy[shown])
        return self.today.layer.in_own_crs(table[shown].reset_index(drop=True), points)


def _new_lines(works: Works, flows: Flows) -> gpd.GeoDataFrame:
    """As they were drawn, each with its mean of people."""
    lines, ways = works.new_lines(), flows.graph.ways
    people, metres = (
        np.bincount(numbers(ways, "line") + 1, own * ways.length, len(lines) + 1)[1:]
        for own in (flows.people[flows.graph.edge], 1.0)
    )
    return lines.assign(**{PED_DAY: people / np.maximum(metres, 1e-9)})[metres > 0]


def _with_doors(ways: Ways, places: NewPlaces, log: Feedback) -> tuple[Ways, np.ndarray]:
    """With a node where each new place meets the nearest open path."""
    if not len(places.points):
        return ways, np.zeros(0, int)
    points = shapely.get_coordinates(places.points)
    piece = nearest_pieces(ways, points)
    far = np.hypot(*(ways.foot(piece, points) - points).T) > _FAR
    if far.any():
        log.warn(
            Caution(
                "{count:,} new places lie more than {far:g} m from any street. Their trips begin "
                "on the nearest street. Draw the streets that lead to them, or check their CRS.",
                count=far.sum(),
                far=_FAR,
            )
        )
    return ways.split_at(piece, points)
