"""Small layers for the tests, drawn in metres near Helsinki."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from shapely import box

import crowdflow

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared" / "data"
SAMPLE = ROOT / "resources" / "sample" / "helsinki.gpkg"
STORED = Path(__file__).with_name("stored")
CRS = "EPSG:32635"
ORIGIN = np.array([385_000.0, 6_672_000.0])

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared/data is not here")


class Log(crowdflow.Feedback):
    def __init__(self):
        self.notes, self.warnings, self.fractions, self.messages = "", "", [], []

    def progress(self, fraction):
        self.fractions.append(fraction)

    def info(self, message):
        assert message.kind == "note"
        self.notes += message + "\n"

    def warn(self, message):
        assert message.kind != "note"
        self.warnings += message + "\n"
        self.messages.append(message)


def layer(*shapes, **columns):
    moved = shapely.transform(np.array(shapes, object), lambda points: points + ORIGIN)
    return gpd.GeoDataFrame(pd.DataFrame(columns, range(len(shapes))), geometry=moved, crs=CRS)


def line(*coordinates):
    return shapely.LineString(np.reshape(coordinates, (-1, 2)))


def points(*pairs, **columns):
    return layer(*shapely.points(pairs), **columns)


def xy(frame):
    return shapely.get_coordinates(frame.geometry.values) - ORIGIN


def gates(**shapes):
    return layer(*shapes.values(), gate=list(shapes))


def trips(*rows, **columns):
    return pd.DataFrame(rows, columns=["origin", "destination", "count"]).assign(**columns)


def grid(size=4, step=100.0, jitter=0.0, keep=1.0, bends=0.0, seed=0):
    """A street grid; its nodes may be shaken, streets left out, and others given a bend or two."""
    random = np.random.default_rng(seed)
    at = np.stack(np.indices((size, size)), -1) * step + random.uniform(
        -jitter, jitter, (size, size, 2)
    )
    lines = []
    for start, end in zip(
        [*at[:-1].reshape(-1, 2), *at[:, :-1].reshape(-1, 2)],
        [*at[1:].reshape(-1, 2), *at[:, 1:].reshape(-1, 2)],
    ):
        if random.random() < keep or not lines:
            path = np.linspace(start, end, 2 + random.integers(1, 4) * (random.random() < bends))
            path[1:-1] += random.uniform(-jitter, jitter, (len(path) - 2, 2)) / 2
            lines += [line(*a, *b) for a, b in zip(path, path[1:])]
    return layer(*lines)


def corridor(length=20, width=3):
    return layer(box(0, 0, length, width)), gates(
        west=line(0, 0, 0, width), east=line(length, 0, length, width)
    )


def cohort(speed, **more):
    return pd.DataFrame({"cohort": ["same"], "speed": speed, "speed_sd": 0.0, **more})


def sample(name):
    return gpd.read_file(SAMPLE, layer=name)


def round_the_square(name):
    """The sample's features within 250 m of its area, for checks that hold on any real streets."""
    return gpd.read_file(SAMPLE, layer=name, mask=sample("area").buffer(250).iloc[0])


def mismatch(ours, theirs):
    """The sum of absolute differences over the sum."""
    return np.nansum(np.abs(np.asarray(ours) - np.asarray(theirs))) / np.nansum(theirs)


def terrain(path, height, unit=None, kind="float32"):
    """``height`` is a function of the metres to the east, from -100 to 1,100."""
    corner = ORIGIN + (-100, 600)
    place = {"crs": CRS, "transform": rasterio.Affine(5, 0, corner[0], 0, -5, corner[1])}
    with rasterio.open(path, "w", "GTiff", 240, 140, 1, dtype=kind, **place) as file:
        file.write(np.tile(height(5 * np.arange(240) - 97.5), (1, 140, 1)).astype(kind))
        if unit:
            file.set_band_unit(1, unit)
    return path
