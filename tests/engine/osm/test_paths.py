"""The walks on an import. Unless a test says otherwise, a path of 200 m joins two points, and the
way round by road is 800 m.
"""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from osm_files import write_osm
from scenes import SHARED, Log, layer, needs_shared, points, sample, trips

import crowdflow

FOOT, QUIET, MAIN = ({"highway": kind} for kind in ("footway", "residential", "primary"))
SQUARE = {"highway": "pedestrian", "area": "yes"}
A, B = (0, 0), (200, 0)
ROUND = ([A, (0, 300), (200, 300), B], QUIET)
PATH = ([A, (100, 0), B], FOOT)
TO_THE_SQUARE = [([A, (50, 0)], FOOT), ([(150, 0), B], FOOT)]
RING = [(50, -40), (150, -40), (150, 0), (150, 40), (50, 40), (50, 0), (50, -40)]
BOTH = pytest.mark.parametrize("lines", ["streets", "paths"])


@pytest.fixture
def town(tmp_path):
    def imported(ways, nodes=None, **options):
        return crowdflow.import_osm(write_osm(tmp_path / "a.osm", ways, nodes or {}), **options)

    return imported


def walk(lines, start=A, end=B, field="metres", **options):
    found = crowdflow.routes(lines, points(start), points(end), **options)
    return found[field].item() if len(found) else np.inf


@BOTH
@pytest.mark.parametrize(
    ("tags", "metres"),
    [
        ({"barrier": "gate"}, 200),
        ({"barrier": "gate", "access": "private"}, 800),
        ({"barrier": "gate", "locked": "yes"}, 800),
        ({"barrier": "gate", "access": "private", "foot": "yes"}, 200),
        ({"barrier": "bollard", "access": "no"}, 200),
        ({"barrier": "wall"}, 800),
        ({"door": "yes", "access": "no"}, 800),
        ({"highway": "elevator", "access": "private"}, 800),
    ],
)
def test_a_gate_on_the_path(town, lines, tags, metres):
    imported = town([ROUND, PATH], {(100, 0): tags})
    assert walk(getattr(imported, lines)) == pytest.approx(metres, abs=2)


@BOTH
def test_a_square_is_crossed_unless_a_fence_divides_it(town, lines):
    ways = [ROUND, *TO_THE_SQUARE, (RING, SQUARE)]
    assert walk(getattr(town(ways), lines)) == pytest.approx(200, abs=2)
    fence = ([(100, -40), (100, 40)], {"barrier": "fence"})
    works = ([(90, -50), (110, -50), (110, 50), (90, 50), (90, -50)], {"landuse": "construction"})
    for across in (fence, works):
        assert walk(getattr(town([*ways, across]), lines)) == pytest.approx(800, abs=2)


@BOTH
def test_people_walk_round_a_fountain_that_is_a_hole_in_a_square(tmp_path, lines):
    pond = [(92, -8), (108, -8), (108, 8), (92, 8), (92, -8)]
    path = write_osm(tmp_path / "a.osm", [(RING, {}), (pond, {}), ROUND, *TO_THE_SQUARE], {})
    relation = (
        '<relation id="1"><member type="way" ref="1" role="outer"/>'
        '<member type="way" ref="2" role="inner"/><tag k="type" v="multipolygon"/>'
        '<tag k="highway" v="pedestrian"/></relation></osm>'
    )
    path.write_text(path.read_text().replace("</osm>", relation))
    route = crowdflow.routes(getattr(crowdflow.import_osm(path), lines), points(A), points(B))
    assert 200 < route["metres"].item() < 210
    assert not route.intersects(layer(shapely.box(93, -7, 107, 7)).geometry[0]).item()


@BOTH
@pytest.mark.parametrize(
    "tags",
    [{"highway": "corridor", "indoor": "yes"}, {"highway": "service", "service": "parking_aisle"}],
)
def test_a_corridor_or_a_bus_stations_lane_joins_two_footways(town, lines, tags):
    imported = town([ROUND, *TO_THE_SQUARE, ([(50, 0), (150, 0)], tags)])
    assert walk(getattr(imported, lines)) == pytest.approx(200, abs=2)


@BOTH
def test_a_path_beyond_a_railway_is_not_joined_to_the_road_beside_it(town, lines):
    ways = [
        ([(-100, 0), (0, 0), (300, 0)], QUIET),
        ([(-50, 7), (300, 7), (400, 7)], {"railway": "rail"}),
        ([(0, 100), (0, 14), (300, 14), (300, 7), (300, 0)], FOOT),
    ]
    assert walk(getattr(town(ways), lines), A, (0, 100)) == pytest.approx(700, abs=5)


@BOTH
def test_a_short_flight_off_a_road_stays_steps(town, lines):
    ways = [
        ([(-50, 0), (0, 0), (300, 0)], QUIET),
        ([(0, 0), (0, 10)], {"highway": "steps"}),
        ([(0, 10), (0, 100), (300, 100), (300, 0)], FOOT),
    ]
    own = getattr(town(ways), lines)
    assert walk(own, A, (0, 100)) == pytest.approx(100, abs=1)
    assert walk(own, A, (0, 100), step_free=True) == pytest.approx(700, abs=2)


