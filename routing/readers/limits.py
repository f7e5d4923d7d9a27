"""How much a reader takes. Past these, a file is refused before it is held in memory."""

from routing.errors import InputError

MAX_TABLE_BYTES = 256 << 20  # Unpacked.
MAX_UNPACKED = 512 << 20  # Of a workbook, or of one file of a timetable.
MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 10_000_000, 1_000, 60_000_000
MAX_BOOK_CELLS = 10_000_000  # A workbook's cells cost far more to read than those of text.


def require_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{name} holds more than {limit >> 20} MB, which is the limit. Split it.")


def too_many(name: str, limit: int, things: str) -> InputError:
    return InputError(f"{name} has more than {limit:,} {things}, which is the limit.")
