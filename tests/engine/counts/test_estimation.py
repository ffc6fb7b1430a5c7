"""A grid of 100 m blocks, with shops along one street."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scenes import SHARED, STORED, Log, grid, layer, line, needs_shared, points, xy

import crowdflow
from crowdflow.counts.catalogue import direction
from crowdflow.counts.profiles import hourly_shares

STREETS = grid(8)
SHOPS = points(*[(x, 305) for x in range(210, 500, 10)])
PROBES = [(350, 300), (50, 0), (300, 550), (650, 100)]
HOURS = hourly_shares("weekday", Log())


def estimate(counts=None, streets=STREETS, **options):
    field = None if counts is None else "n"
    return crowdflow.estimate_counts(streets, counts=counts, count_field=field, **options)


def at(result, *place, field="ped_day"):
    streets = result.streets
    return streets[field][streets.distance(points(place).geometry[0]).idxmin()]


def probed(streets, **options):
    return estimate(points(*PROBES, n=np.nan), streets, **options).sites["predicted"].to_numpy()


def test_streets_alone_give_the_order_with_an_interval_for_the_unknown_level():
    log = Log()
    result = estimate(feedback=log)
    assert "order of the streets" in log.warnings and result.sites.empty
    assert at(result, 350, 300) > at(result, 50, 0) > 0
    assert (result.streets["ped_high"] / result.streets["ped_day"] > 4).all()


@pytest.mark.parametrize("role", ["markets", "transit"])
def test_shops_and_stops_draw_people(role):
    alone, drawn = probed(STREETS), probed(STREETS, **{role: SHOPS})
    assert drawn[0] > alone[0] and drawn[0] / drawn[3] > 2 * alone[0] / alone[3]


def test_a_hill_track_is_no_shopping_street():
    track = layer(line(700, 300, 1200, 350, 1700, 300, 2500, 380))
    streets = pd.concat([STREETS, track], ignore_index=True)
    tagged = streets.assign(highway=["residential"] * len(STREETS) + ["track"])
    houses = layer(*shapely.buffer(shapely.points(xy(STREETS.centroid) + 20), 8))
    ratios = [
        at(result, 2000, 330) / at(result, 350, 300)
        for result in (
            estimate(None, streets),
            estimate(None, streets, buildings=houses),
            estimate(None, tagged, buildings=houses, markets=SHOPS),
        )
    ]
    assert 0.05 > ratios[0] > 3 * ratios[1] > 9 * ratios[2]


def test_no_one_walks_on_a_motorway():
    classes = np.where(
        STREETS.bounds["maxy"] == STREETS.bounds["maxy"].min(), "motorway", "tertiary"
    )
    result = estimate(None, STREETS.assign(highway=classes))
    assert at(result, 50, 0) == 0 < at(result, 50, 100)


@pytest.mark.parametrize("seed", range(3))
def test_the_way_of_splitting_the_streets_changes_nothing(seed):
    random, streets = np.random.default_rng(seed), grid(8, jitter=3, keep=0.95, seed=seed)
    pieces = shapely.segmentize(np.asarray(streets.geometry), random.uniform(7, 60, len(streets)))
    corners = [shapely.get_coordinates(piece) for piece in pieces]
    split = [shapely.LineString(pair) for c in corners for pair in zip(c, c[1:])]
    forms = (
        streets.iloc[[0] * len(split)]
        .set_geometry(split, crs=streets.crs)
        .sample(frac=1, random_state=seed),
        streets.dissolve().to_crs(4326),
    )
    for form in forms:
        assert probed(form, markets=SHOPS) == pytest.approx(
            probed(streets, markets=SHOPS), rel=0.01, nan_ok=True
        )


@pytest.mark.parametrize("count", [40, 3000, 90_000])
def test_one_count_holds_on_its_street_and_sets_the_level(count):
    before, log = estimate(), Log()
    after = estimate(points((350, 303), n=[count]), feedback=log)
    assert at(after, 350, 300) == pytest.approx(count, rel=0.05) and not log.warnings
    far, near = (np.log(at(after, *p) / at(before, *p)) for p in ((50, 700), (350, 300)))
    assert 0.5 < far / near < 1
    widths = [
        at(r, *p, field="ped_high") / at(r, *p)
        for r, p in ((after, (350, 300)), (after, (50, 700)), (before, (50, 700)))
    ]
    assert widths == sorted(widths) and widths[0] < 1.5


def test_more_counts_learn_what_the_model_does_not_know():
    middles = xy(STREETS.centroid)
    truth = 200 * np.exp(middles[:, 0] / 250)
    errors = []
    for given in (2, 10, 60):
        known = np.random.default_rng(1).permutation(len(truth)) < given
        sites = estimate(points(*middles, n=np.where(known, truth, np.nan))).sites
        errors.append(np.std(np.log(sites["predicted"] / truth)[~known]))
    assert errors[0] > errors[1] > errors[2] < 0.15


def test_sites_keep_their_rows_and_say_what_became_of_them():
    log = Log()
    counts = points((350, 300), (5000, 0), (50, 0), n=[900, 10, None], note=list("abc"))
    sites = estimate(counts.set_axis([7, 3, 9]).to_crs(4326), feedback=log).sites
    assert sites.index.tolist() == [7, 3, 9] and sites["note"].tolist() == list("abc")
    assert sites["status"].tolist() == ["fitted", "no street", "predicted"] and sites.crs == 4326
    assert sites["predicted"].isna().tolist() == [False, True, False]
    assert "no street within 40 m, and are left out: feature 3" in log.warnings


@pytest.mark.parametrize(
    ("fields", "options", "share"),
    [
        ({"kind": "one pavement"}, {}, 1 / 2),
        ({"kind": "Direction"}, {}, 1 / 2),
        ({"kind": "sidewalk, one direction"}, {}, 1 / 4),
        ({"hours": "7-9, 16:30-18"}, {}, HOURS[[7, 8, 17]].sum() + HOURS[16] / 2),
        ({"hours": "22-2"}, {}, HOURS[[22, 23, 0, 1]].sum()),
        ({}, {"hours": "08:00 to 18:00", "per_hour": True}, HOURS[8:18].mean()),
    ],
)
def test_a_count_of_part_of_a_street_or_a_day_is_scaled_up(fields, options, share):
    result = estimate(points((350, 303), n=[4000 * share], **fields), **options)
    assert at(result, 350, 300) == pytest.approx(4000, rel=0.12)
    assert result.sites["predicted"].item() == pytest.approx(at(result, 350, 300) * share)


@pytest.mark.parametrize("fields", [{"kind": "junction"}, {}])
def test_a_junctions_total_is_half_the_sum_of_its_arms(fields):
    log = Log()
    result = estimate(points((301, 301), n=[9000], **fields), feedback=log)
    arms = [at(result, *p) for p in ((250, 300), (350, 300), (300, 250), (300, 350))]
    assert sum(arms) / 2 == pytest.approx(9000, rel=0.05) and max(arms) < 1.2 * min(arms)
    assert ("junction's total" in log.warnings) == (not fields)


@pytest.mark.parametrize(
    ("bearing", "arm"), [(90, (350, 300)), ("S", (300, 250)), (265, (250, 300))]
)
def test_a_bearing_chooses_the_arm(bearing, arm):
    result = estimate(points((300, 300), (300, 600), n=[9000, 500], bearing=[bearing, 0]))
    assert result.sites["predicted"][0] == pytest.approx(at(result, *arm))
    assert at(result, *arm) == result.streets["ped_day"].max()


def test_a_zero_lowers_its_own_street_and_leaves_the_town():
    counted = [(350, 300), (50, 100), (600, 550), (150, 600)]
    without = estimate(points(*counted, n=2000))
    result = estimate(points(*counted, (650, 0), n=[2000] * 4 + [0]))
    assert at(result, 650, 0) < 10
    assert at(result, 250, 400) == pytest.approx(at(without, 250, 400), rel=0.1)


def test_counts_that_contradict_each_other_are_named():
    log = Log()
    result = estimate(points((340, 300), (360, 300), (50, 0), n=[500, 9000, 700]), feedback=log)
    assert "feature 1 (9,000) against feature 0 (500)" in log.warnings
    assert 500 < at(result, 350, 300) < 9000


def test_counts_cannot_make_shops_repel_people():
    middles = xy(STREETS.centroid)
    near = np.hypot(*(middles - [350, 305]).T)
    adapted = estimate(points(*middles, n=50 + 20 * near), markets=SHOPS)._guess.adapted
    prior = adapted.prior
    slopes = prior.slopes + prior.leeway @ (adapted.likeness.sites @ prior.values).T @ adapted.pull
    assert slopes.min() == pytest.approx(0, abs=1e-6) and direction("Built_Bet500") == 1


def test_the_proposed_site_narrows_the_error_more_than_one_beside_a_count():
    known = [(50, 0), (150, 0), (50, 100)]

    def error(*more):
        result = estimate(points(*known, *more, n=1500))
        return np.log(result.streets["ped_high"] / result.streets["ped_day"]).mean()

    proposed = estimate(points(*known, n=1500)).next_sites
    assert (
        proposed["rank"].tolist() == [1, 2, 3, 4, 5]
        and (proposed["error_left"].diff()[1:] < 0).all()
    )
    assert error(xy(proposed)[0]) < 0.95 * error((100, 50))


def test_the_model_file_brings_its_counts(tmp_path):
    counts = points(
        (350, 303), (300, 600), (0, 50), n=[900, 5000, None], kind=["pavement", "junction", None]
    )
    first = estimate(counts.to_crs(4326), hours="7-19", markets=SHOPS)
    first.model_file.write(tmp_path / "m.json")
    again = estimate(model=tmp_path / "m.json", markets=SHOPS)
    assert again.streets["ped_day"].to_numpy() == pytest.approx(first.streets["ped_day"].to_numpy())
    with pytest.raises(crowdflow.InputError, match="Use it in 'Estimate counts'"):
        crowdflow.predict_counts(STREETS, tmp_path / "m.json")


def test_a_stored_model_of_version_2_opens_whole(tmp_path):
    stored = STORED / "count_model_2.json"
    result = estimate(model=stored)
    assert at(result, 350, 300) == pytest.approx(2 * 900 / HOURS[7:19].sum(), rel=0.2)
    result.model_file.write(tmp_path / "m.json")
    written, original = (json.loads(p.read_text("utf-8")) for p in (tmp_path / "m.json", stored))
    assert written | {"crs": ""} == original | {"crs": ""}


@pytest.mark.parametrize(
    ("fields", "options", "cause"),
    [
        ({"n": [-1]}, {}, "is negative"),
        ({"n": [1], "hours": ["morning"]}, {}, "feature 0 has the hours 'morning'"),
        ({"n": [1], "hours": ["15.5-17"]}, {}, "24-hour clock"),
        ({"n": [1]}, {"per_hour": True}, "the hours are not given"),
        ({"n": [1], "what": ["bikes"]}, {"kind_field": "what"}, "holds 'bikes'"),
        ({"n": [1], "bearing": ["up"]}, {}, "is not a number"),
        ({"m": [1]}, {}, "no field 'n'"),
        ({"n": [1]}, {"model": "stockholm"}, "is an equation"),
    ],
)
def test_bad_counts_are_refused(fields, options, cause):
    with pytest.raises(crowdflow.InputError, match=cause):
        estimate(points((350, 300), **fields), **options)


@pytest.mark.parametrize("shape", [line(0, 0, 30, 0), line(0, 0, 50, 0, 50, 50, 0, 0)])
def test_one_street_or_one_ring_is_enough(shape):
    result = estimate(points((20, 0), n=[700]), layer(shape))
    assert at(result, 20, 0) == pytest.approx(700, rel=0.05) and len(result.next_sites)


@pytest.mark.parametrize("model", ["pooled", "stockholm"])
def test_assess_takes_local_counts_and_needs_no_markets(model):
    log, area = Log(), layer(shapely.box(330, 290, 370, 310))
    options = {"local_counts": points((350, 300), n=[12_000]), "count_field": "n", "duration": 60}
    for markets in (None, SHOPS):
        result = crowdflow.assess(
            STREETS, None, markets, area, markets, count_model=model, feedback=log, **options
        )
        assert result.gates["ped_day"].tolist() == pytest.approx([12_000] * 2, rel=0.1)
    assert ("needs markets" in log.warnings) == (model == "stockholm")


@needs_shared
def test_barnsbury_is_put_in_order_from_its_streets_alone():
    streets, counts = (
        gpd.read_file(SHARED / "barnsbury.gpkg", layer=n) for n in ("streets", "counts")
    )
    sites = estimate(counts.assign(n=np.nan), streets).sites
    assert sites["predicted"].corr(sites["per_hour"], "spearman") > 0.7
