"""An alternative's layers as edits of the one walking network, whichever layer each is drawn in."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...computing.polygons import polygons_of
from ...demand.works import ground
from ...demand.works.closures import closed_by, with_closed
from ...demand.works.drawn import drawn_fields
from ...demand.works.new_lines import Drawn, with_new_lines
from ...demand.works.obstacles import BODY, detours
from ...demand.works.streets import Streets
from ...demand.works.traffic import CALM, Retraffic, with_traffic
from ...demand.works.ways_round import links_through, squares_of, unpaved, with_ways_round
from ...errors import InputError
from ...feedback import Feedback, Unheard
from ...inputs.features import optional_texts
from ...inputs.fields import find_field, parse_numbers
from ...inputs.layers import LINES, POLYGONS, Layer, checked_layer
from ...io.values import name_key
from ...messages import Caution, Note
from ...network.paths.costs import LONGEST_CROSSING
from ...network.paths.layer import places_of
from ...network.paths.pavements import CROSSING_WIDTH
from ...network.paths.ways import CROSSING, PATH, SIGNALS, SQUARE, STEPS, Ways
from ...network.segments import Segments, split_layer
from ...network.speed_limits import SPEED_FIELDS
from ...site import surfaces
from ...site.ground import on_one_level, pieces_of
from ...site.surfaces import CLOSED, LEVEL, SURFACE, WEIGHT, weights_of
from ..plan import Plan
from ..today import Today, shapes_in
from .changes import Changes, added_layer
from .streets import match_streets

_REDRAWN = 2.0  # m; two segment maps may each straighten a street by one


@dataclass
class Works:
    """The network as it is being edited, and what has been done to the streets."""

    today: Today
    default_speed: float
    ways: Ways
    closed: np.ndarray  # by segment
    traffic: np.ndarray  # by segment
    calmed: list[np.ndarray] = field(default_factory=list)  # lines, where no new ground says how
    lines: list[gpd.GeoDataFrame] = field(default_factory=list)  # new ones, in the measuring CRS
    blocking: list[np.ndarray] = field(default_factory=list)

    @classmethod
    def on(cls, today: Today, default_speed: float = 30.0) -> Works:
        traffic = today.streets.ways["traffic"].copy()
        return cls(today, default_speed, today.ways, np.zeros(len(traffic), bool), traffic)

    def carry_out(
        self,
        changes: Changes,
        base: Plan,
        plan: Plan,
        segment_map: Callable[[], gpd.GeoDataFrame],
        log: Feedback,
    ) -> None:
        """``plan`` is the alternative's, and ``segment_map`` makes that of its streets."""
        crs, blocks = self.today.layer.crs, np.empty(0, object)
        if "closed_streets" in changes:
            marks = added_layer(changes["closed_streets"], "closed_streets", log, crs)
            blocks = marks.shapes[shapely.get_dimensions(marks.shapes) == POLYGONS]
            self.ways, self.closed = closed_by(
                marks,
                self.ways,
                self.today.streets,
                log,
                paths_are_known=self.today.paths_are_known,
            )
        if "streets" in changes:
            layer = checked_layer(segment_map(), "streets", [LINES], log, crs)
            self._redraw(Streets.of(split_layer(layer), self.default_speed, Unheard()), log)
        if not self.ways.is_open.any() or self.closed.all():
            raise InputError("Every street is closed. Draw the closure around fewer streets.")
        if "new_ground" in changes:
            self._lay(added_layer(changes["new_ground"], "new_ground", log, crs), log)
        if "new_streets" in changes:
            layer = added_layer(changes["new_streets"], "new_streets", log, crs)
            if not self.add_streets(layer, log):
                raise InputError(
                    "{layer} joins no street, or only repeats one. Draw it from one street to "
                    "another, or check its CRS.",
                    layer=layer.label,
                )
        obstructs = self.blocking or plan.obstacles is not base.obstacles or "buildings" in changes
        if not obstructs and not len(blocks):
            return
        layer, buildings = self.today.layer, self.today.buildings
        obstacles = np.concatenate([*self.blocking, shapes_in(plan.obstacles, "obstacles", layer)])
        if "buildings" in changes:
            buildings = shapes_in(plan.buildings, "buildings", layer)
        if obstructs:
            blocks = np.append(blocks, self._obstruct(obstacles, buildings, log))
        self._go_round(blocks, np.append(obstacles, buildings), plan.ground)

    def add_streets(self, layer: Layer, log: Feedback) -> bool:
        """A crossing that is drawn on another takes its place. Says whether anything is new."""
        fields = drawn_fields(layer, self.default_speed, log).iloc[layer.present]
        _warn_of_through_roads(fields["through"].sum(), log)
        crossings = fields[fields["kind"] == CROSSING]
        shapes = layer.shapes[crossings.index]
        on_the_road = shapely.buffer(shapes, CROSSING_WIDTH / 2, cap_style="flat")
        self.ways, used = ground.with_controls(self.ways, on_the_road, crossings)
        used &= shapely.length(shapes) <= LONGEST_CROSSING
        rows = np.setdiff1d(layer.present, crossings.index[used])
        added = len(rows) and self._add(
            Drawn(layer, rows, layer.shapes[rows], fields.loc[rows]), log
        )
        return bool(added or used.any())

    def new_lines(self) -> gpd.GeoDataFrame:
        """By the number in their pieces' ``line``. One that was not added has no geometry."""
        none = gpd.GeoDataFrame(columns=["name", "width", "level", "traffic"], geometry=[])
        return pd.concat(self.lines, ignore_index=True) if self.lines else none

    def _add(self, drawn: Drawn, log: Feedback) -> bool:
        first = sum(map(len, self.lines))
        self.ways, lines = with_new_lines(self.ways, self.today.streets, drawn, log, first)
        fields = drawn.fields[["name", "width", "level", "traffic"]].reset_index(drop=True)
        self.lines.append(gpd.GeoDataFrame(fields, geometry=lines))
        return not shapely.is_missing(lines).all()

    def _retraffic(self, change: Retraffic) -> None:
        streets = self.today.streets
        self.ways = with_traffic(self.ways, streets, change)
        share = (change.end - change.begin) / streets.ways.length[change.segment]
        rise = share * (change.traffic - streets.ways["traffic"][change.segment])
        self.traffic = np.maximum(
            self.traffic + np.bincount(change.segment, rise, len(self.traffic)), 0
        )

    def _redraw(self, other: Streets, log: Feedback) -> None:
        """What other streets have lost is closed, what they have gained is new, and the rest may
        have other traffic.
        """
        streets = self.today.streets
        if _at_zero(other.segments) > _at_zero(streets.segments) + 1:
            log.warn(
                Caution(
                    "A speed limit of 0 is read as unknown. To remove the traffic from a street, "
                    "give it the class 'pedestrian', or a limit of 5."
                )
            )
        base, alt, lines = match_streets(streets.segments, other.segments, _REDRAWN)
        was, now = (
            np.append(own.ways["walked"], False)[at] for own, at in ((streets, base), (other, alt))
        )
        gone = np.isin(np.arange(len(self.closed)), base[was & ~now])
        self.ways, self.closed = with_closed(self.ways, streets, gone), self.closed | gone

        traffic = other.ways["traffic"][alt]
        changed = was & now & (np.abs(traffic - streets.ways["traffic"][base]) > 1e-9)
        if changed.any():
            change = Retraffic.of_lines(streets, base[changed], lines[changed], traffic[changed])
            self._retraffic(change)
            self.calmed.append(lines[changed][change.calms(streets)])
        busy = now & other.ways["through"][alt] & ~(was & streets.ways["through"][base])
        _warn_of_through_roads(len(np.unique(other.chain[alt[busy]])), log)
        new = now & ~was
        if new.any():
            fields = other.ways.table.iloc[alt[new]]
            rows = other.segments.row[alt[new]]
            self._add(Drawn(other.segments.layer, rows, lines[new], fields), log)

    def _lay(self, layer: Layer, log: Feedback) -> None:
        streets, weights = self.today.streets, weights_of(self.today.trips.graph.assumptions)
        pieces = pieces_of(layer, weights, log).iloc[layer.present]
        surface, shapes = pieces[SURFACE], pieces["shape"].to_numpy()
        walked = surface.isin(ground.WALKED).to_numpy()
        stretches, row, enough = ground.calmed_by(pieces, streets)
        calming = np.isin(np.arange(len(pieces)), row[enough])
        self._retraffic(Retraffic(*(column[enough] for column in stretches)))
        if calming.any():
            log.info(
                Note(
                    "{layer} removes the traffic from a street ({features}).",
                    layer=layer.label,
                    features=layer.features(pieces.index[calming]),
                )
            )
        over = pieces[surface.isin((*ground.FOR_PEOPLE, surfaces.CARRIAGEWAY))]
        self.ways, _ = ground.with_controls(
            self.ways, over["shape"].to_numpy(), ground.as_crossings(over)
        )

        as_line = walked & ~calming & (shapely.get_dimensions(layer.shapes[pieces.index]) == LINES)
        touching = ~enough & ~as_line[row]
        short = Retraffic(*(column[touching] for column in stretches))
        self.ways = ground.with_thresholds(self.ways, streets, short, shapes[row[touching]])
        flat = on_one_level(pieces)
        closed = flat["shape"][flat[SURFACE].isin(CLOSED)].to_numpy()
        closed = closed[~shapely.is_empty(closed)]
        self.blocking += [closed] if len(closed) else []
        areas = pieces[walked & ~as_line]
        self.ways = ground.with_squares(self.ways, streets, areas, closed, self.today.buildings)
        laid = pieces[walked | (surface == surfaces.CARRIAGEWAY)]
        self.ways = ground.with_surfaces(self.ways, laid)  # after the squares, since it cuts paths
        if as_line.any():
            own, rows = pieces[as_line], pieces.index[as_line].to_numpy()
            fields = own[[LEVEL, WEIGHT]].astype({LEVEL: int}).assign(name="", traffic=0.0)
            fields = fields.assign(
                kind=np.where(own[SURFACE] == surfaces.STEPS, STEPS, PATH).astype(object),
                width=shapely.area(own["shape"].to_numpy()) / shapely.length(layer.shapes[rows]),
            )
            self._add(Drawn(layer, rows, layer.shapes[rows], fields), log)

        crossings = pieces[surface == surfaces.CROSSING]
        self.ways, used = ground.with_crossings(self.ways, streets, crossings)
        used |= shapely.intersects(
            crossings["shape"].to_numpy(), polygons_of(shapes[surface.isin(CLOSED)])
        )
        _warn_of_controls(layer, crossings, log)
        if not used.all():
            log.warn(
                Caution(
                    "{layer} has crossings that lie on no through road ({features}), so they save "
                    "no time. People already cross a quiet street wherever they like.",
                    layer=layer.label,
                    features=layer.features(crossings.index[~used]),
                )
            )

    def _obstruct(self, obstacles: np.ndarray, buildings: np.ndarray, log: Feedback) -> np.ndarray:
        """Returns the obstacles that shut a link across a square. A building counts only if it is
        new, since the paths already lead round the others.
        """
        today, built = self.today, self.today.buildings
        new = ~pd.Series(_outline_keys(buildings)).isin(_outline_keys(built)).to_numpy()
        shapes = np.append(obstacles, buildings[new])
        roads = today.streets.carriageways_near(shapes, self.traffic > CALM)
        found = detours(self.ways, shapes, np.append(buildings, roads))
        blocked = np.isinf(found) & ~np.isinf(self.ways["detour"])
        if blocked.any():
            log.info(
                Note(
                    "Its obstacles leave no room to pass, and close these paths: {names}.",
                    names=places_of(self.ways, np.flatnonzero(blocked)),
                )
            )
        self.ways = self.ways.assign(detour=found)
        large = np.unique(self.ways.near(shapes, BODY, blocked & self.ways.of_kind(SQUARE))[0])
        return shapes[large]

    def _go_round(
        self, blocks: np.ndarray, solid: np.ndarray, laid: gpd.GeoDataFrame | None
    ) -> None:
        today, links = self.today, links_through(self.ways, blocks)
        if not links.any():
            return
        squares = squares_of(self.ways, links)
        roads = today.streets.carriageways_near(squares, self.traffic > CALM)
        in_the_way = np.concatenate([blocks, solid, roads, unpaved(laid, squares, today.layer)])
        self.ways = with_ways_round(self.ways, links, squares, in_the_way)


