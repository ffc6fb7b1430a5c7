"""Reading tagged features from an OpenStreetMap file, and what the tags mean here."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from ..errors import InputError
from ..feedback import Feedback
from ..io.files import for_pyogrio
from ..messages import Caution
from ..network.speed_limits import speed_limits

ROADS = (
    *("trunk", "primary", "secondary", "tertiary"),
    *("trunk_link", "primary_link", "secondary_link", "tertiary_link"),
    *("unclassified", "residential", "living_street", "pedestrian", "road"),
)
PATHS = ("footway", "path", "cycleway", "steps", "track", "bridleway", "trail", "access_ramp")
_MARKET_AMENITIES = (
    *("restaurant", "cafe", "fast_food", "bar", "pub", "biergarten", "ice_cream", "food_court"),
    *("pharmacy", "bank", "post_office", "marketplace"),
)
_ANY_ORDER = {"USE_CUSTOM_INDEXING": "NO"}  # Overpass and JOSM do not sort their nodes
BARRED = ("no", "private", "military", "restricted", "emergency")
DEEPEST = -2
RAILWAYS = ("rail", "light_rail", "subway", "narrow_gauge", "funicular", "preserved")
_LONGEST_UNDERPASS = 150.0
FAST = 70.0
"""From this speed limit, in km/h, a road is no street to walk along or to cross."""

_LIMITS = ("maxspeed", "maxspeed:forward", "maxspeed:backward", "maxspeed:type", "zone:maxspeed")
WELCOME = ("yes", "designated", "permissive", "destination")


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's notes on broken rings, which we count
            yield
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise InputError(
            "'{name}' cannot be read as OpenStreetMap data ({error}). Choose a whole .osm or .pbf "
            "file.",
            name=path.name,
            error=error,
        ) from None


def require_osm(path: Path) -> None:
    with _reading(path):
        if pyogrio.read_info(for_pyogrio(path), layer="lines", **_ANY_ORDER)["driver"] != "OSM":
            raise pyogrio.errors.DataSourceError("another format")


def read_features(path: Path, layer: str, feedback: Feedback) -> gpd.GeoDataFrame:
    """One of GDAL's layers of an OSM file: ``points``, ``lines`` or ``multipolygons``."""
    with _reading(path):
        features = gpd.read_file(
            for_pyogrio(path), layer=layer, on_invalid="ignore", engine="pyogrio", **_ANY_ORDER
        )
    broken = features.geometry.isna()
    if broken.any():
        feedback.warn(
            Caution(
                "{count:,} {kind} are incomplete in the file, and are left out.",
                count=broken.sum(),
                kind=layer,
            )
        )
    if "osm_way_id" in features:
        features["osm_id"] = features["osm_id"].fillna(features["osm_way_id"])
    return features[~broken].reset_index(drop=True)


def tag(features: pd.DataFrame, key: str) -> pd.Series:
    """A tag's values, or empty text. GDAL gives some tags a field, and lumps the rest together."""
    lump = features["other_tags"].fillna("").astype(str)
    values = lump.str.extract(f'(?:^|,)"{key}"=>"([^"]*)"')[0]
    # In a table of lines and areas, only some rows have the field. A field 'level' is our own.
    if key in features and key != "level":
        values = features[key].astype(object).where(features[key].notna(), values)
    return values.fillna("").astype(str)


def has_tag(features: pd.DataFrame, key: str) -> pd.Series:
    return ~tag(features, key).isin(("", "no"))


def number_tag(features: pd.DataFrame, key: str) -> np.ndarray:
    return tag(features, key).str.extract(r"^(-?\d+(?:\.\d+)?)(?: ?m)?$")[0].to_numpy(float)


def width_tag(features: pd.DataFrame) -> np.ndarray:
    """In metres, from ``2.5``, ``2,5 m``, ``26 ft`` or ``26'6"``."""
    text = tag(features, "width").str.replace(",", ".")
    number = r"(\d+(?:\.\d+)?)"
    metres = text.str.extract(rf"^{number} ?(?:m|metres|meters)?$")[0].to_numpy(float)
    feet, inches = text.str.extract(rf"^{number} ?(?:'|ft|feet) ?{number}?").to_numpy(float).T
    return np.where(np.isnan(metres), 0.3048 * (feet + np.nan_to_num(inches) / 12), metres)


def limits_of(ways: pd.DataFrame) -> np.ndarray:
    """The speed limits, in km/h."""
    plain, *others = (speed_limits(tag(ways, key)) for key in _LIMITS)
    by_direction, by_zone = np.fmax(*others[:2]), np.fmax(*others[2:])
    return np.select([~np.isnan(plain), ~np.isnan(by_direction)], [plain, by_direction], by_zone)


def is_open(features: pd.DataFrame) -> pd.Series:
    """To the public on foot."""
    foot = tag(features, "foot")
    return ~foot.isin(BARRED) & (~tag(features, "access").isin(BARRED) | foot.isin(WELCOME))


