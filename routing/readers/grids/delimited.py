"""The rows of CSV text."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from routing.errors import InputError
from routing.readers.limits import MAX_CELLS, MAX_ROWS, too_many

SEPARATORS = ",;\t|"
_BLOCK = 1 << 18

Row = tuple[int, list[str]]  # With its line.
Rows = Iterable[Row]


def read_rows(name: str, text: str, separator: str = "") -> Iterator[Row]:
    """The rows that hold something."""
    separator = separator or max(SEPARATORS, key=text[:_BLOCK].lstrip().partition("\n")[0].count)
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise too_many(name, MAX_ROWS, "lines")
    if text.count(separator) > MAX_CELLS:
        raise too_many(name, MAX_CELLS, "cells")
    reader = csv.reader(lines_of(text), delimiter=separator, skipinitialspace=True)
    line, width, again = 1, 0, _Lines(text)
    try:
        for row in reader:
            if reader.line_num > line:
                _require_closed(name, line, again.between(line, reader.line_num), separator, width)
            if "".join(row).strip("`").strip():  # The fence around pasted text is nothing.
                yield line, row
                width = len(row)
            line = reader.line_num + 1
    except csv.Error as error:
        if reader.line_num > line:
            raise _open_quote(name, line) from None
        raise InputError(f"{name}, line {line}: {error}.") from None


def lines_of(text: str) -> Iterator[str]:
    """By blocks, because a StringIO takes four bytes for each letter."""

    def blocks() -> Iterator[io.StringIO]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + _BLOCK) + 1 or len(text)
            yield io.StringIO(text[start:end], newline="")
            start = end

    return chain.from_iterable(blocks())


class _Lines:
    """A second pass over a text, for the few rows that span lines."""

    def __init__(self, text: str) -> None:
        self._lines, self._passed = lines_of(text), 0

    def between(self, first: int, last: int) -> list[str]:
        lines = list(islice(self._lines, first - 1 - self._passed, last - self._passed))
        self._passed = last
        return lines


def _require_closed(name: str, line: int, lines: list[str], separator: str, width: int) -> None:
    """A quote that is left open swallows the rows below it, up to the next quote or the end."""
    lines = [each.rstrip().replace(f'" {separator}', f'"{separator}') + "\n" for each in lines]
    try:
        list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise _open_quote(name, line) from None
    if width > 2 and all(each.count(separator) >= width - 1 for each in lines):
        raise _open_quote(name, line)


def _open_quote(name: str, line: int) -> InputError:
    return InputError(
        f'{name}, line {line}: a quote (") opens here, and is not closed in its cell.'
    )
