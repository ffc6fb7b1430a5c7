"""Widths come from the walkable space, and nothing passes, counts or meets through a wall.

The room is 10 by 10 m, with a door from y = 4.5 to 5.5 in its east wall.
"""

import numpy as np
import pandas as pd
import pytest
import shapely
from scenes import Log, gates, layer, line, points, trips
from shapely import Point, affinity, box

import crowdflow
from crowdflow.site.doorways import doorway_of
from crowdflow.site.site import SiteLayers, read_site

ROOM, CROWD = box(0, 0, 10, 10), layer(box(0, 0, 10, 10), count=[100])
WALLS = {
    "thick": ([box(0, 0, 10.3, 10)], [box(10, 0, 10.3, 4.5), box(10, 5.5, 10.3, 10)]),
    "lines": ([box(0, 0, 13, 10)], [line(10, 0, 10, 4.5), line(10, 5.5, 10, 10)]),
    "lines on the edge": ([ROOM], [line(10, 0, 10, 4.5), line(10, 5.5, 10, 10)]),
    "a notch": ([ROOM.union(box(9, 4.5, 10.4, 5.5))], []),
    "two features": ([ROOM, box(10.005, 4.5, 10.4, 5.5)], []),
}
EXITS = [line(10, 4.5, 10, 5.5), line(10, 4.2, 10, 5.8), line(10.1, 3.5, 10.1, 6.5), Point(10, 5)]


def evacuated(area, exits, obstacles=(), occupants=CROWD, **options):
    walls = layer(*obstacles) if len(obstacles) else None
    return crowdflow.evacuate(layer(*area), occupants, exits, walls, trajectories=False, **options)


@pytest.mark.parametrize("walls", WALLS)
@pytest.mark.parametrize("seed", range(3))
def test_a_door_has_its_clear_width_however_it_is_drawn(walls, seed):
    angle = np.random.default_rng(seed).uniform(0, 360) * bool(seed)

    def turned(*shapes):
        return layer(*(affinity.rotate(shape, angle, (0, 0)) for shape in shapes))

    area, obstacles = WALLS[walls]
    drawn = SiteLayers(area=turned(*area), obstacles=turned(*obstacles) if obstacles else None)
    space = read_site(drawn, Log()).space
    widths = [doorway_of(shape, space).width for shape in turned(*EXITS).geometry]
    assert widths == pytest.approx([1.0] * len(EXITS), abs=0.01)


@pytest.mark.parametrize("door", EXITS)
def test_the_design_flow_follows_the_door(door):
    area, obstacles = WALLS["thick"]
    result = evacuated(area, layer(door), obstacles, design_flow=1.33)
    assert result.people["t_end"].max() == pytest.approx(100 / 1.33, abs=2.5)


def test_an_exit_along_a_plain_wall_keeps_its_length_and_a_point_there_is_flagged():
    space, log = read_site(SiteLayers(area=layer(ROOM)), Log()).space, Log()
    for shape, width in (
        (line(10, 2, 10, 5), 3),
        (line(9.97, 2, 10.03, 5), 3),
        (line(10, 8, 10, 13), 2),
    ):
        assert doorway_of(layer(shape).geometry[0], space).width == pytest.approx(width, abs=0.01)
    evacuated([ROOM], points((10, 5)), occupants=points((1, 1)), feedback=log)
    assert "is assumed to be 2 m wide" in log.warnings


@pytest.mark.parametrize("gap", [0.1, 0.3, 0.45])
@pytest.mark.parametrize("door", [line(10, 4, 10, 6), Point(10, 5)])
def test_no_one_leaves_through_a_fence(gap, door):
    exits, log = layer(door, line(0, 4, 0, 5), name=["A", "B"]), Log()
    few = CROWD.set_geometry(layer(box(0, 0, 9, 10)).geometry).assign(count=20)
    result = evacuated(
        [ROOM], exits, [line(10 - gap - 0.05, 0, 10 - gap - 0.05, 10)], few, feedback=log
    )
    assert result.exit_use.set_index("exit")["people"].to_dict() == {"A": 0, "B": 20}
    assert "'A' (feature 0) is unreachable" in log.warnings


