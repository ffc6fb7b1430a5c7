from ...crowd_qgis_plugin.compatibility import POINTS, POLYGONS
from ...crowd_qgis_plugin.styles.rasters import heat
from ...crowd_qgis_plugin.styles.vectors import graduated, plain
from ..crowds import parameters as crowds
from ..framework.algorithm import Algorithm
from ..framework.inputs import Choice, Number
from ..framework.layer_inputs import Layer
from ..framework.outputs import Features, Raster


class CrowdingForces(Algorithm):
    """Estimates the force on each person in a very dense crowd, with the model of Song et al.
    (2019).

    People first settle for five seconds. Then they press towards the nearest exit. If there are no
    exits, they stand still.

    The model is fitted to the paper's simulated forces, with one constant for each season. It is
    not fitted to measured forces. The result shows where a crowd is squeezed. It cannot show that a
    crowd is safe.
    """

    TITLE = "Crowding forces"
    FUNCTION = "crowding_forces"
    INPUTS = (
        crowds.AREA,
        crowds.OBSTACLES,
        Layer(
            "OCCUPANTS",
            "Occupants",
            "Points of one person each, or polygons with a field count. The limit is 12 people/m².",
            POINTS,
            POLYGONS,
            fields=crowds.OCCUPANT_FIELDS,
        ),
        Layer(
            "EXITS",
            "Exits",
            "People press towards the nearest exit. Without exits they stand still, as in a "
            "train carriage.",
            fields=crowds.EXIT_FIELDS,
            optional=True,
        ),
        crowds.SEED,
        Choice(
            "CLOTHING",
            "Clothing",
            "Clothing sets the size and the stiffness of the bodies.",
            {"winter": "Winter", "summer": "Summer"},
        ),
        Number("LIMIT", "Force limit (N)", "The highest force that a person can bear.", 242.0),
        Number(
            "DURATION",
            "Time standing (s)",
            "How long the crowd stands, if there are no exits.",
            10.0,
        ),
        crowds.POPULATION,
        crowds.REPLICATIONS,
        Number("CELL_SIZE", "Cell size (m)", "The size of the raster cells.", 0.5),
    )
    OUTPUTS = (
        Raster(
            "PEAK_FORCE",
            "Peak force",
            "The highest force on any person in each cell, in any replication, in newtons.",
            style=heat("N"),
        ),
        Features(
            "DANGER",
            "Above the limit",
            "The places where the force exceeds the limit. Fields: force (N) and area (m²).",
            POLYGONS,
            wanted=False,
            style=plain("#d55e00", 0.3, opacity=0.6),
        ),
        Features(
            "PEOPLE",
            "People",
            "A point for each person. Fields: force (their highest, in N), mean_force (N) and "
            "density (the highest around them, in people/m²).",
            POINTS,
            wanted=False,
            style=graduated("N", "force"),
        ),
        crowds.density(None),
        crowds.trajectories(None),
    )
