import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose
from scenes import grid, layer, points

import crowdflow

STREETS = grid(5)
BLOCKS = layer(
    *(
        shapely.box(x + 10, y + 10, x + 90, y + 90)
        for x in range(0, 400, 100)
        for y in range(0, 400, 100)
    ),
    levels=3,
)
SHOPS = points((50, 5), (60, 5), (250, 205), n=[10, 20, 40])


def test_the_published_predictors_are_the_analyses_of_those_names(log):
    found = crowdflow.predictors(STREETS, SHOPS, BLOCKS, feedback=log)
    assert_allclose(found["Bet2000"], crowdflow.angular_betweenness(STREETS)["Bet2000"])
    assert_allclose(found["Int500"], crowdflow.angular_integration(STREETS)["Int500"])
    assert_allclose(found["LMarkets_500"], crowdflow.attraction_reach(STREETS, SHOPS)["Attr_500"])
    assert_allclose(
        found["LMarkets_Bet500"], crowdflow.attraction_betweenness(STREETS, SHOPS)["Attr_Bet500"]
    )
    assert_allclose(found["Plot_500"], crowdflow.attraction_reach(STREETS, BLOCKS)["Attr_500"])
    assert (found["SegLength"] == 100).all() and found["LMarkets_Str"][0] == 2
    assert found["LMarkets_Near"][0] == pytest.approx(
        sum(0.5 ** (walk / 200) for walk in (5, 15, 405))
    )
    assert (
        "PubTr_500" not in found
        and "PubTr_500, Schools_500" in log.notes
        and "tessellation" not in log.warnings
    )


def test_buildings_give_plots_density_and_width(log):
    found = crowdflow.predictors(STREETS, buildings=BLOCKS, feedback=log)
    middle = found.iloc[7]
    assert "16 buildings gets one plot instead, from momepy's tessellation" in log.warnings
    assert (middle["Plot_500"], middle["StrWidth"]) == (16, pytest.approx(20))
    assert (middle["GSI_500"], middle["FSI_500"]) == pytest.approx((0.64, 1.92))
    assert middle["GFA_Bet500"] > 0


def test_overlapping_and_tiny_buildings_each_get_a_plot():
    awkward = layer(
        *(
            shapely.box(*corners)
            for corners in (
                (10, 10, 40, 40),
                (30, 30, 60, 60),
                (70, 70, 70.5, 70.5),
            )
        )
    )
    assert (
        crowdflow.predictors(STREETS, buildings=awkward, fields=["Plot_500"])["Plot_500"].max() == 3
    )


def test_people_stops_schools_and_extra_layers():
    found = crowdflow.predictors(
        STREETS,
        transit=SHOPS,
        schools=SHOPS,
        riders_field="n",
        population=SHOPS.rename(columns={"n": "Jobs"}),
        attractions={"Parks": BLOCKS},
        radii=[300],
    ).iloc[0]
    assert list(found[["PubTr_500", "PubTr_dist", "Riders_500", "Workers_500", "Schools_Str"]]) == [
        3,
        5,
        70,
        70,
        2,
    ]
    assert {"Parks_500", "Parks_Near", "Bet300"} <= set(
        found.index
    ) and "Residents_500" not in found


def test_speed_limits_are_read_as_written_and_gaps_are_counted(log):
    streets = grid(2).assign(
        maxspeed=["50", "20 mph", None, "walk"], lanes=[2, None, 1, 1], highway="primary"
    )
    found = crowdflow.predictors(streets, default_speed=25, feedback=log)
    assert_allclose(found["SpeedLim"], [50, 32.18688, 25, 25])
    assert "not a speed in 2 of 4 rows, which get the default of 25" in log.warnings
    assert list(found["LaneCount"]) == [2, 0, 1, 1] and np.isnan(found["lanes"][1])
    assert set(found["RoadClass"]) == {"primary"}


@pytest.mark.parametrize("odd", ["3;4", "-1", "many", "999"])
def test_a_number_of_floors_that_cannot_be_read_is_named_and_gets_the_median(odd, log):
    blocks = BLOCKS.assign(levels=[odd] + ["3"] * 15)
    found = crowdflow.predictors(STREETS, buildings=blocks, fields=["FSI_500"], feedback=log)
    assert found["FSI_500"][7] == pytest.approx(1.92) and f"feature 0 ('{odd}')" in log.warnings


def test_fields_without_any_number_are_left_out_unless_they_were_chosen(log):
    streets, blocks = STREETS.assign(lanes="2;3"), BLOCKS.assign(levels="3;4")
    found = crowdflow.predictors(streets, buildings=blocks, feedback=log)
    assert not {"FSI_500", "LaneCount"} & set(found) and "GSI_500" in found
    assert "'3;4'" in log.warnings and "'2;3'" in log.warnings
    with pytest.raises(crowdflow.InputError, match="'lanes' is not a number"):
        crowdflow.predictors(streets, lanes_field="lanes")
