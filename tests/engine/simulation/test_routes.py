import numba
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scenes import CRS, ORIGIN, Log, gates, layer, line, trips
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from shapely import box
from validation import routes as cases

import crowdflow
from crowdflow.computing.matrices import narrowed
from crowdflow.io.rasters import Grid, Raster
from crowdflow.simulation.routing.floor import build_floor
from crowdflow.simulation.routing.goals import Goals
from crowdflow.simulation.routing.jams import book, delay_at, new_jams
from crowdflow.simulation.routing.lanes import _progress
from crowdflow.simulation.routing.paths import BEND
from crowdflow.simulation.routing.taste import LEAST_FUSS
from crowdflow.simulation.stepping.doors import new_doors
from crowdflow.site.site import SiteLayers, read_site
from crowdflow.site.walls import build_walls


def walk(area, start, end, ground=None, obstacles=None, people=60, duration=200, **options):
    ends, table = gates(a=start, b=end), trips(("a", "b", people))
    run = crowdflow.simulate(
        layer(area), ends, table, obstacles, duration, ground=ground, **options
    )
    assert run.people["t_end"].notna().all()
    return run


def share_in(run, shape):
    return run.trajectories.intersects(layer(shape).geometry[0]).mean()


def metres_in(run, shape):
    return run.trajectories.intersection(layer(shape).geometry[0]).length.mean()


def round_a_lawn(depth, **options):
    """The path goes down one side of a lawn 30 m wide, along it, and up the other side."""
    lawn = box(3, 3, 33, 60)
    ground = layer(box(0, 0, 36, 60) - lawn, lawn, surface=["pavement", "green"])
    ends = line(0, depth, 3, depth), line(33, depth, 36, depth)
    return share_in(walk(box(0, 0, 36, 60), *ends, ground, **options), box(15, 4.5, 21, 60))


def test_a_lawn_is_crossed_only_when_that_saves_much_and_people_differ():
    assert round_a_lawn(8) == 0 and round_a_lawn(45) == 1
    assert 0.1 < round_a_lawn(17) < 0.9


def test_users_set_the_weights():
    assert round_a_lawn(45, surface_weights="green:20") == 0
    assert round_a_lawn(12, surface_weights={"green": 1}) == 1


def street(**carriageway):
    ground = layer(
        *(box(0, 0, 80, 3), box(0, 10, 80, 13), box(0, 3, 80, 10), box(38, 3, 42, 10)),
        surface=["pavement", "pavement", "carriageway", "crossing"],
        **{name: [None, None, value, None] for name, value in carriageway.items()},
    )
    return walk(box(0, 0, 80, 13), line(22, 0, 22, 3), line(22, 10, 22, 13), ground)


def test_a_through_road_is_crossed_at_its_crossing_and_a_quiet_street_directly():
    road = box(0, 3, 38, 10)
    assert share_in(run := street(), box(38, 6, 42, 7)) == 1 and metres_in(run, road) < 0.2
    assert (
        share_in(run := street(traffic="quiet"), box(38, 6, 42, 7)) == 0
        and metres_in(run, road) < 8
    )


def test_people_use_both_pavements_and_their_whole_width():
    ground = layer(
        box(0, 0, 80, 4),
        box(0, 11, 80, 15),
        box(0, 4, 80, 11),
        surface=["pavement"] * 2 + ["carriageway"],
    )
    run = walk(box(0, 0, 80, 15), line(0, 0, 0, 15), line(80, 0, 80, 15), ground, people=200)
    y = run.trajectories.intersection(layer(line(40, 0, 40, 15)).geometry[0]).centroid.y - ORIGIN[1]
    assert (y < 4).mean() == pytest.approx(0.5, abs=0.12) and y[y < 4].std() > 0.7
    assert metres_in(run, box(0, 4, 80, 11)) < 0.5


@pytest.mark.parametrize(("cycle", "green"), [(90, 30), (40, 20)])
def test_the_wait_at_a_signal_follows_its_formula(cycle, green):
    found, expected = cases.wait_at_a_signal(cycle, green, 400)
    assert found == pytest.approx(expected, rel=0.15)


