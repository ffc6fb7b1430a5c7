from ..framework.algorithm import Algorithm
from ..framework.inputs import Choice
from . import parameters as network


class AttractionDistance(Algorithm):
    """Measures the distance along the streets from each street to the nearest attraction.

    Where no attraction can be reached, the distance is NULL.
    """

    TITLE = "Attraction distance"
    FUNCTION = "attraction_distance"
    INPUTS = (
        network.STREETS,
        network.ATTRACTIONS,
        network.NAME,
        Choice(
            "DISTANCE_TYPE",
            "Distance",
            "For other types than walking distance, the field's name ends in sl, a, st or min.",
            network.DISTANCES,
        ),
        network.ORIGINS,
        network.OUTLINE_SPACING,
        network.AREA,
        *network.PACE,
    )
    OUTPUTS = network.origin_result(
        "Attraction distance",
        "The streets or origins, with the distance in the field <NAME>_dist.",
        {"dista": "degrees", "distst": "steps", "distmin": "min", "": "m"},
    )
