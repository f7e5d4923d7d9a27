"""Tables as people save them: CSV, gzipped or not, and workbooks.

A fault is named by file, line and column.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import repeat
from pathlib import Path
from typing import TypeVar, cast

import numpy as np

from routing.errors import InputError
from routing.graph.kernel import Ids
from routing.readers.cells import NOTHING, Spelled
from routing.readers.columns.combining import combine, refuse_errors
from routing.readers.columns.layout import ANY, Layout
from routing.readers.columns.meanings import Column
from routing.readers.columns.vocabulary import WHEELCHAIR, letters, plain
from routing.readers.grids.body import read_body
from routing.readers.grids.delimited import read_rows
from routing.readers.grids.grid import Grid, read_grid
from routing.readers.limits import MAX_ROWS
from routing.readers.report import Report
from routing.readers.spelling import Spelling
from routing.readers.times import order_of

Value = TypeVar("Value")

# What staff must hear of, even in a column of notes.
_WEIGHTY = {
    "a wheelchair": re.compile(rf"{WHEELCHAIR}|♿|\bw/?c\b", re.IGNORECASE),
    "a cancellation": re.compile(r"\bcancell?ed\b", re.IGNORECASE),
}


@dataclass(frozen=True)
class Table:
    name: str
    header: list[str]
    rows: list[list[str]]
    lines: list[int]  # Where each row is in the file.
    spelling: Spelling = field(default_factory=lambda: Spelling(decimal="point"))
    columns: list[Column] = field(default_factory=list)  # The file's own, with their meanings.
    faults: dict[str, dict[int, str]] = field(default_factory=dict)  # By column and row.
    dated_by: dict[str, str] = field(default_factory=dict)  # Whence a time has its date.
    _time_spellings: dict[str, Spelling] = field(default_factory=dict, init=False, compare=False)

    def fault(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.name}, line {self.lines[row]}: {problem}")

    def require(self, *columns: str) -> None:
        if missing := [column for column in columns if column not in self.header]:
            present = [each.heading for each in self.columns] or self.header
            raise InputError(
                f"{self.name} has no column {', '.join(missing)}. "
                f"It has: {', '.join(filter(None, present))}."
            )

    def column(self, name: str, parse: Callable[[str], Value]) -> list[Value]:
        """A column with a value in every row."""
        self.require(name)
        rows = range(len(self.rows))
        return self._at_once(name, parse) or [self.cell(row, name, parse) for row in rows]

    def cell(self, row: int, name: str, parse: Callable[[str], Value]) -> Value:
        value = self.optional_cell(row, name, parse)
        if value is None:
            raise self.fault(row, f"{name} is empty.")
        return value

    def optional_cell(self, row: int, name: str, parse: Callable[[str], Value]) -> Value | None:
        if name in self.faults and row in self.faults[name]:
            raise self.fault(row, self.faults[name][row])
        text = self.rows[row][self.header.index(name)].strip() if name in self.header else ""
        if not text:
            return None
        try:
            if isinstance(parse, Spelled):
                return cast(Value, parse.parse(text, self._spelling(name, parse)))
            return parse(text)
        except ValueError as error:
            if text.lower() in NOTHING:
                return None
            raise self.fault(row, f"{name} {text!r} {error}.") from None

    def optional_column(self, name: str, parse: Callable[[str], Value]) -> list[Value | None]:
        if name not in self.header:
            return [None] * len(self.rows)
        cells = (self.optional_cell(row, name, parse) for row in range(len(self.rows)))
        return list(self._at_once(name, parse) or cells)

    def ids(self, column: str = "id") -> list[str]:
        """A column in which no value comes twice."""
        ids = self.column(column, str)
        first_row: dict[str, int] = {}
        for row, name in enumerate(ids):
            if first_row.setdefault(name, row) != row:
                line = self.lines[first_row[name]]
                raise self.fault(row, f"{column} {name!r} is also on line {line}.")
        return ids

    def only(self, rows: list[int]) -> "Table":
        faults = {
            name: {new: own[old] for new, old in enumerate(rows) if old in own}
            for name, own in self.faults.items()
        }
        cells, lines = [self.rows[row] for row in rows], [self.lines[row] for row in rows]
        return replace(self, rows=cells, lines=lines, faults=faults)

    def _texts(self, name: str) -> list[str]:
        at = self.header.index(name)
        return [row[at].strip() for row in self.rows]

    def _at_once(self, name: str, parse: Callable[[str], Value]) -> list[Value] | None:
        """The quick way, for a column with no gap and no fault."""
        if name not in self.faults and all(texts := self._texts(name)):
            with suppress(ValueError):
                if isinstance(parse, Spelled):
                    return list(map(parse.parse, texts, repeat(self._spelling(name, parse))))
                return list(map(parse, texts))
        return None

    def _spelling(self, name: str, parse: Spelled[Value]) -> Spelling:
        if not parse.is_time or self.spelling.date_order:
            return self.spelling
        if name not in self._time_spellings:
            order = order_of(self._texts(name)) or order_of(
                self._texts(self.dated_by.get(name, name))
            )
            self._time_spellings[name] = replace(self.spelling, date_order=order)
        return self._time_spellings[name]


def read_table(
    path: Path, spelling: Spelling | None = None, report: Report | None = None, layout: Layout = ANY
) -> Table:
    """Given a layout, it knows that kind's headings, and reports the columns that it leaves."""
    report = report or Report()
    return table_of(read_grid(path, layout, spelling or Spelling(), report), layout, report)


