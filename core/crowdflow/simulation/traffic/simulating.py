"""Simulating everyday traffic: people who walk from gate to gate by an OD table."""

from __future__ import annotations

import os
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from ...computing.polygons import polygons_of
from ...demand.od_matrix import LONGEST_DURATION
from ...demand.od_table import read_od
from ...errors import check_number
from ...feedback import Feedback, Stage
from ...inputs.fields import DESTINATION, GATE, ORIGIN
from ...inputs.layers import ANY_KIND, POLYGONS, checked_layer
from ...inputs.names import names_of
from ...io.clock import Timekeeper
from ...io.tables import TableSource
from ...messages import Note
from ...site.site import USUAL_MARGIN, WIDEST_MARGIN, Site, SiteLayers
from ...site.surfaces import SurfaceWeights
from ..people.model_choice import read_walking
from ..people.populations import Population
from ..routing.goals import Goals
from ..runs.account import Account, Setup
from ..runs.replication import Runs, Trajectories
from .curiosity import Temperament
from .traffic import Traffic
from .trips import report_arrivals
from .waiting import Wait, seconds_of


class Sights(NamedTuple):
    attractors: gpd.GeoDataFrame | None
    temperament: Temperament
    dwell: float


def simulate(
    area: gpd.GeoDataFrame,
    gates: gpd.GeoDataFrame,
    od: TableSource,
    obstacles: gpd.GeoDataFrame | None = None,
    duration: float = 900.0,
    seed: int = 1,
    *,
    model: str = "adaptive",
    parameter_file: str | os.PathLike | None = None,
    population: str | None = None,
    cohorts: TableSource | None = None,
    replications: int = 1,
    cell_size: float = 1.0,
    peak_period: float = 10.0,
    elevation: str | os.PathLike | None = None,
    stairs: gpd.GeoDataFrame | None = None,
    slow_zones: gpd.GeoDataFrame | None = None,
    carriageways: gpd.GeoDataFrame | None = None,
    crossings: gpd.GeoDataFrame | None = None,
    targets: gpd.GeoDataFrame | None = None,
    attractors: gpd.GeoDataFrame | None = None,
    curiosity: float = 0.1,
    cool_down: float = 60.0,
    dwell: float = 10.0,
    view_distance: float = 30.0,
    ground: gpd.GeoDataFrame | None = None,
    surface_weights: SurfaceWeights = None,
    margin: float | None = None,
    walks: int | None = None,
    level_field: str | None = None,
    connectors: gpd.GeoDataFrame | None = None,
    doors: gpd.GeoDataFrame | None = None,
    start_time: str | None = None,
    trajectories: Trajectories = True,
    scheduler: str | None = None,
    feedback: Feedback | None = None,
) -> Account:
    """Simulate the people of an OD table as they walk through an area.

    People set out at random times within ``duration``, or between the ``start`` and the ``end`` of
    their row. They pass the ``targets`` that their row's ``via`` names. The run ends when all have
    arrived or are stuck.

    ``connectors`` join the floors of a building. They can also join the street to the bridges and
    underpasses of the ``ground``.

    References
    ----------
    The default walking model is Crowdflow's own. The others follow Berghauser Pont et al. (2023),
    Nilsson et al. (2020), Daamen and Hoogendoorn (2012), and Okazaki and Matsushita. See
    :doc:`simulation` in the manual.
    """
    feedback = Stage(feedback)
    runs = Runs(
        seed=seed,
        replications=replications,
        walks=walks,
        peak_period=peak_period,
        trajectories=trajectories,
        scheduler=scheduler,
    )
    check_number("The curiosity", curiosity, 0, 1)
    check_number("The cool-down", cool_down, 1)
    check_number("The time at an attractor", dwell, 0, 3600)
    check_number("The view distance", view_distance, above=True)
    walking = read_walking(
        feedback, model=model, mix=population, cohorts=cohorts, parameter_file=parameter_file
    )
    drawn = SiteLayers(
        area=area,
        obstacles=obstacles,
        carriageways=carriageways,
        crossings=crossings,
        elevation=elevation,
        stairs=stairs,
        slow_zones=slow_zones,
        ground=ground,
        surface_weights=surface_weights,
        margin=_margin(margin, area, gates, ground, feedback),
        level_field=level_field,
        connectors=connectors,
        doors=doors,
    )
    setup = Setup(drawn, walking, runs, cell_size, start_time=start_time)
    temperament = Temperament(
        probability=float(curiosity),
        cool_down=float(cool_down),
        view_distance=float(view_distance),
    )
    sights = Sights(attractors, temperament, float(dwell))
    return run_traffic(setup, gates, od, duration, feedback, targets=targets, sights=sights)


