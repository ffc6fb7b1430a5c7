from ..framework.algorithm import Algorithm
from ..framework.inputs import Field, Switch, Text
from ..framework.layer_inputs import Layer
from . import parameters as network


class OdBetweenness(Algorithm):
    """Assigns trips from origins to destinations to the streets.

    Each origin has as many trips as its weight. The trips are divided among the destinations within
    the radius by their weights, or all go to the nearest one. A distance decay then reduces the
    longer trips. A trip counts on every street that it uses, including the first and the last.
    """

    TITLE = "OD betweenness"
    FUNCTION = "od_betweenness"
    INPUTS = (
        network.STREETS,
        Layer("ORIGINS", "Origins", "Where trips start: points or polygons."),
        Field(
            "ORIGIN_WEIGHT_FIELD",
            "Trips from each origin",
            "If blank, each origin has one trip.",
            "ORIGINS",
        ),
        Layer("DESTINATIONS", "Destinations", "Where trips end: points or polygons."),
        Field(
            "DESTINATION_WEIGHT_FIELD",
            "Weight of each destination",
            "If blank, each destination has the weight 1.",
            "DESTINATIONS",
        ),
        *network.radii("1000"),
        Text("NAME", "Name", "The names of the new fields begin with this.", "OD"),
        network.ROUTE,
        Switch(
            "NEAREST_ONLY",
            "Only to the nearest destination",
            "Send all trips to the destination that is nearest by the chosen kind of route.",
        ),
        *network.DECAY,
        *network.SCOPE,
    )
    OUTPUTS = network.result(
        "OD betweenness",
        "The streets with the trips that use them, in a field for each radius, such as "
        "<NAME>_1000.",
        "trips",
    )
