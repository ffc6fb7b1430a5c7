import re

import pytest
from scenes import ROOT

STAGES = ("io", "network", "counts", "site", "demand", "simulation", "results")
ENGINE = ROOT / "core" / "crowdflow"


@pytest.mark.parametrize("stage", STAGES[:-1])
def test_no_folder_imports_a_later_stage(stage):
    later = "|".join(("osm", *STAGES[STAGES.index(stage) + 1 :]))
    files = list((ENGINE / stage).rglob("*.py"))
    upwards = {file: "." * len(file.relative_to(ENGINE).parts) for file in files}
    found = [
        f.name
        for f in files
        if re.search(rf"from {re.escape(upwards[f])}({later})\b", f.read_text("utf-8"))
    ]
    assert files and found == []
