from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingOutputString

from ...crowd_qgis_plugin.engine.installation import add_dask, set_up
from ...crowd_qgis_plugin.translation import say
from ..framework.algorithm import Algorithm
from ..framework.inputs import File, Switch
from ..framework.run import Run


class Setup(Algorithm):
    """Builds the private Python environment in which Crowdflow's analyses run.

    Run it once after installing or upgrading the plugin. It downloads about 250 MB of libraries
    into a folder of your QGIS profile, and compiles the analyses. It takes a few minutes, and
    changes nothing in QGIS's own Python.
    """

    TITLE = "Set up the engine"
    INPUTS = (
        Switch("REBUILD", "Reinstall", "Replace the environment even if it is ready."),
        Switch(
            "DOWNLOAD_PYTHON",
            "Download a Python if none fits",
            "QGIS's own Python cannot run the engine on a Mac, or in older QGIS releases for "
            "Windows. If this computer has no other Python, this downloads one from "
            "python-build-standalone on GitHub.",
        ).offering(True),
        Switch(
            "CLUSTER", "Install Dask", "Dask is needed only for runs on a cluster.", advanced=True
        ),
        File(
            "BASE_PYTHON",
            "Python to build on",
            "The path of a Python interpreter, version 3.9 or newer. If blank, the first one "
            "that works is used.",
            "Python (python*)",
            optional=True,
            advanced=True,
        ),
    )

    def initAlgorithm(self, configuration: dict[str, object] | None = None) -> None:
        super().initAlgorithm(configuration)
        self.addOutput(QgsProcessingOutputString("PYTHON", "The engine's interpreter"))

    def perform(self, run: Run) -> dict[str, Any]:
        for description in self.INPUTS:
            description.hand_over(run)
        base = run.options.get("base_python")
        python = set_up(
            base and Path(base),
            rebuild=run.options["rebuild"],
            download=run.options["download_python"],
            feedback=run.feedback,
        )
        if run.options["cluster"]:
            add_dask(python, run.feedback)
        run.feedback.pushInfo(say("The engine is ready."))
        return {"PYTHON": str(python)}
