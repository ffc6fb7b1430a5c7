"""The samples, as layers in a project."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsFillSymbol, QgsProject, QgsSingleSymbolRenderer, QgsVectorLayer

from .styles.ground import ground
from .styles.paths import paths
from .styles.scene import prepare_for_drawing
from .styles.vectors import plain

CREDIT = "© OpenStreetMap contributors, ODbL"

SAMPLES = {
    "helsinki": (
        "assess",
        ("ground", "buildings", "streets", "paths", "markets", "stops", "entrances", "area"),
    ),
    "office": ("evacuate", ("area", "occupants", "obstacles", "exits")),
    "station": ("simulatequeues", ("itineraries", "area", "obstacles", "facilities")),
    "metro": (
        "simulatequeues",
        (
            "Gate reversed",
            "Second escalator",
            "itineraries",
            "area",
            "obstacles",
            "connectors",
            "facilities",
        ),
    ),
    "hotel": ("simulatequeues", ("itineraries", "area", "obstacles", "facilities")),
}
"""Each file's algorithm, and its layers from the bottom up, named as that algorithm's inputs."""


def input_of(layer_name: str) -> str:
    return {"stops": "TRANSIT"}.get(layer_name.lower(), layer_name.upper())


_LOOKS = {
    "ground": ground,
    "entrances": plain("#cc79a7", 0.2),
    "streets": plain("#8c8c8c", 0.25),
    "paths": paths,
    "markets": plain("#e69f00", 0.0),
    "stops": plain("#0072b2", 0.0),
}
_LAYOUTS = {"Gate reversed": "facilities", "Second escalator": "connectors"}
_HIDDEN = (*_LAYOUTS, "paths")
_FILLS = {
    "buildings": {"color": "#dedbd6", "outline_color": "#c4c0ba", "outline_width": "0.1"},
    "area": {"style": "no", "outline_color": "#d55e00", "outline_width": "0.5"},
}


def add_sample(project: QgsProject, path: Path) -> dict[str, QgsVectorLayer]:
    layers = {
        name: QgsVectorLayer(f"{path}|layername={name}", name, "ogr")
        for name in SAMPLES[path.stem][1]
    }
    for name, layer in layers.items():
        if path.stem != "helsinki":
            prepare_for_drawing(layer, _LAYOUTS.get(name, name))
        elif name in _LOOKS:
            _LOOKS[name](layer, [])
        elif name in _FILLS:
            layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(_FILLS[name])))
        if path.stem == "helsinki":
            metadata = layer.metadata()
            metadata.setRights([CREDIT])
            layer.setMetadata(metadata)
        project.addMapLayer(layer)
        project.layerTreeRoot().findLayer(layer).setItemVisibilityChecked(name not in _HIDDEN)
    project.setCrs(layers["area"].crs())
    return layers
