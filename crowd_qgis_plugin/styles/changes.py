"""The styles of changed streets, and of the places that gain or lose by them."""

from __future__ import annotations

from qgis.core import QgsExpression, QgsMarkerSymbol, QgsRuleBasedRenderer, QgsVectorLayer
from qgis.PyQt.QtCore import Qt

from .scales import change_classes
from .vectors import Style, numbers_in, symbol_for

_GAINS = (
    ("seconds >= 60", "saves over a minute a trip", "#2166ac", 3.0),
    ("seconds >= 15 AND seconds < 60", "saves 15 to 60 s", "#4393c3", 2.2),
    ("seconds >= 3 AND seconds < 15", "saves 3 to 15 s", "#92c5de", 1.5),
    ("abs(seconds) < 3", "within 3 s", "#cccccc", 0.8),
    ("seconds <= -3 AND seconds > -15", "loses 3 to 15 s", "#f4a582", 1.5),
    ("seconds <= -15 AND seconds > -60", "loses 15 to 60 s", "#d6604d", 2.2),
    ("seconds <= -60", "loses over a minute a trip", "#b2182b", 3.0),
)


def street_changes(unit: str = "") -> Style:
    """Of several alternatives in one layer, each has a tick box, and the first is shown."""

    def apply(layer: QgsVectorLayer, _added: list[str]) -> None:
        sizes = sorted(abs(value) for value in numbers_in(layer, "change") if value)
        classes = change_classes(sizes[int(0.99 * len(sizes))] if sizes else 0.0, unit)
        root = QgsRuleBasedRenderer.Rule(None)
        for group in by_alternative(layer, root):
            conditions = ["change IS NOT NULL"] * len(classes)
            for place, (limit, _, _) in enumerate(classes[:-1]):
                conditions[place] += f" AND change <= {limit}"
                conditions[place + 1] += f" AND change > {limit}"
            looks = [
                (condition, label, colour, 0.4 + 0.3 * abs(place - len(classes) // 2))
                for place, (condition, (_, colour, label)) in enumerate(zip(conditions, classes))
            ]
            looks += [
                ("status = 'kept' AND change IS NULL", "no value", "#999999", 0.2),
                ("status = 'new'", "new", "#009e73", 1.5),
                ("status = 'removed'", "removed", "#000000", 1.0),
            ]
            for condition, label, colour, width in looks:
                symbol = symbol_for(layer, colour, width)
                if label == "removed":
                    symbol.symbolLayer(0).setPenStyle(Qt.PenStyle.DotLine)
                group.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, label))
        layer.setRenderer(QgsRuleBasedRenderer(root))

    return apply


def gains(layer: QgsVectorLayer, _added: list[str]) -> None:
    """Blue places save time, and red ones lose it."""
    root = QgsRuleBasedRenderer.Rule(None)
    for group in by_alternative(layer, root):
        for condition, label, colour, size in _GAINS:
            symbol = QgsMarkerSymbol.createSimple(
                {"color": colour, "size": str(size), "outline_style": "no"}
            )
            group.appendChild(QgsRuleBasedRenderer.Rule(symbol, 0, 0, condition, label))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def by_alternative(
    layer: QgsVectorLayer, root: QgsRuleBasedRenderer.Rule
) -> list[QgsRuleBasedRenderer.Rule]:
    index = layer.fields().lookupField("alternative")
    groups = []
    for rank, name in enumerate(sorted(layer.uniqueValues(index)) if index >= 0 else []):
        condition = QgsExpression.createFieldEqualityExpression("alternative", name)
        groups.append(QgsRuleBasedRenderer.Rule(None, 0, 0, condition, name))
        groups[-1].setActive(rank == 0)
        root.appendChild(groups[-1])
    return groups or [root]
