"""From a text to its words, and which words of a map a typed word may stand for."""

import re
import unicodedata
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from string import digits

from routing.places.languages import ORDINAL_ENDINGS, SHORT_FORMS

Words = tuple[str, ...]
Senses = dict[str, float]  # The words that a typed one may be, and what each reading costs.

# A reading that costs more than SAME is a guess.
SAME, BEGUN, CUT_SHORT, TYPO, BEGUN_WITH_TYPO = 0.04, 0.3, 0.45, 0.5, 0.8

_PLAIN = dict(zip("øłđðıæœþς", ["o", "l", "d", "d", "i", "ae", "oe", "th", "σ"], strict=True))  # noqa: RUF001
_POSSESSIVE = re.compile(r"['’`]s\b")  # noqa: RUF001
_SPELT_OUT_UMLAUT = re.compile("(?<=[aou])e")
_ORDINAL = re.compile(r"(\d+)(?:st|nd|rd|th)")
_UNSPACED_SCRIPTS = ("CJK", "HIRAGANA", "KATAKANA")
_LETTERS_TRIED = 120


def words_of(text: str) -> Words:
    """Without case, accents and punctuation."""
    return tuple("".join(map(_plain, _POSSESSIVE.sub("s", text.casefold()))).split())


@cache
def _plain(character: str) -> str:
    if character in "&@":
        return " and "
    if character in "¼½¾" or unicodedata.name(character, "").startswith(_UNSPACED_SCRIPTS):
        return f" {unicodedata.normalize('NFKC', character).replace(chr(0x2044), ' ')} "
    return "".join(map(_plain_part, unicodedata.normalize("NFKD", character).casefold()))


def _plain_part(part: str) -> str:
    category = unicodedata.category(part)
    if unicodedata.combining(part) or category == "Cf":
        return ""
    if category == "Nd":
        return str(unicodedata.digit(part))
    return _PLAIN.get(part, part) if category[0] in "LM" else " "


def _synonyms() -> dict[str, set[str]]:
    synonyms = defaultdict(set)
    for word, shorts in SHORT_FORMS.items():
        for form in (word, *shorts):
            synonyms[form].update([word, *shorts])
    return dict(synonyms)


_SYNONYMS = _synonyms()
# German and its neighbours join the kind of street to its name: Hauptstr. is Hauptstraße.
_ENDINGS = [
    pair
    for word in ("strasse", "straat", "platz", "gasse", "gatan", "vagen", "veien")
    for short in SHORT_FORMS[word]
    for pair in ((short, word), (word, short))
]


class Vocabulary:
    def __init__(self, words: Iterable[str]) -> None:
        self.words = sorted(set(words))
        self.position = {word: position for position, word in enumerate(self.words)}
        counts = Counter(letter for word in self.words for letter in word if letter not in digits)
        self._letters = [letter for letter, _ in counts.most_common(_LETTERS_TRIED)]

    def senses(self, typed: str, is_last: bool) -> Senses:
        """The last word may still be unfinished."""
        senses: Senses = {}
        is_known = self.knows(typed)
        if len(typed) > (3 if is_known or typed[0] in digits else 2) and not typed.isdigit():
            senses |= dict.fromkeys(self._known(self._slips(typed)), TYPO)
        if is_last or (len(typed) > 1 and not typed.isdigit()):
            senses |= dict.fromkeys(self._starting(typed), BEGUN if is_last else CUT_SHORT)
        senses |= dict.fromkeys(self._known(_equals(typed)), SAME)
        if typed in self.position:
            senses[typed] = 0
        if is_last and not senses and len(typed) > 4:
            begun = (word for slip in self._slips(typed) for word in self._starting(slip))
            return dict.fromkeys(begun, BEGUN_WITH_TYPO)
        return senses

    def respaced(self, typed: Words) -> Iterator[Words]:
        """With two words joined, or one split, where the map writes them so."""
        for at, word in enumerate(typed):
            before, after = typed[:at], typed[at + 1 :]
            if after and not (word + after[0])[0].isdigit() and self.knows(word + after[0]):
                yield (*before, word + after[0], *after[1:])
            if not word.isdigit() and not self.knows(word):
                halves = ((word[:cut], word[cut:]) for cut in range(len(word) - 1, 0, -1))
                for first, second in halves:
                    is_in_number = first[-1].isdigit() and second[0].isdigit()
                    if self.knows(first) and self.knows(second) and not is_in_number:
                        yield (*before, first, second, *after)
                        break

    def knows(self, typed: str) -> bool:
        return any(self._known(_equals(typed)))

    def _known(self, words: Iterable[str]) -> Iterator[str]:
        return filter(self.position.__contains__, words)

    def _starting(self, start: str) -> list[str]:
        first = bisect_left(self.words, start)
        return self.words[first : bisect_left(self.words, start + "\U0010ffff", first)]

    def _slips(self, typed: str) -> Iterator[str]:
        """One letter dropped, added, changed or swapped. Another digit would be another place."""
        for at in range(len(typed) - len(typed.lstrip(digits)), len(typed) + 1):
            head, tail = typed[:at], typed[at:]
            yield from (head + letter + tail for letter in self._letters)
            if tail and tail[0] not in digits:
                yield head + tail[1:]
                yield head + tail[1:2] + tail[0] + tail[2:]
                yield from (head + letter + tail[1:] for letter in self._letters)


def _equals(typed: str) -> Iterator[str]:
    """Other ways to write the same word."""
    yield typed
    yield from _SYNONYMS.get(typed, ())
    if typed.isdigit():
        for ordinal in (typed + ending for ending in ORDINAL_ENDINGS):
            yield from (ordinal, *_SYNONYMS.get(ordinal, ()))
    elif ordinal_of := _ORDINAL.fullmatch(typed):
        yield ordinal_of[1]
    for word in {typed, _SPELT_OUT_UMLAUT.sub("", typed) if len(typed) > 4 else typed}:
        yield word
        for ending, other in _ENDINGS:
            if word.endswith(ending) and len(word) > len(ending) + 2:
                yield word.removesuffix(ending) + other
