"""Two banks of a river, with one bridge at y = 0."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scenes import ORIGIN, grid, layer, line, xy
from shapely import box

import crowdflow

TOWN = grid(6, jitter=0)
_west, _south, _east, _ = (TOWN.bounds.to_numpy() - np.tile(ORIGIN, 2)).T
TOWN = TOWN[~((_west == 200) & (_east == 300) & (_south > 0))].reset_index(drop=True)
TOWN = TOWN.assign(highway="residential")
BRIDGES = layer(
    *(line(200, y, 300, y) for y in (100, 300, 350, 500)),
    name=list("ABCD"),
    price=[60, 100, 90, 50],
)


def saved_in_full(alternatives):
    """Person-hours a day, with every trip routed again."""
    area = layer(box(-20, 480, 20, 520))
    options = {"duration": 300, "replications": 2, "count_model": "pooled"}
    ranking = crowdflow.compare_alternatives(
        TOWN, None, None, area, alternatives, **options
    ).ranking
    return ranking.set_index("alternative")["score"]


def test_scores_and_the_best_set_agree_with_trying_everything_in_full():
    found = crowdflow.propose_links(TOWN, candidates=BRIDGES, cost_field="price", budget=190)
    links = found.links.set_index("alternative")
    sets = [
        s
        for n in (1, 2, 3)
        for s in itertools.combinations("ABCD", n)
        if links["cost"][list(s)].sum() <= 190
    ]
    full = saved_in_full(
        {"".join(s): {"new_streets": links.loc[list(s)].reset_index(drop=True)} for s in sets}
    )
    assert links["hours"].to_dict() == pytest.approx(full[links.index].to_dict(), rel=0.03)
    assert "".join(sorted(found.best_set["name"])) == full.idxmax()
    assert found.best_set["set_hours"].iloc[0] == pytest.approx(full.max(), rel=0.03)
    assert found.best_set["set_hours"].iloc[0] < 0.9 * found.best_set["hours"].sum()
    assert (links["hours_low"] < links["hours"]).all() and (
        links["hours"] < links["hours_high"]
    ).all()
    assert links["per_cost"].is_monotonic_decreasing


def test_found_links_cross_the_river_but_no_building_or_no_go_area():
    house, reserve = layer(box(210, 380, 290, 520)), layer(box(210, 180, 290, 280))
    links = crowdflow.propose_links(TOWN, house, no_go=reserve, longest=120).links
    assert xy(links.head(1))[:, 0].tolist() in ([200, 300], [300, 200])
    assert not links.intersects(pd.concat([house, reserve]).union_all()).any()
    assert links.length.max() <= 120


def test_a_budget_that_buys_nothing_says_what_would(log):
    found = crowdflow.propose_links(
        TOWN, candidates=BRIDGES, cost_field="price", budget=20, feedback=log
    )
    assert found.best_set.empty and len(found.links) == 4
    assert (
        "is not enough for any link. The cheapest link that saves any time costs 50" in log.warnings
    )


def test_the_only_bridge_is_the_most_critical_and_costs_what_its_closure_does():
    found = crowdflow.critical_links(TOWN, count=3)
    assert (
        xy(found.head(1).centroid)[0] == pytest.approx([250, 0], abs=101)
        and found["cut_off"][0] > 0
    )
    full = saved_in_full({"closures": {"closed_streets": found}})
    assert list(found["hours"]) == pytest.approx(list(-full[found["alternative"]]), rel=0.03)


def test_short_dead_ends_are_only_tried_when_asked_for():
    town = pd.concat(
        [grid(3), layer(line(200, 100, 320, 100), line(320, 100, 320, 200))], ignore_index=True
    )
    cut_off = [crowdflow.critical_links(town, dead_ends=m)["cut_off"].max() for m in (1000, 0)]
    assert cut_off[0] == 0 < cut_off[1]


def test_the_list_does_not_repeat_one_bridge():
    links = crowdflow.propose_links(TOWN, longest=120).links
    bridges = xy(links.centroid)[np.abs(xy(links.centroid)[:, 0] - 250) < 1, 1]
    assert list(links["rank"]) == list(range(1, len(links) + 1))
    assert 1 <= len(bridges) <= 2 and (np.abs(np.diff(bridges)) > 100).all()


def two_streets(*between, **fields):
    """They are 60 m apart and 400 m long, and are joined at one end."""
    streets = layer(
        *(line(0, 0, 400, 0), line(0, 60, 400, 60), line(0, 0, 0, 60), *between),
        name=["Low", "Top", "End", *[None] * len(between)],
    )
    ground = layer(box(10, 28, 450, 32), **{key: [value] for key, value in fields.items()})
    return {"streets": streets.assign(highway="residential"), "ground": ground if fields else None}


@pytest.mark.parametrize(
    ("fields", "name"),
    [
        ({"surface": "barrier", "kind": "wall"}, "wall"),
        ({"surface": "barrier"}, "wall or fence"),
        ({"surface": "barrier", "kind": "cliff"}, "cliff"),
        ({"surface": "water", "kind": "fountain"}, "fountain"),
        ({"surface": "green", "kind": "private ground"}, "private ground"),
        ({"surface": "carriageway", "kind": "expressway"}, "expressway"),
    ],
)
def test_links_avoid_barriers_unless_asked_and_then_name_them(fields, name):
    with pytest.raises(crowdflow.InputError, match="without crossing a building, a barrier"):
        crowdflow.propose_links(**two_streets(**fields))
    best = crowdflow.propose_links(**two_streets(**fields), cross_barriers=True, count=1).links
    assert best["crosses"].tolist() == [name]


def test_a_link_is_named_by_its_streets_and_says_what_it_crosses():
    over, plain = (
        crowdflow.propose_links(**two_streets(**fields), count=1).links.iloc[0]
        for fields in ({"surface": "rail"}, {})
    )
    assert over["crosses"] == "railway" and pd.isna(plain["crosses"])
    assert over["name"] in ("Link from Low to Top", "Link from Top to Low")


def test_a_path_that_almost_reaches_a_street_is_a_gap_and_no_proposal(log):
    found = crowdflow.propose_links(**two_streets(line(300, 0, 300, 52)), count=3, feedback=log)
    assert found.gaps["metres"][0] < 15 and "gaps" in log.warnings
    assert found.gaps.distance(layer(line(300, 52, 300, 60)).geometry[0])[0] < 1
    assert (found.links.distance(found.gaps.geometry[0]) > 40).all()


def test_a_crossing_of_a_main_road_is_a_proposal_that_a_comparison_can_score():
    lanes = [line(x, -5, x, -99) for x in (280, 320)] + [line(x, 5, x, 99) for x in (260, 340)]
    sides = [line(0, y, 600, y) for y in (-5, 5)] + [line(x, -5, x, 5) for x in (0, 600)]
    kinds = ["path"] * 4 + ["pavement"] * 2 + ["crossing"] * 2
    paths = crowdflow.segment_map(layer(*lanes, *sides, kind=kinds, control=[None] * 8)).segments
    streets = layer(
        line(0, 0, 600, 0),
        *(line(x, 0, x, y) for x, y in ((280, -99), (320, -99), (260, 99), (340, 99))),
        highway=["primary"] + ["footway"] * 4,
        name=["High"] + [None] * 4,
    )
    best = crowdflow.propose_links(streets, paths=paths, count=1).links
    assert best[["name", "kind", "control", "crosses"]].values.tolist() == [
        ["Crossing of High", "crossing", "zebra", "main road"]
    ]
    assert 250 < xy(best)[0, 0] < 350
    idea, options = {"Zebra": {"new_streets": best}}, {"paths": paths, "count_model": "pooled"}
    full = crowdflow.compare_alternatives(streets, alternatives=idea, **options).ranking
    assert full["score"][0] == pytest.approx(best["hours"][0], rel=0.01)


def test_critical_streets_are_listed_once_and_by_name():
    south, west = xy(TOWN.centroid)[:, ::-1].T
    names = np.where(
        south % 100, [f"Avenue {x:.0f}" for x in west], [f"Row {y:.0f}" for y in south]
    )
    found = crowdflow.critical_links(TOWN.assign(name=names), count=6)
    assert found["name"][0] == "Row 0" and found["name"].is_unique and len(found) == 6


def test_a_gap_of_under_a_metre_in_the_paths_is_found():
    streets = two_streets(line(300, 0, 300, 60))["streets"]
    lines = (
        *streets.geometry.translate(*-ORIGIN)[:3],
        line(300, 0, 300, 30),
        line(300, 30.7, 300, 60),
    )
    paths = layer(*lines, kind=["path"] * 5).pipe(crowdflow.segment_map, tolerance=0.1).segments
    gaps = crowdflow.propose_links(streets, paths=paths, count=1).gaps
    assert gaps["metres"].tolist() == [0.7] and gaps["hours"].item() > 0
