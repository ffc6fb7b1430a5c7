from ...crowd_qgis_plugin.compatibility import LINES, POLYGONS
from ...crowd_qgis_plugin.styles import scene
from ...crowd_qgis_plugin.styles.order import on_top
from ...crowd_qgis_plugin.styles.vectors import plain
from ..framework.algorithm import Algorithm
from ..framework.inputs import Choice, Crs, File, Number, Text
from ..framework.outputs import Features


class WallsFromCad(Algorithm):
    """Makes walls and a floor from a DXF floor plan, and closes the small gaps between its lines.

    A wall that is drawn with two lines keeps its thickness, so doors keep their widths. A single
    line becomes a wall 0.1 m thick. Leave out the CAD layers with door leaves and door swings.

    Run it once for each floor, and merge the results. Then run 'Check a scene'.
    """

    TITLE = "Walls from a CAD drawing"
    FUNCTION = "walls_from_cad"
    INPUTS = (
        File("INPUT", "Drawing", "One floor plan.", "DXF drawings (*.dxf)", argument="path"),
        Text(
            "LAYERS",
            "CAD layers with walls",
            "A list such as 'A-WALL, A-COLS*'. If blank, the layers whose names suggest walls, "
            "columns or windows are used. The log lists all the layers.",
            optional=True,
        ),
        Choice(
            "UNIT",
            "Unit of the drawing",
            "Many drawings state the wrong unit. Check the size of the building in the log.",
            {
                None: "As the file says",
                "mm": "Millimetres",
                "cm": "Centimetres",
                "m": "Metres",
                "in": "Inches",
                "ft": "Feet",
            },
        ),
        Number("WIDEST_GAP", "Widest gap to close (m)", "Wider gaps are left open, as doors.", 0.5),
        Number("LEVEL", "Level", "The level of this floor. The street is level 0.", 0),
        Crs(
            "CRS",
            "CRS",
            "Give this only if the drawing is in map coordinates. Leave it blank for a local grid.",
        ),
    )
    OUTPUTS = (
        Features(
            "WALLS",
            "Walls",
            "Polygons to use as obstacles, with the field level.",
            POLYGONS,
            style=on_top(scene.walls),
        ),
        Features(
            "AREA",
            "Floor",
            "The floor inside the outer walls, with the field level.",
            POLYGONS,
            wanted=False,
            style=scene.floors,
        ),
        Features(
            "GAPS",
            "Gaps that were closed",
            "A line across each gap that was closed, the widest first. Fields: width (m) and "
            "level.",
            LINES,
            wanted=False,
            style=on_top(plain("#d55e00", 1.2, "format_number(width, 2) || ' m'")),
        ),
    )
