from ..framework.algorithm import Algorithm
from . import parameters as network


class NetworkBetweenness(Algorithm):
    """Counts the shortest walks between pairs of segments that pass each street.

    Each pair counts once, and equal routes share it.
    """

    TITLE = "Network betweenness"
    FUNCTION = "network_betweenness"
    INPUTS = (
        network.STREETS,
        *network.radii("500,2000"),
        *network.WEIGHTS,
        *network.SCOPE,
        network.SCHEDULER,
    )
    OUTPUTS = network.result(
        "Network betweenness",
        "The streets with a field for each radius, such as NBet500.",
        "routes",
    )
