"""The people on each path, as a layer; and the trips that pass through a site."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ..demand.crossings import find_crossings
from ..demand.trips.cutting import Journeys, through_trips
from ..demand.trips.graph import WalkGraph
from ..demand.works.streets import numbers
from ..feedback import Feedback
from ..inputs.fields import PED_DAY, find_field
from ..network.paths.layer import with_nulls
from ..network.paths.ways import CROSSING, FIELDS
from ..network.segments import Segments
from ..site.site import Site
from .today import Today

_TO_A_GATE = 20.0
_ROUND_A_CUT_END = 8.0


@dataclass(frozen=True)
class Flows:
    """The trips of the base or of an alternative. ``people`` is by the edges of its ``graph``."""

    today: Today
    graph: WalkGraph
    people: np.ndarray
    journeys: Sequence[Journeys]

    @classmethod
    def of(cls, today: Today) -> Flows:
        trips = today.trips
        return cls(
            today, trips.graph, trips.people, [Journeys(trips.trees, np.arange(len(trips.pull)))]
        )

    def layer(self) -> gpd.GeoDataFrame:
        """The paths, with each line's mean, and then the new lines. The index is their row."""
        ways, paths = self.graph.ways, self.today.paths
        rows, first, line = np.unique(ways["row"], return_index=True, return_inverse=True)
        people = np.bincount(line, self.people[self.graph.edge] * ways.length)
        table = with_nulls(ways.table[list(FIELDS)].iloc[first]).astype({"level": int})
        table[PED_DAY] = (people / np.bincount(line, ways.length)).round(1)
        new = np.flatnonzero(numbers(ways, "edge") < 0)
        new = new[np.argsort(line[new], kind="stable")]
        old = line[new].min(initial=len(rows))
        shapes = np.asarray(paths.frame.geometry.to_crs(self.today.layer.frame.crs))[rows[:old]]
        if len(new):
            added = shapely.line_merge(
                shapely.multilinestrings(ways.lines(new), indices=line[new] - old)
            )
            shapes = np.append(shapes, self.today.layer.in_own_crs({}, added).geometry.values)
        return gpd.GeoDataFrame(
            table.set_axis(rows), geometry=shapes, crs=self.today.layer.frame.crs
        )

    def with_other_paths(self, streets: gpd.GeoDataFrame, site: Site) -> gpd.GeoDataFrame:
        """The streets, and the paths of no street that bring people into the site."""
        ways, people = self.graph.ways, self.people[self.graph.edge]
        loose = (numbers(ways, "street") < 0) & (numbers(ways, "line") < 0) & (people >= 1)
        edge = shapely.boundary(self._here(np.array([site.gate_line]), site.area.crs))
        pieces = np.unique(ways.near(edge, 0.0, loose & ~ways.of_kind(CROSSING))[1])
        if not len(pieces) or not self.today.paths_are_known:
            return streets
        columns = {
            PED_DAY: people[pieces],
            "name": ways["name"][pieces],
            "layer": ways["level"][pieces],
        }
        others = self.today.layer.in_own_crs(columns, ways.lines(pieces))
        return with_lines(
            streets, others.set_axis([f"path {row + 1}" for row in ways["row"][pieces]])
        )

    def between(self, site: Site, gates: np.ndarray, feedback: Feedback) -> np.ndarray:
        """Trips a day between each two gates, which are shapes in the site's CRS."""
        outline, *shapes = self._here(np.append(site.gate_line, gates), site.area.crs)
        # Where the streets end short of the site's edge, their trips end at the gate.
        short = np.array(shapes)[~shapely.dwithin(shapes, outline.boundary, 1.0)]
        outline = outline.difference(
            shapely.union_all([shapely.Polygon(), *shapely.buffer(short, _ROUND_A_CUT_END)])
        )
        ways = self.graph.ways
        near = np.unique(ways.near(np.array([outline.boundary]), 1.0, ways.is_open)[1])
        if not len(near):
            return np.zeros((len(gates),) * 2)
        found = find_crossings(
            Segments(self.today.layer, ways.ends[near], ways.nodes[near], near), outline
        )
        piece, gate = near[found.segment], np.full(len(found.segment), -1)
        own, nearest = shapely.STRtree(shapes).query_nearest(
            shapely.points(found.point), _TO_A_GATE, all_matches=False
        )
        gate[own] = nearest
        below = ways["level"][piece] < 0
        gate[below & ~below.all()] = -1
        passes = piece, gate, found.inwards
        return through_trips(self.graph, self.journeys, *passes, len(gates), feedback)

    def _here(self, shapes: np.ndarray, crs: CRS) -> np.ndarray:
        return np.asarray(gpd.GeoSeries(shapes, crs=crs).to_crs(self.today.layer.crs))


def with_lines(streets: gpd.GeoDataFrame, lines: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The streets and some more lines, whose fields take the streets' own spelling."""
    names = {name: find_field(streets, name) or name for name in lines if name != "geometry"}
    lines = lines.rename(columns=names).dropna(axis=1, how="all")
    if streets.active_geometry_name != "geometry":
        lines = lines.rename_geometry(streets.active_geometry_name)
    both = pd.concat([streets, lines])
    both.attrs = streets.attrs
    return both
