"""The same trips on the base's streets and on an alternative's."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...demand.trips.edits import Edit, find_edit
from ...demand.trips.graph import REDRAWN, Spots
from ...demand.trips.rerouting import (
    COST,
    CUT_OFF,
    HOUR,
    METRES,
    ON_NEW,
    Rerouting,
    new_walks,
    reroute,
)
from ...demand.trips.traffic import Street, read_traffic
from ...errors import InputError
from ...feedback import Feedback, Stage, Unheard
from ...inputs.fields import PED_DAY, WIDTH, find_field, parse_numbers
from ...inputs.layers import LINES, checked_layer
from ...messages import Caution, Note
from ...network.drawing.levels import find_levels
from ...network.segments import Segments, split_layer
from ...network.speed_limits import SPEED_FIELDS
from ..counting import Counted
from ..plan import Plan
from ..study import Study
from ..today import trips_today
from .changes import Changes
from .closures import closed_segments
from .ground_changes import CALM, calmed_by
from .new_places import NewPlaces, read_places
from .new_streets import with_new_streets
from .overlay import NONE
from .streets import NEW, REMOVED, Stretches, match_streets, tabulated

_FAR = 500.0
_NOTICED = 0.5  # s for each trip; a place whose trips change by less is not mapped


@dataclass(frozen=True)
class Moved:
    """An alternative's streets with their people. ``redrawn`` has, for some ``measures``, the
    change from the base with each new draw of the counts.
    """

    counts: gpd.GeoDataFrame  # its open streets, with ped_day and traffic
    changes: gpd.GeoDataFrame
    works: gpd.GeoDataFrame  # the streets that are new, calmed or removed
    gains: gpd.GeoDataFrame
    measures: dict[str, float]
    redrawn: dict[str, np.ndarray]
    places: NewPlaces
    calming: np.ndarray  # the rows of its new ground that act on the streets
    rerouted: bool


class Movement:
    """Fits trips to the base's counts, once."""

    def __init__(self, study: Study, plan: Plan, counted: Counted, log: Feedback) -> None:
        self._study, self._plan = study, plan
        today = trips_today(study.counting, counted, study.runs.seed, log)
        self.segments, self._street, self._people = today.segments, today.street, today.people
        self._trips, self.recounting = today.trips, today.recounting
        graph, segments = today.trips.graph, today.segments
        self.measures = {
            "walk_time": self._trips.people @ graph.cost / HOUR,
            **dict.fromkeys(("cut_off", "new_link", "new_trips"), 0.0),
            "people_km": self._people @ segments.length / 1000,
        }

    def moved(self, changes: Changes, plan: Plan, log: Feedback) -> Moved:
        segments, base = self._segments_of(changes, plan, log), self._trips.graph
        street = read_traffic(segments, self._study.counting.default_speed, Unheard())
        if _at_zero(segments) > _at_zero(self.segments) + 1:
            log.warn(
                Caution(
                    "A speed limit of 0 is read as unknown. To remove the traffic from a street, "
                    "give it the class 'pedestrian', or a limit of 5."
                )
            )
        closed, calming = np.zeros(len(segments), bool), np.zeros(0, bool)
        if "closed_streets" in changes:
            closed = closed_segments(segments, changes["closed_streets"], log)
        if closed.all():
            raise InputError("Every street is closed. Draw the closure around fewer streets.")
        paved = street
        if "new_ground" in changes:
            paved, calming = calmed_by(changes["new_ground"], segments, street, log)
        places = read_places(changes, self._plan.markets, segments.layer, log)
        doors = _doors(places, segments, closed | ~paved.walkable, log)
        edit = find_edit(base, segments, paved, closed, doors)
        found = reroute(self._trips, edit, Stage(log, 0.3, 0.9))
        people, added = found.people, places.daily.sum()
        if len(places.daily):
            people = people + new_walks(self._trips, edit, places.daily, Stage(log, 0.9, 1))
            log.info(Note("Its new places add {added:,.0f} trips a day.", added=added))

        stretches = _without(match_streets(self.segments, segments, REDRAWN), closed)
        before, after, counts = self._on_segments(edit, np.maximum(people, 0), stretches)
        totals = found.on_edges.sum(axis=0)
        if (edit.parent < 0).any() and totals[ON_NEW] < 0.5:
            log.warn(
                Caution(
                    "No one uses its new streets. Only today's trips of up to 2 km are routed "
                    "again, and the new streets make none of them quicker."
                )
            )
        scales = {"walk_time": (COST, HOUR), "cut_off": (CUT_OFF, 1), "new_link": (ON_NEW, 1)}
        rise = {name: totals[column] / unit for name, (column, unit) in scales.items()}
        km = np.nan_to_num(after) - np.nan_to_num(before)
        rise |= {"new_trips": added, "people_km": km @ shapely.length(stretches.lines) / 1000}
        again = self.recounting.totals(found.on_edges)
        redrawn = {name: again[:, column] / unit for name, (column, unit) in scales.items()}
        redrawn["people_km"] = rise["people_km"] + (again[:, METRES] - totals[METRES]) / 1000
        frame = _with_fields(segments, counts, paved)
        table = tabulated(self.segments.layer, stretches, before, after, log)
        return Moved(
            counts=frame[~closed],
            changes=table,
            works=self._works(stretches, table["status"].to_numpy(), frame, street),
            gains=self._gains(found),
            measures={name: value + rise[name] for name, value in self.measures.items()},
            redrawn=redrawn,
            places=places,
            calming=calming,
            rerouted=not edit.changes_nothing or bool(places.daily.any()),
        )

    def _segments_of(self, changes: Changes, plan: Plan, log: Feedback) -> Segments:
        segments, crs = self.segments, self.segments.layer.crs
        if "streets" in changes:
            frame = self._study.segments(plan, Stage(log, 0, 0.3))
            segments = split_layer(checked_layer(frame, "streets", [LINES], log, crs))
        if "new_streets" in changes:
            frame = with_new_streets(segments, changes["new_streets"], log)
            segments = split_layer(checked_layer(frame, "streets", [LINES], log, crs))
        return segments

    def _on_segments(
        self, edit: Edit, people: np.ndarray, stretches: Stretches
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each stretch's people before and after, and those of the alternative's segments.

        The base's counts differ within an edge. Each keeps its own, and gets the edge's change.
        """
        overlap, own = edit.graph.overlap, stretches.alt
        was = np.append(self._trips.people, 0.0)[edit.parent]
        rise = np.where(np.abs(people - was) > 1e-6 * was, people - was, 0.0)
        rise, was = (np.append(overlap.on_segments(of), np.nan)[own] for of in (rise, was))
        before = np.append(self._people, np.nan)[stretches.base]
        start = np.nan_to_num(before)
        after = np.where(rise < 0, start * (1 + rise / np.maximum(was, 1e-9)), start + rise)
        after = np.maximum(np.where(stretches.base == NONE, was + rise, after), 0.0)
        metres, there, count = shapely.length(stretches.lines), own != NONE, overlap.metres.shape[1]
        totals, lengths = (
            np.bincount(own[there], of[there], count) for of in (after * metres, metres)
        )
        return before, after, totals / np.maximum(lengths, 1e-9)

    def _works(
        self, stretches: Stretches, status: np.ndarray, frame: gpd.GeoDataFrame, street: Street
    ) -> gpd.GeoDataFrame:
        base = self.segments
        was, now = self._street.traffic[stretches.base], street.traffic[stretches.alt]
        rebuilt = np.isin(status, (NEW, REMOVED))
        status = np.where(~rebuilt & (now <= CALM) & (now < was / 2), "calmed", status)
        levels = find_levels(base.layer.frame, base.layer.label, Unheard())[base.row]
        columns = {"status": status, "traffic": was, "level": levels[stretches.base]}
        if find_field(frame, WIDTH):
            columns[WIDTH] = frame[find_field(frame, WIDTH)].to_numpy()[stretches.alt]
        works = gpd.GeoDataFrame(columns, geometry=stretches.lines, crs=base.layer.crs)
        return works[rebuilt | (status == "calmed")]

    def _gains(self, found: Rerouting) -> gpd.GeoDataFrame:
        trips, hours = self._trips.ending / 2, -found.on_nodes[:, COST] / HOUR
        seconds = 3600 * hours / np.maximum(trips, 1e-9)
        columns = {"trips": trips, "hours": hours, "seconds": seconds}
        table = pd.DataFrame({**columns, "cut_off": found.on_nodes[:, CUT_OFF]}).round(2)
        shown = np.abs(seconds) >= _NOTICED
        points = shapely.points(self._trips.graph.nodes.xy[shown])
        return self.segments.layer.in_own_crs(table[shown].reset_index(drop=True), points)


def _at_zero(segments: Segments) -> float:
    """The metres of street whose speed limit is 0."""
    column = find_field(segments.layer.frame, *SPEED_FIELDS)
    limits = parse_numbers(segments.layer.frame[column])[0][segments.row] if column else np.nan
    return float(np.sum(segments.length * (limits == 0)))


def _doors(places: NewPlaces, segments: Segments, shut: np.ndarray, log: Feedback) -> Spots:
    """Where each new place meets the nearest open street."""
    if not len(places.points):
        return Spots(np.empty((0, 2)), np.empty((0, 2)))
    below = find_levels(segments.layer.frame, segments.layer.label, Unheard())[segments.row] < 0
    usable = np.flatnonzero(~shut & ~below if (~shut & ~below).any() else ~shut)
    nearest = usable[shapely.STRtree(segments.lines[usable]).nearest(places.points)]
    ways = shapely.shortest_line(segments.lines[nearest], places.points)
    far = shapely.length(ways) > _FAR
    if far.any():
        log.warn(
            Caution(
                "{count:,} new places lie more than {far:g} m from any street. Their trips begin "
                "on the nearest street. Draw the streets that lead to them, or check their CRS.",
                count=far.sum(),
                far=_FAR,
            )
        )
    return Spots(shapely.get_coordinates(ways)[::2], segments.direction(nearest))


def _without(stretches: Stretches, closed: np.ndarray) -> Stretches:
    own = np.where(np.append(closed, False)[stretches.alt], NONE, stretches.alt)
    there = (own != NONE) | (stretches.base != NONE)
    return Stretches(stretches.base[there], own[there], stretches.lines[there])


def _with_fields(segments: Segments, people: np.ndarray, street: Street) -> gpd.GeoDataFrame:
    """A row for each segment. The base's interval and flags no longer hold."""
    frame = segments.layer.frame.iloc[segments.row]
    stale = [name for name in frame if str(name).lower().startswith("ped_")]
    return frame.drop(columns=stale).assign(**{PED_DAY: people}, traffic=street.traffic)
