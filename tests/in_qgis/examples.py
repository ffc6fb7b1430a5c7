"""A small job for every algorithm that takes a layer, drawn anew in any form that a user has."""

import math
import re
from functools import cache
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr, osr
from qgis.core import QgsApplication, QgsVectorLayer
from runs import TEMPORARY, grid, memory, native, opened, run

WITHOUT_LAYERS = {
    "setup",
    "assumptions",
    "newscene",
    "wallsfromcad",
    "importosm",
    "assessosm",
    "doorcapacity",
    "comparedensities",
    "levelofservice",
    "forcefromdensity",
    "bottlenecks",
}


def rectangle(west, south, east, north, **columns):
    corners = f"{west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}"
    return memory("Polygon", f"(({corners}))", **columns)


def streets(**columns):
    """Slightly askew, so that no two routes tie and no radius ends on a midpoint."""
    layer = grid(4, **columns)
    layer.startEditing()
    for feature in layer.getFeatures():
        shape = feature.geometry()
        for index, corner in enumerate(list(shape.vertices())):
            x, y = corner.x(), corner.y()
            shape.moveVertex(
                x + round(4 * math.sin(x + 3 * y)), y + round(4 * math.cos(2 * x + y)), index
            )
        layer.changeGeometry(feature.id(), shape)
    layer.commitChanges()
    return layer


def noise_map(path, crs="EPSG:32635", shift=(0, 0)):
    file = gdal.GetDriverByName("GTiff").Create(str(path), 50, 50, 1, gdal.GDT_Float32)
    file.SetGeoTransform((384_950.25 + shift[0], 10, 0, 6_672_450.25 + shift[1], 0, -10))
    system = osr.SpatialReference()
    system.SetFromUserInput(crs)
    file.SetProjection(system.ExportToWkt())
    file.GetRasterBand(1).WriteArray(np.tile(np.linspace(40, 75, 50), (50, 1)))
    return str(path)


@cache
def jobs():
    shops = memory("Point", "(60 10)", "(210 50)", "(120 290)", size=[2.0, 5.0, 1.0])
    square, kiosk = rectangle(85, 85, 115, 115), rectangle(105, 105, 110, 110)
    network, counted = {"INPUT": streets()}, {"INPUT": streets(ped_day=9000.0, width=2.0)}
    place = {
        "STREETS": streets(maxspeed=80),
        "MARKETS": shops,
        "PLOTS": shops,
        "AREA": square,
        "BUILDINGS": kiosk,
        "DURATION": 120,
    }
    surveyed = run(
        "predictors", **network, MARKETS=shops, PLOTS=shops, RADII="250,2000", OUTPUT=TEMPORARY
    )
    predicted = run("predictcounts", INPUT=surveyed["OUTPUT"], OUTPUT=TEMPORARY)["OUTPUT"]
    sites = native("centroids", predicted)
    training = {"INPUT": surveyed["OUTPUT"], "COUNTS": sites, "COUNT_FIELD": "ped_day"}
    ends = memory("LineString", "(85 90, 85 110)", "(115 90, 115 104)", gate=["Väst", "Öst"])
    od = memory("None", None, origin=["Väst"], destination=["Öst"], count=[12])
    floor = {"AREA": square, "OBSTACLES": kiosk}
    traffic = {**floor, "GATES": ends, "OD": od, "DURATION": 60}
    walks = run("simulate", **traffic, WALKING_MODEL=4, DENSITY=TEMPORARY, TRAJECTORIES=TEMPORARY)[
        "TRAJECTORIES"
    ]
    occupants = memory("Point", "(90 90)", "(95 100)", "(100 95)")
    facilities = memory(
        "LineString",
        "(85 90, 85 110)",
        "(100 90, 92 90)",
        "(115 90, 115 104)",
        name=["in", "desk", "out"],
        type=["place", "counter", "place"],
        service=[1.0] * 3,
    )
    route = memory("None", None, count=[4], route=["in > desk > out"])
    short_cuts = memory("LineString", "(50 0, 50 100)", "(100 150, 200 150)")
    return {
        **dict.fromkeys(("segmentmap", "networkintegration"), network),
        **dict.fromkeys(
            ("angularbetweenness", "angularintegration", "networkbetweenness", "reach"),
            {**network, "RADII": "250"},
        ),
        **dict.fromkeys(
            ("attractionreach", "attractiondistance", "attractionbetweenness"),
            {**network, "ATTRACTIONS": shops},
        ),
        "odbetweenness": {**network, "ORIGINS": shops, "DESTINATIONS": shops},
        "predictors": {**network, "MARKETS": shops, "PLOTS": shops, "RADII": "250"},
        "estimatecounts": {
            "STREETS": streets(highway="residential"),
            "MARKETS": shops,
            "COUNTS": memory("Point", "(50 4)", "(250 196)", n=[900, 4000], hours=["7-19", "8-9"]),
            "COUNT_FIELD": "n",
        },
        "predictcounts": {"INPUT": surveyed["OUTPUT"]},
        "traincountmodel": training,
        "calibratecountmodel": training,
        **dict.fromkeys(("hourlycounts", "pavementservice"), counted),
        "exposure": {**counted, "LEVELS": noise_map},
        "odmatrix": {**counted, "AREA": square, "BUILDINGS": kiosk},
        "desirelines": {"GATES": ends, "OD": od},
        "simulate": {**traffic, "GROUND": rectangle(95, 80, 101, 97, surface=["water"])},
        "evacuate": {**floor, "OCCUPANTS": occupants, "EXITS": ends},
        "checkscene": {**floor, "OCCUPANTS": occupants, "EXITS": ends},
        "comparelayouts": {
            **floor,
            "OCCUPANTS": occupants,
            "EXITS": ends,
            "NEW_OBSTACLES": [rectangle(86, 92, 88, 104)],
            "REPLICATIONS": 2,
        },
        "crowdingforces": {**floor, "OCCUPANTS": occupants, "EXITS": ends},
        "simulatequeues": {**floor, "FACILITIES": facilities, "ITINERARIES": route, "DURATION": 60},
        "measuretrajectories": {
            "INPUT": walks,
            "LINES": memory("LineString", "(100 85, 100 115)", name=["a"]),
            "FLOOR": square,
        },
        **dict.fromkeys(("exporttrajectories", "calibratewalking"), {"INPUT": walks}),
        "importtrajectories": {
            "POINTS": memory("Point", "(0 0)", "(1 0)", "(2 1)", id=[1, 1, 1], t=[0.0, 1.0, 2.0])
        },
        "compareflows": {**counted, **floor, "TRAJECTORIES": walks, "DURATION": 60},
        "comparestreets": {"BASE": predicted, "ALTERNATIVE": counted["INPUT"]},
        "catchments": {**network, "ORIGINS": shops, "ATTRACTIONS": shops, "RADII": "120,250"},
        **dict.fromkeys(
            ("distancematrix", "routes"), {**network, "ORIGINS": occupants, "DESTINATIONS": shops}
        ),
        "segmentgroups": {**network, "ANGLE_THRESHOLD": 5},
        "isovists": {"POINTS": occupants, "OBSTACLES": kiosk, "VIEW_DISTANCE": 40},
        "visibility": {**floor, "CELL_SIZE": 2.5},
        "proposelinks": {"STREETS": streets(), "CANDIDATES": short_cuts, "BUDGET": 250},
        "walkingnetwork": {
            "STREETS": streets(highway="primary"),
            "GROUND": rectangle(148, 90, 152, 110, surface=["crossing"]),
        },
        "criticallinks": {"STREETS": streets(), "COUNT": 2},
        "assess": place,
        "comparealternatives": {**place, "NEW_MARKETS": [shops], "REPLICATIONS": 2},
    }


