"""Write or update a file for Qt Linguist. Run: make translation TO=sv"""

from __future__ import annotations

import ast
import itertools
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from headless import start_qgis

ROOT = Path(__file__).resolve().parents[1]
_SPEAKING = ("core/crowdflow", "crowd_qgis_plugin", "processing_algorithms")
_SILENT = {"help", "reports", "styles", "command.py", "menu.py", "sample.py"}
"""Folders and files whose texts never reach the log of QGIS."""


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


def messages(dialogs: list[str]) -> list[str]:
    """The sentences in the source that can reach the log, with %1, %2 … for their values."""
    files = [file for folder in _SPEAKING for file in sorted((ROOT / folder).rglob("*.py"))]
    files = [file for file in files if not set(file.relative_to(ROOT).parts) & _SILENT]
    texts = (text for file in files for text in _texts_in(ast.parse(file.read_text("utf-8"))))
    return [text for text in dict.fromkeys(filter(_is_prose, texts)) if text not in dialogs]


def _texts_in(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return  # a docstring
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        numbers = itertools.count(1)
        yield re.sub(r"\{\d\}", lambda _: f"%{next(numbers)}", node.value)  # for str.format
    elif isinstance(node, ast.JoinedStr):
        numbers = itertools.count(1)
        yield "".join(
            part.value if isinstance(part, ast.Constant) else f"%{next(numbers)}"
            for part in node.values
        )
        for part in node.values:
            if isinstance(part, ast.FormattedValue):
                yield from _texts_in(part.value)
    else:
        for child in ast.iter_child_nodes(node):
            yield from _texts_in(child)


def _is_prose(text: str) -> bool:
    """And not a list of field names, an expression or a pattern."""
    words = re.findall(r"(?<![\w\\])[A-Za-z]{2,}(?![\w(])", text)
    is_code = re.search(r"[\\|]|^\w+\(|\(\*|^ogr:|\bimport \w+;| = '|IS (NOT )?NULL", text)
    is_a_sentence = re.search(r"[.:,]( |$)|^[A-Z][a-z]* |%\d", text)
    has_grammar = set(words) & {"a", "an", "the", "is", "are", "has", "no", "not", "in", "of"}
    return " " in text and len(words) > 1 and not is_code and bool(is_a_sentence or has_grammar)


def update(path: Path) -> None:
    """Translations of texts that are still in use are kept, and the others are marked obsolete."""
    from crowdflow_qgis.crowd_qgis_plugin.translation import CONTEXT, MESSAGES

    earlier = ElementTree.parse(path).getroot() if path.exists() else ElementTree.Element("TS")
    root = ElementTree.Element("TS", version="2.1", language=path.stem.partition("_")[2])
    dialogs = plugin_texts()
    for name, texts in ((CONTEXT, dialogs), (MESSAGES, messages(dialogs))):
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
