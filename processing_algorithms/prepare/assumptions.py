from ...crowd_qgis_plugin.compatibility import TABLE
from ..framework.algorithm import Algorithm
from ..framework.outputs import Features


class Assumptions(Algorithm):
    """Lists what a walk is assumed to cost, with the unit and the source of each figure.

    The walking network and the simulation both read these figures. To change one, edit its value in
    the table, and choose that table as the 'Assumptions' of another algorithm. The table needs only
    the rows that you change. A report lists what you changed.
    """

    TITLE = "List the assumptions"
    FUNCTION = "default_assumptions"
    INPUTS = ()
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Assumptions",
            "A row for each figure. Fields: name, value, unit, source and meaning.",
            TABLE,
        ),
    )
