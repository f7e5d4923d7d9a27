"""Rides for now, booked over HTTP while a table of later rides is imported and matched."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter, sleep

import numpy as np
from django.conf import settings
from django.utils import timezone

from benchmarks.live.clients import Booking, Reply, in_turn
from benchmarks.live.servers import installation, servers
from benchmarks.running import Row
from benchmarks.scenarios import JOURNEY_COLUMNS, journey_row, own_map
from dispatch.demo.commuters import commuters_on
from dispatch.services.oversight.audit import audit
from dispatch.services.people.accounts import create_token, ensure_account
from dispatch.services.roads.networks import import_network
from dispatch.services.tables.importing import import_table
from riders.models import RideRequest
from routing.graph.units import HOUR
from routing.models import Area
from routing.network_files import network_of
from routing.times import tenths

_TAXIS, _LATER_RIDES, _WARMING = 200, 5000, 5
_PAUSE_S, _LONGEST_S = 1, 600


def bulk() -> Iterator[Row]:
    random = np.random.default_rng(0)
    with servers():
        area = _fleet(random)
    command = ["import_table", "requests", str(_later_rides(area, random)), "--area", area.name]
    bookings, imported = _bookings(area, random), RideRequest.objects.exclude(import_id="")
    with installation() as port:
        in_turn(port, [next(bookings) for _ in range(_WARMING)])
        replies, began = list[Reply](), perf_counter()
        with subprocess.Popen(
            [sys.executable, "-m", "manage", *command], stdout=subprocess.DEVNULL
        ) as importing:
            while importing.poll() is None or imported.filter(status="pending").exists():
                if perf_counter() > began + _LONGEST_S:
                    importing.kill()
                    raise AssertionError("The import does not end.")
                replies += in_turn(port, [next(bookings)])
                sleep(_PAUSE_S)
        took = perf_counter() - began
    if imported.count() != _LATER_RIDES or audit()[1]:
        raise AssertionError("Rows are missing, or the audit finds a fault.")
    seconds = [each.seconds for each in replies]
    yield {
        "Later rides": _LATER_RIDES,
        "Matched": imported.filter(status="matched").count(),
        "Took": f"{took:.0f} s",
        "Rides for now": len(replies),
        "With an outcome": sum(each.status == 201 for each in replies),
        "Median": f"{np.median(seconds):.2f} s",
        "Slowest": f"{max(seconds):.2f} s",
    }


def _fleet(random: np.random.Generator) -> Area:
    import_network(own_map(), "Town")
    Area.objects.update(silent_after_s=None)
    commuters = commuters_on(network_of(area := Area.objects.get()))
    rows = ("t{},{},{}".format(number, *commuters.journey(random)[0]) for number in range(_TAXIS))
    (path := Path(settings.JITNEY_HOME, "taxis.csv")).write_text("\n".join(["id,lat,lon", *rows]))
    import_table("taxis", path, area)
    return area


def _later_rides(area: Area, random: np.random.Generator) -> Path:
    """From two to ten hours ahead."""
    network, rows = network_of(area), [JOURNEY_COLUMNS]
    times = tenths(timezone.now()) + random.integers(2 * HOUR, 10 * HOUR, _LATER_RIDES)
    for number, time in enumerate(times.tolist()):
        places = commuters_on(network).journey(random)
        nodes = network.stopping_places.nearest_to_each(list(places))[0]
        rows.append(journey_row(network, number, nodes.tolist(), time, 1))
    (path := Path(settings.JITNEY_HOME, "later.csv")).write_text("\n".join(rows))
    return path


def _bookings(area: Area, random: np.random.Generator) -> Iterator[Booking]:
    for number in range(_WARMING + _LONGEST_S // _PAUSE_S + 1):
        origin, destination = commuters_on(network_of(area)).journey(random)
        token = create_token(ensure_account(f"caller {number}", "rider"))
        yield Booking(token, {"origin": origin._asdict(), "destination": destination._asdict()})
