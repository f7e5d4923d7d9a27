"""The ways in which some typed words can be a name, and what each leaves over."""

from collections.abc import Iterator
from itertools import islice, pairwise, product
from typing import NamedTuple

from routing.places.languages import (
    DIRECTIONS,
    FILLERS,
    STREETS_AFTER_NUMBER,
    STREETS_BEFORE_NUMBER,
)
from routing.places.words import SAME, Senses, Words

# What it costs to leave a word out of a name.
_COMMON, _TELLING = 0.15, 0.35
_OMISSIONS = (
    dict.fromkeys(STREETS_AFTER_NUMBER | STREETS_BEFORE_NUMBER, _COMMON)
    | dict.fromkeys(DIRECTIONS, 0.2)
    | dict.fromkeys(FILLERS, SAME)
)
OUT_OF_ORDER = 0.25
_ASIDE = 0.1  # A word that is true of the place, but no part of its name.
UNEXPLAINED = 1.0
_MAX_UNEXPLAINED, _MAX_READINGS = 3, 24


class Query(NamedTuple):
    words: Words
    senses: list[Senses]


class Reading(NamedTuple):
    cost: float
    is_certain: bool  # Nothing had to be completed, corrected or ignored.
    omitted: float  # The part of the cost that is for words left out of the name.
    left: tuple[int, ...]  # The positions of the typed words that are not accounted for.

    @property
    def has_whole_name(self) -> bool:
        """But for its kind of street, say."""
        return self.omitted < _TELLING

    def without(self, positions: tuple[int, ...]) -> "Reading":
        return self._replace(left=tuple(at for at in self.left if at not in positions))

    def guessing(self, cost: float) -> "Reading":
        return self._replace(cost=self.cost + cost, is_certain=False)


def omission(word: str) -> float:
    return _OMISSIONS.get(word, _TELLING)


def readings(query: Query, name: Words) -> Iterator[Reading]:
    """There may be several: in `5 5 Av`, either 5 can be the street's."""
    choices = [_choices(query, word) for word in name]
    for chosen in islice(product(*choices), _MAX_READINGS):
        used = [at for at in chosen if at is not None]
        if not used or len(set(used)) < len(used):
            continue
        pairs = list(zip(name, chosen, strict=True))
        costs = [omission(word) if at is None else query.senses[at][word] for word, at in pairs]
        breaks = sum(then != first + 1 for first, then in pairwise(used))
        # Shuffled, `34 W 35 St` is also 35 West 34th Street.
        is_shuffled = breaks > 0 and any(word[0].isdigit() for word in name)
        yield Reading(
            sum(costs) + OUT_OF_ORDER * breaks,
            max(costs) <= SAME and not is_shuffled,
            sum(omission(word) for word, at in pairs if at is None),
            tuple(at for at in range(len(query.words)) if at not in used),
        )


def settled(reading: Reading, query: Query, context: frozenset[str]) -> Reading | None:
    """Account for what is left over by the place's context. None if too much has no account."""
    cost, is_certain, unexplained = reading.cost, reading.is_certain, []
    for at in reading.left:
        senses = query.senses[at]
        fits = [senses[word] for word in context if word in senses]
        if query.words[at] in FILLERS:
            cost += _ASIDE
        elif fits:
            cost, is_certain = cost + _ASIDE + min(fits), is_certain and min(fits) <= SAME
        else:
            cost, is_certain = cost + UNEXPLAINED, False
            unexplained.append(at)
    # An unknown number leaves a name in no doubt. An unknown word may be what the name lacks.
    are_numbers = all(query.words[at][0].isdigit() for at in unexplained)
    is_named = reading.has_whole_name if are_numbers else reading.omitted < _COMMON
    # A name that had to be guessed must account for most of the text: `9 Elm St` is no Starbucks.
    most = _MAX_UNEXPLAINED if reading.is_certain else len(query.words) // 2
    if len(unexplained) > (min(most, _MAX_UNEXPLAINED) if is_named else 0):
        return None
    return Reading(cost, is_certain, reading.omitted, tuple(unexplained))


def _choices(query: Query, word: str) -> list[int | None]:
    """The typed words that it may be, the likeliest first. One that was surely typed is used."""
    costs = sorted((senses[word], at) for at, senses in enumerate(query.senses) if word in senses)
    choices: list[int | None] = [at for _, at in costs]
    is_sure = costs and costs[0][0] == 0 and word not in FILLERS
    return choices if is_sure and not word[0].isdigit() else [*choices, None]
