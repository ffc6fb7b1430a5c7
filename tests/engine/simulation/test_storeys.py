import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scenes import STORED, gates, layer, line, trips, xy
from shapely import Point, box
from validation import storeys

import crowdflow
from crowdflow.simulation.models import MODELS

STAIRS = [(line(2, 2, 8, 2), "stair", level, level - 1) for level in (1, 2)]
LIFT = (Point(10, 10), "lift", 0, 2)


def connectors(*rows, **fields):
    shapes, kinds, starts, ends = zip(*rows)
    widths = [None if kind == "lift" else 1.2 for kind in kinds]
    return layer(*shapes, type=kinds, from_level=starts, to_level=ends, width=widths, **fields)


def block(ways, **options):
    """Three floors, with 15 people on each of the upper two."""
    given = {
        "area": layer(box(0, 0, 20, 10), level="0-2"),
        "occupants": layer(box(11, 0, 20, 10), count=15, level="1;2"),
        "exits": layer(line(0, 7, 0, 9), level=0),
    }
    return crowdflow.evacuate(**{**given, **options}, connectors=ways)


@pytest.fixture(scope="module")
def emptied():
    return block(connectors(*STAIRS), cell_size=0, start_time="08:15")


def test_a_stair_under_a_queue_carries_the_usual_flow():
    assert 0.8 <= storeys.flight("stair", 1.2, up=False, seeds=2) / 1.2 <= 1.2


@pytest.mark.parametrize(
    ("width", "lanes", "gap", "speed"), [(1.0, 2, 0.3, 0.5), (0.6, 1, 0.6, 0.75)]
)
def test_an_escalators_capacity_follows_from_the_time_gap(width, lanes, gap, speed):
    flow = storeys.flight("escalator", width, up=True, seeds=1, time_gap=gap, speed=speed)
    assert flow == pytest.approx(lanes / (gap + 0.4 / speed), rel=0.05)


def test_rimea_8_takes_longer_with_a_narrower_or_a_slower_stair():
    usual = storeys.rimea_8(seeds=1)
    assert min(storeys.rimea_8(1.0, seeds=1), storeys.rimea_8(seeds=1, speed=0.3)) > 1.1 * usual


def test_two_streams_pass_on_a_narrow_stair():
    assert storeys.counterflow(1.2, seeds=2).people["t_end"].notna().all()


def test_people_on_different_floors_never_meet():
    def times(above):
        run = crowdflow.evacuate(
            layer(box(0, 0, 30, 2), level="0;1"),
            layer(Point(1, 1), box(2, 0, 29, 2), count=[1, above], level=[0, 1]),
            layer(line(30, 0, 30, 2), line(0, 0, 0, 2), level=[0, 1]),
            level_field="level",
            cohorts=pd.DataFrame({"cohort": ["same"], "speed": 1.0, "speed_sd": 0.0}),
        )
        return run.people["t_end"][0]

    assert times(150) == pytest.approx(times(1), abs=0.3) and times(1) < 30.5


def test_results_carry_the_level_and_lose_no_one(emptied):
    people, density = emptied.people, emptied.density
    assert people.groupby("from_level").size().to_dict() == {1: 15, 2: 15}
    assert (people["level"] == 0).all() and density.levels == (0, 1, 2) and density.grid.cell < 1
    seconds = np.nansum(density.values * emptied.walkable_area.values) * density.tags["DURATION_S"]
    assert seconds == pytest.approx(people["t_end"].sum(), rel=1e-3)
    assert list(emptied.usage["people"]) == [30, 30, 15]
    stays = emptied.trajectories.sort_values("t_first").groupby("id")
    assert set(stays["level"].agg(tuple)) == {(1, 0), (2, 1, 0)}
    assert stays["t_last"].max().to_numpy() == pytest.approx(people["t_end"], abs=0.01)
    assert set(emptied.trajectories["t_zero"]) == {8.25 * 3600}


def test_rasters_keep_their_levels_in_a_file(emptied, tmp_path):
    emptied.peak_density.write(tmp_path / "peak.tif")
    assert crowdflow.level_of_service(tmp_path / "peak.tif").levels == (0, 1, 2)
    assert set(crowdflow.bottlenecks(tmp_path / "peak.tif", level="A")["level"]) >= {1, 2}


