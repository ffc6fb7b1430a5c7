"""The plugin's texts in the language of QGIS, where ``i18n/`` has a translation.

A message is looked up by its template, such as ``{count} people arrived.`` The engine sends the
template and the values of each of its messages.
"""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from string import Formatter
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator

from .paths import ROOT

CONTEXT, MESSAGES = "Crowdflow", "Crowdflow messages"


def tr(text: str) -> str:
    """A fixed text of a dialog or the menu."""
    return QCoreApplication.translate(CONTEXT, text.encode())


def say(template: str, /, **values: object) -> str:
    """A message of the plugin's own. Its template is a literal, and its values have no formats."""
    text = QCoreApplication.translate(MESSAGES, template.encode())
    if not values:
        return text
    return (text if _places(text) == _places(template) else template).format(**values)


def from_engine(phrase: Mapping[str, Any]) -> str:
    """A message of the engine. A value may be a phrase too."""
    values = {
        name: value if isinstance(value, str) else from_engine(value)
        for name, value in phrase["shown"].items()
    }
    return say(phrase["template"], **values)


def install_translation(folder: Path = ROOT / "i18n") -> QTranslator:
    """Qt stops translating when the result is no longer kept."""
    translator = QTranslator()
    if translator.load(QLocale(QgsApplication.locale()), "crowdflow", "_", str(folder)):
        QCoreApplication.installTranslator(translator)
    return translator


def _places(text: str) -> set[tuple] | None:
    """A translation that misspells or leaves out a value is not used."""
    try:
        return {part[1:] for part in Formatter().parse(text) if part[1] is not None}
    except ValueError:
        return None
