import re
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote, urlparse
from xml.etree import ElementTree

import processing
import pytest
from examples import algorithm
from make_translation import messages, update
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsSettings,
)
from qgis.PyQt.QtCore import QCoreApplication
from runs import grid


def test_every_help_button_opens_its_own_part_of_the_manual():
    from crowdflow_qgis.processing_algorithms import ALGORITHMS

    for own in (algorithm(kind().name()) for kind in ALGORITHMS):
        page = Path(unquote(urlparse(own.helpUrl()).path))
        assert page.suffix == ".html", "Run: make manual"
        target, part = re.search(r'url=(.*)#(.*)"', page.read_text()).groups()
        section = (page.parent / target).read_text("utf-8").split(f'<section id="{part}">')[1]
        assert f"crowdflow:{own.name()}<" in section.split("</section>")[0]


@contextmanager
def in_swedish(folder, translate):
    from crowdflow_qgis.crowd_qgis_plugin.translation import install_translation

    path = folder / "crowdflow_sv.ts"
    update(path)
    tree = ElementTree.parse(path)
    for source, translation in tree.iter("message"):
        if text := translate(source.text):
            translation.attrib, translation.text = {}, text
    tree.write(path, "utf-8")
    update(path)
    subprocess.run(
        [shutil.which("lrelease", path="/usr/lib/qt5/bin:/usr/lib/qt6/bin"), path], check=True
    )
    settings = QgsSettings()
    settings.setValue("locale/overrideFlag", True)
    settings.setValue("locale/userLocale", "sv_SE")
    assert QgsApplication.locale().startswith("sv")
    translator = install_translation(folder)
    try:
        yield
    finally:
        QCoreApplication.removeTranslator(translator)
        settings.remove("locale")


def test_a_translation_reaches_the_dialog_and_survives_an_update(tmp_path):
    with in_swedish(tmp_path, lambda text: f"På svenska: {text}"):
        swedish = algorithm("evacuate").create()
        texts = [swedish.displayName(), swedish.group(), swedish.shortHelpString()]
        texts += [
            text
            for own in swedish.parameterDefinitions()
            for text in (own.description(), own.help())
        ]
        texts += swedish.parameterDefinition("METHOD").options()
    assert [text for text in texts if text and not text.startswith("På svenska: ")] == []


def test_every_sentence_is_translated_and_keeps_its_values(tmp_path):
    from crowdflow_qgis.crowd_qgis_plugin.translation import say

    templates = [text for text in messages() if text.endswith(".")]
    values = [{name: f"{name}.5" for name in re.findall(r"{(\w+)}", text)} for text in templates]
    with in_swedish(tmp_path, lambda text: f"«{text}»"):
        swedish = [say(text, **own) for text, own in zip(templates, values)]
    assert len(templates) > 400
    assert swedish == [f"«{text.format(**own)}»" for text, own in zip(templates, values)]


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines = []

    def pushInfo(self, text):
        self.lines.append(text)


SWEDISH = {
    "{rule}: {flow} people a second; {people} people in {seconds} s.": (
        "{rule}: på {seconds} s går {people} personer, {flow} per sekund."
    ),
    "{name} is {value}. Give {wanted}.": "{name} är {value}. Ange {wanted}.",
    "The number of people": "Antalet personer",
    "The {role} layer '{name}'": "Lagret '{name}' ({role})",
    "centre lines": "gator",
    "{layer} has no CRS, so its distances are unknown. Assign its CRS.": "{layer} saknar CRS.",
    "'{title}' is not a raster file. Save it as a GeoTIFF.": "'{titel}' är inte ett raster.",
}


def test_the_engines_messages_are_translated_with_their_values(tmp_path):
    log, door = Log(), {"WIDTH": 1, "PEOPLE": 133, "OUTPUT": "memory:"}
    with in_swedish(tmp_path, SWEDISH.get):
        processing.run("crowdflow:doorcapacity", door, feedback=log)
        with pytest.raises(QgsProcessingException, match=r"^Antalet personer är -5\. Ange a whole"):
            processing.run("crowdflow:doorcapacity", {**door, "PEOPLE": -5})
    assert any(line.endswith(": på 100 s går 133 personer, 1.33 per sekund.") for line in log.lines)


def test_the_users_own_names_are_not_taken_for_words_to_translate(tmp_path):
    layer = grid(2)
    layer.setName("centre lines")
    layer.setCrs(QgsCoordinateReferenceSystem())
    refusal = pytest.raises(
        QgsProcessingException, match=r"^Lagret 'centre lines' \(gator\) saknar CRS"
    )
    with in_swedish(tmp_path, SWEDISH.get), refusal:
        processing.run("crowdflow:segmentmap", {"INPUT": layer, "OUTPUT": "memory:"})


def test_a_translation_that_misspells_a_value_is_not_used(tmp_path):
    from crowdflow_qgis.crowd_qgis_plugin.translation import say

    with in_swedish(tmp_path, SWEDISH.get):
        said = say("'{title}' is not a raster file. Save it as a GeoTIFF.", title="Höjd")
    assert said == "'Höjd' is not a raster file. Save it as a GeoTIFF."
