"""The trajectory format: one line for each person, with a vertex every ``interval`` seconds.

The first vertex is at ``t_first``, and the last, which may come early, at ``t_last``. ``format``
is the version of this layout. Lines of different ``run`` values belong to different crowds.

Version 2 adds two optional fields, and is written only where one of them is needed. With ``level``,
a person has a line for each stay on a level, which begins where the one before ends. ``t_zero`` is
the time of day at which the run starts, in seconds after midnight.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Callable

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ...errors import InputError
from ...feedback import Feedback
from ...inputs.fields import find_field, read_numbers
from ...inputs.layers import LINES, Layer, checked_layer
from ...io.clock import Clock
from ...messages import Phrase
from ...site.site import Site
from ...site.surfaces import LEVEL
from ..stepping.walkers import TICK
from .strides import STRIDE

FORMAT = 2
T_ZERO = "t_zero"

_SAMPLE = np.dtype([("person", "i4"), ("level", "i2"), ("x", "f4"), ("y", "f4")])
_LEAST_BATCH = 500_000


def trajectory_layer(
    ids: np.ndarray,
    run: int,
    t_first: np.ndarray,
    t_last: np.ndarray,
    interval: float,
    lines: np.ndarray,
    crs: CRS,
    further: Mapping[str, object] | None = None,
) -> gpd.GeoDataFrame:
    times = {"t_first": np.round(t_first, 6), "t_last": np.round(t_last, 6), "interval": interval}
    return gpd.GeoDataFrame(
        {"id": ids, "run": run, **times, "format": FORMAT if further else 1, **(further or {})},
        geometry=lines,
        crs=crs,
    )


@dataclass(frozen=True)
class Walks:
    """A checked trajectory layer, as flat arrays. ``line``, ``t`` and ``xy`` are by vertex.

    ``levels`` is by line, and None if the lines have none.
    """

    layer: Layer
    ids: np.ndarray
    runs: np.ndarray
    interval: float
    line: np.ndarray
    t: np.ndarray
    xy: np.ndarray
    levels: np.ndarray | None = None

    def continues(self) -> tuple[np.ndarray, np.ndarray]:
        """Whether each line begins, and whether it ends, where its person changes level."""
        before, after = np.zeros((2, len(self.ids)), bool)
        if self.levels is not None:
            first = self.t[np.searchsorted(self.line, np.arange(len(self.ids)))]
            order = np.lexsort((first, self.ids, self.runs))
            same = (np.diff(self.ids[order]) == 0) & (np.diff(self.runs[order]) == 0)
            before[order[1:]], after[order[:-1]] = same, same
        return before, after

    def strides(
        self, run: int, seconds: float, origin: np.ndarray, level: int | None = None
    ) -> Iterator[np.ndarray]:
        """One run's moves of about this length, in batches. ``person`` is the line's row."""
        every = max(round(seconds / self.interval), 1)
        ends = (np.diff(self.line, prepend=-1) != 0) | (np.diff(self.line, append=-1) != 0)
        on_beat = np.round(self.t / self.interval) % every == 0
        wanted = (self.runs == run) & (True if level is None else self.levels == level)
        kept = np.flatnonzero((ends | on_beat) & wanted[self.line])
        step = np.flatnonzero(np.diff(self.line[kept]) == 0)
        step = step[np.argsort(np.round(self.t[kept[step]], 6), kind="stable")]
        times = np.round(self.t[kept[step]], 6)
        for batch in np.split(step, np.unique(np.searchsorted(times, times[::100_000])))[1:]:
            start, end = kept[batch], kept[batch + 1]
            strides = np.zeros(len(batch), STRIDE)
            strides["person"], strides["t"] = self.line[start], np.round(self.t[start], 6)
            strides["dt"] = self.t[end] - self.t[start]
            strides["x0"], strides["y0"] = (self.xy[start] - origin).T
            strides["x1"], strides["y1"] = (self.xy[end] - origin).T
            yield strides


def read_walks(trajectories: gpd.GeoDataFrame, feedback: Feedback, crs: CRS | None = None) -> Walks:
    layer = checked_layer(trajectories, "trajectories", [LINES], feedback, crs)
    remedy = Phrase("Choose the trajectories of a simulation, or run 'Import trajectories'.")
    version, ids, runs, first, last, interval = (
        read_numbers(trajectories, name, layer.label, negative=True, remedy=remedy)
        for name in ("format", "id", "run", "t_first", "t_last", "interval")
    )
    if np.nanmax(version, initial=0) > FORMAT:
        raise InputError(
            "{layer} has format version {version:g}, and this release reads up to {format}. "
            "Upgrade Crowdflow.",
            layer=layer.label,
            version=np.nanmax(version),
            format=FORMAT,
        )
    if not (interval > 0).all() or np.ptp(interval) > 1e-9:
        raise InputError(
            "{layer} needs one 'interval' above 0 for all its lines. {remedy}",
            layer=layer.label,
            remedy=remedy,
        )
    xy, line = shapely.get_coordinates(layer.shapes, return_index=True)
    vertices = np.bincount(line, minlength=len(ids))
    edited = (np.ceil((last - first) / interval - 1e-3) + 1 != vertices) | np.isnan(ids + runs)
    if edited.any():
        raise InputError(
            "{layer}: the vertices of {features} no longer fit their times. Use the lines as they "
            "were written: clipping or simplifying them loses their timing.",
            layer=layer.label,
            features=layer.features(edited),
        )
    rank = np.arange(len(line)) - (np.cumsum(vertices) - vertices)[line]
    t = np.minimum(first[line] + rank * interval[0], last[line])
    levels = None
    if np.nanmax(version, initial=0) > 1 and find_field(trajectories, LEVEL):
        levels = read_numbers(trajectories, LEVEL, layer.label, negative=True)
        if (levels % 1 != 0).any():
            raise InputError(
                "{layer} needs a whole '{level}' for each line. {remedy}",
                layer=layer.label,
                level=LEVEL,
                remedy=remedy,
            )
        levels = levels.astype(np.int64)
    return Walks(
        layer, ids.astype(np.int64), runs.astype(np.int64), float(interval[0]), line, t, xy, levels
    )


class Recorder:
    """Hands over the lines of people who have left, so memory follows those still walking."""

    def __init__(
        self,
        people: int,
        run: int,
        site: Site,
        clock: Clock,
        deliver: Callable[[gpd.GeoDataFrame], None],
    ) -> None:
        self._run, self._origin, self._area = run, site.walked.origin, site.area
        self._has_levels, self._clock, self._deliver = site.has_levels, clock, deliver
        self._samples: list[np.ndarray] = []
        self._first = np.full(people, np.inf)
        self._final = np.zeros(people, STRIDE)
        self._next_batch = _LEAST_BATCH

    def observe(self, strides: np.ndarray) -> None:
        samples = np.empty(len(strides), _SAMPLE)
        samples["person"], samples["x"], samples["y"] = (
            strides["person"],
            strides["x0"],
            strides["y0"],
        )
        samples["level"] = strides["level"]
        self._samples.append(samples)
        np.minimum.at(self._first, strides["person"], strides["t"])
        self._final[strides["person"]] = strides
        if sum(map(len, self._samples)) >= self._next_batch:
            self._flush(self._final["last"])

    def end(self) -> None:
        self._flush(np.ones(len(self._final), bool))

    def _flush(self, finished: np.ndarray) -> None:
        samples = np.concatenate(self._samples)
        done = finished[samples["person"]]
        self._samples = [samples[~done]]
        self._next_batch = _LEAST_BATCH + int(1.25 * len(self._samples[0]))
        samples = samples[done]
        samples = samples[np.argsort(samples["person"], kind="stable")]
        starts = np.unique(np.searchsorted(samples["person"], samples["person"][::_LEAST_BATCH]))
        for batch in np.split(samples, starts)[1:]:
            self._deliver(self._lines(batch))

    def _lines(self, samples: np.ndarray) -> gpd.GeoDataFrame:
        """A line ends at the next sample if that is on another level, or else at the
        final stride.
        """
        person, level = samples["person"], samples["level"]
        starts = np.flatnonzero(np.r_[True, (np.diff(person) != 0) | (np.diff(level) != 0)])
        stops, persons = np.append(starts[1:], len(samples)), person[starts]
        points = np.column_stack([samples["x"], samples["y"]]).astype(float)
        t_first = self._first[persons] + TICK * (starts - np.searchsorted(person, persons))
        final, goes_on = self._final[persons], np.flatnonzero(np.diff(persons) == 0)
        ends, t_last = np.column_stack([final["x1"], final["y1"]]), final["t"] + final["dt"]
        ends[goes_on], t_last[goes_on] = points[stops[goes_on]], t_first[goes_on + 1]
        lines = shapely.linestrings(
            np.insert(points, stops, ends, 0) + self._origin,
            indices=np.repeat(np.arange(len(starts)), stops - starts + 1),
        )
        further: dict[str, object] = {LEVEL: level[starts].astype(int)} if self._has_levels else {}
        if self._clock.start is not None:
            further[T_ZERO] = self._clock.start
        times = t_first, t_last, TICK
        layer = trajectory_layer(persons + 1, self._run, *times, lines, self._area.crs, further)
        return layer.to_crs(self._area.frame.crs)
