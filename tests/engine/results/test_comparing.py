import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scenes import gates, grid, layer, line, sample, trips
from shapely import box

import crowdflow


def metres(found):
    return found.length.groupby(found["status"]).sum().round(1).to_dict()


def test_streets_match_however_they_are_split():
    base = layer(line(0, 0, 100, 0), line(100, 0, 100, 40), line(100, 40, 100, 80), v=[10, 20, 0])
    other = layer(
        line(100, 80, 100, 0, 60, 0), line(0, 0, 30, 0), line(30, 0, 30, 50), v=[15, 5, 7]
    )
    found = crowdflow.compare_streets(base, other, "v").assign(m=lambda rows: rows.length.round(6))
    assert found[["status", "m", "base", "alt", "change", "change_pct"]].fillna(
        -1
    ).values.tolist() == [
        ["kept", 40, 0, 15, 15, -1],
        ["kept", 40, 20, 15, -5, -25],
        ["kept", 40, 10, 15, 5, 50],
        ["kept", 30, 10, 5, -5, -50],
        ["new", 50, -1, 7, -1, -1],
        ["removed", 30, 10, -1, -1, -1],
    ]
    assert found["base_id"].fillna(-1).tolist() == [2, 1, 0, 0, -1, 0]


@pytest.mark.parametrize("new", [line(0, 0.8, 100, 0.8), line(0, 0, 100, 5), line(50, -9, 50, 9)])
def test_a_new_path_beside_or_across_a_kept_street_is_new(new):
    street = line(0, 0, 100, 0)
    found = crowdflow.compare_streets(layer(street, v=1), layer(street, new, v=2), "v")
    assert metres(found) == {"kept": 100, "new": round(new.length, 1)} and len(found) == 2


@given(st.integers(0, 10_000), st.floats(0, 0.6))
def test_cutting_reversing_and_shifting_keep_every_street_and_its_value(seed, shift):
    random = np.random.default_rng(seed)
    base = grid(4, jitter=25, bends=0.4, seed=seed)
    base["v"] = np.arange(len(base))
    gone = random.choice(len(base), 2, replace=False)
    kept = base.drop(gone)
    cuts = kept.interpolate(random.uniform(0.2, 0.8, len(kept)), normalized=True).values
    halves = [
        kept.set_geometry(
            shapely.shortest_line(cuts, shapely.get_point(kept.geometry.values, end)), crs=base.crs
        )
        for end in (0, -1)
    ]
    other = pd.concat(halves).sample(frac=1, random_state=seed)
    other = other.set_geometry(other.translate(shift, -shift)).to_crs(4326)
    found = crowdflow.compare_streets(base, other, "v")
    assert found.length[found["alt"].notna()].sum() == pytest.approx(kept.length.sum())
    found = found[found.length > 1]  # a line that is shorter than the tolerance could be anywhere
    assert found.crs == base.crs and (found["change"].dropna() == 0).all()
    assert set(found["status"]) == {"kept", "removed"}
    assert set(found.query("status == 'removed'")["base"]) == set(gone)


def test_a_real_network_matches_itself_row_for_row():
    streets = crowdflow.segment_map(sample("streets")).segments
    streets["ped_day"] = np.arange(len(streets))
    found = crowdflow.compare_streets(streets, streets)
    assert found["base"].tolist() == found["alt"].tolist() == streets["ped_day"].tolist()


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (layer(line(0, 500, 9, 500), v=1), "no street within 1 m"),
        (layer(line(0, 0, 9, 0), w=1), "alternative layer has no field 'v'"),
        (layer(line(0, 0, 9, 0), v="many"), "is not a number"),
    ],
)
def test_streets_that_cannot_be_compared_are_refused(other, cause):
    with pytest.raises(crowdflow.InputError, match=cause):
        crowdflow.compare_streets(layer(line(0, 0, 9, 0), v=1), other, "v")


def hall(seed, obstacles=None, **options):
    ends = gates(a=line(0, 0, 0, 12), b=line(40, 0, 40, 12))
    options = {"replications": 8, "trajectories": False, **options}
    return crowdflow.simulate(
        layer(box(0, 0, 40, 12)), ends, trips(("a", "b", 150)), obstacles, 200, seed, **options
    )


def difference(one, two, **options):
    return crowdflow.compare_densities(
        one.density, two.density, one.density_sd, two.density_sd, **options
    )


@pytest.fixture(scope="module")
def base():
    return hall(1)


def test_other_seeds_alone_leave_nothing_to_show(base):
    assert np.isnan(difference(base, base).values).all()
    assert (~np.isnan(difference(base, hall(101)).values)).sum() <= 2


def test_a_kiosk_shows_beside_itself_and_in_its_lee(base, tmp_path):
    other = hall(1, layer(box(19, 3, 21, 9)))
    for name, run in (("a", base), ("b", other)):
        run.density.write(tmp_path / f"{name}.tif")
        run.density_sd.write(tmp_path / f"{name}_sd.tif")
    found = crowdflow.compare_densities(
        *(tmp_path / f"{n}.tif" for n in ("a", "b", "a_sd", "b_sd"))
    )
    shown, whole = ~np.isnan(found.values), other.density.values - base.density.values
    np.testing.assert_allclose(found.values[shown], whole[shown], atol=1e-7)
    assert (found.values[5:7, 21] < 0).all() and (found.values[[1, 10], 20] > 0).all()
    assert not shown[3:9, 19:21].any() and found.grid == base.density.grid


def test_another_grid_is_averaged_and_no_spread_is_said(base, log):
    fine = hall(1, cell_size=0.5)
    found = crowdflow.compare_densities(base.density, fine.density, feedback=log)
    assert np.abs(found.values).max() < 0.02 * base.density.values.max()
    assert "averaged onto" in log.warnings and "nothing is masked" in log.warnings


def test_rasters_that_cannot_be_compared_are_refused(base):
    single, mean, spread = hall(1, replications=1), base.density, base.density_sd
    far = crowdflow.simulate(
        layer(box(900, 0, 910, 4)),
        gates(a=line(900, 0, 900, 4), b=line(910, 0, 910, 4)),
        trips(("a", "b", 1)),
    )
    for arguments, cause in (
        ((mean, base.visits), "is in people/m2/h"),
        ((mean, far.density), "shares no walkable cell"),
        ((mean, mean, spread), "Only one spread"),
        ((mean, mean, mean, spread), "is the density itself"),
        ((mean, single.density, spread, single.density_sd), "several replications"),
        ((mean, mean, spread, hall(50, replications=2).density_sd), "different simulations"),
    ):
        with pytest.raises(crowdflow.InputError, match=cause):
            crowdflow.compare_densities(*arguments)
