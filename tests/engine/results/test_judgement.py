import numpy as np
import pandas as pd
import pytest
import rasterio
from scenes import CRS, ORIGIN, gates, layer, line, trips, xy
from shapely import box

import crowdflow

EVEN = pd.DataFrame({"hour": range(24), "share": 1})


def raster(path, *bands, cell=1.0, crs=CRS, corner=ORIGIN, **options):
    """Its south-west corner is at the scenes' origin."""
    values = np.array(bands, np.float32)
    count, rows, columns = values.shape
    place = rasterio.Affine(cell, 0, corner[0], 0, -cell, corner[1] + rows * cell)
    with rasterio.open(
        path, "w", "GTiff", columns, rows, count, crs, place, "float32", **options
    ) as file:
        file.write(values)
    return path


@pytest.mark.parametrize(
    ("kind", "levels"),
    [
        ("walkway", [1, 1, 2, 4, 5, 6]),
        ("stairs", [1, 1, 1, 3, 5, 6]),
        ("queue", [1, 1, 1, 2, 4, 6]),
    ],
)
def test_each_density_gets_fruins_level(tmp_path, kind, levels):
    density = raster(tmp_path / "d.tif", [[0, 0.31, 0.32, 1.08, 2.15, 6, -1]], nodata=-1)
    np.testing.assert_array_equal(
        crowdflow.level_of_service(density, kind).values, [[*levels, np.nan]]
    )


def test_a_raster_in_degrees_or_of_visits_is_refused(tmp_path):
    with pytest.raises(crowdflow.InputError, match="true metres"):
        crowdflow.bottlenecks(
            raster(tmp_path / "d.tif", [[1]], cell=1e-5, crs="EPSG:4326", corner=(25, 60))
        )
    with rasterio.open(raster(tmp_path / "v.tif", [[1]]), "r+") as file:
        file.update_tags(UNIT="people/m2/h")
    with pytest.raises(crowdflow.InputError, match="is in people/m2/h"):
        crowdflow.level_of_service(tmp_path / "v.tif")


def test_bottlenecks_are_ranked_by_the_people_in_them(tmp_path, log):
    density = raster(tmp_path / "d.tif", [[3, 1, 0, 1, 1, 0, 5], [0.7, 0, 0, 1, 2, 0, 0]])
    speed = raster(tmp_path / "s.tif", [[0.2, 1, 1, 1, 1, 1, 1], [1] * 7])
    found = crowdflow.bottlenecks(density, speed, feedback=log)
    assert found.drop(columns="geometry").values.tolist() == [
        [1, 4, 1.25, 2, "E", 5, 1],
        [2, 2, 2, 3, "F", 4, 0.4],
    ]
    assert (
        found.geometry[0].equals(layer(box(3, 0, 5, 2)).geometry[0])
        and "Another 1 are left out" in log.notes
    )
    assert crowdflow.bottlenecks(density, level="E", kind="queue").empty


def test_a_pavement_gets_its_level_and_the_width_that_it_needs(log):
    streets = layer(
        *[line(0, n, 9, n) for n in range(5)],
        n=[2760, 6000, 6000, 6000, None],
        w=[2, 2, None, 0, 2],
    )
    found = crowdflow.pavement_service(streets, "w", count_field="n", unit="hour", feedback=log)
    assert found["los"].fillna("").tolist() == ["A", "D", "", "F", ""]
    np.testing.assert_allclose(found["need_width"], [46 / 49, *[100 / 49] * 3, np.nan])
    np.testing.assert_allclose(found["shortfall"], [0, 2 / 49, np.nan, 100 / 49, np.nan])
    assert all(cause in log.warnings for cause in ("no width, so", "no count", "no width is left"))
    both = crowdflow.pavement_service(
        streets.rename(columns={"n": "ped_day"}),
        "w",
        3,
        "A",
        profile=EVEN,
        sides=2,
        margin=0.5,
        peak_factor=3,
    )
    assert both["flow_m"][1] == pytest.approx(6000 / 24 / 60 / 2 * 3 / 1.5)
    assert both["need_width"][1] == pytest.approx(6.25 / 23 + 0.5)


