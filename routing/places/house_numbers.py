"""The house numbers of one street, however they are typed."""

import re
from collections.abc import Iterator
from heapq import nsmallest

from routing.places.languages import NUMBER_PARTS
from routing.places.words import Words, words_of

_PART = re.compile(r"\d+|[^\d ]+")
_RANGE = re.compile(r"(\d{1,6}) *[-–] *(\d{1,6})")  # noqa: RUF001
# A wider pair is one number, such as 37-52 in Queens.
_WIDEST_RANGE = 12
_SUGGESTED = 2

Key = tuple[str, ...]


def key_of(words: Words) -> Key:
    """The same for 12a, 12 A and 12-a."""
    return tuple(NUMBER_PARTS.get(part, part) for part in _PART.findall(" ".join(words)))


class HouseNumbers:
    def __init__(self, numbers: dict[int, str]) -> None:
        """Each number as the map writes it, by house."""
        self._houses: dict[Key, list[int]] = {}
        for house, number in numbers.items():
            self._houses.setdefault(key_of(words_of(number)), []).append(house)
        for house, number in numbers.items():
            for each in _covered(number):
                self._houses.setdefault(key_of(words_of(each)), [house])

    def exactly(self, typed: Words) -> list[int]:
        return self._houses.get(key_of(typed), [])

    def starting(self, typed: str) -> list[int]:
        longer = (key for key in self._houses if "".join(key).startswith(typed))
        return self._first(nsmallest(_SUGGESTED, longer, key=lambda key: (len("".join(key)), key)))

    def nearest(self, typed: str) -> list[int]:
        wanted = _value(key_of((typed,)))
        return self._first(
            nsmallest(_SUGGESTED, self._houses, key=lambda key: abs(_value(key) - wanted))
        )

    def _first(self, keys: list[Key]) -> list[int]:
        return [self._houses[key][0] for key in keys]


def _covered(number: str) -> Iterator[str]:
    """A building that is 4-8 or 4;6;8 is also 6."""
    for part in re.split("[;,]", number):
        yield part
        if ends := _RANGE.fullmatch(part.strip()):
            low, high = map(int, ends.groups())
            if 0 < high - low <= _WIDEST_RANGE:
                yield from map(str, range(low, high + 1, 1 if (high - low) % 2 else 2))


def _value(key: Key) -> int:
    return next((int(part) for part in key if part.isdecimal()), 0)
