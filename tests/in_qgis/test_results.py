"""Comparing and judging, through Processing, and how the results look."""

import csv

import pytest
from examples import algorithm, jobs, rectangle
from osgeo import gdal
from qgis.core import (
    NULL,
    QgsDateTimeRange,
    QgsProcessingException,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime
from runs import TEMPORARY, column, corridor, grid, loaded, memory, native, painted, run, sample


def named(layer, name):
    layer.setName(name)
    return layer


def legend(layer):
    return [label for label, _ in layer.renderer().legendSymbologyItems()]


def test_alternatives_come_from_layers_by_name_and_load_on_one_scale(tmp_path):
    outputs = {name: str(tmp_path / f"{name}.csv") for name in ("SCORECARD", "RANKING")}
    run(
        "comparealternatives",
        load=True,
        **jobs()["assess"],
        NEW_OBSTACLES=[named(rectangle(90, 95, 95, 105), "=Kiosk")],
        NEW_MARKETS=[named(memory("Point", "(90 100)"), "=Kiosk")],
        CLOSED_STREETS=[memory("Point", "(250 300)", "(900 900)", alternative=["Shut", "Far"])],
        REPLICATIONS=3,
        REPORT=str(tmp_path / "r.html"),
        RASTERS=str(tmp_path / "maps"),
        CHANGES=TEMPORARY,
        **outputs,
    )
    with open(outputs["RANKING"], encoding="utf-8") as file:
        ranks = {row["alternative"]: row for row in csv.DictReader(file)}
    assert (
        set(ranks) == {"Base", "'=Kiosk", "Shut", "Far"} and "more than 5 m" in ranks["Far"]["note"]
    )
    layers = loaded()
    assert (
        legend(layers["0 Base density"]) == legend(layers["2 Kiosk density"])
        and "1 Shut change" in layers
    )
    groups = layers["Changes on the streets"].renderer().rootRule().children()
    assert [(rule.label(), rule.active()) for rule in groups] == [("=Kiosk", True), ("Shut", False)]


def test_layers_of_one_geopackage_name_their_alternatives():
    place = {**jobs()["assess"], "REPLICATIONS": 2, "SCORECARD": TEMPORARY}
    path = native("package", None, LAYERS=[named(memory("Point", "(90 100)"), n) for n in "AB"])
    found = run("comparealternatives", **place, NEW_MARKETS=[f"{path}|layername={n}" for n in "AB"])
    assert set(column(found["SCORECARD"], "alternative")) == {"Base", "A", "B"}


def test_a_layer_of_changes_that_cannot_be_opened_is_not_passed_over(tmp_path):
    shops = [jobs()["assess"]["MARKETS"], str(tmp_path / "gone.gpkg")]
    with pytest.raises(QgsProcessingException, match="gone.gpkg|NEW_MARKETS"):
        run("comparealternatives", **jobs()["assess"], NEW_MARKETS=shops, SCORECARD=TEMPORARY)


def test_names_that_look_like_formulas_survive_a_csv(tmp_path):
    ends = memory("LineString", "(0 0, 0 4)", "(20 0, 20 4)", gate=["=A1", "-2"])
    od = memory("None", None, origin=["=A1"], destination=["-2"], count=[3])
    path = run("desirelines", GATES=ends, OD=od, OUTPUT=str(tmp_path / "od.csv"))["OUTPUT"]
    assert column(path, "origin") == ["'=A1"] and column(path, "destination") == ["-2"]
    assert column(
        run("desirelines", GATES=ends, OD=path, OUTPUT=TEMPORARY)["OUTPUT"], "origin"
    ) == ["=A1"]


def test_rasters_are_compared_classed_and_searched_for_bottlenecks():
    maps = dict.fromkeys(("DENSITY", "DENSITY_SD", "MEAN_SPEED"), TEMPORARY)
    gap = memory("LineString", "(10 0, 10 1.5)", "(10 2.5, 10 4)")
    one, two = (
        run("simulate", **corridor(90), OBSTACLES=walls, REPLICATIONS=5, **maps)
        for walls in (None, gap)
    )
    change = run(
        "comparedensities",
        load=True,
        BASE=one["DENSITY"],
        ALTERNATIVE=two["DENSITY"],
        BASE_SD=one["DENSITY_SD"],
        ALTERNATIVE_SD=two["DENSITY_SD"],
        OUTPUT=TEMPORARY,
    )
    assert gdal.Open(change["OUTPUT"]).ReadAsArray()[1:3, 9].min() > 1
    assert legend(loaded()["Change in density"])[-1].startswith("over +")
    levels = run("levelofservice", load=True, INPUT=two["DENSITY"], OUTPUT=TEMPORARY)["OUTPUT"]
    assert (
        gdal.Open(levels).ReadAsArray().max() >= 5
        and legend(loaded()["Level of service"])[0] == "level A"
    )
    worst = next(
        run("bottlenecks", INPUT=two["DENSITY"], SPEED=two["MEAN_SPEED"], OUTPUT=TEMPORARY)[
            "OUTPUT"
        ].getFeatures()
    )
    assert (
        worst["los"] in "EF"
        and worst["speed"] < 0.6
        and 385_006 < worst.geometry().centroid().asPoint().x() < 385_010
    )


def test_fields_show_their_units_and_streets_their_level():
    run("pavementservice", load=True, INPUT=grid(2, ped_day=62_000, width=2.0), OUTPUT=TEMPORARY)
    (layer,) = loaded().values()
    assert column(layer, "los") == ["D"] * 4
    assert layer.attributeDisplayName(layer.fields().lookupField("need_width")) == "need_width (m)"


def test_people_walk_under_the_temporal_controller():
    run(
        "simulate",
        load=True,
        **{**corridor(1), "DURATION": 0},
        TRAJECTORIES=TEMPORARY,
        DENSITY=TEMPORARY,
    )
    layer = loaded()["Trajectories"]
    midnight = QDateTime(QDate(2000, 1, 1), QTime(0, 0), Qt.TimeSpec.UTC)
    (walk,) = layer.getFeatures()
    path, view = walk.geometry().asPolyline(), layer.extent().buffered(2)

    def seen_at(second):
        return painted(
            layer, view, QgsDateTimeRange(midnight.addSecs(second), midnight.addSecs(second + 1))
        )

    for second in (2, 9):
        assert seen_at(second).distance(path[5 * second]) < 0.1
    assert seen_at(60) is None and painted(layer, view) is None
    layer.renderer().rootRule().children()[0].setActive(True)
    assert painted(layer, view).distance(walk.geometry().centroid().asPoint()) < 0.2


def test_the_comparison_and_evacuation_chains_run():
    shops, base = jobs()["assess"]["MARKETS"], grid(3)
    other = grid(3)
    other.dataProvider().deleteFeatures([1])
    changes = {"comparestreets:Changes on the streets": TEMPORARY}
    found = run(
        "Two networks to their change",
        BASE=base,
        ALTERNATIVE=other,
        MARKETS=shops,
        PLOTS=shops,
        **changes,
    )[next(iter(changes))]
    assert column(found, "status").count("removed") == 1 and any(
        c != NULL and c < 0 for c in column(found, "change")
    )

    outputs = [
        "evacuate:Summary",
        "evacuate:Use of the exits",
        "evacuate:Peak density",
        "levelofservice:Level of service",
        "bottlenecks:Bottlenecks",
    ]
    found = run(
        "Evacuation to bottlenecks",
        **sample("office", "occupants", "exits"),
        **dict.fromkeys(outputs, TEMPORARY),
    )
    assert (
        sum(column(found[outputs[1]], "people")) == 246
        and column(found[outputs[4]], "los")[0] == "F"
    )


def test_the_evacuation_chain_takes_connectors():
    scene = {
        "AREA": memory("Polygon", "((0 0, 20 0, 20 10, 0 10, 0 0))", level=["0;1"]),
        "OCCUPANTS": memory("Polygon", "((1 1, 6 1, 6 9, 1 9, 1 1))", count=[60], level=[1]),
        "EXITS": memory("LineString", "(20 4, 20 6)", level=[0]),
        "CONNECTORS": memory(
            "LineString", "(8 5, 14 5)", type=["stair"], from_level=[1], to_level=[0], width=[1.0]
        ),
    }
    chain = algorithm("Evacuation to bottlenecks")
    outputs = {own.name(): TEMPORARY for own in chain.destinationParameterDefinitions()}
    found = run("Evacuation to bottlenecks", **scene, **outputs)
    direct = run("evacuate", **scene, DENSITY=TEMPORARY, EXIT_USE=TEMPORARY)["EXIT_USE"]
    assert column(found["evacuate:Use of the exits"], "t_last") == column(direct, "t_last")
    assert column(direct, "t_last")[0] > 50 and 1 in column(
        found["bottlenecks:Bottlenecks"], "level"
    )
