"""Choosing a path when a walker needs one, and a better one when a queue holds them up."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...compiled import called, hot
from ...site.paving import USUAL_SPEED
from ...site.walls import Walls, sees
from ..stepping.walkers import ANY_EXIT, DIRECT, LEAVE, LOST, SHORTEST, STAND, WALKING
from .jams import Jams, forget, longest_delay
from .lanes import keep_lane
from .paths import cost_of, lay_path, queue_on
from .rounding import head_for
from .routes import Routes, way_to
from .search import WORK, Search, Wish, find_way
from .spots import Spots
from .taste import taste_of

USED, JAMMED = range(2)

JAM = 3.0 * USUAL_SPEED
"""People look for another way once they expect to queue for 3 s."""

_WORTH_IT = 2.0 * USUAL_SPEED, 0.1
"""It must save 2 s, and a tenth of the wait for each change of mind so far, this one included."""

_MATTERS = 1.0, 0.02
"""With no queue, a way that is more to one's taste must feel a metre and 2% shorter."""

_SECOND_THOUGHTS = 4.0, 32.0
"""Seconds until someone thinks again. The pause doubles, up to a limit, while nothing is better."""

_STRAIGHT_TO_A_PLACE = 30.0


class Plans(NamedTuple):
    """What the routing of one run works on. The first ``exits`` goals are the ways out."""

    walls: Walls
    spots: Spots
    exits: int
    even: bool  # whether the site's ground is
    jams: Jams
    search: Search
    bends: np.ndarray  # the first stands in for the path of anyone who sees their goal
    state: np.ndarray  # the bends in use; whether any queue is long


@called
def has_room(plans: Plans) -> bool:
    return plans.state[USED] + 3 * (len(plans.search.nodes) + 2) < len(plans.bends)


@called
def set_out(plans: Plans, routes: Routes, walker: Any, person: Any) -> None:
    """Give a path to a walker who has a new goal, or has lost sight of their way."""
    search, x, y, goal = (
        plans.search,
        walker["x"],
        walker["y"],
        (walker["goal_x"], walker["goal_y"]),
    )
    wish, even = _wish(plans, walker, person), routes.paving.even
    to_go = np.hypot(goal[0] - x, goal[1] - y)
    if (
        walker["on_arrival"] == STAND
        and to_go < _STRAIGHT_TO_A_PLACE
        and _is_plain(plans, routes, wish, goal, to_go)
    ):
        walker["corner"] = DIRECT
        return
    node, goal_x, goal_y = way_to(
        plans.walls, routes, plans.spots.xy, wish.row, (x, y), goal, search.nodes, search.totals
    )
    walker["goal_x"], walker["goal_y"], walker["corner"] = goal_x, goal_y, min(node, 0)
    if node >= 0:
        count, end = -1, 0
        if not even:
            count, end = find_way(
                plans.walls, routes, plans.spots.xy, plans.jams, search, wish, np.inf
            )
        if count < 0:
            count = 0
            while node >= 0:
                search.nodes[count], count, node = node, count + 1, routes.onward[wish.row, node]
            end = -1 - node
        _take(
            plans,
            routes,
            walker,
            _lay(plans, routes, wish, walker, count, end, plans.state[USED]),
            end,
        )
    is_new = walker["least_remaining"] == np.inf
    if (
        even
        and walker["choice"] != SHORTEST
        and (walker["detours"] or is_new and walker["corner"] >= 0)
    ):
        _look_further(plans, routes, walker, person, False)
    if is_new and plans.state[JAMMED]:
        queue_on(plans.jams, x, y, plans.bends[_way_of(plans, walker)], _door(plans, walker), 1.0)


@called
def _is_plain(
    plans: Plans, routes: Routes, wish: Wish, goal: tuple[float, float], metres: float
) -> bool:
    plans.bends[0]["x"], plans.bends[0]["y"] = goal
    seen = sees(plans.walls, wish.x, wish.y, goal[0], goal[1])
    return seen and cost_of(routes.paving, wish, plans.bends[:1]) <= 3 * metres


