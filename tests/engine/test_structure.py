import re
from pathlib import Path

import pytest

import crowdflow

STAGES = ("io", "network", "counts", "site", "demand", "simulation", "results")
ENGINE = Path(crowdflow.__file__).parent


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
