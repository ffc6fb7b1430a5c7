from ...crowd_qgis_plugin.compatibility import LINES, POINTS
from ...crowd_qgis_plugin.styles.vectors import categorised, plain
from ..framework.algorithm import Algorithm
from ..framework.inputs import Field, Number, Switch
from ..framework.layer_inputs import Layer
from ..framework.outputs import Features
from ..framework.run import ALL_FIELDS
from . import parameters as prepare


class SegmentMap(Algorithm):
    """Turns centre lines or axial lines into straight segments that meet at their ends.

    It closes gaps, joins lines where they cross, removes duplicates and short dead ends, and
    simplifies the lines. Each segment keeps the fields of its line. Lines are not joined at an
    unlink, or where the fields layer, bridge or tunnel put them on different levels.

    Check the problems layer. It has a point for each repair, and for each part that is not joined
    to the rest.
    """

    TITLE = "Segment map"
    FUNCTION = "segment_map"
    INPUTS = (
        Layer(
            "INPUT",
            "Centre lines or axial lines",
            "The streets and paths, in any CRS.",
            LINES,
            argument="lines",
            fields=[ALL_FIELDS],
        ),
        prepare.UNLINKS,
        Number(
            "TOLERANCE",
            "Snapping tolerance (m)",
            "Ends and lines that are nearer to each other than this are joined. Shorter segments "
            "are removed.",
            1.0,
        ),
        Number(
            "SIMPLIFY",
            "Simplification (m)",
            "The largest distance between a straight segment and the line that it replaces.",
            1.0,
        ),
        Number("STUB_LENGTH", "Stub length (m)", "Dead ends shorter than this are removed.", 2.0),
        Number(
            "STUB_PERCENT",
            "Stub share (%)",
            "Dead ends are also removed if they are shorter than this share of their line. For "
            "an axial map, 25 is usual.",
            0.0,
        ),
        Field(
            "LEVEL_FIELD",
            "Level",
            "A field of whole numbers, with 0 or NULL for the ground. It is used instead of the "
            "fields layer, bridge and tunnel.",
            "INPUT",
            advanced=True,
        ),
        prepare.UNLINK_DISTANCE,
        Switch(
            "DROP_ISLANDS",
            "Keep only the largest connected part",
            "Removes the parts that are not joined to the main network. The problems layer lists "
            "them in either case.",
            advanced=True,
        ),
    )
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Segment map",
            "Straight segments, with the input's fields.",
            LINES,
            ("lines",),
            part="segments",
            style=plain("#444444", 0.3),
        ),
        Features(
            "PROBLEMS",
            "Problems",
            "A point for each repair and each island. Fields: problem, feature (its id in the "
            "input) and metres (its size).",
            POINTS,
            wanted=False,
            style=categorised("problem"),
        ),
        Features(
            "JUNCTIONS",
            "Junctions",
            "Points where three or more segments meet. The field ways gives their number.",
            POINTS,
            wanted=None,
            style=categorised("ways", 0.2),
        ),
    )
