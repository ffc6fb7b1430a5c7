from ...crowd_qgis_plugin.compatibility import TABLE
from ..framework.algorithm import Algorithm
from ..framework.inputs import Number
from ..framework.outputs import Features


class DoorCapacity(Algorithm):
    """Calculates the capacity of a door by three published rules.

    The design codes allow 1.33 people a second for each metre of width. Nilsson et al. (2020)
    adjust that for children and elderly people. Daamen and Hoogendoorn (2012) measured 2.67 + 1.06
    Pc − 0.21 Pe, where Pc and Pe are the shares of children and elderly people. Their volunteers
    hurried, so this is an upper limit. Do not use it for design.
    """

    TITLE = "Door capacity"
    FUNCTION = "door_capacity"
    INPUTS = (
        Number("WIDTH", "Width (m)", "The clear width of the opening.", 1.0),
        Number(
            "ELDERLY_PERCENT",
            "The elderly (%)",
            "The share of elderly people among those who use the door.",
            0.0,
        ),
        Number(
            "CHILDREN_PERCENT",
            "Children (%)",
            "The share of children among those who use the door.",
            0.0,
        ),
        Number(
            "PEOPLE",
            "People",
            "The number of people whose time through the door is calculated.",
            100,
        ),
    )
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Door capacity",
            "A row for each rule. Fields: flow_per_m (people a second for each metre), flow "
            "(people a second) and seconds (until all have passed).",
            TABLE,
        ),
    )
