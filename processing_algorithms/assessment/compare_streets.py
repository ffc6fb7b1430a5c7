from ...crowd_qgis_plugin.compatibility import LINES
from ...crowd_qgis_plugin.styles.changes import street_changes
from ..framework.algorithm import Algorithm
from ..framework.inputs import Field, Number
from ..framework.layer_inputs import Layer
from ..framework.outputs import Features


class CompareStreets(Algorithm):
    """Matches two street networks by their geometry, and gives the change of a field on each
    street.

    The networks may be split differently, and may have different CRSs. The result is split wherever
    either network is split, so no values are averaged. Each stretch is marked as kept, new or
    removed. Only kept stretches have a change.
    """

    TITLE = "Compare streets"
    FUNCTION = "compare_streets"
    INPUTS = (
        Layer("BASE", "Base", "The streets as they are today.", LINES),
        Layer("ALTERNATIVE", "Alternative", "The planned streets.", LINES),
        Field(
            "FIELD",
            "Field to compare",
            "A number field that both layers have.",
            "BASE",
            default="ped_day",
            also_of="ALTERNATIVE",
        ),
        Number(
            "TOLERANCE",
            "Tolerance (m)",
            "The largest distance between two lines that are treated as the same street.",
            1.0,
            advanced=True,
        ),
    )
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Changes on the streets",
            "A line for each stretch of street. Fields: status (kept, new or removed), base and "
            "alt (the two values), change, change_pct (in per cent of the base), and base_id and "
            "alt_id (the features' ids).",
            LINES,
            style=street_changes(),
        ),
    )
