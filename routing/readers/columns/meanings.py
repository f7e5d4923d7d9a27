"""What each column is read as, by its heading and, where that leaves a choice, by its cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from routing.errors import InputError
from routing.readers.columns.layout import Layout
from routing.readers.columns.places import split_place
from routing.readers.columns.vocabulary import PLACES, TICKED, letters, rank
from routing.readers.moments import time_of_day, written
from routing.readers.spelling import Spelling

# Several columns may have these meanings.
REPEATABLE = ("phone", *TICKED)
_SAMPLED = 20
_LIKE_A_TIME = re.compile(
    r"\d[:./-]\d|^\d+([.,]\d+)?$|\d ?[ap]\.?m\b|^(asap|now|tbc|tbd|today|tomorrow)\b", re.IGNORECASE
)
# 350 Fifth Avenue is not ten to four.
_HOUSE = re.compile(
    r"\d+[a-z]?([-/]\d+)?,? (?!([ap]\.?m?|h|hrs?|hours|uhr|noon|o'clock|to)\b)\d*[^\W\d]",
    re.IGNORECASE,
)


@dataclass
class Column:
    heading: str
    samples: list[str]  # Its first cells that hold something.
    meaning: str = ""
    rank: int = 0
    is_chosen: bool = False  # By the option `columns`.
    doubt: str = ""  # Why it cannot be read until someone chooses.


@lru_cache(maxsize=4096)
def candidates(heading: str, layout: Layout) -> dict[str, int]:
    """Each meaning that a heading can have, with its rank. A name itself has no other."""
    word = letters(heading)
    ranks = ((name, rank(word, name, layout.kind)) for name in layout.meanings)
    found = {name: each for name, each in ranks if each is not None}
    return {name: 0 for name in layout.names if found.get(name) == 0} or found


def known_count(headings: Sequence[str], layout: Layout) -> int:
    return len({name for each in headings for name in list(candidates(each, layout))[:1]})


def understand(
    headings: list[str], rows: list[list[str]], layout: Layout, spelling: Spelling
) -> list[Column]:
    columns = [
        Column(heading, list(islice(filter(None, (row[at].strip() for row in rows)), _SAMPLED)))
        for at, heading in enumerate(headings)
    ]
    _take_choices(columns, layout, spelling)
    options = [{} if each.is_chosen else _fitting(each, layout) for each in columns]
    for name in layout.meanings:
        rivals = [
            (not columns[at].samples, own[name], at)
            for at, own in enumerate(options)
            if name in own and not columns[at].meaning
        ]
        if name not in REPEATABLE and any(each.meaning == name for each in columns):
            continue
        for is_empty, own_rank, at in sorted(rivals):
            if name in REPEATABLE or (is_empty, own_rank) == min(rivals)[:2]:
                columns[at].meaning, columns[at].rank = name, own_rank
    _drop_parts_of_what_is_whole(columns)
    _pair_dates(columns, layout)
    _doubt_twins(columns, rows, spelling)
    return columns


def _take_choices(columns: list[Column], layout: Layout, spelling: Spelling) -> None:
    for key, name in spelling.chosen_columns().items():
        for number, column in enumerate(columns, 1):
            if key == str(number) or letters(key) == letters(column.heading):
                if name and name not in layout.meanings:
                    choices = ", ".join(layout.meanings)
                    raise InputError(f"The option columns has {name!r}. It takes: {choices}.")
                column.meaning, column.is_chosen = name, True


def _fitting(column: Column, layout: Layout) -> dict[str, int]:
    """'Pickup' may head places, times or dates."""
    fitting, samples = {}, column.samples
    is_places = any(map(split_place, samples))
    for name, own_rank in candidates(column.heading, layout).items():
        if name in layout.times:
            if samples and all(map(_is_date, samples)):
                fitting[f"{name}_date"] = own_rank
            elif not own_rank or not samples or (not is_places and _has_times(samples)):
                fitting[name] = own_rank
        elif name == "wheelchair_places":
            fitting[name if all(each[0].isdigit() for each in samples) else "wheelchair"] = own_rank
        elif name in PLACES:
            fitting |= {name: own_rank} if is_places else {}
        elif name.endswith("date"):
            fitting |= {name: own_rank} if _has_times(samples) else {}
        elif not (name.endswith("address") and own_rank > 1 and (is_places or _has_times(samples))):
            fitting[name] = own_rank
    return fitting


def _is_date(text: str) -> bool:
    found = written(text)
    return found is not None and found.clock is None and not time_of_day(text)


def _has_times(samples: list[str]) -> bool:
    """Loosely, so that a time which is mistyped is refused, and not passed over."""
    return any(map(_is_like_a_time, samples))


def _is_like_a_time(text: str) -> bool:
    if (found := written(text)) and found.date_text:
        return True
    return bool(found or _LIKE_A_TIME.search(text)) and not (_HOUSE.match(text) and ":" not in text)


def _drop_parts_of_what_is_whole(columns: list[Column]) -> None:
    present = {each.meaning for each in columns if each.samples}
    wholes = {place: axes[0] for place, axes in PLACES.items()}
    wholes |= {"first_name": "name", "last_name": "name"}
    for column in columns:
        if wholes.get(column.meaning) in present and not column.is_chosen:
            column.meaning = ""


def _pair_dates(columns: list[Column], layout: Layout) -> None:
    """A bare 'Time' belongs to the date that has none. A date that is left alone is the time."""
    by_meaning = {each.meaning: each for each in columns}
    lone = [
        name for name in layout.times if f"{name}_date" in by_meaning and name not in by_meaning
    ]
    bare = next((each for each in columns if letters(each.heading) == "time"), None)
    if lone and bare and not bare.is_chosen and f"{bare.meaning}_date" not in by_meaning:
        bare.meaning = lone.pop(0)
    times = [each for each in columns if each.meaning in layout.times]
    wants_a_date = any(
        f"{each.meaning}_date" not in by_meaning and any(map(time_of_day, each.samples))
        for each in times
    )
    for name in lone:
        column = by_meaning[f"{name}_date"]
        if not (wants_a_date and all(map(_is_date, column.samples))):
            column.meaning = name
    if (day := by_meaning.get("date")) and not day.is_chosen and not wants_a_date:
        # In a list of taxis that starts no shifts, it may be any date.
        is_needed = "depart_after" in layout.times or by_meaning.keys() & {
            "lat",
            "place",
            "address",
        }
        if not lone and not times and is_needed:
            day.meaning = layout.times[0]
        elif not any(letters(each.heading).endswith("time") for each in times):
            day.meaning = ""


def _doubt_twins(columns: list[Column], rows: list[list[str]], spelling: Spelling) -> None:
    first: dict[str, int] = {}
    for at, column in enumerate(columns):
        if not column.meaning or column.meaning in REPEATABLE:
            continue
        if (other := first.setdefault(column.meaning, at)) == at:
            continue
        if all(row[at] == row[other] for row in rows):
            column.meaning = ""
        else:
            advice = spelling.advice("columns", "rename one")
            column.doubt = (
                f"has two columns for {column.meaning}: "
                f"{columns[other].heading!r} and {column.heading!r}; {advice}."
            )
