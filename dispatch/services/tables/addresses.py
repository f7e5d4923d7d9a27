"""Addresses that a table gives instead of coordinates."""

from typing import Any

from dispatch.services.roads.places import locate
from routing.errors import InputError
from routing.graph.geometry import Place
from routing.models import Area
from routing.readers.cells import NOTHING
from routing.readers.columns.vocabulary import ADDRESSES


def address(cell: str) -> str | None:
    """Any text will do, because a row with coordinates does not use it."""
    return None if cell.lower() in NOTHING else " ".join(cell.replace("\0", " ").split())


class Addresses:
    """Each is looked up once, however many rows have it."""

    def __init__(self, area: Area) -> None:
        self._area = area
        self._known: dict[str, Place | str] = {}  # The place, or what is wrong with the text.

    def fill_in(self, row: dict[str, Any], *names: str) -> None:
        """Give a row the coordinates of these addresses, unless it has its own."""
        if problems := [problem for name in names if (problem := self._fill_in(row, name))]:
            raise InputError(" ".join(problems))

    def _fill_in(self, row: dict[str, Any], name: str) -> str:
        lat, lon = ADDRESSES[name]
        if lat in row and lon in row:
            return ""
        if name not in row:
            return f"{name} is empty, and there is no {lon if lat in row else lat}."
        if isinstance(found := self._look_up(row[name]), str):
            return f"{name}: {found}"
        row[lat], row[lon] = found
        return ""

    def _look_up(self, text: str) -> Place | str:
        if text not in self._known:
            try:
                self._known[text] = locate(self._area, text)
            except InputError as error:
                self._known[text] = str(error)
        return self._known[text]
