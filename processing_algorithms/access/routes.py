from ...crowd_qgis_plugin.compatibility import LINES
from ...crowd_qgis_plugin.styles.vectors import graduated
from ..framework.algorithm import Algorithm
from ..framework.outputs import Features
from . import parameters as access


class Routes(Algorithm):
    """Draws the walking route from each origin to its nearest destinations, or to all of them.

    You can choose the shortest route, the quickest, the one that turns least, or the one that feels
    shortest.
    """

    TITLE = "Walking routes as lines"
    FUNCTION = "routes"
    INPUTS = access.walks(nearest=1)
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Routes",
            access.PAIR_FIELDS,
            LINES,
            style=graduated("min", "minutes", thinnest=0.9),
        ),
    )
