"""A town on two banks of a river, with a bridge at each end and a passage on the southern one."""

import html

import numpy as np
import pandas as pd
import pytest
from scenes import ORIGIN, Log, grid, layer, line, points
from shapely import box

import crowdflow
from crowdflow.results.comparison.measures import PLANS
from crowdflow.results.comparison.outcomes import Trials
from crowdflow.results.comparison.scorecard import Trial, ranking, read_weights

STREETS = grid(6)
_west, _south, _east, _ = (STREETS.bounds.to_numpy() - np.tile(ORIGIN, 2)).T
STREETS = STREETS[~((_west == 200) & (_east == 300) & (_south > 0) & (_south < 500))]
STREETS = STREETS.assign(maxspeed=125)
PLACE = {
    "streets": STREETS,
    "buildings": layer(box(230, 2, 270, 20), box(230, -20, 270, -2)),
    "markets": points(*[(310, 200 + n) for n in range(60)]),
    "area": layer(box(235, -10, 265, 10)),
    "plots": points((0, 0)),
}
OPTIONS = {
    "duration": 120,
    "replications": 4,
    "profile": pd.DataFrame({"hour": range(24), "share": np.eye(24)[17]}),
}
HOSTILE = "=<script>alert('$x^')</script>"


def compare(alternatives, **options):
    return crowdflow.compare_alternatives(
        **PLACE, alternatives=alternatives, **{**OPTIONS, **options}
    )


@pytest.fixture(scope="module")
def compared():
    log = Log()
    alternatives = {
        "Same": {"streets": STREETS.to_crs(4326), "markets": PLACE["markets"].copy()},
        "Bridge": {"new_streets": layer(line(203, 100, 299, 100)).to_crs(3857)},
        "Narrow": {"new_obstacles": layer(box(248, -2, 252, -0.45), box(248, 0.45, 252, 2))},
        "Shut": {"closed_streets": points((250, 501))},
        HOSTILE: {"new_markets": points(*[(50, 401)] * 5)},
        "Half": {"streets": STREETS[:20]},
        "Wall": {"new_obstacles": layer(line(250, -5, 250, 5))},
    }
    result = compare(alternatives, feedback=log)
    return result, result.scorecard.set_index(["alternative", "measure"]), log


def test_an_alternative_equal_to_the_base_scores_no_difference():
    result = compare({"Same": {"streets": STREETS.copy()}})
    assert set(result.scorecard["verdict"].dropna()) == {"same"}
    assert result.ranking[["rank", "score", "noise"]].values.tolist() == [[1, 0, 0]] * 2
    assert np.isnan(result.differences["Same"].values).all() and not result.changes["change"].any()


def test_in_another_crs_it_cannot_be_told_apart(compared):
    result, card, _ = compared
    assert set(card.loc["Same", "verdict"]) == {"same"}
    assert "Base" in result.ranking.set_index("alternative").loc["Same", "note"]


def test_the_base_is_what_assess_gives(compared):
    alone = crowdflow.assess(**PLACE, **OPTIONS)
    np.testing.assert_array_equal(compared[0].densities["Base"].values, alone.density.values)
    base, people = compared[1].loc["Base", "mean"], alone.people
    assert base["people_km"] == pytest.approx((alone.counts["ped_day"] * 0.1).sum())
    lost = people["t_end"] - people["t_due"] - people["walked"] / people["free_speed"]
    assert base["delay"] == pytest.approx(lost.mean(), abs=0.01)
    assert base["detour"] == pytest.approx(100 * (people["walked"].mean() / 29.5 - 1), abs=1.5)
    assert base.filter(like="time_").sum() == pytest.approx(100)
    assert base.filter(like="area_").sum() == pytest.approx(30 * 4)


def test_a_new_link_draws_flow_to_itself_and_away_from_the_detour(compared):
    result, card, _ = compared
    changes = result.changes.query("alternative == 'Bridge'")
    (new,) = changes.query("status != 'kept'").itertuples()
    assert new.status == "new" and new.alt > 0
    assert new.geometry.length == pytest.approx(95.25, abs=0.01)  # from a pavement to a centre line
    detour = changes[changes.centroid.distance(points((250, 0)).geometry[0]) < 1]
    approach = changes[changes.centroid.distance(points((150, 100)).geometry[0]) < 1]
    assert detour["change"].item() < 0 < approach["change"].item()
    assert card.loc[("Bridge", "markets"), "verdict"] == "better"
    assert card.loc[("Bridge", "people"), "verdict"] == "lower"


def test_a_narrowed_passage_worsens_delay_and_service_by_more_than_the_noise(compared):
    result, card, _ = compared
    for measure in ("delay", "crowded", "peak_density"):
        row = card.loc["Narrow", measure]
        assert row["verdict"] == "worse" and row["change"] > row["noise"] > 0
    ranks = result.ranking.set_index("alternative")["rank"]
    assert ranks["Narrow"] > ranks["Base"] and card.loc[("Narrow", "site_time"), "change"] > 0
    worst = result.bottlenecks.query("alternative == 'Narrow' and rank == 1")
    assert worst.distance(points((250, 0)).geometry[0]).item() < 3


