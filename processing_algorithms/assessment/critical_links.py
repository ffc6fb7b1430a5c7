from ...crowd_qgis_plugin.compatibility import LINES
from ...crowd_qgis_plugin.styles.order import on_top
from ...crowd_qgis_plugin.styles.vectors import plain
from ..crowds import parameters as crowds
from ..framework.algorithm import Algorithm
from ..framework.inputs import Number
from ..framework.outputs import Features
from . import parameters as chain


class CriticalLinks(Algorithm):
    """Finds the streets whose closure would cost the most walking time.

    It closes one street at a time, with both its pavements, and routes today's trips again, as
    'Compare alternatives' does. A trip that is no longer possible counts as losing one hour. To see
    who loses, use the output as the closed streets in 'Compare alternatives'.
    """

    TITLE = "Find the streets that must stay open"
    FUNCTION = "critical_links"
    INPUTS = (
        *chain.PLACE[:3],
        chain.WHERE_TO_LOOK,
        crowds.GROUND.explained(
            "It refines a network that is made from the streets, and names the water and the "
            "railways that a street passes."
        ),
        Number("COUNT", "Results", "How many streets to list in the result.", 10),
        Number(
            "DEAD_ENDS",
            "Skip dead ends shorter than (m)",
            "A street is skipped if it is the only access to a dead end with less than this "
            "length of streets. With 0, all streets are tried.",
            1000.0,
        ),
        Number(
            "TRIES",
            "Streets to try",
            "How many streets to close, one at a time. Those that are likely to matter most are "
            "tried first.",
            100,
            advanced=True,
        ),
        *chain.FOR_TRIPS,
    )
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Critical streets",
            "The streets whose closure costs most. Fields: rank, alternative (a name), users "
            "(trips a day), hours (person-hours lost in a day), hours_low and hours_high (the "
            "95% interval), cut_off (trips that are no longer possible), name (of the street) "
            "and crosses (water or a railway).",
            LINES,
            style=on_top(plain("#d55e00", 1.4, "name")),
        ),
    )