def table_of(grid: Grid, layout: Layout, report: Report) -> Table:
    if doubt := next((each.doubt for each in grid.columns if each.doubt), None):
        raise InputError(f"{grid.name} {doubt}")
    if layout is not ANY:
        _report_columns(grid, report)
    draft = combine(grid.columns, grid.body.rows, layout, report)
    if grid.may_hold_errors:
        refuse_errors(draft)
    table = Table(
        grid.name,
        draft.header,
        draft.rows,
        grid.body.lines,
        grid.spelling,
        grid.columns,
        draft.faults,
        draft.dated_by,
    )
    table.require(*layout.needed(table.header))
    return table


def _report_columns(grid: Grid, report: Report) -> None:
    renamed, unread = [], []
    for at, column in enumerate(grid.columns):
        heading = column.heading or f"column {at + 1}"
        if column.meaning:
            is_plain = letters(heading) == letters(column.meaning)
            renamed += [] if is_plain else [f"{heading} as {column.meaning}"]
        elif column.heading or column.samples:
            unread.append(heading)
            _report_mentions(grid, at, heading, report)
    if renamed:
        report.say(f"Columns of {grid.name} that were read by another name: {', '.join(renamed)}")
    if unread:
        report.say(f"Columns that were not read: {', '.join(unread)} (in {grid.name})")


def _report_mentions(grid: Grid, at: int, heading: str, report: Report) -> None:
    for thing, pattern in _WEIGHTY.items():
        for row, line in zip(grid.body.rows, grid.body.lines, strict=True):
            if pattern.search(row[at]):
                remark = f"Rows with {thing} in {heading}, which was not read"
                report.note(remark, f"{grid.name} line {line}")


def parse_table(name: str, text: str) -> Table:
    """For a format with fixed names, whose header is its first row."""
    rows = read_rows(name, text)
    if not (header := list(map(plain, next(rows, (0, []))[1]))):
        raise InputError(f"{name} is empty.")
    body = read_body(name, rows, len(header), MAX_ROWS)
    return Table(name, header, body.rows, body.lines)


def typed_ids(names: list[str]) -> Ids:
    """Integers, if each of them is written back as it was read."""
    try:
        ids = np.array([int(name) for name in names], np.int64)
    except (ValueError, OverflowError):
        return np.array(names)
    return ids if list(map(str, ids.tolist())) == names else np.array(names)
