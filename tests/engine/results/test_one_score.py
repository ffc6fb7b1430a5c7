"""A change scores the same however it is drawn, and the scores obey common sense."""

import html

import numpy as np
import pandas as pd
import pytest
import shapely
from scenes import ORIGIN, Log, grid, layer, line, points, round_the_square, sample, terrain, xy
from shapely import box

import crowdflow

SEEDS = pytest.mark.parametrize("seed", range(4))
STREETS = grid(4, 150)
HIGH = (xy(STREETS.centroid)[:, 1] == 150).tolist()
STREETS["highway"] = np.where(HIGH, "primary", "residential")
STREETS["name"] = np.where(HIGH, "High Street", None)
LANES = layer(line(225, 0, 225, 150), line(225, 150, 225, 300), highway=["footway"] * 2)
STREETS = crowdflow.segment_map(pd.concat([STREETS, LANES], ignore_index=True)).segments
DIAGONAL = line(0, 0, 150, 120)
OVER = line(75, 0, 75, 300)
ZEBRA = {"new_ground": layer(box(223, 146, 227, 154), surface=["crossing"])}


def compare(alternatives, streets=STREETS, area=None, **options):
    options = {"count_model": "pooled", "duration": 120, "replications": 2, **options}
    return crowdflow.compare_alternatives(streets, None, None, area, alternatives, **options)


def scores(alternatives, streets=STREETS, **options):
    ranking = compare(alternatives, streets, **options).ranking.set_index("alternative")
    assert ranking["score"].notna().all(), ranking["note"].tolist()
    return ranking["score"].drop("Base")


def random_town(seed):
    random, streets = np.random.default_rng(seed), grid(4, 130, 25, 0.9, 0.2, seed)
    classes = random.choice(["residential", "tertiary", "primary", "footway"], len(streets))
    return streets.assign(highway=classes), random


def local(shape):
    return shapely.transform(shape, lambda points: points - ORIGIN)


def across(road, along, metres):
    """The ground from 6 m on one side of a straight road to 6 m on the other."""
    ends = shapely.line_interpolate_point(road, [along - metres / 2, along + metres / 2])
    return local(shapely.LineString(ends).buffer(6, cap_style="flat"))


@SEEDS
def test_a_crossing_never_beats_paving_the_same_road(seed):
    (streets, random), ideas = random_town(seed), {}
    roads = streets.query("highway in ('primary', 'tertiary')").geometry
    for number, road in enumerate(roads[roads.length > 60][:4]):
        along, metres = random.uniform(20, road.length - 20), random.uniform(10, 40)
        for surface, own in (("crossing", 4), ("pavement", metres)):
            ground = layer(across(road, along, own), surface=[surface])
            ideas[f"{surface} {number}"] = {"new_ground": ground}
    found = scores(ideas, streets).sort_index()
    crossings, paved = (found.filter(like=name).to_numpy() for name in ("crossing", "pavement"))
    assert (paved >= crossings).all() and (crossings >= 0).all() and crossings.any()


@SEEDS
def test_a_new_link_never_costs_time(seed):
    streets, random = random_town(seed)
    ideas = {}
    for number in range(6):
        two = streets.geometry.iloc[random.choice(len(streets), 2, replace=False)]
        link = shapely.LineString(two.interpolate(random.random(2), normalized=True).values)
        ideas[f"Link {number}"] = {"new_streets": layer(local(link), layer=[number % 2])}
    result = compare(ideas, streets)
    assert result.ranking["score"].min() == 0 < result.ranking["score"].max()
    assert result.gains["hours"].min() >= 0


@pytest.mark.parametrize("seed", [*range(3), "Helsinki"])
def test_a_closure_never_saves_time(seed):
    streets, random = random_town(0 if seed == "Helsinki" else seed)
    streets = round_the_square("streets") if seed == "Helsinki" else streets
    rows = [streets.length.argmax(), *random.choice(len(streets), 5)]
    ideas = {f"Shut {n}": {"closed_streets": streets.iloc[[row]]} for n, row in enumerate(rows)}
    result = compare(ideas, streets)
    assert result.ranking["score"].max() == 0 > result.ranking["score"].min()
    assert result.gains["hours"].max() <= 0


