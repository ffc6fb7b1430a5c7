import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scenes import grid, layer, line, points
from shapely import box

import crowdflow
from crowdflow.demand.balancing import balance, round_keeping_totals

ENDS = ((0, 200), (200, 0), (0, -200), (-200, 0))
CROSS = layer(*(line(0, 0, *end) for end in ENDS), ped_day=[8000, 4000, 6000, 4000.0])
AREA = layer(box(-30, -30, 30, 30))
BLOCKS = layer(
    *(
        box(*np.sort([[x * 6, y * 4], [x * 60, y * 60]], axis=0).ravel())
        for x in (-1, 1)
        for y in (-1, 1)
    )
)
SHARE = 0.09639 / 4


def square(demand):
    return demand.od.pivot(index="origin", columns="destination", values="count").fillna(0)


def test_gates_span_the_openings_and_carry_their_streets_flow(log):
    demand = crowdflow.od_matrix(CROSS, AREA, BLOCKS, feedback=log)
    assert_allclose(demand.gates["width"], [12, 8, 12, 8])
    assert_allclose(demand.gates["wanted"], CROSS["ped_day"] * SHARE, rtol=1e-3)
    for axis in (0, 1):
        assert_allclose(square(demand).sum(axis=axis), demand.gates["wanted"] / 2, atol=1)
    assert demand.od["count"].sum() == round(demand.gates["wanted"].sum() / 2)
    assert "could not be matched" not in log.warnings


def test_the_hour_the_duration_and_the_profile_scale_the_flow():
    total = crowdflow.od_matrix(CROSS, AREA, None, 8, 1800, profile="weekend").od["count"].sum()
    assert total == round(11_000 * 0.01672 / 2)


def test_in_open_ground_gates_end_at_corners_and_at_the_limit():
    assert_allclose(crowdflow.od_matrix(CROSS, AREA).gates["width"], 30)
    plus = layer(box(-30, -4, 30, 4).union(box(-5, -30, 5, 30)))
    assert_allclose(crowdflow.od_matrix(CROSS, plus).gates["width"], [10, 8, 10, 8])
    assert_allclose(
        crowdflow.od_matrix(CROSS, layer(shapely.Point(0, 0).buffer(10))).gates["width"],
        15.7,
        atol=0.1,
    )


def test_only_gates_that_routes_join_pair_up():
    streets = layer(
        line(-99, -20, 99, -20),
        line(-99, 20, 0, 20),
        line(0, 20, 99, 20),
        ped_day=[2000, 4000, 4000],
    )
    pairs = crowdflow.od_matrix(streets, AREA).od
    assert set(zip(pairs["origin"], pairs["destination"])) == {
        ("G1", "G4"),
        ("G4", "G1"),
        ("G2", "G3"),
        ("G3", "G2"),
    }


def test_straight_on_is_the_commonest_way_through_a_grid():
    table = square(
        crowdflow.od_matrix(grid(7).assign(ped_day=20_000), layer(box(270, 270, 330, 330)))
    )
    assert (
        table["G3"]["G1"] > 2 * table["G2"]["G1"] > 0
        and abs(table["G2"]["G1"] - table["G4"]["G1"]) <= 1
    )


def test_streets_that_end_on_the_edge_make_gates():
    assert len(crowdflow.od_matrix(CROSS, layer(box(-200, -200, 200, 200))).gates) == 4


def test_a_gate_that_exceeds_all_the_others_is_reported(log):
    demand = crowdflow.od_matrix(
        CROSS.assign(ped_day=[40_000, 2000, 2000, 2000]), AREA, feedback=log
    )
    assert_allclose(demand.gates["matched"], np.array([6000, 2000, 2000, 2000]) * SHARE, atol=2)
    assert "could not be matched" in log.warnings and "G1 (14" in log.warnings


def test_an_entrance_takes_up_the_difference(log):
    station = points((10, 0), name=["Metro"], ped_day=[34_000])
    demand = crowdflow.od_matrix(
        CROSS.assign(ped_day=[40_000, 2000, 2000, 2000]), AREA, entrances=station, feedback=log
    )
    assert_allclose(demand.gates["matched"], demand.gates["wanted"], atol=2)
    assert square(demand)["Metro"]["G1"] > 300


def test_flagged_flows_need_a_cap(log):
    streets = CROSS.assign(
        ped_day=[7.9e6, 9000, 9000, 9000], ped_flag=["count above 47000", None, None, None]
    )
    with pytest.raises(crowdflow.InputError, match="flagged counts, of up to 7,900,000.*cap"):
        crowdflow.od_matrix(streets, AREA)
    assert (
        crowdflow.od_matrix(streets, AREA, cap=20_000, feedback=log).gates["ped_day"].max()
        == 20_000
    )
    assert "1 counts were reduced" in log.warnings


def test_tunnels_and_passages_through_buildings_get_no_gate(log):
    demand = crowdflow.od_matrix(
        CROSS.assign(tunnel=[1, 0, 0, 0]), AREA, layer(box(-15, -40, 15, -20)), feedback=log
    )
    assert len(demand.gates) == 2
    assert (
        "in a tunnel, so they get no gate (feature 0)" in log.warnings
        and "inside a building" in log.warnings
    )


def test_a_tunnel_needs_no_warning_once_there_are_entrances(log):
    stairs = points((5, 5), name=["Metro"], ped_day=[1000])
    crowdflow.od_matrix(CROSS.assign(tunnel=[1, 0, 0, 0]), AREA, entrances=stairs, feedback=log)
    assert "in a tunnel" in log.notes and "in a tunnel" not in log.warnings


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"area": layer(box(50, 50, 80, 80))}, "No street crosses"),
        ({"area": layer(box(-300, -300, 300, 300))}, "No street crosses"),
        ({"area": layer(box(-9, 150, 9, 250))}, "No one walks through"),
        ({"buildings": layer(box(-40, -40, 40, 40))}, "no walkable space"),
        ({"streets": CROSS[["geometry"]]}, "no field 'ped_day'. Run 'Predict counts'"),
        (
            {"streets": CROSS.assign(ped_day=[1, None, 1, 1])},
            "NULL where streets enter the area \\(feature 1",
        ),
        ({"hour": 24}, "hour is 24"),
        ({"duration": 0}, "duration is 0"),
    ],
)
def test_bad_input_is_refused(changes, cause):
    with pytest.raises(crowdflow.InputError, match=cause):
        crowdflow.od_matrix(**{"streets": CROSS, "area": AREA, **changes})


@given(st.integers(0, 9999), st.integers(2, 9))
def test_balancing_and_rounding_keep_the_totals(seed, size):
    random = np.random.default_rng(seed)
    start = random.random((size, size)) * (random.random((size, size)) < 0.7) * (1 - np.eye(size))
    totals = random.uniform(0, 90, size)
    fitted = balance(start + start.T, totals)
    whole = round_keeping_totals(fitted)
    for axis in (0, 1):
        assert (fitted.sum(axis) <= totals + 1e-6).all()
        assert (np.abs(whole.sum(axis) - fitted.sum(axis)) < 1).all()
    assert whole.sum() == round(fitted.sum()) and (np.abs(whole - fitted) < 1).all()
