"""From the zip to a heat map, in a clean profile, with qgis_process."""

import configparser
import shutil
import zipfile

import pytest
from make_zip import make_zip
from runs import (
    HELSINKI,
    ROOT,
    SAMPLE,
    column,
    command,
    person_seconds,
    qgis_process,
    round_the_square,
)


@pytest.fixture
def profile(tmp_path):
    with zipfile.ZipFile(make_zip(tmp_path)) as archive:
        archive.extractall(tmp_path / "profiles" / "default" / "python" / "plugins")
    return {"CROWDFLOW_PROFILE": str(tmp_path), "CROWDFLOW_PYTHON": ""}


def test_the_zip_holds_the_plugin_and_nothing_that_the_repository_forbids(tmp_path):
    path = make_zip(tmp_path)
    names = zipfile.ZipFile(path).namelist()
    assert path.stat().st_size < 25e6 and {name.split("/")[0] for name in names} == {
        "crowdflow_qgis"
    }
    assert {
        f"crowdflow_qgis/{name}"
        for name in ("LICENSE", "metadata.txt", "core/crowdflow/__init__.py")
    } <= set(names)
    assert not [
        name for name in names if name.endswith((".pyc", ".so", ".nbi", ".nbc")) or "/." in name
    ]


def test_the_metadata_has_what_the_repository_asks_for_but_the_publishers_own_details(tmp_path):
    with zipfile.ZipFile(make_zip(tmp_path)) as archive:
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("crowdflow_qgis/metadata.txt").decode())
        general = metadata["general"]
        assert archive.getinfo(f"crowdflow_qgis/{general['icon']}").file_size
        assert b"GNU GENERAL PUBLIC LICENSE" in archive.read("crowdflow_qgis/LICENSE")
    assert all(general[key] for key in ("name", "description", "version", "author", "about"))
    assert (general["qgisMinimumVersion"], general["qgisMaximumVersion"]) == ("3.22", "4.99")
    manual = (ROOT / "docs" / "installation.md").read_text("utf-8")
    assert all(
        general[key] or f"`{key}`" in manual
        for key in ("email", "homepage", "tracker", "repository")
    )


def test_a_set_up_that_cannot_download_says_so_and_leaves_nothing(profile, tmp_path):
    offline = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path), "PIP_CONFIG_FILE": "/dev/null"}
    status, printed = qgis_process("setup", {**profile, **offline})
    assert status and "Check the internet connection" in printed
    assert not list((tmp_path / "profiles" / "default" / "crowdflow").iterdir())


def lend_kernels(profile):
    """All of this checkout's but two, as if left from the release before an upgrade.

    test_kernel_cache.py checks that the set-up leaves out no kernel, which these could hide.
    """
    script = (
        "import sys; sys.path.insert(0, sys.argv[1])\n"
        "from crowdflow.computing.kernel_cache import cache_folder; print(cache_folder())"
    )
    python, kernels = ROOT / ".venv/bin/python", profile / "crowdflow" / "kernels"
    unpacked = profile / "python" / "plugins" / "crowdflow_qgis" / "core"
    own = command(python, "-I", "-c", script, ROOT / "core")[1].strip()
    new = command(python, "-I", "-c", script, unpacked, NUMBA_CACHE_DIR=str(kernels))[1].strip()
    left_out = shutil.ignore_patterns("_tread-*", "_running_totals-*", "*.tmp")
    shutil.copytree(own, new, ignore=left_out, dirs_exist_ok=True)
    return set(kernels.rglob("*.nbc"))


def test_the_zip_sets_itself_up_and_does_the_main_job(profile, tmp_path):
    job = {
        **HELSINKI,
        "COUNTS": tmp_path / "c.gpkg",
        "DENSITY": tmp_path / "d.tif",
        "PEOPLE": tmp_path / "p.gpkg",
    }
    status, printed = qgis_process("assess", profile, **job)
    assert status and "crowdflow:setup" in printed
    lent = lend_kernels(tmp_path / "profiles" / "default")
    status, printed = qgis_process("setup", profile)
    assert not status, printed
    compiled = sorted(tmp_path.rglob("*.nbc"))
    assert set(compiled) - lent, "the set-up compiled nothing"

    job["WALKABLE_AREA"] = tmp_path / "room.tif"
    with_ground = {**round_the_square(), "GROUND": f"{SAMPLE}|layername=ground", "DURATION": 60}
    for more in (with_ground, {}):
        status, printed = qgis_process("assess", profile, **job | more)
        assert not status, printed
    walked = [
        end - start
        for start, end in zip(column(job["PEOPLE"], "t_start"), column(job["PEOPLE"], "t_end"))
    ]
    assert len(walked) > 300 and person_seconds(
        job["DENSITY"], job["WALKABLE_AREA"]
    ) == pytest.approx(sum(walked), rel=0.001)
    assert compiled and sorted(tmp_path.rglob("*.nbc")) == compiled, (
        "a kernel was compiled after the set-up"
    )


def test_the_demo_writes_its_map_and_project(tmp_path):
    status, printed = command("python3", ROOT / "scripts" / "demo.py", tmp_path, 300)
    assert not status, printed
    assert (tmp_path / "map.png").stat().st_size > 100_000
    project = zipfile.ZipFile(tmp_path / "helsinki.qgz").read("helsinki.qgs").decode()
    assert "people a day" in project and "./density.tif" in project
