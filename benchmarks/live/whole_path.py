"""A booking through HTTP, Celery and PostgreSQL, on an installation that holds all the offers."""

import os
import signal
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path
from time import perf_counter, sleep

import numpy as np
from django.conf import settings
from django.db import connection
from django.utils import timezone

from benchmarks.live.clients import Booking, Reply, at_a_rate, in_turn
from benchmarks.live.servers import installation, servers
from benchmarks.running import Row
from benchmarks.scenarios import JOURNEY_COLUMNS, journey_row, region_map
from benchmarks.workloads import Workload, carpools
from config.embedded.folders import run_folder
from dispatch.services.oversight.audit import audit
from dispatch.services.people.accounts import create_token, ensure_account
from dispatch.services.roads.networks import import_network
from dispatch.services.store.signals import listening
from dispatch.services.tables.importing import import_table
from dispatch.tasks import ping
from routing.graph.units import HOUR
from routing.models import Area
from routing.times import moment, tenths

_IN_TURN, _ROUNDS = 100, 5
_RATES, _SECONDS = (50, 100), 30
# Each booking has a rider of its own, or it would clash with their last one.
_RIDERS = (_ROUNDS + 3) * _IN_TURN + sum(_RATES) * _SECONDS


def whole_path() -> Iterator[Row]:
    os.environ["CELERY_RESULT_BACKEND"] = settings.CELERY_BROKER_URL  # Only the yardstick uses it.
    workload = carpools()
    shift = (
        tenths(timezone.now())
        + 2 * HOUR
        - min(each.depart_after or 0 for each in workload.requests)
    )
    with servers():
        _store_offers(workload, shift)
    bookings, offers = _bookings(workload, shift), len(workload.trips)
    with installation() as port:
        at_a_rate(port, list(islice(bookings, _IN_TURN)), [0] * _IN_TURN)  # Warms each thread.
        yield {"Offers": offers, **_one_at_a_time(port, bookings)}
        for rate in _RATES:
            yield _sustained(port, bookings, rate)
        yield _restart(port, bookings)
    if faults := audit()[1]:
        raise AssertionError(f"The audit finds: {faults[0]}")


def _store_offers(workload: Workload, shift: int) -> None:
    area = import_network(region_map(), "Region").area
    # A new area's margin for chance would use up all of the scenario's detour of 0.5.
    Area.objects.filter(pk=area.pk).update(max_wait_s=0, detour=1, stop_s=0)
    rows = (
        journey_row(
            workload.network,
            trip.id,
            trip.stops["node"],
            int(trip.stops["time"][0]) + shift,
            trip.seats,
        )
        for trip in workload.trips
    )
    (path := Path(settings.JITNEY_HOME, "offers.csv")).write_text(
        "\n".join([JOURNEY_COLUMNS, *rows])
    )
    import_table("offers", path, Area.objects.get(pk=area.pk))
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE")


def _bookings(workload: Workload, shift: int) -> Iterator[Booking]:
    tokens = [create_token(ensure_account(f"rider {each}", "rider")) for each in range(_RIDERS)]
    for token, request in zip(cycle(tokens), cycle(workload.requests)):
        body: dict[str, object] = {
            "origin": workload.network.place(request.origin)._asdict(),
            "destination": workload.network.place(request.destination)._asdict(),
            "depart_after": moment((request.depart_after or 0) + shift).isoformat(),
        }
        yield Booking(token, body)


def _one_at_a_time(port: int, bookings: Iterator[Booking]) -> Row:
    """In rounds with the yardstick: a task that makes one query.

    Its answer comes back as Celery's result, or more quickly as PostgreSQL's notice.
    """
    results, notices, replies = [], [], []
    for _ in range(_ROUNDS):
        for _ in range(_IN_TURN):
            began = perf_counter()
            ping.apply_async(["nobody"], ignore_result=False).get(10)
            results.append(perf_counter() - began)
        with listening("benchmark") as wait:
            for _ in range(_IN_TURN):
                began = perf_counter()
                ping.delay("benchmark")
                if not wait(10):
                    raise AssertionError("The worker does not answer.")
                notices.append(perf_counter() - began)
        replies += in_turn(port, list(islice(bookings, _IN_TURN)))
    booking = np.median([each.seconds for each in replies])
    yardsticks = {"Celery round trip": np.median(results), "By a notice": np.median(notices)}
    return {
        "Matched": _share(replies),
        "Median booking": f"{1000 * booking:.1f} ms",
        **{
            name: f"{1000 * time:.2f} ms: {booking / time:.1f} times"
            for name, time in yardsticks.items()
        },
    }


def _sustained(port: int, bookings: Iterator[Booking], rate: int) -> Row:
    """They come at random moments, whether or not earlier ones have been answered."""
    moments = np.sort(np.random.default_rng(0).uniform(0, _SECONDS, rate * _SECONDS)).tolist()
    replies = at_a_rate(port, list(islice(bookings, len(moments))), moments)
    median, p99 = 1000 * np.quantile([each.seconds for each in replies], [0.5, 0.99])
    return {
        "Bookings a second": rate,
        "With an outcome": f"{sum(each.status == 201 for each in replies):,} of {len(replies):,}",
        "Matched": _share(replies),
        "Median": f"{median:.0f} ms",
        "p99": f"{p99:.0f} ms",
    }


def _restart(port: int, bookings: Iterator[Booking]) -> Row:
    """From killing the worker until a booking is matched, the supervisor's delay included."""
    times = []
    for _ in range(3):
        sleep(3)
        os.kill(
            int((run_folder(settings.JITNEY_HOME) / "matching1.child").read_text()), signal.SIGKILL
        )
        began = perf_counter()
        if not any(in_turn(port, [each])[0].ride == "matched" for each in islice(bookings, 40)):
            raise AssertionError("The worker does not come back.")
        times.append(perf_counter() - began)
    return {
        "Worker killed": "3 times",
        "Matching again after": ", ".join(f"{each:.1f} s" for each in times),
    }


def _share(replies: list[Reply]) -> str:
    return f"{sum(each.ride == 'matched' for each in replies) / len(replies):.0%}"
