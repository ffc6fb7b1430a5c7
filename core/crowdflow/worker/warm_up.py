"""Compiles every kernel that is not cached, by running each analysis once on a tiny scene.

numba compiles on one thread, so the parts are shared among processes, which meet in the cache.
"""

from __future__ import annotations

import gc
import sys
from collections.abc import Callable, Sequence
from functools import partial

import geopandas as gpd
import numba
import numpy as np
import pandas as pd
import shapely

import crowdflow

from ..computing.kernel_cache import remove_unusable
from ..computing.side_by_side import SideBySide
from ..feedback import Feedback, Unheard
from ..messages import Caution
from ..network.paths.detours import shortest_walks
from ..network.paths.ways import Ways
from ..simulation.models import MODELS
from ..simulation.stepping.neighbours import new_neighbours
from ..simulation.stepping.walkers import WALKER


def _layer(*shapes: shapely.Geometry, **columns: object) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs="EPSG:32631")


_ARMS = [shapely.LineString([(0, 0), end]) for end in ((40, 0), (0, 40), (-40, 0))]
_STREETS = _layer(*_ARMS, ped_day=[5000.0] * 3)
_POINTS = _layer(shapely.Point(5, 2), shapely.Point(-3, 5))
_AREA, _KIOSK = _layer(shapely.box(-10, -10, 10, 10)), _layer(shapely.box(-1, -1, 1, 1))
_CROWD, _DOOR = _AREA.assign(count=40), _layer(shapely.LineString([(10, 0), (10, 1)]))
_GATES = _layer(shapely.LineString([(-10, 0), (-10, 2)]), *_DOOR.geometry, gate=["A", "B"])
_TRIPS = pd.DataFrame({"origin": ["A"], "destination": ["B"], "count": [3]})
_simulate = partial(crowdflow.simulate, _AREA, _GATES, _TRIPS, _KIOSK, 1)


def _walking(quiet: Feedback) -> None:
    _simulate(ground=_layer(shapely.box(2, -10, 6, 10), surface=["green"]), feedback=quiet)
    crowdflow.evacuate(_AREA, _POINTS, _GATES, _KIOSK, method="wayfinding", feedback=quiet)
    crowdflow.evacuate(_AREA, _CROWD, _DOOR, _KIOSK, feedback=quiet)


def _stepping(quiet: Feedback) -> None:
    """What a simulation needs only once it has its routes, which take the longest to compile."""
    positions = _layer(*_POINTS.geometry, id=1, t=[0.0, 5.0])
    recorded = crowdflow.import_trajectories(positions, feedback=quiet)
    crowdflow.measure_trajectories(recorded, feedback=quiet)
    no_one = np.zeros(0, WALKER)
    for model in MODELS.values():
        model.move(no_one, new_neighbours(1, model.neighbours), model.parameters, model.step, 0, 0)


def _networks(quiet: Feedback) -> None:
    crowdflow.segment_map(_STREETS, feedback=quiet)
    crowdflow.network_integration(_STREETS, axial=True, feedback=quiet)
    crowdflow.reach(_STREETS, feedback=quiet)
    crowdflow.od_betweenness(_STREETS, _POINTS, _POINTS, feedback=quiet)
    crowdflow.od_matrix(_STREETS, _AREA, feedback=quiet)
    for kind in ("walking", "straight"):
        crowdflow.angular_betweenness(_STREETS, radius_type=kind, feedback=quiet)
        crowdflow.attraction_reach(_STREETS, _POINTS, radius_type=kind, feedback=quiet)


def _trips(quiet: Feedback) -> None:
    bend = _layer(shapely.LineString([(0, 0), (300, 0), (300, 30), (0, 30)]))
    crowdflow.propose_links(bend, budget=200, feedback=quiet)
    crowdflow.critical_links(bend, dead_ends=0, feedback=quiet)


def _paths(quiet: Feedback) -> None:
    square = _layer(shapely.box(1, 1, 45, 45), surface=["pavement"])
    paths = crowdflow.walking_network(_STREETS.assign(highway="primary"), square, feedback=quiet)
    crowdflow.routes(paths, _POINTS, _POINTS, route="perceived", feedback=quiet)
    ways = Ways.of_lines(np.array(_ARMS), pd.DataFrame(index=range(3)))
    shortest_walks(ways, np.ones(3, bool), ways.nodes, np.ones(3))


def _models(quiet: Feedback) -> None:
    for model in MODELS:
        _simulate(model=model, attractors=_POINTS, feedback=quiet)
    crowdflow.crowding_forces(_AREA, _POINTS, duration=1, feedback=quiet)
    stops = _layer(
        *_GATES.geometry,
        shapely.LineString([(0, 5), (-5, 5)]),
        name=["A", "B", "desk"],
        type=["place", "place", "counter"],
        service=1.0,
    )
    visit = pd.DataFrame({"count": [1], "route": ["A > desk > B"]})
    crowdflow.simulate_queues(_AREA, stops, visit, duration=1, cell_size=0, feedback=quiet)


def _storeys(quiet: Feedback) -> None:
    ways = _layer(
        shapely.LineString([(0, -6), (6, -6)]),
        shapely.Point(0, 9),
        type=["stair", "lift"],
        from_level=1,
        to_level=0,
        width=1.2,
    )
    floors, crowd, door = _AREA.assign(level="0;1"), _CROWD.assign(level=1), _DOOR.assign(level=0)
    crowdflow.evacuate(floors, crowd, door, connectors=ways, cell_size=0, feedback=quiet)


def _views(quiet: Feedback) -> None:
    crowdflow.isovists(_POINTS, _KIOSK, feedback=quiet)
    crowdflow.visibility(_AREA, _KIOSK, 4, feedback=quiet)


def _routes(quiet: Feedback) -> None:
    crowdflow.catchments(_STREETS, _POINTS, attractions=_POINTS, feedback=quiet)
    crowdflow.routes(_STREETS, _POINTS, _POINTS, feedback=quiet)


def _comparison(quiet: Feedback) -> None:
    short_cut = {"A": {"new_streets": _layer(shapely.LineString([(40, 0), (0, 40)]))}}
    crowdflow.compare_alternatives(
        _STREETS,
        None,
        _POINTS,
        _AREA,
        short_cut,
        duration=60,
        replications=2,
        count_model="pooled",
        feedback=quiet,
    )


_ROUNDS = (
    (_walking, _stepping, _networks, _trips, _paths, _views, _routes),
    (_storeys, _models, _comparison),
)
"""The longest first. The second round builds on the first, and would else compile it again."""


class _Printed(Feedback):
    def warn(self, message: Caution) -> None:
        sys.stdout.write(f"{message}\n")


def _run_part(parts: Sequence[Callable[[Feedback], None]], number: int, *_place: object) -> None:
    gc.set_threshold(100_000)  # the compiler makes millions of objects, and keeps most of them
    numba.set_num_threads(1)  # or a part with replications would start helpers of its own
    parts[number](Unheard())


def warm_up() -> None:
    """For a process that ends afterwards."""
    remove_unusable()
    for parts in _ROUNDS:
        here = partial(_run_part, parts)
        list(SideBySide(_run_part, (parts,), here, len(parts), _Printed(), known_to_be_long=True))
