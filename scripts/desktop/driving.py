"""Operating the QGIS desktop as a user does, and taking pictures of it."""

from __future__ import annotations

import os
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QPoint, QTimer, QUrl, pyqtSlot
from qgis.PyQt.QtWidgets import (
    QApplication,
    QDialog,
    QDockWidget,
    QLabel,
    QScrollArea,
    QTextEdit,
)
from qgis.utils import iface

FOLDER = Path(os.environ["CROWDFLOW_PASS"])
Steps = Iterator[None]


class Browser(QObject):
    """Notes the addresses that QGIS asks the system to open."""

    def __init__(self) -> None:
        super().__init__()
        self.opened: list[QUrl] = []

    @pyqtSlot(QUrl)
    def open(self, address: QUrl) -> None:
        self.opened.append(QUrl(address))


def drive(steps: Steps) -> None:
    """Take a step whenever QGIS is idle, and end QGIS after the last, or at the first error."""

    def fail(*error: Any) -> None:
        traceback.print_exception(*error, file=sys.__stderr__)
        iface.mainWindow().screen().grabWindow(0).save(str(FOLDER / "failure.png"))
        os._exit(1)

    def step() -> None:
        try:
            next(steps)
        except StopIteration:
            os._exit(0)
        QTimer.singleShot(50, step)

    sys.excepthook = fail  # also for errors in what QGIS calls
    iface.mainWindow().setGeometry(0, 0, 1400, 860)
    QTimer.singleShot(1000, step)


def until(condition: Callable[[], object], seconds: float = 600) -> Steps:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("A step did not finish.")
        yield


def picture(name: str, window: Any = None) -> Steps:
    settled = time.monotonic() + 1.5
    yield from until(lambda: time.monotonic() > settled and not iface.mapCanvas().isDrawing())
    (window or iface.mainWindow()).grab().save(str(FOLDER / f"{name}.png"))


def choose(*titles: str) -> None:
    menu = iface.pluginMenu()
    for title in ("Crowdflow", *titles):
        action = next(item for item in menu.actions() if item.text().startswith(title))
        menu = action.menu()
    action.trigger()


def opened(kind: type, title: str) -> Any:
    return next(
        w
        for w in QApplication.allWidgets()
        if isinstance(w, kind) and w.isVisible() and title in w.windowTitle()
    )


def scroll_to(dialog: QDialog, title: str) -> Steps:
    yield  # until the dialog has its new size
    label = next(own for own in dialog.findChildren(QLabel) if own.text().startswith(title))
    areas = [own for own in dialog.findChildren(QScrollArea) if own.isAncestorOf(label)]
    area = max(areas, key=lambda own: own.verticalScrollBar().maximum())
    area.verticalScrollBar().setValue(label.mapTo(area.widget(), QPoint()).y() - 8)


def log_of(dialog: Any) -> str:
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def run(dialog: Any, expected: str) -> Steps:
    dialog.runButton().click()
    yield from until(dialog.runButton().isEnabled)
    require(expected in log_of(dialog), log_of(dialog))


def require(holds: object, complaint: str) -> None:
    if not holds:
        raise AssertionError(complaint)


def layer_named(name: str) -> Any:
    return QgsProject.instance().mapLayersByName(name)[0]


def layer_names() -> list[str]:
    return [layer.name() for layer in QgsProject.instance().mapLayers().values()]


def show_only(*names: str) -> None:
    for node in QgsProject.instance().layerTreeRoot().findLayers():
        shown = node.name() in (*names, "buildings", "streets")
        node.setItemVisibilityChecked(shown)
        node.setExpanded(node.name() in names)


def close_panel(name: str) -> None:
    for panel in iface.mainWindow().findChildren(QDockWidget):
        if panel.windowTitle().startswith(name):
            panel.close()
    iface.messageBar().clearWidgets()


def report(name: str = "report") -> Steps:
    """In Chromium, which goes nowhere but to the file."""
    flags = (
        "headless disable-gpu disable-quic no-first-run disable-background-networking "
        "disable-component-update disable-sync hide-scrollbars virtual-time-budget=3000 "
        "window-size=1100,1500"
    )
    options = [
        *flags.split(),
        f"user-data-dir={FOLDER / 'browser'}",
        f"screenshot={FOLDER / name}.png",
    ]
    options += ["no-sandbox"] * (os.geteuid() == 0)
    command = [
        "chromium",
        *(f"--{option}" for option in options),
        (FOLDER / f"{name}.html").as_uri(),
    ]
    subprocess.run(command, check=True, capture_output=True, timeout=60)
    yield


def save_and_reopen(name: str) -> Steps:
    project, path = QgsProject.instance(), str(FOLDER / f"{name}.qgz")
    before, counts = sorted(layer_names()), _features_in_files()
    require(project.write(path) and project.read(path), "The project was not saved and read.")
    yield from picture(f"{name}-reopened")
    require(sorted(layer_names()) == before, "Layers were lost.")
    require(all(own.isValid() for own in project.mapLayers().values()), "A layer is broken.")
    require(_features_in_files() == counts, "Features were lost.")


def _features_in_files() -> dict[str, int]:
    """QGIS does not save the features of temporary layers."""
    layers = QgsProject.instance().mapLayers().values()
    return {own.id(): own.featureCount() for own in layers if own.providerType() == "ogr"}
