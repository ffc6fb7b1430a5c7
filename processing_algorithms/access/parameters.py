"""Parameters that the walks between two layers share."""

from __future__ import annotations

from ...crowd_qgis_plugin.compatibility import LINES
from ..framework.inputs import Choice, Input, Number
from ..framework.layer_inputs import Layer
from ..network import parameters as network
from ..prepare import parameters as prepare

STREETS = Layer(
    "INPUT",
    "Streets or paths",
    "The paths from 'Import OpenStreetMap' or 'Walking network', or any lines that join at shared "
    "vertices.",
    LINES,
    argument="streets",
    fields=(*prepare.ROAD_FIELDS, *prepare.PATH_FIELDS),
)
ORIGINS = Layer(
    "ORIGINS",
    "Origins",
    "Points or polygons. A polygon is measured from its centroid.",
    fields=("name",),
)
PAIR_FIELDS = (
    "A row for each pair that has a route. Fields: origin and destination (the features' ids), "
    "metres, minutes, and degrees (the sum of the turns). A perceived route also has perceived, "
    "its length as it feels, in metres."
)


def walks(nearest: int) -> tuple[Input, ...]:
    return (
        STREETS,
        ORIGINS,
        Layer(
            "DESTINATIONS",
            "Destinations",
            "Points or polygons. A polygon is measured to its centroid.",
        ),
        Choice(
            "ROUTE",
            "Route",
            "Which route people take. The quickest route takes steps and slopes into account. The "
            "perceived route also avoids turns, traffic, climbs and roads to cross.",
            {
                "walking": "Shortest walk",
                "angular": "Least angle",
                "minutes": "Quickest walk",
                "perceived": "Perceived (feels shortest)",
            },
        ),
        Number(
            "NEAREST",
            "Nearest destinations",
            "How many destinations to keep for each origin. They are the nearest by the chosen "
            "route. 0 keeps all.",
            nearest,
        ),
        Number("LONGEST", "Longest walk (m)", "Longer walks are left out.", optional=True),
        *network.PACE,
        prepare.ASSUMPTIONS,
    )
