from ...crowd_qgis_plugin.compatibility import LINES, POLYGONS, TABLE
from ..counts import parameters as counts
from ..framework.algorithm import Algorithm
from ..framework.inputs import Field, Number
from ..framework.layer_inputs import Layer
from ..framework.outputs import Features
from ..prepare import parameters as prepare
from . import parameters as crowds


class OdMatrix(Algorithm):
    """Turns the streets' daily counts into gates at the edge of an area, and a table of trips
    between those gates.

    A gate is placed where a street crosses the edge of the area. It is as wide as the walkable
    space there. Its flow is the street's daily count times the hour's share of the day. Least-angle
    routes through the area decide which gates people walk between. The log reports any flow that
    could not be matched.

    A street that is drawn as several parallel lines is counted once. With a ground layer, the gates
    are placed in a margin outside the area, and people enter on the pavements.

    Counts that have a ped_flag are refused at the gates, unless you set a cap.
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
            fields=("ped_day", "ped_flag", "name", *prepare.LEVEL_FIELDS),
        ),
        crowds.AREA,
        Layer(
            "BUILDINGS",
            "Buildings",
            "Buildings and other obstacles limit the width of the gates.",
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
            "Choose this to use another field than ped_day, such as your own counts.",
            "INPUT",
            advanced=True,
        ),
        Number(
            "WIDEST_GATE",
            "Widest gate (m)",
            "The maximum width of a gate that no building limits.",
            30.0,
            advanced=True,
        ),
        Number(
            "ROUTE_RADIUS",
            "Longest route (m)",
            "The maximum length of the routes that decide which gates people walk between.",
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
            "The OD table before it is rounded to whole people. If you give it to 'Simulate', "
            "each run rounds it at random.",
            TABLE,
            wanted=None,
        ),
    )
