import numpy as np
import pytest
from scenes import Log, layer, mismatch, round_the_square, sample
from shapely import box

import crowdflow

LAYERS = {name: round_the_square(name) for name in ("streets", "buildings", "markets", "area")}


@pytest.fixture(scope="module")
def assessed():
    log = Log()
    return crowdflow.assess(**LAYERS, duration=120, feedback=log), log


def test_the_assessment_is_its_stages_in_turn(assessed):
    result, log = assessed
    segments = crowdflow.segment_map(LAYERS["streets"]).segments
    counts = crowdflow.predict_counts(
        crowdflow.predictors(segments, LAYERS["markets"], None, LAYERS["buildings"], radii=[2000])
    )
    demand = crowdflow.od_matrix(counts, LAYERS["area"], LAYERS["buildings"], 17, 120)
    walked = crowdflow.simulate(LAYERS["area"], demand.gates, demand.od, LAYERS["buildings"], 120)
    assert result.counts["ped_day"].equals(counts["ped_day"])
    np.testing.assert_array_equal(result.density.values, walked.density.values)
    assert result.people["t_end"].count() == demand.od["count"].sum() > 50
    assert log.fractions == sorted(log.fractions) and log.fractions[-1] > 0.95


def test_without_ground_the_report_says_what_is_not_known(assessed):
    assert any("roads, rails, water" in warning for warning in assessed[0].warnings)


def test_with_ground_it_is_its_stages_in_turn_and_each_seed_draws_its_own_people(assessed):
    more = {"ground": sample("ground"), "entrances": sample("entrances")}
    result = crowdflow.assess(**LAYERS, **more, duration=60, replications=2)
    demand = crowdflow.od_matrix(
        assessed[0].counts, LAYERS["area"], LAYERS["buildings"], 17, 60, **more
    )
    assert demand.od.equals(result.od)
    first, second = (
        run.groupby(["origin", "destination"]).size() for _, run in result.people.groupby("run")
    )
    assert (
        first.to_dict()
        == result.od.set_index(["origin", "destination"])["count"].to_dict()
        != second.to_dict()
    )


def test_degrees_give_the_result_of_the_projected_input(assessed):
    result = crowdflow.assess(
        **{name: frame.to_crs(4326) for name, frame in LAYERS.items()}, duration=120
    )
    assert result.counts.crs == "EPSG:4326" and len(result.counts) == len(assessed[0].counts)
    assert mismatch(result.counts["ped_day"], assessed[0].counts["ped_day"]) < 0.001
    assert result.od.equals(assessed[0].od)
    assert mismatch(result.density.values, assessed[0].density.values) < 0.05


def test_the_sample_warns_only_that_it_has_no_counts():
    given = {
        name: crowdflow.read_sample(name)
        for name in ("streets", "buildings", "markets", "area", "ground", "entrances")
    }
    result = crowdflow.assess(
        **given,
        transit=crowdflow.read_sample("stops"),
        count_model="pooled",
        duration=120,
        feedback=Log(),
    )
    assert [warning.partition(",")[0] for warning in result.warnings] == [
        "There are no local counts"
    ]


def test_the_report_holds_the_maps_and_every_warning(assessed, tmp_path):
    crowdflow.write_report(assessed[0], tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.count("data:image/png") == 2 and "tessellation" in page
    top, end = page.split('<h2 id="warnings">')
    assert end.count("<li>") == len(assessed[1].warnings.splitlines())
    assert top.count("<li>") == 3 + top.count('href="#warnings"') == 4


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"markets": LAYERS["markets"][:0]}, "markets layer is empty"),
        ({"area": layer(box(-900, 0, -800, 90))}, "No street crosses"),
        ({"buildings": LAYERS["buildings"].set_crs(None, allow_override=True)}, "has no CRS"),
        ({"hour": 30}, "hour is 30"),
    ],
)
def test_bad_input_is_refused_before_any_long_work(changes, cause, log):
    with pytest.raises(crowdflow.InputError, match=cause):
        crowdflow.assess(**{**LAYERS, **changes}, feedback=log)
    assert not log.fractions
