"""Warning of people who had to do what they would not, and of a model that is out of its depth."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...feedback import Feedback
from ...messages import Caution
from ..models.interface import Model
from ..stepping.crowd import Crowd

_A_BRUSH = 0.7  # s on steps, which is no more than cutting their corner
_OFTEN = 0.1


class Misfits(NamedTuple):
    on_steps: int  # of those who avoid steps
    dense_seconds: float
    seconds: float


def misfits_of(crowd: Crowd) -> Misfits:
    people = crowd.people
    on_steps = np.count_nonzero((people["step_free"] > 0) & (people["on_steps"] > _A_BRUSH))
    seconds = np.nansum(np.fmin(people["t_end"], crowd.time) - people["t_start"])
    return Misfits(int(on_steps), crowd.too_dense, float(seconds))


def warn_of_misfits(runs: Sequence[Misfits], model: Model, feedback: Feedback) -> None:
    on_steps, dense, seconds = np.sum(runs, axis=0)
    if on_steps:
        feedback.warn(
            Caution(
                "{on_steps:,.0f} people who avoid steps, such as wheelchair users, found no route "
                "without steps. The simulation let them use the steps, so their times are not "
                "realistic. Draw a ramp or a level route.",
                on_steps=on_steps,
            )
        )
    if dense > _OFTEN * seconds:
        feedback.warn(
            Caution(
                "'{title}' suits sparse streets, of up to {densest:g} people/m², but people spent "
                "{share:.0%} of their time in a denser crowd. The model slows them far too much "
                "there. Use the default walking model.",
                title=model.title,
                densest=model.densest,
                share=dense / seconds,
            )
        )
