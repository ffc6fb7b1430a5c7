from ...crowd_qgis_plugin.compatibility import ANY_GEOMETRY, TABLE
from ...crowd_qgis_plugin.styles.rasters import comparison
from ..assessment import parameters as chain
from ..crowds import parameters as crowds
from ..framework.algorithm import Algorithm
from ..framework.inputs import Number, Text
from ..framework.layer_inputs import Changes
from ..framework.outputs import Features, RasterFolder
from ..network.parameters import SCHEDULER
from . import parameters as scene

_GATES, _OD = (description.if_given() for description in crowds.DEMAND)
_REPLACED = (
    *(scene.CONNECTORS, scene.FACILITIES, scene.EXITS, crowds.OBSTACLES),
    *(crowds.AREA, scene.DOORS, _GATES),
)


class CompareLayouts(Algorithm):
    """Simulates the same people in several layouts of a hall or a building, and ranks the layouts.

    Describe the people in the base with one of these pairs: facilities and itineraries (as in
    'Simulate queues'), occupants and exits (as in 'Evacuate'), or gates and an OD table (as in
    'Simulate'). No streets are needed.

    For each other layout, copy the layers that change, edit the copies, and choose them below. The
    layout gets the name of the layer. Layers with the same name form one layout.
    """

    TITLE = "Compare layouts"
    FUNCTION = "compare_layouts"
    INPUTS = (
        crowds.AREA,
        crowds.OBSTACLES,
        *scene.STOREYS,
        *(
            description.if_given()
            for description in (scene.FACILITIES, scene.ITINERARIES, scene.OCCUPANTS, scene.EXITS)
        ),
        *(
            Changes(
                f"OTHER_{base.name}",
                f"Layouts: other {base.argument}",
                f"Complete layers, such as edited copies. Each replaces the {base.argument} of "
                "the base.",
                ANY_GEOMETRY,
                base.fields,
                role=base.argument,
                advanced=base in _REPLACED[4:],
            )
            for base in _REPLACED
        ),
        Changes(
            "NEW_OBSTACLES",
            "Layouts: new obstacles",
            "Obstacles that are added to those of the base, such as a kiosk or a barrier.",
            ANY_GEOMETRY,
        ),
        Text(
            "WEIGHTS",
            "Weights",
            "If blank, the score is the journey time saved, or in an evacuation the total time "
            "saved. To score other measures, give weights such as queued:2, crowded:1. The "
            "measures are journey, slowest, total_time, queued, walked, peak_density and crowded.",
            optional=True,
        ),
        crowds.DURATION,
        Number(
            "REPLICATIONS",
            "Replications",
            "How many times each layout is simulated, at least 2. More runs can detect smaller "
            "changes.",
            10,
        ),
        *(
            description.folded_away()
            for description in (
                *(_GATES, _OD, scene.DOORS, scene.START_TIME, scene.DESIGN_FLOW, crowds.SEED),
                *(crowds.WALKING_MODEL, crowds.POPULATION, crowds.COHORTS, SCHEDULER),
                Number("CELL_SIZE", "Cell size (m)", crowds.FITTED_CELL_SIZE.text, 0.0),
            )
        ),
    )
    OUTPUTS = (
        chain.report(
            "A web page with the ranking, the scorecard, a map of each floor, the inputs and "
            "every warning."
        ),
        Features(
            "RANKING",
            "Ranking",
            "A row for each layout, with the fields of the ranking in 'Compare alternatives'.",
            TABLE,
            wanted=False,
        ),
        Features(
            "SCORECARD",
            "Scorecard",
            "A row for each layout and measure, with the fields of the scorecard in 'Compare "
            "alternatives'.",
            TABLE,
        ),
        scene.usage(None),
        RasterFolder(
            "RASTERS",
            "Peak densities",
            "A raster of each layout's peak density, in people/m².",
            wanted=False,
            styles=comparison,
        ),
    )
