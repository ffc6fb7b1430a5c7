"""The handle through which an analysis reports progress, notes and warnings."""

from __future__ import annotations

import logging
import warnings

from .errors import CrowdflowWarning
from .messages import Caution, Note, Phrase


class Feedback:
    """Sends notes to the ``crowdflow`` logger and warnings to :mod:`warnings`.

    Subclass it to send them elsewhere. To cancel an analysis, raise from :meth:`progress`.
    A message is a ``str`` that also has a ``kind``, a ``layer``, ``features`` and ``values``.
    """

    def progress(self, fraction: float) -> None:
        """Called with the share of the work that is done, from 0 to 1."""

    def info(self, message: Note) -> None:
        """Called with a note on what was read or found."""
        logging.getLogger("crowdflow").info(message)

    def warn(self, message: Caution) -> None:
        """Called with something that the user should check or correct."""
        warnings.warn(message, CrowdflowWarning, stacklevel=2)


class Unheard(Feedback):
    """For a step that is repeated on inputs which have already been warned of."""

    def info(self, message: Note) -> None:
        pass

    def warn(self, message: Caution) -> None:
        pass


class Stage(Feedback):
    """One part of a longer task: fills ``start`` to ``end`` of its progress bar.

    It passes each distinct warning on once, and keeps them for a report.
    """

    def __init__(self, whole: Feedback | None, start: float = 0.0, end: float = 1.0) -> None:
        self._whole = whole or Feedback()
        self._start, self._end = start, end
        self.warnings: list[Caution] = []

    def progress(self, fraction: float) -> None:
        self._whole.progress(self._start + fraction * (self._end - self._start))

    def info(self, message: Note) -> None:
        self._whole.info(message)

    def warn(self, message: Caution) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self._whole.warn(message)


def tell(feedback: Feedback, words: Phrase, *, warning: bool) -> None:
    """For words that are a warning in some cases, and only a note in others."""
    if warning:
        feedback.warn(Caution("{words}", words=words))
    else:
        feedback.info(Note("{words}", words=words))
