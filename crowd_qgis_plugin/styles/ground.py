"""Styles for the ground: solid for drawing and editing, and see-through above a heat map."""

from __future__ import annotations

from qgis.core import (
    QgsEditorWidgetSetup,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor

from .colours import map_colours
from .order import fold_legend

_BUILT = ("obstacle", "stair", "ramp", "escalator")
_QUIET, _SIGNAL = "#dadada", "#a58fcf"


def ground(layer: QgsVectorLayer, _added: list[str]) -> None:
    """Bridges are outlined, and tunnels are dashed. The form offers the words that are known."""
    looks = {name: look for name, look in map_colours("surfaces").items() if name not in _BUILT}
    street = "coalesce(level, 0) >= 0"
    rules = [
        (name, f"surface = '{name}' AND {street}", _fill(look["colour"]))
        for name, look in looks.items()
    ]
    rules += [
        (
            "quiet street",
            f"surface = 'carriageway' AND traffic = 'quiet' AND {street}",
            _fill(_QUIET),
        ),
        ("crossing with signals", f"cycle IS NOT NULL AND {street}", _fill(_SIGNAL)),
        ("bridge", "level > 0", _fill("#000000", 0.0, "#444444")),
        ("tunnel", "level < 0", _fill("#000000", 0.0, "#b0b0b0", "dot")),
    ]
    _apply(layer, rules)
    layer.renderer().setOrderBy(_by_level())
    layer.renderer().setOrderByEnabled(True)
    for field, words in (("surface", sorted(looks)), ("traffic", ("through", "quiet"))):
        choices = {"map": [{word: word} for word in words]}
        layer.setEditorWidgetSetup(
            layer.fields().lookupField(field), QgsEditorWidgetSetup("ValueMap", choices)
        )


def plan(layer: QgsVectorLayer, _added: list[str]) -> None:
    present = layer.uniqueValues(layer.fields().lookupField("surface"))
    rules = [
        (name, f"surface = '{name}'", _fill(look["colour"], look["cover"], look["edge"]))
        for name, look in map_colours("surfaces").items()
        if name in present and (look["cover"] or look["edge"])
    ]
    _apply(layer, rules)
    fold_legend(layer, True)


def _by_level() -> QgsFeatureRequest.OrderBy:
    return QgsFeatureRequest.OrderBy([QgsFeatureRequest.OrderByClause("coalesce(level, 0)")])


def _fill(
    colour: str, cover: float = 1.0, edge: str | None = None, dashes: str = "solid"
) -> QgsFillSymbol:
    outline = {"outline_color": edge or colour, "outline_style": dashes if edge else "no"}
    symbol = QgsFillSymbol.createSimple({**outline, "outline_width": "0.12"})
    shade = QColor(colour)
    shade.setAlphaF(cover)
    symbol.setColor(shade)
    return symbol


def _apply(layer: QgsVectorLayer, rules: list[tuple[str, str, QgsFillSymbol]]) -> None:
    root = QgsRuleBasedRenderer.Rule(None)
    for label, condition, symbol in rules:
        root.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))