def test_a_crowd_at_the_kerb_waits_for_green_too():
    ground = layer(
        box(15, 0, 25, 10),
        box(15, 3, 25, 7),
        surface=["carriageway", "crossing"],
        cycle=[None, 60],
        green=[None, 15],
    )
    run = walk(
        box(0, 0, 40, 10), line(0, 0, 0, 10), line(40, 0, 40, 10), ground, people=200, duration=400
    )
    times = crowdflow.measure_trajectories(run.trajectories, layer(line(17, 0, 17, 10))).crossings[
        "t"
    ]
    by_second = np.bincount((times % 60).astype(int), minlength=60)
    assert max(np.roll(by_second, shift)[:20].sum() for shift in range(60)) >= 196


def test_a_long_red_is_worth_a_walk_to_the_next_crossing():
    shapes = box(0, 3, 60, 10), box(8, 3, 12, 10), box(23, 3, 27, 10)
    for green, direct in ((110, 1), (10, 0)):
        ground = layer(
            *shapes,
            surface=["carriageway", "crossing", "crossing"],
            cycle=[None, 120, None],
            green=[None, green, None],
        )
        run = walk(box(0, 0, 60, 13), line(8, 0, 12, 0), line(8, 13, 12, 13), ground, people=20)
        assert share_in(run, box(8, 6, 12, 7)) == direct


def test_steps_are_slow_and_a_ramp_beside_them_is_preferred():
    ends, steps = (line(0, 1, 0, 3), line(40, 1, 40, 3)), layer(box(15, 0, 25, 4), surface="steps")
    assert share_in(walk(box(0, 0, 40, 8), *ends, steps, people=20), box(17, 0, 23, 3.5)) == 0
    times = [
        walk(box(0, 0, 40, 4), *ends, ground, people=5).people.eval("t_end - t_start").mean()
        for ground in (steps, None)
    ]
    assert times[0] / times[1] == pytest.approx((30 + 10 / 0.49) / 40, rel=0.03)


def test_people_go_round_a_steep_hill(tmp_path):
    x, y = np.meshgrid(np.arange(-10, 70) + 0.5, np.arange(50, -10, -1) - 0.5)
    grid = Grid(ORIGIN[0] - 10, ORIGIN[1] + 50, 1.0, x.shape, layer().set_crs(CRS).crs)
    Raster(np.maximum(5 - np.hypot(x - 30, y - 20) / 2, 0), grid, "m").write(tmp_path / "hill.tif")
    job = box(0, 0, 60, 40), line(0, 19, 0, 21), line(60, 19, 60, 21)
    top = shapely.Point(30, 20).buffer(4)
    assert share_in(walk(*job, people=20, elevation=tmp_path / "hill.tif"), top) == 0
    assert share_in(walk(*job, people=20), top) == 1


def test_of_two_ways_that_are_nearly_equal_both_are_taken():
    ends = line(0, 20.5, 0, 21), line(100, 20.5, 100, 21)
    run = walk(box(0, 0, 100, 40), *ends, obstacles=layer(box(20, 5, 80, 35)), people=100)
    assert 0.15 < share_in(run, box(40, 0, 60, 5)) < 0.5


def test_a_queue_sends_people_to_the_further_door_unless_they_take_the_shortest_way():
    assert 0.35 <= cases.share_at_the_further_door(1) <= 0.6
    assert cases.share_at_the_further_door(1, "shortest") < 0.2


@pytest.mark.parametrize("ground", [None, layer(box(0, 0, 5, 30), surface="green")])
def test_people_who_avoid_a_queue_do_not_swing_back_and_forth(ground):
    wall = layer(box(20, 0, 20.2, 30) - box(19, 4.5, 21, 5.5) - box(19, 19.5, 21, 20.5))
    job = (
        layer(box(0, 0, 30, 30)),
        layer(box(8, 0, 18, 10), count=250),
        layer(box(28, 0, 30, 10)),
        wall,
    )
    run, shortest = (
        crowdflow.evacuate(*job, method=way, ground=ground) for way in ("quickest", "shortest")
    )
    assert run.people["t_end"].max(skipna=False) < 0.72 * shortest.people["t_end"].max()
    passes = run.trajectories.intersection(
        layer(line(0, 13, 20, 13)).geometry[0]
    ).count_geometries()
    assert (passes > 2).mean() == 0 and (passes == 2).mean() < 0.05


