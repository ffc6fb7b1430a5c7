from ...crowd_qgis_plugin.compatibility import POINTS
from ...crowd_qgis_plugin.styles.vectors import graduated
from ..framework.algorithm import Algorithm
from ..framework.outputs import Document, Features
from . import parameters as counts


class CalibrateCountModel(Algorithm):
    """Adjusts a count model to a few local counts.

    It corrects the overall level of the counts, and the difference between busy and quiet streets.
    The order of the streets does not change. It needs at least three sites, and ten are much
    better. Count both busy and quiet streets.
    """

    TITLE = "Calibrate count model"
    FUNCTION = "calibrate_count_model"
    INPUTS = (counts.WITH_PREDICTORS, *counts.COUNTED, *counts.model("model"))
    OUTPUTS = (
        Document(
            "OUTPUT",
            "Calibrated count model",
            "A model file to use in 'Predict counts'.",
            counts.JSON,
            part="model",
        ),
        Features(
            "HELD_OUT",
            "Held-out predictions",
            "A point for each counting site. Fields: observed (the count), before (the original "
            "model's value) and predicted (by a calibration without that site).",
            POINTS,
            wanted=False,
            style=graduated("people observed", "observed"),
        ),
        counts.MATCHES,
    )
