from ..counts import parameters as counts
from ..crowds import parameters as crowds
from ..framework.algorithm import Algorithm
from . import parameters as chain


class Assess(Algorithm):
    """Predicts the pedestrians on each street, and makes a heat map of one place.

    It runs 'Estimate counts', 'OD matrix' and 'Simulate'. If you can, load streets, markets and
    stops for 2 km around the area. Draw the area so that streets cross its edge. Also give the
    paths, the ground and the entrances from 'Import OpenStreetMap'. Without the ground, people walk
    on the roads.

    The numbers of people are a model's estimate. Read the warnings in the report. Add a few local
    counts before you base a decision on absolute numbers.
    """

    TITLE = "Assess a place"
    FUNCTION = "assess"
    INPUTS = (
        *chain.PLACE,
        chain.PATHS.explained(
            "The walking network, from 'Import OpenStreetMap' or 'Walking network'. With it, trips "
            "on that network decide which gates people walk between."
        ),
        counts.PLOTS.folded_away(),
        counts.TRANSIT,
        *chain.COUNTED,
        crowds.HOUR,
        crowds.DURATION,
        crowds.SEED,
        *counts.chain_model(),
        crowds.CAP,
        crowds.REPLICATIONS.folded_away(),
        crowds.WALK_COUNT.offering(crowds.SMOOTH),
        *chain.DETAILS,
    )
    OUTPUTS = (
        chain.predicted(True, ("streets",)),
        crowds.density(True),
        crowds.plan(False),
        chain.report("A web page with a summary, maps and every warning."),
        crowds.visits(None),
        crowds.gates(None),
        crowds.od(None),
        crowds.people(None),
        crowds.trajectories(False),
        crowds.desire_lines(None),
        crowds.WALKABLE_AREA,
        chain.flows(False),
    )
