"""The sample files, which come with the plugin and with the package."""

from __future__ import annotations

import importlib.metadata
from pathlib import Path

import geopandas as gpd
import pyogrio

from ..errors import InputError
from .files import for_pyogrio

SAMPLES = ("helsinki", "office", "station", "metro", "hotel")


def sample_file(sample: str = "helsinki") -> Path:
    name = f"{sample}.gpkg"
    beside = Path(__file__).resolve().parents[3] / "resources" / "sample" / name
    if beside.is_file():
        return beside
    for file in importlib.metadata.files("crowdflow") or ():
        if file.name == name:
            return Path(str(file.locate())).resolve()
    raise InputError("This installation lacks the sample. Install Crowdflow again, with pip.")


def read_sample(layer: str, sample: str = "helsinki") -> gpd.GeoDataFrame:
    """Read one layer of a sample. Helsinki is © OpenStreetMap contributors, under the ODbL.

    Parameters
    ----------
    layer
        The layer's name, such as ``streets``, ``buildings`` or ``area``.
    sample
        ``helsinki``, ``office``, ``station``, ``metro`` or ``hotel``.

    Returns
    -------
    GeoDataFrame
        The layer. A table without geometry is a DataFrame.
    """
    if sample not in SAMPLES:
        raise InputError(
            "There is no sample '{sample}'. Choose from: {samples}.",
            sample=sample,
            samples=", ".join(SAMPLES),
        )
    file = for_pyogrio(sample_file(sample))
    names = pyogrio.list_layers(file)[:, 0]
    if layer not in names:
        raise InputError(
            "'{sample}' has no layer '{layer}'. Choose from: {layers}.",
            sample=sample,
            layer=layer,
            layers=", ".join(names),
        )
    return gpd.read_file(file, layer=layer)
