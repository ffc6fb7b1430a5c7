"""Alternatives whose right order is known, and alternatives that cannot matter."""

from __future__ import annotations

from collections.abc import Callable

import geopandas as gpd
import numpy as np
import pages
import pandas as pd
import shapely
from drawing import layer, line
from shapely import box
from shapely.ops import substring

import crowdflow
from crowdflow.results.comparison.alternatives import Comparison

from .places import place

MODELS = ("pooled", "stockholm")
DURATIONS, TRIALS = (60, 300, 900), 50

Row = tuple[str, str, str]


def two_banks(size: int = 8, step: float = 100.0) -> gpd.GeoDataFrame:
    """A grid with a river between its middle columns, and bridges on the second row from
    each end.
    """
    at, river = np.arange(size) * step, (size // 2 - 1) * step
    streets = [line(x, y, x, y + step) for x in at for y in at[:-1]]
    streets += [
        line(x, y, x + step, y) for x in at[:-1] for y in at if x != river or y in at[[1, -2]]
    ]
    return layer(*streets)


def _place_of(result: Comparison, name: str) -> str:
    row = result.ranking.set_index("alternative").loc[name]
    return f"rank {row['rank']}, {row['score']:+,.1f} h ({row['low']:+,.1f} to {row['high']:+,.1f})"


def _ranks(result: Comparison) -> pd.Series:
    return result.ranking.set_index("alternative")["rank"]


def _bridges(model: str) -> list[Row]:
    shops = layer(*shapely.points(np.random.default_rng(1).uniform(0, 700, (150, 2))))
    shut = {"Shut": {"closed_streets": layer(shapely.Point(350, 100))}}
    result = crowdflow.compare_alternatives(
        two_banks(),
        None,
        shops,
        layer(box(330, 590, 370, 610)),
        shut,
        plots=shops,
        count_model=model,
    )
    changes = result.changes
    other = changes[changes.intersects(shapely.Point(350, 600))]["change"].item()
    share, rank = other / changes.query("status == 'removed'")["base"].item(), _ranks(result)
    return [
        (
            "Two bridges, one closed: the share of its people who move to the other",
            model,
            pages.checked("Two bridges", f"{share:.0%}", 0.7 <= round(share, 6) <= 1),
        ),
        (
            "Two bridges, one closed: the closure",
            model,
            pages.checked("Closure", _place_of(result, "Shut"), rank["Shut"] > rank["Base"]),
        ),
    ]


def _compared(
    name: str, model: str, alternatives_to: Callable[[gpd.GeoDataFrame], dict]
) -> Comparison:
    path, area = place(name)
    town = crowdflow.import_osm(path)
    return crowdflow.compare_alternatives(
        town.streets,
        town.buildings,
        town.markets,
        area,
        alternatives_to(town.streets),
        transit=town.stops,
        paths=town.paths,
        ground=town.ground,
        entrances=town.entrances,
        count_model=model,
    )


def lund(model: str) -> Comparison:
    def alternatives(streets: gpd.GeoDataFrame) -> dict:
        calm = streets["highway"].mask(streets["name"] == "Bangatan", "pedestrian")
        return {
            "Footbridge closed": {"closed_streets": streets[streets["name"] == "Mittelbron"]},
            "Bangatan pedestrianised": {"streets": streets.assign(highway=calm)},
        }

    return _compared("lund", model, alternatives)


def moorgate(model: str) -> Comparison:
    def alternatives(streets: gpd.GeoDataFrame) -> dict:
        own = streets["name"] == "Moorgate"
        longest = streets.length.where(own).idxmax()
        halves = [
            substring(streets.geometry[longest], *ends, normalized=True)
            for ends in ((0, 0.4), (0.4, 1))
        ]
        split = streets.loc[[longest] * 2].set_geometry(halves, crs=streets.crs)
        calm, fast = streets["highway"].mask(own, "pedestrian"), streets["maxspeed"].mask(own, 70)
        return {
            "Pedestrianised": {"streets": streets.assign(highway=calm)},
            "At 70 km/h": {"streets": streets.assign(maxspeed=fast)},
            "Split in two": {
                "streets": pd.concat([streets.drop(longest), split], ignore_index=True)
            },
        }

    return _compared("moorgate", model, alternatives)


def _real_places(model: str) -> list[Row]:
    station, street = lund(model), moorgate(model)
    first, second = _ranks(station), _ranks(street)
    verdicts = set(street.scorecard.query("alternative == 'Split in two'")["verdict"])
    checks = (
        ("Lund", station, "Footbridge closed", first["Footbridge closed"] == len(first)),
        ("Lund", station, "Bangatan pedestrianised", first.idxmin() == "Bangatan pedestrianised"),
        ("Moorgate", street, "Pedestrianised", second["Pedestrianised"] < second["Base"]),
        ("Moorgate", street, "At 70 km/h", second["At 70 km/h"] >= second["Base"]),
        ("Moorgate", street, "Split in two", verdicts == {"same"}),
    )
    return [
        (f"{where}: {name.lower()}", model, pages.checked(name, _place_of(result, name), met))
        for where, result, name, met in checks
    ]


def _false_alarms(duration: int) -> Row:
    """Moving a kiosk by a millimetre changes who meets whom in every run, and nothing else."""
    kiosk, town = layer(box(196, 297, 200, 301)), two_banks(6)
    counts = layer(shapely.Point(150, 300), n=[40_000])
    moved = {"Moved": {"obstacles": kiosk.set_geometry(kiosk.translate(0.001, 0))}}
    verdicts = []
    for trial in range(TRIALS):
        result = crowdflow.compare_alternatives(
            *(
                town,
                None,
                None,
                layer(box(185, 285, 215, 315)),
                moved,
                17,
                duration,
                1 + 10 * trial,
            ),
            replications=5,
            obstacles=kiosk,
            count_model="pooled",
            local_counts=counts,
            count_field="n",
        )
        card = result.scorecard.query("alternative == 'Moved' and noise > 0")
        verdicts.append((_ranks(result).max() > 1, (card["verdict"] != "within noise").mean()))
    ranked, measured = np.nanmean(verdicts, axis=0)
    found = f"{ranked:.0%} of {TRIALS} rankings, and {measured:.0%} of the measures"
    name = f"A kiosk moved by 1 mm is called a difference, in runs of {duration} s"
    return name, "pooled", pages.checked(name, found, max(ranked, measured) <= 0.1)


def write() -> None:
    rows = [row for model in MODELS for row in (*_bridges(model), *_real_places(model))]
    rows += map(_false_alarms, DURATIONS)
    pages.fill("comparing.md", "rankings", pages.table(("Case", "Count model", "Result"), rows))
