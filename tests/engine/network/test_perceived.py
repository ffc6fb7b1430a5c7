"""The walking network of a user's own lines, and what a walk on it costs."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scenes import CRS, grid, layer, line, points, terrain, xy
from shapely import box

import crowdflow
from crowdflow import InputError
from crowdflow.assumptions import USUAL
from crowdflow.site.surfaces import weights_of

MAIN = layer(line(0, 0, 400, 0), highway=["primary"], name=["High"])
KILOMETRE = layer(line(0, 0, 1000, 0))


def walk(lines, start, end, field="perceived", route="perceived", **options):
    found = crowdflow.routes(lines, points(start), points(end), route=route, **options)
    return found[field].item() if len(found) else np.inf


def test_each_part_of_the_cost_is_the_published_one(tmp_path):
    path = {"highway": ["footway"]}
    assert walk(layer(line(0, 0, 100, 0), **path), (0, 0), (100, 0)) == 100
    assert walk(layer(line(0, 0, 100, 0, 100, 100), **path), (0, 0), (100, 100)) == 254
    assert walk(MAIN, (0, 0), (400, 0)) == pytest.approx(400 * 1.14)
    hill = terrain(tmp_path / "a.tif", lambda x: x / 10)
    up, down = (
        walk(KILOMETRE.assign(**path), *ends, elevation=hill)
        for ends in (((0, 0), (1000, 0)), ((1000, 0), (0, 0)))
    )
    assert (up, down) == pytest.approx((1990, 1000 / 1.15), abs=2)


def test_a_walk_with_fewer_turns_is_preferred_until_the_user_says_otherwise():
    zigzag = line(0, 0, 50, 0, 50, 50, 100, 50, 100, 100)
    lines = layer(zigzag, line(0, 0, 0, 120, 100, 100), highway=["footway"] * 2)
    assert walk(lines, (0, 0), (100, 100), "metres") == pytest.approx(222, abs=0.1)
    assert walk(lines, (0, 0), (100, 100), "metres", assumptions={"turn": 0}) == 200


def with_turns(streets):
    """A slow twin, whose nodes are the streets' two directions."""
    graph, ends = (
        nx.DiGraph(),
        [tuple(map(tuple, xy(streets[n : n + 1]))) for n in range(len(streets))],
    )
    ends += [pair[::-1] for pair in ends]
    for a, b in ends:
        graph.add_edge(("from", a), (a, b), weight=np.hypot(*np.subtract(b, a)))
        graph.add_edge((a, b), ("to", b), weight=0)
        for c in (c for start, c in ends if start == b):
            one, other = np.subtract(b, a), np.subtract(c, b)
            angle = np.degrees(abs(np.angle(complex(*other) / complex(*one))))
            cost = np.hypot(*other) + 54 * np.clip((angle - 20) / 70, 0, 1)
            graph.add_edge((a, b), (b, c), weight=cost)
    return graph


@given(st.integers(0, 1000))
def test_the_search_finds_the_best_of_all_walks(seed):
    streets = grid(4, jitter=30, keep=0.9, seed=seed).assign(highway="footway")
    graph, places = with_turns(streets), np.unique(xy(streets), axis=0)
    junctions = [tuple(at) for at in places if graph.out_degree(("from", tuple(at))) != 2]
    start, *ends = junctions
    best = nx.single_source_dijkstra_path_length(graph, ("from", start))
    found = crowdflow.distance_matrix(streets, points(start), points(*ends), route="perceived")
    for row in found.itertuples():
        assert row.perceived == pytest.approx(best["to", ends[row.destination]], abs=0.1)
    assert len(found) == sum(("to", end) in best for end in ends)


def test_a_perceived_catchment_ends_where_the_cost_does():
    reached = crowdflow.catchments(MAIN, points((0, 0)), [228], radius_type="perceived").streets
    assert reached.length.sum() == pytest.approx(200, abs=0.1)


def test_a_motorway_in_a_users_layer_is_not_walked():
    lines = layer(
        line(0, 0, 200, 0), line(0, 0, 0, 300, 200, 300, 200, 0), fclass=["motorway", "residential"]
    )
    for route in ("walking", "perceived"):
        assert walk(lines, (0, 0), (200, 0), "metres", route) == 800


