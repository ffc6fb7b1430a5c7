"""Each algorithm once, through Processing, with a result that can be checked."""

import math

import pytest
from qgis.core import (
    NULL,
    QgsDateTimeRange,
    QgsFeatureRequest,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayerTemporalContext,
)
from qgis.PyQt.QtCore import QDateTime
from runs import (
    HELSINKI,
    SAMPLE,
    TEMPORARY,
    Log,
    column,
    corridor,
    grid,
    memory,
    native,
    opened,
    person_seconds,
    round_the_square,
    run,
    sample,
)


def street():
    return memory(
        "LineString",
        "(0 0, 100 0)",
        "(100 0, 200 0)",
        "(200 0, 200 100)",
        "(500 0, 600 0)",
        w=[1, 2, 3, 4],
    )


def shops():
    return memory("Point", "(60 10)", "(205 50)", size=[2.0, 5.0])


@pytest.mark.parametrize(
    ("name", "options", "field", "expected"),
    [
        ("angularbetweenness", {}, "Bet500", [0, 1, 0, 0]),
        (
            "angularbetweenness",
            {"RADII": "n", "WEIGHT_FIELD": "w", "CHOICE": True},
            "ChoWn",
            [5, 14, 9, 0],
        ),
        ("angularintegration", {"RADII": "45", "RADIUS_TYPE": 2}, "N45a", [2, 2, 1, 1]),
        ("networkbetweenness", {}, "NBet2000", [0, 1, 0, 0]),
        ("networkintegration", {}, "STD3st", [3, 2, 3, 0]),
        ("reach", {"RADII": "100"}, "RchL100", [200, 300, 200, 100]),
        (
            "attractionreach",
            {"ATTRACTIONS": shops, "RADII": "101", "NAME": "Shop", "WEIGHT_FIELD": "size"},
            "Shop_101",
            [2, 2, 5, 0],
        ),
        ("attractionreach", {"ATTRACTIONS": shops, "ORIGINS": shops}, "Attr_500", [2, 2]),
        ("attractiondistance", {"ATTRACTIONS": shops}, "Attr_dist", [20, 100, 5, NULL]),
        ("attractionbetweenness", {"ATTRACTIONS": shops}, "Attr_Bet500", [0.5, 1, 0.5, 0]),
        (
            "odbetweenness",
            {"ORIGINS": shops, "DESTINATIONS": shops, "ORIGIN_WEIGHT_FIELD": "size"},
            "OD_1000",
            [4.5, 3.5, 6, 0],
        ),
    ],
)
def test_network_analyses(name, options, field, expected):
    options = {key: value() if callable(value) else value for key, value in options.items()}
    assert (
        column(run(name, INPUT=street(), OUTPUT=TEMPORARY, **options)["OUTPUT"], field) == expected
    )


def test_segmentmap():
    lines = memory(
        "LineString",
        "(-50 0, 50 0)",
        "(0 -50, 0 50)",
        "(20 -50, 20 50)",
        "(30 0.5, 30 50)",
        bridge=["no", "no", "yes", "no"],
        n=[1, 2, 3, 4],
    )
    found = run(
        "segmentmap",
        INPUT=lines,
        UNLINKS=memory("Point", "(1 1)"),
        OUTPUT=TEMPORARY,
        PROBLEMS=TEMPORARY,
        JUNCTIONS=TEMPORARY,
    )
    assert column(found["OUTPUT"], "n") == [1, 1, 2, 3, 4] and found["OUTPUT"].fields().names() == [
        "bridge",
        "n",
    ]
    assert sorted(column(found["PROBLEMS"], "problem")) == [
        "gap closed",
        "island",
        "island",
        "unlinked",
    ]
    assert column(found["JUNCTIONS"], "ways") == [3]


def test_importosm(tmp_path):
    nodes = "".join(
        f'<node id="{n}" lat="{60 + n // 2 / 1000}" lon="{25 + n % 2 / 1000}"/>'
        for n in range(1, 5)
    )
    ways = (
        '<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/><tag '
        'k="maxspeed" v="30"/></way>'
        '<way id="2"><nd ref="2"/><nd ref="3"/><nd ref="4"/><nd ref="2"/><tag k="building" '
        'v="yes"/></way>'
    )
    (tmp_path / "town.osm").write_text(f'<osm version="0.6">{nodes}{ways}</osm>')
    outputs = {name: str(tmp_path / f"{name}.gpkg") for name in ("STREETS", "BUILDINGS", "MARKETS")}
    found = run("importosm", INPUT=str(tmp_path / "town.osm"), **outputs)
    assert column(found["STREETS"], "maxspeed") == [30] and column(
        found["BUILDINGS"], "building"
    ) == ["yes"]
    assert (
        opened(found["MARKETS"]).crs().authid() == "EPSG:32635"
        and column(found["MARKETS"], "kind") == []
    )


