"""Change a booking. One transaction gives up the old seat and takes the new, or does neither."""

from contextlib import suppress
from typing import Any

from django.contrib.auth.models import User

from dispatch.engine.insertion.search import PASSING_REFUSALS
from dispatch.engine.plans.refusals import Refusal
from dispatch.engine.plans.replanning import without
from dispatch.models import Alert, Match
from dispatch.models.matches import ACTIVE
from dispatch.services.guards.admission import admitting
from dispatch.services.matching.at_once import serve
from dispatch.services.matching.wishes import remade
from dispatch.services.riding.returns import await_call, new_return, require_after, return_of
from dispatch.services.riding.rides import store_return
from dispatch.services.store.alerts import resolve
from dispatch.services.store.change import Change, changing
from dispatch.services.store.errors import ConflictError, FieldError
from dispatch.services.store.seats import cancel_seat
from riders.models import RideRequest
from routing.models.journey import TIMES

Status = RideRequest.Status
CHANGED = "request.changed"
_FOR_THE_BOOKS = {"purpose", "funder"}
_NEEDS_NO_SEAT = {"note", "asked_for", "offered_for", *_FOR_THE_BOOKS}
# The fields of a return that follow the outward ride's, as long as the two have been alike.
_MIRRORED = {"origin": "destination", "destination": "origin"} | {
    name: name for name in ("seats", "attendants", "needs", "stop_s", *_FOR_THE_BOOKS)
}


class UnservedError(ConflictError):
    """No vehicle can make the change. `wanted` is the ride as it would have been."""

    def __init__(self, wanted: RideRequest, refusal: Refusal) -> None:
        what = "The return" if wanted.is_return else "The change"
        sentence = f"{what} cannot be served, so the booking stays as it was. {refusal.sentence}"
        super().__init__(refusal.code, sentence)
        self.wanted = wanted


def change_ride(
    ride: RideRequest,
    actor: User | None = None,
    override: bool = False,
    may_wait: bool = False,
    **given: Any,
) -> None:
    """`given` is as for `request_ride`. With `may_wait`, a ride that had no seat need get none."""
    with changing(ride.area_id, actor) as change:
        ride.refresh_from_db()
        ride.area = change.area
        if given.pop("area", change.area) != change.area:
            raise FieldError("area", "A ride stays in its area. Cancel it, and book another.")
        way_back: dict[str, Any] = {
            name: given.pop(name) for name in ("return_at", "will_call_return") if name in given
        }
        if (ride.is_return or ride.is_over) and any(way_back.values()):
            raise FieldError("return_at", "This ride is over, or is a return itself.")
        given = _differing(ride, given)
        _require_changeable(ride, set(given))
        pairs = [(ride, _changed(change, ride, given))]
        pairs += _return_after(change, *pairs[0], given, way_back, override)
        _apply(change, pairs, override, may_wait)
    ride.refresh_from_db()


def _differing(ride: RideRequest, given: dict[str, Any]) -> dict[str, Any]:
    """An attendant comes and goes with their seat, unless the seats are given too."""
    if "attendants" in given and "seats" not in given:
        given = given | {"seats": ride.seats + given["attendants"] - ride.attendants}
    seats = given.get("seats", ride.seats)
    if given.get("attendants", 0) >= seats:
        raise FieldError("attendants", "The seats must count the rider and each attendant.")
    given = {"attendants": min(ride.attendants, seats - 1)} | given
    return {name: value for name, value in given.items() if getattr(ride, name) != value}


def _require_changeable(ride: RideRequest, names: set[str]) -> None:
    if ride.parent_id:
        raise ConflictError("part_of_journey", "Change the journey that this ride is a part of.")
    if ride.is_over and not (names and names <= _FOR_THE_BOOKS):
        raise ConflictError("ride_over", f"The ride is over: its status is {ride.status}.")
    begun = (Status.ON_BOARD, Status.COMPLETED)
    has_begun = ride.status == Status.ON_BOARD or ride.lifts.filter(status__in=begun).exists()
    if has_begun and names - _NEEDS_NO_SEAT:
        raise ConflictError("on_board", "The rider is on board, so the ride cannot be changed.")


def _changed(change: Change, ride: RideRequest, given: dict[str, Any]) -> RideRequest:
    """A copy. It is pending if it needs a new seat."""
    is_timed = ride.status != Status.WILL_CALL or any(given.get(name) for name in TIMES)
    if given.keys() <= _NEEDS_NO_SEAT or not is_timed:
        return ride.but(**given)
    if given.keys() & TIMES:
        given = {"asked_for": None, "offered_for": None} | given
    if given.keys() & {"origin", *TIMES}:
        given = dict.fromkeys(("restarted_at", "restart_lat", "restart_lon")) | given
    after = given.get("depart_after", ride.depart_after)
    for name in TIMES[1:]:
        if after and (time := given.get(name, getattr(ride, name))) and time < after:
            sentence = f"{name} would be before depart_after. Give it too, or give null for it."
            raise Refusal("window_too_short", sentence)
    afresh: dict[str, Any] = {"status": Status.PENDING, "service": "", "legs": [], "quoted": None}
    return remade(ride, change.moment, afresh | given | {"worse_than_quoted": []})


