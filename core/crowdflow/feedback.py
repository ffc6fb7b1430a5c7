"""The handle through which an analysis reports progress, notes and warnings."""

from __future__ import annotations

import logging
import warnings

from .errors import CrowdflowWarning


class Serious(str):
    """A warning that makes a result wrong or incomplete. Reports put these first."""


class UnusedField(str):
    """A warning that a field looks meant for Crowdflow, but is not read."""


class Feedback:
    """Sends notes to the ``crowdflow`` logger and warnings to :mod:`warnings`.

    Subclass it to send them elsewhere. To cancel an analysis, raise from :meth:`progress`.
    """

    def progress(self, fraction: float) -> None:
        """Called with the share of the work that is done, from 0 to 1."""

    def info(self, message: str) -> None:
        """Called with a note on what was read or found."""
        logging.getLogger("crowdflow").info(message)

    def warn(self, message: str) -> None:
        """Called with something that the user should check or correct."""
        warnings.warn(message, CrowdflowWarning, stacklevel=2)


class Unheard(Feedback):
    """For a step that is repeated on inputs which have already been warned of."""

    def info(self, message: str) -> None:
        pass

    warn = info


class Stage(Feedback):
    """One part of a longer task: fills ``start`` to ``end`` of its progress bar.

    It passes each distinct warning on once, and keeps them for a report.
    """

    def __init__(self, whole: Feedback | None, start: float = 0.0, end: float = 1.0) -> None:
        self._whole = whole or Feedback()
        self._start, self._end = start, end
        self.warnings: list[str] = []

    def progress(self, fraction: float) -> None:
        self._whole.progress(self._start + fraction * (self._end - self._start))

    def info(self, message: str) -> None:
        self._whole.info(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self._whole.warn(message)
