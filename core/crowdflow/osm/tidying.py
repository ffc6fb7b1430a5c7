"""XML as JOSM and Overpass write it, rewritten as the plain, sorted file that GDAL expects."""

from __future__ import annotations

import html
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.parsers import expat

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Caution, Note, Phrase
from .tags import require_osm

_PACKED = (b"\x1f\x8b", b"BZh")
_KINDS = ("node", "way", "relation")
_KEPT = {
    "node": ("id", "lat", "lon"),
    "tag": ("k", "v"),
    "nd": ("ref",),
    "member": ("type", "ref", "role"),
}
_MADE_UP = 10**15  # ids for nodes that Overpass gives only as coordinates


@contextmanager
def tidied(path: Path, feedback: Feedback) -> Iterator[Path]:
    """The file itself, unless it is XML."""
    try:
        with path.open("rb") as file:
            head = file.read(400)
    except OSError:
        head = b"?"  # reading it says why
    if not head:
        raise InputError("'{name}' is empty. Download it again.", name=path.name)
    if head.startswith(_PACKED):
        raise InputError("'{name}' is compressed. Unpack it first.", name=path.name)
    if head.lstrip().startswith(b"{"):
        raise InputError("'{name}' is JSON. Ask Overpass for XML, with [out:xml].", name=path.name)
    if not head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \r\n\t").startswith(b"<"):
        require_osm(path)
        yield path
        return
    reader = _Reader(path.name)
    reader.read(path)
    if reader.remark:
        feedback.warn(
            Caution(
                "'{name}' may be incomplete. Overpass says: {remark}",
                name=path.name,
                remark=reader.remark.strip(),
            )
        )
    if reader.deleted:
        feedback.info(
            Note(
                "{deleted:,} features are marked as deleted, and are left out.",
                deleted=reader.deleted,
            )
        )
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        with copy.open("w", encoding="utf-8") as out:
            out.write('<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n')
            for found in reader.features.values():
                out.writelines(found[key] for key in sorted(found))
            out.write("</osm>\n")
        yield copy


class _Reader:
    def __init__(self, name: str) -> None:
        self.features: dict[str, dict[int, str]] = {kind: {} for kind in _KINDS}
        self.deleted, self.remark = 0, ""
        self._name, self._element = name, ""
        self._own: dict[str, str] = {}
        self._text: list[str] = []
        self._made_up: dict[tuple[str, str], str] = {}
        self._member: str | None = None  # a way whose corners follow, inside a relation
        self._corners: list[str] = []

    def read(self, path: Path) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._words, self._entity
        try:
            with path.open("rb") as file:
                parser.ParseFile(file)
        except (expat.ExpatError, KeyError, ValueError, LookupError) as error:
            raise InputError(
                "'{name}' cannot be read as OpenStreetMap data ({error}). Choose a whole .osm or "
                ".pbf file.",
                name=self._name,
                error=error,
            ) from None

    def _entity(self, *_: object) -> None:
        raise ValueError(Phrase("it declares an entity"))

    def _words(self, text: str) -> None:
        if self._element == "remark":
            self.remark += text

    def _start(self, element: str, values: dict[str, str]) -> None:
        self._element = element
        if element.lower() == "html":
            raise ValueError(Phrase("it is a web page, such as a server's error message"))
        if element in _KINDS:
            self._own, self._text = values, []
        elif element == "nd":
            if "lat" in values:
                values.setdefault("ref", self._id_at(values))
                self._keep("node", {**values, "id": values["ref"]}, [])
            if "ref" in values:
                (self._text if self._member is None else self._corners).append(
                    _tag("nd", values, "/")
                )
        elif element in _KEPT:
            self._text.append(_tag(element, {"role": "", **values}, "/"))
            if element == "member" and values["type"] == "way":
                self._member, self._corners = values["ref"], []

    def _end(self, element: str) -> None:
        self._element = ""
        if element == "member":
            if self._member is not None and self._corners:
                self._keep("way", {"id": self._member}, self._corners)
            self._member = None
        elif element in _KINDS:
            if self._own.get("action") == "delete" or self._own.get("visible") == "false":
                self.deleted += 1
            elif element != "node" or "lat" in self._own:
                self._keep(element, self._own, self._text)

    def _id_at(self, values: dict[str, str]) -> str:
        return self._made_up.setdefault(
            (values["lat"], values["lon"]), str(_MADE_UP + len(self._made_up))
        )

    def _keep(self, kind: str, values: dict[str, str], inner: list[str]) -> None:
        """Overpass may list a feature twice, once without its tags."""
        text, known = f"{_tag(kind, values)}{''.join(inner)}</{kind}>\n", self.features[kind]
        key = int(values["id"])
        if len(text) > len(known.get(key, "")):
            known[key] = text


def _tag(element: str, values: dict[str, str], end: str = "") -> str:
    kept = "".join(f' {name}="{html.escape(values[name])}"' for name in _KEPT.get(element, ("id",)))
    return f"<{element}{kept}{end}>"