def run_traffic(
    setup: Setup,
    gates: gpd.GeoDataFrame,
    od: TableSource,
    duration: float,
    feedback: Stage,
    *,
    targets: gpd.GeoDataFrame | None = None,
    sights: Sights | None = None,
) -> Account:
    check_number("The duration", duration, 0, LONGEST_DURATION)
    site, attractors = setup.site(feedback), sights.attractors if sights else None
    timekeeper = Timekeeper(setup.start_time, site.moments, feedback)
    traffic = street_traffic(
        site,
        gates,
        od,
        duration=duration,
        population=setup.walking.population,
        targets=targets,
        timekeeper=timekeeper,
        feedback=feedback,
    )
    layer = site.optional_layer(attractors, "attractors", ANY_KIND, feedback)
    if sights and layer:
        traffic.attract(layer, sights.temperament, sights.dwell)
    if traffic.has_fractions:
        feedback.info(
            Note(
                "The OD table has fractions of people. Each run rounds them up or down at random, "
                "by its seed."
            )
        )
    inputs = {"gates": gates, "trips": od, "targets": targets, "attractors": attractors}
    scene = setup.scene(site, traffic, timekeeper.clock())
    result = setup.run(scene, {**inputs, "duration": f"{duration:g} s"}, feedback)
    report_arrivals(result.people, feedback)
    return result


def _margin(
    margin: float | None,
    area: gpd.GeoDataFrame,
    gates: gpd.GeoDataFrame,
    ground: gpd.GeoDataFrame | None,
    feedback: Feedback,
) -> float:
    if margin is not None or ground is None:
        return margin or 0.0
    outline = checked_layer(area, "study area", [POLYGONS], feedback)
    shapes = checked_layer(gates, "gates", ANY_KIND, feedback, outline.crs).shapes
    furthest = np.nanmax(shapely.distance(shapes, polygons_of(outline.shapes)))
    if furthest <= 1 or furthest > WIDEST_MARGIN:
        return 0.0
    return max(USUAL_MARGIN, float(np.ceil(furthest - 1)))


def street_traffic(
    site: Site,
    gates: gpd.GeoDataFrame,
    od: TableSource,
    *,
    duration: float,
    population: Population,
    targets: gpd.GeoDataFrame | None = None,
    timekeeper: Timekeeper | None = None,
    feedback: Feedback,
) -> Traffic:
    doors = site.layer(gates, "gates", ANY_KIND, feedback)
    names = names_of(doors, GATE, "name")
    trips, goals = read_od(od, names, feedback, timekeeper), Goals(site)
    stops = site.optional_layer(targets, "targets", ANY_KIND, feedback)
    legs = []
    for origin, destination, via, place in trips[[ORIGIN, DESTINATION, "via", "place"]].to_numpy():
        first, last = (goals.add(doors, row, "gate", names[row]) for row in (origin, destination))
        legs.append([first, *goals.via(via, stops, place), last])
    trips = trips.assign(**{end: np.take(names, trips[end]) for end in (ORIGIN, DESTINATION)})
    traffic = Traffic(
        goals, trips, legs, duration=duration, population=population, feedback=feedback
    )
    if stops is not None and goals.targets:
        dwell, headway = (seconds_of(stops, name, 0.0) for name in ("dwell", "headway"))
        waits = {goal: Wait(dwell[row], headway[row]) for goal, row in goals.targets.items()}
        traffic.waits = {goal: wait for goal, wait in waits.items() if any(wait)}
    return traffic
