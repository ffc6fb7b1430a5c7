from ...crowd_qgis_plugin.compatibility import POINTS
from ...crowd_qgis_plugin.styles.vectors import graduated
from ..framework.algorithm import Algorithm
from ..framework.inputs import Choice, Field, Number, Text
from ..framework.outputs import Document, Features
from . import parameters as counts


class TrainCountModel(Algorithm):
    """Fits a count model to your own counts, and measures its error on areas that were left out of
    the fit.

    The model is a LASSO regression on the logarithm of the counts. It needs at least 15 sites, and
    80 or more are better. With fewer than 15, use 'Calibrate count model'.

    Check the matches layer, because a count near a corner can be matched to the wrong street. Move
    such a point towards its own street, and run again.
    """

    TITLE = "Train count model"
    FUNCTION = "train_count_model"
    INPUTS = (
        counts.WITH_PREDICTORS,
        *counts.COUNTED,
        Field(
            "GROUP_FIELD",
            "Area",
            "A field that groups the sites into areas. For validation, each area in turn is left "
            "out of the fit. If blank, the sites are grouped by location.",
            "COUNTS",
        ),
        Field(
            "STREET_GROUP_FIELD",
            "Area, as a field of the streets",
            "Use this when the counts are a field of the streets.",
            "INPUT",
            argument="group_field",
            advanced=True,
        ),
        Field(
            "EXTRA_FIELDS",
            "Further predictors",
            "Your own fields to use as predictors. They may hold numbers, or text for categories.",
            "INPUT",
            several=True,
        ),
        Field(
            "FIELDS",
            "Only these predictors",
            "If blank, every field that 'Predictors' adds is used.",
            "INPUT",
            several=True,
            advanced=True,
        ),
        Choice(
            "RECIPE",
            "Recipe",
            "The standard recipe scales the predictors, and does not let an attraction lower a "
            "count. It also does not extrapolate beyond the training data.",
            {"standard": "Standard", "dtcc": "As in Berghauser Pont et al. (2023)"},
        ),
        Number(
            "AREAS",
            "Number of areas",
            "How many groups to form, if the sites are grouped by location.",
            8,
            advanced=True,
        ),
        Text("NAME", "Name of the model", "Shown in logs and reports.", "Local model"),
    )
    OUTPUTS = (
        Document(
            "MODEL_FILE",
            "Count model",
            "A model file to use in 'Predict counts'.",
            counts.JSON,
            part="model",
        ),
        Document(
            "REPORT",
            "Report",
            "A web page with the scores on held-out areas, the coefficients and a map of the "
            "residuals.",
            "HTML files (*.html)",
            wanted=False,
        ),
        Features(
            "HELD_OUT",
            "Held-out predictions",
            "A point for each counting site. Fields: observed (the count), predicted (by a model "
            "without that site's area), low and high (its interval) and area.",
            POINTS,
            wanted=False,
            style=graduated("people observed", "observed"),
        ),
        counts.MATCHES,
    )
