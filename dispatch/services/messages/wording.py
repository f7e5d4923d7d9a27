"""What each message says, in the active language. Each stands alone, as another may be dropped."""

import re
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from dispatch.models import Message, Operator
from dispatch.services.messages.local import Local
from dispatch.services.messages.outlines import Outline
from dispatch.services.people.tracking_links import tracking_url
from riders.models import Channel, RideRequest

Kind = Message.Kind
Status = RideRequest.Status

_HEADLINES = {
    Kind.BOOKED: gettext_lazy("Your ride is booked"),
    Kind.REMINDER: gettext_lazy("Your ride is tomorrow"),
    Kind.NEARLY_THERE: gettext_lazy("Your ride is nearly there"),
    Kind.LATE: gettext_lazy("Your ride is running late"),
    Kind.CHANGED: gettext_lazy("Your ride has changed"),
    Kind.CANCELLED: gettext_lazy("Your ride is cancelled"),
    Kind.NOT_SERVED: gettext_lazy("We cannot serve your ride"),
}
_MOST_DAYS = 6


def compose(
    kind: Kind, channel: str, told: Sequence[Outline], operator: Operator
) -> tuple[str, str]:
    """The subject and the text. Several rides are days of one standing ride."""
    first, local = told[0], Local(told[0].ride.area)
    headline = str(_HEADLINES[kind])
    sentences = [f"{operator.name}: {headline}.", *_sentences(kind, told, local)]
    if operator.phone and (channel == Channel.EMAIL or first.ride.is_over):
        sentences.append(_("Need help? Call %(phone)s.") % {"phone": operator.phone})
    if not first.ride.is_over:
        sentences.append(_("Follow it: %(link)s") % {"link": tracking_url(first.ride)})
    subject = f"{headline}: {local.day(first.pickup_at)}, {local.clock(first.pickup_at)}"
    gap = "\n\n" if channel == Channel.EMAIL else " "
    # A time or a name may end with a full stop of its own.
    return subject, gap.join(re.sub(r"\.\.$", ".", " ".join(each.split())) for each in sentences)


def vehicle_of(outline: Outline) -> str:
    if outline.vehicle or not outline.match:
        return outline.vehicle
    return _("the car of %(driver)s") % {"driver": outline.match.trip.driver.name}


def _sentences(kind: Kind, told: Sequence[Outline], local: Local) -> Iterator[str]:
    first, ride, match = told[0], told[0].ride, told[0].match
    when = {"day": local.day(first.pickup_at), "time": local.clock(first.pickup_at)}
    if ride.is_over or not match or not match.is_active:
        yield _("Time: %(day)s at %(time)s.") % when
        yield from _route(first)
        yield from _what_happened(ride)
    else:
        if match.arrived_at:
            yield _("Your driver is waiting.")
        else:
            yield _("Pickup: %(day)s at about %(time)s.") % when
        yield from _route(first)
        yield _("Vehicle: %(vehicle)s.") % {"vehicle": vehicle_of(first)}
        if match.boarding_code:
            yield _("Boarding code: %(code)s.") % {"code": match.boarding_code}
        if match.fare and kind in (Kind.BOOKED, Kind.CHANGED, Kind.REMINDER):
            yield _("Fare: %(fare)s.") % {"fare": local.money(match.price)}
    if kind == Kind.BOOKED and ride.standing_id:
        yield _("This ride repeats. We will remind you before each one.")
    elif days := list(dict.fromkeys(local.day(each.pickup_at) for each in told))[1:]:
        listed = "; ".join(days[:_MOST_DAYS] if len(days) <= _MOST_DAYS else _abridged(days))
        yield _("The same holds for: %(days)s.") % {"days": listed}


def _abridged(days: list[str]) -> list[str]:
    return [*days[: _MOST_DAYS - 2], "...", days[-1]]


def _route(outline: Outline) -> Iterator[str]:
    origin, destination = outline.ends
    if origin and destination:
        yield _("From %(origin)s to %(destination)s.") % {
            "origin": origin,
            "destination": destination,
        }


def _what_happened(ride: RideRequest) -> Iterator[str]:
    if ride.status == Status.NO_SHOW:
        yield _("The driver waited, and did not find you.")
    elif ride.status == Status.UNMATCHED:
        yield _("We found no vehicle. Please try another time.")
    elif not ride.is_over:
        yield _("Its vehicle cannot come. We are looking for another, and will tell you.")
