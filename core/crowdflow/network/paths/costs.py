"""The one cost of a walk in a town, in metres of flat, quiet path (Broach and Dill 2015)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...assumptions import USUAL, Assumptions
from ..pace import effort_of
from ..segments import components
from .search import STRAIGHT_ON, turn_between
from .ways import (
    CROSSING,
    INFORMAL,
    LIFT,
    ROADSIDE,
    SHARED,
    SIGNALS,
    STEPS,
    UNMARKED,
    Ways,
    cross,
)

SETS_A_COURSE, LONGEST_CROSSING = 20.0, 40.0
"""Metres. A shorter straight stretch is only a sidestep, and so is a shorter crossing."""

_IN_LINE = np.sin(np.radians(STRAIGHT_ON / 10))
_STEEP = 0.1


class Price(NamedTuple):
    """By piece and direction: the time that it takes, and what it feels like, without turns."""

    time: np.ndarray
    felt: np.ndarray


def measured(ways: Ways) -> Ways:
    """With the columns that a price needs, for the pieces that lack them.

    ``course`` is the direction in degrees of a piece that sets one, ``span`` the length of its
    line, ``grade`` its rise for each metre, and ``weight`` that of ground which is laid over it.
    The parts of a piece inherit them. So cutting a piece, to join a new link, changes no cost.
    """
    if "span" not in ways.table:
        ways = ways.assign(span=np.nan, course=np.nan, grade=0.0, weight=np.nan)
    new = np.flatnonzero(np.isnan(ways["span"]))
    if not len(new):
        return ways
    own = ways.only(new)
    span, lifts = np.bincount(own["row"], own.length)[own["row"]], own.of_kind(LIFT)
    course = _courses(own, lifts | own.of_kind(CROSSING) & (span <= LONGEST_CROSSING))
    if lifts.any():  # a ride on one of several lines uses two of them
        shaft = components(own.nodes[lifts], len(own.xy))[own.nodes[lifts, 0]]
        span[lifts] *= 1 + (np.bincount(shaft, own.length[lifts])[shaft] > span[lifts] + 1e-6)
    return ways.where(new, span=span, course=course, grade=np.nan_to_num(own["grade"]))


def price(ways: Ways, assumptions: Assumptions) -> Price:
    """A crossing's wait is spread along its line."""
    speed, traffic, steps = assumptions["walking_speed"], ways["traffic"], ways.of_kind(STEPS)
    crossing, lift = ways.of_kind(CROSSING), ways.of_kind(LIFT)
    effort = effort_of(ways["grade"], steps)
    rise = np.outer(ways["grade"], [1, -1]).clip(0, _STEEP) / _STEEP
    climbing = np.where(rise > 0, 1 + (assumptions["climb"] - 1) * rise**2, 0.0)
    weight = np.select(
        [steps, crossing, ways.of_kind(SHARED), ways.of_kind(ROADSIDE)],
        [assumptions[name] for name in ("steps", "crossing", "shared", "roadside")],
        assumptions["pavement"],
    )
    weight = np.where(np.isnan(ways["weight"]), weight, ways["weight"])
    weight *= np.where(crossing, 1.0, 1 + (assumptions["beside_traffic"] - 1) * traffic)

    wait, risk = np.where(lift, assumptions["lift_wait"], 0.0), np.zeros(len(ways))
    over = np.flatnonzero(crossing)
    control = ways["control"][over]
    cycle, green = usual_signals(ways["cycle"][over], ways["green"][over], assumptions)
    wait[over] = np.where(control == SIGNALS, mean_wait(cycle, green), 0.0)
    share = np.select(
        [control == INFORMAL, control == UNMARKED], [1.0, assumptions["unmarked_crossing"]], 0.0
    )
    risk[over] = share * assumptions["road_crossing"] * traffic[over]
    length, of_line = ways.length[:, None], (ways.length / ways["span"])[:, None]
    return Price(
        time=length * effort + of_line * speed * wait[:, None],
        felt=length * np.maximum(effort, climbing) * weight[:, None]
        + of_line * (speed * wait + risk)[:, None],
    )


def mean_wait(cycle: np.ndarray, green: np.ndarray) -> np.ndarray:
    """Seconds at a signal, for people who arrive at random."""
    return (cycle - green) ** 2 / (2 * np.maximum(cycle, 1))


def usual_signals(
    cycle: np.ndarray, green: np.ndarray, assumptions: Assumptions
) -> tuple[np.ndarray, np.ndarray]:
    """Signals with no times, or with those that the import gives them, get the assumed ones."""
    usual = np.isnan(cycle) | (cycle == USUAL["signal_cycle"]) & (green == USUAL["signal_green"])
    return (
        np.where(usual, assumptions["signal_cycle"], cycle),
        np.where(usual, assumptions["signal_green"], green),
    )


def bends(course: np.ndarray, edge: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For pieces in the order of their edges: each edge's turns, and its first and last course."""
    count, firm = edge.max() + 1, np.flatnonzero(~np.isnan(course))
    course, edge = course[firm], edge[firm]
    within = np.diff(edge) == 0
    turns = turn_between(course[:-1][within], course[1:][within])
    outer = np.full((count, 2), np.nan)
    outer[edge[::-1], 0], outer[edge, 1] = course[::-1], course
    return np.bincount(edge[1:][within], turns, count), outer


def _courses(ways: Ways, sidesteps: np.ndarray) -> np.ndarray:
    heading, run = ways.runs()
    piece = heading >> 1
    unit = ways.unit[piece] * (1 - 2 * (heading & 1))[:, None]
    sidestep = sidesteps[piece]
    onward = (np.abs(cross(unit[:-1], unit[1:])) < _IN_LINE) & (np.diff(run) == 0)
    onward &= ~sidestep[:-1] & ~sidestep[1:]
    stretch = np.cumsum(np.append(0, ~onward))
    firm = np.zeros(len(ways), bool)
    firm[piece] = (np.bincount(stretch, ways.length[piece])[stretch] >= SETS_A_COURSE) & ~sidestep
    return np.where(firm, np.degrees(np.arctan2(*ways.unit.T)) % 360, np.nan)
