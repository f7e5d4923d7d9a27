"""Keep plans true to where the vehicles are: by their fixes, and by stops that are overdue."""

from django.db.models import F, Q
from django.utils import timezone

from dispatch.engine.plans.prediction import Fix, off_map, tracked
from dispatch.engine.plans.replanning import TOLERANCE, as_of, retime
from dispatch.engine.plans.standstills import Standstill, begun, watched
from dispatch.models import Alert, Stop, Trip
from dispatch.models.trips import LIVE
from dispatch.services.store.alerts import resolve
from dispatch.services.store.change import Change, changing
from dispatch.services.store.plan_rows import Plan, read_plans
from dispatch.services.store.seats import release_waiting_riders
from drivers.models import Position
from riders.models import Service
from routing.graph.network import RoadNetwork
from routing.models import Area
from routing.network_files import network_of
from routing.times import TENTH, tenths


def follow_fixes(area: Area) -> None:
    """The work is done before the lock is taken. A trip that has changed since waits its turn."""
    taxis = Trip.objects.filter(area=area, service=Service.TAXI, status__in=LIVE)
    fresh = taxis.filter(shift__taxi__fixed_at__gt=F("tracked_at"))
    trips = list(fresh.annotate(taxi_id=F("shift__taxi")))
    if not trips:
        return
    newest = Position.objects.filter(
        taxi__in=[trip.taxi_id for trip in trips], time=F("taxi__fixed_at")
    )
    positions, plans = {position.taxi_id: position for position in newest}, read_plans(trips)
    # Nodes belong to one network, so the plans are of no use if the area has just switched.
    if not Area.objects.filter(pk=area.pk, network=area.network_id).exists():
        return

    network, now = network_of(area).for_taxis, tenths(timezone.now())
    moved: dict[int, Plan] = {}
    faults: dict[int, str] = {}
    for trip in trips:
        position, plan = positions.get(trip.taxi_id), plans[trip.pk]
        if position and len(plan.stops):
            faults[trip.pk] = off_map(network, position.place, area.max_snap_m)
            fix = Fix(
                position.place, min(tenths(position.time), now), position.speed, position.heading
            )
            if not faults[trip.pk] and (new := _followed(network, trip, plan, fix, now)):
                moved[trip.pk] = new
        trip.tracked_at = position.time if position else trip.tracked_at

    with changing(area.pk) as change:
        current = Trip.objects.in_bulk([trip.pk for trip in trips])
        unchanged = [trip for trip in trips if current[trip.pk].revision == trip.revision]
        Trip.objects.bulk_update(unchanged, ["tracked_at"], batch_size=200)
        standing = [trip for trip in unchanged if trip.standstill != current[trip.pk].standstill]
        Trip.objects.bulk_update(standing, ["standstill"], batch_size=200)
        for trip in unchanged:
            if trip.pk in moved:
                change.replan(current[trip.pk], moved[trip.pk], has_room=True)
                change.log("trip.retimed", current[trip.pk], cause="position")
            if trip.pk in faults and bool(faults[trip.pk]) != trip.is_off_map:
                _mark_off_map(change, current[trip.pk], faults[trip.pk])


def _followed(network: RoadNetwork, trip: Trip, plan: Plan, fix: Fix, now: int) -> Plan | None:
    """The new plan, if one is needed. The trip gets its standstill, which is not yet stored."""
    known = Standstill(*trip.standstill) if trip.standstill else None
    standstill = watched(network, plan, known, fix.place, fix.time)
    leaves = max(fix.time, standstill.until if standstill else 0)
    new = tracked(network, plan, fix._replace(time=leaves), now, TOLERANCE)
    if new and not standstill:
        standstill = begun(network, new, fix.place, fix.time)
    trip.standstill = list(standstill) if standstill else None
    return new


def _mark_off_map(change: Change, trip: Trip, fault: str) -> None:
    """With no fault, it is back. Riders aboard stay with it, and those who wait get another."""
    trip.is_off_map = bool(fault)
    trip.save(update_fields=["is_off_map"])
    change.replan(trip, change.plan(trip), has_room=not fault)
    change.log("trip.off_map" if fault else "trip.on_map", trip)
    if fault:
        release_waiting_riders(change, trip)
        message = f"Taxi {trip.vehicle} {fault}. It gets no rides until it is back."
        change.alert(Alert.Kind.OFF_MAP, message, trip)
    else:
        resolve(trip.alerts.filter(kind=Alert.Kind.OFF_MAP))


def retime_overdue(area: Area) -> None:
    """A stop that has not been reported cannot be made before now, nor can those after it."""
    overdue = Stop.objects.filter(
        Q(position=1, request__isnull=False)
        | Q(position=0, kind=Stop.Kind.START, trip__stops__position=2),
        position__lte=1,
        trip__area=area,
        time__lt=timezone.now() - TOLERANCE * TENTH,
    ).exclude(trip__shift__taxi__radio_only=True)  # Its stops may be entered afterwards.
    if not overdue.exists():
        return
    with changing(area.pk) as change:
        trips = list(Trip.objects.filter(pk__in=overdue.values("trip")))
        plans = read_plans(trips)
        for trip in trips:
            change.replan(
                trip, retime(change.network, as_of(change.network, plans[trip.pk], change.now))
            )
            change.log("trip.retimed", trip, cause="overdue")
