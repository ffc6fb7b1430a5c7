"""Layers of the project whose files a run replaces: they let go of them, and then show the new
ones.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsDataProvider,
    QgsMapLayer,
    QgsProcessingException,
    QgsProject,
    QgsProviderRegistry,
)
from qgis.PyQt.QtCore import QObject, Qt, QThread, pyqtSignal, pyqtSlot

from ...crowd_qgis_plugin.translation import say


def layers_in(project: QgsProject | None, files: Sequence[Path]) -> list[QgsMapLayer]:
    wanted = {file.resolve() for file in files}
    layers = project.mapLayers().values() if project and wanted else ()
    return [layer for layer in layers if (file := file_of(layer)) and file.resolve() in wanted]


def file_of(layer: QgsMapLayer) -> Path | None:
    path = (
        QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    )
    return Path(path) if path else None


def require_saved(layers: Sequence[QgsMapLayer], title: str) -> None:
    for layer in layers:
        if layer.isEditable():
            raise QgsProcessingException(
                say(
                    "'{title}' goes into the file of the layer '{layer}', which is being edited. "
                    "Stop editing it, or choose another file.",
                    title=title,
                    layer=layer.name(),
                )
            )


@contextmanager
def let_go(layers: Sequence[QgsMapLayer]) -> Iterator[None]:
    """An open file cannot be replaced on Windows, and elsewhere QGIS would go on showing
    the old.
    """
    sources = [(layer, layer.source(), layer.providerType()) for layer in layers]

    def point_at(nothing: bool) -> None:
        for layer, source, provider in sources:
            options = QgsDataProvider.ProviderOptions()
            layer.setDataSource("" if nothing else source, layer.name(), provider, options)
            if not nothing:
                layer.triggerRepaint()

    if layers:
        on_main_thread(lambda: point_at(True))
    try:
        yield
    finally:
        if layers:
            on_main_thread(lambda: point_at(False))


class _Errand(QObject):
    due = pyqtSignal()

    def __init__(self, work: Callable[[], object]) -> None:
        super().__init__()
        self._work = work
        self.error: Exception | None = None

    @pyqtSlot()
    def run(self) -> None:
        try:
            self._work()
        except Exception as error:  # raised again on the thread that asked
            self.error = error


def on_main_thread(work: Callable[[], object]) -> None:
    """A project's layers may only be changed there, and a dialog runs its algorithm elsewhere."""
    main = QgsApplication.instance().thread()
    if QThread.currentThread() == main:
        work()
        return
    errand = _Errand(work)
    errand.moveToThread(main)
    errand.due.connect(errand.run, Qt.ConnectionType.BlockingQueuedConnection)
    errand.due.emit()
    errand.deleteLater()
    if errand.error:
        raise errand.error
