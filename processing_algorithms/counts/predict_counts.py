from ...crowd_qgis_plugin.styles.vectors import graduated
from ..framework.algorithm import Algorithm
from ..framework.outputs import Features
from . import parameters as counts


class PredictCounts(Algorithm):
    """Predicts the people a day on each street, with a count equation.

    ped_day is the predicted value. ped_low to ped_high is its interval, if the model has one.
    ped_flag marks values outside the range that the model was tested on. Do not use those values.

    Where shops are denser than in Stockholm, the Stockholm equation can be hundreds of times too
    high. A few local counts correct that: see 'Calibrate count model'.
    """

    TITLE = "Predict counts"
    FUNCTION = "predict_counts"
    INPUTS = (counts.WITH_PREDICTORS, *counts.model("model"))
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Predicted pedestrians",
            "The streets with the predicted people a day (ped_day), its interval (ped_low to "
            "ped_high), and ped_flag, which says why a value is not reliable.",
            extends=("streets",),
            style=graduated({"hour": "people an hour", "": "people a day"}),
        ),
    )
