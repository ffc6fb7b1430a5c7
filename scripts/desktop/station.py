"""The second tutorial: two layouts of a metro station."""

from __future__ import annotations

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
)
from qgis.utils import iface

from .driving import (
    FOLDER,
    Steps,
    choose,
    close_panel,
    layer_named,
    layer_names,
    log_of,
    opened,
    picture,
    report,
    require,
    run,
    save_and_reopen,
    scroll_to,
    show_only,
)

LAYOUTS = {"Gate reversed": "OTHER_FACILITIES", "Second escalator": "OTHER_CONNECTORS"}


def show_floor(level: int) -> None:
    control = iface.mainWindow().findChild(QComboBox, "CrowdflowLevel")
    require(control.isVisible(), "The level control is not shown.")
    control.setCurrentIndex(control.findData(level))
    control.activated.emit(control.currentIndex())


def look_at(level: int) -> None:
    show_floor(level)
    floor = next(layer_named("area").getFeatures(f"level = '{level}'")).geometry()
    iface.mapCanvas().setExtent(floor.boundingBox().buffered(3))
    iface.mapCanvas().refresh()


def station() -> Steps:
    QgsProject.instance().clear()  # or QGIS would ask whether to save
    choose("Open a sample", "Metro")
    queues = opened(QDialog, "ueues")
    yield from picture("station-opened")
    look_at(0)
    yield from picture("station")
    choose("Check a scene")
    dialog = opened(QDialog, "Check")
    yield from run(dialog, "finished")
    dialog.close()
    yield from picture("station-check")
    findings = [name for name in layer_names() if name[0].isupper() and name not in LAYOUTS]
    QgsProject.instance().removeMapLayers([layer_named(name).id() for name in findings])
    yield from picture("station-dialog", queues)
    yield from run(queues, "people arrived")
    print(log_of(queues), flush=True)
    queues.close()
    close_panel("Results")
    show_only("Density", "Walls and ground", "Use of exits and connectors")
    yield from picture("station-concourse")
    look_at(-1)
    yield from picture("station-platform")
    choose("Play trajectories")
    clock = iface.mapCanvas().temporalController()
    clock.pause()
    clock.setCurrentFrameNumber(255)
    show_only("Trajectories", "Walls and ground", "area", "connectors")
    yield from picture("station-walking")
    clock.setNavigationMode(type(clock.navigationMode())(0))
    close_panel("Temporal")


def layouts() -> Steps:
    choose("Compare layouts")
    dialog = opened(QDialog, "Compare")
    ticked = {parameter: [layer_named(name).id()] for name, parameter in LAYOUTS.items()}
    dialog.setParameters(
        {**ticked, "REPLICATIONS": 4, "REPORT": str(FOLDER / "station-report.html")}
    )
    dialog.resize(820, 800)
    yield from scroll_to(dialog, "Layouts: other connectors")
    yield from picture("station-compare", dialog)
    yield from run(dialog, "1. ")
    print(log_of(dialog), flush=True)
    dialog.close()
    close_panel("Results")
    yield from report("station-report")


def tutorial() -> Steps:
    yield from station()
    yield from layouts()
    yield from save_and_reopen("station")
    show_floor(0)
