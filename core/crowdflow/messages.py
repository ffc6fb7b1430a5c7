"""What the engine tells the user, as data.

A message is a ``str`` that holds its English text. It also keeps the template and the values that
the text was made from, so nothing needs to be recovered from its words. Write the template as a
literal, since ``make translation`` collects it from the source.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from string import Formatter
from typing import Any, ClassVar, TypeVar

import numpy as np

Kind = TypeVar("Kind", bound="Phrase")

_FORMATTER = Formatter()


class Phrase(str):
    """Words for a message: ``Phrase("{count:,} more", count=1200)``. A value may be a phrase.

    Without values, the template is the text itself, whatever braces it has.
    """

    template: str
    """With the values' names, and without their formats: ``{count} more``."""
    values: dict[str, Any]
    shown: dict[str, str]
    """Each value as it stands in the text."""
    left_out: tuple[object, ...] = ()
    """The items of a list that are only counted in the text."""

    def __new__(cls: type[Kind], template: str, /, **values: object) -> Kind:
        given = {name: _as_data(value) for name, value in values.items()}
        shown: dict[str, str] = {}
        for _, name, form, conversion in _FORMATTER.parse(template) if values else ():
            if name is not None:
                value = given[name]
                as_it_is = isinstance(value, Phrase) and not form and not conversion
                converted = _FORMATTER.convert_field(value, conversion)
                shown[name] = converted if as_it_is else format(converted, form or "")
        bare = without_formats(template) if values else str(template)
        phrase = super().__new__(cls, bare.format(**shown) if values else template)
        phrase.template, phrase.values, phrase.shown = bare, given, shown
        return phrase

    def __reduce__(self) -> tuple:
        return str.__new__, (type(self), str(self)), vars(self)

    def parts(self) -> Iterator[Phrase]:
        """This phrase and all those inside it, in the order in which they are read."""
        yield self
        for value in (*self.shown.values(), *self.left_out):
            if isinstance(value, Phrase):
                yield from value.parts()


class LayerLabel(Phrase):
    """``The exits layer 'doors'``. ``role`` is the input that it was given as."""

    @property
    def role(self) -> str:
        return self.values["role"]

    @property
    def name(self) -> str | None:
        """The name of the layer or its file, if it has one."""
        return self.values.get("name")


class FeatureList(Phrase):
    """``features 3, 8``. The text names the first few, and ``ids`` holds them all.

    ``layer`` is None if they are features of the layer that the message names first.
    """

    ids: tuple
    layer: LayerLabel | None


class Message(Phrase):
    """A whole note, warning or error. Use one of its kinds, below."""

    kind: ClassVar[str]

    @property
    def layer(self) -> LayerLabel | None:
        """The layer that it is about, which is the first that it names."""
        for part in self.parts():
            if isinstance(part, LayerLabel):
                return part
            if isinstance(part, FeatureList) and part.layer is not None:
                return part.layer
        return None

    @property
    def features(self) -> tuple:
        """The features of that layer that it is about, by their index or their QGIS id."""
        layer = self.layer
        lists = (part for part in self.parts() if isinstance(part, FeatureList))
        ids = (each for part in lists if part.layer in (None, layer) for each in part.ids)
        return tuple(dict.fromkeys(ids))


class Note(Message):
    """What was read or found. The user need do nothing."""

    kind = "note"


class Caution(Message):
    """A warning: something that the user should check or correct."""

    kind = "warning"


class Serious(Caution):
    """A warning that makes a result wrong or incomplete. Reports put these first."""

    kind = "serious warning"


class UnusedField(Caution):
    """A warning that the value ``field`` looks meant for Crowdflow, but is not read."""

    kind = "field not used"


class Refusal(Message):
    """What an :class:`~crowdflow.InputError` says."""

    kind = "error"


NOTHING = Phrase("")
"""In the place of a part that a message does not always have."""


def without_formats(template: str) -> str:
    """``{count:,} more`` becomes ``{count} more``, which is what a translator sees."""
    return "".join(
        words.replace("{", "{{").replace("}", "}}") + ("" if name is None else f"{{{name}}}")
        for words, name, _, _ in _FORMATTER.parse(template)
    )


def as_phrase(words: str) -> Phrase:
    """For an argument whose literals ``make translation`` collects, such as a layer's role."""
    return words if isinstance(words, Phrase) else Phrase(words)


def joined(items: Iterable[object], separator: str = ", ") -> Phrase:
    """As ``str.join``, but phrases among the items stay phrases."""
    values = {f"item{place}": item for place, item in enumerate(items)}
    return Phrase(separator.join(f"{{{name}}}" for name in values), **values)


def some_of(items: Iterable[object], most: int = 5) -> Phrase:
    """List the first few items: ``1, 2, 3, 4, 5 and 7 more``."""
    every = list(items)
    first = joined(every[:most])
    if len(every) <= most:
        return first
    listed = Phrase("{first} and {count:,} more", first=first, count=len(every) - most)
    listed.left_out = tuple(item for item in every[most:] if isinstance(item, Phrase))
    return listed


def feature_list(ids: Sequence[object], layer: LayerLabel | None = None) -> FeatureList:
    if len(ids) == 1:
        named = FeatureList("feature {id}", id=ids[0])
    else:
        named = FeatureList("features {ids}", ids=some_of(ids))
    named.ids, named.layer = tuple(ids), layer
    return named


def _as_data(value: object) -> object:
    """Numbers and texts, which any process can be sent."""
    if isinstance(value, BaseException) and len(value.args) == 1:
        value = value.args[0] if isinstance(value.args[0], Phrase) else value
    if isinstance(value, (np.integer, np.bool_, np.float64, np.str_)):
        return value.item()
    if isinstance(value, np.floating):
        return float(str(value))  # 0.1, and not the 0.10000000149 that four bytes hold
    return value if value is None or isinstance(value, (str, int, float)) else str(value)
