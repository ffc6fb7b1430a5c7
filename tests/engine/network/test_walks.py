"""Catchments, routes, walking times and groups of segments."""

import networkx as nx
import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import example, given
from hypothesis import strategies as st
from scenes import CRS, ORIGIN, grid, layer, line, points, xy

import crowdflow
from crowdflow import InputError

ROAD = layer(line(0, 0, 500, 0), line(500, 0, 1000, 0))


def as_graph(streets):
    graph = nx.Graph()
    for shape in streets.geometry:
        graph.add_edge(*shape.coords, weight=shape.length)
    return graph


@pytest.fixture
def hill(tmp_path):
    """It rises to the east by one in ten."""
    path, corner = tmp_path / "hill.tif", ORIGIN + (-100, 100)
    place = {"crs": CRS, "transform": rasterio.Affine(5, 0, corner[0], 0, -5, corner[1])}
    with rasterio.open(path, "w", "GTiff", 240, 40, 1, dtype="float32", **place) as file:
        file.write(np.tile(0.5 * np.arange(240, dtype="float32"), (1, 40, 1)))
    return path


@given(st.integers(0, 1000), st.integers(40, 400))
@example(879, 354)
def test_a_catchment_holds_the_metres_that_a_plain_search_reaches(seed, radius):
    streets = grid(5, jitter=25, keep=0.8, bends=0.5, seed=seed)
    graph, start = as_graph(streets), streets.geometry.iloc[0].coords[0]
    far = nx.single_source_dijkstra_path_length(graph, start)
    left = {node: max(radius - far.get(node, np.inf), 0) for node in graph}
    metres = sum(min(length, left[a] + left[b]) for a, b, length in graph.edges.data("weight"))
    found = crowdflow.catchments(streets, points(start - ORIGIN), [radius])
    assert found.streets.length.sum() == pytest.approx(metres, abs=0.05)
    assert found.polygons.buffer(0.01).covers(found.streets).all()


def test_attractions_count_by_their_own_walk():
    shops = points((700, 0), (690, 30), (810, 0), (290, 5), people=[1, 10, 100, 1000])
    found = crowdflow.catchments(
        ROAD, points((500, 10)), [220, 300], attractions=shops, weight_field="people"
    )
    assert list(found.polygons["reached"]) == [1011, 1]  # the largest first, to be drawn below
    assert list(found.polygons["metres"]) == [580, 420]


PLATFORM = layer(
    line(0, 0, 500, 0), line(500, 0, 1000, 0), line(480, 40, 520, 40), line(0, 300, 40, 300)
)


def test_a_walk_does_not_start_on_a_small_island_beside_a_street(log):
    station, goal = points((500, 45)), points((1000, 0))
    found = crowdflow.catchments(PLATFORM, station, [245], feedback=log)
    assert list(found.polygons["metres"]) == [400]
    assert list(crowdflow.distance_matrix(PLATFORM, goal, station, feedback=log)["metres"]) == [545]
    assert "nearest path is not joined to the network (feature 0)" in log.notes


def test_an_origin_that_can_only_be_on_an_island_is_named(log):
    found = crowdflow.catchments(PLATFORM, points((500, 5), (20, 300)), [205], feedback=log)
    assert list(found.polygons["metres"]) == [400, 40]
    assert "near a path that is not joined to the network (feature 1)" in log.warnings


def test_an_origin_far_from_the_streets_is_named(log):
    crowdflow.catchments(ROAD, points((500, 5), (500, 900)), [400], feedback=log)
    assert "far from any street (feature 1), by up to 900 m" in log.warnings


@given(st.integers(0, 1000))
def test_the_matrix_and_the_routes_are_the_shortest_walks(seed):
    streets = grid(4, jitter=25, keep=0.8, bends=0.5, seed=seed)
    graph = as_graph(streets)
    nodes = list(graph)[::4]
    places = points(*(nodes - ORIGIN))
    found = crowdflow.routes(streets, places, places, nearest=0).query("origin != destination")
    far = dict(nx.all_pairs_dijkstra_path_length(graph))
    expected = {
        (i, j): far[a][b]
        for i, a in enumerate(nodes)
        for j, b in enumerate(nodes)
        if i != j and b in far[a]
    }
    assert found.set_index(["origin", "destination"])["metres"].to_dict() == pytest.approx(
        expected, abs=0.06
    )
    assert found.length.to_numpy() == pytest.approx(found["metres"].to_numpy(), abs=0.06)


