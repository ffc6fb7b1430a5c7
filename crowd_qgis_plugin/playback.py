"""Setting the Temporal Controller up to play trajectories."""

from __future__ import annotations

from qgis.core import (
    QgsDateTimeRange,
    QgsInterval,
    QgsProject,
    QgsTemporalNavigationObject,
    QgsUnitTypes,
)
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime
from qgis.PyQt.QtWidgets import QDockWidget

from .compatibility import member
from .styles.levels import follow_level
from .styles.vectors import numbers_in
from .styles.walks import DAY, is_walking, walking
from .translation import say

_STEP, _FRAMES_A_SECOND = 1.0, 8.0


def play(iface: QgisInterface) -> None:
    """Play the active layer or, if that is none, the topmost trajectories."""
    tree = QgsProject.instance().layerTreeRoot()
    layer = next(filter(is_walking, [iface.activeLayer(), *tree.layerOrder()]), None)
    if layer is None or not layer.featureCount():
        iface.messageBar().pushWarning(
            "Crowdflow",
            say(
                "There are no trajectories to play. Run a simulation with the output "
                "'Trajectories' chosen."
            ),
        )
        return
    if not layer.temporalProperties().isActive():
        walking(layer, [])
        follow_level(layer)
    tree.findLayer(layer).setItemVisibilityCheckedParentRecursive(True)
    first = layer.minimumValue(layer.fields().lookupField("t_first"))
    last = layer.maximumValue(layer.fields().lookupField("t_last"))
    start = QDateTime(QDate(*DAY), QTime(0, 0), Qt.TimeSpec.UTC)
    start = start.addSecs(int(min(numbers_in(layer, "t_zero"), default=0)))
    span = QgsDateTimeRange(start.addSecs(int(first)), start.addSecs(int(last) + 1))
    QgsProject.instance().timeSettings().setTemporalRange(span)
    panel = iface.mainWindow().findChild(QDockWidget, "Temporal Controller")
    if panel is not None:
        panel.show()
    clock = iface.mapCanvas().temporalController()
    clock.setNavigationMode(
        member("TemporalNavigationMode", "Animated", QgsTemporalNavigationObject)
    )
    clock.setTemporalExtents(span)
    clock.setFrameDuration(
        QgsInterval(_STEP, member("TemporalUnit", "Seconds", QgsUnitTypes, "TemporalSeconds"))
    )
    clock.setFramesPerSecond(_FRAMES_A_SECOND)
    clock.rewindToStart()
    clock.playForward()