@pytest.mark.parametrize(("x", "y", "leg"), [(6.0, 8.0, 3), (8.0, 16.0, 1)])
def test_a_walker_is_on_the_leg_beyond_a_hidden_corner_but_not_across_its_wall(x, y, leg):
    walls = build_walls(box(0, 0, 20, 30) - box(9, 10, 10, 30), np.zeros(2))
    path = np.zeros(4, BEND)
    path["x"], path["y"] = [10.3, 10.3, 10.25, 1.0], [28.0, 10.6, 10.3, 5.3]
    path["beyond"][:-1] = np.hypot(np.diff(path["x"]), np.diff(path["y"]))[::-1].cumsum()[::-1]
    progress = numba.njit(lambda *given: _progress(*given))
    assert progress(walls, path, 1, 3, x, y)[0] == leg


def test_the_shortest_way_leads_over_a_lawn_but_never_over_water():
    ground = layer(
        box(5, 0, 25, 14), box(14, 4, 16, 6), surface=["green", "water"], weight=[9, None]
    )
    job = layer(box(0, 0, 30, 20)), layer(shapely.Point(1, 5)), layer(line(30, 4, 30, 6))
    short, easy = (
        crowdflow.evacuate(*job, method=way, ground=ground) for way in ("shortest", "quickest")
    )
    assert short.people["walked"][0] < 30 and share_in(short, box(14, 4, 16, 6)) == 0
    assert metres_in(easy, box(5, 0, 25, 14)) < 0.5


def test_an_assigned_exit_and_route_hold_however_long_the_queue():
    exits = layer(line(20, 2, 20, 3), line(20, 8, 20, 12), name=["narrow", "wide"])
    people = layer(box(0, 0, 10, 12), count=120, exit="narrow", via="desk")
    desk = layer(box(11, 9, 14, 12), name="desk")
    run = crowdflow.evacuate(
        layer(box(0, 0, 20, 12)), people, exits, layer(box(15, 5, 16, 6)), targets=desk
    )
    assert (
        set(run.people["destination"]) == {"narrow"}
        and share_in(run, desk.translate(*-ORIGIN).buffer(0.3)[0]) == 1
    )


def test_a_field_empties_by_all_of_its_gates():
    run = cases.stadium("three in each long side", "an end", 4000, trajectories=True)
    ways_out = cases.layer(*(line(x - 3, y, x + 3, y) for x in (25, 62.5, 100) for y in (0, 80)))
    used = [run.trajectories.intersects(gate).mean() for gate in ways_out.geometry]
    assert run.people["t_end"].notna().all() and min(used) > 0.03 and max(used) < 0.3


def floor_with(seed):
    random = np.random.default_rng(seed)
    shapes = [
        box(*corner, *corner + random.uniform(1, 6, 2)) for corner in random.uniform(2, 18, (6, 2))
    ]
    ground = layer(*shapes, surface=random.choice(["water", "green", "carriageway"], 6))
    goals = Goals(read_site(SiteLayers(area=layer(box(0, 0, 26, 26)), ground=ground), Log()))
    goals.add_spots("goal", ORIGIN + np.array([[1.0, 1.0]]))
    return build_floor(goals)


@given(st.integers(0, 9999))
@settings(max_examples=10)
def test_the_tables_hold_the_cheapest_walks_of_the_graph(seed):
    routes = floor_with(seed).routes
    graph, size = routes.graph, len(routes.graph.xy)
    costs = sparse.csr_array(
        (graph.time + LEAST_FUSS * graph.dislike, graph.to, graph.first), (size, size)
    )
    last = np.flatnonzero((routes.onward[0] < 0) & np.isfinite(routes.distance[0]))
    walks = dijkstra(narrowed(costs.T.tocsr()), indices=last) + routes.distance[0, last, None]
    np.testing.assert_allclose(routes.distance[0], walks.min(axis=0), rtol=1e-5)


@given(st.integers(0, 9999))
def test_the_expected_delay_is_that_of_a_queue_served_in_turn(seed):
    jams = new_jams(floor_with(0).level.openings, new_doors(np.array([1.0])))
    metres = np.sort(np.random.default_rng(seed).uniform(0, 12, 150) ** 1.5)
    through = 0.0
    for distance in metres:
        through = max(through, distance) + jams.spacing[-1]
    assert _delay(jams, len(jams.total) - 1, metres, 50.0) == pytest.approx(through - 50, abs=3)


@numba.njit
def _delay(jams, row, others, mine):
    for distance in others:
        book(jams, row, distance, 1.0)
    return delay_at(jams, row, mine)
