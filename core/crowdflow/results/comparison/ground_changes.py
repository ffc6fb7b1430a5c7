"""What changed streets do to the ground of the simulation."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from ...computing.polygons import less, polygons_of, shared
from ...demand.works.drawn import NEW_WIDTH
from ...demand.works.traffic import CALM
from ...feedback import Feedback
from ...inputs.features import widths_of
from ...inputs.layers import LINES, POLYGONS
from ...messages import Caution
from ...site.site import Site
from ...site.surfaces import (
    CARRIAGEWAY,
    CROSSING,
    PASSAGE,
    PAVEMENT,
    SURFACE,
)
from ..plan import Plan, merged
from .changes import added_layer

_CLOSED_ROAD, _CLOSED_PATH, _OPEN_ROAD, _OPEN_PATH = 15.0, 6.0, 10.0, 2.5  # m to each side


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
    if changed.empty and closures is None:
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
        halves = np.where(widths > 0, widths, NEW_WIDTH) / 2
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