@hot
def survey(plans: Plans, walkers: np.ndarray) -> None:
    """Book everyone at the openings on their way."""
    jams = plans.jams
    forget(jams)
    for walker in walkers:
        if walker["state"] == WALKING and walker["corner"] != LOST:
            queue_on(
                jams,
                walker["x"],
                walker["y"],
                plans.bends[_way_of(plans, walker)],
                _door(plans, walker),
                1.0,
            )
    plans.state[JAMMED] = longest_delay(jams) > JAM


@hot
def note_delays(
    plans: Plans, walkers: np.ndarray, people: np.ndarray, time: float, delays: np.ndarray
) -> None:
    """The delay that each can expect who is free to think again; 0 for the others."""
    for index, walker in enumerate(walkers):
        delays[index], person = 0.0, people[walker["person"]]
        on_the_way = walker["state"] == WALKING and walker["corner"] != LOST
        if on_the_way and walker["choice"] != SHORTEST and person["think_at"] <= time:
            door = _wish(plans, walker, person).door
            delays[index] = queue_on(
                plans.jams, walker["x"], walker["y"], plans.bends[_way_of(plans, walker)], door, 0.0
            )


@hot
def reconsider(
    plans: Plans,
    routes: Routes,
    walkers: np.ndarray,
    people: np.ndarray,
    order: np.ndarray,
    time: float,
    effort: int,
) -> int:
    """Let walkers look for a quicker way in turn, each knowing what those before have chosen.

    Returns how many are done with, which is fewer than all if the array of bends is full.
    """
    for done, index in enumerate(order):
        if plans.search.counters[WORK] > effort:
            break
        if not has_room(plans):
            return done
        walker = walkers[index]
        person, (soonest, latest) = people[walker["person"]], _SECOND_THOUGHTS
        changed = _look_further(plans, routes, walker, person, True)
        person["pause"] = 2 * soonest if changed else min(max(2 * person["pause"], soonest), latest)
        person["think_at"] = time + person["pause"]
    return len(order)


@called
def _look_further(plans: Plans, routes: Routes, walker: Any, person: Any, queueing: bool) -> bool:
    """Take the best way, if it is clearly better than the walker's own."""
    jams, spots, wish = plans.jams, plans.spots, _wish(plans, walker, person)
    cost = cost_of(routes.paving, wish, plans.bends[_way_of(plans, walker)])
    delay = (
        queue_on(jams, wish.x, wish.y, plans.bends[_way_of(plans, walker)], wish.door, 0.0)
        if wish.wary
        else 0.0
    )
    if queueing and delay < JAM:
        return False
    margin = max(_MATTERS[0], _MATTERS[1] * cost)
    if delay >= JAM and (queueing or not walker["detours"]):
        margin = max(_WORTH_IT[0], _WORTH_IT[1] * (1 + walker["detours"]) * delay)
    free = queueing and walker["choice"] == ANY_EXIT
    bound, best_last, best_end, first = cost + delay - margin, -1, -1, plans.state[USED]
    for way_out in range(plans.exits if free else 1):
        row = len(spots.goal_of_target) + way_out if free else wish.row
        door = len(jams.openings.width) + way_out if free else wish.door
        other = Wish(wish.x, wish.y, row, door, wish.taste, wish.wary)
        if _crow(spots, routes, other) >= bound:
            continue
        count, end = find_way(plans.walls, routes, spots.xy, jams, plans.search, other, bound)
        if count < 0:
            continue
        spare = first + len(plans.search.nodes) + 2
        last = _lay(plans, routes, other, walker, count, end, spare)
        way = plans.bends[spare + 1 : last + 1]
        waits = queue_on(jams, wish.x, wish.y, way, door, 0.0) if wish.wary else 0.0
        total = cost_of(routes.paving, other, way) + waits
        if total < bound and (waits < delay - margin or not queueing):
            bound, best_last, best_end = total, first + last - spare, end
            for place in range(last - spare + 1):
                plans.bends[first + place] = plans.bends[spare + place]
    if best_last < 0:
        return False
    if queueing:
        queue_on(
            jams, wish.x, wish.y, plans.bends[_way_of(plans, walker)], _door(plans, walker), -1.0
        )
    if free or best_last == first + 1:
        walker["goal_x"], walker["goal_y"] = (
            plans.bends[best_last]["x"],
            plans.bends[best_last]["y"],
        )
    walker["detours"] += queueing or (delay >= JAM and not walker["detours"])
    _take(plans, routes, walker, best_last, best_end)
    if queueing:
        walker["least_remaining"], walker["stalled"], walker["check_in"] = 1e9, 0.0, 0.0
        queue_on(
            jams, wish.x, wish.y, plans.bends[_way_of(plans, walker)], _door(plans, walker), 1.0
        )
    return True


