"""Alternatives on two banks of a river, with bridges at y = 100 and y = 400."""

import numpy as np
import pandas as pd
import pytest
from scenes import ORIGIN, Log, grid, layer, line, points, xy
from shapely import box

import crowdflow
from crowdflow.results.comparison.scorecard import Trial, ranking

STREETS = grid(6)
_west, _south, _east, _ = (STREETS.bounds.to_numpy() - np.tile(ORIGIN, 2)).T
STREETS = STREETS[~((_west == 200) & (_east == 300) & ~np.isin(_south, (100, 400)))]
STREETS = STREETS.assign(highway="secondary", maxspeed=50).reset_index(drop=True)
STREETS.loc[xy(STREETS.centroid)[:, 0] == 250, "highway"] = "residential"
ON_THE_BANK = (xy(STREETS.centroid)[:, 0] == 300).tolist()
RIVER = layer(
    box(220, -50, 280, 550),
    box(215, 395, 285, 405),
    box(215, 95, 285, 105),
    surface=["water", "pavement", "pavement"],
)


def compare(alternatives, area=box(190, 320, 310, 420), **options):  # noqa: B008
    usual = {
        "count_model": "pooled",
        "local_counts": points((250, 400), (250, 100), n=[6000, 3000]),
        "count_field": "n",
        "ground": RIVER,
        "margin": 0,
        "duration": 120,
        "replications": 3,
    }
    log = Log()
    result = crowdflow.compare_alternatives(
        options.pop("streets", STREETS),
        None,
        options.pop("markets", None),
        layer(area),
        alternatives,
        feedback=log,
        **usual | options,
    )
    return result, result.scorecard.set_index(["alternative", "measure"]), log


def change_at(result, name, *place, field="change"):
    own = result.changes[result.changes["alternative"] == name]
    return own[field][own.distance(points(place).geometry[0]).idxmin()]


def density_at(result, name, *place):
    raster = result.densities[name]
    x, y = np.add(place, ORIGIN)
    return raster.values[int(raster.grid.north - y), int(x - raster.grid.west)]


@pytest.fixture(scope="module")
def compared():
    halves = layer(
        line(200, 400, 237, 400), line(237, 400, 300, 400), highway="residential", maxspeed=50
    )
    kept = STREETS[STREETS.distance(points((250, 400)).geometry[0]) > 1]
    return compare(
        {
            "Far shut": {"closed_streets": points((250, 100))},
            "Near shut": {"closed_streets": points((250, 400))},
            "Both shut": {"closed_streets": points((250, 100), (250, 400))},
            "Bridge": {"new_streets": layer(line(200, 350, 300, 350), width=[5])},
            "Stub": {"new_streets": layer(line(50, 0, 50, -30))},
            "Split": {"streets": pd.concat([kept, halves], ignore_index=True)},
            "Calm": {
                "streets": STREETS.assign(
                    highway=STREETS["highway"].mask(ON_THE_BANK, "pedestrian")
                )
            },
            "Paved": {"new_ground": layer(box(297, 0, 303, 500), surface=["pavement"])},
            "Fast": {"streets": STREETS.assign(maxspeed=np.where(ON_THE_BANK, 70, 50))},
            "Homes": {
                "new_homes": points((295, 350), residents=[1000]),
                "new_stops": points((0, 50), ped_day=[70]),
            },
            "Lawn": {
                "new_ground": layer(
                    box(280, 320, 298, 398), box(302, 320, 310, 398), surface=["green"] * 2
                )
            },
        }
    )


def test_the_people_of_a_closed_bridge_appear_on_the_other(compared):
    result, card, _ = compared
    lost = change_at(result, "Far shut", 250, 100, field="base")
    assert change_at(result, "Far shut", 250, 400) == pytest.approx(lost, rel=1e-4)
    own = card.loc["Far shut"]
    assert own["verdict"][["walk_time", "people_km", "people", "cut_off"]].tolist() == [
        "worse",
        "higher",
        "higher",
        "same",
    ]
    assert (result.gains.query("alternative == 'Far shut'")["seconds"] < 0).all()


@pytest.mark.parametrize("model", ["stockholm", "melbourne"])
def test_every_count_model_conserves_people(model):
    shops = points(*[(310, 200 + n) for n in range(20)])
    result, _, _ = compare(
        {"Shut": {"closed_streets": points((250, 100))}},
        **{"count_model": model, "local_counts": None, "count_field": None, "cap": 40_000},
        **{"markets": shops, "plots": shops, "transit": shops, "duration": 300},
    )
    lost = change_at(result, "Shut", 250, 100, field="base")
    assert change_at(result, "Shut", 250, 400) == pytest.approx(lost, rel=1e-4)
    assert (
        result.ranking["alternative"].tolist() == ["Base", "Shut"]
        and result.ranking["rank"][1] == 2
    )


