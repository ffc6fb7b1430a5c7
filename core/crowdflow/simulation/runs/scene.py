"""The one scene that is simulated: a site, filled with people and their goals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from ...io.rasters import Grid
from ...site.site import Site
from ..people.model_choice import Walking
from ..routing.floor import Floor, build_floor
from ..routing.goals import Goals
from ..stepping.crowd import Behaviour, Crowd


class Filling(Protocol):
    """Who is in a scene, and what they want: traffic, an evacuation, or queues."""

    goals: Goals
    size: int  # people in one run
    least_length: float  # seconds

    def prepare(self, floor: Floor) -> None:
        """Work out what all runs share, and refuse goals that cannot be reached."""

    def fill(self, scene: Scene, seed: int) -> tuple[Crowd, list[Behaviour]]:
        """Draw the people of one run."""

    def describe(self, crowd: Crowd, behaviours: Sequence[Behaviour]) -> dict[str, object]:
        """The fields of the people layer that depend on the filling."""


class Scene:
    """Ready to be run with any seed."""

    def __init__(self, site: Site, filling: Filling, *, walking: Walking, cell_size: float) -> None:
        self.site, self.filling, self.walking = site, filling, walking
        self.grid = Grid.covering(site.reported, cell_size, site.area.crs)
        self.floor = build_floor(filling.goals)
        filling.prepare(self.floor)
