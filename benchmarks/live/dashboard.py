"""The dashboard's pages with 2,000 taxis on the road, before and after 300,000 rides are stored."""

import tempfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np
from django.contrib.auth.models import User
from django.core.cache import caches
from django.db import connection
from django.db.models import DateTimeField, Model
from django.test import Client
from django.utils import timezone

from benchmarks.live.servers import servers
from benchmarks.running import Row
from benchmarks.sources import data
from dispatch.demo.commuters import commuters_on
from dispatch.engine.plans.refusals import Refusal
from dispatch.models import Event, Match, Stop
from dispatch.services.matching.pending import match_area
from dispatch.services.people.accounts import ensure_account
from dispatch.services.riding.rides import request_ride
from dispatch.services.roads.networks import import_network
from dispatch.services.tables.importing import import_table
from riders.models import RideRequest
from routing.models import Area
from routing.network_files import network_of

_TAXIS, _LIVE_RIDES, _COPIES = 2000, 1000, 300
_DAYS = 30


def dashboard() -> Iterator[Row]:
    with servers():
        _fill()
        month = timezone.localdate() - timedelta(days=_DAYS)
        paths = ["/", "/live/state/", "/live/attention/", "/live/demand/", "/dispatch/match/"]
        paths += ["/riders/riderequest/", "/riders/riderequest/?q=rider", "/dispatch/event/"]
        paths += [
            f"/rides/{Match.objects.latest('pk').request_id}/",
            "/timeline/",
            "/figures/",
            f"/figures/?first={month}",
        ]
        client = Client(headers={"host": "localhost"})
        client.force_login(User.objects.create_superuser("benchmark"))
        few = [_milliseconds(client, path) for path in paths]
        _copy_into_the_past()
        stored = RideRequest.objects.count()
        for path, before in zip(paths, few, strict=True):
            after = _milliseconds(client, path)
            yield {
                "Page": path,
                f"{_LIVE_RIDES:,} rides": f"{before:.0f} ms",
                f"{stored:,} rides": f"{after:.0f} ms",
                "Ratio": f"{after / before:.1f}",
            }


def _fill() -> None:
    import_network(str(data("cities/porto-alegre/poa.osm.pbf")), "Porto Alegre")
    Area.objects.update(refuses_clashes=False)  # One account stands for all riders.
    area, random = Area.objects.get(name="Porto Alegre"), np.random.default_rng(0)
    commuters, rider = commuters_on(network_of(area)), ensure_account("rider", "rider").rider
    rows = ("t{},{},{}\n".format(number, *commuters.journey(random)[0]) for number in range(_TAXIS))
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "taxis.csv")).write_text("".join(["id,lat,lon\n", *rows]))
        import_table("taxis", path, area)
    for _ in range(_LIVE_RIDES):
        with suppress(Refusal):
            request_ride(rider, *commuters.journey(random), area=area)
    match_area(area.pk)


def _copy_into_the_past() -> None:
    """Each live ride again and again, as completed, with its match, stops and events."""
    shift, ago = "copy * 1000000", f"copy * interval '{_DAYS} days' / {_COPIES}"
    done, ride = "'completed'", {"request_id": f"request_id + {shift}"}
    ridden = {
        "picked_up_at": f"pickup_by - {ago}",
        "dropped_off_at": f"arrive_by - {ago}",
        "seats_taken": "1",
    }
    changes: dict[type[Model], dict[str, str]] = {
        RideRequest: {"status": done},
        Match: {**ride, "status": done, **ridden},
        Stop: {**ride, "position": "NULL"},
        Event: ride,
    }
    with connection.cursor() as cursor:
        for model, own in changes.items():
            fields = model._meta.concrete_fields
            usual = {
                each.column: f'"{each.column}"' + f" - {ago}" * isinstance(each, DateTimeField)
                for each in fields
            }
            values, table = usual | {"id": f"id + {shift}"} | own, model._meta.db_table
            names = ", ".join(f'"{name}"' for name in values)
            cursor.execute(
                f"INSERT INTO {table} ({names}) SELECT {', '.join(values.values())} "
                f"FROM generate_series(1, {_COPIES}) AS copy, {table} "
                + "WHERE request_id IS NOT NULL"
                * (model is not RideRequest)
            )
        cursor.execute("VACUUM ANALYZE")


def _milliseconds(client: Client, path: str) -> float:
    times = []
    for _ in range(5):
        caches["process"].clear()
        began = perf_counter()
        if client.get(path).status_code != 200:
            raise AssertionError(f"{path} does not open.")
        times.append(1000 * (perf_counter() - began))
    return median(times)
