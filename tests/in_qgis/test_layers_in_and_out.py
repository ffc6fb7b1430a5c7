"""Users' layers, on their way to the engine and back."""

import processing
import pytest
from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsField,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)
from qgis.PyQt.QtCore import QDate, QVariant
from runs import TEMPORARY, Log, column, corridor, grid, memory, native, opened, run


def betweenness(layer, log=None, output=TEMPORARY, **options):
    return run("angularbetweenness", log, INPUT=layer, RADII="n", OUTPUT=str(output), **options)[
        "OUTPUT"
    ]


def saved(layer, path, crs=None):
    parameters = {"INPUT": layer, "TARGET_CRS": crs or layer.crs(), "OUTPUT": str(path)}
    return processing.run("native:reprojectlayer", parameters)["OUTPUT"]


def test_rows_order_fields_and_geometry_are_kept():
    layer = memory(
        "LineStringZM",
        "(0 0 1 5, 9 0 2 6)",
        None,
        "(9 0 2 6, 9 9 3 7)",
        "(9 9 0 0, 0 9 0 0)",
        name=["ä", "b", None, "d"],
    )
    layer.dataProvider().addAttributes([QgsField("built", QVariant.Date)])
    layer.updateFields()
    layer.dataProvider().changeAttributeValues({1: {1: QDate(1999, 1, 2)}})
    found = betweenness(layer)
    assert (
        found.fields().names() == ["name", "built", "Betn"] and found.wkbType() == layer.wkbType()
    )
    assert [f.attributes()[:2] for f in found.getFeatures()] == [
        f.attributes() for f in layer.getFeatures()
    ]
    assert [f.geometry().asWkt() for f in found.getFeatures()] == [
        f.geometry().asWkt() for f in layer.getFeatures()
    ]
    assert column(found, "Betn") == [0, NULL, 1, 0]


def test_curves_are_followed():
    arc = memory("CompoundCurve", "(CircularString(0 0, 50 50, 100 0))")
    found = run(
        "attractiondistance", INPUT=arc, ATTRACTIONS=memory("Point", "(0 0)"), OUTPUT=TEMPORARY
    )
    assert column(found["OUTPUT"], "Attr_dist") == pytest.approx([78.54], abs=0.01)


@pytest.mark.parametrize(
    ("file", "crs"), [("a.gpkg", "EPSG:4326"), ("ö b.shp", "EPSG:3857"), ("c.geojson", "EPSG:4326")]
)
def test_any_file_in_any_crs_gives_the_same(tmp_path, file, crs):
    found = opened(
        betweenness(saved(grid(), tmp_path / file, crs), output=tmp_path / f"out {file}")
    )
    assert column(found, "Betn") == pytest.approx(column(betweenness(grid()), "Betn"))
    assert found.crs().authid() == crs and not list(tmp_path.glob(".crowdflow*"))


def test_a_crs_of_the_users_own_comes_back():
    layer = grid()
    layer.setCrs(
        QgsCoordinateReferenceSystem(
            "PROJ:+proj=tmerc +lon_0=26.5 +x_0=400000 +ellps=GRS80 +units=m"
        )
    )
    walked = run("segmentmap", INPUT=layer, OUTPUT=TEMPORARY, JUNCTIONS=TEMPORARY)
    assert (
        "+lon_0=26.5 +k=1 +x_0=400000" in walked["JUNCTIONS"].crs().toProj()
        and walked["JUNCTIONS"].extent() == layer.extent()
    )


def test_selections_filters_joins_and_unsaved_edits_count():
    layer = memory(
        "LineString",
        "(0 0, 9 0)",
        "(9 0, 9 9)",
        "(9 9, 0 9)",
        "(0 9, -9 9)",
        "(-9 9, -9 0)",
        key=[1, 2, 3, 4, 5],
    )
    table = memory("None", None, None, None, key=[1, 2, 3], w=[2, 3, 5])
    QgsProject.instance().addMapLayers([layer, table])
    layer.selectByIds([1, 2, 3])
    assert column(betweenness(QgsProcessingFeatureSourceDefinition(layer.id(), True)), "Betn") == [
        0,
        1,
        0,
    ]
    layer.setSubsetString("key < 5")
    join = QgsVectorLayerJoinInfo()
    (
        join.setJoinLayer(table),
        join.setJoinFieldName("key"),
        join.setTargetFieldName("key"),
        join.setPrefix("j_"),
    )
    layer.addJoin(join)
    layer.startEditing()
    layer.deleteFeature(4)
    assert column(betweenness(layer, WEIGHT_FIELD="j_w"), "BetWn") == [8, 20.5, 12.5]


