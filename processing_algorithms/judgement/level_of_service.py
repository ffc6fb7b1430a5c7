from ...crowd_qgis_plugin.styles.rasters import service_levels
from ..framework.algorithm import Algorithm
from ..framework.outputs import Raster
from . import parameters as judgement


class LevelOfService(Algorithm):
    """Gives each cell of a density raster Fruin's level of service, from A (free walking) to F (a
    jam).

    On a walkway, the upper limits of A to E are 0.31, 0.43, 0.72, 1.08 and 2.15 people/m². A mean
    over a whole run hides short peaks, so check the peak density too.
    """

    TITLE = "Level of service: raster"
    FUNCTION = "level_of_service"
    INPUTS = (judgement.DENSITY, judgement.KIND)
    OUTPUTS = (
        Raster(
            "OUTPUT",
            "Level of service",
            "The level of each cell, from 1 for A to 6 for F.",
            style=service_levels,
        ),
    )
