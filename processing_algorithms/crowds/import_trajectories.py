from ...crowd_qgis_plugin.compatibility import POINTS
from ..framework.algorithm import Algorithm
from ..framework.inputs import Choice, Crs, File, Number
from ..framework.layer_inputs import Layer
from . import parameters as crowds


class ImportTrajectories(Algorithm):
    """Converts recorded trajectories to the format that simulations write.

    Give a file or a point layer. A text file in the Jülich format has the columns id, frame, x and
    y, and may state its frame rate and unit. A CSV file or a point layer needs id, and either frame
    or t (seconds).
    """

    TITLE = "Import trajectories"
    FUNCTION = "import_trajectories"
    INPUTS = (
        File(
            "INPUT",
            "File",
            "Text, gzipped text, CSV or xlsx.",
            "Trajectories (*.txt *.gz *.csv *.xlsx)",
            argument="source",
            optional=True,
        ),
        Layer(
            "POINTS",
            "Point layer",
            "Recorded positions. Use this instead of a file.",
            POINTS,
            argument="source",
            fields=("id", "person", "pedestrian", "frame", "t", "time", "seconds"),
            optional=True,
        ),
        Number(
            "FRAME_RATE",
            "Frames per second",
            "Needed only if the file does not state it.",
            optional=True,
        ),
        Choice(
            "UNIT",
            "Unit of x and y",
            "Needed only if the file does not state it.",
            {None: "As the file says", "m": "Metres", "cm": "Centimetres", "mm": "Millimetres"},
        ),
        Crs(
            "CRS",
            "CRS",
            "The CRS of the file's coordinates. Leave it blank for a laboratory's local grid.",
            optional=True,
        ),
    )
    OUTPUTS = (crowds.trajectories(True, "OUTPUT"),)
