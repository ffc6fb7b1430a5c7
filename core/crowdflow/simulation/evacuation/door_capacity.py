"""The capacity of a door by three published rules."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...messages import Caution, Note

DESIGN_FLOW = 1.33
_SINGLE_FILE = np.array(
    [1.14, 0.72, 1.24]
)  # adults, elderly, children: Table 10 of the Lund report


def door_capacity(
    width: float = 1.0,
    elderly_percent: float = 0.0,
    children_percent: float = 0.0,
    people: int = 100,
    *,
    feedback: Feedback | None = None,
) -> pd.DataFrame:
    """Calculate the capacity of a door by three published rules.

    References
    ----------
    The design codes' 1.33 people a second for each metre; the cohorts of Nilsson et al. (2020); and
    the experiments of Daamen and Hoogendoorn (2012). See :doc:`buildings` in the manual.
    """
    feedback = Stage(feedback)
    check_number("The door's width", width, 0.4, 100)
    check_number("The percentage of the elderly", elderly_percent, 0, 100)
    check_number("The percentage of children", children_percent, 0, 100)
    check_number("The number of people", people, whole=True)
    if elderly_percent + children_percent > 100:
        raise InputError(
            "The elderly and the children add up to more than 100%. Lower one of them."
        )
    elderly, children = elderly_percent / 100, children_percent / 100
    single_file = 1 / (np.array([1 - elderly - children, elderly, children]) / _SINGLE_FILE).sum()
    rules = {
        "Design codes": DESIGN_FLOW,
        "Nilsson et al. (2020)": DESIGN_FLOW * single_file / _SINGLE_FILE[0],
        "Daamen and Hoogendoorn (2012)": 2.67 + 1.06 * children - 0.21 * elderly,
    }
    table = pd.DataFrame({"rule": list(rules), "flow_per_m": list(rules.values())})
    table = table.eval("flow = flow_per_m * @width").eval("seconds = @people / flow")
    for rule, _, flow, seconds in table.itertuples(index=False):
        feedback.info(
            Note(
                "{rule}: {flow:.2f} people a second; {people:,} people in {seconds:.0f} s.",
                rule=rule,
                flow=flow,
                people=people,
                seconds=seconds,
            )
        )
    feedback.warn(
        Caution(
            "Daamen and Hoogendoorn measured volunteers who hurried through doors of 0.5 to 2.75 "
            "m. Their flow is an upper limit. Do not use it as a design value."
        )
    )
    return table
