"""One way to write the HTML report of any result that has one."""

from __future__ import annotations

import os

from ...counts.training import Training
from ...simulation.runs.account import Account
from ..assessment import Assessment
from ..comparison.alternatives import Comparison
from ..comparison.layouts import LayoutComparison


def write_report(
    result: Assessment | Comparison | LayoutComparison | Account | Training, path: str | os.PathLike
) -> None:
    """Write the report of an assessment, a comparison, a simulation or a training.

    The report is one HTML file, which needs no other files and no network.
    """
    from . import (  # matplotlib is slow to import
        assessment,
        comparison,
        layouts,
        simulation,
        training,
    )

    if isinstance(result, Assessment):
        assessment.write(result, path)
    elif isinstance(result, Comparison):
        comparison.write(result, path)
    elif isinstance(result, LayoutComparison):
        layouts.write(result, path)
    elif isinstance(result, Account):
        simulation.write(result, path)
    elif isinstance(result, Training):
        training.write(result, path)
    else:
        raise TypeError(f"A {type(result).__name__} has no report.")
