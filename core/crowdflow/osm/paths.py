"""The walking network of an OpenStreetMap file: its ways as they are mapped, with pavements."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ..computing.polygons import less
from ..feedback import Feedback, Unheard
from ..messages import Caution, Note, Phrase, some_of
from ..network.paths.layer import PAVEMENT_WIDTH, as_lines, report_islands
from ..network.paths.mapped import walking_ways
from ..network.paths.squares import FOR_WALKS, with_links_across
from ..network.paths.ways import (
    CROSSING,
    ESCALATOR,
    INFORMAL,
    LIFT,
    PATH,
    PAVEMENT,
    ROADSIDE,
    SHARED,
    SIGNALS,
    SQUARE,
    STEPS,
    STREET,
    UNMARKED,
    ZEBRA,
    Ways,
)
from ..network.road_classes import CLASSES, ORDINARY, carriageway_widths, traffic_of
from ..site.surfaces import LEVEL
from .gates import AGAINST_VEHICLES, GATES, SOLID, cut_at_gates
from .ground.barriers import parting_lines
from .ground.crossings import CYCLE, GREEN, controls_of, lone_lights
from .ground.paths import path_widths
from .ground.pieces import nearby, strips
from .ground.roads import THROUGH_ROADS, is_one_way, pavement_tag
from .ground.tiles import Features
from .squares import find_squares, open_ground
from .tags import (
    BARRED,
    FAST,
    PATHS,
    ROADS,
    WELCOME,
    has_tag,
    is_car_free,
    is_walkable,
    joins_up,
    limits_of,
    number_tag,
    tag,
    width_tag,
)

_USUAL_LIMIT = 30.0
_BUSES = 0.1  # of a main road's vehicles: those that are left on a car-free street
_INSIDE = 1.0  # m of each way at a lift or a stile that stand for it
_NOT_WAYS = (
    *("", "construction", "proposed", "planned", "abandoned", "disused", "razed", "raceway"),
    *("bus_guideway", "escape", "rest_area", "services", "bus_stop", "street_lamp", "no"),
)
_KNOWN_WAYS = (
    *_NOT_WAYS,
    *ROADS,
    *PATHS,
    *THROUGH_ROADS,
    "service",
    "corridor",
    "platform",
    "elevator",
)
_KNOWN_ACCESS = ("", *BARRED, *WELCOME, "customers", "public", "use_sidepath", "official")


def find_walking_network(
    features: Features, buildings: np.ndarray, feedback: Feedback
) -> gpd.GeoDataFrame:
    """``features`` have their levels."""
    points, lines, areas = features
    lines = lines[(tag(lines, "highway") != "") | joins_up(lines)]
    _report_unknown(lines, points, feedback)
    walked = is_walkable(lines, deep=True) | joins_up(lines)
    lines = lines.assign(walked=walked)[walked | tag(lines, "highway").isin(THROUGH_ROADS)]
    lines = cut_at_gates(lines.reset_index(drop=True), points, Unheard())
    fields = _fields(lines)
    streets = Ways.of_lines(np.asarray(lines.geometry), fields)
    streets = _with_lifts_and_stiles(streets, points)
    streets, marks = _with_marks(streets, points)
    ways = walking_ways(streets, marks, parting_lines(features))

    squares, opening = find_squares(areas, indoors=True), lines.assign(half=fields["half"])
    roads = opening[fields["through"].to_numpy()]
    for level in np.unique(squares[LEVEL]).tolist():
        ground = open_ground(squares, level, features, opening[opening["walked"]], buildings)
        shapes, driven = shapely.get_parts(ground), roads[roads[LEVEL] == level]
        driven = driven.iloc[np.unique(driven.sindex.query(shapes, "dwithin", distance=10.0)[1])]
        shapes = less(shapes, nearby(shapes, strips(driven.geometry, driven["half"].to_numpy())))
        own = squares[squares[LEVEL] == level]
        vertices = shapely.get_coordinates(own.geometry.values)
        ways = with_links_across(ways, shapes, level, FOR_WALKS, vertices, kind=SQUARE)
        ways = _named_by(ways, own, level)
    report_islands(ways, Phrase("The walking network"), feedback)
    table, shapes = as_lines(ways)
    return gpd.GeoDataFrame(table, geometry=shapes, crs=lines.crs)


def _fields(lines: gpd.GeoDataFrame) -> pd.DataFrame:
    highway, limits = tag(lines, "highway"), limits_of(lines)
    known = {**CLASSES, "busway": CLASSES["tertiary"], "road": ORDINARY}
    number, names = pd.factorize(highway)
    classes = pd.DataFrame([known.get(name, CLASSES["footway"]) for name in names]).iloc[number]
    calm = is_car_free(lines).to_numpy()
    classes = classes.assign(
        vehicles=np.minimum(classes["vehicles"], np.where(calm, _BUSES, np.inf))
    )
    roads = traffic_of(classes.reset_index(drop=True), limits, _USUAL_LIMIT)
    lanes, driven = number_tag(lines, "lanes"), highway.isin((*ROADS, *THROUGH_ROADS)).to_numpy()
    driven = driven & (highway != "pedestrian").to_numpy()
    through = roads["through"].to_numpy() | driven & (lanes > 2) & ~calm
    carriageway = carriageway_widths(through, is_one_way(lines), lanes, width_tag(lines))
    along = {name: tag(lines, name) for name in ("footway", "cycleway", "path")}
    marked = {
        kind: np.any([own == kind for own in along.values()], axis=0)
        for kind in ("crossing", "sidewalk")
    }
    steps = highway == "steps"
    kind = np.select(
        [
            *(steps & has_tag(lines, "conveying"), steps, highway == "elevator"),
            *(driven, highway == "service", marked["crossing"], marked["sidewalk"]),
        ],
        [ESCALATOR, STEPS, LIFT, STREET, SHARED, CROSSING, PAVEMENT],
        PATH,
    ).astype(object)
    sides = {}
    for side in ("left", "right"):
        said = pavement_tag(lines, side)
        bare = said.isin(("no", "none")) | (said == "") & (limits >= FAST)
        sides[side] = np.where(bare, ROADSIDE, PAVEMENT).astype(object)
    return pd.DataFrame(
        {
            "kind": kind,
            "name": tag(lines, "name").to_numpy(object),
            "width": np.where(driven, carriageway + 2 * PAVEMENT_WIDTH, path_widths(lines)),
            "level": lines[LEVEL].to_numpy(),
            "traffic": roads["traffic"].to_numpy(),
            "control": np.where(kind == CROSSING, controls_of(lines), ""),
            "through": through,
            "walked": lines["walked"].to_numpy(),
            "half": np.where(driven, carriageway, path_widths(lines)) / 2,
            **sides,
        }
    )


def _nodes_at(ways: Ways, points: gpd.GeoDataFrame) -> np.ndarray:
    """Each point's node, or the number after the last."""
    xy = shapely.get_coordinates(points.geometry.values)
    return KDTree(ways.xy).query(xy, distance_upper_bound=0.002)[1]


