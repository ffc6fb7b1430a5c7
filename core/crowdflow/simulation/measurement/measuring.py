"""Measuring simulated or recorded trajectories."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...computing.polygons import polygons_of
from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...inputs.layers import LINES, POLYGONS, Layer, optional_layer
from ...inputs.names import names_of
from ...io.rasters import Grid
from ...messages import Caution, LayerLabel, Phrase
from ...site.doorways import doorway_of
from ...site.level_field import HIGHEST, LOWEST, levels_in, only_on
from ...site.surfaces import LEVEL
from ...site.walkable import CLEARANCE, Walkable, blocked_by, outline_of, walkable_space
from ..stepping.walkers import TICK
from .by_level import Key
from .counting import CountingAreas, CountingLines, steady_flow
from .encounters import Encounters
from .heat_maps import Footfall, HeatMaps, Maps
from .trajectories import Walks, read_walks
from .voronoi import voronoi_densities


@dataclass(frozen=True)
class Measurements(Maps):
    """The result of :func:`measure_trajectories`."""

    crossings: gpd.GeoDataFrame
    flows: gpd.GeoDataFrame
    occupancy: pd.DataFrame
    conflicts: gpd.GeoDataFrame


def measure_trajectories(
    trajectories: gpd.GeoDataFrame,
    lines: gpd.GeoDataFrame | None = None,
    areas: gpd.GeoDataFrame | None = None,
    *,
    floor: gpd.GeoDataFrame | None = None,
    obstacles: gpd.GeoDataFrame | None = None,
    period: float = 10.0,
    cell_size: float = 1.0,
    personal_space: float = 0.6,
    warning_time: float = 1.0,
    voronoi: bool = False,
    level_field: str | None = None,
    feedback: Feedback | None = None,
) -> Measurements:
    """Measure flows, densities and conflicts in simulated or recorded trajectories.

    Each run is measured from its first position to its last. ``floor`` and ``obstacles`` decide
    where the rasters have no data. Obstacles do not count in the size of an area.

    Trajectories with levels are measured separately on each level. A feature of another layer that
    has no level is on every level.

    References
    ----------
    The Voronoi density is that of Steffen and Seyfried (2010), and a test compares it with PedPy's.
    See :doc:`simulation` in the manual.
    """
    feedback = Stage(feedback)
    check_number("The period", period, 1)
    check_number("The personal space", personal_space, 0, 3)
    check_number("The time to collision", warning_time, 0, 5)
    walks = read_walks(trajectories, feedback)
    crs = walks.layer.crs
    drawn = _Drawn(
        optional_layer(lines, "counting lines", [LINES], feedback, crs),
        optional_layer(areas, "counting areas", [POLYGONS], feedback, crs),
        optional_layer(floor, "floor", [POLYGONS], feedback, crs),
        optional_layer(obstacles, "obstacles", [POLYGONS, LINES], feedback, crs),
    )
    if voronoi and drawn.zones is None:
        raise InputError(
            "The Voronoi density is measured in counting areas. Add a layer of counting areas."
        )
    levels = _by_level(walks, drawn, level_field or LEVEL)
    floors = {level: _floor(walks, own, level) for level, own in levels.items()}
    everywhere = shapely.geometrycollections([own.shape for own in floors.values()])
    grid, origin = Grid.covering(everywhere, cell_size, crs), walks.xy.min(axis=0)
    maps, tables = {}, []
    for done, (level, own) in enumerate(levels.items()):
        maps[level] = HeatMaps(grid, floors[level].shape, origin, period)
        log = Stage(feedback, done / len(levels), (done + 1) / len(levels))
        limits = personal_space, warning_time
        found = _on_level(walks, level, own, floors[level], maps[level], limits, voronoi, log)
        tables.append([t if level is None else t.assign(**{LEVEL: level}) for t in found])
    crossings, flows, occupancy, conflicts = (
        pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
        for parts in zip(*tables)
    )
    unused = flows.groupby("line", sort=False)["count"].sum().loc[lambda count: count == 0].index
    if len(unused):
        feedback.warn(
            Caution("No one crosses these counting lines: {outputs}.", outputs=", ".join(unused))
        )
    return Measurements(
        **vars(HeatMaps.gathered(maps, feedback)),
        crossings=crossings,
        flows=flows,
        occupancy=occupancy,
        conflicts=conflicts,
    )


class _Drawn(NamedTuple):
    counters: Layer | None
    zones: Layer | None
    floor: Layer | None
    obstacles: Layer | None


def _by_level(walks: Walks, drawn: _Drawn, field: str) -> dict[Key, _Drawn]:
    if walks.levels is None:
        return {None: drawn}
    walked, on = np.unique(walks.levels).tolist(), []
    for layer in drawn:
        given = levels_in(layer, field, range(LOWEST, HIGHEST + 1)) if layer else []
        on.append([own or walked for own in given])
    return {
        level: _Drawn(*(only_on(layer, own, level) for layer, own in zip(drawn, on)))
        for level in walked
    }


def _on_level(
    walks: Walks,
    level: Key,
    drawn: _Drawn,
    walkable: Walkable,
    maps: HeatMaps,
    limits: tuple[float, float],
    voronoi: bool,
    feedback: Feedback,
) -> tuple[pd.DataFrame, ...]:
    """The crossings, the flows, the occupancy and the conflicts. The ``maps`` are added to."""
    space, origin = walkable.shape, walks.xy.min(axis=0)
    line_names, line_shapes = _named(drawn.counters)
    zone_names, zone_shapes = _named(drawn.zones)
    inside = shapely.intersection(zone_shapes, space)
    crossings, series, conflicts = [], [], []
    runs = np.unique(walks.runs)
    for done, run in enumerate(runs):
        times = walks.t[walks.runs[walks.line] == run]
        span = times.min(), times.max()
        tally, encounters = CountingLines(line_shapes, origin), Encounters(*limits)
        census = CountingAreas(inside, origin, span, maps.layout.window)
        footfall = Footfall(maps.layout, len(walks.ids))
        for strides in walks.strides(run, TICK, origin, level):
            for observer in (footfall, tally, census, encounters):
                observer.observe(strides)
            feedback.progress((done + (strides["t"][-1] - span[0]) / np.ptp(times)) / len(runs))
        maps.add(footfall.reading(np.ptp(times)), np.ptp(times))
        tally.observe_ends(walks, run, origin, level)
        crossings.append(tally.crossings().assign(run=run))
        series.append(census.series().assign(run=run))
        conflicts.append(encounters.table(walkable, origin).assign(run=run))

    passes, occupancy, met = (
        pd.concat(t, ignore_index=True) for t in (crossings, series, conflicts)
    )
    if voronoi:
        occupancy["voronoi"] = voronoi_densities(walks, occupancy, inside, space, level, feedback)
    flows = _flows(walks, passes, line_names, line_shapes)
    if drawn.floor is not None or drawn.obstacles is not None:
        widths = [doorway_of(line, walkable).width for line in line_shapes]
        flows["flow_per_m"] = flows["flow"] / np.repeat(widths, len(runs))
    passes["line"], occupancy["area"] = line_names[passes["line"]], zone_names[occupancy["area"]]
    return _as_points(walks, passes, origin), flows, occupancy, _as_points(walks, met, origin)


def _named(layer: Layer | None) -> tuple[np.ndarray, np.ndarray]:
    if layer is None:
        return np.empty(0, object), np.empty(0, object)
    names = np.array(names_of(layer, "name", numbered=True), object)
    return names[layer.present], layer.shapes[layer.present]


def _floor(walks: Walks, drawn: _Drawn, level: Key) -> Walkable:
    """On a level, the walks that lead off its floor are on its connectors, which belong to it."""
    crs, (_, zones, outline, blocks) = walks.layer.crs, drawn
    if outline is None:
        extent = shapely.box(*walks.xy.min(axis=0) - 1, *walks.xy.max(axis=0) + 1)
        shapes = np.array([extent, *([] if zones is None else zones.shapes[zones.present])])
        outline = Layer(
            walks.layer.frame,
            LayerLabel("The {role}' extent", role=Phrase("trajectories")),
            crs,
            shapes,
        )
    whole, holes = outline_of(outline.shapes)
    space = walkable_space(whole, blocked_by(blocks, whole).union(holes), outline.label)
    if level is not None:
        points = np.unique(walks.xy[np.asarray(walks.levels == level)[walks.line]].round(1), axis=0)
        points = points[~shapely.contains_xy(space.shape, *points.T)]
        off = polygons_of(shapely.buffer(shapely.points(points), 2 * CLEARANCE, quad_segs=1))
        if off.area < space.shape.area:
            return Walkable(whole.union(off), polygons_of(np.array([space.shape, off])))
    strays = np.mean(~shapely.contains_xy(shapely.buffer(space.shape, 0.5), *walks.xy.T))
    if strays > 0.01:
        raise InputError(
            "{strays:.0%} of the recorded positions lie off the floor or inside obstacles. Draw "
            "the floor around all the trajectories, leave the floor blank, or check the layers' "
            "CRS.",
            strays=strays,
        )
    return space


def _as_points(walks: Walks, table: pd.DataFrame, origin: np.ndarray) -> gpd.GeoDataFrame:
    points = shapely.points(table[["x", "y"]].to_numpy(float) + origin)
    people = {name: walks.ids[table[name]] for name in ("person", "other") if name in table}
    table = table.drop(columns=["x", "y"]).assign(**people).rename(columns={"person": "id"})
    return walks.layer.in_own_crs(table.round(3), points)


def _flows(
    walks: Walks, passes: pd.DataFrame, names: np.ndarray, lines: np.ndarray
) -> gpd.GeoDataFrame:
    """One row for each line and run."""
    runs = np.unique(walks.runs)
    index = pd.MultiIndex.from_product([range(len(lines)), runs], names=["line", "run"])
    groups = passes.assign(forward=passes["direction"] > 0).groupby(["line", "run"])
    table = groups.agg(
        count=("t", "size"),
        forward=("forward", "sum"),
        flow=("t", steady_flow),
        speed=("speed", "mean"),
    ).reindex(index)
    table = (
        table.fillna({"count": 0, "forward": 0})
        .astype({"count": int, "forward": int})
        .reset_index()
    )
    line = table["line"].to_numpy(int)
    table.insert(4, "backward", table["count"] - table["forward"])
    table["flow_per_m"] = table["flow"] / shapely.length(lines[line])
    return walks.layer.in_own_crs(table.assign(line=names[line]), lines[line])
