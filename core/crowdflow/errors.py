"""The error and the warning that the engine raises on purpose, and checks of plain numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Real

from .messages import Phrase, Refusal, as_phrase, joined


class InputError(ValueError):
    """Bad input. The text names the cause and the remedy.

    ``message`` is that text with its ``kind``, ``layer``, ``features`` and ``values``.
    """

    def __init__(self, template: object = "", /, **values: object) -> None:
        whole = template if isinstance(template, Refusal) else Refusal(str(template), **values)
        super().__init__(whole)
        self.message = whole


class NoOneWalksError(InputError):
    """No one can walk in the study area, or no street brings anyone through it."""


class CrowdflowWarning(UserWarning):
    """Something was repaired, assumed or left out."""


def check_number(
    name: str,
    value: object,
    low: float = 0.0,
    high: float = math.inf,
    *,
    above: bool = False,
    whole: bool = False,
) -> None:
    """Refuse a parameter outside ``low`` to ``high``; with ``above``, ``low`` itself too."""
    if isinstance(value, Real) and math.isfinite(value):
        number = float(value)
        if (number > low if above else number >= low) and number <= high:  # noqa: SIM102
            if not whole or number.is_integer():
                return
    wanted = {
        (False, False): Phrase("a number of at least {low:g}", low=low),
        (False, True): Phrase("a number above {low:g}", low=low),
        (True, False): Phrase("a whole number of at least {low:g}", low=low),
        (True, True): Phrase("a whole number above {low:g}", low=low),
    }[whole, above]
    if high < math.inf:
        wanted = Phrase("{wanted} and at most {high:,.10g}", wanted=wanted, high=high)
    raise InputError(
        "{name} is {value}. Give {wanted}.", name=as_phrase(name), value=repr(value), wanted=wanted
    )


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    """Refuse a parameter that is not one of ``choices``."""
    if value not in choices:
        raise InputError(
            "{name} is {value}. Choose one of: {choices}.",
            name=as_phrase(name),
            value=repr(value),
            choices=joined(choices),
        )
