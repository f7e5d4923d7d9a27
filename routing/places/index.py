"""Search one directory. Arrays draw up a shortlist of names, and each of those is then read."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from routing.graph.csr import ranges
from routing.graph.geometry import Place, in_space, point_of
from routing.graph.kernel import Floats, Ints
from routing.places.directory import Directory, Entry, Kind
from routing.places.house_numbers import HouseNumbers
from routing.places.languages import UNITS
from routing.places.readings import UNEXPLAINED, Query, Reading, omission, readings, settled
from routing.places.words import BEGUN, Vocabulary, Words, words_of

_SHORTLIST, _MAX_VARIANTS, _MAX_NUMBER_WORDS = 40, 4, 5
_RESPACED, _ALIAS, _IN_CONTEXT = 0.08, 0.03, 0.1
_NEIGHBOUR = UNEXPLAINED + 0.1  # After its street, for a number that the street lacks.
_FAME = 0.25  # A few words more likely begin a name that everybody knows.
_NO_HOPE = UNEXPLAINED + 0.6  # An estimate this far behind the best is not worth reading.
# Of equally good readings, the kinds that callers mean more often come first.
_KIND_COSTS: dict[str, float] = {
    Kind.OWN: -0.2,
    Kind.ADDRESS: 0,
    Kind.CORNER: 0,
    Kind.TOWN: 0.02,
    Kind.STREET: 0.04,
    Kind.PLACE: 0.06,
    Kind.STATION: 0.08,
    Kind.STOP: 0.1,
}


class Found(NamedTuple):
    entry: Entry
    cost: float  # How far the typed words are from its name.
    is_certain: bool
    position: int = -1  # In its directory's entries.

    def rank(self, near: Place | None) -> float:
        off = float(_remoteness(np.array(point_of(self.entry.place)), near))
        fame = _FAME * (self.entry.is_well_known and not self.is_certain)
        return self.cost + _KIND_COSTS[self.entry.kind] + off - fame


class Index:
    def __init__(self, directory: Directory) -> None:
        self._directory, entries = directory, directory.entries
        self._words = lru_cache(maxsize=50_000)(lambda text: frozenset(words_of(text)))
        self._numbers = lru_cache(maxsize=1000)(self._read_numbers)
        # A row for each name of each entry.
        self._rows = [
            (position, words_of(name), _ALIAS * (name != entry.name))
            for position, entry in enumerate(entries)
            for name in (entry.name, *entry.aliases)
        ]
        names = [frozenset(words) for _, words, _ in self._rows]
        contexts = [self._context(position) for position, _, _ in self._rows]
        self._vocabulary = Vocabulary(chain(*names, *contexts))
        self._senses = lru_cache(maxsize=500)(self._vocabulary.senses)
        self._named, self._placed = self._postings(names), self._postings(contexts)
        self._omissions = np.array([omission(word) for word in self._vocabulary.words])
        self._whole = self._omissions @ self._named
        own = [entries[position] for position, _, _ in self._rows]
        self._points = in_space([each.lat for each in own], [each.lon for each in own])
        self._kind_costs = np.array([_KIND_COSTS[e.kind] - _FAME * e.is_well_known for e in own])
        self._is_street = np.array([each.kind == Kind.STREET for each in own], bool)

    def search(self, typed: Words, near: Place | None) -> Iterator[Found]:
        """In no order, and perhaps one place several times."""
        for words, extra in self._variants(typed):
            query = self._query(words)
            for position, reading in self._readings(query, near, only_streets=False):
                reading = reading._replace(cost=reading.cost + extra)
                yield from self._entry(query, position, reading)
                if reading.left and self._directory.entries[position].kind == Kind.STREET:
                    yield from self._addresses(query, position, reading)

    def streets(self, typed: Words, near: Place | None) -> Iterator[Found]:
        """Those that account for all the words."""
        query = self._query(typed)
        for position, reading in self._readings(query, near, only_streets=True):
            yield from (each for each in self._entry(query, position, reading) if each.cost < 1)

    def _variants(self, typed: Words) -> list[tuple[Words, float]]:
        others = [typed[:at] + typed[at + 2 :] for at, word in enumerate(typed) if word in UNITS]
        others += self._vocabulary.respaced(typed)
        return [(typed, 0), *((words, _RESPACED) for words in others[:_MAX_VARIANTS] if words)]

    def _query(self, words: Words) -> Query:
        last = len(words) - 1
        return Query(words, [self._senses(word, at == last) for at, word in enumerate(words)])

    def _readings(
        self, query: Query, near: Place | None, only_streets: bool
    ) -> Iterator[tuple[int, Reading]]:
        for row in self._shortlist(query, near, only_streets):
            position, name, extra = self._rows[row]
            for reading in readings(query, name):
                yield position, reading._replace(cost=reading.cost + extra)

    def _shortlist(self, query: Query, near: Place | None, only_streets: bool) -> list[int]:
        """By an estimate of the cost, which lets one typed word serve twice."""
        cost, said = self._kind_costs.copy(), np.zeros(len(self._rows))
        for senses in query.senses:
            words = np.array([self._vocabulary.position[word] for word in senses], int)
            costs = np.array(list(senses.values()))
            least, worth = np.full(len(cost), UNEXPLAINED), np.zeros(len(cost))
            np.minimum.at(least, *_spread(self._named, words, costs))
            np.minimum.at(least, *_spread(self._placed, words, costs + _IN_CONTEXT))
            np.maximum.at(worth, *_spread(self._named, words, self._omissions[words]))
            cost, said = cost + least, said + worth
        rows = np.flatnonzero((said > 0) & (self._is_street | (not only_streets)))
        unsaid = np.maximum(0, self._whole[rows] - said[rows])
        cost = cost[rows] + unsaid + _remoteness(self._points[rows], near)
        best = np.argsort(cost, kind="stable")[:_SHORTLIST]
        hopeful: list[int] = rows[best[cost[best] < cost.min(initial=np.inf) + _NO_HOPE]].tolist()
        return hopeful

    def _entry(self, query: Query, position: int, reading: Reading) -> Iterator[Found]:
        entry = self._directory.entries[position]
        if whole := settled(reading, query, self._words(f"{entry.detail} {entry.context}")):
            yield Found(entry, whole.cost, whole.is_certain, position)

    def _addresses(self, query: Query, street: int, reading: Reading) -> Iterator[Found]:
        for house, numbered in _numbered(query, reading, self._numbers(street)):
            entry = self._directory.address(house)
            if whole := settled(numbered, query, self._words(f"{entry.detail} {entry.context}")):
                yield Found(entry, whole.cost, whole.is_certain)

    def _read_numbers(self, street: int) -> HouseNumbers:
        numbers, houses = self._directory.numbers, self._directory.houses["number"]
        return HouseNumbers({at: numbers[houses[at]] for at in self._directory.houses_of(street)})

    def _context(self, position: int) -> frozenset[str]:
        """Every word that may be typed with an entry's name, its houses' numbers included."""
        directory = self._directory
        entry = directory.entries[position]
        texts = {entry.detail, entry.context}
        if entry.kind == Kind.STREET:
            own = directory.houses_of(position)
            houses = directory.houses[own.start : own.stop]
            texts.update(directory.numbers[at] for at in houses["number"].tolist())
            texts.update(*(directory.localities[at] for at in set(houses["locality"].tolist())))
        return frozenset(chain(*map(self._words, texts)))

    def _postings(self, rows: list[frozenset[str]]) -> csr_array:
        """For each word, the rows that have it."""
        words = [self._vocabulary.position[word] for row in rows for word in row]
        owners = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
        shape = len(self._vocabulary.words), len(rows)
        return csr_array((np.ones(len(words), bool), (words, owners)), shape)


def _spread(postings: csr_array, words: Ints, values: Floats) -> tuple[Ints, Floats]:
    """The rows that have some words, each with its word's value."""
    first = postings.indptr[words]
    count = postings.indptr[words + 1] - first
    return postings.indices[ranges(first, count)], np.repeat(values, count)


