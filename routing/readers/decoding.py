"""From a file to its text."""

import codecs
import gzip
import io
import zlib
from pathlib import Path

from charset_normalizer import from_bytes

from routing.errors import InputError
from routing.readers.limits import MAX_TABLE_BYTES, require_size
from routing.readers.report import Report
from routing.readers.spelling import NoOptions, Spelling

_USUAL_BYTES, _SAMPLE_BYTES = 48 << 20, 1 << 19

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "mac_roman"]


def read_bytes(path: Path, limit: int = MAX_TABLE_BYTES) -> bytes:
    try:
        require_size(path.name, path.stat().st_size, limit)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def unpacked(name: str, data: bytes, limit: int = MAX_TABLE_BYTES) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        file = gzip.GzipFile(fileobj=io.BytesIO(data))
        start = file.read(min(limit, _USUAL_BYTES))
        # The rest is measured before it is kept.
        require_size(name, file.seek(limit + 1), limit)
        if file.tell() == len(start):
            return start
        file.seek(0)
        return file.read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name} is truncated or damaged: {error}.") from None


def decode(
    name: str, data: bytes, spelling: Spelling | None = None, report: Report | None = None
) -> str:
    """By its byte-order mark, or as UTF-8. A code page is a guess, which goes in the report."""
    data, spelling = unpacked(name, data), spelling or NoOptions()
    known = spelling.encoding or marked_encoding(data)
    advice = spelling.advice("encoding", "save it as UTF-8")
    try:
        text = data.decode(known or "utf-8")
    except UnicodeError as error:
        at = getattr(error, "start", 0)
        line = data.count(b"\n", 0, at) + 1
        try:
            guess = None if known else _code_page(_around(data, at))
            text = data.decode(guess or known or "utf-8")
        except UnicodeError:
            raise InputError(f"{name}, line {line}: not {known or 'UTF-8'}; {advice}.") from None
        sample = text.split("\n", line)[line - 1][:80].strip()
        remark = f"Files read as {guess}, which is a guess. If that is wrong, {advice}"
        (report or Report()).note(remark, f"{name} line {line}: {sample}")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _around(data: bytes, at: int) -> bytes:
    """Whole lines, and enough of them to tell a code page by."""
    start = data.rfind(b"\n", 0, max(0, at - _SAMPLE_BYTES)) + 1
    return data[start : data.find(b"\n", at + _SAMPLE_BYTES) + 1 or None]


def marked_encoding(data: bytes) -> str | None:
    """Without a mark, UTF-16 still shows in the zeros of its first letters."""
    if found := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return found
    for name, half in (("utf-16-be", data[:80:2]), ("utf-16-le", data[1:80:2])):
        if half.count(0) > len(half) / 2:
            return name
    return None


def _code_page(data: bytes) -> str | None:
    """Detectors garble short files, so the commonest page wins unless it reads badly."""
    matches = from_bytes(data, cp_isolation=_CODE_PAGES)
    if not (best := matches.best()):
        return None
    usual = (each for each in matches if "cp1252" in each.could_be_from_charset)
    return "cp1252" if any(each.chaos <= best.chaos + 0.02 for each in usual) else best.encoding
