from ...crowd_qgis_plugin.compatibility import POLYGONS
from ...crowd_qgis_plugin.styles.order import on_top
from ...crowd_qgis_plugin.styles.rasters import heat
from ...crowd_qgis_plugin.styles.scene import findings
from ..crowds import parameters as crowds
from ..framework.algorithm import Algorithm
from ..framework.layer_inputs import with_all_fields
from ..framework.outputs import Features, Raster
from . import parameters as scene


class CheckScene(Algorithm):
    """Checks a hall or a building before you simulate it, and shows the findings on the map.

    It measures the clear width of each exit, stair and opening of up to 3 m. It marks the rooms
    that have no way out, the longest walk on each floor, and the fields that are not used.

    Anything that a simulation would refuse is marked as an error, on the feature that causes it. If
    there is no exits layer, the facilities of the type 'place' are used as exits.
    """

    TITLE = "Check a scene"
    FUNCTION = "check_scene"
    INPUTS = with_all_fields(
        crowds.AREA,
        crowds.OBSTACLES,
        scene.EXITS.if_given(),
        scene.OCCUPANTS.if_given(),
        scene.FACILITIES.if_given(),
        *scene.STOREYS,
        scene.DOORS,
    )
    OUTPUTS = (
        Features(
            "FINDINGS",
            "Findings",
            "A polygon for each finding. Fields: kind (error, unreachable, warning, field not "
            "used, longest walk or clear width), note, metres and level.",
            POLYGONS,
            style=on_top(findings),
        ),
        Raster(
            "WALK",
            "Walk to the nearest exit",
            "The walking distance to the nearest exit, in metres. It uses stairs, ramps and "
            "escalators, but not lifts.",
            wanted=False,
            style=heat("m"),
        ),
    )
