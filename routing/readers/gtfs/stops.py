"""A feed's stops, their stations, and the transfers between them."""

from collections import defaultdict
from typing import NamedTuple

from routing.graph.units import SECOND
from routing.readers.cells import latitude, longitude, whole_number
from routing.readers.gtfs.files import FeedFiles
from routing.transit.timetable import FORBIDDEN

INACCESSIBLE = "2"  # To wheelchairs.
_TIMED, _MIN_TIME, _IMPOSSIBLE = 1, 2, 3
_NARROWER = ("from_route_id", "to_route_id", "from_trip_id", "to_trip_id")


class FeedStop(NamedTuple):
    name: str
    lat: float
    lon: float
    station: str
    bars_wheelchairs: bool


def read_stops(files: FeedFiles) -> dict[str, FeedStop]:
    """Those at which vehicles call. A station is known through its stops."""
    table, stops = files.table("stops.txt"), {}
    names = table.ids("stop_id")
    said = dict(zip(names, table.optional_column("wheelchair_boarding", str), strict=True))
    for row, name in enumerate(names):
        # Some feeds let vehicles call at the station itself.
        if (table.optional_cell(row, "location_type", whole_number(0, 4)) or 0) <= 1:
            stops[name] = FeedStop(
                table.optional_cell(row, "stop_name", str) or name,
                table.cell(row, "stop_lat", latitude),
                table.cell(row, "stop_lon", longitude),
                table.optional_cell(row, "parent_station", str) or "",
                said[name] == INACCESSIBLE,
            )
    # A stop that says nothing is as its station is.
    return {
        name: stop._replace(bars_wheelchairs=True)
        if said[name] in (None, "0") and said.get(stop.station) == INACCESSIBLE
        else stop
        for name, stop in stops.items()
    }


def read_transfers(files: FeedFiles, stops: dict[str, FeedStop]) -> dict[tuple[str, str], int]:
    """A station stands for all its stops, but a row about the stops themselves wins."""
    table, within = files.table("transfers.txt"), defaultdict(list)
    for name, stop in stops.items():
        within[stop.station].append(name)
    general: dict[tuple[str, str], int] = {}
    own = {}
    for row in range(len(table.rows)):
        kind = table.optional_cell(row, "transfer_type", whole_number(0, 5)) or 0
        if kind > _IMPOSSIBLE or any(table.optional_cell(row, name, str) for name in _NARROWER):
            files.note("Transfers skipped, because they are for certain lines or trips", table, row)
            continue
        source, target = (table.cell(row, f"{end}_stop_id", str) for end in ("from", "to"))
        seconds = table.optional_cell(row, "min_transfer_time", whole_number(0, 86_400))
        if not all(end in stops or end in within for end in (source, target)):
            files.note("Transfers skipped, because stops.txt lacks their stop", table, row)
        elif kind in (_TIMED, _IMPOSSIBLE) or (kind == _MIN_TIME and seconds is not None):
            time = FORBIDDEN if kind == _IMPOSSIBLE else (seconds or 0) * SECOND
            own[source, target] = time
            sources, targets = (within.get(end, [end]) for end in (source, target))
            general |= {(first, then): time for first in sources for then in targets}
    return general | own
