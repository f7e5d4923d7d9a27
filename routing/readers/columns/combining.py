"""The columns that a layout names, made from the parts that a file has."""

import re

from routing.readers.cells import NO, NOTHING, TICKS, YES
from routing.readers.columns.draft import Draft
from routing.readers.columns.layout import Layout
from routing.readers.columns.meanings import Column
from routing.readers.columns.places import split_place
from routing.readers.columns.schedules import add_zone, complete_times
from routing.readers.columns.vocabulary import FEATURE_LISTS, FLAGS, PLACES, TICKED, ZONE, plain
from routing.readers.report import Report

_EXES, _CROSSES = frozenset("x\xd7"), frozenset("✗✘❌✖")
_ALSO_YES = re.compile(
    r"[1-9](\.0+)?|required|needed|manual|electric|power(ed)?|folding|wheel ?chair|w/?c"
    r"|yes ?[-,(] ?(manual|electric|power(ed)?|folding)\)?"
)
_ERROR = re.compile(
    r"(?<!\S)(#(N/A|NV|N/D|NAME\?|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|ERROR|WERT|BEZUG|VALEUR|VALOR"
    r"|UNCALCULATED)!|#{3,})|Err:5\d\d)(?!\S)"
)


def combine(columns: list[Column], rows: list[list[str]], layout: Layout, report: Report) -> Draft:
    """A column with no meaning goes by its own heading, unless that would give it one."""
    unread = (
        name if (name := plain(each.heading)) not in layout.meanings else "" for each in columns
    )
    draft = Draft([each.meaning or name for each, name in zip(columns, unread, strict=True)], rows)
    _split_places(draft)
    for column in columns:
        if column.meaning in layout.times and (zone := re.search(ZONE, column.heading.lower())):
            add_zone(draft, column.meaning, zone[1].upper())
    complete_times(draft, layout.times)
    for name in set(FLAGS) & set(draft.header):
        for row, text in enumerate(_marks_as_words(draft.column(name))):
            draft.put(row, name, text)
    for name in set(FEATURE_LISTS) & set(layout.names):
        _list_features(draft, name, columns)
    if "name" in layout.names and ("first_name" in draft or "last_name" in draft):
        for row in range(len(rows)):
            parts = draft.get(row, "first_name"), draft.get(row, "last_name")
            draft.put(row, "name", draft.get(row, "name") or " ".join(parts))
    _choose_phones(draft, columns, report)
    return draft


def refuse_errors(draft: Draft) -> None:
    """A formula that failed has left its error where a value should be."""
    for name in filter(None, list(draft.header)):
        for row, text in enumerate(draft.column(name)):
            if found := _ERROR.search(text):
                draft.refuse(row, name, f"{name} holds the spreadsheet error {found[0]}.")


def _split_places(draft: Draft) -> None:
    for place, axes in PLACES.items():
        for row, text in enumerate(draft.column(place) if place in draft else ()):
            found = split_place(text)
            for name, figure in zip(axes, found or ("", ""), strict=True):
                draft.put(row, name, figure)
                if text and not found and text.lower() not in NOTHING:
                    problem = "is not a latitude and a longitude, such as 41.1496, -8.6109"
                    draft.refuse(row, name, f"{place} {text!r} {problem}.")


def _marks_as_words(texts: list[str]) -> list[str]:
    """An x says yes among blanks, and no among ticks. Among marks, a blank says no."""
    marks = [text.lower().rstrip("\ufe0f") for text in texts]
    used = set(marks) - {""}
    words: dict[str, str] = {}
    if used & TICKS:
        words |= dict.fromkeys(_EXES, "no")
    if used & (YES - _EXES):
        words |= dict.fromkeys(_CROSSES, "no")
    if used and (used <= TICKS or used <= _EXES):
        words[""] = "no"
    return [words.get(mark, text) for mark, text in zip(marks, texts, strict=True)]


def _list_features(draft: Draft, name: str, columns: list[Column]) -> None:
    ticked = [
        (each, _marks_as_words(draft.column_at(at)))
        for at, each in enumerate(columns)
        if each.meaning in TICKED
    ]
    for row in range(len(draft.rows) if ticked else 0):
        own = draft.get(row, name)
        listed = [] if not own or own.lower() in NO | NOTHING else [own]
        for column, texts in ticked:
            word = texts[row].lower().rstrip(".\ufe0f")
            if word in YES or _ALSO_YES.fullmatch(word):
                listed.append(column.meaning)
            elif word and word not in NO | NOTHING and word != "not required":
                draft.refuse(row, name, f"{column.heading} {texts[row]!r} is not yes or no.")
        draft.put(row, name, ", ".join(listed) or "none")


def _choose_phones(draft: Draft, columns: list[Column], report: Report) -> None:
    """A mobile is the one that a driver can reach at the kerb."""
    ranked = sorted((each.rank, at) for at, each in enumerate(columns) if each.meaning == "phone")
    for row, cells in enumerate(draft.rows if len(ranked) > 1 else ()):
        given = (at for _, at in ranked if cells[at].strip().lower() not in {"", *NOTHING, *NO})
        if (at := next(given, None)) is not None:
            draft.put(row, "phone", cells[at])
            report.note(f"Phone numbers taken from the column {columns[at].heading}")
