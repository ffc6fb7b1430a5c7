"""The main job on the Helsinki sample, through QGIS: layers, a project and a picture of the map."""

from __future__ import annotations

import os
import shutil
import sys
import time
from pathlib import Path

from headless import start_qgis
from qgis.core import (
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
)
from qgis.PyQt.QtCore import QRectF

OUTPUTS = {
    "DENSITY": "density.tif",
    "COUNTS": "counts.gpkg",
    "FLOWS": "flows.gpkg",
    "GATES": "gates.gpkg",
    "PLAN": "plan.gpkg",
}


class Printing(QgsProcessingFeedback):
    def pushInfo(self, message: str) -> None:
        print(" ", message)

    def pushWarning(self, message: str) -> None:
        print("  Warning:", message)


def main(folder: Path, walks: int | None = None) -> None:
    import processing
    from crowdflow_qgis.crowd_qgis_plugin.paths import SAMPLE
    from crowdflow_qgis.crowd_qgis_plugin.sample import CREDIT, add_sample, input_of
    from crowdflow_qgis.crowd_qgis_plugin.styles.order import move
    from crowdflow_qgis.processing_algorithms.crowds.parameters import SMOOTH
    from processing.gui.Postprocessing import handleAlgorithmResults

    folder.mkdir(parents=True, exist_ok=True)
    project = QgsProject.instance()
    sample = add_sample(project, Path(shutil.copyfile(SAMPLE, folder / SAMPLE.name)))
    parameters: dict[str, object] = {input_of(name): layer for name, layer in sample.items()}
    for name, file in OUTPUTS.items():
        parameters[name] = QgsProcessingOutputLayerDefinition(str(folder / file), project)
    parameters["MODEL"] = 2  # the pooled count model, which the dialog starts on
    parameters["WALKS"] = walks or SMOOTH
    parameters["REPORT"] = str(folder / "report.html")
    context = QgsProcessingContext()
    context.setProject(project)
    started = time.perf_counter()
    results = processing.run(
        "crowdflow:assess", parameters, handleAlgorithmResults, Printing(), context
    )
    print(f"All the stages took {time.perf_counter() - started:.1f} s.")

    made = {
        name: layer
        for name in OUTPUTS
        for layer in project.mapLayers().values()
        if layer.source().split("|")[0] == results[name]
    }
    for name, title in (
        ("DENSITY", "Mean density, 17:00"),
        ("COUNTS", "Predicted pedestrians"),
        ("FLOWS", "People on the paths"),
        ("GATES", "Gates"),
        ("PLAN", "Walls and ground"),
    ):
        made[name].setName(title)
    tree = project.layerTreeRoot()
    for name in ("COUNTS", "FLOWS", "DENSITY", "PLAN", "GATES"):
        move(made[name].id())
    for name in ("streets", "paths", "markets", "stops", "ground", "COUNTS"):
        tree.findLayer({**made, **sample}[name].id()).setItemVisibilityChecked(False)
    view = sample["area"].extent()
    project.viewSettings().setDefaultViewExtent(
        QgsReferencedRectangle(view.buffered(120), project.crs())
    )
    _draw(project, {**made, **sample}, view, CREDIT, folder / "map.png")
    project.write(str(folder / "helsinki.qgz"))
    print(
        f"Map:     {folder / 'map.png'}\nProject: {folder / 'helsinki.qgz'}\nReport:  "
        f"{results['REPORT']}"
    )


def _draw(
    project: QgsProject,
    layers: dict[str, QgsMapLayer],
    square: QgsRectangle,
    credit: str,
    path: Path,
) -> None:
    from crowdflow_qgis.crowd_qgis_plugin.compatibility import member

    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName("Map")
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(330, 190))
    panels = (
        (4, 120, 200, square.buffered(260), ("area", "FLOWS", "buildings")),
        (127, 130, 50, square.buffered(12), ("area", "PLAN", "DENSITY")),
    )
    for left, width, metres, extent, names in panels:
        panel = QgsLayoutItemMap(layout)
        panel.attemptSetSceneRect(QRectF(left, 4, width, 182))
        panel.setLayers([layers[name] for name in names])
        panel.setKeepLayerSet(True)
        panel.zoomToExtent(extent)
        panel.setFrameEnabled(True)
        layout.addLayoutItem(panel)
        bar = QgsLayoutItemScaleBar(layout)
        bar.setStyle("Line Ticks Up")
        bar.setLinkedMap(panel)
        bar.applyDefaultSize()
        bar.setUnitsPerSegment(metres)
        bar.setNumberOfSegments(1)
        bar.setNumberOfSegmentsLeft(0)
        bar.setBackgroundEnabled(True)
        layout.addLayoutItem(bar)
        bar.attemptMove(QgsLayoutPoint(left + 0.5, 4.5))
    legend = QgsLayoutItemLegend(layout)
    legend.setAutoUpdateModel(False)
    entries = legend.model().rootGroup()
    entries.clear()
    for name in ("FLOWS", "DENSITY"):
        node = entries.addLayer(layers[name])
    QgsMapLayerLegendUtils.setLegendNodeOrder(
        node, range(1, len(legend.model().layerLegendNodes(node)))
    )
    legend.model().refreshLayerLegend(node)  # without the name of the raster's band
    for name in ("Group", "Subgroup", "SymbolLabel"):
        part = member("LegendComponent", name, QgsLegendStyle)
        font = legend.styleFont(part)
        font.setPointSize(9)
        legend.setStyleFont(part, font)
    layout.addLayoutItem(legend)
    legend.attemptMove(QgsLayoutPoint(258, 3))
    label = QgsLayoutItemLabel(layout)
    label.setText(f"Rautatientori, Helsinki\n{credit}".replace(", ODbL", "\nODbL"))
    label.attemptSetSceneRect(QRectF(260, 174, 62, 14))
    layout.addLayoutItem(label)
    if not QgsLayoutExporter(layout).renderPageToImage(0, dpi=130).save(str(path)):
        raise SystemExit(f"Could not write {path}")
    project.layoutManager().addLayout(layout)


if __name__ == "__main__":
    application = start_qgis()
    main(Path(sys.argv[1]).resolve(), *map(int, sys.argv[2:]))
    sys.stdout.flush()
    os._exit(0)  # QGIS can crash while Python tears its objects down