def _return_after(
    change: Change,
    old: RideRequest,
    new: RideRequest,
    given: dict[str, Any],
    way_back: dict[str, Any],
    override: bool,
) -> list[tuple[RideRequest, RideRequest]]:
    """The return as it is and as it is to be. One that is added or dropped is stored at once."""
    if old.is_return:
        if given.keys() & TIMES and old.other_way and not old.other_way.is_over:
            require_after(old.other_way, new.wished_time, "depart_after")
        return []
    back, at = return_of(old), way_back.get("return_at")
    if back and back.status == Status.ON_BOARD:
        return []
    is_open = back is not None and back.status == Status.WILL_CALL
    stays_open = way_back.get("will_call_return", is_open) and not at
    is_dropped = not stays_open if is_open else stays_open or "return_at" in way_back
    if back and is_dropped and not at:
        cancel_seat(change, back)
        back = None
    if back is None:
        if not (at or stays_open):
            return []
        back = new_return(new, at)
        store_return(new, back, change.actor, override)
        return [(back, back)] if at else []
    followed = {
        _MIRRORED[name]: value
        for name, value in given.items()
        if name in _MIRRORED and getattr(back, _MIRRORED[name]) == getattr(old, name)
    }
    if at and at != back.depart_after:
        followed |= dict.fromkeys(TIMES) | {"depart_after": at}
    moved = _changed(change, back, _differing(back, followed))
    if moved.status == Status.WILL_CALL:
        await_call(moved, new)
    elif at or given.keys() & TIMES:
        require_after(new, moved.wished_time, "return_at")
    return [(back, moved)]


def _apply(
    change: Change, pairs: list[tuple[RideRequest, RideRequest]], override: bool, may_wait: bool
) -> None:
    """All seats are given up before any is taken, since each may be in the way of the other."""
    unseated: list[tuple[RideRequest, Match | None, bool]] = []
    for old, new in pairs:
        names = [each.attname for each in new._meta.concrete_fields]
        fields = {name for name in names if getattr(new, name) != getattr(old, name)}
        is_new_journey = not fields <= {"other_way_id", *_NEEDS_NO_SEAT}
        if fields:
            with admitting(new, change.actor, override, old):
                new.save(update_fields=fields)
            change.log(CHANGED, request=new, is_new_journey=is_new_journey)
        if new.status == Status.PENDING and (new is old or is_new_journey):
            was_served = old.status in (Status.MATCHED, Status.PROPOSED)
            unseated.append((new, _give_up_seats(change, old), was_served))
    for new, had, was_served in unseated:
        try:
            _reseat(change, new, had)
        except Refusal as refusal:
            if was_served or not (may_wait and refusal.code in PASSING_REFUSALS):
                raise UnservedError(new, refusal) from None
            change.set_status(new, Status.WAITING, reason=(refusal.code, refusal.sentence))


def _reseat(change: Change, ride: RideRequest, had: Match | None) -> None:
    """A ride that was locked to its van stays so, if that van can make the change."""
    if had and had.is_locked:
        with suppress(Refusal):
            serve(change, ride, had.trip_id)
            ride.matches.filter(status__in=ACTIVE).update(is_locked=True)
            return
    serve(change, ride)


def _give_up_seats(change: Change, ride: RideRequest) -> Match | None:
    resolve(ride.alerts.filter(kind=Alert.Kind.LATE))
    if ride.has_itinerary:
        ride.buckets.all().delete()
        ride.improvements.filter(status__in=["proposed", "accepted"]).update(status="lapsed")
        for lift in ride.lifts.all():
            cancel_seat(change, lift)
    if match := ride.matches.filter(status__in=ACTIVE).first():
        trip = change.trip(match.trip_id)
        plan = without(change.network, change.plan(trip), {ride.pk}, change.now)
        change.replan(trip, plan, has_room=True)
        match.status = Match.Status.CANCELLED
        match.save(update_fields=["status"])
        change.log("match.cancelled", trip, ride)
    elif lost := ride.matches.filter(status=Match.Status.WITHDRAWN).order_by("pk").last():
        # Its fare would otherwise bind the changed ride.
        ride.matches.filter(pk=lost.pk).update(status=Match.Status.CANCELLED)
    return match
