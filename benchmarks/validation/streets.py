"""Recorded streets, replayed from each person's start time and pair of gates alone."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from drawing import SHARED, gates, layer

import crowdflow

PLACES = ("zara01", "students03", "hotel")
BEAT = 0.4
"""Seconds between the positions that are compared."""

_NEAR_A_GATE, _TOGETHER = 1.5, 1.2  # m


class Place(NamedTuple):
    floor: shapely.Geometry
    gates: dict[str, shapely.Geometry]
    trips: pd.DataFrame
    tracks: pd.DataFrame  # id, beat, x and y, of those who walk from gate to gate
    hull: shapely.Geometry  # of everyone's tracks


@cache
def place(name: str) -> Place:
    plans = pd.read_csv(SHARED / "places" / "plans.csv").query("place == @name")
    ends = dict(zip(plans["name"], shapely.from_wkt(plans["wkt"])))
    floor, tracks = ends.pop("floor"), pd.read_csv(SHARED / "places" / f"{name}.csv.gz")
    people = tracks.sort_values("t").groupby("id")
    table = pd.DataFrame({"count": 1, "start": people["t"].first(), "end": people["t"].first()})
    for column, rows in (("origin", people.first()), ("destination", people.last())):
        away = shapely.distance(shapely.points(rows[["x", "y"]])[:, None], list(ends.values()))
        nearest = np.array(list(ends))[away.argmin(axis=1)]
        table[column] = np.where(away.min(axis=1) <= _NEAR_A_GATE, nearest, None)
    table = table.dropna().query("origin != destination")
    kept = [_on_beats(who, *own[["t", "x", "y"]].to_numpy().T) for who, own in people]
    tracks = pd.concat(kept)
    hull = shapely.multipoints(tracks[["x", "y"]]).convex_hull
    return Place(floor, ends, table, tracks[tracks["id"].isin(table.index)], hull)


def _on_beats(who: int, t: np.ndarray, x: np.ndarray, y: np.ndarray) -> pd.DataFrame:
    beat = np.arange(np.ceil(t[0] / BEAT), t[-1] / BEAT)
    at = {"x": np.interp(beat * BEAT, t, x), "y": np.interp(beat * BEAT, t, y)}
    return pd.DataFrame({"id": who, "beat": beat, **at})


def tracks_of(walks: gpd.GeoDataFrame) -> pd.DataFrame:
    parts = []
    for walk in walks.itertuples():
        x, y = shapely.get_coordinates(walk.geometry).T
        parts.append(_on_beats(walk.id, walk.t_first + walk.interval * np.arange(len(x)), x, y))
    return pd.concat(parts)


def replayed(name: str, seed: int) -> pd.DataFrame:
    floor, ends, table, *_ = place(name)
    run = crowdflow.simulate(layer(floor), gates(**ends), table, None, table["end"].max(), seed)
    return tracks_of(run.trajectories)


def straight_lines(name: str, seed: int) -> pd.DataFrame:
    """Between random points on the same gates, at 1.34 m/s."""
    _, ends, table, *_ = place(name)
    random, parts = np.random.default_rng(seed), []
    for trip in table.itertuples():
        both = [ends[trip.origin], ends[trip.destination]]
        xy = shapely.get_coordinates(
            shapely.line_interpolate_point(both, random.random(2), normalized=True)
        )
        t = trip.start + np.array([0, np.linalg.norm(xy[1] - xy[0]) / 1.34])
        parts.append(_on_beats(trip.Index, t, *xy.T))
    return pd.concat(parts)


def heat_map(name: str, tracks: pd.DataFrame) -> np.ndarray:
    """The time spent in cells of 1 m; NaN outside the hull of the recorded tracks."""
    hull = place(name).hull
    west, south, east, north = hull.bounds
    xs, ys = np.arange(np.floor(west), east + 1), np.arange(np.floor(south), north + 1)
    seconds = BEAT * np.histogram2d(tracks["y"], tracks["x"], (ys, xs))[0]
    inside = shapely.contains_xy(hull, *np.meshgrid(xs[:-1] + 0.5, ys[:-1] + 0.5))
    return np.where(inside, seconds, np.nan)


def likeness(name: str, tracks: pd.DataFrame) -> float:
    real, ours = heat_map(name, place(name).tracks), heat_map(name, tracks)
    return np.corrcoef(real[np.isfinite(real)], ours[np.isfinite(real)])[0, 1]


def manners(tracks: pd.DataFrame) -> dict[str, float]:
    """The median bow off the straight line and distance to the nearest other, and the share of
    people who are within 1.2 m of one other for 70% of their walk.
    """
    bows = []
    for _, own in tracks.groupby("id"):
        points = shapely.points(own[["x", "y"]].to_numpy())
        bows.append(shapely.distance(points, shapely.shortest_line(points[0], points[-1])).max())
    pairs = tracks.merge(tracks, on="beat", suffixes=("", "2")).query("id != id2")
    pairs["apart"] = np.hypot(pairs["x"] - pairs["x2"], pairs["y"] - pairs["y2"])
    beats = tracks.groupby("id").size()
    close = pairs[pairs["apart"] < _TOGETHER].groupby(["id", "id2"]).size().groupby("id").max()
    return {
        "bow": np.median(bows),
        "spacing": pairs.groupby(["id", "beat"])["apart"].min().median(),
        "grouped": (close.reindex(beats.index, fill_value=0) >= 0.7 * beats).mean(),
    }
