"""The walks that feel shortest, as labels on the headings of the streets."""

from __future__ import annotations

import numpy as np

from ...assumptions import USUAL, Assumptions
from ...computing.compiled import hot
from ...feedback import Feedback, Unheard
from ...messages import Note
from ..paths import search as paths
from ..paths.costs import measured, price
from ..paths.layer import has_kinds, ways_of_paths, ways_of_streets
from ..paths.ways import Ways
from ..segments import Segments
from .exploring import Search, Streets, new_search, set_out, streets_of

_USUAL_LIMIT = 30.0  # km/h, on a street with no class and no limit


class Perceived:
    """Stands in for :class:`Shortest`. With ``as_felt``, a label's ``walk`` is its cost."""

    def __init__(
        self,
        segments: Segments,
        assumptions: Assumptions,
        feedback: Feedback,
        *,
        inwards: bool = False,
        as_felt: bool = False,
    ) -> None:
        ways = measured(_ways(segments, feedback))
        ways = ways if segments.grade is None else ways.assign(grade=segments.grade)
        time, felt = (own[:, ::-1] if inwards else own for own in price(ways, assumptions))
        time = felt if as_felt else time * USUAL["walking_speed"] / assumptions["walking_speed"]
        effort, weight = ((own / ways.length[:, None]).ravel() for own in (time, felt))
        self.streets = streets_of(segments)._replace(effort=effort, weight=weight)
        self._as_felt, self._heading_to = as_felt, ways.nodes[:, ::-1].ravel()
        self._course = ((ways["course"][:, None] + [0, 180]) % 360).ravel()
        self._bearing = ((np.degrees(np.arctan2(*ways.unit.T))[:, None] + [0, 180]) % 360).ravel()
        self._net = paths.net_of(
            ways.nodes,
            np.column_stack([ways["course"]] * 2),
            felt.reshape(1, -1),
            np.repeat(ways.length, 2),
            nodes=len(ways.xy),
            turn=assumptions["turn"],
        )

    def new_search(self) -> tuple[Search, paths.Search, np.ndarray]:
        inner = paths.new_search(self._net)
        return new_search(self.streets), inner, np.empty((len(inner.labels), 3))

    def explore(
        self, memory: tuple, start: tuple[int, float, float], limit: float, _longest: float
    ) -> int:
        (search, inner, sums), tables = memory, (self._heading_to, self._course, self._bearing)
        return _explore(
            self.streets, self._net, search, inner, sums, *tables, *start, limit, self._as_felt
        )

    def steps(self, memory: tuple) -> tuple[np.ndarray, np.ndarray]:
        labels = memory[1].labels[: memory[1].sizes[0]]
        return labels["edge"].astype(np.int64), labels["parent"].astype(np.int64)


def _ways(segments: Segments, feedback: Feedback) -> Ways:
    if has_kinds(segments.layer.frame):
        return ways_of_paths(segments, feedback)
    feedback.info(
        Note(
            "{layer} has one line for each street, so the walks do not pay for crossing roads. "
            "For that, use the paths from 'Walking network' or 'Import OpenStreetMap'.",
            layer=segments.layer.label,
        )
    )
    return ways_of_streets(segments, _USUAL_LIMIT, Unheard())


@hot
def _explore(
    streets: Streets,
    net: paths.Net,
    search: Search,
    inner: paths.Search,
    sums: np.ndarray,
    heading_to: np.ndarray,
    course: np.ndarray,
    bearing: np.ndarray,
    segment: int,
    along: float,
    offset: float,
    limit: float,
    as_felt: bool,
) -> int:
    """A heading's ``parent`` is a label of the inner search. ``sums`` has that label's walk, metres
    and degrees.
    """
    labels = search.labels
    paths.forget(inner)
    for side in range(2):
        heading = search.order[side] = 2 * segment + side
        set_out(streets, labels[heading], heading, along, offset)
        cost = labels[heading]["cost"] + streets.length[segment] * streets.weight[heading]
        paths.offer(net, inner, heading_to[heading], cost, course[heading], -1, heading)
    reached = 2
    for number in inner.order[: paths.explore(net, inner, 0, limit, -1)]:
        step = inner.labels[number]
        came, parent, own = step["edge"], step["parent"], sums[number]
        if parent < 0:
            own[0], own[1], own[2] = labels[came]["walk"], labels[came]["metres"], 0.0
        else:
            before = bearing[inner.labels[parent]["edge"]]
            own[0], own[1] = sums[parent, 0], sums[parent, 1]
            own[2] = sums[parent, 2] + abs((bearing[came] - before + 540) % 360 - 180)
        own[0] += net.length[came] * streets.effort[came]
        own[1] += net.length[came]
        for way in net.ways[net.first[step["node"]] : net.first[step["node"] + 1]]:
            onward = way["edge"]
            there = labels[onward]
            cost = step["cost"] + paths.turn_cost(net.turn, step["course"], way["leaves"])
            if cost < there["cost"] and onward >> 1 != segment:
                if there["cost"] == np.inf:
                    search.order[reached], reached = onward, reached + 1
                there["cost"], there["parent"], there["metres"] = cost, number, own[1]
                there["walk"] = cost if as_felt else own[0]
                there["turned"] = own[2] + abs((bearing[onward] - bearing[came] + 540) % 360 - 180)
    return reached
