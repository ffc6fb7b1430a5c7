"""Files from JOSM and Overpass, and tags that are less common."""

import gzip
import re

import pytest
import shapely
from osm_files import write_osm
from scenes import SHARED, Log, needs_shared

import crowdflow

ROAD = ([(0, 0), (100, 0), (200, 0)], {"highway": "residential", "name": "A &amp; B"})
SIDE = ([(100, 0), (100, 80)], {"highway": "footway"})
SHOP = {(50, 5): {"shop": "bakery"}}


def imported(tmp_path, ways, nodes=None, change=str, **options):
    path = write_osm(tmp_path / "a.osm", ways, nodes or {})
    path.write_text(change(path.read_text()))
    return crowdflow.import_osm(path, **options)


def nodes_last(text):
    lines = text.splitlines()
    return "\n".join([*lines[:2], *lines[-2:1:-1], lines[-1]])


def with_geometry(text):
    """Overpass's 'out geom' puts the coordinates into the ways, and lists only tagged nodes."""
    places = dict(re.findall(r'<node id="(\d+)" ([^>]+)>', text))
    text = re.sub(r'<nd ref="(\d+)"', lambda match: f"{match[0]} {places[match[1]]}", text)
    return re.sub(r"<node [^>]+></node>", "", text)


@pytest.mark.parametrize(
    "change",
    [
        nodes_last,
        with_geometry,
        lambda text: re.sub(r'(id|ref)="', r'\1="-', text).replace('"', "'"),
        lambda text: text.replace(
            "</osm>", "\n".join(re.findall(r"<node [^>]+>", text)).replace(">", "/>") + "</osm>"
        ),
        lambda text: text.replace('0.6">', '0.6"><note>From Overpass</note><meta osm_base="x"/>'),
    ],
)
def test_the_order_and_the_ids_of_a_file_make_no_difference(tmp_path, change):
    town = imported(tmp_path, [ROAD, SIDE], SHOP, change)
    assert town.streets.length.sum() == pytest.approx(280, abs=0.1) and len(town.markets) == 1
    assert "A & B" in set(town.streets["name"])


def test_what_was_deleted_in_josm_is_gone_and_a_cut_off_download_is_flagged(tmp_path):
    log = Log()

    def change(text):
        text = text.replace('<way id="2"', '<way id="2" action="delete"')
        return text.replace("</osm>", "<remark>runtime error: Query timed out</remark></osm>")

    town = imported(tmp_path, [ROAD, SIDE], None, change, feedback=log)
    assert town.streets.length.sum() == pytest.approx(200, abs=0.1) and "timed out" in log.warnings


def test_twin_carriageways_that_are_drawn_the_same_way(tmp_path):
    tags = {"highway": "primary", "name": "Twin", "maxspeed:forward": "40"}
    ways = [([(0, y), (200, y)], {**tags, "oneway": way}) for y, way in ((0, "yes"), (12, "-1"))]
    streets = imported(tmp_path, ways).streets
    assert streets.length.sum() == pytest.approx(200, abs=0.1) and set(streets["maxspeed"]) == {40}


@pytest.mark.parametrize("longer_side", [0, 12])
@pytest.mark.parametrize("bridge", [{"bridge": "yes", "layer": "1"}, {}])
def test_twin_carriageways_stay_joined_whichever_side_is_kept(tmp_path, longer_side, bridge):
    """The longer side of each named stretch is kept, so the kept side changes at the bridge."""

    def twins(start, stop, bulging, **tags):
        sides = [
            [(start, y), ((start + stop) / 2, y + 2 * (y == bulging)), (stop, y)] for y in (0, 12)
        ]
        tags |= {"highway": "primary", "oneway": "yes"}
        return [(sides[0], tags), (sides[1][::-1], tags)]

    ways = [
        *twins(0, 100, 0, name="South road"),
        *twins(100, 160, longer_side, name="Long bridge", **bridge),
        *twins(160, 260, 0, name="North road"),
    ]
    streets = crowdflow.segment_map(imported(tmp_path, ways).streets).segments
    ends = streets.geometry.union_all().convex_hull.exterior.coords
    first, last = (
        streets.iloc[:1].set_geometry([shapely.Point(p)], crs=streets.crs)
        for p in (min(ends), max(ends))
    )
    walk = crowdflow.distance_matrix(streets, first, last)["metres"]
    assert len(walk) == 1 and 255 < walk[0] < 290 and streets.length.sum() < 290


