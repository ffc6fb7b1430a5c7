"""From a new scene to a report, and one floor at a time on the map."""

import pytest
from crowdflow_qgis.crowd_qgis_plugin.styles.levels import levels_of, show_level
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsProject,
    QgsRectangle,
    QgsVectorLayerUtils,
)
from runs import TEMPORARY, Log, column, loaded, memory, opened, painted, run

VIEW = QgsRectangle(384_990, 6_671_980, 385_040, 6_672_030)


@pytest.fixture(autouse=True)
def _all_levels_afterwards():
    yield
    show_level(None)


def draw(layer, wkt, **values):
    shape = QgsGeometry.fromWkt(wkt)
    shape.translate(385_000, 6_672_000)
    feature = QgsVectorLayerUtils.createFeature(layer, shape, {}, layer.createExpressionContext())
    for name, value in values.items():
        feature[name] = value
    layer.startEditing()
    assert layer.addFeature(feature) and layer.commitChanges()


def test_a_new_scene_is_drawn_in_checked_run_and_shown_floor_by_floor(tmp_path):
    run("newscene", load=True, USE=1, CRS="EPSG:32635", OUTPUT=str(tmp_path / "scene.gpkg"))
    scene = loaded()
    assert sorted(scene) == ["area", "connectors", "doors", "exits", "obstacles", "occupants"]
    for layer in (scene["connectors"], opened(scene["connectors"].source())):
        form = layer.editorWidgetSetup(layer.fields().lookupField("type"))
        assert form.type() == "ValueMap" and {"lift": "lift"} in form.config()["map"]
    draw(scene["area"], "POLYGON((16 0, 30 0, 30 10, 16 10, 16 0))")
    draw(scene["exits"], "LINESTRING(30 4, 30 6)", name="Out")
    draw(scene["exits"], "LINESTRING(20 10, 22 10)", name="Shut", closed="yes")
    draw(scene["connectors"], "LINESTRING(16 5, 10 5)", width=1.2)
    show_level(1)
    draw(scene["area"], "POLYGON((0 0, 10 0, 10 10, 0 10, 0 0))")
    draw(scene["occupants"], "POLYGON((0 0, 8 0, 8 10, 0 10, 0 0))", count=20)
    inputs, log = {name.upper(): layer for name, layer in scene.items()}, Log()
    findings = run("checkscene", log, **inputs, FINDINGS=TEMPORARY)["FINDINGS"]
    assert set(column(findings, "kind")) == {"longest walk", "clear width"}, log.text

    outputs = dict.fromkeys(("DENSITY", "USAGE", "TRAJECTORIES"), TEMPORARY)
    run("evacuate", log, True, **inputs, **outputs, CELL_SIZE=0, REPORT=str(tmp_path / "r.html"))
    assert "All 20 people are out" in log.text and "Level 1" in (tmp_path / "r.html").read_text(
        "utf-8"
    )
    density, usage = loaded()["Density"], loaded()["Use of exits and connectors"]
    assert levels_of(density) == [0, 1] and column(usage, "kind") == [
        "closed exit",
        "exit",
        "stair",
    ]
    for level, side in ((1, -1), (0, 1)):
        show_level(level)
        for layer in (density, scene["area"]):
            assert side * (painted(layer, VIEW).x() - 385_013) > 2, layer.name()
    assert scene["area"].featureCount() == 2


@pytest.mark.parametrize(
    ("text", "shown"),
    [("2", [2]), ("-1;3", [-1, 3]), ("0-2", [0, 1, 2]), ("all", [-1, 0, 1, 2, 3])],
)
def test_a_feature_shows_on_each_of_its_levels(text, shown):
    walls = memory("LineString", "(0 0, 20 0)", floor=[text])
    QgsProject.instance().addMapLayer(walls)

    def is_drawn(level):
        show_level(level)
        return painted(walls, VIEW) is not None

    assert [level for level in range(-1, 4) if is_drawn(level)] == shown and is_drawn(None)


def test_a_new_scene_never_replaces_a_file_and_needs_metres(tmp_path):
    (tmp_path / "mine.gpkg").write_text("drawn")
    with pytest.raises(QgsProcessingException, match="exists already"):
        run("newscene", CRS="EPSG:32635", OUTPUT=str(tmp_path / "mine.gpkg"))
    with pytest.raises(QgsProcessingException, match="projected CRS"):
        run("newscene", CRS="EPSG:4326", OUTPUT=str(tmp_path / "new.gpkg"))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["drawn"]


def test_a_new_scene_warns_if_the_drawing_would_be_lost(tmp_path):
    temporary, kept = Log(), Log()
    run("newscene", temporary, CRS="EPSG:32635", OUTPUT="TEMPORARY_OUTPUT")
    run("newscene", kept, CRS="EPSG:32635", OUTPUT=str(tmp_path / "scene.gpkg"))
    assert "temporary file" in temporary.text and "temporary file" not in kept.text


def test_another_level_field_and_a_layer_of_points_and_lines(tmp_path):
    ways = memory(
        "LineString", "(10 5, 16 5)", type=["stair"], from_level=[1], to_level=[0], width=[1.2]
    )
    lift = QgsFeature(next(ways.getFeatures()))
    lift.setGeometry(QgsGeometry.fromWkt("POINT(385005 6672009)"))
    lift.setAttributes(["lift", 1, 0, None])
    rows = [
        f'"{f.geometry().asWkt()}",{f["type"]},1,0,{f["width"] or ""}'
        for f in (*ways.getFeatures(), lift)
    ]
    (tmp_path / "ways.csv").write_text("\n".join(["WKT,type,from_level,to_level,width", *rows]))
    mixed = opened(tmp_path / "ways.csv")
    mixed.setCrs(ways.crs())
    floors = "((0 0, 10 0, 10 10, 0 10, 0 0))", "((0 0, 30 0, 30 10, 0 10, 0 0))"
    usage = run(
        "evacuate",
        AREA=memory("Polygon", *floors, våning=[1, 0]),
        OCCUPANTS=memory("Point", "(2 2)", våning=[1]),
        EXITS=memory("LineString", "(30 4, 30 6)", våning=[0]),
        CONNECTORS=mixed,
        LEVEL_FIELD="våning",
        DENSITY=TEMPORARY,
        USAGE=TEMPORARY,
    )["USAGE"]
    assert column(usage, "kind") == ["exit", "stair", "lift"] and column(usage, "people") == [
        1,
        1,
        0,
    ]


def test_a_drawing_becomes_walls(tmp_path):
    lines = [(0, 0, 9, 0), (9, 0, 9, 6), (9, 6, 0, 6), (0, 6, 0, 0.2)]
    entities = "".join(
        "0\nLINE\n8\nWall\n10\n{}\n20\n{}\n11\n{}\n21\n{}\n".format(*own) for own in lines
    )
    (tmp_path / "plan.dxf").write_text(f"0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n")
    outputs = dict.fromkeys(("WALLS", "AREA", "GAPS"), TEMPORARY)
    run("wallsfromcad", load=True, INPUT=str(tmp_path / "plan.dxf"), UNIT=3, **outputs)
    assert column(loaded()["Gaps that were closed"], "width") == [0.2]
    assert all(painted(layer, layer.extent().buffered(1)) for layer in loaded().values())
