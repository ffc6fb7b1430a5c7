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
from ..translation import from_engine, say
from .child import Child
from .environment import engine_interpreter, private_interpreter, run_setup, starts, stranded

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
        raise QgsProcessingException(from_engine(outcome["message"]))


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
            feedback.pushInfo(from_engine(message["message"]))
        elif "warning" in message:
            feedback.pushWarning(from_engine(message["message"]))
        elif "no_room" in message:
            raise QgsProcessingException(
                say(
                    "There is not enough memory. The engine may use {has} MB of address space, and "
                    "its libraries need {needs} MB. Raise the limit (ulimit -v).",
                    **message["no_room"],
                )
            )
        elif "no_library" in message:
            _require_whole(python)
            raise QgsProcessingException(
                say(
                    "The engine's interpreter lacks a library: {cause}. {run_setup}.",
                    cause=message["no_library"],
                    run_setup=run_setup(),
                )
            )
        else:
            return message
    said = child.last_words()
    _require_whole(python)
    stopped = say(
        "Crowdflow's engine stopped unexpectedly (exit code {code}). The system may have run out "
        "of memory. No output was written. Run again to start a new engine. If this happens again, "
        "use a smaller input.",
        code=child.process.returncode,
    )
    raise QgsProcessingException(f"{stopped}\n{said}".strip())


def _require_whole(python: Path) -> None:
    if python == private_interpreter() and not starts(python):
        raise stranded()
