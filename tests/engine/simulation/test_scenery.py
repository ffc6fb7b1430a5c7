"""Populations, ground and goals, which work alike for every walking model."""

import numpy as np
import pandas as pd
import pytest
from scenes import cohort, corridor, gates, layer, line, points, trips, xy
from shapely import box

import crowdflow
from crowdflow.io.rasters import Grid, Raster
from crowdflow.simulation.models import MODELS

every_model = pytest.mark.parametrize("model", MODELS)


def speeds_mid_corridor(model, **ground):
    """One person east, and later one west, both with a free speed of 1.2 m/s."""
    area, ends = corridor(40, 3)
    people = trips(("west", "east", 1), ("east", "west", 1), start=[0, 200], end=[0, 200])
    run = crowdflow.simulate(area, ends, people, model=model, cohorts=cohort(1.2), **ground)
    return list(
        crowdflow.measure_trajectories(run.trajectories, layer(line(20, 0, 20, 3))).crossings[
            "speed"
        ]
    )


def ramp(tmp_path, rise, outline=None):
    extent = layer(outline or box(-9, -9, 49, 12))
    grid = Grid.covering(extent.geometry[0], 2, extent.crs)
    Raster(np.indices(grid.shape)[1] * 2.0 * rise, grid, "m").write(tmp_path / "dem.tif")
    return tmp_path / "dem.tif"


@every_model
def test_slopes_follow_the_reports_factor(model, tmp_path):
    assert speeds_mid_corridor(model, elevation=ramp(tmp_path, 0.05)) == pytest.approx(
        [1.2 * (1 - 0.0817), 1.2 * 1.0817], rel=0.01
    )


def test_a_cliff_is_bounded_and_a_raster_that_misses_is_refused(tmp_path, log):
    assert speeds_mid_corridor(
        "adaptive", elevation=ramp(tmp_path, 1), feedback=log
    ) == pytest.approx([0.3, 1.38], rel=0.01)
    assert "steeper than 25°" in log.warnings
    with pytest.raises(crowdflow.InputError, match="no values for 100%"):
        speeds_mid_corridor("adaptive", elevation=ramp(tmp_path, 0, box(500, 500, 520, 520)))


@every_model
def test_stairs_and_slow_zones_set_the_speed(model):
    zone = box(14, 0, 26, 3)
    for ground, expected in (
        ({"stairs": layer(zone, up=90)}, [1.2 * 0.46, 1.2 * 0.52]),
        ({"stairs": layer(zone, up=270, speed_up=0.5, speed_down=0.8)}, [0.8, 0.5]),
        ({"slow_zones": layer(zone, factor=0.5)}, [0.6, 0.6]),
        ({"slow_zones": layer(zone, zone, speed=[0.9, 0.4])}, [0.4, 0.4]),
    ):
        assert speeds_mid_corridor(model, **ground) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("ground", "cause"),
    [
        ({"stairs": layer(box(1, 0, 2, 3))}, "'up' is blank"),
        ({"slow_zones": layer(box(1, 0, 2, 3))}, "neither a 'speed'"),
        ({"slow_zones": layer(box(1, 0, 2, 3), factor=0)}, "'factor' is 0"),
        ({"crossings": layer(box(1, 0, 2, 3))}, "without carriageways to cross"),
    ],
)
def test_ground_without_its_fields_is_refused(ground, cause):
    with pytest.raises(crowdflow.InputError, match=cause):
        speeds_mid_corridor("adaptive", **ground)


@every_model
def test_carriageways_are_crossed_only_at_crossings(model):
    ends = gates(a=line(0, 0, 0, 4), b=line(0, 16, 0, 20))
    run = crowdflow.simulate(
        layer(box(0, 0, 40, 20)),
        ends,
        trips(("a", "b", 10)),
        None,
        60,
        model=model,
        carriageways=layer(box(0, 5, 40, 15)),
        crossings=layer(line(30, 5, 30, 15)),
    )
    x, y = xy(run.trajectories).T
    assert run.people["t_end"].notna().all() and (np.abs(x[np.abs(y - 10) < 5] - 30) < 2).all()


@every_model
def test_in_between_targets_are_passed_in_order(model):
    area, ends = corridor(40, 20)
    targets = layer(box(30, 16, 33, 19), box(5, 1, 8, 4), name=["far", "near"])
    walk = crowdflow.simulate(
        area,
        ends,
        trips(("west", "east", 1), via="Far > near"),
        None,
        0,
        model=model,
        targets=targets,
    ).trajectories
    path = points(*xy(walk))
    far, near = (path.distance(target) for target in targets.geometry)
    assert far.min() < 0.4 and near.min() < 0.4 and far.idxmin() < near.idxmin()


@every_model
def test_the_curious_stop_at_what_they_see(model):
    area, ends = corridor(60, 10)
    options = {"model": model, "attractors": points((30, 9)), "dwell": 20, "cohorts": cohort(1.2)}
    people = crowdflow.simulate(
        area, ends, trips(("west", "east", 100)), None, 1000, curiosity=0.3, **options
    ).people
    stayed = (people["t_end"] - people["t_start"]).groupby(people["visits"]).median()
    assert people["t_end"].notna().all() and 18 <= people["visits"].sum() <= 42
    assert stayed[1] - stayed[0] == pytest.approx(20, abs=3)


def test_attractors_behind_walls_or_backs_or_in_the_cool_down_go_unnoticed():
    area, ends = layer(box(-10, 0, 60, 20)), corridor(60, 10)[1]

    def visits(attractors, obstacles=None, **options):
        run = crowdflow.simulate(
            area,
            ends,
            trips(("west", "east", 5)),
            obstacles,
            300,
            attractors=attractors,
            curiosity=1,
            **options,
        )
        return set(run.people["visits"])

    assert visits(points((30, 15)), layer(line(-10, 12, 60, 12))) == visits(points((-5, 5))) == {0}
    assert visits(points((15, 5), (45, 5)), cool_down=100) == {1}
    assert visits(points((15, 5), (45, 5)), cool_down=2) == {2}


def test_mixes_and_own_cohorts_are_drawn_as_stated_for_each_row():
    area, ends = corridor(5, 30)
    own = pd.DataFrame({"Cohort": ["runners"], "speed_min": [2.0], "speed_max": [3.0]})
    od = trips(("west", "east", 1000), ("east", "west", 200), population=["", "runners"])
    people = crowdflow.simulate(
        area, ends, od, population="adults:70, Elderly: 20, children:10", cohorts=own
    ).people
    assert people["cohort"].value_counts().to_dict() == {
        "adults": 700,
        "elderly": 200,
        "runners": 200,
        "children": 100,
    }
    speeds = people.groupby("cohort")["free_speed"]
    assert list(speeds.mean()) == pytest.approx([1.34, 1.27, 0.95, 2.5], abs=0.06)
    assert speeds.std()["adults"] == pytest.approx(0.25, abs=0.02) and speeds.min()["runners"] >= 2


def test_demand_varies_over_time():
    area, ends = corridor()
    od = trips(("west", "east", 10), ("west", "east", 60), start=[0, 400], end=[100, 500])
    assert list(
        np.histogram(crowdflow.simulate(area, ends, od).people["t_due"], [0, 100, 400, 500, 900])[0]
    ) == [10, 0, 60, 0]
