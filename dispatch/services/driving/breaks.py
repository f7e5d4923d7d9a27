"""A break that a driver asks for on the road. It makes no rider late."""

from collections.abc import Iterator
from datetime import timedelta

from django.contrib.auth.models import User

from dispatch.engine.plans.replanning import as_of, retime
from dispatch.engine.plans.trip import BREAK, DROPOFF, PICKUP, Stop
from dispatch.services.driving.closing import live_trip
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError
from drivers.models import Break, Shift
from routing.times import duration, moment


def take_break(shift: Shift, length: timedelta, actor: User | None = None) -> Break:
    """As soon as the taxi is empty and has that long to spare."""
    with changing(shift.trip.area_id, actor) as change:
        trip, service = live_trip(change.trip(shift.trip.pk)), duration(length.total_seconds())
        plan = retime(change.network, as_of(change.network, change.plan(trip), change.now))
        stops = plan.stop_list()
        for at in _gaps(stops):
            before = stops[at - 1]
            begin = max(change.now, before.time + before.service)
            rest = Stop(BREAK, before.node, earliest=begin, latest=begin, service=service)
            rested = [*stops[:at], rest._replace(floats=True), *stops[at:]]
            new = retime(change.network, plan.with_stops(rested))
            if new.stops["excused"].sum() <= plan.stops["excused"].sum():
                change.replan(trip, new)
                change.log("trip.changed", trip)
                Shift.objects.filter(pk=shift.pk).update(is_edited=True)
                return shift.breaks.create(starts_at=moment(begin), ends_at=moment(begin + service))
    raise ConflictError("no_room_for_break", "A break that long would make somebody late.")


def end_break(shift: Shift, actor: User | None = None) -> None:
    """The driver is back early."""
    with changing(shift.trip.area_id, actor) as change:
        trip, now = live_trip(change.trip(shift.trip.pk)), change.moment
        if not shift.breaks.filter(starts_at__lte=now, ends_at__gt=now).update(ends_at=now):
            raise ConflictError("no_break", "The driver is not on a break.")
        here, *rest = as_of(change.network, change.plan(trip), change.now).stop_list()
        if here.locked:
            here = here._replace(time=change.now, locked=False)
        rest = [stop for stop in rest if stop.kind != BREAK or stop.earliest > change.now]
        plan = retime(change.network, change.plan(trip).with_stops([here, *rest]))
        change.replan(trip, plan, has_room=True)
        change.log("trip.changed", trip)


def _gaps(stops: list[Stop]) -> Iterator[int]:
    """The positions before which nobody is on board, and no stop has begun."""
    kinds = [stop.kind for stop in stops]
    for at in range(1, len(stops)):
        if kinds[at:].count(PICKUP) == kinds[at:].count(DROPOFF) and not stops[at].locked:
            yield at
