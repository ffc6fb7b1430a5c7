"""Vector files, for those who run the engine without QGIS."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ..errors import InputError
from ..messages import Phrase, some_of
from .files import for_pyogrio


def file_of(source: str) -> Path:
    return Path(source.partition("|layername=")[0])


def read_layer(source: str, role: str) -> gpd.GeoDataFrame:
    """``file`` or ``file|layername=name``. Of several layers, one named as the role is taken."""
    path, name = file_of(source), source.partition("|layername=")[2]
    if not path.exists():
        raise InputError(
            "The {role} file '{path}' does not exist. Check its path.", role=role, path=path
        )
    try:
        names = list(pyogrio.list_layers(for_pyogrio(path))[:, 0])
        name = name or (names[0] if len(names) == 1 else role)
        if name not in names:
            raise InputError(
                "The {role} file '{path}' has no layer '{name}'; it has {layers}. Name one, as "
                "'{path}|layername=…'.",
                role=role,
                path=path,
                name=name,
                layers=some_of(names, 8),
            )
        frame = gpd.read_file(for_pyogrio(path), layer=name, engine="pyogrio", fid_as_index=True)
    except (DataSourceError, DataLayerError) as error:
        raise InputError(
            "The {role} file '{path}' cannot be read ({error}). Save it as a GeoPackage.",
            role=role,
            path=path,
            error=error,
        ) from None
    except UnicodeDecodeError:
        raise InputError(
            "The {role} file '{path}' is not in UTF-8. Save it in UTF-8, or as a GeoPackage.",
            role=role,
            path=path,
        ) from None
    frame = frame.rename_axis(None)
    frame.attrs["name"] = name
    return frame


def write_layers(path: Path, layers: dict[str, gpd.GeoDataFrame]) -> None:
    """As one GeoPackage. An inherited ``fid`` may repeat, and so becomes ``source_fid``."""
    if "!" in str(path):  # pyogrio would write to what follows it
        raise OSError(Phrase("their folder's path has a '!'. Choose a folder without one"))
    try:
        for name, frame in layers.items():
            own = frame.rename(
                columns=lambda field: "source_fid" if field.lower() == "fid" else field
            )
            pyogrio.write_dataframe(own, path, layer=name, dataset_options={"VERSION": "1.2"})
    except (DataSourceError, DataLayerError) as error:
        raise OSError(str(error)) from None
