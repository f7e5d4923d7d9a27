"""A van with only a radio may have made its overdue stops, so they keep their planned times.

Until they are reported it may also still have to make them. They are excused for as long as that
would take, or no search could add a rider to the run.
"""

from datetime import timedelta

from django.utils import timezone

from dispatch.engine.plans.replanning import as_of, retime
from dispatch.models import Stop
from dispatch.services.store.change import changing
from dispatch.services.store.plan_rows import Plan, read_plans
from routing.graph.network import RoadNetwork
from routing.graph.units import MINUTE
from routing.models import Area
from routing.network_files import network_of
from routing.times import tenths

_MARGIN, _LASTS = MINUTE // 2, 2 * MINUTE
_GIVEN_UP_AFTER = timedelta(hours=1)  # From the shift's end.


def excuse_unreported(area: Area) -> None:
    """The sweep's step. It looks without the lock first, because an excuse lasts a while."""
    now = timezone.now()
    overdue = Stop.objects.filter(position=1, time__lt=now, trip__shift__taxi__radio_only=True)
    vans = area.trips.filter(pk__in=overdue.values("trip")).exclude(
        ends_at__lt=now - _GIVEN_UP_AFTER
    )
    if not (trips := list(vans)):
        return
    plans, network = read_plans(trips), network_of(area)
    due = [trip.pk for trip in trips if _excused(network, plans[trip.pk], tenths(now) + _MARGIN)]
    if not due:
        return
    with changing(area.pk) as change:
        for trip in vans.filter(pk__in=due):
            if plan := _excused(change.network, change.plan(trip), change.now + _LASTS):
                change.replan(trip, plan, has_room=True)


def _excused(network: RoadNetwork, plan: Plan, until: int) -> Plan | None:
    """None if it is excused already for making all its stops from then on."""
    if len(plan.stops) < 3:
        return None
    needed = retime(network, as_of(network, plan, until)).stops["excused"][1:]
    new = plan.with_stops(plan.stop_list())
    excused = new.stops["excused"][-len(needed) :]
    if (needed <= excused).all():
        return None
    excused[:] = excused.clip(min=needed)
    return new
