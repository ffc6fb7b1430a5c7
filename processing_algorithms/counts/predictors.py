from ...crowd_qgis_plugin.compatibility import LINES, POLYGONS
from ...crowd_qgis_plugin.styles.vectors import graduated
from ..framework.algorithm import Algorithm
from ..framework.inputs import Field, Text
from ..framework.layer_inputs import Layer, Layers
from ..framework.outputs import Features
from ..network import parameters as network
from ..network.parameters import SCHEDULER
from ..prepare.parameters import LEVEL_FIELDS
from . import parameters as counts


class Predictors(Algorithm):
    """Calculates the inputs of a count equation: centrality, attractions within reach, and built
    form.

    If you leave out a layer, its predictors are left out too, and the log lists them. The Stockholm
    model needs markets, and either plots or buildings. The Melbourne model needs markets and stops.

    If you do not choose a field, Crowdflow looks for it under its usual names.
    """

    TITLE = "Predictors"
    FUNCTION = "predictors"
    INPUTS = (
        Layer(
            "INPUT",
            "Streets",
            "A segment map of centre lines.",
            LINES,
            argument="streets",
            fields=(*counts.STREET_FIELDS, *LEVEL_FIELDS),
        ),
        Layer("MARKETS", "Markets", "Shops, services, food and drink.", optional=True),
        counts.PLOTS,
        Layer(
            "BUILDINGS",
            "Buildings",
            "Buildings give the built density and the width of each street.",
            POLYGONS,
            fields=counts.FLOOR_FIELDS,
            optional=True,
        ),
        counts.TRANSIT,
        Layer("SCHOOLS", "Schools", "Points or polygons.", optional=True),
        Layer(
            "POPULATION",
            "Residents and workers",
            "Addresses, buildings or small zones.",
            fields=("residents", "population", "workers", "jobs"),
            optional=True,
        ),
        Layers(
            "ATTRACTIONS",
            "Further attractions",
            "Each layer adds two fields. <Name>_500 counts its features within a walk of 500 m. "
            "<Name>_Near counts them with a weight that falls with distance.",
            optional=True,
        ),
        network.AREA,
        Text(
            "RADII",
            "Radii of centrality",
            "Walking distances in metres. The bundled models need only 2000.",
            "500,1000,2000,5000",
        ),
        Field(
            "SPEED_FIELD",
            "Speed limit",
            "A field in km/h, or with text such as '20 mph'. If blank, a field such as maxspeed "
            "is used.",
            "INPUT",
            advanced=True,
        ),
        counts.DEFAULT_SPEED,
        Field(
            "LANES_FIELD",
            "Lanes",
            "The number of traffic lanes. If blank, a field such as lanes is used. NULL counts "
            "as 0.",
            "INPUT",
            advanced=True,
        ),
        Field(
            "PAVEMENT_FIELD",
            "Pavement width",
            "A field in metres. If blank, a field such as pavement is used. NULL counts as 0.",
            "INPUT",
            advanced=True,
        ),
        Field(
            "CLASS_FIELD",
            "Road class",
            "A field with any categories. If blank, a field such as highway is used.",
            "INPUT",
            advanced=True,
        ),
        Field(
            "FLOORS_FIELD",
            "Floors",
            "The number of floors. If blank, a field such as levels is used. NULL gets the median.",
            "BUILDINGS",
            advanced=True,
        ),
        Field(
            "RIDERS_FIELD",
            "Passengers at each stop",
            "A field of the stops. It adds the predictors Riders_500 and Riders_Near.",
            "TRANSIT",
            advanced=True,
        ),
        Field(
            "RESIDENTS_FIELD",
            "Residents",
            "If blank, the field residents is used.",
            "POPULATION",
            advanced=True,
        ),
        Field(
            "WORKERS_FIELD",
            "Workers",
            "If blank, the field workers is used.",
            "POPULATION",
            advanced=True,
        ),
        SCHEDULER,
    )
    OUTPUTS = (
        Features(
            "OUTPUT",
            "Predictors",
            "The streets, with a field for each predictor.",
            extends=("streets",),
            style=graduated("routes"),
        ),
    )