def _with_lifts_and_stiles(ways: Ways, points: gpd.GeoDataFrame) -> Ways:
    for kind, key, value in ((LIFT, "highway", "elevator"), (STEPS, "barrier", "stile")):
        nodes = _nodes_at(ways, points[tag(points, key) == value])
        ways = _with_landings(ways, nodes) if kind == LIFT else ways
        piece, end = np.nonzero(np.isin(ways.nodes, nodes) & ~ways["through"][:, None])
        metres = np.minimum(_INSIDE, 0.45 * ways.length[piece])
        ways, _ = ways.split(piece, np.where(end, ways.length[piece] - metres, metres))
        ways = ways.where(np.isin(ways.nodes, nodes).any(axis=1) & ~ways["through"], kind=kind)
    return ways


def _with_landings(ways: Ways, lifts: np.ndarray) -> Ways:
    """The ways of one level meet beside a lift, so that people pass it without riding it."""
    piece, end = np.nonzero(np.isin(ways.nodes, lifts) & ~ways["through"][:, None])
    arms = pd.DataFrame({"node": ways.nodes[piece, end], LEVEL: ways[LEVEL][piece]})
    for (node, level), own in arms.groupby(["node", LEVEL]).groups.items():
        if 1 < len(own) < (arms["node"] == node).sum():
            ways, landing = ways.with_nodes(ways.xy[[node]] + [np.cos(level), np.sin(level)])
            nodes = ways.nodes.copy()
            nodes[piece[own], end[own]] = landing
            ways = Ways(ways.xy, nodes, ways.table).added(
                np.array([[node, landing[0]]]), kind=LIFT, level=level, walked=True, half=1.0
            )
    return ways


