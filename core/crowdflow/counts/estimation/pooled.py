"""The pooled count model, with any local counts that it is adapted to: format version 2."""

from __future__ import annotations

import os
from dataclasses import asdict, dataclass, fields

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...inputs.fields import COUNT
from ...io.documents import Document, write_document
from ...messages import Phrase
from ..model import FORMAT, NEWEST
from .process import Prior, Spread
from .survey import ASSUMED, PREDICTORS
from .tallies import BEARING, KIND, KINDS, SHARE

_CONTRAST, _EACH = 0.4, 0.15
"""How far a city may differ: in all coefficients together, as a share; and in each on its own."""


@dataclass(frozen=True)
class Fit:
    """For one choice of layers. ``level`` is the logarithm of the people on a typical street.

    That is the street on which the average metre is walked, so empty land does not change it.
    """

    level: float
    coefficients: dict[str, float]


@dataclass(frozen=True, eq=False)
class PooledModel:
    """``tallies`` are local counts, as :func:`read_tallies` gives them."""

    name: str
    source: str
    fits: tuple[Fit, ...]
    spread: Spread
    tallies: gpd.GeoDataFrame | None = None
    match_distance: float = 40.0

    def prior(self, predictors: pd.DataFrame, lengths: np.ndarray) -> Prior:
        """What the other cities say of streets with these predictors."""
        fitted = set(predictors) - set(ASSUMED)
        fit = next(fit for fit in self.fits if set(fit.coefficients) == fitted)
        values = predictors.to_numpy(float)
        slopes = np.array([fit.coefficients.get(name, 1.0) for name in predictors])
        typical = np.average(values, 0, lengths * np.exp(values @ slopes))
        typical[predictors.columns.isin(ASSUMED)] = 0.0
        leeway = _CONTRAST**2 * np.outer(slopes, slopes) + _EACH**2 * np.eye(len(slopes))
        return Prior(fit.level, values - typical, slopes, leeway, self.spread)

    def write(self, path: str | os.PathLike) -> None:
        content: dict[str, object] = {
            "name": self.name,
            "source": self.source,
            "fits": [asdict(fit) for fit in self.fits],
            "spread": asdict(self.spread),
            "match_distance": float(self.match_distance),
        }
        if self.tallies is not None:
            table = self.tallies.to_wkt(rounding_precision=-1).assign(
                feature=self.tallies.index.map(str)
            )
            rows = table.astype(object).where(table.notna(), None).to_dict("records")
            content |= {"crs": self.tallies.crs.to_wkt(), "counts": rows}
        write_document(path, FORMAT, NEWEST, content)


def read_pooled(document: Document) -> PooledModel:
    fits, spread = tuple(map(_fit, document.parts("fits"))), document.part("spread")
    if len({frozenset(fit.coefficients) for fit in fits}) < 2 ** (len(PREDICTORS) - 1):
        raise document.refusal("fits", Phrase("a list with one fit for each choice of layers"))
    return PooledModel(
        name=document.text("name"),
        source=document.text("source"),
        fits=fits,
        spread=Spread(**{f.name: spread.number(f.name, 0.01, 10) for f in fields(Spread)}),
        tallies=_tallies(document) if document.has("counts") else None,
        match_distance=document.number("match_distance", 0),
    )


def _fit(fit: Document) -> Fit:
    own = fit.part("coefficients")
    used = (
        names for role, names in PREDICTORS.items() if role == "streets" or any(map(own.has, names))
    )
    return Fit(fit.number("level", -20, 20), {n: own.number(n, 0, 10) for ns in used for n in ns})


def _tallies(document: Document) -> gpd.GeoDataFrame:
    try:
        crs = CRS.from_wkt(document.text("crs"))
    except CRSError:
        raise document.refusal("crs", Phrase("a CRS as WKT")) from None
    rows = []
    for site in document.parts("counts"):
        shape = shapely.from_wkt(site.text("geometry"), on_invalid="ignore")
        if shape is None:
            raise site.refusal("geometry", Phrase("a point or a line as WKT"))
        row = {
            "feature": site.text("feature"),
            COUNT: site.number(COUNT, 0),
            KIND: site.text(KIND, ("", *KINDS)),
            BEARING: site.number(BEARING) if site.has(BEARING) else np.nan,
            SHARE: site.number(SHARE, 1e-12),
            "geometry": shape,
        }
        rows.append(row)
    if not rows:
        raise document.refusal("counts", Phrase("a list of at least one count"))
    tallies = gpd.GeoDataFrame(rows, crs=crs).set_index("feature")
    tallies.attrs["name"] = Phrase("in the model file")
    return tallies
