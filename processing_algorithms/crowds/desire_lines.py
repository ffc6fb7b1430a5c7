from ..framework.algorithm import Algorithm
from . import parameters as crowds


class DesireLines(Algorithm):
    """Draws an OD table as straight lines between its gates. The width of a line shows its flow.

    Each direction has its own line, which is drawn on its right-hand side.
    """

    TITLE = "Desire lines"
    FUNCTION = "desire_lines"
    INPUTS = crowds.DEMAND
    OUTPUTS = (crowds.desire_lines(True, "OUTPUT"),)
