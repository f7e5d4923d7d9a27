"""A traffic update on Porto against the import of its map, with rides being booked meanwhile."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta
from time import perf_counter, sleep

import numpy as np
from django.db import connection
from django.utils import timezone

from benchmarks.live.servers import servers
from benchmarks.running import Row
from benchmarks.sources import data
from dispatch.demo.commuters import commuters_on
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.warming import warm_search
from dispatch.services.driving.offers import post_offer
from dispatch.services.matching.pending import match_area
from dispatch.services.people.accounts import ensure_account
from dispatch.services.riding.rides import request_ride
from dispatch.services.roads.networks import import_network
from dispatch.services.roads.traffic import add_speeds, apply_traffic, parse_speeds
from riders.models import RideRequest
from routing.models import Area
from routing.network_files import network_of

_OFFERS, _ROWS = 500, 20_000


def traffic() -> Iterator[Row]:
    with servers():
        yield _measure()


def _measure() -> Row:
    warm_search()
    began = perf_counter()
    import_network(str(data("cities/porto/porto_portugal.osm.pbf")), "Porto")
    import_s = perf_counter() - began
    Area.objects.update(refuses_clashes=False)  # One account stands for all riders.

    area, random = Area.objects.get(name="Porto"), np.random.default_rng(0)
    commuters, later = commuters_on(network_of(area)), timezone.now() + timedelta(hours=1)
    driver, rider = (
        ensure_account("driver", "driver").driver,
        ensure_account("rider", "rider").rider,
    )
    for _ in range(_OFFERS):
        with suppress(Refusal):
            post_offer(driver, *commuters.journey(random), depart_after=later, seats=3)
    segments = network_of(area).roads.segments
    rows = random.choice(len(segments.from_id), _ROWS, replace=False)
    file = "".join(
        f"{segments.from_id[row]},{segments.to_id[row]},{random.integers(5, 40)}\n" for row in rows
    )

    with ThreadPoolExecutor(1) as pool:
        updating = pool.submit(_update, area, file.encode())
        while not updating.done():
            request_ride(rider, *commuters.journey(random), depart_after=later)
            match_area(area.pk)
            sleep(0.1)
    requests = RideRequest.objects.filter(area=area)
    return {
        "Import": f"{import_s:.1f} s",
        "Update": f"{updating.result():.1f} s",
        "Ratio": f"{updating.result() / import_s:.2f}",
        "Requests meanwhile": requests.count(),
        "Failed": requests.filter(status__in=["pending", "unmatched"]).count(),
    }


def _update(area: Area, file: bytes) -> float:
    began = perf_counter()
    add_speeds(area, "speeds.csv", [parse_speeds(area, "speeds.csv", file)])
    apply_traffic(area.pk, wait=True)
    connection.close()
    return perf_counter() - began
