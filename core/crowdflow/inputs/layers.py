"""Input layers: checked, flattened to two dimensions, and brought into the measuring CRS."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import ProjError

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Caution, FeatureList, LayerLabel, Phrase, as_phrase, feature_list
from .crs import measuring_crs, misplaced
from .lookalikes import warn_of_lookalikes

POINTS, LINES, POLYGONS = 0, 1, 2
ANY_KIND = (POINTS, LINES, POLYGONS)
_KIND_NAMES = (Phrase("points"), Phrase("lines"), Phrase("polygons"))
_ONE_ON_A_SPOT = ("buildings", "plots")
_ADDED_UP = ("occupants", "entrances", "counts", "facilities", "population")


@dataclass(frozen=True)
class Layer:
    """A checked input. ``shapes`` holds one geometry in metres, or None, for each row."""

    frame: gpd.GeoDataFrame
    label: LayerLabel
    crs: CRS
    shapes: np.ndarray

    @property
    def present(self) -> np.ndarray:
        """Positions of the rows that have a geometry."""
        return np.flatnonzero(~shapely.is_missing(self.shapes))

    def features(self, rows: np.ndarray | Sequence[int]) -> FeatureList:
        """Name some rows, given by position or by mask, for a message."""
        return name_rows(self.frame, rows, self.label)

    def place_of(self, row: int) -> Phrase:
        """``The doors layer: feature 3``, to begin a message with."""
        return Phrase("{layer}: {features}", layer=self.label, features=self.features([row]))

    def in_own_crs(self, columns: dict | pd.DataFrame, shapes: np.ndarray) -> gpd.GeoDataFrame:
        """A new layer from shapes in metres, in the CRS that this one came in."""
        geometry = gpd.GeoSeries(shapes, crs=self.crs).to_crs(self.frame.crs)
        return gpd.GeoDataFrame(columns, geometry=geometry.values)


def label_of(table: pd.DataFrame, role: str) -> LayerLabel:
    """How messages refer to an input: ``The streets layer 'roads'``."""
    name = table.attrs.get("name")
    if name:
        return LayerLabel("The {role} layer '{name}'", role=as_phrase(role), name=name)
    return LayerLabel("The {role} layer", role=as_phrase(role))


def described(given: object) -> str:
    """An input in a few words, for a report."""
    if isinstance(given, pd.DataFrame):
        kind = "feature" if isinstance(given, gpd.GeoDataFrame) else "row"
        return (
            f"{given.attrs.get('name', 'unnamed')} ({len(given):,} {kind}{'s' * (len(given) != 1)})"
        )
    return str(given)


def name_rows(
    table: pd.DataFrame, rows: np.ndarray | Sequence[int], label: LayerLabel | None = None
) -> FeatureList:
    """``feature 3`` or ``features 3, 8``, by the table's index, which QGIS fills with its ids."""
    return feature_list(table.index[np.asarray(rows)].tolist(), label)


def checked_layer(
    frame: gpd.GeoDataFrame,
    role: str,
    kinds: Sequence[int],
    feedback: Feedback,
    crs: CRS | None = None,
) -> Layer:
    """Check an input, and project it to ``crs``, or to its own measuring CRS."""
    if not isinstance(frame, gpd.GeoDataFrame) or frame.active_geometry_name is None:
        raise InputError(
            "The {role} input has no geometry. Give a layer of {kinds}.",
            role=role,
            kinds=_names(kinds),
        )
    label = label_of(frame, role)
    shapes = np.array(frame.geometry.values, dtype=object)
    blank = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    if blank.all():
        raise InputError(
            "{layer} is empty: it has no features with a geometry. Check its filter and its "
            "selection, or choose another layer.",
            layer=label,
        )
    if frame.crs is None:
        raise InputError(
            "{layer} has no CRS, so its distances are unknown. Assign its CRS.", layer=label
        )
    shapes[blank] = None
    dimensions = shapely.get_dimensions(shapes)
    wrong = ~blank & ~np.isin(dimensions, kinds)
    if wrong.any():
        raise InputError(
            "{layer} holds {found} ({features}) where {kinds} are needed. Choose a layer of "
            "{kinds}.",
            layer=label,
            found=_KIND_NAMES[dimensions[wrong][0]],
            features=name_rows(frame, wrong),
            kinds=_names(kinds),
        )
    warn_of_lookalikes(frame, role, label, feedback)
    if blank.any():
        feedback.warn(
            Caution(
                "{layer}: these features have no geometry, and are not used: {features}.",
                layer=label,
                features=name_rows(frame, blank),
            )
        )
    raised = shapely.get_coordinate_dimension(shapes) > 2
    shapes[raised] = shapely.force_2d(shapes[raised])
    series = gpd.GeoSeries(shapes, crs=frame.crs)
    crs = crs or measuring_crs(series, label)
    shapes = _projected(series, crs, label)
    _mend_polygons(shapes, dimensions == POLYGONS, frame, label, feedback)
    if role in _ONE_ON_A_SPOT:
        _drop_copies(shapes, frame, label, feedback)
    elif role in _ADDED_UP:
        _warn_of_copies(shapes, frame, label, feedback)
    return Layer(frame, label, crs, shapes)


