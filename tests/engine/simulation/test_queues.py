import numpy as np
import pandas as pd
import pytest
from scenes import layer, line, xy
from shapely import box
from validation import buildings

import crowdflow

HALL = layer(box(0, 0, 30, 12))


def places(*special, **fields):
    """An entrance and an exit, and facilities with these fields."""
    columns = {
        name: [None, None, *(value if isinstance(value, list) else [value] * len(special))]
        for name, value in fields.items()
    }
    return layer(
        line(0, 4, 0, 8),
        line(30, 8, 30, 12),
        *special,
        **{**columns, "name": ["in", "out", *columns["name"][2:]]},
    )


def routes(*rows, **columns):
    return pd.DataFrame(rows, columns=["count", "route"]).assign(**columns)


@pytest.mark.parametrize(("name", "people"), [("station", 240), ("hotel", 178)])
def test_everyone_in_the_samples_finishes_their_itinerary_in_order(name, people):
    assert buildings.finished_in_order(name) == people


def test_a_counter_serves_in_turn_while_the_queue_stands_in_line_and_others_pass_through():
    desk = places(line(20, 0.5, 20, 6), name="desk", type="counter", service=10, service_sd=0)
    run = crowdflow.simulate_queues(
        HALL, desk, routes((12, "in > desk > out"), (20, "in -> out"), end=[5, 100])
    )
    served = run.services.sort_values("t_served")
    assert np.diff(served["t_served"]) == pytest.approx([10] * 11, abs=0.3)
    assert (
        run.people["t_end"].notna().all()
        and run.people.query("group == '2'").eval("t_end - t_start").median() < 28
    )
    walks = run.trajectories.set_index("id").loc[served["id"]]
    at_60 = np.array(
        [
            xy(walks.iloc[[n]])[round((60 - walks["t_first"].iloc[n]) / 0.2)]
            for n in np.flatnonzero(served["t_leave"] > 62)
        ]
    )
    assert at_60[:, 0] == pytest.approx(20, abs=0.5) and (np.diff(at_60[:, 1]) > 0.3).all()
    row = run.waiting.iloc[0]
    assert (row["served"], row["mean_wait"]) == (12, pytest.approx(served["wait"].mean(), abs=0.01))
    assert run.queue_lengths["length"].sum() * 5 == pytest.approx(served["wait"].sum(), rel=0.05)


def test_waits_follow_lindleys_recursion():
    desk = places(line(20, 0.5, 20, 6), name="desk", type="counter", service=20)
    served = crowdflow.simulate_queues(
        HALL, desk, routes((150, "in > desk > out")), None, 5000, trajectories=False
    ).services
    free, waits = 0.0, []
    for arrive, seconds in (
        served.sort_values("t_served").eval("s = t_leave - t_served")[["t_arrive", "s"]].to_numpy()
    ):
        waits.append(max(free - arrive, 0))
        free = arrive + waits[-1] + seconds
    assert served["wait"].mean() == pytest.approx(np.mean(waits), abs=1) and np.mean(waits) > 10


def test_gates_side_by_side_share_the_work_and_are_passed_through():
    turnstiles = places(
        line(15, 3, 12, 3), line(15, 5, 12, 5), name="gate", type="gate", service=4, service_sd=0
    )
    run = crowdflow.simulate_queues(HALL, turnstiles, routes((40, "in > gate > in")), None, 30)
    assert run.waiting["served"].sum() == 40 and run.waiting["served"].min() >= 18
    assert (run.trajectories.bounds["maxx"] - HALL.total_bounds[0] > 15.9).all()


@pytest.mark.parametrize("manner", ["3-1", "3-2"])
def test_a_vehicle_lets_people_off_first_and_takes_no_more_than_it_holds(manner):
    train = places(
        line(14, 0, 16, 0), name="train", type="vehicle", headway=60, capacity=15, manner=manner
    )
    run = crowdflow.simulate_queues(
        HALL,
        train,
        routes((25, "in > train"), (10, "train > out"), end=20),
        duration=20,
        cell_size=0.5,
    )
    off, on = (run.people.query(f"{end} == 'train'") for end in ("origin", "destination"))
    assert (off["t_due"] == 60).all() and on["t_end"].min() > off["t_start"].max()
    assert (
        list(np.histogram(on["t_end"], [0, 60, 120, 180])[0]) == [0, 15, 10]
        and run.services["t_leave"].notna().all()
    )
    before_door = run.density.values[-5:-2, 28:32].mean()
    assert before_door > 0.6 if manner == "3-1" else before_door < 0.4


def test_those_who_miss_the_last_vehicle_are_reported(log):
    train = places(line(14, 0, 16, 0), name="train", type="vehicle", times="40, 80", capacity=3)
    assert (
        crowdflow.simulate_queues(HALL, train, routes((8, "in > train")), None, 10, feedback=log)
        .people["t_end"]
        .count()
        == 6
    )
    assert "2 of 8 people did not arrive" in log.warnings