def _outline_keys(shapes: np.ndarray) -> np.ndarray:
    """The same for two drawings of one building, but for rounding."""
    figures = np.column_stack([shapely.bounds(shapes), shapely.area(shapes)]).round(1)
    return pd.util.hash_pandas_object(pd.DataFrame(figures), index=False).to_numpy()


def _warn_of_through_roads(count: int, log: Feedback) -> None:
    if count:
        log.warn(
            Caution(
                "{count:,} streets become through roads, but stay one line. Walking beside their "
                "traffic is counted, and the time to cross them is not, so the score is too good.",
                count=count,
            )
        )


def _warn_of_controls(layer: Layer, crossings: pd.DataFrame, log: Feedback) -> None:
    said = np.array([name_key(text) for text in optional_texts(layer, "control")])[crossings.index]
    ignored = crossings.index[(said == SIGNALS) & crossings["cycle"].isna()]
    if len(ignored):
        log.warn(
            Caution(
                "{layer}: a ground's 'control' is not read, so {features} counts as a zebra. For a "
                "signal, give 'cycle' and 'green' in seconds.",
                layer=layer.label,
                features=layer.features(ignored),
            )
        )


def _at_zero(segments: Segments) -> float:
    """The metres of street whose speed limit is 0."""
    column = find_field(segments.layer.frame, *SPEED_FIELDS)
    limits = parse_numbers(segments.layer.frame[column])[0][segments.row] if column else np.nan
    return float(np.sum(segments.length * (limits == 0)))
