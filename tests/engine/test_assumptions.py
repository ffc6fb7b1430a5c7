"""The table of assumptions, as users read and change it."""

import pandas as pd
import pytest
from scenes import ROOT, Log

import crowdflow
from crowdflow.assumptions import USUAL, read_assumptions


def test_each_figure_has_a_unit_and_a_source_and_stands_in_the_manual():
    page = (ROOT / "docs" / "walking-network.md").read_text("utf-8")
    for row in crowdflow.default_assumptions().itertuples():
        assert row.unit and row.source
        assert f"| `{row.name}` | {row.value:g} | {row.unit} | {row.source} |" in page


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_the_listed_table_can_be_edited_and_given_back(tmp_path, name, log):
    table = crowdflow.default_assumptions()
    table.loc[table["name"] == "turn", "value"] = 30
    (table.to_csv if name.endswith("csv") else table.to_excel)(tmp_path / name, index=False)
    assert read_assumptions(tmp_path / name, log) == {**USUAL, "turn": 30}
    assert "turn is 30 m, instead of 54" in log.notes and not log.warnings


def test_values_are_read_as_people_write_them(tmp_path):
    (tmp_path / "a.csv").write_text("Name;Value\nWalking speed;1,1\nlift_wait;1 min\n")
    found = read_assumptions(tmp_path / "a.csv", Log())
    assert found == {**USUAL, "walking_speed": 1.1, "lift_wait": 60}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([("turns", 5, "")], "The nearest is 'turn'"),
        ([("turn", 5, ""), ("Turn", 6, "")], "given twice"),
        ([("turn", -5, "")], "from 0 to 500"),
        ([("turn", 150, "ft")], "Give the value in m"),
        ([("beside_traffic", 0.14, "")], "from 1 to 10"),
        ([("signal_green", 120, "")], "longer than signal_cycle"),
        ([("turn", None, "")], "value"),
    ],
)
def test_a_figure_that_cannot_be_meant_is_refused(rows, cause):
    with pytest.raises(crowdflow.InputError, match=cause):
        read_assumptions(pd.DataFrame(rows, columns=["name", "value", "unit"]), Log())
