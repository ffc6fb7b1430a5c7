from ...crowd_qgis_plugin.compatibility import LINES, POINTS, POLYGONS, TABLE
from ...crowd_qgis_plugin.styles.vectors import categorised, plain
from ..framework.algorithm import Algorithm
from ..framework.inputs import LevelField, Number, Switch
from ..framework.layer_inputs import Layer
from ..framework.outputs import Features
from . import parameters as crowds


class MeasureTrajectories(Algorithm):
    """Measures flows, densities and conflicts in simulated or recorded trajectories.

    A crossing has the direction 1 if it goes from the left of the counting line to its right, as
    the line is drawn. Its position is the distance from the start of the line. A line's flow is
    measured between the 10th and the 90th percentile of the people who crossed it.
    """

    TITLE = "Measure trajectories"
    FUNCTION = "measure_trajectories"
    INPUTS = (
        crowds.WALKS,
        Layer(
            "LINES",
            "Counting lines",
            "Lines at which people are counted. They are named by their field name, or else "
            "numbered.",
            LINES,
            fields=("name",),
            optional=True,
        ),
        Layer(
            "AREAS",
            "Counting areas",
            "Polygons in which density is measured. They are named by their field name, or else "
            "numbered.",
            POLYGONS,
            fields=("name",),
            optional=True,
        ),
        Layer(
            "FLOOR",
            "Study area",
            "The walkable area. The rasters are NoData outside it.",
            POLYGONS,
            optional=True,
        ),
        crowds.OBSTACLES,
        LevelField(
            "LEVEL_FIELD",
            "Level field",
            "For trajectories on several levels. It gives the level of the lines, the areas, the "
            "floors and the obstacles. If blank, the field 'level' is used.",
            "FLOOR",
            advanced=True,
        ),
        Number(
            "PERIOD",
            "Period (s)",
            "The time step of the areas' series, and the period of the peak density.",
            10.0,
        ),
        crowds.CELL_SIZE,
        Number(
            "PERSONAL_SPACE",
            "Personal space (m)",
            "Personal space is violated when the centres of two people are nearer than this.",
            0.6,
            advanced=True,
        ),
        Number(
            "WARNING_TIME",
            "Time to collision (s)",
            "Two people are in conflict if they would touch within this time.",
            1.0,
            advanced=True,
        ),
        Switch(
            "VORONOI",
            "Voronoi density",
            "Adds the field voronoi to the occupancy table. This density varies less in small "
            "areas, but takes longer to calculate.",
            False,
            advanced=True,
        ),
    )
    OUTPUTS = (
        Features(
            "FLOWS",
            "Flows",
            "A row for each line and run. Fields: count, forward, backward, flow (people/s), "
            "speed (m/s) and flow_per_m (people/s for each metre).",
            LINES,
            wanted=False,
            style=plain("#0072b2", 1.0, "count"),
        ),
        Features(
            "CROSSINGS",
            "Crossings",
            "A point for each time that someone crosses a line. Fields: id, t (s), direction, "
            "speed (m/s) and position (metres along the line).",
            POINTS,
            wanted=None,
            style=categorised("direction", 0.2),
        ),
        Features(
            "OCCUPANCY",
            "Occupancy",
            "A row for each area and period. Fields: people, density (people/m²) and speed (m/s).",
            TABLE,
            wanted=False,
        ),
        Features(
            "CONFLICTS",
            "Conflicts",
            "A point for each conflict or violation of personal space. Fields: kind, id and "
            "other (the two people), t (s), distance (m) and seconds (how long it lasts).",
            POINTS,
            wanted=False,
            style=categorised("kind", 0.2),
        ),
        crowds.density(False),
        crowds.visits(None),
        *crowds.FURTHER_MAPS,
    )
