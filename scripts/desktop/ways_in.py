"""The other ways to reach the algorithms: Help, Model Designer and batch mode."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingContext, QgsVectorLayer
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QMainWindow,
)
from qgis.utils import iface

from .driving import (
    FOLDER,
    Browser,
    Steps,
    choose,
    layer_named,
    log_of,
    opened,
    picture,
    report,
    require,
    until,
)


def help_button() -> Steps:
    choose("Assess a place from")
    dialog, browser = opened(QDialog, "OpenStreetMap"), Browser()
    yield from picture("assess-osm", dialog)
    QDesktopServices.setUrlHandler("file", browser, "open")
    dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.Help).click()
    yield from until(lambda: browser.opened, 5)
    QDesktopServices.unsetUrlHandler("file")
    dialog.close()
    page = Path(browser.opened[0].toLocalFile())
    require(page.name == "assessosm.html" and page.is_file(), f"Help opened {page}.")
    frame = f'<iframe src="{page.as_uri()}" width="1080" height="900"></iframe>'
    (FOLDER / "help.html").write_text(frame)  # Chromium's picture of a scrolled page is blank
    yield from report("help")


def designer() -> Steps:
    for number, chain in enumerate(("Streets to heat map", "Evacuation", "Two networks")):
        choose("Open a chain", chain)
        window = opened(QMainWindow, "Model")
        window.resize(1400, 900)
        yield from picture(f"designer-{number}", window)
        window.close()


def batch() -> Steps:
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
    from qgis.core import QgsApplication

    algorithm = QgsApplication.processingRegistry().createAlgorithmById(
        "crowdflow:angularbetweenness"
    )
    dialog = BatchAlgorithmDialog(algorithm, iface.mainWindow())
    dialog.show()
    panel = dialog.mainWidget()
    panel.addRow()
    for row, radius in enumerate(("300", "600")):
        for name, value in (("INPUT", layer_named("streets").id()), ("RADII", radius)):
            panel.wrappers[row][panel.parameter_to_column[name]].setParameterValue(
                value, QgsProcessingContext()
            )
        cell = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"])
        cell.setValue(str(FOLDER / f"batch{radius}.gpkg"))
    dialog.runAlgorithm()
    yield from picture("batch", dialog)
    for radius in ("300", "600"):
        fields = QgsVectorLayer(str(FOLDER / f"batch{radius}.gpkg")).fields().names()
        require(f"Bet{radius}" in fields, log_of(dialog))
