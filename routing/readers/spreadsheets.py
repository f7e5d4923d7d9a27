"""The cells of a workbook, as the text that a CSV file would have."""

import io
from datetime import date
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook

from routing.errors import InputError
from routing.readers.decoding import MAX_UNPACKED

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def sheets_of(name: str, data: bytes) -> dict[str, list[list[str]]]:
    try:
        members = ZipFile(io.BytesIO(data)).infolist() if data.startswith(_ZIP) else []
        if sum(member.file_size for member in members) > MAX_UNPACKED:
            raise InputError(f"{name} unpacks to more than {MAX_UNPACKED >> 20} MB.")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {title: book.get_sheet_by_name(title) for title in book.sheet_names}
        return {
            title: [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            for title, sheet in sheets.items()
        }
    except (BadZipFile, CalamineError) as error:
        raise InputError(f"{name} is not a workbook that can be read ({error}).") from None


def _text(value: object) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    return value.isoformat() if isinstance(value, date) else str(value)
