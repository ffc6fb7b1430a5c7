"""Styles for vector outputs. Each function returns one that can be applied to a layer."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Callable

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsExpression,
    QgsFeatureRequest,
    QgsGraduatedSymbolRenderer,
    QgsMapLayer,
    QgsPalLayerSettings,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
    QgsSymbol,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
    QgsVectorLayerTemporalProperties,
)
from qgis.PyQt.QtGui import QColor

from ..compatibility import member
from .scales import DISTINCT, FLOW, class_labels, colour_at, round_breaks

Style = Callable[[QgsMapLayer, "list[str]"], None]
"""Gets the layer, and the names of the fields that the algorithm added."""


def symbol_for(layer: QgsVectorLayer, colour: QColor | str, size: float) -> QgsSymbol:
    symbol = QgsSymbol.defaultSymbol(layer.geometryType())
    symbol.setColor(QColor(colour))
    if hasattr(symbol, "setWidth"):
        symbol.setWidth(size)
    elif hasattr(symbol, "setSize"):
        symbol.setSize(1.2 + 1.5 * size)
    return symbol


def numbers_in(layer: QgsVectorLayer, field: str) -> list[float]:
    index = layer.fields().lookupField(field)
    values = layer.uniqueValues(index) if index >= 0 else ()
    return [value for value in values if isinstance(value, (int, float))]


def graduated(
    unit: str | Mapping[str, str] = "",
    field: str | None = None,
    one_way: bool = False,
    thinnest: float = 0.3,
) -> Style:
    """By ``field``, or the first one added. ``unit`` may depend on how the field's name ends.

    Lines that run ``one_way`` are wider, and lie to the right, so that both directions show.
    """

    def apply(layer: QgsVectorLayer, added: list[str]) -> None:
        name = field or next(iter(added), "")
        values = numbers_in(layer, name)
        if not values:
            return
        units = {"": unit} if isinstance(unit, str) else unit
        words = next((text for ending, text in units.items() if name.endswith(ending)), "")
        breaks = round_breaks(min(values), sorted(values)[int(0.995 * len(values))])
        edges = [min(values), *breaks, max(values)]
        classes = []
        for rank, label in enumerate(class_labels(breaks, words)):
            share = rank / max(len(breaks), 1)
            symbol = symbol_for(layer, colour_at(FLOW, share), thinnest + share**2)
            if one_way:
                symbol.setWidth(0.2 + 2.4 * share**2)
                symbol.symbolLayer(0).setOffset(0.15 + symbol.width() / 2)
            classes.append(QgsRendererRange(edges[rank], edges[rank + 1], symbol, label))
        renderer = QgsGraduatedSymbolRenderer(name, classes)
        busiest_last = QgsFeatureRequest.OrderByClause(QgsExpression.quotedColumnRef(name))
        renderer.setOrderBy(QgsFeatureRequest.OrderBy([busiest_last]))
        renderer.setOrderByEnabled(True)
        layer.setRenderer(renderer)

    return apply


def categorised(
    expression: str, size: float = 0.6, colours: Mapping[str, str] | None = None
) -> Style:
    """A colour for each value that the expression takes."""

    def apply(layer: QgsVectorLayer, _added: list[str]) -> None:
        values = list(
            colours or sorted(layer.uniqueValues(layer.fields().lookupField(expression)), key=str)
        )
        categories = []
        for rank, value in enumerate(values):
            colour = colours[value] if colours else DISTINCT[rank % len(DISTINCT)]
            categories.append(
                QgsRendererCategory(value, symbol_for(layer, colour, size), str(value))
            )
        layer.setRenderer(QgsCategorizedSymbolRenderer(expression, categories))

    return apply


def bands(field: str, size: float, opacity: float = 1.0) -> Style:
    """A shade for each of a few values, with the lowest the darkest."""

    def apply(layer: QgsVectorLayer, _added: list[str]) -> None:
        values, categories = sorted(numbers_in(layer, field)), []
        for rank, value in enumerate(values):
            symbol = symbol_for(layer, colour_at(FLOW, 1 - 0.8 * rank / len(values)), size)
            symbol.setOpacity(opacity)
            categories.append(QgsRendererCategory(value, symbol, f"{field} {value:g}"))
        layer.setRenderer(QgsCategorizedSymbolRenderer(field, categories))

    return apply


def plain(colour: str, size: float, label: str | None = None, opacity: float = 1.0) -> Style:
    def apply(layer: QgsVectorLayer, _added: list[str]) -> None:
        symbol = symbol_for(layer, colour, size)
        symbol.setOpacity(opacity)
        layer.setRenderer(QgsSingleSymbolRenderer(symbol))
        if label:
            label_with(layer, label, colour)

    return apply


def label_with(layer: QgsVectorLayer, expression: str, colour: str) -> None:
    halo, text, settings = QgsTextBufferSettings(), QgsTextFormat(), QgsPalLayerSettings()
    halo.setEnabled(True)
    text.setBuffer(halo)
    text.setColor(QColor(colour))
    text.setSize(9)
    settings.fieldName, settings.isExpression = expression, True
    settings.placement = member("LabelPlacement", "Horizontal", QgsPalLayerSettings)
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def timed(style: Style, begin: str, end: str) -> Style:
    """The same style, on a layer that the Temporal Controller plays by two date fields."""

    def apply(layer: QgsVectorLayer, added: list[str]) -> None:
        style(layer, added)
        timing = layer.temporalProperties()
        mode = "FeatureDateTimeStartAndEndFromFields"
        timing.setMode(
            member("VectorTemporalMode", mode, QgsVectorLayerTemporalProperties, f"Mode{mode}")
        )
        timing.setStartField(begin)
        timing.setEndField(end)
        timing.setIsActive(True)

    return apply
