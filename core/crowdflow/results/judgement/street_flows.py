"""People an hour on each street, from counts by the day or by the hour."""

from __future__ import annotations

import numpy as np

from ...counts.profiles import hourly_shares
from ...errors import InputError, check_choice
from ...feedback import Feedback
from ...inputs.fields import PED_DAY, PED_FLAG, PED_HOUR, find_field, is_blank, read_numbers
from ...inputs.layers import Layer
from ...io.tables import TableSource
from ...messages import Caution, Note, Phrase


def hourly_flows(
    layer: Layer, field: str, unit: str, profile: TableSource, feedback: Feedback
) -> np.ndarray:
    """By row and hour. An hourly count holds for every hour, but the rows of 'Hourly counts'
    hold for their own hour alone, and are NaN in the others.
    """
    check_choice("The unit of the counts", unit, ("day", "hour"))
    frame, name = layer.frame, field.lower()
    shares = hourly_shares(profile, feedback)
    if (name, unit) == (PED_DAY, "hour"):
        raise InputError(
            "'{ped_day}' holds people a day. Choose that unit, or another field.", ped_day=PED_DAY
        )
    if name in (PED_DAY, PED_HOUR) and find_field(frame, "hour") and find_field(frame, PED_HOUR):
        feedback.info(
            Note(
                "{layer} has a row for each hour, so '{ped_hour}' is used as it is.",
                layer=layer.label,
                ped_hour=PED_HOUR,
            )
        )
        own = read_numbers(frame, "hour", layer.label)[:, None] == np.arange(24)
        flows = np.where(own, read_numbers(frame, PED_HOUR, layer.label)[:, None], np.nan)
    else:
        remedy = Phrase("Run 'Predict counts' first, or choose the field that holds the counts.")
        counts = read_numbers(frame, field, layer.label, remedy=remedy)
        flows = counts[:, None] * (np.ones(24) if unit == "hour" or name == PED_HOUR else shares)
    unknown = np.isnan(flows).sum(axis=1) == 24
    if unknown.all():
        raise InputError(
            "{layer}: '{field}' is NULL in every row. Choose another field.",
            layer=layer.label,
            field=field,
        )
    if unknown.any():
        feedback.warn(
            Caution(
                "{layer}: these streets have no count, and get no result: {features}.",
                layer=layer.label,
                features=layer.features(unknown),
            )
        )
    flag = find_field(frame, PED_FLAG) if name in (PED_DAY, PED_HOUR) else None
    if flag and not is_blank(frame[flag]).all():
        feedback.warn(
            Caution(
                "{layer}: {count:,} counts are flagged in {ped_flag} ({features}). The results for "
                "those streets are just as uncertain.",
                layer=layer.label,
                count=(~is_blank(frame[flag])).sum(),
                ped_flag=PED_FLAG,
                features=layer.features(~is_blank(frame[flag])),
            )
        )
    return flows
