"""The number of cores, threads and processes changes no result."""

import os
import subprocess
import sys
import time

import numba
import numpy as np
import psutil
import pytest
from scenes import Log, corridor, grid, layer, line, trips
from shapely import box

import crowdflow
from crowdflow.computing import helper_process, side_by_side
from crowdflow.computing.memory import key_of
from crowdflow.network import all_pairs
from crowdflow.network.drawing.boxes import overlapping
from crowdflow.simulation.stepping import team

pytestmark = pytest.mark.skipif(numba.config.NUMBA_NUM_THREADS < 2, reason="there is one core")


def on_one_core(work):
    cores = numba.get_num_threads()
    numba.set_num_threads(1)
    try:
        return work()
    finally:
        numba.set_num_threads(cores)


def test_threads_change_no_walk(monkeypatch):
    monkeypatch.setattr(team, "_FEWEST", 10)

    def run():
        room, crowd = layer(box(0, 0, 20, 10)), layer(box(0, 0, 10, 10), count=150)
        return crowdflow.evacuate(room, crowd, layer(line(20, 4, 20, 6)), layer(box(14, 3, 15, 7)))

    assert run().trajectories.equals(on_one_core(run).trajectories)


def test_processes_change_no_replication(monkeypatch):
    monkeypatch.setattr(side_by_side, "LONG_JOB", 0.0)
    asked, ask = [], helper_process.HelperProcess.ask
    monkeypatch.setattr(
        helper_process.HelperProcess, "ask", lambda *a: asked.append(ask(*a)) or asked[-1]
    )

    def run():
        return crowdflow.simulate(
            *corridor(), trips(("west", "east", 30)), None, 20, replications=8
        )

    shared, alone = run(), on_one_core(run)
    assert (
        asked
        and shared.people.equals(alone.people)
        and shared.trajectories.equals(alone.trajectories)
    )
    assert np.array_equal(shared.density_sd.values, alone.density_sd.values, equal_nan=True)


def shared_out(task, *shared, count=2):
    """The results and the log. A task that is done here gives its number."""
    log = Log()

    def here(number, *_):
        time.sleep(0.05)
        return number

    return list(side_by_side.SideBySide(task, shared, here, count, log, known_to_be_long=True)), log


@pytest.fixture
def new_helpers(monkeypatch):
    monkeypatch.setattr(side_by_side, "_processes", [])
    yield
    for process in side_by_side._processes:
        process.stop()


def test_the_tasks_of_a_process_that_dies_are_done_here_and_it_is_reported():
    results, log = shared_out(os._exit, count=5)
    assert results == [0, 1, 2, 3, 4] and "A helper process failed (exit code" in log.warnings


def test_a_task_that_fails_only_in_a_helper_is_done_here_and_the_cause_is_named():
    results, log = shared_out(divmod, "text")
    assert results == [0, 1] and "(TypeError: unsupported operand" in log.warnings


def test_a_helper_that_loaded_other_source_does_no_work(monkeypatch):
    monkeypatch.setattr(helper_process, "ENGINE", "as before an upgrade")
    results, log = shared_out(str)
    assert results == [0, 1] and "files have changed" in log.warnings


def test_helpers_ignore_the_working_folder_and_what_python_prints(
    tmp_path, monkeypatch, new_helpers
):
    for name in ("random", "numpy", "crowdflow_start"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit(7)")
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text("print('Welcome', flush=True)")
    monkeypatch.setenv(
        "PYTHONPATH",
        os.pathsep.join(
            [str(tmp_path / "site"), os.environ.get("PYTHONPATH", str(tmp_path / "site"))]
        ),
    )
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", *sys.path])
    results, log = shared_out(str)
    assert {"0", "1"} & set(results) and not log.warnings


def test_a_helper_that_cannot_start_says_why(tmp_path, monkeypatch, new_helpers):
    (tmp_path / "crowdflow_start.py").write_text("raise OSError('the disk is gone')")
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    results, log = shared_out(str)
    assert results == [0, 1] and "exit code 1: OSError: the disk is gone" in log.warnings


def test_there_are_no_more_processes_than_the_memory_has_room_for(monkeypatch, new_helpers):
    monkeypatch.setattr(helper_process, "_CONTAINER_LIMITS", ())
    assert helper_process.room_for_processes() == psutil.virtual_memory().total // (2 << 30)
    monkeypatch.setattr(helper_process, "_MEMORY_EACH", psutil.virtual_memory().total * 2 // 3)
    assert shared_out(str)[0] == [0, 1] and not side_by_side._processes


def test_no_library_can_read_or_disturb_the_pipes_to_the_parent():
    """On Windows, one that looked at standard input while the listener waits there would hang."""
    script = (
        "import os, sys, threading, crowdflow_start\n"
        "orders, replies = crowdflow_start.private_pipes()\n"
        "threading.Thread(target=orders.read, daemon=True).start()\n"
        "import scipy.linalg; print('noise', flush=True)\n"
        "replies.write(b'read %d' % len(os.read(0, 9))); replies.flush(); os._exit(0)"
    )
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as child:
        assert child.wait(60) == 0 and child.stdout.read() == b"read 0"


@pytest.mark.parametrize("radius", [350, 400, "n"])
@pytest.mark.parametrize("seed", range(3))
def test_sweeps_agree_with_one_search_for_each_origin(seed, radius, monkeypatch):
    streets = grid(13, jitter=12 * seed, keep=0.85, bends=0.4, seed=seed)

    def measures():
        found = crowdflow.angular_betweenness(streets, radius, by_length=True, integration=True)
        return crowdflow.network_betweenness(found, radius).drop(columns="geometry").to_numpy(float)

    swept = measures()
    monkeypatch.setattr(all_pairs, "suits_sweeps", lambda *_: False)
    np.testing.assert_allclose(swept, measures(), rtol=1e-9, atol=1e-6)


@pytest.mark.parametrize("seed", range(5))
def test_overlapping_boxes_are_those_that_a_plain_comparison_finds(seed):
    draw = np.random.default_rng(seed)
    low = draw.uniform(0, 100, (150, 2)).round()
    high = low + draw.exponential(1 + 3 * seed, (150, 2)).round()
    meet = ((low[:, None] <= high) & (high[:, None] >= low)).all(axis=2)
    assert np.array_equal(overlapping(np.hstack([low, high])), np.nonzero(np.triu(meet, 1)))


def test_every_edit_of_an_input_changes_its_key(tmp_path):
    frame = layer(box(0, 0, 1, 1), box(2, 0, 3, 1), n=[1.0, 2.0])
    edits = [frame.assign(n=[1.0, 2.0 + 1e-12]), frame.rename(columns={"n": "m"}), frame.iloc[::-1]]
    edits += [frame.set_geometry(frame.translate(1e-6)), frame.set_crs(3067, allow_override=True)]
    assert len({key_of(own) for own in (frame, frame.copy(), *edits)}) == len(edits) + 1
    (tmp_path / "mosaic.vrt").touch()
    assert key_of(tmp_path / "mosaic.vrt") is None and key_of(object()) is None