@pytest.mark.parametrize("beyond", [0.3, 0.6])
@pytest.mark.parametrize("area", [box(0, 0, 10.05, 10), box(0, 0, 14, 10)])
def test_a_sealed_room_is_refused(area, beyond):
    with pytest.raises(crowdflow.InputError, match=r"unreachable|sealed off"):
        evacuated([area], points((10 + beyond, 5)), [line(10, 0, 10, 10)])


def test_a_door_drawn_twice_lets_no_more_through():
    area, obstacles, log = *WALLS["thick"], Log()
    result = evacuated(area, layer(*EXITS[1:]), obstacles, design_flow=1.33, feedback=log)
    assert result.people["t_end"].max() > 73 and log.warnings.count("the same door") == 2


def test_a_narrow_passage_has_its_true_density():
    ends = gates(west=line(0, 0.6, 0, 2.4), east=line(30, 0.6, 30, 2.4))
    result = crowdflow.simulate(
        layer(box(0, 0.6, 30, 2.4)), ends, trips(("west", "east", 170)), None, 200
    )
    seconds = (result.people["t_end"] - result.people["t_start"]).sum()
    true = seconds / result.density.tags["DURATION_S"] / (30 * 1.8)
    assert np.nanmean(result.density.values) == pytest.approx(true, rel=0.02)


COLUMNS = [box(x, y, x + 1, y + 1) for x in (2, 4.5, 7) for y in (2, 4.5, 7)]


@pytest.mark.parametrize(
    ("area", "obstacles"),
    [
        ([ROOM], [column.boundary for column in COLUMNS]),
        (
            [ROOM],
            [
                line(*a, *b)
                for c in COLUMNS
                for a, b in zip(c.boundary.coords, c.boundary.coords[1:])
            ],
        ),
        ([ROOM.difference(shapely.union_all(COLUMNS))], []),
        ([box(0, 0, 3.995, 10), box(4, 0, 10, 10)], [*COLUMNS, *COLUMNS]),
        ([ROOM.segmentize(0.3)], [shapely.union_all(COLUMNS).segmentize(0.2)]),
    ],
)
def test_other_drawings_of_one_room_give_the_same_time(area, obstacles):
    def time(area, obstacles):
        result = evacuated(area, layer(line(10, 4, 10, 6)), obstacles, replications=3)
        assert result.people["t_end"].notna().all()
        return result.people["t_end"].mean()

    assert time(area, obstacles) == pytest.approx(time([ROOM], COLUMNS), rel=0.05)


def test_a_line_on_or_near_a_gate_counts_everyone():
    ends = gates(west=line(0, 0, 0, 3), east=line(12, 0, 12, 3))
    walked = crowdflow.simulate(
        layer(box(0, 0, 12, 3)), ends, trips(("west", "east", 50)), None, 60
    )
    lines = layer(*(line(x, 0, x, 3) for x in (0, 0.3, 6, 11.7, 12)), line(0, 3, 12, 3))
    flows = crowdflow.measure_trajectories(walked.trajectories, lines[:5]).flows
    assert flows["count"].tolist() == flows["forward"].tolist() == [50] * 5


def test_people_do_not_meet_through_a_wall():
    t = np.arange(0, 8, 0.1)
    there = [np.column_stack([t, 0 * t - 0.27]), np.column_stack([8 - t, 0 * t + 0.27])]
    positions = points(*np.concatenate(there), id=np.repeat([1, 2], len(t)), t=np.tile(t, 2))
    walks = crowdflow.import_trajectories(positions)
    met = [
        len(crowdflow.measure_trajectories(walks, obstacles=walls).conflicts)
        for walls in (None, layer(line(-1, 0, 9, 0)))
    ]
    assert met == [1, 0]


def test_a_hole_in_the_area_is_an_obstacle_and_gets_no_gates():
    streets = layer(
        *(line(0, 0, *end) for end in ((99, 0), (0, 99), (-99, 0), (0, -99))), ped_day=5000
    )
    square, fountain = box(-30, -30, 30, 30), Point(0, 0).buffer(4)
    holed = crowdflow.od_matrix(streets, layer(square.difference(fountain)))
    plain = crowdflow.od_matrix(streets, layer(square), layer(fountain))
    assert len(holed.gates) == 4
    pd.testing.assert_frame_equal(holed.od, plain.od)
