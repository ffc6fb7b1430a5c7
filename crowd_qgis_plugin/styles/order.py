"""How loaded results appear in the Layers panel. QGIS leaves their order to chance."""

from __future__ import annotations

from functools import partial

from qgis.core import QgsLayerTreeLayer, QgsMapLayer, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QTimer

from .vectors import Style


def on_top(style: Style) -> Style:
    return partial(_styled_and_moved, style, False)


def under_rasters(style: Style) -> Style:
    return partial(_styled_and_moved, style, True)


def unticked(style: Style) -> Style:
    """For a layer that would cover the main result, or be mistaken for it."""
    return partial(_styled_and_unticked, style)


def fold_legend(layer: QgsMapLayer, folded: bool) -> None:
    """QGIS itself folds the long legends, which may be those that are needed to read the map."""
    QTimer.singleShot(0, partial(_fold, layer.id(), folded))


def _fold(layer_id: str, folded: bool) -> None:
    node = QgsProject.instance().layerTreeRoot().findLayer(layer_id)
    if node is not None:
        node.setExpanded(not folded)


def move(layer_id: str, below_rasters: bool = False) -> None:
    """Put a layer first in its group, or below the group's first raster."""
    node = QgsProject.instance().layerTreeRoot().findLayer(layer_id)
    if node is None:
        return
    group, place = node.parent(), 0
    if below_rasters:
        nodes = group.children()
        rasters = [
            number
            for number, other in enumerate(nodes)
            if isinstance(other, QgsLayerTreeLayer) and isinstance(other.layer(), QgsRasterLayer)
        ]
        if not rasters or rasters[0] < nodes.index(node):
            return
        place = rasters[0] + 1
    group.insertChildNode(place, node.clone())
    group.removeChildNode(node)


def _styled_and_moved(
    style: Style, below_rasters: bool, layer: QgsMapLayer, added: list[str]
) -> None:
    style(layer, added)
    QTimer.singleShot(0, partial(move, layer.id(), below_rasters))  # not in the legend until then


def _styled_and_unticked(style: Style, layer: QgsMapLayer, added: list[str]) -> None:
    style(layer, added)
    fold_legend(layer, True)
    QTimer.singleShot(0, partial(_untick, layer.id()))


def _untick(layer_id: str) -> None:
    node = QgsProject.instance().layerTreeRoot().findLayer(layer_id)
    if node is not None:
        node.setItemVisibilityChecked(False)
