"""What must hold for every algorithm, whatever form its layers come in."""

import itertools
from functools import cache
from pathlib import Path
from tempfile import mkdtemp

import pytest
from crowdflow_qgis.crowd_qgis_plugin.compatibility import TABLE
from crowdflow_qgis.processing_algorithms import ALGORITHMS
from crowdflow_qgis.processing_algorithms.framework.outputs import Document, RasterFolder
from examples import WITHOUT_LAYERS, algorithm, fingerprint, jobs, prepared
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
    QgsVectorLayerJoinInfo,
)
from runs import TEMPORARY, Log, memory, native, opened, painted, run

NAMES = sorted({kind.__name__.lower() for kind in ALGORITHMS} - WITHOUT_LAYERS)
KROVAK = (-1_100_000, -7_750_000)
OTHERS = itertools.cycle(
    ["EPSG:3857", "EPSG:4326", "PROJ:+proj=utm +zone=35 +datum=WGS84 +units=ft"]
)


def projected(layer, crs, output=TEMPORARY):
    return native(
        "reprojectlayer", layer, TARGET_CRS=QgsCoordinateReferenceSystem(crs), OUTPUT=output
    )


def geojson_in_degrees(layer, path):
    return projected(layer, "EPSG:4326", f"{path}.geojson")


def each_in_another_crs(layer, _path):
    return projected(layer, next(OTHERS))


def negative_coordinates(layer, _path):
    moved = native("translategeometry", layer, DELTA_X=KROVAK[0], DELTA_Y=KROVAK[1])
    moved.setCrs(QgsCoordinateReferenceSystem("EPSG:5514"))
    return moved


def shapefile_with_z_m_and_parts(layer, path):
    multi = native("promotetomulti", native("setmvalue", layer, M_VALUE=3))
    return native("setzvalue", multi, Z_VALUE=40, OUTPUT=f"{path}.shp")


def delimited_text(layer, path):
    def cells(values):
        return ";".join('"' + (str(value) if value or value == 0 else "") + '"' for value in values)

    rows = [cells([f.geometry().asWkt(), *f.attributes()]) for f in layer.getFeatures()]
    file = path.with_suffix(".csv")
    file.write_text("\n".join([cells(["wkt", *layer.fields().names()]), *rows]) + "\n", "utf-8")
    return QgsVectorLayer(
        f"{file.as_uri()}?delimiter=;&wktField=wkt&crs=EPSG:32635", "text", "delimitedtext"
    )


def filtered_and_being_edited(layer, path):
    """The first feature is filtered out, and a copy of it is added but not yet saved."""
    saved = opened(
        native(
            "addfieldtoattributestable",
            layer,
            FIELD_NAME="old",
            FIELD_TYPE=2,
            OUTPUT=f"{path}.gpkg",
        )
    )
    first = next(saved.getFeatures())
    saved.dataProvider().changeAttributeValues(
        {first.id(): {saved.fields().lookupField("old"): "yes"}}
    )
    saved.setSubsetString("old IS NULL")
    saved.startEditing()
    first["fid"] = None
    assert saved.addFeature(QgsFeature(first))
    return saved


def joined_with_clashing_names(layer, _path):
    """Its own fields come from a join, and it has others that are named as the results are."""
    names = ("geometry", "BET250", "RchN250", "exposed", "los", "GEH", "ped_low")
    clashes = [name for name in names if layer.fields().lookupField(name) < 0]
    table = native("addautoincrementalfield", layer, FIELD_NAME="key")
    shapes = native("retainfields", table, FIELDS=["key"])
    for name in clashes:
        shapes = native("addfieldtoattributestable", shapes, FIELD_NAME=name, FIELD_TYPE=2)
    QgsProject.instance().addMapLayers([table, shapes])
    join = QgsVectorLayerJoinInfo()
    join.setJoinLayer(table)
    join.setJoinFieldName("key")
    join.setTargetFieldName("key")
    join.setPrefix("")
    assert shapes.addJoin(join)
    return shapes


def invalid_polygons(layer, _path):
    """Each polygon is drawn twice, as two parts that overlap."""
    copy = native("promotetomulti", layer)
    for feature in copy.getFeatures():
        shape = feature.geometry()
        if shape.area():
            twice = QgsGeometry.fromMultiPolygonXY(shape.asMultiPolygon() * 2)
            assert not twice.isGeosValid()
            copy.dataProvider().changeGeometryValues({feature.id(): twice})
    return copy


FORMS = [
    joined_with_clashing_names,
    invalid_polygons,
    geojson_in_degrees,
    each_in_another_crs,
    negative_coordinates,
    shapefile_with_z_m_and_parts,
    delimited_text,
    filtered_and_being_edited,
]


@cache
def expected(name):
    return fingerprint(
        run(name, **prepared(name, Path(mkdtemp(dir=QgsProcessingUtils.tempFolder()))))
    )


def test_no_algorithm_is_left_out():
    assert sorted(jobs()) == NAMES


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", NAMES)
def test_the_form_of_the_layers_changes_nothing(name, form, tmp_path):
    raster = {"crs": "EPSG:5514", "shift": KROVAK} if form is negative_coordinates else {}
    found = fingerprint(run(name, **prepared(name, tmp_path / "år 2026 é", form, **raster)))
    assert any(expected(name).values())
    assert found == pytest.approx(expected(name), rel=1e-3, abs=1e-3)


