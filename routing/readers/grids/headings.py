"""Where a table's headings are. Titles may stand above them, and they may take two rows."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from routing.readers.columns.layout import Layout
from routing.readers.columns.meanings import candidates, known_count
from routing.readers.columns.vocabulary import letters
from routing.readers.grids.delimited import Row
from routing.readers.limits import MAX_COLUMNS

MAX_TITLE_ROWS = 30


class Header(NamedTuple):
    headings: list[str]
    known: int
    end: int  # How many rows it takes, with the titles.
    lines: tuple[int, ...] = ()
    unclear: tuple[int, ...] = ()  # Columns that may or may not belong to the group on their left.


def find_header(rows: list[Row], layout: Layout) -> Header:
    """The first row, or pair of rows, with the most known names."""
    rows = [(line, cells[: MAX_COLUMNS + 1]) for line, cells in rows[:MAX_TITLE_ROWS]]
    found = [
        Header([each.strip() for each in cells], known_count(cells, layout), at + 1, (line,))
        for at, (line, cells) in enumerate(rows)
    ]
    best = max(found, key=lambda each: each.known, default=Header([], 0, 0))
    neighbours = found[max(0, best.end - 2) : best.end + 1]
    pairs = (_joined(*each, layout) for each in pairwise(neighbours))
    return max([best, *filter(None, pairs)], key=lambda each: each.known)


def _joined(upper: Header, lower: Header, layout: Layout) -> Header | None:
    """As in 'Pickup' over 'Lat' and 'Lon'."""
    if any(character.isdigit() for each in lower.headings for character in each[:1]):
        return None
    width = max(len(upper.headings), len(lower.headings))
    tops, bottoms = ([*each.headings, *[""] * width][:width] for each in (upper, lower))
    counts, group, headings, unclear = Counter(map(letters, bottoms)), "", [], []
    for at, (top, bottom) in enumerate(zip(tops, bottoms, strict=True)):
        group = top or group
        both = f"{group} {bottom}".strip()
        if not bottom or top == bottom:
            headings.append(top)
        elif counts[letters(bottom)] > 1 or (top and candidates(both, layout)):
            headings.append(both)
        else:
            headings.append(bottom)
            grouped, alone = candidates(both, layout), candidates(bottom, layout)
            if grouped and grouped.keys().isdisjoint(alone):
                unclear.append(at)
    lines = (*upper.lines, *lower.lines)
    is_joined = any(
        each not in (top, bottom) and candidates(each, layout)
        for each, top, bottom in zip(headings, tops, bottoms, strict=True)
    )
    header = Header(headings, known_count(headings, layout), lower.end, lines, tuple(unclear))
    return header if is_joined else None
