"""What a straight link would pass, and whether it looks like a path that the data lack."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...feedback import Feedback
from ...inputs.features import optional_texts
from ...inputs.layers import ANY_KIND, LINES, POLYGONS, optional_layer
from ...site import surfaces
from ...site.ground import pieces_of
from ...site.surfaces import EXPRESSWAY, FOUNTAIN, KIND, LEVEL, PRIVATE, SURFACE, WEIGHT, WEIGHTS
from ..today import Today

BUILDING, NO_GO, ROAD, CLIFF = "building", "no-go area", "main road", "cliff"
WATER, RAILWAY = "water", "railway"
NEVER, BY_DEFAULT, ALLOWED = 2, 1, 0
"""Whether links keep clear of something."""

_PAVED = (surfaces.PAVEMENT, surfaces.PASSAGE, surfaces.SHARED, surfaces.CROSSING, surfaces.STEPS)
_LARGEST_FOUNTAIN = 500.0  # m², where the ground does not say what its water is
_FAST = 1.35  # the traffic of a main road at about 70 km/h
_STEEPEST = 0.5
_GRAZED = 1.5  # m of a link that may lie on private ground or a road, which are drawn roughly


class Obstructions:
    """``_things`` has a ``shape``, its ``name`` in a result, and the ``rule`` for it."""

    def __init__(
        self,
        today: Today,
        ground: gpd.GeoDataFrame | None,
        no_go: gpd.GeoDataFrame | None,
        log: Feedback,
    ) -> None:
        crs, streets, self._terrain = today.layer.crs, today.streets.ways, today.terrain
        barred = optional_layer(no_go, "no-go areas", ANY_KIND, log, crs)
        roads = np.flatnonzero(streets["through"] & (streets["level"] == 0))
        fast = ~streets["walked"][roads] | (streets["traffic"][roads] > _FAST)
        things = [
            _things(today.buildings, BUILDING, NEVER),
            _things(barred.shapes if barred else np.empty(0, object), NO_GO, NEVER),
            _things(streets.lines(roads[fast]), EXPRESSWAY, BY_DEFAULT),
            _things(streets.lines(roads[~fast]), ROAD, ALLOWED),
        ]
        self._paved = shapely.STRtree([])
        layer = optional_layer(ground, "ground", [POLYGONS, LINES], log, crs)
        if layer is not None:
            pieces = pieces_of(layer, WEIGHTS, log).assign(kind=optional_texts(layer, KIND))
            pieces = pieces.iloc[layer.present].query(f"{LEVEL} == 0")
            paved = pieces[SURFACE].isin(_PAVED) | (pieces[WEIGHT] == WEIGHTS[surfaces.QUIET])
            self._paved = shapely.STRtree(
                pieces["shape"][paved & (pieces[KIND] != PRIVATE)].to_numpy()
            )
            things.append(_of_the_ground(pieces))
        self._things = pd.concat(things, ignore_index=True)
        self._tree = shapely.STRtree(self._things["shape"].to_numpy())
        shapely.prepare(self._tree.geometries)

    def passed(self, lines: np.ndarray) -> pd.DataFrame:
        """A row for each ``line`` and each kind of thing that it passes, with its ``name`` and
        ``rule``.
        """
        line, thing = self._tree.query(lines)
        hit = shapely.intersects(self._tree.geometries[thing], lines[line])
        found = self._things.iloc[thing[hit]].assign(line=line[hit])
        rough = found["name"].isin((PRIVATE, ROAD, EXPRESSWAY)).to_numpy()
        rough = rough & (shapely.area(found["shape"].to_numpy()) > 0)
        metres = np.full(len(found), np.inf)
        metres[rough] = shapely.length(
            shapely.intersection(
                found["shape"].to_numpy()[rough], lines[found["line"].to_numpy()[rough]]
            )
        )
        found = found[metres > _GRAZED].drop(columns="shape")
        if self._terrain is not None:
            tips = np.stack(
                [shapely.get_coordinates(shapely.get_point(lines, n)) for n in (0, -1)], 1
            )
            steep = np.flatnonzero(np.abs(self._terrain.grades(tips)) > _STEEPEST)
            found = pd.concat(
                [found, pd.DataFrame({"line": steep, "name": CLIFF, "rule": BY_DEFAULT})]
            )
        return found.drop_duplicates(["line", "name"])

    def bridged(self, lines: np.ndarray) -> pd.DataFrame:
        """As :meth:`passed`, for streets that exist: only what they bridge or pass under."""
        found = self.passed(lines)
        return found[found["name"].isin((WATER, RAILWAY))]

    def paved_shares(self, lines: np.ndarray) -> np.ndarray:
        """How much of each line lies on ground that people already walk on."""
        points = shapely.line_interpolate_point(
            lines[:, None], np.linspace(0.05, 0.95, 10), normalized=True
        )
        found = np.zeros(points.size)
        found[self._paved.query(points.ravel(), "intersects")[0]] = 1.0
        return found.reshape(points.shape).mean(axis=1)


def in_words(passed: pd.DataFrame, count: int) -> np.ndarray:
    """By line. It is None for one that passes nothing."""
    words = np.full(count, None, object)
    for line, names in passed.sort_values("rule", ascending=False, kind="stable").groupby("line")[
        "name"
    ]:
        words[line] = ", ".join(names)
    return words


def _things(shapes: np.ndarray, name: object, rule: object) -> pd.DataFrame:
    return pd.DataFrame({"shape": pd.Series(shapes, dtype=object), "name": name, "rule": rule})


def _of_the_ground(pieces: pd.DataFrame) -> pd.DataFrame:
    surface, kind, shapes = (pieces[name].to_numpy() for name in (SURFACE, KIND, "shape"))
    water, barrier = surface == surfaces.WATER, surface == surfaces.BARRIER
    pond = water & (shapely.area(shapes) < _LARGEST_FOUNTAIN) & (kind == "").all()
    pond &= shapely.length(shapes) ** 2 < 40 * shapely.area(shapes)  # and not a ditch
    through = (surface == surfaces.CARRIAGEWAY) & (
        pieces[WEIGHT] > WEIGHTS[surfaces.QUIET]
    ).to_numpy()
    avoided = barrier | pond | np.isin(kind, (PRIVATE, EXPRESSWAY, FOUNTAIN))
    name = np.select(
        [avoided & (kind != ""), barrier, pond, water, surface == surfaces.RAIL, through],
        [kind, "wall or fence", FOUNTAIN, WATER, RAILWAY, ROAD],
        "",
    )
    own = name != ""
    return _things(shapes[own], name[own], np.where(avoided, BY_DEFAULT, ALLOWED)[own])
