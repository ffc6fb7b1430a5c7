"""Parameters that several algorithms take for demand and for simulation."""

from __future__ import annotations

from functools import partial

from ...crowd_qgis_plugin.compatibility import LINES, POINTS, POLYGONS, TABLE
from ...crowd_qgis_plugin.styles import ground
from ...crowd_qgis_plugin.styles.order import on_top
from ...crowd_qgis_plugin.styles.rasters import crowding, heat
from ...crowd_qgis_plugin.styles.vectors import categorised, graduated, plain
from ...crowd_qgis_plugin.styles.walks import walking
from ..framework.inputs import Choice, File, Number, RasterFile, Text
from ..framework.layer_inputs import Layer, Table
from ..framework.outputs import Features, Raster

AREA = Layer(
    "AREA",
    "Study area",
    "The square, station or block where people walk. In a building, a polygon for each floor.",
    POLYGONS,
    fields=("level", "floor", "storey"),
)
OBSTACLES = Layer(
    "OBSTACLES",
    "Obstacles",
    "Draw buildings and furniture as polygons, and walls and fences as lines.",
    POLYGONS,
    LINES,
    optional=True,
)
GROUND = Layer(
    "GROUND",
    "Ground",
    "The ground from 'Import OpenStreetMap', or your own polygons or lines. The field surface "
    "must be pavement, carriageway, shared, crossing, green, steps, passage, water, rail or "
    "barrier. Without this layer, people also walk on roads and water.",
    POLYGONS,
    LINES,
    fields=("surface", "level", "traffic", "weight", "cycle", "green", "width", "name", "kind"),
    optional=True,
)
SURFACE_WEIGHTS = Text(
    "SURFACE_WEIGHTS",
    "Weights of the surfaces",
    "How many times longer a walk on each surface feels than on a pavement, such as 'green:3, "
    "carriageway:30'. You can also set crossing, passage, shared, steps, quiet (a side street) "
    "and open (ground that no feature covers).",
    optional=True,
    advanced=True,
)
ABOUT_THE_MARGIN = (
    "People enter this far outside the area, so that its edge does not affect their routes. The "
    "maps show only the area."
)
MARGIN = Number(
    "MARGIN",
    "Margin around the area (m)",
    f"{ABOUT_THE_MARGIN} If blank, it is 30 m with a ground layer, and 0 without one.",
    optional=True,
    advanced=True,
)
SMOOTH = 4000
WALK_COUNT = Number(
    "WALKS",
    "Walks in the map",
    "The run is repeated, up to 30 times, until this many people have walked. With enough "
    "people, single walks no longer show as lines in the map.",
    optional=True,
    advanced=True,
)
DEMAND = (
    Layer(
        "GATES",
        "Gates",
        "Where people enter and leave: lines, polygons or points, with a name in the field gate. "
        "A point is 2 m wide, unless it has a field width.",
        fields=("gate", "name", "width"),
    ),
    Table(
        "OD",
        "OD table",
        "The number of people from each gate to each other gate, for the whole duration. Each "
        "run rounds any fractions at random.",
    ),
)
HOUR = Number("HOUR", "Hour of the day", "From 0 to 23. For example, 17 means 17:00 to 18:00.", 17)
DURATION = Number(
    "DURATION",
    "Duration (s)",
    "The period in which people set out. The run continues until they have arrived.",
    900.0,
)
CAP = Number(
    "CAP",
    "Cap on daily counts",
    "Limits every count at the gates to this many people a day. Without a cap, counts that are "
    "flagged as unreliable are refused.",
    optional=True,
)
ENTRANCES = Layer(
    "ENTRANCES",
    "Entrances and stops",
    "Extra gates inside the area, with the fields name and ped_day (people a day, in and out). "
    "With a ground layer, no one walks between two entrances of the same kind.",
    fields=("ped_day", "gate", "name", "kind"),
    optional=True,
    advanced=True,
)
SEED = Number("SEED", "Seed", "The same seed gives the same result.", 1)
WALKING_MODEL = Choice(
    "WALKING_MODEL",
    "Walking model",
    "The adaptive model agrees best with experiments. The other models follow their published "
    "papers.",
    {
        "adaptive": "Adaptive social force",
        "dtcc_indoor": "DTCC social force, indoor",
        "dtcc_outdoor": "DTCC social force, outdoor",
        "lund": "Lund movement adaption",
        "nomad": "Nomad",
        "magnetic": "Okazaki magnetic",
    },
    argument="model",
)
PARAMETER_FILE = File(
    "PARAMETER_FILE",
    "Fitted walking parameters",
    "A file from 'Calibrate walking'. It sets the walking model to Nomad, and its types of "
    "people become the cohorts.",
    "Walking parameters (*.json)",
    optional=True,
    advanced=True,
)
TARGETS = Layer(
    "TARGETS",
    "In-between targets",
    "Places that people pass on their way. The column or field 'via' refers to them by their "
    "field name. In 'Simulate', people stay at a target for dwell seconds, and then until the "
    "next multiple of its headway.",
    fields=("name", "target", "width", "dwell", "headway"),
    optional=True,
    advanced=True,
)
OCCUPANT_FIELDS = (
    "count",
    "delay",
    "delay_max",
    "population",
    "cohort",
    "name",
    "exit",
    "via",
    "method",
)
EXIT_FIELDS = ("name", "exit", "gate", "width", "closed", "capacity", "opens", "closes")
POPULATION = Text(
    "POPULATION",
    "Population",
    "Who walks: adults (the default), elderly, children, commuters, shoppers, visitors, "
    "wheelchairs, luggage, or one of your own cohorts. Write a mix as commuters:70, shoppers:30.",
    optional=True,
)
COHORTS = Table(
    "COHORTS",
    "Your own cohorts",
    "A table of your own kinds of people. It needs the column cohort. Optional columns: share, "
    "speed, speed_sd, speed_min, speed_max, radius, height, foot, adaption_time, max_density, "
    "mass, in_groups, stops, stop_time and step_free.",
    optional=True,
    advanced=True,
)
REPLICATIONS = Number(
    "REPLICATIONS",
    "Replications",
    "The number of runs, each with the next seed. Several runs give a mean and a spread.",
    1,
)
CELL_SIZE = Number("CELL_SIZE", "Cell size (m)", "The size of the raster cells.", 1.0)
FITTED_CELL_SIZE = Number(
    "CELL_SIZE",
    "Cell size (m)",
    "The size of the raster cells. With 0, a size is chosen that suits the rooms.",
    1.0,
).offering(0)
PEAK_PERIOD = Number(
    "PEAK_PERIOD",
    "Period of the peak density (s)",
    "The peak density is the highest mean over a period of this length.",
    10.0,
    advanced=True,
)
ELEVATION = RasterFile(
    "ELEVATION",
    "Elevation",
    "A terrain model, in metres unless its band gives another unit. People walk more slowly "
    "uphill, and may go around a hill.",
    optional=True,
    advanced=True,
)
TERRAIN = (
    ELEVATION,
    Layer(
        "STAIRS",
        "Stairs",
        "Polygons with the field up, the bearing in which the stair rises. Optional fields: "
        "speed_up and speed_down (horizontal speeds in m/s).",
        POLYGONS,
        fields=("up", "speed_up", "speed_down"),
        optional=True,
        advanced=True,
    ),
    Layer(
        "SLOW_ZONES",
        "Slow zones",
        "Polygons with the field speed (the maximum, in m/s) or factor (a share of each person's "
        "speed).",
        POLYGONS,
        fields=("speed", "factor"),
        optional=True,
        advanced=True,
    ),
)


