"""The plugin's own set-up, processes and file handling, on a Python for Windows."""

import json
import sqlite3
import subprocess
import sys
import time
from array import array
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest
from without_qgis import PLUGIN, PROFILE, Log, Refused

# isort: split
from crowdflow_qgis.crowd_qgis_plugin.engine import environment, installation, process
from crowdflow_qgis.crowd_qgis_plugin.engine.child import Cancelled
from crowdflow_qgis.processing_algorithms.framework.drafts import Drafts

SAMPLES = PLUGIN / "resources" / "sample"


@pytest.fixture(scope="module")
def python():
    yield installation.set_up(None, rebuild=False, download=False, feedback=Log())
    process.shut_down()


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "Mörk gränd 駅").mkdir()
    return tmp_path / "Mörk gränd 駅"


def sent(folder, sample, name):
    """A layer of a sample, in a file as the plugin sends it."""
    with closing(sqlite3.connect(SAMPLES / f"{sample}.gpkg")) as file:
        about = "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ?"
        geometry, code = file.execute(about, [name]).fetchone()
        rows = file.execute(f"SELECT * FROM {name}")
        columns = dict(zip((column[0] for column in rows.description), zip(*rows)))
    envelopes = (0, 32, 48, 48, 64)
    shapes = [blob[8 + envelopes[blob[3] >> 1 & 7] :] for blob in columns.pop(geometry)]
    header = {"name": f"{name} 駅", "ids": columns.pop("fid"), "columns": columns, "unsent": []}
    header |= {"geometry": True, "crs": [f"EPSG:{code}"]}
    sizes = array("i", map(len, shapes)).tobytes()
    (folder / name).write_bytes(json.dumps(header).encode() + b"\n" + sizes + b"".join(shapes))
    return str(folder / name)


def job(folder, function, sample, layers, outputs, **options):
    return {
        "function": function,
        "options": options,
        "layers": {name: sent(folder, sample, name) for name in layers.split()},
        "outputs": {
            name: {"path": str(folder / file), "geometry": True} for name, file in outputs.items()
        },
    }


def evacuation(folder, **options):
    layers = "area occupants exits obstacles"
    return job(folder, "evacuate", "office", layers, {"density": "d.tif"}, **options)


def started(words):
    """The processes of the engine whose command has these words, without their launchers."""
    found = []
    for each in psutil.process_iter():
        with suppress(psutil.Error, OSError):  # it has just ended
            if words in " ".join(each.cmdline()) and "Scripts" not in each.exe():
                found.append(each)
    return found


def soon(condition):
    deadline = time.monotonic() + 10
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.1)
    return condition()


def nothing_runs():
    return not started("engine_main") and not started("crowdflow_start.helper")


def test_the_set_up_finds_python_and_builds_the_engine_in_the_profile(python):
    assert sys.platform == "win32" and " " in str(PROFILE) and not str(PROFILE).isascii()
    assert PROFILE in python.parents and python == environment.engine_interpreter()
    kernels = list((PROFILE / "crowdflow" / "kernels").rglob("*.nbc"))
    assert len(kernels) > 50 and max(len(str(file)) for file in kernels) < 200
    assert soon(nothing_runs)


def test_the_main_job_runs_and_compiles_nothing(python, folder):
    compiled, log = sorted(PROFILE.rglob("*.nbc")), Log()
    outputs = {"density": "d.tif", "people": "people", "report": "report.html"}
    layers = "streets buildings markets area ground entrances"
    main = job(folder, "assess", "helsinki", layers, outputs, count_model="pooled", duration=120)
    process.run_job(main, log, 0, 100)
    walked = json.loads((folder / "people").read_bytes().partition(b"\n")[0])["rows"]
    assert walked > 50 and f"{walked} of {walked} people arrived." in log.notes
    assert (folder / "d.tif").stat().st_size > 10_000
    assert "streets 駅" in (folder / "report.html").read_text("utf-8")
    assert sorted(PROFILE.rglob("*.nbc")) == compiled


def test_a_refusal_keeps_its_letters_and_the_engine_stays_warm(python, folder):
    process.run_job(evacuation(folder), Log(), 0, 100)
    (engine,) = started("engine_main")
    with pytest.raises(Refused, match="'Öst 駅'"):
        process.run_job(evacuation(folder, method="Öst 駅"), Log(), 0, 100)
    assert started("engine_main") == [engine]


