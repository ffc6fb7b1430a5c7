"""Whatever a file holds, its reader gives a result or a clear error, and runs none of it."""

import gzip
import html
import io
import json
import pickle
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scenes import CRS, STORED, corridor, gates, layer, line

import crowdflow
from crowdflow.counts.model import load_model
from crowdflow.simulation.people.model_choice import load_parameters

ENDS = gates(a=line(0, 0, 0, 4), b=line(9, 0, 9, 4))
STREET = layer(line(0, 0, 9, 0))
WALK = b"id,t,x,y\n1,0,0,0\n1,0.5,1,0\n1,1,2,0.5\n2,0,5,5\n2,0.5,5,6\n"
OSM = (
    b'<osm version="0.6"><node id="1" lat="60" lon="25"/><node id="2" lat="60.001" lon="25"><tag '
    b'k="shop" v="books"/></node><way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" '
    b'v="residential"/><tag k="maxspeed" v="30"/><tag k="lanes" v="2"/></way></osm>'
)


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (("origin", "destination", "count"), ("a", "b", 3)):
        book.active.append(row)
    book.save(file)
    return file.getvalue()


def walks(path):
    return crowdflow.import_trajectories(path, crs=CRS, unit="m")


def model(path):
    equation = load_model(path)
    return crowdflow.predict_counts(
        STREET.assign(**{t.field: 1 for t in equation.terms if t.field != "geometry"}), equation
    )


FILES = {
    "model.json": ((STORED / "count_model_1.json").read_bytes(), model),
    "parameters.json": ((STORED / "walking_parameters_1.json").read_bytes(), load_parameters),
    "walks.txt": ((STORED / "trajectories_1.txt").read_bytes(), walks),
    "walks.txt.gz": (gzip.compress((STORED / "trajectories_1.txt").read_bytes(), mtime=0), walks),
    "walks.csv": (WALK, walks),
    "od.xlsx": (workbook(), lambda path: crowdflow.desire_lines(ENDS, path)),
    "town.osm": (OSM, crowdflow.import_osm),
}
NOISE = st.binary(max_size=4) | st.sampled_from(
    [
        b",",
        b"\n",
        b'"',
        b"1e999",
        b"1e300",
        b"1e-300",
        b"-",
        b"0",
        b"NaN",
        b"null",
        b"[]",
        b"9" * 30,
        b"9" * 9,
    ]
)
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 8), NOISE), min_size=1, max_size=3)
VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner, max_size=2)
    ),
    max_leaves=3,
)


def damaged(data, edits):
    data = bytearray(data)
    for share, length, insert in edits:
        place = int(share * len(data))
        data[place : place + length] = insert
    return bytes(data)


def read_or_refused(name, data, folders):
    path = folders.getbasetemp() / name
    path.write_bytes(data)
    try:
        return FILES[name][1](path) is not None
    except crowdflow.InputError as error:
        return str(error).endswith(".")


@pytest.mark.parametrize("name", FILES)
def test_the_whole_file_is_read(name, tmp_path):
    (tmp_path / name).write_bytes(FILES[name][0])
    assert FILES[name][1](tmp_path / name) is not None


@pytest.mark.parametrize("name", FILES)
def test_damaged_bytes(name, tmp_path_factory):
    @settings(max_examples=40 if name == "town.osm" else 200)
    @given(EDITS)
    def check(edits):
        assert read_or_refused(name, damaged(FILES[name][0], edits), tmp_path_factory)

    check()


@settings(max_examples=200)
@given(st.sampled_from(["sheet1.xml", "workbook.xml", "styles.xml", "sharedStrings.xml"]), EDITS)
def test_a_workbook_that_is_damaged_inside(tmp_path_factory, part, edits):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(FILES["od.xlsx"][0])) as whole,
        zipfile.ZipFile(file, "w") as copy,
    ):
        for name in whole.namelist():
            copy.writestr(name, damaged(whole.read(name), edits * name.endswith(part)))
    assert read_or_refused("od.xlsx", file.getvalue(), tmp_path_factory)


@pytest.mark.parametrize("name", ["model.json", "parameters.json"])
@settings(max_examples=300)
@given(data=st.data())
def test_any_value_in_any_place_of_a_document(name, tmp_path_factory, data):
    part = document = json.loads(FILES[name][0])
    while True:
        key = data.draw(st.sampled_from(list(part) if isinstance(part, dict) else range(len(part))))
        if (
            not isinstance(part[key], (dict, list))
            or not part[key]
            or data.draw(st.integers(0, 4)) == 0
        ):
            break
        part = part[key]
    part[key] = data.draw(VALUES)
    assert read_or_refused(name, json.dumps(document).encode(), tmp_path_factory)


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_a_file_from_a_stranger_runs_no_code(tmp_path):
    sprung, file = tmp_path / "sprung", tmp_path / "gift.json"
    file.write_bytes(pickle.dumps(Trap(sprung)))
    for reader in (load_model, load_parameters):
        with pytest.raises(crowdflow.InputError, match="not valid JSON"):
            reader(file)

    code = f"__import__('pathlib').Path({str(sprung)!r}).touch()"
    text = "{{ 6 * 7 }} <b>" + code
    content = {**json.loads(FILES["model.json"][0]), "name": text, "source": text, "intercept": 8}
    file.write_text(json.dumps({**content, "terms": [{**content["terms"][0], "field": code}]}))
    with pytest.raises(crowdflow.InputError, match="__import__"):
        crowdflow.predict_counts(STREET, file)
    term = {"field": "SegLength", "coefficient": 0, "transform": "none", "definition": text}
    file.write_text(json.dumps({**content, "terms": [term], "highest_count": 1e6, "unit": "day"}))
    area = corridor()[0]
    result = crowdflow.assess(layer(line(-9, 1, 29, 1)), None, area, area, count_model=file)
    crowdflow.write_report(result, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text("utf-8")
    assert text in html.unescape(page) and text not in page and not sprung.exists()