def algorithm(name):
    return QgsApplication.processingRegistry().algorithmById(f"crowdflow:{name}")


def prepared(name, folder, change=lambda layer, _path: layer, **raster):
    """A job's parameters, with each layer changed, and every output asked for in the folder."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    parameters = {}
    for key, value in jobs()[name].items():
        if isinstance(value, list):
            value = [opened(change(layer, folder / f"in {key}")) for layer in value]
            value[0].setName("Mörk gränd")
        elif isinstance(value, QgsVectorLayer) and value.isSpatial():
            value = change(value, folder / f"in {key}")
        parameters[key] = value(folder / "in.tif", **raster) if callable(value) else value
    for output in algorithm(name).destinationParameterDefinitions():
        ending = {"sink": ".gpkg", "rasterDestination": ".tif", "folderDestination": ""}
        if output.name() != "REPORT":
            parameters[output.name()] = str(
                folder / f"{output.name()}{ending.get(output.type(), '.txt')}"
            )
    return parameters


# Keys, and the standard errors of parameters that one person's walk cannot identify.
_UNSTABLE = re.compile(r"fid|key|origin|destination|Group|feature|site|street|base_id|alt_id|se_.")


_NUMERIC = (ogr.OFTInteger, ogr.OFTInteger64, ogr.OFTReal)


def fingerprint(results):
    """What should not depend on the form of the inputs: sums of the outputs' numbers."""
    sums = {}
    for output, path in results.items():
        if path.endswith(".tif"):
            values = gdal.Open(path).ReadAsArray()
            sums[output] = float(values[values > -9999].sum())
        elif path.endswith(".gpkg"):
            file = ogr.Open(path)  # QGIS takes ten times as long to open it
            rows = [feature.items() for feature in file[0]]
            for field in file[0].schema:
                if field.type in _NUMERIC and not _UNSTABLE.fullmatch(field.name):
                    sums[output, field.name[:10]] = sum(abs(row[field.name] or 0) for row in rows)
        else:
            sums[output] = Path(path).exists()
    return sums