@pytest.fixture(scope="module")
def helsinki(tmp_path_factory):
    """The sample's predictors, as a shapefile, which cuts their names short."""
    segments = run("segmentmap", INPUT=HELSINKI["STREETS"], OUTPUT=TEMPORARY)["OUTPUT"]
    path, log = tmp_path_factory.mktemp("år 2026") / "pré dicteurs.shp", Log()
    stops = f"{SAMPLE}|layername=stops"
    inputs = {
        "MARKETS": HELSINKI["MARKETS"],
        "BUILDINGS": HELSINKI["BUILDINGS"],
        "TRANSIT": stops,
        "ATTRACTIONS": [opened(stops)],
    }
    run("predictors", log, INPUT=segments, OUTPUT=str(path), **inputs)
    assert "tessellation" in log.text and "LMarkets_500 as LMarke_500" in log.text
    return str(path)


def test_predictcounts_finds_its_predictors_in_a_shapefile(helsinki):
    street = next(run("predictcounts", INPUT=helsinki, OUTPUT=TEMPORARY)["OUTPUT"].getFeatures())
    terms = (
        -0.002 * street["Plot_500"],
        0.007 * street["LMarke_500"],
        -0.01 * street["SegLength"],
        0.026 * street["SpeedLim"],
    )
    assert math.log(street["ped_day"]) == pytest.approx(
        4.712 + sum(terms) + 0.108 * math.log1p(street["Bet2000"])
    )
    assert street["ped_flag"] == NULL and street["ped_low"] == NULL
    assert (
        min(
            column(
                run("predictcounts", INPUT=helsinki, MODEL=1, OUTPUT=TEMPORARY)["OUTPUT"], "ped_low"
            )
        )
        > 0
    )


