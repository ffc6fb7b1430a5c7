from ...crowd_qgis_plugin.compatibility import POLYGONS
from ..framework.algorithm import Algorithm
from ..framework.inputs import Number, RasterFile
from ..framework.outputs import Features
from . import parameters as judgement


class Bottlenecks(Algorithm):
    """Outlines the places that are more crowded than a level of service allows, and ranks them.

    The place that holds the most people is ranked first. The log gives the highest density, even if
    no place is too crowded.
    """

    TITLE = "Bottlenecks"
    FUNCTION = "bottlenecks"
    INPUTS = (
        judgement.DENSITY,
        RasterFile(
            "SPEED",
            "Mean speed",
            "A raster of the mean speed, from the same run. It adds the speed to each bottleneck.",
            optional=True,
        ),
        judgement.LEVEL,
        judgement.KIND,
        Number(
            "LEAST_AREA",
            "Minimum area (m²)",
            "Smaller bottlenecks are left out of the layer. The log says how many there are.",
            2.0,
            advanced=True,
        ),
    )
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Bottlenecks",
            "A polygon for each bottleneck. Fields: rank, area (m²), density and highest (the "
            "mean and the highest, in people/m²), los (the level of service), people, and speed "
            "(m/s).",
            POLYGONS,
            style=judgement.BOTTLENECK_STYLE,
        ),
    )
