"""Warnings and errors carry their kind, layer, features and values, wherever they go."""

import ast
import copy
import json
import pickle
import string
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scenes import corridor, layer, line, trips
from shapely import Point, box

import crowdflow
from crowdflow.messages import Caution, Phrase, feature_list, some_of

ENGINE = Path(crowdflow.__file__).parent
ROOM, EXIT = layer(box(0, 0, 20, 10)), layer(line(20, 4, 20, 6))


def named(frame, name, ids):
    frame = frame.set_axis(ids)
    frame.attrs["name"] = name
    return frame


def test_an_error_has_all_of_its_features_though_its_text_names_five():
    ids = list(range(10, 18))
    crowd = named(layer(*[box(n, 1, n + 1, 3) for n in range(8)], count="many"), "feature 3", ids)
    with pytest.raises(crowdflow.InputError, match="14 and 3 more") as refusal:
        crowdflow.evacuate(ROOM, crowd, EXIT)
    for error in (refusal.value, pickle.loads(pickle.dumps(refusal.value))):
        said = error.message
        assert said == str(error) and (said.kind, said.features) == ("error", tuple(ids))
        assert (said.layer.role, said.layer.name) == ("occupants", "feature 3")
        assert said.values["field"] == "count"


def test_a_warning_keeps_its_data_in_a_result_and_in_pythons_warnings():
    crowd = named(layer(box(1, 1, 5, 5), None, count=3), "staff", [4, 9])
    with pytest.warns(crowdflow.CrowdflowWarning) as caught:
        result = crowdflow.evacuate(ROOM, crowd, EXIT)
    for said in (caught[0].message.args[0], copy.deepcopy(result.warnings)[0]):
        assert (said.kind, said.layer.name, said.features) == ("warning", "staff", (9,))


def test_a_row_of_a_table_is_a_feature():
    table = named(trips(("west", "east", 1), ("west", "north", 2)), "peak", [7, 8])
    with pytest.raises(crowdflow.InputError) as refusal:
        crowdflow.simulate(*corridor(), table)
    assert (refusal.value.message.layer.name, refusal.value.message.features) == ("peak", (8,))


def test_the_features_of_a_second_layer_are_not_taken_for_the_first():
    one, other = (crowdflow.inputs.layers.label_of(pd.DataFrame(), role) for role in "ab")
    said = Caution(
        "{layer} {own} {more}", layer=one, own=feature_list([1]), more=feature_list([2], other)
    )
    assert (said.layer.role, said.features) == ("a", (1,))


def test_a_list_that_is_cut_short_keeps_all_of_its_features():
    said = Caution("{pairs}", pairs=some_of(feature_list([n, -n]) for n in range(1, 9)))
    assert said.endswith("and 3 more") and len(said.features) == 16


@given(st.text(), st.floats(allow_nan=False))
def test_any_value_stays_as_it_is(name, number):
    said = Caution("'{name}': {inner}", name=name, inner=Phrase("{number:,.1f} m", number=number))
    assert said == f"'{name}': {number:,.1f} m" == pickle.loads(pickle.dumps(said))
    assert said.values["inner"].values == {"number": number}
    assert str(crowdflow.InputError(name)) == name


@pytest.mark.parametrize(
    "ids",
    [
        list("abcdefgh"),
        pd.date_range("2026", periods=8),
        pd.MultiIndex.from_product([[1, 2], range(4)]),
    ],
)
def test_the_check_marks_every_feature_of_a_message_whatever_the_layer_is_called(ids):
    spots = [Point(2 + 2 * n, 5) for n in range(8)]
    crowd = named(layer(*spots, count=[1] + ["x"] * 7), "feature 0", ids)
    findings = crowdflow.check_scene(ROOM, exits=EXIT, occupants=crowd).findings
    (mark,) = findings[findings["kind"] == "error"].geometry
    assert crowd.intersects(mark).tolist() == [False] + [True] * 7


def test_the_worker_sends_the_data_beside_the_text():
    job = {"function": "door_capacity", "options": {"width": -2}, "layers": {}, "outputs": {}}
    command = [sys.executable, "-I", ENGINE.parent / "engine_main.py", "serve"]
    if not command[2].exists():
        pytest.skip("the wheel has no worker")
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        worker.stdin.write(json.dumps(job).encode() + b"\n")
        worker.stdin.flush()
        reply = json.loads(worker.stdout.readline())
    said = reply["message"]
    assert " is -2. Give" in reply["error"] and said["kind"] == "error"
    assert said["template"] == "{name} is {value}. Give {wanted}."
    assert said["shown"]["wanted"]["shown"]["wanted"]["template"].startswith("a number")


def test_every_template_is_a_literal_and_names_exactly_its_values():
    makers = {"Phrase", "Note", "Caution", "Serious", "UnusedField", "Refusal", "LayerLabel"}
    makers |= {"InputError", "NoOneWalksError", "WalledOffError"}
    faults, count = [], 0
    for file in set(ENGINE.rglob("*.py")) - {ENGINE / "messages.py", ENGINE / "errors.py"}:
        for call in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", None) in makers:
                count, template = count + 1, call.args[0]
                if isinstance(template, ast.Name) and not call.keywords:
                    sound = (call.func.id, template.id) == ("InputError", "message")
                else:
                    parts = string.Formatter().parse(getattr(template, "value", "{?}"))
                    places = {(name, form) for _, name, form, _ in parts if name is not None}
                    sound = sorted(name for name, _ in places) == sorted(
                        k.arg for k in call.keywords
                    )
                faults += [] if sound else [f"{file.name}:{call.lineno}"]
    assert count > 500 and faults == []