def test_levels_survive_the_export_and_are_measured_apart(emptied, tmp_path):
    crowdflow.export_trajectories(emptied.trajectories, tmp_path / "walks.txt")
    again = crowdflow.import_trajectories(tmp_path / "walks.txt")
    assert sorted(again["level"]) == sorted(emptied.trajectories["level"])
    lines = layer(*[line(10, 0, 10, 10)] * 2, name=["top", "first"], level=[2, 1])
    flows = crowdflow.measure_trajectories(again, lines).flows
    assert list(flows["count"]) == [15, 15]


@pytest.mark.filterwarnings("ignore:Several features with id")
def test_trajectories_of_format_version_2_still_open_whole():
    stored = gpd.read_file(STORED / "trajectories_2.geojson")
    lines = layer(*[line(0.7, -1, 0.7, 1)] * 2, name=["below", "above"], level=[0, 1])
    crossings = crowdflow.measure_trajectories(stored, lines).crossings
    assert crossings[["line", "id", "t"]].to_numpy().tolist() == [["below", 7, 1.7]]


@pytest.mark.parametrize("model", MODELS)
def test_every_model_gets_down_the_stairs(model):
    few = layer(box(11, 0, 20, 10), count=3, level=2)
    wide = connectors(*STAIRS).assign(width=2.4)
    assert block(wide, occupants=few, model=model).people["t_end"].notna().all()


def test_a_lift_takes_no_more_than_its_capacity_and_its_times(log):
    run = block(connectors(LIFT, capacity=5, door_time=8, travel_time=5), feedback=log)
    times = np.sort(run.people["t_end"])
    loads = np.diff(np.flatnonzero(np.diff(times, prepend=-99, append=1e9) > 16))
    assert len(times) == 30 and loads.max() == 5 and times[-1] > 6 * (2 * 8 + 2 * 5)
    assert "30 people leave by lift" in log.warnings


def test_wheelchairs_take_the_lift_or_are_reported(log):
    mix = {"population": "adults:70, wheelchairs:30", "feedback": log}
    run = block(connectors(*STAIRS, LIFT, reserved="yes"), **mix)
    chairs = (run.people["cohort"] == "wheelchairs").sum()
    assert run.people["t_end"].notna().all() and run.usage["people"].iloc[-1] == chairs > 0
    people = block(connectors(*STAIRS), **mix).people
    assert list(people["t_end"].isna()) == list(people["cohort"] == "wheelchairs")
    assert f"{chairs} of 30 people did not arrive" in log.warnings


def test_people_prefer_the_escalator_until_it_has_a_queue():
    ways = connectors((line(10, 3, 20, 3), "stair", 0, 1), (line(10, 7, 20, 7), "escalator", 0, 1))
    area = layer(box(0, 0, 10, 10), box(20, 0, 30, 10), level=[0, 1])
    ends = gates(a=line(0, 3, 0, 7), b=line(30, 3, 30, 7)).assign(level=[0, 1])

    def on_the_stair(*trip, duration):
        run = crowdflow.simulate(
            area, ends, trips(trip), None, duration, connectors=ways.assign(width=1.0)
        )
        return run.usage["people"].iloc[-2] / trip[-1]

    assert on_the_stair("a", "b", 40, duration=200) < 0.2 < on_the_stair("a", "b", 200, duration=40)
    assert on_the_stair("b", "a", 10, duration=20) == 1


def test_a_connector_opens_and_closes_on_time():
    late = block(connectors(*STAIRS, opens=["08:02", None]), start_time="08:00").people["t_end"]
    assert late.notna().all() and late.min() > 120
    cut = block(connectors(*STAIRS, closes=[None, 8])).people
    assert 15 <= cut["t_end"].count() < 30 and set(cut["level"][cut["t_end"].isna()]) == {2}


def test_a_door_that_closes_sends_people_to_the_other():
    walls = layer(line(10, 0, 10, 2), line(10, 3, 10, 7), line(10, 8, 10, 10))
    run = crowdflow.evacuate(
        layer(box(0, 0, 20, 10)),
        layer(box(0, 0, 9, 10), count=60),
        layer(line(20, 4, 20, 6)),
        walls,
        doors=layer(line(10, 2, 10, 3), closes=5),
    )
    passes = crowdflow.measure_trajectories(run.trajectories, layer(line(10, 2, 10, 3))).crossings
    assert run.people["t_end"].notna().all() and len(passes) and passes["t"].max() < 6


