"""Compiled code is used again only while all that went into it is unchanged."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest

import crowdflow
from crowdflow.computing import kernel_cache

ENGINE = Path(crowdflow.__file__).parent
PIECES = '''
from typing import NamedTuple
import numpy as np
from crowdflow.computing.compiled import called, inlined

GAIN, TABLE, RECORD = 2.0, np.array([1.0, 5.0]), np.dtype([("a", "f8"), ("b", "f8")])

class Pair(NamedTuple):
    first: float
    second: float

class Settings(NamedTuple):
    low: float
    high: float

@inlined
def inner(x, offset=1.0):
    """Words."""
    return x + offset

@called
def outer(x):
    return inner(x) * GAIN + Pair(10.0, 20.0).first

UNUSED = 1
'''
KERNELS = """
import pieces
from pieces import outer
from crowdflow.computing.compiled import hot

@hot
def total(settings, rows):
    return outer(settings.high) + pieces.TABLE[1] + rows[0]["b"]

@hot
def apart(x):
    return -x
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "_roots", lambda: [tmp_path])
    monkeypatch.setattr(kernel_cache, "cache_folder", kernel_cache.cache_folder.__wrapped__)
    monkeypatch.setattr(kernel_cache, "_tidy_once", kernel_cache.remove_unusable)
    return kernel_cache.cache_folder()


@pytest.fixture
def release(folder, monkeypatch):
    """Loads the two modules as a new process would. Gives the result, and what was compiled."""

    def run(old="", new=""):
        assert old in PIECES
        monkeypatch.setattr(kernel_cache, "KERNELS", [])
        for name, source in (("pieces", PIECES.replace(old, new)), ("kernels", KERNELS)):
            monkeypatch.setitem(sys.modules, name, ModuleType(name))
            exec(source, vars(sys.modules[name]))  # noqa: S102
        pieces, kernels = sys.modules["pieces"], sys.modules["kernels"]
        rows = np.array([(100.0, 200.0)], pieces.RECORD)
        result = kernels.total(pieces.Settings(3.0, 4.0), rows) + kernels.apart(0.0)
        return result, [k.__name__ for k in (kernels.total, kernels.apart) if k.stats.cache_misses]

    assert run() == (225, ["total", "apart"])
    return run


@pytest.mark.parametrize(
    ("old", "new", "result"),
    [
        ("x + offset", "x - offset", 221),
        ("offset=1.0", "offset=2.0", 227),
        ("GAIN, TABLE, RECORD = 2.0", "GAIN, TABLE, RECORD = 3.0", 230),
        ("[1.0, 5.0]", "[1.0, 6.0]", 226),
        ("first: float\n    second: float", "second: float\n    first: float", 235),
        ("low: float\n    high: float", "high: float\n    low: float", 223),
        ('("a", "f8"), ("b", "f8")', '("b", "f8"), ("a", "f8")', 125),
    ],
)
def test_an_edit_in_another_file_reaches_the_kernel_and_no_other(release, folder, old, new, result):
    assert release(old, new) == (result, ["total"])
    assert release(old, new) == (result, [])
    assert len(list(folder.glob("*.nbc"))) == 2


def test_comments_docstrings_and_other_code_compile_nothing(release):
    for old, new in (
        ("Words.", "Other\n\n words."),
        ("UNUSED = 1", "UNUSED = 2"),
        ("@called", "\n# So.\n@called"),
    ):
        assert release(old, new) == (225, [])


def test_a_damaged_file_is_compiled_again(release, folder):
    for file, length in zip(sorted(folder.glob("*.nbc")), (0, 1000)):
        file.write_bytes(file.read_bytes()[:length])
    assert release() == (225, ["total", "apart"])


def test_a_value_that_cannot_be_followed_is_refused(release):
    with pytest.raises(TypeError, match="the cache cannot tell"):
        release("@inlined\n", "")


