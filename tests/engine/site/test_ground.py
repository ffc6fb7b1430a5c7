import numba
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scenes import ORIGIN, Log, gates, layer, line, trips
from shapely import box

import crowdflow
from crowdflow.assumptions import USUAL
from crowdflow.site.openings import openings_on
from crowdflow.site.paving import cost_along
from crowdflow.site.site import SiteLayers, read_site
from crowdflow.site.surfaces import WEIGHTS, weights_of, with_surface_weights

AREA = layer(box(0, 0, 40, 30))
ENDS = gates(west=line(0, 13, 0, 17), east=line(40, 13, 40, 17))
RIVER = box(15, -5, 25, 35)


def level_of(ground, obstacles=None, **more):
    return read_site(
        SiteLayers(area=AREA, ground=ground, obstacles=obstacles, **more), Log()
    ).walked


def is_open(level, x, y):
    return level.space.shape.contains(shapely.Point(ORIGIN + (x, y)))


def weight_at(level, x, y):
    return level.patches_at(ORIGIN + np.array([[x, y]]))["weight"][0]


def across(ground, obstacles=None, **options):
    people = trips(("west", "east", 15), ("east", "west", 15))
    return crowdflow.simulate(AREA, ENDS, people, obstacles, 40, ground=ground, **options)


@pytest.mark.parametrize("surface", ["water", "rail", "barrier"])
@pytest.mark.parametrize("level", [0, 1])
def test_closed_ground_is_crossed_only_by_its_bridge(surface, level):
    way = "passage" if (surface, level) == ("barrier", 0) else "pavement"
    ground = layer(RIVER, box(12, 24, 28, 27), surface=[surface, way], level=[0, level])
    run = across(ground)
    assert run.people["t_end"].notna().all()
    assert not run.trajectories.intersects(layer(RIVER - box(12, 24, 28, 27)).geometry[0]).any()


def test_what_lies_within_something_else_is_on_top_of_it():
    square, road = box(0, 0, 40, 30), box(0, 0, 40, 8)
    shapes = (
        square,
        box(10, 12, 20, 22),
        box(25, 12, 35, 22),
        road,
        box(18, -1, 22, 10),
        box(9, 16, 21, 18),
    )
    level = level_of(
        layer(
            *shapes, surface=["pavement", "water", "green", "carriageway", "crossing", "pavement"]
        )
    )
    assert not is_open(level, 15, 14) and is_open(level, 15, 17)
    found = [weight_at(level, *point) for point in ((30, 15), (5, 4), (20, 4), (5, 20))]
    assert found == [WEIGHTS["green"], WEIGHTS["carriageway"], 1, 1]


def test_a_pond_is_a_pond_when_its_square_is_drawn_in_halves():
    shapes = box(0, 0, 20, 30), box(20, 0, 40, 30), box(15, 10, 25, 20)
    assert not is_open(level_of(layer(*shapes, surface=["pavement", "pavement", "water"])), 18, 15)


def test_a_viaduct_and_a_tunnel_leave_the_street_as_it_is():
    level = level_of(layer(RIVER, box(30, 0, 34, 30), surface=["rail", "water"], level=[1, -1]))
    assert level.space.shape.area == pytest.approx(1200)


def test_an_underpass_is_not_walked_and_the_log_says_so(log):
    ground = layer(RIVER, box(10, 13, 30, 17), surface=["rail", "passage"], level=[0, -1])
    with pytest.raises(crowdflow.InputError, match="no way"):
        across(ground, feedback=log)
    assert "below the street, which are not used (feature 1)" in log.notes


def test_a_passage_leads_through_a_building_but_not_through_what_stands_in_it():
    ground = layer(line(10, 15, 30, 15), surface="passage", width=4.0)
    level = level_of(ground, layer(RIVER, box(19.5, 14.5, 20.5, 15.5)))
    assert is_open(level, 17, 15) and not is_open(level, 20, 15) and not is_open(level, 17, 18)
    assert not is_open(level_of(ground, furniture=layer(RIVER)), 17, 15)
    assert across(ground, layer(RIVER)).people["t_end"].notna().all()