def test_a_turning_circle_becomes_a_few_segments(town):
    angles = np.linspace(0, 2 * np.pi, 65)[:-1]
    ring = [(round(110 - 10 * np.cos(a), 2), round(10 * np.sin(a), 2)) for a in angles]
    streets = town([([A, ring[0]], QUIET), ([*ring, ring[0]], QUIET)]).streets
    assert 4 <= len(crowdflow.segment_map(streets).segments) <= 12


def across(town, tags):
    """From one pavement of a road of 400 m to the other, at its middle."""
    paths = town([([(-200, 0), A, B], MAIN)], {A: tags}).paths
    return walk(paths, (0, -4.75), (0, 4.75), "perceived", route="perceived")


def test_a_crossing_costs_by_its_kind(town):
    marked = {"highway": "crossing"}
    assert across(town, marked) == pytest.approx(9.5, abs=0.1)
    assert across(town, marked | {"crossing": "unmarked"}) == pytest.approx(9.5 + 36.5, abs=0.1)
    assert across(town, marked | {"crossing": "traffic_signals"}) == pytest.approx(35.5, abs=0.1)
    assert across(town, {"highway": "traffic_signals"}) == pytest.approx(35.5, abs=0.1)
    assert across(town, {"highway": "traffic_signals", "crossing": "no"}) > 400
    assert across(town, {}) > 400


def test_the_ground_has_the_same_crossings(town):
    def weights(tags):
        ground = town([([(-200, 0), A, B], MAIN)], {A: tags}).ground
        return ground["weight"][ground["surface"] == "crossing"].fillna(1).tolist()

    assert weights({"highway": "crossing"}) == [1]
    assert weights({"highway": "crossing", "crossing": "unmarked"}) == [round(1 + 36.5 / 7, 2)]
    assert weights({"highway": "traffic_signals", "crossing": "no"}) == []


def test_a_through_road_has_two_named_pavements_and_a_crossing_of_each_arm(town):
    paths = town(
        [([(-200, 0), A, B], MAIN | {"name": "High"}), ([(0, -99), A, (0, 99)], MAIN)]
    ).paths
    pavements = paths.query("kind == 'pavement' and name == 'High'")
    assert pavements.length.sum() == pytest.approx(2 * (400 - 9.5), abs=0.5)
    at_the_junction = paths[paths.distance(points(A).geometry[0]) < 6].query("kind == 'crossing'")
    assert at_the_junction["control"].tolist() == ["informal"] * 4


def test_mapped_pavements_are_not_made_again(town):
    side = FOOT | {"footway": "sidewalk"}
    ways = [([A, B], MAIN | {"name": "High"}), *(([(0, y), (200, y)], side) for y in (-7, 7))]
    paths = town(ways).paths.query("kind == 'pavement'")
    assert paths.length.sum() == pytest.approx(400, abs=1) and set(paths["name"]) == {"High"}


def test_a_motor_road_has_no_pavements(town):
    imported = town([ROUND, ([A, B], {"highway": "trunk", "motorroad": "yes"})])
    assert walk(imported.paths) > 780
    middle = points((100, 5)).geometry[0]
    assert not imported.ground.query("surface == 'pavement'").intersects(middle).any()


@pytest.mark.parametrize(("width", "metres"), [("0.8", 0.8), ("26'", 7.92), ("2,5 m", 2.5)])
def test_widths_are_read_as_they_are_tagged(town, width, metres):
    imported = town([ROUND, ([A, B], {"highway": "steps", "width": width})])
    assert imported.paths.query("kind == 'steps'")["width"].tolist() == [metres]
    assert imported.ground.query("surface == 'steps'").area.sum() / 194 == pytest.approx(
        metres, 0.05
    )


def crossing_the_site(imported, area, west, east):
    gates = layer(*(shapely.Point(end).buffer(1) for end in (west, east)), gate=["a", "b"])
    od = trips(("a", "b", 20))
    run = crowdflow.simulate(layer(area), gates, od, None, 30, ground=imported.ground, margin=0)
    assert run.people["t_end"].notna().all()
    return run.trajectories


def test_a_wall_under_a_bridge_does_not_cut_it(town):
    bridge = FOOT | {"bridge": "yes", "layer": "1"}
    ways = [([(-30, 0), (-8, 0)], FOOT), ([(-8, 0), (8, 0)], bridge), ([(8, 0), (30, 0)], FOOT)]
    imported = town([*ways, ([(0, -50), (0, 50)], {"barrier": "wall"})])
    walks = crossing_the_site(imported, shapely.box(-25, -20, 25, 20), (-20, 0), (20, 0))
    assert walks.length.max() < 45


