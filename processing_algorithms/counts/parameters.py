"""Parameters that several algorithms take for count models and their inputs."""

from __future__ import annotations

from ...crowd_qgis_plugin.compatibility import LINES, POINTS
from ...crowd_qgis_plugin.styles.vectors import graduated, plain
from ..framework.inputs import Choice, Field, File, Input, NamedChoice, Number, Switch, Text
from ..framework.layer_inputs import Layer, Table
from ..framework.outputs import Features
from ..framework.run import ALL_FIELDS
from ..prepare.parameters import CLASS_FIELDS, SPEED_FIELDS

TALLY_FIELDS = ("kind", "hours", "bearing")
STREET_FIELDS = (
    *SPEED_FIELDS,
    "LaneCount",
    "lanes",
    "PaveWidth",
    "pavement",
    *CLASS_FIELDS,
)
FLOOR_FIELDS = ("levels", "floors", "storeys")
JSON = "Count models (*.json)"
PEOPLE_A_DAY = graduated("people a day", "ped_day")

WITH_PREDICTORS = Layer(
    "INPUT",
    "Streets with predictors",
    "The output of 'Predictors'.",
    LINES,
    argument="streets",
    fields=[ALL_FIELDS],
)
PLOTS = Layer(
    "PLOTS",
    "Plots",
    "Land parcels. Without them, each building gets one plot from a tessellation.",
    optional=True,
)
TRANSIT = Layer("TRANSIT", "Public transport stops", "Stops and stations.", optional=True)
DEFAULT_SPEED = Number(
    "DEFAULT_SPEED",
    "Default speed limit (km/h)",
    "The speed limit for streets that have none. The log says how many there are.",
    30.0,
    advanced=True,
)
COVERAGE = Number(
    "COVERAGE",
    "Coverage of the interval",
    "The share of true counts that should lie between ped_low and ped_high.",
    0.8,
    advanced=True,
)
MATCH_DISTANCE = Number(
    "MATCH_DISTANCE",
    "Matching distance (m)",
    "Counts further than this from any street are left out.",
    40.0,
    advanced=True,
)
COUNTED = (
    Layer(
        "COUNTS",
        "Counts",
        "Counting points, or lines across the street. Without this layer, the counts are read "
        "from a field of the streets.",
        POINTS,
        LINES,
        optional=True,
    ),
    Field(
        "COUNT_FIELD", "Count", "The number of people at each site. It must be above 0.", "COUNTS"
    ),
    Field(
        "STREET_COUNT_FIELD",
        "Count, as a field of the streets",
        "Use this instead of a counts layer. NULL means that the street was not counted.",
        "INPUT",
        argument="count_field",
        advanced=True,
    ),
    Choice(
        "UNIT",
        "Unit of the counts",
        "A model that is fitted to people an hour predicts ped_hour instead of ped_day.",
        {"day": "People a day", "hour": "People an hour"},
    ),
    COVERAGE,
    MATCH_DISTANCE,
)
MATCHES = Features(
    "MATCHES",
    "Matches",
    "A line from each count to the street that it was matched to. Fields: site, street, count, "
    "metres and status.",
    LINES,
    wanted=False,
    style=plain("#d55e00", 0.8, "count"),
)
HOURS = (
    Number("FIRST_HOUR", "First hour", "From 0 to 23.", 0),
    Number("LAST_HOUR", "Last hour", "From 0 to 23.", 23),
)
PROFILE = (
    Choice(
        "PROFILE",
        "Daily profile",
        "How a day's pedestrians are spread over its hours.",
        {"weekday": "Weekday (Melbourne)", "weekend": "Weekend (Melbourne)"},
    ),
    Table(
        "PROFILE_TABLE",
        "Your own profile",
        "A table with the columns hour (0 to 23) and share. It replaces the daily profile above.",
        argument="profile",
        optional=True,
        advanced=True,
    ),
)


def local_counts(name: str) -> tuple[Input, ...]:
    return (
        Layer(
            name,
            "Local counts",
            "Counting points, or lines across the street. Optional fields: kind (street, "
            "junction, pavement or direction), hours (such as 7-19) and bearing (degrees from "
            "north).",
            POINTS,
            LINES,
            fields=TALLY_FIELDS,
            optional=True,
        ),
        Field(
            "COUNT_FIELD",
            "Count",
            "The number of people at each site. 0 means that no one passed, and NULL means that "
            "the site was not counted.",
            name,
        ),
        Text(
            "HOURS",
            "Hours counted",
            "The hours in which the counts were taken, such as 7-19, or 7:30-9, 16-18. A count's "
            "own field 'hours' overrides this. If blank, the counts cover a whole day.",
            optional=True,
        ),
        Switch(
            "PER_HOUR",
            "The counts are people an hour",
            "Choose this if each count is the mean for one hour, and not the total of all "
            "counted hours.",
        ),
    )


def chain_model() -> tuple[Input, ...]:
    """For the algorithms that start from the raw layers, and so can use the pooled model."""
    choice, file = model("count_model", pooled=True)
    choice.text = "The pooled model suits most places. Local counts improve any of the models."
    file.text = (
        "A model file from 'Estimate counts', 'Train count model' or 'Calibrate count model'. It "
        "replaces the bundled model."
    )
    return choice.offering("pooled"), file


def model(argument: str, *, pooled: bool = False) -> tuple[Choice, File]:
    bundled = {
        "stockholm": "Central Stockholm (published equation)",
        "melbourne": "Melbourne (does not extrapolate; needs stops)",
    }
    if pooled:
        bundled["pooled"] = "Pooled over nine cities (needs only streets)"
    return (
        NamedChoice(
            "MODEL",
            "Count model",
            "A model that comes with Crowdflow. Expect large errors in any other city than its "
            "own.",
            bundled,
            argument=argument,
        ),
        File(
            "MODEL_FILE",
            "Your own count model",
            "A trained or calibrated model file. It replaces the bundled model.",
            JSON,
            argument=argument,
            optional=True,
        ),
    )
