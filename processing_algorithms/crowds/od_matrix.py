from ...crowd_qgis_plugin.compatibility import LINES, POLYGONS, TABLE
from ..counts import parameters as counts
from ..framework.algorithm import Algorithm
from ..framework.inputs import Field, Number
from ..framework.layer_inputs import Layer
from ..framework.outputs import Features
from ..prepare import parameters as prepare
from . import parameters as crowds


class OdMatrix(Algorithm):
    """Turns the streets' daily counts into gates, and a table of trips between them.

    A gate stands where a street crosses the edge of the area, as wide as the walkable space there.
    Its flow is the street's count times the hour's share. Least-angle routes through the area say
    which gates pair up. The log reports any flow that could not be matched.

    A street that is drawn as several lines side by side brings its count once. With a ground layer
    the gates stand in a margin outside the area, and people come in on the pavements.

    Counts with a ped_flag are refused at the gates, unless you set a cap.
    """

    TITLE = "OD matrix"
    FUNCTION = "od_matrix"
    INPUTS = (
        Layer(
            "INPUT",
            "Streets with counts",
            "The output of 'Predict counts'.",
            LINES,
            argument="streets",
            fields=("ped_day", "ped_flag", *prepare.LEVEL_FIELDS),
        ),
        crowds.AREA,
        Layer(
            "BUILDINGS",
            "Buildings",
            "They limit the gates' widths.",
            POLYGONS,
            LINES,
            optional=True,
        ),
        crowds.GROUND,
        crowds.HOUR,
        crowds.DURATION,
        *counts.PROFILE,
        crowds.CAP,
        crowds.ENTRANCES,
        crowds.MARGIN,
        Field(
            "COUNT_FIELD",
            "People a day",
            "Another field than ped_day, such as your own counts.",
            "INPUT",
            advanced=True,
        ),
        Number("WIDEST_GATE", "Widest gate (m)", "For gates in open ground.", 30.0, advanced=True),
        Number(
            "ROUTE_RADIUS",
            "Longest route (m)",
            "Of the routes that pair the gates.",
            2000.0,
            advanced=True,
        ),
    )
    OUTPUTS = (
        crowds.gates(True),
        crowds.od(True),
        crowds.desire_lines(False),
        Features(
            "EXPECTED",
            "Expected trips",
            "The OD table before rounding. With it, each seed of 'Simulate' draws anew.",
            TABLE,
            wanted=None,
        ),
    )
