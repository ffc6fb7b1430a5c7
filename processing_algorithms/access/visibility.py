from ...crowd_qgis_plugin.styles.rasters import heat
from ..crowds import parameters as crowds
from ..framework.algorithm import Algorithm
from ..framework.inputs import Number
from ..framework.outputs import Raster


class Visibility(Algorithm):
    """Maps how much of a square or a floor is visible from each place, and its visual integration.

    This is visibility graph analysis. The floor is divided into cells, and two cells are joined if
    they can see each other. A place has high integration if few straight views lead from it to all
    the others. The limit is 60,000 cells.
    """

    TITLE = "Visibility and visual integration"
    FUNCTION = "visibility"
    INPUTS = (
        crowds.AREA,
        crowds.OBSTACLES,
        crowds.CELL_SIZE,
        Number("VIEW_DISTANCE", "View distance (m)", "If blank, there is no limit.", optional=True),
    )
    OUTPUTS = (
        Raster(
            "VISIBLE_AREA",
            "Visible area",
            "The floor area that is visible from each cell, in m².",
            style=heat("m²", from_zero=False),
        ),
        Raster(
            "INTEGRATION",
            "Visual integration",
            "Visual integration as 1/RRA. A high value means that few straight views lead to all "
            "other cells. It is NoData where a cell sees all the others.",
            wanted=False,
            style=heat("", from_zero=False),
        ),
        Raster(
            "MEAN_DEPTH",
            "Visual mean depth",
            "The mean number of straight views that lead from each cell to the other cells.",
            wanted=None,
            style=heat("views", from_zero=False),
        ),
    )
