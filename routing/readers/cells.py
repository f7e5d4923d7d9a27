"""Parsers of single cells. Each raises a ValueError that completes the sentence 'The value …'."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any, Generic, TypeVar, cast

from dateutil import parser as dates

from routing.readers.spelling import Spelling

Value = TypeVar("Value")

_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_SPACERS = str.maketrans({"\u2212": "-", **dict.fromkeys(" \xa0\u202f\u2009'\u2019")})
_FULL_WIDTH = {ord(each) + 0xFEE0: each for each in "0123456789+-.,%"}
# A date in figures with its year last. With dots, the day comes first everywhere.
SHORT_DATE = re.compile(r"(?:[A-Za-z]+,? )?(\d{1,2})([-/.])(\d{1,2})\2(?:\d{4}|\d\d)\b")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_TRUE, _FALSE = ("true", "yes", "y", "1", "on"), ("false", "no", "n", "0", "off")


@dataclass(frozen=True)
class Spelled(Generic[Value]):
    """A parser that depends on how its table is spelled."""

    parse: Callable[[str, Spelling], Value]

    def __call__(self, text: str) -> Value:
        return self.parse(text, _PLAIN)


_PLAIN = Spelling(decimal="point")


def number(low: float, high: float) -> Spelled[float]:
    def parse(text: str, spelling: Spelling) -> float:
        if not low <= (value := _figure(text, spelling.decimal)) <= high:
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
    if text.lower() not in (*_TRUE, *_FALSE):
        raise ValueError("is not true or false")
    return text.lower() in _TRUE


def one_of(*choices: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if (name := text.lower().replace("_", "-").replace(" ", "-")) not in choices:
            raise ValueError(f"is not one of {', '.join(choices)}")
        return name

    return parse


def some_of(*choices: str) -> Callable[[str], list[str]]:
    """A list with any separator, in which a space, a hyphen and an underscore are alike."""
    pattern = "|".join(re.sub("[-_]", "[-_ ]", each) for each in choices)
    by_letters = {re.sub("[-_]", "", each): each for each in choices}

    def parse(text: str) -> list[str]:
        if re.search(r"\w", re.sub(pattern, "", text.lower())):
            raise ValueError(f"is not a list of {', '.join(choices)}")
        found = (re.sub("[-_ ]", "", each) for each in re.findall(pattern, text.lower()))
        return list(dict.fromkeys(by_letters[each] for each in found))

    return parse


def time_in(zone: tzinfo) -> Spelled[datetime]:
    """A time without an offset is in the zone."""

    def parse(text: str, spelling: Spelling) -> datetime:
        moment = _moment(text, spelling)
        if not 1970 < moment.year < 2400:
            raise ValueError("is not in a year from 1971 to 2399")
        if moment.tzinfo:
            return moment
        first, second = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
        if first.utcoffset() == second.utcoffset():
            return first
        if first.timestamp() > second.timestamp():
            raise ValueError(f"never comes in {zone}, as the clocks go forward; add its offset")
        if spelling.repeated_hour is None:
            option = "add its offset, or set the option repeated_hour to first or second"
            raise ValueError(f"comes twice in {zone}, as the clocks go back; {option}")
        return (first if spelling.repeated_hour == "first" else second).astimezone(UTC)

    return Spelled(parse)


latitude, longitude = number(-90, 90), number(-180, 180)


def _figure(text: str, decimal: str | None) -> float:
    """NaN if it is none."""
    if decimal == "point":
        try:
            return float(text)
        except ValueError:
            pass
    text = text.translate(_SPACERS).translate(_FULL_WIDTH)
    if text.endswith("%"):
        return _figure(text[:-1], decimal) / 100
    if grouped := _GROUPED.fullmatch(text):
        if decimal is None and not grouped[2]:
            raise ValueError(
                "may have a decimal mark or thousands; set the option decimal to point or comma"
            )
        if grouped[2] or grouped[1] != {"point": ".", "comma": ","}.get(decimal or ""):
            text = text.replace(grouped[1], "")
    elif "," in text and "." in text:
        text = text.replace(min(",.", key=text.rindex), "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _moment(text: str, spelling: Spelling) -> datetime:
    if re.fullmatch(r"\d{10}(\.\d+|\d{3})?", text):  # Unix seconds or milliseconds.
        return datetime.fromtimestamp(float(text) / (1000 if text[10:].isdigit() else 1), UTC)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):  # A spreadsheet's days.
        seconds = round(float(text.replace(",", ".")) * 86_400)
        return (_SPREADSHEET_EPOCH + timedelta(seconds=seconds)).replace(tzinfo=None)
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        pass
    options: dict[str, Any] = {"tzinfos": _offset}
    if short := SHORT_DATE.match(text):
        order = spelling.date_order or ("day-first" if short[2] == "." else None)
        if order is None and int(short[1]) != int(short[3]):
            raise ValueError("is ambiguous; set the option date_order to day-first or month-first")
        if int(short[3] if order == "day-first" else short[1]) > 12:
            raise ValueError(f"is not a date that is written {order}, as the table's are")
        options["dayfirst"] = order == "day-first"
    # In words, 'GMT+2' is two hours east, but the library reads it as POSIX does.
    text = re.sub(r"\s*(?:UTC|GMT)\s*(?=[-+])", " ", text.translate({0xA0: " ", 0x202F: " "}))
    try:
        # What the text lacks would come from the default, so two defaults reveal it.
        one, other = (dates.parse(text, default=each, **options) for each in _DEFAULTS)
    except (ValueError, OverflowError):
        raise ValueError("is not a time, such as 2030-05-14T08:30:00+02:00") from None
    if one != other:
        raise ValueError("lacks a part of its date, or its time of day")
    return cast(datetime, one)


def _offset(name: str | None, seconds: int | None) -> int | None:
    if name and seconds is None:  # An abbreviation such as CST stands for several zones.
        raise ValueError
    return seconds


_DEFAULTS = [datetime.fromisoformat(each) for each in ("2000-01-01T00:00", "2004-03-02T01:00")]
