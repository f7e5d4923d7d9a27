"""A sheet of any kind of workbook, as it looks."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import islice

from routing.readers.grids.delimited import Row
from routing.readers.grids.headings import MAX_TITLE_ROWS
from routing.readers.limits import MAX_BOOK_CELLS, MAX_COLUMNS, too_many
from routing.readers.report import Report

Filled = tuple[int, dict[int, str]]  # A line, and those of its cells that hold something.
Merge = tuple[int, int, int, int]  # Its first and last line, and its first and last column.


@dataclass
class Looks:
    """What a reader learns of a sheet while it goes through the rows."""

    merges: list[Merge] = field(default_factory=list)
    unseen: dict[int, str] = field(default_factory=dict)  # By line, with the reason.


@dataclass
class Sheet:
    book: str
    title: str
    is_visible: bool
    read: Callable[[Looks], Iterable[Filled]]

    def top(self) -> list[Row]:
        return self._dense(dict(islice(self.read(Looks()), MAX_TITLE_ROWS)))

    def rows(self, limit: int, report: Report) -> list[Row]:
        """One more than the limit, if there are more."""
        looks = Looks()
        filled = dict(islice(self.read(looks), limit + 1))
        self._fill_merges(filled, looks)
        for line in sorted(filled.keys() & looks.unseen.keys()):
            report.note(f"Rows skipped, because {looks.unseen[line]}", f"{self.book} line {line}")
            del filled[line]
        return self._dense(filled)

    def _columns(self, filled: dict[int, dict[int, str]]) -> list[int]:
        """Only those in use, so that a stray cell far away costs nothing."""
        columns = sorted({column for cells in filled.values() for column in cells})
        if len(columns) > MAX_COLUMNS:
            raise too_many(self.book, MAX_COLUMNS, "columns")
        if len(columns) * len(filled) > MAX_BOOK_CELLS:
            raise too_many(self.book, MAX_BOOK_CELLS, "cells")
        return columns

    def _dense(self, filled: dict[int, dict[int, str]]) -> list[Row]:
        columns = self._columns(filled)
        return [(line, [cells.get(at, "") for at in columns]) for line, cells in filled.items()]

    def _fill_merges(self, filled: dict[int, dict[int, str]], looks: Looks) -> None:
        """A merged cell's value holds for all that it covers."""
        lines, columns = sorted(filled), self._columns(filled)
        room = len(lines) * len(columns)  # Only merges that overlap could cover more.
        first_full = next((line for line in lines if len(filled[line]) > 1), 0)
        for top, bottom, left, right in looks.merges:
            if not (text := filled.get(top, {}).get(left)):
                continue
            across = columns[bisect_left(columns, left) : bisect_right(columns, right)]
            if len(across) > 1 and len(filled[top]) == 1 and top > first_full:
                looks.unseen[top] = "they are captions across the table"
            for line in lines[bisect_left(lines, top) : bisect_right(lines, bottom)]:
                if (room := room - len(across)) < 0:
                    return
                filled[line] = filled[line] | dict.fromkeys(across, text)
