import doctest
import inspect
import re
import runpy

import numpy as np
import pytest
import rasterio
from osm_files import write_osm
from scenes import ROOT, layer, line
from shapely import box

import crowdflow
from crowdflow.help.docstrings import attribute_types, result_class

FUNCTIONS = [name for name in crowdflow.__all__ if inspect.isfunction(getattr(crowdflow, name))]

RESULTS = list(
    dict.fromkeys(filter(None, (result_class(getattr(crowdflow, n)) for n in FUNCTIONS)))
)


def write_files(folder):
    """Those that the examples name."""
    steps = range(0, 401, 100)
    ways = [[(x, y) for x in steps] for y in steps] + [[(x, y) for y in steps] for x in steps]
    shops = {(x, 210): {"shop": "bakery"} for x in (120, 180, 260)}
    house = [(220, 220), (240, 220), (240, 240), (220, 240), (220, 220)]
    roads = [(way, {"highway": "residential"}) for way in ways]
    write_osm(folder / "town.osm", [*roads, (house, {"building": "yes"})], shops)
    layer(box(170, 170, 230, 230)).to_file(folder / "square.geojson")
    layer(line(200, 200, 100, 100)).to_file(folder / "link.geojson")
    place = {
        "crs": "EPSG:3067",
        "transform": rasterio.Affine(5000, 0, 383_000, 0, -5000, 6_675_000),
    }
    with rasterio.open(
        folder / "noise.tif", "w", "GTiff", 1, 1, 1, dtype="float32", **place
    ) as file:
        file.write(np.full((1, 1, 1), 60, "float32"))
    corners = [(0, 0), (10, 0), (10, 5), (0, 5), (0, 0)]
    walls = "".join(
        "0\nLINE\n8\nWALLS\n10\n{}\n20\n{}\n11\n{}\n21\n{}\n".format(*a, *b)
        for a, b in zip(corners, corners[1:])
    )
    (folder / "floor.dxf").write_text(f"0\nSECTION\n2\nENTITIES\n{walls}0\nENDSEC\n0\nEOF\n")


@pytest.fixture
def _with_files(tmp_path, monkeypatch):
    write_files(tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_parameter_is_explained(name):
    function = getattr(crowdflow, name)
    for parameter in inspect.signature(function).parameters:
        assert re.search(rf"^{parameter}( : .*)?\n    \S", function.__doc__, re.M), parameter


@pytest.mark.parametrize("kind", RESULTS, ids=lambda kind: kind.__name__)
def test_every_attribute_of_a_result_is_explained(kind):
    assert attribute_types(kind)
    for name in attribute_types(kind):
        assert re.search(rf"^{name} : .*\n    \S", kind.__doc__, re.M), name


@pytest.mark.parametrize("name", sorted(set(FUNCTIONS) - {"read_sample", "write_report"}))
def test_every_analysis_names_its_method_and_a_page_of_the_manual(name):
    references = getattr(crowdflow, name).__doc__.partition("\nReferences\n")[2]
    page = re.search(r":doc:`([\w-]+)`", references)[1]
    assert (ROOT / "docs" / f"{page}.md").is_file()


@pytest.mark.usefixtures("_with_files")
@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_runs_as_it_is_shown(name):
    example = doctest.DocTestParser().get_doctest(
        getattr(crowdflow, name).__doc__, {}, name, None, 0
    )
    assert any(f"cf.{name}(" in step.source for step in example.examples)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


@pytest.mark.usefixtures("_with_files")
def test_the_worked_page_leads_to_a_ranking(tmp_path):
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    script = "\n".join(re.findall(r"```python\n(.*?)```", page, re.S))
    (tmp_path / "page.py").write_text(script)
    ranking = runpy.run_path("page.py")["comparison"].ranking
    assert list(ranking["alternative"]) == ["New link", "Base"]


@pytest.mark.parametrize(("layer", "sample"), [("roads", "helsinki"), ("area", "paris")])
def test_an_unknown_sample_lists_the_choices(layer, sample):
    with pytest.raises(crowdflow.InputError, match="Choose from"):
        crowdflow.read_sample(layer, sample)
