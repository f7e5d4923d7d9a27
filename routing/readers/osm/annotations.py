"""What editors and servers add to OSM XML, and osmium passes over."""

from pathlib import Path
from xml.parsers import expat

from routing.errors import InputError
from routing.readers.osm.formats import opened

Deleted = dict[str, set[int]]  # The ids of nodes, ways and relations.

_SIGNS = (b"delete", b"'false'", b'"false"', b"<remark", b"<error")
_BLOCK = 1 << 20


def deleted_objects(path: Path, file_format: str) -> Deleted:
    """JOSM keeps what was deleted, with a mark. An answer that a server broke off is refused."""
    reader = _Reader(path.name)
    if file_format.startswith("osm") and _has_signs(path):
        with opened(path) as file:
            try:
                reader.parser.ParseFile(file)
            except expat.ExpatError as error:
                raise ValueError(error) from None
    return reader.deleted


def _has_signs(path: Path) -> bool:
    """Searching the bytes is many times quicker than parsing them, and most maps have none."""
    with opened(path) as file:
        tail = b""
        while block := file.read(_BLOCK):
            block = tail + block
            if any(sign in block for sign in _SIGNS):
                return True
            tail = block[-8:]
    return False


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.deleted: Deleted = {"node": set(), "way": set(), "relation": set()}
        self.words: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EntityDeclHandler = self._refuse_entities

    def _start(self, element: str, attributes: dict[str, str]) -> None:
        if element in ("remark", "error"):
            self.parser.CharacterDataHandler = self.words.append
            self.parser.EndElementHandler = self._end_remark
        elif element in self.deleted and (
            attributes.get("action") == "delete" or attributes.get("visible") == "false"
        ):
            self.deleted[element].add(int(attributes.get("id", 0)))

    def _end_remark(self, element: str) -> None:
        remark = " ".join("".join(self.words).split())
        if element == "error" or "error" in remark.lower():
            raise InputError(
                f"{self.name} is truncated: the server broke off with {remark[:200]!r}. "
                "Download it again, with a longer timeout or for a smaller area."
            )
        self.words.clear()
        self.parser.CharacterDataHandler = self.parser.EndElementHandler = None

    def _refuse_entities(self, *_: object) -> None:
        raise ValueError("it declares XML entities")
