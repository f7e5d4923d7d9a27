"""Everything that is read of a map besides its network."""

import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from routing.graph.geometry import Place, point_of
from routing.places.contents import Contents
from routing.places.directory import HOUSE, SAME_PLACE_M, Directory, Entry, Kind, Locality, written
from routing.places.languages import STREETS_AFTER_NUMBER, STREETS_BEFORE_NUMBER
from routing.places.scenery import PARK, WATER, Scenery
from routing.places.streets import Courses, Streets
from routing.places.words import words_of
from routing.readers.places.addresses import Address, addresses_of, numbers_in
from routing.readers.places.features import Feature, read_features
from routing.readers.places.localities import Localities
from routing.readers.places.sea import sea_within
from routing.readers.places.streets import Street, join_streets
from routing.readers.places.tags import (
    aliases_of,
    is_coast,
    is_street,
    kind_of,
    name_of,
    scenery_of,
)

_BESIDE_M = 100  # A place that names no street is on the nearest within this.
_STEP_DEGREES = 3e-6


def read_places(path: Path) -> Contents:
    features = read_features(path)
    ways = [each for each in features if _is_named_street(each)]
    addresses = [address for each in features for address in addresses_of(each)]
    beside = _Beside(ways)
    addresses = [
        each._replace(street=each.street or beside.street(each.point)) for each in addresses
    ]
    streets, localities = list(join_streets(ways, addresses)), Localities(features)
    is_number_first = _is_number_first(streets)
    entries = [*_street_entries(streets, localities)]
    entries += _named_places(features, beside, localities, is_number_first)
    lines = [street.lines for street in streets]
    return Contents(
        _directory(entries, streets, localities, is_number_first),
        Courses(
            np.concatenate([np.empty(0, object), *lines]),
            np.repeat(np.arange(len(lines)), list(map(len, lines))),
        ),
        _scenery(features),
    )


class _Beside:
    def __init__(self, ways: list[Feature]) -> None:
        self._names = [name_of(way.tags) for way in ways]
        lines = np.array([way.shape for way in ways], object)
        self._streets = Streets(Courses(lines, np.arange(len(ways))))

    def street(self, point: tuple[float, float]) -> str:
        near = self._streets.around(Place(*point[::-1]), _BESIDE_M)
        return next((self._names[way] for way in near), "")


def _is_named_street(feature: Feature) -> bool:
    is_line = feature.shape.geom_type == "LineString"
    return is_line and is_street(feature.tags) and bool(name_of(feature.tags))


def _is_number_first(streets: list[Street]) -> bool:
    """By the language of most of the streets' names."""
    votes = Counter[bool]()
    for street in streets:
        words = set(words_of(street.name))
        if words & STREETS_AFTER_NUMBER.keys():
            votes[True] += 1
        elif not street.name.isascii() or any(map(_is_kind_before_number, words)):
            votes[False] += 1
    return votes[True] >= votes[False]


def _is_kind_before_number(word: str) -> bool:
    return word.endswith(tuple(STREETS_BEFORE_NUMBER))


def _street_entries(streets: list[Street], localities: Localities) -> Iterator[Entry]:
    found = localities.of([(street.middle, {}) for street in streets])
    for street, (town, context) in zip(streets, found, strict=True):
        yield Entry(
            street.name, Kind.STREET, *street.middle[::-1], "", town, context, street.aliases
        )


def _named_places(
    features: list[Feature], beside: _Beside, localities: Localities, is_number_first: bool
) -> Iterator[Entry]:
    named = [(each, kind) for each in features if (kind := _kind_of_named(each))]
    found = localities.of([(each.point, each.tags) for each, _ in named])
    for (feature, kind), (town, context) in zip(named, found, strict=True):
        tags, name, point = feature.tags, name_of(feature.tags), feature.entrance or feature.point
        numbered = (written(*each, is_number_first) for each in numbers_in(tags) if each[1])
        address = next(numbered, "")
        street = address or tags.get("addr:street") or (kind != Kind.TOWN and beside.street(point))
        detail = ", ".join(part for part in (street, town) if part and part != name)
        aliases, is_well_known = tuple(aliases_of(tags)), "wikidata" in tags or "wikipedia" in tags
        yield Entry(name, kind, *point[::-1], address, detail, context, aliases, is_well_known)


def _kind_of_named(feature: Feature) -> Kind | None:
    if not words_of(name_of(feature.tags)) or _is_named_street(feature):
        return None
    is_square = is_street(feature.tags) and feature.shape.area > 0
    return Kind.PLACE if is_square else kind_of(feature.tags)


def _directory(
    entries: list[Entry], streets: list[Street], localities: Localities, is_number_first: bool
) -> Directory:
    kept = [
        (at, each) for at, street in enumerate(streets) for each in _once_each(street.addresses)
    ]
    found = localities.of([(address.point, address.tags) for _, address in kept])
    numbers: dict[str, int] = {}
    known: dict[Locality, int] = {}
    houses = [
        (
            street,
            numbers.setdefault(address.number, len(numbers)),
            known.setdefault(locality, len(known)),
            *_door(address),
        )
        for (street, address), locality in zip(kept, found, strict=True)
    ]
    return Directory(entries, np.array(houses, HOUSE), (*numbers,), (*known,), is_number_first)


def _door(address: Address) -> Place:
    """A step aside from the shop that has the address, so that each point names what was chosen."""
    lon, lat = address.point
    return Place(round(lat + _STEP_DEGREES * ("name" in address.tags), 7), lon)


def _once_each(addresses: list[Address]) -> Iterator[Address]:
    """The shops of a building repeat its address. The building's own is kept."""
    kept: dict[str, list[tuple[float, float, float]]] = {}
    for address in sorted(addresses, key=_is_second_hand):
        point = point_of(Place(*address.point[::-1]))
        others = kept.setdefault(address.number.casefold(), [])
        if all(math.dist(point, other) >= SAME_PLACE_M for other in others):
            others.append(point)
            yield address


def _is_second_hand(address: Address) -> tuple[bool, bool]:
    tags = address.tags
    return "addr:interpolation" in tags, "name" in tags and "building" not in tags


def _scenery(features: list[Feature]) -> Scenery:
    drawn = []
    for tags, shape, point, *_ in features:
        kind = scenery_of(tags)
        if kind_of(tags) == Kind.TOWN:
            drawn.append((shapely.Point(point), tags["place"], name_of(tags)))
        elif kind in (WATER, PARK) and shape.area > 0:
            whole = shapely.make_valid(shape, method="structure", keep_collapsed=False)
            drawn.append((whole, kind, name_of(tags)))
        elif kind and kind not in (WATER, PARK) and shape.geom_type == "LineString":
            drawn.append((shape, kind, name_of(tags)))
    if coast := [each.shape for each in features if is_coast(each.tags) and not each.shape.area]:
        # Ways may reach far out of an extract, and nodes with tags seldom do.
        inside = [each.point for each in features if not each.shape.length or is_street(each.tags)]
        frame = shapely.box(*shapely.total_bounds(shapely.points(inside) if inside else coast))
        drawn += [(face, WATER, "") for face in sea_within(frame, coast)]
    shapes, kinds, names = zip(*drawn, strict=True) if drawn else ((), (), ())
    return Scenery(np.array(shapes, object), list(kinds), list(names))
