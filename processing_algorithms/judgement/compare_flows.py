from ...crowd_qgis_plugin.compatibility import LINES
from ...crowd_qgis_plugin.styles.vectors import categorised
from ..counts.parameters import PROFILE
from ..crowds import parameters as crowds
from ..framework.algorithm import Algorithm
from ..framework.inputs import Number
from ..framework.layer_inputs import Layer
from ..framework.outputs import Features
from . import parameters as judgement

_FITS = {"GEH under 5": "#0072b2", "GEH 5 – 10": "#e69f00", "GEH over 10": "#d55e00"}


class CompareFlows(Algorithm):
    """Compares the flows in a simulation with predicted or counted flows, on the streets in its
    area.

    People are counted on a line across each street. The line ends at an obstacle, or half-way to a
    parallel street. A GEH under 5, on hourly flows, is commonly accepted as a good fit. Give the
    hour and the duration that were simulated.

    On an open square, people walk straight and do not follow the centre lines. Expect a poor fit
    there.
    """

    TITLE = "Simulated against expected flows"
    FUNCTION = "compare_flows"
    INPUTS = (
        judgement.COUNTED_STREETS,
        Layer(
            "TRAJECTORIES",
            "Trajectories",
            "The trajectories of the simulation.",
            LINES,
            fields=crowds.WALKS.fields,
        ),
        crowds.AREA,
        crowds.OBSTACLES,
        crowds.HOUR,
        crowds.DURATION,
        judgement.COUNT_FIELD,
        judgement.UNIT,
        *(item.folded_away() for item in PROFILE),
        Number(
            "WIDEST",
            "Widest counting line (m)",
            "The maximum length of a counting line that no obstacle limits.",
            30.0,
            advanced=True,
        ),
    )
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Fit of the flows",
            "A counting line across each street, with the street's fields. It also has expected "
            "and simulated (people an hour), sim_sd (the standard deviation between runs) and "
            "GEH.",
            LINES,
            ("streets",),
            style=categorised(
                "if(GEH < 5, 'GEH under 5', if(GEH <= 10, 'GEH 5 – 10', 'GEH over 10'))", 1.2, _FITS
            ),
        ),
    )
