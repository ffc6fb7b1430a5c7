from ...crowd_qgis_plugin.compatibility import LINES, POLYGONS
from ..buildings import parameters as scene
from ..framework.algorithm import Algorithm
from ..framework.inputs import Number
from ..framework.layer_inputs import Layer
from ..network.parameters import SCHEDULER
from . import parameters as crowds


class Simulate(Algorithm):
    """Simulates the people of an OD table as they walk through an area, and maps their density.

    People take the route that feels quickest. They keep to pavements, cross at crossings, wait for
    green, and go around queues. They enter across the whole width of a gate, where there is room.
    If there is no room, they queue outside, and the log reports it.

    The OD table can be a square matrix, or a list with the columns origin, destination and count. A
    list may also have start and end (in seconds, for demand that varies), population, and via
    (targets to pass, such as 'kiosk > zebra').
    """

    TITLE = "Simulate"
    FUNCTION = "simulate"
    INPUTS = (
        crowds.AREA,
        crowds.OBSTACLES,
        crowds.GROUND,
        *crowds.DEMAND,
        *scene.STOREYS,
        crowds.DURATION,
        crowds.SEED,
        crowds.WALKING_MODEL,
        crowds.POPULATION,
        crowds.REPLICATIONS,
        crowds.FITTED_CELL_SIZE,
        scene.DOORS,
        scene.START_TIME,
        crowds.COHORTS,
        crowds.PARAMETER_FILE,
        crowds.PEAK_PERIOD,
        crowds.SURFACE_WEIGHTS,
        Number(
            "MARGIN",
            crowds.MARGIN.title,
            "Give the margin that 'OD matrix' used. If blank, it is 0 without a ground layer. "
            "With one, it is wide enough to include the gates.",
            optional=True,
            advanced=True,
        ),
        crowds.WALK_COUNT,
        *crowds.TERRAIN,
        Layer(
            "CARRIAGEWAYS",
            "Carriageways",
            "Roads that people may cross only at the crossings.",
            POLYGONS,
            optional=True,
            advanced=True,
        ),
        Layer(
            "CROSSINGS",
            "Crossings",
            "Polygons or lines. A line is 4 m wide, unless it has a field width.",
            POLYGONS,
            LINES,
            fields=("width",),
            optional=True,
            advanced=True,
        ),
        crowds.TARGETS,
        Layer(
            "ATTRACTORS",
            "Attractors",
            "Things that people may walk to when they see them, such as shop windows. An "
            "optional field dwell gives the seconds spent at each.",
            fields=("width", "dwell"),
            optional=True,
            advanced=True,
        ),
        Number(
            "CURIOSITY",
            "Curiosity",
            "The probability that a person who sees an attractor walks to it.",
            0.1,
            advanced=True,
        ),
        Number(
            "COOL_DOWN",
            "Cool-down (s)",
            "After a decision or a visit, a person ignores all attractors for this long.",
            60.0,
            advanced=True,
        ),
        Number(
            "DWELL",
            "Time at an attractor (s)",
            "How long people stand at an attractor that has no field dwell.",
            10.0,
            advanced=True,
        ),
        Number(
            "VIEW_DISTANCE",
            "View distance (m)",
            "People do not notice attractors beyond this distance.",
            30.0,
            advanced=True,
        ),
        SCHEDULER,
    )
    OUTPUTS = (
        crowds.density(True),
        crowds.plan(False),
        crowds.visits(False),
        crowds.people(False),
        crowds.trajectories(False),
        *crowds.FURTHER_MAPS,
        crowds.SUMMARY,
        *scene.ACCOUNT,
    )
