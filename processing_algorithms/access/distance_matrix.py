from ...crowd_qgis_plugin.compatibility import TABLE
from ..framework.algorithm import Algorithm
from ..framework.outputs import Features
from . import parameters as access


class DistanceMatrix(Algorithm):
    """Measures the walk from each origin to each destination, in metres, minutes and degrees
    turned.

    Each walk includes the straight lines from both places to their nearest streets. A pair with no
    route between them gets no row, and the log says how many such pairs there are.
    """

    TITLE = "Walking distance matrix"
    FUNCTION = "distance_matrix"
    INPUTS = access.walks(nearest=0)
    OUTPUTS = (Features("OUTPUT", "Distances", access.PAIR_FIELDS, TABLE),)
