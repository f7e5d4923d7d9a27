"""What to call a point."""

import math
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from routing.graph.geometry import Place, in_space, point_of
from routing.places.directory import Directory, Entry, Kind
from routing.places.streets import Streets

_ON_THE_SPOT_M, _ON_THE_STREET_M, _REACH_M, _STREET_REACH_M = 0.5, 10, 50, 250
_NEAREST = 8
# Metres added to the distance. Kinds that are not here name only their very spot.
_HANDICAPS: dict[str, float] = {Kind.OWN: -10, Kind.ADDRESS: 0, Kind.STATION: 10, Kind.PLACE: 15}
_ON_ANOTHER_STREET_M = 30
_OWN_REACH_M = 25
# Of several on one spot, the first names it.
_PRECEDENCE = [Kind.OWN, Kind.STATION, Kind.PLACE, Kind.ADDRESS, Kind.STOP, Kind.STREET, Kind.TOWN]


class Name(NamedTuple):
    text: str = ""
    note: str = ""  # For the driver, at one of staff's own places.
    kind: str = ""


class Points:
    """A directory's entries and houses, by where they are."""

    def __init__(self, directory: Directory) -> None:
        sites = [e._replace(lat=e.site.lat, lon=e.site.lon) for e in directory.entries if e.site]
        entries, houses = [*directory.entries, *sites], directory.houses
        self._directory, self._entries = directory, entries
        lat = np.concatenate([[each.lat for each in entries], houses["lat"]])
        lon = np.concatenate([[each.lon for each in entries], houses["lon"]])
        self._tree = cKDTree(in_space(lat, lon), balanced_tree=False)

    def around(self, place: Place) -> Iterator[tuple[float, Entry]]:
        entries = self._entries
        metres, found = self._tree.query(point_of(place), _NEAREST, distance_upper_bound=_REACH_M)
        for off, at in zip(metres.tolist(), found.tolist(), strict=True):
            if off <= _REACH_M:
                is_house = at >= len(entries)
                yield off, self._directory.address(at - len(entries)) if is_house else entries[at]


def name_at(place: Place, layers: list[Points], streets: Streets, entries: list[Entry]) -> Name:
    """A point that a search gave gets that name again. Any other is named by what is near."""
    near = [each for points in layers for each in points.around(place)]
    if here := [each for each in near if each[0] < _ON_THE_SPOT_M]:
        return _name(min(here, key=lambda each: _precedence(*each))[1])
    roads = {entries[at].name: off for at, off in streets.around(place, _ON_THE_STREET_M).items()}
    best = _best_near(near, next(iter(roads), ""))
    crossing = [name for name, metres in roads.items() if metres < _ON_THE_SPOT_M]
    if len(crossing) > 1 and not (best and best.kind == Kind.OWN):
        return Name(" & ".join(sorted(crossing)[:2]), kind=Kind.CORNER)
    if best:
        return _name(best)
    names = list(roads) or [entries[at].name for at in streets.around(place, _STREET_REACH_M)]
    return Name(names[0], kind=Kind.STREET) if names else Name()


def _precedence(metres: float, entry: Entry) -> tuple[bool, float, int]:
    return entry.kind != Kind.OWN, round(metres, 1), _PRECEDENCE.index(Kind(entry.kind))


def _best_near(near: list[tuple[float, Entry]], street: str) -> Entry | None:
    """`street` is the one that the point is on, if any."""

    def remoteness(metres: float, entry: Entry) -> float:
        if entry.kind not in _HANDICAPS or (entry.kind == Kind.OWN and metres > _OWN_REACH_M):
            return math.inf
        is_elsewhere = entry.kind == Kind.ADDRESS and street not in entry.name
        return metres + _HANDICAPS[entry.kind] + _ON_ANOTHER_STREET_M * is_elsewhere

    scored = ((remoteness(metres, entry), entry) for metres, entry in near)
    off, best = min(scored, key=itemgetter(0), default=(math.inf, None))
    return best if off <= _REACH_M else None


def _name(entry: Entry) -> Name:
    has_more = entry.address and entry.address != entry.name
    return Name(
        f"{entry.name}, {entry.address}" if has_more else entry.name, entry.note, entry.kind
    )
