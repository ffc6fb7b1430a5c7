from ...crowd_qgis_plugin.compatibility import TABLE
from ..framework.algorithm import Algorithm
from ..framework.inputs import Field, Number
from ..framework.outputs import Document, Features
from . import parameters as crowds


class CalibrateWalking(Algorithm):
    """Fits the four parameters of the Nomad walking model to recorded trajectories (Daamen and
    Hoogendoorn 2012).

    It fits each person separately, and each type of person as a group. The log says which
    parameters the data cannot determine. To determine all four, the recording must show both free
    walking and people who meet.
    """

    TITLE = "Calibrate walking"
    FUNCTION = "calibrate_walking"
    INPUTS = (
        crowds.WALKS,
        Field(
            "TYPE_FIELD",
            "Type of person",
            "A field with each person's type, such as adult or child. If blank, everyone has the "
            "same type.",
            "INPUT",
        ),
        Number(
            "LOOK_AHEAD",
            "Look ahead (m)",
            "Each person is assumed to aim at the point that they reach this much further on. "
            "Use a lower value where routes bend.",
            10.0,
        ),
        Number(
            "LEAST_SPEED",
            "Minimum speed (m/s)",
            "Slower steps are left out, because they are mostly swaying. Use a lower value for a "
            "jam.",
            0.5,
        ),
    )
    OUTPUTS = (
        Document(
            "PARAMETER_FILE",
            "Walking parameters",
            "A parameter file to use in 'Simulate' and 'Evacuate'.",
            "Walking parameters (*.json)",
            part="parameters",
        ),
        Features(
            "POOLED",
            "Pooled estimates",
            "A row for each type and parameter. Fields: value, std_error, spread (between "
            "people) and identified (whether the data determine it).",
            TABLE,
            wanted=False,
        ),
        Features(
            "INDIVIDUALS",
            "Individual estimates",
            "Each person's parameters and their standard errors. A parameter is NULL if the data "
            "do not determine it.",
            TABLE,
            wanted=None,
        ),
    )
