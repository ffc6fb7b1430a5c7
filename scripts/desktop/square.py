"""The first tutorial: from the zip to three alternatives for a square."""

from __future__ import annotations

import time

import pyplugin_installer
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import (
    QDialog,
)
from qgis.utils import iface

from .driving import (
    FOLDER,
    Steps,
    choose,
    close_panel,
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
    until,
)

ALTERNATIVES = {
    "NEW_STREETS": ("Footbridge", "LineString", ["(385641 6672548, 385892 6672548)"]),
    "NEW_GROUND": (
        "Car-free Kaivokatu",
        "Polygon",
        ["((385690 6672140, 385935 6672147, 385935 6672178, 385690 6672172, 385690 6672140))"],
    ),
    "CLOSED_STREETS": (
        "Building site",
        "Polygon",
        ["((385905 6672200, 385935 6672200, 385935 6672300, 385905 6672300, 385905 6672200))"],
    ),
}


def draw(name: str, kind: str, shapes: list[str]) -> str:
    layer = QgsVectorLayer(f"{kind}?crs=EPSG:3067&field=surface:string", name, "memory")
    for shape in shapes:
        feature = QgsFeature(layer.fields())
        feature["surface"] = "pavement"
        feature.setGeometry(QgsGeometry.fromWkt(kind + shape))
        layer.dataProvider().addFeatures([feature])
    QgsProject.instance().addMapLayer(layer)
    return layer.id()


def first_heat_map() -> Steps:
    started = time.monotonic()
    pyplugin_installer.instance().installFromZipFile(str(next(FOLDER.glob("*.zip"))))
    choose("Set up")
    dialog = opened(QDialog, "Set")
    yield from run(dialog, "The engine is ready.")
    yield from picture("set-up", dialog)
    dialog.close()

    choose("Open a sample", "Helsinki")
    dialog = opened(QDialog, "Assess")
    yield from picture("assess", dialog)
    dialog.runButton().click()
    yield from until(lambda: "segments" in log_of(dialog))
    dialog.cancelButton().click()
    yield from until(dialog.runButton().isEnabled, 2)
    yield from picture("cancelled", dialog)
    require(not QgsProject.instance().mapLayersByName("Density"), "Cancel left a result.")
    yield from run(dialog, "people arrived")
    dialog.close()
    print(f"From the zip to a heat map: {time.monotonic() - started:.0f} s", flush=True)
    close_panel("Results")
    yield from picture("heat-map")
    (flows,) = QgsProject.instance().mapLayersByName("People on the paths")
    ticked = QgsProject.instance().layerTreeRoot().findLayer(flows).itemVisibilityChecked()
    require(not ticked, "The people on the paths cover those on the streets.")
    show_only(flows.name())
    yield from picture("paths")


def animation() -> Steps:
    choose("Play trajectories")
    clock = iface.mapCanvas().temporalController()
    yield from until(lambda: clock.currentFrameNumber() > 20, 30)
    clock.pause()
    clock.setCurrentFrameNumber(400)
    show_only("Trajectories", "ground")
    yield from picture("walking")
    clock.setNavigationMode(type(clock.navigationMode())(0))
    close_panel("Temporal")


def alternatives() -> Steps:
    drawn = {name: [draw(*shapes)] for name, shapes in ALTERNATIVES.items()}
    choose("Compare alternatives")
    dialog = opened(QDialog, "Compare")
    dialog.setParameters({**drawn, "REPORT": str(FOLDER / "report.html")})
    dialog.resize(820, 800)
    yield from scroll_to(dialog, "Alternatives: new streets")
    yield from picture("compare", dialog)
    yield from run(dialog, "1. ")
    yield from picture("compared", dialog)
    warnings = (FOLDER / "report.html").read_text("utf-8").partition('id="warnings"')[2]
    require(warnings.count("<li>") == 1, f"More than the warning about counts: {warnings}")
    dialog.close()
    close_panel("Results")
    yield from picture("all-results")
    show_only("Building site", *(n for n in layer_names() if n.endswith("Building site change")))
    yield from picture("change-in-density")
    iface.mapCanvas().zoomByFactor(2.5)
    for name, layer in (
        ("change-on-streets", "Changes on the streets"),
        ("gains", "Who gains and who loses"),
    ):
        show_only(layer)
        yield from picture(name)


def estimate() -> Steps:
    choose("Estimate counts")
    dialog = opened(QDialog, "Estimate")
    kept = {name: str(FOLDER / f"{name.lower()}.gpkg") for name in ("OUTPUT", "NEXT_SITES")}
    project = QgsProject.instance()
    dialog.setParameters(
        {name: QgsProcessingOutputLayerDefinition(path, project) for name, path in kept.items()}
    )
    dialog.resize(820, 800)
    yield from picture("estimate", dialog)
    yield from run(dialog, "order of the streets")
    dialog.close()
    show_only(
        *(
            own.name()
            for own in project.mapLayers().values()
            if own.source().split("|")[0] in kept.values()
        )
    )
    yield from picture("next-sites")


def tutorial() -> Steps:
    for part in (first_heat_map, animation, alternatives, report, estimate):
        yield from part()
    yield from save_and_reopen("square")