def test_ground_that_cuts_a_gate_off_is_named():
    ground = layer(box(2, 2, 5, 5), RIVER, surface=["water", "rail"], name=["Pond", "Main line"])
    with pytest.raises(
        crowdflow.InputError, match=r"in the way: feature 1 \(rail, Main line\)\. If"
    ):
        across(ground)
    with pytest.raises(crowdflow.InputError, match=r"'west'.*unreachable.*feature 0 \(water\)"):
        across(layer(box(-5, 5, 5, 25), surface="water"))
    with pytest.raises(crowdflow.InputError, match=r"sealed off.*feature 1 \(rail"):
        crowdflow.evacuate(AREA, layer(box(6, 6, 9, 9), count=3), ENDS[1:], ground=ground)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"surface": ["green", "lava"]}, "feature 1 has the unknown surface 'lava'. Give one of"),
        ({"surface": ["green", None]}, "feature 1 has no surface"),
        ({"kind": "green"}, "has no field 'surface'"),
        (
            {"surface": "carriageway", "traffic": ["quiet", "busy"]},
            "feature 1 has the unknown traffic",
        ),
        ({"surface": "crossing", "cycle": [60, 60], "green": [20, None]}, "feature 1 needs both"),
        ({"surface": "crossing", "cycle": [60, 60], "green": [70, 20]}, "feature 0 needs both"),
        ({"surface": "green", "cycle": 60, "green": 20}, "is not a crossing"),
        ({"surface": "green", "level": [0, 0.5]}, "feature 1 has a 'level' that is not a whole"),
        ({"surface": "green", "weight": [2, 0.5]}, "'weight' is 0.5 in feature 1"),
    ],
)
def test_bad_ground_is_refused_by_its_feature(columns, cause):
    with pytest.raises(crowdflow.InputError, match=cause):
        level_of(layer(box(1, 1, 5, 5), box(8, 8, 12, 12), **columns))


def test_surface_weights_are_read_as_people_write_them():
    for text in ("Green:2,5; quiet = 4", "green 2.5, quiet:4", {"green": 2.5, "quiet": 4}):
        assert weights_of(with_surface_weights(USUAL, text)) == {
            **WEIGHTS,
            "green": 2.5,
            "quiet": 4,
        }
    for text, cause in (
        ("lawn:2", "not a surface"),
        ("water:2", "no one walks"),
        ("green", "Write a"),
    ):
        with pytest.raises(crowdflow.InputError, match=cause):
            with_surface_weights(USUAL, text)


def test_without_ground_the_result_says_what_is_not_known(log):
    across(None, feedback=log)
    assert "roads, rails, water and fences are not known" in log.notes


def test_the_plan_shows_each_place_once():
    shapes = box(0, 0, 40, 10), box(5, 5, 15, 20), box(30, 20, 35, 25)
    plan = across(
        layer(*shapes, surface=["green", "pavement", "water"]), layer(box(20, 5, 24, 9))
    ).plan
    areas = plan.area.groupby(plan["surface"]).sum().to_dict()
    assert areas == pytest.approx(
        {"obstacle": 16, "pavement": 150, "water": 25, "green": 334}, abs=1
    )


def scattered(seed, surfaces):
    random = np.random.default_rng(seed)
    shapes = [
        shapely.affinity.rotate(
            box(*corner, *corner + random.uniform(1, 8, 2)), random.uniform(0, 90)
        )
        for corner in random.uniform((5, 0), (28, 25), (7, 2))
    ]
    return layer(*shapes, surface=random.choice(surfaces, len(shapes)))


@given(st.integers(0, 9999))
@settings(max_examples=10)
def test_on_any_ground_all_arrive_and_no_one_enters_closed_ground(seed):
    ground = scattered(seed, ["water", "barrier", "rail", "green", "carriageway", "steps"])
    run = across(ground, seed=seed)
    closed = ground["surface"].isin(("water", "barrier", "rail"))
    bare = ground[closed].union_all().difference(ground[~closed].union_all())
    assert run.people["t_end"].notna().all() and not run.trajectories.intersects(bare).any()


@given(st.integers(0, 9999))
def test_the_cost_of_a_line_is_its_length_on_each_surface_times_the_weight(seed):
    ground = scattered(seed, ["green"])
    level, ends = level_of(ground), np.random.default_rng(seed).uniform(1, 29, (2, 2))
    time, dislike, wait = _cost(level.paving, *(ends + ORIGIN - level.origin).ravel())
    walk = shapely.LineString(ends + ORIGIN)
    grass = walk.intersection(ground.union_all()).length
    felt = grass * WEIGHTS["green"] + (walk.length - grass) * WEIGHTS["open"]
    assert (time, wait) == (pytest.approx(walk.length), 0) and time + dislike == pytest.approx(
        felt, abs=1
    )


@given(st.integers(0, 9999))
def test_the_openings_on_a_line_are_those_that_it_crosses(seed):
    openings = level_of(scattered(seed, ["barrier"])).openings
    start, end = np.random.default_rng(seed).uniform(3, 31, (2, 2))
    crossed = shapely.intersects(
        shapely.linestrings(openings.lines.reshape(-1, 2, 2)), line(*start, *end)
    )
    assert sorted(_openings(openings, *start, *end - start)) == list(np.flatnonzero(crossed))


def test_a_doorway_is_an_opening_of_its_clear_width():
    openings = level_of(None, layer(box(20, 0, 20.3, 14), box(20, 15.2, 20.3, 30))).openings
    assert openings.width.min() == pytest.approx(1.2, abs=0.02)


@numba.njit
def _cost(paving, x, y, to_x, to_y):
    return cost_along(paving, x, y, to_x, to_y)


@numba.njit
def _openings(openings, x, y, dx, dy):
    found = np.zeros(500, np.int32)
    return found[: openings_on(openings, x, y, dx, dy, found, np.zeros(500))]