def test_a_rerun_replaces_its_field_and_says_so():
    log = Log()
    found = betweenness(grid(2, BETN="old", other=7), log)
    assert (
        found.fields().names() == ["Betn", "other"]
        and "new values in these fields of the input: BETN" in log.text
    )
    assert column(found, "Betn") == [0.5] * 4 and column(found, "other") == [7] * 4


def test_segments_of_one_geopackage_feature_can_be_saved_to_another(tmp_path):
    lines = saved(memory("LineString", "(-50 0, 50 0)", "(0 -50, 0 50)"), tmp_path / "in.gpkg")
    assert (
        opened(
            run("segmentmap", INPUT=lines, OUTPUT=str(tmp_path / "out.gpkg"))["OUTPUT"]
        ).featureCount()
        == 4
    )


def test_an_output_can_join_other_layers_in_a_geopackage(tmp_path):
    path = saved(grid(2), tmp_path / "all.gpkg")
    betweenness(grid(3), output=f"ogr:dbname='{path}' table=\"result\" (geom)")
    assert [opened(f"{path}|layername={name}").featureCount() for name in ("all", "result")] == [
        4,
        12,
    ]


@pytest.mark.parametrize("how", ["path", "ogr", "delimitedtext"])
@pytest.mark.parametrize("encoding", ["utf-16", "cp1252"])
def test_a_csv_that_qgis_garbles_still_gives_the_right_result(tmp_path, how, encoding):
    path = tmp_path / "od å.csv"
    path.write_bytes(
        "Morning peak\n\nFrom \\ To;Väst;Öst;Total\nVäst;0;3,0;3\nÖst;2;0;2\nTotal;2;3;5\n".encode(
            encoding
        )
    )
    od = (
        str(path)
        if how == "path"
        else QgsVectorLayer(
            str(path) if how == "ogr" else f"{path.as_uri()}?geomType=none", "od", how
        )
    )
    if how != "path" and not od.isValid():
        pytest.skip("QGIS itself cannot load this file as a layer")
    people = run("simulate", **{**corridor(), "OD": od}, DENSITY=TEMPORARY, PEOPLE=TEMPORARY)[
        "PEOPLE"
    ]
    assert sorted(column(people, "origin")) == ["Väst"] * 3 + ["Öst"] * 2


def without_crs():
    layer = grid()
    layer.setCrs(QgsCoordinateReferenceSystem())
    return layer


FAR_AWAY = "((900 900, 920 900, 920 920, 900 920, 900 900))"


@pytest.mark.parametrize(
    ("name", "parameters", "outputs", "cause"),
    [
        (
            "angularbetweenness",
            lambda: {"INPUT": memory("LineString")},
            ["OUTPUT.gpkg"],
            "layer 'drawn' is empty",
        ),
        (
            "segmentmap",
            lambda: {"INPUT": without_crs()},
            ["OUTPUT.gpkg", "PROBLEMS.shp"],
            "has no CRS",
        ),
        (
            "angularbetweenness",
            lambda: {"INPUT": grid(), "RADII": "5oo"},
            ["OUTPUT.gpkg"],
            "radius '5oo'",
        ),
        (
            "odmatrix",
            lambda: {"INPUT": grid(ped_day=900), "AREA": memory("Polygon", FAR_AWAY)},
            ["GATES.gpkg", "OD.csv"],
            "No street crosses",
        ),
        (
            "simulate",
            lambda: {**corridor(), "OBSTACLES": memory("LineString", "(9 -1, 9 5)")},
            ["DENSITY.tif", "PEOPLE.gpkg"],
            "'Öst', which is unreachable",
        ),
        ("simulate", corridor, ["DENSITY.png"], "End its file name in .tif"),
    ],
)
def test_a_refusal_names_its_cause_and_leaves_the_folder_as_it_was(
    tmp_path, name, parameters, outputs, cause
):
    (tmp_path / outputs[0]).write_text("an earlier result")
    with pytest.raises(QgsProcessingException, match=cause) as refusal:
        run(name, **parameters(), **{file.split(".")[0]: str(tmp_path / file) for file in outputs})
    assert "Traceback" not in str(refusal.value)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {
        outputs[0]: "an earlier result"
    }


