"""The set-up, among stand-ins that behave as the Pythons of macOS and Windows are reported to."""

import functools
import hashlib
import http.server
import importlib
import json
import sys
import tarfile
import threading
from pathlib import Path

import pytest
from crowdflow_qgis.crowd_qgis_plugin.engine import environment, installation, standalone
from crowdflow_qgis.crowd_qgis_plugin.engine.interpreters import System, candidates
from crowdflow_qgis.crowd_qgis_plugin.engine.process import shut_down
from qgis.core import QgsProcessingException, QgsSettings
from runs import ROOT, Log, command, quick_run

FAULTS = {
    "needs PYTHONHOME": ("*", "Fatal Python error: Failed to import encodings module"),
    "no venv": ('*"-m venv"*', "ensurepip is not available"),
    "no TLS": ('*"import ssl"*', "ImportError: DLL load failed while importing _ssl"),
    "signed": ("*_speedups*", "not valid for use in process: different Team IDs"),
    "too new": ("*requirements.txt*", "ERROR: No matching distribution found for numba"),
    None: ("never", ""),
}


def stand_in(path, fault=None):
    """It fails at one step, notes what it is asked, and makes a venv by copying itself."""
    pattern, complaint = FAULTS[fault]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        f"""#!/bin/sh
echo "$* proxy=$https_proxy" >> "$0.log"
case "$*" in {pattern}) echo "{complaint}" >&2; exit 1;; esac
case "$*" in *"-m venv"*) mkdir -p "$4/bin"; cp "$0" "$4/bin/python"; echo "$0" > "$4/base";; esac
"""
    )
    path.chmod(0o755)
    return path


@pytest.fixture(autouse=True)
def profile(tmp_path, monkeypatch):
    monkeypatch.setenv("CROWDFLOW_PYTHON", "")
    monkeypatch.setattr(environment, "home", lambda: tmp_path / "profile")
    yield tmp_path / "profile"
    shut_down()


def mac(root):
    app = root / "QGIS.app/Contents"
    stand_in(app / "MacOS/python3.12", "needs PYTHONHOME")
    stand_in(app / "MacOS/python", "signed")
    return System(
        "darwin", app / "MacOS/QGIS", app / "Frameworks", {"PATH": str(root / "usr/bin")}, root
    )


def set_up(system, download=False):
    log = Log()
    python = installation.set_up(
        None, rebuild=False, download=download, feedback=log, system=system
    )
    return python, Path((python.parents[1] / "base").read_text().strip()), log.text


def test_a_mac_passes_over_the_python_in_qgis(tmp_path):
    system, shim = mac(tmp_path), stand_in(tmp_path / "usr/bin/python3")
    stand_in(tmp_path / "opt/homebrew/bin/python3.13", "too new")
    good = stand_in(tmp_path / "Library/Frameworks/Python.framework/Versions/3.12/bin/python3.12")
    python, base, said = set_up(system)
    assert base == good and python == environment.engine_interpreter()
    assert all(words in said for words in ("encodings", "Team IDs", "lacks a library"))
    assert shim not in candidates(system)


def test_windows_passes_over_a_python_without_tls_and_the_shops_alias(tmp_path):
    own = stand_in(tmp_path / "OSGeo4W/apps/Python39/python.exe", "no TLS")
    alias = stand_in(tmp_path / "Local/Microsoft/WindowsApps/python.exe")
    good = stand_in(tmp_path / "Local/Programs/Python/Python312/python.exe")
    variables = {"LOCALAPPDATA": str(tmp_path / "Local"), "PATH": str(alias.parent)}
    system = System("win32", tmp_path / "OSGeo4W/bin/qgis-bin.exe", own.parent, variables)
    assert candidates(system) == [own, good] and set_up(system)[1] == good


def test_with_no_python_it_says_what_to_install_on_that_system(tmp_path, profile):
    with pytest.raises(QgsProcessingException, match=r"Tick 'Download.*brew install") as error:
        set_up(mac(tmp_path))
    assert "Debian" not in str(error.value) and not list(profile.iterdir())


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """A server on this computer with a stand-in for the standalone Python."""
    build = standalone.build_for(System("darwin"))
    stand_in(tmp_path / "source/python/bin/python3")
    file = tmp_path / f"cpython-3.12.12+20251209-{build}-install_only_stripped.tar.gz"
    with tarfile.open(file, "w:gz") as archive:
        archive.add(tmp_path / "source/python", "python")
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        monkeypatch.setenv(standalone.MIRROR, f"http://127.0.0.1:{server.server_port}")
        yield build, file
        server.shutdown()


