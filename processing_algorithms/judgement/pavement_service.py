from ...crowd_qgis_plugin.styles.scales import SERVICE
from ...crowd_qgis_plugin.styles.vectors import categorised
from ..counts.parameters import PROFILE
from ..crowds.parameters import HOUR
from ..framework.algorithm import Algorithm
from ..framework.inputs import Field, Number
from ..framework.outputs import Features
from . import parameters as judgement


class PavementService(Algorithm):
    """Gives each pavement Fruin's level of service, and the width that it needs for a chosen level.

    The upper limits of A to E are 23, 33, 49, 66 and 82 people a minute for each metre of usable
    width. The needed width is calculated from the flow alone. Accessibility rules may require more.
    """

    TITLE = "Level of service: pavements"
    FUNCTION = "pavement_service"
    INPUTS = (
        judgement.COUNTED_STREETS,
        Field(
            "WIDTH_FIELD",
            "Pavement width (m)",
            "A field in metres. If blank, PaveWidth, pavement or width is used.",
            "INPUT",
        ),
        Number(
            "SIDES",
            "Pavements that share the flow",
            "1 if one pavement carries the street's whole flow. 2 if two pavements share it, and "
            "each has the given width.",
            1,
        ),
        Number(
            "MARGIN",
            "Width that is not walked on (m)",
            "The part of each pavement that is taken by furniture, and by the distance that "
            "people keep from kerbs and walls.",
            0.0,
        ),
        HOUR,
        judgement.LEVEL,
        Number(
            "PEAK_FACTOR",
            "Peak factor",
            "The flow in the busiest minutes, divided by the mean flow of the hour.",
            1.0,
            advanced=True,
        ),
        *(item.folded_away() for item in (judgement.COUNT_FIELD, judgement.UNIT, *PROFILE)),
    )
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Pavements' level of service",
            "The streets with flow_m (people a minute for each metre of width), los (the level "
            "of service), need_width (m) and shortfall (m).",
            extends=("streets",),
            style=categorised("coalesce(los, 'no width')", 0.9, {**SERVICE, "no width": "#999999"}),
        ),
    )