def gates(wanted: bool | None) -> Features:
    text = (
        "Where people enter and leave. Fields: gate (its id), width (m), ped_day, wanted (the "
        "people that the count predicts in the period, both ways), matched (those who got a "
        "trip) and name (of its street). You can edit this layer."
    )
    return Features(
        "GATES", "Gates", text, LINES, wanted=wanted, style=plain("#0072b2", 1.2, "gate")
    )


def od(wanted: bool | None) -> Features:
    return Features(
        "OD",
        "OD table",
        "The number of people between each pair of gates. Fields: origin, destination and count. "
        "You can edit this table.",
        TABLE,
        wanted=wanted,
    )


def desire_lines(wanted: bool | None, name: str = "DESIRE_LINES") -> Features:
    text = "A line for each pair of gates. Fields: origin, destination and count (people)."
    style = graduated("people", "count", one_way=True)
    return Features(name, "Desire lines", text, LINES, wanted=wanted, style=style)


def people(wanted: bool | None) -> Features:
    outcome = {"arrived": "#0072b2", "did not arrive": "#d55e00"}
    return Features(
        "PEOPLE",
        "People",
        "A point where each person ended. Fields: id, origin, destination, t_start and t_end, in "
        "seconds. t_end is NULL for someone who did not arrive.",
        POINTS,
        wanted=wanted,
        style=categorised("if(t_end IS NULL, 'did not arrive', 'arrived')", 0.2, outcome),
    )


