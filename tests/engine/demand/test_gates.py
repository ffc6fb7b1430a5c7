import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scenes import gates, layer, line, points, trips
from shapely import box

import crowdflow
from crowdflow.demand.balancing import draw_whole_people

AREA = layer(box(-30, -30, 30, 30))
STREET = layer(line(-200, 0, 200, 0), ped_day=12_000)
HOUSES = layer(box(-200, 8, 200, 60), box(-200, -60, 200, -8))
GROUND = layer(box(-200, -8, 200, 8), box(-190, -4, 190, 4), surface=["pavement", "carriageway"])
PEOPLE = 12_000 * 0.09639 / 4


@pytest.mark.parametrize("ground", [None, GROUND])
@pytest.mark.parametrize("offsets", [(0,), (-3, 3), (-6, 0, 6), (0, 0)])
def test_a_street_brings_its_count_once_however_many_lines_draw_it(offsets, ground):
    streets = layer(*(line(-200, y, 200, y) for y in offsets), ped_day=12_000)
    demand = crowdflow.od_matrix(streets, AREA, HOUSES, ground=ground)
    assert list(demand.gates["ped_day"]) == [12_000] * 2
    assert demand.od["count"].sum() == pytest.approx(PEOPLE, abs=1)


def test_streets_with_a_building_between_them_each_bring_their_own():
    streets = layer(line(-200, -6, 200, -6), line(-200, 6, 200, 6), ped_day=12_000)
    assert len(crowdflow.od_matrix(streets, AREA, layer(box(-99, -2, 99, 2))).gates) == 4


def test_with_ground_people_come_from_a_margin_and_the_map_shows_the_area_alone():
    demand = crowdflow.od_matrix(STREET, AREA, HOUSES, ground=GROUND)
    assert demand.gates.distance(AREA.geometry[0]).tolist() == pytest.approx([30, 30], abs=0.1)
    run = crowdflow.simulate(AREA, demand.gates, demand.od, HOUSES, ground=GROUND)
    assert list(run.density.grid.bounds) == list(AREA.total_bounds)
    seconds = (
        np.nansum(run.density.values * run.walkable_area.values) * run.density.tags["DURATION_S"]
    )
    assert seconds == pytest.approx(run.people["t_inside"].sum(), rel=0.01)
    north, road, south = (np.nansum(run.density.values[rows]) for rows in np.s_[:26, 26:34, 34:])
    assert north == pytest.approx(south, rel=0.25) and road < 0.01 * north
    along = np.nansum(run.density.values, axis=0)
    assert along.max() < 1.1 * along.min()


def test_a_street_that_the_data_cut_short_still_brings_its_people():
    short = layer(line(-200, 0, 40, 0), ped_day=12_000)
    assert len(crowdflow.od_matrix(short, AREA, HOUSES, margin=30).gates) == 2
    blind = layer(*HOUSES.translate(-385_000, -6_672_000), box(42, -8, 50, 8))
    with pytest.raises(crowdflow.InputError, match="No one walks through"):
        crowdflow.od_matrix(short, AREA, blind, margin=30)


def test_stops_and_shops_in_the_area_send_and_receive_people_and_the_towns_others_do_not(log):
    doors = points(
        (0, 6),
        (10, -6),
        (20, 6),
        (150, 6),
        name=["a", "b", "c", "far"],
        ped_day=2000,
        kind=["stop", "stop", "shop", "shop"],
    )
    demand = crowdflow.od_matrix(STREET, AREA, HOUSES, ground=GROUND, entrances=doors, feedback=log)
    flows = demand.expected.groupby(["origin", "destination"])["count"].sum()
    assert (
        list(demand.gates["gate"]) == ["G1", "G2", "a", "b", "c"]
        and "3 of 4 entrances lie in" in log.notes
    )
    assert (
        flows["a"].sum()
        == pytest.approx(flows[:, "a"].sum())
        == pytest.approx(PEOPLE / 12, rel=1e-3)
    )
    assert "b" not in flows["a"] and flows["a", "c"] > 0


def test_ground_that_cuts_a_gate_off_is_named(log):
    streets = layer(*(line(0, 0, *end) for end in ((-200, 0), (200, 0), (0, 200))), ped_day=9000)
    canal = layer(box(-200, 20, 200, 25), surface="water", name="Canal")
    demand = crowdflow.od_matrix(streets, AREA, ground=canal, feedback=log)
    assert (
        "Cut off from the other gates: G1." in log.warnings
        and "feature 0 (water, Canal)" in log.warnings
    )
    assert demand.gates["matched"][0] == 0


@given(st.integers(0, 9999))
def test_whole_people_are_right_on_average_and_keep_the_total(seed):
    expected = np.random.default_rng(seed).exponential(0.7, 30)
    draws = np.array([draw_whole_people(expected, run) for run in range(400)])
    assert (np.abs(draws - expected) < 1).all() and (
        np.abs(draws.sum(axis=1) - expected.sum()) < 1
    ).all()
    np.testing.assert_allclose(draws.mean(axis=0), expected, atol=0.09)


def test_each_seed_draws_its_own_whole_people():
    ends = gates(a=line(-30, -2, -30, 2), b=line(30, -2, 30, 2))
    table = trips(("a", "b", 2.5), ("b", "a", 0.4))
    people = crowdflow.simulate(
        AREA, ends, table, None, 5, replications=30, trajectories=False
    ).people
    sizes = people.groupby(["run", "origin"]).size().unstack(fill_value=0)
    assert set(sizes["a"]) == {2, 3} and sizes.mean().tolist() == pytest.approx([2.5, 0.4], abs=0.2)


def test_runs_are_added_until_the_map_holds_enough_walks():
    ends = gates(a=line(-30, -2, -30, 2), b=line(30, -2, 30, 2))
    run = crowdflow.simulate(AREA, ends, trips(("a", "b", 30)), None, 5, walks=100)
    assert run.density.tags["RUNS"] == 4 and len(run.people) == 120
