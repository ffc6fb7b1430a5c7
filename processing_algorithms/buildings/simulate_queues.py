from ...crowd_qgis_plugin.compatibility import POINTS, TABLE
from ...crowd_qgis_plugin.styles.order import on_top
from ...crowd_qgis_plugin.styles.vectors import graduated
from ..crowds import parameters as crowds
from ..framework.algorithm import Algorithm
from ..framework.outputs import Features
from ..network.parameters import SCHEDULER
from . import parameters as scene


class SimulateQueues(Algorithm):
    """Simulates people who pass counters, gates and vehicle doors, and measures their queues.

    Each facility has a name and a type. The default type is 'place': an entrance, or a point on the
    route.

    Draw a 'counter' or a 'gate' as a line that starts where people are served, and follows their
    queue. The line may bend. Give it the field service (the mean seconds for one person), and
    optionally service_sd. Counters or gates with the same name work in parallel.

    Draw a 'vehicle' as a line across its door. Give it a timetable, as the field times, or as
    headway and first. Optional fields are capacity, stop (seconds) and manner. With the manner 3-1,
    people wait in front of the door. With 3-2, they wait beside it.
    """

    TITLE = "Simulate queues"
    FUNCTION = "simulate_queues"
    INPUTS = (
        crowds.AREA,
        crowds.OBSTACLES,
        scene.FACILITIES,
        scene.ITINERARIES,
        *scene.STOREYS,
        crowds.DURATION,
        crowds.SEED,
        crowds.POPULATION,
        crowds.REPLICATIONS,
        crowds.FITTED_CELL_SIZE,
        scene.DOORS,
        crowds.WALKING_MODEL.folded_away(),
        crowds.COHORTS,
        scene.START_TIME,
        crowds.PEAK_PERIOD,
        crowds.GROUND.folded_away(),
        crowds.SURFACE_WEIGHTS,
        *crowds.TERRAIN,
        SCHEDULER,
    )
    OUTPUTS = (
        Features(
            "WAITING",
            "Waiting",
            "A feature for each facility. Fields: served (people); mean_wait, p95_wait (the 95th "
            "percentile) and max_wait, in seconds; wait_sd (the standard deviation between "
            "runs); mean_queue and max_queue, in people.",
            POINTS,
            style=on_top(graduated("s", "mean_wait")),
        ),
        Features(
            "SERVICES",
            "Services",
            "A row for each visit to a facility. Fields: id, facility, and in seconds t_arrive, "
            "t_served, t_leave and wait.",
            TABLE,
            wanted=None,
        ),
        Features(
            "QUEUE_LENGTHS",
            "Queue lengths",
            "The number of people who wait at each facility, every 5 s.",
            TABLE,
            wanted=None,
        ),
        crowds.density(False),
        crowds.plan(False),
        crowds.visits(None),
        crowds.people(False),
        crowds.trajectories(False),
        *crowds.FURTHER_MAPS,
        crowds.SUMMARY,
        *scene.ACCOUNT,
    )
