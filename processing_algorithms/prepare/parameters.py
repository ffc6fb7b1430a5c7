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


def ground(wanted: bool | None) -> Features:
    text = (
        "Polygons with the fields surface and level. Carriageways also have traffic. Crossings "
        "with signals have cycle and green, in seconds."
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
