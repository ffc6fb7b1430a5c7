from ...crowd_qgis_plugin.compatibility import POINTS, TABLE
from ...crowd_qgis_plugin.styles.order import on_top
from ...crowd_qgis_plugin.styles.rasters import heat, unticked
from ...crowd_qgis_plugin.styles.vectors import plain
from ..crowds import parameters as crowds
from ..framework.algorithm import Algorithm
from ..framework.inputs import Choice, Number
from ..framework.outputs import Features, Raster
from ..network.parameters import SCHEDULER
from . import parameters as scene


class Evacuate(Algorithm):
    """Simulates how the occupants of a floor or a building walk to its exits, and how long that
    takes.

    Occupants may have these fields: delay (seconds before they move), delay_max (for a random delay
    up to that), population, method, exit (an assigned exit) and via (targets to pass, such as 'door
    > corridor').

    An exit that is a line lets through 1.8 to 2.2 adults a second for each metre, as in laboratory
    experiments. For a design calculation, set the design flow, which is usually 1.33. Use several
    replications, and report their spread.
    """

    TITLE = "Evacuate"
    FUNCTION = "evacuate"
    INPUTS = (
        crowds.AREA,
        crowds.OBSTACLES,
        scene.OCCUPANTS,
        scene.EXITS,
        *scene.STOREYS,
        crowds.SEED,
        Choice(
            "METHOD",
            "How people choose an exit",
            "It applies to the occupants who have no method or exit in their own fields.",
            {
                "quickest": "Quickest exit, given the queues",
                "shortest": "Shortest route",
                "wayfinding": "Wayfinding: search until an exit is seen",
            },
        ),
        scene.DESIGN_FLOW,
        crowds.WALKING_MODEL,
        crowds.POPULATION,
        crowds.REPLICATIONS,
        crowds.FITTED_CELL_SIZE,
        scene.DOORS,
        scene.START_TIME,
        crowds.COHORTS,
        crowds.PARAMETER_FILE,
        crowds.PEAK_PERIOD,
        crowds.GROUND.folded_away(),
        crowds.SURFACE_WEIGHTS,
        *crowds.TERRAIN,
        crowds.TARGETS,
        Number(
            "VIEW_DISTANCE",
            "View distance (m)",
            "How far people can see when they search for an exit.",
            30.0,
            advanced=True,
        ),
        SCHEDULER,
    )
    OUTPUTS = (
        crowds.density(True),
        crowds.plan(False),
        crowds.visits(None),
        crowds.people(False),
        crowds.trajectories(False),
        Raster(
            "STANDING",
            "Standing still",
            "Where people are held up: the person-seconds per m² that they spend slower than 0.2 "
            "m/s, after they have started to move.",
            wanted=False,
            style=unticked(heat("person-s/m²")),
        ),
        Features(
            "EXIT_USE",
            "Use of the exits",
            "A feature for each open exit. Fields: people, people_sd (the standard deviation "
            "between runs), flow (people/s) and t_last (the second at which the last person "
            "left).",
            POINTS,
            wanted=False,
            style=on_top(plain("#009e73", 0.6)),
        ),
        Features(
            "EGRESS",
            "Egress curve",
            "The number of people who have left by each second t: the mean, min and max over the "
            "runs.",
            TABLE,
            wanted=None,
        ),
        Features(
            "SUMMARY",
            "Summary",
            "The total evacuation time and its percentiles, with their spread over the "
            "replications.",
            TABLE,
            wanted=False,
        ),
        *crowds.FURTHER_MAPS,
        *scene.ACCOUNT,
    )