@pytest.mark.parametrize(
    ("fields", "route", "cause"),
    [
        (
            {"type": "counter", "service": 5},
            "in > kiosk > out",
            "feature 0, column 'route'.*names 'kiosk', which is not a known facility",
        ),
        ({"type": "counter"}, "in > x > out", "feature 2 is a counter, and needs 'service'"),
        ({"type": "sauna"}, "in > out", "feature 2 needs a 'name', and a 'type'"),
        ({"type": "vehicle"}, "in > x", "needs a timetable"),
        (
            {"type": "vehicle", "headway": 60},
            "in > x > out",
            "vehicle can only be the first or the last",
        ),
        ({"type": "vehicle", "times": "5"}, "x > out", "after its last arrival"),
        ({"type": "vehicle", "headway": 60, "manner": "3-3"}, "in > x", "'manner' '3-3'"),
    ],
)
def test_the_impossible_is_refused_by_feature(fields, route, cause):
    with pytest.raises(crowdflow.InputError, match=cause):
        crowdflow.simulate_queues(
            HALL, places(line(14, 0, 16, 0), name="x", **fields), routes((5, route))
        )


@pytest.mark.parametrize("kind", ["counter", "vehicle"])
def test_those_who_cannot_reach_a_queue_are_named_and_hold_up_no_one(kind, log):
    facilities = layer(
        line(0, 2, 0, 8),
        line(40, 5, 33, 5),
        name=["in", "desk"],
        type=["place", kind],
        service=4.0,
        headway=30.0,
        level=[1, 0],
    )
    run = crowdflow.simulate_queues(
        layer(box(0, 0, 20, 10), box(26, 0, 50, 10), level=[1, 0]),
        facilities,
        pd.DataFrame({"count": [30], "route": ["in > desk"]}),
        connectors=layer(line(20, 5, 26, 5), type="stair", from_level=1, to_level=0, width=2.0),
        duration=120,
        population="adults:80, wheelchairs:20",
        cell_size=0,
        feedback=log,
    )
    on_foot = run.people["cohort"] != "wheelchairs"
    assert run.people["t_end"].notna().equals(on_foot) and 0 < on_foot.sum() < 30
    assert set(run.services.dropna(subset="t_served")["id"]) == set(run.people["id"][on_foot])
    assert f"{30 - on_foot.sum()} of 30 people did not arrive: they cannot use" in log.warnings


def two_desks(*, levels, **options):
    """Eight people, and two counters of one name on a site with two floors and a stair."""
    places = line(0, 2, 0, 8), line(30, 2, 30, 8), line(20, 8, 14, 8), line(20, 16, 16, 16)
    facilities = layer(
        *places[: 2 + len(levels)],
        name=["in", "out", *["desk"] * len(levels)],
        type=["place", "place", *["counter"] * len(levels)],
        service=[None, None, *[10.0] * len(levels)],
        level=["0", "0", *levels],
    )
    return crowdflow.simulate_queues(
        layer(box(0, 0, 30, 20), level="0;1"),
        facilities.assign(**options.pop("fields", {})),
        pd.DataFrame({"count": [8], "route": ["in > desk > out"]}),
        connectors=layer(line(22, 3, 27, 3), type="stair", from_level=0, to_level=1, width=2.0),
        duration=5,
        cell_size=0,
        **options,
    )


@pytest.mark.parametrize(("population", "upstairs"), [("adults", 4), ("wheelchairs", 0)])
def test_people_choose_among_the_counters_that_they_can_reach(population, upstairs):
    run = two_desks(levels=["0", "1"], population=population)
    assert run.people["t_end"].notna().all()
    assert run.waiting["served"].tolist() == [8 - upstairs, upstairs]


def test_no_one_chooses_a_counter_that_is_walled_in():
    facilities = layer(
        *(line(0, 2, 0, 8), line(20, 4, 14, 4), line(20, 16, 16, 16)),
        name=["in", "desk", "desk"],
        type=["place", "counter", "counter"],
        service=[None, 2.0, 2.0],
    )
    visits = pd.DataFrame({"count": [6], "route": ["in > desk"]})
    run = crowdflow.simulate_queues(
        layer(box(0, 0, 30, 20)), facilities, visits, layer(line(0, 12, 30, 12)), 5, cell_size=0
    )
    assert run.waiting["served"].tolist() == [6, 0]


def test_a_counter_on_two_floors_has_the_figures_of_each(log):
    run = two_desks(levels=["0;1"], fields={"closed": "yes"}, feedback=log)
    assert run.waiting[["level", "served"]].values.tolist() == [[0, 4], [1, 4]]
    assert list(run.queue_lengths) == ["facility", "feature", "run", "t", "length"]
    assert "'closed', which is not used" in log.warnings
