from ..framework.algorithm import Algorithm
from ..framework.inputs import Switch
from ..prepare import parameters as prepare
from . import parameters as network


class NetworkIntegration(Algorithm):
    """Measures how many changes of line are needed to get from each line to the others.

    SInt is the integration, as 1/RRA. SN is the node count. STD and SMD are the total and the mean
    depth, in steps. On an axial map, the radius must be in steps.
    """

    TITLE = "Network integration (steps)"
    FUNCTION = "network_integration"
    INPUTS = (
        network.STREETS,
        *network.radii("3,n", "steps"),
        Switch(
            "AXIAL",
            "Axial map",
            "Choose this for axial lines. They join wherever they cross or touch, and not only "
            "at their ends.",
        ),
        prepare.UNLINKS,
        prepare.UNLINK_DISTANCE,
        network.AREA,
    )
    OUTPUTS = network.result(
        "Network integration",
        "The lines with four fields for each radius, such as SInt3st (integration), SN3st (node "
        "count), STD3st (total depth) and SMD3st (mean depth).",
        "",
    )
