"""The tables of one feed, which is a folder or a zip. They may lie in a folder within it."""

import zlib
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile

from routing.errors import InputError
from routing.readers.decoding import marked_encoding, read_bytes
from routing.readers.limits import MAX_UNPACKED, require_size
from routing.readers.report import Report
from routing.readers.tables import Table, parse_table

_TIMETABLE = ("agency.txt", "stops.txt", "routes.txt", "trips.txt", "stop_times.txt")


class FeedFiles:
    def __init__(self, path: Path, report: Report, required: tuple[str, ...] = _TIMETABLE) -> None:
        self.name, self.report, self._path = path.resolve().name, report, path
        self._required = required
        found = [
            name for name in map(PurePosixPath, self._listing()) if "__MACOSX" not in name.parts
        ]
        folders = {name.parent for name in found if name.name in required}
        folder = min(folders, key=lambda each: (len(each.parts), each), default=None)
        self._members = {name.name: str(name) for name in found if name.parent == folder}
        missing = [name for name in required if name not in self._members]
        if "stops.txt" in missing and "booking_rules.txt" in self._members:
            raise InputError(f"{self.name} lacks stops.txt, so it has only flexible trips.")
        if missing:
            raise InputError(f"{self.name} lacks {', '.join(missing)}.")
        if self._members.keys().isdisjoint(("calendar.txt", "calendar_dates.txt")):
            raise InputError(f"{self.name} lacks both calendar.txt and calendar_dates.txt.")

    def table(self, name: str) -> Table:
        """An optional file that is missing or empty has no rows."""
        label, data = f"{self.name}/{name}", self.data(name)
        if not data.strip() and name not in self._required:
            return Table(label, [], [], [])
        return parse_table(label, self._text(label, data))

    def data(self, name: str) -> bytes:
        return self._read(self._members[name]) if name in self._members else b""

    def _text(self, label: str, data: bytes) -> str:
        if encoding := marked_encoding(data):
            self.report.note(f"Files read as {encoding.upper()}, though GTFS asks for UTF-8", label)
            return data.decode(encoding, errors="replace")
        try:
            return data.decode("utf-8-sig")
        except UnicodeDecodeError:
            self.report.note("Files read as Windows-1252, because they are not UTF-8", label)
            return data.decode("cp1252", errors="replace")

    def note(self, remark: str, table: Table, row: int) -> None:
        self.report.note(remark, f"{table.name} line {table.lines[row]}")

    def _listing(self) -> list[str]:
        if self._path.is_dir():
            found = (*self._path.rglob("*.txt"), *self._path.rglob("*.geojson"))
            return [each.relative_to(self._path).as_posix() for each in found]
        try:
            with ZipFile(self._path) as archive:
                return archive.namelist()
        except (BadZipFile, OSError) as error:
            raise InputError(f"{self.name} is truncated, damaged or not a zip ({error}).") from None

    def _read(self, member: str) -> bytes:
        if self._path.is_dir():
            return read_bytes(self._path / member, MAX_UNPACKED)
        try:
            with ZipFile(self._path) as archive:
                size = archive.getinfo(member).file_size
                require_size(f"{self.name}/{member}", size, MAX_UNPACKED)
                return archive.read(member)
        except (BadZipFile, OSError, EOFError, RuntimeError, zlib.error) as error:
            raise InputError(f"{self.name}, {member} is damaged ({error}).") from None
