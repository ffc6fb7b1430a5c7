"""Writes the figures of the ground and of route choice."""

from __future__ import annotations

import numpy as np
import pages

import crowdflow

from . import places, routes


def write() -> None:
    _squares()
    _choices()
    _stadiums()


def _squares() -> None:
    rows = []
    for title, (path, area) in places.available().items():
        found = places.examine(path, area, crowdflow.assess_osm(path, area, trajectories=True))
        crowds = places.crowds_as_the_edge_moves(path, area)
        factors = np.maximum(crowds / crowds[2], crowds[2] / crowds).max(axis=0)
        checks = (
            ("on water or rails", f"{found.on_water_or_rails:.2%}", found.on_water_or_rails == 0),
            ("through fences", str(found.through_fences), found.through_fences == 0),
            ("on through roads", f"{found.on_through_roads:.1%}", found.on_through_roads < 0.05),
            ("arrived", f"{found.arrived:.2%}", found.arrived > 0.995),
            ("at the edge", str(found.hottest_at_the_edge), found.hottest_at_the_edge <= 25),
            ("moving the edge", f"{factors[0]:.2f}", factors[0] <= 1.4),
        )
        rows.append(
            [
                title,
                *(pages.checked(f"{title}, {name}", *check) for name, *check in checks),
                f"{factors[1]:.2f}",
            ]
        )
    header = (
        *(
            "Place",
            "Metres on water or rails",
            "People through a fence",
            "Metres on through roads",
            "Arrived",
        ),
        *(
            "Hottest 100 cells at the edge",
            "Edge moved: people simulated",
            "Edge moved: people who enter",
        ),
    )
    pages.fill("ground.md", "squares", pages.table(header, rows))


def _choices() -> None:
    shares = [routes.share_at_the_further_door(seed) for seed in range(1, 11)]
    found = f"{min(shares):.0%} to {max(shares):.0%} in ten seeds"
    rows = [
        (
            "200 people and two inner doors 4 m apart: the share who use the further door",
            pages.checked("Two doors", found, min(shares) >= 0.35),
        )
    ]
    for cycle, green in ((40, 20), (90, 30), (120, 15)):
        wait, formula = routes.wait_at_a_signal(cycle, green)
        title = f"Mean wait for {green} s of green in {cycle} s (formula: {formula:.1f} s)"
        rows.append((title, pages.checked(title, f"{wait:.1f} s", abs(wait / formula - 1) <= 0.15)))
    pages.fill("ground.md", "choices", pages.table(("Case", "Measured"), rows))


def _stadiums() -> None:
    rows = []
    for layout in routes.GATE_LAYOUTS:
        for station in routes.STATIONS:
            times = routes.stadium(layout, station).people["t_end"]
            last = times.max(skipna=False)
            rows.append(
                (
                    layout,
                    station,
                    f"{times.quantile(0.99):.0f} s",
                    pages.checked(f"Stadium, {layout}, {station}", f"{last:.0f} s", last < 600),
                )
            )
    header = ("Gates", "The station is beyond", "99% have reached it", "All have")
    pages.fill("ground.md", "stadium", pages.table(header, rows))
