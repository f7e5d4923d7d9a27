"""A dial-a-ride service with two weeks booked: one more booking, and the day's pages, over HTTP."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from http.client import HTTPConnection
from time import perf_counter, sleep
from typing import Any

import numpy as np
from django.conf import settings
from django.contrib.auth.models import User
from django.db import connection
from django.test import Client
from django.utils import timezone

from benchmarks.live.clients import Booking, in_turn
from benchmarks.live.servers import installation, servers
from benchmarks.running import Row
from benchmarks.scenarios import own_map
from dispatch.demo.commuters import commuters_on
from dispatch.services.fleet.roster import save_duty
from dispatch.services.fleet.vans import save_van
from dispatch.services.matching.pending import match_area
from dispatch.services.oversight.audit import audit
from dispatch.services.people.accounts import create_token, ensure_account
from dispatch.services.riding.rides import request_ride
from dispatch.services.roads.networks import import_network
from drivers.models import Duty, Taxi
from riders.models import RideRequest, Service
from routing.models import Area
from routing.network_files import network_of

_VANS, _RIDES_A_DAY, _DAYS = 50, 1000, 14
_BOOKINGS, _OPENINGS, _WARMING = 100, 10, 3
_PAUSE_S = 0.7  # So the calls span a turn of the scheduled jobs.
_IN_WHEELCHAIRS = 0.2


def fortnight() -> Iterator[Row]:
    random = np.random.default_rng(0)
    with servers():
        area = _fleet(random)
        _book_ahead(area, random)
    booked = RideRequest.objects.filter(status=RideRequest.Status.MATCHED).count()
    yield {"Vans": _VANS, "Rides asked": _RIDES_A_DAY * _DAYS, "Booked": booked}
    yield from _calls(area, random)
    if audit()[1]:
        raise AssertionError("The audit finds a fault.")


def _calls(area: Area, random: np.random.Generator) -> Iterator[Row]:
    (client := Client()).force_login(User.objects.create_superuser("benchmark"))
    cookie = client.cookies[settings.SESSION_COOKIE_NAME].OutputString([])
    bookings = [_booking(area, random, number) for number in range(_WARMING + _BOOKINGS)]
    with installation() as port:
        in_turn(port, bookings[:_WARMING])
        replies = []
        for booking in bookings[_WARMING:]:
            replies += in_turn(port, [booking])
            sleep(_PAUSE_S)
        yield _row("A booking", [each.seconds for each in replies])
        pages = {"The day's page": "/tomorrow/", "Its run sheets": f"/day/sheets/?day={_day(1)}"}
        for name, path in pages.items():
            yield _row(name, [_open(port, path, cookie) for _ in range(_OPENINGS)])
    if unanswered := [each for each in replies if each.status != 201]:
        raise AssertionError(f"{len(unanswered)} bookings were answered without an outcome.")


def _fleet(random: np.random.Generator) -> Area:
    import_network(own_map(), "Town")
    area = Area.objects.get()
    depot = commuters_on(network_of(area)).journey(random)[1]
    for number in range(_VANS):
        van = Taxi()
        save_van(van, {"area": area, "name": f"Van {number + 1}", "layouts": [[5, 2], [3, 3]]})
        driver, starts = ensure_account(f"driver {number}", "driver").driver, 6 + number % 5
        duty = Duty(taxi=van, driver=driver, weekdays=list(range(7)))
        duty.starts, duty.ends, duty.depot = time(starts), time(starts + 9), depot
        duty.breaks = [(time(starts + 4), time(starts + 4, 30))]
        save_duty(duty)
    Area.objects.update(silent_after_s=None)  # Nobody drives them.
    return Area.objects.get()


def _book_ahead(area: Area, random: np.random.Generator) -> None:
    riders = [ensure_account(f"rider {number}", "rider").rider for number in range(_RIDES_A_DAY)]
    for ahead in range(1, _DAYS + 1):
        for rider in riders:
            journey = commuters_on(network_of(area)).journey(random)
            request_ride(rider, *journey, area=area, **_wish(area, random, ahead))
        match_area(area.pk)
        with connection.cursor() as cursor:  # As the server would have, over two weeks.
            cursor.execute("ANALYZE")


def _booking(area: Area, random: np.random.Generator, number: int) -> Booking:
    origin, destination = commuters_on(network_of(area)).journey(random)
    wish = _wish(area, random, 1 + number % _DAYS)
    body = {
        name: value.isoformat() if isinstance(value, datetime) else value
        for name, value in wish.items()
    }
    token = create_token(ensure_account(f"caller {number}", "rider"))
    return Booking(token, body | {"origin": origin._asdict(), "destination": destination._asdict()})


def _wish(area: Area, random: np.random.Generator, ahead: int) -> dict[str, Any]:
    """From 7:00 to 18:00. Half are for an appointment."""
    opens = datetime.combine(_day(ahead), time(7), area.zone)
    when = opens + timedelta(minutes=5 * int(random.integers(11 * 12)))
    return {
        "arrive_by" if random.random() < 0.5 else "depart_after": when,
        "needs": ["wheelchair"] if random.random() < _IN_WHEELCHAIRS else [],
        "services": [Service.TAXI.value],
    }


def _day(ahead: int) -> date:
    return timezone.localdate() + timedelta(ahead)


def _open(port: int, path: str, cookie: str) -> float:
    server, began = HTTPConnection("127.0.0.1", port, timeout=60), perf_counter()
    server.request("GET", path, headers={"Host": "localhost", "Cookie": cookie})
    response = server.getresponse()
    if response.status != 200 or b"rider 1" not in response.read():
        raise AssertionError(f"{path} does not show the rides.")
    server.close()
    return perf_counter() - began


def _row(name: str, seconds: list[float]) -> Row:
    figures = {"Median": np.median(seconds), "Slowest": max(seconds)}
    return {"": name, "Calls": len(seconds)} | {key: f"{at:.2f} s" for key, at in figures.items()}
