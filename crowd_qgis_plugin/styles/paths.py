"""The styles of the walking network, and of the people on it."""

from __future__ import annotations

from qgis.core import QgsRuleBasedRenderer, QgsVectorLayer

from .changes import by_alternative
from .scales import FLOW, class_labels, colour_at, round_breaks
from .vectors import numbers_in, symbol_for

_KINDS = (
    ("kind = 'pavement'", "pavement", "#555555", 0.35),
    ("kind = 'roadside'", "road edge, with no pavement", "#a6761d", 0.25),
    ("kind IN ('street', 'shared')", "quiet street", "#56b4e9", 0.45),
    ("kind = 'path'", "path", "#009e73", 0.3),
    ("kind = 'square'", "across a square", "#e69f00", 0.2),
    ("kind IN ('steps', 'escalator', 'lift')", "steps, escalator or lift", "#7b3294", 0.6),
    ("control = 'signals'", "crossing with signals", "#d7191c", 0.7),
    ("control = 'zebra'", "zebra", "#000000", 0.7),
    ("control IN ('unmarked', 'informal')", "unmarked crossing", "#f4a3a3", 0.4),
)


def paths(layer: QgsVectorLayer, _added: list[str]) -> None:
    root = QgsRuleBasedRenderer.Rule(None)
    for condition, label, colour, width in _KINDS:
        symbol = symbol_for(layer, colour, width)
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def flows(layer: QgsVectorLayer, _added: list[str]) -> None:
    """All alternatives have one scale. Each has a tick box, and the first is shown."""
    breaks = round_breaks(0.0, max(numbers_in(layer, "ped_day"), default=0.0))
    limits, root = [-1.0, *breaks, 1e12], QgsRuleBasedRenderer.Rule(None)
    for group in by_alternative(layer, root):
        for rank, label in enumerate(class_labels(breaks, "people a day")):
            share = rank / max(len(breaks), 1)
            condition = f"ped_day > {limits[rank]} AND ped_day <= {limits[rank + 1]}"
            symbol = symbol_for(layer, colour_at(FLOW, share), 0.2 + share)
            group.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))
