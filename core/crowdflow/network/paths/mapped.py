"""Where pavements are mapped as lines of their own, those take the place of the ones we made."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from ..segments import components
from .alongside import PARALLEL, Pairs, alongside, parted
from .detours import shortest_walks
from .layer import PAVEMENT_WIDTH
from .pavements import with_pavements
from .ways import CROSSING, PATH, PAVEMENT, ROADSIDE, SIDES, Ways, cross, first_of_each

_SAMPLED = 30.0
_TAGGED, _UNTAGGED = 12.0, 5.0  # m from the kerb, within which a path is a road's pavement
_MEDIAN, _STAGGERED = 6.0, 12.0
_MOSTLY = 0.7
_LONGER = 1.25
_LEEWAY = {PAVEMENT: 40.0, CROSSING: 200.0, PATH: 15.0}
"""Metres. What we made is left out only if the walk between its ends stays about as short."""


def walking_ways(streets: Ways, marks: np.ndarray, barriers: np.ndarray) -> Ways:
    """As :func:`with_pavements`, without what the mapped paths make needless."""
    streets = streets.shortened(_SAMPLED) if streets["through"].any() else streets
    marks = np.append(marks, np.full(len(streets.xy) - len(marks), "", object))
    streets = _with_their_roads(streets, barriers)
    ways = with_pavements(streets, marks)
    if not ways["made"].any():
        return ways
    own = np.flatnonzero(~np.isnan(ways["road"]))
    beside = _mapped_beside(ways, own, streets, barriers)
    mapped = np.isin(np.arange(len(ways)), beside.piece)
    unlikely = ways.of_kind(ROADSIDE) & _has_other_side(ways, own)
    medians = _in_medians(ways, own, streets)
    unlikely[medians] = True
    run = _runs(ways, own)
    metres = np.bincount(run, ways.length[own])
    doubtful, covered = (np.zeros(len(ways), bool) for _ in range(2))
    for found, mask in ((doubtful, mapped | unlikely), (covered, mapped)):
        found[own] = (np.bincount(run, (ways.length * mask)[own]) >= _MOSTLY * metres)[run]

    paved = np.isin(np.arange(len(ways.xy)), ways.nodes[covered])
    invented = ways.of_kind(CROSSING) & ways["made"] & ~ways["needed"]
    ways = ways.assign(doubtful=doubtful | invented & paved[ways.nodes].all(axis=1))
    ways = _with_islands(ways, medians, barriers)
    ways = _with_links(ways, beside.only(covered[beside.piece]))
    for kinds in (SIDES, (CROSSING,), (PATH,)):
        ways = _without_needless(ways, ways["doubtful"] & ways.of_kind(*kinds), _LEEWAY[kinds[0]])
    return _without_loose_ends(ways)


def _with_their_roads(streets: Ways, barriers: np.ndarray) -> Ways:
    """A path along a through road is its pavement, and takes its traffic and its name."""
    paths = np.flatnonzero(streets.of_kind(PAVEMENT, PATH) & ~streets["through"])
    tagged, half = streets.of_kind(PAVEMENT), streets["half"]
    roads = streets["through"] | (streets["traffic"] > 0) & tagged.any()
    found = alongside(streets, paths, streets, roads, half.max() + _TAGGED)
    reach = np.where(tagged[found.piece], _TAGGED, _UNTAGGED)
    found = found.only(
        (np.abs(found.aside) <= half[found.road] + reach)
        & (streets["level"][found.piece] == streets["level"][found.road])
        & (tagged[found.piece] | streets["through"][found.road])
    )
    found = found.only(first_of_each(found.piece, np.abs(found.aside) - half[found.road]))
    middle = streets.middle[found.piece]
    found = found.only(
        tagged[found.piece] | ~parted(middle, streets.foot(found.road, middle), barriers)
    )
    name = streets["name"][found.piece]
    return streets.where(
        found.piece,
        kind=PAVEMENT,
        traffic=streets["traffic"][found.road],
        name=np.where(name == "", streets["name"][found.road], name),
    )


def _mapped_beside(ways: Ways, own: np.ndarray, streets: Ways, barriers: np.ndarray) -> Pairs:
    """For the pavements that we made: the nearest mapped one on the same side of the road."""
    found = alongside(ways, own, ways, ways.of_kind(PAVEMENT) & ~ways["made"], _TAGGED)
    road, middle = ways["road"][found.piece].astype(int), ways.middle[found.piece]
    foot = ways.foot(found.road, middle)
    made, mapped = (cross(streets.unit[road], at - streets.middle[road]) for at in (middle, foot))
    kept = (made * mapped > 0) & (ways["level"][found.piece] == ways["level"][found.road])
    found = found.only(kept & ~parted(middle, foot, barriers))
    return found.only(first_of_each(found.piece, np.abs(found.aside)))


def _has_other_side(ways: Ways, own: np.ndarray) -> np.ndarray:
    """By piece: its road has a real pavement."""
    return np.isin(ways["road"], ways["road"][own[ways.of_kind(PAVEMENT)[own]]])


def _in_medians(ways: Ways, own: np.ndarray, streets: Ways) -> np.ndarray:
    """The pavements that lie on another carriageway, or in a narrow gap between two."""
    half = streets["half"]
    found = alongside(ways, own, streets, streets["through"], half.max() + _MEDIAN)
    road, middle = ways["road"][found.piece].astype(int), ways.middle[found.piece]
    between = (streets.foot(road, middle) - middle) * (streets.foot(found.road, middle) - middle)
    near = np.abs(found.aside) < half[found.road] + _MEDIAN - PAVEMENT_WIDTH / 2
    level = ways["level"][found.piece] == streets["level"][found.road]
    return found.piece[near & level & (between.sum(axis=1) <= 0)]


def _runs(ways: Ways, pieces: np.ndarray) -> np.ndarray:
    """Number some pieces by the stretch between two junctions that they lie on."""
    ends = ways.nodes[pieces].ravel()
    inner = np.flatnonzero((ways.degree[ends] == 2) & (np.bincount(ends)[ends] == 2))
    inner = inner[np.argsort(ends[inner], kind="stable")]
    return components(inner.reshape(-1, 2) >> 1, len(pieces))


def _with_links(ways: Ways, beside: Pairs) -> Ways:
    """Join each corner at a junction to the mapped pavement beside it."""
    corner, mapped = ways.nodes[beside.piece].ravel(), np.repeat(beside.road, 2)
    sides = np.bincount(ways.nodes[beside.piece].ravel(), minlength=len(ways.xy))
    own, made = (ways.degree[corner] != 2) | (sides[corner] != 2), np.repeat(beside.piece, 2)
    corner, mapped, made = corner[own], mapped[own], made[own]
    fields = ways.table[["name", "level", "traffic"]].iloc[made]
    ways, feet = ways.split_at(mapped, ways.xy[corner])
    pairs, first = np.unique(np.column_stack([corner, feet]), axis=0, return_index=True)
    return ways.added(
        pairs, fields.iloc[first], kind=PATH, width=PAVEMENT_WIDTH, made=True, doubtful=True
    )


def _with_islands(ways: Ways, medians: np.ndarray, barriers: np.ndarray) -> Ways:
    """Join the two halves of a crossing of twin carriageways, which may be mapped as two points."""
    halves = np.flatnonzero(ways["needed"])
    tip = np.flatnonzero(np.isin(ways.nodes[halves].ravel(), ways.nodes[medians]))
    node, half = ways.nodes[halves].ravel()[tip], halves[tip >> 1]
    outwards = ways.unit[half] * (2 * (tip & 1) - 1)[:, None]
    at = ways.xy[node]
    one, other = KDTree(at).query_pairs(_STAGGERED, output_type="ndarray").T
    facing = (outwards[one] * outwards[other]).sum(axis=1) < -PARALLEL
    facing &= ways["level"][half[one]] == ways["level"][half[other]]
    facing &= (half[one] != half[other]) & ~parted(at[one], at[other], barriers)
    pairs = node[np.column_stack([one, other])[facing]]
    fields = ways.table[["name", "level"]].iloc[half[one[facing]]]
    return ways.added(pairs, fields, kind=PATH, width=PAVEMENT_WIDTH, made=True, doubtful=True)


def _without_needless(ways: Ways, doubtful: np.ndarray, leeway: float) -> Ways:
    pieces = np.flatnonzero(doubtful)
    if not len(pieces):
        return ways
    run, size = _runs(ways, pieces), len(ways.xy)
    keys, times = np.unique(run[:, None] * size + ways.nodes[pieces], return_counts=True)
    owner, tips = np.divmod(keys[times == 1], size)
    metres, owner = np.bincount(run, ways.length[pieces]), owner[::2]
    longest = _LONGER * metres[owner] + leeway
    needed = np.isinf(shortest_walks(ways, ~doubtful, tips.reshape(-1, 2), longest))
    kept = ~doubtful
    kept[pieces[np.isin(run, owner[needed])]] = True
    return ways.only(kept)


def _without_loose_ends(ways: Ways) -> Ways:
    """Crossings and links that lead to nothing."""
    while True:
        loose = (ways.degree[ways.nodes] == 1).any(axis=1) & ways["made"] & ~ways.of_kind(*SIDES)
        if not loose.any():
            return ways
        ways = ways.only(~loose)
