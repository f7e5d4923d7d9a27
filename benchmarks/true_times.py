"""Expected against real travel times, through the commands, on trips that no fit has seen."""

import csv
import gzip
import io
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from time import process_time

import numpy as np
from django.core.management import call_command

from benchmarks.measures import peak_memory
from benchmarks.running import Row
from benchmarks.sources import data
from routing.graph.kernel import Floats
from routing.models import Area
from routing.network_files import network_of

_NEW_YORK = "trips/new-york-2016.csv.gz", "America/New_York"
_PLACES = {
    "Porto": ("cities/porto/porto_portugal.osm.pbf", "trips/porto-2013.csv.gz", "Europe/Lisbon"),
    "Midtown": ("osm/midtown.osm.pbf", *_NEW_YORK),
    "Manhattan's edge list": ("networks/manhattan", *_NEW_YORK),
}
_UNSEEN, _MANY = 0.25, 40_000

Rows = list[list[str]]


def true_times() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for place in _PLACES:
            yield from _accuracy(place, folder)
        for place in ("Porto", "Manhattan's edge list"):
            yield _effort(place, folder)


def _accuracy(place: str, folder: Path) -> Iterator[Row]:
    _import(place, place, "limits")
    trips = _trips_on(place, place)
    is_unseen = np.random.default_rng(0).random(len(trips)) < _UNSEEN
    unseen, seen = ([trips[at] for at in np.flatnonzero(each)] for each in (is_unseen, ~is_unseen))
    is_map = data(_PLACES[place][0]).is_file()
    yield _measured(place, "Speed limits" if is_map else "As given", unseen, folder)
    if is_map:
        _import(place, place, "typical")
        yield _measured(place, "Typical", unseen, folder)
    _run("learn_speeds", _written(seen, folder), area=place)
    yield _measured(place, f"Learned from {len(seen):,}", unseen, folder)


def _effort(place: str, folder: Path) -> Row:
    """Where there are too few trips, they are repeated."""
    _import(place, area := f"{place} again", "typical")
    trips = _trips_on(place, area)
    table = _written([trips[at % len(trips)] for at in range(_MANY)], folder)
    began = process_time()
    _run("learn_speeds", table, area=area)
    return {
        "Map": place,
        "Trips": _MANY,
        "CPU time of learn_speeds": f"{process_time() - began:.0f} s",
        "Peak memory so far": peak_memory(),
    }


def _measured(place: str, speeds: str, trips: Rows, folder: Path) -> Row:
    _run("travel_times", _written(trips, folder), area=place, out=folder / "out.csv")
    expected, safe = np.loadtxt(folder / "out.csv", delimiter=",", skiprows=1, usecols=(0, 1)).T
    real = _real_s(trips)
    return {
        "Map": place,
        "Travel times": speeds,
        "Unseen trips": len(trips),
        "Real over expected": f"{np.median(real / np.maximum(expected, 0.1)):.2f}",
        "Median error": f"{np.median(abs(expected - real) / real):.1%}",
        "Within safe_s": f"{(real <= safe).mean():.1%}",
    }


def _import(place: str, area: str, speeds: str) -> None:
    source, _, zone = _PLACES[place]
    _run("import_network", str(data(source)), area=area, timezone=zone, speeds=speeds)


def _trips_on(place: str, area: str) -> Rows:
    """Those with both ends within 150 m of a road."""
    with gzip.open(data(_PLACES[place][1]), "rt") as file:
        trips = list(csv.reader(file))[1:]
    snapper = network_of(Area.objects.get(name=area)).stopping_places
    ends = np.array([trip[:4] for trip in trips], float).reshape(-1, 2)
    metres = snapper.nearest_to_each(ends.tolist())[1].reshape(-1, 2).max(axis=1)
    return [trips[at] for at in np.flatnonzero(metres <= 150)]


def _real_s(trips: Rows) -> Floats:
    times = np.array(
        [[datetime.fromisoformat(each).timestamp() for each in trip[4:]] for trip in trips]
    )
    return np.diff(times).ravel()


def _written(trips: Rows, folder: Path) -> str:
    header = "origin_lat,origin_lon,destination_lat,destination_lon,departed_at,arrived_at"
    (folder / "trips.csv").write_text("\n".join([header, *map(",".join, trips)]))
    return str(folder / "trips.csv")


def _run(command: str, file: str, **options: object) -> None:
    call_command(command, file, stdout=io.StringIO(), **options)
