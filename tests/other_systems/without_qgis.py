"""Loads the parts of the plugin that start, follow and stop processes, and that move files.

QGIS does not run under Wine. These parts ask it only for the profile's folder, for settings and
for a log, so those are supplied here. Nothing that QGIS does is tested in this way.
"""

import os
import sys
from pathlib import Path
from types import SimpleNamespace

PROFILE = Path(os.environ["CROWDFLOW_PROFILE"])
PLUGIN = PROFILE / "python" / "plugins" / "crowdflow_qgis"


class Refused(Exception):
    pass


class Log:
    """``at_progress`` is called whenever a job advances."""

    def __init__(self, at_progress=lambda log: None):
        self.notes, self.warnings, self.cancelled, self.per_cent = [], [], False, 0
        self.pushInfo = self.pushConsoleInfo = self.setProgressText = self.notes.append
        self.pushWarning, self._at_progress = self.warnings.append, at_progress

    def isCanceled(self):
        return self.cancelled

    def progress(self):
        return self.per_cent

    def setProgress(self, per_cent):
        self.per_cent = per_cent
        self._at_progress(self)


class _Names(SimpleNamespace):
    """The other names are only imported."""

    def __getattr__(self, name):
        if name.startswith("__"):
            raise AttributeError(name)


_core = _Names(
    QgsProcessingException=Refused,
    QgsApplication=SimpleNamespace(qgisSettingsDirPath=lambda: str(PROFILE)),
    QgsSettings=lambda: SimpleNamespace(value=lambda _key, default=None, *_, **__: default),
)
_qt = _Names(QCoreApplication=SimpleNamespace(translate=lambda _context, text: text.decode()))
sys.modules |= {"qgis.core": _core, "qgis.PyQt.QtCore": _qt, "qgis.PyQt.QtNetwork": _Names()}
# Its own __init__ would load every algorithm.
_ALGORITHMS = "crowdflow_qgis.processing_algorithms"
sys.modules[_ALGORITHMS] = SimpleNamespace(
    __path__=[str(PLUGIN / "processing_algorithms")], __spec__=None
)
sys.path.insert(0, str(PLUGIN.parent))
