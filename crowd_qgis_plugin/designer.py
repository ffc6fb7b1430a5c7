"""Opening a chain in Model Designer, by parts of Processing that QGIS 4 may remove."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt.QtWidgets import QMessageBox, QWidget

from .translation import say


def open_in_designer(chain: QgsProcessingModelAlgorithm) -> QWidget | None:
    """Open a copy, so that saving it cannot change the plugin's own file."""
    try:
        from processing.modeler.ModelerDialog import ModelerDialog
    except ImportError:
        advice = say(
            "Open Model Designer from the Processing menu, and then open {file} in it.",
            file=chain.sourceFilePath(),
        )
        QMessageBox.information(None, "Crowdflow", advice)
        return None
    copy = QgsProcessingModelAlgorithm()
    copy.fromFile(chain.sourceFilePath())
    # QGIS crashes when it runs a model that has no provider. This one has the user's own models.
    copy.setProvider(QgsApplication.processingRegistry().providerById("model"))
    dialog = ModelerDialog.create(copy)
    dialog.show()
    return dialog


def add_to_toolbox_menu() -> Callable[[], None]:
    """Offer it on a right click in the toolbox. Returns the function that takes it away again."""
    try:
        from processing.gui.ContextAction import ContextAction
        from processing.gui.ProviderActions import ProviderContextMenuActions
    except ImportError:
        return lambda: None

    class OpenChain(ContextAction):
        def __init__(self) -> None:
            super().__init__()
            self.name = "Open in Model Designer…"

        def isEnabled(self) -> bool:
            item = self.itemData
            is_chain = isinstance(item, QgsProcessingModelAlgorithm)
            return is_chain and item.provider().id() == "crowdflow"

        def execute(self) -> None:
            open_in_designer(self.itemData)

    actions = [OpenChain()]
    ProviderContextMenuActions.registerProviderContextMenuActions(actions)
    return lambda: ProviderContextMenuActions.deregisterProviderContextMenuActions(actions)
