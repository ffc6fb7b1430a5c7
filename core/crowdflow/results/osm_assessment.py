"""The main job, straight from an OpenStreetMap file."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass

import geopandas as gpd
import shapely

from ..assumptions import AssumptionSource
from ..computing.polygons import polygons_of
from ..counts.loading import UNNAMED, AnyModelSource, load_any_model
from ..counts.model import CountModel
from ..errors import InputError, check_number
from ..feedback import Feedback, Stage
from ..inputs.layers import POLYGONS, checked_layer
from ..io.tables import TableSource
from ..messages import Serious
from ..osm.importing import import_osm
from ..simulation.runs.replication import Trajectories
from ..site.site import USUAL_MARGIN, WIDEST_MARGIN
from ..site.surfaces import SurfaceWeights
from .assessment import Assessment, assess

SMOOTH_WALKS = 4000
"""So many walks make a map of a square in which single ones do not show."""

_HIGHEST_COUNT = 47_000.0
"""The most people a day that the Stockholm model was tested on."""

_SURROUNDINGS = 60.0
_COUNTED = 100.0
_TOWN = 3000  # buildings; dividing more than these into plots takes longer than all the rest


@dataclass(frozen=True)
class OsmAssessment(Assessment):
    """The result of :func:`assess_osm`.

    You can edit its ``ground`` and ``entrances``, and give them to :func:`assess`.
    """

    ground: gpd.GeoDataFrame
    entrances: gpd.GeoDataFrame


def assess_osm(
    path: str | os.PathLike,
    area: gpd.GeoDataFrame,
    hour: int = 17,
    duration: float = 900.0,
    seed: int = 1,
    *,
    obstacles: gpd.GeoDataFrame | None = None,
    count_model: AnyModelSource = UNNAMED,
    local_counts: gpd.GeoDataFrame | None = None,
    count_field: str | None = None,
    hours: str | None = None,
    per_hour: bool = False,
    cap: float | None = _HIGHEST_COUNT,
    profile: TableSource = "weekday",
    population: str | None = None,
    surface_weights: SurfaceWeights = None,
    margin: float = USUAL_MARGIN,
    elevation: str | os.PathLike | None = None,
    replications: int = 1,
    walks: int = SMOOTH_WALKS,
    cell_size: float = 1.0,
    trajectories: Trajectories = False,
    scheduler: str | None = None,
    assumptions: AssumptionSource = None,
    feedback: Feedback | None = None,
) -> OsmAssessment:
    """Simulate the pedestrians in an area, from an OpenStreetMap file.

    This runs :func:`import_osm`, and then :func:`assess` with all its layers, including the ground.
    For a large town, the result has counts only for the streets within 100 m of the margin.

    References
    ----------
    The methods are those of :func:`import_osm` and :func:`assess`. See :doc:`ground` in the manual.
    """
    log = Stage(feedback)
    check_number("The margin", margin, 0, WIDEST_MARGIN)
    checked_layer(area, "study area", [POLYGONS], log)
    equation = load_any_model(count_model)
    town = import_osm(path, feedback=Stage(log, 0, 0.1))
    outline = checked_layer(area, "study area", [POLYGONS], log, town.streets.crs)
    place = town.within(shapely.buffer(polygons_of(outline.shapes), margin + _SURROUNDINGS))
    if place.streets.empty:
        raise InputError(
            "{layer} lies outside the streets of '{file}'. Choose a file that covers it, or check "
            "its CRS.",
            layer=outline.label,
            file=os.path.basename(path),
        )
    counted, buildings = (
        shapely.buffer(polygons_of(outline.shapes), margin + _COUNTED),
        town.buildings,
    )
    if len(town.buildings) > _TOWN and isinstance(equation, CountModel):
        buildings = buildings[
            buildings.dwithin(counted, _reach_of_buildings(equation) + _SURROUNDINGS)
        ]
    layers = {
        "streets": town.streets,
        "paths": town.paths,
        "buildings": buildings,
        "markets": town.markets,
        "transit": town.stops,
        "ground": place.ground,
        "entrances": place.entrances,
    }
    for layer in layers.values():
        layer.attrs["name"] = os.path.basename(path)
    for optional in ("buildings", "markets", "transit", "entrances"):
        layers[optional] = layers[optional] if len(layers[optional]) else None
    result = assess(
        **layers,
        area=area,
        hour=hour,
        duration=duration,
        seed=seed,
        obstacles=obstacles,
        count_model=count_model,
        local_counts=local_counts,
        count_field=count_field,
        hours=hours,
        per_hour=per_hour,
        cap=cap,
        profile=profile,
        population=population,
        surface_weights=surface_weights,
        margin=margin,
        elevation=elevation,
        replications=replications,
        walks=walks,
        cell_size=cell_size,
        trajectories=trajectories,
        scheduler=scheduler,
        assumptions=assumptions,
        feedback=Stage(log, 0.1, 1),
    )
    credit = {"Map data": "© OpenStreetMap contributors, under the ODbL"}
    warnings = sorted(log.warnings, key=lambda warning: not isinstance(warning, Serious))
    parts = {**vars(result), "settings": {**result.settings, **credit}, "warnings": warnings}
    if len(town.buildings) > _TOWN:
        parts["counts"] = result.counts[result.counts.intersects(counted)]
    return OsmAssessment(**parts, ground=place.ground, entrances=place.entrances)


def _reach_of_buildings(model: CountModel) -> float:
    """The widest radius within which one of the model's predictors reads the buildings."""
    found = (re.fullmatch(r"(?:Plot|GSI|FSI|Built)\D*(\d+)", term.field) for term in model.terms)
    return max((float(match[1]) for match in found if match), default=0.0)
