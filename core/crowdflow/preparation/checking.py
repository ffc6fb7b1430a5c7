"""A check of a scene before it is run: widths, what cannot be reached, walks and fields."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import shapely

from ..computing.polygons import less, polygons_of, shared
from ..feedback import Feedback, Stage
from ..inputs.layers import ANY_KIND, LINES, POINTS, POLYGONS, checked_layer
from ..io.clock import read_clock
from ..io.rasters import Raster
from ..messages import Caution, Note
from ..simulation.evacuation.evacuating import DENSEST
from ..simulation.evacuation.exits import read_exits
from ..simulation.evacuation.occupants import read_occupants
from ..simulation.queues.facilities import moments_in, read_facilities
from ..simulation.routing.goals import Goals
from ..site.connectors import LIFT
from ..site.doorways import doorway_of
from ..site.hours import read_hours
from ..site.site import Site, SiteLayers, read_site
from ..site.stack import moved
from ..site.storeys import LIFT_REACH
from ..site.surfaces import LEVEL
from ..site.walkable import CLEARANCE
from .findings import ERROR, LONGEST_WALK, UNREACHABLE, WIDTH, Findings
from .walks_out import WalksOut, grid_for

_WIDEST_DOOR = 3.0
_SMALLEST_ROOM = 1.0  # m²
_SAME_DOOR = 0.6  # m


@dataclass(frozen=True)
class SceneCheck:
    """The result of :func:`check_scene`. Its ``walk`` has no values if there is no exit."""

    findings: gpd.GeoDataFrame
    walk: Raster


def check_scene(
    area: gpd.GeoDataFrame,
    obstacles: gpd.GeoDataFrame | None = None,
    *,
    exits: gpd.GeoDataFrame | None = None,
    occupants: gpd.GeoDataFrame | None = None,
    facilities: gpd.GeoDataFrame | None = None,
    level_field: str | None = None,
    connectors: gpd.GeoDataFrame | None = None,
    doors: gpd.GeoDataFrame | None = None,
    feedback: Feedback | None = None,
) -> SceneCheck:
    """Check the layers of a hall or a building without simulating it.

    Anything that a simulation would refuse becomes a finding of the kind ``error``. Without
    ``exits``, the ``facilities`` of the type ``place`` are used as exits.

    References
    ----------
    The checks are Crowdflow's own. See :doc:`scenes` in the manual.
    """
    log = Stage(feedback)
    given = {"area": area, "obstacles": obstacles, "exits": exits, "occupants": occupants}
    given |= {"facilities": facilities, "connectors": connectors, "doors": doors}
    frames = {role: frame for role, frame in given.items() if frame is not None and len(frame)}
    outline = checked_layer(area, "study area", [POLYGONS], log)
    found = Findings(outline, frames, level_field or LEVEL, log)
    drawn = SiteLayers(
        area,
        frames.get("obstacles"),
        level_field=level_field,
        connectors=frames.get("connectors"),
        doors=frames.get("doors"),
    )
    site = _site(drawn, found)
    log.progress(0.3)

    goals = _ways_out(site, frames, found)
    _measure_doors(site, goals, found)
    if goals.spots:
        walks = WalksOut(goals)
        walk = walks.raster()
        _find_longest(walk, found)
        _find_unreachable(site, walks, found)
    else:
        grid = grid_for(site)
        walk = Raster(np.full(grid.shape, np.nan, np.float32), grid, "m")
        found.warn(
            Caution(
                "There is no exit, so walking distances and unreachable rooms are not checked. Add "
                "an exits layer."
            )
        )
    found.note_unused_fields()
    findings = found.layer()
    repeated = findings.duplicated(["kind", "note"]) & (findings["kind"] == ERROR)  # on each level
    counts = findings["kind"][~repeated].value_counts()
    log.info(
        Note(
            "The map shows errors ({errors}), unreachable places ({unreachable}) and widths "
            "({widths}).",
            errors=counts.get(ERROR, 0),
            unreachable=counts.get(UNREACHABLE, 0),
            widths=counts.get(WIDTH, 0),
        )
    )
    return SceneCheck(findings if site.has_levels else findings.drop(columns=LEVEL), walk)


def _site(drawn: SiteLayers, found: Findings) -> Site:
    """If a connector is wrong, the floors can still be checked without any."""
    if drawn.connectors is None:
        return read_site(drawn, found)
    with found.noting_errors():
        return read_site(drawn, found)
    return read_site(replace(drawn, connectors=None, level_field=drawn.level_field or LEVEL), found)


def _ways_out(site: Site, frames: Mapping[str, gpd.GeoDataFrame], found: Findings) -> Goals:
    """Also reads the other layers as a simulation would."""
    goals = Goals(site)
    if "exits" in frames:
        with found.noting_errors():
            read_exits(frames["exits"], goals, None, found)
    if "occupants" in frames:
        with found.noting_errors():
            layer = site.layer(frames["occupants"], "occupants", [POINTS, POLYGONS], found)
            read_occupants(layer, site.space, DENSEST, found)
    with found.noting_errors():
        stops = site.optional_layer(frames.get("facilities"), "facilities", ANY_KIND, found)
        clock = read_clock(None, [*site.moments, *(moments_in(stops) if stops else ())], found)
        for timed in filter(None, (site.connectors, site.doors)):
            read_hours(timed, clock)
        known = read_facilities(stops, Goals(site), clock, found) if stops else {}
        for own, *_ in known.values() if "exits" not in frames else ():
            if stops and own.kind == "place":
                goals.add(stops, own.row, "exit", own.name)
    return goals


def _measure_doors(site: Site, goals: Goals, found: Findings) -> None:
    open_marks = [mark for mark in goals.marks if mark.goals]
    doors = [(f"Exit '{m.name}'", goals.doorways[m.goals[0]]) for m in open_marks]
    doors = [(name, door) for name, door in doors if np.isfinite(door.width)]
    taken = [door.shape for _, door in doors]
    for mouth in site.stack.mouths if site.stack else ():
        own = mouth.connector
        across = shapely.linestrings(mouth.at(mouth.start, np.array([-0.5, 0.5]) * own.width))
        found.add(WIDTH, across, mouth.level, f"{own.kind.capitalize()} '{own.name}'", own.width)
        shift = site.stack.shifts[mouth.level] if site.stack else 0
        taken.append(moved(mouth.half, np.asarray(shift)))

    openings = site.walked.openings
    lines = (
        openings.lines[openings.width < _WIDEST_DOOR + 0.3].reshape(-1, 2, 2) + goals.level.origin
    )
    for ends in lines[_on_a_floor(site, shapely.linestrings(lines))]:
        ends += 2 * CLEARANCE * (ends - ends[::-1]) / np.hypot(*(ends[1] - ends[0]))
        across = shapely.linestrings(ends)
        if not shapely.dwithin(across.centroid, taken, _SAME_DOOR).any():
            # Square to its jambs if it has any, or else as the corners lie.
            door = doorway_of(across.centroid, site.space)
            if shapely.get_dimensions(door.shape) != LINES:
                across = max(
                    shapely.get_parts(across.intersection(site.space.shape)), key=shapely.length
                )
                door = door._replace(shape=across, width=across.length)
            taken.append(door.shape)
            doors += [("Opening", door)] * (door.width <= _WIDEST_DOOR + 0.005)
    for name, door in doors:
        found.add(WIDTH, *_in_plan(site, door.shape), name, door.width)


def _find_longest(walk: Raster, found: Findings) -> None:
    grid = walk.grid
    for level, band in walk.by_level().items():
        if not np.isnan(band.values).all():
            row, column = np.unravel_index(np.nanargmax(band.values), grid.shape)
            x, y = grid.west + (column + 0.5) * grid.cell, grid.north - (row + 0.5) * grid.cell
            metres = float(band.values[row, column])
            if level is None:
                note = Note("The longest walk to an exit is {metres:.0f} m.", metres=metres)
            else:
                note = Note(
                    "The longest walk to an exit from level {level} is {metres:.0f} m.",
                    level=level,
                    metres=metres,
                )
            found.add(LONGEST_WALK, shapely.Point(x, y), level, note, metres)
            found.info(note)


def _find_unreachable(site: Site, walks: WalksOut, found: Findings) -> None:
    rooms = shapely.get_parts(site.space.standing_room)
    rooms = rooms[_on_a_floor(site, rooms)]
    cut_off = np.isinf(walks.metres(shapely.get_coordinates(shapely.point_on_surface(rooms))))
    lifts = [own for own in (site.stack.connectors if site.stack else ()) if own.kind == LIFT]
    reached = polygons_of(rooms[~cut_off]).buffer(CLEARANCE, join_style="mitre")
    areas = []
    for room in rooms[cut_off]:
        floor = shared(room.buffer(CLEARANCE + 0.01, join_style="mitre"), site.space.shape)
        shape, level = _in_plan(site, less(floor, reached)[0] or room)
        if shape.area < _SMALLEST_ROOM:
            continue
        served = [own for own in lifts if min(own.levels) <= (level or 0) <= max(own.levels)]
        by_lift = any(shape.dwithin(own.shape, LIFT_REACH) for own in served)
        note = "no way out but a lift" if by_lift else "no way out that is wider than 0.4 m"
        found.add(UNREACHABLE, shape, level, f"{shape.area:,.0f} m² with {note}.")
        areas.append(shape.area)
    if areas:
        found.log.warn(
            Caution(
                "{count:,} places, of {area:,.0f} m² in all, have no route to an exit. If people "
                "use them, add a door or a stair.",
                count=len(areas),
                area=sum(areas),
            )
        )


def _on_a_floor(site: Site, shapes: np.ndarray) -> np.ndarray:
    """And not on the sheet of a flight or a lift."""
    if site.stack is None:
        return np.ones(len(shapes), bool)
    return site.stack.sheet_at(shapely.get_coordinates(shapely.centroid(shapes))) < len(site.levels)


def _in_plan(site: Site, shape: shapely.Geometry) -> tuple[shapely.Geometry, int | None]:
    if site.stack is None:
        return shape, None
    shapes, levels = site.stack.in_plan(np.array([shape]))
    return shapes[0], int(levels[0])
