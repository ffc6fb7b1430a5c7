import math

import networkx as nx
import numba
import numpy as np
import oracle
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scenes import grid, layer, line, mismatch

import crowdflow

networks = st.builds(
    grid,
    jitter=st.sampled_from([0.0, 1.0, 30.0]),
    keep=st.sampled_from([0.6, 0.8, 1.0]),
    bends=st.sampled_from([0.0, 0.5]),
    seed=st.integers(0, 999),
)
RADII = [
    ("walking", 260, "260"),
    ("walking", math.inf, "n"),
    ("straight", 190, "190sl"),
    ("angular", 200, "200a"),
    ("steps", 4, "4st"),
]


@pytest.mark.parametrize(("kind", "radius", "tag"), RADII)
@given(networks)
def test_angular_measures_match_the_oracle(kind, radius, tag, streets):
    ours = crowdflow.angular_betweenness(streets, [radius], radius_type=kind, integration=True)
    for name, expected in zip(("Bet", "N", "TD"), oracle.centrality(streets, radius, kind)):
        assert_allclose(ours[name + tag], expected, atol=1e-5)


@given(networks, st.sampled_from([260, math.inf]))
def test_weights_match_the_oracle(streets, radius):
    weights = np.arange(len(streets)) % 4 * 1.5
    ours = crowdflow.angular_betweenness(streets.assign(w=weights), [radius], weight_field="w")
    assert_allclose(
        ours.iloc[:, -1], oracle.centrality(streets, radius, weights=weights)[0], atol=1e-8
    )


@given(networks.filter(lambda streets: streets.length.nunique() in (1, len(streets))))
def test_shortest_walks_match_the_oracle(streets):
    expected = oracle.centrality(streets, 320, cost="mm", weights=streets.length.to_numpy())[0]
    assert_allclose(
        crowdflow.network_betweenness(streets, [320], by_length=True)["NBetL320"], expected
    )


def test_equal_routes_share_the_flow_as_in_networkx():
    streets = grid(4)
    graph, expected = oracle.turn_graph(streets), np.zeros(len(streets))
    for one in range(len(streets)):
        for other in range(one):
            graph.add_edges_from(
                [("a", (one, w)) for w in (0, 1)] + [((other, w), "b") for w in (0, 1)], whole=0
            )
            routes = list(nx.all_shortest_paths(graph, "a", "b", "whole"))
            for route in routes:
                np.add.at(expected, [segment for segment, _ in route[2:-2]], 1 / len(routes))
            graph.remove_nodes_from("ab")
    assert_allclose(crowdflow.angular_betweenness(streets, "n")["Betn"], expected)


def test_a_threshold_drops_small_turns():
    streets = grid(jitter=8, bends=0.5, seed=3)
    ours = crowdflow.angular_betweenness(streets, [300], angle_threshold=12)["Bet300"]
    assert_allclose(ours, oracle.centrality(streets, 300, threshold=12)[0])
    assert mismatch(ours, oracle.centrality(streets, 300)[0]) > 0.01


@pytest.mark.parametrize("threshold", [0, 45])
def test_a_ring_is_walked_the_short_way_round_even_when_its_turns_are_free(threshold):
    corners = shapely.get_coordinates(shapely.Point(0, 0).buffer(100, 3))
    ring = layer(*(line(*a, *b) for a, b in zip(corners, corners[1:])))
    found = crowdflow.angular_betweenness(ring, "n", angle_threshold=threshold)
    assert_allclose(found["Betn"], 0 + 1 + 2 + 3 + 4 + 5 / 2)


def test_the_derived_measures_follow_their_formulas():
    street = layer(
        line(0, 0, 10, 0), line(10, 0, 10, 10), line(10, 10, 20, 10), line(50, 50, 60, 50)
    )
    found = crowdflow.angular_betweenness(street, "n", choice=True, integration=True)
    first, middle, alone = (found.iloc[row] for row in (0, 1, 3))
    assert (middle["Betn"], middle["Chon"], first["Betn"]) == (1, 2, 0)
    assert middle["NACHn"] == pytest.approx(math.log(3) / math.log(4))
    assert list(first[["Nn", "TDn", "MDn", "Intn", "NAINn"]]) == pytest.approx(
        [3, 3, 1.5, 9 / 4, 3**1.2 / 4]
    )
    assert alone["Nn"] == 1 and math.isnan(alone["MDn"])
    assert crowdflow.angular_integration(street, "n")["Intn"].equals(found["Intn"])


@given(networks, st.floats(0, 360), st.integers(0, 99))
def test_moving_turning_reversing_and_shuffling_change_nothing(streets, angle, seed):
    other = streets.set_geometry(
        streets.rotate(angle, origin=streets.geometry[0].centroid).translate(-731.3, 55.5)
    )
    other.loc[::2, "geometry"] = other.geometry[::2].reverse()
    before = crowdflow.angular_betweenness(streets, [333], integration=True)
    after = crowdflow.angular_betweenness(
        other.sample(frac=1, random_state=seed), [333], integration=True
    )
    assert_allclose(after.sort_index()[["Bet333", "TD333"]], before[["Bet333", "TD333"]], atol=1e-5)