def test_a_closure_removes_its_street_and_new_shops_come_into_reach(compared):
    result, card, _ = compared
    closed = result.changes.query("alternative == 'Shut' and status != 'kept'")
    assert closed["status"].tolist() == ["removed"] and closed.length.item() == pytest.approx(100)
    assert card.loc[("Shut", "people"), "verdict"] == "higher"
    assert 0 < card.loc[(HOSTILE, "markets"), "change"] < 5


def test_those_that_fail_say_why_and_leave_the_others_their_results(compared):
    result, card, log = compared
    notes = result.ranking.set_index("alternative")
    assert (
        "covers a different area" in notes.loc["Half", "note"] and "'Half': Failed" in log.warnings
    )
    assert "No one walks" in notes.loc["Wall", "note"]
    assert notes["rank"].isna().sum() == 2 and len(card) == 6 * len(PLANS.measures)
    assert log.fractions == sorted(log.fractions)


def test_one_that_keeps_people_out_is_not_ranked():
    """In the town they would step round the fence, but the area leaves no room for that."""
    area = layer(box(294, 180, 306, 220) | box(300, 194.5, 320, 205.5))
    place = {"buildings": layer(box(600, 600, 610, 610)), "area": area}
    fence = {"Fence": {"new_obstacles": layer(line(312, 194.5, 312, 205.5))}}
    result = crowdflow.compare_alternatives(**{**PLACE, **place}, alternatives=fence, **OPTIONS)
    assert result.ranking["rank"].isna().tolist() == [False, True]
    assert "cannot reach their destination" in result.ranking["note"][1]


def test_the_report_is_self_contained_and_names_stay_text(compared, tmp_path):
    result, _, log = compared
    crowdflow.write_report(result, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert (
        "<script" not in page
        and HOSTILE in html.unescape(page)
        and "http" not in page.replace("http-equiv", "")
    )
    assert all(warning in html.unescape(page) for warning in log.warnings.splitlines())
    assert "1 to 4" in page and f"Crowdflow {crowdflow.__version__}" in page
    assert "5 script alert x script density.tif" in result.rasters


def test_a_field_shares_one_layer_out_among_alternatives():
    shops = points((1, 1), (2, 1), (3, 1), alternative=["A", "b", " a "])
    result = compare(
        {"shops": {"new_markets": shops}, "B": {"closed_streets": layer(line(0, 0, 0, 100))}}
    )
    reach = result.scorecard.query("measure == 'markets'").set_index("alternative")["change"]
    assert list(reach.index) == ["Base", "A", "b"] and reach["A"] > reach["b"] > 0
    assert result.changes.query("status == 'removed'").length.tolist() == pytest.approx([100])


def test_weights_decide_and_noise_makes_ties():
    random = np.random.default_rng(1)

    def runs(markets, delay):
        return Trial(pd.DataFrame({"markets": markets, "delay": delay + random.normal(0, 0.5, 10)}))

    all_runs = {"Base": runs(100, 20), "Shops": runs(125, 20), "Wider": runs(100, 10)}
    by_delay = ranking(all_runs, read_weights("Delay: 1"), {}).set_index("alternative")
    assert by_delay["rank"].to_dict() == {"Wider": 1, "Base": 2, "Shops": 2}
    assert by_delay["note"]["Shops"] == "Cannot be told apart from: Base."
    mixed = ranking(all_runs, read_weights("markets=4,5; delay:0,5"), {})
    assert mixed["alternative"].tolist() == ["Shops", "Wider", "Base"]
    assert mixed["score"].tolist() == pytest.approx([0.9 * 20, 0.1 * 50, 0], abs=0.3)


SHOP = {"new_markets": points((1, 1))}


@pytest.mark.parametrize(
    ("alternatives", "options", "cause"),
    [
        ({}, {}, "no alternative"),
        ({"base": SHOP}, {}, "named 'Base'"),
        ({"A": {"shops": points((1, 1))}}, {}, "has shops. Give it any of"),
        ({"A": SHOP, "a": SHOP}, {}, "Two layers give the new markets"),
        ({"A": SHOP}, {"weights": "beauty:1"}, "'beauty'"),
        ({"A": SHOP}, {"weights": "delay:much"}, "'much'"),
        ({"A": SHOP}, {"replications": 1}, "at least 2"),
        ({"A": {"closed_streets": points((50, 50))}}, {}, "more than 5 m from any street"),
        ({"A": {"new_streets": layer(line(20, 50, 80, 50))}}, {}, "joins no street"),
    ],
)
def test_bad_alternatives_are_refused(alternatives, options, cause):
    with pytest.raises(crowdflow.InputError, match=cause):
        compare(alternatives, **options)


def test_a_wrong_layer_is_refused_before_the_base_is_run(monkeypatch):
    monkeypatch.setattr(Trials, "__init__", lambda *_: pytest.fail("The base was run."))
    with pytest.raises(crowdflow.InputError, match="'Dots': Failed: .*lines"):
        compare({"Dots": {"new_streets": points((10, 10))}})


def test_running_out_of_memory_is_named_as_the_cause(monkeypatch):
    def exhaust(*_):
        raise MemoryError

    monkeypatch.setattr(Trials, "run", exhaust)
    with pytest.raises(crowdflow.InputError, match="'Large': Failed: out of memory"):
        compare({"Large": {"streets": grid(6)}}, replications=2)
