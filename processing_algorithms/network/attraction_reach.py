from ..framework.algorithm import Algorithm
from . import parameters as network


class AttractionReach(Algorithm):
    """Counts the attractions within a walking distance of each street, or adds up their weights.

    The distance is the straight line from an attraction to its nearest street, plus the shortest
    route from there to the midpoint of the measured street.
    """

    TITLE = "Attraction reach"
    FUNCTION = "attraction_reach"
    INPUTS = (
        network.STREETS,
        network.ATTRACTIONS,
        *network.radii("500"),
        network.NAME,
        network.ATTRACTION_WEIGHT,
        *network.DECAY,
        network.ORIGINS,
        network.OUTLINE_SPACING,
        *network.SCOPE,
    )
    OUTPUTS = network.origin_result(
        "Attraction reach",
        "The streets or origins, with a field for each radius, such as <NAME>_500.",
        "in reach",
    )
