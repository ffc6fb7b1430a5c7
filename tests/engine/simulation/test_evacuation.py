import numpy as np
import pytest
import shapely
from scenes import cohort, layer, line, points, xy
from shapely import box
from validation import buildings, verification

import crowdflow

ROOM = layer(box(0, 0, 20, 10))
EXITS = layer(line(0, 4.5, 0, 5.5), line(20, 4.5, 20, 5.5), name=["west", "east"])
CROWD = layer(box(1, 1, 7, 9), count=120)


@pytest.mark.parametrize("name", verification.CASES)
def test_verification_case(name):
    found, holds = verification.CASES[name]()
    assert holds, found


def test_everyone_leaves_the_office():
    assert buildings.office() == 246


def test_the_results_agree_with_the_people():
    run = crowdflow.evacuate(ROOM, CROWD, EXITS, replications=3)
    ends = run.people.groupby("run")["t_end"]
    summary = run.summary.set_index("measure")
    assert list(summary.loc["total time (s)", ["mean", "sd"]]) == pytest.approx(
        [ends.max().mean(), ends.max().std()]
    )
    assert summary["mean"]["50% out (s)"] == pytest.approx(
        ends.apply(lambda t: np.sort(t)[59]).mean()
    )
    assert run.egress["mean"].is_monotonic_increasing and list(run.egress.iloc[-1][1:]) == [120] * 3
    assert run.egress["mean"][20] == pytest.approx((run.people["t_end"] <= 20).sum() / 3)
    assert run.exit_use["people"].sum() == pytest.approx(120) and run.exit_use["flow"][
        0
    ] == pytest.approx(1.8, abs=0.1)
    assert np.nansum(run.density.values) * run.density.tags["DURATION_S"] == pytest.approx(
        ends.sum().mean(), rel=1e-3
    )
    assert np.nansum(run.standing.values[:, :4]) > 5 * np.nansum(run.standing.values[:, 6:14])


def test_the_quickest_exit_beats_the_nearest_and_waiting_to_start_is_not_standing():
    nearest, quickest = (
        crowdflow.evacuate(ROOM, CROWD, EXITS, method=method) for method in ("shortest", "quickest")
    )
    assert list(nearest.exit_use["people"]) == [120, 0]
    assert quickest.people["t_end"].max() < 0.75 * nearest.people["t_end"].max()
    late = crowdflow.evacuate(ROOM, points((5, 5), delay=200), EXITS)
    assert late.people["t_start"][0] == 200 and np.nansum(late.standing.values) < 0.5


def test_closed_exits_capacities_and_cohorts():
    exits = EXITS.assign(closed=["yes", None], capacity=[None, 0.5])
    run = crowdflow.evacuate(ROOM, layer(box(1, 1, 7, 9), count=30, cohort="children"), exits)
    assert set(run.people["destination"]) == {"east"} and set(run.people["cohort"]) == {"children"}
    assert run.exit_use["flow"][0] == pytest.approx(0.5, rel=0.01)


def test_an_indicated_route_is_followed():
    targets = points((15, 9), (3, 1), name=["a", "b"])
    run = crowdflow.evacuate(ROOM, points((5, 5), via="a > b"), EXITS, targets=targets)
    assert run.people["destination"][0] == "west" and run.people["walked"][0] > 25


def test_strangers_search_and_find_the_exit_by_a_longer_way():
    walls = layer(line(10, 0, 10, 24), line(20, 6, 20, 30), line(30, 0, 30, 24))
    given = (
        layer(box(0, 0, 40, 30)),
        layer(box(22, 2, 28, 12), count=30),
        layer(line(40, 2, 40, 4)),
        walls,
    )
    knowing, searching = (
        crowdflow.evacuate(*given, method=method).people for method in ("shortest", "wayfinding")
    )
    assert (
        searching["t_end"].notna().all()
        and searching["walked"].mean() > 1.3 * knowing["walked"].mean()
    )


def test_a_point_against_a_wall_is_moved_with_a_warning(log):
    run = crowdflow.evacuate(ROOM, points((5, 0.05)), EXITS, cohorts=cohort(1.0), feedback=log)
    assert (
        xy(run.trajectories)[0] == pytest.approx([5, 0.2], abs=0.01)
        and "moved to 0.2 m" in log.warnings
    )


CELL = layer(shapely.LineString(box(12, 2, 16, 8).exterior))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"obstacles": CELL, "occupants": layer(box(1, 1, 5, 5), box(13, 3, 15, 7), count=3)},
            "feature 1 are sealed off from any open exit",
        ),
        (
            {"obstacles": layer(line(10, 0, 10, 10)), "occupants": points((5, 5), exit="East")},
            "sealed off from the exit 'east'",
        ),
        (
            {"occupants": layer(box(1, 1, 5, 5), box(8, 1, 10, 3), count=[5, 40])},
            "feature 1 cannot hold 40 people",
        ),
        ({"occupants": layer(box(1, 1, 5, 5))}, "no field 'count'"),
        ({"occupants": layer(box(1, 1, 5, 5), count=2.5)}, "not a whole number"),
        ({"occupants": points((5, 5), (25, 5))}, "stand outside .*feature 1"),
        ({"occupants": points((5, 5), (5, 5.05))}, "features 0, 1 stand on each other"),
        ({"occupants": points((5, 5), count=9)}, "several people on a point"),
        ({"occupants": points((5, 5), exit="north")}, "exit 'north' of feature 0 is unknown"),
        ({"occupants": points((5, 5), method="fly")}, "method 'fly'"),
        ({"exits": EXITS.assign(closed=True)}, "every exit is closed"),
        ({"exits": layer(box(18, 0, 20, 10)), "design_flow": 1.33}, "needs a width"),
    ],
)
def test_the_impossible_is_refused_by_feature(changes, cause):
    with pytest.raises(crowdflow.InputError, match=cause):
        crowdflow.evacuate(**{"area": ROOM, "occupants": CROWD, "exits": EXITS, **changes})


def test_door_capacity_follows_the_three_rules():
    table = crowdflow.door_capacity(2, elderly_percent=50, people=266)
    assert list(table["flow_per_m"]) == pytest.approx([1.33, 1.33 * 0.77, 2.67 - 0.105], rel=0.01)
    assert table["seconds"][0] == pytest.approx(100)
    assert list(crowdflow.door_capacity(children_percent=100)["flow"]) == pytest.approx(
        [1.33, 1.33 * 1.09, 3.73], rel=0.01
    )
    with pytest.raises(crowdflow.InputError, match="more than 100%"):
        crowdflow.door_capacity(1, 60, 60)
