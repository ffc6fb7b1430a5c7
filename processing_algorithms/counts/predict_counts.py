from ...crowd_qgis_plugin.compatibility import POLYGONS
from ...crowd_qgis_plugin.styles.vectors import graduated
from ..framework.algorithm import Algorithm
from ..framework.layer_inputs import Layer
from ..framework.outputs import Features
from . import parameters as counts


class PredictCounts(Algorithm):
    """Predicts the people a day on each street, with a count equation or the pooled model.

    ped_day is the predicted value. ped_low to ped_high is its interval, if the model has one.
    ped_flag marks values outside the range that the model was tested on. Do not use those values.

    Where shops are denser than in Stockholm, the Stockholm equation can be hundreds of times too
    high. A few local counts correct that: see 'Calibrate count model'.

    The pooled model reads no predictor fields. Give it the markets, buildings and stops under the
    advanced parameters, or use 'Estimate counts', which also takes local counts.
    """

    TITLE = "Predict counts"
    FUNCTION = "predict_counts"
    INPUTS = (
        counts.WITH_PREDICTORS,
        *counts.model("model", pooled=True),
        Layer(
            "MARKETS",
            "Markets, for the pooled model",
            "Shops, services, food and drink.",
            optional=True,
            advanced=True,
        ),
        Layer(
            "BUILDINGS",
            "Buildings, for the pooled model",
            "Buildings let it tell a town from open land.",
            POLYGONS,
            optional=True,
            advanced=True,
        ),
        Layer(
            "TRANSIT",
            "Stops, for the pooled model",
            "Public transport stops and stations.",
            optional=True,
            advanced=True,
        ),
    )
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
