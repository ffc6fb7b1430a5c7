"""A value means the same in a layer's field, a table's cell and a dialog's box."""

import datetime

import numpy as np
import pandas as pd
import pytest
from scenes import Log, corridor, grid, layer, line, points
from shapely import box

import crowdflow
from crowdflow.counts.profiles import hourly_shares
from crowdflow.demand.od_table import read_od
from crowdflow.inputs.fields import read_numbers
from crowdflow.io.tables import read_table
from crowdflow.io.values import METRES, PEOPLE, SECONDS, SPEED, WIDTHS
from crowdflow.network.radii import parse_radii
from crowdflow.network.speed_limits import speed_limits
from crowdflow.results.comparison.scorecard import read_weights
from crowdflow.simulation.people.populations import Population
from crowdflow.site.surfaces import with_surface_weights

ROOM, EXITS = layer(box(0, 0, 6, 6)), layer(line(6, 2, 6, 4), line(0, 2, 0, 4), name=["A", "B"])


def in_a_field(cell, quantity):
    return read_numbers(pd.DataFrame({"v": [cell]}), "v", "The layer", quantity)[0]


def in_a_cell(cell, quantity):
    table = read_table(pd.DataFrame({"k": ["a"], "v": [cell]}), "table", bool, Log())
    return table.numbers(1, quantity, blank=np.nan)[0]


@pytest.mark.parametrize("read", [in_a_field, in_a_cell])
@pytest.mark.parametrize(
    ("cell", "quantity", "value"),
    [
        *(
            (text, PEOPLE, 1200)
            for text in ("1 200", "1\u202f200", "1'200", "1,200.0", "1200 people", "1.2e3")
        ),
        *(
            (text, SECONDS, 90)
            for text in ("90 s", "90s", "1:30", "1,5 min", "0:01:30", datetime.time(0, 1, 30))
        ),
        *((text, WIDTHS, 1.25) for text in ("1.250", "1,25", "1.25 m", "125cm", "1250 mm")),
        ("4.5 km/h", SPEED, 1.25),
        *((text, PEOPLE, np.nan) for text in ("n/a", "-", " ", None)),
    ],
)
def test_numbers_as_people_type_them(read, cell, quantity, value):
    assert read(cell, quantity) == pytest.approx(value, nan_ok=True)


@pytest.mark.parametrize("read", [in_a_field, in_a_cell])
@pytest.mark.parametrize(
    ("cell", "quantity"),
    [
        ("1.000", PEOPLE),
        ("5,805", PEOPLE),
        ("30 m", SECONDS),
        ("1:30", PEOPLE),
        ("10-20", PEOPLE),
        ("50%", METRES),
        (datetime.time(1, 30), SECONDS),
    ],
)
def test_what_has_two_readings_or_none_is_refused(read, cell, quantity):
    with pytest.raises(crowdflow.InputError, match=r"thousands|not a number|time of day"):
        read(cell, quantity)


@pytest.mark.parametrize("seed", range(5))
def test_any_number_is_read_back_in_any_usual_spelling(seed):
    for number in np.round(10 ** np.random.default_rng(seed).uniform(-1, 7, 20), 2):
        english = f"{number:,.2f}"
        german = english.translate(str.maketrans(",.", ".,"))
        for text in (english, german, german.replace(".", " "), f"{number:.2f}"):
            assert in_a_field(text, PEOPLE) == in_a_cell(text, PEOPLE) == number


def test_counts_whose_thousands_became_decimals_are_refused():
    counts = points((50, 0), (150, 0), (250, 0), (50, 100), n=[5.805, 12.34, 950, 1.207])
    with pytest.raises(crowdflow.InputError, match="thousands or decimals"):
        crowdflow.estimate_counts(grid(4), counts=counts, count_field="n")


@pytest.mark.parametrize(
    ("word", "used"),
    [
        *((w, "A") for w in ("open", "off", "-", "n/a", "No", 0, None)),
        *((w, "B") for w in ("closed", "YES", 1, True)),
    ],
)
def test_closed_means_closed(word, used):
    log, exits = Log(), EXITS.assign(closed=[word, None])
    result = crowdflow.evacuate(ROOM, points((5, 3)), exits, trajectories=False, feedback=log)
    assert result.people["destination"].item() == used
    assert ("Closed exits: A" in log.notes) == (used == "B")


def test_an_unknown_word_is_never_read_as_yes():
    with pytest.raises(crowdflow.InputError, match="'closed' holds 'maybe' in feature 0"):
        crowdflow.evacuate(ROOM, points((5, 3)), EXITS.assign(closed=["maybe", None]))
    log, crossing = Log(), layer(line(0, 0, 20, 0), line(10, -10, 10, 10), bridge=["planned", None])
    assert (
        len(crowdflow.segment_map(crossing, feedback=log).segments) == 4
        and "'planned'" in log.warnings
    )


