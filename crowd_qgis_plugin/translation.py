"""The plugin's texts in the language of QGIS, where ``i18n/`` has a translation.

The engine knows nothing of Qt, and its messages arrive with their values filled in. So a message
is recognised by its English pattern in the ``.ts`` file, such as ``%1 people arrived.``
"""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator
from qgis.PyQt.QtXml import QDomDocument

from .paths import ROOT

CONTEXT, MESSAGES = "Crowdflow", "Crowdflow messages"
_VALUE = re.compile(r"%(\d\d?)")


class _Pattern(NamedTuple):
    english: str
    words: str  # its longest part between two values
    expression: re.Pattern[str]


_patterns: list[_Pattern] = []


def tr(text: str) -> str:
    """A fixed text of a dialog or the menu."""
    return QCoreApplication.translate(CONTEXT, text.encode())


def translated(message: str) -> str:
    """A message for the log. A part that has no translation stays in English."""
    for pattern in (own for own in _patterns if own.words in message):
        found = pattern.expression.fullmatch(message) or pattern.expression.search(message)
        own = QCoreApplication.translate(MESSAGES, pattern.english.encode())
        if found and own != pattern.english:
            before, after = message[: found.start()], message[found.end() :]
            return translated(before) + _filled(own, found.groups()) + translated(after)
    return message


def install_translation(folder: Path = ROOT / "i18n") -> QTranslator:
    """Qt stops translating when the result is no longer kept."""
    translator = QTranslator()
    if translator.load(QLocale(QgsApplication.locale()), "crowdflow", "_", str(folder)):
        QCoreApplication.installTranslator(translator)
        found = map(_pattern, _messages_in(Path(translator.filePath()).with_suffix(".ts")))
        _patterns[:] = sorted(found, key=lambda own: -len(_VALUE.sub("", own.english)))
    return translator


def _filled(text: str, values: tuple[str, ...]) -> str:
    """A value may be a message too. A number that the English text lacks stays as it is."""
    known = {str(number): translated(value) for number, value in enumerate(values, 1)}
    return _VALUE.sub(lambda mark: known.get(mark[1], mark[0]), text)


def _pattern(english: str) -> _Pattern:
    parts = _VALUE.split(english)[::2]
    whole_words = r"(?<!\w)" * parts[0][:1].isalpha()
    end = r"(?!\S)" if parts[-1].strip() == parts[-1] != "" else "$" * (not parts[-1])
    expression = whole_words + "(.*?)".join(map(re.escape, parts)) + end
    return _Pattern(english, max(parts, key=len), re.compile(expression, re.S))


def _messages_in(path: Path) -> list[str]:
    document = QDomDocument()
    document.setContent(path.read_bytes() if path.is_file() else b"")
    sources = document.elementsByTagName("source")
    return [
        source.toElement().text()
        for source in map(sources.at, range(sources.count()))
        if source.parentNode().parentNode().firstChildElement("name").text() == MESSAGES
    ]
