"""Versioned JSON files. Reading one checks every value, and can run no code."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..messages import LayerLabel, Phrase
from .files import written_whole


def write_document(path: str | os.PathLike, kind: str, version: int, content: dict) -> None:
    """Keys whose value is None are left out."""

    def tidy(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: tidy(item) for key, item in value.items() if item is not None}
        return [tidy(item) for item in value] if isinstance(value, (list, tuple)) else value

    whole = tidy({"format": kind, "version": version, **content})
    with written_whole(path) as draft:
        draft.write_text(
            json.dumps(whole, indent=2, ensure_ascii=False, allow_nan=False) + "\n", "utf-8"
        )


class Document:
    """A JSON object whose getters refuse a missing or ill-typed value by its name."""

    def __init__(self, content: Any, where: Phrase) -> None:
        if not isinstance(content, dict):
            raise InputError(
                "{where} is not a JSON object. Choose a file that Crowdflow wrote.", where=where
            )
        self._content, self._where = content, where

    @classmethod
    def read(cls, path: Path, kind: str, newest: int, noun: Phrase) -> Document:
        where = LayerLabel("The {role} file '{name}'", role=noun, name=path.name)
        try:
            content = json.loads(path.read_bytes())
        except OSError as error:
            raise InputError(
                "{where} cannot be read: {strerror}. Check its path.",
                where=where,
                strerror=error.strerror,
            ) from None
        except (ValueError, RecursionError) as error:
            raise InputError(
                "{where} is not valid JSON ({error}). Choose a file that Crowdflow wrote.",
                where=where,
                error=error,
            ) from None
        document = cls(content, where)
        if content.get("format") != kind:
            raise InputError(
                "{where} is not a Crowdflow {noun}. Choose another file.", where=where, noun=noun
            )
        version = document.number("version")
        if version not in range(1, newest + 1):
            raise InputError(
                "{where} has format version {version:g}, and this release reads up to {newest}. "
                "Upgrade Crowdflow.",
                where=where,
                version=version,
                newest=newest,
            )
        return document

    def has(self, key: str) -> bool:
        return self._content.get(key) is not None

    def text(self, key: str, choices: Sequence[str] = ()) -> str:
        value = self._content.get(key)
        if not isinstance(value, str) or (choices and value not in choices):
            raise self.refusal(
                key,
                Phrase("one of {choices}", choices=", ".join(choices))
                if choices
                else Phrase("text"),
            )
        return value

    def number(self, key: str, low: float = -math.inf, high: float = math.inf) -> float:
        value: Any = self._content.get(key)
        if type(value) not in (int, float) or not (abs(value) < 1e300 and low <= value <= high):
            bounded = math.isfinite(low) or math.isfinite(high)
            raise self.refusal(
                key,
                Phrase("a number from {low:g} to {high:g}", low=low, high=high)
                if bounded
                else Phrase("a number"),
            )
        return float(value)

    def flag(self, key: str) -> bool:
        value = self._content.get(key)
        if not isinstance(value, bool):
            raise self.refusal(key, Phrase("true or false"))
        return value

    def texts(self, key: str) -> tuple[str, ...]:
        items = self._content.get(key, [])
        if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
            raise self.refusal(key, Phrase("a list of texts"))
        return tuple(items)

    def part(self, key: str) -> Document:
        return Document(
            self._content.get(key), Phrase("{where}: '{key}'", where=self._where, key=key)
        )

    def parts(self, key: str) -> list[Document]:
        items = self._content.get(key)
        if not isinstance(items, list):
            raise self.refusal(key, Phrase("a list"))
        return [
            Document(
                item, Phrase("{where}: '{key}' {number}", where=self._where, key=key, number=n)
            )
            for n, item in enumerate(items, 1)
        ]

    def refusal(self, key: str, wanted: Phrase) -> InputError:
        found = repr(self._content[key])[:40] if key in self._content else Phrase("missing")
        return InputError(
            "{where}: '{key}' is {found}. It must be {wanted}.",
            where=self._where,
            key=key,
            found=found,
            wanted=wanted,
        )
