"""QGIS runs this on a real desktop: it clicks every menu entry, and runs every chain.

A dialog is given the layers that it cannot do without. All else stays as the dialog starts.
"""

import sys
import time

import qgis.utils
from desktop.driving import Browser, close_panel, drive, layer_named, log_of, picture, until
from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.gui.ProviderActions import ProviderContextMenuActions
from processing.modeler.ModelerDialog import ModelerDialog
from processing.tools.dataobjects import createContext
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QModelIndex, QTimer
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QApplication, QMessageBox
from qgis.utils import iface
from runs import native, round_the_square

ARRIVED, OUT = "people arrived", "people are out"
RUNS = {
    # By the sample that is open: the entries to run, and what the log must say. With None, the
    # dialog's values are only checked, since the run is long and another test makes it.
    "Helsinki…": {
        "Helsinki…": ARRIVED,
        "Assess a place…": None,
        "Estimate counts…": "order of the streets",
    },
    "Office…": {
        "Office…": OUT,
        "Evacuate…": OUT,
        "Check a scene…": "errors (0)",
        "Set up the engine…": "The engine is ready.",
    },
    "Station…": {"Station…": ARRIVED, "Simulate queues…": None},
    "Metro…": {"Metro…": None},
    "Hotel…": {"Hotel…": None, "New scene to draw in…": "temporary"},
}
REFUSALS = {
    # These have nothing to work on until the user gives it.
    "Helsinki…": {
        "Compare alternatives…": "no alternative",
        "Assess a place from OpenStreetMap…": "OpenStreetMap file",
    },
    "Office…": {"Compare layouts…": "no alternative"},
}
NO_DIALOG = {"Play trajectories", "Manual"}


def note(words):
    sys.__stdout__.write(f"{time.monotonic() - STARTED:4.0f} s  {words}\n")
    sys.__stdout__.flush()


def entries(menu=None):
    """Every entry of the plugin's menu, by its title."""
    menu = menu or next(a for a in iface.pluginMenu().actions() if a.text() == "Crowdflow").menu()
    found = {}
    for action in menu.actions():
        found |= entries(action.menu()) if action.menu() else {action.text(): action}
    return found


def windows(kind):
    return [w for w in QApplication.topLevelWidgets() if isinstance(w, kind) and w.isVisible()]


def opened_by(click, kind=AlgorithmDialog):
    """The click may open a window that holds up the caller, so a timer makes it."""
    before = windows(kind)
    QTimer.singleShot(0, click)
    yield from until(lambda: set(windows(kind)) - set(before), 30)
    (window,) = set(windows(kind)) - set(before)
    return window


def press_run(dialog):
    """Returns whether it succeeded, and what the user is told."""
    ended = []
    dialog.algorithmFinished.connect(lambda ok, _results: ended.append(ok))
    QTimer.singleShot(0, dialog.runButton().click)
    bar = dialog.messageBar()
    yield from until(lambda: ended or windows(QMessageBox) or bar.currentItem())
    if not ended and bar.currentItem():
        return False, bar.currentItem().text()
    for box in windows(QMessageBox):
        said = box.text()
        box.reject()
        return False, said
    yield from until(dialog.runButton().isEnabled)
    return ended[0], log_of(dialog)


def close(window):
    """A dialog is hidden first, since the designer reads it afterwards, and closing deletes it."""
    if isinstance(window, AlgorithmDialog):
        window.hide()
        yield
    if not sip.isdeleted(window):
        window.close()
    yield from until(lambda: sip.isdeleted(window) or not window.isVisible(), 10)
    yield


def with_an_empty_project():
    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser, "open")
    entries()["Manual"].trigger()
    yield from until(lambda: browser.opened, 10)
    QDesktopServices.unsetUrlHandler("file")
    assert browser.opened[0].fileName() == "index.html"
    entries()["Play trajectories"].trigger()
    assert "no trajectories" in iface.messageBar().currentItem().text()
    for title, action in entries().items():
        if title not in {*NO_DIALOG, *RUNS, *chains()}:
            yield from close((yield from opened_by(action.trigger)))


def with_fewer_streets():
    """The chains run eight times, and need only the streets round the square."""
    for name, source in round_the_square().items():
        layer = layer_named(name.lower())
        layer.setDataSource(source, layer.name(), "ogr")


