"""A ride that has no seat at its time: take another time, decline it, or stand as denied."""

from datetime import datetime

from django.contrib.auth.models import User

from dispatch.engine.plans.refusals import SENTENCES, Refusal
from dispatch.models import Match
from dispatch.models.matches import ACTIVE
from dispatch.services.matching.other_times import OtherTime, nearest_times, times_at
from dispatch.services.riding.changes import change_ride
from dispatch.services.riding.returns import return_of
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.seats import release
from riders.models import OFFER_DECLINED, RideRequest

Status = RideRequest.Status


def other_times(ride: RideRequest) -> list[OtherTime]:
    return nearest_times(ride) if ride.lacks_seat else []


def accept_time(ride: RideRequest, time: datetime, actor: User | None = None) -> None:
    """The ride remembers what was asked for. If the seat has gone meanwhile, it waits as before."""
    with changing(ride.area_id, actor) as change:
        _require_unserved(ride)
        asked = ride.asked_for or ride.wished_time
        if abs(time - asked).total_seconds() > change.area.negotiation_s:
            minutes = change.area.negotiation_s // 60
            sentence = f"Another time may be at most {minutes} minutes from the one asked for."
            raise Refusal("beyond_negotiation", sentence)
        if time == ride.wished_time:
            raise ConflictError(ride.reason, ride.reason_text)
        change_ride(ride, actor, asked_for=asked, offered_for=time, **times_at(ride, time))


def close_unserved(
    ride: RideRequest,
    declined: datetime | None,
    actor: User | None = None,
    with_return: bool = False,
) -> None:
    """The rider has `declined` this other time. Without one, the ride is denied."""
    with changing(ride.area_id, actor) as change:
        _require_unserved(ride)
        reason = ride.reason, ride.reason_text
        if declined:
            ride.asked_for, ride.offered_for = ride.wished_time, declined
            ride.save(update_fields=["asked_for", "offered_for"])
            reason = OFFER_DECLINED, SENTENCES[OFFER_DECLINED]
        change.set_status(ride, Status.UNMATCHED, reason=reason)
        # The way back is lost for the same cause, and so counts as the same.
        back = return_of(ride) if with_return else None
        if back and back.status != Status.ON_BOARD and not back.has_itinerary:
            if match := back.matches.filter(status__in=ACTIVE).first():
                release(change, match, Match.Status.CANCELLED, Status.UNMATCHED, reason)
            else:
                change.set_status(back, Status.UNMATCHED, reason=reason)


def decline_offer(ride: RideRequest, actor: User | None = None, with_return: bool = False) -> None:
    """Where nothing can be offered there is nothing to decline, and the ride is denied."""
    offers = other_times(ride)
    close_unserved(ride, offers[0].time if offers else None, actor, with_return)


def _require_unserved(ride: RideRequest) -> None:
    ride.refresh_from_db()
    if not ride.lacks_seat:
        sentence = f"The ride is not waiting for a seat: its status is {ride.status}."
        raise ConflictError("not_waiting", sentence)
