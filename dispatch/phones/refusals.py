"""The services refuse in English, for staff. Here each code says what happened and what to try."""

from datetime import datetime
from typing import NamedTuple

from django.utils import timezone
from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from dispatch.engine.plans.refusals import Refusal
from dispatch.phones import formats
from dispatch.services.matching.availability import possible_pickups
from dispatch.services.store.errors import ConflictError, FieldError
from routing.graph.geometry import Place
from routing.models import Area
from routing.models.zoning import zones_of
from routing.service.hours import periods_on
from routing.service.notice import furthest_pickup

REFUSED = (ConflictError, FieldError, Refusal)
Refused = ConflictError | FieldError | Refusal

_OTHERWISE = _("That is not possible just now. Try again, or call us.")
# By their codes. A FieldError goes by its field.
_SENTENCES: dict[str, Promise] = {
    "far_from_road no_area": _(
        "A place is too far from the roads that we serve. Choose one that is nearer to a road in "
        "our area."
    ),
    "too_short": _("The two places are the same. Choose another destination."),
    "no_route": _("No road joins the two places. Try a place on a larger road nearby."),
    "road_closed": _("A road on the way is closed. Try a place nearby, or a later time."),
    "window_too_short": _("That leaves too little time to get there. Allow more time."),
    "in_the_past": _("That time has passed. Choose a later one."),
    "no_vehicle too_late fleet_busy adds_driving no_saving beyond_negotiation": _(
        "No vehicle can take you at that time. Try an earlier or a later one."
    ),
    "no_meeting_point": _("No meeting point is within reach. Try a ride from door to door."),
    "needs_unmet": _("No vehicle that has what you need is free. Try another time, or call us."),
    "no_seats": _("No vehicle has enough free seats. Try another time, or fewer people."),
    "declined driver_gone came_late": _(
        "The driver could not take you. Book again, or try another time."
    ),
    "no_timetable no_transit": _("Public transport does not get there in time. Try another time."),
    "no_faster_car": _(
        "No passing car makes it quicker. If one turns up, it shows with your ride."
    ),
    "no_partner no_place": _("Nobody in the pool goes your way then. Book a ride instead."),
    "offer_declined never_called": _("This ride was not taken up. You can book it again."),
    "service_not_run": _("We do not run that service here. Choose another."),
    "outside_zones": _("A place is outside the zones that we serve. Choose one inside them."),
    "zones_not_linked": _("We do not run between those zones. Choose another destination."),
    "holiday": _("There is no service on that holiday. Choose another day."),
    "outside_hours": _("There is no service at that time. Choose another."),
    "too_soon": _("We need more notice than that. Choose a later time."),
    "too_far_ahead": _("That is too far ahead. Book it nearer to the day."),
    "not_eligible": _("You are not registered for rides on that day. Call us to renew it."),
    "double_booked already_standing": _(
        "You have another journey at that time. Cancel that one, or choose another time."
    ),
    "too_many_bookings": _("You have as many open bookings as one may have. Cancel one first."),
    "option": _("These prices have expired. Search again."),
    "return_at depart_after": _("The return must leave after you arrive. Choose a later time."),
    "not_yet": _("This return is for another day. Tell us then."),
    "rrule date last since": _("Those days do not fit. Check the dates."),
    "attendants": _("Count yourself and each attendant."),
    "name": _("You have as many places as one may save. Remove one first."),
    "on_board": _("The ride has begun, so that is no longer possible."),
    "ride_over trip_over standing_ended not_will_call not_waiting no_break": _(
        "That is over, or has been done already."
    ),
    "no_improvement": _("The quicker journey is no longer on offer. Yours stays as it was."),
    "pool_closed": _("This pool has closed. Book a ride instead."),
    "already_entered": _("You are in this pool already. Leave it to enter another journey."),
    "entry_planned": _("The pool has been planned. Cancel the ride or the journey instead."),
    "origin": _("That journey is outside the area of this pool. Choose places inside it."),
    "still_active": _("Cancel your coming rides, journeys and pool entries first."),
    "not_invited": _("This is by invitation only. Ask us to add you."),
    "wrong_boarding_code": _("That is not the boarding code. Ask the rider for it again."),
    "too_many_wrong_codes": _("Too many wrong codes. Call dispatch to board this rider."),
    "not_on_board": _("Report the pickup first."),
    "not_arrived": _("Report your arrival first, and wait for the rider."),
    "not_at_pickup": _("By your position, you are not at the pickup. Go there, or call dispatch."),
    "not_waited": _("You have not waited long enough yet. Wait a little more."),
    "too_early": _("It is too early for that. Report it nearer to the time."),
    "not_on_shift no_shift": _("Your shift has not started yet."),
    "bad_time": _("The time of that report cannot be right. Call dispatch."),
    "proposal_expired": _("The time to answer has passed, and the rider goes with somebody else."),
    "match_cancelled match_completed match_confirmed match_declined match_expired match_moved "
    "match_no_show match_proposed match_withdrawn": _(
        "This ride has changed meanwhile. Check your stops."
    ),
    "riders_on_board": _("Riders are on board. Report their drop-offs first."),
    "riders_waiting": _("Riders are waiting for you. Pick them up, or cancel the journey."),
    "shift_overlaps": _("You or the vehicle have another shift then. Choose an earlier end."),
    "off_the_road": _("That vehicle is off the road today. Choose another, or call dispatch."),
    "no_room_for_break": _("A break that long would make somebody late. Try a shorter one."),
}
SENTENCES = {code: text for codes, text in _SENTENCES.items() for code in codes.split()}
_OF_THE_TIME = ("holiday", "outside_hours", "too_soon")


class Advice(NamedTuple):
    sentences: list[str]
    times: list[datetime]  # At which a pickup could be asked for instead.


def code_of(error: Refused) -> str:
    return error.field if isinstance(error, FieldError) else error.code


def sentence_for(code: str) -> str:
    return str(SENTENCES.get(code, _OTHERWISE))


def advice_on(code: str, area: Area, origin: Place, time: datetime | None) -> Advice:
    """The sentence, with what the area does offer."""
    now, said = timezone.now(), [sentence_for(code)]
    time, zones = time or now, zones_of(area)
    if code == "outside_hours" and (periods := periods_on(area, timezone.localdate(time))):
        hours = ("\N{EN DASH}".join(map(formats.clock, period)) for period in periods)
        said.append(_("Hours on that day: %s.") % formats.listed(hours))
    elif code == "too_far_ahead" and (last := furthest_pickup(area, now)):
        said.append(_("You can now book up to %s.") % formats.day(last))
    elif code == "outside_zones":
        said.append(_("We serve: %s.") % formats.listed(zones.shapes))
    elif code == "zones_not_linked" and (ends := zones.reached_from(zones.zone_of(origin) or "")):
        said.append(_("From there we go to: %s.") % formats.listed(ends))
    return Advice(said, possible_pickups(area, time, now) if code in _OF_THE_TIME else [])
