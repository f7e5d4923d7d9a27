"""Staff take back a no-show."""

from datetime import timedelta

from django.contrib.auth.models import User

from dispatch.models import Match
from dispatch.services.store.change import changing
from dispatch.services.store.errors import ConflictError
from dispatch.services.store.seats import restart
from riders.models import RideRequest

Status = RideRequest.Status
_STILL_WANTED = timedelta(hours=1)  # After the window's end.


def undo_no_show(match: Match, send_again: bool | None = None, actor: User | None = None) -> None:
    """The ride is dispatched again from now, at its fare, or else stands as cancelled.

    By default a vehicle is sent while the rider may still be waiting. A car within a journey by
    public transport is not sent again.
    """
    with changing(match.trip.area_id, actor) as change:
        match.refresh_from_db(from_queryset=Match.objects.select_related("request"))
        if match.status != Match.Status.NO_SHOW:
            raise ConflictError("not_a_no_show", "This ride does not stand as a no-show.")
        ride, parent = match.request, match.request.parent
        if send_again is None:
            send_again = change.moment <= match.pickup_by + _STILL_WANTED
        is_sent = send_again and not parent
        match.status = Match.Status.WITHDRAWN if is_sent else Match.Status.CANCELLED
        match.save(update_fields=["status"])
        change.log("match.no_show_undone", match.trip, ride)
        if is_sent:
            restart(change, ride)
        change.set_status(ride, Status.PENDING if is_sent else Status.CANCELLED)
        if parent and parent.status == Status.NO_SHOW:
            change.set_status(parent, Status.CANCELLED)