def test_the_number_of_threads_changes_nothing():
    streets = grid(16, jitter=20, bends=0.3)
    together = crowdflow.angular_betweenness(streets, [600], by_length=True)["BetL600"]
    numba.set_num_threads(1)
    try:
        assert_allclose(
            crowdflow.angular_betweenness(streets, [600], by_length=True)["BetL600"],
            together,
            rtol=1e-11,
        )
    finally:
        numba.set_num_threads(numba.config.NUMBA_NUM_THREADS)


def test_a_polyline_gets_the_mean_of_its_segments_and_keeps_its_row():
    bent = layer(
        line(0, 0, 30, 0, 30, 10, 90, 10), None, line(30, 0, 30, -20), name=list("abc")
    ).set_axis([7, 3, 5])
    pieces = layer(
        line(0, 0, 30, 0), line(30, 0, 30, 10), line(30, 10, 90, 10), line(30, 0, 30, -20)
    )
    each = crowdflow.angular_betweenness(pieces, "n")["Betn"]
    found = crowdflow.angular_betweenness(bent, "n")
    assert list(found.index) == [7, 3, 5] and list(found["name"]) == list("abc")
    assert_allclose(found["Betn"], [each[:3] @ [0.3, 0.1, 0.6], np.nan, each[3]])
    assert found["Betn"][7] > 0


def test_an_area_of_interest_reports_the_same_values_on_fewer_rows(log):
    streets, area = grid(12, jitter=15), layer(shapely.box(480, 480, 620, 620))
    whole = crowdflow.angular_betweenness(streets, [300], integration=True)
    part = crowdflow.angular_betweenness(
        streets, [300], integration=True, area=area, edge_distance=True, feedback=log
    )
    inside = streets.intersects(area.geometry[0])
    assert part["Bet300"].notna().equals(inside)
    assert_allclose(part[inside][["Bet300", "Int300"]], whole[inside][["Bet300", "Int300"]])
    assert part["EdgeDist"].min() > 300 and "edge" not in log.warnings
    crowdflow.angular_integration(streets, [300, 900], area=area, feedback=log)
    assert f"in the result: {inside.sum()} at 900 m" in log.warnings


@given(networks, st.sampled_from([3, math.inf]))
def test_step_depths_match_networkx(streets, radius):
    graph = nx.Graph((a[0], b[0]) for a, b in oracle.turn_graph(streets).edges)
    graph.add_nodes_from(range(len(streets)))
    for axial in (False, True):
        if axial:  # a shaken grid may have lines that cross
            graph.add_edges_from(streets.sindex.query(streets.geometry, "crosses").T.tolist())
        depths = [
            nx.single_source_shortest_path_length(graph, s, radius) for s in range(len(streets))
        ]
        found = crowdflow.network_integration(streets, [radius], axial=axial)
        assert list(found.iloc[:, -3]) == [len(row) for row in depths]
        assert list(found.iloc[:, -2]) == [sum(row.values()) for row in depths]


def test_axial_lines_join_where_they_cross_except_at_unlinks():
    axial = layer(
        line(0, 0, 100, 0), line(20, -10, 20, 60), line(0, 50, 100, 50), line(80, -10, 80, 60)
    )
    assert list(crowdflow.network_integration(axial, "n", axial=True)["STDn"]) == [4] * 4
    unlinked = crowdflow.network_integration(
        axial, "n", axial=True, unlinks=layer(shapely.Point(81, 1))
    )
    assert list(unlinked["STDn"]) == [6, 4, 4, 6]
    assert unlinked["SIntn"][1] == pytest.approx(1.0)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"radii": "500,abc"}, "radius 'abc' is not a number"),
        ({"radii": "10,000"}, "thousands separators"),
        ({"radii": [-5]}, "above 0"),
        ({"radii": " "}, "No radius"),
        ({"radii": "2.5", "radius_type": "steps"}, "whole number"),
        ({"weight_field": "w"}, "'w' is negative in feature 1"),
        ({"weight_field": "word"}, "'word' is not a number"),
        ({"weight_field": "nope"}, "no field 'nope'"),
        ({"weight_field": "w", "by_length": True}, "not by both"),
        ({"angle_threshold": 120}, "angle threshold is 120"),
        ({"area": layer(shapely.box(900, 900, 910, 910))}, "touches none"),
    ],
)
def test_bad_options_are_refused(options, cause):
    streets = grid(2).assign(w=[1, -1, 1, 1], word="x")
    with pytest.raises(crowdflow.InputError, match=cause):
        crowdflow.angular_betweenness(streets, **options)


def test_raising_from_progress_cancels():
    class Impatient(crowdflow.Feedback):
        def progress(self, fraction):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        crowdflow.angular_betweenness(grid(), feedback=Impatient())
