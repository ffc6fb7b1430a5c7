from ..framework.algorithm import Algorithm
from . import parameters as network


class AngularIntegration(Algorithm):
    """Measures how much turning is needed to get from each street to the others.

    N is the number of segments within the radius, including the origin. TD is the sum of the angles
    turned to reach them, where 90° counts as 1. MD is the mean of those angles. Int is Hillier's
    integration, N² / (TD + 1). NAIN is N^1.2 / (TD + 1).
    """

    TITLE = "Angular integration"
    FUNCTION = "angular_integration"
    INPUTS = (
        network.STREETS,
        *network.radii("500,2000"),
        network.ANGLE_THRESHOLD,
        *network.SCOPE,
        network.SCHEDULER,
    )
    OUTPUTS = network.result(
        "Angular integration",
        "The streets with five fields for each radius, such as Int500 and NAIN500 (integration), "
        "N500 (node count), TD500 (total depth) and MD500 (mean depth).",
        "",
    )
