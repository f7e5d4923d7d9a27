"""How figures are written on the pages."""

from datetime import datetime
from typing import Any

from django import template
from django.utils import timezone

from dispatch.engine.money.currencies import in_whole_units
from riders.models import OFFER_DECLINED, RideRequest

register = template.Library()


@register.filter
def money(price: dict[str, Any] | None) -> str:
    if not price:
        return ""
    return f"{in_whole_units(price['amount'], price['currency']):,f} {price['currency']}"


@register.filter
def span(seconds: float) -> str:
    return f"{round(seconds)} s" if abs(seconds) < 60 else f"{seconds / 60:.1f} min"


@register.filter
def clock(time: datetime | str | None) -> str:
    """With the day, unless that is today."""
    if not time:
        return ""
    local = timezone.localtime(datetime.fromisoformat(time) if isinstance(time, str) else time)
    return f"{local:%H:%M}" if local.date() == timezone.localdate() else f"{local:%d %b %H:%M}"


@register.filter
def words(name: str) -> str:
    return name.replace("_", " ").replace("-", " ").replace(".", " ").capitalize()


@register.filter
def wish(ride: RideRequest) -> str:
    """The time that its rider has asked for."""
    if ride.status == RideRequest.Status.WILL_CALL:
        return "When they ring"
    if not (ride.depart_after or ride.arrive_by):
        return "Will call"
    kind = "Pickup at" if ride.depart_after else "Arrive by"
    return f"{kind} {timezone.localtime(ride.wished_time):%H:%M}"


@register.filter
def outcome(ride: RideRequest) -> str:
    if ride.status == RideRequest.Status.UNMATCHED:
        return "Offer declined" if ride.reason == OFFER_DECLINED else "Denied"
    return "No-show" if ride.status == RideRequest.Status.NO_SHOW else words(ride.status)


@register.filter
def is_due(time: datetime) -> bool:
    """Whether its day has come."""
    return timezone.localdate(time) <= timezone.localdate()