def test_a_python_is_downloaded_only_if_its_hash_is_the_known_one(
    tmp_path, profile, mirror, monkeypatch
):
    (build, file), system = mirror, mac(tmp_path)
    with pytest.raises(QgsProcessingException, match="not the expected file"):
        set_up(system, download=True)
    assert not list(profile.iterdir())
    monkeypatch.setitem(standalone.SHA256, build, hashlib.sha256(file.read_bytes()).hexdigest())
    assert profile in set_up(system, download=True)[1].parents
    file.unlink()
    with pytest.raises(QgsProcessingException, match="could not be downloaded"):
        installation.set_up(None, rebuild=True, download=True, feedback=Log(), system=system)
    assert environment.starts(environment.engine_interpreter())


@pytest.mark.parametrize("fate", ["gone", "another version"])
def test_a_stranded_environment_is_named_and_built_anew(tmp_path, fate):
    system = System("linux", tmp_path / "bin/qgis", tmp_path, {})
    stand_in(tmp_path / "bin/python3")
    old = set_up(system)[0]
    old.unlink() if fate == "gone" else stand_in(old, "needs PYTHONHOME")
    with pytest.raises(QgsProcessingException, match=r"no longer works.*crowdflow:setup"):
        quick_run()
    new, _, said = set_up(system)
    assert "built again" in said and environment.starts(new) and not old.parent.exists()


def test_an_environment_of_the_last_release_is_still_used(tmp_path, profile):
    python = stand_in(profile / "env-1/bin/python")
    record = {"folder": "env-1", "requirements": environment.requirements_digest()}
    environment.record_file().write_text(json.dumps(record))
    assert installation.set_up(None, rebuild=False, download=False, feedback=Log()) == python


def test_the_proxy_of_qgis_reaches_pip_and_not_the_log(tmp_path):
    stand_in(tmp_path / "bin/python3")
    proxy = {
        "Enabled": True,
        "Type": "HttpProxy",
        "Host": "127.0.0.1",
        "Port": "9",
        "User": "me",
        "Password": "p@ss",
    }
    for name, value in proxy.items():
        QgsSettings().setValue(f"proxy/proxy{name}", value)
    try:
        python, _, said = set_up(System("linux", tmp_path / "bin/qgis", tmp_path, {}))
    finally:
        QgsSettings().remove("proxy")
    asked = [
        line for line in Path(f"{python}.log").read_text().splitlines() if "pip install" in line
    ]
    assert len(asked) == 2 and all(
        line.endswith("proxy=http://me:p%40ss@127.0.0.1:9") for line in asked
    )
    assert "127.0.0.1:9" in said and "ss" not in said.replace("Downloads", "")


def test_the_menu_puts_no_loaded_layer_into_an_output():
    from crowdflow_qgis.crowd_qgis_plugin.menu import only_inputs

    layers = {"AREA": "area_1", "GROUND": "ground_2"}
    assert only_inputs("crowdflow:assess", layers) == layers
    assert only_inputs("crowdflow:assessosm", layers) == {"AREA": "area_1"}


def test_the_menu_loads_without_model_designer(monkeypatch):
    for name in ("processing.modeler.ModelerDialog", "processing.gui.ContextAction"):
        monkeypatch.setitem(sys.modules, name, None)
    menu = importlib.reload(importlib.import_module("crowdflow_qgis.crowd_qgis_plugin.menu"))
    assert menu.add_to_toolbox_menu()() is None


def test_a_limit_on_memory_gives_a_plain_error():
    start = f"ulimit -v 900000; exec {ROOT}/.venv/bin/python {ROOT}/core/engine_main.py serve"
    status, printed = command("bash", "-c", start)
    assert status == 1 and "ulimit -v" in printed and "Traceback" not in printed


def test_the_engine_runs_where_no_cache_can_be_written():
    script = (
        "import pathlib; from crowdflow.computing import kernel_cache as c\n"
        "c._roots = lambda: [pathlib.Path('/proc/nowhere')]; assert c.cache_folder() is None\n"
        "import crowdflow, numpy; from crowdflow.network.all_pairs import _running_totals as f\n"
        "print(f(numpy.array([0, 3]), numpy.ones(3)))"
    )
    assert command(ROOT / ".venv/bin/python", "-I", "-c", script) == (0, "[1. 2. 3.]\n")
