"""A newcomer's first hour in the real desktop, with a screenshot of each step.

QGIS runs this in a clean profile: make desktop. It fails if a step does not do what the tutorial
says, and writes the tutorial's pictures.
"""

from __future__ import annotations

from desktop import square, station, ways_in
from desktop.driving import Steps, close_panel, drive


def everything() -> Steps:
    close_panel("Browser")
    for part in (
        square.tutorial,
        ways_in.help_button,
        ways_in.designer,
        ways_in.batch,
        station.tutorial,
    ):
        yield from part()


drive(everything())