def test_one_output_that_cannot_be_written_holds_back_the_others(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(QgsProcessingException, match="'People' cannot be written"):
        run(
            "simulate",
            **corridor(),
            DENSITY=str(tmp_path / "d.tif"),
            PEOPLE=str(tmp_path / "file" / "p.gpkg"),
        )
    assert [file.name for file in tmp_path.iterdir()] == ["file"]


COUNTS = "x;y;count ;plats å\n385050;6672000;900;Södra\n385100;6672150;400;Öst\n"


def counts_from(path, provider):
    if provider == "delimitedtext":
        options = "delimiter=;&xField=x&yField=y&crs=EPSG:32635"
        return QgsVectorLayer(f"{path.as_uri()}?{options}", "counts", provider)
    rows = [row.split(";") for row in COUNTS.splitlines()[1:]]
    shapes = [f"({int(row[0]) - 385_000} {int(row[1]) - 6_672_000})" for row in rows]
    drawn = memory("Point", *shapes, count=[900, 400], plats=[row[3] for row in rows])
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = "ESRI Shapefile", "windows-1252"
    shapefile = str(path.with_suffix(".shp"))
    QgsVectorFileWriter.writeAsVectorFormatV3(drawn, shapefile, drawn.transformContext(), options)
    path.with_suffix(".cpg").unlink()
    layer = QgsVectorLayer(shapefile, "counts")
    layer.setProviderEncoding("UTF-8")
    return layer


def estimated_at(counts, field="count", log=None):
    job = {"STREETS": grid(3), "COUNTS": counts, "COUNT_FIELD": field}
    return run("estimatecounts", log, **job, OUTPUT=TEMPORARY, SITES=TEMPORARY)["SITES"]


@pytest.mark.parametrize(("provider", "field"), [("delimitedtext", "plats å"), ("ogr", "plats")])
def test_a_layer_in_windows_1252_keeps_its_letters(tmp_path, provider, field):
    (tmp_path / "c.csv").write_bytes(COUNTS.encode("cp1252"))
    log = Log()
    sites = estimated_at(counts_from(tmp_path / "c.csv", provider), log=log)
    assert column(sites, field) == ["Södra", "Öst"] and "read as Windows-1252" in log.text


def test_a_layer_in_utf_8_is_left_as_it_is(tmp_path):
    (tmp_path / "c.csv").write_text(COUNTS.replace("Öst", "\N{REPLACEMENT CHARACTER}st"), "utf-8")
    log = Log()
    sites = estimated_at(counts_from(tmp_path / "c.csv", "delimitedtext"), log=log)
    assert column(sites, "plats å")[0] == "Södra" and "1252" not in log.text


@pytest.mark.parametrize("chosen", ["count", "count ", " Count"])
def test_spaces_round_the_name_of_a_field_do_not_matter(chosen):
    counts = memory("Point", "(50 0)", "(100 150)", n=[900, 400])
    counts = native("renametablefield", counts, FIELD="n", NEW_NAME="count ")
    assert column(estimated_at(counts, chosen), "status") == ["fitted"] * 2


def test_an_empty_counts_layer_gives_empty_sites_with_its_fields():
    counts = memory("Point", "(50 0)", count=[900]).materialize(QgsFeatureRequest().setLimit(0))
    sites = estimated_at(counts)
    assert sites.featureCount() == 0 and {"count", "predicted"} <= set(sites.fields().names())
