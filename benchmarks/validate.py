"""Measure agreement with real data, and write the figures into docs/. Run: make validate
[ONLY=part]
"""

import sys
import warnings

import pages
from drawing import SHARED
from validation import (
    bridges,
    buildings,
    counts,
    crowds,
    estimates,
    network,
    rankings,
    real_ground,
    recorded_routes,
    recordings,
    storeys,
    town_walks,
)

import crowdflow

PARTS = {
    "network": network,
    "walks": town_walks,
    "london": recorded_routes,
    "counts": counts,
    "estimates": estimates,
    "rankings": rankings,
    "bridges": bridges,
    "crowds": crowds,
    "recordings": recordings,
    "buildings": buildings,
    "storeys": storeys,
    "ground": real_ground,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", crowdflow.CrowdflowWarning)
    for name in sys.argv[1:] or PARTS:
        if SHARED.is_dir():
            PARTS[name].write()
        else:
            print(f"Skipped {name}: the reference data are not in ../shared/data.")
    print("\nTargets missed:", *pages.MISSED or ["none"], sep="\n  ")
