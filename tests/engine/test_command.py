import shutil

import geopandas as gpd
import numpy as np
import pytest
import rasterio
from scenes import SAMPLE, round_the_square, sample

import crowdflow
from crowdflow.command import main


def test_the_command_does_the_main_job_on_files_of_any_kind(tmp_path, capsys):
    folder = tmp_path / "år 2026"
    folder.mkdir()
    sample("streets").assign(fid=1).to_file(folder / "gator.shp")
    sample("area").to_crs(4326).to_file(folder / "torg.geojson")
    inputs = [
        f"--streets={folder}/gator.shp",
        f"--area={folder}/torg.geojson",
        f"--markets={SAMPLE}",
    ]
    inputs += [f"--buildings={SAMPLE}|layername=buildings", "--duration=60"]
    assert main(["assess", *inputs, f"--out={folder}/ut"]) == 0
    printed = capsys.readouterr()
    assert sorted(printed.out.splitlines()) == sorted(map(str, (folder / "ut").iterdir()))
    assert "Warning: There is no plot layer" in printed.err
    people = gpd.read_file(folder / "ut" / "results.gpkg", layer="people")
    with rasterio.open(folder / "ut" / "density.tif") as density:
        values, duration = density.read(1, masked=True), float(density.tags()["DURATION_S"])
    layers = {name: round_the_square(name) for name in ("streets", "buildings", "markets", "area")}
    layers["area"] = layers["area"].to_crs(4326)
    room = crowdflow.assess(**layers, duration=60).walkable_area.values
    seconds = np.nansum(values.filled(0) * room) * duration
    assert seconds == pytest.approx((people["t_end"] - people["t_start"]).sum(), rel=0.001)

    assert main(["sample", "--duration=60", f"--out={tmp_path}/sample"]) == 0
    assert len(gpd.read_file(tmp_path / "sample" / "results.gpkg", layer="people")) == len(people)


@pytest.mark.parametrize(
    ("streets", "cause"),
    [
        ("{tmp}/none.gpkg", "does not exist"),
        ("{tmp}/notes.txt", "cannot be read"),
        (f"{SAMPLE}|layername=roads", "has no layer 'roads'; it has"),
        (f"{SAMPLE}|layername=markets", "holds points"),
        ("{tmp}/results.gpkg", "would replace the input"),
    ],
)
def test_bad_input_gives_one_clear_line_and_no_output(tmp_path, capsys, streets, cause):
    (tmp_path / "notes.txt").write_text("no layer")
    shutil.copy(SAMPLE, tmp_path / "results.gpkg")
    inputs = [
        f"--streets={streets.format(tmp=tmp_path)}",
        f"--markets={SAMPLE}",
        f"--area={SAMPLE}",
    ]
    assert main(["assess", *inputs, f"--out={tmp_path}"]) == 1
    assert cause in capsys.readouterr().err.splitlines()[-1] and len(list(tmp_path.iterdir())) == 2


def test_the_version_is_the_engines(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out.strip() == crowdflow.__version__