def _numbered(
    query: Query, reading: Reading, numbers: HouseNumbers
) -> Iterator[tuple[int, Reading]]:
    """The houses whose number is among the words that the street's name leaves over."""
    left, is_known = reading.left, False
    for first in range(len(left)):
        for last in range(first, min(len(left), first + _MAX_NUMBER_WORDS)):
            span = left[first : last + 1]
            for house in numbers.exactly(tuple(query.words[at] for at in span)):
                is_known = True
                yield house, reading.without(span)
    at = next((at for at in left if query.words[at][0].isdigit()), None)
    if at is None or not reading.has_whole_name:
        return
    if at == len(query.words) - 1:
        for house in numbers.starting(query.words[at]):
            yield house, reading.without((at,)).guessing(_NEIGHBOUR + BEGUN * is_known)
    for house in () if is_known else numbers.nearest(query.words[at]):
        yield house, reading.without((at,)).guessing(_NEIGHBOUR)


def _remoteness(points: Floats, near: Place | None) -> Floats:
    """0.1 at 1 km and 0.25 at 10 km, so that it decides between names and outweighs no typo."""
    if near is None:
        return np.zeros(points.shape[:-1])
    cost: Floats = 0.07 * np.log1p(np.linalg.norm(points - point_of(near), axis=-1) / 300)
    return cost