def test_what_can_no_longer_be_used_is_removed(folder, monkeypatch, tmp_path):
    monkeypatch.setattr(kernel_cache, "PACKAGE", tmp_path / "engine")
    owners = {"gone": [str(tmp_path), "/no/such/python"], "there": [str(tmp_path), sys.executable]}
    files = {f"crowdflow-{name}/owner.json": json.dumps(owner) for name, owner in owners.items()}
    files |= dict.fromkeys(("engine/m.py", "engine/__pycache__/m.f-9.py311.nbi", "other/f.nbi"), "")
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    kernel_cache.remove_unusable()
    left = [name for name in files if (tmp_path / name).exists()]
    assert left == ["crowdflow-there/owner.json", "engine/m.py", "other/f.nbi"]


def in_a_new_process(script, *arguments, **variables):
    command = [sys.executable, "-c", script, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, env={**os.environ, **variables})
    assert not done.returncode, done.stderr
    return json.loads(done.stdout)


def test_an_upgrade_changes_the_keys_of_the_engines_kernels_that_it_reaches(tmp_path):
    script = (
        "import json, sys; sys.path.insert(0, sys.argv[1])\n"
        "from crowdflow.computing.kernel_cache import KERNELS\n"
        "print(json.dumps([kernel.stem for kernel in KERNELS]))"
    )
    copy = shutil.copytree(ENGINE, tmp_path / "crowdflow", ignore=shutil.ignore_patterns("*.nbc"))
    for name, old, new in (("heap", "while place", "while 0 < place"), ("simd", "fadd", "fsub")):
        file = copy / "computing" / f"{name}.py"
        assert old in file.read_text("utf-8")
        file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")
    stems = in_a_new_process(script, tmp_path, PYTHONHASHSEED="1")
    changed = {
        f"{own.kernel.py_func.__module__.split('.')[-1]}.{own.kernel.__name__}": own.stem != stem
        for own, stem in zip(kernel_cache.KERNELS, stems)
    }
    assert all(changed[name] for name in ("routes._fill", "following.find_paths", "adaptive.move"))
    assert not any(changed[name] for name in ("heat_maps._tread", "walls.in_sight", "links._runs"))


def test_all_compiled_code_is_where_the_cache_looks_for_it():
    ways = re.compile(r"njit|\bjit\b|vectorize|numba\.extending|cfunc\(")
    texts = {file: file.read_text("utf-8") for file in ENGINE.rglob("*.py")}
    assert {file.stem for file, text in texts.items() if ways.search(text)} == {
        "compiled",
        "pieces",
        "simd",
    }
    defined = sum(len(re.findall(r"^@(?:kernel|hot)$", text, re.M)) for text in texts.values())
    assert len(kernel_cache.KERNELS) == defined


def test_the_set_up_compiles_all_that_the_main_job_uses():
    script = """
import json, crowdflow
from crowdflow.computing.kernel_cache import KERNELS
from crowdflow.feedback import Unheard
from crowdflow.worker.warm_up import _ROUNDS

def loaded():
    return {f"{own.stem} {kinds}" for own in KERNELS for kinds in own.kernel.signatures}

for part in sum(_ROUNDS, ()):
    part(Unheard())
before, read = loaded(), crowdflow.read_sample
near = read("area").buffer(250)
layers = [read(name).clip(near) for name in ("streets", "buildings", "markets", "area")]
for ground in (None, read("ground")):
    crowdflow.assess(*layers, ground=ground, duration=30, feedback=Unheard())
station = {name: read(name, "station") for name in ("area", "facilities", "itineraries")}
station["itineraries"]["count"] = 1
crowdflow.simulate_queues(**station, duration=1, feedback=Unheard())
codegen = KERNELS[0].kernel.targetctx.codegen()
files = [[own.file_name(kinds, codegen) for kinds in own.kernel.signatures] for own in KERNELS]
rivals = [names for names in files if len({name.split("-")[2] for name in names}) > 1]
print(json.dumps([len(before), sorted(loaded() - before), rivals]))
"""
    count, later, rivals = in_a_new_process(script)
    assert count > 80 and later == []
    assert rivals == [], "A kernel with two layouts of its arguments is compiled again and again."
