"""Parsers of single cells. Each raises a ValueError that completes the sentence 'The value …'."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, tzinfo
from functools import partial
from typing import Generic, TypeVar

from routing.readers.spelling import Spelling
from routing.readers.times import read_date, read_time

Value = TypeVar("Value")

_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_SPACERS = str.maketrans({"\u2212": "-", **dict.fromkeys(" \xa0\u202f\u2009'\u2019")})
_FULL_WIDTH = {ord(each) + 0xFEE0: each for each in "0123456789+-.,%"}

TICKS = frozenset("✓✔☑☒✅√♿")
_YES = "true t yes y 1 1.0 on x \xd7 ja oui si sí sim wahr vrai"
_NO = "false f no n 0 0.0 off none nil ☐ nein nee non não falsch faux"
YES, NO = TICKS.union(_YES.split()), frozenset(_NO.split())
# What people type where there is nothing to say.
NOTHING = frozenset(("-", "--", "\u2013", "\u2014", "n/a", "n.a.", "null"))
_SYNONYMS = {
    "wheelchair": "(?:(?:manual|electric|power(?:ed)?|folding) )?wheel[- ]?chair"
    "(?: user| access(?:ible)?)?|w/?c|wchr|wav|[♿🦽🦼]",
    "child_seat": "(?:baby|car|booster|infant)[- ]?seat|booster",
    "pets": "pet(?:[- ]friendly)?|dog|cat",
    "no_smoking": "non[- ]?smok(?:ing|er)|smoke[- ]?free",
}
_BETWEEN = re.compile(r"""(?:[-\s,;:/\\|+&.·•()\[\]{}'"\ufe0f]|\b(?:and|or|with|plus|a)\b)*""")


@dataclass(frozen=True)
class Spelled(Generic[Value]):
    """A parser that depends on how its table is spelled."""

    parse: Callable[[str, Spelling], Value]
    is_time: bool = False  # Then its own column settles the order of day and month.

    def __call__(self, text: str) -> Value:
        return self.parse(text, _PLAIN)


_PLAIN = Spelling(decimal="point")


def number(low: float, high: float) -> Spelled[float]:
    def parse(text: str, spelling: Spelling) -> float:
        if not low <= (value := _figure(text, spelling)) <= high:
            raise ValueError(f"is not a number from {low:g} to {high:g}")
        return value

    return Spelled(parse)


def whole_number(low: int, high: int) -> Spelled[int]:
    def parse(text: str, spelling: Spelling) -> int:
        if not (value := any_number(text, spelling)).is_integer():
            raise ValueError("is not a whole number")
        return int(value)

    any_number = number(low, high).parse
    return Spelled(parse)


def flag(text: str) -> bool:
    if (word := text.lower().rstrip(".\ufe0f")) not in YES and word not in NO:
        raise ValueError("is not true or false")
    return word in YES


def one_of(*choices: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if (name := text.lower().replace("_", "-").replace(" ", "-")) not in choices:
            raise ValueError(f"is not one of {', '.join(choices)}")
        return name

    return parse


def some_of(*choices: str) -> Callable[[str], list[str]]:
    """A list with any separator, in which a space, a hyphen and an underscore are alike."""
    spellings = (
        re.sub("[-_]", "[-_ ]?", each) + "|" + _SYNONYMS.get(each, each) for each in choices
    )
    pattern = re.compile("|".join(rf"(?<![a-z])((?:{each})s?)(?![a-z])" for each in spellings))

    def parse(text: str) -> list[str]:
        if (text := text.lower()) in NO or text in NOTHING or text in ("ambulatory", "amb"):
            return []
        if not _BETWEEN.fullmatch(pattern.sub(" ", text)):
            raise ValueError(f"is not a list of {', '.join(choices)}")
        found = (choices[(each.lastindex or 0) - 1] for each in pattern.finditer(text))
        return list(dict.fromkeys(found))

    return parse


def require_unrounded(text: str) -> None:
    """A spreadsheet saves a long row of digits as it shows it, which is as 4.41633E+11."""
    if re.fullmatch(r"\+?\d(?:[.,]\d+[eE]\+?|[eE]\+)\d\d?", text):
        raise ValueError("was rounded by a spreadsheet; format its column as text, and retype it")


def time_in(zone: tzinfo) -> Spelled[datetime]:
    """A time without an offset is in the zone."""
    return Spelled(partial(read_time, zone), is_time=True)


day = Spelled(read_date, is_time=True)
latitude, longitude = number(-90, 90), number(-180, 180)


def _figure(text: str, spelling: Spelling) -> float:
    """NaN if it is none."""
    if (decimal := spelling.decimal) == "point":
        try:
            return float(text)
        except ValueError:
            pass
    text = text.translate(_SPACERS).translate(_FULL_WIDTH)
    if text.endswith("%"):
        return _figure(text[:-1], spelling) / 100
    if grouped := _GROUPED.fullmatch(text):
        if decimal is None and not grouped[2]:
            advice = spelling.advice("decimal", "write it without a mark, or with four decimals")
            raise ValueError(f"may have a decimal mark or thousands; {advice}")
        if grouped[2] or grouped[1] != {"point": ".", "comma": ","}.get(decimal or ""):
            text = text.replace(grouped[1], "")
    elif "," in text and "." in text:
        text = text.replace(min(",.", key=text.rindex), "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan
