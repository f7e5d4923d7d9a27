"""A place that a row keeps in two columns."""

from operator import attrgetter
from typing import Any

from routing.graph.geometry import Place


def place_in(lat: str, lon: str) -> Any:
    """A property that reads and writes both. It is None while either is empty."""
    both = attrgetter(lat, lon)

    def read(row: object) -> Place | None:
        place = Place(*both(row))
        return None if None in place else place

    def write(row: object, place: Place | None) -> None:
        for column, degrees in zip((lat, lon), place or (None, None), strict=True):
            setattr(row, column, degrees)

    return property(read, write)