@pytest.mark.parametrize("seed", range(2))
def test_without_a_crowd_the_study_area_does_not_change_a_score(seed):
    random = np.random.default_rng(seed)
    x = random.uniform(170, 205)
    ideas = {
        "Zebra": ZEBRA,
        "Paved": {"new_ground": layer(box(x, 144, x + 60, 156), surface=["pavement"])},
        "Fence": {"new_obstacles": layer(line(x, 140, x, 160))},
        "Link": {"new_streets": layer(line(150, 0, 225, random.uniform(100, 140)))},
    }
    alone = scores(ideas).sort_index()
    assert (alone.abs() > 0.01).all()
    for area in (box(140, 120, 260, 180), box(280, 280, 320, 320)):
        found = scores(ideas, area=layer(area), duration=600).sort_index()
        assert found.to_numpy() == pytest.approx(alone.to_numpy(), rel=0.2)


@pytest.mark.parametrize(
    "drawings",
    [
        [
            ZEBRA,
            {"new_ground": layer(line(225, 146, 225, 154), surface=["crossing"])},
            {"new_streets": layer(line(225, 145, 225, 155), kind=["crossing"], control=["zebra"])},
        ],
        [
            {"new_streets": layer(DIAGONAL)},
            {"new_ground": layer(DIAGONAL, surface=["pavement"])},
            {"new_ground": layer(DIAGONAL.buffer(1.5), surface=["pavement"])},
            {"new_ground": layer(DIAGONAL.buffer(2, cap_style="flat"), surface=["pavement"])},
            {"streets": pd.concat([STREETS, layer(DIAGONAL, highway=["footway"])])},
        ],
        [
            {"closed_streets": points((75, 0))},
            {"streets": STREETS[(xy(STREETS.centroid) != (75, 0)).any(axis=1)]},
        ],
        [
            {"new_obstacles": layer(line(75, -20, 75, 20))},
            {"new_ground": layer(line(75, -20, 75, 20), surface=["barrier"])},
        ],
        [
            {"streets": STREETS.replace("primary", "pedestrian")},
            {"new_ground": layer(box(-5, 144, 455, 156), surface=["pavement"])},
        ],
        [
            {"new_streets": layer(OVER)},
            {"streets": pd.concat([STREETS, layer(OVER, highway=["footway"])])},
        ],
        [
            {"new_streets": layer(OVER, control=["zebra"])},
            {"new_streets": layer(OVER, line(75, 145, 75, 155), control=[None, "zebra"])},
            {"new_streets": layer(line(75, 145, 75, 155), OVER, control=["zebra", None])},
        ],
        [
            {"new_streets": layer(line(225, 145, 225, 155), control=["signals"])},
            {"new_ground": ZEBRA["new_ground"].assign(cycle=90, green=30)},
        ],
    ],
    ids=["zebra", "path", "closure", "fence", "car-free", "over a road", "with a zebra", "signal"],
)
def test_a_change_scores_the_same_in_whichever_layer_it_is_drawn(drawings):
    found = scores({f"Way {n}": own for n, own in enumerate(drawings)}).to_numpy()
    assert found[0] != 0 and found == pytest.approx(found[0], rel=0.1)


def test_flows_give_the_people_on_each_pavement_and_crossing():
    paths = crowdflow.walking_network(STREETS)
    result = compare({"Zebra": ZEBRA}, paths=paths)
    base, zebra = (result.flows.query(f"alternative == '{name}'") for name in ("Base", "Zebra"))
    assert base.geometry.geom_equals(paths.geometry, align=False).all()
    section = layer(line(75, 140, 75, 160)).geometry[0]
    sides, street = base[base.intersects(section)], result.outcomes["Base"].counts
    assert sides["name"].tolist() == ["High Street"] * 2
    assert sides["ped_day"].sum() == pytest.approx(
        street[street.intersects(section)]["ped_day"].item(), rel=0.1
    )
    assert zebra.query("control == 'zebra'")["change"].item() > 0


