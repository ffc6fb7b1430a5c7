"""Parameters that several algorithms take for cleaning lines."""

from __future__ import annotations

from ...crowd_qgis_plugin.compatibility import POINTS, POLYGONS
from ...crowd_qgis_plugin.styles import ground as styles
from ...crowd_qgis_plugin.styles.vectors import categorised
from ..framework.inputs import File, Number
from ..framework.layer_inputs import Layer
from ..framework.outputs import Features

LEVEL_FIELDS = ("layer", "bridge", "tunnel")

UNLINKS = Layer(
    "UNLINKS",
    "Unlinks",
    "Points on, or polygons round, the crossings where lines pass over each other without meeting.",
    POINTS,
    POLYGONS,
    optional=True,
)
UNLINK_DISTANCE = Number(
    "UNLINK_DISTANCE",
    "Unlink distance (m)",
    "How far an unlink point may lie from its crossing.",
    10.0,
    advanced=True,
)
OSM_FILE = File(
    "INPUT",
    "OpenStreetMap file",
    "An extract, as .osm or .pbf.",
    "OpenStreetMap (*.osm *.pbf)",
    argument="path",
)


def ground(wanted: bool | None) -> Features:
    text = "Polygons with surface and level; traffic on carriageways, cycle and green at signals."
    return Features("GROUND", "Ground", text, POLYGONS, wanted=wanted, style=styles.ground)


def entrances(wanted: bool | None) -> Features:
    text = "Stops, station entrances and shops, with an assumed ped_day for each kind."
    return Features(
        "ENTRANCES", "Entrances", text, POINTS, wanted=wanted, style=categorised("kind")
    )