def with_a_sample(sample):
    QgsProject.instance().clear()  # or QGIS asks about the results that are not saved
    for title, words in {**RUNS[sample], **REFUSALS.get(sample, {})}.items():
        dialog = yield from opened_by(entries()[title].trigger)
        if words is None:
            given, algorithm = dialog.createProcessingParameters(), dialog.algorithm()
            assert algorithm.checkParameterValues(given, createContext()) == (True, "")
        else:
            ok, said = yield from press_run(dialog)
            assert ok == (title in RUNS[sample]) and words in said, said
        note(title)
        yield from close(dialog)
        if title == sample and words:
            entries()["Play trajectories"].trigger()
            clock = iface.mapCanvas().temporalController()
            yield from until(lambda clock=clock: clock.currentFrameNumber() > 0, 30)
            clock.pause()
            close_panel("Temporal")


def chains():
    provider = QgsApplication.processingRegistry().providerById("crowdflow")
    return {
        a.name(): a for a in provider.algorithms() if isinstance(a, QgsProcessingModelAlgorithm)
    }


def in_the_toolbox(chain):
    toolbox = qgis.utils.plugins["processing"].toolbox
    tree = toolbox.algorithmTree

    def rows(parent):
        for row in range(tree.model().rowCount(parent)):
            yield (index := tree.model().index(row, 0, parent))
            yield from rows(index)

    toolbox.show()
    found = ((index, tree.algorithmForIndex(index)) for index in rows(QModelIndex()))
    tree.setCurrentIndex(next(index for index, own in found if own and own.id() == chain.id()))
    return toolbox


def needed_layers(chain):
    def layer(name):
        return layer_named({"BASE": "streets", "ALTERNATIVE": "streets"}.get(name, name.lower()))

    inputs = [p for p in chain.parameterDefinitions() if p.type() == "source"]
    given = {p.name(): layer(p.name()).id() for p in inputs if not p.flags() & p.FlagOptional}
    if chain.parameterDefinition("COUNTS"):
        middles = native("centroids", layer("STREETS"))
        few = native("extractbyexpression", middles, EXPRESSION="fid % 8 = 0")
        formula = "if(highway = 'footway', 300, 3000) + fid"
        counts = native("fieldcalculator", few, FIELD_NAME="count", FORMULA=formula)
        QgsProject.instance().addMapLayer(counts)
        given |= {"COUNTS": counts.id(), "COUNT_FIELD": "count"}
    return given


def run_chain(chain, dialog, way):
    project, given = QgsProject.instance(), needed_layers(chain)
    before = set(project.mapLayers())
    dialog.setParameters(given)
    dialog.setParameters({name: value for name, value in given.items() if "FIELD" in name})
    ok, said = yield from press_run(dialog)
    results = [layer for key, layer in project.mapLayers().items() if key not in before]
    assert ok and results and all(layer.isValid() for layer in results), said
    assert all(layer.featureCount() for layer in results if hasattr(layer, "featureCount")), said
    note(f"{chain.name()}, from the {way}")
    yield from close(dialog)
    if way == "toolbox":
        yield from picture(chain.name())
    project.removeMapLayers([layer.id() for layer in results])


def both_ways(chain):
    yield from run_chain(
        chain, (yield from opened_by(in_the_toolbox(chain).executeAlgorithm)), "toolbox"
    )
    designer = yield from opened_by(entries()[chain.name()].trigger, ModelerDialog)
    yield from run_chain(chain, (yield from opened_by(designer.actionRun().trigger)), "designer")
    yield from close(designer)


def by_a_right_click(chain):
    (action,) = (a for a in ProviderContextMenuActions.actions if type(a).__name__ == "OpenChain")
    action.setData(chain, in_the_toolbox(chain))
    assert action.isEnabled()
    yield from close((yield from opened_by(action.execute, ModelerDialog)))


def through_an_upgrade():
    yield from opened_by(entries()["Check a scene…"].trigger)
    qgis.utils.reloadPlugin("crowdflow_qgis")
    yield
    assert not windows(AlgorithmDialog)
    yield from close((yield from opened_by(entries()["Check a scene…"].trigger)))


def everything():
    close_panel("Browser")
    planned = {title for group in (*RUNS.values(), *REFUSALS.values()) for title in group}
    assert set(entries()) == planned | NO_DIALOG | set(chains())
    yield from with_an_empty_project()
    for sample in RUNS:
        yield from with_a_sample(sample)
        if sample == "Helsinki…":
            with_fewer_streets()
        for chain in chains().values():
            if sample == ("Office…" if chain.parameterDefinition("EXITS") else "Helsinki…"):
                yield from both_ways(chain)
                yield from by_a_right_click(chain)
    yield from through_an_upgrade()
    note("All were clicked.")


STARTED = time.monotonic()
drive(everything())
