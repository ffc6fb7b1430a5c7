import pytest
from osm_files import write_osm
from scenes import CRS

import crowdflow

WAYS = [
    (
        [(0, 0), (100, 0), (200, 0)],
        {"highway": "residential", "name": "High St", "maxspeed": "20 mph", "lanes": "2"},
    ),
    ([(0, 7), (100, 7), (200, 7)], {"highway": "footway", "footway": "sidewalk"}),
    ([(0, -7), (100, -7), (200, -7)], {"highway": "footway"}),
    ([(100, -7), (100, 0), (100, 7)], {"highway": "footway", "footway": "crossing"}),
    ([(200, 7), (200, 90)], {"highway": "path"}),
    ([(0, 0), (0, -200)], {"highway": "primary", "name": "Twin Rd", "oneway": "yes", "lanes": "2"}),
    (
        [(-12, -195), (-12, -5)],
        {"highway": "primary", "name": "Twin Rd", "oneway": "yes", "lanes": "2"},
    ),
    ([(0, 300), (200, 300)], {"highway": "motorway"}),
    ([(0, 400), (200, 400)], {"highway": "footway", "access": "private"}),
    (
        [(20, 20), (60, 20), (60, 50), (20, 20)],
        {"building": "school", "amenity": "school", "building:levels": "4"},
    ),
    ([(20, 70), (60, 70), (60, 90), (20, 70)], {"building": "roof"}),
    (
        [(200, 90), (260, 90), (260, 150), (200, 150), (200, 90)],
        {"highway": "pedestrian", "area": "yes"},
    ),
    ([(260, 150), (300, 200)], {"highway": "path"}),
]
NODES = {
    (30, 12): {"shop": "bakery"},
    (40, 12): {"amenity": "cafe"},
    (50, 12): {"shop": "vacant"},
    (90, 5): {"highway": "bus_stop"},
}


@pytest.fixture
def town(tmp_path):
    return write_osm(tmp_path / "town.osm", WAYS, NODES)


def test_each_layer_holds_what_it_should(town):
    osm = crowdflow.import_osm(town, centre_lines=False)
    assert set(osm.streets["highway"]) == {"residential", "footway", "path", "primary"}
    assert osm.streets.length.sum() == pytest.approx(200 * 3 + 14 + 83 + 390 + 64 + 85, abs=1)
    assert list(osm.streets.query("name == 'High St'")[["maxspeed", "lanes"]].iloc[0]) == [32, 2]
    assert list(osm.buildings["levels"]) == [4] and sorted(osm.markets["kind"]) == [
        "bakery",
        "cafe",
    ]
    assert (len(osm.stops), len(osm.schools), osm.streets.crs) == (1, 1, CRS)


def test_centre_lines_count_each_street_once_and_stay_joined(town):
    streets = crowdflow.import_osm(town).streets
    lengths = streets.length.groupby(streets["highway"]).sum().round().to_dict()
    assert lengths == {"residential": 200, "primary": 200, "path": 147, "link": 7, "footway": 85}
    assert list(streets.query("highway == 'primary'")["lanes"]) == [4]
    assert crowdflow.segment_map(streets).problems.empty


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("hello", "cannot be read as OpenStreetMap"),
        ('<osm version="0.6"></osm>', "no walkable streets"),
    ],
)
def test_a_useless_file_is_refused(tmp_path, content, cause):
    (tmp_path / "bad.osm").write_text(content)
    with pytest.raises(crowdflow.InputError, match=cause):
        crowdflow.import_osm(tmp_path / "bad.osm")
