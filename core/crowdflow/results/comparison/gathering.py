"""Running several alternatives, and bringing their results and their messages together."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping

import geopandas as gpd
import pandas as pd
from shapely.errors import ShapelyError

from ...errors import InputError, check_number
from ...feedback import Feedback, Stage
from ...inputs.layers import described
from ...io.rasters import Raster
from ...messages import Caution, Note, Phrase, Serious, joined
from .changes import Changes


class Named(Stage):
    """Puts an alternative's name before those of its warnings that the base did not give."""

    def __init__(self, whole: Feedback, name: str, known: list[Caution]) -> None:
        super().__init__(whole)
        self._name, self._known = name, known

    def warn(self, message: Caution) -> None:
        if message not in self._known:
            super().warn(type(message)("'{name}': {message}", name=self._name, message=message))


def try_each(
    noun: Phrase,
    alternatives: Mapping[str, Changes],
    attempt: Callable[[str, Changes, Feedback], Phrase | None],
    log: Stage,
    refused: Mapping[str, Phrase] | None = None,
) -> dict[str, Phrase]:
    """Run each alternative after the base, so that one which fails does not stop the others.

    ``attempt`` keeps its own result, and returns why it cannot be ranked, if it cannot. This
    returns all such reasons, by name, with those of the alternatives that were ``refused`` before.
    """
    unranked, said, failed = dict(refused or {}), list(log.warnings), len(refused or {})
    step = share_of_the_base(alternatives)
    for number, (name, layers) in enumerate(alternatives.items(), 1):
        if name in unranked:
            continue
        log.info(
            Note(
                "{noun} {number} of {count}: {name}",
                noun=noun,
                number=number,
                count=len(alternatives),
                name=name,
            )
        )
        own = Named(Stage(log, number * step, (number + 1) * step), name, said)
        try:
            reason = attempt(name, layers, own)
        except (InputError, ShapelyError, MemoryError) as error:
            reason, failed = failure(error), failed + 1
        if reason:
            unranked[name] = reason
            own.warn(Serious("{reason}", reason=reason))
    if failed == len(alternatives):
        raise none_left(unranked)
    return unranked


def share_of_the_base(alternatives: Mapping[str, Changes]) -> float:
    """Of the progress bar. Each alternative gets as much."""
    return 1 / (len(alternatives) + 1)


def check_replications(replications: int) -> None:
    """The noise cannot be told from fewer than two."""
    check_number("The number of replications", replications, 2, whole=True)


def of_the_base(arguments: Mapping[str, object]) -> dict[str, object]:
    """Those of a comparison's arguments that its base depends on."""
    others = "alternatives", "weights", "feedback"
    return {name: value for name, value in arguments.items() if name not in others}


def failure(error: Exception) -> Phrase:
    return Phrase("Failed: {error}", error=error if str(error) else Phrase("out of memory"))


def none_left(reasons: Mapping[str, Phrase]) -> InputError:
    each = (Phrase("'{name}': {message}", name=name, message=why) for name, why in reasons.items())
    return InputError("{reasons}", reasons=joined(each, " "))


def stacked(layers: Mapping[str, gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    return pd.concat(layers, names=["alternative"]).reset_index(0).reset_index(drop=True)


def as_files(kinds: Mapping[str, Mapping[str, Raster]]) -> dict[str, Raster]:
    """Rasters of each kind and alternative, by names that any system allows for a file."""
    stems = {
        name: f"{number} " + re.sub(r"[^\w-]+", " ", name)[:60].strip()
        for number, name in enumerate(next(iter(kinds.values())))
    }
    return {
        f"{stems[name]} {kind}.tif": raster
        for kind, rasters in kinds.items()
        for name, raster in rasters.items()
    }


def layers_in_words(alternatives: Mapping[str, Changes]) -> dict[str, str]:
    return {
        f"Alternative: {name}": "; ".join(
            f"{role.replace('_', ' ')}: {described(layer)}" for role, layer in layers.items()
        )
        for name, layers in alternatives.items()
    }


def tell_ranking(order: pd.DataFrame, unit: str, log: Feedback) -> None:
    for row in order.dropna(subset="rank").itertuples():
        log.info(
            Note(
                "{rank}. {alternative}: {score:+,.2f}{unit} ({low:+,.2f} to {high:+,.2f}). It "
                "keeps this rank in {holds:.0f}% of the random draws. {note}",
                rank=row.rank,
                alternative=row.alternative,
                score=row.score,
                unit=unit,
                low=row.low,
                high=row.high,
                holds=row.holds,
                note="" if pd.isna(row.note) else row.note,
            )
        )
