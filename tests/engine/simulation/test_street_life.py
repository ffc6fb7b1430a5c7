import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scenes import ORIGIN, gates, layer, line, needs_shared, trips
from shapely import Point, box
from validation import papers, streets

import crowdflow
from crowdflow.simulation.stepping.crowd import new_people
from crowdflow.simulation.traffic import parties

STREET = layer(box(0, 0, 80, 10))
ENDS = gates(w=line(0, 0, 0, 10), e=line(80, 0, 80, 10))


def walk(people=60, duration=600, od=None, **options):
    od = trips(("w", "e", people)) if od is None else od
    return crowdflow.simulate(STREET, ENDS, od, duration=duration, **options)


def points_of(path):
    return shapely.get_coordinates(path) - ORIGIN


def standing(run):
    """Seconds, by person."""
    steps = (np.hypot(*np.diff(points_of(path), axis=0).T) for path in run.trajectories.geometry)
    return np.array([0.2 * (step < 0.04).sum() for step in steps])


@needs_shared
def test_a_recorded_pavement_is_replayed_better_than_by_straight_lines():
    ours = pd.concat(streets.replayed("zara01", seed) for seed in (1, 2, 3))
    lines = pd.concat(streets.straight_lines("zara01", seed) for seed in (1, 2, 3))
    assert streets.likeness("zara01", ours) > streets.likeness("zara01", lines)


def test_people_favour_the_middle_drift_and_change_sides():
    paths = walk(300, 1800).trajectories.geometry
    entry, way_out = (np.array([points_of(path)[end, 1] for path in paths]) for end in (0, -1))
    assert np.mean(np.abs(entry - 5) < 2.4) > 0.55
    assert 0.1 < np.corrcoef(entry, way_out)[0, 1] < 0.6
    assert 0.3 < streets.manners(streets.tracks_of(walk().trajectories))["bow"] < 1.7


@pytest.mark.parametrize(("purpose", "share"), [("commuters", 0.08), ("visitors", 0.63)])
def test_parties_set_out_and_arrive_together(purpose, share):
    run = walk(300, 1800, population=purpose)
    party = run.people.groupby("party")
    assert (party["id"].transform("size") > 1).mean() == pytest.approx(share, abs=0.09)
    assert (party["free_speed"].nunique() == 1).all() and (party["t_due"].nunique() == 1).all()
    apart = party["t_end"].agg(np.ptp)[party.size() > 1]
    assert apart.quantile(0.9) < 2 and run.people["t_end"].notna().all()


def test_a_table_of_fractions_has_its_share_in_groups_and_keeps_its_numbers_on_average():
    doors = gates(
        **{f"g{n}": line(4 * n + 1, 10 * (n % 2), 4 * n + 3, 10 * (n % 2)) for n in range(12)}
    )
    od = trips(
        *((a, b, 0.9 if a < b else 0.3) for a in doors["gate"] for b in doors["gate"] if a != b)
    )
    people = crowdflow.simulate(
        STREET, doors, od, duration=100, population="shoppers", replications=6, trajectories=False
    ).people
    party = people.groupby(["run", "party"])
    assert (party["id"].transform("size") > 1).mean() == pytest.approx(0.5, abs=0.08)
    assert (party[["origin", "destination"]].nunique() == 1).all(axis=None)
    assert (people["origin"] < people["destination"]).mean() == pytest.approx(0.75, abs=0.06)


def test_those_whom_the_table_sends_at_one_moment_walk_at_the_slowest_pace():
    od = trips(("w", "e", 1), ("w", "e", 1), ("w", "e", 1), ("e", "w", 1))
    times = [5, 5, 30, 5]
    od = od.assign(start=times, end=times, population=["elderly", "quick", "quick", "quick"])
    quick = pd.DataFrame({"cohort": ["quick"], "speed": 1.8, "speed_sd": 0.0})
    people = walk(od=od, cohorts=quick).people
    pair = people.query("origin == 'w' and t_due == 5")
    assert pair["party"].nunique() == 1 and people["party"].nunique() == 3
    assert pair["free_speed"].max() < 1.41 and np.ptp(pair["t_end"].to_numpy()) < 1.5


