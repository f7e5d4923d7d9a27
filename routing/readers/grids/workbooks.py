"""The sheets of a workbook of any kind."""

import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from zipfile import ZipFile

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from routing.errors import InputError
from routing.readers.grids.ods import ods_sheets
from routing.readers.grids.sheets import Filled, Looks, Sheet
from routing.readers.grids.shown import shown
from routing.readers.grids.xlsx import require_few_cells, xlsx_sheets
from routing.readers.limits import MAX_UNPACKED, require_size

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def sheets_of(name: str, data: bytes, max_rows: int) -> list[Sheet]:
    with _explained(name):
        sheets = _zipped_sheets(name, data, max_rows) if data.startswith(_ZIP) else []
        sheets = sheets or _binary_sheets(name, data)
    return [replace(each, read=partial(_read, name, each.read)) for each in sheets]


def _zipped_sheets(name: str, data: bytes, max_rows: int) -> list[Sheet]:
    archive = ZipFile(io.BytesIO(data))
    require_size(name, sum(member.file_size for member in archive.infolist()), MAX_UNPACKED)
    if "content.xml" in archive.namelist():
        return ods_sheets(name, archive.open("content.xml"), max_rows)
    if not any(each.endswith("workbook.xml") for each in archive.namelist()):
        return []
    require_few_cells(name, archive, max_rows)
    return xlsx_sheets(name, data)


def _read(name: str, read: Callable[[Looks], Iterable[Filled]], looks: Looks) -> Iterator[Filled]:
    with _explained(name):
        yield from read(looks)


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # On a damaged file, the libraries raise errors of every kind.
        raise InputError(f"{name} is not a workbook that can be read ({error}).") from None


def _binary_sheets(name: str, data: bytes) -> list[Sheet]:
    """Of xls and xlsb, whose formats the library does not tell."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def rows(title: str, looks: Looks) -> Iterator[Filled]:
        sheet = book.get_sheet_by_name(title)
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
            looks.merges.append((top + 1, bottom + 1, left, right))
        for line, values in enumerate(sheet.to_python(skip_empty_area=False), 1):
            texts = (shown(each, "h:mm") for each in values)
            if filled := {at: text for at, text in enumerate(texts) if text.strip()}:
                yield line, filled

    return [
        Sheet(name, each.name, each.visible == SheetVisibleEnum.Visible, partial(rows, each.name))
        for each in book.sheets_metadata
        if each.typ == SheetTypeEnum.WorkSheet
    ]
