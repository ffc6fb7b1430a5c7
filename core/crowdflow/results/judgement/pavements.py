"""The level of service of each pavement, and the width that it needs."""

from __future__ import annotations

import geopandas as gpd
import numpy as np

from ...errors import check_number
from ...feedback import Feedback, Stage
from ...inputs.fields import PED_DAY, WIDTH, find_field, read_numbers, with_fields
from ...inputs.layers import LINES, checked_layer
from ...io.tables import TableSource
from ...io.values import WIDTHS
from ...messages import Caution, Note
from .fruin import FLOWS, LEVELS, level_of, limit_of_level
from .street_flows import hourly_flows


def pavement_service(
    streets: gpd.GeoDataFrame,
    width_field: str | None = None,
    hour: int = 17,
    level: str = "C",
    *,
    count_field: str = PED_DAY,
    unit: str = "day",
    profile: TableSource = "weekday",
    sides: int = 1,
    margin: float = 0.0,
    peak_factor: float = 1.0,
    feedback: Feedback | None = None,
) -> gpd.GeoDataFrame:
    """Give each pavement its level of service, and the width that it needs for a chosen level.

    The street's flow is shared by ``sides`` pavements. The usable width of each is its width minus
    ``margin``.

    References
    ----------
    Fruin (1971). See :doc:`comparing` in the manual.
    """
    feedback = Stage(feedback)
    check_number("The hour", hour, 0, 23, whole=True)
    check_number("The number of pavements", sides, 1, 2, whole=True)
    check_number("The margin", margin)
    check_number("The peak factor", peak_factor, 1)
    allowed = limit_of_level(level, FLOWS)
    layer = checked_layer(streets, "streets", [LINES], feedback)
    flow = hourly_flows(layer, count_field, unit, profile, feedback)[:, int(hour)]
    flow = flow * peak_factor / 60 / sides
    column = width_field or find_field(streets, "PaveWidth", "pavement", WIDTH)
    if column is None:
        feedback.warn(
            Caution(
                "{layer} has no widths, so the result gives only the width that each street needs.",
                layer=layer.label,
            )
        )
        width = np.full(len(streets), np.nan)
    else:
        feedback.info(
            Note(
                "Each street has {sides:g} pavement(s), as wide as '{column}'.",
                sides=sides,
                column=column,
            )
        )
        width = read_numbers(streets, column, layer.label, WIDTHS)
        if np.isnan(width).any():
            feedback.warn(
                Caution(
                    "{layer}: these streets have no width, so they get no level of service: "
                    "{features}.",
                    layer=layer.label,
                    features=layer.features(np.isnan(width)),
                )
            )
    none = width <= margin
    if none.any():
        feedback.warn(
            Caution(
                "{layer}: no width is left to walk on in {features}. Those streets get level F if "
                "anyone walks there.",
                layer=layer.label,
                features=layer.features(none),
            )
        )
    per_metre = flow / np.where(none, np.nan, width - margin)
    rank = level_of(np.where(none, np.where(flow > 0, np.inf, 0), per_metre), FLOWS)
    need = np.where(flow == 0, 0.0, flow / allowed + margin)
    columns = {
        "flow_m": per_metre,
        "los": np.where(np.isnan(flow + width), None, np.array(list(LEVELS), object)[rank]),
        "need_width": need,
        "shortfall": np.maximum(need - width, 0),
    }
    feedback.info(
        Note(
            "{count:,} streets are too narrow for level {level}.",
            count=(need > width).sum(),
            level=level,
        )
    )
    return with_fields(streets, columns, feedback)
