"""Where pavements are mapped as lines of their own, those take the place of the ones we made."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from ..segments import components
from .alongside import PARALLEL, Pairs, alongside, parted
from .detours import shortest_walks
from .layer import PAVEMENT_WIDTH
from .pavements import CROSSING_WIDTH, with_pavements
from .ways import (
    CROSSING,
    INFORMAL,
    PATH,
    PAVEMENT,
    ROADSIDE,
    SIDES,
    STREET,
    Ways,
    cross,
    first_of_each,
)

_SAMPLED = 30.0
_TAGGED, _UNTAGGED = 12.0, 5.0  # m from the kerb, within which a path is a road's pavement
_MEDIAN, _STAGGERED, _WIDE_MEDIAN = 6.0, 12.0, 25.0
_MOSTLY = 0.7
_LONGER = 1.25
_LEEWAY = {PAVEMENT: 40.0, CROSSING: 200.0, PATH: 15.0}
"""Metres. What we made is left out only if the walk between its ends stays about as short."""


def walking_ways(streets: Ways, marks: np.ndarray, barriers: np.ndarray) -> Ways:
    """As :func:`with_pavements`, without what the mapped paths make needless."""
    if (streets["through"] | streets.of_kind(PAVEMENT)).any():
        streets = streets.shortened(_SAMPLED)
    marks = np.append(marks, np.full(len(streets.xy) - len(marks), "", object))
    streets = _with_their_roads(streets, barriers)
    ways = with_pavements(streets, marks)
    if ways["made"].any():
        ways = _without_doubles(ways, streets, barriers)
    ways = _with_quiet_crossings(ways, barriers)
    ends = np.sort(ways.nodes) @ [len(ways.xy), 1]  # merged corners can leave a piece double
    return ways.only(np.sort(first_of_each(ends, ways["control"] == INFORMAL)))


def _without_doubles(ways: Ways, streets: Ways, barriers: np.ndarray) -> Ways:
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


def _with_quiet_crossings(ways: Ways, barriers: np.ndarray) -> Ways:
    """People step from a quiet street's mapped pavements into that street, and so cross it."""
    sides = ways.of_kind(PAVEMENT) & ~ways["made"]
    roads = np.flatnonzero(ways.of_kind(STREET) & (ways.length > _SAMPLED / 2))
    if not sides.any() or not len(roads):
        return ways
    found = alongside(ways, roads, ways, sides, np.max(ways["half"][roads]) + _TAGGED)
    road, side, middle = found.piece, found.road, ways.middle[found.piece]
    foot = ways.foot(side, middle)
    own = (ways["traffic"][road] == ways["traffic"][side]) & ~parted(middle, foot, barriers)
    own &= ways["level"][road] == ways["level"][side]
    own &= np.abs(found.aside) <= ways["half"][road] + _TAGGED
    hand = 2 * road + (cross(ways.unit[road], foot - middle) > 0)
    own = np.flatnonzero(own)[first_of_each(hand[own], np.abs(found.aside)[own])]
    fields = ways.table[["name", "level"]].iloc[road[own]]
    fields = fields.assign(traffic=ways["traffic"][road[own]] / 2)
    ways, nodes = ways.split_at(np.append(road[own], side[own]), np.tile(middle[own], (2, 1)))
    return ways.added(
        nodes.reshape(2, -1).T, fields, kind=CROSSING, control=INFORMAL, width=CROSSING_WIDTH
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
    node, half = ways.nodes[halves].ravel(), np.repeat(halves, 2)
    outwards, at = ways.unit[half] * np.tile([-1, 1], len(halves))[:, None], ways.xy[node]
    one, other = KDTree(at).query_pairs(_WIDE_MEDIAN, output_type="ndarray").T
    gap, narrow = at[other] - at[one], np.isin(node, ways.nodes[medians])
    metres, name = np.hypot(*gap.T), ways["name"][half]
    in_line = (gap * outwards[one]).sum(axis=1) > PARALLEL * metres
    facing = narrow[one] & narrow[other] & (metres <= _STAGGERED)
    facing |= in_line & (name[one] == name[other]) & ((name[one] != "") | (metres <= _STAGGERED))
    facing &= (outwards[one] * outwards[other]).sum(axis=1) < -PARALLEL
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
