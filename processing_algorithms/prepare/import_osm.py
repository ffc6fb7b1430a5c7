from ...crowd_qgis_plugin.compatibility import LINES, POINTS, POLYGONS
from ...crowd_qgis_plugin.styles import scene
from ...crowd_qgis_plugin.styles.vectors import categorised, plain
from ..framework.algorithm import Algorithm
from ..framework.inputs import Number, Switch
from ..framework.outputs import Features
from . import parameters as prepare


class ImportOsm(Algorithm):
    """Reads streets, paths, buildings, shops, stops and the ground from an OpenStreetMap file.

    The count models expect one centre line for each street. So by default, pavements, crossings and
    second carriageways are merged into their street, and the paths that led to them are linked to
    that street. Lines are added across squares that are mapped only as areas.

    The paths are the walking network. They keep every way as it is mapped, and have a pavement on
    each side of a through road. Use them for routes, catchments, comparisons and proposals.

    The ground holds carriageways, pavements, crossings, lawns, water, rails, fences and passages.
    Unmapped widths, signal times and the people a day at entrances are assumptions. Edit them where
    you know better.

    To simulate underpasses and footbridges, give the simulation both the ground and the connectors.

    The layers are in the local UTM zone. Credit them to OpenStreetMap contributors (ODbL).
    """

    TITLE = "Import OpenStreetMap"
    FUNCTION = "import_osm"
    INPUTS = (
        prepare.OSM_FILE,
        Switch(
            "CENTRE_LINES",
            "Merge pavements and crossings into centre lines",
            "Turn this off to keep every path as it is mapped.",
            True,
        ),
        Number(
            "PAVEMENT_DISTANCE",
            "Pavement distance (m)",
            "A path that stays within this distance of a road is treated as that road's pavement.",
            15.0,
            advanced=True,
        ),
    )
    OUTPUTS = (
        Features(
            "STREETS",
            "Streets",
            "Centre lines with the fields name, highway, maxspeed (km/h), lanes and layer.",
            LINES,
            style=plain("#444444", 0.3),
        ),
        Features(
            "BUILDINGS",
            "Buildings",
            "The buildings that stand on the ground, with their number of floors in the field "
            "levels.",
            POLYGONS,
            wanted=False,
            style=plain("#dedbd6", 0.1),
        ),
        Features(
            "MARKETS",
            "Markets",
            "Shops, services, food and drink.",
            POINTS,
            wanted=False,
            style=plain("#e69f00", 0.2),
        ),
        Features(
            "STOPS",
            "Stops",
            "Bus and tram stops, stations and ferry terminals.",
            POINTS,
            wanted=False,
            style=categorised("kind"),
        ),
        Features(
            "SCHOOLS",
            "Schools",
            "From kindergartens to universities.",
            POINTS,
            wanted=False,
            style=plain("#009e73", 0.6),
        ),
        prepare.ground(False),
        prepare.entrances(False),
        Features(
            "CONNECTORS",
            "Stairs, ramps, escalators and lifts",
            "The steps, ramps, escalators and lifts that join the levels of the ground. Fields: "
            "type, from_level, to_level, width (m), and direction, which is 'unknown' for an "
            "escalator that may run either way.",
            LINES,
            wanted=False,
            style=scene.connectors,
        ),
        prepare.paths("PATHS", False),
    )
