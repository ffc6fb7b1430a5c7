import numpy as np
import pytest
import shapely
from scenes import layer, line
from shapely import Point, box

import crowdflow


def dxf(path, units, **layers):
    text = ["0", "SECTION", "2", "HEADER", "9", "$INSUNITS", "70", units, "0", "ENDSEC"]
    text += ["0", "SECTION", "2", "ENTITIES"]
    for name, shapes in layers.items():
        for corners in (1000 * shapely.get_coordinates(shape) for shape in shapes):
            for (x, y), (to_x, to_y) in zip(corners, corners[1:]):
                text += ["0", "LINE", "8", name, "10", x, "20", y, "11", to_x, "21", to_y]
    path.write_text("\n".join(map(str, [*text, "0", "ENDSEC", "0", "EOF", ""])))
    return path


OUTER = line(0, 0, 12, 0, 12, 8, 0, 8, 0, 0.03)
INNER = [box(6, 0, 6.2, 3).exterior, box(6, 3.9, 6.2, 8).exterior, line(0, 5, 5.55, 5)]


def test_cad_gaps_are_closed_and_listed_and_doors_keep_their_width(tmp_path, log):
    path = dxf(tmp_path / "plan.dxf", 4, WALLS=[OUTER, *INNER], DOORS=[line(6, 3, 6, 3.9)])
    found = crowdflow.walls_from_cad(path, level=2, feedback=log)
    assert list(found.gaps["width"]) == [0.45, 0.03] and set(found.walls["level"]) == {2}
    assert found.area.area.sum() == pytest.approx(96, rel=0.03) and "Left out: DOORS" in log.notes
    way_out = found.area.set_geometry([line(500_011.8, 1, 500_011.8, 3)], crs=found.area.crs)
    findings = crowdflow.check_scene(found.area, found.walls, exits=way_out).findings
    assert list(findings["metres"][findings["note"] == "Opening"]) == [0.9]
    assert list(findings["kind"]).count("unreachable") == 1


@pytest.mark.parametrize(
    ("units", "layers", "options", "cause"),
    [
        (0, {"WALL": [OUTER]}, {}, "does not state its unit.*12.0 m if it is 'mm'"),
        (6, {"WALL": [OUTER]}, {}, "impossible size for a floor in m"),
        (
            4,
            {"A": [OUTER], "B": INNER},
            {},
            "No layer .* has a name that suggests walls.*B .9 lines",
        ),
        (4, {"WALL": [OUTER]}, {"layers": "Mur*"}, "no lines on a layer 'Mur"),
        (4, {"WALL": [OUTER]}, {"crs": "EPSG:4326"}, "not true metres"),
        (4, {}, {}, "holds no lines"),
    ],
)
def test_a_drawing_that_cannot_be_read_right_is_refused(units, layers, options, cause, tmp_path):
    with pytest.raises(crowdflow.InputError, match=cause):
        crowdflow.walls_from_cad(dxf(tmp_path / "plan.dxf", units, **layers), **options)


def two_floors(**changes):
    stair = layer(line(10, 1, 16, 1), type="stair", from_level=1, to_level=0, width=1.4)
    given = {
        "area": layer(box(0, 0, 10, 2), box(16, 0, 30, 2), level=[1, 0]),
        "exits": layer(line(30, 0.4, 30, 1.6), level=0, name="Out"),
        "connectors": stair,
    }
    return crowdflow.check_scene(**{**given, **changes})


def test_the_walk_to_the_exit_goes_down_the_stairs():
    check = two_floors()
    rows = check.findings.set_index(["kind", "level"]).sort_index()["metres"]
    assert list(rows["longest walk"]) == pytest.approx(
        [15.6, 29.6], abs=0.2
    )  # the first, on the stair
    assert sorted(rows["clear width"]) == [1.2, 1.4, 1.4]
    assert np.nanmin(check.walk.by_level()[1].values) == pytest.approx(20, abs=1.6)


def test_the_check_marks_what_a_run_would_refuse_or_ignore():
    wrong = layer(
        line(10, 1, 13, 8), type="stair", from_level=1, to_level=0, width=1.4, colour="red"
    )
    people = layer(Point(20, 1), level=0, premovement=30)
    findings = two_floors(connectors=wrong, occupants=people).findings.set_index("kind")
    assert findings.geometry["error"].intersects(wrong.geometry[0])
    assert findings["level"]["unreachable"] == 1
    notes = " ".join(findings["note"]["field not used"])
    assert "'premovement'" in notes and "'delay'" in notes and "'colour'" in notes
