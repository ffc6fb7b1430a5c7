import numpy as np
import pytest
from numpy.testing import assert_allclose
from scenes import grid, layer, line, points

import crowdflow
from crowdflow.counts.matching import match_counts
from crowdflow.network.segments import read_streets


def city(noise=0.05, seed=0):
    random = np.random.default_rng(seed)
    streets = grid(10)
    size = len(streets)
    streets = streets.assign(
        LMarkets_500=random.uniform(0, 300, size),
        Bet2000=np.exp(random.uniform(5, 12, size)),
        SegLength=random.uniform(20, 150, size),
        Plot_500=random.uniform(0, 200, size),
        RoadClass=random.choice(["main", "lane", "path"], size),
    )
    logs = (
        4
        + 0.007 * streets["LMarkets_500"]
        + 0.3 * np.log1p(streets["Bet2000"])
        - 0.01 * streets["SegLength"]
    )
    count = np.exp(logs + 0.5 * (streets["RoadClass"] == "main") + random.normal(0, noise, size))
    counts = streets[["geometry"]].set_geometry(streets.centroid.translate(6, 6)).assign(n=count)
    return streets, counts.assign(area=np.arange(size) // 30)


@pytest.mark.parametrize("recipe", ["standard", "dtcc"])
def test_known_coefficients_come_back(recipe, tmp_path):
    streets, counts = city()
    trained = crowdflow.train_count_model(streets, counts, "n", "area", recipe=recipe)
    found = {
        (term.field, term.value or term.transform): term.coefficient for term in trained.model.terms
    }
    known = {
        ("LMarkets_500", "none"): 0.007,
        ("Bet2000", "log1p"): 0.3,
        ("SegLength", "none"): -0.01,
        ("RoadClass", "main"): 0.5,
    }
    assert {key: found[key] for key in known} == pytest.approx(known, rel=0.1)
    assert (
        trained.scores["model"]["R² on logs"]
        > 0.98
        > 0.01
        > trained.scores["constant"]["R² on logs"]
    )
    trained.model.write(tmp_path / "model.json")
    assert_allclose(
        crowdflow.predict_counts(streets, tmp_path / "model.json")["ped_day"],
        counts["n"],
        rtol=0.25,
    )


def test_shuffled_counts_explain_nothing(log):
    streets, counts = city()
    counts["n"] = np.random.default_rng(1).permutation(counts["n"])
    assert (
        crowdflow.train_count_model(streets, counts, "n", feedback=log).scores["model"][
            "R² on logs"
        ]
        < 0.03
    )
    assert "held-out counts poorly" in log.warnings and "grouped by location into 8" in log.notes


def test_an_areas_own_counts_have_no_part_in_its_predictions():
    streets, counts = city(noise=0.5)
    before = crowdflow.train_count_model(streets, counts, "n", "area").held_out
    counts.loc[counts["area"] == 2, "n"] *= 50
    after = crowdflow.train_count_model(streets, counts, "n", "area").held_out
    own = before["area"] == "2"
    assert_allclose(
        after[own][["predicted", "low", "high"]], before[own][["predicted", "low", "high"]]
    )
    assert not np.allclose(after[~own]["predicted"], before[~own]["predicted"])


def test_the_interval_holds_its_share_of_new_counts():
    held = []
    for seed in range(6):
        model = crowdflow.train_count_model(*city(0.6, seed), "n", "area").model
        streets, counts = city(0.6, seed + 100)
        found = crowdflow.predict_counts(streets, model)
        held.append(counts["n"].between(found["ped_low"], found["ped_high"]).mean())
    assert 0.75 < np.mean(held) < 0.85


def test_more_shops_never_lower_a_standard_models_count():
    streets, counts = city()
    trained = crowdflow.train_count_model(
        streets.assign(LMarkets_500=300 - streets["LMarkets_500"]), counts, "n"
    )
    assert "LMarkets_500" not in {term.field for term in trained.model.terms}


def test_counts_may_be_a_field_and_own_fields_may_join():
    streets, counts = city()
    streets = streets.assign(n=counts["n"].where(counts.index % 3 > 0)).rename(
        columns={"SegLength": "shade"}
    )
    trained = crowdflow.train_count_model(streets, None, "n", extra_fields=["shade"], unit="hour")
    assert len(trained.held_out) == 120 and "shade" in {term.field for term in trained.model.terms}
    assert "ped_hour" in crowdflow.predict_counts(streets, trained.model)


def test_counters_and_gates_find_their_own_street(log):
    streets = layer(
        line(-200, 0, 0, 0),
        line(0, 0, 200, 0),
        line(0, 0, 0, 40),
        line(100, -200, 100, 200),
        tunnel=[0, 0, 0, 1],
    )
    counters = points((-60, 12), (5, 11), (2, 30), (97, 9), (60, 90), n=1)
    found = match_counts(read_streets(streets, log), counters, "n", 30, log)
    assert list(found.street) == [0, 1, 2, 1] and "left out: feature 4" in log.warnings
    assert list(found.matches["status"]) == ["matched"] * 4 + ["no street"]
    gate_lines = layer(
        line(-8, 5, 8, 5), line(3, -9, 3, 9), line(-50, 5, -50, 9), line(-70, 9, -60, 9), n=1
    )
    assert list(match_counts(read_streets(streets, log), gate_lines, "n", 30, log).street) == [
        2,
        1,
        0,
    ]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (-3, "is negative in feature 4"),
        ("many", "not a number in feature 4 \\('many'\\)"),
    ],
)
def test_a_bad_count_is_refused_by_feature(value, cause):
    streets, counts = city()
    counts["n"] = counts["n"].astype(object)
    counts.loc[4, "n"] = value
    with pytest.raises(crowdflow.InputError, match=cause):
        crowdflow.train_count_model(streets, counts, "n")


def test_too_little_to_train_on_is_refused():
    streets, counts = city()
    for arguments, cause in (
        ((streets, counts[:9], "n"), "Too few sites: 9"),
        ((streets, counts[:50], "n", "area"), "lie in 2 areas"),
        ((streets[["geometry"]], counts, "n"), "no predictor fields"),
        (
            (streets.assign(Bet2000=None).astype({"Bet2000": float}), counts, "n"),
            "'Bet2000' is NULL",
        ),
    ):
        with pytest.raises(crowdflow.InputError, match=cause):
            crowdflow.train_count_model(*arguments)


def test_a_handful_of_counts_tames_an_exploding_model():
    streets = grid(6).assign(
        Plot_500=50, LMarkets_500=np.linspace(0, 1400, 60), SegLength=100, SpeedLim=30, Bet2000=1e4
    )
    true = 500 * np.exp(0.003 * streets["LMarkets_500"])
    counts = streets.set_geometry(streets.centroid).assign(n=true)[::11]
    calibrated = crowdflow.calibrate_count_model(streets, counts, "n")
    assert calibrated.held_out["before"].max() > 500_000
    found = crowdflow.predict_counts(streets, calibrated.model)
    assert_allclose(found["ped_day"], true, rtol=0.15)
    assert found["ped_flag"].isna().all() and found["ped_low"].notna().all()
    with pytest.raises(crowdflow.InputError, match="Too few sites: 2"):
        crowdflow.calibrate_count_model(streets, counts[:2], "n")


def test_the_report_escapes_the_users_names(tmp_path):
    trained = crowdflow.train_count_model(*city(), "n", name="<script>alert(1)</script>")
    crowdflow.write_report(trained, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "<script>" not in page and "&lt;script&gt;" in page
    assert page.count("data:image/png") == 2 and "Spearman" in page and "ln(1 + Bet2000)" in page
