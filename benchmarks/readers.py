"""How the time and the memory of reading grow with a file."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from multiprocessing import get_context
from pathlib import Path
from resource import RUSAGE_SELF, getrusage
from time import process_time
from typing import Any

from openpyxl import Workbook

from benchmarks.running import Row
from dispatch.services.tables.importing import KINDS
from routing.readers.gtfs.assembly import read_feed
from routing.readers.report import Report
from routing.readers.tables import read_table

_FIRST = datetime(2030, 5, 14, tzinfo=UTC)
_CALLS = 20  # Of a trip.


def growth() -> Iterator[Row]:
    """Each kind at a usual size and at ten times that."""
    kinds = {
        "Requests, CSV": (_write_csv, _read_requests, 5_000),
        "Requests, xlsx": (_write_workbook, _read_requests, 1_000),
        "GTFS stop times": (_write_feed, _read_feed, 30_000),
    }
    for kind, (write, read, usual) in kinds.items():
        costs = []
        for rows in (usual, 10 * usual):
            with tempfile.TemporaryDirectory() as folder:
                _apart(write, path := Path(folder, "file"), rows)
                costs.append(_apart(_cost, read, path))
        (seconds, megabytes), (more_seconds, more_megabytes) = costs
        yield {
            "File": kind,
            "Rows": f"{usual:,} → {10 * usual:,}",
            "CPU s": f"{seconds:.2f} → {more_seconds:.2f}",
            "Added MB": f"{megabytes:.0f} → {more_megabytes:.0f}",
        }


def _apart(work: Callable[..., Any], *arguments: object) -> Any:
    """In a process of its own, so that nothing else leaves it memory or a cache."""
    with get_context("fork").Pool(1) as pool:
        return pool.apply(work, arguments)


def _cost(read: Callable[[Path], None], path: Path) -> tuple[float, float]:
    began, held = process_time(), getrusage(RUSAGE_SELF).ru_maxrss
    read(path)
    added = (getrusage(RUSAGE_SELF).ru_maxrss - held) * (1 if sys.platform == "darwin" else 1024)
    return process_time() - began, added / 1e6


def _read_requests(path: Path) -> None:
    importer = KINDS["requests"](UTC)
    table = read_table(path, layout=importer.layout())
    for name, parse in importer.parsers().items():
        table.optional_column(name, parse)


def _read_feed(path: Path) -> None:
    read_feed(path, _FIRST.date(), Report())


def _typed_requests(count: int) -> Iterator[list[str]]:
    """No two have the same moment, so that no cache flatters the larger file."""
    yield ["Booking ref", "From", "To", "Date", "Time", "Passengers", "Wheelchair"]
    for number in range(count):
        moment = _FIRST + timedelta(minutes=7 * number)
        ends = f"41.{number:06} -8.61", f"41.15 -8.{number:06}"
        yield [
            f"r{number}",
            *ends,
            f"{moment:%d/%m/%Y}",
            f"{moment:%H.%M}",
            "2",
            "x" * (number % 2),
        ]


def _write_csv(path: Path, count: int) -> None:
    path.write_text("\n".join(map(",".join, _typed_requests(count))))


def _write_workbook(path: Path, count: int) -> None:
    book = Workbook()
    for row in _typed_requests(count):
        book.active.append(row)
    book.save(path)


def _write_feed(folder: Path, count: int) -> None:
    trips, stops = range(count // _CALLS), range(_CALLS)
    tables = {
        "agency": ["agency_name,agency_timezone", "Bus,UTC"],
        "calendar_dates": ["service_id,date,exception_type", "s,20300514,1"],
        "routes": ["route_id,route_type", "r,3"],
        "stops": ["stop_id,stop_name,stop_lat,stop_lon", *(f"{n},S,41.{n:02},-8" for n in stops)],
        "trips": ["route_id,service_id,trip_id", *(f"r,s,{trip}" for trip in trips)],
        "stop_times": [
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence",
            *(f"{t},{t % 24}:{n:02},{t % 24}:{n:02},{n},{n}" for t in trips for n in stops),
        ],
    }
    folder.mkdir()
    for name, lines in tables.items():
        (folder / f"{name}.txt").write_text("\n".join(lines))
