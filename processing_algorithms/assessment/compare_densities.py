from ...crowd_qgis_plugin.styles.rasters import change
from ..framework.algorithm import Algorithm
from ..framework.inputs import Number, RasterFile
from ..framework.outputs import Raster


class CompareDensities(Algorithm):
    """Subtracts the density of one simulation from that of another, and hides changes that may be
    random noise.

    Run both simulations with about ten replications, and save the output 'Spread of the density' of
    each. Without the spreads, nothing is hidden. If the alternative has a different grid, it is
    averaged onto the grid of the base.
    """

    TITLE = "Compare densities"
    FUNCTION = "compare_densities"
    INPUTS = (
        RasterFile("BASE", "Base", "The density raster of the place as it is today."),
        RasterFile("ALTERNATIVE", "Alternative", "The density raster of the planned place."),
        RasterFile(
            "BASE_SD",
            "Spread of the base",
            "The output 'Spread of the density' of the base's simulation.",
            optional=True,
        ),
        RasterFile(
            "ALTERNATIVE_SD",
            "Spread of the alternative",
            "The output 'Spread of the density' of the alternative's simulation.",
            optional=True,
        ),
        Number(
            "FALSE_SHARE",
            "Share of false findings",
            "About this share of the cells in the result may differ only by chance.",
            0.05,
            advanced=True,
        ),
    )
    OUTPUTS = (
        Raster(
            "OUTPUT",
            "Change in density",
            "The alternative's density minus the base's, in people/m². It is NoData where the "
            "change may be random noise, and where either raster has no value.",
            style=change("people/m²"),
        ),
    )