@cache
def as_read_from_a_file(layer):
    path = f"{mkdtemp(dir=QgsProcessingUtils.tempFolder())}/saved.gpkg"
    return opened(native("savefeatures", layer, OUTPUT=path)).materialize(QgsFeatureRequest())


@pytest.mark.parametrize("wkt", ["", "EMPTY"])
@pytest.mark.parametrize("name", NAMES)
def test_a_feature_without_geometry_is_named_and_never_passed_over(name, wkt, tmp_path):
    def with_a_blank(layer, _path):
        copy = as_read_from_a_file(layer).materialize(QgsFeatureRequest())
        blank = QgsFeature(next(copy.getFeatures()))
        kind = blank.geometry().asWkt().split()[0]
        blank.setGeometry(QgsGeometry.fromWkt(f"{kind} {wkt}") if wkt else QgsGeometry())
        for field in copy.fields().names():
            if field in ("gate", "name", "fid"):
                blank[field] = "999" if field != "fid" else 999
        assert copy.dataProvider().addFeatures([blank])[0]
        return copy

    log, job = Log(), prepared(name, tmp_path, with_a_blank)
    job |= {key: TEMPORARY for key, path in job.items() if str(path).endswith(".gpkg")}
    try:
        run(name, log, **job)
    except QgsProcessingException as refusal:
        assert "feature" in str(refusal) and "Traceback" not in str(refusal)
    else:
        assert "no geometry" in log.text


@pytest.mark.parametrize("name", NAMES)
def test_layers_without_a_crs_are_refused_and_nothing_is_written(name, tmp_path):
    def without_crs(layer, _path):
        copy = layer.materialize(QgsFeatureRequest())
        copy.setCrs(QgsCoordinateReferenceSystem())
        return copy

    with pytest.raises(QgsProcessingException, match="has no CRS"):
        run(name, **prepared(name, tmp_path, without_crs))
    assert {file.name for file in tmp_path.iterdir()} <= {"in.tif"}


@pytest.mark.parametrize("name", [n for n in NAMES if algorithm(n).groupId() == "network"])
def test_a_network_of_five_segments_works_with_every_option(name):
    five = memory(
        "LineString",
        "(0 0, 90 0)",
        "(90 0, 90 80)",
        "(90 80, 0 70)",
        "(0 70, 0 0)",
        "(90 0, 150 9)",
        highway=["path"] * 4 + ["steps"],
    )
    options = [
        {item.name: value}
        for item in algorithm(name).INPUTS
        for value in (
            range(len(item.choices))
            if hasattr(item, "choices")
            else [True] * (type(item).__name__ == "Switch")
        )
    ]
    for option in options:
        job = {**jobs()[name], "INPUT": five, "OUTPUT": TEMPORARY, **option}
        if "AXIAL" not in option and "RADII" in [item.name for item in algorithm(name).INPUTS]:
            job["RADII"] = "100"
        found = run(name, **job)["OUTPUT"]
        assert found.featureCount() == 5 and len(found.fields()), option


@pytest.mark.parametrize("kind", ALGORITHMS)
def test_every_map_has_a_style_and_every_algorithm_an_icon(kind):
    unstyled = [
        output.name
        for output in kind.OUTPUTS
        if not isinstance(output, (Document, RasterFolder))
        and output.style is None
        and getattr(output, "kind", None) != TABLE
    ]
    assert not unstyled and not kind().icon().pixmap(16).isNull()


@pytest.mark.parametrize("name", NAMES)
def test_every_output_loads_and_draws(name, tmp_path):
    job = prepared(name, tmp_path)
    run(name, load=True, **job)
    layers = QgsProject.instance().mapLayers().values()
    assert len(layers) >= sum(
        str(job[o.name]).endswith((".gpkg", ".tif"))
        for o in algorithm(name).OUTPUTS
        if o.name in job
    )
    for layer in layers:
        if layer.isSpatial() and (not isinstance(layer, QgsVectorLayer) or layer.featureCount()):
            blank = layer.name() in (
                "Spread of the density",
                "DENSITY_SD",
                "Trajectories",
            ) or layer.name().endswith("change")
            assert blank or painted(layer, layer.extent().buffered(2)) is not None, layer.name()


@pytest.mark.parametrize("name", NAMES)
def test_batch_mode_with_the_optional_outputs_left_blank(name, tmp_path):
    """The batch dialog wraps every output, also a blank one, and runs each row on a copy."""
    job, kind = prepared(name, tmp_path), algorithm(name)
    needed = {output.name for output in kind.OUTPUTS if not output.optional}
    for output in kind.destinationParameterDefinitions():
        text = job[output.name()] if output.name() in needed else ""
        wrapped = output.type() in ("sink", "rasterDestination")
        job[output.name()] = QgsProcessingOutputLayerDefinition(text, None) if wrapped else text
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    results, ran = kind.run(kind.preprocessParameters(job), context, Log(), catchExceptions=False)
    assert ran and set(results) - set(dict(kind.ALIASES)) == needed
    assert all(Path(path).exists() for path in results.values())
