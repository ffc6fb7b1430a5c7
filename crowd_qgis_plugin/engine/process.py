"""The engine's child processes: one is kept warm, and runs at the same time get one each."""

from __future__ import annotations

import atexit
import json
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from ..paths import ENGINE_MAIN
from ..translation import translated
from .child import Child
from .environment import RUN_SETUP, STRANDED, engine_interpreter, private_interpreter, starts

_lock = threading.Lock()
_idle: dict[Path, Child] = {}
_alive: set[Child] = set()


def run_job(job: dict[str, Any], feedback: QgsProcessingFeedback, start: float, end: float) -> None:
    """Run a job to its end, relaying its messages. Its progress fills ``start`` to ``end`` per
    cent.
    """
    python = engine_interpreter()
    child = _take(python)
    try:
        with suppress(OSError):  # a child that died at once says why below
            child.process.stdin.write(json.dumps(job) + "\n")
            child.process.stdin.flush()
        outcome = _follow(child, python, feedback, start, end)
    except BaseException:
        _stop(child)
        raise
    with _lock:
        spare = list(_idle.values())
        _idle.clear()
        _idle[python] = child
    for other in spare:
        _stop(other)
    if "error" in outcome:
        raise QgsProcessingException(outcome["error"])


@atexit.register
def shut_down() -> None:
    for child in list(_alive):
        _stop(child)


def _take(python: Path) -> Child:
    with _lock:
        child = _idle.pop(python, None)
    if child is not None and child.process.poll() is None:
        return child
    if child is not None:
        _stop(child)
    child = Child([python, "-I", "-X", "utf8", ENGINE_MAIN, "serve"])
    _alive.add(child)
    return child


def _stop(child: Child) -> None:
    child.stop()
    _alive.discard(child)


def _follow(
    child: Child, python: Path, feedback: QgsProcessingFeedback, start: float, end: float
) -> dict:
    for line in child.lines(feedback):
        try:
            message = json.loads(line)
        except ValueError:
            continue  # cut short by the child's death, or printed by the interpreter's own start-up
        if "progress" in message:
            feedback.setProgress(
                max(feedback.progress(), start + message["progress"] * (end - start))
            )
        elif "info" in message:
            feedback.pushInfo(translated(message["info"]))
        elif "warning" in message:
            feedback.pushWarning(translated(message["warning"]))
        else:
            return message
    said = child.last_words()
    if said.startswith("Error: "):
        raise QgsProcessingException(said.removeprefix("Error: "))
    if python == private_interpreter() and not starts(python):
        raise QgsProcessingException(STRANDED)
    if "ModuleNotFoundError" in said or "ImportError" in said:
        raise QgsProcessingException(
            f"The engine's interpreter lacks a library: {said.splitlines()[-1]}. {RUN_SETUP}."
        )
    raise QgsProcessingException(
        f"Crowdflow's engine stopped unexpectedly (exit code {child.process.returncode}). The "
        "system may have run out of memory. No output was written. Run again to start a new "
        f"engine. If this happens again, use a smaller input.\n{said}".strip()
    )
