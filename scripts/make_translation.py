"""Write or update a file for Qt Linguist. Run: make translation TO=sv"""

from __future__ import annotations

import ast
import os
import re
import runpy
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

from headless import start_qgis

ROOT = Path(__file__).resolve().parents[1]
_SPEAKING = ("core/crowdflow", "crowd_qgis_plugin", "processing_algorithms")
TEMPLATES = {
    *("Phrase", "LayerLabel", "FeatureList"),
    *("Note", "Caution", "Serious", "UnusedField", "Refusal"),
    *("InputError", "NoOneWalksError", "WalledOffError", "say"),
}
"""Their first argument is a template."""
_WORDS = {
    **dict.fromkeys(("check_number", "check_choice"), 0),
    **dict.fromkeys(("checked_layer", "optional_layer", "layer", "label_of", "raster_label"), 1),
    **dict.fromkeys(("load_raster", "read_table"), 1),
}
"""The place of an argument that these functions make a phrase of."""
_VALUE = re.compile(r"\{\w+\}")
_without_formats = runpy.run_path(str(ROOT / "core/crowdflow/messages.py"))["without_formats"]


def plugin_texts() -> list[str]:
    """Those that Qt is asked to translate while every dialog's contents are read."""
    from crowdflow_qgis.crowd_qgis_plugin.menu import TITLES
    from crowdflow_qgis.crowd_qgis_plugin.translation import CONTEXT
    from crowdflow_qgis.processing_algorithms import ALGORITHMS
    from qgis.PyQt.QtCore import QCoreApplication, QTranslator

    texts = list(TITLES)

    class Listener(QTranslator):
        def translate(self, context: str, text: str, *_more: object) -> None:
            if context == CONTEXT:
                texts.append(text)

    listener = Listener()
    QCoreApplication.installTranslator(listener)
    for algorithm in (kind() for kind in ALGORITHMS):
        algorithm.initAlgorithm()
        for read in (algorithm.displayName, algorithm.group, algorithm.shortHelpString):
            read()
    QCoreApplication.removeTranslator(listener)
    return list(dict.fromkeys(filter(None, texts)))


@cache
def messages() -> list[str]:
    """The templates of all that can reach the log."""
    files = [file for folder in _SPEAKING for file in sorted((ROOT / folder).rglob("*.py"))]
    nodes = (node for file in files for node in ast.walk(ast.parse(file.read_text("utf-8"))))
    texts = (text for node in nodes if isinstance(node, ast.Call) for text in _templates(node))
    return [text for text in dict.fromkeys(texts) if re.search(r"[a-z]{2}", _VALUE.sub("", text))]


def _templates(call: ast.Call) -> Iterator[str]:
    name = getattr(call.func, "id", None) or getattr(call.func, "attr", None)
    place = 0 if name in TEMPLATES else _WORDS.get(name)
    for given in call.args[place : place + 1] if place is not None else ():
        if isinstance(given, ast.Constant) and isinstance(given.value, str):
            has_formats = name in TEMPLATES and name != "say" and call.keywords
            yield _without_formats(given.value) if has_formats else given.value


def update(path: Path) -> None:
    """Translations of texts that are still in use are kept, and the others are marked obsolete."""
    from crowdflow_qgis.crowd_qgis_plugin.translation import CONTEXT, MESSAGES

    earlier = ElementTree.parse(path).getroot() if path.exists() else ElementTree.Element("TS")
    root = ElementTree.Element("TS", version="2.1", language=path.stem.partition("_")[2])
    for name, texts in ((CONTEXT, plugin_texts()), (MESSAGES, messages())):
        before = earlier.iterfind(f"context[name='{name}']/message")
        known = {own.findtext("source"): own.find("translation") for own in before}
        context = ElementTree.SubElement(root, "context")
        ElementTree.SubElement(context, "name").text = name
        for text in dict.fromkeys([*texts, *known]):
            message = ElementTree.SubElement(context, "message")
            ElementTree.SubElement(message, "source").text = text
            message.append(known.get(text, ElementTree.Element("translation", type="unfinished")))
            if text not in texts:
                message[-1].set("type", "obsolete")
    ElementTree.indent(root)
    path.parent.mkdir(exist_ok=True)
    ElementTree.ElementTree(root).write(path, "utf-8", xml_declaration=True)


if __name__ == "__main__":
    application = start_qgis()
    update(Path(sys.argv[1]))
    os._exit(0)
