from ...crowd_qgis_plugin.compatibility import POINTS, POLYGONS
from ...crowd_qgis_plugin.styles.vectors import plain
from ..crowds import parameters as crowds
from ..framework.algorithm import Algorithm
from ..framework.inputs import Number
from ..framework.layer_inputs import Layer
from ..framework.outputs import Features


class Isovists(Algorithm):
    """Draws what can be seen from each point, in all directions, and measures its shape.

    Every obstacle blocks the view, whatever its height. A point inside a building gets no polygon,
    and a warning.
    """

    TITLE = "Isovists (what is seen from a point)"
    FUNCTION = "isovists"
    INPUTS = (
        Layer(
            "POINTS",
            "Viewpoints",
            "The points to look from. Each keeps its fields in the result.",
            POINTS,
        ),
        crowds.OBSTACLES,
        Number(
            "VIEW_DISTANCE", "View distance (m)", "Nothing beyond this distance is visible.", 200.0
        ),
        Layer("AREA", "Area", "If given, its edge blocks the view too.", POLYGONS, optional=True),
    )
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Isovists",
            "A polygon for each point. Fields: area (m²), perimeter (m), compact (1 for a "
            "circle), occlusion (metres of the outline that are edges of shadows), drift (metres "
            "from the point to the centroid), and min_radial, avg_radial and max_radial (the "
            "shortest, mean and longest sight line, in metres).",
            POLYGONS,
            extends=("points",),
            style=plain("#e69f00", 0.2, opacity=0.45),
        ),
    )