@pytest.mark.parametrize("field", ["delay_s", "Delay (s)", "delays", "premovement"])
def test_a_field_that_looks_meant_for_us_gets_a_warning(field):
    log, occupants = Log(), points((5, 3), note="a", **{field: 30})
    crowdflow.evacuate(ROOM, occupants, EXITS, trajectories=False, feedback=log)
    assert (
        log.warnings == f"The occupants layer has the field '{field}', which is not used. "
        "If it means 'delay', rename it.\n"
    )


@pytest.mark.parametrize(
    ("mix", "elderly"),
    [
        *(
            (text, 0.3)
            for text in (
                "Adults 70%, elderly 30%",
                "adults:0.7, elderly:30%",
                "70% adults + 30% elderly",
                "adults:0,7; elderly:0,3",
                "adults:7,elderly:3",
                "adults, elderly:30%",
            )
        ),
        ("elderly:1", 1),
    ],
)
def test_a_population_as_people_type_it(mix, elderly):
    assert Population(mix, None, Log()).default[:2] == pytest.approx([1 - elderly, elderly])


@pytest.mark.parametrize(
    "mix", ["elderly:30%", "elderly:0.3", "elderly:30", "adults:90%, elderly:30%"]
)
def test_a_population_that_is_not_everyone_is_refused(mix):
    with pytest.raises(crowdflow.InputError, match="add up to"):
        Population(mix, None, Log())


def test_the_lists_in_dialogs_follow_the_same_rules():
    assert read_weights("Delay 1,5, walk time=0.5") == {"delay": 0.75, "walk_time": 0.25}
    assert with_surface_weights({}, "Green 2,5; quiet = 3")["green"] == 2.5
    for text in ("500, 1 200, n", "500 m; 1.2 km; n", "500,1,200,n", "500 1200 n"):
        assert [radius.tag for radius in parse_radii(text)] == ["500", "1200", "n"]


def test_speed_limits():
    texts = [0, "0", "DE:urban", "DE:zone30", "20 mph", "30;50", "30,0", "none", None, 40.0]
    expected = [np.nan, np.nan, 50, 30, 32.19, 50, 30, np.nan, np.nan, 40]
    assert speed_limits(pd.Series(texts)) == pytest.approx(expected, abs=0.01, nan_ok=True)


def test_one_streets_odd_lanes_and_one_count_of_zero_stop_nothing():
    log, streets = Log(), grid(4)
    surveyed = crowdflow.predictors(
        streets.assign(lanes=["2;3", *["2"] * (len(streets) - 1)]),
        points((5, 5)),
        points((5, 5)),
        feedback=log,
    )
    counts = points((50, 0), (150, 100), (250, 0), (50, 200), n=[0, 900, 300, 500])
    assert len(crowdflow.calibrate_count_model(surveyed, counts, "n", feedback=log).held_out) == 3
    assert "('2;3')" in log.warnings and "left out (feature 0)" in log.warnings


@pytest.mark.parametrize(
    "hours",
    [
        range(1, 25),
        [f"{h:02}:00-{(h + 1) % 24:02}:00" for h in range(24)],
        [f"{h}–{h + 1}" for h in range(24)],
    ],
)
def test_hours_of_a_profile(hours):
    assert hourly_shares(pd.DataFrame({"hour": hours, "share": np.eye(24)[7]}), Log())[7] == 1


def test_a_square_table_with_fractions_crosses_and_remarks(tmp_path):
    (tmp_path / "od.csv").write_text(",a,b,remarks\na,x,10.4,from the survey\nb,3,X,\n")
    log = Log()
    assert read_od(tmp_path / "od.csv", ["a", "b"], log)["count"].tolist() == [10.4, 3]
    assert "'remarks'" in log.warnings


def at_a_stop(times, start="", end="", **options):
    facilities = layer(
        line(0, 0, 0, 6),
        line(8, 3, 4, 3),
        line(20, 2, 20, 4),
        name=["in", "t", "bus"],
        type=["entrance", "Turnstile", "vehicle"],
        service=[None, "1 s", None],
        times=[None, None, times],
    )
    route = pd.DataFrame({"route": ["in > t > bus"], "count": [6], "start": start, "end": end})
    log = Log()
    result = crowdflow.simulate_queues(
        corridor(20, 6)[0], facilities, route, None, 40, feedback=log, **options
    )
    return result.people["t_end"], log


@pytest.mark.parametrize(
    ("times", "options"),
    [
        ("2 min", {}),
        ("2:00", {}),
        ("08:17", {"start": "08:15", "end": "08:15:30"}),
        ("00:01", {"start_time": "23:59"}),
    ],
)
def test_a_timetable_in_minutes_or_by_the_clock(times, options):
    assert at_a_stop(times, **options)[0].between(120, 135).all()


def test_those_who_miss_the_last_vehicle_are_told_so():
    ends, log = at_a_stop("8.15, 8.30")
    assert (
        ends.isna().all()
        and "6 of 6 people did not arrive: they missed the last vehicle" in log.warnings
    )
    assert "narrow gap" not in log.warnings
