from ...crowd_qgis_plugin.styles.vectors import graduated
from ..counts.parameters import HOURS, PROFILE
from ..framework.algorithm import Algorithm
from ..framework.inputs import Choice, Number, RasterFile
from ..framework.outputs import Features
from . import parameters as judgement


class Exposure(Algorithm):
    """Calculates how many hours pedestrians spend above a level of noise or air pollution, on each
    street.

    The people of each hour are assumed to walk the whole street, at that hour's levels. Decibels
    are averaged as energy. Concentrations get an ordinary mean.
    """

    TITLE = "Exposure"
    FUNCTION = "exposure"
    INPUTS = (
        judgement.COUNTED_STREETS,
        RasterFile(
            "LEVELS",
            "Noise or pollution",
            "A raster with one band for the whole day, or 24 bands for the hours from 0 to 23.",
        ),
        Choice(
            "QUANTITY",
            "Quantity",
            "This decides how levels are averaged. Decibels are averaged as energy.",
            {"noise": "Noise, in decibels", "concentration": "A concentration, in any unit"},
        ),
        Number(
            "THRESHOLD",
            "Threshold",
            "Levels above this count as exposure. It has the unit of the raster.",
            55.0,
        ),
        *HOURS,
        *PROFILE,
        judgement.COUNT_FIELD.folded_away(),
        Number(
            "SPEED",
            "Walking speed (m/s)",
            "The speed sets how long people stay on each street.",
            1.34,
            advanced=True,
        ),
    )
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Exposure",
            "The streets with person_h (person-hours spent there), exposed (person-hours above "
            "the threshold), mean_level, and covered (the share of the street that the raster "
            "covers).",
            extends=("streets",),
            style=graduated("person-hours exposed", "exposed"),
        ),
    )
