import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scenes import STORED, grid, layer, line

import crowdflow
from crowdflow.counts.model import load_model

STREETS = grid(2).assign(
    Plot_500=100, LMarkets_500=[50, 300, 1425, None], SegLength=80.0, SpeedLim=40, Bet2000=1e5
)


def test_the_default_is_the_published_equation_with_its_explosions_flagged(log):
    found = crowdflow.predict_counts(STREETS, feedback=log)
    expected = (
        4.712
        - 0.002 * 100
        + 0.007 * STREETS["LMarkets_500"]
        - 0.010 * 80
        + 0.026 * 40
        + 0.108 * np.log(1 + 1e5)
    )
    assert_allclose(found["ped_day"], np.exp(expected))
    assert list(found["ped_flag"].fillna("")) == [
        "",
        "",
        "count above 47000",
        "LMarkets_500 is NULL",
    ]
    assert "2 of 4 streets are flagged" in log.warnings and found["ped_low"].isna().all()


def test_the_melbourne_model_levels_off():
    terms = load_model("melbourne").terms
    usual = grid(2).assign(**{term.field: term.range.high for term in terms})
    extreme = usual.assign(LMarkets_Near=1e6, Bet2000=1e12)
    found = crowdflow.predict_counts(extreme, "melbourne")
    assert_allclose(found["ped_day"], crowdflow.predict_counts(usual, "melbourne")["ped_day"])
    assert found["ped_flag"].str.contains("LMarkets_Near above range").all()
    assert (found["ped_low"] < found["ped_day"]).all() and (
        found["ped_day"] < found["ped_high"]
    ).all()


def test_a_network_drawn_unlike_the_training_one_is_warned_of(log):
    crowdflow.predict_counts(STREETS, feedback=log)
    assert "drawn differently" not in log.warnings
    crowdflow.predict_counts(STREETS.set_geometry(grid(2, step=7).geometry), feedback=log)
    assert "median segment is 7 m" in log.warnings


def test_missing_predictors_are_all_named():
    with pytest.raises(
        crowdflow.InputError, match="lacks predictors.*Plot_500.*Bet2000.*Run 'Predictors'"
    ):
        crowdflow.predict_counts(STREETS.drop(columns=["Plot_500", "Bet2000"]))


def test_a_model_of_format_version_1_still_opens_whole(tmp_path):
    path = STORED / "count_model_1.json"
    streets = grid(2).assign(
        Bet2000=[0, 99, 999, 1e6], Width=10.0, RoadClass=["Primary", "path", None, "path"]
    )
    found = crowdflow.predict_counts(streets, path)
    assert_allclose(
        found["ped_hour"],
        np.exp(1 + 0.1 + np.array([0.5, 0, 0, 0])) * np.sqrt([10, 100, 1000, 1000]),
    )
    assert_allclose(found["ped_high"] / found["ped_low"], 4)
    load_model(path).write(tmp_path / "again.json")
    assert load_model(tmp_path / "again.json") == load_model(path)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 3}, "format version 3.*Upgrade"),
        ({"format": "other"}, "not a Crowdflow count model"),
        ({"intercept": "__import__('os')"}, "'intercept' is .*must be a number"),
        ({"intercept": float("nan")}, "must be a number"),
        ({"terms": [{"field": "a", "transform": "eval"}]}, "'terms' 1: 'transform'"),
        ({"terms": 3}, "must be a list"),
    ],
)
def test_a_bad_model_file_is_refused(tmp_path, change, cause):
    (tmp_path / "m.json").write_text(
        json.dumps({**json.loads((STORED / "count_model_1.json").read_text()), **change})
    )
    with pytest.raises(crowdflow.InputError, match=cause):
        crowdflow.predict_counts(STREETS, tmp_path / "m.json")


def test_hourly_counts_add_up_to_the_day():
    streets = layer(line(0, 0, 9, 0), line(9, 0, 9, 9), ped_day=[1000, 4000])
    weekday = crowdflow.hourly_counts(streets, date="2026-05-04")
    assert_allclose(weekday.groupby("ped_day")["ped_hour"].sum(), [1000, 4000])
    peak = weekday.loc[weekday["ped_hour"].idxmax()]
    assert (peak["hour"], peak["t_begin"], peak["t_end"].hour) == (
        17,
        pd.Timestamp("2026-05-04 17:00"),
        18,
    )
    assert crowdflow.hourly_counts(streets, "weekend")["ped_hour"][0] > 3 * weekday["ped_hour"][0]
    own = pd.DataFrame({"Hour": range(24), "people": [0] * 22 + [30, 10]})
    assert list(crowdflow.hourly_counts(streets, own, first_hour=22)["ped_hour"]) == [
        750,
        3000,
        250,
        1000,
    ]
    with pytest.raises(crowdflow.InputError, match="lacks the hours 0, 1"):
        crowdflow.hourly_counts(streets, own[2:])


def test_an_equation_says_that_it_does_not_read_the_pooled_models_layers(log):
    plain = crowdflow.predict_counts(STREETS, feedback=log)
    assert "only the pooled model" not in log.notes
    given = crowdflow.predict_counts(STREETS, markets=layer(line(0, 5, 9, 5)), feedback=log)
    assert "only the pooled model" in log.notes and given.equals(plain)