def test_a_road_is_crossed_at_a_junction_or_at_a_zebra():
    ends = (100, -4.75), (100, 4.75)
    side = layer(line(200, 0, 200, 99), highway=["residential"])
    streets = crowdflow.segment_map(pd.concat([MAIN, side], ignore_index=True)).segments
    assert walk(crowdflow.walking_network(streets), *ends, "metres") == pytest.approx(209.5, abs=1)
    zebra = layer(box(98, -4, 102, 4), surface=["crossing"])
    assert walk(crowdflow.walking_network(streets, zebra), *ends) == pytest.approx(9.5, abs=0.1)
    signal = zebra.assign(cycle=60, green=20)
    waited = walk(crowdflow.walking_network(streets, signal), *ends)
    assert waited == pytest.approx(9.5 + 1.3 * 40**2 / 120, abs=0.1)


def test_the_site_and_the_network_price_a_crossing_alike():
    for metres in (73, 140):
        figures = {**USUAL, "road_crossing": metres}
        paths = crowdflow.walking_network(MAIN)
        on_the_network = walk(paths, (0, -4.75), (0, 4.75), assumptions=figures)
        assert on_the_network == pytest.approx(
            2.5 + 7 * weights_of(figures)["carriageway"], abs=0.1
        )


def test_a_fence_in_the_ground_cuts_its_street_and_a_square_joins_two(log):
    streets = layer(line(0, 0, 200, 0), line(0, 0, 0, 60, 200, 60, 200, 0), name=["Low", "Top"])
    fence = layer(line(100, -20, 100, 20), surface=["barrier"])
    paths = crowdflow.walking_network(streets, fence, feedback=log)
    assert walk(paths, (0, 0), (200, 0), "metres") == 320 and "Low" in log.warnings
    paths = crowdflow.walking_network(streets, layer(box(80, 0, 120, 60), surface=["pavement"]))
    assert walk(paths, (100, 0), (100, 60), "metres", "walking") < 70


def test_the_network_is_in_the_streets_own_crs():
    paths = crowdflow.walking_network(MAIN.to_crs(4326))
    assert paths.crs == 4326 and set(paths["name"]) == {"High"}
    assert paths.query("kind == 'pavement'").to_crs(CRS).length.sum() == pytest.approx(800, abs=1)


def minutes(elevation, end=1000, **options):
    return walk(KILOMETRE, (0, 0), (end, 0), "minutes", "walking", elevation=elevation, **options)


def test_a_terrain_in_feet_is_read_so_and_an_unknown_unit_is_refused(tmp_path, log):
    feet = terrain(tmp_path / "a.tif", lambda x: 0.05 * x / 0.3048, "ft")
    assert minutes(feet, feedback=log) == pytest.approx(13.96, abs=0.01) and "in ft" in log.notes
    with pytest.raises(InputError, match="'dB', which is not a unit of height"):
        minutes(terrain(tmp_path / "b.tif", np.abs, "dB"))


def test_voids_that_are_not_declared_are_no_cliffs(tmp_path, log):
    holed = terrain(tmp_path / "a.tif", lambda x: np.where(x % 200 < 20, -32768, 12))
    assert minutes(holed, feedback=log) == pytest.approx(12.82, abs=0.01)
    assert "-32768" in log.warnings


def test_a_part_of_a_line_has_its_own_slope(tmp_path):
    climb = terrain(tmp_path / "a.tif", lambda x: 0.2 * np.minimum(x, 400))
    assert minutes(climb, 400) == pytest.approx(7.62, abs=0.05)


def test_the_terraces_of_a_terrain_in_whole_metres_are_no_climbs(tmp_path):
    whole, exact = (
        walk(KILOMETRE, (0, 0), (1000, 0), elevation=terrain(path, lambda x: 9 + x / 50, kind=kind))
        for path, kind in ((tmp_path / "a.tif", "int16"), (tmp_path / "b.tif", "float32"))
    )
    assert whole == pytest.approx(exact, rel=0.01)
