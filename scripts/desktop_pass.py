"""A newcomer's first hour in the real desktop, with a screenshot of each step.

QGIS runs this in a clean profile: make desktop. It fails if a step does not do what the tutorial
says, and writes the tutorial's pictures.
"""

from __future__ import annotations

import os
import sys
import traceback

from desktop import square, station, ways_in
from desktop.driving import FOLDER, Steps, close_panel
from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface


def everything() -> Steps:
    iface.mainWindow().setGeometry(0, 0, 1400, 860)
    close_panel("Browser")
    for part in (
        square.tutorial,
        ways_in.help_button,
        ways_in.designer,
        ways_in.batch,
        station.tutorial,
    ):
        yield from part()


def step(steps: Steps) -> None:
    try:
        next(steps)
    except StopIteration:
        os._exit(0)
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
        iface.mainWindow().screen().grabWindow(0).save(str(FOLDER / "failure.png"))
        os._exit(1)
    QTimer.singleShot(50, lambda: step(steps))


QTimer.singleShot(1000, lambda: step(everything()))