@called
def _crow(spots: Spots, routes: Routes, wish: Wish) -> float:
    least = np.inf
    for spot in routes.samples[wish.row]:
        least = min(least, (spots.xy[spot, 0] - wish.x) ** 2 + (spots.xy[spot, 1] - wish.y) ** 2)
    return np.sqrt(least)


@called
def _lay(
    plans: Plans, routes: Routes, wish: Wish, walker: Any, count: int, end: int, first: int
) -> int:
    """Write the search's answer from ``first`` on. Returns the place of its last bend."""
    xy, nodes = plans.spots.xy, plans.search.nodes[:count]
    to_x, to_y = xy[end, 0], xy[end, 1]
    if not routes.paving.even and count and plans.spots.target[end] == walker["target"]:
        before = routes.graph.xy[nodes[count - 1]]
        own = walker["goal_x"], walker["goal_y"]
        start = Wish(before[0], before[1], wish.row, wish.door, wish.taste, wish.wary)
        if _is_plain(
            plans, routes, start, own, np.hypot(own[0] - before[0], own[1] - before[1]) / 2
        ):
            to_x, to_y = own
    path = plans.bends[first:]
    return first + lay_path(plans.walls, routes, plans.jams, wish, nodes, (to_x, to_y), path)


@called
def _take(plans: Plans, routes: Routes, walker: Any, last: int, end: int) -> None:
    """Set the walker on the path that has just been laid, which ends at the spot ``end``."""
    first, bends = plans.state[USED], plans.bends
    plans.state[USED], walker["last_bend"], walker["target"] = (
        last + 1,
        last,
        plans.spots.target[end],
    )
    if not routes.paving.even:
        walker["goal_x"], walker["goal_y"] = bends[last]["x"], bends[last]["y"]
        walker["bend"], walker["corner"], walker["berth"] = first + 1, 0, 0.0
        keep_lane(plans.walls, routes.paving, bends, walker)
    elif last == first + 1:
        walker["corner"] = DIRECT
    else:
        head_for(routes.corners, bends, first + 1, walker)


@called
def _wish(plans: Plans, walker: Any, person: Any) -> Wish:
    door = _door(plans, walker) if walker["choice"] == ANY_EXIT else -1
    wary = walker["choice"] != SHORTEST and plans.state[JAMMED] > 0
    return Wish(
        walker["x"], walker["y"], walker["target"] + 0, door, taste_of(person["taste"]), wary
    )


@called
def _door(plans: Plans, walker: Any) -> int:
    goal = plans.spots.goal_of_target[walker["target"]]
    return (
        len(plans.jams.openings.width) + goal
        if walker["on_arrival"] == LEAVE and goal < plans.exits
        else -1
    )


@called
def _way_of(plans: Plans, walker: Any) -> slice:
    if walker["corner"] >= 0:
        return slice(np.int64(walker["bend"]), walker["last_bend"] + 1)
    plans.bends[0]["x"], plans.bends[0]["y"] = walker["goal_x"], walker["goal_y"]
    return slice(0, 1)