def test_exposure_counts_person_hours_and_averages_decibels_as_energy(tmp_path, log):
    streets = layer(
        line(0, 5, 100, 5), line(50, 5, 150, 5), line(0, 50, 9, 50), ped_day=3600.0
    ).to_crs(4326)
    noise = raster(tmp_path / "n.tif", [[50] * 6 + [70] * 4], cell=10)
    found = crowdflow.exposure(streets, noise, 55, speed=1, feedback=log)
    np.testing.assert_allclose(found["person_h"], [100, 100, 9])
    np.testing.assert_allclose(found["exposed"], [40, 40, np.nan])
    np.testing.assert_allclose(found["covered"], [1, 0.5, 0])
    assert found["mean_level"][0] == pytest.approx(10 * np.log10(0.6e5 + 0.4e7))
    assert "does not fully cover 2 streets" in log.warnings
    assert crowdflow.exposure(streets, noise, 55, "concentration")["mean_level"][
        0
    ] == pytest.approx(58)


def test_each_hours_flow_meets_that_hours_level(tmp_path):
    street = layer(line(0, 5, 10, 5), ped_day=36_000.0)
    noise = raster(
        tmp_path / "n.tif", *[[[80 if hour == 17 else 40]] for hour in range(24)], cell=10
    )
    hourly = crowdflow.hourly_counts(street)
    at_five = hourly["ped_hour"][17] * 10 / 1.34 / 3600
    assert crowdflow.exposure(street, noise)["exposed"][0] == pytest.approx(at_five)
    assert crowdflow.exposure(street, noise, last_hour=16)["exposed"][0] == 0
    np.testing.assert_allclose(
        crowdflow.exposure(hourly, noise)["exposed"], np.eye(24)[17] * at_five
    )


@pytest.mark.parametrize(
    ("bands", "corner", "cause"),
    [
        ([[[60]]] * 3, ORIGIN, "3 bands"),
        ([[[-9999]]], ORIGIN, "NoData"),
        ([[[60]]], (0, 0), "no value on any"),
    ],
)
def test_an_unusable_noise_map_is_refused(tmp_path, bands, corner, cause):
    with pytest.raises(crowdflow.InputError, match=cause):
        crowdflow.exposure(
            layer(line(0, 5, 9, 5), ped_day=1),
            raster(tmp_path / "n.tif", *bands, cell=10, corner=corner),
        )


def test_flows_are_counted_across_each_street_and_held_against_the_counts(log):
    area = layer(box(-20, -3, 20, 3).union(box(-3, 0, 3, 20)))
    ends = gates(w=line(-20, -3, -20, 3), e=line(20, -3, 20, 3), n=line(-3, 20, 3, 20))
    walks = crowdflow.simulate(
        area, ends, trips(("w", "e", 30), ("n", "w", 20)), None, 360, replications=2
    ).trajectories
    streets = layer(
        line(-90, 0, 0, 0),
        line(0, 0, 90, 0),
        line(0, 0, 0, 90),
        line(90, 0, 90, 9),
        counted=[500, 100, None, 7],
    )
    options = {"count_field": "counted", "unit": "hour", "feedback": log}
    found = crowdflow.compare_flows(
        streets.to_crs(4326), walks, area, None, 17, 360, **options
    ).to_crs(CRS)
    np.testing.assert_allclose(
        found[["expected", "simulated", "sim_sd", "GEH"]],
        [[500, 500, 0, 0], [100, 300, 0, 200**0.5]],
    )
    np.testing.assert_allclose(np.sort(xy(found[:1]), axis=0), [[-10, -3], [-10, 3]], atol=0.26)
    assert "duration" not in log.warnings
    crowdflow.compare_flows(streets, walks, area, **options)
    assert "duration is given as 900 s" in log.warnings


def test_streets_side_by_side_share_the_people_between_them():
    """People who come out of an area spread evenly, so a third are nearer to the first street."""
    area, ends = layer(box(0, 0, 30, 12)), gates(a=box(0, 0, 0.5, 12), b=box(29.5, 0, 30, 12))
    walks = crowdflow.simulate(area, ends, trips(("a", "b", 100)), None, 3600).trajectories
    streets = layer(line(0, 2, 30, 2), line(0, 6, 30, 6), ped_hour=50)
    found = crowdflow.compare_flows(streets, walks, area, duration=3600, count_field="ped_hour")
    assert found["simulated"].sum() == 100 and found["simulated"][0] == pytest.approx(33, abs=10)


def test_desire_lines_join_the_gates_middles():
    ends = gates(a=line(0, 0, 0, 4), b=box(10, 0, 12, 2))
    found = crowdflow.desire_lines(ends, trips(("a", "b", 3), ("b", "a", 1), ("A", "B", 2)))
    assert found[["origin", "destination", "count"]].values.tolist() == [
        ["a", "b", 5],
        ["b", "a", 1],
    ]
    np.testing.assert_allclose(xy(found), [[0, 2], [11, 1], [11, 1], [0, 2]])
