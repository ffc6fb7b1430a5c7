"""Parameters that several algorithms take for cleaning lines."""

from __future__ import annotations

from ...crowd_qgis_plugin.compatibility import LINES, POINTS, POLYGONS
from ...crowd_qgis_plugin.styles import ground as styles
from ...crowd_qgis_plugin.styles.paths import paths as path_style
from ...crowd_qgis_plugin.styles.vectors import categorised
from ..framework.inputs import File, Number
from ..framework.layer_inputs import Layer, Table
from ..framework.outputs import Features

LEVEL_FIELDS = ("layer", "bridge", "tunnel")
CLASS_FIELDS = ("RoadClass", "highway", "fclass", "road_type")
SPEED_FIELDS = ("SpeedLim", "maxspeed", "speed_limit")
ROAD_FIELDS = (*LEVEL_FIELDS, *CLASS_FIELDS, *SPEED_FIELDS, "lanes", "width", "name")
PATH_FIELDS = ("kind", "name", "width", "level", "traffic", "control", "cycle", "green")

ASSUMPTIONS = Table(
    "ASSUMPTIONS",
    "Assumptions",
    "A table with the columns name and value, to change what a walk is assumed to cost. 'List the "
    "assumptions' makes one.",
    optional=True,
    advanced=True,
)
UNLINKS = Layer(
    "UNLINKS",
    "Unlinks",
    "Points or polygons that mark where lines pass over each other without meeting, as at a "
    "bridge.",
    POINTS,
    POLYGONS,
    optional=True,
)
UNLINK_DISTANCE = Number(
    "UNLINK_DISTANCE",
    "Unlink distance (m)",
    "The largest distance between an unlink point and its crossing.",
    10.0,
    advanced=True,
)
OSM_FILE = File(
    "INPUT",
    "OpenStreetMap file",
    "An OpenStreetMap extract, as an .osm or .pbf file.",
    "OpenStreetMap (*.osm *.pbf)",
    argument="path",
)


def paths(name: str, wanted: bool | None) -> Features:
    text = (
        "The walking network: a line for each pavement, path, crossing and flight. Fields: kind, "
        "name, width (m), level, and traffic (1 for a main road at 50 km/h). A crossing also has a "
        "control, and one with signals has cycle and green, in seconds."
    )
    return Features(name, "Paths", text, LINES, wanted=wanted, style=path_style)


def ground(wanted: bool | None) -> Features:
    text = (
        "Polygons with the fields surface and level. Carriageways also have traffic. Crossings "
        "with signals have cycle and green, in seconds. The field kind says what a barrier is, and "
        "marks fountains, expressways and private ground."
    )
    return Features("GROUND", "Ground", text, POLYGONS, wanted=wanted, style=styles.ground)


def entrances(wanted: bool | None) -> Features:
    text = (
        "Stops, station entrances and shops. Their people a day (ped_day) are an assumption for "
        "each kind."
    )
    return Features(
        "ENTRANCES", "Entrances", text, POINTS, wanted=wanted, style=categorised("kind")
    )
