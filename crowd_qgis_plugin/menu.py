"""The plugin's menu."""

from __future__ import annotations

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

import processing
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingProvider,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgisInterface, QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QApplication, QMenu

from .designer import add_to_toolbox_menu, open_in_designer
from .engine.environment import home
from .folders import new_folder
from .manual import manual_url
from .paths import ICON, SAMPLE
from .playback import play
from .sample import SAMPLES, add_sample, input_of
from .styles.scene import scene_layers
from .translation import tr

_FOR_A_PLACE = {
    "Assess a place…": "assess",
    "Assess a place from OpenStreetMap…": "assessosm",
    "Compare alternatives…": "comparealternatives",
    "Estimate counts…": "estimatecounts",
}
_FOR_A_SCENE = {
    "Check a scene…": "checkscene",
    "Evacuate…": "evacuate",
    "Simulate queues…": "simulatequeues",
    "Compare layouts…": "comparelayouts",
}
_SET_UP, _SAMPLES, _NEW_SCENE = "Set up the engine…", "Open a sample", "New scene to draw in…"
_PLAY, _CHAINS, _MANUAL = "Play trajectories", "Open a chain in Model Designer", "Manual"
TITLES = (*_FOR_A_PLACE, *_FOR_A_SCENE, _SET_UP, _SAMPLES, _NEW_SCENE, _PLAY, _CHAINS, _MANUAL)


def _by_their_names() -> dict[str, object]:
    """Layers that are named as an input of the main job, as the sample's are, start as that."""
    layers = QgsProject.instance().mapLayers().values()
    inputs = SAMPLES["helsinki"][1]
    return {
        input_of(layer.name()): layer.id() for layer in layers if layer.name().lower() in inputs
    }


def _scene_layers() -> dict[str, object]:
    """Those that are named as in a new scene, and have something in them."""
    layers = QgsProject.instance().mapLayers().values()
    return {
        layer.name().upper(): layer.id()
        for layer in layers
        if layer.name() in scene_layers()
        and isinstance(layer, QgsVectorLayer)
        and layer.featureCount()
    }


def only_inputs(algorithm: str, layers: dict[str, object]) -> dict[str, object]:
    """One algorithm's output may have the name of another's input, as GROUND has."""
    parameters = QgsApplication.processingRegistry().algorithmById(algorithm).parameterDefinitions()
    inputs = {own.name() for own in parameters if not own.isDestination()}
    return {name: layer for name, layer in layers.items() if name in inputs}


def _close_dialogs() -> None:
    """On an upgrade the provider is deleted, and Run in one of its dialogs would crash QGIS."""
    for window in QApplication.topLevelWidgets():
        if isinstance(window, QgsProcessingAlgorithmDialogBase) and window.isVisible():
            provider = window.algorithm() and window.algorithm().provider()
            if provider and provider.id() == "crowdflow":
                window.close()


def _open_chain(provider: QgsProcessingProvider, name: str) -> None:
    open_in_designer(provider.algorithm(name))


class Menu:
    def __init__(self, iface: QgisInterface, provider: QgsProcessingProvider) -> None:
        self._iface = iface
        self._menu = iface.pluginMenu().addMenu(QIcon(str(ICON)), "Crowdflow")
        self._add(self._menu, _SET_UP, partial(self._dialog, "crowdflow:setup", {}))
        samples = self._menu.addMenu(tr(_SAMPLES))
        for sample in SAMPLES:
            self._add(samples, f"{sample.title()}…", partial(self._open_sample, sample))
        for title, name in _FOR_A_PLACE.items():
            self._add(self._menu, title, partial(self._place_dialog, f"crowdflow:{name}"))
        new_scene = partial(self._dialog, "crowdflow:newscene", {})
        self._add(self._menu, _NEW_SCENE, new_scene)
        for title, name in _FOR_A_SCENE.items():
            self._add(self._menu, title, partial(self._scene_dialog, f"crowdflow:{name}"))
        self._add(self._menu, _PLAY, partial(play, iface))
        chains = self._menu.addMenu(tr(_CHAINS))
        for algorithm in provider.algorithms():
            if isinstance(algorithm, QgsProcessingModelAlgorithm):
                self._add(
                    chains, algorithm.name(), partial(_open_chain, provider, algorithm.name())
                )
        self._add(self._menu, _MANUAL, lambda: QDesktopServices.openUrl(QUrl(manual_url())))
        self._take_back = add_to_toolbox_menu()

    def remove(self) -> None:
        self._take_back()
        _close_dialogs()
        self._iface.pluginMenu().removeAction(self._menu.menuAction())

    @staticmethod
    def _add(menu: QMenu, title: str, action: Callable[[], object]) -> None:
        menu.addAction(tr(title)).triggered.connect(lambda _checked=False: action())

    def _dialog(self, algorithm: str, layers: dict[str, object]) -> None:
        self._open = processing.createAlgorithmDialog(algorithm, only_inputs(algorithm, layers))
        self._open.show()

    def _place_dialog(self, algorithm: str) -> None:
        self._dialog(algorithm, _by_their_names())

    def _scene_dialog(self, algorithm: str) -> None:
        self._dialog(algorithm, _scene_layers())

    def _open_sample(self, sample: str) -> None:
        """In a new project, on a copy that can be edited freely, and that is still there
        next time.
        """
        if not self._iface.newProject(True):
            return
        (home() / "samples").mkdir(parents=True, exist_ok=True)
        folder = new_folder(home() / "samples", f"{sample}-")
        layers = add_sample(
            QgsProject.instance(),
            Path(shutil.copyfile(SAMPLE.with_name(f"{sample}.gpkg"), folder / f"{sample}.gpkg")),
        )
        view = layers["area"].extent()
        view.scale(1.4)
        QTimer.singleShot(0, lambda: self._iface.mapCanvas().setExtent(view))
        inputs = {input_of(name): layer.id() for name, layer in layers.items()}
        self._dialog(f"crowdflow:{SAMPLES[sample][0]}", inputs)