def test_training_and_calibration_give_models_that_predict(helsinki, tmp_path):
    truth = run("predictcounts", INPUT=helsinki, OUTPUT=TEMPORARY)["OUTPUT"]
    sites = [f for f in truth.getFeatures() if f["SegLength"] > 40 and f["layer"] == 0][::3]
    middles = [f.geometry().centroid().asPoint() for f in sites]
    counts = memory(
        "Point",
        *(f"({p.x() - 385_000} {p.y() - 6_672_000})" for p in middles),
        crs="EPSG:3067",
        n=[2 * f["ped_day"] for f in sites],
    )
    given = {
        "INPUT": helsinki,
        "COUNTS": counts,
        "COUNT_FIELD": "n",
        "HELD_OUT": TEMPORARY,
        "MATCHES": TEMPORARY,
    }
    trained = run(
        "traincountmodel",
        MODEL_FILE=str(tmp_path / "own.json"),
        REPORT=str(tmp_path / "r.html"),
        **given,
    )
    calibrated = run("calibratecountmodel", OUTPUT=str(tmp_path / "calibrated.json"), **given)
    assert "Spearman" in (tmp_path / "r.html").read_text("utf-8")
    assert trained["HELD_OUT"].featureCount() == calibrated["MATCHES"].featureCount() == len(sites)
    for model in (trained["MODEL_FILE"], calibrated["OUTPUT"]):
        found = column(
            run("predictcounts", INPUT=helsinki, MODEL_FILE=model, OUTPUT=TEMPORARY)["OUTPUT"],
            "ped_day",
        )
        ratios = sorted(found[site.id() - 1] / site["ped_day"] for site in sites)
        assert ratios[len(ratios) // 2] == pytest.approx(2, rel=0.1)


def test_hourlycounts_play_on_the_temporal_controller():
    run(
        "hourlycounts",
        load=True,
        INPUT=grid(2, ped_day=10_000),
        OUTPUT=TEMPORARY,
        DATE="2026-05-04",
    )
    (layer,) = QgsProject.instance().mapLayers().values()
    times = (QDateTime.fromString(f"2026-05-04 {hour}", "yyyy-MM-dd HH") for hour in (17, 18))
    shown = layer.temporalProperties().createFilterString(
        QgsVectorLayerTemporalContext(), QgsDateTimeRange(*times, True, False)
    )
    assert [
        round(f["ped_hour"])
        for f in layer.getFeatures(QgsFeatureRequest().setFilterExpression(shown))
    ] == [964] * 4


def test_odmatrix_can_be_edited_and_simulated():
    area = memory("Polygon", "((180 180, 220 180, 220 220, 180 220, 180 180))")
    demand = run(
        "odmatrix",
        INPUT=grid(ped_day=4000),
        AREA=area,
        HOUR=8,
        DURATION=300,
        GATES=TEMPORARY,
        OD=TEMPORARY,
    )
    assert column(demand["GATES"], "gate") == ["G1", "G2", "G3", "G4"]
    before = column(demand["OD"], "count")
    assert sum(before) == round(4 * 4000 * 0.05711 / 12 / 2)
    demand["OD"].startEditing()
    demand["OD"].changeAttributeValue(1, 2, before[0] + 7)
    walked = run("simulate", AREA=area, DURATION=300, DENSITY=TEMPORARY, PEOPLE=TEMPORARY, **demand)
    times = [f["t_end"] - f["t_start"] for f in walked["PEOPLE"].getFeatures()]
    assert len(times) == sum(before) + 7
    assert person_seconds(walked["DENSITY"]) == pytest.approx(sum(times), rel=0.001)


def test_trajectories_are_measured_exported_and_imported(tmp_path):
    stairs = memory("Polygon", "((5 0, 15 0, 15 4, 5 4, 5 0))", up=[90], speed_up=[0.5])
    walked = run(
        "simulate",
        **corridor(5),
        STAIRS=stairs,
        WALKING_MODEL=3,
        DENSITY=TEMPORARY,
        TRAJECTORIES=str(tmp_path / "t.gpkg"),
        SUMMARY=TEMPORARY,
    )
    text = run("exporttrajectories", INPUT=walked["TRAJECTORIES"], OUTPUT=str(tmp_path / "t.txt"))[
        "OUTPUT"
    ]
    again = run("importtrajectories", INPUT=text, OUTPUT=TEMPORARY)["OUTPUT"]
    outputs = dict.fromkeys(
        ("FLOWS", "CROSSINGS", "OCCUPANCY", "CONFLICTS", "PEAK_DENSITY", "MEAN_SPEED"), TEMPORARY
    )
    found = run(
        "measuretrajectories",
        INPUT=again,
        LINES=memory("LineString", "(10 0, 10 4)"),
        AREAS=stairs,
        **outputs,
    )
    assert column(found["FLOWS"], "forward") == [5] and column(
        found["CROSSINGS"], "speed"
    ) == pytest.approx([0.5] * 5, abs=0.01)
    assert max(column(found["OCCUPANCY"], "density")) > 0 and column(walked["SUMMARY"], "mean")[
        :2
    ] == [5, 5]


def test_evacuate_runs_on_the_office_as_it_is():
    outputs = dict.fromkeys(
        ("DENSITY", "PEOPLE", "STANDING", "EXIT_USE", "EGRESS", "SUMMARY"), TEMPORARY
    )
    found = run("evacuate", **sample("office", "occupants", "exits"), **outputs)
    assert (
        column(found["EXIT_USE"], "exit") == ["Exit 2", "Exit 3"]
        and sum(column(found["EXIT_USE"], "people")) == 246
    )
    assert column(found["SUMMARY"], "mean")[0] == max(column(found["PEOPLE"], "t_end"))
    assert column(found["EGRESS"], "max")[-1] == 246 and person_seconds(found["STANDING"]) > 0


@pytest.mark.parametrize(("name", "people"), [("station", 240), ("hotel", 178)])
def test_simulatequeues_runs_on_the_samples_as_they_are(name, people):
    outputs = dict.fromkeys(("WAITING", "SERVICES", "QUEUE_LENGTHS", "PEOPLE"), TEMPORARY)
    found = run("simulatequeues", **sample(name, "facilities", "itineraries"), **outputs)
    assert sum(end != NULL for end in column(found["PEOPLE"], "t_end")) == people
    assert sum(column(found["WAITING"], "served")) == found["SERVICES"].featureCount()


def test_crowdingforces_and_doorcapacity():
    carriage = memory("Polygon", "((0 0, 2.2 0, 2.2 2.2, 0 2.2, 0 0))", count=[40])
    found = run(
        "crowdingforces",
        AREA=carriage,
        OCCUPANTS=carriage,
        DURATION=1,
        **dict.fromkeys(("PEAK_FORCE", "DANGER", "PEOPLE", "DENSITY"), TEMPORARY),
    )
    force = run("forcefromdensity", INPUT=found["DENSITY"], OUTPUT=TEMPORARY)["OUTPUT"]
    rasters = [QgsRasterLayer(file) for file in (force, found["DENSITY"])]
    newtons, people = (own.dataProvider().bandStatistics(1).maximumValue for own in rasters)
    assert newtons == pytest.approx(83.08 * people - 357.2, abs=0.1)
    assert max(column(found["DANGER"], "force")) == max(column(found["PEOPLE"], "force")) > 242
    assert column(
        run("doorcapacity", WIDTH=2, OUTPUT=TEMPORARY)["OUTPUT"], "flow"
    ) == pytest.approx([2.66, 2.66, 5.34])


def test_calibratewalking_gives_a_file_that_simulate_takes(tmp_path):
    walked = run(
        "simulate", **corridor(30), WALKING_MODEL=4, DENSITY=TEMPORARY, TRAJECTORIES=TEMPORARY
    )
    fit = run(
        "calibratewalking",
        INPUT=walked["TRAJECTORIES"],
        PARAMETER_FILE=str(tmp_path / "p.json"),
        POOLED=TEMPORARY,
        INDIVIDUALS=TEMPORARY,
    )
    assert (
        column(fit["POOLED"], "value")[1] == pytest.approx(0.96, rel=0.2)
        and fit["INDIVIDUALS"].featureCount() == 30
    )
    again = run(
        "simulate",
        **corridor(3),
        PARAMETER_FILE=fit["PARAMETER_FILE"],
        DENSITY=TEMPORARY,
        PEOPLE=TEMPORARY,
    )
    assert column(again["PEOPLE"], "cohort") == ["everyone"] * 3


def test_assess_loads_styled_with_legends_in_real_units(tmp_path):
    log = Log()
    outputs = dict.fromkeys(("COUNTS", "DENSITY", "VISITS", "GATES", "PEOPLE"), TEMPORARY)
    run(
        "assess",
        log,
        load=True,
        **HELSINKI,
        DURATION=60,
        REPORT=str(tmp_path / "r.html"),
        **outputs,
    )
    layers = {layer.name(): layer for layer in QgsProject.instance().mapLayers().values()}
    counts = layers["Predicted pedestrians"]
    assert counts.renderer().classAttribute() == "ped_day" and "name" in counts.fields().names()
    assert "1,000 – 2,000 people a day" in [item.label() for item in counts.renderer().ranges()]
    for name, unit in (("Density", "people/m²"), ("Visits", "people/m²/h")):
        assert all(
            label.endswith(unit) for label, _ in layers[name].renderer().legendSymbologyItems()
        )
    assert "helsinki (1," in (tmp_path / "r.html").read_text("utf-8")
    ours = log.steps[: log.steps.index(100) + 1]  # loading the layers then has a bar of its own
    assert ours == sorted(ours) and len(ours) > 5


def test_the_chains_run_and_give_what_assess_gives(tmp_path):
    direct = run("assess", **round_the_square(), DURATION=60, COUNTS=TEMPORARY, DENSITY=TEMPORARY)
    outputs = {
        "predictcounts:Predicted pedestrians": TEMPORARY,
        "simulate:Density": TEMPORARY,
        "odmatrix:Gates": TEMPORARY,
    }
    chained = run("Streets to heat map", **round_the_square(), DURATION=60, **outputs)
    assert column(chained["predictcounts:Predicted pedestrians"], "ped_day") == column(
        direct["COUNTS"], "ped_day"
    )
    assert person_seconds(chained["simulate:Density"]) == person_seconds(direct["DENSITY"])

    streets, result = grid(6), {"predictcounts:Predicted pedestrians": TEMPORARY}
    predicted = run("Streets to counts", STREETS=streets, MARKETS=shops(), PLOTS=shops(), **result)
    counts = native("centroids", predicted["predictcounts:Predicted pedestrians"])
    files = {
        "traincountmodel:Count model": str(tmp_path / "m.json"),
        "traincountmodel:Report": str(tmp_path / "r.html"),
    }
    trained = run(
        "Counts to model",
        STREETS=streets,
        MARKETS=shops(),
        COUNTS=counts,
        COUNT_FIELD="ped_day",
        **result,
        **files,
    )
    assert column(trained["predictcounts:Predicted pedestrians"], "ped_day") == pytest.approx(
        column(counts, "ped_day"), rel=0.05
    )


def test_the_heat_map_chain_takes_ground_and_the_pooled_model_as_assess_does():
    more = {name: f"{SAMPLE}|layername={name.lower()}" for name in ("GROUND", "ENTRANCES")}
    job = {**round_the_square(), **more, "MODEL": 2, "DURATION": 30}
    direct = run("assess", **job, COUNTS=TEMPORARY, DENSITY=TEMPORARY)
    outputs = ("predictcounts:Predicted pedestrians", "odmatrix:Gates", "simulate:Density")
    chained = run("Streets to heat map", **job, RADII="500", **dict.fromkeys(outputs, TEMPORARY))
    assert column(chained[outputs[0]], "ped_day") == column(direct["COUNTS"], "ped_day")
    assert person_seconds(chained[outputs[2]]) == person_seconds(direct["DENSITY"]) > 0
