from ..framework.algorithm import Algorithm
from ..framework.inputs import Switch
from . import parameters as network


class AngularBetweenness(Algorithm):
    """Counts how many least-angle routes between pairs of segments pass each street.

    This is half of PST's Angular Choice: each pair counts once, and equal routes share it. The
    radius limits the length of the route itself.

    Betweenness and integration come from the same search. Asking for both here is nearly twice as
    fast as two separate runs.
    """

    TITLE = "Angular betweenness and choice"
    FUNCTION = "angular_betweenness"
    INPUTS = (
        network.STREETS,
        *network.radii("500,2000"),
        *network.WEIGHTS,
        Switch("CHOICE", "Add choice and NACH", "Adds fields such as Cho500 and NACH500."),
        Switch("INTEGRATION", "Add integration", "Also adds the fields of 'Angular integration'."),
        network.ANGLE_THRESHOLD,
        *network.SCOPE,
        network.SCHEDULER,
    )
    OUTPUTS = network.result(
        "Angular betweenness", "The streets with a field for each radius, such as Bet500.", "routes"
    )
