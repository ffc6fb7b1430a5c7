"""Crowding forces in a dense crowd that stands, or presses towards exits (Song et al. 2019)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from ...errors import check_choice, check_number
from ...feedback import Feedback, Stage
from ...inputs.layers import POINTS, POLYGONS, Layer, checked_layer
from ...io.rasters import Grid, Raster
from ...messages import Caution, Note, Phrase
from ...site.site import SiteLayers, read_site
from ..evacuation.building import Building
from ..evacuation.exits import read_exits
from ..evacuation.occupants import Occupants, read_occupants
from ..models.song import CLOTHING
from ..people.model_choice import Walking
from ..people.populations import Population
from ..routing.floor import Floor
from ..routing.goals import Goals
from ..runs.replication import Runs, Simulation, Trajectories, replicate
from ..runs.scene import Filling, Scene
from ..stepping.crowd import Behaviour, Crowd, new_people
from ..stepping.doors import new_doors
from ..stepping.walkers import TICK

SETTLING = 5.0
"""Seconds in which people stand and find room. The forces of being put in place do not count."""

_DENSEST = 12.0
_SQUEEZED_CLEARANCE = 0.05


@dataclass(frozen=True)
class Crowding(Simulation):
    """The result of :func:`crowding_forces`."""

    peak_force: Raster
    danger: gpd.GeoDataFrame


def crowding_forces(
    area: gpd.GeoDataFrame,
    occupants: gpd.GeoDataFrame,
    exits: gpd.GeoDataFrame | None = None,
    obstacles: gpd.GeoDataFrame | None = None,
    seed: int = 1,
    *,
    clothing: str = "winter",
    limit: float = 242.0,
    duration: float = 10.0,
    population: str | None = None,
    replications: int = 1,
    cell_size: float = 0.5,
    trajectories: Trajectories = True,
    feedback: Feedback | None = None,
) -> Crowding:
    """Estimate the force on each person in a very dense crowd.

    People first settle for 5 s. Then they press towards the nearest exit. If there are no exits,
    they stand for ``duration`` seconds.

    References
    ----------
    Song et al. (2019), equation 14, with bodies of three circles. See :doc:`buildings` in the
    manual.
    """
    feedback = Stage(feedback)
    runs = Runs(seed=seed, replications=replications, trajectories=trajectories)
    check_choice("The clothing", clothing, list(CLOTHING))
    check_number("The force limit", limit, above=True)
    check_number("The duration", duration, 1, 3600)
    walking = Walking(CLOTHING[clothing], Population(population, None, feedback))
    drawn = SiteLayers(area=area, obstacles=obstacles)
    site = read_site(drawn, feedback, clearance=_SQUEEZED_CLEARANCE)
    layer = checked_layer(occupants, "occupants", [POINTS, POLYGONS], feedback, site.area.crs)
    inside, goals = read_occupants(layer, site.space, _DENSEST, feedback), Goals(site)
    filling: Filling
    if exits is None:
        goals.add_spots(Phrase("where they stand"), inside.places[0][:1])
        filling = _Standing(goals, inside, size=inside.size, least_length=SETTLING + duration)
    else:
        inside.groups[["delay", "delay_max"]] += SETTLING
        doors = read_exits(exits, goals, None, feedback)
        filling = Building(goals, inside, doors, population=walking.population, method="shortest")

    gauged = _Gauged(filling)
    scene = Scene(site, gauged, walking=walking, cell_size=cell_size)
    result, grid = replicate(scene, runs, feedback), scene.grid
    peak = np.where(grid.covered_by(site.space.shape), gauged.peak, np.nan).astype(np.float32)
    over = result.people["force"] > limit
    feedback.info(Note("The highest force is {force:.0f} N.", force=result.people["force"].max()))
    if over.any():
        feedback.warn(
            Caution(
                "The force on {count:,} of {total:,} people is more than {limit:g} N.",
                count=over.sum(),
                total=len(over),
                limit=limit,
            )
        )
    raster = Raster(peak, grid, "N", result.density.tags)
    return Crowding(
        **vars(result), peak_force=raster, danger=_danger(gauged.peak, grid, limit, site.area)
    )


@dataclass
class _Standing:
    """People who never leave. The run ends at ``least_length``, and all count as arrived."""

    goals: Goals
    occupants: Occupants
    size: int
    least_length: float

    def prepare(self, floor: Floor) -> None:
        """No one goes anywhere."""

    def fill(self, scene: Scene, seed: int) -> tuple[Crowd, list[Behaviour]]:
        random = np.random.default_rng(seed)
        group, points = self.occupants.draw(random)
        people, population = new_people(group), scene.walking.population
        mixes = self.occupants.groups["population"]
        population.draw(people, [population.shares(mix) for mix in mixes], random)
        people["t_start"] = 0.0
        crowd = scene.new_crowd(people, new_doors(np.empty(0)), random)
        crowd.place(points - scene.floor.origin)
        crowd.walkers["pace"] = 0.0
        return crowd, [self]

    def act(self, crowd: Crowd) -> None:
        if crowd.time + TICK >= self.least_length - 1e-9:
            crowd.dismiss()

    def busy_until(self) -> float:
        return self.least_length

    def describe(self, crowd: Crowd, _behaviours: Sequence[Behaviour]) -> dict[str, object]:
        origins = self.occupants.layer.frame.index[self.occupants.groups.index].astype(str)
        return {"origin": origins[crowd.people["group"]], "destination": None}


class _Gauged:
    """Another filling, with the forces in it recorded by person and by cell."""

    def __init__(self, filling: Filling) -> None:
        self._filling = filling
        self.goals, self.size, self.least_length = filling.goals, filling.size, filling.least_length
        self.peak = np.zeros(0)

    def prepare(self, floor: Floor) -> None:
        self._filling.prepare(floor)

    def fill(self, scene: Scene, seed: int) -> tuple[Crowd, list[Behaviour]]:
        crowd, behaviours = self._filling.fill(scene, seed)
        if not self.peak.size:
            self._grid, self.peak = scene.grid, np.zeros(scene.grid.shape)
        self._highest, self._total, self._ticks, self._densest = np.zeros((4, len(crowd.people)))
        return crowd, [*behaviours, self]

    def busy_until(self) -> float:
        return 0.0

    def act(self, crowd: Crowd) -> None:
        walkers = crowd.walkers
        if crowd.time < SETTLING:
            return
        person, force = walkers["person"], walkers["force"]
        self._highest[person] = np.maximum(self._highest[person], force)
        self._densest[person] = np.maximum(self._densest[person], walkers["density"])
        self._total[person] += force
        self._ticks[person] += 1
        np.maximum.at(
            self.peak,
            self._grid.cell_at(*(crowd.positions(slice(None)) + crowd.floor.origin).T),
            force,
        )

    def describe(self, crowd: Crowd, behaviours: Sequence[Behaviour]) -> dict[str, object]:
        return {
            **self._filling.describe(crowd, behaviours),
            "force": self._highest.round(1),
            "mean_force": (self._total / np.maximum(self._ticks, 1)).round(1),
            "density": self._densest.round(2),
        }


def _danger(peak: np.ndarray, grid: Grid, limit: float, area: Layer) -> gpd.GeoDataFrame:
    places = grid.regions(peak > limit)
    columns = {
        "force": [peak[cells].max().round(1) for _, cells in places],
        "area": [shape.area for shape, _ in places],
    }
    return area.in_own_crs(
        pd.DataFrame(columns, dtype=float), np.array([shape for shape, _ in places], object)
    )
