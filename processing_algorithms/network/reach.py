from ..framework.algorithm import Algorithm
from ..framework.inputs import Switch
from . import parameters as network


class Reach(Algorithm):
    """Measures how much of the network lies within a radius.

    RchN is the number of segments, RchL is their length in metres, and RchA is the area of their
    convex hull in m². A segment counts with its whole length if its midpoint is within the radius.
    """

    TITLE = "Reach"
    FUNCTION = "reach"
    INPUTS = (
        network.STREETS,
        *network.radii("500"),
        Switch("HULL_AREA", "Add the area", "Adds the field RchA. Turn it off to save time.", True),
        network.ORIGINS,
        network.OUTLINE_SPACING,
        *network.SCOPE,
    )
    OUTPUTS = network.origin_result(
        "Reach",
        "The streets or origins with three fields for each radius, such as RchN500 (segments), "
        "RchL500 (metres) and RchA500 (m²).",
        "segments",
    )