def test_people_take_the_steps_up_a_hillside(town):
    ways = [([(-30, 0), (-8, 0)], FOOT), ([(-8, 0), (8, 0)], {"highway": "steps"})]
    imported = town([*ways, ([(8, 0), (30, 0)], FOOT)])
    walks = crossing_the_site(imported, shapely.box(-25, -20, 25, 20), (-20, 0), (20, 0))
    assert walks.intersects(layer(shapely.box(-1, -1.3, 1, 1.3)).geometry[0]).all()


def test_what_is_unknown_or_out_of_reach_is_named(town):
    log, odd = Log(), ([(0, -50), (50, -50)], {"highway": "zip_line"})
    island = ([(0, -99), (300, -99)], FOOT | {"name": "Lost Lane", "access": "maybe"})
    assert len(town([ROUND, odd, island], feedback=log).paths) == 2
    assert "highway=zip_line (1)" in log.warnings and "Lost Lane" in log.warnings
    assert "access=maybe (1)" in log.notes


def test_the_samples_streets_come_joined():
    streets, middle = sample("streets"), sample("area").centroid.to_frame("geometry")
    raw, joined = (
        crowdflow.catchments(own, middle, [400]).polygons.area.item()
        for own in (streets, crowdflow.segment_map(streets).segments)
    )
    assert raw == pytest.approx(joined, rel=0.05) and raw > 25e4


@needs_shared
def test_the_promenade_and_the_steps_of_las_palmas_are_kept():
    path = SHARED / "osm" / "las_palmas.osm.pbf"
    streets = crowdflow.import_osm(path).streets
    where = "osm_id IN ('1055421186', '825450053')"
    mapped = gpd.read_file(path, layer="lines", where=where)
    assert len(mapped) == 2
    for way in mapped.to_crs(streets.crs).itertuples():
        near = streets[streets["highway"] == way.highway].clip(way.geometry.buffer(0.5))
        assert near.length.sum() > 0.95 * way.geometry.length


def test_a_pavement_leads_on_past_a_slip_road(town):
    ramps = [([(100, 0), (100, y)], {"highway": "motorway_link"}) for y in (-99, 99)]
    paths = town([ROUND, (PATH[0], MAIN), *ramps]).paths
    assert walk(paths, (10, -5), (190, -5)) == pytest.approx(180, abs=2)


def test_a_quiet_street_with_mapped_pavements_is_crossed_nearby(town):
    sides = [([(0, y), (200, y)], FOOT | {"footway": "sidewalk"}) for y in (-5, 5)]
    paths = town([([A, B], QUIET), *sides]).paths
    assert max(walk(paths, (x, -5), (x, 5)) for x in range(20, 180, 23)) < 45


@pytest.mark.parametrize(
    ("road", "tags", "cost"),
    [
        ([(-99, 0), A, B], {}, 73),
        ([A, B], {}, 73),
        ([(-99, 0), A, B], {"motor_vehicle": "no"}, 0),
        ([(-99, 0), A, B], {"vehicle": "no", "motorcar": "yes"}, 73),
    ],
)
def test_a_side_street_crosses_a_main_road_unless_that_is_car_free(town, road, tags, cost):
    paths = town([(road, MAIN | tags), ([(0, -50), A, (0, 50)], QUIET)]).paths
    felt = walk(paths, (0, -50), (0, 50), "perceived", route="perceived")
    assert felt == pytest.approx(102.4 + cost, abs=1)


def test_the_zebras_of_two_carriageways_join_across_a_wide_median(town):
    ways = [([(-200, y), (0, y), (200, y)], MAIN | {"oneway": "yes", "name": "A"}) for y in (0, 20)]
    paths = town(ways, dict.fromkeys([A, (0, 20)], {"highway": "crossing"})).paths
    assert walk(paths, (0, -4), (0, 24)) == pytest.approx(28, abs=1)


def test_a_lift_costs_its_wait_once_and_only_to_those_who_ride_it(town):
    def waited(paths, end):
        route = crowdflow.routes(paths, points(A), points(end), route="perceived").iloc[0]
        return 60 * route["minutes"] - route["metres"] / 1.3

    above = [(100, 0), (100, 40)], FOOT | {"level": "1"}
    paths = town([PATH, above], {(100, 0): {"highway": "elevator"}}).paths
    assert [waited(paths, end) for end in (B, (100, 40))] == pytest.approx([0, 40], abs=0.5)
    paths = town([*TO_THE_SQUARE, ([(50, 0), (150, 0)], {"highway": "elevator"})]).paths
    assert waited(paths, B) == pytest.approx(40, abs=0.5)


def test_a_pavement_that_alone_joins_two_streets_is_kept(town):
    side = FOOT | {"footway": "sidewalk"}
    ways = [([A, (190, 0)], QUIET), ([(200, -10), (200, -200)], QUIET)]
    ways += [([A, (0, -7), (193, -7)], side), ([(193, -7), (193, -200), (200, -200)], side)]
    assert walk(town(ways).streets, A, (200, -200)) < 450