@pytest.mark.parametrize(
    ("ways", "cause"),
    [
        (
            [STAIRS[0], (line(2, 2, 8, 2), "stair", 2, 5)],
            r"\(feature 1\) ends on level 5, which has no",
        ),
        (
            [STAIRS[0], (line(18, 2, 28, 2), "stair", 2, 1)],
            r"\(feature 1\) on level 1.* is on no floor",
        ),
        ([*STAIRS, (Point(40, 5), "lift", 0, 2)], r"\(feature 2\) ends on no floor"),
        ([STAIRS[0]], "feature 0 are sealed off.*add a connector"),
        ([STAIRS[0], (line(2, 2, 8, 2), "escalator", 1, 2)], "sealed off"),
        ([(line(2, 2, 8, 2), "slide", 1, 0)], "feature 0 has the type 'slide'"),
    ],
)
def test_what_cannot_work_is_refused_by_feature(ways, cause):
    with pytest.raises(crowdflow.InputError, match=cause):
        block(connectors(*ways))


def test_an_empty_floor_with_no_way_out_is_refused():
    with pytest.raises(crowdflow.InputError, match=r"level 2 \(feature 0\) has no way out"):
        block(connectors(STAIRS[0]), occupants=layer(Point(15, 5), level=1))


def test_an_underpass_takes_people_under_the_rails():
    ground = layer(
        box(18, 0, 22, 20), box(10, 8, 30, 12), surface=["rail", "passage"], level=[0, -1]
    )
    ways = connectors((line(5, 10, 11, 10), "stair", 0, -1), (line(35, 10, 29, 10), "stair", 0, -1))
    ends = gates(a=line(0, 5, 0, 15), b=line(40, 5, 40, 15))
    run = crowdflow.simulate(
        layer(box(0, 0, 40, 20)),
        ends,
        trips(("a", "b", 10)),
        None,
        10,
        ground=ground,
        connectors=ways,
    )
    crossing = run.trajectories.intersects(ground.geometry[0])
    assert (
        run.people["t_end"].count() == 10 and list(run.trajectories["level"][crossing]) == [-1] * 10
    )


def test_a_queue_follows_its_bends_and_turns_at_the_wall():
    queue = line(9.5, 4, 7, 4, 7, 7)
    places = layer(
        line(0, 0.5, 0, 2.5), queue, line(10, 0.5, 10, 2), name=["in", "desk", "out"],
        type=[None, "counter", None], service=[None, 200, None], service_sd=0,
    )  # fmt: skip
    route = pd.DataFrame({"count": [22], "route": "in > desk > out"})
    run = crowdflow.simulate_queues(layer(box(0, 0, 10, 8)), places, route, None, 60)
    walks = run.trajectories
    standing = np.array(
        [xy(walks.iloc[[n]])[round((150 - t) / 0.2)] for n, t in enumerate(walks["t_first"])]
    )
    apart = np.hypot(*(standing[:, None] - standing).T) + 9 * np.eye(22)
    assert (shapely.distance(shapely.points(standing), queue) < 0.3).sum() >= 8
    assert apart.min() > 0.4 and (apart < 0.9).sum(axis=0).max() <= 5


@pytest.mark.parametrize(
    ("door", "by_west"), [((0, 4, 0, 6), 0), ((0.1, 3.5, 0.1, 6.5), 0), ((0, 6, 0, 8), 20)]
)
def test_a_closed_door_along_an_exit_closes_it(door, by_west):
    exits = layer(line(0, 4, 0, 6), line(20, 4, 20, 6), name=["west", "east"])
    room, crowd = layer(box(0, 0, 20, 10)), layer(box(1, 1, 4, 4), count=20)
    run = crowdflow.evacuate(room, crowd, exits, doors=layer(line(*door), closed="yes"))
    assert (
        run.people["t_end"].count() == 20 and (run.people["destination"] == "west").sum() == by_west
    )
