from ...crowd_qgis_plugin.compatibility import LINES
from ..counts import parameters as counts
from ..crowds import parameters as crowds
from ..framework.algorithm import Algorithm
from ..framework.layer_inputs import Layer
from . import parameters as prepare


class WalkingNetwork(Algorithm):
    """Makes the pavements, corners and crossings that belong to your own street centre lines.

    A through road gets a pavement on each side, and a crossing of each arm at a junction. A quiet
    street stays one line. The road classes and the speed limits say which is which. A ground layer
    adds zebras, signals and squares, and its barriers cut the streets that they close.

    You can edit the result, and use it as the paths of an assessment or a comparison, or as the
    streets of routes and catchments. If your streets are from OpenStreetMap, use the paths of
    'Import OpenStreetMap' instead.
    """

    TITLE = "Walking network"
    FUNCTION = "walking_network"
    INPUTS = (
        Layer(
            "STREETS",
            "Streets",
            "Centre lines, one for each street. Optional fields: highway (the road class), "
            "maxspeed, lanes, width (of the carriageway) and name.",
            LINES,
            fields=prepare.ROAD_FIELDS,
        ),
        crowds.GROUND.explained("The ground from 'Import OpenStreetMap', or your own surfaces."),
        prepare.UNLINKS.folded_away(),
        counts.DEFAULT_SPEED,
    )
    OUTPUTS = (prepare.paths("OUTPUT", True),)
