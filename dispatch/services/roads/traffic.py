"""Speeds and closures: store an update, and bring the area's network into line with its updates."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from dispatch.engine.plans.places import snap
from dispatch.models import Event
from dispatch.services.roads.layering import OPEN, switching_to
from dispatch.services.roads.networks import building, map_row
from dispatch.services.store.queueing import queue_traffic
from routing import network_files
from routing.errors import InputError
from routing.graph.csr import main_component
from routing.graph.geometry import Place
from routing.graph.network import RoadNetwork
from routing.graph.roads import Roads
from routing.graph.speeds import Speeds, speeds_by_segment
from routing.graph.units import UNREACHABLE, Progress, no_progress
from routing.models import Area, Network, SpeedUpdate
from routing.readers.decoding import read_bytes
from routing.readers.speed_files import read_speeds, speeds_of

Status = SpeedUpdate.Status
DEFAULT_LIFETIME = timedelta(hours=1)


def parse_speeds(area: Area, name: str, data: bytes) -> Speeds:
    numeric_ids = network_files.network_of(area).roads.nodes.id.dtype.kind == "i"
    return read_speeds(name, data, numeric_ids)


def closure_at(area: Area, places: Sequence[Place]) -> Speeds:
    """Both directions of the road segment nearest to each place."""
    network = _map_of(area)
    segments, tails, heads = network.roads.segments, [], []
    for place in places:
        snap(network.any_road, place, "closure", area.max_snap_m)
        nearest = network.every_road.nearest(np.array([place])).segment[0]
        tails += [segments.from_id[nearest], segments.to_id[nearest]]
        heads += [segments.to_id[nearest], segments.from_id[nearest]]
    both_ways = speeds_of(tails, heads, [0] * len(tails))
    exists = speeds_by_segment(network.roads, both_ways)[1]
    return Speeds._make(column[exists] for column in both_ways)


def add_speeds(
    area: Area,
    name: str,
    parts: Sequence[Speeds],
    expires_at: datetime | None = None,
    actor: User | None = None,
    starts_at: datetime | None = None,
) -> SpeedUpdate:
    """Check an update and store it. `apply_traffic` gives it effect."""
    now, speeds, roads = timezone.now(), _joined(parts), _map_of(area).roads
    starts_at = starts_at if starts_at and starts_at > now else None
    if expires_at and expires_at <= (starts_at or now):
        raise InputError(
            "It expires before it starts." if starts_at else "The expiry has already passed."
        )
    matched = int(speeds_by_segment(roads, speeds)[1].sum())
    if not matched:
        raise InputError(f"No row of {name} names two neighbouring nodes of a road in {area.name}.")
    _require_open_roads(roads, speeds)
    with transaction.atomic():
        update = area.speed_updates.create(
            name=name[:255],
            data=SpeedUpdate.encode(speeds),
            matched_rows=matched,
            unmatched_rows=len(speeds.kmh) - matched,
            starts_at=starts_at,
            expires_at=expires_at or (starts_at or now) + DEFAULT_LIFETIME,
        )
        Event.objects.create(
            area=area, time=now, kind="traffic.added", actor=actor, data={"update": update.pk}
        )
        queue_traffic(area)
    return update


def import_speeds(
    area: Area,
    path: Path,
    until: datetime,
    actor: User | None = None,
    progress: Progress = no_progress,
    starts_at: datetime | None = None,
) -> list[str]:
    """Add a speed file, give it effect, and say what came of it."""
    update = add_speeds(
        area, path.name, [parse_speeds(area, path.name, read_bytes(path))], until, actor, starts_at
    )
    apply_traffic(area.pk, wait=True, progress=progress)
    start, end = (
        each.astimezone(area.zone).isoformat(timespec="seconds") for each in update.period
    )
    period = f"from {start} until {end}" if update.starts_at else f"until {end}"
    lines = [f"{update.matched_rows:,} segments have new speeds in {area.name} {period}."]
    if update.unmatched_rows:
        lines.append(
            f"Rows skipped, because the map has no such segment: {update.unmatched_rows:,}"
        )
    return lines


def lift(update: SpeedUpdate, actor: User | None = None) -> None:
    """End an update before its time."""
    now = timezone.now()
    with transaction.atomic():
        if SpeedUpdate.objects.filter(pk=update.pk, expires_at__gt=now).update(expires_at=now):
            Event.objects.create(
                area=update.area,
                time=now,
                kind="traffic.lifted",
                actor=actor,
                data={"update": update.pk},
            )
            queue_traffic(update.area)


def is_out_of_date(area: Area) -> bool:
    """Whether the network in use has other updates in it than those that now apply."""
    included = Network.objects.values_list("speed_updates", flat=True).get(pk=area.network_id or 0)
    unsettled = Q(status=Status.QUEUED) | Q(expires_at__lte=timezone.now()) | ~Q(pk__in=included)
    return area.speed_updates.filter(unsettled, status__in=OPEN).exists()


def apply_traffic(area_id: int, wait: bool = False, progress: Progress = no_progress) -> None:
    area = Area.objects.get(pk=area_id)
    with building(area, wait) as is_held:
        area.refresh_from_db()
        if is_held and is_out_of_date(area):
            with switching_to(area, map_row(area), progress):
                pass


def _require_open_roads(roads: Roads, speeds: Speeds) -> None:
    is_closed = speeds_by_segment(roads, speeds)[0] == 0
    if is_closed.any():
        times = roads.graph.travel_time.copy()
        times[np.logical_or.reduceat(is_closed, roads.segments.first[:-1])] = UNREACHABLE
        is_connected = main_component(roads.graph._replace(travel_time=times), roads.nodes.can_stop)
        if (is_connected & roads.nodes.can_stop).sum() < 2:
            raise InputError("These closures would leave no road to drive on.")


def _map_of(area: Area) -> RoadNetwork:
    """The area's map without traffic."""
    network, row = network_files.network_of(area), map_row(area)
    return network if row.pk == area.network_id else network_files.load(row)


def _joined(parts: Sequence[Speeds]) -> Speeds:
    return Speeds._make(np.concatenate(columns) for columns in zip(*parts, strict=True))
