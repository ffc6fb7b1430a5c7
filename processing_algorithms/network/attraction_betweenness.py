from ..framework.algorithm import Algorithm
from . import parameters as network


class AttractionBetweenness(Algorithm):
    """Counts the routes between pairs of attractions that pass each street.

    Each segment is weighted by the attractions that are nearest to it. As in PST, least-angle
    routes here use unrounded angles.
    """

    TITLE = "Attraction betweenness"
    FUNCTION = "attraction_betweenness"
    INPUTS = (
        network.STREETS,
        network.ATTRACTIONS,
        *network.radii("500"),
        network.NAME,
        network.ATTRACTION_WEIGHT,
        network.ROUTE,
        network.OUTLINE_SPACING,
        *network.SCOPE,
    )
    OUTPUTS = network.result(
        "Attraction betweenness",
        "The streets with a field for each radius, such as <NAME>_Bet500. For shortest walks it "
        "is <NAME>_NBet500.",
        "routes",
    )