def test_a_speed_limit_that_an_equation_assumes_is_no_change():
    unsigned = STREETS.drop(columns="maxspeed")
    shops = points(*[(310, 200 + n) for n in range(20)])
    _, card, _ = compare(
        {"Reversed": {"streets": unsigned.set_geometry(unsigned.reverse())}},
        **{"streets": unsigned, "count_model": "stockholm", "markets": shops, "plots": shops},
    )
    assert set(card.loc["Reversed", "verdict"]) == {"same"}


def test_the_ranking_is_a_planners(compared):
    table = compared[0].ranking.set_index("alternative")
    rank = table["rank"]
    assert rank[["Bridge", "Calm", "Paved"]].max() < rank["Base"] == rank["Split"] == rank["Stub"]
    assert rank["Base"] < rank[["Fast", "Far shut", "Near shut"]].min()
    assert rank["Both shut"] == len(rank) and table["holds"]["Both shut"] > 95


def test_trips_that_are_cut_off_are_counted(compared):
    _, card, _ = compared
    assert card.loc[("Both shut", "cut_off"), "mean"] == pytest.approx(9000, rel=0.1)


def test_splitting_a_street_or_adding_a_dead_end_changes_nothing(compared):
    result, card, log = compared
    for name in ("Split", "Stub"):
        assert set(card.loc[name, "verdict"].drop("markets")) == {"same"}
        assert not result.changes.query("alternative == @name")["change"].dropna().any()
    assert "'Stub': No one uses its new streets" in log.warnings


def test_new_and_closed_streets_reach_the_ground(compared):
    result, card, _ = compared
    assert (
        np.isnan(density_at(result, "Base", 250, 350))
        and density_at(result, "Bridge", 250, 350) > 0
    )
    assert density_at(result, "Base", 250, 400) > 0 and np.isnan(
        density_at(result, "Near shut", 250, 400)
    )
    users = card.loc[("Bridge", "new_link"), "mean"]
    assert users == pytest.approx(change_at(result, "Bridge", 250, 350, field="alt"), rel=1e-4)
    drawn = change_at(result, "Bridge", 250, 400) + change_at(result, "Bridge", 250, 100)
    assert users > 500 and drawn == pytest.approx(-users, rel=0.01)


def test_calming_by_a_field_or_by_new_ground_attracts_people(compared):
    result, card, _ = compared
    calm, paved, fast = (change_at(result, name, 300, 250) for name in ("Calm", "Paved", "Fast"))
    assert fast < 0 < calm == pytest.approx(paved, rel=0.2)
    assert card.loc[("Lawn", "walk_time"), "verdict"] == "worse"  # it covers both pavements
    assert card.loc[("Lawn", "site_time"), "verdict"] in ("same", "within noise")


def test_new_places_add_their_trips_to_the_streets_and_the_area(compared):
    result, card, _ = compared
    assert card.loc["Homes", "change"][["new_trips", "walk_time"]].tolist() == [2070, 0]
    both_ways = change_at(result, "Homes", 300, 350)
    assert both_ways == pytest.approx(1000, rel=0.01)  # half of its street's length on average
    assert "New home 1" in set(result.outcomes["Homes"].walked.simulation.people["origin"])


def test_a_closure_that_empties_the_area_is_ranked_but_not_by_its_empty_area():
    shut, bridge = {"Shut": {"closed_streets": points((250, 400))}}, box(230, 390, 270, 410)
    result, card, _ = compare(shut, bridge)
    assert result.ranking["rank"].tolist() == [1, 2] and card.loc[("Shut", "people"), "mean"] == 0
    assert (
        "look better than they are" in compare(shut, bridge, weights="delay")[0].ranking["note"][1]
    )


def test_local_counts_narrow_the_interval_of_a_score():
    shut = {"Shut": {"closed_streets": points((250, 100))}}
    scores = [
        compare(shut, **options)[0].ranking.iloc[1]
        for options in ({}, {"local_counts": None, "count_field": None})
    ]
    counted, unknown = (score["low"] / score["high"] for score in scores)
    assert 1 < counted < 4 < 10 < unknown


def test_a_ranking_says_how_often_it_holds():
    def trial(mean, draws):
        runs = pd.DataFrame({"walk_time": [100.0 + mean] * 3, "site_time": 0.0})
        return Trial(runs, {"walk_time": np.array(draws, float)})

    trials = {"Base": trial(0, [0]), "A": trial(-10, [-12, -11, -9, -2]), "B": trial(-5, [-5])}
    table = ranking(trials, {}, {})
    assert table[["alternative", "rank", "holds"]].values.tolist() == [
        ["A", 1, 75],
        ["B", 1, 75],
        ["Base", 3, 100],
    ]


@pytest.mark.parametrize("seeds", [2, 5, 20])
def test_noise_alone_is_called_a_difference_once_in_twenty(seeds):
    random = np.random.default_rng(seeds)
    factors = np.exp(random.normal(0, 1, 400))

    def trial():
        runs = pd.DataFrame({"walk_time": 9.0, "site_time": random.normal(50, 1, seeds)})
        return Trial(runs, in_the_area=factors)

    called = [
        ranking({"Base": trial(), "A": trial()}, {}, {})["rank"].max() > 1 for _ in range(300)
    ]
    assert 0.02 < np.mean(called) < 0.08