def _with_marks(ways: Ways, points: gpd.GeoDataFrame) -> tuple[Ways, np.ndarray]:
    """The control of the crossing at each node. A mapped crossing of a through road hands its own
    to its node there, and becomes a plain path. One of a quiet street takes that of its nodes.
    """
    control = controls_of(points)
    control[lone_lights(points)] = SIGNALS
    marks = np.full(len(ways.xy) + 1, "", object)
    marks[_nodes_at(ways, points[control != ""])] = control[control != ""]
    marks, on_road = marks[:-1], np.zeros(len(ways.xy), bool)
    on_road[ways.nodes[ways["through"]]] = True

    # A footway that is mapped straight over a road is used as a crossing.
    feet = np.bincount(ways.nodes[ways.of_kind(PATH, PAVEMENT)].ravel(), minlength=len(marks))
    own = np.flatnonzero(ways.of_kind(CROSSING))
    nodes, row = ways.nodes[own], ways["row"][own]
    said = np.repeat(ways["control"][own], 2).reshape(-1, 2)
    handed = on_road[nodes] & ((marks[nodes] == "") | (marks[nodes] == ZEBRA) & (said != ""))
    marks[nodes[handed]] = np.where(said == "", ZEBRA, said)[handed]
    marks[on_road & (marks == "") & (feet >= 2)] = UNMARKED

    over_a_road = np.isin(row, row[on_road[nodes].any(axis=1)])
    lit = np.isin(row, row[(marks[nodes] == SIGNALS).any(axis=1)]) | (said[:, 0] == SIGNALS)
    control = np.select(
        [lit, said[:, 0] == "", said[:, 0] == "no"], [SIGNALS, ZEBRA, INFORMAL], said[:, 0]
    )
    ways = ways.where(own, control=control).where(own[over_a_road], kind=PATH, control="")
    return ways.where(own[lit & ~over_a_road], cycle=CYCLE, green=GREEN), marks


def _named_by(ways: Ways, squares: gpd.GeoDataFrame, level: int) -> Ways:
    links = np.flatnonzero(ways.of_kind(SQUARE) & (ways["level"] == level))
    squares = squares[squares["name"].notna()]
    link, square = squares.sindex.query(shapely.points(ways.middle[links]), "intersects")
    return ways.where(links[link], name=squares["name"].to_numpy()[square])


def _report_unknown(lines: gpd.GeoDataFrame, points: gpd.GeoDataFrame, feedback: Feedback) -> None:
    def unknown(features: pd.DataFrame, key: str, known: tuple[str, ...]) -> list[str]:
        counts = tag(features, key).value_counts()
        return [f"{key}={value} ({n:,})" for value, n in counts.items() if value not in known]

    barriers = points[tag(points, "barrier") != ""]
    barriers = barriers.iloc[np.unique(lines.sindex.query(barriers.geometry, "intersects")[0])]
    passed = [
        *(tags for key in ("access", "foot") for tags in unknown(lines, key, _KNOWN_ACCESS)),
        *unknown(barriers, "barrier", (*GATES, *AGAINST_VEHICLES, *SOLID)),
    ]
    if left_out := unknown(lines[~joins_up(lines)], "highway", _KNOWN_WAYS):
        feedback.warn(
            Caution(
                "These kinds of way are not known, and are not in the paths: {tags}. If people "
                "walk there, draw them in.",
                tags=some_of(left_out, 8),
            )
        )
    if passed:
        feedback.info(
            Note(
                "These tags are not known, and do not keep people out: {tags}.",
                tags=some_of(passed, 12),
            )
        )
