"""Tables as people save them: CSV, gzipped or not, and workbooks.

A fault is named by file, line and column.
"""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

import numpy as np

from routing.errors import InputError
from routing.graph.kernel import Ids
from routing.readers.cells import SHORT_DATE, Spelled
from routing.readers.decoding import decode, read_bytes, unpacked
from routing.readers.headers import header_of, known_count, plain
from routing.readers.report import Report
from routing.readers.spelling import Spelling
from routing.readers.spreadsheets import is_workbook, sheets_of

Value = TypeVar("Value")

_SEPARATORS = ",;\t|"
_MAX_TITLE_ROWS, _SAMPLED_ROWS = 30, 2000
# A number whose mark cannot stand for thousands.
_DECIMAL = re.compile(r"[-+\u2212]?(?:0([.,])\d+|\d+([.,])(?:\d{1,2}|\d{4,}))")

Rows = Iterable[tuple[int, list[str]]]  # Each with its line.


@dataclass(frozen=True)
class Table:
    name: str
    header: list[str]
    rows: list[list[str]]
    lines: list[int]  # Where each row is in the file.
    spelling: Spelling = field(default_factory=lambda: Spelling(decimal="point"))

    def fault(self, row: int, problem: str) -> InputError:
        return InputError(f"{self.name}, line {self.lines[row]}: {problem}")

    def require(self, *columns: str) -> None:
        if missing := [column for column in columns if column not in self.header]:
            raise InputError(
                f"{self.name} has no column {', '.join(missing)}. It has: {', '.join(self.header)}."
            )

    def column(self, name: str, parse: Callable[[str], Value]) -> list[Value]:
        """A column with a value in every row."""
        self.require(name)
        return [self.cell(row, name, parse) for row in range(len(self.rows))]

    def cell(self, row: int, name: str, parse: Callable[[str], Value]) -> Value:
        value = self.optional_cell(row, name, parse)
        if value is None:
            raise self.fault(row, f"{name} is empty.")
        return value

    def optional_cell(self, row: int, name: str, parse: Callable[[str], Value]) -> Value | None:
        text = self.rows[row][self.header.index(name)].strip() if name in self.header else ""
        if not text:
            return None
        try:
            return parse.parse(text, self.spelling) if isinstance(parse, Spelled) else parse(text)
        except ValueError as error:
            raise self.fault(row, f"{name} {text!r} {error}.") from None

    def optional_column(self, name: str, parse: Callable[[str], Value]) -> list[Value | None]:
        return [self.optional_cell(row, name, parse) for row in range(len(self.rows))]

    def ids(self, column: str = "id") -> list[str]:
        """A column in which no value comes twice."""
        ids = self.column(column, str)
        first_row: dict[str, int] = {}
        for row, name in enumerate(ids):
            if first_row.setdefault(name, row) != row:
                line = self.lines[first_row[name]]
                raise self.fault(row, f"{column} {name!r} is also on line {line}.")
        return ids


def read_table(path: Path, spelling: Spelling | None = None, report: Report | None = None) -> Table:
    """A missing file may be there as `NAME.gz`."""
    zipped, spelling = path.with_name(path.name + ".gz"), spelling or Spelling()
    path = zipped if zipped.is_file() and not path.exists() else path
    name, data = path.name, unpacked(path.name, read_bytes(path))
    usual: str | None
    if is_workbook(data):
        rows, usual = _sheet(name, sheets_of(name, data), spelling.sheet), "point"
    else:
        text = decode(name, data, spelling.encoding, report)
        start = "".join(islice(io.StringIO(text, newline=""), 2 * _MAX_TITLE_ROWS))
        separator = max(
            _SEPARATORS, key=lambda each: (_header(_lenient(start, each))[0], start.count(each))
        )
        rows, usual = read_rows(name, text, separator), "point" if separator == "," else None
    first = list(islice(rows := iter(rows), _MAX_TITLE_ROWS))
    table = _table(name, chain(first[_header([row for _, row in first])[1] :], rows), header_of)
    if twice := [
        each for each in table.header if table.header.count(each) > 1 and known_count([each])
    ]:
        raise InputError(f"{name} has two columns for {twice[0]}.")
    return replace(table, spelling=_spelling_of(table, spelling, usual))