def trajectories(wanted: bool | None, name: str = "TRAJECTORIES") -> Features:
    text = (
        "A line for each person, with a vertex at each time interval from t_first to t_last. In "
        "a building, there is a line for each stay on a level."
    )
    return Features(
        name,
        "Trajectories",
        text,
        LINES,
        wanted=wanted,
        needs_shapes=True,
        style=partial(walking, paths=name == "OUTPUT"),
    )


def density(wanted: bool | None) -> Raster:
    text = (
        "The mean number of people per m² of walkable floor, over the whole run. The length of "
        "the run is in the metadata item DURATION_S."
    )
    return Raster("DENSITY", "Density", text, wanted=wanted, style=crowding)


def plan(wanted: bool | None) -> Features:
    text = (
        "The obstacles and the ground as they were simulated. Draw this layer above the heat map."
    )
    return Features(
        "PLAN", "Walls and ground", text, POLYGONS, wanted=wanted, style=on_top(ground.plan)
    )


def visits(wanted: bool | None) -> Raster:
    text = "The number of people who pass a square metre in an hour."
    return Raster("VISITS", "Visits", text, wanted=wanted, style=heat("people/m²/h"))


WALKABLE_AREA = Raster(
    "WALKABLE_AREA",
    "Walkable area",
    "The walkable floor of each cell, in m². Multiply it by the density to get the number of "
    "people in the cell.",
    wanted=None,
    style=heat("m²"),
)
FURTHER_MAPS = (
    Raster(
        "PEAK_DENSITY",
        "Peak density",
        "The highest density in any one period, in people/m².",
        wanted=None,
        style=crowding,
    ),
    Raster(
        "MEAN_SPEED",
        "Mean speed",
        "The mean walking speed in each cell, in m/s. It is NoData where no one walked.",
        wanted=None,
        style=heat("m/s", from_zero=False),
    ),
    Raster(
        "DENSITY_SD",
        "Spread of the density",
        "The standard deviation of the density between replications. It is NoData if there is "
        "only one run.",
        wanted=None,
        style=heat("people/m²"),
    ),
    WALKABLE_AREA,
)
SUMMARY = Features(
    "SUMMARY",
    "Summary",
    "A row for each measure, with its mean, sd (standard deviation), min and max over the "
    "replications.",
    TABLE,
    wanted=None,
)
WALKS = Layer(
    "INPUT",
    "Trajectories",
    "Trajectories from a simulation, or from 'Import trajectories'.",
    LINES,
    argument="trajectories",
    fields=("id", "run", "t_first", "t_last", "interval", "format", "level", "t_zero"),
)
