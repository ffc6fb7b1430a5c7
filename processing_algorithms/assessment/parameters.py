"""Parameters of the algorithms that run the whole chain."""

from __future__ import annotations

from ...crowd_qgis_plugin.compatibility import LINES, POLYGONS
from ...crowd_qgis_plugin.styles.order import under_rasters, unticked
from ...crowd_qgis_plugin.styles.paths import flows as flow_style
from ..counts import parameters as counts
from ..crowds import parameters as crowds
from ..framework.layer_inputs import Layer
from ..framework.outputs import Document, Features
from ..framework.run import ALL_FIELDS
from ..network.parameters import SCHEDULER
from ..prepare import parameters as prepare

STREET_FIELDS = (*counts.STREET_FIELDS, *prepare.LEVEL_FIELDS)
WHERE_TO_LOOK = Layer(
    "AREA",
    "Where to look",
    "A polygon. If blank, the whole network is searched.",
    POLYGONS,
    optional=True,
)
PLACE = (
    Layer("STREETS", "Streets", "Centre lines, one for each street.", LINES, fields=[ALL_FIELDS]),
    Layer(
        "BUILDINGS",
        "Buildings",
        "People walk around them.",
        POLYGONS,
        fields=counts.FLOOR_FIELDS,
        optional=True,
    ),
    Layer("MARKETS", "Markets", "Shops, services, food and drink.", optional=True),
    crowds.AREA,
    crowds.GROUND,
)
PATHS = Layer(
    "PATHS",
    "Paths",
    "The walking network, from 'Import OpenStreetMap' or 'Walking network'. If blank, one is made "
    "from the streets and the ground.",
    LINES,
    fields=prepare.PATH_FIELDS,
    optional=True,
)
LOCAL_COUNTS, COUNT_FIELD, *_HOURS = counts.local_counts("LOCAL_COUNTS")
COUNTED = (LOCAL_COUNTS, COUNT_FIELD, *(description.folded_away() for description in _HOURS))
_MODEL, _MODEL_FILE = counts.chain_model()
_MODEL.default = "pooled"
FOR_TRIPS = (
    PATHS,
    counts.TRANSIT,
    *COUNTED,
    *(own.folded_away() for own in (_MODEL, _MODEL_FILE, prepare.UNLINKS, crowds.SEED)),
    crowds.ELEVATION,
    prepare.ASSUMPTIONS,
)
DETAILS = tuple(
    description.folded_away()
    for description in (
        prepare.UNLINKS,
        crowds.OBSTACLES,
        crowds.ENTRANCES,
        prepare.ASSUMPTIONS,
        crowds.SURFACE_WEIGHTS,
        crowds.MARGIN.offering(30.0),
        crowds.ELEVATION,
        counts.DEFAULT_SPEED,
        *counts.PROFILE,
        crowds.WALKING_MODEL,
        crowds.POPULATION,
        crowds.CELL_SIZE,
        SCHEDULER,
    )
)


def predicted(wanted: bool | None, extends: tuple[str, ...]) -> Features:
    text = (
        "The segment map with the predicted people a day (ped_day), its interval (ped_low to "
        "ped_high), ped_flag and any predictors."
    )
    return Features(
        "COUNTS",
        "Predicted pedestrians",
        text,
        LINES,
        extends,
        wanted=wanted,
        style=under_rasters(counts.PEOPLE_A_DAY),
    )


def flows(wanted: bool | None, more: str = "") -> Features:
    text = f"The paths, with the people a day on each pavement, path and crossing (ped_day).{more}"
    style = unticked(under_rasters(flow_style))
    return Features("FLOWS", "People on the paths", text, LINES, wanted=wanted, style=style)


def report(text: str) -> Document:
    return Document("REPORT", "Report", text, "HTML files (*.html)", wanted=False)
