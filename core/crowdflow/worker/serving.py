"""The worker's loop: a line of JSON in for each job, and lines of JSON out as it runs.

Each line out has one key: ``progress``, ``info``, ``warning``, and last ``done`` or ``error``.
"""

from __future__ import annotations

import json
import os
import queue
import sys
import threading
import time
import traceback
from typing import TextIO

from ..errors import InputError
from ..feedback import Feedback
from .jobs import run_job


class _Channel(Feedback):
    def __init__(self, stream: TextIO) -> None:
        self._stream, self._last_progress = stream, 0.0

    def send(self, **message: object) -> None:
        self._stream.write(json.dumps(message) + "\n")
        self._stream.flush()

    def progress(self, fraction: float) -> None:
        if time.monotonic() > self._last_progress + 0.1:
            self._last_progress = time.monotonic()
            self.send(progress=float(fraction))

    def info(self, message: str) -> None:
        self.send(info=message)

    def warn(self, message: str) -> None:
        self.send(warning=message)


def serve(replies: TextIO) -> None:
    """Serve until standard input closes, which it does also when QGIS dies in mid-job."""
    channel = _Channel(replies)
    jobs: queue.Queue[str] = queue.Queue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    while True:
        try:
            run_job(json.loads(jobs.get()), channel)
        except InputError as error:
            channel.send(error=str(error))
        except MemoryError:
            channel.send(
                error="The engine ran out of memory. Use a smaller input, or close other programs."
            )
        except OSError as error:
            channel.send(
                error=f"A file could not be read or written ({error}). Check the free disk space."
            )
        except Exception:
            channel.send(
                error="Crowdflow failed because of an internal error. Please report this:\n"
                + traceback.format_exc()
            )
        else:
            channel.send(done=True)


def _listen(jobs: queue.Queue[str]) -> None:
    for line in sys.stdin:
        jobs.put(line)
    os._exit(0)
