"""The trips that are nearest to a ride, for a process that has no mirror of the buckets."""

from datetime import timedelta

import numpy as np

from dispatch.engine.plans.places import driven_by
from dispatch.engine.plans.trip import Stop
from dispatch.models import Stop as StopRow
from dispatch.services.store.plan_rows import MODES
from riders.models import Service
from routing.graph.queries import travel_times
from routing.models import Area
from routing.network_files import network_of
from routing.times import moment, tenths

NEAREST = 30
_AROUND, _SAME_DAY = timedelta(hours=2), timedelta(hours=12)


def nearest_trips(area: Area, service: str, ends: list[Stop], now: int) -> list[int]:
    """Taxis by how soon they could be at the pickup, and carpools by their least detour."""
    stops = StopRow.objects.filter(
        trip__area=area, trip__service=service, trip__buckets__isnull=False
    )
    ready, spaces = moment(ends[0].earliest), driven_by(network_of(area), MODES[service]).spaces
    if service == Service.CARPOOL:
        stops = stops.filter(trip__ends_at__gte=ready - _AROUND / 4, time__lte=ready + _AROUND)
    else:  # A roster has a shift of each van for every day to come.
        stops = stops.filter(time__lte=ready + _SAME_DAY).exclude(trip__ends_at__lt=ready - _AROUND)
    rows = list(stops.filter(position__isnull=False).values_list("trip", "node", "time"))
    if not rows:
        return []
    trip, node, time = np.array([(*row[:2], tenths(row[2])) for row in rows], np.int64).T.copy()
    score = travel_times(spaces, node, np.full_like(node, ends[0].node))
    if service == Service.TAXI:
        score += np.maximum(time, now) - now
    else:
        score += np.abs(np.maximum(time, now) + score - ends[0].earliest) // 4
        last = node[np.searchsorted(trip, trip, "right") - 1]
        score += travel_times(spaces, np.full_like(node, ends[1].node), last) - travel_times(
            spaces, node, last
        )
    return list(dict.fromkeys(trip[np.argsort(score, kind="stable")].tolist()))[:NEAREST]