def test_one_pavement_can_be_counted_and_closed():
    counts = points((75, 155), (75, 145), count=[3000, 500], kind=["pavement"] * 2)
    shut = {"North": {"closed_streets": points((75, 154.75))}}
    options = {"paths": crowdflow.walking_network(STREETS), "local_counts": counts}
    flows = compare(shut, **options, count_field="count").flows
    north, south = (
        flows[flows.intersects(layer(line(75, 150, 75, y)).geometry[0])]["ped_day"].tolist()
        for y in (160, 140)
    )
    assert north[0] == pytest.approx(3000, rel=0.1) and south[0] < 1200
    assert north[1] == 0 and south[1] > south[0] + 1000


def test_assumptions_change_the_score_and_the_report_lists_them(tmp_path):
    usual = scores({"Zebra": ZEBRA}).item()
    result = compare({"Zebra": ZEBRA}, assumptions={"road_crossing": 20})
    assert 0 < result.ranking["score"].max() < usual / 2
    crowdflow.write_report(result, tmp_path / "r.html")
    page = html.unescape((tmp_path / "r.html").read_text("utf-8"))
    assert "road_crossing is 20 m, instead of 73" in page and "High Street" in page


def test_weights_that_need_a_simulation_need_an_area():
    with pytest.raises(crowdflow.InputError, match="Draw a study area"):
        compare({"Zebra": ZEBRA}, weights="crowded:1")


def test_gates_are_named_by_their_streets():
    area = layer(box(40, 130, 110, 170))
    result = crowdflow.assess(STREETS, None, None, area, duration=60, count_model="pooled")
    assert result.gates["name"].tolist() == ["High Street"] * 2
    assert result.flows["ped_day"].max() > 0


def test_a_flyover_without_ground_is_warned_of(log):
    streets = layer(
        line(0, 0, 200, 0), line(100, -99, 100, 99), layer=[0, 1], ped_day=[900, 20_000]
    )
    crowdflow.od_matrix(streets, layer(box(80, -20, 120, 20)), feedback=log)
    assert "bridges that cross the edge of the area" in log.warnings


@pytest.mark.parametrize("named", [False, True])
def test_the_stockholm_default_is_the_first_warning_unless_it_was_asked_for(named):
    place = [round_the_square(name) for name in ("streets", "buildings", "markets")]
    options = {"count_model": "stockholm"} if named else {}
    result = crowdflow.assess(*place, sample("area"), duration=20, feedback=Log(), **options)
    first = result.warnings[0]
    assert ("times too low" in first and "--count-model pooled" in first) != named


def test_a_mark_on_a_zebra_closes_it_and_one_beside_it_closes_the_road():
    ground, zebra = (
        layer(line(75, 145, 75, 155), surface=["crossing"]),
        line(75, 145.25, 75, 154.75),
    )
    marks = {"Along": layer(zebra), "On": points((75, 150)), "Road": points((30, 150))}
    ideas = {name: {"closed_streets": mark} for name, mark in marks.items()}
    ideas["Tarmac"] = {"new_ground": layer(box(70, 146, 80, 154), surface=["carriageway"])}
    for paths in (None, crowdflow.walking_network(STREETS, ground)):
        result = compare(ideas, ground=ground, paths=paths)
        removed = result.flows.query("status == 'removed'").groupby("alternative")["kind"].agg(set)
        assert removed.to_dict() == {
            "Along": {"crossing"},
            "On": {"crossing"},
            "Road": {"pavement"},
        }
        assert not result.scorecard.query("measure == 'cut_off'")["mean"].any()
        found = result.ranking.set_index("alternative")["score"]
        assert found["Road"] < found["Along"] == found["On"] <= found["Tarmac"] < 0


def test_a_gate_or_a_bridge_opens_the_barrier_that_it_is_drawn_with():
    across, along = line(75, -20, 75, 20), line(70, 0, 80, 0)
    ideas = {
        "Fence": layer(across, surface=["barrier"]),
        "Gate": layer(across, along, surface=["barrier", "passage"]),
        "Level crossing": layer(across, along, surface=["rail", "crossing"]),
        "Bridge": layer(across, along, surface=["water", "pavement"], level=[0, 1]),
        "Median": layer(box(0, 149.5, 150, 150.5), surface=["green"]),
    }
    found = scores({name: {"new_ground": own} for name, own in ideas.items()})
    assert found.drop("Fence").abs().max() < -0.01 * found["Fence"]


