from ...crowd_qgis_plugin.compatibility import LINES
from ...crowd_qgis_plugin.styles.order import on_top
from ...crowd_qgis_plugin.styles.vectors import plain
from ..crowds import parameters as crowds
from ..framework.algorithm import Algorithm
from ..framework.inputs import Field, Number, Switch
from ..framework.layer_inputs import Layer
from ..framework.outputs import Features
from . import parameters as chain


class ProposeLinks(Algorithm):
    """Finds the bridges, crossings and short cuts that would save the most walking time for their
    cost.

    It tries straight links between paths that are near each other but a long walk apart, and new
    crossings of main roads. No link passes through a building or a no-go area. With a ground layer,
    links also avoid walls, cliffs, fountains, private ground and expressways. You can also give
    your own candidates, with their costs.

    Each link is scored on today's trips, as in 'Compare alternatives'. To see who gains, use an
    output as the new streets there. Links that look like paths which your data lack are listed
    apart, as gaps. Check each proposal on the map.
    """

    TITLE = "Propose new links"
    FUNCTION = "propose_links"
    INPUTS = (
        *chain.PLACE[:3],
        chain.WHERE_TO_LOOK,
        crowds.GROUND.explained(
            "The ground from 'Import OpenStreetMap', or your own. It tells the links where the "
            "walls, cliffs, fountains, private ground and expressways are."
        ),
        Layer("NO_GO", "No-go areas", "Places or lines that no link may cross.", optional=True),
        Number(
            "LONGEST", "Longest link (m)", "The maximum length of the links that are tried.", 150.0
        ),
        Number(
            "BUDGET",
            "Budget",
            "The money that can be spent, in the unit of the costs. With a budget, the best set "
            "of links is found too.",
            optional=True,
        ),
        Number("COST_PER_METRE", "Cost for each metre", "You can use any unit of money.", 1.0),
        Number(
            "FIXED_COST",
            "Fixed cost of a link",
            "The part of the cost that does not depend on the length, in the same unit.",
            50.0,
        ),
        Layer(
            "CANDIDATES",
            "Your own candidates",
            "Your own links, as lines from one street to another. If you give them, no others "
            "are searched for.",
            LINES,
            fields=("name",),
            optional=True,
        ),
        Field(
            "COST_FIELD",
            "Cost of each candidate",
            "A field of the candidates. If blank, the cost is calculated from the length.",
            "CANDIDATES",
        ),
        Number("COUNT", "Proposals", "How many of the best links to list in the result.", 10),
        Number(
            "TRIES",
            "Candidates to try",
            "How many links to score. The most promising ones are tried first.",
            1000,
            advanced=True,
        ),
        Switch(
            "CROSS_BARRIERS",
            "Links may cross barriers",
            "Also try links through walls and fences, and over cliffs, fountains, private ground "
            "and expressways.",
            advanced=True,
        ),
        *chain.FOR_TRIPS,
    )
    OUTPUTS = (
        Features(
            "LINKS",
            "Proposed links",
            "The best links. Fields: rank, alternative (a name), metres, cost, hours "
            "(person-hours saved in a day), users (trips a day) and per_cost (hours for each "
            "unit of cost). The fields that end in _low and _high are 95% intervals. The field "
            "name says where a link is, crosses says what it passes, and kind is path or crossing.",
            LINES,
            style=on_top(plain("#009e73", 1.4, "alternative")),
        ),
        Features(
            "BEST_SET",
            "Best set for the budget",
            "The links that save most together within the budget. The field set_hours is their "
            "joint saving. The layer is empty without a budget.",
            LINES,
            wanted=False,
            style=plain("#e69f00", 2.8),
        ),
        Features(
            "GAPS",
            "Likely gaps in the data",
            "Short cuts that probably exist already, and that your paths lack. They have the same "
            "fields as the links.",
            LINES,
            wanted=False,
            style=plain("#cc79a7", 1.0, "alternative"),
        ),
    )