def parse_table(name: str, text: str) -> Table:
    """For a format with fixed names, whose header is its first row."""
    return _table(name, read_rows(name, text), lambda cells: list(map(plain, cells)))


def _table(name: str, rows: Rows, names: Callable[[list[str]], list[str]]) -> Table:
    found = iter(rows)
    if not (header := names(next(found, (0, []))[1])):
        raise InputError(f"{name} is empty.")
    table = Table(name, header, [], [])
    for line, row in found:
        table.lines.append(line)
        table.rows.append(row)
        if len(row) < len(header):
            row += [""] * (len(header) - len(row))
        elif len(row) > len(header) and "".join(row[len(header) :]).strip():
            raise table.fault(-1, f"{len(row)} values stand under {len(header)} column names.")
    return table


def _header(rows: list[list[str]]) -> tuple[int, int]:
    """The likeliest header's number of known names, and its position. Titles may precede it."""
    counts = [known_count(row) for row in rows[:_MAX_TITLE_ROWS]] or [0]
    return max(counts), counts.index(max(counts))


def _lenient(text: str, separator: str) -> list[list[str]]:
    return [line.split(separator) for line in text.splitlines() if line.strip()]


def _sheet(name: str, sheets: dict[str, list[list[str]]], wanted: str | None) -> Rows:
    filled = {
        title: [(line, row) for line, row in enumerate(rows, 1) if "".join(row).strip()]
        for title, rows in sheets.items()
    }
    counts = {title: _header([row for _, row in rows])[0] for title, rows in filled.items()}
    likely = [
        title for title, count in counts.items() if count == max(counts.values()) and filled[title]
    ]
    if wanted not in sheets and (wanted or len(likely) > 1):
        raise InputError(f"{name} has the sheets {', '.join(sheets)}. Set the option sheet to one.")
    return filled[wanted or likely[0]] if wanted or likely else []


def _spelling_of(table: Table, given: Spelling, usual_decimal: str | None) -> Spelling:
    """One cell that can be read in only one way settles it for the table."""
    sample = [cell.strip() for row in table.rows[:_SAMPLED_ROWS] for cell in row]
    marks = {found[1] or found[2] for cell in sample if (found := _DECIMAL.fullmatch(cell))}
    decimal = {",": "comma", ".": "point", "": usual_decimal}.get("".join(marks))
    orders = set()
    for column in range(len(table.header)):
        if any(SHORT_DATE.match(row[column].strip()) for row in table.rows[:_SAMPLED_ROWS]):
            dates = filter(None, (SHORT_DATE.match(row[column].strip()) for row in table.rows))
            orders |= {int(each[1]) > 12 for each in dates if max(int(each[1]), int(each[3])) > 12}
    order = None if not orders else "day-first" if True in orders else "month-first"
    return replace(given, decimal=given.decimal or decimal, date_order=given.date_order or order)


def read_rows(name: str, text: str, separator: str = "") -> Iterator[tuple[int, list[str]]]:
    """The rows that hold something, each with its line number."""
    first_line = text.lstrip().partition("\n")[0]
    separator = separator or max(_SEPARATORS, key=first_line.count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if "".join(row).strip("`").strip():  # The fence around pasted text is nothing.
                yield reader.line_num, row
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}.") from None


def typed_ids(names: list[str]) -> Ids:
    """Integers, if each of them is written back as it was read."""
    try:
        ids = np.array([int(name) for name in names], np.int64)
    except (ValueError, OverflowError):
        return np.array(names)
    return ids if list(map(str, ids.tolist())) == names else np.array(names)
