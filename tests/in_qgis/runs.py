"""Layers and a way to run algorithms, for the tests."""

import os
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import processing
from osgeo import gdal
from qgis.core import (
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsGeometry,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize

ROOT = Path(__file__).resolve().parents[2]
SAMPLE = ROOT / "resources" / "sample" / "helsinki.gpkg"
HELSINKI = {
    name.upper(): f"{SAMPLE}|layername={name}"
    for name in ("streets", "buildings", "markets", "area")
}
TEMPORARY = "TEMPORARY_OUTPUT"


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.text, self.steps = "", []
        self.progressChanged.connect(self.steps.append)

    def pushInfo(self, message):
        self.text += message + "\n"

    pushWarning = pushInfo


def memory(kind, *shapes, crs="EPSG:32635", **columns):
    """A memory layer from WKT in metres near Helsinki."""
    types = {int: "integer", float: "double", str: "string"}
    fields = "".join(f"&field={name}:{types[type(values[0])]}" for name, values in columns.items())
    layer = QgsVectorLayer(f"{kind}?crs={crs}{fields}", "drawn", "memory")
    for row, shape in enumerate(shapes):
        feature = QgsFeature(layer.fields())
        if shape:
            geometry = QgsGeometry.fromWkt(f"{kind}{shape}")
            geometry.translate(385_000, 6_672_000)
            feature.setGeometry(geometry)
        feature.setAttributes([values[row] for values in columns.values()])
        assert layer.dataProvider().addFeatures([feature])[0]
    return layer


def grid(size=5, **columns):
    shapes = [
        f"({x} {y}, {x + dx} {y + dy})"
        for x in range(0, 100 * size, 100)
        for y in range(0, 100 * size, 100)
        for dx, dy in ((100, 0), (0, 100))
        if max(x + dx, y + dy) < 100 * size
    ]
    return memory(
        "LineString", *shapes, **{name: [value] * len(shapes) for name, value in columns.items()}
    )


def corridor(people=20):
    return {
        "AREA": memory("Polygon", "((0 0, 20 0, 20 4, 0 4, 0 0))"),
        "GATES": memory("LineString", "(0 0, 0 4)", "(20 0, 20 4)", gate=["Väst", "Öst"]),
        "OD": memory("None", None, origin=["Väst"], destination=["Öst"], count=[people]),
        "DURATION": 30,
    }


def run(name, log=None, load=False, **parameters):
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    start = processing.runAndLoadResults if load else processing.run
    return start(f"crowdflow:{name}", parameters, feedback=log or Log(), context=context)


def opened(layer):
    return layer if isinstance(layer, QgsVectorLayer) else QgsVectorLayer(str(layer))


def column(layer, name):
    return [feature[name] for feature in opened(layer).getFeatures()]


def sample(name, *layers):
    return {
        part.upper(): f"{SAMPLE.with_name(name)}.gpkg|layername={part}"
        for part in ("area", "obstacles", *layers)
    }


@cache
def round_the_square():
    """The sample's features within 250 m of its area, for checks that hold on any real streets."""
    zone, folder = native("buffer", HELSINKI["AREA"], DISTANCE=250), QgsProcessingUtils.tempFolder()
    path = f"{folder}/helsinki.gpkg"
    near = [
        native("extractbylocation", source, INTERSECT=zone, PREDICATE=[0])
        for source in HELSINKI.values()
    ]
    for name, layer in zip(HELSINKI, near):
        layer.setName(name.lower())
    processing.run("native:package", {"LAYERS": near, "OUTPUT": path, "SAVE_STYLES": False})
    return {name: f"{path}|layername={name.lower()}" for name in HELSINKI}


def engines(parent=None):
    found = subprocess.run(
        ["pgrep", "-P", str(parent or os.getpid()), "-f", "engine_main"], capture_output=True
    )
    return [int(pid) for pid in found.stdout.split()]


def quick_run():
    return (
        column(run("angularbetweenness", INPUT=grid(2), OUTPUT=TEMPORARY)["OUTPUT"], "Bet500")
        == [0.5] * 4
    )


def native(name, layer, **parameters):
    return processing.run(f"native:{name}", {"INPUT": layer, "OUTPUT": TEMPORARY, **parameters})[
        "OUTPUT"
    ]


def loaded():
    return {layer.name(): layer for layer in QgsProject.instance().mapLayers().values()}


def painted(layer, view, moment=None):
    """Draws a layer, and returns the middle of all that is painted; None if nothing is."""
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setOutputSize(QSize(500, 500))
    settings.setExtent(view)
    if moment:
        settings.setIsTemporal(True)
        settings.setTemporalRange(moment)
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.projectScope(QgsProject.instance()))
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    rows, columns = np.nonzero(
        np.frombuffer(image.bits().asstring(500 * 500 * 4), np.int32).reshape(500, 500) != -1
    )
    return (
        settings.mapToPixel().toMapCoordinates(round(columns.mean()), round(rows.mean()))
        if len(rows)
        else None
    )


def person_seconds(path, walkable_area=None):
    raster = gdal.Open(str(path))
    values = raster.ReadAsArray()
    room = (
        gdal.Open(str(walkable_area)).ReadAsArray()
        if walkable_area
        else raster.GetGeoTransform()[1] ** 2
    )
    return (values * room)[values >= 0].sum() * float(raster.GetMetadataItem("DURATION_S"))


def command(*arguments, **variables):
    done = subprocess.run(
        [str(part) for part in arguments],
        capture_output=True,
        text=True,
        env={**os.environ, **variables},
        timeout=800,
    )
    return done.returncode, done.stdout + done.stderr


def qgis_process(name, variables=None, **parameters):
    options = [f"--{key}={value}" for key, value in parameters.items()]
    return command(
        ROOT / "scripts" / "qgis-process", "run", f"crowdflow:{name}", *options, **(variables or {})
    )
