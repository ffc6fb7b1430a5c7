"""Building the engine's private environment under the QGIS profile."""

from __future__ import annotations

import json
import shutil
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from qgis.core import QgsProcessingException, QgsProcessingFeedback

from ..folders import new_folder
from ..paths import ENGINE_MAIN, REQUIREMENTS
from ..translation import say
from . import environment, standalone
from .child import Child
from .interpreters import System, candidates, venv_interpreter
from .process import shut_down
from .proxy import proxy_variables

DASK = "distributed>=2024.8"

_SUITS = (
    "import sys; sys.exit(None if sys.version_info >= (3, 9) and sys.maxsize > 2**32 "
    "else 'It is Python %d.%d, or for 32 bits.' % sys.version_info[:2])"
)
_TRIAL_WHEEL, _TRIAL_IMPORT = "markupsafe", "import markupsafe._speedups"
_COMPILED = "numba,llvmlite,numpy,scipy,pandas,shapely,pyproj,pyogrio,rasterio,scikit-learn"
"""No user should have to build these."""
_PIP_OPTIONS = ("--no-input", "--prefer-binary", "--no-compile")
"""Python compiles a module when it is first used, and most are never used."""


class _StepError(QgsProcessingException):
    def __init__(self, message: str, said: str) -> None:
        super().__init__(f"{message}\n\n{said}")
        self.said = said


class _UnfitError(Exception):
    """This Python cannot run the engine, but another may."""


def set_up(
    base: Path | None,
    *,
    rebuild: bool,
    download: bool,
    feedback: QgsProcessingFeedback,
    system: System | None = None,
) -> Path:
    """Return a ready interpreter. A working environment stays until its successor is whole."""
    chosen = environment.chosen_interpreter()
    if chosen is not None:
        feedback.pushInfo(
            say(
                "{variable} names {chosen}, so nothing is installed.",
                variable=environment.VARIABLE,
                chosen=chosen,
            )
        )
    ready = chosen or (None if rebuild else _working_interpreter(feedback))
    if ready is not None:
        _compile(ready, feedback)
        return ready

    home = environment.home()
    try:
        home.mkdir(parents=True, exist_ok=True)
        folder = new_folder(home, "env-")
    except OSError as error:
        raise QgsProcessingException(
            say(
                "Cannot write to {home}: {error}. Check that the folder is writable and that the "
                "disk is not full.",
                home=home,
                error=error,
            )
        ) from None
    try:
        python = _build(folder, base, download, system or System(), feedback)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    shut_down()
    for old in set(home.glob("env-*")) - {folder}:
        shutil.rmtree(old, ignore_errors=True)
    return python


def add_dask(python: Path, feedback: QgsProcessingFeedback) -> None:
    if environment.chosen_interpreter() is not None:
        raise QgsProcessingException(
            say(
                "Crowdflow installs nothing into {python}, which {variable} names. Install "
                "'{dask}' there yourself.",
                python=python,
                variable=environment.VARIABLE,
                dask=DASK,
            )
        )
    _install(python, say("Downloading and installing Dask"), [DASK], feedback)


def _working_interpreter(feedback: QgsProcessingFeedback) -> Path | None:
    python = environment.private_interpreter()
    if python is not None and environment.starts(python):
        return python
    if environment.record_file().exists():
        feedback.pushInfo(
            say("The engine's environment is out of date or broken, so it is built again.")
        )
    return None