def is_car_free(ways: pd.DataFrame) -> pd.Series:
    """The most specific tag decides. A road that is closed to everyone is not car-free."""
    access = pd.Series("", ways.index)
    for key in ("access", "vehicle", "motor_vehicle", "motorcar"):
        access = tag(ways, key).where(tag(ways, key) != "", access)
    return (access == "no") & is_open(ways) & tag(ways, "highway").isin(ROADS)


def joins_up(ways: pd.DataFrame) -> pd.Series:
    """Ways that are no streets, but that people may walk along to get from one to another."""
    highway = tag(ways, "highway")
    lanes = (highway == "service") & tag(ways, "service").isin(("driveway", "parking_aisle"))
    others = highway.isin(("corridor", "platform", "elevator")) | (
        tag(ways, "railway") == "platform"
    )
    others |= (tag(ways, "man_made") == "pier") & ~ways.is_closed
    return (lanes & (tag(ways, "tunnel") != "yes") | others) & is_open(ways)


def is_walkable(ways: pd.DataFrame, *, deep: bool = False) -> pd.Series:
    """Streets and paths open to people on foot; not driveways, car parks, long tunnels without a
    pavement, or, unless ``deep``, the ways down to deep platforms.
    """
    highway, foot = tag(ways, "highway"), tag(ways, "foot")
    for_cars = (
        tag(ways, "service").isin(("driveway", "parking_aisle", "drive-through"))
        | (tag(ways, "motorroad") == "yes")
        | (tag(ways, "tunnel") == "yes")
        & ~highway.isin((*PATHS, "pedestrian"))
        & ~_has_pavement(ways)
        & ~_is_underpass(ways)
    )
    far_down = has_tag(ways, "indoor") & (floors_of(ways)[0] < DEEPEST) & (not deep)
    return (
        highway.isin((*ROADS, *PATHS, "service"))
        & is_open(ways)
        & ~far_down
        & (~for_cars | foot.isin(WELCOME))
    )


def _is_underpass(ways: pd.DataFrame) -> pd.Series:
    """A short tunnel of an ordinary road, as under a railway."""
    bare = tag(ways, "sidewalk").isin(("no", "none", "separate"))
    ordinary = ~tag(ways, "highway").str.contains("trunk|_link|service")
    return ordinary & ~bare & (shapely.length(np.asarray(ways.geometry)) <= _LONGEST_UNDERPASS)


def _has_pavement(ways: pd.DataFrame) -> pd.Series:
    sides = [tag(ways, f"sidewalk:{side}") == "yes" for side in ("both", "left", "right")]
    return tag(ways, "sidewalk").isin(("both", "left", "right", "yes")) | np.any(sides, axis=0)


def floors_of(features: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The lowest and the highest floor in ``level``, such as ``0;-2`` or ``1-3``."""
    found = tag(features, "level").str.findall(r"(?<!\d)-?\d+(?:\.\d+)?|(?<=\d-)\d+")
    floors = found.map(lambda numbers: [float(number) for number in numbers] or [0.0])
    return floors.map(min).to_numpy(float), floors.map(max).to_numpy(float)


def is_building(areas: pd.DataFrame) -> pd.Series:
    """Buildings that stand on the ground: not roofs, nor those above or below it."""
    return (
        ~tag(areas, "building").isin(("", "no", "roof", "bridge"))
        & (tag(areas, "location") != "underground")
        & ~(number_tag(areas, "layer") < 0)
        & ~(number_tag(areas, "building:min_level") > 0)
    )


def market_kind(features: pd.DataFrame) -> pd.Series:
    """Retail, services, food and drink. A mall is not counted beside its shops."""
    shop, amenity = tag(features, "shop"), tag(features, "amenity")
    shop = shop.where(~shop.isin(("no", "vacant", "mall")), "")
    return shop.where(shop != "", amenity.where(amenity.isin(_MARKET_AMENITIES), ""))


def stop_kind(features: pd.DataFrame) -> pd.Series:
    railway = tag(features, "railway")
    kind = railway.where(railway.isin(("station", "halt", "tram_stop")), "")
    kind = kind.mask((kind == "") & (tag(features, "highway") == "bus_stop"), "bus_stop")
    served = tag(features, "amenity").map(
        {"ferry_terminal": "ferry_terminal", "bus_station": "bus_stop"}
    )
    return kind.mask(kind == "", served.fillna(""))


def platform_kind(features: pd.DataFrame) -> pd.Series:
    """Of platforms and stations with no other tag for a stop. A railway's platform has a
    station.
    """
    role = tag(features, "public_transport").mask(
        tag(features, "highway") == "platform", "platform"
    )
    tram, railway = has_tag(features, "tram"), has_tag(features, "railway")
    trains = has_tag(features, "train") | has_tag(features, "subway")
    kinds = np.select(
        [(role == "station") & trains, ~role.isin(("platform", "station")), tram, trains | railway],
        ["station", "", "tram_stop", ""],
        "bus_stop",
    )
    return pd.Series(kinds, features.index, object)


def school_kind(features: pd.DataFrame) -> pd.Series:
    amenity = tag(features, "amenity")
    return amenity.where(amenity.isin(("school", "kindergarten", "college", "university")), "")