def optional_layer(
    frame: gpd.GeoDataFrame | None, role: str, kinds: Sequence[int], feedback: Feedback, crs: CRS
) -> Layer | None:
    """As :func:`checked_layer`, for an input that may be absent or hold no features."""
    if frame is None:
        return None
    if len(frame) == 0:
        feedback.warn(Caution("{layer} is empty, so it is not used.", layer=label_of(frame, role)))
        return None
    return checked_layer(frame, role, kinds, feedback, crs)


def _names(kinds: Sequence[int]) -> Phrase:
    names = [_KIND_NAMES[kind] for kind in kinds]
    return reduce(lambda one, other: Phrase("{one} or {other}", one=one, other=other), names)


def _projected(series: gpd.GeoSeries, crs: CRS, label: Phrase) -> np.ndarray:
    try:
        shapes = np.array(series.to_crs(crs).values, dtype=object)
    except ProjError as error:
        raise InputError(
            "{layer} is in {name}, which cannot be converted to {crs_name}. Give all the layers "
            "the same CRS.",
            layer=label,
            name=series.crs.name,
            crs_name=crs.name,
        ) from error
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise misplaced(label, series.crs)
    return shapes


def _mend_polygons(
    shapes: np.ndarray, polygons: np.ndarray, frame: pd.DataFrame, label: Phrase, feedback: Feedback
) -> None:
    rows = np.flatnonzero(polygons)
    invalid = rows[~shapely.is_valid(shapes[rows])]
    if len(invalid):
        shapes[invalid] = [mended(shape) for shape in shapes[invalid]]
        feedback.warn(
            Caution(
                "{layer}: invalid polygons were repaired: {features}.",
                layer=label,
                features=name_rows(frame, invalid),
            )
        )


def _outlines(shapes: np.ndarray) -> pd.DataFrame:
    """What two drawings of one shape have in common, to a centimetre, whatever their vertices."""
    middles = shapely.bounds(shapely.centroid(shapes))[:, :2]
    return pd.DataFrame(np.column_stack([shapely.bounds(shapes), middles]).round(2))


def _drop_copies(
    shapes: np.ndarray, frame: pd.DataFrame, label: Phrase, feedback: Feedback
) -> None:
    sizes = _outlines(shapes).assign(area=shapely.area(shapes).round(1))
    copies = sizes.duplicated().to_numpy() & (shapely.get_dimensions(shapes) == POLYGONS)
    if copies.any():
        shapes[copies] = None
        feedback.warn(
            Caution(
                "{layer}: {count:,} polygons are drawn twice, and each is counted once: "
                "{features}.",
                layer=label,
                count=copies.sum(),
                features=name_rows(frame, copies),
            )
        )


def _warn_of_copies(
    shapes: np.ndarray, frame: pd.DataFrame, label: Phrase, feedback: Feedback
) -> None:
    own = [n for n in frame if frame[n].dtype != "geometry" and not str(n).startswith(("fid", "_"))]
    table = pd.concat(
        [_outlines(shapes), frame[own].astype(str).reset_index(drop=True)],
        axis=1,
        ignore_index=True,
    )
    copies = table.duplicated().to_numpy() & ~shapely.is_missing(shapes)
    if copies.any():
        feedback.warn(
            Caution(
                "{layer} has features that repeat another feature exactly ({features}). Both are "
                "counted. Delete any that are copies by mistake.",
                layer=label,
                features=name_rows(frame, copies),
            )
        )


def mended(polygon: shapely.Geometry) -> shapely.Geometry:
    """A valid shape that covers every part of an invalid one, also where its parts overlap."""
    return shapely.union_all(shapely.make_valid(shapely.get_parts(polygon)))