def _build(
    folder: Path, base: Path | None, download: bool, system: System, feedback: QgsProcessingFeedback
) -> Path:
    build, reasons = standalone.build_for(system), []

    def bases() -> Iterator[Path]:
        yield from [base] if base else candidates(system)
        if download and build:
            yield standalone.download(build, folder, feedback)

    for candidate in bases():
        try:
            python = _try_out(candidate, folder / "venv", feedback)
            _fill(python, feedback)
        except _UnfitError as reason:
            reasons.append(f"{candidate} {reason}")
            feedback.pushInfo(reasons[-1])
            shutil.rmtree(folder / "venv", ignore_errors=True)
            continue
        _compile(python, feedback)
        record = {
            "folder": f"{folder.name}/venv",
            "requirements": environment.requirements_digest(),
        }
        (folder / "record.json").write_text(json.dumps(record))
        (folder / "record.json").replace(environment.record_file())
        return python
    offer = say(
        "Tick 'Download a Python if none fits' (Python {version}, about 30 MB). Or: ",
        version=standalone.VERSION,
    )
    refusal = say(
        "No Python on this computer can run the engine. {offer}{advice}, and run the set-up again.",
        offer=offer if build and not download else "",
        advice=system.advice,
    )
    raise QgsProcessingException("\n".join([refusal, "", *reasons]))


def _try_out(base: Path, folder: Path, feedback: QgsProcessingFeedback) -> Path:
    """It must start, make a virtual environment, have TLS in there, and load a binary wheel."""
    python = venv_interpreter(folder)

    def require(fault: str, *command: object) -> None:
        try:
            _step(say("Trying {python}", python=base), command, "", feedback)
        except QgsProcessingException as error:
            said = getattr(error, "said", str(error)).strip().splitlines() or [""]
            raise _UnfitError(say("{fault}: {said}", fault=fault, said=said[-1][:300])) from None

    require(say("does not start, or is too old"), base, "-I", "-c", _SUITS)
    require(say("cannot create a virtual environment"), base, "-I", "-m", "venv", folder)
    require(say("has no TLS, which downloads need"), python, "-I", "-c", "import ssl")
    _install(
        python, say("Downloading a small library"), ["--only-binary=:all:", _TRIAL_WHEEL], feedback
    )
    require(say("cannot load compiled libraries"), python, "-I", "-c", _TRIAL_IMPORT)
    return python


def _fill(python: Path, feedback: QgsProcessingFeedback) -> None:
    feedback.setProgress(10)
    wanted = [f"--only-binary={_COMPILED}", "-r", REQUIREMENTS]
    try:
        _install(python, say("Downloading and installing the libraries"), wanted, feedback)
    except _StepError as error:
        if "No matching distribution" not in error.said or "Retrying" in error.said:
            raise
        raise _UnfitError(
            say("lacks a library: {error}", error=error.said.strip().splitlines()[-1])
        ) from None
    feedback.setProgress(55)


def _install(
    python: Path, title: str, what: Sequence[object], feedback: QgsProcessingFeedback
) -> None:
    _step(
        title,
        [python, "-I", "-m", "pip", "install", *_PIP_OPTIONS, *what],
        say(
            "Check the internet connection, the proxy under Settings > Options > Network, and that "
            "2 GB of disk are free. Offline, name an interpreter that has these libraries in "
            "{variable}.",
            variable=environment.VARIABLE,
        ),
        feedback,
        proxy_variables(feedback),
    )


def _compile(python: Path, feedback: QgsProcessingFeedback) -> None:
    _step(
        say("Compiling the analyses for this computer, which takes a minute or two"),
        [python, "-I", ENGINE_MAIN, "compile"],
        say("Install the libraries in {file} there, or tick 'Reinstall'.", file=REQUIREMENTS),
        feedback,
    )


def _step(
    title: str,
    command: Sequence[object],
    remedy: str,
    feedback: QgsProcessingFeedback,
    variables: Mapping[str, str] | None = None,
) -> None:
    feedback.setProgressText(title)
    child, printed = Child(command, variables), []
    try:
        for line in child.lines(feedback):
            printed.append(line)
            feedback.pushConsoleInfo(line.rstrip()[:200])
        said = child.last_words() or "".join(printed[-10:])
    finally:
        child.stop()
    if child.process.returncode:
        raise _StepError(
            say("This step failed: {title}. {remedy}", title=title, remedy=remedy), said
        )
