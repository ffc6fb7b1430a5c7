"""Styles for raster outputs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsColorRampShader,
    QgsMapLayerLegendUtils,
    QgsProject,
    QgsRasterDataProvider,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtGui import QColor

from ..compatibility import member
from .colours import map_colours
from .order import fold_legend
from .scales import HEAT, SERVICE, change_classes, class_labels, colour_at, round_breaks
from .vectors import Style


def heat(unit: str, from_zero: bool = True) -> Style:
    def apply(layer: QgsRasterLayer, _added: list[str]) -> None:
        low, high = _range(layer, ())
        breaks = round_breaks(0.0 if from_zero else low, high)
        colours = [colour_at(HEAT, rank / max(len(breaks), 1)) for rank in range(len(breaks) + 1)]
        paint_classes(layer, breaks, colours, class_labels(breaks, unit))

    return apply


def crowding(layer: QgsRasterLayer, _added: list[str]) -> None:
    """Fixed classes: blues while people walk freely, and warm colours from level of service B."""
    classes = map_colours("density")
    breaks = [own["up_to"] for own in classes[:-1]]
    colours = [QColor(own["colour"] or "#00ffffff") for own in classes]
    labels = [
        f"{own['level']}: {text}" for own, text in zip(classes, class_labels(breaks, "people/m²"))
    ]
    paint_classes(layer, breaks, colours, labels)
    layer.renderer().setOpacity(1.0)
    methods = getattr(QgsRasterDataProvider, "ResamplingMethod", None)
    layer.dataProvider().setZoomedInResamplingMethod(
        member("RasterResamplingMethod", "Bilinear", methods)
    )
    layer.setResamplingStage(Qgis.RasterResamplingStage.Provider)
    fold_legend(layer, False)


def change(unit: str, like: Sequence[Path] = ()) -> Style:
    """``like`` are the files that share one scale, if it is not the layer's own."""

    def apply(layer: QgsRasterLayer, _added: list[str]) -> None:
        limits, colours, labels = zip(*change_classes(max(map(abs, _range(layer, like))), unit))
        paint_classes(layer, limits[:-1], colours, labels)

    return apply


def comparison(files: list[Path]) -> list[Style]:
    """One scale for the densities, and one for their changes. Only the base starts shown."""
    changes = [file for file in files if file.stem.endswith(" change")]
    styles = crowding, change("people/m²", changes)
    return [styles[0], *(unticked(styles[file in changes]) for file in files[1:])]


def unticked(style: Style) -> Style:
    """For a raster that would hide another, or be taken for part of it."""

    def apply(layer: QgsRasterLayer, added: list[str]) -> None:
        style(layer, added)
        QTimer.singleShot(0, partial(_untick, layer.id()))  # it may not be in the legend yet

    return apply


def _untick(layer_id: str) -> None:
    node = QgsProject.instance().layerTreeRoot().findLayer(layer_id)
    if node is not None:
        node.setItemVisibilityChecked(False)
        node.setExpanded(False)


def service_levels(layer: QgsRasterLayer, _added: list[str]) -> None:
    colours = [QColor(colour) for colour in SERVICE.values()]
    paint_classes(layer, [1.5, 2.5, 3.5, 4.5, 5.5], colours, [f"level {name}" for name in SERVICE])


def _range(layer: QgsRasterLayer, files: Sequence[Path]) -> tuple[float, float]:
    """Of all but the most extreme cells; (0, 0) if there are no values."""
    layers = [QgsRasterLayer(str(file)) for file in files] or [layer]
    ends = [end for own in layers for end in _extremes(own)]
    ends = [end for end in ends if abs(end) < 1e30] or [0.0]
    return min(ends), max(ends)


def _extremes(layer: QgsRasterLayer) -> list[float]:
    bands = range(1, layer.bandCount() + 1)
    return [end for band in bands for end in layer.dataProvider().cumulativeCut(band, 0.02, 0.999)]


def paint_classes(
    layer: QgsRasterLayer, breaks: Sequence[float], colours: Sequence[QColor], labels: Sequence[str]
) -> None:
    ramp = QgsColorRampShader()
    ramp.setColorRampType(member("ShaderInterpolationMethod", "Discrete", QgsColorRampShader))
    items = zip([*breaks, math.inf], colours, labels)
    ramp.setColorRampItemList([QgsColorRampShader.ColorRampItem(*item) for item in items])
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader))
    layer.renderer().setOpacity(0.85)  # walls that are thinner than a cell show through
    QTimer.singleShot(0, partial(_hide_band_name, layer.id(), len(labels)))


def _hide_band_name(layer_id: str, classes: int) -> None:
    """QGIS heads the legend with a line such as "Band 1 (Gray)". The classes give the unit."""
    node = QgsProject.instance().layerTreeRoot().findLayer(layer_id)
    if node is not None and node.layer() is not None:
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(1, classes + 1)))
        node.layer().legend().itemsChanged.emit()
