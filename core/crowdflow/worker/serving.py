"""The worker's loop: a line of JSON in for each job, and lines of JSON out as it runs.

A line out has the key ``progress``, ``info`` or ``warning``, and the last has ``done`` or
``error``. Beside its English text, a note, warning or error has its data under ``message``.
"""

from __future__ import annotations

import json
import os
import queue
import threading
import time
import traceback
from typing import BinaryIO

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Caution, Message, Note, Phrase, Refusal
from .jobs import run_job


class _Channel(Feedback):
    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._last_progress = stream, 0.0

    def send(self, **reply: object) -> None:
        self._stream.write(json.dumps(reply, default=str).encode() + b"\n")
        self._stream.flush()

    def progress(self, fraction: float) -> None:
        if time.monotonic() > self._last_progress + 0.1:
            self._last_progress = time.monotonic()
            self.send(progress=float(fraction))

    def info(self, message: Note) -> None:
        self.send(info=message, message=_as_json(message))

    def warn(self, message: Caution) -> None:
        self.send(warning=message, message=_as_json(message))


def serve(orders: BinaryIO, replies: BinaryIO) -> None:
    """Serve until the orders end, which they do also when QGIS dies in mid-job."""
    channel = _Channel(replies)
    jobs: queue.Queue[bytes] = queue.Queue()
    threading.Thread(target=_listen, args=(orders, jobs), daemon=True).start()
    while True:
        try:
            run_job(json.loads(jobs.get()), channel)
        except Exception as error:
            refusal = _refusal(error)
            channel.send(error=refusal, message=_as_json(refusal))
        else:
            channel.send(done=True)


def _refusal(error: Exception) -> Refusal:
    if isinstance(error, InputError):
        return error.message
    if isinstance(error, MemoryError):
        return Refusal(
            "The engine ran out of memory. Use a smaller input, or close other programs."
        )
    if isinstance(error, OSError):
        return Refusal(
            "A file could not be read or written ({error}). Check the free disk space.", error=error
        )
    return Refusal(
        "Crowdflow failed because of an internal error. Please report this:\n{traceback}",
        traceback=traceback.format_exc(),
    )


def _as_json(message: Message) -> dict[str, object]:
    layer = message.layer
    return {
        "kind": message.kind,
        "layer": None if layer is None else {"role": layer.role, "name": layer.name},
        "features": message.features,
        "values": message.values,
        **_wording(message),
    }


def _wording(phrase: Phrase) -> dict[str, object]:
    """What the plugin needs to say it in another language."""
    shown = {
        name: _wording(value) if isinstance(value, Phrase) else value
        for name, value in phrase.shown.items()
    }
    return {"template": phrase.template, "shown": shown}


def _listen(orders: BinaryIO, jobs: queue.Queue[bytes]) -> None:
    for line in orders:
        jobs.put(line)
    os._exit(0)
