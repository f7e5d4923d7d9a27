"""The house numbers of a map: on nodes, on buildings, and along lines of interpolation."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import shapely

from routing.readers.places.features import Feature, Point
from routing.readers.places.tags import Tags

_LETTERED = re.compile(r"(\d{1,6}) ?([a-zA-Z]?)")
_STEPS = {"odd": 2, "even": 2, "all": 1}
_MAX_INTERPOLATED = 1000  # More between two nodes is a slip of the mapper's.


class Address(NamedTuple):
    number: str
    street: str
    point: Point
    tags: Tags


def addresses_of(feature: Feature) -> Iterator[Address]:
    if feature.houses:
        yield from _interpolated(feature)
    elif "addr:housenumber" in feature.tags:
        tags = feature.tags
        yield from (Address(*each, feature.point, tags) for each in numbers_in(tags))


def numbers_in(tags: Tags) -> list[tuple[str, str]]:
    """Each with its street, which may be empty. A building on a corner may have two."""
    number, street = tags.get("addr:housenumber", "").strip(), _street(tags)
    numbers, streets = ([part.strip() for part in each.split(";")] for each in (number, street))
    if len(numbers) != len(streets):
        numbers = [number] * len(streets)
    return [each for each in zip(numbers, streets, strict=True) if each[0]]


def _street(tags: Tags) -> str:
    """Where streets have no names, houses are numbered within a village."""
    return " ".join((tags.get("addr:street") or tags.get("addr:place", "")).split())


def _interpolated(feature: Feature) -> Iterator[Address]:
    points = shapely.get_coordinates(feature.shape)
    for (start, first), (end, last) in pairwise(feature.houses):
        tags, line = feature.tags | last | first, shapely.linestrings(points[start : end + 1])
        numbers = _between(
            first["addr:housenumber"], last["addr:housenumber"], feature.tags["addr:interpolation"]
        )
        for number, share in numbers:
            lon, lat = line.interpolate(share, normalized=True).coords[0]
            yield Address(number, _street(tags), (round(lon, 7), round(lat, 7)), tags)


def _between(first: str, last: str, rule: str) -> list[tuple[str, float]]:
    """The numbers between two others, each with its share of the way."""
    start, end = (_LETTERED.fullmatch(each.strip()) for each in (first, last))
    if not start or not end:
        return []
    if rule == "alphabetic":
        a = ord("A" if (start[2] + end[2]).isupper() else "a")
        low, high = (ord(each[2]) if each[2] else a - 1 for each in (start, end))
        letters = _steps(low, high, 1) if start[1] == end[1] and abs(high - low) <= 26 else []
        return [(start[1] + chr(letter), share) for letter, share in letters]
    step = _STEPS.get(rule) or (int(rule) if rule.isdecimal() else 0)
    return [(str(number), share) for number, share in _steps(int(start[1]), int(end[1]), step)]


def _steps(first: int, last: int, step: int) -> list[tuple[int, float]]:
    if not step or abs(last - first) > step * _MAX_INTERPOLATED:
        return []
    values = range(first, last, step if first < last else -step)[1:]
    return [(value, (value - first) / (last - first)) for value in values]
