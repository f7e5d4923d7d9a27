"""Places that have names, and the houses along their streets."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from routing.graph.geometry import Place
from routing.graph.kernel import Records

# Two places of one name that are nearer than this are one, such as the stops on a road's two sides.
SAME_PLACE_M = 100

HOUSE = np.dtype(
    [("street", "i4"), ("number", "i4"), ("locality", "i4"), ("lat", "f8"), ("lon", "f8")]
)


class Kind(StrEnum):
    ADDRESS = "address"
    CORNER = "corner"
    STREET = "street"
    PLACE = "place"
    STATION = "station"
    STOP = "stop"
    TOWN = "town"
    OWN = "own"  # Added by staff.


class Entry(NamedTuple):
    name: str
    kind: str
    lat: float
    lon: float
    address: str = ""
    detail: str = ""  # What tells it from others of its name: its street and its town.
    context: str = ""  # What else a caller may say with it, such as its postcode.
    aliases: tuple[str, ...] = ()
    is_well_known: bool = False
    note: str = ""
    site: Place | None = None  # Of one of staff's places, if `lat` and `lon` are its entrance.

    @property
    def place(self) -> Place:
        return Place(self.lat, self.lon)


class Locality(NamedTuple):
    town: str
    context: str


class Directory(NamedTuple):
    entries: list[Entry]
    # By street, which is a position in `entries`. Numbers and localities are positions too.
    houses: Records = np.empty(0, HOUSE)
    numbers: tuple[str, ...] = ()
    localities: tuple[Locality, ...] = ()
    is_number_first: bool = True

    def address(self, house: int) -> Entry:
        street, number, locality, lat, lon = self.houses[house].item()
        name = written(self.numbers[number], self.entries[street].name, self.is_number_first)
        town, context = self.localities[locality]
        return Entry(name, Kind.ADDRESS, lat, lon, detail=town, context=context)

    def houses_of(self, street: int) -> range:
        return range(*np.searchsorted(self.houses["street"], [street, street + 1]))


def written(number: str, street: str, is_number_first: bool) -> str:
    return f"{number} {street}" if is_number_first else f"{street} {number}"
