from ...crowd_qgis_plugin.styles.rasters import heat
from ..framework.algorithm import Algorithm
from ..framework.inputs import Choice
from ..framework.outputs import Raster
from ..judgement.parameters import DENSITY


class ForceFromDensity(Algorithm):
    """Converts a density raster into the force on a person, with equation 15 of Song et al. (2019).

    The equation is for people who stand, as in a train carriage. Forces begin at 4.3 people/m² in
    winter clothing, and at 6.3 in summer clothing. Use a peak density as the input. The walking
    models keep bodies apart, so a low force does not show that a crowd is safe.
    """

    TITLE = "Crowding forces from density"
    FUNCTION = "force_from_density"
    INPUTS = (
        DENSITY,
        Choice(
            "CLOTHING",
            "Clothing",
            "The equation differs for winter and summer clothing.",
            {"winter": "Winter", "summer": "Summer"},
        ),
    )
    OUTPUTS = (
        Raster(
            "OUTPUT",
            "Force",
            "The mean force on a person in each cell, in newtons.",
            style=heat("N"),
        ),
    )
