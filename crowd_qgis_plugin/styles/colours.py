"""The colours of densities and surfaces, which the engine's reports use too."""

from __future__ import annotations

import json
from typing import Any

from ..paths import ROOT

_FILE = ROOT / "core" / "crowdflow" / "results" / "reports" / "map_colours.json"


def map_colours(kind: str) -> Any:
    return json.loads(_FILE.read_text("utf-8"))[kind]
