"""Parameters that several algorithms take for a hall or a building."""

from __future__ import annotations

from ...crowd_qgis_plugin.compatibility import LINES, POINTS, POLYGONS, TABLE
from ...crowd_qgis_plugin.styles import scene
from ...crowd_qgis_plugin.styles.order import on_top
from ..crowds import parameters as crowds
from ..framework.inputs import LevelField, Number, Text
from ..framework.layer_inputs import Layer, Table
from ..framework.outputs import Document, Features

OCCUPANTS = Layer(
    "OCCUPANTS",
    "Occupants",
    "Points of one person each, or polygons with the number of people in a field count.",
    POINTS,
    POLYGONS,
    fields=crowds.OCCUPANT_FIELDS,
)
EXITS = Layer(
    "EXITS",
    "Exits",
    "Lines across the doors, or polygons for safe places. Optional fields: name, closed, and "
    "capacity (people/s).",
    fields=crowds.EXIT_FIELDS,
)
DESIGN_FLOW = Number(
    "DESIGN_FLOW",
    "Design flow (people/m/s)",
    "Limits the flow through every exit that has no capacity of its own.",
    optional=True,
)
FACILITIES = Layer(
    "FACILITIES",
    "Facilities",
    "Entrances, counters, gates and vehicle doors.",
    fields=scene.fields_of("facilities"),
)
ITINERARIES = Table(
    "ITINERARIES",
    "Itineraries",
    "A table of who goes where. It needs the columns count and route, such as 'stair > ticket "
    "machine > gate'. Optional columns: group, start, end and population.",
)
CONNECTORS = Layer(
    "CONNECTORS",
    "Stairs, ramps, escalators and lifts",
    "The stairs, ramps, escalators and lifts between levels. Each needs the fields type, "
    "from_level, to_level and width. Draw it as a line from its end on from_level to its end on "
    "to_level. Draw a lift as a point, or as a line across its door.",
    fields=scene.fields_of("connectors"),
    optional=True,
)
STOREYS = (
    CONNECTORS,
    LevelField(
        "LEVEL_FIELD",
        "Level field",
        "The field that gives the level in every layer. Write one level as 2, and several as 0;1 "
        "or 1-5. If blank and there are connectors, the field 'level' is used.",
        "AREA",
    ),
)
DOORS = Layer(
    "DOORS",
    "Doors that open or close",
    "Lines across openings or exits. Give each a field closed, or the fields opens or closes. "
    "Write those times in seconds, or as a time of day such as 08:15.",
    LINES,
    fields=scene.fields_of("doors"),
    optional=True,
    advanced=True,
)
START_TIME = Text(
    "START_TIME",
    "Start time",
    "The time of day at which the run starts, such as 08:00. It matters only if the inputs have "
    "times of day. If blank, the run starts at the earliest of those.",
    optional=True,
    advanced=True,
)


def usage(wanted: bool | None) -> Features:
    text = (
        "A feature for each exit, gate, connector and facility. Fields: name, kind, people, flow "
        "(people/s), mean_wait (s) and max_queue (people). With several levels there are also "
        "level, to_level, and up (the people who go up)."
    )
    title = "Use of exits and connectors"
    return Features("USAGE", title, text, LINES, wanted=wanted, style=on_top(scene.usage))


ACCOUNT = (
    usage(False),
    Features(
        "TIMELINE",
        "Flows and queues over time",
        "A row for each place in every 10 s. Fields: name, kind, t (the start, in seconds), flow "
        "(people/s) and queue (people).",
        TABLE,
        wanted=None,
    ),
    Document(
        "REPORT",
        "Report",
        "A web page with arrivals, flows, queues, waits, a map of each floor, bottlenecks, the "
        "inputs and every warning.",
        "HTML files (*.html)",
        wanted=False,
    ),
)
