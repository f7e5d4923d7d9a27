"""The rows under a header, without those that only a printed page needs."""

import math
import re
from dataclasses import dataclass, field

from routing.errors import InputError
from routing.readers.columns.vocabulary import letters
from routing.readers.grids.delimited import Row, Rows
from routing.readers.limits import MAX_CELLS, MAX_COLUMNS, too_many
from routing.readers.report import Report

_THINGS = "(?:row|record|item|rider|driver|taxi|vehicle|seat|ride|trip|request|offer|booking)s?"
_TOTAL = re.compile(
    rf"(?:(?:grand |sub[- ]?)?totals?|sum|count|average|summe|gesamt|totaal|totale|number of|all)"
    rf"(?: (?:number of |of )?{_THINGS})?(?: ?[:=]| ?[:= ] ?\(?\d+\)?(?: {_THINGS})?)?"
    rf"|\(?\d+ {_THINGS}(?: in total| total| affected| selected)?\)?"
    r"|[^\W\d]+ (?:sub[- ]?)?totals?:?|(?:notes?|nb|source|key): .*|\*+ .*"
    r"|page \d+(?: ?(?:of|/) ?\d+)?|end of (?:report|list)|[-=_*]{3,}"
    r"|(?:printed|generated|exported)(?::| on | by | at | \d).*"
)
_FIGURE = re.compile(rf"(?:[-+]?[\d.,' ]+(?: {_THINGS})?|[-=_*]*)")


@dataclass
class Body:
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


def read_body(name: str, rows: Rows, width: int, max_rows: int) -> Body:
    """Each row is as wide as the header."""
    if width > MAX_COLUMNS:
        raise too_many(name, MAX_COLUMNS, "columns")
    body, room = Body(), min(max_rows, MAX_CELLS // width)
    for count, (line, row) in enumerate(rows):
        if count == room:
            raise too_many(
                name, *((max_rows, "rows") if room == max_rows else (MAX_CELLS, "cells"))
            )
        if len(row) != width:
            if "".join(row[width:]).strip():
                raise InputError(
                    f"{name}, line {line}: {len(row)} values stand under {width} column names."
                )
            row = row[:width] + [""] * (width - len(row))
        body.rows.append(row)
        body.lines.append(line)
    return body


def drop_extras(name: str, body: Body, top: list[Row], headings: list[str], report: Report) -> Body:
    """`top` is the header and the titles, which a report repeats on every page."""
    repeats = {_words(cells) for _, cells in top}
    starts = {cell.strip().lower() for _, cells in top for cell in cells}
    leads = {row[0] for row in body.rows}
    odd = {
        lead
        for lead in leads
        if not (word := lead.strip().lower()) or word in starts or _TOTAL.fullmatch(word)
    }
    dropped = set()
    for at in (at for at, row in enumerate(body.rows) if row[0] in odd) if odd else ():
        row, line = body.rows[at], body.lines[at]
        if _words(row) in repeats:
            reason = "they repeat the header"
        elif sorted(_words(row)) == sorted(_words(headings)):
            raise InputError(f"{name}, line {line}: the header comes again, in another order.")
        elif not any(cell.strip() for cell, heading in zip(row, headings, strict=True) if heading):
            reason = "they stand outside the table"
        elif _is_total(row, body) or (at == len(body.rows) - 1 and _is_bare_sum(row, body)):
            reason = "they are totals or footers"
        else:
            continue
        report.note(f"Rows skipped, because {reason}", f"{name} line {line}")
        dropped.add(at)
    if not dropped:
        return body
    kept = [at for at in range(len(body.rows)) if at not in dropped]
    return Body([body.rows[at] for at in kept], [body.lines[at] for at in kept])


def _words(cells: list[str]) -> tuple[str, ...]:
    return tuple(letters(cell) for cell in cells if cell.strip())


def _is_total(row: list[str], body: Body) -> bool:
    """A whole row of other figures is a record, whatever its id."""
    label, *rest = (cell.strip().lower() for cell in row if cell.strip())
    if not (_TOTAL.fullmatch(label) and all(map(_FIGURE.fullmatch, rest))):
        return False
    is_whole = len(row) > 2 and len(rest) == len(row) - 1 and label.isalpha()
    return not is_whole or (row is body.rows[-1] and any(_sums(row, body)))


def _is_bare_sum(row: list[str], body: Body) -> bool:
    return len(body.rows) > 2 and not row[0].strip() and all(_sums(row, body))


def _sums(last: list[str], body: Body) -> list[bool]:
    """For each cell that holds something, whether it is the sum of those above."""
    return [
        bool(_value(cell))
        and math.isclose(2 * _value(cell), sum(_value(row[at]) for row in body.rows), rel_tol=1e-4)
        for at, cell in enumerate(last)
        if cell.strip()
    ]


def _value(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return 0
