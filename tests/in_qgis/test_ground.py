"""The ground through Processing: from an OpenStreetMap file to the map, and how it looks."""

import numpy as np
import pytest
from examples import algorithm, rectangle
from osm_files import write_osm
from qgis.core import Qgis, QgsProcessingException, QgsProject
from qgis.PyQt.QtCore import QCoreApplication
from runs import TEMPORARY, column, corridor, loaded, memory, painted, run

HOUSES = [(20, 9), (60, 9), (60, 30), (20, 30), (20, 9)], [(20, -9), (60, -9), (60, -30), (20, -9)]
WAYS = [
    ([(-150, 0), (0, 0), (40, 0), (200, 0)], {"highway": "primary"}),
    ([(0, -150), (0, 0), (0, 150)], {"highway": "residential"}),
    *((ring, {"building": "yes"}) for ring in HOUSES),
    ([(-30, 15), (-10, 15), (-10, 30), (-30, 15)], {"natural": "water"}),
]
NODES = {
    (40, 0): {"highway": "crossing", "crossing": "traffic_signals"},
    (30, 12): {"shop": "books"},
}


@pytest.fixture
def town(tmp_path):
    return str(write_osm(tmp_path / "town.osm", WAYS, NODES))


def rules(layer):
    return [rule.label() for rule in layer.renderer().rootRule().children()]


def test_the_import_loads_a_styled_ground_that_the_next_step_takes(town):
    outputs = dict.fromkeys(("STREETS", "BUILDINGS", "MARKETS", "GROUND", "ENTRANCES"), TEMPORARY)
    run("importosm", load=True, INPUT=town, **outputs)
    layers = {name.upper(): layer for name, layer in loaded().items()}
    ground = layers["GROUND"]
    assert set(column(ground, "surface")) == {"carriageway", "pavement", "crossing", "water"}
    assert {"water", "crossing with signals", "quiet street"} < set(rules(ground))
    assert painted(ground, ground.extent()) is not None
    assert ground.editorWidgetSetup(ground.fields().lookupField("surface")).type() == "ValueMap"
    outputs = dict.fromkeys(("COUNTS", "DENSITY", "GATES"), TEMPORARY)
    gates = run("assess", **layers, AREA=rectangle(-40, -40, 70, 40), **outputs)["GATES"]
    assert column(gates, "gate") == ["G1", "G2", "G3", "G4", "Shop 1"]


def test_one_algorithm_gives_a_smooth_map_with_the_walls_above_it(town):
    outputs = dict.fromkeys(("DENSITY", "PLAN", "GROUND", "ENTRANCES", "COUNTS"), TEMPORARY)
    run("assessosm", load=True, INPUT=town, AREA=rectangle(-40, -40, 70, 40), WALKS=50, **outputs)
    QCoreApplication.processEvents()
    order = [layer.name() for layer in QgsProject.instance().layerTreeRoot().layerOrder()]
    assert order[0] == "Walls and ground" and order.index("Density") < order.index(
        "Predicted pedestrians"
    )
    assert {"obstacle", "carriageway", "water"} <= set(rules(loaded()["Walls and ground"]))
    assert loaded()["Density"].resamplingStage() == Qgis.RasterResamplingStage.Provider


@pytest.mark.parametrize("people", [3, 300])
def test_densities_have_the_same_classes_however_many_people_there_are(people):
    run("simulate", load=True, **corridor(people), DENSITY=TEMPORARY)
    shader = loaded()["Density"].renderer().shader().rasterShaderFunction()
    (_, *quiet), (_, *jam) = (shader.shade(value)[:4] for value in (0.02, 2.0))
    assert np.argmax(quiet) == 2 and np.argmax(jam) == 0
    assert shader.colorRampItemList()[-2].label == "E: 1.08 – 2.15 people/m²"


def test_an_unknown_surface_is_refused_by_its_feature():
    ground = memory("LineString", "(5 0, 5 4)", "(9 0, 9 4)", surface=["green", "asphalt"])
    with pytest.raises(QgsProcessingException, match="feature 2 has the unknown surface 'asphalt'"):
        run("simulate", **corridor(5), GROUND=ground, DENSITY=TEMPORARY)


def test_the_dialog_offers_a_margin_and_a_smooth_map_and_scripts_keep_their_defaults():
    for name, offered in (("MARGIN", 30), ("WALKS", 4000)):
        parameter = algorithm("assess").parameterDefinition(name)
        assert parameter.defaultValueForGui() == offered and not parameter.defaultValue()
