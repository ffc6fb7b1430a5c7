from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingUtils

from ...crowd_qgis_plugin.new_scene import write_scene
from ...crowd_qgis_plugin.styles.on_load import style_on_load
from ...crowd_qgis_plugin.styles.scene import for_drawing
from ...crowd_qgis_plugin.translation import say
from ..framework.algorithm import Algorithm
from ..framework.drafts import Drafts
from ..framework.inputs import Choice, Crs
from ..framework.outputs import Document
from ..framework.run import Run

_OF_THE_USE = {
    "evacuation": ("occupants", "exits"),
    "queues": ("facilities", "itineraries"),
    "traffic": ("gates", "od"),
}
_SCENE = Document(
    "OUTPUT",
    "Scene",
    "A new GeoPackage. Choose a file, because QGIS deletes a temporary one when it closes.",
    "GeoPackage (*.gpkg)",
)


class NewScene(Algorithm):
    """Creates a GeoPackage of empty layers, in which you can draw a hall or a building.

    Each layer has the fields that Crowdflow reads, with drop-down lists, defaults and a style. A
    new feature gets the level that is chosen in the Level control.

    Draw the area first, then the walls, and run 'Check a scene'. A layer that you do not need can
    stay empty.
    """

    TITLE = "New scene to draw in"
    INPUTS = (
        Choice(
            "USE",
            "What it is for",
            "Every scene has an area, obstacles, connectors and doors.",
            {
                "all": "All of these",
                "evacuation": "Evacuation: occupants and exits",
                "queues": "Queues: facilities and itineraries",
                "traffic": "Traffic: gates and an OD table",
            },
        ),
        Crs("CRS", "CRS", "A projected CRS. If blank, the CRS of the project is used."),
    )
    OUTPUTS = (_SCENE,)

    def perform(self, run: Run) -> dict[str, Any]:
        self.INPUTS[0].hand_over(run)
        project, use = run.context.project(), run.options["use"]
        crs = (
            run.value(run.algorithm.parameterAsCrs, "CRS")
            if run.is_set("CRS")
            else project and project.crs()
        )
        if not crs or not crs.isValid() or crs.isGeographic():
            raise QgsProcessingException(
                say(
                    "The scene needs a projected CRS, so that you can draw it in metres. Choose "
                    "the one for your country, or the UTM zone of the place."
                )
            )
        path = Path(run.value(run.algorithm.parameterAsFileOutput, "OUTPUT"))
        if path.suffix.lower() != ".gpkg" or path.exists():
            raise QgsProcessingException(
                say(
                    "'{path}' exists already, or does not end in .gpkg. Choose a new file, so that "
                    "no drawing is lost.",
                    path=path,
                )
            )
        _SCENE.request(run)
        if path.is_relative_to(QgsProcessingUtils.tempFolder()):
            warning = say(
                "The scene is in a temporary file, which QGIS deletes when it closes. To keep what "
                "you draw, run this again and choose a file."
            )
            run.feedback.pushWarning(warning)
        names = ["area", "obstacles", "connectors", "doors"]
        names += [name for key, pair in _OF_THE_USE.items() if use in (key, "all") for name in pair]
        write_scene(run.folder / "scene.gpkg", names, crs)
        drafts = Drafts()
        try:
            shutil.copyfile(run.folder / "scene.gpkg", drafts.path_for(str(path)))
            drafts.publish()
        finally:
            drafts.discard()
        for rank, name in enumerate(names if project else ()):
            details = QgsProcessingContext.LayerDetails(name, project, "OUTPUT")
            details.forceName, details.layerSortKey = True, rank
            run.context.addLayerToLoadOnCompletion(f"{path}|layername={name}", details)
            style_on_load(run.context, f"{path}|layername={name}", for_drawing(name), [])
        return {"OUTPUT": str(path)}
