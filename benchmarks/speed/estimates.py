"""Estimating a city's counts, and then judging alternatives on it."""

from __future__ import annotations

import time
from collections.abc import Iterator

import geopandas as gpd
import shapely
from drawing import SHARED, shared

import crowdflow
from crowdflow.worker.warm_up import warm_up

from .timing import with_peak_memory

HEADER = (
    "City",
    "Estimate counts",
    "Compare: the base",
    "A closure",
    "A new link",
    "A zebra",
    "Memory",
)


class _Laps(crowdflow.Feedback):
    """The times at which a comparison begins, begins each alternative, and ranks them."""

    def __init__(self) -> None:
        self.times = [time.perf_counter()]

    def info(self, message: str) -> None:
        if message.startswith(("Alternative ", "1. ")):
            self.times.append(time.perf_counter())


def _layers(name: str) -> dict[str, gpd.GeoDataFrame]:
    if not name.endswith(".pbf"):
        return {"streets": shared(name, "streets")}
    town = crowdflow.import_osm(SHARED / "osm" / name)
    roles = {"streets": town.streets, "buildings": town.buildings, "markets": town.markets}
    return {**roles, "transit": town.stops, "paths": town.paths}


def _row(title: str, layers: dict[str, gpd.GeoDataFrame]) -> tuple[str, ...]:
    """The alternatives lie at the busiest street, where they touch the most trips."""
    warm_up()
    start, around = time.perf_counter(), {n: own for n, own in layers.items() if n != "paths"}
    found = crowdflow.estimate_counts(**around).streets
    estimating = time.perf_counter() - start
    long = found[found.length > 40]
    busiest = long.nlargest(1, "ped_day")
    middle = busiest.centroid
    others = found.geometry[found.distance(middle.iloc[0]).between(120, 150)]
    link = shapely.shortest_line(middle.iloc[0], others.iloc[0])
    alternatives = {
        "Closure": {"closed_streets": busiest.set_geometry(middle)},
        "Link": {"new_streets": gpd.GeoDataFrame(geometry=[link], crs=found.crs)},
    }
    if "paths" in layers:
        road = long[long["highway"].isin(("primary", "secondary"))].nlargest(1, "ped_day")
        zebra = road.centroid.buffer(4).to_frame("geometry").assign(surface="crossing")
        alternatives["Zebra"] = {"new_ground": zebra}
    laps = _Laps()
    crowdflow.compare_alternatives(
        **layers, alternatives=alternatives, count_model="pooled", feedback=laps
    )
    ends = laps.times[1 : 2 + len(alternatives)]  # several may rank first
    base, *further = (end - begin for begin, end in zip(laps.times, ends))
    return (
        f"{title}, {len(found):,} segments",
        *(f"{value:.0f} s" for value in (estimating, base)),
        *(f"{value:.1f} s" for value in further),
        *[""] * (3 - len(further)),
    )


def rows() -> Iterator[tuple[str, ...]]:
    cities = {"Las Palmas": "las_palmas.osm.pbf", "Liège": "liege", "Melbourne": "melbourne"}
    for title, name in cities.items():
        row, memory = with_peak_memory(_row, title, _layers(name))
        yield *row, f"{memory:.1f} GB"