def test_no_one_steps_into_a_main_road_to_pass_a_hoarding():
    ideas = {"Hoarding": box(70, 153, 80, 158), "Bench": box(70, 155.5, 72, 156)}
    found = scores({name: {"new_obstacles": layer(own)} for name, own in ideas.items()})
    assert found["Hoarding"] < -1 and found["Bench"] == 0


def test_a_new_path_follows_the_terrain_and_a_bridge_does_not(tmp_path):
    streets, link = STREETS[STREETS["highway"] != "footway"], line(0, 0, 150, 120)
    ridge = terrain(tmp_path / "a.tif", lambda x: 8 * np.clip(1 - np.abs(x - 75) / 40, 0, 1))
    ideas = {
        "Path": {"new_streets": layer(link)},
        "Bridge": {"new_streets": layer(link, layer=[1])},
    }
    flat, hilly = (scores(ideas, streets, elevation=own) for own in (None, ridge))
    assert flat["Path"] == flat["Bridge"] and hilly["Path"] < 0.7 * hilly["Bridge"]


def test_the_fields_of_a_new_street_are_read_or_named(log):
    ideas = {
        "Path": layer(DIAGONAL),
        "Steps": layer(DIAGONAL, kind=["steps"]),
        "Other": layer(DIAGONAL, kind=["option B"], level=[3]),
    }
    found = scores({name: {"new_streets": own} for name, own in ideas.items()}, feedback=log)
    assert found["Steps"] < found["Path"] == found["Other"]
    assert "'kind' is not read" in log.warnings and "'level' is not read" in log.warnings


def test_a_candidate_scores_as_it_does_in_a_comparison():
    ideas = layer(
        *(line(225, 145, 225, 155), DIAGONAL, DIAGONAL),
        alternative=["Signal", "Steps", "Path"],
        control=["signals", None, None],
        highway=[None, "steps", None],
    )
    links = crowdflow.propose_links(STREETS, candidates=ideas).links.set_index("alternative")
    assert links["hours"].to_dict() == pytest.approx(
        scores({"All": {"new_streets": ideas}}).to_dict(), abs=1e-3
    )


PLAZA = layer(box(0, 300, 150, 450), surface=["pavement"])


def test_people_go_round_a_building_site_on_a_square_however_it_is_drawn():
    site = box(30, 330, 115, 420)
    ideas = {
        "Closed": {"closed_streets": layer(site)},
        "Obstacle": {"new_obstacles": layer(site)},
        "Pond": {"new_ground": layer(site, surface=["water"])},
        "All of it": {"closed_streets": layer(box(10, 310, 140, 440))},
    }
    result = compare(ideas, ground=PLAZA)
    found = result.ranking.set_index("alternative")["score"]
    assert found["All of it"] < found["Closed"] < 0
    assert found[["Obstacle", "Pond"]].tolist() == pytest.approx([found["Closed"]] * 2, rel=0.05)
    for name in ("Closed", "Obstacle", "Pond"):
        flows = result.flows[result.flows["alternative"] == name]
        through = flows[flows.intersects(layer(site).geometry[0])]
        assert set(through["status"]) == {"removed"} and not through["ped_day"].any()
        assert flows.query("status == 'new'")["ped_day"].sum() > 0
    assert not result.scorecard.query("measure == 'new_link'")["mean"].any()


@SEEDS
def test_no_one_gains_from_the_ways_round_a_closure_on_a_square(seed):
    random = np.random.default_rng(seed)
    middles = shapely.points(random.uniform((50, 350), (100, 400), (4, 2)))
    sites = shapely.buffer(middles, random.uniform(20, 35, 4), quad_segs=1)
    ideas = {f"Site {n}": {"closed_streets": layer(site)} for n, site in enumerate(sites)}
    result = compare(ideas, ground=PLAZA)
    assert result.gains["hours"].max() <= 0 and "new" in set(result.flows["status"])


def test_the_way_round_an_obstacle_keeps_off_a_pond():
    pond, site = box(2, 415, 35, 440), box(30, 330, 115, 420)
    ground = pd.concat([PLAZA, layer(pond, surface=["water"])], ignore_index=True)
    flows = compare({"Site": {"new_obstacles": layer(site)}}, ground=ground).flows
    new = flows.query("status == 'new'")
    assert len(new) and not new.intersects(layer(pond).geometry[0]).any()