def test_a_short_one_way_piece_is_not_taken_for_a_second_carriageway(tmp_path):
    """It runs against the rest of its street, and is the only way from one side to the other."""
    lane, cross = {"highway": "residential", "name": "Lane", "oneway": "yes"}, ROAD[1]
    ways = [
        ([(0, 0), (100, 0)], lane),
        ([(120, 0), (100, 0)], lane),
        ([(100, -100), (100, 0)], cross),
        ([(120, -100), (120, 0), (120, 100)], cross),
    ]
    streets = crowdflow.segment_map(imported(tmp_path, ways).streets)
    assert "island" not in set(streets.problems["problem"])
    assert streets.segments.length.sum() == pytest.approx(420, abs=1)


def test_a_short_path_that_is_the_only_way_between_two_roads_stays(tmp_path):
    roads = [([(0, y), (100, y), (200, y)], {"highway": "residential"}) for y in (0, 25)]
    streets = imported(tmp_path, [*roads, ([(100, 0), (100, 25)], {"highway": "footway"})]).streets
    assert streets.length[streets["highway"] == "footway"].sum() == pytest.approx(25, abs=0.1)


def test_stops_under_their_other_tags_count_once(tmp_path):
    nodes = {
        (0, 5): {"public_transport": "platform"},
        (100, 5): {"amenity": "bus_station"},
        (200, 5): {"highway": "bus_stop"},
        (205, 5): {"public_transport": "platform", "bus": "yes"},
        (150, 90): {"public_transport": "platform", "tram": "yes"},
        (50, 5): {"public_transport": "stop_position"},
    }
    assert sorted(imported(tmp_path, [ROAD], nodes).stops["kind"]) == ["bus_stop"] * 3 + [
        "tram_stop"
    ]


@pytest.mark.parametrize(
    ("tags", "layer"),
    [
        ({"highway": "secondary", "tunnel": "yes", "sidewalk": "both"}, -1),
        ({"highway": "secondary", "tunnel": "yes"}, None),
        ({"highway": "service", "access": "military"}, None),
        ({"highway": "steps", "indoor": "yes", "level": "0;-9"}, None),
        ({"highway": "footway", "level": "-1"}, -1),
    ],
)
def test_which_ways_are_streets_and_on_which_level(tmp_path, tags, layer):
    streets = imported(tmp_path, [ROAD, ([(60, -90), (60, 90)], tags)]).streets
    assert streets[streets["name"].isna()]["layer"].tolist() == [layer] * (layer is not None)


@needs_shared
def test_a_file_with_unsorted_nodes():
    assert len(crowdflow.import_osm(SHARED / "osm" / "unsorted.osm.pbf").streets)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (gzip.compress(b"<osm/>"), "Unpack it"),
        (b"<!DOCTYPE html><html><body>Too many requests</body></html>", "a web page"),
    ],
    ids=["empty", "compressed", "html"],
)
def test_a_download_that_is_not_the_data_is_named_for_what_it_is(tmp_path, content, cause):
    (tmp_path / "town.osm").write_bytes(content)
    with pytest.raises(crowdflow.InputError, match=cause):
        crowdflow.import_osm(tmp_path / "town.osm")


def test_a_name_may_have_the_marks_of_a_url(tmp_path):
    lane = write_osm(tmp_path / "Go!a;b.osm", [([(0, 0), (50, 0)], {"highway": "path"})], {})
    assert len(crowdflow.import_osm(lane).streets) == 1
