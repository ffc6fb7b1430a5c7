"""Parameters that several algorithms take for judging results."""

from ...crowd_qgis_plugin.compatibility import LINES
from ...crowd_qgis_plugin.styles.vectors import plain
from ..framework.inputs import Choice, Field, RasterFile
from ..framework.layer_inputs import Layer
from ..prepare.parameters import LEVEL_FIELDS

DENSITY = RasterFile(
    "INPUT",
    "Density",
    "A mean or a peak density, in people per m². Use cells of 2 m or more. In smaller cells, one "
    "standing person looks like a crowd.",
    argument="density",
)
KIND = Choice(
    "KIND",
    "Kind of space",
    "Fruin's levels of service have a different scale for each kind of space.",
    {"walkway": "Walkway", "stairs": "Stairs", "queue": "Queue"},
)
LEVEL = Choice(
    "LEVEL",
    "Worst acceptable level",
    "The levels run from A, where people walk freely, to E, where the space is at its capacity.",
    {level: level for level in "ABCDE"},
    default="C",
)
COUNTED_STREETS = Layer(
    "INPUT",
    "Streets with counts",
    "The output of 'Predict counts' or 'Hourly counts', or your own counts.",
    LINES,
    argument="streets",
    fields=(
        "ped_day",
        "ped_hour",
        "ped_flag",
        "hour",
        "PaveWidth",
        "pavement",
        "width",
        *LEVEL_FIELDS,
    ),
)
COUNT_FIELD = Field(
    "COUNT_FIELD", "Count", "Choose this to use another field than ped_day.", "INPUT"
)
UNIT = Choice(
    "UNIT",
    "Unit of the count",
    "A daily count is divided among the hours by the daily profile.",
    {"day": "People a day", "hour": "People an hour"},
)
BOTTLENECK_STYLE = plain("#d55e00", 0.6, "rank", opacity=0.6)
