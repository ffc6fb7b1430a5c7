from ..framework.algorithm import Algorithm
from ..framework.inputs import Number
from ..framework.outputs import Document
from . import parameters as crowds


class ExportTrajectories(Algorithm):
    """Writes trajectories as a text file that PedPy can load. The columns are id, frame, x, y and
    z, in metres.
    """

    TITLE = "Export trajectories"
    FUNCTION = "export_trajectories"
    INPUTS = (
        crowds.WALKS,
        Number("RUN", "Replication", "The number of the run to export. A file holds one run.", 1),
    )
    OUTPUTS = (
        Document(
            "OUTPUT",
            "Trajectory file",
            "A text file with the frame rate and the CRS in its header.",
            "Text files (*.txt)",
            part="path",
        ),
    )