@settings(max_examples=40)
@given(st.lists(st.tuples(st.integers(0, 40), st.integers(0, 2)), min_size=1, max_size=30))
def test_a_party_is_small_and_shares_its_way_and_its_moment(rows):
    people, journey = new_people(np.zeros(len(rows), int)), np.array(rows)[:, 1]
    people["t_due"] = np.array(rows)[:, 0] / 2
    party = parties.stated_parties(people, journey, journey < 2, np.random.default_rng(1))
    assert (party[party] == party).all() and (journey[party] == journey).all()
    assert np.bincount(party).max() <= 5 and (people["t_due"] - people["t_due"][party]).max() < 6
    assert (party == np.arange(len(rows)))[journey == 2].all()


def test_shoppers_pause_but_not_on_a_road_and_commuters_do_not():
    assert standing(walk(population="commuters")).sum() < 1
    road = layer(box(30, -1, 50, 11), surface=["carriageway"])
    run = walk(100, population="shoppers", ground=road)
    assert 2 < standing(run).mean() < 15
    for path in run.trajectories.geometry:
        x = points_of(path)[:, 0]
        assert ((x > 31) & (x < 49)).sum() * 0.2 < 35


def test_people_wait_at_a_stop_for_its_next_departure_and_on_a_bench_for_its_time():
    places = layer(box(38, 7, 46, 10), Point(20, 1), name=["stop", "bench"])
    places = places.assign(headway=[120, None], dwell=[None, "0.5 min"])
    od = trips(("w", "e", 20), ("w", "e", 3), via=["stop", "bench"])
    run = walk(od=od, duration=40, targets=places, population="shoppers:1, adults:9")
    on_bench = (run.trajectories.distance(places.geometry[1]) < 0.6) & (run.people["t_end"] < 135)
    waited = run.people["t_end"] > 135
    assert run.people["t_end"].notna().all() and waited.sum() >= 20
    assert on_bench.any() and standing(run)[on_bench].min() > 25


def test_a_party_looks_at_a_window_together_for_the_windows_own_time():
    window = layer(line(38, 10, 44, 10), dwell=[40])
    run = walk(od=trips(("w", "e", 3), start=0, end=0), attractors=window, curiosity=1)
    assert (run.people["visits"] == 1).all() and standing(run).min() > 33
    assert np.ptp(run.people["t_end"].to_numpy()) < 4


@pytest.mark.parametrize("who", ["wheelchairs", "luggage"])
def test_some_go_round_steps_and_are_named_if_they_cannot(who):
    square, ends = layer(box(0, 0, 40, 40)), gates(w=line(0, 2, 0, 6), e=line(40, 2, 40, 6))
    od = trips(("w", "e", 8), ("w", "e", 8), population=[who, "adults"])
    steps = layer(box(19, 0, 22, 35), up=90)
    run = crowdflow.simulate(square, ends, od, stairs=steps)
    climbed = run.trajectories.intersects(shapely.buffer(steps.geometry[0], -0.3))
    assert (climbed == (run.people["cohort"] == "adults")).all()
    with pytest.warns(crowdflow.CrowdflowWarning, match="8 people who avoid steps"):
        crowdflow.simulate(square, ends, od, stairs=layer(box(19, 0, 22, 40), up=90))


def test_a_cohort_of_ones_own_with_a_purposes_name_starts_from_the_adults():
    own = pd.DataFrame({"cohort": ["visitors"], "height": [1.7]})
    people = walk(cohorts=own).people
    assert people["party"].is_unique and people["free_speed"].mean() > 1.25


def test_the_outdoor_model_walks_its_own_crossing_and_warns_of_a_denser_one(recwarn):
    assert papers.crossing(1).people["t_end"].count() == 347
    assert not [warning for warning in recwarn if "sparse" in str(warning.message)]
    papers.crossing(1, times=5, duration=60)
    assert [warning for warning in recwarn if "suits sparse streets" in str(warning.message)]
