"""A file's rows, with what each of its columns is taken to mean."""

import re
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path

from routing.errors import InputError
from routing.readers.columns.layout import Layout
from routing.readers.columns.meanings import Column, understand
from routing.readers.columns.vocabulary import kinds_in, letters
from routing.readers.decoding import decode, read_bytes, unpacked
from routing.readers.grids.body import Body, drop_extras, read_body
from routing.readers.grids.delimited import SEPARATORS, Rows, lines_of, read_rows
from routing.readers.grids.headings import MAX_TITLE_ROWS, find_header
from routing.readers.grids.sheets import Sheet
from routing.readers.grids.workbooks import is_workbook, sheets_of
from routing.readers.limits import MAX_COLUMNS
from routing.readers.report import Report
from routing.readers.spelling import Spelling

_SAMPLED_ROWS = 2000
# A number whose mark cannot stand for thousands.
_DECIMAL = re.compile(r"[-+\u2212]?(?:0([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,}))")
_UNSEEN = "\u200b\u200e\u200f\u202a\u202c\u202d\u2060\u2066\u2069\ufeff"
_NOT_FIGURES = ("id", "phone", "name", "date")


@dataclass
class Grid:
    name: str
    columns: list[Column]
    body: Body
    spelling: Spelling
    may_hold_errors: bool


def read_grid(path: Path, layout: Layout, spelling: Spelling, report: Report) -> Grid:
    """A missing file may be there as `NAME.gz`."""
    zipped = path.with_name(path.name + ".gz")
    path = zipped if zipped.is_file() and not path.exists() else path
    name = path.name
    rows, usual_decimal = _rows(path, layout, spelling, report)
    top = list(islice(rows := iter(rows), MAX_TITLE_ROWS))
    if not top:
        raise InputError(f"{name} is empty.")
    header = find_header(top, layout)
    headings = header.headings
    if len(headings) > MAX_COLUMNS and not any(
        map(str.strip, top[header.end - 1][1][MAX_COLUMNS:])
    ):
        headings = headings[: max(at for at, each in enumerate(headings) if each) + 1]
    body = read_body(name, chain(top[header.end :], rows), len(headings), layout.max_rows)
    may_hold_errors = _unwrap(body)
    body = drop_extras(name, body, top[: header.end], headings, report)
    columns = understand(headings, body.rows, layout, spelling)
    if len(header.lines) > 1:
        two_rows = "two header rows, on lines {} and {}".format(*header.lines)
        report.note("Tables with a header in two rows", f"{name}: {two_rows}")
        for column in (columns[at] for at in header.unclear if not columns[at].is_chosen):
            advice = spelling.advice("columns", "give each column one heading in one row")
            column.doubt = f"has {two_rows}, which leave {column.heading!r} unclear; {advice}."
    decimal = spelling.decimal or _decimal(columns, body, layout, usual_decimal)
    return Grid(name, columns, body, replace(spelling, decimal=decimal), may_hold_errors)


def _rows(
    path: Path, layout: Layout, spelling: Spelling, report: Report
) -> tuple[Rows, str | None]:
    """With the decimal mark that such a file usually has."""
    name = path.name
    data = unpacked(name, read_bytes(path, layout.max_bytes), layout.max_bytes)
    if is_workbook(data):
        sheet = _sheet(name, sheets_of(name, data, layout.max_rows), layout, spelling, report)
        return sheet.rows(layout.max_rows + MAX_TITLE_ROWS, report) if sheet else [], "point"
    text = decode(name, data, spelling, report)
    start = list(filter(str.strip, islice(lines_of(text[: 1 << 18]), 2 * MAX_TITLE_ROWS)))

    def fit(separator: str) -> tuple[int, int]:
        rows = list(enumerate(line.split(separator) for line in start))
        count = sum(len(cells) - 1 for _, cells in rows)
        return (find_header(rows, layout).known if count else 0), count

    separator = max(SEPARATORS, key=fit)
    return read_rows(name, text, separator), "point" if separator == "," else None


def _sheet(
    name: str, sheets: list[Sheet], layout: Layout, spelling: Spelling, report: Report
) -> Sheet | None:
    """The one that is asked for, or else the only visible one that fits."""
    shown = {each.title: top for each in sheets if each.is_visible and (top := each.top())}
    titles = [spelling.sheet] if spelling.sheet else _likely(shown, layout)
    chosen = [each for each in sheets if each.title in titles]
    if titles and len(chosen) != 1:
        advice = spelling.advice("sheet", "save the one that is meant by itself")
        listed = ", ".join(each.title + " (hidden)" * (not each.is_visible) for each in sheets)
        raise InputError(f"{name} has the sheets {listed}. {advice[0].upper()}{advice[1:]}.")
    for each in sheets if chosen else ():
        if each is not chosen[0] and (each.title in shown or not each.is_visible):
            report.note(f"Sheets of {name} that were not read, beside {titles[0]}", each.title)
    return chosen[0] if chosen else None


def _likely(tops: dict[str, list[tuple[int, list[str]]]], layout: Layout) -> list[str]:
    fits = {}
    for title, top in tops.items():
        header = find_header(top, layout)
        rows = [[*cells, *[""] * len(header.headings)] for _, cells in top[header.end :]]
        meanings = {each.meaning for each in understand(header.headings, rows, layout, Spelling())}
        is_whole = all(meanings & layout.sources(name) for name in layout.required)
        # Without all that is required, the best is the one whose fault is worth naming.
        fits[title] = is_whole and header.known > 0, bool(rows), 0 if is_whole else header.known
    best = [title for title, fit in fits.items() if fit == max(fits.values())]
    if len(tops) == 1 or not layout.kind:
        return best
    named = [title for title in best if letters(title) == letters(layout.kind)]
    own = [title for title in best if layout.kind in (kinds_in(title) or {layout.kind})]
    return named or own or list(tops)


def _unwrap(body: Body) -> bool:
    """Take off what programs put around a value. Says whether a cell may hold an error."""
    text = "".join(chain.from_iterable(body.rows))
    if '="' in text or any(mark in text for mark in _UNSEEN):
        for row in body.rows:
            row[:] = (re.sub(r'^="(.*)"$', r"\1", cell.strip().strip(_UNSEEN)) for cell in row)
    return "#" in text or "Err:" in text


def _decimal(columns: list[Column], body: Body, layout: Layout, usual: str | None) -> str | None:
    """One figure that can be read in only one way settles it. A time such as 8.30 is no figure."""
    other = {*_NOT_FIGURES, *layout.times}
    figures = [at for at, each in enumerate(columns) if each.meaning not in other]
    sample = (row[at].strip() for row in body.rows[:_SAMPLED_ROWS] for at in figures)
    marks = {found[1] or found[2] for cell in sample if (found := _DECIMAL.fullmatch(cell))}
    return {",": "comma", ".": "point", "": usual}.get("".join(marks))
