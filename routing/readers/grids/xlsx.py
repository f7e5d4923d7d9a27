"""The sheets of an xlsx workbook, with their formats, errors and merged cells.

openpyxl's own streaming sheet pads every gap and drops the merges, so its parser is used directly.
"""

import io
import warnings
from collections.abc import Iterator
from functools import cache, partial
from typing import Any
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser

from routing.readers.grids.headings import MAX_TITLE_ROWS
from routing.readers.grids.sheets import Filled, Looks, Sheet
from routing.readers.grids.shown import shown
from routing.readers.limits import MAX_BOOK_CELLS, too_many

# Of styles and extensions that would be lost if the workbook were saved again.
warnings.filterwarnings("ignore", module=r"openpyxl\.")


def require_few_cells(name: str, archive: ZipFile, max_rows: int) -> None:
    """Counting tags is a hundred times as quick as parsing them, and misses only a few."""
    cells = 0
    for member in (each for each in archive.namelist() if "worksheets/" in each):
        rows = 0
        with archive.open(member) as xml:
            while block := xml.read(1 << 20):
                rows += block.count(b"</c></row>")
                cells += block.count(b"<c ") + block.count(b"<c>")
                if rows > max_rows + MAX_TITLE_ROWS:
                    raise too_many(name, max_rows, "rows")
                if cells > MAX_BOOK_CELLS:
                    raise too_many(name, MAX_BOOK_CELLS, "cells")


def xlsx_sheets(name: str, data: bytes) -> list[Sheet]:
    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return [
        Sheet(name, each.title, each.sheet_state == "visible", partial(_rows, each))
        for each in book.worksheets
    ]


class _Parser(WorkSheetParser):  # type: ignore[misc]
    def parse_cell(self, element: Any) -> Any:
        cell = super().parse_cell(element)
        is_formula = cell["value"] is None and element.find(FORMULA_TAG) is not None
        if is_formula and element.get("t") != "str" and not element.findtext(VALUE_TAG):
            cell["value"] = "#UNCALCULATED!"
        return cell


def _rows(sheet: Any, looks: Looks) -> Iterator[Filled]:
    @cache
    def style(number: int) -> tuple[str, bool]:
        cell = ReadOnlyCell(sheet, 1, 1, None, style_id=number)
        try:
            return cell.number_format, bool(cell.font.strike)
        except IndexError:
            return "General", False

    book = sheet.parent
    with sheet._get_source() as source:
        parser = _Parser(
            source,
            sheet._shared_strings,
            True,
            book.epoch,
            book._date_formats,
            book._timedelta_formats,
        )
        for line, cells in parser.parse():
            filled, is_struck = {}, True
            for cell in cells:
                number_format, has_stroke = style(cell["style_id"] or 0)
                if (text := shown(cell["value"], number_format)).strip():
                    filled[cell["column"]] = text
                    is_struck &= has_stroke
            is_hidden = parser.row_dimensions.pop(str(line), {}).get("hidden") in ("1", "true")
            if filled:
                if is_hidden or is_struck:
                    looks.unseen[line] = "they are hidden" if is_hidden else "they are struck out"
                yield line, filled
    for each in parser.merged_cells.mergeCell if parser.merged_cells else ():
        looks.merges.append((each.min_row, each.max_row, each.min_col, each.max_col))
