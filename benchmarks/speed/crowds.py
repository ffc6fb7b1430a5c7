"""The simulation beside JuPedSim, on the same floors with the same numbers of people."""

from __future__ import annotations

import contextlib
import io
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from drawing import ROOT, SHARED, gates, layer, trips
from shapely import box
from validation.places import PLACES, place
from validation.verification import hall_of_rimea_9

import crowdflow
from crowdflow.command import main
from crowdflow.results.osm_assessment import SMOOTH_WALKS

from .timing import seconds, with_peak_memory

SECONDS = 20.0
"""JuPedSim is timed until this simulated moment, or for 10 s. Both rates are per person present."""


class Scene(NamedTuple):
    floor: shapely.Polygon
    start: shapely.Geometry
    exit: shapely.Polygon
    people: int


def hall(people: int) -> Scene:
    """A square with one person on each square metre, who all leave by its far side, 50 m on."""
    side = people**0.5
    return Scene(
        box(0, 0, side + 50, side),
        box(0, 0, side, side),
        box(side + 49, 0, side + 50, side),
        people,
    )


def streets(people: int, side: float | None = None) -> Scene:
    """The streets of central Helsinki, over a square that gives each person about 4 m²."""
    side = side or {1_000: 130.0, 10_000: 350.0}[people]
    buildings = gpd.read_file(ROOT / "resources/sample/helsinki.gpkg", layer="buildings").translate(
        -385_800, -6_671_600
    )
    free = box(0, 0, side + 50, side).difference(
        buildings.union_all().buffer(0.2, join_style="mitre").simplify(0.05)
    )
    floor = max(
        shapely.get_parts(free.buffer(-0.6, join_style="mitre").buffer(0.6, join_style="mitre")),
        key=shapely.area,
    )
    way_out = max(
        shapely.get_parts(floor.buffer(-0.3).intersection(box(side + 45, 0, side + 50, side))),
        key=shapely.area,
    )
    return Scene(
        floor, floor.intersection(box(0, 0, side, side)), way_out.centroid.buffer(2, 1), people
    )


def _simulate(scene: Scene) -> crowdflow.simulation.runs.replication.Simulation:
    ends = gates(start=scene.start, exit=scene.exit)
    return crowdflow.simulate(
        layer(scene.floor),
        ends,
        trips(("start", "exit", scene.people)),
        None,
        0,
        trajectories=False,
    )


def ours(scene: Scene) -> float:
    """Person-seconds for each second of computing: the whole run, with set-up and rasters."""
    start = time.perf_counter()
    people = _simulate(scene).people
    return (people["t_end"] - people["t_start"]).sum() / (time.perf_counter() - start)


def jupedsim_rate(scene: Scene) -> float:
    """The same for its collision-free speed model at its own step, without set-up or output."""
    import jupedsim

    simulation = jupedsim.Simulation(model=jupedsim.CollisionFreeSpeedModel(), geometry=scene.floor)
    stage = simulation.add_exit_stage(scene.exit)
    journey = simulation.add_journey(jupedsim.JourneyDescription([stage]))
    x, y = np.mgrid[0.45 : scene.start.bounds[2] : 0.9, 0.45 : scene.start.bounds[3] : 0.9].reshape(
        2, -1
    )
    free = np.flatnonzero(shapely.contains_xy(scene.start.buffer(-0.3), x, y))
    for spot in np.random.default_rng(1).choice(free, scene.people, replace=False):
        simulation.add_agent(
            jupedsim.CollisionFreeSpeedModelAgentParameters(
                journey_id=journey, stage_id=stage, position=(x[spot], y[spot])
            )
        )
    start, walked = time.perf_counter(), 0.0
    while simulation.elapsed_time() < SECONDS and time.perf_counter() - start < 10:
        simulation.iterate(10)
        walked += simulation.agent_count() * 10 * simulation.delta_time()
    return walked / (time.perf_counter() - start)


def square_with_ground() -> float:
    """From the sample's layers to a smooth map and its report, for a square of 250 m."""
    names = ("streets", "buildings", "markets", "ground", "entrances", "area")
    layers = {n: gpd.read_file(ROOT / "resources/sample/helsinki.gpkg", layer=n) for n in names}
    layers["area"].geometry = layers["area"].centroid.buffer(125, cap_style="square")
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        result = crowdflow.assess(**layers, walks=SMOOTH_WALKS)
        crowdflow.write_report(result, Path(folder, "report.html"))
    return time.perf_counter() - start


def from_osm(name: str) -> float:
    """The command, from the file to the map."""
    path, area = place(name)
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()),
    ):
        area.to_file(Path(folder, "area.gpkg"))
        start = time.perf_counter()
        if main(["assess", f"--osm={path}", f"--area={folder}/area.gpkg", f"--out={folder}"]):
            raise RuntimeError(f"The command failed on {path.name}.")
    return time.perf_counter() - start


def rows() -> Iterator[tuple[str, str, str]]:
    _simulate(hall(100))
    for name, build in (("Open hall", hall), ("Street block", streets)):
        for people in (1_000, 10_000):
            scene = build(people)
            mine, theirs = ours(scene), jupedsim_rate(scene)
            speeds = f"{mine / people:,.1f} simulated s/s, JuPedSim {theirs / people:.2f}"
            yield f"{name}, {people:,} people", f"**{mine / theirs:.0f}×** ({speeds})", "15×"
    district = streets(1, 500)
    yield (
        "A district of 500 × 500 m: ready, and one person across",
        f"**{seconds(lambda: _simulate(district)):.1f} s**",
        "10 s",
    )
    yield (
        "RiMEA 9: 1,000 people leave by four exits",
        f"**{seconds(hall_of_rimea_9):.1f} s**",
        "10 s",
    )
    jobs = [("Helsinki: a square of 250 m with its ground, to the report", square_with_ground, ())]
    if SHARED.is_dir():
        jobs += [
            (f"{title}: from the file to the map", from_osm, (name,))
            for title, name in PLACES.items()
        ]
    for title, job, arguments in jobs:
        taken, memory = with_peak_memory(job, *arguments)
        yield title, f"**{taken:.0f} s**, {memory:.1f} GB", "30 s, 2 GB"
