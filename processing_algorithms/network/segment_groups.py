from ...crowd_qgis_plugin.styles.vectors import graduated
from ..framework.algorithm import Algorithm
from ..framework.inputs import Number, Switch, Text
from ..framework.outputs import Features
from . import parameters as network


class SegmentGroups(Algorithm):
    """Groups the segments that continue each other, and measures the integration of those groups.

    These are PST's segment grouping and segment group integration. Each change of group is one
    step, so you can read a segment map like an axial map.
    """

    TITLE = "Segment groups and their integration"
    FUNCTION = "segment_groups"
    INPUTS = (
        network.STREETS,
        Text(
            "RADII",
            "Radii (steps)",
            "One or several radii, such as 3,n. The radius n has no limit.",
            "3,n",
        ),
        Number(
            "ANGLE_THRESHOLD",
            "Angle threshold (degrees)",
            "Segments are grouped if the turn between them is smaller than this.",
            1.0,
        ),
        Switch(
            "SPLIT_AT_JUNCTIONS",
            "Split groups at junctions",
            "Choose this to end every group at a junction.",
        ),
    )
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Segment groups",
            "The streets with Group (a number) and GroupLen (m). For each radius there are also "
            "GInt (integration, as 1/RRA), GN (the number of groups), GTD (total depth) and GMD "
            "(mean depth).",
            extends=("streets",),
            style=graduated("m", "GroupLen"),
        ),
    )
