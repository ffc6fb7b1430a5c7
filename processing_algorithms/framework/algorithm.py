"""The base of every algorithm."""

from __future__ import annotations

import html
import os
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputVectorLayer,
    QgsProcessingUtils,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from ...crowd_qgis_plugin.engine.child import Cancelled, check_cancel
from ...crowd_qgis_plugin.engine.environment import engine_interpreter
from ...crowd_qgis_plugin.engine.process import run_job
from ...crowd_qgis_plugin.manual import manual_url
from ...crowd_qgis_plugin.paths import ICONS
from ...crowd_qgis_plugin.translation import say, tr
from .destinations import in_place
from .drafts import Drafts
from .inputs import Field, Input
from .layer_inputs import Table
from .loaded_layers import layers_in, let_go, on_main_thread
from .outputs import Output
from .run import Run

GROUPS = {
    "assessment": "1 Assess a place, and compare plans",
    "buildings": "2 Buildings: evacuation and queues",
    "prepare": "3 Set up, and prepare data",
    "access": "4 Catchments, routes and views",
    "network": "5 Space syntax and networks",
    "counts": "6 Pedestrian counts",
    "crowds": "7 Crowd simulation, step by step",
    "judgement": "8 Judge results",
}
"""QGIS sorts groups by name, so the numbers put those that most people need first."""


class Algorithm(QgsProcessingAlgorithm):
    """Runs the engine's ``FUNCTION``. The class's name, in lower case, is the algorithm's id."""

    TITLE: ClassVar[str]
    FUNCTION: ClassVar[str]
    INPUTS: ClassVar[Sequence[Input]]
    OUTPUTS: ClassVar[Sequence[Output]] = ()
    ALIASES: ClassVar[Sequence[tuple[str, str]]] = ()
    """Further names for vector results. A result may have an input's name, and a sink may not."""

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return type(self).__name__.lower()

    def displayName(self) -> str:
        return tr(self.TITLE)

    def groupId(self) -> str:
        return self.__module__.split(".")[-2]

    def group(self) -> str:
        return tr(GROUPS[self.groupId()])

    def icon(self) -> QIcon:
        return QIcon(str(ICONS / f"{self.groupId()}.svg"))

    def paragraphs(self) -> list[str]:
        return [tr(" ".join(text.split())) for text in (self.__doc__ or "").split("\n\n")]

    def shortDescription(self) -> str:
        return self.paragraphs()[0]

    def shortHelpString(self) -> str:
        return "\n".join(html.escape(text, quote=False) for text in self.paragraphs())

    def helpUrl(self) -> str:
        return manual_url(self.name())

    def initAlgorithm(self, _configuration: dict[str, object] | None = None) -> None:
        descriptions: list[Input | Output] = [*self.INPUTS, *self.OUTPUTS]
        for description in descriptions:
            self.addParameter(description.declare())
        for alias, name in self.ALIASES:
            title = self.parameterDefinition(name).description()
            self.addOutput(QgsProcessingOutputVectorLayer(alias, f"{title} ({alias})"))

    def checkParameterValues(
        self, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """A table file that QGIS cannot open may still be one that the engine reads."""
        stand_ins = {
            table.name: QgsVectorLayer("None", table.name, "memory")
            for table in self.INPUTS
            if isinstance(table, Table)
            and isinstance(parameters.get(table.name), str)
            and os.path.isfile(parameters[table.name])
        }
        return super().checkParameterValues({**parameters, **stand_ins}, context)

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, Any]:
        feedback = feedback or QgsProcessingFeedback()
        try:
            with tempfile.TemporaryDirectory(dir=QgsProcessingUtils.tempFolder()) as folder:
                return self.perform(Run(self, parameters, context, feedback, Path(folder)))
        except Cancelled:
            feedback.pushWarning(say("Cancelled. No output was written."))
            return {}
        except OSError as error:
            message = say(
                "A file could not be written: {error}. Check the path, the free disk space, and "
                "that no other program has the file open.",
                error=error,
            )
            raise QgsProcessingException(message) from None

    def perform(self, run: Run) -> dict[str, Any]:
        engine_interpreter()
        # Fields come first, because they say what to send of each layer.
        for description in sorted(self.INPUTS, key=lambda item: not isinstance(item, Field)):
            description.hand_over(run)
        outputs = [output for output in self.OUTPUTS if run.is_set(output.name)]
        requests = {output.part: output.request(run) for output in outputs}
        run.feedback.setProgress(5)
        job = {
            "function": self.FUNCTION,
            "options": run.options,
            "layers": run.layers,
            "outputs": requests,
        }
        run_job(job, run.feedback, 5, 90)

        drafts, written = Drafts(), {}
        try:
            # What cannot be taken back is written last, and then Cancel comes too late.
            outputs.sort(key=lambda output: in_place(run, output.name))
            undoable = True
            for done, output in enumerate(outputs, 1):
                if undoable:
                    check_cancel(run.feedback)
                undoable = not in_place(run, output.name)
                written[output] = output.write(run, drafts)
                run.feedback.setProgress(90 + 10 * done / len(outputs))
            if undoable:
                check_cancel(run.feedback)
            loaded = layers_in(run.context.project(), drafts.targets)
            with let_go([layer for layer in loaded if not layer.isEditable()]):
                drafts.publish()
        finally:
            drafts.discard()
        for output, result in written.items():
            output.present(run, result)
            if loaded:
                on_main_thread(partial(output.refresh, result, loaded))
        results = {output.name: destination for output, (destination, _) in written.items()}
        return results | {alias: results[name] for alias, name in self.ALIASES}
