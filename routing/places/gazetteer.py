"""From a text to places, and from a place to its name, over several directories at once."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import product

from routing.errors import InputError
from routing.graph.geometry import Place, point_of
from routing.places.directory import SAME_PLACE_M, Directory, Entry, Kind
from routing.places.index import Found, Index
from routing.places.languages import JOINERS
from routing.places.naming import Name, Points, name_at
from routing.places.readings import OUT_OF_ORDER, UNEXPLAINED
from routing.places.streets import Courses, Streets
from routing.places.words import BEGUN_WITH_TYPO, Words, words_of

_COORDINATES = re.compile(r"\s*([-+]?\d+(?:\.\d+)?)\s*,\s*([-+]?\d+(?:\.\d+)?)\s*")
_PINNED = re.compile(rf"\({_COORDINATES.pattern}\)\s*$")
_MAX_WORDS, _MAX_CORNER_WORDS, _STREETS_A_SIDE, _LISTED = 16, 8, 5, 5
_WORSE = UNEXPLAINED + 0.5  # What reads this much worse than the best is left out.
_RIVAL = OUT_OF_ORDER - 0.05  # What reads this nearly as well as the best may be meant instead.
_NO_NODE_IN_COMMON = 0.3


class Layer:
    """A directory, with what searches it. Each part is made when it is first needed."""

    def __init__(self, directory: Directory) -> None:
        self.directory = directory

    @cached_property
    def index(self) -> Index:
        return Index(self.directory)

    @cached_property
    def points(self) -> Points:
        return Points(self.directory)


class MapLayer(Layer):
    def __init__(self, directory: Directory, courses: Courses) -> None:
        super().__init__(directory)
        self.streets = Streets(courses)


class Gazetteer:
    def __init__(self, mapped: MapLayer, others: Sequence[Layer] = ()) -> None:
        self._map = mapped
        self.name = lru_cache(maxsize=20_000)(self._name)
        self._layers = [each for each in (mapped, *others) if each.directory.entries]

    def search(self, text: str, near: Place | None = None, limit: int = 8) -> list[Found]:
        """The best first. Coordinates find their own name, if they have one."""
        if place := coordinates(text):
            name = self.name(place)
            return [Found(Entry(name.text, name.kind, *place), 0, True)] if name.text else []
        return _distinct(_streets_once(self._found(text, near)), limit)

    def _name(self, place: Place) -> Name:
        """Its text is empty if nothing with a name is near."""
        if not self._layers:
            return Name()
        points = [layer.points for layer in self._layers]
        return name_at(place, points, self._map.streets, self._map.directory.entries)

    def locate(self, text: str, allows_streets: bool = False) -> Place:
        """The one place that a text surely means. Otherwise the error lists the candidates."""
        if place := coordinates(text):
            return place
        found = self._found(text, None)
        meant = _distinct(_rivals(found), _LISTED, by_name=False)
        if len(meant) > 1:
            raise InputError(f"{text!r} could be several places: {_listed(meant)}.")
        if not meant:
            others = f" Did you mean {_listed(_distinct(found, _LISTED))}?" if found else ""
            raise InputError(f"No address or place is known as {text!r}.{others}")
        if (entry := meant[0].entry).kind in (Kind.STREET, Kind.TOWN) and not allows_streets:
            raise InputError(
                f"{text!r} is a whole {entry.kind}: {_listed(meant)}. "
                "Give a house number, a corner or a named place."
            )
        return entry.place

    def _found(self, text: str, near: Place | None) -> list[Found]:
        if not 0 < len(typed := words_of(text)) <= _MAX_WORDS:
            return []
        found = [each for layer in self._layers for each in layer.index.search(typed, near)]
        if self._map.directory.entries:
            found += self._corners(typed, near, _least_cost(found) < BEGUN_WITH_TYPO)
        worst = _least_cost(found) + _WORSE
        return sorted((each for each in found if each.cost < worst), key=lambda f: f.rank(near))

    def _corners(self, typed: Words, near: Place | None, needs_joiner: bool) -> Iterator[Found]:
        inner = range(1, len(typed) - 1)
        sides = [(typed[:at], typed[at + 1 :]) for at in inner if typed[at] in JOINERS]
        if not needs_joiner and len(typed) <= _MAX_CORNER_WORDS:
            sides += [(typed[:at], typed[at:]) for at in range(1, len(typed))]
        for before, after in sides[:_MAX_CORNER_WORDS]:
            if firsts := self._streets(before, near):
                for first, second in product(firsts, self._streets(after, near)):
                    yield from self._meetings(first, second)

    def _streets(self, typed: Words, near: Place | None) -> list[Found]:
        found = sorted(self._map.index.streets(typed, near), key=lambda each: each.rank(near))
        return _distinct(found, _STREETS_A_SIDE)

    def _meetings(self, first: Found, second: Found) -> Iterator[Found]:
        if first.entry.name == second.entry.name:
            return
        places, is_junction = self._map.streets.corners(first.position, second.position)
        name = f"{first.entry.name} & {second.entry.name}"
        for place in places:
            yield Found(
                Entry(name, Kind.CORNER, *place, detail=first.entry.detail),
                first.cost + second.cost + (0 if is_junction else _NO_NODE_IN_COMMON),
                first.is_certain and second.is_certain and is_junction,
            )


def coordinates(text: str) -> Place | None:
    """Of a text such as `39.29, -76.61`, or `Harbour (39.29, -76.61)`."""
    if not (pair := _COORDINATES.fullmatch(text) or _PINNED.search(text)):
        return None
    place = Place(float(pair[1]), float(pair[2]))
    return place if abs(place.lat) <= 90 and abs(place.lon) <= 180 else None


def pinned(text: str, place: Place) -> str:
    """A text that means this very place."""
    lat, lon = (f"{each:.7f}".rstrip("0").rstrip(".") for each in place)
    return f"{text} ({lat}, {lon})".lstrip()


def _least_cost(found: list[Found]) -> float:
    return min((each.cost for each in found), default=math.inf)


def _rivals(found: list[Found]) -> list[Found]:
    """What a text may mean without any guess. Staff's own places overrule the map's."""
    certain = [each for each in found if each.is_certain]
    worst = _least_cost(certain) + _RIVAL
    rivals = [each for each in certain if each.cost <= worst]
    return [each for each in rivals if each.entry.kind == Kind.OWN] or rivals


def _streets_once(found: list[Found]) -> Iterator[Found]:
    """A park or a railway may cut a street into pieces, which nobody could tell apart in a list."""
    seen = set()
    for each in found:
        label = each.entry.name, each.entry.detail
        if each.entry.kind == Kind.STREET:
            if label in seen:
                continue
            seen.add(label)
        yield each


def _distinct(found: Iterable[Found], limit: int, by_name: bool = True) -> list[Found]:
    """Only the first of those that are one place."""

    def is_same(one: Entry, other: Entry) -> bool:
        is_alike = one.name == other.name or not by_name
        return is_alike and math.dist(point_of(one.place), point_of(other.place)) < SAME_PLACE_M

    kept: list[Found] = []
    for each in found:
        if len(kept) == limit:
            break
        if not any(is_same(each.entry, other.entry) for other in kept):
            kept.append(each)
    return kept


def _listed(found: list[Found]) -> str:
    """Each as it can be given instead."""
    return "; or ".join(
        pinned(", ".join(filter(None, (entry.name, entry.detail))), entry.place)
        for entry, *_ in found
    )
