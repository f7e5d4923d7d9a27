"""The sheets of an OpenDocument workbook.

It is read directly, because libraries unfold its repeated rows and columns into a full grid.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import repeat
from typing import IO
from xml.etree.ElementTree import Element, iterparse

from routing.readers.grids.headings import MAX_TITLE_ROWS
from routing.readers.grids.sheets import Filled, Looks, Sheet
from routing.readers.grids.shown import shown
from routing.readers.limits import MAX_BOOK_CELLS, MAX_COLUMNS, too_many

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{each}:1.0}}"
    for each in ("office", "style", "table", "text")
)


@dataclass
class _Content:
    rows: list[Filled] = field(default_factory=list)
    looks: Looks = field(default_factory=Looks)
    next_line: int = 1

    def read(self, looks: Looks) -> Iterator[Filled]:
        looks.merges, looks.unseen = self.looks.merges, self.looks.unseen
        return iter(self.rows)


def ods_sheets(name: str, xml: IO[bytes], max_rows: int) -> list[Sheet]:
    sheets, hidden_styles, content, cell_count = [], set(), _Content(), 0
    for _, element in iterparse(xml):
        if element.tag == f"{_STYLE}style":
            if any(each.get(f"{_TABLE}display") == "false" for each in element):
                hidden_styles.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}table-row":
            cell_count += _add_row(name, element, content, max_rows)
            if cell_count > MAX_BOOK_CELLS:
                raise too_many(name, MAX_BOOK_CELLS, "cells")
            element.clear()
        elif element.tag == f"{_TABLE}table":
            is_visible = element.get(f"{_TABLE}style-name") not in hidden_styles
            sheets.append(Sheet(name, element.get(f"{_TABLE}name", ""), is_visible, content.read))
            content = _Content()
    return sheets


def _add_row(name: str, row: Element, content: _Content, max_rows: int) -> int:
    """Says how many cells that has filled."""
    first, filled, column = content.next_line, dict[int, str](), 0
    content.next_line += _count(row, "rows-repeated")
    lines = range(first, content.next_line)
    for cell in row:
        width = _count(cell, "columns-repeated")
        if cell.tag == f"{_TABLE}table-cell" and (text := _text(cell)).strip():
            if len(filled) + width > MAX_COLUMNS:
                raise too_many(name, MAX_COLUMNS, "columns")
            filled |= dict.fromkeys(range(column, column + width), text)
            down, across = (_count(cell, f"{each}-spanned") - 1 for each in ("rows", "columns"))
            if down or across:
                content.looks.merges.append((first, first + down, column, column + across))
        column += width
    if filled:
        if len(content.rows) + len(lines) > max_rows + MAX_TITLE_ROWS:
            raise too_many(name, max_rows, "rows")
        content.rows += zip(lines, repeat(filled))
        if row.get(f"{_TABLE}visibility", "visible") != "visible":
            content.looks.unseen |= dict.fromkeys(lines, "they are hidden")
    return len(filled) * len(lines)


def _count(element: Element, things: str) -> int:
    return int(element.get(f"{_TABLE}number-{things}", 1))


def _text(cell: Element) -> str:
    """What the cell shows, unless its value is more exact."""
    text = "\n".join(map(_words, cell.findall(f"{_TEXT}p")))
    if text.startswith(("#", "Err:")):
        return text
    if figure := cell.get(f"{_OFFICE}value"):
        value, digits = float(figure), "".join(filter(str.isdigit, text))
        is_code = digits.lstrip("0") == figure and not {".", ","} & set(text)
        if is_code and not any(map(str.isalpha, text)):
            return text
        return shown(value, "0.00" if text[-3:-2] in (".", ",") else "General")
    if day := cell.get(f"{_OFFICE}date-value"):
        return f"{day}T00:00" if "T" not in day and ":" in text else day
    if clock := cell.get(f"{_OFFICE}time-value"):  # Such as PT08H30M00S.
        return clock.strip("PTS").replace("H", ":").replace("M", ":").rstrip(":")
    return cell.get(f"{_OFFICE}boolean-value", text)


def _words(element: Element) -> str:
    """Spaces, tabs and line breaks are elements with nothing in them."""
    inner = ((_words(each) or " ") + (each.tail or "") for each in element)
    return (element.text or "") + "".join(inner)