def test_cancel_stops_the_engine_and_its_helpers(python, folder):
    def cancel_with_a_helper(log):
        log.cancelled = log.per_cent > 1 and bool(started("crowdflow_start.helper"))

    with pytest.raises(Cancelled):
        process.run_job(evacuation(folder, replications=1000), Log(cancel_with_a_helper), 0, 100)
    assert soon(nothing_runs) and not (folder / "d.tif").exists()


def test_a_helper_that_is_killed_is_reported_and_changes_no_result(python, folder):
    killed = []

    def kill_a_helper(log):
        for helper in started("crowdflow_start.helper") if not killed and log.per_cent > 20 else ():
            killed.append(helper.kill())

    calm, log = Log(), Log(kill_a_helper)
    process.run_job(evacuation(folder, replications=20), calm, 0, 100)
    undisturbed = (folder / "d.tif").read_bytes()
    process.run_job(evacuation(folder, replications=20), log, 0, 100)
    assert killed and not calm.warnings and "A helper process failed" in log.warnings[0]
    assert (folder / "d.tif").read_bytes() == undisturbed


def test_the_engine_and_its_helpers_end_when_the_plugins_process_is_killed(python, folder):
    process.shut_down()
    (folder / "job.json").write_text(json.dumps(evacuation(folder, replications=1000)))
    script = (
        "import json, sys, without_qgis\n"
        "from crowdflow_qgis.crowd_qgis_plugin.engine.process import run_job\n"
        "run_job(json.load(open(sys.argv[1])), without_qgis.Log(), 0, 100)"
    )
    command = [sys.executable, "-c", script, folder / "job.json"]
    with subprocess.Popen(command, cwd=Path(__file__).parent) as plugin:
        while plugin.poll() is None and not started("crowdflow_start.helper"):
            time.sleep(0.2)
        assert plugin.poll() is None
        plugin.kill()
    assert soon(nothing_runs)


def test_outputs_over_an_open_file_leave_all_the_old_ones(folder):
    def publish():
        drafts = Drafts()
        for name in ("a.tif", "b.tif"):
            drafts.path_for(str(folder / name)).write_text("new")
        try:
            drafts.publish()
        finally:
            drafts.discard()

    for name in ("a.tif", "b.tif"):
        (folder / name).write_text("old")
    with (folder / "b.tif").open(), pytest.raises(PermissionError):
        publish()
    assert [file.read_text() for file in folder.iterdir()] == ["old", "old"]
    publish()
    assert [file.read_text() for file in folder.iterdir()] == ["new", "new"]


def test_a_layer_joins_a_geopackage_that_is_open(folder):
    with closing(sqlite3.connect(folder / "all.gpkg")) as reader:
        reader.executescript("PRAGMA journal_mode = WAL; CREATE TABLE old (n)")
        drafts = Drafts()
        with closing(sqlite3.connect(drafts.copy_of(str(folder / "all.gpkg")))) as draft:
            draft.executescript("CREATE TABLE new (n)")
        drafts.publish()
        drafts.discard()
        assert reader.execute("SELECT name FROM sqlite_master").fetchall() == [("old",), ("new",)]


def test_the_command_replaces_all_of_its_results_or_none(python, folder):
    def command():
        start = "import sys; sys.path[:0] = [sys.argv.pop(1)]; import crowdflow_start as s\n"
        start += "sys.exit(s.main())"
        arguments = [
            python,
            "-I",
            "-c",
            start,
            PLUGIN / "core",
            "sample",
            "--duration=60",
            "--out",
            folder,
        ]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with environment.launch(arguments, **pipes) as child:
            return child.stdout.read(), child.wait()

    for name in ("results.gpkg", "density.tif"):
        (folder / name).write_bytes(b"old")
    with (folder / "density.tif").open():
        said, status = command()
    assert status == 1 and "no other program has them open" in said
    assert [file.read_bytes() for file in folder.iterdir()] == [b"old", b"old"]
    said, status = command()
    assert status == 0, said
    assert len([file for file in folder.iterdir() if file.stat().st_size > 1000]) == 4


def test_the_set_up_replaces_an_environment_whose_engine_is_running(python, folder):
    process.run_job(evacuation(folder), Log(), 0, 100)
    compiled = {file: file.stat().st_mtime for file in PROFILE.rglob("*.nbc")}
    new = installation.set_up(None, rebuild=True, download=False, feedback=Log())
    assert list((PROFILE / "crowdflow").glob("env-*")) == [new.parents[2]] != [python.parents[2]]
    assert {file: file.stat().st_mtime for file in PROFILE.rglob("*.nbc")} == compiled
    process.run_job(evacuation(folder), Log(), 0, 100)
