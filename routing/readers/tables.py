"""CSV tables, plain or gzipped. A fault is named by file, line and column."""

import codecs
import csv
import gzip
import io
import math
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, tzinfo
from pathlib import Path
from typing import TypeVar

import numpy as np

from routing.errors import InputError
from routing.graph.kernel import Ids

Value = TypeVar("Value")

MAX_UNPACKED = 512 << 20


@dataclass(frozen=True)
class Table:
    name: str
    header: list[str]
    rows: list[list[str]]
    lines: list[int]  # Where each row is in the file.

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
        """`parse` raises a ValueError that completes the sentence 'The value …'."""
        text = self.rows[row][self.header.index(name)].strip() if name in self.header else ""
        try:
            return parse(text) if text else None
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


def number(low: float, high: float) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            raise ValueError(f"is not a number from {low:g} to {high:g}")
        return value

    return parse


def whole_number(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        value = number(low, high)(text)
        if not value.is_integer():
            raise ValueError("is not a whole number")
        return int(value)

    return parse


def flag(text: str) -> bool:
    if text.lower() not in ("true", "yes", "1", "false", "no", "0"):
        raise ValueError("is not true or false")
    return text.lower() in ("true", "yes", "1")


def time_in(zone: tzinfo) -> Callable[[str], datetime]:
    """ISO 8601. A time without an offset is in the zone."""

    def parse(text: str) -> datetime:
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            raise ValueError("is not an ISO 8601 time, such as 2030-05-14T08:30:00+02:00") from None
        if not 1970 < moment.year < 2400:
            raise ValueError("is not in a year from 1971 to 2399")
        if moment.tzinfo:
            return moment
        moment = moment.replace(tzinfo=zone)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise ValueError(
                f"comes twice or never in {zone}, as the clocks change; add its offset"
            )
        return moment

    return parse


latitude, longitude = number(-90, 90), number(-180, 180)


def read_table(path: Path) -> Table:
    """Read a table with a header. A missing file may be there as `NAME.gz`."""
    zipped = path.with_name(path.name + ".gz")
    path = zipped if zipped.is_file() and not path.exists() else path
    return parse_table(path.name, decode(path.name, read_bytes(path)))


def parse_table(name: str, text: str) -> Table:
    found = read_rows(name, text)
    _, columns = next(found, (0, []))
    if not columns:
        raise InputError(f"{name} is empty.")
    header = [re.sub(r"[\s-]+", "_", column.strip().lower()) for column in columns]
    table = Table(name, header, [], [])
    for line, row in found:
        table.lines.append(line)
        table.rows.append(row)
        if len(row) < len(header):
            row += [""] * (len(header) - len(row))
        elif len(row) > len(header) and "".join(row[len(header) :]).strip():
            raise table.fault(-1, f"{len(row)} values stand under {len(header)} column names.")
    return table


def read_rows(name: str, text: str) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold something, each with its line number."""
    first_line = text.lstrip().partition("\n")[0]
    separator = max(",;\t|", key=first_line.count)
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if "".join(row).strip():
                yield reader.line_num, row
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}.") from None


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def decode(name: str, data: bytes) -> str:
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_UNPACKED + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"{name} is truncated or damaged: {error}.") from None
        if len(data) > MAX_UNPACKED:
            raise InputError(f"{name} unpacks to more than {MAX_UNPACKED >> 20} MB.")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, line {line}: not UTF-8. Save the file as UTF-8.") from None


def typed_ids(names: list[str]) -> Ids:
    """Integers, if each of them is written back as it was read."""
    try:
        ids = np.array([int(name) for name in names], np.int64)
    except (ValueError, OverflowError):
        return np.array(names)
    return ids if list(map(str, ids.tolist())) == names else np.array(names)
