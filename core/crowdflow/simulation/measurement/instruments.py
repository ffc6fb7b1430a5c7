"""How a measure follows each run of a scene, and gathers the runs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable, Protocol

from ..stepping.crowd import Behaviour, Crowd
from .strides import Observer


class Gauge(Observer, Protocol):
    """Follows one run, which may be on another machine."""

    def reading(self, length: float) -> Any:
        """What it found, once the run has ended after this many seconds."""


NewGauge = Callable[[Crowd, Sequence[Behaviour]], Gauge]


class Instrument(Protocol):
    @property
    def gauge(self) -> NewGauge: ...

    def add(self, reading: Any, length: float) -> None:
        """Take one run's reading. They come in the order of the runs."""
