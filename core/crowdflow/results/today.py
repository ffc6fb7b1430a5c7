"""Today's trips: the streets' counts, as walks that can be routed again."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..counts.model import CountModel
from ..demand.trips.fitting import FittedTrips, fit_trips
from ..demand.trips.graph import walk_graph
from ..demand.trips.traffic import Street, read_traffic
from ..feedback import Feedback
from ..inputs.fields import PED_DAY
from ..inputs.layers import LINES, checked_layer
from ..messages import Caution
from ..network.segments import Segments, split_layer
from .comparison.recounting import Recounting
from .counting import Counted, Counting


@dataclass(frozen=True)
class Today:
    """``people`` is each segment's count."""

    segments: Segments
    street: Street
    people: np.ndarray
    trips: FittedTrips
    recounting: Recounting


def trips_today(counting: Counting, counted: Counted, seed: int, log: Feedback) -> Today:
    segments = split_layer(checked_layer(counted.streets, "streets", [LINES], log))
    street = read_traffic(segments, counting.default_speed, log)
    people = np.nan_to_num(counted.streets[PED_DAY].to_numpy(float))[segments.row]
    graph = walk_graph(segments, street)
    trips = fit_trips(graph, graph.overlap.on_parts(_believed(people, counting, log)), log)
    local = graph.overlap.on_parts(counted.local_error[segments.row])
    recounting = Recounting(graph.middles.xy, counted.level_error, local, seed)
    return Today(segments, street, people, trips, recounting)


def _believed(people: np.ndarray, counting: Counting, log: Feedback) -> np.ndarray:
    most = counting.gates.cap or np.inf
    if isinstance(counting.model, CountModel) and counting.tallies is None:
        most = counting.gates.cap or counting.model.highest_count
    if (people > most).any():
        log.warn(
            Caution(
                "For fitting the trips, the counts of {count:,} segments are limited to "
                "{most:,.0f} people a day.",
                count=(people > most).sum(),
                most=most,
            )
        )
    return np.minimum(people, most)
