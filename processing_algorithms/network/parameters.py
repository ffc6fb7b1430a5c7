"""Parameters that several network analyses take."""

from __future__ import annotations

from ...crowd_qgis_plugin.compatibility import LINES, POLYGONS
from ...crowd_qgis_plugin.styles.vectors import graduated
from ..framework.inputs import Choice, Field, Input, Number, RasterFile, Switch, Text
from ..framework.layer_inputs import Layer
from ..framework.outputs import Features
from ..prepare.parameters import CLASS_FIELDS, LEVEL_FIELDS

DISTANCES = {
    "walking": "Walking distance (m)",
    "straight": "Straight line (m)",
    "angular": "Angle turned (degrees)",
    "steps": "Steps (segments)",
    "minutes": "Walking time (minutes)",
}

STREETS = Layer(
    "INPUT",
    "Streets",
    "A segment map. A line with bends is analysed segment by segment, and stays one feature in "
    "the result.",
    LINES,
    argument="streets",
    fields=(*LEVEL_FIELDS, *CLASS_FIELDS, "kind", "control", "level"),
)
ATTRACTIONS = Layer(
    "ATTRACTIONS",
    "Attractions",
    "Points or polygons for shops, stops, plots or any other destinations.",
)
ATTRACTION_WEIGHT = Field(
    "WEIGHT_FIELD",
    "Weight of each attraction",
    "If blank, each attraction counts as 1. A NULL value counts as 0.",
    "ATTRACTIONS",
)
NAME = Text(
    "NAME", "Name", "The names of the new fields begin with this, such as LMarkets.", "Attr"
)
ORIGINS = Layer(
    "ORIGINS",
    "Origins, instead of the streets",
    "Points or polygons to measure from. The output is then this layer with the new fields.",
    optional=True,
)
OUTLINE_SPACING = Number(
    "OUTLINE_SPACING",
    "Spacing of access points on polygons (m)",
    "With 0, a polygon is reached at its centroid. Otherwise points are placed this far apart "
    "along its outline, and it is reached at the nearest one.",
    0.0,
    advanced=True,
)
WEIGHTS = (
    Switch(
        "BY_LENGTH",
        "Weigh by length",
        "Each pair of segments is weighted by the product of their lengths. The field's name "
        "gets an L.",
    ),
    Field(
        "WEIGHT_FIELD",
        "Weigh by a field",
        "Each pair of segments is weighted by the product of their values in this field. The "
        "field's name gets a W.",
        "INPUT",
    ),
)
ROUTE = Choice(
    "ROUTE",
    "Route",
    "Which route people take.",
    {"angular": "Least angle", "walking": "Shortest walk"},
)
ANGLE_THRESHOLD = Number(
    "ANGLE_THRESHOLD",
    "Angle threshold (degrees)",
    "Turns smaller than this count as going straight on.",
    0.0,
    advanced=True,
)
DECAY = (
    Choice(
        "DECAY",
        "Distance decay",
        "How the weight of a destination falls with its distance d, which has the unit of the "
        "radius.",
        {
            "none": "None",
            "to_radius": "To zero at the radius: 1 − (d / radius)^exponent",
            "exponential": "Exponential: halves at each half distance",
            "inverse": "Inverse: (d + 1)^−exponent",
        },
    ),
    Number(
        "EXPONENT",
        "Exponent of the decay",
        "Used by the decay to zero, and by the inverse decay.",
        1.0,
        advanced=True,
    ),
    Number(
        "HALF_DISTANCE",
        "Half distance",
        "With the exponential decay, the weight halves over this distance.",
        250.0,
        advanced=True,
    ),
)
AREA = Layer(
    "AREA",
    "Area of interest",
    "Only features that touch this area get values. The others are still used for routes, but "
    "get NULL. This is faster, and keeps the errors at the network's edge out of the result.",
    POLYGONS,
    optional=True,
)
SCHEDULER = Text(
    "SCHEDULER",
    "Dask scheduler",
    "The address of a cluster that you trust, as tcp://host:port. If blank, the work is done on "
    "this computer.",
    optional=True,
    advanced=True,
)
PACE = (
    RasterFile(
        "ELEVATION",
        "Elevation",
        "A terrain model, in metres unless its band gives another unit. Slopes make walking times "
        "longer, and do not change distances.",
        optional=True,
        advanced=True,
    ),
    Switch(
        "STEP_FREE",
        "Step-free routes only",
        "Leave out the streets whose class, in a field such as 'highway', is 'steps'.",
        advanced=True,
    ),
)
SCOPE = (
    AREA,
    Switch(
        "EDGE_DISTANCE",
        "Add the distance to the network's edge",
        "Adds the field EdgeDist, in metres. Where it is less than the radius, the other values "
        "are too low.",
        advanced=True,
    ),
)


def radii(default: str, kind: str = "walking") -> tuple[Input, ...]:
    return (
        Text(
            "RADII",
            "Radii",
            "One or several radii, such as 500,2000,n. The radius n has no limit.",
            default,
        ),
        Choice(
            "RADIUS_TYPE",
            "Radius type",
            "For other types than walking distance, the names of the new fields end in sl, a, st "
            "or min.",
            DISTANCES,
            default=kind,
            advanced=True,
        ),
        *PACE,
    )


def result(title: str, text: str, unit: str) -> tuple[Features]:

    return (Features("OUTPUT", title, text, extends=("streets",), style=graduated(unit)),)


def origin_result(title: str, text: str, unit: str | dict[str, str]) -> tuple[Features]:
    return (Features("OUTPUT", title, text, extends=("origins", "streets"), style=graduated(unit)),)
