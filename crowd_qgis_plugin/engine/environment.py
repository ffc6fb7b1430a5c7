"""Which interpreter runs the engine, and what it inherits from QGIS."""

from __future__ import annotations

import hashlib
import json
import os
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingException, QgsSettings

from ..paths import CORE, REQUIREMENTS
from .interpreters import venv_interpreter

VARIABLE = "CROWDFLOW_PYTHON"
"""Names an existing interpreter, as an environment variable or as a Processing setting."""

RUN_SETUP = "Run 'Set up the engine' (crowdflow:setup) in the Processing toolbox"
STRANDED = (
    "The engine's environment no longer works. This can happen after an upgrade of QGIS, Python "
    f"or Crowdflow. {RUN_SETUP} to build it again."
)

_NOT_INHERITED = (
    "PYTHON",
    "PROJ_",
    "GDAL_",
    "GEOTIFF_",
    "QT_",
    "MPLBACKEND",
    "VIRTUAL_ENV",
    "__PYVENV",
    "DYLD_",
)


def home() -> Path:
    return Path(QgsApplication.qgisSettingsDirPath()).resolve() / "crowdflow"


def record_file() -> Path:
    """Written last by the set-up, so an interrupted one is never taken for a whole one."""
    return home() / "environment.json"


def requirements_digest() -> str:
    return hashlib.sha256(b" ".join(REQUIREMENTS.read_bytes().split())).hexdigest()


def chosen_interpreter() -> Path | None:
    named = os.environ.get(VARIABLE) or QgsSettings().value(f"Processing/Configuration/{VARIABLE}")
    if not named:
        return None
    if not Path(named).is_file():
        raise QgsProcessingException(
            f"{VARIABLE} names the interpreter '{named}', which does not exist. Correct it, or "
            "clear it (an environment variable, or Settings > Options > Processing > Providers). "
            f"{RUN_SETUP} to use a private environment instead."
        )
    return Path(named)


def private_interpreter() -> Path | None:
    """The interpreter that the set-up built, if it is whole and fits this release."""
    try:
        record = json.loads(record_file().read_bytes())
        python = venv_interpreter(home() / record["folder"])
        return (
            python if record["requirements"] == requirements_digest() and python.is_file() else None
        )
    except (OSError, ValueError, KeyError, TypeError):
        return None


def starts(python: Path) -> bool:
    """Whether an interpreter runs, and still finds its libraries."""
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    try:
        return launch([python, "-I", "-c", "import numpy"], None, **quiet).wait() == 0
    except QgsProcessingException:
        return False


def engine_interpreter() -> Path:
    python = chosen_interpreter() or private_interpreter()
    if python is None and record_file().exists():
        raise QgsProcessingException(STRANDED)
    if python is None:
        raise QgsProcessingException(
            f"Crowdflow's engine is not set up for this release. {RUN_SETUP}, once. Or name an "
            f"interpreter that has the engine's libraries in {VARIABLE}."
        )
    return python


def launch(
    command: Sequence[object], more: Mapping[str, str] | None = None, **streams: Any
) -> subprocess.Popen:
    """Start a child with none of QGIS's libraries in its way, and no console window."""
    variables = {k: v for k, v in os.environ.items() if not k.upper().startswith(_NOT_INHERITED)}
    if not os.access(
        CORE / "crowdflow", os.W_OK
    ):  # else the kernels are cached beside their source
        variables.setdefault("NUMBA_CACHE_DIR", str(home() / "kernels"))
    try:
        # The command is a list, with no shell: a Python interpreter and this plugin's own files.
        return subprocess.Popen(  # nosec B603
            [str(part) for part in command],
            env={**variables, **(more or {})},
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            start_new_session=True,  # so that it can be stopped with its own children
            **streams,
        )
    except OSError as error:
        if home() in Path(str(command[0])).parents:
            raise QgsProcessingException(STRANDED) from None
        raise QgsProcessingException(
            f"'{command[0]}' cannot be started: {error}. Check {VARIABLE}, if it is set. "
            f"{RUN_SETUP}."
        ) from None
