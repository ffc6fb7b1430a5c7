from ...crowd_qgis_plugin.compatibility import LINES, POLYGONS
from ...crowd_qgis_plugin.styles.order import on_top
from ...crowd_qgis_plugin.styles.vectors import bands
from ..framework.algorithm import Algorithm
from ..framework.inputs import Choice, Number, Switch, Text
from ..framework.outputs import Features
from ..network import parameters as network
from ..prepare.parameters import ASSUMPTIONS
from . import parameters as access


class Catchments(Algorithm):
    """Finds the streets and the land within a walking distance or time of each origin.

    Streets are cut at the exact distance. The polygon is a strip along those streets, together with
    the blocks that they enclose. Each walk includes the straight line from the origin to its
    nearest street.

    To count the people or places within the walk, give them as attractions. An attraction is
    counted if its own walk is short enough, whether or not it lies in the polygon.
    """

    TITLE = "Catchments (walking isochrones)"
    FUNCTION = "catchments"
    INPUTS = (
        access.STREETS,
        access.ORIGINS,
        Text("RADII", "Radii", "One or several radii, in metres or minutes.", "400,800"),
        Choice(
            "RADIUS_TYPE",
            "Radius type",
            "Walking times use 1.3 m/s on flat streets, and lower speeds on steps and slopes. A "
            "perceived distance also counts turns, traffic, climbs and roads to cross.",
            {
                **{kind: network.DISTANCES[kind] for kind in ("walking", "minutes")},
                "perceived": "Perceived distance (m)",
            },
        ),
        network.ATTRACTIONS.if_given(),
        network.ATTRACTION_WEIGHT,
        Switch(
            "INWARDS",
            "People walk to the origin",
            "Choose this to measure the walk to the origin, instead of the walk from it. On "
            "slopes the two take different times.",
            advanced=True,
        ),
        Number(
            "STREET_REACH",
            "Distance from the street (m)",
            "How far the polygon extends to each side of a street.",
            25.0,
            advanced=True,
        ),
        *network.PACE,
        ASSUMPTIONS,
    )
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Catchments",
            "A polygon for each origin and radius. Fields: origin (its id), name, radius, metres "
            "(the length of the streets), area (m²) and reached (the attractions within the "
            "walk).",
            POLYGONS,
            part="polygons",
            style=bands("radius", 0.2, opacity=0.4),
        ),
        Features(
            "STREETS",
            "Streets within reach",
            "The streets that can be reached, as lines. They have the same fields as the polygons.",
            LINES,
            multipart=True,
            wanted=False,
            style=on_top(bands("radius", 0.5)),
        ),
    )
