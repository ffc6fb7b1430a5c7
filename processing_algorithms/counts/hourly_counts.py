from ...crowd_qgis_plugin.compatibility import LINES
from ...crowd_qgis_plugin.styles.vectors import graduated, timed
from ..framework.algorithm import Algorithm
from ..framework.inputs import Field, Text
from ..framework.layer_inputs import Layer
from ..framework.outputs import Features
from . import parameters as counts


class HourlyCounts(Algorithm):
    """Divides each street's daily count among the hours of the day.

    Every street follows the same daily profile. To animate the result, use the Temporal Controller
    with steps of one hour.
    """

    TITLE = "Hourly counts"
    FUNCTION = "hourly_counts"
    INPUTS = (
        Layer(
            "INPUT",
            "Streets with counts",
            "The output of 'Predict counts'.",
            LINES,
            argument="streets",
            fields=["ped_day"],
        ),
        Field(
            "COUNT_FIELD",
            "People a day",
            "Choose this to use another field than ped_day, such as your own counts.",
            "INPUT",
        ),
        *counts.PROFILE,
        *counts.HOURS,
        Text(
            "DATE",
            "Date",
            "Write it as year-month-day. It does not change the counts, and only sets the date "
            "that the Temporal Controller shows.",
            "2000-01-01",
            advanced=True,
        ),
    )
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Hourly pedestrians",
            "A copy of each street for each hour. Fields: hour, ped_hour (people in that hour), "
            "t_begin and t_end.",
            extends=("streets",),
            repeats=True,
            style=timed(graduated("people an hour", "ped_hour"), "t_begin", "t_end"),
        ),
    )
