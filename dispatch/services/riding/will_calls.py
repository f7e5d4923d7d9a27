"""A will-call return is dispatched when its rider rings, and lapses if they never do."""

from contextlib import suppress

from django.contrib.auth.models import User
from django.utils import timezone

from dispatch.engine.plans.refusals import Refusal
from dispatch.models import Alert
from dispatch.services.matching.at_once import serve
from dispatch.services.matching.other_times import nearest_times
from dispatch.services.matching.wishes import set_window
from dispatch.services.store.change import Change, changing
from dispatch.services.store.errors import ConflictError
from riders.models import RideRequest
from routing.models import Area

Status = RideRequest.Status


def release_return(ride: RideRequest, actor: User | None = None) -> None:
    """It gets a vehicle now, or else as soon as one is free. Failing that, staff are alerted.

    The rider is out and must get home, so neither the area's notice nor its hours apply.
    """
    with changing(ride.area_id, actor) as change:
        ride.refresh_from_db()
        ride.area = change.area
        _require_due(change, ride)
        ride.depart_after, ride.status = change.moment, Status.PENDING
        set_window(ride)
        ride.save()
        change.log("request.released", request=ride)
        try:
            serve(change, ride)
        except Refusal as refusal:
            _serve_later(change, ride, refusal)
    ride.refresh_from_db()


def lapse_uncalled(area: Area) -> None:
    rides = RideRequest.objects.filter(area=area, status=Status.WILL_CALL)
    if (overdue := rides.filter(closes_at__lt=timezone.now())).exists():
        with changing(area.pk) as change:
            for ride in overdue.all():
                reason = "never_called", "The rider did not ring for this return."
                change.set_status(ride, Status.CANCELLED, reason=reason)


def _require_due(change: Change, ride: RideRequest) -> None:
    if ride.status != Status.WILL_CALL:
        sentence = f"This is no will-call return that waits: its status is {ride.status}."
        raise ConflictError("not_will_call", sentence)
    day = (ride.other_way or ride).opens_at.astimezone(change.area.zone)
    if change.moment.astimezone(change.area.zone).date() < day.date():
        sentence = f"This return is for {day:%A %-d %B}. Release it on that day."
        raise ConflictError("not_yet", sentence)


def _serve_later(change: Change, ride: RideRequest, refusal: Refusal) -> None:
    for offer in nearest_times(ride):
        later = ride.but(depart_after=offer.time, asked_for=change.moment, offered_for=offer.time)
        set_window(later)
        with suppress(Refusal):
            serve(change, later)
            later.save()
            return
    change.set_status(ride, Status.WAITING, reason=(refusal.code, refusal.sentence))
    message = f"{ride} has no vehicle, and the rider is waiting to go back."
    change.alert(Alert.Kind.UNSERVED, message, request=ride)
