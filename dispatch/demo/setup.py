"""Load the demo, keeping whatever an earlier run has left."""

import tempfile
from collections.abc import Sequence
from contextlib import suppress
from datetime import timedelta
from itertools import chain, count
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import numpy as np
from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from dispatch.demo import buses, life, town
from dispatch.demo.commuters import commuters_on
from dispatch.engine.plans.refusals import Refusal
from dispatch.models import Job
from dispatch.planning.batch.pairs import ROLES as ROLES_IN_POOLS
from dispatch.services.driving.positions import record_positions
from dispatch.services.jobs.runs import start_run
from dispatch.services.matching.pending import match_area
from dispatch.services.people.accounts import ROLES, create_token, ensure_account, set_email
from dispatch.services.riding.pools import enter_pool
from dispatch.services.roads.networks import import_network
from dispatch.services.roads.timetables import import_feeds
from dispatch.services.store.errors import ConflictError
from drivers.models import Position, Taxi
from riders.models import OVER, RideRequest
from routing.graph.geometry import Place
from routing.graph.units import Progress
from routing.models import Area
from routing.network_files import network_of

LOGIN = "admin"
_TAXIS, _PEOPLE, _FIRST_OFFERS, _FIRST_RIDES = 20, 30, 40, 8


class Demo(NamedTuple):
    description: str
    login: str
    password: str | None  # None once the administrator has changed it.
    tokens: dict[str, str]  # By role.
    origin: Place
    destination: Place


def load_demo(source: str | None, feeds: Sequence[str], password: str, progress: Progress) -> Demo:
    area, random = _area(source, progress), np.random.default_rng()
    if feeds:
        import_feeds(feeds, area, progress=progress)
    elif not source:
        _keep_buses(area, progress)
    area.refresh_from_db()
    is_new = not area.taxis.filter(drivers__user__username__startswith=life.PREFIX).exists()
    if is_new:
        _populate(area, random)
    life.keep_supply(area, random)
    if is_new:  # Or the workers' start would count in the first rides' matching time.
        match_area(area.pk)
    _keep_run_to_review(area, random)
    _park_spare_taxi(area)
    admin = User.objects.filter(username=LOGIN).first() or User.objects.create_superuser(
        LOGIN, password=password
    )
    for role in ("rider", "driver"):
        set_email(ensure_account(f"demo-{role}", role), f"{role}@example.org")
    # Only hashes are stored, so each run prints new tokens. The earlier ones stay valid.
    names = {role: f"demo-{role}" for role in ROLES} | {"rider": _free_rider()}
    tokens = {
        role: create_token(ensure_account(name, role), timedelta(days=30))
        for role, name in names.items()
    }
    return Demo(
        f"{area.name}, with made-up riders and drivers."
        if source
        else "a made-up town, with made-up people.",
        LOGIN,
        password if admin.check_password(password) else None,
        tokens,
        *commuters_on(network_of(area)).showcase(),
    )


def _free_rider() -> str:
    """One whom the printed booking will not book twice."""
    busy = set(
        RideRequest.objects.exclude(status__in=OVER).values_list("rider__user__username", flat=True)
    )
    names = chain(["demo-rider"], (f"demo-rider-{number}" for number in count(2)))
    return next(name for name in names if name not in busy)


def _area(source: str | None, progress: Progress) -> Area:
    name = (
        (PurePosixPath(urlsplit(source).path).name.partition(".")[0] or "demo")
        if source
        else town.NAME
    )
    if area := Area.objects.filter(name=name, network__isnull=False).first():
        return area
    with tempfile.TemporaryDirectory() as folder:
        if not source:
            source = f"{folder}/made-up-town.osm"
            Path(source).write_bytes(town.town_xml())
        import_network(source, name, progress=progress)
    return Area.objects.get(name=name)


def _keep_buses(area: Area, progress: Progress) -> None:
    today = timezone.now().date()
    if not area.feed or area.feed.created_at.date() < today - timedelta(days=365):
        with tempfile.TemporaryDirectory() as folder:
            buses.write_feed(path := Path(folder, "made-up-buses"), today)
            import_feeds([str(path)], area, progress=progress)


def _park_spare_taxi(area: Area) -> None:
    """Its driver's page then offers that place for the start of a shift."""
    lat, lon = commuters_on(network_of(area)).centre
    for taxi in area.taxis.filter(drivers__user__username="demo-driver", positions=None):
        record_positions(
            taxi, [Position(time=timezone.now() - timedelta(hours=1), lat=lat, lon=lon)]
        )


def _keep_run_to_review(area: Area, random: np.random.Generator) -> None:
    """A commuter scheme for tomorrow, whose plan waits for staff."""
    now, commuters = timezone.now(), commuters_on(network_of(area))
    if area.pools.filter(planned_at=None, cutoff_at__gt=now - timedelta(hours=12)).exists():
        return
    area.schedules.filter(job=Job.BATCH).update(needs_review=True)
    with transaction.atomic():
        pool = area.pools.create(name="Tomorrow's commute", cutoff_at=now + timedelta(hours=1))
        work = commuters.showcase()[1]
        for number in range(1, _PEOPLE + 1):
            for role in ("rider", "driver"):
                user = ensure_account(
                    f"{life.PREFIX}colleague-{number}", role, f"Demo colleague {number}"
                )
            given: dict[str, Any] = {
                "role": ROLES_IN_POOLS[number % 3],
                "seats": 1 if number % 3 == 1 else 3,
                "area": area,
            }
            with suppress(Refusal):
                leaves = now + timedelta(days=1, minutes=random.uniform(0, 20))
                enter_pool(
                    pool,
                    user,
                    commuters.journey(random)[0],
                    work,
                    depart_after=leaves,
                    max_wait_s=1800,
                    **given,
                )
        with suppress(ConflictError):
            start_run(area, Job.BATCH, pool)


@transaction.atomic
def _populate(area: Area, random: np.random.Generator) -> None:
    for number in range(1, _PEOPLE + 1):
        ensure_account(f"{life.RIDERS}{number}", "rider", f"Demo rider {number}")
        ensure_account(f"{life.COMMUTERS}{number}", "driver", f"Demo commuter {number}")
    for number in range(1, _TAXIS + 1):
        features = [
            "no_smoking",
            *(["wheelchair", "child_seat", "pets"] if number % 4 == 0 else []),
        ]
        taxi = Taxi.objects.create(
            area=area,
            name=f"SIM {area.pk}-{number:02}",
            features=features,
            wheelchair_places=features.count("wheelchair"),
        )
        taxi.drivers.add(
            ensure_account(
                f"{life.PREFIX}taxi-driver-{area.pk}-{number}", "driver", f"Demo driver {number}"
            ).driver
        )
    # For the person who tries the driver's side.
    spare = Taxi.objects.create(area=area, name=f"DEMO {area.pk}")
    spare.drivers.add(ensure_account("demo-driver", "driver").driver)
    for _ in range(_FIRST_OFFERS):
        life.post_commute(area, random, timedelta(minutes=random.uniform(1, 60)))
    for _ in range(_FIRST_RIDES):  # The other services may still be compiling.
        life.new_ride(area, random, life.DOOR_TO_DOOR)
