"""The pooled model's predictors, on each piece of street. All are logarithms."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd
import shapely

from ...feedback import Feedback, Stage
from ...inputs.layers import Layer
from ...messages import Note
from ...network.all_pairs import all_pairs
from ...network.attractions import reached_weight
from ...network.centrality import choice_of
from ...network.decay import checked_decay
from ...network.links import build_graph, lay_out
from ...network.places import Places, attach, segment_middles, weight_by_segment
from ...network.radii import ANGULAR, WALKING, Radius
from ...network.segments import Segments
from .pieces import Pieces

MARKETS, TRANSIT, BUILDINGS = "markets", "transit", "buildings"
CLASS, IN_TOWN, BUILT_UP = "class", "in_town", "built_up"
ASSUMED = (CLASS, IN_TOWN, BUILT_UP)
"""These have a coefficient of 1, since hardly anyone counts on tracks or in open country."""

PREDICTORS = {
    "streets": ("betweenness_2000", "integration_800", "integration_2000", "street_length"),
    MARKETS: ("markets_100", "markets_400"),
    TRANSIT: ("transit_100", "transit_400"),
}
"""Those whose coefficients are fitted, by the layer that they need."""

_HALVES = {100: 0.2, 400: 0.05}
"""The walk in metres at which a place counts half, and what a street without any still gets."""

_FEW = {MARKETS: 0.025, TRANSIT: 0.001}
"""Places for each metre of that walk. With fewer, a layer says less about the streets."""

_IN_TOWN = 4.0
"""Km of streets within a walk of 800 m. Less is enough in a layer of main roads, or a small one."""

_COVERED = 0.5


def survey(
    pieces: Pieces, walking: np.ndarray, layers: Mapping[str, Layer], feedback: Feedback
) -> pd.DataFrame:
    """``walking`` is each piece's factor for its road class."""
    lines = pieces.lines
    links = lay_out(build_graph(lines, pieces.turns, ANGULAR, WALKING))
    km, everywhere = lines.length * walking / 1000, np.ones(len(lines), bool)
    near = all_pairs(links, 800, km, everywhere, Stage(feedback, 0, 0.1))
    far = all_pairs(links, 2000, km, everywhere, Stage(feedback, 0.1, 0.8))
    street = np.bincount(pieces.street, lines.length)[pieces.street]
    within_reach = near.ending / (2 * km) + km  # km of streets, as each pair weighs their product
    enough = min(_IN_TOWN, 0.4 * np.average(within_reach, weights=km * within_reach))
    # The constants keep a lone straight road, with no turns at all, from looking central.
    found = {
        CLASS: walking,
        IN_TOWN: np.clip(within_reach / enough, 0.2, 1) ** 2,
        "betweenness_2000": choice_of(far, weighted=True) / 2 + 1,
        "integration_800": near.nodes**2 / (near.depth + 10),
        "integration_2000": far.nodes**2 / (far.depth + 10),
        "street_length": street.clip(50, 3000),
    }
    still = Stage(feedback, 0.9, 0.9)
    for role in (MARKETS, TRANSIT):
        if role in layers:
            places = attach(layers[role], lines, feedback)
            for half, floor in _HALVES.items():
                reach, usual = _in_reach(lines, places, np.ones(places.rows), half, still)
                found[f"{role}_{half}"] = reach / (usual + _FEW[role] * half) + floor
    if BUILDINGS in layers and _covers(layers[BUILDINGS], lines, feedback):
        area = np.nan_to_num(shapely.area(layers[BUILDINGS].shapes))
        built = weight_by_segment(attach(layers[BUILDINGS], lines, feedback), area, len(lines))
        reach, usual = _in_reach(lines, segment_middles(lines), built, 100, still)
        found[BUILT_UP] = 0.1 + 0.9 * np.minimum(reach / max(usual / 4, 1.0), 1)
    return np.log(pd.DataFrame(found))


def _in_reach(
    lines: Segments, places: Places, weights: np.ndarray, half: float, feedback: Feedback
) -> tuple[np.ndarray, float]:
    """What each piece has in reach, and what the places themselves usually have.

    Their ratio is the same whether a layer lists every shop or one in ten, and however much
    countryside the streets cover.
    """
    fading, starts = checked_decay("exponential", 1.0, half, []), segment_middles(lines)
    reach = reached_weight(lines, starts, places, weights, [Radius(5 * half)], fading, feedback)[0]
    return reach, reach @ weight_by_segment(places, weights, len(lines)) / max(weights.sum(), 1e-9)


def _covers(buildings: Layer, lines: Segments, feedback: Feedback) -> bool:
    corners = shapely.multipoints(shapely.centroid(buildings.shapes[buildings.present]))
    inside = shapely.contains_xy(corners.convex_hull.buffer(100), *lines.middle.T)
    share = np.average(inside, weights=lines.length)
    if share < _COVERED:
        feedback.info(
            Note(
                "{layer} covers only {share:.0%} of the streets, so the counts are estimated "
                "without it.",
                layer=buildings.label,
                share=share,
            )
        )
    return bool(share >= _COVERED)
