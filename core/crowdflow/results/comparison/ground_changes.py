"""What changed streets do to the ground of the simulation, and changed ground to the streets."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ...computing.polygons import less, polygons_of, shared
from ...demand.trips.traffic import Street
from ...feedback import Feedback, Unheard
from ...inputs.features import widths_of
from ...inputs.layers import LINES, POLYGONS
from ...messages import Caution, Note
from ...network.drawing.levels import find_levels
from ...network.segments import Segments
from ...site.ground import pieces_of
from ...site.site import Site
from ...site.surfaces import (
    CARRIAGEWAY,
    CROSSING,
    GREEN,
    LEVEL,
    PASSAGE,
    PAVEMENT,
    SHARED,
    SURFACE,
    WEIGHTS,
)
from ..plan import Plan, merged
from .changes import added_layer

CALM = 0.06
"""With so little traffic, people use the whole street."""

_KEPT_TRAFFIC = {PAVEMENT: 0.0, PASSAGE: 0.0, GREEN: 0.0, SHARED: 0.02}
_LEAST_CALMED = 8.0  # m; a pavement across the mouth of a side street does not close that street
_NEW_WIDTH = 4.0
_CLOSED_ROAD, _CLOSED_PATH, _OPEN_ROAD, _OPEN_PATH = 15.0, 6.0, 10.0, 2.5  # m to each side


def calmed_by(
    ground: gpd.GeoDataFrame, segments: Segments, street: Street, log: Feedback
) -> tuple[Street, np.ndarray]:
    """Ground for people on a road's centre line takes its traffic away. Also says which rows do."""
    layer = added_layer(ground, "new_ground", log, segments.layer.crs)
    pieces, traffic = pieces_of(layer, WEIGHTS, Unheard()), street.traffic.copy()
    level = find_levels(segments.layer.frame, segments.layer.label, Unheard())[segments.row]
    calming = np.zeros(len(ground), bool)
    for row in np.flatnonzero(pieces[SURFACE].isin(_KEPT_TRAFFIC)):
        shape, kept = pieces["shape"].iloc[row], _KEPT_TRAFFIC[pieces[SURFACE].iloc[row]]
        near = segments.tree.query(shape, "intersects")
        near = near[(street.traffic[near] > kept) & (level[near] == pieces[LEVEL].iloc[row])]
        metres = shapely.length(shapely.intersection(segments.lines[near], shape))
        if metres.sum() >= _LEAST_CALMED:
            share = np.where(metres > segments.length[near] - 1, 1, metres / segments.length[near])
            traffic[near] = np.maximum(traffic[near] - share * street.traffic[near], kept * share)
            calming[row] = True
    if calming.any():
        log.info(
            Note(
                "{layer} removes the traffic from a street ({features}).",
                layer=layer.label,
                features=layer.features(calming),
            )
        )
    return street.with_traffic(traffic), calming


def on_the_ground(
    plan: Plan,
    site: Site,
    streets: gpd.GeoDataFrame,
    changed: gpd.GeoDataFrame,
    closures: gpd.GeoDataFrame | None,
    log: Feedback,
) -> Plan:
    """New streets become passages, calmed ones pavement, and closed ones obstacles.

    ``streets`` are the open ones, and ``changed`` has a ``status``: new, calmed or removed. Both
    have their ``traffic``. The polygons among the ``closures`` are shut as a whole.
    """
    crs, outline = site.area.crs, site.space.outline
    changed = changed.to_crs(crs)
    changed = changed[changed.dwithin(outline, _CLOSED_ROAD)]
    if changed.empty:
        return plan
    streets = streets.to_crs(crs)
    streets = streets[streets.dwithin(outline, 2 * _CLOSED_ROAD)]
    new, calmed, closed = (changed[changed["status"] == s] for s in ("new", "calmed", "removed"))
    surfaces = {}
    if len(calmed) and site.walked.ground:
        roads = polygons_of(site.walked.ground.shapes_of(CARRIAGEWAY, CROSSING))
        beside = less(_band(calmed, _CLOSED_ROAD), _band(streets[streets["traffic"] > CALM], 4.0))
        surfaces[PAVEMENT] = shared(beside, roads)[0]
    if len(new):
        widths = widths_of(added_layer(new, "new_streets", log))
        halves = np.where(widths > 0, widths, _NEW_WIDTH) / 2
        surfaces[PASSAGE] = polygons_of(
            shapely.buffer(np.asarray(new.geometry), halves, quad_segs=2)
        )
    surfaces = {name: shape for name, shape in surfaces.items() if shape.intersects(outline)}
    if surfaces:
        laid = gpd.GeoDataFrame({SURFACE: list(surfaces)}, geometry=[*surfaces.values()], crs=crs)
        plan = plan._replace(new_ground=(laid, *plan.new_ground))

    closed = closed[closed["level"] >= 0]
    fenced = [_band(closed, np.where(closed["traffic"] > 0, _CLOSED_ROAD, _CLOSED_PATH))]
    if closures is not None:
        fenced += [*added_layer(closures, "closed_streets", log, crs).shapes]
    shut = less(
        polygons_of(np.array(fenced, object)),
        _band(streets, np.where(streets["traffic"] > 0, _OPEN_ROAD, _OPEN_PATH)),
    )[0]
    if shut.intersects(outline):
        walls = gpd.GeoDataFrame(geometry=[shut], crs=crs)
        return plan._replace(
            obstacles=merged([plan.obstacles, walls], "obstacles", [POLYGONS, LINES], log)
        )
    if closed.intersects(outline).any():
        log.warn(
            Caution(
                "People are still simulated on a closed street in the study area, because it is "
                "very short or very near an open street. To keep people off it, add a new obstacle "
                "there."
            )
        )
    return plan


def _band(lines: gpd.GeoDataFrame, halves: np.ndarray | float) -> shapely.Geometry:
    """The ground beside the lines, up to their ends."""
    shapes, halves = np.asarray(lines.geometry), np.broadcast_to(halves, len(lines))
    return polygons_of(
        np.array(
            [
                shapely.line_merge(shapely.union_all(shapes[halves == half])).buffer(
                    half, quad_segs=2, cap_style="flat"
                )
                for half in np.unique(halves)
            ],
            object,
        )
    )
