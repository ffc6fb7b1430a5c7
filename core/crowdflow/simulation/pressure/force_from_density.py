"""Equation 15 of Song et al. (2019): the mean force on a standing passenger, from the density."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import check_choice
from ...feedback import Feedback, Stage
from ...io.rasters import Raster, RasterSource, load_raster
from ...messages import Caution, Note


class Equation(NamedTuple):
    slope: float
    offset: float
    lowest: float  # the densities that it was fitted between
    highest: float


EQUATIONS = {
    "winter": Equation(83.08, -357.20, 4.3, 9.5),
    "summer": Equation(60.93, -385.41, 6.4, 11.0),
}


def force_from_density(
    density: RasterSource, clothing: str = "winter", *, feedback: Feedback | None = None
) -> Raster:
    """Convert a density raster into the force on a person, in newtons.

    The force is 0 below the density at which bodies touch.

    References
    ----------
    Song et al. (2019), equation 15. See :doc:`buildings` in the manual.
    """
    feedback = Stage(feedback)
    check_choice("The clothing", clothing, list(EQUATIONS))
    raster, equation = load_raster(density, "density", "people/m2"), EQUATIONS[clothing]
    force = np.maximum(equation.slope * raster.values + equation.offset, 0).astype(np.float32)
    beyond = (raster.values > equation.highest).sum()
    if beyond:
        feedback.warn(
            Caution(
                "{beyond:,} cells hold more than {highest:g} people/m², which is beyond the range "
                "of the equation. Their forces are extrapolated. If your cells are smaller than 1 "
                "m, they overstate densities, so use larger ones.",
                beyond=beyond,
                highest=equation.highest,
            )
        )
    if not (force > 0).any():
        feedback.info(
            Note(
                "No cell reaches {lowest:g} people/m², the density at which bodies begin to press "
                "on each other. If this is a mean density, use the peak density instead.",
                lowest=equation.lowest,
            )
        )
    return replace(raster, values=force, unit="N")
