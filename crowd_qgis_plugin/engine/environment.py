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
from ..translation import say
from .interpreters import venv_interpreter

VARIABLE = "CROWDFLOW_PYTHON"
"""Names an existing interpreter, as an environment variable or as a Processing setting."""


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


def run_setup() -> str:
    return say("Run 'Set up the engine' (crowdflow:setup) in the Processing toolbox")


def stranded() -> QgsProcessingException:
    return QgsProcessingException(
        say(
            "The engine's environment no longer works. This can happen after an upgrade of QGIS, "
            "Python or Crowdflow. {run_setup} to build it again.",
            run_setup=run_setup(),
        )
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
            say(
                "{variable} names the interpreter '{named}', which does not exist. Correct it, or "
                "clear it (an environment variable, or Settings > Options > Processing > "
                "Providers). {run_setup} to use a private environment instead.",
                variable=VARIABLE,
                named=named,
                run_setup=run_setup(),
            )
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
        raise stranded()
    if python is None:
        raise QgsProcessingException(
            say(
                "Crowdflow's engine is not set up for this release. {run_setup}, once. Or name an "
                "interpreter that has the engine's libraries in {variable}.",
                run_setup=run_setup(),
                variable=VARIABLE,
            )
        )
    return python


def launch(
    command: Sequence[object], more: Mapping[str, str] | None = None, **streams: Any
) -> subprocess.Popen:
    """Start a child with none of QGIS's libraries in its way, and no console window."""
    variables = {k: v for k, v in os.environ.items() if not k.upper().startswith(_NOT_INHERITED)}
    # An upgrade deletes the plugin's folder. In the profile, the kernels that it leaves as they
    # were need not be compiled again.
    private = home() in Path(str(command[0])).parents
    if private or not os.access(CORE / "crowdflow", os.W_OK):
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
        if private:
            raise stranded() from None
        raise QgsProcessingException(
            say(
                "'{command}' cannot be started: {error}. Check {variable}, if it is set. "
                "{run_setup}.",
                command=command[0],
                error=error,
                variable=VARIABLE,
                run_setup=run_setup(),
            )
        ) from None
