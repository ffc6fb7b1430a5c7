"""A simulation that a user asked for by itself, with all that its report needs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...feedback import Stage
from ...inputs.features import optional_texts
from ...inputs.layers import LINES, POINTS, described
from ...io.clock import Clock, as_on_a_clock
from ...messages import Caution
from ...site.connectors import TO_LEVEL
from ...site.hours import NEVER, closed_in
from ...site.site import NO_GROUND, Site, SiteLayers, read_site
from ...site.surfaces import LEVEL
from ..measurement.instruments import Instrument
from ..measurement.throughput import Throughput
from ..people.model_choice import Walking
from ..routing.goals import Mark
from ..storeys.ends import DOOR
from .replication import Runs, Simulation, replicate
from .scene import Filling, Scene

_POINT_MARK = 0.6  # m from its middle to its corners


@dataclass(frozen=True)
class Account(Simulation):
    """The result of :func:`simulate`: a simulation, with the use of each gate and connector.

    Attributes
    ----------
    occupancy
        The number of people on each level over time.
    floors
        The floor of each level, as a polygon.
    clock
        Its ``start`` is the time of day at which the run starts, if there is one.
    settings
        The inputs in words, as the report lists them.
    warnings
        Every warning of the run.
    """

    usage: gpd.GeoDataFrame
    timeline: pd.DataFrame
    occupancy: pd.DataFrame
    floors: dict[int | None, shapely.Geometry]
    clock: Clock
    settings: dict[str, str]
    warnings: list[Caution]


@dataclass(frozen=True)
class Setup:
    """What every way to fill a scene takes. ``watchers`` make further instruments for the scene."""

    layers: SiteLayers
    walking: Walking
    runs: Runs
    cell_size: float
    start_time: str | None = None
    watchers: Sequence[Callable[[Scene], Instrument]] = ()

    def site(self, log: Stage) -> Site:
        site = read_site(self.layers, log)
        if self.layers.ground is None and not site.has_levels:
            log.info(NO_GROUND)
        return site

    def scene(self, site: Site, filling: Filling, clock: Clock) -> Scene:
        return Scene(site, filling, walking=self.walking, cell_size=self.cell_size, clock=clock)

    def run(
        self,
        scene: Scene,
        inputs: Mapping[str, object],
        log: Stage,
        instruments: Sequence[Instrument] = (),
    ) -> Account:
        """``inputs`` are the layers and the settings of the filling, for the report."""
        site, marks = scene.site, [*scene.filling.goals.marks, *_connectors_and_doors(scene)]
        throughput = Throughput(marks, len(scene.floor.spots.touch), list(site.levels))
        others = [watcher(scene) for watcher in self.watchers]
        result = replicate(scene, self.runs, log, [throughput, *instruments, *others])
        result.people.insert(len(result.people.columns) - 1, "queued", throughput.queued().round(1))
        return Account(
            **vars(result),
            usage=_usage(site, marks, throughput.totals()),
            timeline=throughput.timeline(),
            occupancy=throughput.occupancy(),
            floors={key: site.floor_of(level) for key, level in site.keys.items()},
            clock=scene.clock,
            settings=self._settings(inputs, scene, int(result.density.tags["RUNS"])),
            warnings=log.warnings,
        )

    def _settings(self, inputs: Mapping[str, object], scene: Scene, runs: int) -> dict[str, str]:
        drawn = {
            name: layer
            for name, layer in vars(self.layers).items()
            if isinstance(layer, pd.DataFrame)
        }
        population, start = self.walking.population, scene.clock.start
        shares = zip(population.names, population.default)
        settings = {
            **drawn,
            **inputs,
            "start_time": None if start is None else as_on_a_clock(start),
            "walking_model": self.walking.model.title,
            "population": ", ".join(f"{share:.0%} {name}" for name, share in shares if share),
            "cell_size": f"{scene.grid.cell:g} m",
            "seeds": f"{self.runs.seed}" + f" to {self.runs.seed + runs - 1}" * (runs > 1),
        }
        return {
            name.replace("_", " ").capitalize(): described(value)
            for name, value in settings.items()
            if value is not None
        }


def _connectors_and_doors(scene: Scene) -> list[Mark]:
    if scene.phases is None:
        return []
    stack, ends, marks = scene.phases.stack, scene.phases.ends.table, []
    for number, connector in enumerate(stack.connectors):
        own = np.flatnonzero((ends["kind"] != DOOR) & (ends["connector"] == number))
        kind = "closed " * (scene.phases.hours[own[0]] == NEVER) + connector.kind
        goals = tuple(ends["goal"][own])
        marks.append(Mark(connector.name, kind, connector.shape, goals, connector.levels))
    doors = scene.site.doors
    if doors is not None:
        names = optional_texts(doors, "name")
        for row, closed in zip(doors.present, closed_in(doors)[doors.present]):
            goals = tuple(ends["goal"][(ends["kind"] == DOOR) & (ends["connector"] == row)])
            name = names[row] or f"Door {doors.frame.index[row]}"
            marks.append(Mark(name, "closed " * bool(closed) + "door", doors.shapes[row], goals))
    return marks


def _usage(site: Site, marks: Sequence[Mark], totals: pd.DataFrame) -> gpd.GeoDataFrame:
    table = pd.DataFrame([mark[:2] for mark in marks], columns=["name", "kind"]).join(totals)
    table.loc[table["kind"].str.endswith("door"), ["people", "flow", "mean_wait"]] = np.nan
    joins = np.array([mark.levels is not None for mark in marks])
    table["up"] = table["up"].where(joins)
    if not joins.any():
        del table["up"]
    shapes = np.array([_as_line(mark.shape) for mark in marks])
    usage = site.as_drawn(site.area, table[~joins], shapes[~joins])
    if site.has_levels:
        ends = np.reshape([mark.levels for mark in marks if mark.levels], (-1, 2)).astype(int)
        own = table[joins].assign(**{LEVEL: ends[:, 0], TO_LEVEL: ends[:, 1]})
        usage = pd.concat([usage, site.area.in_own_crs(own, shapes[joins])], ignore_index=True)
        usage = usage.astype({TO_LEVEL: "Int64"})
    return usage


def _as_line(shape: shapely.Geometry) -> shapely.Geometry:
    part = max(shapely.get_parts(shape), key=shapely.length)
    kind = shapely.get_dimensions(part)
    if kind == LINES:
        return part
    return shapely.LineString(
        (part.buffer(_POINT_MARK, quad_segs=1) if kind == POINTS else part).exterior
    )
