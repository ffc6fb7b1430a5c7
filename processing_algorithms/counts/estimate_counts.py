from ...crowd_qgis_plugin.compatibility import LINES, POINTS, POLYGONS
from ...crowd_qgis_plugin.styles.order import on_top
from ...crowd_qgis_plugin.styles.vectors import graduated, plain
from ..framework.algorithm import Algorithm
from ..framework.inputs import Field, File, Number
from ..framework.layer_inputs import Layer
from ..framework.outputs import Document, Features
from ..framework.run import ALL_FIELDS
from ..prepare import parameters as prepare
from . import parameters as counts


class EstimateCounts(Algorithm):
    """Estimates how many people walk on each street in a day.

    It needs only street centre lines. Markets, stops and buildings each improve the estimate.
    Without local counts it gives only the order of the streets: the numbers can all be several
    times too high or too low. Five to ten counts remove most of that error, and the result proposes
    where to take them.

    A count may cover a whole street, a junction, one pavement or one direction, during any hours.
    """

    TITLE = "Estimate counts"
    FUNCTION = "estimate_counts"
    ALIASES = (("STREETS", "OUTPUT"),)
    INPUTS = (
        Layer(
            "STREETS",
            "Streets",
            "Centre lines. If you can, load them for 2 km around the place. The road class is "
            "read from a field such as 'highway'.",
            LINES,
            fields=[ALL_FIELDS],
        ),
        Layer("MARKETS", "Markets", "Shops, services, food and drink.", optional=True),
        Layer(
            "BUILDINGS",
            "Buildings",
            "Buildings let the model tell a town from open land.",
            POLYGONS,
            optional=True,
        ),
        counts.TRANSIT,
        *counts.local_counts("COUNTS"),
        *(
            description.folded_away()
            for description in (
                Field(
                    "KIND_FIELD",
                    "What was counted",
                    "The field that says what was counted. If blank, the field 'kind' is used.",
                    "COUNTS",
                ),
                Field(
                    "HOURS_FIELD",
                    "Hours of each count",
                    "The field that says when each count was taken. If blank, the field 'hours' "
                    "is used.",
                    "COUNTS",
                ),
                Field(
                    "BEARING_FIELD",
                    "Bearing of the street",
                    "The field with the direction of the counted street, in degrees from north. "
                    "If blank, the field 'bearing' is used.",
                    "COUNTS",
                ),
                *counts.PROFILE,
                Field(
                    "CLASS_FIELD",
                    "Road class",
                    "A field with OpenStreetMap's classes, such as footway or residential.",
                    "STREETS",
                ),
                prepare.UNLINKS,
                File(
                    "MODEL",
                    "Model from an earlier estimate",
                    "A model that this algorithm wrote earlier. It contains its local counts, so "
                    "you need no counts layer.",
                    counts.JSON,
                    optional=True,
                ),
                counts.COVERAGE,
                counts.MATCH_DISTANCE,
                Number(
                    "PROPOSALS",
                    "Sites to propose",
                    "How many places to propose for your next counts.",
                    5,
                ),
            )
        ),
    )
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Estimated pedestrians",
            "The segment map with the estimated people a day (ped_day), and its interval "
            "(ped_low to ped_high).",
            LINES,
            ("streets",),
            part="streets",
            style=counts.PEOPLE_A_DAY,
        ),
        Features(
            "SITES",
            "Counts and their estimates",
            "Your counts, with the model's value (predicted), its interval (low to high) and a "
            "status. The values are for the same hours and the same part of the street as each "
            "count.",
            extends=("counts",),
            wanted=None,
            style=graduated("people predicted", "predicted"),
        ),
        Features(
            "NEXT_SITES",
            "Where to count next",
            "The places where a count would help most. Fields: rank, ped_day, bearing (of the "
            "street, in degrees) and error_left (the per cent of the error that would remain "
            "after that count).",
            POINTS,
            wanted=False,
            style=on_top(plain("#d55e00", 0.8, "rank")),
        ),
        Document(
            "MODEL_FILE",
            "Count model",
            "The model together with your counts. You can use it in 'Assess a place' and "
            "'Compare alternatives'.",
            counts.JSON,
            wanted=None,
        ),
    )
