"""From a file to its text."""

import codecs
import gzip
import io
import zlib
from pathlib import Path

from charset_normalizer import from_bytes

from routing.errors import InputError
from routing.readers.report import Report

MAX_UNPACKED = 512 << 20

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "mac_roman"]


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def unpacked(name: str, data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_UNPACKED + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name} is truncated or damaged: {error}.") from None
    if len(data) > MAX_UNPACKED:
        raise InputError(f"{name} unpacks to more than {MAX_UNPACKED >> 20} MB.")
    return data


def decode(
    name: str, data: bytes, encoding: str | None = None, report: Report | None = None
) -> str:
    """By its byte-order mark, or as UTF-8. A code page is a guess, which goes in the report."""
    data = unpacked(name, data)
    known = encoding or _marked(data)
    try:
        text = data.decode(known or "utf-8")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if known or not (guess := _code_page(data)):
            sentence = f"not {known or 'UTF-8'}. Save it as UTF-8, or set the option encoding."
            raise InputError(f"{name}, line {line}: {sentence}") from None
        text = data.decode(guess)
        sample = text.splitlines()[line - 1][:80]
        remark = (
            f"Files read as {guess}, which is a guess. If that is wrong, set the option encoding"
        )
        (report or Report()).note(remark, f"{name} line {line}: {sample}")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _marked(data: bytes) -> str | None:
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
