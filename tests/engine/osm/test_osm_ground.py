import geopandas as gpd
import numpy as np
import pytest
import shapely
from osm_files import write_osm
from scenes import ORIGIN, layer, needs_shared, xy
from shapely import box
from validation import places

import crowdflow
from crowdflow.command import main


def ring(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


WAYS = [
    (
        [(-150, 0), (0, 0), (50, 0), (100, 0), (150, 0), (250, 0)],
        {"highway": "primary", "lanes": "4"},
    ),
    (
        [(0, -150), (0, -60), (0, 0), (0, 100)],
        {"highway": "residential", "width": "5", "sidewalk": "left"},
    ),
    ([(50, -10), (50, 0), (50, 10)], {"highway": "footway", "footway": "crossing"}),
    ([(50, 10), (50, 20), (50, 60), (50, 100)], {"highway": "footway"}),
    (ring(20, 20, 90, 80), {"leisure": "park", "barrier": "fence"}),
    (ring(60, 40, 80, 60), {"natural": "water"}),
    (ring(110, 12, 150, 40), {"building": "yes"}),
    ([(130, 9), (130, 45)], {"highway": "footway", "tunnel": "building_passage"}),
    (ring(20, -40, 90, -12), {"building": "yes"}),
    ([(18, -16), (92, -16)], {"highway": "footway", "covered": "arcade"}),
    ([(-150, -60), (0, -60), (250, -60)], {"railway": "rail"}),
    ([(100, -75), (100, -45)], {"highway": "footway", "bridge": "yes", "layer": "1"}),
    ([(120, -75), (120, -45)], {"highway": "footway", "tunnel": "yes", "layer": "-1"}),
    (ring(-140, 70, -100, 80), {"man_made": "bridge", "layer": "1"}),
    ([(-140, 75), (-100, 75)], {"railway": "rail", "bridge": "yes", "layer": "1"}),
    ([(-60, -12), (-60, 12)], {"highway": "footway", "tunnel": "yes", "layer": "-1"}),
    ([(60, 39.5), (80, 39.5)], {"highway": "footway"}),
    ([(100, -45), (100, -38)], {"highway": "steps"}),
    ([(250, 100), (-150, 100)], {"natural": "coastline"}),
    ([(50, 100), (50, 130)], {"man_made": "pier"}),
    ([(-80, -150), (-80, -70)], {"waterway": "river", "layer": "-1"}),
    (ring(-60, 15, -15, 60), {"highway": "pedestrian", "area": "yes"}),
]
NODES = {
    (50, 0): {"highway": "crossing", "crossing": "traffic_signals"},
    (150, 0): {"highway": "crossing"},
    (90, 50): {"barrier": "gate"},
    (20, 50): {"barrier": "gate", "access": "private"},
    (113, 15): {"shop": "bakery"},
    (116, 15): {"amenity": "cafe"},
    (70, 8): {"highway": "bus_stop"},
    (-30, 30): {"railway": "subway_entrance"},
}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return write_osm(tmp_path_factory.mktemp("osm") / "town.osm", WAYS, NODES)


@pytest.fixture(scope="module")
def imported(town):
    return crowdflow.import_osm(town)


@pytest.mark.parametrize(
    ("point", "surface", "more"),
    [
        ((-100, 6), "carriageway", {"traffic": "through"}),
        ((-100, 8), "pavement", {}),
        ((-100, 10), None, {}),
        ((2, 50), "carriageway", {"traffic": "quiet"}),
        ((-4, 50), "pavement", {}),
        ((4, 50), None, {}),
        ((50, 5), "crossing", {"cycle": 90, "green": 30}),
        ((150, -5), "crossing", {}),
        ((30, 30), "green", {}),
        ((50, 40), "pavement", {}),
        ((70, 50), "water", {}),
        ((30, 20), "barrier", {}),
        ((20, 50), "barrier", {}),
        ((50, 20), "pavement", {}),
        ((89.95, 50), "green", {}),
        ((130, 25), "passage", {}),
        ((60, -13), "passage", {}),
        ((60, -60), "rail", {}),
        ((0, -60), "crossing", {}),
        ((100, -60), "pavement", {"level": 1}),
        ((120, -60), "passage", {"level": -1}),
        ((100, -41), "steps", {}),
        ((-120, 75), "rail", {"level": 1}),
        ((-120, 79), None, {"level": 1}),
        ((-60, 3), "crossing", {"weight": 3}),
        ((70, 40.5), "water", {}),
        ((100, 140), "water", {}),
        ((100, 95), None, {}),
        ((50, 120), "pavement", {}),
        ((-76, -100), "water", {}),
        ((-40, 40), "pavement", {}),
    ],
)
def test_each_place_has_its_surface(imported, point, surface, more):
    ground = imported.ground[imported.ground["level"] == more.get("level", 0)]
    here = ground[ground.contains(shapely.Point(ORIGIN + point))]
    assert list(here["surface"]) == ([surface] if surface else [])
    assert not surface or {name: here[name].iloc[0] for name in more} == more


def test_no_two_surfaces_overlap(imported):
    street = imported.ground.query("level == 0").dissolve("surface")
    assert street.is_valid.all() and street.area.sum() == pytest.approx(
        street.union_all().area, abs=0.1
    )


def test_entrances_stand_on_pavements_and_neighbouring_shops_share_one(imported):
    doors = imported.entrances
    assert dict(zip(doors["kind"], doors["ped_day"])) == {
        "station entrance": 3000,
        "bus stop": 300,
        "shop": 300,
    }
    paved = imported.ground.query("surface in ('pavement', 'passage')").union_all()
    assert doors.within(paved).all() and np.hypot(*xy(doors)[-1] - (113, 15)) < 8


def test_a_file_of_one_street_has_its_ground_and_no_entrances(tmp_path):
    osm = crowdflow.import_osm(
        write_osm(tmp_path / "lane.osm", [([(0, 0), (50, 0)], {"highway": "path"})], {})
    )
    assert list(osm.ground["surface"]) == ["pavement"] and osm.entrances.empty


def test_one_command_goes_from_the_file_to_the_map(town, tmp_path, monkeypatch):
    layer(box(10, -30, 140, 90)).to_file(tmp_path / "area.geojson")
    monkeypatch.chdir(tmp_path)
    assert main(["assess", "--osm", str(town), "--area", "area.geojson", "--walks=100"]) == 0
    folder = tmp_path / "crowdflow-results"
    people = gpd.read_file(folder / "results.gpkg", layer="people")
    assert (
        len(people) >= 95
        and people["t_end"].notna().all()
        and (folder / "map.png").stat().st_size > 20_000
    )
    assert "not known" not in (folder / "report.html").read_text("utf-8")


def test_the_command_says_which_layers_it_needs(town, capsys):
    for arguments, cause in (
        ([f"--osm={town}", "--streets=a"], "Leave out --streets"),
        ([], "or --osm"),
    ):
        with pytest.raises(SystemExit):
            main(["assess", "--area=b", *arguments])
        assert cause in capsys.readouterr().err


def test_an_area_elsewhere_is_refused(town):
    with pytest.raises(crowdflow.InputError, match="lies outside the streets of 'town.osm'"):
        crowdflow.assess_osm(town, layer(box(5000, 0, 5100, 100)))


@needs_shared
@pytest.mark.parametrize("name", places.PLACES.values())
def test_real_squares_are_walked_as_they_are_built(name):
    path, area = places.place(name)
    found = places.examine(path, area, crowdflow.assess_osm(path, area, walks=0, trajectories=True))
    assert found.on_water_or_rails == found.through_fences == 0 and found.on_through_roads < 0.05
    assert found.arrived > 0.995 and found.hottest_at_the_edge <= 25


@needs_shared
def test_without_the_ground_the_same_checks_fail():
    found = {}
    for name in ("rome", "lund"):
        path, area = places.place(name)
        osm = crowdflow.import_osm(path)
        bare = crowdflow.assess(osm.streets, osm.buildings, osm.markets, area, trajectories=True)
        found[name] = places.examine(path, area, bare)
    assert found["rome"].through_fences > 10 and found["rome"].on_through_roads > 0.05
    assert found["lund"].on_water_or_rails > 0.01
