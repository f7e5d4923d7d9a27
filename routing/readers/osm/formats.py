"""Which format a map is in, by its content, because a download's name often says nothing."""

import bz2
import gzip
import re
import zlib
from io import BufferedIOBase
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from routing.errors import InputError

_WANTED = "An OpenStreetMap file is needed, as XML or PBF."
_ARCHIVE = "Unpack it, and import the .osm or .pbf file in it."
# How a file begins, and what to tell whoever took it for a map.
_OTHERS = {
    rb"\s*[{\[].*\"Feature": f"is GeoJSON. {_WANTED}",
    rb"\s*[{\[]": "is JSON, and XML or PBF is needed. Ask Overpass for [out:xml].",
    rb"\x00\x00\x27\x0a": f"is a shapefile. {_WANTED}",
    rb"SQLite format": f"is a GeoPackage or another database. {_WANTED}",
    rb"\x89PNG|\xff\xd8\xff|%PDF|.*<svg\b": f"is a picture. {_WANTED}",
    rb"\xfd7zXZ|7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|.{257}ustar": f"is an archive. {_ARCHIVE}",
    rb".*<osmChange\b": "is a list of changes to a map (osmChange). Import the map itself.",
    rb".*<gpx\b": f"is a GPX track. {_WANTED}",
    rb".*<kml\b": f"is KML. {_WANTED}",
    rb"[^<\n\x00]*[,;\t][^<\n\x00]*\n": (
        "is a table. For an edge list, name the folder that holds nodes.csv and edges.csv."
    ),
}
_ZIPPED = {
    ".shp": f"of shapefiles. {_WANTED}",
    "stop_times.txt": "of a GTFS timetable, which import_gtfs reads.",
}


def format_of(path: Path) -> str:
    """As osmium names it. Any other format is refused by its name."""
    packing = _packing(path)
    with opened(path) as file:
        start = file.read(2048).removeprefix(b"\xef\xbb\xbf")
    if b"OSMHeader" in start[:32]:
        if packing:
            raise InputError(f"{path.name} is a PBF file that was packed again. {_ARCHIVE}")
        return "pbf"
    if start.startswith(b"\xff\xe0\x04o5m"):
        return "o5m" + packing
    if start.startswith(b"PK\x03\x04"):
        raise InputError(f"{path.name} is a zip archive{_zipped(path)}")
    if not start.strip():
        raise ValueError("it is empty")
    if re.search(rb"<html\b|<!doctype html", start, re.IGNORECASE):
        raise ValueError("it is a web page, perhaps a server's error message")
    for pattern, cause in _OTHERS.items():
        if re.match(pattern, start, re.DOTALL):
            raise InputError(f"{path.name} {cause}")
    return "osm" + packing


def opened(path: Path) -> BufferedIOBase:
    """Unpacked as it is read. Reading may raise any of DAMAGE."""
    packing = _packing(path)
    if not packing:
        return path.open("rb")
    return gzip.GzipFile(path) if packing == ".gz" else bz2.BZ2File(path)


DAMAGE = (OSError, EOFError, zlib.error, BadZipFile)


def _packing(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(3)
    return ".gz" if start.startswith(b"\x1f\x8b") else ".bz2" if start == b"BZh" else ""


def _zipped(path: Path) -> str:
    with ZipFile(path) as archive:
        names = [name.lower() for name in archive.namelist()]
    for ending, content in _ZIPPED.items():
        if any(name.endswith(ending) for name in names):
            return f" {content}"
    return f". {_ARCHIVE}"
