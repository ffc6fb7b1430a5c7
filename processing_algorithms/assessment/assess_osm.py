from ..counts import parameters as counts
from ..crowds import parameters as crowds
from ..framework.algorithm import Algorithm
from ..framework.inputs import Number
from ..network.parameters import SCHEDULER
from ..prepare import parameters as prepare
from . import parameters as chain


class AssessOsm(Algorithm):
    """Makes a heat map of the pedestrians in an area, from an OpenStreetMap file.

    It runs 'Import OpenStreetMap' and then 'Assess a place'. It uses the pavements, roads,
    crossings, water, fences, stops and shops in the file. If you can, choose a file that covers 2
    km around the area.

    The numbers of people are a model's estimate. To correct the ground or the entrances, save those
    outputs, edit them, and use them in 'Assess a place'.
    """

    TITLE = "Assess a place from OpenStreetMap"
    FUNCTION = "assess_osm"
    INPUTS = (
        prepare.OSM_FILE,
        crowds.AREA,
        crowds.HOUR,
        crowds.DURATION,
        *(
            description.folded_away()
            for description in (
                crowds.OBSTACLES,
                crowds.SEED,
                *counts.chain_model(),
                *chain.COUNTED,
                Number("CAP", crowds.CAP.title, crowds.CAP.text, 47_000.0),
                *counts.PROFILE,
                crowds.POPULATION,
                prepare.ASSUMPTIONS,
                crowds.SURFACE_WEIGHTS,
                Number("MARGIN", crowds.MARGIN.title, crowds.ABOUT_THE_MARGIN, 30.0),
                crowds.ELEVATION,
                crowds.REPLICATIONS,
                Number("WALKS", crowds.WALK_COUNT.title, crowds.WALK_COUNT.text, crowds.SMOOTH),
                crowds.CELL_SIZE,
                SCHEDULER,
            )
        ),
    )
    OUTPUTS = (
        crowds.density(True),
        crowds.plan(False),
        chain.report("A web page with a summary, maps and every warning."),
        chain.predicted(None, ()),
        prepare.ground(None),
        prepare.entrances(None),
        crowds.visits(None),
        crowds.gates(None),
        crowds.od(None),
        crowds.people(None),
        crowds.trajectories(None),
        crowds.WALKABLE_AREA,
        chain.flows(None),
    )
