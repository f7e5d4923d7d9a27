"""Lay an area's traffic over a map, and switch to the result."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils import timezone

from dispatch.services.roads.switching import switch_network
from dispatch.services.store.change import Change, changing
from routing import network_files
from routing.graph.clock import road_time
from routing.graph.network import RoadNetwork
from routing.graph.speeds import Update, with_traffic
from routing.graph.units import Progress
from routing.models import Area, Network, SpeedUpdate
from routing.times import tenths

Status = SpeedUpdate.Status
OPEN = (Status.QUEUED, Status.ACTIVE)


@contextmanager
def switching_to(area: Area, base: Network, progress: Progress) -> Iterator[Change]:
    """Build outside the area's lock, and take it only to switch. No closure lapses meanwhile."""
    now = timezone.now()
    updates = list(area.speed_updates.filter(status__in=OPEN).order_by("pk"))
    current = [update for update in updates if update.expires_at > now]
    row = _with_traffic(area, base, current, progress) if current else base
    with changing(area.pk) as change:
        if row.pk != change.area.network_id:
            switch_network(change, row)
        settled = SpeedUpdate.objects.filter(pk__in=[update.pk for update in updates])
        settled.filter(pk__in=row.speed_updates).update(status=Status.ACTIVE)
        settled.exclude(pk__in=row.speed_updates).update(status=Status.EXPIRED, data=b"")
        yield change


def _with_traffic(
    area: Area, base: Network, updates: list[SpeedUpdate], progress: Progress
) -> Network:
    network = network_files.load(base)
    network = with_traffic(network, [_on_road_clock(network, each) for each in updates], progress)
    fields = {"name": base.name, "base": base, "speed_updates": [each.pk for each in updates]}
    return network_files.store(area, network, **fields)


def _on_road_clock(network: RoadNetwork, update: SpeedUpdate) -> Update:
    starts, ends = map(tenths, update.period)
    first, last = road_time(network.clock, starts), road_time(network.clock, ends)
    return Update(update.speeds(), first, last, max(1, ends - starts) / max(1, last - first))