@pytest.mark.parametrize("route", ["walking", "angular"])
@given(seed=st.integers(0, 50), nearest=st.integers(1, 3))
def test_the_nearest_destinations_are_the_first_of_the_whole_matrix(route, seed, nearest):
    """The streets are 6 km across, so that the search has to be widened."""
    rng = np.random.default_rng(seed)
    corners = 600 * np.mgrid[:11, :11].T + rng.uniform(-150, 150, (11, 11, 2))
    pairs = [
        zip(own[:-1].reshape(-1, 2), own[1:].reshape(-1, 2))
        for own in (corners, corners.swapaxes(0, 1))
    ]
    streets = layer(*(line(*a, *b) for own in pairs for a, b in own))
    ends = [points(*rng.uniform(0, 6000, (5, 2))) for _ in range(2)]
    whole = crowdflow.distance_matrix(streets, *ends, route=route)
    found = crowdflow.distance_matrix(streets, *ends, route=route, nearest=nearest)
    assert len(found.merge(whole)) == len(found) == 5 * nearest
    cost, rounding = ("metres", 0.01) if route == "walking" else ("degrees", 6)
    best = whole.sort_values(["origin", cost]).groupby("origin").head(nearest)
    assert list(found[cost]) == pytest.approx(list(best[cost]), abs=rounding)


def test_the_least_angle_takes_a_longer_way_with_fewer_turns():
    zigzag = line(0, 0, 50, 20, 100, 0, 150, 20, 200, 0, 250, 20, 300, 0)
    streets = layer(line(-50, 0, 0, 0), zigzag, line(0, 0, 150, -90, 300, 0), line(300, 0, 350, 0))
    ends = points((-50, 0)), points((350, 0))
    short, straight = (crowdflow.routes(streets, *ends, route=r) for r in ("walking", "angular"))
    assert xy(short)[:, 1].max() == 20 and xy(straight)[:, 1].min() == -90
    assert straight["degrees"][0] == pytest.approx(4 * np.degrees(np.arctan(0.6)), abs=0.1)


def test_five_minutes_reach_less_far_uphill(hill):
    def reach(**options):
        found = crowdflow.catchments(ROAD, points((500, 0)), [5], radius_type="minutes", **options)
        return list(found.streets.total_bounds[::2] - ORIGIN[0] - 500)

    assert reach() == pytest.approx([-390, 390])
    assert reach(elevation=hill) == pytest.approx([-390 * 1.15, 390 * (1 - 0.16336)], abs=1)
    assert reach(elevation=hill, inwards=True) == pytest.approx(
        [-390 * (1 - 0.16336), 390 * 1.15], abs=1
    )


def test_steps_are_slow_and_some_go_round_them():
    streets = layer(
        line(0, 0, 100, 0),
        line(100, 0, 139, 0),
        line(139, 0, 239, 0),
        line(100, 0, 100, 50, 139, 50, 139, 0),
        highway=["path", "steps", "path", "path"],
    )
    ends = points((0, 0)), points((239, 0))
    direct, round_about = (
        crowdflow.distance_matrix(streets, *ends, step_free=s) for s in (False, True)
    )
    assert (direct["metres"][0], round_about["metres"][0]) == (239, 339)
    assert direct["minutes"][0] == pytest.approx(
        (200 + 39 * (1 / 0.46 + 1 / 0.52) / 2) / 78, abs=0.01
    )
    shops = [
        crowdflow.attraction_reach(streets, ends[1], [250], "S", step_free=s) for s in (False, True)
    ]
    assert [own["S_250"][0] for own in shops] == [1, 0]
    with pytest.raises(InputError, match="cannot tell which lines are steps"):
        crowdflow.reach(ROAD, step_free=True)


def test_on_level_streets_minutes_are_metres(hill):
    streets = grid(5, jitter=25, bends=0.5)
    timed = crowdflow.angular_betweenness(streets, [3], radius_type="minutes")["Bet3min"]
    assert list(timed) == pytest.approx(
        list(crowdflow.angular_betweenness(streets, [234])["Bet234"])
    )
    with pytest.raises(InputError, match="Slopes change only walking times"):
        crowdflow.reach(ROAD, elevation=hill)


def test_the_groups_of_a_grid_are_its_axial_lines():
    found = crowdflow.segment_groups(grid(4))
    assert found["Group"].nunique() == 8 and set(found["GroupLen"]) == {300}
    axial = crowdflow.network_integration(
        found.dissolve("Group").convex_hull.to_frame("geometry"), "n", axial=True
    )
    assert set(found["GTDn"]) == {4 + 2 * 3} and found["GIntn"][0] == pytest.approx(
        axial["SIntn"].iloc[0]
    )
    assert crowdflow.segment_groups(grid(4), split_at_junctions=True)["Group"].nunique() == 24
    bend = layer(line(0, 0, 100, 0), shapely.LineString([(100, 0), (200, 10)]))
    assert [
        crowdflow.segment_groups(bend, angle_threshold=a)["Group"].nunique() for a in (5, 6)
    ] == [2, 1]
