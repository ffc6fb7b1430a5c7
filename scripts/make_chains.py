"""Write the .model3 chains in resources/models, so that they follow the algorithms' parameters.

Run: scripts/in-qgis python3 scripts/make_chains.py
"""

from __future__ import annotations

import os
from pathlib import Path

from headless import start_qgis
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
)
from qgis.PyQt.QtCore import QPointF

FOLDER = Path(__file__).resolve().parents[1] / "resources" / "models"
Source = QgsProcessingModelChildParameterSource

# A step is an algorithm (numbered if it comes twice), its inputs, and the outputs that the chain
# keeps. An input is one of the chain's own ("STREETS"), or a step's output ("segmentmap.OUTPUT").
SEGMENTS = ("segmentmap", {"INPUT": "STREETS"}, [])
PLACES = {name: name for name in ("MARKETS", "BUILDINGS", "TRANSIT")}
PREDICTORS = {"INPUT": "segmentmap.OUTPUT", **PLACES, "PLOTS": "PLOTS"}
MODELS = {"MODEL": "MODEL", "MODEL_FILE": "MODEL_FILE", **PLACES}
STOREYS = ("CONNECTORS", "LEVEL_FIELD")
OFFERS = {"MODEL": 2}
"""Where a chain's dialog starts on another value than its step's: the model that needs only
streets, as all the other layers are optional."""
TITLES = {"BASE": "Streets as they are", "ALTERNATIVE": "Streets as they could be"}
PREDICT = [
    SEGMENTS,
    ("predictors", {**PREDICTORS, "RADII": "RADII"}, []),
    (
        "predictcounts",
        {"INPUT": "predictors.OUTPUT", **MODELS},
        ["OUTPUT"],
    ),
]
CHAINS = {
    "Streets to heat map": [
        *PREDICT,
        (
            "odmatrix",
            {
                "INPUT": "predictcounts.OUTPUT",
                **{n: n for n in ("AREA", "BUILDINGS", "GROUND", "ENTRANCES")},
                **{n: n for n in ("HOUR", "DURATION", "CAP")},
            },
            ["GATES"],
        ),
        (
            "simulate",
            {
                "GATES": "odmatrix.GATES",
                "OD": "odmatrix.OD",
                "OBSTACLES": "BUILDINGS",
                **{n: n for n in ("AREA", "GROUND", *STOREYS, "DURATION", "SEED", "WALKS")},
            },
            ["DENSITY"],
        ),
    ],
    "Streets to counts": PREDICT,
    "Two networks to their change": [
        *(
            step
            for tag, streets in (("1", "BASE"), ("2", "ALTERNATIVE"))
            for step in (
                (f"segmentmap{tag}", {"INPUT": streets}, []),
                (f"predictors{tag}", {**PREDICTORS, "INPUT": f"segmentmap{tag}.OUTPUT"}, []),
                (f"predictcounts{tag}", {"INPUT": f"predictors{tag}.OUTPUT", **MODELS}, []),
            )
        ),
        (
            "comparestreets",
            {"BASE": "predictcounts1.OUTPUT", "ALTERNATIVE": "predictcounts2.OUTPUT"},
            ["OUTPUT"],
        ),
    ],
    "Evacuation to bottlenecks": [
        (
            "evacuate",
            {
                n: n
                for n in ("AREA", "OBSTACLES", "OCCUPANTS", "EXITS", *STOREYS)
                + ("SEED", "REPLICATIONS", "CELL_SIZE", "DOORS", "GROUND")
            },
            ["SUMMARY", "EXIT_USE", "PEAK_DENSITY"],
        ),
        ("levelofservice", {"INPUT": "evacuate.PEAK_DENSITY", "KIND": "KIND"}, ["OUTPUT"]),
        (
            "bottlenecks",
            {"INPUT": "evacuate.PEAK_DENSITY", "KIND": "KIND", "LEVEL": "LEVEL"},
            ["OUTPUT"],
        ),
    ],
    "Counts to model": [
        SEGMENTS,
        ("predictors", {**PREDICTORS, "RADII": "RADII"}, []),
        (
            "traincountmodel",
            {
                "INPUT": "predictors.OUTPUT",
                **{n: n for n in ("COUNTS", "COUNT_FIELD", "GROUP_FIELD")},
            },
            ["MODEL_FILE", "REPORT"],
        ),
        (
            "predictcounts",
            {"INPUT": "predictors.OUTPUT", "MODEL_FILE": "traincountmodel.MODEL_FILE"},
            ["OUTPUT"],
        ),
    ],
}


def build(title: str, steps: list) -> QgsProcessingModelAlgorithm:
    chain = QgsProcessingModelAlgorithm(title, "Ready chains")
    titles, order = [], []
    read = {source for _, inputs, _ in steps for source in inputs.values()}
    for row, (name, inputs, outputs) in enumerate(steps):
        algorithm = QgsApplication.processingRegistry().algorithmById(
            f"crowdflow:{name.rstrip('12')}"
        )
        step = QgsProcessingModelChildAlgorithm(algorithm.id())
        step.setChildId(name)
        step.setDescription(algorithm.displayName())
        step.setPosition(QPointF(520, 90 + 150 * row))
        titles.append(algorithm.displayName())
        for parameter, source in inputs.items():
            if "." in source:
                step.addParameterSources(parameter, [Source.fromChildOutput(*source.split("."))])
                continue
            if source not in order:
                definition, box = (
                    algorithm.parameterDefinition(parameter).clone(),
                    QgsProcessingModelParameter(source),
                )
                definition.setName(source)
                definition.setDescription(TITLES.get(source, definition.description()))
                if source in OFFERS:
                    definition.setGuiDefaultValueOverride(OFFERS[source])
                box.setPosition(QPointF(150, 50 + 55 * len(order)))
                chain.addModelParameter(definition, box)
                order.append(source)
            step.addParameterSources(parameter, [Source.fromModelParameter(source)])
        # Model Designer marks a step as invalid unless even its defaults are filled in.
        for definition in algorithm.parameterDefinitions():
            if definition.name() not in inputs and definition.defaultValue() is not None:
                step.addParameterSources(
                    definition.name(), [Source.fromStaticValue(definition.defaultValue())]
                )
        kept = {}
        for place, parameter in enumerate(outputs):
            label = algorithm.parameterDefinition(parameter).description()
            kept[label] = output = QgsProcessingModelOutput(label, label)
            output.setChildId(name)
            output.setChildOutputName(parameter)
            # QGIS gives a later step nothing if the user leaves out an output that it reads.
            output.setMandatory(f"{name}.{parameter}" in read)
            output.setPosition(QPointF(830, 140 + 150 * row + 50 * place))
        step.setModelOutputs(kept)
        chain.addChildAlgorithm(step)
    chain.setParameterOrder(order)
    steps_run = ", ".join(dict.fromkeys(titles))
    chain.setHelpContent({"ALG_DESC": f"Runs {steps_run}. Open it in Model Designer to adapt it."})
    return chain


if __name__ == "__main__":
    application = start_qgis()
    for title, steps in CHAINS.items():
        build(title, steps).toFile(str(FOLDER / f"{title.lower().replace(' ', '_')}.model3"))
    os._exit(0)
